//! A slow, obviously right stepper, and the seeded tests that hold the fast code to it.
//!
//! It reads a `Model` as `docs/rule-language.md` describes it, on plain trees. It tries every decomposition, caches
//! nothing, and shares only arithmetic with the code that it checks.

mod bindings;
mod builtins;
mod clauses;
mod matching;
mod names;
mod tests;
mod tree;

use std::cell::{Cell, RefCell};

use crate::model::{Model, NonterminalId, Reduction, RuleScope};
use bindings::Bindings;
use clauses::Goal;
use tree::{Path, Tree};

/// How many matches one question may try.
const FUEL: u32 = 30_000;

struct Reference<'m> {
    model: &'m Model,
    fuel: Cell<u32>,
    names_made: Cell<u32>,
    /// The questions being asked of nonterminals, so that a cycle of productions ends.
    asking: RefCell<Vec<(NonterminalId, Tree, Option<Path>)>>,
    goals: RefCell<Vec<Goal>>,
}

#[derive(Debug, PartialEq)]
struct Step {
    rule: String,
    result: Tree,
}

impl<'m> Reference<'m> {
    fn new(model: &'m Model) -> Self {
        let (asking, goals) = Default::default();
        Reference { model, fuel: Cell::new(FUEL), names_made: Cell::new(0), asking, goals }
    }

    fn spend(&self) -> bool {
        self.fuel.replace(self.fuel.get().saturating_sub(1)) > 0
    }

    fn refuel(&self) {
        self.fuel.set(FUEL);
    }

    fn give_up(&self) {
        self.fuel.set(0);
    }

    /// The steps that are counted, each with all the quiet ones that can follow it.
    fn visible_steps(&self, reduction: &Reduction, term: &Tree) -> Option<Vec<Step>> {
        let is_quiet = |step: &Step| reduction.rules.iter().any(|rule| rule.quiet && rule.name == step.rule);
        let mut steps = self.steps(reduction, term)?;
        steps.retain(|step| !is_quiet(step));
        for step in steps.iter_mut().filter(|_| reduction.rules.iter().any(|rule| rule.quiet)) {
            while let Some(next) = self.steps(reduction, &step.result)?.into_iter().find(is_quiet) {
                step.result = next.result;
            }
        }
        Some(steps)
    }

    /// Every step from `term`, perhaps with repeats; `None` if finding them is too much work.
    fn steps(&self, reduction: &Reduction, term: &Tree) -> Option<Vec<Step>> {
        self.refuel();
        let is_redex_place =
            |path: &Path| !self.matches(&reduction.context, term, Some(path), &Bindings::none()).is_empty();
        let places: Vec<Path> = term.paths().into_iter().filter(is_redex_place).collect();
        let mut steps = Vec::new();
        for rule in &reduction.rules {
            let root = [Path::new()];
            for path in if rule.scope == RuleScope::WholeTerm { &root[..] } else { &places } {
                for outputs in self.run(&rule.clause, std::slice::from_ref(term.at(path))) {
                    steps.push(Step { rule: rule.name.clone(), result: term.with(path, &outputs[0]) });
                }
            }
        }
        for rule in reduction.by.iter().flat_map(|judgment| &self.model.judgments[judgment.index()].rules) {
            for outputs in self.run(&rule.clause, std::slice::from_ref(term)) {
                steps.push(Step { rule: rule.name.clone(), result: outputs[0].clone() });
            }
        }
        (self.fuel.get() > 0).then_some(steps)
    }
}
