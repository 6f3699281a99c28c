//! `refocus explore`

mod checks;
mod json;
mod report;
mod text;

use std::io::Write;
use std::time::{Duration, Instant};

use clap::Args;

use super::arguments::{ThreadArguments, count, load_model};
use super::console::{self, Progress};
use super::failure::{Failure, Status};
use super::picture::{self, Output};
use super::session::{Session, SessionArguments};
use super::watch::WatchArguments;
use crate::engine::Halt;
use crate::explore::{DEFAULT_MAX_STATES, Exploration, Graph, Search, StateId};
use crate::notation::PrintOptions;
use crate::report::diagnostic::Severity;
use checks::CheckArguments;
use report::Report;

#[derive(Args)]
#[command(after_help = "Examples:\n  refocus explore lambda -e '((λ x (x x)) ((λ y y) z))' -o graph.html\n  \
refocus explore threads -e '(((c 0)) ((set c 1) (set c 2)))' --find '(((c 1)) (0 0))'")]
pub struct Arguments {
    /// Write the graph as .html, .svg, .dot or .json
    #[arg(short, long, value_name = "FILE", value_parser = picture::output)]
    output: Option<Output>,
    /// List every normal form and every step of a path, with whole terms
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    watch: WatchArguments,
    #[command(flatten)]
    threads: ThreadArguments,
    #[command(flatten)]
    session: SessionArguments,
    /// The most states
    #[arg(long, value_name = "N", value_parser = count, default_value_t = DEFAULT_MAX_STATES as u64, help_heading = "Limits")]
    max_states: u64,
    #[command(flatten)]
    checks: CheckArguments,
}

fn search(arguments: &Arguments, session: &mut Session) -> Result<Exploration, Failure> {
    let progress = Progress::new();
    let show_progress = |graph: &Graph| {
        progress.show(|| format!("{}, {} to explore", text::size(graph), graph.state_count() - graph.explored_count()));
    };
    let start = session.start;
    session.with(|calculus, machine| {
        let search = Search {
            reduction: calculus.reduction,
            max_states: usize::try_from(arguments.max_states).unwrap_or(usize::MAX),
            sought: arguments.checks.sought(&calculus.rules),
            is_enough: &|witnesses| arguments.checks.are_settled(witnesses),
            is_parallel: &|| arguments.threads.start().is_ok_and(|count| count > 1),
            progress: &show_progress,
        };
        search.run(machine, start)
    })
}

/// A mistake in the rule file, with the state that brought it out.
fn mistake(report: &mut Report, mut halt: Halt) -> Failure {
    let state = StateId(report.exploration.graph.explored_count() as u32);
    let options = PrintOptions { budget: console::NODES_IN_A_GLIMPSE, ..PrintOptions::default() };
    report.session.machine.start_grace(Duration::ZERO);
    if let Ok(term) = report.term_text(state, &options) {
        halt.diagnostic.help.get_or_insert(format!("this happened in a step from {term}"));
    }
    Failure::halted(&report.session.sources, halt)
}

fn print(arguments: &Arguments, report: &mut Report) -> Result<(), Failure> {
    let mut out = console::output();
    match arguments.session.json {
        true => writeln!(out, "{}", json::summary(report)?)?,
        false => text::write(report, arguments.all, &mut out)?,
    }
    Ok(out.flush()?)
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if let Some(watch) = arguments.watch.wanted() {
        return watch.session(&arguments.session);
    }
    let mut model = load_model(&arguments.session.calculus.rules)?;
    arguments.checks.add_patterns(&mut model)?;
    let mut session = arguments.session.open_with(arguments.session.calculus.compile(model)?)?;
    for warning in arguments.checks.strange_symbols(&mut session) {
        console::diagnose(&session.sources, &warning, Severity::Warning);
    }
    let started = Instant::now();
    let exploration = search(arguments, &mut session)?;
    let search_time = started.elapsed();
    let mut report = Report::new(session, exploration, &arguments.checks);
    if let Some(halt) = report.halt.take_if(|halt| halt.limit.is_none()) {
        return Err(mistake(&mut report, halt));
    }

    // The file comes first, since a reader of standard output may stop early.
    let written = arguments.output.as_ref().map_or(Ok(()), |output| {
        let findings = text::findings(&report);
        output.write_graph(&arguments.session, &mut report.session, &mut report.exploration, findings, search_time)
    });
    report.session.machine.start_grace(Duration::ZERO);
    let printed = print(arguments, &mut report);
    if let Some(halt) = report.halt.clone() {
        Failure::halted(&report.session.sources, halt).report();
    }
    // A check that fails keeps its status at a limit, and when the reader has gone.
    let failure = [written, printed].map(|outcome| outcome.map_or_else(Failure::report, |()| Status::Success));
    let status = report.status();
    // The process is about to end, which frees a large graph sooner.
    std::mem::forget(report);
    Ok(match status {
        _ if failure.contains(&Status::Mistake) => Status::Mistake,
        Status::Success => failure[0].max(failure[1]),
        status => status,
    })
}
