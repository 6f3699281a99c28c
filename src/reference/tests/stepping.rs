//! The engine's successors, and the path that its stepper takes, against the reference's.

use std::collections::BTreeSet;

use super::{Subject, random_definitions, random_rules, seeds};
use crate::engine::{Machine, Stepper};
use crate::generate::{Backward, Plan, Random, Rng};
use crate::model::ReductionId;
use crate::reference::tree::Tree;
use crate::reference::{Reference, Step};
use crate::term::Term;

/// How far each path is followed, and how large its terms may grow.
const STEPS: u64 = 8;
const LARGEST: usize = 50;

pub struct Comparison<'s> {
    pub subject: &'s Subject,
    pub reference: Reference<'s>,
    pub machine: Machine,
    pub reduction: ReductionId,
    /// The rules whose steps were compared.
    fired: BTreeSet<String>,
}

impl Comparison<'_> {
    fn rule_name(&self, rule: usize) -> String {
        self.subject.rules.reduction(self.reduction).rules[rule].name.clone()
    }

    /// The term with its bound names, and those that are new since `before`, made anonymous.
    pub fn canonical(&self, before: &Tree, after: &Tree) -> Tree {
        fn hide(tree: &Tree, new: &[&str]) -> Tree {
            match new.iter().position(|&name| Some(name) == tree.as_symbol()) {
                Some(index) => Tree::symbol(&format!("\u{2}{index}")),
                None => tree.map_children(|child| hide(child, new)),
            }
        }
        let (nameless, old) = (self.reference.nameless(after), before.symbols());
        let is_new = |name: &&str| !old.contains(name) && name.ends_with(|last: char| last.is_ascii_digit());
        let is_free = |name: &&str| !name.starts_with('\u{1}');
        hide(&nameless, &nameless.symbols().into_iter().filter(is_new).filter(is_free).collect::<Vec<_>>())
    }

    pub fn expected(&self, tree: &Tree) -> Option<Vec<Step>> {
        let reduction = &self.subject.model().reductions[self.reduction.index()];
        let steps = (tree.size() <= LARGEST).then(|| self.reference.visible_steps(reduction, tree))??;
        self.reference.refuel();
        let canonical = |step: Step| Step { result: self.canonical(tree, &step.result), ..step };
        Some(steps.into_iter().map(canonical).collect()).filter(|_| self.reference.spend())
    }

    fn actual(&self, before: &Tree, rule: usize, result: Term) -> Step {
        self.reference.refuel();
        Step { rule: self.rule_name(rule), result: self.canonical(before, &Tree::read(&self.machine.store, result)) }
    }

    pub fn same_steps(tree: &Tree, expected: &[Step], actual: &[Step]) -> Result<(), String> {
        for (steps, others, fault) in [(expected, actual, "misses"), (actual, expected, "invents")] {
            if let Some(step) = steps.iter().find(|step| !others.contains(step)) {
                return Err(format!("from {tree} the engine {fault} [{}] to {}", step.rule, step.result));
            }
        }
        Ok(())
    }

    fn compare_successors(&mut self, term: Term, tree: &Tree, expected: &[Step]) -> Result<(), String> {
        let found = self.machine.successors(self.reduction, term).map_err(|halt| format!("{tree}: {halt:?}"))?;
        let actual: Vec<Step> = found.iter().map(|step| self.actual(tree, step.rule, step.term)).collect();
        Self::same_steps(tree, expected, &actual)?;
        self.fired.extend(actual.into_iter().map(|step| step.rule));
        Ok(())
    }

    /// Follows the stepper, looking at every term on the way; then again, without looking.
    fn compare_path(&mut self, start: Term) -> Result<(), String> {
        let start = self.machine.settle(self.reduction, start).map_err(|halt| format!("{halt:?}"))?;
        let first = Tree::read(&self.machine.store, start);
        let failed = |halt| format!("on the way from {first}: {halt:?}");
        let mut stepper = Stepper::new(&mut self.machine, self.reduction, start);
        let mut tree = first.clone();
        while let Some(expected) = self.expected(&tree).filter(|_| stepper.steps < STEPS) {
            let term = stepper.term(&mut self.machine);
            self.compare_successors(term, &tree, &expected)?;
            let Some(rule) = stepper.next_rule(&mut self.machine).map_err(failed)? else {
                if expected.is_empty() {
                    break;
                }
                return Err(format!("from {first} the stepper stops at {tree}"));
            };
            stepper.step(&mut self.machine).map_err(failed)?;
            let next = stepper.term(&mut self.machine);
            let step = self.actual(&tree, rule, next);
            if !expected.contains(&step) {
                return Err(format!("from {first} the stepper goes from {tree} by [{}] to {}", step.rule, step.result));
            }
            tree = Tree::read(&self.machine.store, next);
        }
        let mut unwatched = Stepper::new(&mut self.machine, self.reduction, start);
        unwatched.take(&mut self.machine, stepper.steps).map_err(failed)?;
        let last = unwatched.term(&mut self.machine);
        let last = self.machine.settle(self.reduction, last).map_err(failed)?;
        let last = Tree::read(&self.machine.store, last);
        self.reference.refuel();
        if tree.size() <= LARGEST && self.canonical(&first, &last) != self.canonical(&first, &tree) {
            return Err(format!("from {first} the stepper reaches {tree} if it is watched, and {last} if not"));
        }
        Ok(())
    }
}

/// Compares on `count` terms for each reduction, and gives the names of the rules that fired.
fn compare(subject: &Subject, seed: u64, count: u64) -> Result<BTreeSet<String>, String> {
    let (model, grammar) = (subject.model(), subject.grammar());
    let (backward, mut fired) = (Backward::new(model), BTreeSet::new());
    for (reduction, definition) in (0..).map(ReductionId).zip(&model.reductions) {
        let plans: Vec<Plan> = definition.rules.iter().map(|rule| Plan::new(&rule.clause)).collect();
        let (reference, machine) = (Reference::new(model), Machine::new(&subject.rules));
        let mut comparison = Comparison { subject, reference, machine, reduction, fired };
        for stream in 0..count {
            if stream == count / 2 {
                comparison.machine = Machine::new(&subject.rules);
                comparison.machine.store.collect_always();
            }
            let mut random = Random::new(&grammar, &mut comparison.machine.store, Rng::new(seed, stream));
            random.stray = 20;
            let size = 4 + random.rng.below(24);
            let term = match random.rng.below(plans.len() + plans.len() / 2 + 1) {
                rule if rule < plans.len() => backward.redex(&mut random, definition, rule, &plans[rule], size),
                _ => random.term(&definition.from, size),
            };
            if let Some(term) = term {
                let tree = Tree::read(&comparison.machine.store, term);
                let mut compared = comparison.compare_path(term);
                if stream % 5 == 0 {
                    let term = tree.write(&mut comparison.machine.store);
                    compared = compared.and_then(|()| comparison.compare_graph(term));
                }
                compared.map_err(|fault| format!("in `{}`, {fault}", definition.name))?;
            }
        }
        fired = comparison.fired;
    }
    Ok(fired)
}

fn agrees(text: &str) {
    let subject = Subject::load(text);
    let rules = subject.model().reductions.iter().flat_map(|reduction| &reduction.rules);
    let mut idle: Vec<_> = rules.filter(|rule| !rule.quiet).map(|rule| &rule.name).collect();
    for seed in 0..10 {
        if !idle.is_empty() {
            let fired = compare(&subject, seed, seeds(60).end).unwrap_or_else(|fault| panic!("{fault}"));
            idle.retain(|&name| !fired.contains(name));
        }
    }
    assert!(idle.is_empty(), "these rules never fired: {idle:?}");
}

macro_rules! calculi {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            agrees(include_str!(concat!("calculi/", stringify!($name), ".rules")));
        }
    )*};
}

calculi!(anywhere, control, definitions, ellipses, judgments, need, quiet, stores);

#[test]
fn random_rule_files() {
    let (mut stepped, mut faults) = (0, Vec::new());
    for seed in seeds(40) {
        let text = random_rules::rule_file(Rng::new(seed, 0));
        // Some have a cycle of productions, or a context without a hole.
        let Ok(subject) = Subject::try_load(&text) else { continue };
        match compare(&subject, seed, 6) {
            Ok(fired) => stepped += u64::from(!fired.is_empty()),
            Err(fault) => faults.push(format!("seed {seed}: {fault}\n{text}")),
        }
    }
    assert!(faults.is_empty(), "{} faults, such as\n{}", faults.len(), faults[..faults.len().min(3)].join("\n\n"));
    assert!(stepped > seeds(20).end, "only {stepped} rule files took a step");
}

#[test]
fn random_functions_and_judgments() {
    let mut with_flat_code = 0;
    for seed in seeds(40) {
        let text = random_definitions::rule_file(Rng::new(seed, 0));
        let subject = Subject::load(&text);
        compare(&subject, seed, 12).unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{text}"));
        with_flat_code += u64::from(subject.rules.judgments[1].entry.calling != 0);
    }
    assert!((seeds(4).end..seeds(36).end).contains(&with_flat_code), "{with_flat_code} were proved deterministic");
}
