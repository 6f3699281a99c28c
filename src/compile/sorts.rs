//! Gives each pattern a sort: the terms that it matches, if its metavariables are not compared.

use hashbrown::HashMap;

use super::contexts::{Contexts, Target};
use super::regularity::Regularity;
use crate::model::{BuiltinSort, Model, NonterminalId, Pattern, PatternItem, PatternKind};
use crate::stack::deeper;
use crate::term::{Atom, Sort, SortId, SortItem};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Builtin(BuiltinSort),
    Atom(Atom),
    Hole,
    SymbolExcept(Vec<String>),
    Matching(String, bool),
    Union(Vec<SortId>),
    List(Vec<SortItem>),
    Map(SortId, SortId),
    Set(SortId),
}

/// Nonterminal `n` is sort `n`.
pub(super) struct SortTable<'a> {
    pub model: &'a Model,
    pub regularity: Regularity,
    pub sorts: Vec<Sort>,
    pub contexts: Contexts,
    ids: HashMap<Key, SortId>,
}

/// A pattern for `Term::FOCUS`: the nonterminal after the model's last.
pub(super) fn focus_pattern(model: &Model) -> PatternKind {
    PatternKind::Nonterminal(NonterminalId(model.nonterminals.len() as u32))
}

impl<'a> SortTable<'a> {
    pub fn new(model: &'a Model) -> SortTable<'a> {
        let mut sorts = vec![Sort::Union(Vec::new()); model.nonterminals.len()];
        sorts.push(Sort::Focus);
        let (regularity, contexts) = (Regularity::new(model), Contexts::default());
        let mut table = SortTable { model, regularity, sorts, contexts, ids: HashMap::new() };
        for (index, nonterminal) in model.nonterminals.iter().enumerate() {
            table.sorts[index] = Sort::Union(nonterminal.productions.iter().map(|each| table.of(each)).collect());
        }
        table
    }

    /// A sort that `define` fills in later.
    pub fn reserve(&mut self) -> SortId {
        self.sorts.push(Sort::Union(Vec::new()));
        SortId(self.sorts.len() as u32 - 1)
    }

    pub fn define(&mut self, reserved: SortId, members: Vec<SortId>) {
        self.sorts[reserved.index()] = Sort::Union(members);
    }

    fn intern(&mut self, key: Key, make: impl FnOnce() -> Sort) -> SortId {
        *self.ids.entry(key).or_insert_with(|| {
            self.sorts.push(make());
            SortId(self.sorts.len() as u32 - 1)
        })
    }

    pub fn any(&mut self) -> SortId {
        self.builtin(BuiltinSort::Any)
    }

    pub fn hole(&mut self) -> SortId {
        self.intern(Key::Hole, || Sort::Hole)
    }

    pub fn builtin(&mut self, builtin: BuiltinSort) -> SortId {
        let literals = &self.model.literals;
        self.intern(Key::Builtin(builtin), || match builtin {
            BuiltinSort::Any => Sort::Any,
            BuiltinSort::Integer => Sort::Integer,
            BuiltinSort::Natural => Sort::Natural,
            BuiltinSort::Real => Sort::Real,
            BuiltinSort::Number => Sort::Number,
            BuiltinSort::String => Sort::String,
            BuiltinSort::Boolean => Sort::Boolean,
            BuiltinSort::Symbol => Sort::SymbolExcept(Vec::new()),
            BuiltinSort::Variable => Sort::SymbolExcept(literals.iter().cloned().collect()),
        })
    }

    pub fn union(&mut self, mut members: Vec<SortId>) -> SortId {
        members.sort_unstable();
        members.dedup();
        match members[..] {
            [only] => only,
            _ => self.intern(Key::Union(members.clone()), || Sort::Union(members)),
        }
    }

    pub fn list(&mut self, items: Vec<SortItem>) -> SortId {
        self.intern(Key::List(items.clone()), || Sort::List(items))
    }

    pub fn items(&mut self, items: &[PatternItem]) -> Vec<SortItem> {
        items.iter().map(|item| SortItem { sort: self.of(&item.pattern), repeats: item.repeat.is_some() }).collect()
    }

    pub fn of(&mut self, pattern: &Pattern) -> SortId {
        match &pattern.kind {
            PatternKind::Atom(atom) => self.intern(Key::Atom(atom.clone()), || Sort::Atom(atom.clone())),
            PatternKind::Hole => self.hole(),
            PatternKind::Builtin(builtin) => self.builtin(*builtin),
            PatternKind::Matching { regex, is_variable } => {
                let excluded = self.model.literals.iter().filter(|text| *is_variable && regex.is_match(text));
                let sort = || Sort::Matching(regex.clone(), excluded.cloned().collect());
                self.intern(Key::Matching(regex.as_str().to_owned(), *is_variable), sort)
            }
            PatternKind::SymbolExcept(symbols) => self.intern(Key::SymbolExcept(symbols.clone()), || {
                let mut symbols = symbols.clone();
                symbols.sort_unstable();
                Sort::SymbolExcept(symbols)
            }),
            PatternKind::Nonterminal(id) => SortId(id.0),
            PatternKind::Bind(_, inner) => self.of(inner),
            PatternKind::List(items) => {
                let items = deeper(|| self.items(items));
                self.list(items)
            }
            PatternKind::Plug(context, filling) => {
                let (word, sort) = deeper(|| (self.word(context), self.of(filling)));
                let start = self.instance(word, vec![Target { sort, tag: 0 }]);
                self.contexts.nodes[start.index()].potential
            }
            PatternKind::Map(entries) => self.map_of(entries),
            PatternKind::Set(elements) => self.set_of(elements),
        }
    }

    /// The maps in which each entry matches one of these.
    pub fn map_of(&mut self, entries: &[PatternItem]) -> SortId {
        let [keys, values] = [0, 1].map(|side| {
            let sides = entries.iter().map(|entry| entry.pattern.parts().get(side).copied());
            let sorts = sides.map(|side| if let Some(side) = side { deeper(|| self.of(side)) } else { self.any() });
            let sorts = sorts.collect();
            self.union(sorts)
        });
        self.intern(Key::Map(keys, values), || Sort::Map(keys, values))
    }

    pub fn set_of(&mut self, elements: &[PatternItem]) -> SortId {
        let members = deeper(|| elements.iter().map(|element| self.of(&element.pattern)).collect());
        let members = self.union(members);
        self.intern(Key::Set(members), || Sort::Set(members))
    }
}
