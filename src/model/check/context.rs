//! Counts holes, to tell which nonterminals are contexts and why others are not.

use super::grammar::{closure, hollow_nonterminals};
use crate::model::{Model, Nonterminal, NonterminalId, Pattern, PatternKind};
use crate::source::Diagnostic;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Holes {
    single: usize,
    /// Whether there is also one under an ellipsis.
    repeated: bool,
}

const ONE: Holes = Holes { single: 1, repeated: false };

fn holes(pattern: &Pattern, is_context: &dyn Fn(NonterminalId) -> bool) -> Holes {
    match &pattern.kind {
        PatternKind::Hole => ONE,
        PatternKind::Nonterminal(id) if is_context(*id) => ONE,
        PatternKind::Bind(_, inner) | PatternKind::Plug(_, inner) => holes(inner, is_context),
        PatternKind::List(items) => items.iter().fold(Holes::default(), |sum, item| {
            let inner = holes(&item.pattern, is_context);
            match item.repeat {
                None => Holes { single: sum.single + inner.single, repeated: sum.repeated || inner.repeated },
                Some(_) => Holes { repeated: sum.repeated || inner != Holes::default(), ..sum },
            }
        }),
        _ => Holes::default(),
    }
}

/// Adds to `plain` the nonterminals that have a production with no hole.
fn without_holes(nonterminals: &[Nonterminal], plain: Vec<bool>) -> Vec<bool> {
    closure(nonterminals, plain, &|production, plain| holes(production, &|id| !plain[id.index()]).single == 0)
}

/// For each nonterminal, whether it is a context.
pub(super) fn find(nonterminals: &[Nonterminal]) -> Vec<bool> {
    let plain = without_holes(nonterminals, vec![false; nonterminals.len()]);
    let is_unfit = |production| holes(production, &|id| !plain[id.index()]) != ONE;
    let unfit = nonterminals.iter().map(|nonterminal| nonterminal.productions.iter().any(is_unfit)).collect();
    without_holes(nonterminals, unfit).into_iter().map(|unfit| !unfit).collect()
}

/// What is wrong with each of `patterns`, which are used as contexts.
pub fn contexts(model: &Model, patterns: &[Pattern]) -> Vec<Diagnostic> {
    let is_context = |id: NonterminalId| model.nonterminals[id.index()].is_context;
    let unfit: Vec<&Pattern> = patterns.iter().filter(|pattern| holes(pattern, &is_context) != ONE).collect();
    if unfit.is_empty() {
        return Vec::new();
    }
    let meant = meant_as_contexts(&model.nonterminals);
    let mut errors = Vec::new();
    for pattern in unfit {
        let count = holes(pattern, &|id| meant[id.index()]);
        if count != ONE {
            let message = format!("`{}` is used as a context, but {}", model.sources.text(pattern.span), fault(count));
            let help = "a context has one hole in each production, as in `E ::= hole | (E e)`; to substitute, write `e[x := v]`";
            errors.push(Diagnostic::at(pattern.span, message).with_help(help));
            continue;
        }
        let mut pending = vec![pattern];
        let mut seen = vec![false; meant.len()];
        while let Some(pattern) = pending.pop() {
            pattern.visit(&mut |part| {
                if let PatternKind::Nonterminal(id) = part.kind
                    && meant[id.index()]
                    && !std::mem::replace(&mut seen[id.index()], true)
                {
                    errors.extend(unfit_productions(&model.nonterminals[id.index()], &meant));
                    pending.extend(&model.nonterminals[id.index()].productions);
                }
            });
        }
    }
    errors
}

/// What is wrong with the nonterminals that have `hole` as a production but are not contexts.
pub fn nonterminals_with_holes(model: &Model) -> Vec<Diagnostic> {
    let suspects: Vec<Pattern> = ((0..).map(NonterminalId).zip(&model.nonterminals))
        .filter(|(_, each)| each.productions.iter().any(|production| matches!(production.kind, PatternKind::Hole)))
        .map(|(id, each)| Pattern { kind: PatternKind::Nonterminal(id), span: each.span })
        .collect();
    contexts(model, &suspects)
}

/// The nonterminals that match the bare hole, and those in which most productions have a hole.
fn meant_as_contexts(nonterminals: &[Nonterminal]) -> Vec<bool> {
    let mut meant = hollow_nonterminals(nonterminals);
    loop {
        let has_hole = |production: &&Pattern| holes(production, &|id| meant[id.index()]).single > 0;
        let is_meant = |each: &Nonterminal| {
            each.is_context || 2 * each.productions.iter().filter(has_hole).count() > each.productions.len()
        };
        let next: Vec<bool> = nonterminals.iter().zip(&meant).map(|(each, &known)| known || is_meant(each)).collect();
        if next == meant {
            return meant;
        }
        meant = next;
    }
}

fn unfit_productions<'a>(nonterminal: &'a Nonterminal, meant: &'a [bool]) -> impl Iterator<Item = Diagnostic> + 'a {
    nonterminal.productions.iter().filter_map(|production| {
        let (count, name) = (holes(production, &|id| meant[id.index()]), &nonterminal.names[0]);
        (count != ONE).then(|| {
            Diagnostic::at(production.span, format!("this production of the context `{name}` {}", fault(count)))
                .with_help(format!("each has exactly one: `{name}` stands once, at the place where evaluation goes on"))
        })
    })
}

fn fault(count: Holes) -> String {
    match count {
        Holes { repeated: true, .. } => "has a hole under `...`".to_owned(),
        Holes { single: 0, .. } => "has no hole".to_owned(),
        Holes { single, .. } => format!("has {single} holes"),
    }
}
