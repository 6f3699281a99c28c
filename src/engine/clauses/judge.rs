//! Searches for a judgment's derivations, depth first.
//!
//! A search that never ends without meeting a goal again repeats itself, so it is enough to compare some goals with one
//! ancestor, the landmark, which moves down at each power of two (Brent's method). Only then does `tabling` start.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::frame::{Site, Source};
use super::stacks::Inputs;
use super::{Flow, Program, Want};
use crate::compile::{ClauseId, Compiled, Definition};
use crate::engine::limits::{Fallible, Halt, Halted};
use crate::engine::machine::Machine;
use crate::model::JudgmentId;
use crate::source::Diagnostic;
use crate::term::{SortId, Term};

/// Goals that repeat only up to α are rare and dear to find, so they are sought only this deep, and near the landmark.
const ALPHA_DEPTH: u32 = 1 << 10;
const ALPHA_WINDOW: u32 = 64 * STRIDE;

/// Only goals at multiples of this depth are landmarks, or are compared with one.
const STRIDE: u32 = 8;

/// The goals that are being solved.
#[derive(Clone, Debug, Default)]
pub(in crate::engine) struct Goals {
    pub depth: u32,
    /// Each goal at a power of two, as its inputs and then its judgment's number. The last is the landmark.
    pub landmarks: Vec<Term>,
}

impl Machine {
    /// A premise of a clause. Most need no memo, table or check, and take a short way that has none.
    #[inline(never)]
    pub(super) fn solve_from<Inputs: AsRef<[Source]>>(
        &mut self,
        rules: &Program,
        site: &Site<JudgmentId, Inputs>,
        caller: &[Term],
        want: Want,
    ) -> Fallible<()> {
        if !self.is_shared(want)
            && self.table.is_empty()
            && !site.definition.is_membership
            && !(self.goals.depth + 1).is_multiple_of(STRIDE)
            && self.can_nest_unchecked()
            && let Some(mut frame) = site.small_frame(caller)
        {
            let callee = (site.callee, &site.definition, site.inputs.as_ref().len());
            return self.nested_unchecked(
                #[inline(always)]
                |machine| {
                    machine.within_goal(
                        #[inline(always)]
                        |machine| machine.try_rules_here(rules, callee, &mut frame),
                    )
                },
            );
        }
        self.solve_sharing(rules, site, caller, want)
    }

    /// Adds the answers for the inputs in the frame to the rows.
    pub(in crate::engine) fn solve(
        &mut self,
        rules: &Program,
        judgment: JudgmentId,
        frame: &mut [Term],
    ) -> Fallible<()> {
        let definition = &rules.judgments[judgment.index()];
        let (inputs, landmarks) = (&frame[..definition.inputs.len()], self.goals.landmarks.len());
        let (depth, number) = (self.goals.depth + 1, Term::count(judgment.index()));
        let is_watched = depth.is_multiple_of(STRIDE);
        let needs_table =
            !self.table.is_empty() || definition.is_membership || is_watched && self.is_landmark(number, inputs);
        if is_watched && depth.is_power_of_two() {
            self.goals.landmarks.extend(inputs.iter().chain([&number]));
        }
        self.nested(|machine| {
            machine.within_goal(|machine| match needs_table {
                true => machine.solve_with_table(rules, judgment, frame),
                false => machine.try_rules(rules, judgment, frame),
            })
        })?;
        self.goals.landmarks.truncate(landmarks);
        Ok(())
    }

    #[inline(always)]
    fn within_goal(&mut self, search: impl FnOnce(&mut Machine) -> Fallible<()>) -> Fallible<()> {
        let (start, mark) = (self.rows.len(), self.store.mark());
        self.goals.depth += 1;
        search(self)?;
        self.goals.depth -= 1;
        self.leave_goal();
        if self.should_collect(mark) {
            self.store.collect(mark, &mut [&mut self.rows[start..]]);
        }
        Ok(())
    }

    /// The table lasts as long as the outermost goal.
    #[inline(always)]
    pub(in crate::engine) fn leave_goal(&mut self) {
        if self.goals.depth == 0 && !self.table.is_empty() {
            self.table.clear();
        }
    }

    /// Whether a goal, whose inputs are the first `arity` terms, must go through `solve`.
    #[inline(always)]
    pub(super) fn needs_watching(&mut self, judgment: JudgmentId, terms: impl FnOnce() -> Inputs, arity: u8) -> bool {
        !self.table.is_empty()
            || (self.goals.depth + 1).is_multiple_of(STRIDE) && self.is_or_meets_landmark(judgment, terms(), arity)
    }

    #[inline(never)]
    fn is_or_meets_landmark(&mut self, judgment: JudgmentId, terms: Inputs, arity: u8) -> bool {
        (self.goals.depth + 1).is_power_of_two()
            || self.is_landmark(Term::count(judgment.index()), &terms[..arity.into()])
    }

    #[inline(always)]
    fn is_landmark(&mut self, number: Term, inputs: &[Term]) -> bool {
        let Goals { depth, ref landmarks } = self.goals;
        let Some((_, known)) = landmarks.split_last().filter(|&(&known, _)| known == number) else { return false };
        let mut pairs = known[known.len() - inputs.len()..].iter().zip(inputs);
        if depth >= ALPHA_DEPTH && depth - (1 << depth.ilog2()) < ALPHA_WINDOW {
            pairs.all(|(&old, &new)| self.store.alpha_equal(old, new))
        } else {
            pairs.all(|(old, new)| old == new)
        }
    }

    /// Adds the distinct outputs of every rule to the rows.
    #[inline(never)]
    pub(super) fn try_rules(&mut self, rules: &Program, judgment: JudgmentId, frame: &mut [Term]) -> Fallible<()> {
        let definition = &rules.judgments[judgment.index()];
        self.try_rules_here(rules, (judgment, definition, definition.inputs.len()), frame)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_rules_here(
        &mut self,
        rules: &Program,
        (judgment, definition, arity): (JudgmentId, &Definition, usize),
        frame: &mut [Term],
    ) -> Fallible<()> {
        let Some(mut candidates) = self.candidates(rules, definition, &frame[..arity]) else {
            return if definition.strict { Err(self.bad_goal(rules, judgment, frame)) } else { Ok(()) };
        };
        if let Some(cases) = self.direct_cases(definition, candidates.mask) {
            if let Flow::Value(answer) = self.run_direct(rules, definition, cases, frame)? {
                self.rows.push(answer);
            }
            return Ok(());
        }
        let (start, memo, outputs) = (self.rows.len(), self.memo.len(), &definition.outputs[..]);
        while let Some(clause) = self.next_candidate(rules, definition, &mut candidates, frame) {
            self.tick().map_err(|Halted| self.blame(clause))?;
            // Every derivation of a judgment without outputs gives the same answer.
            let all = !outputs.is_empty();
            let before = self.rows.len();
            self.run_clause(
                rules,
                clause,
                frame,
                Want { all, remembers: candidates.has_more(definition), memo: memo as u32 },
            )?;
            match (&self.rows[before..], outputs) {
                ([], _) => {}
                (_, []) => break,
                (&[answer], &[sort]) if self.store.is(answer, sort) => {}
                _ => self.check_answers(rules, clause, before, outputs)?,
            }
        }
        self.memo.truncate(memo);
        if self.rows.len() - start > outputs.len().max(1) {
            self.drop_repeated_rows(start, outputs.len());
        }
        Ok(())
    }

    /// The row as it is compared.
    pub(super) fn alpha_row(&mut self, row: &[Term]) -> SmallVec<[Term; 3]> {
        row.iter().map(|&term| self.store.alpha_key(term)).collect()
    }

    #[inline(never)]
    fn drop_repeated_rows(&mut self, start: usize, width: usize) {
        let mut seen = HashSet::new();
        for row in self.rows.split_off(start).chunks(width) {
            if seen.insert(self.alpha_row(row)) {
                self.rows.extend_from_slice(row);
            }
        }
    }

    #[inline(never)]
    fn check_answers(&mut self, rules: &Compiled, clause: ClauseId, start: usize, sorts: &[SortId]) -> Fallible<()> {
        let mut answers = self.rows[start..].iter().zip(sorts.iter().cycle());
        let Some((&answer, _)) = answers.find(|&(&answer, &sort)| !self.store.is(answer, sort)) else { return Ok(()) };
        Err(self.bad_result(rules, clause, &[], answer))
    }

    #[cold]
    fn bad_goal(&mut self, rules: &Compiled, id: JudgmentId, frame: &[Term]) -> Halted {
        let judgment = &rules.model.judgments[id.index()];
        let inputs = self.quote(&frame[..rules.judgments[id.index()].inputs.len()]);
        let message = format!("the inputs {inputs} are outside the signature of `{}`", judgment.name);
        self.halt(Halt::mistake(Diagnostic::at(judgment.span, message)))
    }
}
