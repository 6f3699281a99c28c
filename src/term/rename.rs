//! Renames bound variables on purpose, where substitution does so only when it must.

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::binding::{Scopes, Shape};
use super::node::{HAS_BINDER, Kind, Term};
use super::store::Store;
use crate::stack::deeper;

/// Chooses the names for a renaming.
pub trait Namer {
    /// A new name for a binder of `form`. It must be neither free in `form` nor among those already `chosen` for it.
    fn rename(&mut self, store: &mut Store, name: Term, form: Term, chosen: &[Term]) -> Term;

    /// Where to keep results, if the names depend on the form alone.
    fn memory(&mut self) -> Option<&mut HashMap<Term, Term>> {
        None
    }
}

impl Store {
    /// Whether `path` leads into a binder, a keyword or the data of a binding form.
    pub fn is_fixed_by_binding(&self, mut form: Term, path: &[u32]) -> bool {
        let Some(index) = self.binding_shape(form) else { return false };
        let mut shape = &self.classifier.sorts().binding_shapes[index].shape;
        for &index in path {
            if let Shape::List { .. } = shape {
                shape = shape.of_item(index as usize, self.items(form).len()).0;
                form = self.item(form, index as usize);
            }
        }
        matches!(shape, Shape::Fixed | Shape::Binder { .. })
    }

    /// An α-equal term whose binders `namer` has named, outermost first.
    pub fn rename_bound(&mut self, term: Term, namer: &mut dyn Namer) -> Term {
        if !self.has_flag(term, HAS_BINDER) {
            return term;
        }
        if let Some(&known) = namer.memory().and_then(|memory| memory.get(&term)) {
            return known;
        }
        let renamed = deeper(|| match self.binding_shape(term) {
            Some(shape) => self.rename_form(shape, term, namer, true),
            None if self.kind(term) == Kind::List => {
                let mut items: SmallVec<[Term; 8]> = SmallVec::from_slice(self.items(term));
                items.iter_mut().for_each(|item| *item = self.rename_bound(*item, namer));
                self.list(&items)
            }
            None => self.map_collection(term, &mut |store, part| store.rename_bound(part, namer)),
        });
        if let Some(memory) = namer.memory() {
            memory.insert(term, renamed);
        }
        renamed
    }

    /// As `rename_bound`, but only for the names that the term itself binds, if it is a binding form.
    pub fn rename_outermost(&mut self, term: Term, namer: &mut dyn Namer) -> Term {
        self.binding_shape(term).map_or(term, |shape| self.rename_form(shape, term, namer, false))
    }

    fn rename_form(&mut self, shape: usize, form: Term, namer: &mut dyn Namer, is_deep: bool) -> Term {
        let mut scopes = Scopes::default();
        self.find_scopes(shape, self.items(form), &mut scopes);
        let mut chosen: SmallVec<[Term; 6]> = SmallVec::new();
        for &(name, _) in &scopes.names {
            let new = namer.rename(self, name, form, &chosen);
            chosen.push(new);
        }
        let mut parts: SmallVec<[Term; 6]> = SmallVec::new();
        for &part in &scopes.parts {
            let body = self.substitute(part.term, scopes.visible(part).map(|at| (scopes.names[at].0, chosen[at])));
            parts.push(if is_deep { self.rename_bound(body, namer) } else { body });
        }
        let sorts = self.classifier.sorts().clone();
        self.with_parts(&sorts.binding_shapes[shape].shape, form, &mut parts.into_iter())
    }
}
