//! The definitions of a rule file.

use std::borrow::Cow;

use super::{Clause, JudgmentId, Pattern};
use crate::source::Span;
use crate::term::number::Decimals;

#[derive(Clone, Debug)]
pub struct Nonterminal {
    /// Its name, then its aliases.
    pub names: Vec<String>,
    pub productions: Vec<Pattern>,
    /// If there are any, a term must also fit one of these clauses, which have one input and no output.
    pub guards: Vec<Clause>,
    /// Whether every production has exactly one hole, never under an ellipsis.
    pub is_context: bool,
    pub span: Span,
}

/// The signature's patterns have no metavariables.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Pattern>,
    pub result: Pattern,
    /// Each has an input for each parameter, and one output.
    pub clauses: Vec<Clause>,
    /// It is an error if an argument is outside the signature, if no clause fits, or if the matches of the one that
    /// fits give different results.
    pub strict: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    In,
    Out,
}

#[derive(Clone, Debug)]
pub struct Judgment {
    pub name: String,
    pub positions: Vec<(Mode, Pattern)>,
    pub rules: Vec<InferenceRule>,
    /// It is an error if an input is outside the signature.
    pub strict: bool,
    pub span: Span,
}

impl Judgment {
    /// The sorts of the positions that have this mode.
    pub fn sorts(&self, wanted: Mode) -> impl Iterator<Item = &Pattern> {
        self.positions.iter().filter(move |(mode, _)| *mode == wanted).map(|(_, sort)| sort)
    }

    /// Inputs and outputs, merged into the order of the positions.
    pub fn in_order<T>(&self, inputs: impl IntoIterator<Item = T>, outputs: impl IntoIterator<Item = T>) -> Vec<T> {
        let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
        self.positions
            .iter()
            .filter_map(|(mode, _)| if *mode == Mode::In { inputs.next() } else { outputs.next() })
            .collect()
    }
}

/// The clause's inputs and outputs are the conclusion's `in` and `out` positions, and its conditions are the premises.
#[derive(Clone, Debug)]
pub struct InferenceRule {
    pub name: String,
    pub clause: Clause,
}

/// `from`, `to` and `context` have no metavariables.
#[derive(Clone, Debug)]
pub struct Reduction {
    pub name: String,
    pub from: Pattern,
    pub to: Pattern,
    /// `Hole` where the file names none.
    pub context: Pattern,
    pub rules: Vec<Rule>,
    /// A judgment of one input and one output whose derivations are steps too, named after their last rule.
    pub by: Option<JudgmentId>,
    /// One input and one output each, as are `show` and `finished`; the first that fits decides.
    pub read: Vec<Clause>,
    pub show: Vec<Clause>,
    pub finished: Vec<Clause>,
    pub stuck: Vec<Complaint>,
    pub span: Span,
}

/// The clause has one input and one output.
#[derive(Clone, Debug)]
pub struct Rule {
    pub name: String,
    pub scope: RuleScope,
    /// Housekeeping, which is neither counted nor shown.
    pub quiet: bool,
    pub clause: Clause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleScope {
    /// `~>`
    InContext,
    /// `-->`
    WholeTerm,
}

/// An equation that is no step of any reduction. The clause has one input and one output.
#[derive(Clone, Debug)]
pub struct Law {
    pub name: String,
    pub clause: Clause,
}

/// A message about the terms that fit a clause. The clause has one input; its outputs are what the message mentions.
#[derive(Clone, Debug)]
pub struct Complaint {
    pub clause: Clause,
    pub message: Message,
}

pub type Message = Vec<MessagePart>;

#[derive(Clone, Debug)]
pub enum MessagePart {
    Text(String),
    /// `{t}`: the clause's output with this index, as the calculus shows it.
    Term(usize),
    /// `{text t}`: likewise, but a string or symbol stands without quotes.
    Unquoted(usize),
}

/// How the text of a program is read and checked.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// What a program must match as it is written; no metavariables.
    pub shape: Option<Pattern>,
    /// The text is any number of forms, read as one list.
    pub forms: bool,
    pub decimals: Decimals,
    /// Each matches the start of a line that is no part of the program, if only such lines and blank ones precede it.
    pub skip: Vec<regex::Regex>,
    pub rejections: Vec<Rejection>,
}

impl Program {
    /// The text with spaces in the place of its skipped lines, so that every span in it stays right.
    pub fn without_header<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let is_skipped =
            |line: &&str| line.trim().is_empty() || self.skip.iter().any(|skip| skip.is_match(line.trim()));
        let (header, rest) = text.split_at(text.split_inclusive('\n').take_while(is_skipped).map(str::len).sum());
        if header.trim().is_empty() {
            return Cow::Borrowed(text);
        }
        Cow::Owned(header.bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }).collect::<String>() + rest)
    }
}

#[derive(Clone, Debug)]
pub struct Rejection {
    pub complaint: Complaint,
    /// Tried on every subterm, not only on the whole program.
    pub anywhere: bool,
    /// The clause's output that gives the subterm to point at.
    pub culprit: Option<usize>,
}
