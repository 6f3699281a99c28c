//! What a search needs to know about one state: its distinct steps, and which queries it fits.

use hashbrown::HashSet;

use super::graph::StateKind;
use crate::compile::ClauseId;
use crate::engine::{Branches, Halt, Machine};
use crate::model::ReductionId;
use crate::term::Term;

/// Repeats among more successors than this are found by hashing.
const FEW_SUCCESSORS: usize = 24;

#[derive(Clone, Copy)]
pub struct Step {
    pub rule: u32,
    pub term: Term,
    /// The term's α-key.
    pub key: Term,
}

#[derive(Default)]
pub struct StepFinder {
    /// To be cleared when terms move.
    pub branches: Branches,
    /// Those of the last state. No two agree in rule and key.
    pub steps: Vec<Step>,
    successors: Vec<(usize, Term)>,
    seen: HashSet<(u32, Term)>,
}

impl StepFinder {
    #[inline(always)]
    pub fn find(&mut self, machine: &mut Machine, reduction: ReductionId, state: Term) -> Result<StateKind, Halt> {
        machine.limits.check_time()?;
        self.successors.clear();
        self.steps.clear();
        machine.append_successors(reduction, state, Some(&mut self.branches), &mut self.successors)?;
        let are_many = self.successors.len() > FEW_SUCCESSORS;
        if are_many {
            self.seen.clear();
        }
        for &(rule, term) in &self.successors {
            let (rule, key) = (rule as u32, machine.store.alpha_key(term));
            let is_new = match are_many {
                true => self.seen.insert((rule, key)),
                false => !self.steps.iter().any(|step| step.key == key && step.rule == rule),
            };
            if is_new {
                self.steps.push(Step { rule, term, key });
            }
        }
        Ok(match self.steps[..] {
            [] if machine.fits(machine.rules().reduction(reduction).to, state)? => StateKind::Value,
            [] => StateKind::Stuck,
            _ => StateKind::Reducible,
        })
    }
}

/// The positions of the `queries` that a state fits.
pub fn sightings(
    machine: &mut Machine,
    reduction: ReductionId,
    queries: &[ClauseId],
    state: Term,
) -> Result<Vec<usize>, Halt> {
    let sighting = |(index, &query)| fits(machine, reduction, query, state).map(|fits| fits.then_some(index));
    queries.iter().enumerate().map(sighting).filter_map(Result::transpose).collect()
}

/// Whether a state fits a query, as the rules see it or as it is shown.
pub fn fits(machine: &mut Machine, reduction: ReductionId, query: ClauseId, state: Term) -> Result<bool, Halt> {
    if machine.fits(query, state)? {
        return Ok(true);
    }
    let rules = machine.rules().clone();
    let shown = machine.rewrite(&rules.reduction(reduction).show, state)?.unwrap_or(state);
    let only_form = machine.store.as_list(shown).filter(|forms| forms.len() == 1 && rules.model.program.forms);
    let only_form = only_form.map(|forms| forms[0]);
    Ok(shown != state && machine.fits(query, shown)?
        || only_form.map_or(Ok(false), |form| machine.fits(query, form))?)
}
