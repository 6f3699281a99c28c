//! Which words are keywords, and where.
//!
//! A word is a keyword only directly in a block that has it, outside all brackets, and only where no operand (a term
//! or a name) is due. So `stuck` is a symbol in `~> stuck`, and `test` is a name in `reduction test`.

pub struct Vocabulary {
    /// The word that starts the block.
    pub block: &'static str,
    /// Keywords after which an operand is due.
    pub leading: &'static [&'static str],
    /// Keywords after which none is.
    pub closing: &'static [&'static str],
    /// Whether entries may have conditions, and so `where`, `not`, `fresh` and `from`.
    pub conditions: bool,
    /// Whether `[` starts a rule's name, and dashes are a line.
    pub rules: bool,
    /// Whether `<<` starts a program.
    pub programs: bool,
}

pub const PLAIN: Vocabulary =
    Vocabulary { block: "", leading: &[], closing: &[], conditions: false, rules: false, programs: false };

/// For text that is in no block.
pub const FRAGMENT: Vocabulary = Vocabulary { conditions: true, ..PLAIN };

/// For the part of any block before its brace.
pub const HEADER: Vocabulary = Vocabulary { leading: &["from", "to", "in", "by", "using"], ..PLAIN };

pub const BLOCKS: &[Vocabulary] = &[
    Vocabulary { block: "extends", ..PLAIN },
    Vocabulary { block: "syntax", ..PLAIN },
    Vocabulary { block: "binding", leading: &["binds", "in", "of"], closing: &["is", "data"], ..PLAIN },
    Vocabulary {
        block: "reduction",
        leading: &["read", "show", "finished", "stuck"],
        closing: &["quiet", "remove"],
        conditions: true,
        rules: true,
        ..PLAIN
    },
    Vocabulary { block: "function", closing: &["inherited"], conditions: true, ..PLAIN },
    Vocabulary { block: "laws", closing: &["remove"], conditions: true, rules: true, ..PLAIN },
    Vocabulary { block: "judgment", closing: &["remove"], conditions: true, rules: true, ..PLAIN },
    Vocabulary {
        block: "program",
        leading: &["reject", "anywhere", "at", "skip"],
        closing: &["forms", "exact", "decimals"],
        conditions: true,
        ..PLAIN
    },
    Vocabulary {
        block: "notation",
        leading: &["comment", "judgment", "tighter", "left", "right", "nonassociative", "touching"],
        ..PLAIN
    },
    Vocabulary {
        block: "test",
        leading: &["reaches", "for", "matches", "finds", "never", "is", "equals", "satisfies"],
        closing: &["stuck", "rejected", "fires", "loops", "diverges", "undefined", "holds", "fails"],
        conditions: true,
        programs: true,
        ..PLAIN
    },
    Vocabulary {
        block: "property",
        leading: &["for", "require", "or", "attempts", "size", "steps"],
        conditions: true,
        ..PLAIN
    },
    Vocabulary { block: "snapshots", closing: &["traces"], ..PLAIN },
];

const IN_CONDITIONS: &[&str] = &["where", "not", "fresh", "from"];

/// Signs in every block and bracket but a list. Where an operand is due they are symbols, as in `op ::= + | =`.
const SOFT_SIGNS: &[&str] = &["=", "!=", "->", ":="];
const HARD_SIGNS: &[&str] = &["|", "::=", "-=", "~>", "-->", "-->*"];

/// Keywords that a message may follow, though the next entry might also start with a string.
pub const BEFORE_MESSAGE: &[&str] = &["stuck", "rejected"];

fn find(words: &[&'static str], word: &str) -> Option<&'static str> {
    words.iter().copied().find(|&known| known == word)
}

pub fn sign(word: &str, operand_due: bool) -> Option<&'static str> {
    let word = if word == "↦" { "->" } else { word };
    find(HARD_SIGNS, word).or_else(|| find(SOFT_SIGNS, word).filter(|_| !operand_due))
}

/// Whether `keyword` is one even though an operand is due, because it comes after `previous`.
pub fn precedes_operand(keyword: &str, previous: &str) -> bool {
    matches!((previous, keyword), ("where" | "require" | "or" | "," | "not", "not" | "fresh") | ("reject", "anywhere"))
        || matches!((previous, keyword), ("::=" | "tighter", "left" | "right" | "nonassociative") | (_, "touching"))
}

impl Vocabulary {
    /// The keyword, and whether an operand is due after it.
    pub fn keyword(&self, word: &str) -> Option<(&'static str, bool)> {
        let leading = find(self.leading, word).or_else(|| find(IN_CONDITIONS, word).filter(|_| self.conditions));
        leading.map(|keyword| (keyword, true)).or_else(|| Some((find(self.closing, word)?, false)))
    }
}
