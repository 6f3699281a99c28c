//! Which terms patterns have in common, and so whether a change to them can matter.

use super::patterns::{Loosening, parts_mut};
use crate::model::shapes::{Part, Shape, ShapeId, Shapes};
use crate::model::{BuiltinSort, Clause, Model, Pattern, PatternKind};

/// Whether `later`, if it came first, might take inputs from `earlier`. Two guarded clauses are taken to be disjoint.
pub fn hides(model: &Model, later: &Clause, earlier: &Clause) -> bool {
    let mut shapes = Shapes::new(model);
    later.conditions.is_empty()
        && later.inputs.iter().zip(&earlier.inputs).all(|(a, b)| {
            let (a, b) = (shapes.pattern(a), shapes.pattern(b));
            shapes.may_overlap(a.shape, b.shape)
        })
}

/// Whether the loosened pattern may match a term that it did not: one of `sort`, or else any that the grammar has.
pub fn widens(model: &Model, sort: Option<&Pattern>, looser: &Loosening) -> bool {
    let mut shapes = Shapes::new(model);
    let (signature, mut forms) = (sort.map(|sort| shapes.pattern(sort)), Vec::new());
    let terms = model.nonterminals.iter().filter(|each| !each.is_context).flat_map(|each| &each.productions);
    for whole in terms.chain(model.reductions.iter().map(|reduction| &reduction.from)) {
        whole.visit(&mut |part| {
            // Else a production such as `(quote any)` would make every pattern possible.
            if !matches!(part.kind, PatternKind::Builtin(BuiltinSort::Any)) {
                forms.push(shapes.pattern(part));
            }
        });
    }
    let narrow = Pattern { kind: PatternKind::Nonterminal(looser.from), span: looser.span };
    let mut original = looser.pattern.clone();
    fill(model, &mut original, looser, &narrow);
    let original = shapes.pattern(&original).shape;
    let is_in_grammar = sort.is_none_or(|sort| !matches!(sort.kind, PatternKind::Builtin(BuiltinSort::Any)));
    if signature.is_some_and(|sort| shapes.includes(original, sort.shape))
        || is_in_grammar && is_fixed_by_a_form(model, &mut shapes, &forms, looser, &narrow)
    {
        return false;
    }
    let sorts = signature.map_or(forms, |sort| vec![sort]);
    let narrow_shape = shapes.pattern(&narrow).shape;
    let mut new = Vec::from_iter(&model.nonterminals[looser.to.index()].productions);
    new.retain(|production| {
        let shape = shapes.pattern(production).shape;
        !shapes.includes(narrow_shape, shape)
    });
    let mut is_possible = |filling: &Pattern| {
        let mut pattern = looser.pattern.clone();
        fill(model, &mut pattern, looser, filling);
        let shape = shapes.pattern(&pattern).shape;
        shapes.may_overlap_any(shape, &sorts)
    };
    !is_possible(&narrow) || new.into_iter().any(is_possible)
}

/// Whether the loosened place lies in a list that the grammar allows only in forms that the narrow pattern matched.
fn is_fixed_by_a_form(
    model: &Model,
    shapes: &mut Shapes,
    forms: &[Part],
    looser: &Loosening,
    narrow: &Pattern,
) -> bool {
    let mut is_fixed = false;
    looser.pattern.visit(&mut |part| {
        if matches!(part.kind, PatternKind::List(_)) && part.span.encloses(looser.span) {
            let mut before = part.clone();
            fill(model, &mut before, looser, narrow);
            let (before, after) = (shapes.pattern(&before).shape, shapes.pattern(part).shape);
            let mut near: Vec<ShapeId> = forms.iter().map(|form| form.shape).collect();
            near.retain(|&form| matches!(shapes.get(form), Shape::List(_)) && shapes.may_overlap(after, form));
            is_fixed |= !near.is_empty() && near.into_iter().all(|form| shapes.includes(before, form));
        }
    });
    is_fixed
}

/// Puts `filling` in the loosened place, and lets the hole of a context's production be any term.
fn fill(model: &Model, pattern: &mut Pattern, looser: &Loosening, filling: &Pattern) {
    match &pattern.kind {
        _ if pattern.span == looser.span => pattern.clone_from(filling),
        PatternKind::Hole | PatternKind::Nonterminal(_) if looser.variable.is_none() && model.is_context(pattern) => {
            pattern.kind = PatternKind::Builtin(BuiltinSort::Any);
        }
        PatternKind::Plug(context, inner) if looser.variable.is_none() => {
            *pattern = if context.span.encloses(looser.span) { *context.clone() } else { *inner.clone() };
            fill(model, pattern, looser, filling);
        }
        _ => parts_mut(pattern).into_iter().for_each(|part| fill(model, part, looser, filling)),
    }
}
