//! Looks for terms that two rules both fit.

use std::collections::BTreeMap;

use crate::engine::{Halt, Limit, Machine};
use crate::generate::{Backward, Grammar, Plan, Random, Rng, size};
use crate::model::shapes::Shapes;
use crate::model::{Clause, JudgmentId, Model, ReductionId, RuleScope};
use crate::notation::{PrintOptions, Syntax};
use crate::source::{Diagnostic, Span};
use crate::term::Term;

/// How many terms are tried for each rule, and for each pair whose patterns may overlap.
const SAMPLES: usize = 120;
const CALLS_FOR_A_SAMPLE: u64 = 20_000;

type Named<'m> = (&'m str, &'m Clause);

struct Finder<'a, 'm> {
    machine: &'a mut Machine,
    model: &'m Model,
    shapes: Shapes<'m>,
    grammar: Grammar<'m>,
    backward: Backward<'m>,
    rng: Rng,
    /// For each pair of rules, by their places: their names, and the smallest inputs that fit both.
    found: BTreeMap<[Span; 2], ([&'m str; 2], Vec<Term>)>,
}

/// Two rules overlap if they fit the same term, or one fits inside the other's redex. `model` is the machine's.
pub fn overlaps(machine: &mut Machine, model: &Model, syntax: &Syntax, seed: u64) -> Result<Vec<Diagnostic>, Halt> {
    machine.limits.max_calls = machine.limits.max_calls.min(CALLS_FOR_A_SAMPLE);
    let (shapes, grammar, backward) = (Shapes::new(model), Grammar::new(model), Backward::new(model));
    let mut finder =
        Finder { machine, model, shapes, grammar, backward, rng: Rng::new(seed, 0), found: BTreeMap::new() };
    (0..model.reductions.len() as u32).try_for_each(|id| finder.reduction(ReductionId(id)))?;
    (0..model.judgments.len() as u32).try_for_each(|id| finder.judgment(JudgmentId(id)))?;
    let text = |&term: &Term| syntax.text(&finder.machine.store, term, &PrintOptions::default());
    let report = |(&[first, second], ([a, b], inputs)): (&[Span; 2], &([&str; 2], Vec<Term>))| {
        let inputs = inputs.iter().map(text).collect::<Vec<_>>().join(", ");
        Diagnostic::at(second, format!("[{a}] and [{b}] both fit {inputs}"))
            .with_related(first, "the other rule")
            .with_help("if only one is meant to, narrow the other's pattern or give it a condition")
    };
    Ok(finder.found.iter().map(report).collect())
}

/// A sample that runs into a limit of its own tells nothing.
fn tolerate<T: Default>(result: Result<T, Halt>) -> Result<T, Halt> {
    result.or_else(|halt| {
        if matches!(halt.limit, Some(Limit::Time | Limit::Interrupt)) { Err(halt) } else { Ok(T::default()) }
    })
}

impl<'m> Finder<'_, 'm> {
    fn note(&mut self, mut rules: [Named<'m>; 2], inputs: &[Term]) {
        rules.sort_by_key(|(_, clause)| clause.span);
        let weight = |terms: &[Term]| terms.iter().map(|&term| size(&self.machine.store, term)).sum::<usize>();
        let key = rules.map(|(_, clause)| clause.span);
        if self.found.get(&key).is_none_or(|(_, known)| weight(inputs) < weight(known)) {
            self.found.insert(key, (rules.map(|(name, _)| name), inputs.to_vec()));
        }
    }

    /// Inputs that are likely to fit all the clauses.
    fn samples(&mut self, clauses: &[&'m Clause]) -> Result<Vec<Vec<Term>>, Halt> {
        self.machine.limits.check_time()?;
        if let [a, b] = clauses {
            let mut sides = a.inputs.iter().zip(&b.inputs);
            let mut may_overlap = |a, b| {
                let (a, b) = (self.shapes.pattern(a), self.shapes.pattern(b));
                self.shapes.may_overlap(a.shape, b.shape)
            };
            if !sides.all(|(a, b)| may_overlap(a, b)) {
                return Ok(Vec::new());
            }
        }
        let plans: Vec<Plan> = clauses.iter().map(|clause| Plan::new(clause)).collect();
        let plans: Vec<&Plan> = plans.iter().collect();
        let mut random = Random::new(&self.grammar, &mut self.machine.store, Rng::new(self.rng.bits(), 0));
        Ok((0..SAMPLES).filter_map(|index| self.backward.inputs_for_all(&mut random, &plans, 1 + index / 8)).collect())
    }

    fn reduction(&mut self, id: ReductionId) -> Result<(), Halt> {
        let reduction = &self.model.reductions[id.index()];
        let rules = || reduction.rules.iter().enumerate().filter(|(_, rule)| !rule.quiet);
        let named = |index: usize| {
            reduction.rules.get(index).filter(|rule| !rule.quiet).map(|rule| (rule.name.as_str(), &rule.clause))
        };
        let mut terms = Vec::new();
        for (index, rule) in rules() {
            terms.extend(self.samples(&[&rule.clause])?.concat());
            for (_, other) in rules().filter(|&(later, other)| later > index && other.scope == rule.scope) {
                terms.extend(self.samples(&[&rule.clause, &other.clause])?.concat());
            }
        }
        let from = self.machine.rules().reduction(id).from;
        for term in terms {
            self.machine.limits.check_time()?;
            let mut steps: Vec<(usize, Vec<u32>)> = Vec::new();
            steps
                .extend(tolerate(self.machine.contractions(id, term))?.into_iter().map(|(rule, _)| (rule, Vec::new())));
            let is_whole = tolerate(self.machine.fits(from, term))?;
            for step in tolerate(self.machine.successors(id, term))? {
                if is_whole || reduction.rules.get(step.rule).is_some_and(|rule| rule.scope == RuleScope::WholeTerm) {
                    steps.push((step.rule, step.path));
                }
            }
            for ((outer, around), (inner, inside)) in steps.iter().flat_map(|a| steps.iter().map(move |b| (a, b))) {
                if let (Some(a), Some(b), true) =
                    (named(*outer), named(*inner), outer != inner && inside.starts_with(around))
                {
                    self.note([a, b], &[term]);
                }
            }
        }
        Ok(())
    }

    fn judgment(&mut self, id: JudgmentId) -> Result<(), Halt> {
        let codes = self.machine.rules().judgments[id.index()].clauses();
        let rules: Vec<_> = self.model.judgments[id.index()].rules.iter().zip(codes).collect();
        for (index, &(a, code_a)) in rules.iter().enumerate() {
            for &(b, code_b) in &rules[index + 1..] {
                for inputs in self.samples(&[&a.clause, &b.clause])? {
                    let mut fits = |code| tolerate(self.machine.first(code, &inputs)).map(|outputs| outputs.is_some());
                    if fits(code_a)? && fits(code_b)? {
                        self.note([(&a.name, &a.clause), (&b.name, &b.clause)], &inputs);
                    }
                }
            }
        }
        Ok(())
    }
}
