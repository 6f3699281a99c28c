//! Terms without parts, as plain values outside any store.

use super::View;
use super::number::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Symbol(String),
    String(String),
    Number(Number),
    Boolean(bool),
}

impl View<'_> {
    pub fn to_atom(&self) -> Option<Atom> {
        match self {
            View::Symbol(text) => Some(Atom::Symbol((*text).to_owned())),
            View::String(text) => Some(Atom::String((*text).to_owned())),
            View::Number(number) => Some(Atom::Number(number.clone())),
            View::Boolean(value) => Some(Atom::Boolean(*value)),
            _ => None,
        }
    }
}
