//! `refocus test`

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::arguments::rule_files;
use super::console;
use super::failure::{Failure, Status};
use super::suites::{RunArguments, load_suite, percent, positive};
use super::watch::WatchArguments;
use crate::atomic_file;
use crate::redex;
use crate::report::diagnostic::{Severity, Style, printable, render};
use crate::report::testing::{self as report, Totals};
use crate::source::{Diagnostic, Sources};
use crate::testing::{Options, Shard, SuiteReport, Verdict};

#[derive(Args)]
#[command(after_help = "Examples:\n  refocus test stlc\n  refocus test rules/ --min-coverage 100 --junit report.xml")]
pub struct Arguments {
    /// Rule files, folders of them, Redex models (.rkt), or names of bundled ones
    #[arg(required = true)]
    rules: Vec<PathBuf>,
    /// Run only what has this text in its name; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Rewrite the snapshots that are missing or differ
    #[arg(long)]
    update: bool,
    /// List how often each rule, clause and context production is used
    #[arg(long)]
    coverage: bool,
    /// Fail if a file's tests use less than this share of them
    #[arg(long, value_name = "PERCENT", value_parser = percent)]
    min_coverage: Option<f64>,
    /// Measure the coverage of what a file inherits too
    #[arg(long)]
    inherited: bool,
    /// How many terms to try for each property, in place of its own number
    #[arg(long, value_name = "N", value_parser = positive)]
    attempts: Option<usize>,
    /// Make only the Ith of N parts of each property's attempts
    #[arg(long, value_name = "I/N", value_parser = shard)]
    shard: Option<Shard>,
    /// Also write the results as JUnit XML; - is standard output
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    #[command(flatten)]
    watch: WatchArguments,
    #[command(flatten)]
    run: RunArguments,
}

fn shard(text: &str) -> Result<Shard, String> {
    let parts = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
    let shard =
        parts.filter(|&(index, count)| (1..=count).contains(&index)).map(|(index, count)| Shard { index, count });
    shard.ok_or_else(|| "expected a part and a number of parts, from 1/4 to 4/4".to_owned())
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if let Some(watch) = arguments.watch.wanted() {
        return watch.repeat(&arguments.rules, None);
    }
    let files = rule_files(&arguments.rules)?;
    let options = Options {
        filters: arguments.filter.clone(),
        update: arguments.update,
        coverage: arguments.coverage || arguments.min_coverage.is_some(),
        inherited: arguments.inherited,
        attempts: arguments.attempts,
        shard: arguments.shard.unwrap_or(Shard::WHOLE),
        ..arguments.run.start()?
    };
    let results: Vec<_> = files.par_iter().map(|file| run_file(file, &options)).collect();
    let (mut reports, mut unloaded) = (Vec::new(), Vec::new());
    for (file, result) in files.iter().zip(results) {
        match result {
            Ok(report) => reports.push(report),
            Err(failure) => {
                let errors = failure
                    .diagnostics
                    .iter()
                    .map(|each| render(&failure.sources, each, Severity::Error, Style::default()));
                unloaded.push((file.display().to_string(), errors.collect::<Vec<_>>().join("\n")));
                failure.report();
            }
        }
    }
    let (complaints, status) = judge(arguments, &options, &reports, unloaded.is_empty());
    // A reader that leaves early must not turn a failure into a success.
    let written = write(arguments, &reports, &unloaded).map_or_else(Failure::report, |()| Status::Success);
    complaints.iter().for_each(|complaint| console::diagnose(&Sources::default(), complaint, Severity::Error));
    Ok(if status == Status::Success { written } else { status })
}

fn run_file(file: &Path, options: &Options) -> Result<SuiteReport, Failure> {
    if redex::is_model(file) { Ok(redex::test(file, options)?) } else { Ok(load_suite(file, None)?.run(options)) }
}

fn write(arguments: &Arguments, reports: &[SuiteReport], unloaded: &[(String, String)]) -> Result<(), Failure> {
    if let Some(path) = &arguments.junit {
        let xml = report::junit(reports, unloaded);
        if path == Path::new("-") {
            return Ok(console::say(xml.trim_end())?);
        }
        atomic_file::write(path, |out| out.write_all(xml.as_bytes()))
            .map_err(|error| Diagnostic::new(format!("cannot write `{}`: {error}", path.display())))?;
    }
    let mut out = console::output();
    if arguments.run.json {
        let mut object = report::json(reports);
        object["seed"] = arguments.run.seed.into();
        object["unloaded"] = unloaded.iter().map(|(file, _)| file.as_str()).collect();
        writeln!(out, "{object}")?;
    } else {
        for each in reports.iter() {
            write!(out, "{}", report::text(each, arguments.coverage, console::output_style()))?;
        }
        if reports.len() > 1 {
            writeln!(out, "in all: {}", Totals::of(reports.iter().flat_map(|report| &report.cases)))?;
        }
    }
    Ok(out.flush()?)
}

/// What is wrong with the run as a whole, and its exit status.
fn judge(
    arguments: &Arguments,
    options: &Options,
    reports: &[SuiteReport],
    all_loaded: bool,
) -> (Vec<Diagnostic>, Status) {
    let cases = || reports.iter().flat_map(|report| &report.cases);
    let (totals, mut complaints) = (Totals::of(cases()), Vec::new());
    let cut_short = options.limits.check_time().err().filter(|_| totals.skipped > 0);
    let unsupported = cases().filter(|case| matches!(case.verdict, Verdict::Unsupported(_))).count();
    if unsupported > 0 {
        complaints.push(Diagnostic::new(format!("{unsupported} of the tests needed something that is not supported")));
    } else if totals.passed + totals.failed == 0 && all_loaded && cut_short.is_none() {
        complaints.push(match arguments.filter.is_empty() {
            true if arguments.rules.iter().all(|file| redex::is_model(file)) => Diagnostic::new("no test was run")
                .with_help(
                    "Redex's `test-…` forms and rackunit's checks count, in the `test` submodule if there is one",
                ),
            true => Diagnostic::new("no test was run").with_help("add a `test`, `property` or `snapshots` block"),
            false => Diagnostic::new("no test was run").with_help("no name holds the text after --filter"),
        });
    }
    for each in reports.iter().filter(|_| cut_short.is_none()) {
        if let (Some(coverage), Some(least)) = (&each.coverage, arguments.min_coverage)
            && coverage.percent() < least
        {
            let (file, percent) = (printable(each.name()), report::percentage(coverage.percent()));
            complaints.push(Diagnostic::new(format!("the coverage of `{file}` is {percent}, less than {least}%")));
        }
    }
    let is_false = cases().any(|case| matches!(&case.verdict, Verdict::Failed(failure) if failure.limit.is_none()));
    let status = match () {
        () if !all_loaded => Status::Mistake,
        () if is_false || !complaints.is_empty() => Status::Negative,
        () if totals.failed > 0 || cut_short.is_some() => Status::Limit,
        () => Status::Success,
    };
    complaints.extend(cut_short.map(|halt| *halt.diagnostic));
    (complaints, status)
}
