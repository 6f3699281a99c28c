//! `refocus verify`

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::{Value, json};

use super::arguments::{CalculusArguments, LimitArguments, add_file, add_text, count};
use super::console;
use super::failure::{Failure, Status};
use crate::calculus::Calculus;
use crate::engine::Machine;
use crate::notation;
use crate::report::diagnostic::{self, Severity, printable};
use crate::source::{Diagnostic, Sources, counted, files_in};
use crate::verify::{Options, Sequel, Verdict, verify};

#[derive(Args)]
#[command(after_help = "Examples:
  refocus verify cs251 -e '(+ {(* 2 3)} 1) => (+ 6 1) [multiplication] => 7'
  refocus verify core-racket --strict homework/")]
pub struct Arguments {
    #[command(flatten)]
    calculus: CalculusArguments,
    /// The evaluations: files, folders of them, or - for standard input
    #[arg(required_unless_present = "text", conflicts_with = "text")]
    files: Vec<PathBuf>,
    /// The evaluation itself
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// Each arrow must be exactly one step
    #[arg(long)]
    strict: bool,
    /// Print JSON, a line for each file
    #[arg(long)]
    json: bool,
    /// How many terms to search for each line
    #[arg(long, value_name = "N", value_parser = count, default_value = "200000", help_heading = "Limits")]
    max_states: u64,
    #[command(flatten)]
    limits: LimitArguments,
}

type Checked = Result<(Sources, Verdict), Failure>;

/// `None` stands for the text after `-e`. Each file has the limits to itself.
fn check(arguments: &Arguments, calculus: &Calculus, file: Option<&Path>) -> Checked {
    let mut sources = calculus.model().sources.clone();
    let span = match file {
        Some(path) => add_file(&mut sources, path)?,
        None => add_text(&mut sources, arguments.text.as_deref().unwrap_or_default())?,
    };
    let options = Options {
        notation: notation::find(calculus.model(), arguments.calculus.notation.as_deref())?,
        strict: arguments.strict,
        max_states: usize::try_from(arguments.max_states).unwrap_or(usize::MAX),
    };
    let mut machine = Machine::new(&calculus.rules);
    machine.limits = arguments.limits.start();
    match verify(calculus, &mut machine, &sources, span, &options) {
        Ok(verdict) => Ok((sources, verdict)),
        Err(error) => Err(Failure::unread(&sources, error)),
    }
}

/// What is wrong, or kept the check from ending.
fn fault(checked: &Checked) -> Option<(Option<usize>, &Diagnostic)> {
    let (sources, diagnostic) = match checked {
        Ok((sources, verdict)) => (sources, verdict.slip.as_ref()?),
        Err(failure) => (&failure.sources, failure.diagnostics.first()?),
    };
    Some((diagnostic.span.map(|span| sources.line_and_column(span).0), diagnostic))
}

fn status(checked: &Checked) -> Status {
    match checked {
        Ok((_, verdict)) if verdict.slip.is_none() => Status::Success,
        Ok(_) => Status::Negative,
        Err(failure) => failure.status,
    }
}

fn to_json(file: Option<&Path>, checked: &Checked) -> Value {
    let (line, message) = fault(checked).map(|(line, diagnostic)| (line, &diagnostic.message)).unzip();
    let mut object = json!({"correct": message.is_none(), "line": line, "message": message, "file": file.map(Path::to_string_lossy)});
    let (outcome, next) = match checked.as_ref().map(|(_, verdict)| &verdict.sequel) {
        Ok(Sequel::Value) => ("value", &[][..]),
        Ok(Sequel::Stuck(_)) => ("stuck", &[][..]),
        Ok(Sequel::Steps(steps)) => ("unfinished", &steps[..]),
        Err(failure) => (if failure.status == Status::Limit { "limit" } else { "error" }, &[][..]),
    };
    object["finished"] = (message.is_none() && next.is_empty()).into();
    object["outcome"] = outcome.into();
    object["next"] = next.iter().map(|(rule, term)| json!({"rule": rule, "term": term})).collect();
    object
}

fn summary(verdict: &Verdict) -> String {
    let arrows = counted(verdict.arrows, "arrow");
    match &verdict.sequel {
        Sequel::Value => format!("correct, and finished: {arrows} to a value"),
        Sequel::Stuck(_) => format!("correct, and finished: {arrows} to a stuck term"),
        Sequel::Steps(_) => format!("correct, but not finished after {arrows}"),
    }
}

fn in_one_line(file: &Path, checked: &Checked) -> String {
    let word = match status(checked) {
        Status::Limit => "undecided",
        Status::Mistake => "unreadable",
        _ => "wrong",
    };
    let text = match (fault(checked), checked) {
        (Some((Some(line), fault)), _) => format!("{word} at line {line}: {}", fault.message),
        (Some((None, fault)), _) => format!("{word}: {}", fault.message),
        (None, checked) => checked.as_ref().map(|(_, verdict)| summary(verdict)).unwrap_or_default(),
    };
    printable(&format!("{}: {text}", file.display())).replace('\n', " ")
}

fn in_full(sources: &Sources, verdict: &Verdict) -> String {
    let mut lines = vec![match &verdict.slip {
        Some(slip) => diagnostic::render(sources, slip, Severity::Note("wrong"), console::output_style()),
        None => summary(verdict),
    }];
    match (&verdict.sequel, verdict.slip.is_some()) {
        (Sequel::Value, true) => lines.push("the last right term is a value, so the evaluation ends there".to_owned()),
        (Sequel::Stuck(message), true) => {
            let reason = message.as_ref().map(|message| format!(": {}", printable(message))).unwrap_or_default();
            lines.push(format!("the last right term is stuck{reason}"));
        }
        (Sequel::Steps(steps), is_wrong) => {
            let tense = if is_wrong { "the step should have been" } else { "the next step is" };
            lines.push(format!("{tense}{}", if steps.len() > 1 { " one such as" } else { "" }));
            lines.extend(steps.iter().map(|(rule, term)| format!("=> {term}  [{}]", printable(rule))));
        }
        _ => {}
    }
    lines.join("\n")
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let calculus = arguments.calculus.load()?;
    let mut files = Vec::new();
    for path in &arguments.files {
        files.extend(if path.is_dir() { files_in(path)? } else { vec![path.clone()] });
    }
    if files == arguments.files && files.len() <= 1 {
        let file = files.first().map(PathBuf::as_path);
        let checked = check(arguments, &calculus, file);
        let (status, object) = (status(&checked), to_json(file, &checked));
        match (arguments.json, &checked) {
            (true, _) => console::say(object)?,
            (false, Ok((sources, verdict))) => console::say(in_full(sources, verdict))?,
            (false, Err(_)) => {}
        }
        return checked.map(|_| status);
    }
    let mut worst = None;
    for file in &files {
        let checked = check(arguments, &calculus, Some(file));
        console::say(if arguments.json {
            to_json(Some(file), &checked).to_string()
        } else {
            in_one_line(file, &checked)
        })?;
        worst = worst.max(Some(status(&checked)));
    }
    worst.ok_or_else(|| Diagnostic::new("there are no files in the folder").into())
}
