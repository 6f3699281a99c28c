//! Terms.

mod atom;
pub mod number;

pub use atom::Atom;
