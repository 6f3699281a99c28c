//! α-equality, by way of a key: the term with its bound names replaced by de Bruijn indices.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::binding::Scopes;
use super::collect::Survivors;
use super::node::{HAS_BINDER, Kind, Summary, Term};
use super::store::Store;
use crate::stack::deeper;

/// The keys found so far. An entry lives as long as its term.
#[derive(Clone, Debug, Default)]
pub(super) struct AlphaKeys {
    keys: HashMap<Term, Term>,
    /// The terms entered since the last collection.
    recent: Vec<Term>,
}

impl AlphaKeys {
    pub fn bytes(&self) -> usize {
        self.keys.allocation_size() + size_of_val(&self.recent[..])
    }
}

/// The binders around a subterm.
#[derive(Default)]
struct Environment {
    /// How many names are bound.
    depth: usize,
    /// The depth at which each name's innermost binder stands.
    levels: HashMap<Term, usize>,
    scope: u32,
    scope_count: u32,
    /// Keys of open subterms by scope, so that a shared one is visited once.
    open: HashMap<(Term, u32), Term>,
}

impl Store {
    #[inline(always)]
    pub fn alpha_equal(&mut self, left: Term, right: Term) -> bool {
        left == right || self.has_flag(left, HAS_BINDER) && self.have_one_key(left, right)
    }

    #[inline(never)]
    fn have_one_key(&mut self, left: Term, right: Term) -> bool {
        self.has_flag(right, HAS_BINDER) && self.alpha_key(left) == self.alpha_key(right)
    }

    /// A term that is the same exactly for α-equal terms. It is only for comparing.
    #[inline(always)]
    pub fn alpha_key(&mut self, term: Term) -> Term {
        if self.has_flag(term, HAS_BINDER) { self.key_of_whole(term) } else { term }
    }

    #[inline(never)]
    fn key_of_whole(&mut self, term: Term) -> Term {
        self.key_within(term, 0, &mut Environment::default())
    }

    /// `bits` covers the names that `environment` binds.
    fn key_within(&mut self, term: Term, bits: u64, environment: &mut Environment) -> Term {
        if self.variables(term) & bits == 0 {
            if !self.has_flag(term, HAS_BINDER) {
                return term;
            }
            if let Some(&key) = self.alpha_keys.keys.get(&term) {
                return key;
            }
            let key = deeper(|| self.key_of_parent(term, 0, environment));
            self.alpha_keys.keys.insert(term, key);
            self.alpha_keys.recent.push(term);
            key
        } else if self.kind(term) == Kind::Symbol {
            let Some(level) = environment.levels.get(&term) else { return term };
            self.intern_parent(Kind::Bound, &[Term::count(environment.depth - level)], |_| Summary::default())
        } else if let Some(&key) = environment.open.get(&(term, environment.scope)) {
            key
        } else {
            let key = deeper(|| self.key_of_parent(term, bits, environment));
            environment.open.insert((term, environment.scope), key);
            key
        }
    }

    fn key_of_parent(&mut self, term: Term, bits: u64, environment: &mut Environment) -> Term {
        if self.kind(term) != Kind::List {
            return self.map_collection(term, &mut |store, part| store.key_within(part, bits, environment));
        }
        let Some(shape) = self.binding_shape(term) else {
            let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(self.items(term));
            items.iter_mut().for_each(|item| *item = self.key_within(*item, bits, environment));
            return self.list(&items);
        };
        let mut scopes = Scopes::default();
        self.find_scopes(shape, self.items(term), &mut scopes);
        let outer_scope = environment.scope;
        let mut parts: SmallVec<[Term; 6]> = SmallVec::new();
        for &part in &scopes.parts {
            let mut bits = bits;
            let mut hidden: SmallVec<[(Term, Option<usize>); 4]> = SmallVec::new();
            for name in scopes.visible(part).map(|index| scopes.names[index].0) {
                bits |= self.variables(name);
                environment.depth += 1;
                hidden.push((name, environment.levels.insert(name, environment.depth)));
            }
            environment.scope_count += 1;
            environment.scope = environment.scope_count;
            parts.push(self.key_within(part.term, bits, environment));
            for (name, level) in hidden.into_iter().rev() {
                environment.depth -= 1;
                match level {
                    Some(level) => environment.levels.insert(name, level),
                    None => environment.levels.remove(&name),
                };
            }
        }
        environment.scope = outer_scope;
        let sorts = Arc::clone(self.classifier.sorts());
        self.with_parts(&sorts.binding_shapes[shape].shape, term, &mut parts.into_iter())
    }

    /// Keeps the keys of surviving terms, and forgets the others. A minor collection moves only recent entries.
    pub(super) fn keep_alpha_keys(&mut self, is_minor: bool, survivors: &mut Survivors) {
        let AlphaKeys { keys, recent } = &mut self.alpha_keys;
        let entries: Vec<(Term, Term)> = if is_minor {
            recent.iter().filter_map(|term| keys.remove_entry(term)).collect()
        } else {
            keys.drain().collect()
        };
        recent.clear();
        for (term, key) in entries {
            if let Some(term) = self.kept(term, survivors) {
                let key = self.keep(key, survivors);
                self.alpha_keys.keys.insert(term, key);
            }
        }
    }
}
