//! A term that knows its calculus.

use std::fmt;
use std::sync::Arc;

use super::{Error, Exploration, Rules};
use crate::calculus::Calculus;
use crate::engine::{Halt, Machine, Stepper};
use crate::notation::{NODES_IN_A_RESULT, PrintOptions};
use crate::term::{self, Store, transfer};

/// A state of a reduction. It never changes, is cheap to clone, and displays in its calculus's notation.
///
/// Terms are equal if they come from one loaded rule set and differ only in the names that they bind.
///
/// ```
/// let rules = refocus::Rules::load("lambda")?;
/// let result = rules.parse("((λ f f) (λ y y))")?.run()?.term;
/// assert_eq!(result, rules.parse("(λ z z)")?);
/// assert_eq!(result.to_string(), "(λ y y)");
/// # Ok::<(), refocus::Error>(())
/// ```
#[derive(Clone)]
pub struct Term {
    language: Arc<(Rules, Calculus)>,
    /// Shared by the terms that one call gives.
    store: Arc<Store>,
    pub(super) id: term::Term,
}

/// One way for a term to go on.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The name of the rule that takes it.
    pub rule: String,
    /// Where it leads.
    pub term: Term,
}

/// How a path ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// At a normal form that the reduction calls an answer.
    Value,
    /// At any other normal form.
    Stuck,
    /// At one of the [`Limits`](crate::Limits), before any normal form.
    Limit,
}

/// The end of one path.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The last term.
    pub term: Term,
    /// How many steps were taken.
    pub steps: u64,
    /// The limit that was reached, or the rule file's message for a stuck term.
    pub message: Option<String>,
}

impl Term {
    /// Every step that the term can take, outermost and leftmost first.
    ///
    /// ```
    /// let term = refocus::Rules::load("core-racket")?.parse("(* 2 (+ 3 4))")?;
    /// let steps = term.steps()?;
    /// assert_eq!((steps[0].rule.as_str(), steps[0].term.to_string().as_str()), ("+", "(* 2 7)"));
    /// # Ok::<(), refocus::Error>(())
    /// ```
    pub fn steps(&self) -> Result<Vec<Step>, Error> {
        let (calculus, mut machine) = (self.calculus(), self.machine());
        let found = machine.successors(calculus.reduction, self.id).map_err(|halt| self.rules().halted(halt))?;
        let terms = self.relatives(machine, found.iter().map(|step| step.term).collect());
        let rules = found.iter().map(|step| calculus.rule_name(step.rule).to_owned());
        Ok(rules.zip(terms).map(|(rule, term)| Step { rule, term }).collect())
    }

    /// Follows one path to its end. This is far quicker than calling [`steps`](Term::steps) in a loop.
    pub fn run(&self) -> Result<Run, Error> {
        let (calculus, mut machine) = (self.calculus(), self.machine());
        let mut stepper = Stepper::new(&mut machine, calculus.reduction, self.id);
        let ending = stepper.finish(&mut machine).and_then(|normal| self.judge(&mut machine, normal));
        let (outcome, message) = match ending {
            Ok(judged) => judged,
            Err(halt) if halt.limit.is_some() => (Outcome::Limit, Some(halt.diagnostic.message)),
            Err(halt) => return Err(self.rules().halted(halt)),
        };
        let last = stepper.term(&mut machine);
        Ok(Run { outcome, term: self.relatives(machine, vec![last]).remove(0), steps: stepper.steps, message })
    }

    /// Follows every path, on rayon's threads.
    ///
    /// ```
    /// let race = refocus::Rules::load("threads")?.parse("(((c 0)) ((set c 1) (set c 2)))")?.explore()?;
    /// assert_eq!((race.normal_forms.len(), race.confluent), (2, Some(false)));
    /// # Ok::<(), refocus::Error>(())
    /// ```
    pub fn explore(&self) -> Result<Exploration, Error> {
        Exploration::of(self).map_err(|halt| self.rules().halted(halt))
    }

    fn judge(&self, machine: &mut Machine, normal: term::Term) -> Result<(Outcome, Option<String>), Halt> {
        if self.calculus().is_value(machine, normal)? {
            return Ok((Outcome::Value, None));
        }
        Ok((Outcome::Stuck, self.calculus().stuck(machine, normal)?.message))
    }

    pub(super) fn first(rules: Rules, calculus: Calculus, machine: Machine, id: term::Term) -> Term {
        Term { language: Arc::new((rules, calculus)), store: Arc::new(machine.store), id }
    }

    /// Makes terms of this calculus from those in a machine, which keep alive nothing else of it.
    pub(super) fn relatives(&self, machine: Machine, mut ids: Vec<term::Term>) -> Vec<Term> {
        let mut store = machine.store;
        store.collect(self.rules().compiled.store.mark(), &mut [&mut ids]);
        // A copy has no spare capacity.
        let store = Arc::new(store.clone());
        ids.into_iter().map(|id| Term { language: self.language.clone(), store: store.clone(), id }).collect()
    }

    pub(super) fn rules(&self) -> &Rules {
        &self.language.0
    }

    pub(super) fn calculus(&self) -> &Calculus {
        &self.language.1
    }

    pub(super) fn machine(&self) -> Machine {
        self.rules().machine(&self.store)
    }
}

impl fmt::Display for Term {
    /// On one line. Past millions of nodes, the rest is elided with `…`.
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (calculus, mut machine) = (self.calculus(), self.machine());
        let options = PrintOptions { budget: NODES_IN_A_RESULT, ..PrintOptions::default() };
        let shown = calculus.text(&mut machine, self.id, &options);
        formatter.pad(&shown.unwrap_or_else(|_| calculus.syntax.text(&self.store, self.id, &options)))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Term({self})")
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        Arc::ptr_eq(&self.rules().compiled, &other.rules().compiled) && {
            let mut store = Store::clone(&self.store);
            transfer(&other.store, &[other.id], &mut store).is_ok_and(|copy| store.alpha_equal(self.id, copy[0]))
        }
    }
}

impl Eq for Term {}
