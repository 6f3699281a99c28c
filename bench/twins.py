"""The five workloads: each a rule file in workloads/, with twins for PLT Redex and for Maude."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from measure import WORKLOADS, Run, timed


def tree(depth: int) -> str:
    """Counts to 2^depth by tree recursion. No two calls are alike, so memoising does not help."""
    return f"(((rec f n (λ a (if0 n (+ a 1) ((f (- n 1)) ((f (- n 1)) a))))) {depth}) 0)"


def maude_tree(depth: int) -> str:
    call = "app('f,minus('n,1))"
    return f"app(app(rec('f,'n,lam('a,if0('n,plus('a,1),app({call},app({call},'a))))),{depth}),0)"


def threads(count: int) -> str:
    bump = "(set c (+ (get c) 1))"
    return f"(((c 0)) ({' '.join([f'(seq {bump} {bump})'] * count)}))"


def maude_threads(count: int) -> str:
    bump = "set('c,plus(get('c),1))"
    pool = " ".join(f"thread({i},seq({bump},{bump}))" for i in range(count))
    return f"search in THREADS : state(cell('c,0), {pool}) =>! Z:State ."


@dataclass
class Workload:
    model: str
    command: str
    program: Callable[[int], str]
    maude: Callable[[int], str]
    # By peer: the size to compare at, and how many times as fast refocus must be.
    sizes: dict[str, int]
    targets: dict[str, float]

    @property
    def rules(self) -> Path:
        return WORKLOADS / f"{self.model}.rules"

    def run(self, binary: str, size: int) -> Run:
        return timed([binary, self.command, self.rules, "-", "--json"], self.program(size))


TWINS = {
    "steps": Workload("lambda", "run", tree, lambda n: f"red in LAMBDA : run({maude_tree(n)},done) .",
                      {"redex": 9, "maude": 18, "direct": 18}, {"redex": 1000, "maude": 3, "direct": 1}),
    "deep": Workload("lambda", "run", lambda n: f"((rec f n (if0 n 0 (+ n (f (- n 1))))) {n})",
                     lambda n: f"red in LAMBDA : run(app(rec('f,'n,if0('n,0,plus('n,app('f,minus('n,1))))),{n}),done) .",
                     {"redex": 130, "maude": 200_000}, {"redex": 1000, "maude": 3}),
    "paths": Workload("threads", "explore", threads, maude_threads,
                      {"redex": 3, "maude": 4}, {"redex": 200, "maude": 5}),
    "judgments": Workload("bigstep", "run", lambda n: f"(run {tree(n)})",
                          lambda n: f"red in BIGSTEP : ev(top,{maude_tree(n)}) .",
                          {"redex": 12, "maude": 19}, {"redex": 200, "maude": 1}),
    "functions": Workload("sort", "run", lambda n: f"(sort {n})",
                          lambda n: f"red in SORT : checksum(sorted(numbers({n},1)),0) .",
                          {"redex": 1500, "maude": 5000}, {"redex": 100, "maude": 1}),
}
