//! Draws terms for a clause from every source in turn.

use super::{Backward, Grammar, Plan, Random, Rng};
use crate::model::{Clause, Model, Pattern, PatternKind, Reduction, RuleScope};
use crate::term::{Store, Term};

pub struct Mix<'m> {
    pub grammar: Grammar<'m>,
    backward: Backward<'m>,
    pattern: &'m Pattern,
    goal: Plan<'m>,
    /// Whether a term of the pattern's shape may yet not fit.
    is_selective: bool,
    reduction: Option<&'m Reduction>,
    rules: Vec<Plan<'m>>,
    size: usize,
}

impl<'m> Mix<'m> {
    /// For a clause with one input. `size` bounds, roughly, the nodes of a term and the rules of its derivation.
    pub fn new(model: &'m Model, goal: &'m Clause, reduction: Option<&'m Reduction>, size: usize) -> Mix<'m> {
        let mut occurrences = 0;
        goal.inputs[0].visit(&mut |part| occurrences += usize::from(matches!(part.kind, PatternKind::Bind(..))));
        let has_length = goal.variables.iter().any(|variable| variable.name.starts_with(['.', '…']));
        Mix {
            grammar: Grammar::new(model),
            backward: Backward::new(model),
            pattern: &goal.inputs[0],
            goal: Plan::new(goal),
            is_selective: !goal.conditions.is_empty() || occurrences > goal.variables.len() || has_length,
            reduction,
            rules: reduction.iter().flat_map(|each| &each.rules).map(|rule| Plan::new(&rule.clause)).collect(),
            size,
        }
    }

    pub fn smallest(&self, store: &mut Store, count: usize) -> Vec<Term> {
        self.grammar.enumerate(store, self.pattern, count)
    }

    /// A term that may fit the clause. `accepted` are some that did.
    pub fn draw(&self, store: &mut Store, rng: Rng, accepted: &[Term]) -> Option<Term> {
        let mut random = Random::new(&self.grammar, store, rng);
        let size = 1 + random.rng.below(self.size);
        random.names = [1, 2, 2, 3, usize::MAX, usize::MAX][random.rng.below(6)];
        if random.rng.percent(10) {
            random.stray = 40;
        }
        let when = |condition: bool, weight: usize| if condition { weight } else { 0 };
        let weights = [when(self.is_selective, 24), when(!self.rules.is_empty(), 4), when(!accepted.is_empty(), 2), 3];
        match random.rng.weighted(&weights)? {
            0 => self.for_the_goal(&mut random, size),
            1 => self.around_a_redex(&mut random, size),
            2 => {
                let (term, donor) = (*random.rng.pick(accepted)?, *random.rng.pick(accepted)?);
                random.vary(term, donor, size.div_ceil(3))
            }
            _ => random.term(self.pattern, size),
        }
    }

    /// Half of these are a rule's left side as well, since few terms that meet a condition can also take a given step.
    fn for_the_goal(&self, random: &mut Random<'_, 'm>, size: usize) -> Option<Term> {
        let size = if self.goal.has_premises() { 2 + random.rng.below(size.div_ceil(2)) } else { size };
        let rule = random.rng.pick(&self.rules).filter(|_| random.rng.percent(50));
        let redex = rule.and_then(|rule| self.backward.inputs_for_all(random, &[rule, &self.goal], size));
        Some(redex.or_else(|| self.backward.inputs(random, &self.goal, size))?[0])
    }

    fn around_a_redex(&self, random: &mut Random<'_, 'm>, size: usize) -> Option<Term> {
        let (reduction, rule) = (self.reduction?, random.rng.below(self.rules.len()));
        let (plan, size) = (&self.rules[rule], size.div_ceil(2));
        if reduction.rules[rule].scope == RuleScope::WholeTerm || random.rng.percent(70) {
            let term = self.backward.redex(random, reduction, rule, plan, size);
            if term.is_some_and(|term| self.grammar.admits(random.store, self.pattern, term)) {
                return term;
            }
        }
        // What is wanted is not what the reduction works on: a program before `read`, say, or a pair of terms.
        random.scope.clear();
        random.graft = self.backward.inputs(random, plan, size).map(|inputs| inputs[0]);
        random.scope.clear();
        random.term(self.pattern, size)
    }
}
