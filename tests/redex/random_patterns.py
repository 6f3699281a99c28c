"""Writes a Redex model of random grammars, patterns and terms, which prints the set of matches of each."""

from random import Random

# A pattern or a term: an atom, or a list of them in which an ellipsis is an item.
Tree = str | list["Tree"]

PRELUDE = """#lang racket
(require redex/reduction-semantics)
(define (bindings found)
  (sort (for/list ([each (match-bindings found)]) (list (bind-name each) (bind-exp each))) symbol<? #:key car))
(define (show name matcher terms)
  (for ([each terms])
    (with-handlers ([exn:fail? (lambda (_) (writeln 'error))])
      (writeln (list name each (sort (remove-duplicates (map bindings (or (matcher each) null))) string<? #:key ~s))))))
"""
LITERALS = ["p", "q", "0"]
SORTS = {"number": ["0", "1", "-2"], "natural": ["0", "1"], "string": ['"s"'], "boolean": ["#t", "#f"],
         "variable": ["p", "u", "w"], "variable-not-otherwise-mentioned": ["u", "w"], "any": ["1", "u", "q"]}
NONTERMINALS = ["a", "b"]
PATTERNS, TERMS = 12, 6


def text(tree: Tree) -> str:
    return tree if isinstance(tree, str) else f"({' '.join(map(text, tree))})"


class Language:
    def __init__(self, random: Random) -> None:
        self.random = random
        self.productions: dict[str, list[Tree]] = {
            name: [random.choice([*LITERALS, *SORTS]), self.items(2), self.items(2)] for name in NONTERMINALS}
        self.productions["C"] = ["hole", self.frame("C"), self.frame("C")]

    def items(self, most: int) -> list[Tree]:
        made: list[Tree] = []
        for _ in range(self.random.randint(0, most)):
            made.append(self.random.choice([*LITERALS, *SORTS, *NONTERMINALS * 4]))
            made += ["..."] * (self.random.random() < 0.3)
        return made

    def frame(self, inside: Tree) -> list[Tree]:
        return [*self.items(1), inside, *self.items(2)]

    def pattern(self, size: int, depth: int) -> Tree:
        """A name tells how many ellipses it is under, so that it may be repeated."""
        chance = self.random.random()
        if size == 0 or chance < 0.15:
            sort = self.random.choice([*LITERALS, "_", "number", "variable", "any", "any", *NONTERMINALS * 2])
            suffix = self.random.choice([f"_{depth}x", f"_{depth}y", f"_{depth}z", f"_!_{depth}"])
            return sort if sort in [*LITERALS, "_"] else sort + suffix
        if chance < 0.3:
            return ["in-hole", f"C_{depth}{self.random.choice('xy')}", self.pattern(size - 1, depth)]
        if chance < 0.36:
            return ["name", f"whole{depth}", self.pattern(0, depth)]
        made: list[Tree] = []
        for _ in range(self.random.randint(1, 3)):
            ellipsis = self.random.choice([[], [], [], ["..."], ["..."], [f"..._k{depth}"]])
            made += [self.pattern(size - 1, depth + len(ellipsis)), *ellipsis]
        return made

    def term(self, pattern: Tree, size: int, filling: Tree = "u") -> Tree:
        """One that is likely to match."""
        if isinstance(pattern, str):
            sort = pattern.split("_")[0] or "any"
            if sort in self.productions:
                return self.term(self.random.choice(self.productions[sort][:3 if size > 0 else 1]), size - 1, filling)
            return filling if sort == "hole" else self.random.choice(SORTS.get(sort, [sort]))
        if pattern[:1] == ["in-hole"]:
            return self.term(pattern[1], size, self.term(pattern[2], size))
        if pattern[:1] == ["name"]:
            return self.term(pattern[2], size)
        repeats = [isinstance(item, str) and item.startswith("...") for item in pattern] + [False]
        counts = [0 if repeats[at] else self.random.randint(0, 2) if repeats[at + 1] else 1 for at in range(len(pattern))]
        return [self.term(item, size, filling) for item, count in zip(pattern, counts) for _ in range(count)]


def model(seed: int, languages: int) -> str:
    random, lines = Random(seed), [PRELUDE]
    for number in range(languages):
        language = Language(random)
        grammar = " ".join(text([name, "::=", *productions]) for name, productions in language.productions.items())
        lines.append(f"(define-language L{number} {grammar})")
        for _ in range(PATTERNS):
            pattern = language.pattern(random.randint(1, 3), 0)
            terms = [language.term(pattern, 2) for _ in range(TERMS - 1)] + [language.term("a", 2)]
            name = text([f"L{number}", pattern])
            lines.append(f"(show '{name} (redex-match L{number} {text(pattern)}) '{text(terms)})")
    return "\n".join(lines) + "\n"
