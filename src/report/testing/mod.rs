//! The results of tests: as text, as JSON and as JUnit XML.

mod details;
mod junit;

pub use details::details;
pub use junit::junit;

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::diagnostic::{Severity, Style, printable, render};
use crate::source::{Diagnostic, Sources, Span};
use crate::testing::{Case, Coverage, Failure, PropertyFacts, SuiteReport, Verdict};

#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
}

impl Totals {
    pub fn of<'a>(cases: impl IntoIterator<Item = &'a Case>) -> Totals {
        let mut totals = Totals::default();
        for case in cases {
            *match case.verdict {
                Verdict::Passed(_) => &mut totals.passed,
                Verdict::Failed(_) => &mut totals.failed,
                Verdict::Skipped(_) | Verdict::Unsupported(_) => &mut totals.skipped,
            } += 1;
        }
        totals
    }
}

impl std::fmt::Display for Totals {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} passed, {} failed, {} skipped", self.passed, self.failed, self.skipped)
    }
}

fn title(case: &Case) -> String {
    printable(&format!("{} \"{}\"", case.kind.name(), case.name))
}

/// The text ends with a line end.
pub fn failure(sources: &Sources, case: &Case, failure: &Failure, style: Style) -> String {
    let mut diagnostic = Diagnostic::at(case.span, format!("{}: {}", title(case), failure.message));
    if let Some(cause) = &failure.cause {
        diagnostic.related.extend(cause.span.map(|span| (span, "here".to_owned())));
        diagnostic.help.clone_from(&cause.help);
    }
    let severity = Severity::Note(if failure.limit.is_some() { "undecided" } else { "failed" });
    format!("{}\n{}", render(sources, &diagnostic, severity, style), details(&failure.details, style))
}

/// Unless `lists_all`, coverage names only what was never used.
pub fn text(report: &SuiteReport, lists_all: bool, style: Style) -> String {
    let (sources, mut text) = (&report.rules.model.sources, printable(&report.output));
    text += if text.is_empty() || text.ends_with('\n') { "" } else { "\n" };
    for case in &report.cases {
        if let Verdict::Failed(found) = &case.verdict {
            text += &format!("{}\n", failure(sources, case, found, style));
        }
    }
    text += &format!("{}: {}\n", printable(report.name()), Totals::of(&report.cases));
    for case in &report.cases {
        if let Verdict::Passed(Some(note)) = &case.verdict {
            text += &format!("  {}: {}\n{}", title(case), printable(&note.summary), details(&note.details, style));
        }
    }
    for (reason, count) in unsupported(report) {
        text += &format!("  {count} skipped: {}\n", printable(&reason));
    }
    text + &report.coverage.as_ref().map(|coverage| coverage_table(sources, coverage, lists_all)).unwrap_or_default()
}

/// Each thing that is not supported, with its place, and how many tests need it.
fn unsupported(report: &SuiteReport) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for case in &report.cases {
        if let Verdict::Unsupported(reason) = &case.verdict {
            let place = place(&report.rules.model.sources, reason.span.unwrap_or(case.span));
            *counts.entry(format!("{place}: {}", reason.message)).or_default() += 1;
        }
    }
    counts
}

/// `file:line`.
pub fn place(sources: &Sources, span: Span) -> String {
    printable(&format!("{}:{}", sources.file(span.file).name, sources.line_and_column(span).0))
}

/// Rounded down, so that 100 means all.
pub fn percentage(percent: f64) -> String {
    format!("{}%", (percent * 10.0).floor() / 10.0)
}

fn coverage_table(sources: &Sources, coverage: &Coverage, lists_all: bool) -> String {
    let places: Vec<String> = coverage.items.iter().map(|item| place(sources, item.span)).collect();
    let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
    let mut rows: Vec<_> = coverage.items.iter().zip(places).filter(|(item, _)| lists_all || item.uses == 0).collect();
    rows.sort_by_key(|(item, _)| item.uses == 0);
    let mut text = String::new();
    for (item, place) in rows {
        let uses = if item.uses == 0 { "never".to_owned() } else { item.uses.to_string() };
        text += &format!("  {uses:>7}  {place:width$}  {:9}  {}\n", item.kind, printable(&item.name));
    }
    text + &format!(
        "  coverage: {} of {} used, {}\n",
        coverage.used(),
        coverage.items.len(),
        percentage(coverage.percent())
    )
}

/// An object with the file and line of `span`, and then the keys of `more`.
pub fn located(sources: &Sources, span: Span, more: Value) -> Value {
    let mut object = serde_json::Map::new();
    object.insert("file".to_owned(), sources.file(span.file).name.clone().into());
    object.insert("line".to_owned(), sources.line_and_column(span).0.into());
    object.extend(more.as_object().cloned().unwrap_or_default());
    object.into()
}

pub fn json(reports: &[SuiteReport]) -> Value {
    let Totals { passed, failed, skipped } = Totals::of(reports.iter().flat_map(|report| &report.cases));
    let (mut failures, mut notes, mut coverage) = (Vec::new(), Vec::new(), Vec::new());
    for report in reports {
        let sources = &report.rules.model.sources;
        for case in &report.cases {
            let (list, message, more, facts) = match &case.verdict {
                Verdict::Failed(found) => (&mut failures, &found.message, &found.details[..], found.facts.as_deref()),
                Verdict::Passed(Some(note)) => (&mut notes, &note.summary, &note.details[..], note.facts.as_ref()),
                Verdict::Unsupported(reason) => (&mut notes, &reason.message, &[][..], None),
                _ => continue,
            };
            let (kind, more) = (case.kind.name(), details(more, Style::default()));
            let mut entry = json!({"kind": kind, "name": case.name, "message": message, "details": more});
            if let Some(PropertyFacts { tally, counterexample }) = facts {
                entry["tested"] = tally.tested.into();
                entry["discarded"] = (tally.discarded + tally.undecided).into();
                entry["mean_nodes"] = tally.mean_size().into();
                entry["counterexample"] =
                    counterexample.as_ref().map(|(term, nodes)| json!({"term": term, "nodes": nodes})).into();
            }
            list.push(located(sources, case.span, entry));
        }
        coverage.extend(report.coverage.iter().map(|covered| {
            let items = covered.items.iter();
            let items = items.map(|item| {
                located(sources, item.span, json!({"kind": item.kind, "name": item.name, "uses": item.uses}))
            });
            json!({"file": report.name(), "percent": covered.percent(), "items": items.collect::<Value>()})
        }));
    }
    let mut object =
        json!({"passed": passed, "failed": failed, "skipped": skipped, "failures": failures, "notes": notes});
    if !coverage.is_empty() {
        object["coverage"] = coverage.into();
    }
    object
}
