//! Loosening a pattern: `v` becomes `e`, where `e ::= v | …`.

use crate::model::{Model, NonterminalId, Pattern, PatternKind, VariableId};
use crate::source::Span;

pub struct Loosening {
    /// The whole pattern, changed.
    pub pattern: Pattern,
    /// The metavariable or nonterminal that changed.
    pub span: Span,
    pub variable: Option<VariableId>,
    pub from: NonterminalId,
    pub to: NonterminalId,
}

impl Loosening {
    pub fn description(&self, model: &Model) -> String {
        format!("loosen `{}` to `{}`", model.sources.text(self.span), model.nonterminals[self.to.index()].names[0])
    }
}

pub fn is_nonterminal(pattern: &Pattern, id: NonterminalId) -> bool {
    matches!(pattern.kind, PatternKind::Nonterminal(other) if other == id)
}

/// The first nonterminal that has `id` as one of several productions.
fn wider(model: &Model, id: NonterminalId) -> Option<NonterminalId> {
    let position = model.nonterminals.iter().position(|other| {
        other.productions.len() > 1 && other.productions.iter().any(|production| is_nonterminal(production, id))
    });
    position.filter(|_| !model.nonterminals[id.index()].is_context).map(|index| NonterminalId(index as u32))
}

pub fn loosenings(model: &Model, pattern: &Pattern) -> Vec<Loosening> {
    if let PatternKind::Nonterminal(from) = pattern.kind {
        let span = pattern.span;
        let looser = |to| Loosening {
            pattern: Pattern { kind: PatternKind::Nonterminal(to), span },
            span,
            variable: None,
            from,
            to,
        };
        return Vec::from_iter(wider(model, from).map(looser));
    }
    let mut found = Vec::new();
    for (index, part) in pattern.parts().into_iter().enumerate() {
        for mut looser in loosenings(model, part) {
            let mut whole = pattern.clone();
            *parts_mut(&mut whole)[index] = looser.pattern;
            if let PatternKind::Bind(variable, _) = whole.kind {
                looser.variable = Some(variable);
            }
            found.push(Loosening { pattern: whole, ..looser });
        }
    }
    found
}

/// As `Pattern::parts`.
pub fn parts_mut(pattern: &mut Pattern) -> Vec<&mut Pattern> {
    match &mut pattern.kind {
        PatternKind::Bind(_, inner) => vec![inner],
        PatternKind::Plug(context, filling) => vec![context, filling],
        PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => {
            items.iter_mut().map(|item| &mut item.pattern).collect()
        }
        _ => Vec::new(),
    }
}
