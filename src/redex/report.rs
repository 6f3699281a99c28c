//! Runs a file's tests, and reports them as those of a rule file are.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use super::racket::{Runtime, TestResult, Tested};
use super::{Program, Refused, read_model};
use crate::compile::Compiled;
use crate::model::Model;
use crate::source::{Sources, Span};
use crate::testing::{Case, CaseKind, Coverage, CoverageItem, Detail, Failure, Options, SuiteReport, Verdict};

const LONGEST_NAME: usize = 48;

/// Runs the file's `test` submodule, or else the file, as `raco test` does.
pub fn test(path: &Path, options: &Options) -> Result<SuiteReport, Refused> {
    test_text(path, &read_model(path)?, options)
}

pub fn test_text(path: &Path, text: &str, options: &Options) -> Result<SuiteReport, Refused> {
    let output = Rc::new(RefCell::new(String::new()));
    let sink = output.clone();
    let runtime = Runtime::new(
        Box::new(move |text| sink.borrow_mut().push_str(text)),
        options.seed,
        options.limits.clone(),
        true,
    );
    let program = Program::expand(path, text, runtime)?;
    program.redex.uses.replace(options.coverage.then(Default::default));
    let ending = program.run().err();

    let Program { redex, sources, .. } = program;
    let mut cases: Vec<Case> = redex.runtime.tests.take().into_iter().map(|tested| case(tested, &sources)).collect();
    for case in cases.iter_mut().filter(|_| !options.filters.is_empty()) {
        if !options.filters.iter().any(|part| sources.text(case.span).contains(part)) {
            case.verdict = Verdict::Skipped("its text does not pass the filter");
        }
    }
    cases.extend(ending.map(|halt| {
        let (span, mut failure) = (halt.diagnostic.span.unwrap_or_default(), Failure::from(halt));
        failure.cause.iter_mut().for_each(|cause| cause.span = None);
        failure.details.push(Detail::line("note", "the tests after this did not run"));
        new_case(span, Verdict::Failed(failure), &sources)
    }));
    let coverage = redex.uses.take().map(|uses| {
        let mut items = redex.draft.borrow().cases.clone();
        items.sort_by_key(|item| item.2);
        items.dedup_by_key(|item| item.2);
        let item = |(kind, name, span)| CoverageItem { kind, name, span, uses: uses.get(&span).copied().unwrap_or(0) };
        Coverage { items: items.into_iter().map(item).collect() }
    });
    Ok(SuiteReport {
        rules: Compiled::new(Model { sources, ..Model::default() }),
        cases,
        coverage,
        output: output.take(),
    })
}

/// A test is named by how it starts.
fn new_case(span: Span, verdict: Verdict, sources: &Sources) -> Case {
    let words: Vec<&str> = sources.text(span).split_whitespace().take(LONGEST_NAME).collect();
    let mut name = words.join(" ");
    if let Some((end, _)) = name.char_indices().nth(LONGEST_NAME) {
        name.replace_range(end.., "…");
    }
    Case { kind: CaseKind::Test, name, span, verdict, time: Duration::ZERO }
}

fn case(Tested { span, result }: Tested, sources: &Sources) -> Case {
    let verdict = match result {
        TestResult::Passed => Verdict::Passed(None),
        TestResult::Skipped(reason) => Verdict::Unsupported(reason),
        TestResult::Failed(problem) => Verdict::Failed(failure(&problem)),
    };
    new_case(span.unwrap_or_default(), verdict, sources)
}

/// The lines after the first are labelled: `expected: 1`.
fn failure(problem: &str) -> Failure {
    let mut lines = problem.lines();
    let failure = Failure::new(lines.next().unwrap_or_default().trim_end());
    let rows: Vec<(&str, &str)> = lines.map(|line| line.trim_start().split_once(": ").unwrap_or(("", line))).collect();
    match rows[..] {
        [("actual", actual), ("expected", expected)] => failure.with([Detail::unexpected(expected, actual)]),
        _ => failure.with(rows.iter().map(|&(label, text)| Detail::line(label, text))),
    }
}
