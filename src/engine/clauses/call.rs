//! Calls functions.

use super::{Flow, Want};
use crate::compile::{ClauseId, Compiled};
use crate::engine::limits::{Fallible, Halt, Halted};
use crate::engine::machine::Machine;
use crate::model::FunctionId;
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::term::{Mark, Term};

const LEVELS_BETWEEN_STACK_CHECKS: usize = 16;

impl Machine {
    /// The gate that calls, premises and host expressions pass through.
    #[inline(always)]
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Machine) -> Fallible<T>) -> Fallible<T> {
        #[cold]
        #[inline(never)]
        fn checked<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> Fallible<T>) -> Fallible<T> {
            if machine.depth > machine.limits.max_depth { Err(machine.too_deep()) } else { deeper(|| work(machine)) }
        }
        self.depth += 1;
        let result =
            if self.depth.is_multiple_of(LEVELS_BETWEEN_STACK_CHECKS) { checked(self, work) } else { work(self) };
        self.depth -= 1;
        result
    }

    /// Whether to free what a call has made since `mark` and no longer needs. The table and the cache are no roots.
    #[inline(always)]
    pub(super) fn should_collect(&self, mark: Mark) -> bool {
        self.store.is_crowded_since(mark)
            && self.store.is_worth_collecting(mark)
            && self.table.is_empty()
            && !self.cache.is_on
    }

    #[inline(always)]
    pub(in crate::engine) fn call_function(
        &mut self,
        rules: &Compiled,
        function: FunctionId,
        frame: &mut [Term],
    ) -> Fallible<Option<Term>> {
        self.nested(|machine| {
            if machine.cache.is_on {
                machine.apply_cached(rules, function, frame)
            } else {
                machine.apply(rules, function, frame)
            }
        })
    }

    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        rules: &Compiled,
        mut function: FunctionId,
        frame: &mut [Term],
    ) -> Fallible<Option<Term>> {
        let (mark, memo) = (self.store.mark(), self.memo.len());
        let mut result = 'calls: loop {
            let definition = &rules.functions[function.index()];
            let Some(mut candidates) = self.candidates(rules, definition, frame) else {
                break self.undefined(rules, function, frame, "is outside the signature")?;
            };
            let rows = self.rows.len();
            while let Some(clause) = self.next_candidate(rules, definition, &mut candidates, frame) {
                self.tick().map_err(|Halted| self.blame(clause))?;
                let want = Want { all: true, remembers: candidates.has_more(definition), memo: memo as u32 };
                let value = match self.run_clause(rules, clause, frame, want)? {
                    Flow::Value(value) => value,
                    Flow::Tail(callee) => {
                        function = callee;
                        self.memo.truncate(memo);
                        if self.should_collect(mark) {
                            let arity = rules.functions[callee.index()].inputs.len();
                            self.store.collect(mark, &mut [&mut frame[..arity]]);
                        }
                        continue 'calls;
                    }
                    Flow::Undefined => break 'calls None,
                    Flow::Next | Flow::Stop if self.rows.len() == rows => continue,
                    Flow::Next | Flow::Stop => self.only_row(rules, function, clause, frame, rows)?,
                };
                if !self.store.is(value, definition.outputs[0]) {
                    return Err(self.bad_result(rules, function, clause, frame, value));
                }
                break 'calls Some(value);
            }
            break self.undefined(rules, function, frame, "fits no clause")?;
        };
        self.memo.truncate(memo);
        if self.should_collect(mark) {
            self.store.collect(mark, &mut [result.as_mut_slice()]);
        }
        Ok(result)
    }

    /// The result on which all the matches of a strict function's clause must agree.
    #[cold]
    fn only_row(
        &mut self,
        rules: &Compiled,
        function: FunctionId,
        clause: ClauseId,
        frame: &[Term],
        start: usize,
    ) -> Fallible<Term> {
        let results = self.rows.split_off(start);
        match results.iter().find(|&&other| !self.store.alpha_equal(results[0], other)) {
            None => Ok(results[0]),
            Some(&other) => {
                let fault =
                    format!("matches in several ways, with different results: {}", self.quote(&[results[0], other]));
                Err(self.bad_call(rules, function, frame, rules.clauses[clause.index()].span, &fault))
            }
        }
    }

    #[inline]
    fn undefined(
        &mut self,
        rules: &Compiled,
        function: FunctionId,
        frame: &[Term],
        reason: &str,
    ) -> Fallible<Option<Term>> {
        if !rules.functions[function.index()].strict {
            return Ok(None);
        }
        Err(self.bad_call(rules, function, frame, rules.model.functions[function.index()].span, reason))
    }

    #[cold]
    fn bad_result(
        &mut self,
        rules: &Compiled,
        function: FunctionId,
        clause: ClauseId,
        frame: &[Term],
        value: Term,
    ) -> Halted {
        let fault = format!("gives {}, which is outside the signature", self.quote(&[value]));
        self.bad_call(rules, function, frame, rules.clauses[clause.index()].span, &fault)
    }

    #[cold]
    fn bad_call(&mut self, rules: &Compiled, function: FunctionId, frame: &[Term], span: Span, fault: &str) -> Halted {
        let function = &rules.model.functions[function.index()];
        let arguments = self.quote(&frame[..function.parameters.len()]);
        self.halt(Halt::mistake(Diagnostic::at(span, format!("{}({arguments}) {fault}", function.name))))
    }
}
