//! `refocus check`

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::arguments::{count, duration, rule_files, timed_limits};
use super::console;
use super::failure::{Failure, Status};
use super::watch::WatchArguments;
use crate::compile::Compiled;
use crate::dsl::{self, LoadError, Origin};
use crate::engine::Machine;
use crate::lint;
use crate::model::Model;
use crate::notation::Syntax;
use crate::redex::{self, Refused};
use crate::report::diagnostic::{self, Severity, printable};
use crate::source::{Diagnostic, Sources, counted};

#[derive(Args)]
#[command(after_help = "Examples:\n  refocus check stlc\n  refocus check lambda --overlaps")]
pub struct Arguments {
    /// Rule files, folders of them, or names of bundled ones
    #[arg(required = true)]
    rules: Vec<PathBuf>,
    /// Also look for terms that two rules both fit
    #[arg(long)]
    overlaps: bool,
    /// For the terms that --overlaps tries
    #[arg(long, value_name = "N", value_parser = count, default_value = "0")]
    seed: u64,
    /// Stop looking for overlaps after this long: seconds, or a time such as 500ms or 2m
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    watch: WatchArguments,
}

const OVERLAP: Severity = Severity::Note("overlap");

fn overlaps(model: Model, arguments: &Arguments) -> Result<Vec<Diagnostic>, Failure> {
    let rules = Compiled::new(model);
    let (model, mut machine) = (&rules.model, Machine::new(&rules));
    machine.limits = timed_limits(arguments.timeout);
    lint::overlaps(&mut machine, model, &Syntax::new(model, None)?, arguments.seed)
        .map_err(|halt| Failure::halted(&model.sources, halt))
}

/// In the order of the text, but for the overlaps, which come last.
fn findings(rules: &Path, arguments: &Arguments) -> Result<(Sources, Vec<(Severity, Diagnostic)>), Failure> {
    let tagged = |severity, all: Vec<Diagnostic>| all.into_iter().map(move |each| (severity, each));
    let is_redex = redex::is_model(rules);
    let loaded = match is_redex {
        true => redex::load(rules).map_err(|Refused { sources, halt }| LoadError {
            sources,
            diagnostics: vec![*halt.diagnostic],
            partial: None,
        }),
        false => Origin::find(rules).map_err(LoadError::from).and_then(dsl::load),
    };
    match loaded {
        Ok(model) => {
            // What a Redex model uses, and what its terms may be, is up to the Racket around it.
            let warnings = if is_redex { Vec::new() } else { lint::warnings(&model) };
            let sources = model.sources.clone();
            let overlaps = if arguments.overlaps { overlaps(model, arguments)? } else { Vec::new() };
            Ok((sources, tagged(Severity::Warning, warnings).chain(tagged(OVERLAP, overlaps)).collect()))
        }
        Err(LoadError { sources, diagnostics, partial }) => {
            let warnings = partial.map(|model| lint::warnings_despite(*model, &diagnostics)).unwrap_or_default();
            let mut all: Vec<_> =
                tagged(Severity::Error, diagnostics).chain(tagged(Severity::Warning, warnings)).collect();
            all.sort_by_key(|(_, finding)| finding.span);
            Ok((sources, all))
        }
    }
}

fn check(rules: &Path, arguments: &Arguments, out: &mut impl Write) -> Result<Status, Failure> {
    let (sources, findings) = findings(rules, arguments)?;
    let count = |wanted| findings.iter().filter(|(severity, _)| *severity == wanted).count();
    let (name, errors, warnings) = (rules.display().to_string(), count(Severity::Error), count(Severity::Warning));
    if arguments.json {
        let findings: Vec<_> =
            findings.iter().map(|(severity, each)| diagnostic::json(&sources, each, *severity)).collect();
        let mut object = json!({"file": name, "errors": errors, "warnings": warnings, "findings": findings});
        if arguments.overlaps {
            (object["overlaps"], object["seed"]) = (count(OVERLAP).into(), arguments.seed.into());
        }
        writeln!(out, "{object}")?;
    } else {
        for (severity, finding) in &findings {
            writeln!(out, "{}\n", diagnostic::render(&sources, finding, *severity, console::output_style()))?;
        }
        write!(out, "{}: {}, {}", printable(&name), counted(errors, "error"), counted(warnings, "warning"))?;
        if arguments.overlaps && errors == 0 {
            write!(out, ", {} found with seed {}", counted(count(OVERLAP), "overlap"), arguments.seed)?;
        }
        writeln!(out)?;
    }
    out.flush()?;
    Ok(match (errors, findings.len()) {
        (0, 0) => Status::Success,
        (0, _) => Status::Negative,
        _ => Status::Mistake,
    })
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if let Some(watch) = arguments.watch.wanted() {
        return watch.repeat(&arguments.rules, None);
    }
    let mut out = console::output();
    rule_files(&arguments.rules)?
        .iter()
        .try_fold(Status::Success, |worst, rules| Ok(worst.max(check(rules, arguments, &mut out)?)))
}
