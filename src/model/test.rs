//! The tests in a rule file.

use super::{FunctionId, GraphProperty, HostId, JudgmentId, ReductionId, Template};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// `None` for the default reduction.
    pub reduction: Option<ReductionId>,
    /// `None` for the default notation.
    pub notation: Option<String>,
    pub assertions: Vec<Assertion>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Assertion {
    pub negated: bool,
    /// For a function or a judgment, the list of its inputs.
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
    Reaches(TestTerm),
    /// The name of a rule.
    Fires(String),
    Loops,
    /// `diverges`, with the number of steps after `for`.
    Diverges(Option<usize>),
    /// An index into `Model::clauses`.
    Matches(usize),
    /// Some state fits this one of `Model::clauses`.
    Finds(usize),
    /// No state does.
    Never(usize),
    Is(Vec<GraphProperty>),
    /// The laws prove it.
    Equals(TestTerm),
    /// An index into `Model::properties`.
    Satisfies(usize),
    /// `f(a) = b`, or `f(a) undefined`. In the result, as in a judgment's outputs, the symbol `_` is any term.
    Gives(FunctionId, Option<Template>),
    /// The list of the judgment's outputs.
    Derives(JudgmentId, Template),
}

#[derive(Clone, Debug)]
pub enum TestTerm {
    /// Made of atoms, holes, lists, maps and sets alone.
    Term(Template),
    /// `<< text >>`: the span is the text between the marks.
    Text(Span),
}

/// A claim about all the terms that fit a clause. Clauses are indices into `Model::clauses`.
#[derive(Clone, Debug)]
pub struct Property {
    pub name: String,
    pub reduction: Option<ReductionId>,
    /// It has one input, and an output for each metavariable that it binds.
    pub premise: usize,
    pub requirements: Vec<Requirement>,
    pub attempts: Option<usize>,
    pub size: Option<usize>,
    pub steps: Option<usize>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    /// One of these must fit the outputs of the premise.
    pub alternatives: Vec<usize>,
    pub span: Span,
}

/// What a property can ask about reduction: a host expression of a term, and perhaps the name of a reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    Successors,
    Reachable,
    NormalForm,
    NormalForms,
    Outcome,
    Read,
    Show,
}

impl Question {
    pub const ALL: [(Question, &str); 7] = [
        (Question::Successors, "successors"),
        (Question::Reachable, "reachable"),
        (Question::NormalForm, "normal-form"),
        (Question::NormalForms, "normal-forms"),
        (Question::Outcome, "outcome"),
        (Question::Read, "read"),
        (Question::Show, "show"),
    ];

    pub fn host(self) -> HostId {
        HostId(self as u32)
    }

    pub fn of(host: HostId) -> Question {
        Question::ALL[host.index()].0
    }
}

/// A folder of programs whose outcomes are stored beside them.
#[derive(Clone, Debug)]
pub struct Snapshots {
    /// Relative to the rule file.
    pub folder: String,
    pub reduction: Option<ReductionId>,
    pub traces: bool,
    pub span: Span,
}
