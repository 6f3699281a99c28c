//! Simultaneous substitution that avoids capture.

use std::sync::Arc;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::binding::Scopes;
use super::node::{Kind, Term, hash_node};
use super::store::Store;
use crate::stack::deeper;

/// Past this many nodes the term may be deep, or share its parts many times over: the stack is watched, and results
/// are remembered.
const SMALL_TERM: u32 = 128;

const RECENT_SLOTS: usize = 64;

/// The results of some recent substitutions for one name, by body, name and replacement. A fixed-point combinator asks for
/// the same few at every turn of a loop.
#[derive(Clone, Debug)]
pub(super) struct RecentSubstitutions([([Term; 3], Term); RECENT_SLOTS]);

impl Default for RecentSubstitutions {
    fn default() -> Self {
        RecentSubstitutions([([Term::FALSE; 3], Term::FALSE); RECENT_SLOTS])
    }
}

struct Substitution<'a> {
    /// Names and their replacements; the last entry for a name counts. A shadowed name is replaced by itself.
    entries: &'a mut Vec<(Term, Term)>,
    /// The bits of the variables in the replacements.
    incoming: u64,
    visited: u32,
    /// Identifies the current `entries` in `remembered`.
    scope: u32,
    remembered: Option<HashMap<(Term, u32), Term>>,
}

impl Substitution<'_> {
    #[inline(always)]
    fn replacement(&self, name: Term) -> Term {
        self.entries.iter().rev().find(|entry| entry.0 == name).map_or(name, |entry| entry.1)
    }
}

impl Store {
    /// Of two equal names the later wins. A name that is no variable replaces nothing.
    pub fn substitute(&mut self, body: Term, replacements: impl Iterator<Item = (Term, Term)>) -> Term {
        self.substitute_all(body, &mut replacements.collect())
    }

    /// As `substitute`, with `entries` as scratch space.
    #[inline]
    pub fn substitute_all(&mut self, body: Term, entries: &mut Vec<(Term, Term)>) -> Term {
        let [(name, value)] = entries[..] else { return self.substitute_anew(body, entries) };
        let key = [body, name, value];
        let slot = hash_node(0, &key) as usize % RECENT_SLOTS;
        if self.recent_substitutions.0[slot].0 != key {
            self.recent_substitutions.0[slot] = (key, self.substitute_anew(body, entries));
        }
        self.recent_substitutions.0[slot].1
    }

    #[inline(always)]
    fn substitute_anew(&mut self, body: Term, entries: &mut Vec<(Term, Term)>) -> Term {
        let (free, mut bits, mut incoming) = (self.variables(body), 0, 0);
        for (name, value) in entries.iter_mut() {
            match self.variables(*name) & free {
                0 => *value = *name,
                bit => (bits, incoming) = (bits | bit, incoming | self.variables(*value)),
            }
        }
        self.replace(body, bits, &mut Substitution { entries, incoming, visited: 0, scope: 0, remembered: None })
    }

    /// `bits` covers the names that are still to be replaced.
    #[inline(always)]
    fn replace(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        let bits = bits & self.variables(term);
        if bits == 0 {
            term
        } else if self.kind(term) == Kind::Symbol {
            substitution.replacement(term)
        } else {
            self.replace_inside(term, bits, substitution)
        }
    }

    #[cold]
    fn replace_in_large(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        let key = (term, substitution.scope);
        if let Some(&known) = substitution.remembered.get_or_insert_default().get(&key) {
            return known;
        }
        let result = deeper(|| self.replace_in_parts(term, bits, substitution));
        substitution.remembered.get_or_insert_default().insert(key, result);
        result
    }

    #[inline(never)]
    fn replace_inside(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        if substitution.visited < SMALL_TERM {
            self.replace_in_parts(term, bits, substitution)
        } else {
            self.replace_in_large(term, bits, substitution)
        }
    }

    #[inline(always)]
    fn replace_in_parts(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        substitution.visited += 1;
        if self.kind(term) != Kind::List {
            return self.replace_in_collection(term, bits, substitution);
        }
        // A binder that neither shadows nor captures can be treated as any other list.
        if let Some(shape) = self.binding_shape(term)
            && self
                .flat_bits(shape, self.items(term))
                .is_none_or(|flat| flat.binders & (bits | substitution.incoming) | flat.keywords & bits != 0)
        {
            return self.replace_in_binder(shape, term, bits, substitution);
        }
        match *self.items(term) {
            [a, b] => self.replace_in_short([a, b], bits, substitution),
            [a, b, c] => self.replace_in_short([a, b, c], bits, substitution),
            [a, b, c, d] => self.replace_in_short([a, b, c, d], bits, substitution),
            _ => self.replace_in_list(term, bits, substitution),
        }
    }

    #[inline(always)]
    fn replace_in_short<const N: usize>(
        &mut self,
        mut items: [Term; N],
        bits: u64,
        substitution: &mut Substitution,
    ) -> Term {
        for item in &mut items {
            *item = self.replace(*item, bits, substitution);
        }
        self.short_list(items)
    }

    #[inline(never)]
    fn replace_in_list(&mut self, list: Term, bits: u64, substitution: &mut Substitution) -> Term {
        let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(self.items(list));
        for item in &mut items {
            *item = self.replace(*item, bits, substitution);
        }
        self.list(&items)
    }

    #[inline(never)]
    fn replace_in_collection(&mut self, term: Term, bits: u64, substitution: &mut Substitution) -> Term {
        self.map_collection(term, &mut |store, part| store.replace(part, bits, substitution))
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

#[cfg(test)]
mod tests {
    use super::Store;

    #[test]
    fn no_result_is_remembered_across_a_collection() {
        let mut store = Store::plain();
        let (name, start) = (store.symbol("x"), store.mark());
        for round in 0..3 {
            let [tag, value] = [round, 9].map(|number| store.integer(number));
            let body = store.list(&[tag, name]);
            let results = [(); 2].map(|()| store.substitute(body, [(name, value)].into_iter()));
            store.list(&[name, name]);
            assert_eq!(results, [store.list(&[tag, value]); 2]);
            store.collect(start, &mut []);
        }
    }
}
