//! Whether the order of two clauses can matter.

use crate::model::{BuiltinSort, Clause, Model, Pattern, PatternItem, PatternKind};
use crate::term::Atom;

/// How many nonterminals are unfolded before two patterns are assumed to overlap.
const DEPTH: usize = 8;

/// Whether `later`, if it came first, might take inputs from `earlier`. Two guarded clauses are taken to be disjoint.
pub fn hides(model: &Model, later: &Clause, earlier: &Clause) -> bool {
    later.conditions.is_empty() && later.inputs.iter().zip(&earlier.inputs).all(|(a, b)| overlap(model, a, b, DEPTH))
}

fn overlap(model: &Model, left: &Pattern, right: &Pattern, depth: usize) -> bool {
    use PatternKind::{Bind, Builtin, Hole, List, Map, Nonterminal, Plug, Set};
    match ((&left.kind, left), (&right.kind, right)) {
        ((Bind(_, inner), _), (_, other)) | ((_, other), (Bind(_, inner), _)) => overlap(model, inner, other, depth),
        ((Nonterminal(a), _), (Nonterminal(b), _)) if a == b => true,
        ((Builtin(BuiltinSort::Any) | Plug(..), _), _) | (_, (Builtin(BuiltinSort::Any) | Plug(..), _)) => true,
        ((Nonterminal(id), _), (_, other)) | ((_, other), (Nonterminal(id), _)) => {
            depth == 0
                || model.nonterminals[id.index()].productions.iter().any(|each| overlap(model, each, other, depth - 1))
        }
        ((List(a), _), (List(b), _)) => items_overlap(model, a, b, depth),
        ((Map(a), _), (Map(b), _)) | ((Set(a), _), (Set(b), _)) => {
            a.is_empty() == b.is_empty() || a.iter().chain(b).all(|item| item.repeat.is_some())
        }
        ((Hole, _), (Hole, _)) => true,
        ((PatternKind::Atom(a), _), (PatternKind::Atom(b), _)) => a == b,
        ((PatternKind::Atom(Atom::Symbol(text)), _), (other, _))
        | ((other, _), (PatternKind::Atom(Atom::Symbol(text)), _)) => match other {
            Builtin(BuiltinSort::Variable) => !model.literals.contains(text),
            PatternKind::Matching(regex) => regex.is_match(text),
            _ => family(other) == Some(BuiltinSort::Symbol),
        },
        ((a, _), (b, _)) => family(a).is_some() && family(a) == family(b),
    }
}

/// The widest built-in sort that holds a pattern of atoms.
fn family(pattern: &PatternKind) -> Option<BuiltinSort> {
    Some(match pattern {
        PatternKind::Atom(Atom::String(_)) => BuiltinSort::String,
        PatternKind::Atom(Atom::Boolean(_)) => BuiltinSort::Boolean,
        PatternKind::Atom(Atom::Number(_))
        | PatternKind::Builtin(BuiltinSort::Integer | BuiltinSort::Natural | BuiltinSort::Real) => BuiltinSort::Number,
        PatternKind::Matching(_) | PatternKind::SymbolExcept(_) | PatternKind::Builtin(BuiltinSort::Variable) => {
            BuiltinSort::Symbol
        }
        PatternKind::Builtin(sort) => *sort,
        _ => return None,
    })
}

fn items_overlap(model: &Model, left: &[PatternItem], right: &[PatternItem], depth: usize) -> bool {
    let repeats = |items: &[PatternItem]| items.first().is_some_and(|item| item.repeat.is_some());
    let (left_repeats, right_repeats) = (repeats(left), repeats(right));
    if left_repeats && items_overlap(model, &left[1..], right, depth)
        || right_repeats && items_overlap(model, left, &right[1..], depth)
    {
        return true;
    }
    let (Some(a), Some(b)) = (left.first(), right.first()) else { return left.len() == right.len() };
    !(left_repeats && right_repeats)
        && overlap(model, &a.pattern, &b.pattern, depth)
        && items_overlap(model, &left[usize::from(!left_repeats)..], &right[usize::from(!right_repeats)..], depth)
}
