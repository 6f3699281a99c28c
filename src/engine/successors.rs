//! Finds every step that a term can take.

use hashbrown::HashSet;

use super::clauses::{Program, Want};
use super::limits::{Fallible, Halt};
use super::machine::Machine;
use super::search::{Branches, Descent, PartialStep, Stop, Zipper};
use crate::compile::{CompiledReduction, CompiledRule, Effect};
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
        self.each_step(reduction, term, None, |zipper, rule, term| {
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
        branches: Option<&mut Branches>,
        found: &mut Vec<(usize, Term)>,
    ) -> Result<(), Halt> {
        // A profile counts every try.
        let branches = branches.filter(|_| self.profile.is_none());
        self.each_step(reduction, term, branches, |_, rule, term| found.push((rule, term)))
    }

    fn each_step(
        &mut self,
        reduction: ReductionId,
        term: Term,
        branches: Option<&mut Branches>,
        report: impl FnMut(&Zipper, usize, Term),
    ) -> Result<(), Halt> {
        self.entered(|machine, rules| {
            let compiled = rules.reduction(reduction);
            machine.with_zipper(compiled.redexes, term, |machine, zipper| {
                Walk { machine, rules, reduction, compiled, zipper, branches, report }.run()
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

/// One search for all of a term's steps.
struct Walk<'a, Report> {
    machine: &'a mut Machine,
    rules: &'a Program,
    reduction: ReductionId,
    compiled: &'a CompiledReduction,
    zipper: &'a mut Zipper,
    branches: Option<&'a mut Branches>,
    report: Report,
}

impl<Report: FnMut(&Zipper, usize, Term)> Walk<'_, Report> {
    #[inline]
    fn run(mut self) -> Fallible<()> {
        self.branches.iter_mut().for_each(|branches| branches.start());
        loop {
            match self.zipper.advance_to::<true>(&mut self.machine.store, &mut self.machine.planner) {
                Stop::Branch(branch) if self.recall(branch)? => continue,
                Stop::Branch(_) | Stop::Place => (),
                Stop::End => break,
            }
            self.zipper.tags().try_for_each(|tag| self.try_rule(CompiledRule::index(self.machine.planner.tag(tag))))?;
        }
        self.branches.iter_mut().for_each(|branches| branches.leave(0));
        Ok(())
    }

    /// Takes all the steps within a branch that has been met before. If it has not, the focus moves to it.
    #[inline(always)]
    fn recall(&mut self, branch: Descent) -> Fallible<bool> {
        let (machine, zipper) = (&mut *self.machine, &mut *self.zipper);
        let Some(branches) = &mut self.branches else {
            zipper.descend(branch);
            return Ok(false);
        };
        // Recalled work counts, so that a limit does not depend on what this thread has met.
        let (allowance, depth) = (machine.limits.max_calls.saturating_sub(machine.work), self.compiled.skeleton_depth);
        let Some((steps, work)) = branches.enter(&mut machine.store, zipper, branch, depth, allowance) else {
            return Ok(false);
        };
        machine.work += work;
        for position in steps {
            self.machine.tick()?;
            let Some(mut step) = self.branches.as_ref().map(|branches| branches.step(position)) else { break };
            if !matches!(self.compiled.rules[step.rule as usize].effect, Effect::Rebuild { .. }) {
                step.term = self.zipper.with_item(&mut self.machine.store, branch, step.term);
            }
            self.finish(step)?;
        }
        Ok(true)
    }

    #[inline(never)]
    fn try_rule(&mut self, index: usize) -> Fallible<()> {
        let (machine, reduction) = (&mut *self.machine, self.compiled);
        let rule = &reduction.rules[index];
        if rule.quiet {
            return Ok(());
        }
        let (start, work, host_calls) = (machine.rows.len(), machine.work_done(), machine.host_calls);
        let old = machine.try_rule(self.rules, reduction, rule, self.zipper, Want::ALL)?;
        if let Some(branches) = &mut self.branches {
            let sees_all = rule.makes_fresh_names || matches!(rule.effect, Effect::Rebuild { takes_spine: true, .. });
            branches.count_try(machine.work_done().wrapping_sub(work), !sees_all && machine.host_calls == host_calls);
        }
        for at in (start..machine.rows.len()).step_by(self.rules.clauses[rule.code.index()].outputs) {
            let row = &self.machine.rows[at..];
            let skeleton = matches!(rule.effect, Effect::Keep { .. }).then(|| row[1]).filter(|&new| new != old);
            self.finish(PartialStep { rule: index as u32, term: row[0], skeleton })?;
        }
        self.machine.rows.truncate(start);
        Ok(())
    }

    /// Makes the whole term for a step at the focus, and reports it.
    #[inline(always)]
    fn finish(&mut self, mut step: PartialStep) -> Fallible<()> {
        let (store, zipper) = (&mut self.machine.store, &mut *self.zipper);
        let effect = self.compiled.rules[step.rule as usize].effect;
        let is_whole = matches!(effect, Effect::Rebuild { .. });
        let level = match &mut self.branches {
            Some(branches) => branches.record(store, zipper, &mut step, is_whole),
            None => zipper.level(),
        };
        let mut next = match (effect, step.skeleton) {
            _ if is_whole => step.term,
            (Effect::Keep { depth }, Some(skeleton)) => zipper.plug_into(store, skeleton, depth, level, step.term),
            _ => zipper.wrap(store, 0, level, step.term),
        };
        if self.compiled.quiet_redexes.is_some() && self.machine.may_be_unsettled(self.reduction, next) {
            next = self.machine.take_quiet_steps(self.rules, self.reduction, next)?;
        }
        (self.report)(zipper, step.rule as usize, next);
        Ok(())
    }
}
