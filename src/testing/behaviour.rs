//! The assertions about how a program reduces.

use super::assertions::Finding;
use super::paths::{Paths, too_many_states};
use super::runner::Runner;
use super::verdict::{Detail, Failure};
use crate::explore::{Analysis, Edge, StateId, StateKind, Verdict};
use crate::model::{AssertionKind, GraphProperty, TestTerm};
use crate::term::Term;

/// The most terms of one kind that a failure lists.
const MOST_LISTED: usize = 8;

pub struct Behaviour<'s> {
    runner: &'s mut Runner,
    paths: Paths,
    negated: bool,
    max_states: usize,
}

/// A term that a test expects.
struct Expected {
    written: Term,
    /// How it would be shown if it were run as a program.
    shown: Option<Term>,
}

impl<'s> Behaviour<'s> {
    pub fn new(runner: &'s mut Runner, start: Term, negated: bool, max_states: usize) -> Result<Self, Failure> {
        let reduction = runner.reduction()?;
        let paths = Paths::new(&mut runner.machine, reduction, start);
        Ok(Behaviour { runner, paths, negated, max_states })
    }

    pub fn check(mut self, kind: &AssertionKind) -> Result<Finding, Failure> {
        let finding = match kind {
            AssertionKind::Successors(expected) => self.successors(expected),
            AssertionKind::NormalForms(expected) => self.normal_forms(expected),
            AssertionKind::Stuck(message) => self.stuck(message.as_deref()),
            AssertionKind::Reaches(expected) => self.reaches(expected),
            AssertionKind::Fires(rule) => self.fires(rule),
            AssertionKind::Loops => self.loops(),
            AssertionKind::Diverges(steps) => self.diverges(*steps),
            AssertionKind::Finds(clause) => self.finds(*clause, true),
            AssertionKind::Never(clause) => self.finds(*clause, false),
            AssertionKind::Is(properties) => self.has(properties),
            _ => Err(Failure::new("this assertion is not about reduction")),
        };
        self.runner.note_contexts(&self.paths.terms[..self.paths.graph.explored_count()]);
        finding.map_err(|failure| {
            let last = StateId(self.paths.graph.explored_count().min(self.paths.terms.len() - 1) as u32);
            if last == StateId::START { failure } else { failure.with([self.trace(last)]) }
        })
    }

    /// Explores one more state, and gives it, if there is one.
    fn next_state(&mut self) -> Result<Option<StateId>, Failure> {
        let state = StateId(self.paths.graph.explored_count() as u32);
        if self.paths.graph.is_complete() {
            return Ok(None);
        }
        if self.paths.terms.len() > self.max_states {
            return Err(too_many_states(self.max_states).into());
        }
        self.paths.advance(&mut self.runner.machine)?;
        Ok(Some(state))
    }

    /// The first state that is `wanted`, once it is explored.
    fn search(
        &mut self,
        mut wanted: impl FnMut(&mut Self, StateId) -> Result<bool, Failure>,
    ) -> Result<Option<StateId>, Failure> {
        while let Some(state) = self.next_state()? {
            if wanted(self, state)? {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }

    fn explore_all(&mut self) -> Result<(), Failure> {
        self.search(|_, _| Ok(false)).map(drop)
    }

    fn trace_along(&mut self, path: &[Edge]) -> Detail {
        Detail::Trace("trace".to_owned(), self.runner.trace(&self.paths, path))
    }

    fn trace(&mut self, state: StateId) -> Detail {
        self.trace_along(&self.paths.graph.path_to(state))
    }

    /// Adds the path to `state`, if the finding is going to be shown.
    fn traced(&mut self, finding: Finding, state: Option<StateId>) -> Finding {
        let trace = state.filter(|_| finding.holds == self.negated).map(|state| self.trace(state));
        finding.with(trace)
    }

    /// Where a path that shows nothing in particular can end.
    fn furthest(&self) -> Option<StateId> {
        self.paths.graph.states().next_back()
    }

    fn expected(&mut self, term: &TestTerm) -> Result<Expected, Failure> {
        let written = self.runner.program(term)?;
        Ok(Expected { written, shown: self.runner.shown_unchecked(written)? })
    }

    fn is_shown_as(&mut self, state: StateId, expected: &Expected) -> Result<bool, Failure> {
        let shown = self.runner.shown(self.paths.term(state))?;
        let store = &mut self.runner.machine.store;
        Ok(expected.shown.into_iter().chain([expected.written]).any(|each| store.alpha_equal(each, shown)))
    }

    /// Whether the states are shown as exactly the expected terms.
    fn compare(&mut self, what: &str, expected: &[TestTerm], states: &[StateId]) -> Result<Finding, Failure> {
        let expected = expected.iter().map(|term| self.expected(term)).collect::<Result<Vec<_>, _>>()?;
        let (mut is_met, mut extra) = (vec![false; expected.len()], Vec::new());
        for &state in states {
            let mut is_expected = false;
            for (term, is_met) in expected.iter().zip(&mut is_met) {
                if self.is_shown_as(state, term)? {
                    (is_expected, *is_met) = (true, true);
                }
            }
            extra.extend((!is_expected).then_some(state));
        }
        let unmet = expected.iter().zip(is_met).filter(|(_, is_met)| !is_met);
        let missing: Vec<String> = unmet.map(|(term, _)| self.runner.print(term.written)).collect();
        let unwanted: Vec<String> =
            extra.iter().take(MOST_LISTED).map(|&state| self.runner.text(self.paths.term(state))).collect();
        let mut details = match (&missing[..], &unwanted[..]) {
            ([missing], [unwanted]) => vec![Detail::unexpected(missing, unwanted)],
            _ => [("missing", &missing), ("unexpected", &unwanted)]
                .into_iter()
                .flat_map(|(label, texts)| texts.iter().map(move |text| Detail::line(label, text)))
                .collect(),
        };
        details.extend(
            (extra.len() > MOST_LISTED).then(|| Detail::line("", format!("and {} more", extra.len() - MOST_LISTED))),
        );
        let blamed = extra.first().copied().or(states.first().copied()).or(self.furthest());
        if let Some(state) =
            blamed.filter(|&state| !details.is_empty() && self.paths.graph.kind(state) == StateKind::Stuck)
        {
            details.extend(self.runner.stuck_message(self.paths.term(state))?.map(|text| Detail::line("stuck", text)));
            details.extend(self.runner.stuck_miss(self.paths.term(state)));
        }
        let otherwise = if states.is_empty() { format!("there are no {what}") } else { format!("the {what} differ") };
        let finding = Finding::new(missing.is_empty() && extra.is_empty(), format!("these are the {what}"), otherwise);
        Ok(self.traced(finding.with(details), blamed))
    }

    fn successors(&mut self, expected: &[TestTerm]) -> Result<Finding, Failure> {
        self.next_state()?;
        self.compare("successors", expected, &self.paths.first_successors())
    }

    fn normal_forms(&mut self, expected: &[TestTerm]) -> Result<Finding, Failure> {
        self.explore_all()?;
        let states: Vec<StateId> = self.paths.graph.normal_forms().iter().map(|&(state, _)| state).collect();
        self.compare("normal forms", expected, &states)
    }

    fn stuck(&mut self, expected: Option<&str>) -> Result<Finding, Failure> {
        if let Some(value) = self.search(|this, state| Ok(this.paths.graph.kind(state) == StateKind::Value))? {
            return Ok(self.traced(Finding::new(false, "", "a path ends in a value"), Some(value)));
        }
        if let Some(path) = self.paths.looping_path() {
            return Ok(Finding::new(false, "", "a path loops").with([self.trace_along(&path)]));
        }
        let stuck: Vec<StateId> = self.paths.endings(StateKind::Stuck).collect();
        for &state in &stuck {
            let Some(expected) = expected else { break };
            let actual = self.runner.stuck_message(self.paths.term(state))?;
            if actual.as_deref() != Some(expected) {
                let contrast = Detail::unexpected(expected, actual.unwrap_or_else(|| "no message".to_owned()));
                let finding = Finding::new(false, "", "the program is stuck with another message").with([contrast]);
                return Ok(self.traced(finding, Some(state)));
            }
        }
        Ok(self.traced(Finding::new(true, "the program is stuck", ""), stuck.first().copied()))
    }

    fn reaches(&mut self, expected: &TestTerm) -> Result<Finding, Failure> {
        let expected = self.expected(expected)?;
        let state = self.search(|this, state| this.is_shown_as(state, &expected))?;
        let finding = Finding::new(state.is_some(), "a path reaches the term", "no path reaches the term");
        Ok(self.traced(finding, state.or(self.furthest())))
    }

    fn finds(&mut self, clause: usize, is_wanted: bool) -> Result<Finding, Failure> {
        let clause = self.runner.rules().free_clauses[clause];
        let state = self.search(|this, state| Ok(this.runner.machine.fits(clause, this.paths.term(state))?))?;
        let account = if state.is_some() { "a term on a path matches" } else { "no term on any path matches" };
        Ok(self.traced(Finding::new(state.is_some() == is_wanted, account, account), state.or(self.furthest())))
    }

    fn fires(&mut self, rule: &str) -> Result<Finding, Failure> {
        let mut step = None;
        let state = self.search(|this, state| {
            step = this.paths.graph.edges(state).iter().copied().find(|&edge| this.runner.rule_name(edge) == rule);
            Ok(step.is_some())
        })?;
        let finding = Finding::new(step.is_some(), format!("[{rule}] fires"), format!("[{rule}] never fires"));
        let Some(state) = state.filter(|_| self.negated) else { return Ok(self.traced(finding, self.furthest())) };
        let path: Vec<_> = self.paths.graph.path_to(state).into_iter().chain(step).collect();
        Ok(finding.with([self.trace_along(&path)]))
    }

    fn loops(&mut self) -> Result<Finding, Failure> {
        // Other paths may go on for ever, so it looks now and then.
        let is_time = |state: StateId| state.0.is_power_of_two();
        self.search(|this, state| Ok(is_time(state) && this.paths.looping_path().is_some()))?;
        Ok(match self.paths.looping_path() {
            Some(path) => Finding::new(true, "a path loops", "").with(self.negated.then(|| self.trace_along(&path))),
            None => self.traced(Finding::new(false, "", "every path ends"), self.furthest()),
        })
    }

    fn diverges(&mut self, steps: Option<usize>) -> Result<Finding, Failure> {
        // The states come in order of their distance, and those before `level_end` are `distance` steps away or less.
        let (mut distance, mut level_end) = (0, 1);
        let last = self.search(|this, state| {
            if state.index() + 1 == level_end {
                (distance, level_end) = (distance + 1, this.paths.terms.len());
            }
            Ok(this.paths.graph.kind(state) != StateKind::Reducible || steps.is_some_and(|steps| distance > steps))
        })?;
        let ends = last.is_some_and(|state| self.paths.graph.kind(state) != StateKind::Reducible);
        Ok(self.traced(Finding::new(!ends, "no path ends", "a path ends"), last.or(self.furthest())))
    }

    fn has(&mut self, properties: &[GraphProperty]) -> Result<Finding, Failure> {
        self.explore_all()?;
        let analysis = Analysis::of(&self.paths.graph);
        for &property in properties {
            if let Verdict::Fails(found) = analysis.verdict(property) {
                let lead = self.paths.graph.path_to(found.state);
                let mut paths: Vec<_> = found.paths.iter().take(2).map(|path| [&lead[..], path].concat()).collect();
                paths.extend(paths.is_empty().then_some(lead));
                let traces = paths.iter().map(|path| self.trace_along(path));
                return Ok(Finding::new(false, "", format!("the graph is not {}", property.name())).with(traces));
            }
        }
        Ok(Finding::new(true, "the graph has these properties", ""))
    }
}
