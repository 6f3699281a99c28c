//! `refocus mutate`

use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::{count, refuse_redex_model};
use super::console;
use super::failure::{Failure, Status};
use super::suites::{RunArguments, load_suite, percent};
use crate::report::diagnostic::printable;
use crate::report::testing::{self as report, located, percentage, place};
use crate::source::{Diagnostic, Sources};
use crate::testing::{DiffOptions, MutationReport, Options, Verdict, mutate};

#[derive(Args)]
#[command(after_help = "Example:\n  refocus mutate stlc --min-killed 90")]
pub struct Arguments {
    /// A rule file, or the name of a bundled one
    rules: PathBuf,
    /// Fail if the tests kill less than this share of the mutants
    #[arg(long, value_name = "PERCENT", value_parser = percent, default_value_t = 100.0)]
    min_killed: f64,
    /// Change what the file inherits too
    #[arg(long)]
    inherited: bool,
    /// How many programs to try in search of each survivor's test; 0 for no search
    #[arg(long, value_name = "N", value_parser = count, default_value_t = 3000)]
    attempts: u64,
    #[command(flatten)]
    run: RunArguments,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    refuse_redex_model(&arguments.rules, "mutate")?;
    let suite = load_suite(&arguments.rules, None)?;
    let model = &suite.rules.model;
    if model.tests.is_empty() && model.properties.is_empty() && model.snapshots.is_empty() {
        let help = "add a `test`, `property` or `snapshots` block";
        return Err(Diagnostic::new("the rule file has no tests to notice a change").with_help(help).into());
    }
    let options = Options { inherited: arguments.inherited, ..arguments.run.start()? };
    let (limits, attempts) = (options.limits.clone(), usize::try_from(arguments.attempts).unwrap_or(usize::MAX));
    let search = DiffOptions { limits, seed: options.seed, attempts, size: None, max_states: None };
    let progress = Mutex::new(console::Progress::new());
    let found = mutate(&suite, &options, &search, &|done, all| {
        progress.lock().iter().for_each(|line| line.show(|| format!("{done} of {all} mutants tried")));
    });
    drop(progress);
    let found = found.map_err(|case| {
        let mut failure = Failure::from(Diagnostic::new("the tests must pass before they can be tried on mutants"));
        if let Verdict::Failed(cause) = &case.verdict {
            console::complain(report::failure(&model.sources, &case, cause, console::error_style()));
            failure.status = if cause.limit.is_some() { Status::Limit } else { Status::Mistake };
        }
        failure
    })?;
    write(&found, &model.sources, arguments)?;
    match found.halt {
        Some(halt) => Err(Failure::halted(&model.sources, halt)),
        None => Ok(if found.percent() < arguments.min_killed { Status::Negative } else { Status::Success }),
    }
}

fn write(found: &MutationReport, sources: &Sources, arguments: &Arguments) -> std::io::Result<()> {
    let (mut out, seed) = (console::output(), arguments.run.seed);
    let (mutants, killed) = (found.killed + found.survivors.len(), found.killed);
    if arguments.run.json {
        let survivors = found.survivors.iter();
        let survivors: Value = survivors
            .map(|each| located(sources, each.span, json!({"change": each.description, "test": each.test})))
            .collect();
        let complete = found.halt.is_none();
        writeln!(
            out,
            "{}",
            json!({"mutants": mutants, "killed": killed, "complete": complete, "seed": seed, "survivors": survivors})
        )?;
        return out.flush();
    }
    for survivor in &found.survivors {
        writeln!(out, "{}: {}", place(sources, survivor.span), printable(&survivor.description))?;
        for line in survivor.test.iter().flat_map(|test| test.lines()) {
            writeln!(out, "    {}", printable(line))?;
        }
    }
    writeln!(out, "{killed} of {mutants} mutants killed, {} (seed {seed})", percentage(found.percent()))?;
    out.flush()
}
