//! A `notation` block as it is written.

use super::{Call, Name, Term};
use crate::model::Associativity;
use crate::source::Span;

pub enum NotationEntry {
    Phrase {
        names: Vec<Name>,
        levels: Vec<Level>,
    },
    /// What opens it, and what closes it if that is not the end of the line.
    Comment(Name, Option<Name>),
    Judgment(Name, Call),
}

pub struct Level {
    pub associativity: Option<Associativity>,
    pub forms: Vec<Form>,
}

pub struct Form {
    pub kind: FormKind,
    pub span: Span,
}

pub enum FormKind {
    Text {
        touching: bool,
        text: Name,
        term: Option<Term>,
    },
    /// Another phrase, `string` or `sexpr`.
    Named(Name),
    /// `symbol("…")` or `number("…")`.
    Class(Span, Name),
    /// `...`
    Inherited,
}
