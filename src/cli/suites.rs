//! What `test`, `diff` and `mutate` share.

use std::path::Path;

use clap::Args;

use super::arguments::{LimitArguments, ThreadArguments, count, load_model};
use super::failure::Failure;
use crate::explore::DEFAULT_MAX_STATES;
use crate::source::Diagnostic;
use crate::testing::{Options, Suite};

pub fn load_suite(rules: &Path, notation: Option<&str>) -> Result<Suite, Failure> {
    Ok(Suite::new(load_model(rules)?, notation, rules.is_file().then(|| rules.to_owned()))?)
}

#[derive(Args)]
pub struct RunArguments {
    /// Decides which terms are generated
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    #[command(flatten)]
    threads: ThreadArguments,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    limits: LimitArguments,
    /// The most terms on the paths from one program [default: 2000000; 200 for diff]
    #[arg(long, value_name = "N", value_parser = positive)]
    pub max_states: Option<usize>,
}

impl RunArguments {
    /// Starts the threads and the clock.
    pub fn start(&self) -> Result<Options, Diagnostic> {
        self.threads.start()?;
        let max_states = self.max_states.unwrap_or(DEFAULT_MAX_STATES);
        Ok(Options { limits: self.limits.start(), max_states, seed: self.seed, ..Options::default() })
    }
}

pub fn positive(text: &str) -> Result<usize, String> {
    usize::try_from(count(text)?).ok().filter(|&number| number > 0).ok_or_else(|| "expected 1 or more".to_owned())
}

pub fn percent(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches('%').parse().ok().filter(|number| (0.0..=100.0).contains(number));
    number.ok_or_else(|| "expected a number from 0 to 100".to_owned())
}
