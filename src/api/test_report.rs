//! What came of a rule file's tests.

use std::fmt;

use super::Location;
use crate::report::diagnostic::Style;
use crate::report::testing::{Totals, text};
use crate::testing::{Case, SuiteReport, Verdict};

/// The results of a rule file's assertions, properties and snapshots. It displays as `refocus test` prints it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
    /// How many held.
    pub passed: usize,
    /// How many were not run.
    pub skipped: usize,
    /// Those that did not hold, or that reached a limit.
    pub failures: Vec<TestFailure>,
    text: String,
}

/// An assertion, property or snapshot that failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestFailure {
    /// The name of its block.
    pub name: String,
    /// Where it is written.
    pub location: Location,
    /// What went wrong.
    pub message: String,
}

impl TestReport {
    /// Whether something was tested, and all of it held.
    pub fn is_success(&self) -> bool {
        self.passed > 0 && self.skipped == 0 && self.failures.is_empty()
    }

    pub(super) fn of(report: &SuiteReport) -> TestReport {
        let Totals { passed, skipped, .. } = Totals::of(&report.cases);
        let failure = |case: &Case| {
            let Verdict::Failed(failure) = &case.verdict else { return None };
            let location = Location::of(&report.rules.model.sources, case.span);
            Some(TestFailure { name: case.name.clone(), location, message: failure.message.clone() })
        };
        let failures = report.cases.iter().filter_map(failure).collect();
        TestReport { passed, skipped, failures, text: text(report, false, Style::default()) }
    }
}

impl fmt::Display for TestReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
