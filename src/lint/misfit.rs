//! Narrows a term that is outside the grammar down to the part that is at fault.

use crate::model::Model;
use crate::model::shapes::{Part, Shape, Shapes};
use crate::source::Diagnostic;
use crate::term::Atom;

const MOST_SHOWN: usize = 4;

/// `part` overlaps none of `sorts`.
pub fn explain(model: &Model, shapes: &mut Shapes, mut part: Part, sorts: &[Part], message: String) -> Diagnostic {
    let mut sorts = sorts.to_vec();
    while let Some(inner) = narrowed(shapes, part, &sorts) {
        (part, sorts) = inner;
    }
    let alike = same_head(shapes, part, &sorts);
    let mut written: Vec<String> = Vec::new();
    for sort in if alike.is_empty() { &sorts } else { &alike } {
        let text = format!("`{}`", model.sources.line_of_text(sort.span));
        if !written.contains(&text) && written.len() < MOST_SHOWN {
            written.push(text);
        }
    }
    let help = format!("here the grammar has {}: change this part, or add a production", written.join(" or "));
    Diagnostic::at(part.span, message).with_help(help)
}

/// The productions of `sorts` that start with the literal that `part` starts with.
fn same_head(shapes: &Shapes, part: Part, sorts: &[Part]) -> Vec<Part> {
    let head = |part: &Part| match shapes.get(part.shape) {
        Shape::List(items) => match shapes.get(items.first()?.shape) {
            Shape::Atom(atom) => Some(atom),
            _ => None,
        },
        _ => None,
    };
    let mut productions = shapes.alternatives(sorts);
    productions.retain(|production| head(&part).is_some() && head(production) == head(&part));
    productions
}

/// A smaller part that misfits, and what is wanted in its place.
fn narrowed(shapes: &mut Shapes, part: Part, sorts: &[Part]) -> Option<(Part, Vec<Part>)> {
    let items = match shapes.get(part.shape).clone() {
        Shape::List(items) => items,
        Shape::Plug(context, filling) => {
            let places: Vec<Part> = sorts.iter().flat_map(|&sort| shapes.places(context, sort)).collect();
            return (!places.is_empty()).then_some((filling, places));
        }
        _ => return None,
    };
    let mut productions = same_head(shapes, part, sorts);
    if productions.is_empty() {
        productions = shapes.alternatives(sorts);
    }
    let mut aligned: Vec<Vec<Part>> =
        productions.iter().filter_map(|each| align(shapes.get(each.shape), &items)).collect();
    for (index, &item) in items.iter().enumerate() {
        let wanted: Vec<Part> = aligned.iter().map(|production| production[index]).collect();
        aligned.retain(|production| shapes.may_overlap(item.shape, production[index].shape));
        if aligned.is_empty() {
            let is_head = index == 0 && matches!(shapes.get(item.shape), Shape::Atom(Atom::Symbol(_)));
            return (!wanted.is_empty() && !is_head).then_some((item, wanted));
        }
    }
    None
}

/// What the production has for each of `items`, if that is plain from their lengths.
fn align(production: &Shape, items: &[Part]) -> Option<Vec<Part>> {
    let Shape::List(wanted) = production else { return None };
    if wanted.iter().map(|part| part.repeats).eq(items.iter().map(|item| item.repeats)) {
        return Some(wanted.clone());
    }
    let at = wanted.iter().position(|part| part.repeats)?;
    let count = (items.len() + 1).checked_sub(wanted.len())?;
    Some([&wanted[..at], &vec![wanted[at]; count], &wanted[at + 1..]].concat())
}
