//! Walks over the clauses of a rule set.

use super::{Clause, Model, Pattern, Template};

impl Model {
    /// The reduction rules, function clauses and inference rules. A rule that reductions share comes once for each.
    pub fn all_clauses(&self) -> impl Iterator<Item = &Clause> {
        let rules = self.reductions.iter().flat_map(|reduction| &reduction.rules).map(|rule| &rule.clause);
        rules.chain(self.called_clauses())
    }

    /// The clauses of the functions, and the inference rules.
    pub fn called_clauses(&self) -> impl Iterator<Item = &Clause> {
        let inferences = self.judgments.iter().flat_map(|judgment| &judgment.rules).map(|rule| &rule.clause);
        self.functions.iter().flat_map(|function| &function.clauses).chain(inferences)
    }

    /// All the other clauses: those that commands and tests run directly.
    pub fn entry_clauses(&self) -> impl Iterator<Item = &Clause> {
        let in_reductions = self.reductions.iter().flat_map(|each| {
            let rules = each.rules.iter().map(|rule| &rule.clause);
            let complaints = each.stuck.iter().map(|complaint| &complaint.clause);
            rules.chain(&each.read).chain(&each.show).chain(&each.finished).chain(complaints)
        });
        let rejections = self.program.rejections.iter().map(|rejection| &rejection.complaint.clause);
        in_reductions.chain(rejections).chain(self.laws.iter().map(|law| &law.clause)).chain(&self.clauses)
    }

    /// The productions, and the patterns in headers and signatures.
    pub fn all_sorts(&self) -> impl Iterator<Item = &Pattern> {
        (self.nonterminals.iter().flat_map(|each| &each.productions))
            .chain(self.reductions.iter().flat_map(|each| [&each.from, &each.to, &each.context]))
            .chain(self.functions.iter().flat_map(|each| each.parameters.iter().chain([&each.result])))
            .chain(self.judgments.iter().flat_map(|each| &each.positions).map(|(_, sort)| sort))
            .chain(&self.program.shape)
    }
}

impl Clause {
    /// The patterns and the templates directly in the inputs, the conditions and the outputs.
    pub fn parts(&self) -> (Vec<&Pattern>, Vec<&Template>) {
        let (patterns, templates): (Vec<_>, Vec<_>) = self.conditions.iter().map(|condition| condition.parts()).unzip();
        let patterns = self.inputs.iter().chain(patterns.concat()).collect();
        (patterns, templates.concat().into_iter().chain(&self.outputs).collect())
    }

    /// Visits each pattern in the inputs and the conditions, and all inside them.
    pub fn visit_patterns<'a>(&'a self, visitor: &mut impl FnMut(&'a Pattern)) {
        self.parts().0.into_iter().for_each(|pattern| pattern.visit(visitor));
    }

    /// Visits each template in the conditions and the outputs, and all inside them.
    pub fn visit_templates<'a>(&'a self, visitor: &mut impl FnMut(&'a Template)) {
        let tested = self.conditions.iter().flat_map(|condition| condition.parts().1);
        tested.chain(&self.outputs).for_each(|template| template.visit(visitor));
    }
}
