//! The assertion that the laws prove two terms equal.

use super::assertions::Finding;
use super::runner::Runner;
use super::verdict::{Detail, Failure, TraceLine};
use crate::engine::{Halt, Limit, Machine};
use crate::equiv::{self, Cutoff, Effort, Laws};
use crate::generate::transplant;
use crate::model::TestTerm;

/// A term of a proof search costs about this many states of a graph.
const STATES_A_TERM: usize = 10;

pub fn prove(runner: &mut Runner, sides: [&TestTerm; 2], max_states: usize) -> Result<Finding, Failure> {
    let laws = Laws::new(&runner.rules().model, runner.reduction()?);
    let mut machine = Machine::new(&laws.compiled);
    machine.limits = runner.machine.limits.clone();
    let sides = [runner.term(sides[0])?, runner.term(sides[1])?];
    let copies = sides.map(|side| transplant(&runner.machine.store, side, &mut machine.store));
    machine.store.index_binders();
    let effort = Effort { max_terms: max_states.div_ceil(STATES_A_TERM), ..Effort::default() };
    let proof = equiv::prove(&mut machine, &laws, copies, effort).map_err(|cutoff| match cutoff {
        Cutoff::Terms => Halt::at_limit(Limit::States, format!("no proof found among {} terms", effort.max_terms)),
        Cutoff::Rounds => Halt::at_limit(Limit::Size, format!("no proof found in {} rounds", effort.max_rounds)),
        other => other.into_halt(effort),
    })?;
    let Some(proof) = proof else { return Ok(Finding::new(false, "", "no proof found")) };
    let lines = proof.lines.iter().map(|line| (Some(line.law.clone()), line.term));
    let lines = std::iter::once((None, proof.start)).chain(lines).enumerate().map(|(step, (rule, term))| {
        let term = transplant(&machine.store, term, &mut runner.machine.store);
        TraceLine { step, rule, term: runner.spelt(term) }
    });
    Ok(Finding::new(true, "the laws prove it", "").with([Detail::Trace("proof".to_owned(), lines.collect())]))
}
