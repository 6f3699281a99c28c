//! The equations of a calculus: a reduction's `~>` rules, and the `laws` block.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::converse::converse;
use crate::compile::{ClauseId, Compiled};
use crate::engine::{Halt, Machine};
use crate::model::{Clause, Model, PatternKind, ReductionId, RuleScope, TemplateKind};
use crate::term::{Atom, Term};

#[derive(Debug)]
pub struct Law {
    pub name: String,
    /// Whether it is a rule of the reduction, and so leads towards normal forms.
    pub is_rule: bool,
    forward: ClauseId,
    backward: Option<ClauseId>,
}

/// The laws are compiled apart from the rest, so that their converses cost other commands nothing.
#[derive(Debug)]
pub struct Laws {
    pub compiled: Arc<Compiled>,
    pub(super) reduction: ReductionId,
    pub(super) all: Vec<Law>,
}

impl Laws {
    pub fn new(model: &Model, reduction: ReductionId) -> Laws {
        let rules = model.reductions[reduction.index()].rules.iter().filter(|rule| rule.scope == RuleScope::InContext);
        let rules = rules.map(|rule| (&rule.name, true, &rule.clause));
        let mut extended = model.clone();
        let mut add = |clause: Clause| {
            extended.clauses.push(clause);
            extended.clauses.len() - 1
        };
        let laws = rules.chain(model.laws.iter().map(|law| (&law.name, false, &law.clause)));
        let added: Vec<_> = laws
            .map(|(name, is_rule, clause)| (name, is_rule, add(clause.clone()), converse(clause).map(&mut add)))
            .collect();
        let compiled = Compiled::new(extended);
        let code = |index: usize| compiled.free_clauses[index];
        let all = (added.into_iter())
            .map(|(name, is_rule, forward, backward)| Law {
                name: name.clone(),
                is_rule,
                forward: code(forward),
                backward: backward.map(code),
            })
            .collect();
        Laws { compiled, reduction, all }
    }

    pub fn is_empty(&self) -> bool {
        self.all.is_empty()
    }

    /// The symbols that mean something to the grammar or to some clause.
    pub(super) fn mentioned_symbols(&self) -> BTreeSet<&str> {
        let model = &self.compiled.model;
        let mut atoms = Vec::new();
        for clause in model.all_clauses().chain(&model.clauses) {
            clause.visit_patterns(&mut |pattern| {
                if let PatternKind::Atom(atom) = &pattern.kind {
                    atoms.push(atom);
                }
            });
            for template in clause.parts().1 {
                template.visit(&mut |part| {
                    if let TemplateKind::Atom(atom) = &part.kind {
                        atoms.push(atom);
                    }
                });
            }
        }
        let symbols =
            atoms.into_iter().filter_map(|atom| if let Atom::Symbol(text) = atom { Some(text) } else { None });
        symbols.chain(&model.literals).map(String::as_str).collect()
    }
}

fn apply(machine: &mut Machine, clause: ClauseId, term: Term) -> Result<Vec<Term>, Halt> {
    Ok(machine.all(clause, &[term])?.into_iter().map(|outputs| outputs[0]).collect())
}

impl Law {
    /// The right sides of the instances whose left side is `term`.
    pub fn results(&self, machine: &mut Machine, term: Term) -> Result<Vec<Term>, Halt> {
        apply(machine, self.forward, term)
    }

    /// The left sides of the instances whose right side is `term`, if the law can be read that way.
    pub fn sources(&self, machine: &mut Machine, term: Term) -> Result<Vec<Term>, Halt> {
        self.backward.map_or(Ok(Vec::new()), |backward| apply(machine, backward, term))
    }
}
