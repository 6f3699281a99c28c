//! Simultaneous substitution that avoids capture.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::binding::Scopes;
use super::node::{Kind, Term};
use super::store::Store;
use crate::stack::deeper;

/// Past this many nodes the term may be deep, or share its parts many times over: the stack is watched, and results
/// are remembered.
const SMALL_TERM: u32 = 128;

struct Substitution {
    /// Names and their replacements; the last entry for a name counts. A shadowed name is replaced by itself.
    entries: SmallVec<[(Term, Term); 8]>,
    /// The bits of the variables in the replacements.
    incoming: u64,
    visited: u32,
    /// Identifies the current `entries` in `remembered`.
    scope: u32,
    remembered: Option<HashMap<(Term, u32), Term>>,
}

impl Substitution {
    #[inline]
    fn replacement(&self, name: Term) -> Term {
        self.entries.iter().rev().find(|entry| entry.0 == name).map_or(name, |entry| entry.1)
    }
}

impl Store {
    /// Of two equal names the later wins. A name that is no variable replaces nothing.
    pub fn substitute(&mut self, body: Term, replacements: impl Iterator<Item = (Term, Term)>) -> Term {
        let mut substitution =
            Substitution { entries: SmallVec::new(), incoming: 0, visited: 0, scope: 0, remembered: None };
        let mut bits = 0;
        for (name, value) in replacements {
            let bit = self.variables(name) & self.variables(body);
            if bit != 0 {
                bits |= bit;
                substitution.incoming |= self.variables(value);
                substitution.entries.push((name, value));
            }
        }
        self.replace(body, bits, &mut substitution)
    }

    /// `bits` covers the names that are still to be replaced.
    #[inline(always)]
    fn replace(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        if self.variables(term) & bits == 0 {
            term
        } else if self.kind(term) == Kind::Symbol {
            substitution.replacement(term)
        } else if substitution.visited < SMALL_TERM {
            self.replace_inside(term, bits, substitution)
        } else {
            self.replace_in_large(term, bits, substitution)
        }
    }

    #[cold]
    fn replace_in_large(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        let key = (term, substitution.scope);
        if let Some(&known) = substitution.remembered.get_or_insert_default().get(&key) {
            return known;
        }
        let result = deeper(|| self.replace_inside(term, bits, substitution));
        substitution.remembered.get_or_insert_default().insert(key, result);
        result
    }

    fn replace_inside(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        substitution.visited += 1;
        if self.kind(term) != Kind::List {
            return self.map_collection(term, &mut |store, part| store.replace(part, bits, substitution));
        }
        if let Some(shape) = self.binding_shape(term) {
            return self.replace_in_binder(shape, term, bits, substitution);
        }
        let mut buffer = [Term::FALSE; 6];
        let mut long = Vec::new();
        let length = self.items(term).len();
        let items = buffer.get_mut(..length).unwrap_or_else(|| {
            long.resize(length, Term::FALSE);
            &mut long
        });
        for (index, item) in items.iter_mut().enumerate() {
            *item = self.replace(self.item(term, index), bits, substitution);
        }
        self.list(items)
    }

    #[inline(never)]
    fn replace_in_binder(&mut self, shape: usize, form: Term, bits: u64, substitution: &mut Substitution) -> Term {
        let mut scopes = Scopes::default();
        self.find_scopes(shape, self.items(form), &mut scopes);
        let mut new_names: SmallVec<[Term; 6]> = SmallVec::new();
        if scopes.names.iter().any(|&(name, _)| self.variables(name) & substitution.incoming != 0) {
            new_names = self.names_without_capture(form, &scopes, substitution);
        }
        let (outer_entries, outer_scope) = (substitution.entries.len(), substitution.scope);
        let mut parts: SmallVec<[Term; 6]> = SmallVec::new();
        for &part in &scopes.parts {
            let mut bits = bits;
            scopes.visible(part).for_each(|index| {
                let name = scopes.names[index].0;
                let (new_name, bit) = (new_names.get(index).copied().unwrap_or(name), self.variables(name));
                if new_name != name {
                    bits |= bit;
                } else if bits & bit == 0 && substitution.replacement(name) == name {
                    return;
                } else if self.variable_bits.is_unique(bit) {
                    bits &= !bit;
                }
                substitution.entries.push((name, new_name));
            });
            if substitution.entries.len() > outer_entries {
                substitution.visited += 1;
                substitution.scope = substitution.visited;
            }
            parts.push(self.replace(part.term, bits, substitution));
            substitution.entries.truncate(outer_entries);
            substitution.scope = outer_scope;
        }
        let sorts = Arc::clone(self.classifier.sorts());
        self.with_parts(&sorts.binding_shapes[shape].shape, form, &mut parts.into_iter())
    }

    /// For each name that `form` binds, a new one if it would capture, and otherwise itself.
    #[cold]
    fn names_without_capture(
        &mut self,
        form: Term,
        scopes: &Scopes,
        substitution: &Substitution,
    ) -> SmallVec<[Term; 6]> {
        let is_active = |&(name, value): &(Term, Term)| {
            name != value && substitution.replacement(name) == value && self.is_free(name, form)
        };
        let active: Vec<(Term, Term)> = substitution.entries.iter().copied().filter(is_active).collect();
        let mut stamp = active.iter().fold(self.stamp(form), |stamp, &(_, value)| stamp.max(self.stamp(value)));
        let mut new_names = SmallVec::new();
        for (index, &(bound, _)) in scopes.names.iter().enumerate() {
            let mut within = scopes.parts.iter().filter(|&&part| scopes.visible(part).any(|seen| seen == index));
            let captures = within.any(|&part| {
                active.iter().any(|&(name, value)| {
                    self.is_free(bound, value) && !scopes.binds_in(part, name) && self.is_free(name, part.term)
                })
            });
            let name = if captures { self.fresh_symbol(bound, stamp) } else { bound };
            stamp = stamp.max(self.stamp(name));
            new_names.push(name);
        }
        new_names
    }
}
