//! `--watch`: runs the command in a process of its own, so that a save can stop a run that would never end.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering;
use std::time::{Duration, SystemTime};
use std::{env, fs, thread};

use clap::Args;

use super::arguments::{INTERRUPT, rule_files};
use super::console;
use super::failure::{Failure, Status};
use super::session::SessionArguments;
use crate::dsl::{self, LoadError, Origin};
use crate::redex;
use crate::source::Diagnostic;

/// Set for the process that does the work, which is given the same arguments.
const WATCHED: &str = "REFOCUS_WATCHED";
const PAUSE: Duration = Duration::from_millis(100);

#[derive(Args)]
pub struct WatchArguments {
    /// Run again whenever a file that was read is saved; Ctrl-C ends
    #[arg(long, help_heading = None)]
    watch: bool,
}

pub struct Watch;

impl WatchArguments {
    pub fn wanted(&self) -> Option<Watch> {
        (self.watch && env::var_os(WATCHED).is_none()).then_some(Watch)
    }
}

/// The files that a rule file is made of, and those that its tests read.
fn dependencies(rules: &Path) -> Vec<PathBuf> {
    if redex::is_model(rules) {
        return redex::files(rules);
    }
    let folder = rules.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    match Origin::find(rules).map_err(LoadError::from).and_then(dsl::load) {
        Ok(model) => {
            let programs = model.snapshots.iter().flat_map(|each| fs::read_dir(folder.join(&each.folder))).flatten();
            [model.sources.paths().to_vec(), programs.flatten().map(|entry| entry.path()).collect()].concat()
        }
        // A missing file may yet be made beside it.
        Err(error) => [error.sources.paths(), &[folder.to_owned()]].concat(),
    }
}

/// Editors save by writing or by renaming, so files are looked at by name.
fn stamps(paths: &[PathBuf]) -> Vec<Option<(SystemTime, u64)>> {
    let stamp = |path| fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok();
    paths.iter().map(stamp).collect()
}

fn start() -> Result<Child, Diagnostic> {
    env::current_exe()
        .and_then(|program| {
            Command::new(program).args(env::args_os().skip(1)).env(WATCHED, "1").stdin(Stdio::null()).spawn()
        })
        .map_err(|error| Diagnostic::new(format!("cannot run the command again: {error}")))
}

impl Watch {
    pub fn session(self, session: &SessionArguments) -> Result<Status, Failure> {
        self.repeat(std::slice::from_ref(&session.calculus.rules), session.program.program.as_deref())
    }

    /// Returns only after Ctrl-C.
    pub fn repeat(self, rules: &[PathBuf], program: Option<&Path>) -> Result<Status, Failure> {
        if program == Some(Path::new("-")) {
            return Err(Diagnostic::new("`--watch` cannot read standard input twice")
                .with_help("give a file, or `-e`")
                .into());
        }
        let is_interrupted = || INTERRUPT.load(Ordering::Relaxed);
        while !is_interrupted() {
            let named = rules.iter().cloned().chain(program.map(Path::to_owned));
            let paths: Vec<PathBuf> =
                named.chain(rule_files(rules).iter().flatten().flat_map(|each| dependencies(each))).collect();
            let mut seen = stamps(&paths);
            let (mut child, mut is_running) = (start()?, true);
            while !is_interrupted() && stamps(&paths) == seen {
                if is_running && !matches!(child.try_wait(), Ok(None)) {
                    is_running = false;
                    console::complain(console::faint(
                        console::error_style(),
                        "-- watching for changes; Ctrl-C ends --",
                    ));
                }
                thread::sleep(PAUSE);
            }
            // It may have ended already.
            let _ = child.kill().and_then(|()| child.wait());
            // A save may take several writes.
            while !is_interrupted() && std::mem::replace(&mut seen, stamps(&paths)) != seen {
                thread::sleep(PAUSE / 2);
            }
        }
        Ok(Status::Success)
    }
}
