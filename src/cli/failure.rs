//! Exit statuses, and the errors that end a command.

use std::io;

use super::console;
use crate::calculus::ReadError;
use crate::dsl::LoadError;
use crate::engine::Halt;
use crate::redex::Refused;
use crate::report::diagnostic::Severity;
use crate::source::{Diagnostic, Sources};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// A value, a finished exploration, or a check that holds.
    Success = 0,
    /// A stuck term, or a check that fails.
    Negative = 1,
    /// Bad usage, a bad rule file or a rejected program.
    Mistake = 2,
    Limit = 3,
}

#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
}

impl Failure {
    pub fn mistake(sources: &Sources, diagnostic: Diagnostic) -> Failure {
        Failure { status: Status::Mistake, sources: sources.clone(), diagnostics: vec![diagnostic] }
    }

    pub fn halted(sources: &Sources, halt: Halt) -> Failure {
        let status = if halt.limit.is_some() { Status::Limit } else { Status::Mistake };
        Failure { status, ..Failure::mistake(sources, *halt.diagnostic) }
    }

    pub fn unread(sources: &Sources, error: ReadError) -> Failure {
        match error {
            ReadError::Rejected(diagnostic) => Failure::mistake(sources, diagnostic),
            ReadError::Halted(halt) => Failure::halted(sources, halt),
        }
    }

    pub fn report(self) -> Status {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            if index > 0 {
                console::complain("");
            }
            console::diagnose(&self.sources, diagnostic, Severity::Error);
        }
        self.status
    }
}

impl From<Diagnostic> for Failure {
    /// For a mistake that has no place in a file.
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::mistake(&Sources::default(), Diagnostic { span: None, related: Vec::new(), ..diagnostic })
    }
}

impl From<LoadError> for Failure {
    fn from(LoadError { sources, diagnostics, .. }: LoadError) -> Failure {
        Failure { status: Status::Mistake, sources, diagnostics }
    }
}

impl From<Refused> for Failure {
    fn from(Refused { sources, halt }: Refused) -> Failure {
        Failure::halted(&sources, halt)
    }
}

impl From<io::Error> for Failure {
    /// For a failed write to standard output. A reader that has seen enough is no error.
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => {
                Failure { status: Status::Success, sources: Sources::default(), diagnostics: Vec::new() }
            }
            _ => Diagnostic::new(format!("cannot write the output: {error}")).into(),
        }
    }
}
