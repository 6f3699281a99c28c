//! Follows one path of a reduction. The search for each redex resumes where the last one was (Danvy and Nielsen,
//! "Refocusing in Reduction Semantics"), so a step costs only what it changes.

use super::clauses::{Program, Want, with_frame};
use super::limits::{Fallible, Halt, Halted, Limits};
use super::machine::Machine;
use super::search::Zipper;
use crate::compile::contexts::Search;
use crate::compile::{CompiledReduction, CompiledRule, Effect};
use crate::model::ReductionId;
use crate::term::{Mark, Term};

/// The old terms are collected once they are this many words, and have doubled since the last time.
const LEAST_OLD_WORDS: usize = 1 << 20;
/// In a row, unless the limit on steps is higher.
const MOST_QUIET_STEPS: u64 = 10_000_000;

/// A step that has been found and not yet taken.
#[derive(Clone, Copy)]
struct Found {
    rule: usize,
    result: Term,
    /// The new skeleton, if the rule changes it.
    skeleton: Option<Term>,
}

/// Taking a step may move or free any term made since the stepper was, but for those in `held`.
pub struct Stepper {
    pub steps: u64,
    pub held: Vec<Term>,
    reduction: ReductionId,
    zipper: Box<Zipper>,
    found: Option<Found>,
    base: Mark,
    /// Where the last collection ended.
    old: Mark,
    most_old_words: usize,
}

impl Machine {
    /// Runs a rule at the zipper's focus; what it gives is added to the rows. Returns the skeleton that it saw.
    #[inline(always)]
    pub(super) fn try_rule(
        &mut self,
        rules: &Program,
        reduction: &CompiledReduction,
        rule: &CompiledRule,
        zipper: &mut Zipper,
        want: Want,
    ) -> Fallible<Term> {
        let (store, code) = (&mut self.store, &rules.clauses[rule.code.index()]);
        let (mut skeleton, mut spine) = (Term::FOCUS, Term::FOCUS);
        if let Effect::Keep { depth } | Effect::Rebuild { depth, .. } = rule.effect {
            skeleton = zipper.skeleton(store, depth);
            if !store.is(skeleton, code.inputs[1]) {
                return Ok(skeleton);
            }
        }
        let focus = if rule.takes_sequence { zipper.loose_focus(store) } else { zipper.focus(store) };
        if rule.makes_fresh_names {
            let outer = if self.depth == 0 { 0 } else { self.stamp };
            self.stamp = zipper.stamp(store, reduction.skeleton_depth).max(outer);
        }
        if let Effect::Rebuild { depth, takes_spine: true } = rule.effect {
            spine = zipper.spine(store, depth).ok_or_else(|| self.too_large("a context"))?;
        }
        self.tick().map_err(|Halted| self.blame(rule.code))?;
        with_frame(
            code.registers,
            #[inline(always)]
            |frame| {
                frame[..3].copy_from_slice(&[focus, skeleton, spine]);
                self.run_clause(rules, rule.code, frame, want)
            },
        )?;
        Ok(skeleton)
    }

    /// The term after all the quiet steps that it can take.
    pub fn settle(&mut self, reduction: ReductionId, term: Term) -> Result<Term, Halt> {
        if !self.may_be_unsettled(reduction, term) {
            return Ok(term);
        }
        self.entered(|machine, rules| machine.take_quiet_steps(rules, reduction, term))
    }

    #[inline]
    pub(super) fn may_be_unsettled(&mut self, reduction: ReductionId, term: Term) -> bool {
        let search = self.rules.reduction(reduction).quiet_redexes;
        search.is_some_and(|search| self.planner.has_potential(&self.store, search, term))
    }

    pub(super) fn take_quiet_steps(&mut self, rules: &Program, reduction: ReductionId, term: Term) -> Fallible<Term> {
        let Some(search) = rules.reduction(reduction).quiet_redexes else { return Ok(term) };
        let mut stepper = Stepper::with_search(self, reduction, search, term);
        stepper.go(self, rules, 0)?;
        let settled = stepper.term(self);
        self.spare_zippers.push(stepper.zipper);
        Ok(settled)
    }
}

impl Stepper {
    pub fn new(machine: &mut Machine, reduction: ReductionId, term: Term) -> Stepper {
        Stepper::with_search(machine, reduction, machine.rules.reduction(reduction).redexes, term)
    }

    fn with_search(machine: &mut Machine, reduction: ReductionId, search: Search, term: Term) -> Stepper {
        let mut zipper = machine.spare_zippers.pop().unwrap_or_default();
        zipper.start(machine.planner.start(search), term);
        let (base, most_old_words) = (machine.store.mark(), LEAST_OLD_WORDS);
        Stepper { steps: 0, held: Vec::new(), reduction, zipper, found: None, base, old: base, most_old_words }
    }

    /// The whole term as it now is.
    pub fn term(&mut self, machine: &mut Machine) -> Term {
        let focus = self.zipper.focus(&mut machine.store);
        self.zipper.plug(&mut machine.store, focus)
    }

    /// Where the redex that `next_rule` has found lies in `term`.
    pub fn path(&self) -> Vec<u32> {
        self.zipper.path()
    }

    /// The index of the rule that takes the next step, if there is one. Quiet steps on the way to it are taken.
    pub fn next_rule(&mut self, machine: &mut Machine) -> Result<Option<usize>, Halt> {
        self.take(machine, 0)?;
        Ok(self.found.map(|found| found.rule))
    }

    /// Takes one step, if there is one, and every quiet step that can follow it.
    pub fn step(&mut self, machine: &mut Machine) -> Result<(), Halt> {
        self.next_rule(machine)?;
        let rules = machine.program.clone();
        let reduction = rules.reduction(self.reduction);
        if let Some(found) = self.found.take() {
            self.steps += 1;
            self.apply(machine, reduction, found);
        }
        if reduction.quiet_redexes.is_some() {
            let term = self.term(machine);
            let settled = machine.settle(self.reduction, term)?;
            if settled != term {
                self.zipper.restart(settled);
            }
        }
        Ok(())
    }

    /// Steps to a normal form, within the machine's limits.
    pub fn finish(&mut self, machine: &mut Machine) -> Result<Term, Halt> {
        self.take(machine, machine.limits.max_steps.saturating_sub(self.steps))?;
        self.check_steps(machine)?;
        Ok(self.term(machine))
    }

    /// Fails if a step has been found that would be one too many.
    pub fn check_steps(&self, machine: &mut Machine) -> Result<(), Halt> {
        let Some(found) = self.found.filter(|_| self.steps >= machine.limits.max_steps) else { return Ok(()) };
        machine.halt(machine.limits.out_of_steps());
        machine.blame(machine.rules.reduction(self.reduction).rules[found.rule].code);
        Err(machine.take_halt())
    }

    /// Takes at most `count` steps, and says whether the term is then normal. A quiet step is taken only when the
    /// search comes to it.
    pub fn take(&mut self, machine: &mut Machine, count: u64) -> Result<bool, Halt> {
        let result = machine.entered(|machine, rules| self.go(machine, rules, self.steps.saturating_add(count)));
        machine.frame_bytes = 0;
        result.map(|()| self.found.is_none())
    }

    /// Stops at a normal form, or with a step found that would be one more than `last_step`.
    fn go(&mut self, machine: &mut Machine, rules: &Program, last_step: u64) -> Fallible<()> {
        let reduction = rules.reduction(self.reduction);
        let (mut next, mut quiet_steps) = (self.found.take(), 0);
        loop {
            let found = match next.take() {
                Some(found) => found,
                None => match self.find(machine, rules, reduction)? {
                    Some(found) => found,
                    None => return Ok(()),
                },
            };
            if !reduction.rules[found.rule].quiet {
                if self.steps >= last_step {
                    self.found = Some(found);
                    return Ok(());
                }
                self.steps += 1;
                (machine.work, quiet_steps) = (0, 0);
            } else if quiet_steps == machine.limits.max_steps.max(MOST_QUIET_STEPS) {
                machine.halt(Limits::out_of_quiet_steps(quiet_steps));
                return Err(machine.blame(reduction.rules[found.rule].code));
            } else {
                quiet_steps += 1;
            }
            self.apply(machine, reduction, found);
        }
    }

    #[inline(always)]
    fn find(
        &mut self,
        machine: &mut Machine,
        rules: &Program,
        reduction: &CompiledReduction,
    ) -> Fallible<Option<Found>> {
        let (start, memo) = (machine.rows.len(), machine.memo.len());
        while self.zipper.advance(&mut machine.store, &mut machine.planner) {
            let tags = self.zipper.tags();
            for position in tags.clone() {
                let (rule, want) = (
                    CompiledRule::index(machine.planner.tag(position)),
                    Want::first_sharing(position + 1 < tags.end, memo),
                );
                let old = machine.try_rule(rules, reduction, &reduction.rules[rule], &mut self.zipper, want)?;
                if let Some(&result) = machine.rows.get(start) {
                    let skeleton = machine.rows.get(start + 1).copied().filter(|&new| new != old);
                    machine.rows.truncate(start);
                    machine.memo.truncate(memo);
                    return Ok(Some(Found { rule, result, skeleton }));
                }
            }
            machine.memo.truncate(memo);
        }
        Ok(None)
    }

    #[inline(always)]
    fn apply(&mut self, machine: &mut Machine, reduction: &CompiledReduction, found: Found) {
        match (reduction.rules[found.rule].effect, found.skeleton) {
            (Effect::Rebuild { .. }, _) => self.zipper.restart(found.result),
            (Effect::Keep { depth }, Some(skeleton)) => {
                self.zipper.replace_both(&mut machine.store, &mut machine.planner, skeleton, depth, found.result);
            }
            _ => self.zipper.replace(found.result),
        }
        if machine.store.is_crowded_since(self.old) && machine.table.is_empty() {
            self.collect(machine, reduction.skeleton_depth);
        }
    }

    #[inline(never)]
    fn collect(&mut self, machine: &mut Machine, skeleton_depth: usize) {
        let store = &mut machine.store;
        let is_minor = self.old.words_since(self.base) < self.most_old_words && !store.is_stressed(self.steps);
        self.zipper.collect(
            store,
            if is_minor { self.old } else { self.base },
            is_minor,
            skeleton_depth,
            &mut self.held,
        );
        self.old = store.mark();
        if !is_minor {
            let live = self.old.words_since(self.base) + self.zipper.bytes() / size_of::<Term>();
            self.most_old_words = LEAST_OLD_WORDS.max(2 * live);
        }
        machine.frame_bytes = self.zipper.bytes();
    }
}
