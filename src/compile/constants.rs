//! The terms that templates mention. They are listed first and made last, because a store needs every sort.

use hashbrown::HashMap;

use super::code::Operand;
use crate::term::{Atom, Store, Term};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Atom(Atom),
    /// One of the terms that every store has.
    Fixed(Term),
    List(Vec<Operand>),
}

#[derive(Default)]
pub(super) struct Constants {
    listed: Vec<Constant>,
    operands: HashMap<Constant, Operand>,
}

impl Constants {
    pub fn add(&mut self, constant: Constant) -> Operand {
        *self.operands.entry(constant).or_insert_with_key(|constant| {
            self.listed.push(constant.clone());
            Operand::constant(self.listed.len() - 1)
        })
    }

    pub fn make(&self, store: &mut Store) -> Vec<Term> {
        let mut terms: Vec<Term> = Vec::with_capacity(self.listed.len());
        for constant in &self.listed {
            terms.push(match constant {
                Constant::Atom(atom) => store.atom(atom),
                Constant::Fixed(term) => *term,
                Constant::List(items) => {
                    store.list(&items.iter().map(|item| *item.read(&[], &terms)).collect::<Vec<_>>())
                }
            });
        }
        terms
    }
}
