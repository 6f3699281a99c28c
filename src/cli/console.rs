//! Standard output and standard error, and what each can show.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::time::{Duration, Instant};

use terminal_size::Width;

use crate::notation::PathMark;
use crate::report::diagnostic::{Severity, Style, render};
use crate::source::{Diagnostic, Sources};

/// People are shown at most this many nodes in a line of a trace or derivation, and of a term that is only mentioned.
pub const NODES_IN_A_STEP: usize = 10_000;
pub const NODES_IN_A_GLIMPSE: usize = 400;

fn style(is_terminal: bool, size: impl FnOnce() -> Option<(Width, terminal_size::Height)>) -> Style {
    let variable = |name| std::env::var(name).ok().filter(|value| !value.is_empty());
    let colour = is_terminal && variable("NO_COLOR").is_none() && variable("TERM").is_none_or(|term| term != "dumb");
    Style { colour, width: is_terminal.then(|| size().map_or(80, |(Width(width), _)| width.into())) }
}

pub fn output_style() -> Style {
    style(io::stdout().is_terminal(), || terminal_size::terminal_size_of(io::stdout()))
}

pub fn error_style() -> Style {
    style(io::stderr().is_terminal(), || terminal_size::terminal_size_of(io::stderr()))
}

/// Buffered standard output. Flush it at the end, to learn whether the writing failed.
pub fn output() -> BufWriter<StdoutLock<'static>> {
    BufWriter::with_capacity(1 << 16, io::stdout().lock())
}

/// Writes a line to standard output.
pub fn say(line: impl Display) -> io::Result<()> {
    let mut output = output();
    writeln!(output, "{line}")?;
    output.flush()
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn complain(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn diagnose(sources: &Sources, diagnostic: &Diagnostic, severity: Severity) {
    complain(render(sources, diagnostic, severity, error_style()));
}

/// Marks a redex: in colour where there is some, and otherwise with braces.
pub fn redex_mark(style: Style, path: &[u32]) -> PathMark<'_> {
    let (open, close) = if style.colour { ("\x1b[1;4;35m", "\x1b[0m") } else { ("{", "}") };
    PathMark { path, open, close }
}

/// Text that matters less than what is around it.
pub fn faint(style: Style, text: impl Display) -> String {
    if style.colour { format!("\x1b[2m{text}\x1b[0m") } else { text.to_string() }
}

/// A line on standard error that says how a long job is going, if that is a terminal. Dropping it clears the line.
pub struct Progress {
    width: Option<usize>,
    next: Cell<Instant>,
    is_shown: Cell<bool>,
}

impl Progress {
    const PAUSE: Duration = Duration::from_millis(250);

    pub fn new() -> Progress {
        Progress {
            width: error_style().width,
            next: Cell::new(Instant::now() + Progress::PAUSE),
            is_shown: Cell::new(false),
        }
    }

    /// Cheap to call often.
    pub fn show(&self, text: impl FnOnce() -> String) {
        if self.width.is_some() && Instant::now() >= self.next.get() {
            self.next.set(Instant::now() + Progress::PAUSE);
            self.is_shown.set(true);
            self.write(&text());
        }
    }

    fn write(&self, text: &str) {
        let width = self.width.unwrap_or(0).saturating_sub(1);
        let _ = io::stderr().write_all(format!("\r{text:width$.width$}\r").as_bytes());
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown.get() {
            self.write("");
        }
    }
}
