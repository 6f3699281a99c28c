//! Calls functions.

use super::dispatch::Candidates;
use super::frame::{Site, Source};
use super::{Flow, Program, Want};
use crate::compile::{ClauseId, Compiled, Definition, Owner};
use crate::engine::limits::{Fallible, Halt, Halted};
use crate::engine::machine::Machine;
use crate::model::FunctionId;
use crate::source::{Diagnostic, Span};
use crate::stack::deeper;
use crate::term::{Mark, Term};

const LEVELS_BETWEEN_STACK_CHECKS: usize = 16;

impl Machine {
    /// The gate that calls, premises and host expressions pass through.
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Machine) -> Fallible<T>) -> Fallible<T> {
        if self.can_nest_unchecked() {
            self.nested_unchecked(work)
        } else if self.depth >= self.limits.max_depth {
            Err(self.too_deep())
        } else {
            deeper(|| self.nested_unchecked(work))
        }
    }

    #[inline(always)]
    pub(super) fn can_nest_unchecked(&self) -> bool {
        !(self.depth + 1).is_multiple_of(LEVELS_BETWEEN_STACK_CHECKS)
    }

    #[inline(always)]
    pub(super) fn nested_unchecked<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Whether to free what a call has made since `mark` and no longer needs. The table and the cache are no roots.
    #[inline(always)]
    pub(super) fn should_collect(&self, mark: Mark) -> bool {
        self.store.is_crowded_since(mark) && self.store.is_worth_collecting(mark) && self.may_collect()
    }

    /// A call from a clause. Most need no memo, cache or check, and take a short way that has none.
    #[inline(never)]
    pub(super) fn call_from<Inputs: AsRef<[Source]>>(
        &mut self,
        rules: &Program,
        site: &Site<FunctionId, Inputs>,
        caller: &[Term],
        want: Want,
    ) -> Fallible<Option<Term>> {
        let want = site.narrow(want);
        if !self.is_shared(want)
            && !self.cache.is_on
            && self.can_nest_unchecked()
            && let Some(mut frame) = site.small_frame(caller)
        {
            let callee = (site.callee, &site.definition, site.inputs.as_ref().len());
            return self.nested_unchecked(
                #[inline(always)]
                |machine| machine.apply_here(rules, callee, &mut frame),
            );
        }
        self.call_sharing(rules, site, caller, want)
    }

    pub(in crate::engine) fn call_function(
        &mut self,
        rules: &Program,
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
        rules: &Program,
        function: FunctionId,
        frame: &mut [Term],
    ) -> Fallible<Option<Term>> {
        let definition = &rules.functions[function.index()];
        self.apply_here(rules, (function, definition, definition.inputs.len()), frame)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn apply_here<'a>(
        &mut self,
        rules: &'a Program,
        (mut function, mut definition, arity): (FunctionId, &'a Definition, usize),
        frame: &mut [Term],
    ) -> Fallible<Option<Term>> {
        let (mark, memo) = (self.store.mark(), self.memo.len());
        let mut fitting = self.candidates(rules, definition, &frame[..arity]);
        let mut result = loop {
            let Some(candidates) = fitting else {
                break self.undefined(rules, function, frame, "is outside the signature")?;
            };
            let flow = match self.direct_cases(definition, candidates.mask) {
                Some(cases) => self.run_direct(rules, definition, cases, frame)?,
                None => self.try_clauses(rules, (function, definition), candidates, frame, memo)?,
            };
            match flow {
                Flow::Value(value) => break Some(value),
                Flow::Tail(callee) => {
                    (function, definition) = (callee, &rules.functions[callee.index()]);
                    let arguments = &mut frame[..definition.inputs.len()];
                    self.memo.truncate(memo);
                    if self.should_collect(mark) {
                        self.store.collect(mark, &mut [arguments]);
                    }
                    fitting = self.candidates(rules, definition, arguments);
                }
                Flow::Undefined => break None,
                Flow::Next | Flow::Stop => break self.undefined(rules, function, frame, "fits no clause")?,
            }
        };
        self.memo.truncate(memo);
        if self.should_collect(mark) {
            self.store.collect(mark, &mut [result.as_mut_slice()]);
        }
        Ok(result)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn try_clauses(
        &mut self,
        rules: &Program,
        (function, definition): (FunctionId, &Definition),
        mut candidates: Candidates,
        frame: &mut [Term],
        memo: usize,
    ) -> Fallible<Flow> {
        let rows = self.rows.len();
        while let Some(clause) = self.next_candidate(rules, definition, &mut candidates, frame) {
            self.tick().map_err(|Halted| self.blame(clause))?;
            let want = Want { all: true, remembers: candidates.has_more(definition), memo: memo as u32 };
            let value = match self.run_clause(rules, clause, frame, want)? {
                Flow::Value(value) => value,
                Flow::Next | Flow::Stop if self.rows.len() == rows => continue,
                Flow::Next | Flow::Stop => self.only_row(rules, function, clause, frame, rows)?,
                ending => return Ok(ending),
            };
            if !self.store.is(value, definition.outputs[0]) {
                return Err(self.bad_result(rules, clause, frame, value));
            }
            return Ok(Flow::Value(value));
        }
        Ok(Flow::Next)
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
    pub(super) fn undefined(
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

    /// For a function's result or a judgment's output.
    #[cold]
    pub(super) fn bad_result(&mut self, rules: &Compiled, clause: ClauseId, frame: &[Term], value: Term) -> Halted {
        let (code, value) = (&rules.clauses[clause.index()], self.quote(&[value]));
        if let Owner::Function(function, _) = code.owner {
            let fault = format!("gives {value}, which is outside the signature");
            return self.bad_call(rules, function, frame, code.span, &fault);
        }
        self.halt(Halt::mistake(Diagnostic::new(format!("the output {value} is outside the signature"))));
        self.blame(clause)
    }

    #[cold]
    fn bad_call(&mut self, rules: &Compiled, function: FunctionId, frame: &[Term], span: Span, fault: &str) -> Halted {
        let function = &rules.model.functions[function.index()];
        let arguments = self.quote(&frame[..function.parameters.len()]);
        self.halt(Halt::mistake(Diagnostic::at(span, format!("{}({arguments}) {fault}", function.name))))
    }
}
