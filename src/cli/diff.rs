//! `refocus diff`

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::console;
use super::failure::{Failure, Status};
use super::suites::{RunArguments, load_suite, positive};
use crate::calculus::find_reduction;
use crate::report::diagnostic::printable;
use crate::report::testing::details;
use crate::source::Diagnostic;
use crate::testing::{Comparison, Detail, DiffOptions, diff};

#[derive(Args)]
#[command(after_help = "Example:\n  refocus diff jam jam-by-name")]
pub struct Arguments {
    /// A rule file, or the name of a bundled one
    old: PathBuf,
    /// The one to compare it with
    new: PathBuf,
    /// Which reduction to compare; give two to name the old file's and the new one's [default: each file's last]
    #[arg(long, value_name = "NAME")]
    reduction: Vec<String>,
    /// Which notation to print programs in
    #[arg(long, value_name = "NAME")]
    notation: Option<String>,
    /// How many programs to generate
    #[arg(long, value_name = "N", value_parser = positive, default_value_t = 20_000)]
    attempts: usize,
    /// About the most nodes in a generated program [default: 30]
    #[arg(long, value_name = "N", value_parser = positive)]
    size: Option<usize>,
    #[command(flatten)]
    run: RunArguments,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if arguments.reduction.len() > 2 {
        return Err(Diagnostic::new("--reduction can be given only once, or once for each file").into());
    }
    let notation = arguments.notation.as_deref();
    let (old, new) = (load_suite(&arguments.old, notation)?, load_suite(&arguments.new, notation)?);
    let sides = [
        (&old, find_reduction(&old.rules.model, arguments.reduction.first().map(String::as_str))?),
        (&new, find_reduction(&new.rules.model, arguments.reduction.last().map(String::as_str))?),
    ];
    let RunArguments { seed, max_states, .. } = arguments.run;
    let (limits, attempts, size) = (arguments.run.start()?.limits, arguments.attempts, arguments.size);
    let comparison = diff(sides, &DiffOptions { limits, seed, attempts, size, max_states });
    console::say(if arguments.run.json { as_json(&comparison, seed) } else { as_text(&comparison, seed) })?;
    match (comparison.witness, comparison.halt) {
        (Some(witness), _) => Ok(if witness.is_proof { Status::Negative } else { Status::Limit }),
        (None, Some(halt)) => Err(Failure { status: Status::Limit, ..(*halt.diagnostic).into() }),
        (None, None) if comparison.tally.tested == 0 => {
            let help = "every program was rejected by both files, or did not end: add some as tests";
            Err(Failure {
                status: Status::Limit,
                ..Diagnostic::new("nothing could be compared").with_help(help).into()
            })
        }
        (None, None) => Ok(Status::Success),
    }
}

fn as_json(Comparison { tally, witness, halt }: &Comparison, seed: u64) -> String {
    let outcome = |side: usize| witness.as_ref().map(|witness| &witness.outcomes[side]);
    json!({
        "differs": witness.as_ref().is_some_and(|witness| witness.is_proof),
        "program": witness.as_ref().map(|witness| &witness.program),
        "old": outcome(0),
        "new": outcome(1),
        "compared": tally.tested,
        "rejected": tally.discarded,
        "undecided": tally.undecided,
        "complete": halt.is_none(),
        "seed": seed,
    })
    .to_string()
}

fn as_text(Comparison { tally, witness, .. }: &Comparison, seed: u64) -> String {
    let Some(witness) = witness else {
        return format!(
            "no difference in {} programs of {} nodes on average; {} more were rejected, and {} did not end (seed {seed})",
            tally.tested,
            tally.mean_size(),
            tally.discarded,
            tally.undecided
        );
    };
    let style = console::output_style();
    let outcomes = [Detail::line("old", &witness.outcomes[0]), Detail::line("new", &witness.outcomes[1])];
    let mut text = format!("{}\n\n{}", printable(&witness.program), details(&outcomes, style));
    if !witness.traces.is_empty() {
        text += &format!("\nwhere they part:\n{}", details(&witness.traces, style));
    }
    if !witness.is_proof {
        text += "\nthis proves no difference, since one side may yet end: follow it further with --max-states\n";
    }
    text + &format!("\nseed {seed}")
}
