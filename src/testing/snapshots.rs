//! Programs whose outcomes are stored beside them.

use std::path::{Path, PathBuf};

use super::paths::ending;
use super::runner::Runner;
use super::suite::Suite;
use super::verdict::{Detail, Failure, Note};
use crate::atomic_file;
use crate::engine::Stepper;
use crate::explore::StateKind;
use crate::model::Snapshots;
use crate::source::{Diagnostic, Span, files_in, read_text};
use crate::term::Term;

const HEADER: &str = "refocus snapshot 1";
const EXTENSION: &str = "snap";
/// Files in the folder that are no programs.
const OTHER_EXTENSIONS: [&str; 3] = [EXTENSION, "rules", "md"];
const MOST_STEPS_STORED: u64 = 10_000;

/// The programs in the folder; `None` if the rule file is not on disk, and so has no folder beside it.
pub fn programs(suite: &Suite, snapshots: &Snapshots) -> Option<Result<Vec<PathBuf>, Diagnostic>> {
    let folder = suite.path.as_ref()?.parent()?.join(&snapshots.folder);
    Some(files_in(&folder).and_then(|mut files| {
        files.retain(|file| {
            !file.extension().is_some_and(|ending| OTHER_EXTENSIONS.iter().any(|other| ending == *other))
        });
        match files.is_empty() {
            true => Err(Diagnostic::new(format!("there are no programs in `{}`", folder.display()))),
            false => Ok(files),
        }
    }))
}

/// Several rule files, and reductions, can share one folder.
fn stored_path(suite: &Suite, snapshots: &Snapshots, program: &Path) -> PathBuf {
    let stem = suite.path.as_deref().and_then(Path::file_stem).unwrap_or_default();
    let mut name = program.as_os_str().to_owned();
    name.extend([".".as_ref(), stem]);
    if let Some(id) = snapshots.reduction {
        let reduction = &suite.rules.model.reductions[id.index()].name;
        name.push(format!(".{}", reduction.replace(|each: char| !each.is_alphanumeric() && each != '-', "_")));
    }
    name.push(format!(".{EXTENSION}"));
    name.into()
}

/// The program as it is written, or else why it cannot be read.
pub fn parse(runner: &mut Runner, program: &Path) -> Result<Result<Term, String>, Diagnostic> {
    Ok(runner.parse(&read_text(program)?, Span::default()).map_err(|unreadable| unreadable.message))
}

/// What happens to the program, as the lines of a snapshot.
fn record(runner: &mut Runner, program: &Path, traces: bool) -> Result<Vec<String>, Failure> {
    let (reduction, mut lines) = (runner.reduction()?, vec![HEADER.to_owned()]);
    let start = match parse(runner, program)? {
        Ok(program) => runner.start(program)?,
        unreadable => unreadable,
    };
    let start = match start {
        Ok(start) => start,
        Err(message) => return Ok(vec![HEADER.to_owned(), format!("rejected: {message}")]),
    };
    let mut stepper = Stepper::new(&mut runner.machine, reduction, start);
    let mut rule = String::new();
    while (traces || runner.is_measured()) && stepper.steps <= MOST_STEPS_STORED.min(runner.machine.limits.max_steps) {
        let term = stepper.term(&mut runner.machine);
        runner.note_contexts(&[term]);
        if traces {
            lines.push(format!("step {}{rule}: {}", stepper.steps, runner.whole_text(term)?));
        }
        let Some(next) = stepper.next_rule(&mut runner.machine)? else { break };
        if traces && stepper.steps == MOST_STEPS_STORED {
            let message = format!(
                "the trace has more than {MOST_STEPS_STORED} steps: put the program in a folder without `traces`"
            );
            return Err(Failure::new(message));
        }
        rule = format!(" [{}]", runner.rules().reduction(reduction).rules[next].name);
        stepper.step(&mut runner.machine)?;
    }
    let last = stepper.finish(&mut runner.machine)?;
    let outcome = ending(&mut runner.machine, reduction, last)?;
    lines.push(format!("{}: {}", outcome.name(), runner.whole_text(last)?));
    if outcome == StateKind::Stuck {
        lines.extend(runner.stuck_message(last)?.map(|message| format!("message: {message}")));
    }
    Ok(lines)
}

/// Gives what `update` changed.
pub fn check(
    runner: &mut Runner,
    suite: &Suite,
    snapshots: &Snapshots,
    program: &Path,
    update: bool,
) -> Result<Option<Note>, Failure> {
    let (path, lines) = (stored_path(suite, snapshots, program), record(runner, program, snapshots.traces)?);
    // A stored line must read back as it was written.
    let escape = |each: char| {
        if each.is_control() || each.is_whitespace() && each != ' ' {
            each.escape_default().collect()
        } else {
            each.to_string()
        }
    };
    let lines: Vec<String> = lines.iter().map(|line| line.trim_end().chars().map(escape).collect()).collect();
    let (name, stored) = (path.display().to_string(), path.exists().then(|| read_text(&path)).transpose()?);
    let changes = match &stored {
        None if update => vec![Detail::line("now", &lines[lines.len() - 1])],
        None => return Err(Failure::new(format!("there is no snapshot `{name}`: make it with --update"))),
        Some(stored) => {
            let stored: Vec<&str> = stored.trim_end().lines().map(str::trim_end).collect();
            if stored.first().is_some_and(|&first| first != HEADER) {
                let message = format!("`{name}` is no snapshot that this version can read: delete it to start afresh");
                return Err(Failure::new(message).with([Detail::unexpected(HEADER, stored[0])]));
            }
            first_difference(&stored, &lines, if update { ["was", "now"] } else { ["expected", "actual"] })
        }
    };
    if changes.is_empty() {
        return Ok(None);
    }
    if !update {
        return Err(Failure::new(format!("the program no longer does what `{name}` says: accept that with --update"))
            .with(changes));
    }
    atomic_file::write(&path, |out| lines.iter().try_for_each(|line| writeln!(out, "{line}")))
        .map_err(|error| Failure::new(format!("cannot write `{name}`: {error}")))?;
    let summary = format!("{} `{name}`", if stored.is_some() { "updated" } else { "created" });
    Ok(Some(Note { summary, details: changes, facts: None }))
}

fn first_difference(old: &[&str], new: &[String], labels: [&'static str; 2]) -> Vec<Detail> {
    let lines = |index: usize| [old.get(index).copied(), new.get(index).map(String::as_str)];
    let Some(index) = (0..old.len().max(new.len())).find(|&index| lines(index)[0] != lines(index)[1]) else {
        return Vec::new();
    };
    let [old_line, new_line] = lines(index).map(|line| line.unwrap_or("nothing more").to_owned());
    let before = (index > 1).then(|| Detail::line("after", old[index - 1]));
    before.into_iter().chain([Detail::Contrast([(labels[0], old_line), (labels[1], new_line)])]).collect()
}
