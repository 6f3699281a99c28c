//! Free variables: the summary that each node carries, exact answers, and new names.
//!
//! Each variable has one of 44 bits. Names that some term binds get bits of their own while these last, and all other
//! names share a few. So a value that mentions only global names is skipped by every substitution, however large it is.

use hashbrown::{HashMap, HashSet};

use super::atom::Atom;
use super::binding::{Part, Scopes};
use super::node::{ALL_FLAGS, CLASS_BITS, HAS_BINDER, HEADER, Kind, Summary, Term, mix};
use super::number::{Decimals, Number};
use super::store::Store;
use crate::stack::deeper;

const COMMON_BIT_COUNT: u32 = 8;
const COMMON_BITS: u64 = ((1 << COMMON_BIT_COUNT) - 1) << CLASS_BITS;
const FIRST_BINDER_BIT: u32 = CLASS_BITS + COMMON_BIT_COUNT;
/// How many nodes a binder looks at to prove that a bit that it shares is otherwise unused.
const SEARCH_BUDGET: u32 = 128;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VariableBits {
    given: u32,
    /// The binders' bits that more than one name has.
    reused: u64,
}

impl VariableBits {
    #[inline]
    pub fn is_unique(self, bit: u64) -> bool {
        bit & (COMMON_BITS | self.reused) == 0
    }

    fn next(&mut self) -> u64 {
        let available = 64 - FIRST_BINDER_BIT;
        let bit = 1 << (FIRST_BINDER_BIT + self.given % available);
        if self.given >= available {
            self.reused |= bit;
        }
        self.given += 1;
        bit
    }
}

fn split_number(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(|c: char| c.is_ascii_digit()).len())
}

impl Store {
    /// The bits of the variables that may be free in the term.
    #[inline(always)]
    pub(super) fn variables(&self, term: Term) -> u64 {
        if term.is_small() { 0 } else { self.summary(term).variables }
    }

    pub(super) fn summarise_symbol(&mut self, text: &str) -> Summary {
        let atom = Atom::Symbol(text.to_owned());
        let mut summary = self.summarise_atom(&atom);
        let sorts = self.classifier.sorts();
        if !sorts.is_literal(&atom) {
            summary.stamp = split_number(text).1.parse().unwrap_or(0);
        }
        if self.classifier.has(summary.class, sorts.names) {
            let hash = text.bytes().fold(0, |hash, byte| mix(hash, byte.into()));
            summary.variables = 1 << (CLASS_BITS + (hash >> 32) as u32 % COMMON_BIT_COUNT);
        }
        summary
    }

    /// A symbol spelt after `like` whose stamp is above `stamp`, so that no term with that stamp holds it.
    pub fn fresh_symbol(&mut self, like: Term, stamp: u32) -> Term {
        let is_symbol = self.kind(like) == Kind::Symbol;
        let mut stem = if is_symbol { split_number(self.text(like)).0 } else { "x" }.to_owned();
        if Number::parse(&format!("{stem}1"), Decimals::Inexact).is_some() {
            stem.push('_');
        }
        let mut spellings = (u64::from(stamp) + 1..).map(|number| format!("{stem}{number}"));
        let text = spellings.find(|text| !self.classifier.sorts().is_literal(&Atom::Symbol(text.clone())));
        self.symbol(&text.unwrap_or_default())
    }

    /// Corrects the summary of a new list that has a binding shape.
    #[inline(never)]
    pub(super) fn summarise_binder(&self, shape: usize, items: &[Term], summary: &mut Summary) {
        match self.flat_bits(shape, items) {
            Some(flat) if flat.binds_all && self.variable_bits.is_unique(flat.binders) => {
                summary.variables = flat.bodies & !flat.binders | flat.outside;
                summary.flags |= if flat.binders == 0 { 0 } else { HAS_BINDER };
            }
            _ if self.is_data(shape) => (summary.variables, summary.flags) = (0, summary.flags & !HAS_BINDER),
            _ => self.summarise_scopes(shape, items, summary),
        }
    }

    #[inline(never)]
    fn summarise_scopes(&self, shape: usize, items: &[Term], summary: &mut Summary) {
        let mut scopes = Scopes::default();
        self.find_scopes(shape, items, &mut scopes);
        summary.variables = scopes.parts.iter().fold(0, |bits, &part| bits | self.escaping_variables(&scopes, part));
        if !scopes.names.is_empty() {
            summary.flags |= HAS_BINDER;
        }
    }

    #[inline]
    fn escaping_variables(&self, scopes: &Scopes, part: Part) -> u64 {
        let mut bits = self.variables(part.term);
        let mut unsure = 0;
        scopes.visible(part).for_each(|index| {
            let bit = self.variables(scopes.names[index].0);
            if self.variable_bits.is_unique(bit) { bits &= !bit } else { unsure |= bit & bits }
        });
        if unsure != 0 {
            let mut budget = SEARCH_BUDGET;
            bits =
                bits & !unsure | self.other_users(part.term, unsure, &|name| scopes.binds_in(part, name), &mut budget);
        }
        bits
    }

    /// Those of `bits` that some variable in `term` that is not `bound` may have.
    fn other_users(&self, term: Term, bits: u64, bound: &impl Fn(Term) -> bool, budget: &mut u32) -> u64 {
        let bits = bits & self.variables(term);
        if bits == 0 || *budget == 0 {
            return bits;
        }
        *budget -= 1;
        match self.kind(term) {
            Kind::Symbol if bound(term) => 0,
            Kind::Symbol => bits,
            _ => self
                .payload(term)
                .iter()
                .fold(0, |used, &child| used | self.other_users(child, bits & !used, bound, budget)),
        }
    }

    /// Gives each name that some term binds a bit of its own. Only speed depends on it: call it after reading a program.
    pub fn index_binders(&mut self) {
        let nodes: Vec<Term> = self.nodes(0, self.end()).collect();
        let mut names = Vec::new();
        for &node in &nodes {
            if let Some(shape) = self.binding_shape(node) {
                let mut scopes = Scopes::default();
                self.find_scopes(shape, self.items(node), &mut scopes);
                names.extend(scopes.names.iter().map(|&(name, _)| name));
            }
        }
        let given = self.variable_bits.given;
        for name in names {
            if self.variables(name) & COMMON_BITS != 0 {
                let bit = self.variable_bits.next();
                self.set_variables(name, bit);
            }
        }
        if self.variable_bits.given > given {
            self.resummarise(nodes);
        }
    }

    fn resummarise(&mut self, nodes: Vec<Term>) {
        for node in nodes {
            if self.kind(node).has_children() && !self.is_sequence(node) {
                let mut summary = self.summary(node);
                summary.variables = self.payload(node).iter().fold(0, |bits, &child| bits | self.variables(child));
                if let Some(shape) = self.binding_shape(node) {
                    self.summarise_binder(shape, self.items(node), &mut summary);
                }
                self.set_variables(node, summary.variables);
            }
        }
    }

    fn set_variables(&mut self, node: Term, variables: u64) {
        let header = Summary { variables, ..self.summary(node) }.header(self.words(node)[0].0 & !ALL_FLAGS);
        self.own.words[node.offset()..][..HEADER].copy_from_slice(&header);
    }

    pub fn is_free(&self, name: Term, term: Term) -> bool {
        let bit = if self.kind(name) == Kind::Symbol { self.variables(name) } else { 0 };
        if bit & self.variables(term) == 0 {
            return false;
        }
        self.variable_bits.is_unique(bit) || self.free_with_bits(term, bit).contains(&name)
    }

    /// The term's free variables, in the order of their first occurrences.
    pub fn free_variables(&self, term: Term) -> Vec<Term> {
        self.free_with_bits(term, !0)
    }

    fn free_with_bits(&self, term: Term, bits: u64) -> Vec<Term> {
        let (found, bound, visited) = Default::default();
        let mut search = FreeSearch { store: self, bits, found, bound, visited, scope_count: 0 };
        search.visit(term, 0);
        search.found
    }

    /// The path of item indices to the first free occurrence of `name` within lists.
    pub fn find_free(&self, name: Term, mut term: Term) -> Option<Vec<u32>> {
        let mut path = Vec::new();
        while term != name {
            let items = self.as_list(term)?;
            let onward = match self.binding_shape(term) {
                None => vec![items.iter().position(|&item| self.is_free(name, item))? as u32],
                Some(shape) => {
                    let mut scopes = Scopes::default();
                    self.find_scopes(shape, items, &mut scopes);
                    let has_it = |&part: &Part| !scopes.binds_in(part, name) && self.is_free(name, part.term);
                    let index = scopes.parts.iter().position(has_it)?;
                    self.part_paths(&self.classifier.sorts().binding_shapes[shape].shape, term).swap_remove(index)
                }
            };
            term = onward.iter().fold(term, |list, &index| self.items(list)[index as usize]);
            path.extend(onward);
        }
        Some(path)
    }
}

struct FreeSearch<'a> {
    store: &'a Store,
    bits: u64,
    found: Vec<Term>,
    /// How many enclosing binders bind each name.
    bound: HashMap<Term, u32>,
    /// Nodes with the scope that they were visited in, so that a shared one is visited once. Scope 0 is the outermost.
    visited: HashSet<(Term, u32)>,
    scope_count: u32,
}

impl FreeSearch<'_> {
    fn visit(&mut self, term: Term, scope: u32) {
        let store = self.store;
        if store.variables(term) & self.bits == 0 {
            return;
        }
        if store.kind(term) == Kind::Symbol {
            if self.bound.get(&term).is_none_or(|&count| count == 0) && self.visited.insert((term, 0)) {
                self.found.push(term);
            }
        } else if self.visited.insert((term, scope)) {
            deeper(|| match store.binding_shape(term) {
                None => store.payload(term).iter().for_each(|&child| self.visit(child, scope)),
                Some(shape) => self.visit_binder(shape, term),
            });
        }
    }

    fn visit_binder(&mut self, shape: usize, form: Term) {
        let mut scopes = Scopes::default();
        self.store.find_scopes(shape, self.store.items(form), &mut scopes);
        for &part in &scopes.parts {
            scopes.visible(part).for_each(|index| *self.bound.entry(scopes.names[index].0).or_default() += 1);
            self.scope_count += 1;
            self.visit(part.term, self.scope_count);
            scopes.visible(part).for_each(|index| *self.bound.entry(scopes.names[index].0).or_default() -= 1);
        }
    }
}
