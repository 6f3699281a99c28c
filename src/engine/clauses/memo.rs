//! Lets the clauses of one call share their calls and premises. Without it, two rules that start with the same premise
//! would take time exponential in the depth of a derivation.
//!
//! An entry is its definition's number, its inputs' count, its answers' count, the inputs and the answers. It lasts as
//! long as the call that made it.

use super::frame::{Site, Source};
use super::{Program, Want};
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::model::{FunctionId, JudgmentId};
use crate::term::Term;

/// Entries are searched in turn, so one call keeps only this many terms in them.
const MOST_TERMS: usize = 256;

impl Machine {
    #[inline(always)]
    pub(super) fn is_shared(&self, want: Want) -> bool {
        want.remembers || self.memo.len() > want.memo as usize
    }

    #[inline(never)]
    pub(super) fn call_sharing<Inputs: AsRef<[Source]>>(
        &mut self,
        rules: &Program,
        site: &Site<FunctionId, Inputs>,
        caller: &[Term],
        want: Want,
    ) -> Fallible<Option<Term>> {
        let (start, function) = (self.rows.len(), site.callee);
        site.enter(caller, |frame| {
            if !self.is_shared(want) {
                return self.call_function(rules, function, frame);
            }
            self.with_memo(2 * function.index(), frame, site.inputs.as_ref().len(), want, |machine, frame| {
                let result = machine.call_function(rules, function, frame)?;
                machine.rows.extend(result);
                Ok(())
            })?;
            Ok(if self.rows.len() > start { self.rows.pop() } else { None })
        })
    }

    #[inline(never)]
    pub(super) fn solve_sharing<Inputs: AsRef<[Source]>>(
        &mut self,
        rules: &Program,
        site: &Site<JudgmentId, Inputs>,
        caller: &[Term],
        want: Want,
    ) -> Fallible<()> {
        site.enter(caller, |frame| {
            if !self.is_shared(want) {
                return self.solve(rules, site.callee, frame);
            }
            self.with_memo(2 * site.callee.index() + 1, frame, site.inputs.as_ref().len(), want, |machine, frame| {
                machine.solve(rules, site.callee, frame)
            })
        })
    }

    /// Adds the answers for the inputs in the frame to the rows, from the memo or else by `work`.
    #[inline(always)]
    fn with_memo(
        &mut self,
        number: usize,
        frame: &mut [Term],
        arity: usize,
        want: Want,
        work: impl FnOnce(&mut Machine, &mut [Term]) -> Fallible<()>,
    ) -> Fallible<()> {
        let inputs = &frame[..arity];
        let mut entries = &self.memo[want.memo as usize..];
        while let [known, input_count, answer_count, rest @ ..] = entries {
            let (known_inputs, rest) = rest.split_at(input_count.as_count());
            let (answers, rest) = rest.split_at(answer_count.as_count());
            if known.as_count() == number && known_inputs.iter().zip(inputs).all(|(known, input)| known == input) {
                answers.iter().for_each(|&answer| self.rows.push(answer));
                self.profile.iter_mut().for_each(|profile| profile.shared_hits += 1);
                return Ok(());
            }
            entries = rest;
        }
        self.profile.iter_mut().for_each(|profile| profile.shared_misses += 1);
        let (entry, start, stamp) = (self.memo.len(), self.rows.len(), self.stamp);
        if !want.remembers || entry - want.memo as usize > MOST_TERMS {
            return work(self, frame);
        }
        self.memo.extend([number, arity, 0].map(Term::count));
        inputs.iter().for_each(|&input| self.memo.push(input));
        work(self, frame)?;
        if self.stamp == stamp {
            self.memo[entry + 2] = Term::count(self.rows.len() - start);
            self.rows[start..].iter().for_each(|&answer| self.memo.push(answer));
        } else {
            // Each call that makes fresh names must make its own.
            self.memo.truncate(entry);
        }
        Ok(())
    }
}
