//! The summary in words.

use std::io::Write;

use super::Report;
use super::checks::{Check, Claim};
use crate::cli::console::{self, NODES_IN_A_GLIMPSE};
use crate::cli::failure::Failure;
use crate::explore::{Edge, Graph, StateId, StateKind, Verdict};
use crate::model::GraphProperty;
use crate::notation::{NODES_IN_A_RESULT, PrintOptions};
use crate::report::diagnostic::{Style, printable};
use crate::report::graph::Finding;
use crate::source::counted;

/// How many states of a list, or steps of a path, are shown without `--all`.
const MOST_LISTED: usize = 40;
const NODES_IN_A_VALUE: usize = 10_000;
const MARGIN: &str = "    ";
const ENDINGS: [(StateKind, &str); 2] = [(StateKind::Value, "value"), (StateKind::Stuck, "stuck state")];

pub fn size(graph: &Graph) -> String {
    format!("{}, {}", counted(graph.state_count(), "state"), counted(graph.edge_count(), "edge"))
}

fn verdict_text(property: GraphProperty, verdict: &Verdict) -> String {
    let answer = match (verdict, property) {
        (Verdict::Holds, _) => "yes",
        (Verdict::Unknown, _) => "unknown",
        (_, GraphProperty::Deterministic) => "no, a state has several successors",
        (_, GraphProperty::Confluent) => "no, a state has two futures that never meet",
        (_, GraphProperty::Terminating) => "no, a state leads back to itself",
        (_, GraphProperty::NoStuck) => "no",
    };
    format!("{}: {answer}", property.name())
}

fn check_text(check: &Check) -> String {
    let (option, argument) = check.claim.words();
    let answer = match (check.holds, check.claim) {
        (None, _) => "unknown",
        (Some(true), Claim::Find(_)) => "found",
        (Some(true), _) => "holds",
        (Some(false), Claim::Find(_)) => "FAILS, no state matches",
        (Some(false), Claim::Never(_)) => "FAILS, this path leads to a match",
        (Some(false), Claim::Expect(GraphProperty::Deterministic)) => "FAILS, this path leads to a choice",
        (Some(false), Claim::Expect(GraphProperty::Confluent)) => "FAILS, this path leads to where the futures part",
        (Some(false), Claim::Expect(GraphProperty::Terminating)) => "FAILS, this path leads to a cycle",
        (Some(false), Claim::Expect(GraphProperty::NoStuck)) => "FAILS, this path ends stuck",
    };
    format!("{option} {}: {answer}", printable(argument))
}

fn endings(graph: &Graph, kind: StateKind) -> Vec<StateId> {
    graph.normal_forms().iter().filter(|ending| ending.1 == kind).map(|ending| ending.0).collect()
}

fn endings_text(graph: &Graph, count: usize, noun: &str) -> String {
    format!("{}{}", counted(count, noun), if graph.is_complete() { "" } else { " so far" })
}

/// The summary's headings, for a picture.
pub fn findings(report: &Report) -> Vec<Finding> {
    let graph = &report.exploration.graph;
    let checks = report.checks.iter().map(|check| Finding { text: check_text(check), state: check.witness });
    let counts = ENDINGS.map(|(kind, noun)| {
        let states = endings(graph, kind);
        Finding { text: endings_text(graph, states.len(), noun), state: states.first().copied() }
    });
    let properties = shown_properties().map(|property| {
        let verdict = report.analysis.verdict(property);
        let state = if let Verdict::Fails(found) = verdict { Some(found.state) } else { None };
        Finding { text: verdict_text(property, verdict), state }
    });
    checks.chain(counts).chain(properties).collect()
}

/// The list of stuck states answers for `no-stuck`.
fn shown_properties() -> impl Iterator<Item = GraphProperty> {
    GraphProperty::ALL.into_iter().filter(|&property| property != GraphProperty::NoStuck)
}

struct Writer<'a, 'r> {
    report: &'a mut Report<'r>,
    out: &'a mut dyn Write,
    style: Style,
    most: usize,
}

impl Writer<'_, '_> {
    fn graph(&self) -> &Graph {
        &self.report.exploration.graph
    }

    fn term(&mut self, state: StateId, indent: usize) -> Result<String, Failure> {
        let budget = match self.graph().kind(state) {
            _ if self.most == usize::MAX => NODES_IN_A_RESULT,
            StateKind::Value => NODES_IN_A_VALUE,
            _ => NODES_IN_A_GLIMPSE,
        };
        self.report
            .term_text(state, &PrintOptions { width: self.style.width, indent, budget, ..PrintOptions::default() })
    }

    /// `5 steps: beta ×3, add, if`
    fn rules(&self, path: &[Edge]) -> String {
        let name = |run: &[Edge]| match printable(self.graph().rule_name(run[0])) {
            name if run.len() == 1 => name,
            name => format!("{name} ×{}", run.len()),
        };
        let mut runs: Vec<String> = path.chunk_by(|left, right| left.rule == right.rule).map(name).collect();
        if runs.len() > self.most {
            runs.splice(self.most / 2..runs.len() - self.most / 2, ["…".to_owned()]);
        }
        format!("{}: {}", counted(path.len(), "step"), runs.join(", "))
    }

    fn remark(&mut self, text: &str) -> Result<(), Failure> {
        Ok(writeln!(self.out, "{MARGIN}  {}", console::faint(self.style, text))?)
    }

    /// A state, and a shortest path to it.
    fn state(&mut self, state: StateId) -> Result<(), Failure> {
        let term = self.term(state, MARGIN.len())?;
        writeln!(self.out, "{MARGIN}{term}")?;
        if let Some(message) = self.report.stuck_message(state)? {
            writeln!(self.out, "{MARGIN}  {}", printable(&message))?;
        }
        match self.graph().path_to(state) {
            path if path.is_empty() => self.remark("at the start"),
            path => self.remark(&format!("after {}", self.rules(&path))),
        }
    }

    fn step(&mut self, edge: Edge) -> Result<(), Failure> {
        let (term, rule) = (self.term(edge.target, MARGIN.len())?, printable(self.graph().rule_name(edge)));
        Ok(writeln!(self.out, "--> {term}  {}", console::faint(self.style, format_args!("[{rule}]")))?)
    }

    fn more(&mut self, count: usize, noun: &str) -> Result<(), Failure> {
        match count.saturating_sub(self.most) {
            0 => Ok(()),
            rest => Ok(writeln!(self.out, "{MARGIN}… {}; --all lists them", counted(rest, &format!("more {noun}")))?),
        }
    }

    /// Each term on a shortest path to a state.
    fn trace(&mut self, state: StateId) -> Result<(), Failure> {
        let (start, path) = (self.term(StateId::START, MARGIN.len())?, self.graph().path_to(state));
        writeln!(self.out, "{MARGIN}{start}")?;
        let (first, rest) = path.split_at(path.len().min(self.most / 2));
        first.iter().try_for_each(|&edge| self.step(edge))?;
        self.more(path.len(), "step")?;
        rest[rest.len().saturating_sub(self.most / 2)..].iter().try_for_each(|&edge| self.step(edge))
    }

    fn property(&mut self, property: GraphProperty) -> Result<(), Failure> {
        let verdict = self.report.analysis.verdict(property).clone();
        writeln!(self.out, "{}", verdict_text(property, &verdict))?;
        let Verdict::Fails(found) = verdict else { return Ok(()) };
        self.state(found.state)?;
        for path in found.paths.iter().take(self.most) {
            let term = self.term(found.end_of(path), MARGIN.len() + "-->* ".len())?;
            let (arrow, rules) = match path[..] {
                [edge] => ("--> ", printable(self.graph().rule_name(edge))),
                _ => ("-->*", self.rules(path)),
            };
            writeln!(self.out, "{MARGIN}{arrow} {term}  {}", console::faint(self.style, format_args!("[{rules}]")))?;
        }
        self.more(found.paths.len(), "successor")
    }

    fn summary(&mut self) -> Result<(), Failure> {
        for (kind, noun) in ENDINGS {
            let states = endings(self.graph(), kind);
            let heading = endings_text(self.graph(), states.len(), noun);
            writeln!(self.out, "{heading}")?;
            states.iter().take(self.most).try_for_each(|&state| self.state(state))?;
            self.more(states.len(), noun)?;
        }
        shown_properties().try_for_each(|property| self.property(property))
    }
}

pub fn write(report: &mut Report, all: bool, out: &mut dyn Write) -> Result<(), Failure> {
    let (size, checks) = (size(&report.exploration.graph), report.checks.clone());
    let (is_complete, is_halted) = (report.exploration.graph.is_complete(), report.exploration.halt.is_some());
    let mut writer =
        Writer { report, out, style: console::output_style(), most: if all { usize::MAX } else { MOST_LISTED } };
    if is_complete || is_halted {
        writeln!(writer.out, "{size}{}", if is_complete { "" } else { " (incomplete)" })?;
        writer.summary()?;
    } else {
        writeln!(writer.out, "{size} (incomplete: stopped at a witness)")?;
    }
    for check in checks {
        writeln!(writer.out, "{}", check_text(&check))?;
        if let Some(state) = check.witness {
            writer.trace(state)?;
        }
    }
    Ok(())
}
