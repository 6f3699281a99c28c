//! Looks for a program that two rule sets treat differently.

use std::sync::atomic::{AtomicU8, Ordering};

use super::campaign::{Campaign, Findings, Ruling, Shard, Tally, Trial};
use super::outcomes::{Difference, Outcomes, Sides};
use super::paths::too_many_states;
use super::property::DEFAULT_SIZE;
use super::questions::{DEFAULT_STEPS, successors};
use super::runner::Runner;
use super::snapshots;
use super::suite::{Job, Suite};
use super::verdict::{Detail, TraceLine};
use crate::engine::{Halt, Limits};
use crate::explore::{Edge, StateId};
use crate::generate::{Mix, transplant};
use crate::model::{AssertionKind, Clause, Model, ReductionId};
use crate::source::Span;
use crate::term::{Store, Term};

/// How many times further than a generated program a test's is followed, and one that seems not to end.
const PATIENCE: usize = 25;

#[derive(Clone, Debug)]
pub struct DiffOptions {
    pub limits: Limits,
    pub seed: u64,
    pub attempts: usize,
    pub size: Option<usize>,
    /// The most terms on the paths from a generated program.
    pub max_states: Option<usize>,
}

pub struct Comparison {
    /// Of the programs that were tried before a witness, if there is one.
    pub tally: Tally,
    pub witness: Option<Witness>,
    pub halt: Option<Halt>,
}

pub struct Witness {
    pub program: String,
    /// False if one side only ran past the bound where the other finished.
    pub is_proof: bool,
    /// What the old rules and the new ones do with it.
    pub outcomes: [String; 2],
    pub traces: Vec<Detail>,
}

/// Which differences a search is after. That a program is new to the language says least about the old ones, so it is
/// reported only if nothing else differs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aim {
    Behaviour,
    Acceptance,
    Endlessness,
}

#[derive(Clone, Copy)]
pub(super) struct Search<'s> {
    /// Programs are made from the first one's grammar and tests.
    pub sides: [(&'s Suite, ReductionId); 2],
    pub options: &'s DiffOptions,
    pub aim: Aim,
    pub by_steps: bool,
    /// A bit for each further aim that would have found something.
    pub passed_over: &'s AtomicU8,
}

pub(super) struct DiffTrial<'s> {
    search: Search<'s>,
    runners: [Runner; 2],
    examples: Vec<Term>,
}

impl<'s> Search<'s> {
    pub fn run(self, attempts: usize) -> Findings<DiffTrial<'s>> {
        let model = &self.sides[0].0.rules.model;
        let goal = programs(model, self.sides[0].1);
        let reduction = &model.reductions[self.sides[0].1.index()];
        let mix = Mix::new(model, &goal, Some(reduction), self.options.size.unwrap_or(DEFAULT_SIZE));
        let (seed, shard) = (self.options.seed, Shard::WHOLE);
        Campaign { mix: &mix, new_trial: &|| DiffTrial::new(self), seed, attempts, shard, shrinks: true }.run()
    }
}

/// A clause that fits the programs as they are written.
fn programs(model: &Model, reduction: ReductionId) -> Clause {
    let reduction = &model.reductions[reduction.index()];
    let pattern = match (&model.program.shape, reduction.read.last()) {
        (None, Some(read)) => return Clause { outputs: Vec::new(), ..read.clone() },
        (shape, _) => shape.as_ref().unwrap_or(&reduction.from),
    };
    let (variables, conditions, outputs) = Default::default();
    Clause { variables, inputs: vec![pattern.clone()], conditions, outputs, span: pattern.span }
}

/// The programs in a file's tests and snapshots.
fn examples(runner: &mut Runner) -> Vec<Term> {
    use AssertionKind::{Derives, Equals, Gives, Matches, Satisfies};
    let suite = runner.suite.clone();
    let program = |job| match job {
        Job::Assertion(_, assertion) => match assertion.kind {
            Gives(..) | Derives(..) | Matches(_) | Satisfies(_) | Equals(_) => None,
            _ => runner.program(&assertion.subject).ok(),
        },
        Job::Snapshot(_, Some(Ok(path))) => snapshots::parse(runner, &path).ok()?.ok(),
        _ => None,
    };
    suite.jobs().into_iter().filter_map(program).collect()
}

impl<'s> DiffTrial<'s> {
    fn new(search: Search<'s>) -> DiffTrial<'s> {
        let mut runners = search.sides.map(|(suite, reduction)| {
            let mut runner = Runner::for_generated_terms(suite, &search.options.limits);
            runner.use_reduction(Some(reduction), DEFAULT_STEPS);
            runner
        });
        DiffTrial { examples: examples(&mut runners[0]), search, runners }
    }

    pub fn compare(&mut self, program: Term) -> Result<(Sides<'_>, Option<(usize, Difference)>), Halt> {
        let usual = self.search.options.max_states.unwrap_or(DEFAULT_STEPS);
        let patient = usual.saturating_mul(PATIENCE);
        let mut sides =
            Sides::new(&mut self.runners, program, if self.examples.contains(&program) { patient } else { usual })?;
        let mut difference = sides.difference(self.search.by_steps)?;
        if let (Some((side, Difference::GoesOn)), Aim::Endlessness) = (difference, self.search.aim)
            && let Outcomes::Runs(paths) = &mut sides.outcomes[side]
        {
            paths.extend(&mut sides.runners[side].machine, patient)?;
            difference = sides.difference(self.search.by_steps)?;
        }
        Ok((sides, difference))
    }

    fn ruling(&mut self, program: Term) -> Result<Ruling, Halt> {
        let Search { aim, passed_over, .. } = self.search;
        let (sides, difference) = self.compare(program)?;
        let needed = match difference {
            Some((_, Difference::Rejects)) => Aim::Acceptance,
            Some((_, Difference::GoesOn)) => Aim::Endlessness,
            Some(_) => Aim::Behaviour,
            None if sides.outcomes[0].paths().is_none() => return Ok(Ruling::Discarded),
            None if sides.outcomes[0].is_complete() => return Ok(Ruling::Holds),
            None => return Err(too_many_states(0)),
        };
        // A term that the notation cannot spell is no program.
        let text = sides.runners[0].print(program);
        if sides.runners[0].parse(&text, Span::default()) != Ok(program) {
            return Ok(Ruling::Discarded);
        }
        passed_over.fetch_or(1 << needed as u8, Ordering::Relaxed);
        match needed {
            _ if needed <= aim => Ok(Ruling::Fails),
            Aim::Endlessness => Err(too_many_states(0)),
            _ => Ok(Ruling::Discarded),
        }
    }

    /// `old` says which side has the old rules.
    fn witness(&mut self, program: Term, old: usize) -> Option<Witness> {
        let (mut sides, difference) = self.compare(program).ok()?;
        let (side, difference) = difference?;
        let mut paths = [Vec::new(), Vec::new()];
        paths[side] = sides.outcomes[side].path_of(difference);
        let shared = follow(&mut sides, side, &mut paths);
        let mut lines = |side: usize, steps: usize| {
            let path = paths[side].get(..steps)?;
            Some(sides.runners[side].trace(sides.outcomes[side].paths()?, path))
        };
        let mut traces =
            Vec::from_iter(lines(old, shared).filter(|_| shared > 0).map(|all| Detail::Trace("both".into(), all)));
        for (label, side) in [("old", old), ("new", 1 - old)] {
            let last = |all: Vec<TraceLine>| all.into_iter().filter(|line| line.step > shared).collect();
            traces.extend(lines(side, shared + 1).map(|all| Detail::Trace(label.to_owned(), last(all))));
        }
        Some(Witness {
            program: sides.runners[0].print(program),
            is_proof: difference != Difference::GoesOn,
            outcomes: [old, 1 - old].map(|side| sides.outcomes[side].summary(&mut sides.runners[side])),
            traces,
        })
    }
}

/// Makes the other side's path keep to this side's for as long as it can, and one step more. Gives the steps they share.
fn follow(sides: &mut Sides, side: usize, paths: &mut [Vec<Edge>; 2]) -> usize {
    let (other, mut state) = (1 - side, StateId::START);
    for shared in 0.. {
        let choices = sides.outcomes[other].paths().map(|all| all.graph.edges(state).to_vec()).unwrap_or_default();
        let wanted = paths[side].get(shared).and_then(|edge| sides.key(side, edge.target).ok());
        let alike = choices.iter().find(|edge| wanted.is_some() && sides.key(other, edge.target).ok() == wanted);
        paths[other].extend(alike.or(choices.first()));
        match alike {
            Some(edge) => state = edge.target,
            None => return shared,
        }
    }
    0
}

impl Trial for DiffTrial<'_> {
    fn store(&mut self) -> &mut Store {
        &mut self.runners[0].machine.store
    }

    fn rule_on(&mut self, program: Term) -> Result<Ruling, Halt> {
        let start = self.runners[1].machine.store.mark();
        let ruling = self.ruling(program);
        self.runners[1].machine.store.collect(start, &mut []);
        ruling
    }

    fn relatives(&mut self, program: Term) -> Vec<Term> {
        let mut found = Vec::new();
        let [first, second] = &mut self.runners;
        found.extend(next_programs(first, program));
        let start = second.machine.store.mark();
        let copy = transplant(&first.machine.store, program, &mut second.machine.store);
        for next in next_programs(second, copy) {
            found.push(transplant(&second.machine.store, next, &mut first.machine.store));
        }
        second.machine.store.collect(start, &mut []);
        found
    }

    fn examples(&self) -> &[Term] {
        &self.examples
    }
}

/// What the program steps to, as it is shown.
fn next_programs(runner: &mut Runner, program: Term) -> Vec<Term> {
    let (Ok(reduction), Ok(Ok(start))) = (runner.reduction(), runner.start(program)) else { return Vec::new() };
    let terms = successors(&mut runner.machine, reduction, start).unwrap_or_default();
    terms.into_iter().filter_map(|term| runner.shown(term).ok()).collect()
}

/// `sides` are the old rules and the new ones.
pub fn diff(sides: [(&Suite, ReductionId); 2], options: &DiffOptions) -> Comparison {
    let (passed_over, mut tally) = (&AtomicU8::new(1 << Aim::Behaviour as u8), Tally::default());
    for aim in [Aim::Behaviour, Aim::Acceptance, Aim::Endlessness] {
        let mut witnesses = Vec::new();
        for old in (0..2).filter(|_| passed_over.load(Ordering::Relaxed) & 1 << aim as u8 != 0) {
            let search = Search { sides: [sides[old], sides[1 - old]], options, aim, by_steps: false, passed_over };
            let findings = search.run((options.attempts + 1 - old) / 2);
            if aim == Aim::Behaviour {
                tally += findings.tally;
            }
            if let Some((mut trial, program)) = findings.counterexample {
                witnesses.extend(trial.witness(program, old));
            }
            if let Some(halt) =
                findings.halt.or_else(|| options.limits.check_time().err()).filter(|_| witnesses.is_empty())
            {
                return Comparison { tally, witness: None, halt: Some(halt) };
            }
        }
        if let Some(witness) = witnesses.into_iter().min_by_key(|witness| witness.program.chars().count()) {
            return Comparison { tally, witness: Some(witness), halt: None };
        }
    }
    Comparison { tally, witness: None, halt: None }
}
