//! Concrete syntax: each form pairs a piece of text with the term that it stands for.

use super::{JudgmentId, PhraseId};
use crate::source::Span;
use crate::term::Atom;

/// The notation that every calculus has. A block of this name adds judgment forms to it.
pub const SEXPR: &str = "sexpr";

#[derive(Clone, Debug)]
pub struct Notation {
    pub name: String,
    /// A program is a phrase of the first, unless the notation is `SEXPR`.
    pub phrases: Vec<Phrase>,
    /// Each form's term is a list of `Part`s: the judgment's positions, in order.
    pub judgments: Vec<(JudgmentId, Form)>,
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug)]
pub struct Comment {
    pub open: String,
    /// `None` for a comment that ends with its line.
    pub close: Option<String>,
}

/// A nonterminal of the concrete syntax.
#[derive(Clone, Debug)]
pub struct Phrase {
    /// What messages call it.
    pub name: String,
    /// The loosest first. There is at least one.
    pub levels: Vec<Level>,
}

impl Phrase {
    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.levels.iter().flat_map(|level| &level.forms)
    }
}

#[derive(Clone, Debug)]
pub struct Level {
    pub associativity: Option<Associativity>,
    pub forms: Vec<Form>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    Neither,
}

#[derive(Clone, Debug)]
pub struct Form {
    /// Never empty.
    pub parts: Vec<Part>,
    /// Mentions each part but the literals exactly once.
    pub term: FormTerm,
    /// No space may come before the second part, which is a literal.
    pub touching: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub kind: PartKind,
    /// Whether a space is printed before it.
    pub spaced: bool,
}

#[derive(Clone, Debug)]
pub enum PartKind {
    Literal(String),
    /// The only part of its form.
    Token(TokenClass),
    Phrase(PhraseId),
    Repeat(Repetition),
}

#[derive(Clone, Debug)]
pub enum TokenClass {
    /// The expression is anchored at its start.
    Symbol(regex::Regex),
    Number(regex::Regex),
    String,
    /// A whole s-expression.
    Sexpr,
}

#[derive(Clone, Debug)]
pub struct Repetition {
    pub phrase: PhraseId,
    /// The literal between two repetitions, and whether a space is printed before it.
    pub separator: Option<(String, bool)>,
    /// Whether a space is printed before each repetition but the first.
    pub spaced: bool,
    pub at_least_one: bool,
}

/// The term that a form stands for. The numbers are indices into its parts.
#[derive(Clone, Debug)]
pub enum FormTerm {
    Atom(Atom),
    Hole,
    Part(usize),
    /// At most one item is a `Splice`.
    List(Vec<FormTerm>),
    Splice(usize),
    /// The repeated phrase has only forms whose term is a list of a key and a value. `None` is the empty map.
    Map(Option<usize>),
    Set(Option<usize>),
}
