//! The two ways in which a search names bound variables.

use hashbrown::{HashMap, HashSet};

use crate::term::{Class, Namer, Store, Term};

/// Gives every binder a name that is nowhere else in the term, and that no rule mentions. A law that applies to a
/// part of such a term neither captures a variable nor mistakes one for a primitive.
pub fn rename_apart(store: &mut Store, term: Term) -> Term {
    store.rename_bound(term, &mut Apart { stamp: store.stamp(term) })
}

struct Apart {
    stamp: u32,
}

impl Namer for Apart {
    fn rename(&mut self, store: &mut Store, name: Term, _: Term, _: &[Term]) -> Term {
        let fresh = store.fresh_symbol(name, self.stamp);
        self.stamp = store.stamp(fresh);
        fresh
    }
}

/// Gives α-equal terms the same names: each binder takes the first name of its sort that captures nothing.
#[derive(Default)]
pub struct Canonical {
    /// The symbols that rules mention, which must never be bound.
    reserved: HashSet<Term>,
    /// The user's own names as they were met, and new ones where those ran out.
    names: HashMap<Class, Vec<Term>>,
    memory: HashMap<Term, Term>,
}

impl Canonical {
    pub fn avoiding(reserved: HashSet<Term>) -> Canonical {
        Canonical { reserved, ..Canonical::default() }
    }
}

impl Namer for Canonical {
    fn rename(&mut self, store: &mut Store, mut name: Term, form: Term, chosen: &[Term]) -> Term {
        loop {
            if !self.reserved.contains(&name) {
                let names = self.names.entry(store.class(name)).or_default();
                let is_usable = |each: &Term| !chosen.contains(each) && !store.is_free(*each, form);
                if let Some(found) = names.iter().copied().find(is_usable) {
                    return found;
                }
                if !names.contains(&name) {
                    names.push(name);
                    continue;
                }
            }
            name = store.fresh_symbol(name, store.stamp(name));
        }
    }

    fn memory(&mut self) -> Option<&mut HashMap<Term, Term>> {
        Some(&mut self.memory)
    }
}
