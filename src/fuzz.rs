//! What the targets in `fuzz/` do with their input. None may panic, whatever it is.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::time::{Duration, Instant};

use crate::calculus::Calculus;
use crate::compile::Compiled;
use crate::derive::{Deriver, query_for_program};
use crate::dsl::{self, Origin};
use crate::engine::{Halt, Limits, Machine, Stepper};
use crate::model::{JudgmentId, Model};
use crate::notation::{self, JudgmentSyntax, PrintOptions};
use crate::report::diagnostic::{Severity, Style, render};
use crate::report::{testing as test_report, typeset};
use crate::source::{Diagnostic, Sources, read_stream};
use crate::testing::{Options, Suite};
use crate::verify::{self, verify};
use crate::why::Explainer;
use crate::{calculus::ReadError, lint, redex};

const SEXPR_CALCULI: &[&str] = &["core-racket", "cs251", "threads", "control", "algebraic"];
const NOTATIONS: &[(&str, &str)] = &[("jam-lazy", "jam"), ("algebraic", "paper"), ("imp", "imp")];

fn limits() -> Limits {
    let deadline = Some(Instant::now() + Duration::from_millis(300));
    Limits { max_steps: 200, max_depth: 300, max_calls: 20_000, max_memory: 64 << 20, deadline, ..Limits::default() }
}

fn options() -> Options {
    Options { limits: limits(), max_states: 50, attempts: Some(8), ..Options::default() }
}

fn show(sources: &Sources, diagnostic: &Diagnostic) {
    render(sources, diagnostic, Severity::Error, Style::default());
}

fn show_unread(sources: &Sources, error: ReadError) {
    match error {
        ReadError::Rejected(diagnostic) => show(sources, &diagnostic),
        ReadError::Halted(halt) => show(sources, &halt.diagnostic),
    }
}

fn bundled(name: &'static str, notation: &'static str) -> Calculus {
    thread_local!(static LOADED: RefCell<HashMap<(&'static str, &'static str), Calculus>> = RefCell::default());
    let load = || {
        let model = dsl::load(Origin::Bundled(name.to_owned())).expect("a bundled file loads");
        Calculus::new(Compiled::new(model), None, Some(notation)).expect("it has this notation")
    };
    LOADED.with_borrow_mut(|loaded| loaded.entry((name, notation)).or_insert_with(load).clone())
}

/// The first byte makes a choice, and the rest is text.
fn split<T: Copy>(bytes: &[u8], choices: &[T]) -> Option<(T, String)> {
    let (&first, rest) = bytes.split_first()?;
    Some((choices[usize::from(first) % choices.len()], read_stream(rest, "input").ok()?))
}

fn load(text: String) -> Option<Model> {
    let error = match dsl::load(Origin::Text { name: "input".to_owned(), text }) {
        Ok(model) => return Some(model),
        Err(error) => error,
    };
    let warnings = error.partial.map(|model| lint::warnings_despite(*model, &error.diagnostics));
    error.diagnostics.iter().chain(warnings.iter().flatten()).for_each(|each| show(&error.sources, each));
    None
}

/// What is printed must read back as the same term.
fn read_and_run(calculus: &Calculus, text: String, reads_back: bool) -> Result<(), Halt> {
    let (mut sources, mut machine) = (calculus.model().sources.clone(), Machine::new(&calculus.rules));
    let (span, machine) = (sources.add_whole("input", text), &mut machine);
    machine.limits = limits();
    let Ok((start, written)) = calculus.read(machine, &sources, span).map_err(|error| show_unread(&sources, error))
    else {
        return Ok(());
    };
    let options = PrintOptions { width: Some(30), program: true, ..PrintOptions::default() };
    let printed = calculus.syntax.text(&machine.store, written.term, &options);
    let again = calculus.syntax.read(&mut machine.store, &printed, span).map(|parsed| parsed.term);
    assert!(!reads_back || again == Ok(written.term), "{printed}");
    let end = Stepper::new(machine, calculus.reduction, start).finish(machine)?;
    calculus.text(machine, end, &PrintOptions { budget: 2000, ..options })?;
    let stuck = calculus.stuck(machine, end)?;
    Explainer::new(machine, calculus.model(), &calculus.syntax).stuck(calculus.reduction, end, &stuck.path).map(drop)
}

pub fn rule_file(bytes: &[u8]) {
    let Some(model) = read_stream(bytes, "input").ok().and_then(load) else { return };
    lint::warnings(&model).iter().for_each(|warning| show(&model.sources, warning));
    if let Ok(syntax) = JudgmentSyntax::new(&model, None) {
        let sections = typeset::sections(&model, &syntax);
        typeset::html("", &sections);
        typeset::latex("", &sections, &typeset::LatexOptions { width: 40, fragment: false });
    }
}

pub fn sexpr(bytes: &[u8]) {
    if let Some((name, text)) = split(bytes, SEXPR_CALCULI) {
        let _ = read_and_run(&bundled(name, notation::SEXPR), text, true);
    }
}

pub fn notation(bytes: &[u8]) {
    if let Some(((name, notation), text)) = split(bytes, NOTATIONS) {
        let _ = read_and_run(&bundled(name, notation), text, true);
    }
}

pub fn evaluation(bytes: &[u8]) {
    let choices = [&[("core-racket", notation::SEXPR), ("cs251", notation::SEXPR)], NOTATIONS].concat();
    let Some(((name, notation), text)) = split(bytes, &choices) else { return };
    let calculus = bundled(name, notation);
    let (mut sources, mut machine) = (calculus.model().sources.clone(), Machine::new(&calculus.rules));
    let (span, notation) = (sources.add_whole("input", text), notation::find(calculus.model(), Some(notation)));
    let options = verify::Options { notation: notation.ok().flatten(), strict: bytes[0] > 127, max_states: 50 };
    machine.limits = limits();
    match verify(&calculus, &mut machine, &sources, span, &options) {
        Ok(verdict) => verdict.slip.iter().for_each(|slip| show(&sources, slip)),
        Err(error) => show_unread(&sources, error),
    }
}

pub fn redex_model(bytes: &[u8]) {
    // With `require`, the input could name any file.
    let text = read_stream(bytes, "input").ok().filter(|text| !text.contains("require"));
    match text.map(|text| redex::test_text(Path::new("input.rkt"), &format!("#lang racket\n{text}"), &options())) {
        Some(Ok(report)) => drop(test_report::text(&report, false, Style::default())),
        Some(Err(refused)) => show(&refused.sources, &refused.halt.diagnostic),
        None => {}
    }
}

/// The first line is a program, and the rest a rule file, whose tests are run too.
pub fn load_and_run(bytes: &[u8]) {
    let Ok(text) = read_stream(bytes, "input") else { return };
    let Some((program, model)) = text.split_once('\n').and_then(|(first, rest)| Some((first, load(rest.to_owned())?)))
    else {
        return;
    };
    let Ok(suite) = Suite::new(model.clone(), None, None) else { return };
    test_report::text(&suite.run(&options()), false, Style::default());
    if let Some(calculus) = suite.calculi.last() {
        let _ = read_and_run(calculus, program.to_owned(), false);
    }
    if !model.judgments.is_empty() {
        let _ = derive(model, &suite, program);
    }
}

fn derive(model: Model, suite: &Suite, program: &str) -> Result<(), Halt> {
    let judgments: Vec<_> = (0..model.judgments.len() as u32).map(JudgmentId).collect();
    let mut deriver = Deriver::new(model, limits(), true)?;
    let subject =
        suite.syntax.read_term(&mut deriver.machine.store, program, Default::default()).map(|parsed| parsed.term);
    let Some(query) = query_for_program(&mut deriver.machine, &judgments, &Vec::from_iter(subject)) else {
        return Ok(());
    };
    if let Some(outputs) = deriver.answers(query.judgment, &query.inputs)?.first() {
        return deriver.derivations(query.judgment, &query.inputs, outputs, 3).map(drop);
    }
    let rules = deriver.machine.rules().clone();
    let stages =
        Explainer::new(&mut deriver.machine, &rules.model, &suite.syntax).partial(query.judgment, &query.inputs)?;
    deriver.partial(stages).map(drop)
}

#[test]
fn inputs_that_once_failed_no_longer_do() {
    type Target = fn(&[u8]);
    let targets: [(&str, Target); 6] = [
        ("rule_file", rule_file),
        ("sexpr", sexpr),
        ("notation", notation),
        ("evaluation", evaluation),
        ("redex_model", redex_model),
        ("load_and_run", load_and_run),
    ];
    for path in crate::source::files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fuzzed")).unwrap() {
        let name = path.file_name().unwrap().to_str().unwrap();
        let (_, target) = targets.iter().find(|(target, _)| name.starts_with(target)).unwrap();
        println!("{name}");
        target(&std::fs::read(&path).unwrap());
    }
}
