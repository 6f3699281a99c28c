//! `refocus list`

use std::io::Write;

use clap::Args;
use serde_json::json;

use super::console;
use super::failure::{Failure, Status};
use crate::dsl::BUNDLED;

#[derive(Args)]
#[command(after_help = "Example:\n  refocus list")]
pub struct Arguments {
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The first sentence of the comment that opens a rule file.
fn summary(text: &str) -> String {
    let lines =
        text.lines().map_while(|line| line.strip_prefix(';')).map(str::trim).take_while(|line| !line.is_empty());
    let comment = lines.collect::<Vec<_>>().join(" ");
    comment.split(". ").next().unwrap_or_default().trim_end_matches('.').to_owned()
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let mut out = console::output();
    let width = BUNDLED.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    for (name, text) in BUNDLED {
        if arguments.json {
            writeln!(out, "{}", json!({"name": name, "summary": summary(text)}))?;
        } else {
            writeln!(out, "{name:width$}  {}", summary(text))?;
        }
    }
    out.flush()?;
    Ok(Status::Success)
}
