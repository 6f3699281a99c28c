//! What came of a test, as plain data.

use std::time::Duration;

use super::campaign::Tally;
use crate::engine::{Halt, Limit};
use crate::source::{Diagnostic, Span};

/// One assertion, property or snapshot.
#[derive(Clone, Debug)]
pub struct Case {
    pub kind: CaseKind,
    pub name: String,
    pub span: Span,
    pub verdict: Verdict,
    pub time: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseKind {
    Test,
    Property,
    Snapshot,
}

impl CaseKind {
    pub fn name(self) -> &'static str {
        match self {
            CaseKind::Test => "test",
            CaseKind::Property => "property",
            CaseKind::Snapshot => "snapshot",
        }
    }
}

#[derive(Clone, Debug)]
pub enum Verdict {
    Passed(Option<Note>),
    Failed(Failure),
    /// With the reason.
    Skipped(&'static str),
    /// Skipped, since it needs this thing that is not supported. The run then fails.
    Unsupported(Diagnostic),
}

/// What the user should hear of a case although it passed.
#[derive(Clone, Debug)]
pub struct Note {
    pub summary: String,
    pub details: Vec<Detail>,
    pub facts: Option<PropertyFacts>,
}

/// What a script may want of a property's run.
#[derive(Clone, Debug)]
pub struct PropertyFacts {
    pub tally: Tally,
    /// With its number of nodes.
    pub counterexample: Option<(String, usize)>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub message: String,
    pub details: Vec<Detail>,
    /// Set if the test could not be decided.
    pub limit: Option<Limit>,
    /// The error behind it, with a place of its own.
    pub cause: Option<Box<Diagnostic>>,
    pub facts: Option<Box<PropertyFacts>>,
}

#[derive(Clone, Debug)]
pub enum Detail {
    /// A label and a text.
    Line(String, String),
    /// Two labelled texts that should have been the same.
    Contrast([(&'static str, String); 2]),
    Trace(String, Vec<TraceLine>),
    /// Text for the rule file.
    Paste(String),
}

/// Steps may be left out between two lines.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TraceLine {
    pub step: usize,
    pub rule: Option<String>,
    pub term: String,
}

impl Detail {
    pub fn line(label: impl Into<String>, text: impl Into<String>) -> Detail {
        Detail::Line(label.into(), text.into())
    }

    pub fn unexpected(expected: impl Into<String>, actual: impl Into<String>) -> Detail {
        Detail::Contrast([("expected", expected.into()), ("actual", actual.into())])
    }
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Failure {
        Failure { message: message.into(), details: Vec::new(), limit: None, cause: None, facts: None }
    }

    pub fn with(mut self, details: impl IntoIterator<Item = Detail>) -> Failure {
        self.details.extend(details);
        self
    }
}

impl From<Diagnostic> for Failure {
    fn from(cause: Diagnostic) -> Failure {
        Failure { cause: Some(Box::new(cause.clone())), ..Failure::new(cause.message) }
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Failure {
        Failure { limit: halt.limit, ..Failure::from(*halt.diagnostic) }
    }
}

/// Whether the whole command should stop, and not only the computation that halted.
pub fn ends_everything(halt: &Halt) -> bool {
    matches!(halt.limit, Some(Limit::Time | Limit::Interrupt))
}
