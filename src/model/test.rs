//! The tests in a rule file.

use super::{ReductionId, Template};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// `None` for the default reduction.
    pub reduction: Option<ReductionId>,
    pub assertions: Vec<Assertion>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub subject: TestTerm,
    pub kind: AssertionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum AssertionKind {
    /// `-->`
    Successors(Vec<TestTerm>),
    /// `-->*`
    NormalForms(Vec<TestTerm>),
    /// `stuck`, with the message if one is given.
    Stuck(Option<String>),
    /// `rejected`, with the message if one is given.
    Rejected(Option<String>),
}

#[derive(Clone, Debug)]
pub enum TestTerm {
    /// Made of atoms, holes, lists, maps and sets alone.
    Term(Template),
    /// `<< text >>`: the span is the text between the marks.
    Text(Span),
}
