//! The terms of a pattern in order of size, made of the two plainest atoms of each sort.

use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::grammar::Grammar;
use super::parts::map_of_pairs;
use crate::model::{BuiltinSort, NonterminalId, Pattern, PatternItem, PatternKind, Repeat};
use crate::stack::deeper;
use crate::term::{Store, Term};

const ATOMS_OF_A_SORT: usize = 2;
/// How far past the smallest size the search goes.
const SIZES: usize = 40;

struct Enumeration<'a, 'm> {
    grammar: &'a Grammar<'m>,
    store: &'a mut Store,
    /// No list of terms grows longer than this.
    wanted: usize,
    fuel: usize,
    known: HashMap<(NonterminalId, usize, Term), Rc<[Term]>>,
}

impl Grammar<'_> {
    /// The first `count` terms, or fewer if no more are in reach. Repeated metavariables are independent.
    pub fn enumerate(&self, store: &mut Store, pattern: &Pattern, count: usize) -> Vec<Term> {
        let fuel = count.saturating_mul(100).saturating_add(20_000);
        let mut enumeration = Enumeration { grammar: self, store, wanted: count, fuel, known: HashMap::new() };
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        for size in (self.least(pattern)..super::grammar::EMPTY).take(SIZES) {
            if found.len() < count {
                enumeration.wanted = count - found.len();
                found.extend(enumeration.all(pattern, size, Term::HOLE).iter().filter(|&&term| seen.insert(term)));
            }
        }
        found.truncate(count);
        found
    }
}

impl Enumeration<'_, '_> {
    /// The terms of exactly this size, where `filling` stands in a context's hole and counts one.
    fn all(&mut self, pattern: &Pattern, size: usize, filling: Term) -> Rc<[Term]> {
        self.fuel = self.fuel.saturating_sub(1);
        if self.fuel == 0 || size < self.grammar.least(pattern) {
            return Rc::default();
        }
        match &pattern.kind {
            PatternKind::Bind(_, inner) => self.all(inner, size, filling),
            PatternKind::Nonterminal(id) => deeper(|| self.expand(*id, size, filling)),
            PatternKind::Plug(context, inner) => {
                let mut found = Vec::new();
                for inner_size in 1..=size {
                    for &filling in self.all(inner, inner_size, filling).iter() {
                        if found.len() < self.wanted {
                            found.extend_from_slice(&self.all(context, size + 1 - inner_size, filling));
                        }
                    }
                }
                found.into()
            }
            PatternKind::List(items) => {
                self.rows(items, size - 1, filling).iter().map(|r| self.store.list(r)).collect()
            }
            PatternKind::Set(items) => self.rows(items, size - 1, filling).iter().map(|r| self.store.set(r)).collect(),
            PatternKind::Map(items) => {
                self.rows(items, size - 1, filling).iter().map(|row| map_of_pairs(self.store, row)).collect()
            }
            PatternKind::Builtin(BuiltinSort::Any) => {
                let items = vec![PatternItem { pattern: pattern.clone(), repeat: Some(Repeat { length: None }) }];
                let lists = self.all(&Pattern { kind: PatternKind::List(items), span: pattern.span }, size, filling);
                let sorts = [BuiltinSort::Natural, BuiltinSort::Variable, BuiltinSort::Boolean];
                let atoms = sorts.iter().filter_map(|&sort| self.grammar.leaves.of_sort(sort).first());
                atoms.filter(|_| size == 1).map(|atom| self.store.atom(atom)).chain(lists.iter().copied()).collect()
            }
            _ if size > 1 => Rc::default(),
            PatternKind::Hole => [filling].into(),
            PatternKind::Atom(atom) => [self.store.atom(atom)].into(),
            _ => {
                let atoms = self.grammar.leaves.of(pattern, self.grammar.model);
                atoms.iter().take(ATOMS_OF_A_SORT).map(|atom| self.store.atom(atom)).collect()
            }
        }
    }

    fn expand(&mut self, id: NonterminalId, size: usize, filling: Term) -> Rc<[Term]> {
        let filling = if self.grammar.model.nonterminals[id.index()].is_context { filling } else { Term::HOLE };
        if let Some(known) = self.known.get(&(id, size, filling)) {
            return known.clone();
        }
        // A production that leads straight back here adds nothing.
        self.known.insert((id, size, filling), Rc::default());
        let each: Vec<_> = self.grammar.productions(id).iter().map(|each| self.all(each, size, filling)).collect();
        // Productions take turns, so that a size that is cut short still has some of each.
        let longest = each.iter().map(|terms| terms.len()).max().unwrap_or(0);
        let mixed = (0..longest).flat_map(|index| each.iter().filter_map(move |terms| terms.get(index).copied()));
        let mut seen = HashSet::new();
        let found: Rc<[Term]> = mixed.filter(|&term| seen.insert(term)).take(self.wanted).collect();
        self.known.insert((id, size, filling), found.clone());
        found
    }

    /// The sequences that match `items`, whose sizes add up to `size`.
    fn rows(&mut self, items: &[PatternItem], size: usize, filling: Term) -> Vec<Vec<Term>> {
        let Some((item, later)) = items.split_first() else { return vec![Vec::new(); usize::from(size == 0)] };
        let (mut rows, rest, own_filling) = match item.repeat {
            Some(_) => (self.rows(later, size, filling), items, Term::HOLE),
            None => (Vec::new(), later, filling),
        };
        for own_size in if rest.is_empty() { size.max(1) } else { 1 }..=size {
            let firsts = self.all(&item.pattern, own_size, own_filling);
            if !firsts.is_empty() && rows.len() < self.wanted {
                let tails = self.rows(rest, size - own_size, filling);
                let joined =
                    tails.iter().flat_map(|tail| firsts.iter().map(move |&first| [&[first], &tail[..]].concat()));
                rows.extend(joined.take(self.wanted - rows.len()));
            }
        }
        rows
    }
}
