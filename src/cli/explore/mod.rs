//! `refocus explore`

mod checks;
mod json;
mod text;

use std::io::Write;

use clap::Args;

use super::arguments::{ThreadArguments, count, load_model};
use super::console::{self, Progress};
use super::failure::{Failure, Status};
use super::picture::{self, Output};
use super::session::{Session, SessionArguments};
use crate::engine::{Halt, Limits};
use crate::explore::{Analysis, DEFAULT_MAX_STATES, Exploration, Graph, Search, StateId, StateKind};
use crate::notation::PrintOptions;
use checks::{Check, CheckArguments};

/// Follow every path from a program, and say what its graph is like
#[derive(Args)]
#[command(after_help = "Examples:\n  refocus explore lambda -e '((λ x (x x)) ((λ y y) z))' -o graph.html\n  \
refocus explore threads -e '(((c 0)) ((set c 1) (set c 2)))' --find '(((c 1)) (0 0))'")]
pub struct Arguments {
    /// Write the graph as .html, .svg, .dot or .json
    #[arg(short, long, value_name = "FILE", value_parser = picture::output)]
    output: Option<Output>,
    /// List every normal form and every step of a path, however many there are
    #[arg(long)]
    all: bool,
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

/// All that is known after a search.
struct Report<'a> {
    session: Session,
    exploration: Exploration,
    analysis: Analysis,
    checks: Vec<Check<'a>>,
}

impl Report<'_> {
    fn term_text(&mut self, state: StateId, options: &PrintOptions) -> Result<String, Failure> {
        self.exploration.tidy(&mut self.session.machine);
        self.session.with(|calculus, machine| {
            let term = self.exploration.term(machine, state);
            calculus.text(machine, term, options)
        })
    }

    fn stuck_message(&mut self, state: StateId) -> Result<Option<String>, Failure> {
        if self.exploration.graph.kind(state) != StateKind::Stuck {
            return Ok(None);
        }
        self.session.with(|calculus, machine| {
            let term = self.exploration.term(machine, state);
            Ok(calculus.stuck(machine, term)?.message)
        })
    }

    /// A check that fails does so whatever is still unexplored.
    fn status(&self) -> Status {
        match &self.exploration.halt {
            _ if self.checks.iter().any(|check| check.holds == Some(false)) => Status::Negative,
            Some(_) => Status::Limit,
            None => Status::Success,
        }
    }
}

fn search(arguments: &Arguments, session: &mut Session) -> Result<Exploration, Failure> {
    let is_parallel = arguments.threads.start()? > 1;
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
            is_parallel,
            progress: &show_progress,
        };
        search.run(machine, start)
    })
}

/// A mistake in the rule file, with the state that brought it out.
fn mistake(report: &mut Report, mut halt: Halt) -> Failure {
    let state = StateId(report.exploration.graph.explored_count() as u32);
    let options = PrintOptions { budget: console::NODES_IN_A_GLIMPSE, ..PrintOptions::default() };
    if let Ok(term) = report.term_text(state, &options) {
        halt.diagnostic.help.get_or_insert(format!("this happened in a step from {term}"));
    }
    Failure::halted(&report.session.sources, halt)
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let mut model = load_model(&arguments.session.calculus.rules)?;
    arguments.checks.add_patterns(&mut model)?;
    let mut session = arguments.session.open_with(arguments.session.calculus.compile(model)?)?;
    let exploration = search(arguments, &mut session)?;
    let analysis = Analysis::of(&exploration.graph);
    let checks = arguments.checks.judge(&exploration, &analysis);
    let halt = exploration.halt.clone();
    let mut report = Report { session, exploration, analysis, checks };
    if let Some(halt) = &halt {
        // What was found is reported in full; a second Ctrl-C ends that too.
        let max_memory = report.session.machine.limits.max_memory.max(Limits::default().max_memory);
        report.session.machine.limits = Limits { max_memory, ..Limits::default() };
        if halt.limit.is_none() {
            return Err(mistake(&mut report, halt.clone()));
        }
    }

    // The file comes first, since a reader of standard output may stop early.
    let written = arguments.output.as_ref().map(|output| {
        let findings = text::findings(&report);
        output.write_graph(&arguments.session, &mut report.session, &mut report.exploration, findings)
    });
    let mut out = console::output();
    match arguments.session.json {
        true => writeln!(out, "{}", json::summary(&mut report)?)?,
        false => text::write(&mut report, arguments.all, &mut out)?,
    }
    out.flush()?;
    if let Some(halt) = halt {
        Failure::halted(&report.session.sources, halt).report();
    }
    written.transpose()?;
    Ok(report.status())
}
