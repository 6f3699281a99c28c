//! The command line: arguments, files and exit statuses. No other module prints.

mod arguments;
mod check;
mod completions;
mod console;
mod derive;
mod diff;
mod ending;
mod equiv;
mod explore;
mod failure;
mod list;
mod mutate;
mod new;
mod picture;
mod render;
mod run;
mod session;
mod step;
mod suites;
mod test;
mod trace;
mod verify;
mod watch;
mod why;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Failure, Status};

/// Deep calls grow the stack on demand, but slow down where they keep crossing from one segment to the next.
const STACK_BYTES: usize = 256 << 20;

/// Runs operational semantics. A calculus is a rule file: grammar, binding, contexts, reductions and judgments.
#[derive(Parser)]
#[command(name = "refocus", version, max_term_width = 120, after_help = EXIT_STATUSES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUSES: &str = "Exit status: 0 a value, or a check that holds; 1 stuck, or a check that fails; \
2 bad usage, a bad rule file or a rejected program; 3 a limit was reached.";

#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Reduce a program to the end
    Run(run::Arguments),
    /// Show each step of a program, with its redex and its rule
    Trace(trace::Arguments),
    /// Show a judgment's derivation, or how far it gets
    Derive(derive::Arguments),
    /// Check an evaluation that was written by hand
    Verify(verify::Arguments),
    /// Follow every path from a program, and say what its graph is like
    Explore(explore::Arguments),
    /// Step through a program by hand: choose a step, go back, or run to a breakpoint
    Step(step::Arguments),
    /// Look for a proof that two terms are equal, using the laws anywhere and in both directions
    Equiv(equiv::EquivArguments),
    /// Look for the smallest term that the laws prove equal to a term
    Simplify(equiv::SimplifyArguments),
    /// Run the tests, properties and snapshots of rule files
    Test(test::Arguments),
    /// Look for a program that two rule files treat differently
    Diff(diff::Arguments),
    /// Find small changes to the rules that no test notices
    Mutate(mutate::Arguments),
    /// Find the mistakes in rule files
    Check(check::Arguments),
    /// Explain a stuck term, an undefined call or a judgment that fails
    Why(why::Arguments),
    /// Typeset a calculus, as LaTeX or as an HTML page
    Render(render::Arguments),
    /// Start a rule file
    New(new::Arguments),
    /// List the bundled calculi
    List(list::Arguments),
    /// Print a script that completes commands and options in a shell
    Completions(completions::Arguments),
}

impl Command {
    fn execute(&self) -> Result<Status, Failure> {
        match self {
            Command::Run(arguments) => run::execute(arguments),
            Command::Trace(arguments) => trace::execute(arguments),
            Command::Derive(arguments) => derive::execute(arguments),
            Command::Verify(arguments) => verify::execute(arguments),
            Command::Render(arguments) => render::execute(arguments),
            Command::Explore(arguments) => explore::execute(arguments),
            Command::Step(arguments) => step::execute(arguments),
            Command::Equiv(arguments) => equiv::equiv(arguments),
            Command::Simplify(arguments) => equiv::simplify(arguments),
            Command::Test(arguments) => test::execute(arguments),
            Command::Diff(arguments) => diff::execute(arguments),
            Command::Mutate(arguments) => mutate::execute(arguments),
            Command::Check(arguments) => check::execute(arguments),
            Command::Why(arguments) => why::execute(arguments),
            Command::New(arguments) => new::execute(arguments),
            Command::Completions(arguments) => completions::execute(arguments),
            Command::List(arguments) => list::execute(arguments),
        }
    }
}

/// What the `refocus` binary does.
#[doc(hidden)]
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let execute = || command.execute().unwrap_or_else(Failure::report);
    // Not a thread with a large stack: starting one, and its allocator's arena, would add a quarter to a short run.
    let has_room = std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(2 * STACK_BYTES).is_ok();
    let status = if has_room { crate::stack::with_room(STACK_BYTES, execute) } else { execute() };
    ExitCode::from(status as u8)
}
