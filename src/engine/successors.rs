//! Finds every step that a term can take.

use hashbrown::HashSet;

use super::clauses::Want;
use super::limits::Halt;
use super::machine::Machine;
use super::search::Zipper;
use crate::compile::{CompiledRule, Effect};
use crate::model::ReductionId;
use crate::term::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Successor {
    /// An index into the compiled reduction's rules.
    pub rule: usize,
    /// Where the redex lies in the term before the step.
    pub path: Vec<u32>,
    pub term: Term,
}

impl Machine {
    /// The steps from a settled term, outermost and leftmost first, to settled terms. No two have the same rule, place
    /// and result up to α.
    pub fn successors(&mut self, reduction: ReductionId, term: Term) -> Result<Vec<Successor>, Halt> {
        let mut found = Vec::new();
        self.each_step(reduction, term, |zipper, rule, term| {
            found.push(Successor { rule, path: zipper.path(), term })
        })?;
        if found.len() > 1 {
            let mut seen = HashSet::new();
            found.retain(|step| seen.insert((step.rule, step.path.clone(), self.store.alpha_key(step.term))));
        }
        Ok(found)
    }

    /// As `successors`, but quicker: it appends each rule and result to `found`, perhaps with repeats.
    pub fn append_successors(
        &mut self,
        reduction: ReductionId,
        term: Term,
        found: &mut Vec<(usize, Term)>,
    ) -> Result<(), Halt> {
        self.each_step(reduction, term, |_, rule, term| found.push((rule, term)))
    }

    fn each_step(
        &mut self,
        id: ReductionId,
        term: Term,
        mut report: impl FnMut(&Zipper, usize, Term),
    ) -> Result<(), Halt> {
        self.entered(|machine, rules| {
            let (reduction, start) = (rules.reduction(id), machine.rows.len());
            machine.with_zipper(reduction.redexes, term, |machine, zipper| {
                while zipper.advance(&mut machine.store, &mut machine.planner) {
                    for position in zipper.tags() {
                        let index = CompiledRule::index(machine.planner.tag(position));
                        let rule = &reduction.rules[index];
                        if rule.quiet {
                            continue;
                        }
                        let skeleton = machine.try_rule(rules, reduction, rule, zipper, Want::ALL)?;
                        for at in (start..machine.rows.len()).step_by(rules.clauses[rule.code.index()].outputs) {
                            let (store, result) = (&mut machine.store, machine.rows[at]);
                            let mut next = match rule.effect {
                                Effect::Keep { depth } if machine.rows[at + 1] != skeleton => {
                                    zipper.plug_into(store, machine.rows[at + 1], depth, result)
                                }
                                Effect::Contract | Effect::Keep { .. } => zipper.plug(store, result),
                                Effect::Rebuild { .. } => result,
                            };
                            if machine.may_be_unsettled(id, next) {
                                next = machine.take_quiet_steps(rules, id, next)?;
                            }
                            report(zipper, index, next);
                        }
                        machine.rows.truncate(start);
                    }
                }
                Ok(())
            })
        })
    }

    /// What each `~>` rule, quiet or not, makes of the term itself, whatever is around it.
    pub fn contractions(&mut self, reduction: ReductionId, term: Term) -> Result<Vec<(usize, Term)>, Halt> {
        let (rules, mut found) = (self.rules.clone(), Vec::new());
        for (index, rule) in rules.reduction(reduction).rules.iter().enumerate() {
            if let Some(clause) = rule.contraction {
                found.extend(self.all(clause, &[term])?.into_iter().map(|outputs| (index, outputs[0])));
            }
        }
        Ok(found)
    }
}
