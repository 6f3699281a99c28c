//! What may stand at the hole, when a term of some shape is split by a context.

use std::collections::BTreeMap;

use hashbrown::{HashMap, HashSet};

use super::{Part, Shape, ShapeId, Shapes};
use crate::model::BuiltinSort;
use crate::stack::deeper;

type Places = BTreeMap<ShapeId, Part>;

/// Contexts are recursive, so the answers grow round by round until they settle.
#[derive(Default)]
struct Rounds {
    found: HashMap<(ShapeId, ShapeId), Places>,
    visited: HashSet<(ShapeId, ShapeId)>,
    grew: bool,
}

impl Shapes<'_> {
    /// Each term that can stand at the hole of `context`, within a term of the shape `whole`, has one of these shapes.
    pub fn places(&mut self, context: Part, whole: Part) -> Vec<Part> {
        let key = (context.shape, whole.shape);
        if let Some(known) = self.places.get(&key) {
            return known.clone();
        }
        let mut rounds = Rounds::default();
        loop {
            let places = self.round(context.shape, whole, &mut rounds);
            rounds.visited.clear();
            if !std::mem::take(&mut rounds.grew) {
                let places: Vec<Part> = places.into_values().collect();
                self.places.insert(key, places.clone());
                return places;
            }
        }
    }

    fn round(&mut self, context: ShapeId, whole: Part, rounds: &mut Rounds) -> Places {
        let key = (context, whole.shape);
        if rounds.visited.insert(key) {
            let mut places = Places::new();
            for (context, whole) in deeper(|| self.inner_splits(context, whole, rounds, &mut places)) {
                places.extend(deeper(|| self.round(context, whole, rounds)));
            }
            let known = rounds.found.entry(key).or_default();
            let before = known.len();
            known.extend(places);
            rounds.grew |= known.len() > before;
        }
        rounds.found.get(&key).cloned().unwrap_or_default()
    }

    /// Adds to `places` what is plain at once, and gives the smaller questions that decide the rest.
    fn inner_splits(
        &mut self,
        context: ShapeId,
        whole: Part,
        rounds: &mut Rounds,
        places: &mut Places,
    ) -> Vec<(ShapeId, Part)> {
        use Shape::{Builtin, Hole, List, Plug, Union};
        match (self.get(context).clone(), self.get(whole.shape).clone()) {
            (Hole, _) => drop(places.insert(whole.shape, Part { repeats: false, ..whole })),
            (Builtin(BuiltinSort::Any), _) | (_, Builtin(BuiltinSort::Any) | Plug(..)) => {
                places.insert(self.any, Part { shape: self.any, repeats: false, ..whole });
            }
            (Union(productions), _) => return productions.iter().map(|each| (each.shape, whole)).collect(),
            (Plug(outer, inner), _) => {
                return self.round(outer.shape, whole, rounds).into_values().map(|each| (inner.shape, each)).collect();
            }
            (List(_), Union(productions)) => return productions.into_iter().map(|each| (context, each)).collect(),
            (List(frame), List(items)) => {
                let is_context = |part: &Part| !part.repeats && self.has_hole(part.shape);
                let Some(at) = frame.iter().position(is_context) else { return Vec::new() };
                let reversed = |parts: &[Part]| parts.iter().rev().copied().collect::<Vec<_>>();
                let before = self.alignments(&frame[..at], &items);
                let after = self.alignments(&reversed(&frame[at + 1..]), &reversed(&items));
                let fits = |&(index, _): &(usize, &Part)| {
                    before.contains(&(at, index)) && after.contains(&(frame.len() - at - 1, items.len() - index - 1))
                };
                return items.iter().enumerate().filter(fits).map(|(_, &item)| (frame[at].shape, item)).collect();
            }
            _ => {}
        }
        Vec::new()
    }

    fn has_hole(&self, shape: ShapeId) -> bool {
        match self.get(shape) {
            Shape::Hole => true,
            Shape::Union(_) => self.model.nonterminals[shape.0 as usize].is_context,
            Shape::Plug(_, filling) => deeper(|| self.has_hole(filling.shape)),
            Shape::List(items) => deeper(|| items.iter().any(|item| !item.repeats && self.has_hole(item.shape))),
            _ => false,
        }
    }
}
