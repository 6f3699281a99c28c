//! `refocus derive`

use std::io::Write;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::arguments::{count, load_model};
use super::console::{self, NODES_IN_A_STEP};
use super::failure::{Failure, Status};
use super::session::SessionArguments;
use crate::calculus::{self, Calculus, ReadError, agrees, data};
use crate::derive::{Deriver, Node, Query, query_for_program};
use crate::dsl;
use crate::engine::{Halt, Limit, Machine};
use crate::model::{Assertion, AssertionKind, JudgmentId, Model, TestTerm};
use crate::notation::{JudgmentSyntax, PrintOptions, Syntax};
use crate::report::derivation::{self, Line};
use crate::report::diagnostic::printable;
use crate::report::misses;
use crate::source::{Diagnostic, Span, unknown};
use crate::why::{Explainer, Miss};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Style {
    /// Each conclusion below its premises
    Bars,
    /// Each conclusion above its premises
    Bullets,
    Latex,
    Json,
}

#[derive(Args)]
#[command(after_help = "The program may also be a whole judgment, in its notation or as a call.

Examples:
  refocus derive stlc -e '(λ y int (+ y 1))'
  refocus derive cs251 -e '(* x 5) # x ↦ 3' --style bullets
  refocus derive stlc -e 'types({y -> int}, (+ y 1), _)'")]
pub struct Arguments {
    /// Which judgment to derive [default: the one that takes the program]
    #[arg(long, value_name = "NAME")]
    judgment: Option<String>,
    #[arg(long, default_value = "bars")]
    style: Style,
    /// Show every derivation, not only the first
    #[arg(long)]
    all: bool,
    /// The most derivations that --all shows
    #[arg(long, value_name = "N", value_parser = count, default_value = "1000")]
    max_derivations: u64,
    #[command(flatten)]
    session: SessionArguments,
}

/// What was found: derivations, or one partial derivation.
#[derive(Default)]
struct Findings {
    trees: Vec<Vec<Node>>,
    /// Why the partial derivation goes no further.
    miss: Option<Miss>,
    /// What can be derived, if the outputs that the user gave cannot.
    mismatch: Option<String>,
}

fn candidates(model: &Model, name: Option<&str>) -> Result<Vec<JudgmentId>, Diagnostic> {
    let names = || model.judgments.iter().map(|judgment| judgment.name.as_str());
    let chosen = (0..).zip(names()).filter(|&(_, known)| name.is_none_or(|name| name == known));
    match (chosen.map(|(index, _)| JudgmentId(index)).collect::<Vec<_>>(), name) {
        (found, _) if !found.is_empty() => Ok(found),
        (_, Some(name)) => Err(unknown("judgment", name, names())),
        (_, None) => {
            Err(Diagnostic::new("the rule file has no judgment").with_help("`refocus trace` shows a program's steps"))
        }
    }
}

fn query_for_call(machine: &mut Machine, call: &Assertion) -> Option<Query> {
    let (TestTerm::Term(inputs), AssertionKind::Derives(judgment, outputs)) = (&call.subject, &call.kind) else {
        return None;
    };
    let [inputs, outputs] = [inputs, outputs].map(|list| data(&mut machine.store, list));
    Some(Query { judgment: *judgment, inputs, outputs: Some(outputs) })
}

/// Reads the text at `span` as a judgment in its notation, or else as a program.
fn read_query(
    arguments: &Arguments,
    machine: &mut Machine,
    judgments: &[JudgmentId],
    span: Span,
) -> Result<Query, ReadError> {
    let (rules, chosen) = (machine.rules().clone(), &arguments.session.calculus);
    let (model, notation) = (&rules.model, chosen.notation.as_deref());
    let forms = JudgmentSyntax::new(model, notation).map_err(ReadError::Rejected)?;
    let mut errors = Vec::new();
    for &judgment in judgments {
        match forms.read(&mut machine.store, judgment, model.sources.text(span), span) {
            Some(Ok(goal)) => {
                let sorts = &rules.judgments[judgment.index()].inputs;
                if judgments.len() == 1
                    || goal.inputs.iter().zip(sorts).all(|(&input, &sort)| machine.store.is(input, sort))
                {
                    return Ok(Query { judgment, inputs: goal.inputs, outputs: goal.outputs });
                }
            }
            Some(Err(error)) => errors.push(error),
            None => {}
        }
    }
    let syntax = Syntax::new(model, notation).map_err(ReadError::Rejected)?;
    let written = match calculus::parse(machine, &syntax, &model.sources, span) {
        Ok(parsed) => parsed.term,
        // The reading that came furthest is the one that was meant.
        Err(ReadError::Rejected(error)) => {
            let furthest = errors.into_iter().max_by_key(|each| each.span.map(|span| span.start));
            let start = |error: &Diagnostic| error.span.map(|span| span.start);
            return Err(ReadError::Rejected(furthest.filter(|each| start(each) > start(&error)).unwrap_or(error)));
        }
        Err(halted) => return Err(halted),
    };
    let mut subjects = vec![written];
    if let (true, Some(&[form])) = (model.program.forms, machine.store.as_list(written)) {
        subjects.insert(0, form);
    }
    let calculus = Calculus::new(rules.clone(), chosen.reduction.as_deref(), notation).ok();
    let read = calculus.map(|calculus| calculus.read(machine, &model.sources, span));
    subjects.extend(read.iter().flatten().map(|&(term, _)| term));
    query_for_program(machine, judgments, &subjects).ok_or_else(|| {
        read.and_then(Result::err).unwrap_or_else(|| {
            let example = &model.judgments[judgments[judgments.len() - 1].index()];
            let positions: Vec<_> =
                example.positions.iter().map(|(_, sort)| model.sources.line_of_text(sort.span)).collect();
            let help =
                format!("give each input, as in `{}({})`, with `_` for an output", example.name, positions.join(", "));
            ReadError::Rejected(
                Diagnostic::at(span, "no judgment takes this as its one input that is not empty").with_help(help),
            )
        })
    })
}

fn find(deriver: &mut Deriver, syntax: &Syntax, query: &Query, most: usize) -> Result<Findings, Halt> {
    let (rules, Query { judgment, inputs, outputs: wanted }) = (deriver.machine.rules().clone(), query);
    let (mut answers, mut findings) = (deriver.answers(*judgment, inputs)?, Findings::default());
    if answers.is_empty() {
        let stages = Explainer::new(&mut deriver.machine, &rules.model, syntax).partial(*judgment, inputs)?;
        let (nodes, miss) = deriver.partial(stages)?;
        return Ok(Findings { trees: vec![nodes], miss, mismatch: None });
    }
    let store = &mut deriver.machine.store;
    let is_wanted =
        |row: &&Vec<_>| wanted.iter().flatten().zip(*row).all(|(&wanted, &output)| agrees(store, wanted, output));
    match answers.iter().filter(is_wanted).cloned().collect::<Vec<_>>() {
        fitting if !fitting.is_empty() => answers = fitting,
        _ => {
            let words = Explainer::new(&mut deriver.machine, &rules.model, syntax);
            findings.mismatch = Some(words.derivable(*judgment, inputs, &answers));
        }
    }
    for outputs in answers {
        findings.trees.extend(deriver.derivations(*judgment, inputs, &outputs, most - findings.trees.len())?);
    }
    Ok(findings)
}

fn lines<'a>(
    machine: &mut Machine,
    model: &'a Model,
    forms: &JudgmentSyntax,
    tree: &'a [Node],
) -> Result<Vec<Line<'a>>, Halt> {
    let unknown = machine.store.symbol("?");
    let options = PrintOptions { budget: NODES_IN_A_STEP, ..PrintOptions::default() };
    let (mut lines, mut bytes) = (Vec::new(), 0);
    for node in tree {
        let judgment = &model.judgments[node.judgment.index()];
        let outputs = node.outputs.iter().flatten().copied().chain(std::iter::repeat(unknown));
        let text = forms.text(
            &machine.store,
            node.judgment,
            &judgment.in_order(node.inputs.iter().copied(), outputs),
            &options,
        );
        machine.limits.check_time()?;
        bytes += text.len();
        if bytes > machine.limits.max_memory / 2 {
            return Err(machine.limits.out_of_memory());
        }
        lines.push(Line {
            depth: node.depth,
            judgment: &judgment.name,
            text,
            rule: node.rule.as_deref(),
            holds: node.outputs.is_some(),
        });
    }
    Ok(lines)
}

fn print(style: Style, machine: &mut Machine, forms: &JudgmentSyntax, findings: &Findings) -> Result<(), Failure> {
    let (rules, mut out) = (machine.rules().clone(), console::output());
    let (sources, mut extra) = (&rules.model.sources, json!({}));
    if let Some(miss) = &findings.miss {
        extra["miss"] = misses::json(sources, miss);
    }
    if let Some(mismatch) = &findings.mismatch {
        extra["mismatch"] = mismatch.as_str().into();
    }
    for (index, tree) in findings.trees.iter().enumerate() {
        let lines = lines(machine, &rules.model, forms, tree).map_err(|halt| Failure::halted(sources, halt))?;
        if index > 0 && style != Style::Json {
            writeln!(out)?;
        }
        match style {
            Style::Bars => derivation::bars(&lines, &mut out)?,
            Style::Bullets => derivation::bullets(&lines, &mut out)?,
            Style::Latex => derivation::latex(&lines, &mut out)?,
            Style::Json => derivation::json(&lines, &extra, &mut out)?,
        }
    }
    let terminal = if style == Style::Latex { console::error_style() } else { console::output_style() };
    let reason =
        findings.miss.as_ref().map(|miss| format!("no derivation\n{}", misses::in_full(sources, miss, terminal)));
    match (reason.or(findings.mismatch.as_deref().map(|text| format!("not as written: {}", printable(text)))), style) {
        (Some(reason), Style::Bars | Style::Bullets) => writeln!(out, "\n{reason}")?,
        (Some(reason), Style::Latex) => console::complain(reason),
        _ => {}
    }
    Ok(out.flush()?)
}

pub fn execute(arguments: &Arguments) -> Result<Status, Failure> {
    let session = &arguments.session;
    let mut model = load_model(&session.calculus.rules)?;
    let judgments = candidates(&model, arguments.judgment.as_deref())?;
    let span = session.program.read(&mut model.sources)?;
    let callee = model.sources.text(span).trim_start().split_once('(').map(|(name, _)| name);
    let is_call = judgments.iter().any(|id| Some(model.judgments[id.index()].name.as_str()) == callee);
    let call = is_call.then(|| dsl::call(&mut model, span)).transpose()?;

    let sources = model.sources.clone();
    let halted = |halt| Failure::halted(&sources, halt);
    let mut deriver = Deriver::new(model, session.limits.start(), arguments.all).map_err(halted)?;
    let (rules, notation) = (deriver.machine.rules().clone(), session.calculus.notation.as_deref());
    let query = match call.and_then(|call| query_for_call(&mut deriver.machine, &call)) {
        Some(query) => query,
        None => read_query(arguments, &mut deriver.machine, &judgments, span)
            .map_err(|error| Failure::unread(&sources, error))?,
    };
    let most = if arguments.all { usize::try_from(arguments.max_derivations).unwrap_or(usize::MAX).max(1) } else { 1 };
    let asked = most.saturating_add(arguments.all.into());
    let mut findings = find(&mut deriver, &Syntax::new(&rules.model, notation)?, &query, asked).map_err(halted)?;
    let has_more = findings.trees.len() > most;
    findings.trees.truncate(most);
    let style = if session.json { Style::Json } else { arguments.style };
    print(style, &mut deriver.machine, &JudgmentSyntax::new(&rules.model, notation)?, &findings)?;
    if has_more {
        return Err(halted(Halt::at_limit(Limit::Derivations, format!("stopped after {most} derivations"))));
    }
    Ok(if findings.miss.is_none() && findings.mismatch.is_none() { Status::Success } else { Status::Negative })
}
