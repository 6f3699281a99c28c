//! The arguments that several commands share.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use clap::Args;

use super::failure::{Failure, Status};
use crate::calculus::Calculus;
use crate::compile::Compiled;
use crate::dsl::{self, Origin};
use crate::engine::Limits;
use crate::model::Model;
use crate::redex;
use crate::source::{Diagnostic, Sources, Span, files_in, read_stream, read_text};

/// The rule set that an argument names.
pub fn load_model(rules: &Path) -> Result<Model, Failure> {
    if redex::is_model(rules) {
        return Ok(redex::load(rules)?);
    }
    Ok(dsl::load(Origin::find(rules)?)?)
}

/// For the commands that work on a rule file's own text or tests.
pub fn refuse_redex_model(rules: &Path, command: &str) -> Result<(), Diagnostic> {
    if !redex::is_model(rules) {
        return Ok(());
    }
    Err(Diagnostic::new(format!("`{command}` takes a rule file, and `{}` is Racket", rules.display())))
}

/// Each folder gives way to the rule files in it.
pub fn rule_files(arguments: &[PathBuf]) -> Result<Vec<PathBuf>, Diagnostic> {
    let mut files = Vec::new();
    for argument in arguments {
        let mut found = vec![argument.clone()];
        if argument.is_dir() {
            found = files_in(argument)?;
            found.retain(|file| file.extension().is_some_and(|extension| extension == "rules"));
        }
        if found.is_empty() {
            return Err(Diagnostic::new(format!("there are no `.rules` files in `{}`", argument.display())));
        }
        found.retain(|file| !files.contains(file));
        files.extend(found);
    }
    Ok(files)
}

#[derive(Args)]
pub struct CalculusArguments {
    /// A rule file, a Redex model (.rkt), or the name of a bundled one (see `refocus list`)
    pub rules: PathBuf,
    /// Which of the file's reductions to use [default: its last]
    #[arg(long, value_name = "NAME")]
    pub reduction: Option<String>,
    /// Which of the file's notations to read and print; `sexpr` is always there
    #[arg(long, value_name = "NAME")]
    pub notation: Option<String>,
}

impl CalculusArguments {
    pub fn load(&self) -> Result<Calculus, Failure> {
        self.compile(load_model(&self.rules)?)
    }

    pub fn compile(&self, model: Model) -> Result<Calculus, Failure> {
        Ok(Calculus::new(Compiled::new(model), self.reduction.as_deref(), self.notation.as_deref())?)
    }
}

#[derive(Args)]
pub struct ProgramArguments {
    /// The program's file, or - for standard input
    #[arg(required_unless_present = "text", conflicts_with = "text")]
    pub program: Option<PathBuf>,
    /// The program itself
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    pub text: Option<String>,
}

impl ProgramArguments {
    /// Adds the program's text to `sources`.
    pub fn read(&self, sources: &mut Sources) -> Result<Span, Diagnostic> {
        match &self.program {
            Some(path) => add_file(sources, path),
            None => add_text(sources, self.text.as_deref().unwrap_or_default()),
        }
    }
}

/// Adds the text after `-e`.
pub fn add_text(sources: &mut Sources, text: &str) -> Result<Span, Diagnostic> {
    Ok(sources.add_whole("<-e>", read_stream(text.as_bytes(), "<-e>")?))
}

/// Adds a file's text, or for `-` that of standard input.
pub fn add_file(sources: &mut Sources, path: &Path) -> Result<Span, Diagnostic> {
    if path == Path::new("-") {
        return Ok(sources.add_whole("<stdin>", read_stream(std::io::stdin(), "<stdin>")?));
    }
    sources.depend_on(path);
    Ok(sources.add_whole(&path.display().to_string(), read_text(path)?))
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArguments {
    /// The most steps along one path [default: 10000000; 10000 for trace]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_steps: Option<u64>,
    /// How deep calls and premises may nest [default: 2000000]
    #[arg(long, value_name = "N", value_parser = count)]
    max_depth: Option<u64>,
    /// The most calls, premises and ways to match within one step [default: 200000000]
    #[arg(long, value_name = "N", value_parser = count)]
    max_calls: Option<u64>,
    /// The most memory, such as 500MiB [default: 4GiB]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<u64>,
    /// Stop after this long: seconds, or a time such as 500ms or 2m
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
}

#[derive(Args)]
pub struct ThreadArguments {
    /// How many threads to use; the output does not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl ThreadArguments {
    /// Starts rayon's threads, and says how many there are.
    pub fn start(&self) -> Result<usize, Diagnostic> {
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into()).stack_size(32 << 20);
        threads.build_global().map_err(|error| Diagnostic::new(format!("cannot start the threads: {error}")))?;
        Ok(rayon::current_num_threads())
    }
}

/// Set by the first Ctrl-C; the second ends the process. Until this is first used, so does the first.
pub static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    use signal_hook::{consts::SIGINT, flag};
    let interrupt = Arc::<AtomicBool>::default();
    // Without a handler Ctrl-C still ends the process, only with no report.
    let _ = flag::register_conditional_shutdown(SIGINT, Status::Limit as i32, interrupt.clone())
        .and_then(|_| flag::register(SIGINT, interrupt.clone()));
    interrupt
});

/// The usual limits, with a clock that starts now and with Ctrl-C caught.
pub fn timed_limits(timeout: Option<Duration>) -> Limits {
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    Limits { deadline, interrupt: INTERRUPT.clone(), ..Limits::default() }
}

impl LimitArguments {
    /// Starts the clock, and catches Ctrl-C: call it once standard input has been read.
    pub fn start(&self) -> Limits {
        let usual = Limits::default();
        let clamp = |number: u64| usize::try_from(number).unwrap_or(usize::MAX);
        Limits {
            max_steps: self.max_steps.unwrap_or(usual.max_steps),
            max_depth: self.max_depth.map_or(usual.max_depth, clamp),
            max_calls: self.max_calls.unwrap_or(usual.max_calls),
            max_memory: self.max_memory.map_or(usual.max_memory, clamp),
            ..timed_limits(self.timeout)
        }
    }
}

/// A whole number, whose digits may be grouped with `_` or `,`.
pub fn count(text: &str) -> Result<u64, String> {
    text.replace(['_', ','], "").parse().map_err(|_| "expected a whole number".to_owned())
}

/// A number that is not negative, and its unit in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    Some((number.trim().parse().ok().filter(|&number| number >= 0.0)?, unit.to_lowercase()))
}

fn size(text: &str) -> Result<u64, String> {
    let bytes = quantity(text).and_then(|(number, unit)| {
        let power = ["", "k", "m", "g", "t"]
            .iter()
            .position(|&each| each == unit.trim_end_matches('b').trim_end_matches('i'))?;
        Some((number * 1024f64.powi(power as i32)) as u64)
    });
    bytes.ok_or_else(|| "expected a size such as 500MiB or 2GiB".to_owned())
}

pub fn duration(text: &str) -> Result<Duration, String> {
    let time = quantity(text).and_then(|(number, unit)| {
        let units = [("ms", 1e-3), ("", 1.0), ("s", 1.0), ("m", 60.0), ("min", 60.0), ("h", 3600.0)];
        Duration::try_from_secs_f64(number * units.iter().find(|each| each.0 == unit)?.1).ok()
    });
    time.ok_or_else(|| "expected seconds, or a time such as 500ms or 2m".to_owned())
}
