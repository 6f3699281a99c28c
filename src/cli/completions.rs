//! `refocus completions`

use std::io::Write;

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::failure::{Failure, Status};
use super::{Cli, console};

#[derive(Args)]
#[command(after_help = "Example:\n  refocus completions bash")]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    // The generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Cli::command(), "refocus", &mut script);
    let mut out = console::output();
    out.write_all(&script)?;
    out.flush()?;
    Ok(Status::Success)
}
