//! What the stepper shows.

use super::halted;
use super::walk::Walk;
use crate::cli::console::{self, NODES_IN_A_GLIMPSE};
use crate::cli::failure::Failure;
use crate::engine::{Halt, Successor};
use crate::notation::{PathMark, PrintOptions};
use crate::report::diagnostic::printable;
use crate::term::Term;

const MARGIN: &str = "    ";
const NODES_IN_THE_TERM: usize = 2000;
const MOST_LISTED: usize = 99;

fn options(budget: usize) -> PrintOptions<'static> {
    PrintOptions { width: console::output_style().width, indent: MARGIN.len(), budget, ..PrintOptions::default() }
}

fn rule(walk: &Walk, rule: usize) -> String {
    format!("[{}]", printable(walk.calculus.rule_name(rule)))
}

/// The definitions that the last step finished, and then the term, with its redexes marked, and numbered if there are several.
fn term_lines(walk: &mut Walk, steps: &[Successor]) -> Result<Vec<String>, Halt> {
    let (term, options) = (walk.term(), options(NODES_IN_THE_TERM));
    let Walk { calculus, machine, terms, .. } = walk;
    let mut seen = Term::EMPTY_SET;
    if let [.., before, _] = terms[..] {
        calculus.newly_finished(machine, before, &mut seen)?;
    }
    let finished = calculus.newly_finished(machine, term, &mut seen)?;
    let mut lines: Vec<String> =
        finished.iter().map(|&each| calculus.syntax.text(&machine.store, each, &options)).collect();
    let shown = calculus.show(machine, term)?;
    let mut places: Vec<(Vec<u32>, String)> = Vec::new();
    for (number, step) in (1..).zip(steps).take(MOST_LISTED) {
        let Some(path) = calculus.shown_path(machine, term, shown, &step.path)? else { continue };
        match places.iter_mut().find(|place| place.0 == path) {
            Some((_, open)) => open.insert_str(open.len() - ": ".len(), &format!(",{number}")),
            None => places.push((path, format!("{{{number}: "))),
        }
    }
    let marks: Vec<PathMark> = match &places[..] {
        [(only, _)] => vec![console::redex_mark(console::output_style(), only)],
        several => several.iter().map(|(path, open)| PathMark { path, open, close: "}" }).collect(),
    };
    lines.push(calculus.syntax.text(&machine.store, shown, &PrintOptions { marks: &marks, program: true, ..options }));
    Ok(lines.into_iter().map(|line| format!("{MARGIN}{line}")).collect())
}

/// The redex and what replaces it; or, if the step changes more than that, the whole result.
fn step_text(walk: &mut Walk, step: &Successor) -> Result<String, Halt> {
    let (term, Walk { calculus, machine, .. }) = (walk.term(), walk);
    let redex = machine.store.at(term, &step.path).unwrap_or(term);
    let redex = calculus.brief(machine, redex)?;
    let part = machine.store.at(step.term, &step.path);
    Ok(match part.filter(|&part| machine.store.replace_at(term, &step.path, part) == Some(step.term)) {
        Some(part) => format!("{redex} ~> {}", calculus.brief(machine, part)?),
        None => {
            let options = PrintOptions { width: None, ..options(NODES_IN_A_GLIMPSE / 10) };
            format!("{redex}, giving {}", calculus.text(machine, step.term, &options)?)
        }
    })
}

fn step_lines(walk: &mut Walk, steps: &[Successor]) -> Result<Vec<String>, Halt> {
    let term = walk.term();
    if !steps.is_empty() {
        let line = |(number, step): (usize, &Successor)| {
            Ok(format!("{number:3} {} {}", rule(walk, step.rule), step_text(walk, step)?))
        };
        let rest = (steps.len() > MOST_LISTED).then(|| Ok(format!("  … and so on, up to {}", steps.len())));
        return (1..).zip(steps).take(MOST_LISTED).map(line).chain(rest).collect();
    }
    if walk.calculus.is_value(&mut walk.machine, term)? {
        return Ok(vec!["a value".to_owned()]);
    }
    let stuck = walk.calculus.stuck(&mut walk.machine, term)?;
    let message = stuck.message.map(|message| format!(": {}", printable(&message))).unwrap_or_default();
    Ok(vec![format!("stuck at {}{message}", walk.calculus.brief(&mut walk.machine, stuck.subterm)?)])
}

fn position_text(walk: &mut Walk) -> Result<String, Halt> {
    let last = walk.rules.last().map(|&last| format!(", by {}", rule(walk, last))).unwrap_or_default();
    let heading = console::faint(console::output_style(), format_args!("step {}{last}", walk.rules.len()));
    let steps = walk.steps()?;
    Ok([vec![heading], term_lines(walk, &steps)?, step_lines(walk, &steps)?].concat().join("\n"))
}

pub fn position(walk: &mut Walk) -> Result<(), Failure> {
    Ok(console::say(position_text(walk).map_err(|halt| halted(walk, halt))?)?)
}

pub fn path(walk: &mut Walk) -> Result<(), Failure> {
    for index in 0..walk.terms.len() {
        let text = walk
            .machine
            .limits
            .check_time()
            .and_then(|()| walk.calculus.text(&mut walk.machine, walk.terms[index], &options(NODES_IN_A_GLIMPSE)));
        let text = text.map_err(|halt| halted(walk, halt))?;
        console::say(match index.checked_sub(1) {
            None => format!("{MARGIN}{text}"),
            Some(step) => {
                format!("--> {text}  {}", console::faint(console::output_style(), rule(walk, walk.rules[step])))
            }
        })?;
    }
    Ok(())
}
