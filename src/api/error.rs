//! The one error type.

use std::fmt;

use crate::dsl::LoadError;
use crate::engine::Halt;
use crate::redex::Refused;
use crate::report::diagnostic::{Severity, Style, render};
use crate::source::{Diagnostic, Sources, Span};

/// Why there is no answer. It displays as the command line would print it, with excerpts of the sources.
///
/// ```
/// use refocus::{ErrorKind, Rules};
///
/// let error = Rules::load("lambda")?.parse("(λ y\n  (y y)").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Program);
/// assert_eq!(error.location().map(|at| (at.line, at.column)), Some((1, 1)));
/// # Ok::<(), refocus::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Error(Box<Parts>);

#[derive(Clone, Debug)]
struct Parts {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    report: String,
}

/// What is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The rule file cannot be read, has a mistake, or lacks what was asked for.
    Rules,
    /// The program is no program of the calculus.
    Program,
    /// One of the [`Limits`](crate::Limits) was reached.
    Limit,
}

/// A place in a rule file or a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// What messages call the file.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1.
    pub column: usize,
}

impl Location {
    pub(super) fn of(sources: &Sources, span: Span) -> Location {
        let (line, column) = sources.line_and_column(span);
        Location { file: sources.file(span.file).name.clone(), line, column }
    }
}

impl Error {
    /// What is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The first mistake, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where the first mistake is, if it is in a text.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    pub(super) fn new(kind: ErrorKind, sources: &Sources, diagnostics: &[Diagnostic]) -> Error {
        let first = diagnostics.first();
        let reports = diagnostics.iter().map(|each| render(sources, each, Severity::Error, Style::default()));
        Error(Box::new(Parts {
            kind,
            message: first.map(|first| first.message.clone()).unwrap_or_default(),
            location: first.and_then(|first| first.span).map(|span| Location::of(sources, span)),
            report: reports.collect::<Vec<_>>().join("\n\n"),
        }))
    }

    pub(super) fn unloaded(error: impl Into<LoadError>) -> Error {
        let LoadError { sources, diagnostics, .. } = error.into();
        Error::new(ErrorKind::Rules, &sources, &diagnostics)
    }

    pub(super) fn refused(Refused { sources, halt }: Refused) -> Error {
        Error::halted(&sources, halt)
    }

    pub(super) fn halted(sources: &Sources, Halt { limit, diagnostic }: Halt) -> Error {
        match limit {
            // The help names an option of the command line.
            Some(_) => Error::new(ErrorKind::Limit, sources, &[Diagnostic { help: None, ..*diagnostic }]),
            None => Error::new(ErrorKind::Rules, sources, &[*diagnostic]),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.report)
    }
}

impl std::error::Error for Error {}
