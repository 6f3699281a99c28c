//! `refocus step`

mod command;
mod view;
mod walk;

use std::io::IsTerminal;
use std::sync::atomic::Ordering;

use clap::Args;
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use super::arguments::{CalculusArguments, INTERRUPT, LimitArguments, ProgramArguments};
use super::console;
use super::failure::{Failure, Status};
use crate::engine::{Halt, Limits};
use crate::report::diagnostic::printable;
use crate::source::{Diagnostic, counted};
use command::{Command, HELP};
use walk::Walk;

/// Every term on the path is kept, so `run` stops sooner here than elsewhere.
const MAX_STEPS: u64 = 100_000;

#[derive(Args)]
#[command(after_help = format!("Example:\n  refocus step lambda -e '((λ x (x x)) ((λ y y) z))'\n\nAt the prompt:\n{HELP}"))]
pub struct Arguments {
    #[command(flatten)]
    calculus: CalculusArguments,
    #[command(flatten)]
    program: ProgramArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

impl Arguments {
    /// Each command has the limits, and Ctrl-C, to itself.
    fn fresh_limits(&self) -> Limits {
        INTERRUPT.store(false, Ordering::Relaxed);
        Limits { max_steps: self.limits.max_steps.unwrap_or(MAX_STEPS), ..self.limits.start() }
    }
}

fn halted(walk: &Walk, halt: Halt) -> Failure {
    Failure::halted(&walk.sources, halt)
}

fn say(text: &str) -> Result<bool, Failure> {
    console::say(printable(text))?;
    Ok(false)
}

/// Says whether the term may have changed.
fn obey(walk: &mut Walk, command: Command) -> Result<bool, Failure> {
    match command {
        Command::Take(number) => {
            let steps = walk.steps().map_err(|halt| halted(walk, halt))?;
            let step = usize::try_from(number).ok().and_then(|number| steps.get(number.checked_sub(1)?));
            let refusal = || {
                Diagnostic::new(format!("there is no step {number}: this term has {}", counted(steps.len(), "step")))
            };
            walk.take(step.ok_or_else(refusal)?);
        }
        Command::Back(count) => walk.back(count),
        Command::Run(count) => match walk.run(count) {
            Ok(None) => {}
            Ok(Some(breakpoint)) => _ = say(&format!("stopped at {breakpoint}"))?,
            Err(halt) => _ = halted(walk, halt).report(),
        },
        Command::New(text) => walk.start_from_text(text)?,
        Command::Break(text) => return say(&format!("`run` will stop at {}", walk.add_breakpoint(text)?)),
        Command::Breakpoints if walk.breakpoints.is_empty() => return say("no breakpoints"),
        Command::Breakpoints => {
            return say(&walk.breakpoints.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n"));
        }
        Command::Clear => {
            return say(&format!("{} removed", counted(std::mem::take(&mut walk.breakpoints).len(), "breakpoint")));
        }
        Command::Path => return view::path(walk).map(|()| false),
        Command::Help => return say(HELP),
        Command::Quit => return Ok(false),
    }
    Ok(true)
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let mut walk = Walk::new(arguments.calculus.load()?);
    let program = arguments.program.read(&mut walk.sources)?;
    walk.machine.limits = arguments.fresh_limits();
    walk.start(program)?;

    let unreadable = |error: ReadlineError| Diagnostic::new(format!("cannot read a command: {error}"));
    let is_input_spent = arguments.program.program.as_deref().is_some_and(|path| path.as_os_str() == "-");
    let behaviour =
        if is_input_spent && std::io::stdout().is_terminal() { Behavior::PreferTerm } else { Behavior::Stdio };
    let mut editor = DefaultEditor::with_config(Config::builder().auto_add_history(true).behavior(behaviour).build())
        .map_err(unreadable)?;
    if std::io::stdout().is_terminal() {
        console::say(console::faint(
            console::output_style(),
            "Enter takes the first step; `help` lists the commands.",
        ))?;
    }
    let mut outcome = Ok(true);
    loop {
        walk.machine.limits = arguments.fresh_limits();
        match outcome.and_then(|has_moved| if has_moved { view::position(&mut walk) } else { Ok(()) }) {
            // No one reads the output any more.
            Err(failure) if failure.status == Status::Success => return Err(failure),
            Err(failure) => _ = failure.report(),
            Ok(()) => {}
        }
        let line = match editor.readline("> ") {
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(ReadlineError::Interrupted) => {
                outcome = say("`quit` or Ctrl-D leaves");
                continue;
            }
            line => line.map_err(unreadable)?,
        };
        walk.machine.limits = arguments.fresh_limits();
        outcome = match Command::parse(&line) {
            Ok(Command::Quit) => return Ok(Status::Success),
            Ok(command) => obey(&mut walk, command),
            Err(message) => Err(Diagnostic::new(message).into()),
        };
    }
}
