//! Runs the tests on small changes to the rules, to find those that no test notices.

use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering};

use rayon::prelude::*;

use super::diff::{Aim, DiffOptions, Search};
use super::outcomes::{Difference, Sides};
use super::paths::Paths;
use super::runner::Runner;
use super::suite::{Options, Suite};
use super::verdict::{Case, Verdict};
use crate::dsl::quoted;
use crate::engine::{Halt, Limit, Limits};
use crate::explore::{StateId, StateKind};
use crate::model::{ReductionId, check};
use crate::mutation::{self, Mutation};
use crate::source::Span;
use crate::term::Term;

/// A mutant may never end, so it gets only a few times the least of these scales at which the original's tests pass.
const LEAST_SCALE: usize = 250;
const HEADROOM: usize = 4;
const CALLS_AT_SCALE_ONE: u64 = 100;

#[derive(Debug, Default)]
pub struct MutationReport {
    pub killed: usize,
    pub survivors: Vec<Survivor>,
    /// Why some mutants were not tried.
    pub halt: Option<Halt>,
}

#[derive(Debug)]
pub struct Survivor {
    pub span: Span,
    pub description: String,
    /// A test that the original passes and the mutant fails.
    pub test: Option<String>,
}

impl MutationReport {
    pub fn percent(&self) -> f64 {
        if self.survivors.is_empty() {
            100.0
        } else {
            100.0 * self.killed as f64 / (self.killed + self.survivors.len()) as f64
        }
    }
}

/// `search` says how hard to look for each survivor's test. `progress` hears how many mutants are done, of how many.
/// Fails with a test that the original does not pass.
pub fn mutate(
    suite: &Suite,
    options: &Options,
    search: &DiffOptions,
    progress: &(dyn Fn(usize, usize) + Sync),
) -> Result<MutationReport, Box<Case>> {
    let mut scale = LEAST_SCALE;
    while let Some(case) = first_failure(suite, &scaled(options, scale)) {
        let Verdict::Failed(failure) = &case.verdict else { break };
        let may_pass = matches!(failure.limit, Some(Limit::States | Limit::Steps | Limit::Calls));
        if !may_pass || scale as u64 > options.limits.max_steps.max(options.max_states as u64) {
            return Err(Box::new(case));
        }
        scale *= HEADROOM;
    }
    let options = scaled(options, scale * HEADROOM);
    let mut mutations = mutation::all(&suite.rules.model);
    Suite::keep_own(&mut mutations, options.inherited, |mutation| mutation.span);
    let done = AtomicUsize::new(0);
    let fates = mutations.par_iter().with_max_len(1).map(|each| fate(suite, each, &options, search));
    let fates = fates.inspect(|_| progress(done.fetch_add(1, Ordering::Relaxed) + 1, mutations.len()));
    let fates: Vec<_> = fates.flatten().collect();
    let mut report = MutationReport::default();
    for fate in fates {
        match fate {
            Ok(None) => report.killed += 1,
            Ok(Some(survivor)) => report.survivors.push(survivor),
            Err(halt) => report.halt = Some(halt),
        }
    }
    Ok(report)
}

fn scaled(options: &Options, scale: usize) -> Options {
    let limits = Limits {
        max_steps: options.limits.max_steps.min(scale as u64),
        max_calls: options.limits.max_calls.min(CALLS_AT_SCALE_ONE.saturating_mul(scale as u64)),
        ..options.limits.clone()
    };
    Options { limits, max_states: options.max_states.min(scale), is_hasty: true, ..options.clone() }
}

fn first_failure(suite: &Suite, options: &Options) -> Option<Case> {
    let mut runner = Runner::new(suite, &options.limits);
    let mut cases = suite.jobs().into_iter().map(|job| suite.run_job(&mut runner, &job, options).0);
    cases.find(|case| matches!(case.verdict, Verdict::Failed(_)))
}

/// The survivor, if it is one; nothing for a change that would not even load.
fn fate(
    suite: &Suite,
    mutation: &Mutation,
    options: &Options,
    search: &DiffOptions,
) -> Option<Result<Option<Survivor>, Halt>> {
    if let Err(halt) = options.limits.check_time() {
        return Some(Err(halt));
    }
    let model = mutation.apply(&suite.rules.model);
    if !check::empty_nonterminals(&model).is_empty() || !check::cycles(&model).is_empty() {
        return None;
    }
    let mutant = suite.with_model(model);
    let survives = first_failure(&mutant, options).is_none();
    Some(options.limits.check_time().map(|()| {
        let Mutation { span, description, .. } = mutation.clone();
        survives.then(|| Survivor { test: killing_test(suite, &mutant, &description, search), span, description })
    }))
}

fn killing_test(original: &Suite, mutant: &Suite, name: &str, options: &DiffOptions) -> Option<String> {
    let reductions = &original.rules.model.reductions;
    (0..reductions.len()).rev().filter(|_| options.attempts > 0).find_map(|index| {
        let sides = [original, mutant].map(|suite| (suite, ReductionId(index as u32)));
        let search = Search { sides, options, aim: Aim::Acceptance, by_steps: true, passed_over: &AtomicU8::new(0) };
        let (mut trial, program) = search.run(options.attempts).counterexample?;
        let (mut sides, difference) = trial.compare(program).ok()?;
        let assertion = assertion(&mut sides, program, difference?)?;
        let using =
            if index + 1 == reductions.len() { String::new() } else { format!(" using {}", reductions[index].name) };
        Some(format!(
            "test {}{using} {{\n  {assertion}\n}}",
            quoted(&format!("notices: {}", name.replace('`', "")), '"')
        ))
    })
}

/// What is true of the program under the first rules, and not under the second.
fn assertion(sides: &mut Sides, program: Term, (side, difference): (usize, Difference)) -> Option<String> {
    let runner = &mut sides.runners[0];
    let (subject, not) = (runner.in_a_test(program), if side == 0 { "" } else { "not " });
    if difference == Difference::Rejects {
        return Some(format!("{not}{subject} rejected"));
    }
    let paths: &Paths = sides.outcomes[0].paths()?;
    let mut listed = |states: Vec<StateId>| {
        let texts =
            states.into_iter().map(|state| runner.shown(paths.term(state)).ok().map(|shown| runner.in_a_test(shown)));
        Some(texts.collect::<Option<Vec<_>>>()?.join(" | "))
    };
    let endings: Vec<StateId> = paths.graph.normal_forms().iter().map(|&(state, _)| state).collect();
    let is_only_stuck = paths.endings(StateKind::Value).next().is_none() && paths.looping_path().is_none();
    let other_sticks = sides.outcomes[1].paths().is_some_and(|other| other.endings(StateKind::Stuck).next().is_some());
    Some(match difference {
        Difference::Loops => format!("{not}{subject} loops"),
        Difference::Steps if !paths.first_successors().is_empty() => {
            format!("{subject} --> {}", listed(paths.first_successors())?)
        }
        Difference::Steps => format!("not {subject} fires [{}]", {
            let edge = *sides.outcomes[1].paths()?.graph.edges(StateId::START).first()?;
            sides.runners[1].rule_name(edge)
        }),
        Difference::Gives(state) | Difference::Sticks(state) if !paths.graph.is_complete() => {
            format!("{subject} reaches {}", listed(vec![state])?)
        }
        _ if !paths.graph.is_complete() => return None,
        _ if endings.is_empty() => format!("{subject} diverges"),
        _ if is_only_stuck => format!("{subject} stuck"),
        // The same normal form may be a value on one side, and stuck on the other.
        _ if paths.endings(StateKind::Stuck).next().is_none() && other_sticks => format!("{subject} is no-stuck"),
        _ => format!("{subject} -->* {}", listed(endings)?),
    })
}
