//! `refocus new`

use std::io::ErrorKind;
use std::path::PathBuf;

use clap::Args;

use super::arguments::refuse_redex_model;
use super::console;
use super::failure::{Failure, Status};
use crate::atomic_file;
use crate::dsl::Origin;
use crate::report::diagnostic::printable;
use crate::source::{Diagnostic, Sources};

const STARTER: &str = include_str!("starter.rules");

#[derive(Args)]
#[command(after_help = "Examples:\n  refocus new mine\n  refocus new my-lambda --from lambda")]
pub struct Arguments {
    /// The file to write; `.rules` is added if it is missing
    name: PathBuf,
    /// Start from a copy of this bundled calculus, with its tests
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let mut path = arguments.name.clone();
    if path.file_name().is_none() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(Diagnostic::new(format!("`{}` is no name for a file", path.display())).into());
    }
    if path.extension().is_none_or(|extension| extension != "rules") {
        path.as_mut_os_string().push(".rules");
    }
    arguments.from.iter().try_for_each(|name| refuse_redex_model(name.as_ref(), "new --from"))?;
    let mut sources = Sources::default();
    let file = arguments.from.as_ref().map(|name| Origin::find(name)?.read(&mut sources)).transpose()?;
    let text = file.map_or(STARTER, |file| &sources.file(file).text);
    let name = printable(&path.display().to_string());
    atomic_file::create(&path, text.as_bytes()).map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            Diagnostic::new(format!("`{name}` exists already")).with_help("choose another name")
        }
        _ => Diagnostic::new(format!("cannot write `{name}`: {error}")),
    })?;
    console::say(format!("wrote {name}; try `refocus test {name}`"))?;
    Ok(Status::Success)
}
