//! Finds the nonterminals that no finite automaton recognises, such as `A ::= hole | (A[(λ x A)] e)`, and those
//! with guards.
//!
//! Their sorts hold too many terms, so a match against one is confirmed by a search through its productions.

use crate::model::{Model, NonterminalId, Pattern, PatternKind};

pub(super) struct Regularity {
    /// For each context, those that lie on its way to the hole and on whose way it lies, itself included.
    cycles: Vec<Vec<NonterminalId>>,
    approximate: Vec<bool>,
}

/// The nonterminals on a context's way to its hole, with `None` for each list.
fn way_to_hole(model: &Model, context: &Pattern, way: &mut Vec<Option<NonterminalId>>) {
    if let PatternKind::Nonterminal(id) = context.kind {
        way.push(Some(id));
    } else if let PatternKind::List(items) = &context.kind {
        way.push(None);
        let inner = items.iter().find(|item| item.repeat.is_none() && model.is_context(&item.pattern));
        inner.into_iter().for_each(|item| way_to_hole(model, &item.pattern, way));
    } else {
        context.parts().into_iter().for_each(|part| way_to_hole(model, part, way));
    }
}

type Ways = Vec<Vec<Option<NonterminalId>>>;

fn reachable(ways: &[Ways], from: NonterminalId) -> Vec<NonterminalId> {
    let (mut found, mut next) = (vec![from], 0);
    while let Some(id) = found.get(next).copied() {
        next += 1;
        for &inner in ways[id.index()].iter().flatten().flatten() {
            if !found.contains(&inner) {
                found.push(inner);
            }
        }
    }
    found
}

/// Whether the recursion is always first or always last on the way, or, for a single nonterminal, one or the other.
fn is_regular(ways: &[Ways], cycle: &[NonterminalId]) -> bool {
    let is_outside = |step: &Option<NonterminalId>| step.is_none_or(|id| !cycle.contains(&id));
    let only_last = |way: &Vec<Option<NonterminalId>>| way.iter().rev().skip(1).all(is_outside);
    let only_first = |way: &Vec<Option<NonterminalId>>| way.iter().skip(1).all(is_outside);
    let all = || cycle.iter().flat_map(|id| &ways[id.index()]);
    all().all(only_last)
        || all().all(only_first)
        || cycle.len() == 1 && all().all(|way| only_last(way) || only_first(way))
}

impl Regularity {
    pub fn new(model: &Model) -> Regularity {
        let way_of = |production| {
            let mut way = Vec::new();
            way_to_hole(model, production, &mut way);
            way
        };
        let ways: Vec<Ways> = (model.nonterminals.iter())
            .map(|each| if each.is_context { each.productions.iter().map(way_of).collect() } else { Vec::new() })
            .collect();
        let ids = || (0..model.nonterminals.len() as u32).map(NonterminalId);
        let reached: Vec<_> = ids().map(|id| reachable(&ways, id)).collect();
        let cycle_of = |id: NonterminalId| -> Vec<_> {
            reached[id.index()].iter().copied().filter(|other| reached[other.index()].contains(&id)).collect()
        };
        let cycles: Vec<_> = ids().map(cycle_of).collect();
        let is_approximate = |id: NonterminalId| {
            !model.nonterminals[id.index()].guards.is_empty() || !is_regular(&ways, &cycles[id.index()])
        };
        let approximate = ids().map(is_approximate).collect();
        let mut regularity = Regularity { cycles, approximate };
        while let Some(id) = ids().find(|&id| {
            !regularity.is_approximate(id)
                && model.nonterminals[id.index()].productions.iter().any(|each| !regularity.is_exact(each))
        }) {
            regularity.approximate[id.index()] = true;
        }
        regularity
    }

    pub fn cycle(&self, context: NonterminalId) -> &[NonterminalId] {
        &self.cycles[context.index()]
    }

    pub fn is_approximate(&self, id: NonterminalId) -> bool {
        self.approximate.get(id.index()) == Some(&true)
    }

    /// Whether the pattern mentions no approximate nonterminal.
    pub fn is_exact(&self, pattern: &Pattern) -> bool {
        let mut is_exact = true;
        if self.approximate.contains(&true) {
            pattern.visit(&mut |part| {
                is_exact &= !matches!(part.kind, PatternKind::Nonterminal(id) if self.is_approximate(id))
            });
        }
        is_exact
    }
}
