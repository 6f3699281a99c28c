//! What can be typed at the stepper's prompt.

use crate::cli::arguments::count;
use crate::source::nearest;

pub const HELP: &str = "\
Enter, N       take the first step, or step N
back [N]       undo one step, or N
run [N]        take the first step each time: to the end or a breakpoint, or N times
break RULE     have `run` stop before a step by this rule
break PATTERN  have `run` stop at a term or redex that matches; conditions may follow `where`
break          list the breakpoints
clear          remove them
path           show the terms so far
restart        go back to the first term
new PROGRAM    start from another program
help, quit
A command may be shortened, as to `b` for `back`. `step` and `continue` work as in a debugger.";

/// Where a prefix fits several, the first is meant.
const NAMES: [&str; 13] =
    ["back", "run", "step", "continue", "break", "clear", "path", "restart", "new", "help", "?", "quit", "exit"];

pub enum Command<'a> {
    /// Counted from 1.
    Take(u64),
    Back(u64),
    Run(Option<u64>),
    Break(&'a str),
    Breakpoints,
    Clear,
    Path,
    New(&'a str),
    Help,
    Quit,
}

impl Command<'_> {
    pub fn parse(line: &str) -> Result<Command<'_>, String> {
        let line = line.trim();
        if line.is_empty() || line.starts_with(|first: char| first.is_ascii_digit()) {
            return if line.is_empty() { Ok(Command::Take(1)) } else { count(line).map(Command::Take) };
        }
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let number = || (!rest.is_empty()).then(|| count(rest)).transpose();
        let Some(name) = NAMES.into_iter().find(|name| name.starts_with(word)) else {
            let hint = match nearest(word, NAMES) {
                _ if !word.chars().all(char::is_alphabetic) => {
                    "to start from a program, put `new` before it".to_owned()
                }
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "`help` lists them".to_owned(),
            };
            return Err(format!("there is no command `{word}`; {hint}"));
        };
        Ok(match (name, rest) {
            ("back", _) => Command::Back(number()?.unwrap_or(1)),
            ("step", _) => Command::Take(number()?.unwrap_or(1)),
            ("run" | "continue", _) => Command::Run(number()?),
            ("break", "") => Command::Breakpoints,
            ("break", _) => Command::Break(rest),
            ("new", "") => return Err("a program must follow `new`".to_owned()),
            ("new", _) => Command::New(rest),
            ("clear", "") => Command::Clear,
            ("path", "") => Command::Path,
            ("restart", "") => Command::Back(u64::MAX),
            ("help" | "?", _) => Command::Help,
            ("quit" | "exit", _) => Command::Quit,
            _ => return Err(format!("nothing may follow `{name}`")),
        })
    }
}
