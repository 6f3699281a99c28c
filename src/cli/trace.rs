//! `refocus trace`

use std::io::Write;

use clap::Args;
use serde_json::json;

use super::console::{self, NODES_IN_A_STEP};
use super::ending::{Ending, Outcome};
use super::failure::{Failure, Status};
use super::picture::{self, Output};
use super::session::{Session, SessionArguments};
use super::watch::WatchArguments;
use crate::calculus::Calculus;
use crate::engine::{Halt, Machine, Profile, Stepper};
use crate::notation::PrintOptions;
use crate::report::diagnostic::{Style, printable};
use crate::term::Term;

const MAX_STEPS: u64 = 10_000;
const ARROW: &str = "--> ";
const MARGIN: &str = "    ";

#[derive(Args)]
#[command(after_help = "Example:\n  refocus trace lambda -e '((λ y (y y)) (λ z z))'")]
pub struct Arguments {
    /// Write the steps as .html (a page to step through), .svg, .dot or .json, and print only the result
    #[arg(short, long, value_name = "FILE", value_parser = picture::output)]
    output: Option<Output>,
    /// Break lines to fit this many columns [default: the terminal's width]
    #[arg(long, value_name = "COLUMNS")]
    width: Option<usize>,
    /// Report the tries, successes and time of each rule and clause
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    watch: WatchArguments,
    #[command(flatten)]
    session: SessionArguments,
}

/// One term of a trace.
struct Entry {
    term: Term,
    /// The rule that led here.
    rule: Option<usize>,
    /// Where the next step's redex is.
    redex: Option<Vec<u32>>,
}

struct Printer<'a> {
    calculus: &'a Calculus,
    style: Style,
    text: String,
}

impl Printer<'_> {
    fn json(&mut self, machine: &mut Machine, entry: &Entry, step: u64) -> Result<(), Halt> {
        let term = self.calculus.text(machine, entry.term, &PrintOptions::default())?;
        let rule = entry.rule.map(|rule| self.calculus.rule_name(rule));
        self.text = json!({"step": step, "rule": rule, "term": term}).to_string();
        Ok(())
    }

    /// `seen` is the set of the definitions that have been printed.
    fn plain(&mut self, machine: &mut Machine, entry: &Entry, seen: &mut Term) -> Result<(), Halt> {
        let Printer { calculus, style, text } = self;
        let options = PrintOptions {
            width: style.width,
            indent: MARGIN.len(),
            budget: NODES_IN_A_STEP,
            ..PrintOptions::default()
        };
        text.clear();
        text.push_str(if entry.rule.is_some() { ARROW } else { MARGIN });
        for definition in calculus.newly_finished(machine, entry.term, seen)? {
            calculus.syntax.print(&machine.store, definition, &options, text);
            text.extend(["\n", MARGIN]);
        }
        let shown = calculus.show(machine, entry.term)?;
        let path = entry
            .redex
            .as_ref()
            .map(|path| calculus.shown_path(machine, entry.term, shown, path))
            .transpose()?
            .flatten();
        let mark = path.as_ref().map(|path| console::redex_mark(*style, path));
        calculus.syntax.print(
            &machine.store,
            shown,
            &PrintOptions { marks: mark.as_slice(), program: true, ..options },
            text,
        );
        if let Some(rule) = entry.rule {
            text.extend(["  ", &console::faint(*style, format_args!("[{}]", printable(calculus.rule_name(rule))))]);
        }
        Ok(())
    }
}

/// Prints each term, and gives the halt that ended the trace, if one did.
fn print_steps(
    session: &mut Session,
    stepper: &mut Stepper,
    arguments: &Arguments,
    out: &mut impl Write,
) -> Result<Option<Halt>, Failure> {
    let Session { calculus, machine, .. } = session;
    let terminal = console::output_style();
    let style = Style { width: arguments.width.or(terminal.width), ..terminal };
    let mut printer = Printer { calculus, style, text: String::new() };
    let mut rule = None;
    stepper.held = vec![Term::EMPTY_SET];
    loop {
        let next = stepper.next_rule(machine);
        let entry =
            Entry { term: stepper.term(machine), rule, redex: matches!(next, Ok(Some(_))).then(|| stepper.path()) };
        let printed = match arguments.session.json {
            true => printer.json(machine, &entry, stepper.steps),
            false => printer.plain(machine, &entry, &mut stepper.held[0]),
        };
        if printed.is_ok() {
            writeln!(out, "{}", printer.text)?;
        }
        if terminal.width.is_some() {
            out.flush()?;
        }
        let stepped = next.and_then(|next| {
            rule = next;
            printed?;
            machine.limits.check_time()?;
            stepper.check_steps(machine)?;
            stepper.step(machine)
        });
        if stepped.is_err() || rule.is_none() {
            return Ok(stepped.err());
        }
    }
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    if let Some(watch) = arguments.watch.wanted() {
        return watch.session(&arguments.session);
    }
    let mut session = arguments.session.open()?;
    let machine = &mut session.machine;
    machine.limits.max_steps = arguments.session.limits.max_steps.unwrap_or(MAX_STEPS);
    machine.profile = arguments.profile.then(|| Profile::new(machine.rules(), true));
    let mut stepper = Stepper::new(machine, session.calculus.reduction, session.start);
    let mut out = console::output();
    let halt = match &arguments.output {
        Some(output) => output.write_trace(&arguments.session, &mut session, &mut stepper)?,
        None => print_steps(&mut session, &mut stepper, arguments, &mut out)?,
    };
    out.flush()?;
    let term = stepper.term(&mut session.machine);
    let ending = Ending::new(&mut session, term, stepper.steps, halt)?;
    if arguments.session.json {
        writeln!(out, "{}", ending.json(&mut session)?)?;
    } else if let Outcome::Stuck(_) = ending.outcome {
        writeln!(out, "stuck")?;
    } else if let (Outcome::Value, Some(_)) = (&ending.outcome, &arguments.output) {
        let options =
            PrintOptions { width: console::output_style().width, budget: NODES_IN_A_STEP, ..PrintOptions::default() };
        writeln!(out, "{}", ending.text(&mut session, &options)?)?;
    }
    out.flush()?;
    ending.explain(&mut session, arguments.session.json)
}
