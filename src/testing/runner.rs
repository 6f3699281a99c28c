//! A machine for one thread's tests, and how it reads and prints their terms.

use std::rc::Rc;
use std::sync::Arc;

use super::coverage::{self, Counts};
use super::paths::Paths;
use super::questions::{DEFAULT_STEPS, Questions};
use super::suite::Suite;
use super::verdict::{Detail, Failure, TraceLine};
use crate::calculus::{Calculus, ReadError, datum};
use crate::compile::Compiled;
use crate::dsl;
use crate::engine::{Halt, Limits, Machine, Profile};
use crate::explore::{Edge, StateId};
use crate::model::{ReductionId, Template, TestTerm};
use crate::notation::PrintOptions;
use crate::source::{Diagnostic, Span};
use crate::term::Term;
use crate::why::{Explainer, Goal, Miss};

const NODES_SHOWN: usize = 20_000;
/// A long trace is shown by this many of its first steps, and of its last.
const ENDS_OF_A_TRACE: [usize; 2] = [3, 7];
/// A generated term that needs more than this in one step is most likely going round in circles.
const CALLS_FOR_A_GENERATED_TERM: u64 = 50_000;

pub struct Runner {
    pub machine: Machine,
    pub suite: Suite,
    reduction: Option<ReductionId>,
    /// The uses of contexts, while coverage is being measured.
    contexts: Option<Counts>,
}

/// The first term of a program, or the message with which it is rejected.
pub fn start(calculus: &Calculus, machine: &mut Machine, program: Term) -> Result<Result<Term, String>, Halt> {
    match calculus.admit(machine, program, &|_| None) {
        Ok(term) => Ok(Ok(term)),
        Err(ReadError::Rejected(rejection)) => Ok(Err(rejection.message)),
        Err(ReadError::Halted(halt)) => Err(halt),
    }
}

impl Runner {
    pub fn new(suite: &Suite, limits: &Limits) -> Runner {
        let mut runner =
            Runner { machine: Machine::new(&suite.rules), suite: suite.clone(), reduction: None, contexts: None };
        runner.machine.limits = limits.clone();
        runner.use_reduction(None, DEFAULT_STEPS);
        runner
    }

    pub fn for_generated_terms(suite: &Suite, limits: &Limits) -> Runner {
        let is_usual = limits.max_calls == Limits::default().max_calls;
        let max_calls = if is_usual { CALLS_FOR_A_GENERATED_TERM } else { limits.max_calls };
        Runner::new(suite, &Limits { max_calls, ..limits.clone() })
    }

    /// `None` is the default. `steps` bounds the questions that conditions ask.
    pub fn use_reduction(&mut self, reduction: Option<ReductionId>, steps: usize) {
        self.reduction = reduction.or(self.suite.calculi.last().map(|calculus| calculus.reduction));
        // A model with expressions of its own asks no questions.
        if self.rules().model.host.is_none() {
            let calculi = self.suite.calculi.clone();
            self.machine.host = Some(Rc::new(Questions { calculi, reduction: self.reduction, steps }));
        }
    }

    pub fn rules(&self) -> &Arc<Compiled> {
        &self.suite.rules
    }

    pub fn reduction(&self) -> Result<ReductionId, Halt> {
        self.reduction.ok_or_else(|| Halt::mistake(Diagnostic::new("the rule file has no reduction")))
    }

    fn with<T>(&mut self, work: impl FnOnce(&Calculus, &mut Machine) -> Result<T, Halt>) -> Result<T, Halt> {
        work(&self.suite.calculi[self.reduction()?.index()], &mut self.machine)
    }

    pub fn rule_name(&self, edge: Edge) -> &str {
        self.reduction.map_or("", |id| self.suite.calculi[id.index()].rule_name(edge.rule as usize))
    }

    pub fn datum(&mut self, template: &Template) -> Term {
        datum(&mut self.machine.store, template)
    }

    /// One term, even where a program is several forms.
    pub fn term(&mut self, term: &TestTerm) -> Result<Term, Diagnostic> {
        match *term {
            TestTerm::Term(ref template) => Ok(self.datum(template)),
            TestTerm::Text(span) => {
                let text = self.suite.rules.model.sources.text(span);
                Ok(self.suite.syntax.read_term(&mut self.machine.store, text, span)?.term)
            }
        }
    }

    /// A program as it is written, not yet checked.
    pub fn program(&mut self, term: &TestTerm) -> Result<Term, Diagnostic> {
        let rules = self.rules().clone();
        match *term {
            TestTerm::Text(span) => self.parse(rules.model.sources.text(span), span),
            TestTerm::Term(ref template) => {
                let term = self.datum(template);
                Ok(if rules.model.program.forms { self.machine.store.list(&[term]) } else { term })
            }
        }
    }

    pub fn parse(&mut self, text: &str, origin: Span) -> Result<Term, Diagnostic> {
        let text = self.suite.rules.model.program.without_header(text);
        Ok(self.suite.syntax.read(&mut self.machine.store, &text, origin)?.term)
    }

    pub fn start(&mut self, program: Term) -> Result<Result<Term, String>, Halt> {
        self.with(|calculus, machine| start(calculus, machine, program))
    }

    pub fn first_term(&mut self, subject: &TestTerm) -> Result<Term, Failure> {
        let program = self.program(subject)?;
        self.machine.store.index_binders();
        self.start(program)?.map_err(|message| Failure::new(format!("the program is rejected: {message}")))
    }

    pub fn shown(&mut self, term: Term) -> Result<Term, Halt> {
        self.with(|calculus, machine| calculus.show(machine, term))
    }

    /// How a program is shown before its first step, even if the `program` block would reject it.
    pub fn shown_unchecked(&mut self, program: Term) -> Result<Option<Term>, Halt> {
        self.with(|calculus, machine| {
            let term = machine.rewrite(&calculus.compiled().read, program)?.unwrap_or(program);
            if !machine.fits(calculus.compiled().from, term)? {
                return Ok(None);
            }
            let settled = machine.settle(calculus.reduction, term)?;
            calculus.show(machine, settled).map(Some)
        })
    }

    pub fn stuck_message(&mut self, term: Term) -> Result<Option<String>, Halt> {
        self.with(|calculus, machine| Ok(calculus.stuck(machine, term)?.message))
    }

    /// The nearest miss of a stuck term.
    pub fn stuck_miss(&mut self, term: Term) -> Vec<Detail> {
        let misses = self.with(|calculus, machine| {
            let path = calculus.stuck(machine, term)?.path;
            Explainer::new(machine, calculus.model(), &calculus.syntax).stuck(calculus.reduction, term, &path)
        });
        self.nearest(misses)
    }

    /// The nearest miss of a call that gives nothing.
    pub fn goal_miss(&mut self, goal: &Goal) -> Vec<Detail> {
        let misses = Explainer::new(&mut self.machine, &self.suite.rules.model, &self.suite.syntax).goal(goal, None);
        self.nearest(misses)
    }

    fn nearest(&self, misses: Result<Vec<Miss>, Halt>) -> Vec<Detail> {
        let lines = misses.iter().flatten().take(1).flat_map(|miss| miss.in_brief(&self.suite.rules.model.sources));
        lines.enumerate().map(|(index, line)| Detail::line(if index == 0 { "miss" } else { "" }, line)).collect()
    }

    /// A program, or a term that has been through `show`.
    pub fn print(&self, shown: Term) -> String {
        let options = PrintOptions { budget: NODES_SHOWN, program: true, ..PrintOptions::default() };
        self.suite.syntax.text(&self.machine.store, shown, &options)
    }

    /// A term of the reduction, for a message.
    pub fn text(&mut self, term: Term) -> String {
        self.shown(term).map_or_else(|_| "…".to_owned(), |shown| self.print(shown))
    }

    pub fn whole_text(&mut self, term: Term) -> Result<String, Halt> {
        self.with(|calculus, machine| calculus.text(machine, term, &PrintOptions::default()))
    }

    /// Any term, as the rule language spells it.
    pub fn spelt(&self, term: Term) -> String {
        dsl::datum(&self.machine.store, term, self.rules().model.program.decimals)
    }

    /// A program, as a test would hold it.
    pub fn in_a_test(&self, program: Term) -> String {
        let lone = match self.machine.store.as_list(program) {
            _ if !self.rules().model.program.forms => Some(program),
            Some(&[form]) => Some(form),
            _ => None,
        };
        let text = self.print(program);
        if lone.is_some_and(|term| self.spelt(term) == text) { text } else { format!("<<{text}>>") }
    }

    /// The line for step number `step` of a path from the start.
    pub fn trace_line(&mut self, paths: &Paths, path: &[Edge], step: usize) -> TraceLine {
        let edge = step.checked_sub(1).map(|index| path[index]);
        let term = self.text(paths.term(edge.map_or(StateId::START, |edge| edge.target)));
        TraceLine { step, rule: edge.map(|edge| self.rule_name(edge).to_owned()), term }
    }

    pub fn trace(&mut self, paths: &Paths, path: &[Edge]) -> Vec<TraceLine> {
        let is_shown = |&step: &usize| step < ENDS_OF_A_TRACE[0] || step + ENDS_OF_A_TRACE[1] > path.len();
        (0..=path.len()).filter(is_shown).map(|step| self.trace_line(paths, path, step)).collect()
    }

    pub fn start_measuring(&mut self) {
        self.machine.profile = Some(Profile::new(self.rules(), false));
        self.contexts = Some(Counts::new());
    }

    pub fn is_measured(&self) -> bool {
        self.contexts.is_some()
    }

    /// Counts the contexts in which these terms take their steps.
    pub fn note_contexts(&mut self, terms: &[Term]) {
        if let (Some(counts), Some(reduction)) = (&mut self.contexts, self.reduction) {
            coverage::count_contexts(&mut self.machine, reduction, terms, counts);
        }
    }

    pub fn stop_measuring(&mut self) -> Counts {
        let mut counts = self.contexts.take().unwrap_or_default();
        if let Some(profile) = self.machine.profile.take() {
            coverage::count_clauses(self.rules(), &profile, &mut counts);
        }
        counts
    }
}
