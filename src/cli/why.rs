//! `refocus why`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::arguments::{CalculusArguments, LimitArguments, ProgramArguments, count, load_model};
use super::console;
use super::ending::steps_text;
use super::failure::{Failure, Status};
use super::session::Session;
use crate::calculus::{agrees, data};
use crate::compile::Compiled;
use crate::dsl;
use crate::engine::{Halt, Machine, Stepper};
use crate::model::{Assertion, AssertionKind, TestTerm};
use crate::notation::Syntax;
use crate::report::diagnostic::printable;
use crate::report::misses;
use crate::source::{Diagnostic, Sources, unknown};
use crate::term::Term;
use crate::why::{Answer, Explainer, Goal, Miss};

#[derive(Args)]
#[command(after_help = "Examples:
  refocus why stlc -e '(+ 1 (λ y int y))'
  refocus why stlc -e '(if0 0 1 2)' --rule nonzero
  refocus why stlc --call 'types({}, (1 2), _)'")]
pub struct Arguments {
    #[command(flatten)]
    calculus: CalculusArguments,
    /// The program's file, or - for standard input
    #[arg(required_unless_present_any = ["text", "call"], conflicts_with_all = ["text", "call"])]
    program: Option<PathBuf>,
    /// The program itself
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true, conflicts_with = "call")]
    text: Option<String>,
    /// A call of a function or a judgment, written as in a test, in the place of a program
    #[arg(long, value_name = "CALL")]
    call: Option<String>,
    /// Ask about this rule alone
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// Ask about the term after this many steps [default: the stuck term, if there is one; otherwise 0]
    #[arg(long, value_name = "N", value_parser = count, requires = "rule", conflicts_with = "call")]
    step: Option<u64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArguments,
}

struct Explanation {
    /// Whether there is nothing to explain.
    holds: bool,
    summary: String,
    misses: Vec<Miss>,
    /// Further keys for JSON.
    facts: Value,
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let (sources, Explanation { holds, summary, misses, mut facts }) = match &arguments.call {
        Some(call) => explain_call(arguments, call)?,
        None => explain_program(arguments)?,
    };
    if arguments.json {
        facts["holds"] = holds.into();
        facts["summary"] = summary.into();
        facts["misses"] = misses.iter().map(|miss| misses::json(&sources, miss)).collect();
        console::say(facts)?;
    } else {
        let misses = misses.iter().map(|miss| misses::in_full(&sources, miss, console::output_style()));
        console::say([printable(&summary)].into_iter().chain(misses).collect::<Vec<_>>().join("\n\n"))?;
    }
    Ok(if holds { Status::Success } else { Status::Negative })
}

fn rule_index<'a>(wanted: &str, names: impl Iterator<Item = &'a str> + Clone) -> Result<usize, Diagnostic> {
    let wanted = wanted.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(wanted);
    names.clone().position(|name| name == wanted).ok_or_else(|| unknown("rule", wanted, names))
}

/// The term after `steps` steps, or at the end if that comes first.
fn advance(session: &mut Session, steps: Option<u64>) -> Result<(Term, u64), Failure> {
    let start = session.start;
    session.with(|calculus, machine| {
        let mut stepper = Stepper::new(machine, calculus.reduction, start);
        let Some(steps) = steps else { return Ok((stepper.finish(machine)?, stepper.steps)) };
        while stepper.steps < steps && stepper.next_rule(machine)?.is_some() {
            stepper.check_steps(machine)?;
            stepper.step(machine)?;
        }
        Ok((stepper.term(machine), stepper.steps))
    })
}

fn explain_program(arguments: &Arguments) -> Result<(Sources, Explanation), Failure> {
    let program = ProgramArguments { program: arguments.program.clone(), text: arguments.text.clone() };
    let mut session = Session::open(arguments.calculus.load()?, &program, &arguments.limits)?;
    let names = session.calculus.compiled().rules.iter().map(|rule| rule.name.as_str());
    let rule = arguments.rule.as_deref().map(|name| rule_index(name, names)).transpose()?;
    let start = session.start;
    let (mut term, mut steps) = advance(&mut session, arguments.step)?;
    let explanation = session.with(|calculus, machine| {
        let is_value = calculus.is_value(machine, term)?;
        if is_value && rule.is_some() && arguments.step.is_none() {
            (term, steps) = (start, 0);
        }
        let (stuck, after) = (calculus.stuck(machine, term)?, steps_text(steps));
        let (whole, part) = (calculus.brief(machine, term)?, calculus.brief(machine, stuck.subterm)?);
        let facts = json!({"term": whole, "subterm": part, "steps": steps});
        let mut explainer = Explainer::new(machine, calculus.model(), &calculus.syntax);
        let (holds, summary, misses) = if let Some(rule) = rule {
            let name = calculus.rule_name(rule);
            match explainer.rule(calculus.reduction, rule, term, &stuck.path)? {
                Answer::Fits(redex) => {
                    (true, format!("[{name}] fits {} after {after}", calculus.brief(machine, redex)?), Vec::new())
                }
                Answer::Misses(miss) => (false, format!("[{name}] does not fit {whole} after {after}"), vec![miss]),
                Answer::Unknown => (false, format!("[{name}] takes no step from {whole} after {after}"), Vec::new()),
            }
        } else if is_value {
            (true, format!("not stuck: the value is {whole} after {after}"), Vec::new())
        } else {
            let misses = explainer.stuck(calculus.reduction, term, &stuck.path)?;
            let mut lines = vec![format!("stuck after {after}: the search for a redex ended at {part}")];
            lines.extend((part != whole).then(|| format!("  in {whole}")));
            lines.extend(stuck.message.map(|message| format!("  {message}")));
            if misses.is_empty() {
                let to = calculus
                    .model()
                    .sources
                    .line_of_text(calculus.model().reductions[calculus.reduction.index()].to.span);
                lines.push(format!("  no rule is about a term of this form, and a value must match `{to}`"));
            }
            (false, lines.join("\n"), misses)
        };
        Ok(Explanation { holds, summary, misses, facts })
    })?;
    Ok((session.sources, explanation))
}

fn explain_call(arguments: &Arguments, text: &str) -> Result<(Sources, Explanation), Failure> {
    let mut model = load_model(&arguments.calculus.rules)?;
    let span = model.sources.add_whole("<--call>", text.to_owned());
    let assertion = dsl::call(&mut model, span)?;
    let rules = Compiled::new(model);
    let (model, mut machine) = (&rules.model, Machine::new(&rules));
    let syntax = Syntax::new(model, arguments.calculus.notation.as_deref())?;
    machine.limits = arguments.limits.start();
    let only = match (&arguments.rule, &assertion.kind) {
        (None, _) => None,
        (Some(name), AssertionKind::Derives(id, _)) => {
            Some(rule_index(name, model.judgments[id.index()].rules.iter().map(|rule| rule.name.as_str()))?)
        }
        (Some(_), _) => return Err(Diagnostic::new("a function has no named rules for `--rule` to choose from").into()),
    };
    let explanation = explain_goal(&mut machine, &syntax, &assertion, only);
    Ok((model.sources.clone(), explanation.map_err(|halt| Failure::halted(&model.sources, halt))?))
}

fn explain_goal(
    machine: &mut Machine,
    syntax: &Syntax,
    call: &Assertion,
    only: Option<usize>,
) -> Result<Explanation, Halt> {
    let rules = machine.rules().clone();
    let mut items = |list| data(&mut machine.store, list);
    let inputs = if let TestTerm::Term(inputs) = &call.subject { items(inputs) } else { Vec::new() };
    let (goal, holds, summary) = match &call.kind {
        AssertionKind::Derives(id, wanted) => {
            let (wanted, outputs) = (items(wanted), machine.judge(*id, &inputs)?);
            let found =
                outputs.iter().find(|row| wanted.iter().zip(*row).all(|(&a, &b)| agrees(&mut machine.store, a, b)));
            let words = Explainer::new(machine, &rules.model, syntax);
            let asked = words.judgment_text(*id, &inputs, found.unwrap_or(&wanted));
            let summary = match (found, outputs.is_empty()) {
                (Some(_), _) => format!("{asked} holds"),
                (None, true) => format!("{asked} has no derivation"),
                (None, false) => format!("{asked} fails: {}", words.derivable(*id, &inputs, &outputs)),
            };
            ((outputs.is_empty() || only.is_some()).then_some(Goal::Judgment(*id, inputs)), found.is_some(), summary)
        }
        AssertionKind::Gives(id, _) => {
            let (result, goal) = (machine.call(*id, &inputs)?, Goal::Call(*id, inputs));
            let words = Explainer::new(machine, &rules.model, syntax);
            let outcome = result.map_or("is undefined".to_owned(), |result| format!("= {}", words.text(result)));
            let summary = format!("{} {outcome}", words.goal_text(&goal));
            (result.is_none().then_some(goal), result.is_some(), summary)
        }
        _ => (None, false, String::new()),
    };
    let misses = goal.map(|goal| Explainer::new(machine, &rules.model, syntax).goal(&goal, only)).transpose()?;
    Ok(Explanation { holds, summary, misses: misses.unwrap_or_default(), facts: json!({}) })
}
