//! A law read from right to left, where its right side says all that its left side needs.

use std::collections::BTreeSet;

use crate::model::{
    Clause, Pattern, PatternItem, PatternKind, Repeat, Template, TemplateItem, TemplateKind, Variable, VariableId,
};
use crate::stack::deeper;

/// `None` if a side computes, or has a metavariable that the other lacks.
pub fn converse(clause: &Clause) -> Option<Clause> {
    let (mut on_left, mut on_right) = Default::default();
    let input = as_pattern(&clause.outputs[0], 0, &clause.variables, &mut on_right)?;
    let output = as_template(&clause.inputs[0], &mut on_left)?;
    (on_left == on_right).then(|| Clause { inputs: vec![input], outputs: vec![output], ..clause.clone() })
}

fn as_pattern(
    template: &Template,
    depth: usize,
    variables: &[Variable],
    seen: &mut BTreeSet<VariableId>,
) -> Option<Pattern> {
    let kind = match &template.kind {
        TemplateKind::Atom(atom) => PatternKind::Atom(atom.clone()),
        &TemplateKind::Variable(id) if variables[id.index()].depth == depth => {
            seen.insert(id);
            PatternKind::Bind(id, Box::new(variables[id.index()].sort.clone()))
        }
        TemplateKind::List(items) if items.iter().all(|item| item.ellipses <= 1) => {
            let convert = |item: &TemplateItem| {
                let pattern = deeper(|| as_pattern(&item.template, depth + item.ellipses, variables, seen))?;
                Some(PatternItem { pattern, repeat: (item.ellipses == 1).then_some(Repeat { length: None }) })
            };
            PatternKind::List(items.iter().map(convert).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(Pattern { kind, span: template.span })
}

fn as_template(pattern: &Pattern, seen: &mut BTreeSet<VariableId>) -> Option<Template> {
    let kind = match &pattern.kind {
        PatternKind::Atom(atom) => TemplateKind::Atom(atom.clone()),
        PatternKind::Bind(id, sort) if sort.parts().is_empty() => {
            seen.insert(*id);
            TemplateKind::Variable(*id)
        }
        PatternKind::List(items) => {
            let convert = |item: &PatternItem| {
                let known = seen.len();
                let template = deeper(|| as_template(&item.pattern, seen))?;
                // A template cannot tie lengths, nor repeat what has no sequence of its own.
                let is_plain = item.repeat.is_none_or(|repeat| repeat.length.is_none() && seen.len() > known);
                is_plain.then_some(TemplateItem { template, ellipses: usize::from(item.repeat.is_some()) })
            };
            TemplateKind::List(items.iter().map(convert).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(Template { kind, span: pattern.span })
}
