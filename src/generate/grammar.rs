//! What generation needs to know about a grammar, worked out once.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::leaves::Leaves;
use crate::model::{BuiltinSort, Model, NonterminalId, Pattern, PatternItem, PatternKind};
use crate::term::{Atom, SortId, Store, Term, View};

/// The least size of a pattern that no term matches.
pub(super) const EMPTY: usize = 1 << 24;

pub struct Grammar<'m> {
    pub(super) model: &'m Model,
    pub(super) leaves: Leaves,
    pub(super) nonterminals: Vec<Facts>,
}

#[derive(Clone, Default)]
pub(super) struct Facts {
    /// The size of the smallest term.
    pub least: usize,
    /// Whether some term has parts that vary.
    pub grows: bool,
    /// Whether all its terms are names.
    pub is_name: bool,
    /// Whether the names in its terms are binders, as in a pattern of the calculus.
    pub introduces: bool,
    pub productions: Vec<Facts>,
    /// The productions' weights for each size up to `LARGE`.
    known_weights: Vec<Weights>,
}

#[derive(Clone)]
pub(super) struct Weights {
    pub each: SmallVec<[usize; 16]>,
    pub total: usize,
}

/// Beyond this size, the weight of a production that fits grows no more.
const LARGE: usize = 12;

impl Facts {
    /// How likely each production is, in a term of about this size.
    #[inline]
    pub fn weights(&self, size: usize) -> Cow<'_, Weights> {
        match size <= LARGE || self.productions.iter().all(|production| production.least <= LARGE) {
            true => Cow::Borrowed(&self.known_weights[size.min(LARGE)]),
            false => Cow::Owned(self.weigh(size)),
        }
    }

    fn weigh(&self, size: usize) -> Weights {
        let weight = |production: &Facts| match production {
            Facts { least: EMPTY, .. } => 0,
            Facts { least, .. } if *least > size => 0,
            Facts { is_name: true, .. } if size < 4 => 6,
            Facts { grows: true, .. } if size >= 4 => 2 + size.min(LARGE),
            _ => 2,
        };
        let each: SmallVec<_> = self.productions.iter().map(weight).collect();
        Weights { total: each.iter().sum(), each }
    }
}

impl<'m> Grammar<'m> {
    pub fn new(model: &'m Model) -> Grammar<'m> {
        let nonterminals = vec![Facts { least: EMPTY, ..Facts::default() }; model.nonterminals.len()];
        let mut grammar = Grammar { model, leaves: Leaves::new(model), nonterminals };
        while grammar.improve_facts() {}
        for facts in &mut grammar.nonterminals {
            facts.known_weights = (0..=LARGE).map(|size| facts.weigh(size)).collect();
        }
        for form in &model.binding_forms {
            let sort_of = |variable: crate::model::VariableId| match form.variables[variable.index()].sort.kind {
                PatternKind::Nonterminal(id) => Some(id),
                _ => None,
            };
            for scope in &form.scopes {
                for id in scope.binders.iter().filter_map(|binder| sort_of(binder.variable)) {
                    grammar.nonterminals[id.index()].introduces |=
                        !scope.bodies.iter().any(|&b| sort_of(b) == Some(id));
                }
            }
        }
        grammar
    }

    fn improve_facts(&mut self) -> bool {
        let mut improved = false;
        for (index, nonterminal) in self.model.nonterminals.iter().enumerate() {
            let facts = |pattern| {
                let (least, grows, is_name) = (self.least(pattern), self.grows(pattern), self.is_name(pattern));
                Facts { least, grows, is_name, ..Facts::default() }
            };
            let productions: Vec<Facts> = nonterminal.productions.iter().map(facts).collect();
            let least = productions.iter().map(|facts| facts.least).min().unwrap_or(EMPTY);
            let grows = productions.iter().any(|facts| facts.grows);
            let is_name = productions.iter().all(|facts| facts.is_name);
            let old = &mut self.nonterminals[index];
            improved |= (old.least, old.grows, old.is_name) != (least, grows, is_name);
            *old = Facts { least, grows, is_name, productions, ..Facts::default() };
        }
        improved
    }

    pub(super) fn productions(&self, id: NonterminalId) -> &'m [Pattern] {
        &self.model.nonterminals[id.index()].productions
    }

    /// The size of the smallest term that matches.
    #[inline]
    pub fn least(&self, pattern: &Pattern) -> usize {
        match pattern.kind {
            PatternKind::Nonterminal(id) => self.nonterminals[id.index()].least,
            PatternKind::Atom(_) => 1,
            _ => self.least_of_compound(pattern),
        }
    }

    fn least_of_compound(&self, pattern: &Pattern) -> usize {
        let required = |items: &[PatternItem]| -> usize {
            items.iter().filter(|item| item.repeat.is_none()).map(|item| self.least(&item.pattern)).sum()
        };
        EMPTY.min(match &pattern.kind {
            PatternKind::Bind(_, inner) => self.least(inner),
            PatternKind::Plug(context, filling) => self.least(context) + self.least(filling) - 1,
            PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => 1 + required(items),
            _ => 1,
        })
    }

    pub(super) fn grows(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Nonterminal(id) => self.nonterminals[id.index()].grows,
            PatternKind::Bind(_, inner) => self.grows(inner),
            PatternKind::List(items) => items.iter().any(|item| !matches!(item.pattern.kind, PatternKind::Atom(_))),
            PatternKind::Builtin(sort) => *sort == BuiltinSort::Any,
            PatternKind::Plug(..) | PatternKind::Map(_) | PatternKind::Set(_) => true,
            _ => false,
        }
    }

    pub(super) fn is_name(&self, pattern: &Pattern) -> bool {
        match &pattern.kind {
            PatternKind::Nonterminal(id) => self.nonterminals[id.index()].is_name,
            PatternKind::Bind(_, inner) => self.is_name(inner),
            PatternKind::Builtin(sort) => matches!(sort, BuiltinSort::Variable | BuiltinSort::Symbol),
            PatternKind::Matching { .. } | PatternKind::SymbolExcept(_) => true,
            _ => false,
        }
    }

    pub(super) fn derives(&self, store: &Store, id: NonterminalId, term: Term) -> bool {
        store.is(term, SortId(id.0))
    }

    /// The nonterminals that the term belongs to.
    pub(super) fn nonterminals_of(&self, store: &Store, term: Term) -> SmallVec<[NonterminalId; 8]> {
        (0..self.nonterminals.len() as u32).map(NonterminalId).filter(|&id| self.derives(store, id, term)).collect()
    }

    /// Whether the term may match: repeated metavariables and plugs are not looked into.
    #[inline]
    pub fn admits(&self, store: &Store, pattern: &Pattern, term: Term) -> bool {
        match pattern.kind {
            PatternKind::Nonterminal(id) => self.derives(store, id, term),
            _ => self.admits_by_shape(store, pattern, term),
        }
    }

    fn admits_by_shape(&self, store: &Store, pattern: &Pattern, term: Term) -> bool {
        match (&pattern.kind, store.view(term)) {
            (PatternKind::Bind(_, inner), _) => self.admits(store, inner, term),
            (PatternKind::Builtin(BuiltinSort::Any) | PatternKind::Plug(..), _)
            | (PatternKind::Hole, View::Hole)
            | (PatternKind::Map(_), View::Map)
            | (PatternKind::Set(_), View::Set) => true,
            (PatternKind::List(items), View::List(terms)) => self.admits_all(store, items, terms),
            (PatternKind::Atom(Atom::Symbol(wanted)), View::Symbol(text)) => wanted == text,
            (PatternKind::List(_), _) => false,
            (kind, view) => view.to_atom().is_some_and(|atom| self.model.admits_atom(kind, &atom)),
        }
    }

    /// Whether the lists of a context's production are those that `path` starts to lead through.
    pub fn is_frame(&self, store: &Store, production: &Pattern, term: Term, path: &[u32]) -> bool {
        match &production.kind {
            PatternKind::Plug(context, filling) => {
                let spelt_out = if matches!(filling.kind, PatternKind::List(_)) { filling } else { context };
                self.is_frame(store, spelt_out, term, path)
            }
            PatternKind::List(items) => {
                let hole = items.iter().position(|item| item.repeat.is_none() && self.model.is_context(&item.pattern));
                let (Some(hole), Some(terms), Some((&index, rest))) = (hole, store.as_list(term), path.split_first())
                else {
                    return false;
                };
                let index = index as usize;
                self.admits_all(store, &items[..hole], &terms[..index])
                    && self.admits_all(store, &items[hole + 1..], &terms[index + 1..])
                    && self.is_frame(store, &items[hole].pattern, terms[index], rest)
            }
            _ => true,
        }
    }

    fn admits_all(&self, store: &Store, items: &[PatternItem], terms: &[Term]) -> bool {
        // Whether the items so far can take exactly this many terms.
        let mut takes: SmallVec<[bool; 16]> = SmallVec::from_elem(false, terms.len() + 1);
        takes[0] = true;
        for item in items {
            if item.repeat.is_none() {
                takes.rotate_right(1);
                takes[0] = false;
            }
            for (index, &term) in terms.iter().enumerate() {
                takes[index + 1] = match item.repeat {
                    None => takes[index + 1] && self.admits(store, &item.pattern, term),
                    Some(_) => takes[index + 1] || takes[index] && self.admits(store, &item.pattern, term),
                };
            }
        }
        takes[terms.len()]
    }
}
