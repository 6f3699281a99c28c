//! Nonterminals that match nothing, and those whose matching would never end.

use crate::model::{Model, Nonterminal, NonterminalId, Pattern, PatternKind};
use crate::source::{Diagnostic, Span};

/// The least set that has `start`, and each nonterminal with a production that `passes`, given the set so far.
pub(super) fn closure(
    nonterminals: &[Nonterminal],
    start: Vec<bool>,
    passes: &dyn Fn(&Pattern, &[bool]) -> bool,
) -> Vec<bool> {
    let mut set = start;
    let mut pending: Vec<(usize, &Pattern)> = Vec::new();
    let mut users: Vec<Vec<(usize, &Pattern)>> = vec![Vec::new(); nonterminals.len()];
    for (index, nonterminal) in nonterminals.iter().enumerate() {
        if set[index] || nonterminal.productions.iter().any(|production| passes(production, &set)) {
            set[index] = true;
            pending.append(&mut users[index]);
            continue;
        }
        for production in &nonterminal.productions {
            production.visit(&mut |part| match part.kind {
                PatternKind::Nonterminal(id) if !set[id.index()] => users[id.index()].push((index, production)),
                _ => {}
            });
        }
    }
    while let Some((index, production)) = pending.pop() {
        if !set[index] && passes(production, &set) {
            set[index] = true;
            pending.append(&mut users[index]);
        }
    }
    set
}

/// Which nonterminals match the bare hole.
pub(super) fn hollow_nonterminals(nonterminals: &[Nonterminal]) -> Vec<bool> {
    closure(nonterminals, vec![false; nonterminals.len()], &is_hollow)
}

fn is_hollow(pattern: &Pattern, hollow: &[bool]) -> bool {
    match &pattern.kind {
        PatternKind::Hole => true,
        PatternKind::Nonterminal(id) => hollow[id.index()],
        PatternKind::Plug(context, filling) => is_hollow(context, hollow) && is_hollow(filling, hollow),
        _ => false,
    }
}

fn has_terms(pattern: &Pattern, inhabited: &[bool]) -> bool {
    match &pattern.kind {
        PatternKind::Nonterminal(id) => inhabited[id.index()],
        PatternKind::Plug(context, filling) => has_terms(context, inhabited) && has_terms(filling, inhabited),
        PatternKind::List(items) => {
            items.iter().all(|item| item.repeat.is_some() || has_terms(&item.pattern, inhabited))
        }
        _ => true,
    }
}

pub fn empty_nonterminals(model: &Model) -> Vec<Diagnostic> {
    let inhabited = closure(&model.nonterminals, vec![false; model.nonterminals.len()], &has_terms);
    let empty = model.nonterminals.iter().zip(inhabited).filter(|&(_, inhabited)| !inhabited);
    empty
        .map(|(nonterminal, _)| {
            Diagnostic::at(nonterminal.span, format!("no term matches `{}`", nonterminal.names[0]))
                .with_help("give it a production that needs neither itself nor another empty nonterminal")
        })
        .collect()
}

/// Adds the nonterminals that matching `pattern` tries on the very same term.
fn same_term(pattern: &Pattern, hollow: &[bool], found: &mut Vec<(NonterminalId, Span)>) {
    match &pattern.kind {
        PatternKind::Nonterminal(id) => found.push((*id, pattern.span)),
        PatternKind::Plug(context, filling) => {
            for (part, other) in [(context, filling), (filling, context)] {
                if is_hollow(other, hollow) {
                    same_term(part, hollow, found);
                }
            }
        }
        _ => {}
    }
}

/// The ways in which a nonterminal comes back to itself without consuming any of the term.
pub fn cycles(model: &Model) -> Vec<Diagnostic> {
    let hollow = hollow_nonterminals(&model.nonterminals);
    let successors = |index: usize| {
        let mut found = Vec::new();
        model.nonterminals[index].productions.iter().for_each(|production| same_term(production, &hollow, &mut found));
        found.into_iter()
    };
    let (mut seen, mut errors) = (vec![false; hollow.len()], Vec::new());
    let mut place_on_path: Vec<Option<usize>> = vec![None; hollow.len()];
    for root in 0..hollow.len() {
        let mut path = Vec::new();
        let mut entering = Some(root);
        loop {
            if let Some(index) = entering.take().filter(|&index| !std::mem::replace(&mut seen[index], true)) {
                place_on_path[index] = Some(path.len());
                path.push((index, successors(index)));
            }
            let Some((index, untried)) = path.last_mut() else { break };
            let Some((next, span)) = untried.next() else {
                place_on_path[*index] = None;
                path.pop();
                continue;
            };
            entering = Some(next.index());
            // Taken, so that each nonterminal is reported once.
            if let Some(start) = place_on_path[next.index()].take() {
                let names: Vec<&str> =
                    path[start..].iter().map(|(index, _)| model.nonterminals[*index].names[0].as_str()).collect();
                let message = format!("the grammar has a cycle: {} -> {}", names.join(" -> "), names[0]);
                errors.push(Diagnostic::at(span, message).with_help("remove this production, or put it inside a list"));
            }
        }
    }
    errors
}
