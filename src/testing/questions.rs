//! Answers what the conditions of a property ask about reduction.

use std::sync::Arc;

use hashbrown::HashSet;

use super::paths::{Paths, ending, too_many_states};
use super::runner;
use crate::calculus::Calculus;
use crate::engine::{Halt, Host, Limit, Machine, Stepper};
use crate::model::{HostId, Question, ReductionId};
use crate::term::{Term, View};

pub const DEFAULT_STEPS: usize = 200;

pub struct Questions {
    /// By reduction.
    pub calculi: Arc<[Calculus]>,
    /// For a question that names none.
    pub reduction: Option<ReductionId>,
    pub steps: usize,
}

impl Host for Questions {
    fn call(&self, expression: HostId, arguments: &[Term], machine: &mut Machine) -> Result<Option<Term>, Halt> {
        let reduction = match arguments.get(1).map(|&name| machine.store.view(name)) {
            Some(View::Symbol(name)) => {
                let mut reductions = (0..).map(ReductionId).zip(&machine.rules().model.reductions);
                reductions.find(|(_, reduction)| reduction.name == name).map(|(id, _)| id)
            }
            _ => self.reduction,
        };
        let Some(reduction) = reduction else { return Ok(None) };
        let term = match Question::of(expression) {
            Question::Read => return Ok(runner::start(&self.calculi[reduction.index()], machine, arguments[0])?.ok()),
            Question::Show => return self.calculi[reduction.index()].show(machine, arguments[0]).map(Some),
            _ => machine.settle(reduction, arguments[0])?,
        };
        Ok(Some(match Question::of(expression) {
            Question::Successors => {
                let terms = successors(machine, reduction, term)?;
                machine.store.list(&terms)
            }
            Question::Reachable => {
                let paths = Paths::bounded(machine, reduction, term, self.steps)?;
                machine.store.list(&paths.terms)
            }
            Question::NormalForms => {
                let paths = Paths::bounded(machine, reduction, term, self.steps)?;
                if !paths.graph.is_complete() {
                    return Err(too_many_states(self.steps));
                }
                let terms: Vec<Term> = paths.graph.normal_forms().iter().map(|&(state, _)| paths.term(state)).collect();
                machine.store.set(&terms)
            }
            Question::NormalForm => self.run(machine, reduction, term)?.ok_or_else(|| {
                Halt::at_limit(Limit::Steps, format!("there is no normal form within {} steps", self.steps))
            })?,
            _ => {
                let last = self.run(machine, reduction, term)?;
                let outcome = last.map(|last| ending(machine, reduction, last)).transpose()?;
                machine.store.symbol(outcome.map_or("limit", |kind| kind.name()))
            }
        }))
    }
}

impl Questions {
    fn run(&self, machine: &mut Machine, reduction: ReductionId, term: Term) -> Result<Option<Term>, Halt> {
        let mut stepper = Stepper::new(machine, reduction, term);
        Ok(stepper.take(machine, self.steps as u64)?.then(|| stepper.term(machine)))
    }
}

/// Distinct up to α.
pub fn successors(machine: &mut Machine, reduction: ReductionId, term: Term) -> Result<Vec<Term>, Halt> {
    let mut steps = Vec::new();
    machine.append_successors(reduction, term, None, &mut steps)?;
    if steps.len() > 1 {
        let mut seen = HashSet::new();
        steps.retain(|&(_, next)| seen.insert(machine.store.alpha_key(next)));
    }
    Ok(steps.into_iter().map(|(_, next)| next).collect())
}
