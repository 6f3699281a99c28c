//! What metavariables are bound to, and which of them an ellipsis steps through.
//!
//! A variable of depth d is an array of d dimensions. Each element, and each row's length, is an entry of its own.

use std::collections::BTreeMap;

use super::tree::{Path, Tree};
use crate::model::{Condition, ConditionKind, Pattern, PatternKind, Template, TemplateKind, Variable, VariableId};

type Key = (VariableId, Vec<usize>);

/// A variable, and the number of ellipses around this use of it.
pub type Use = (VariableId, usize);

#[derive(Clone, Debug)]
pub struct Bindings<'m> {
    pub variables: &'m [Variable],
    /// A context that came from a decomposition keeps the place of its hole.
    pub terms: BTreeMap<Key, (Tree, Option<Path>)>,
    lengths: BTreeMap<Key, usize>,
    /// Which repetition each enclosing ellipsis is at, outermost first.
    pub indices: Vec<usize>,
}

impl<'m> Bindings<'m> {
    pub fn new(variables: &'m [Variable]) -> Self {
        Bindings { variables, terms: BTreeMap::new(), lengths: BTreeMap::new(), indices: Vec::new() }
    }

    pub fn none() -> Self {
        Bindings::new(&[])
    }

    pub fn key(&self, variable: VariableId) -> Key {
        (variable, self.indices[self.indices.len() - self.variables[variable.index()].depth..].to_vec())
    }

    pub fn enter(&self, index: usize) -> Self {
        Bindings { indices: [&self.indices[..], &[index]].concat(), ..self.clone() }
    }

    pub fn leave(mut self) -> Self {
        self.indices.pop();
        self
    }

    /// The rows that an ellipsis around `uses` steps through.
    fn rows(&self, uses: &[Use]) -> Vec<Key> {
        let row = |&(variable, inside): &Use| {
            let outside = self.variables[variable.index()].depth.checked_sub(inside + 1)?;
            Some((variable, self.indices[self.indices.len() - outside..].to_vec()))
        };
        uses.iter().filter_map(row).collect()
    }

    /// How often an ellipsis around `uses` repeats; `None` if the sequences in it disagree.
    pub fn length(&self, uses: &[Use]) -> Option<usize> {
        let known: Vec<usize> = self.rows(uses).iter().filter_map(|row| self.lengths.get(row).copied()).collect();
        known.first().copied().filter(|first| known.iter().all(|length| length == first))
    }

    pub fn with_length(&self, uses: &[Use], length: usize) -> Option<Self> {
        let mut new = self.clone();
        self.rows(uses).into_iter().all(|row| *new.lengths.entry(row).or_insert(length) == length).then_some(new)
    }
}

pub fn under(ellipses: usize, uses: Vec<Use>) -> Vec<Use> {
    uses.into_iter().map(|(variable, inside)| (variable, inside + ellipses)).collect()
}

pub fn pattern_uses(pattern: &Pattern) -> Vec<Use> {
    match &pattern.kind {
        PatternKind::Bind(variable, inner) => [vec![(*variable, 0)], pattern_uses(inner)].concat(),
        PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
            let mut uses = Vec::new();
            for item in items {
                uses.extend(under(item.repeat.iter().count(), pattern_uses(&item.pattern)));
                uses.extend(item.repeat.and_then(|repeat| repeat.length).map(|variable| (variable, 0)));
            }
            uses
        }
        _ => pattern.parts().into_iter().flat_map(pattern_uses).collect(),
    }
}

pub fn template_uses(template: &Template) -> Vec<Use> {
    let of_item = |item: &crate::model::TemplateItem| under(item.ellipses, template_uses(&item.template));
    match &template.kind {
        TemplateKind::Variable(variable) => vec![(*variable, 0)],
        TemplateKind::List(items)
        | TemplateKind::Map(items)
        | TemplateKind::Set(items)
        | TemplateKind::Call(_, items) => items.iter().flat_map(of_item).collect(),
        TemplateKind::Substitute(body, replacements) => {
            let sides = replacements.iter().flat_map(|each| [&each.names, &each.values]);
            template_uses(body).into_iter().chain(sides.flat_map(of_item)).collect()
        }
        _ => template.parts().into_iter().flat_map(template_uses).collect(),
    }
}

pub fn condition_uses(condition: &Condition) -> Vec<Use> {
    match &condition.kind {
        ConditionKind::Each(inner) => under(1, condition_uses(inner)),
        ConditionKind::Not(inner) => condition_uses(inner),
        ConditionKind::Fresh { variable, like } => {
            like.iter().flat_map(template_uses).chain([(*variable, 0)]).collect()
        }
        _ => {
            let (patterns, templates) = condition.parts();
            patterns.into_iter().flat_map(pattern_uses).chain(templates.into_iter().flat_map(template_uses)).collect()
        }
    }
}
