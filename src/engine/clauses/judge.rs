//! Searches for a judgment's derivations, depth first.
//!
//! A search that never ends without meeting a goal again repeats itself, so it is enough to compare each goal with one
//! ancestor, the landmark, which moves down at each power of two (Brent's method). Only then does `tabling` start.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::Want;
use crate::compile::{ClauseId, Compiled};
use crate::engine::limits::{Fallible, Halt, Halted};
use crate::engine::machine::Machine;
use crate::model::JudgmentId;
use crate::source::Diagnostic;
use crate::term::Term;

/// Goals that repeat only up to α are rare and dear to find, so they are sought only this deep, and near the landmark.
const ALPHA_DEPTH: u32 = 1 << 10;
const ALPHA_WINDOW: u32 = 64;

/// The goals that are being solved.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::engine) struct Goals {
    depth: u32,
    /// The landmark's judgment, and its frame.
    landmark: Option<(JudgmentId, usize)>,
}

impl Machine {
    /// Adds the answers for the inputs in the next frame to the rows.
    #[inline(always)]
    pub(in crate::engine) fn solve(&mut self, rules: &Compiled, judgment: JudgmentId) -> Fallible<()> {
        self.nested(|machine| machine.solve_goal(rules, judgment))
    }

    fn solve_goal(&mut self, rules: &Compiled, judgment: JudgmentId) -> Fallible<()> {
        let definition = &rules.judgments[judgment.index()];
        let (base, start, mark, outer) = (self.top, self.rows.len(), self.store.mark(), self.goals);
        self.set_top(rules, base + definition.registers);
        let is_membership = judgment.index() >= rules.model.judgments.len();
        let needs_table =
            !self.table.is_empty() || is_membership || self.is_landmark(judgment, base, definition.inputs.len());
        self.goals.depth += 1;
        if self.goals.depth.is_power_of_two() {
            self.goals.landmark = Some((judgment, base));
        }
        if needs_table {
            self.solve_with_table(rules, judgment, base)?;
        } else {
            self.try_rules(rules, judgment, base)?;
        }
        (self.top, self.goals) = (base, outer);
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

    #[inline(always)]
    fn is_landmark(&mut self, judgment: JudgmentId, base: usize, arity: usize) -> bool {
        let Goals { depth, landmark: Some((known, frame)) } = self.goals else { return false };
        let up_to_alpha = depth >= ALPHA_DEPTH && depth - (1 << depth.ilog2()) < ALPHA_WINDOW;
        known == judgment
            && (0..arity).all(|index| {
                let (old, new) = (self.registers[frame + index], self.registers[base + index]);
                old == new || up_to_alpha && self.store.alpha_equal(old, new)
            })
    }

    /// Adds the distinct outputs of every rule to the rows.
    #[inline(always)]
    pub(super) fn try_rules(&mut self, rules: &Compiled, judgment: JudgmentId, base: usize) -> Fallible<()> {
        let definition = &rules.judgments[judgment.index()];
        let Some(mut candidates) = self.candidates(rules, definition, base) else {
            return if definition.strict { Err(self.bad_goal(rules, judgment, base)) } else { Ok(()) };
        };
        let (start, memo, outputs) = (self.rows.len(), self.memo.len(), &definition.outputs[..]);
        while let Some(clause) = self.next_candidate(rules, definition, &mut candidates, base) {
            self.tick().map_err(|Halted| self.blame(clause))?;
            // Every derivation of a judgment without outputs gives the same answer.
            let all = !outputs.is_empty();
            let before = self.rows.len();
            self.run_clause(
                rules,
                clause,
                base,
                Want { all, remembers: candidates.has_more(definition), memo: memo as u32 },
            )?;
            let mut answers = self.rows[before..].iter().zip(outputs.iter().cycle());
            if let Some((&answer, _)) = answers.find(|&(&answer, &sort)| !self.store.is(answer, sort)) {
                return Err(self.bad_answer(clause, answer));
            }
            if !all && self.rows.len() > start {
                break;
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

    #[cold]
    fn bad_answer(&mut self, clause: ClauseId, answer: Term) -> Halted {
        let message = format!("the output {} is outside the signature", self.quote(&[answer]));
        self.halt(Halt::mistake(Diagnostic::new(message)));
        self.blame(clause)
    }

    #[cold]
    fn bad_goal(&mut self, rules: &Compiled, id: JudgmentId, base: usize) -> Halted {
        let judgment = &rules.model.judgments[id.index()];
        let inputs = self.quote(&self.registers[base..base + rules.judgments[id.index()].inputs.len()]);
        let message = format!("the inputs {inputs} are outside the signature of `{}`", judgment.name);
        self.halt(Halt::mistake(Diagnostic::at(judgment.span, message)))
    }
}
