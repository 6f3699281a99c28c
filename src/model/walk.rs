//! Walks over the clauses of a rule set.

use super::{Clause, Model, Pattern};

impl Model {
    /// The reduction rules, function clauses and inference rules. A rule that reductions share comes once for each.
    pub fn all_clauses(&self) -> impl Iterator<Item = &Clause> {
        let rules = self.reductions.iter().flat_map(|reduction| &reduction.rules).map(|rule| &rule.clause);
        let inferences = self.judgments.iter().flat_map(|judgment| &judgment.rules).map(|rule| &rule.clause);
        rules.chain(self.functions.iter().flat_map(|function| &function.clauses)).chain(inferences)
    }
}

impl Clause {
    /// Visits each pattern in the inputs and the conditions, and all inside them.
    pub fn visit_patterns<'a>(&'a self, visitor: &mut impl FnMut(&'a Pattern)) {
        let tested = self.conditions.iter().flat_map(|condition| condition.parts().0);
        self.inputs.iter().chain(tested).for_each(|pattern| pattern.visit(visitor));
    }
}
