//! Terms without parts, as plain values outside any store.

use super::number::Number;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Symbol(String),
    String(String),
    Number(Number),
    Boolean(bool),
}
