//! A small Racket: a reader, a hygienic expander, an interpreter and a library.
//!
//! It knows nothing of Redex, which adds its forms through [`Binding`] and its procedures through [`Value::native`].
//! A program can reach no file but those that it requires, no process and no network.

mod cycles;
mod equality;
mod eval;
mod expand;
mod library;
mod looping;
mod matching;
mod node;
mod print;
mod read;
mod runtime;
mod syntax;
mod value;

pub use equality::{Key, Sameness};
pub use eval::Interpreter;
pub use expand::{
    Binding, Body, DefinitionForm, Expanded, Expander, ExpressionForm, Module, Refusal, Scope, ellipses_after,
    visit_identifiers, visit_with_depth,
};
pub(crate) use library::primitives;
pub use library::{Arguments, LIBRARY, Primitive};
pub use node::Node;
pub use print::Style;
pub use runtime::{Failure, Outcome, Runtime, Signal, TestResult, Tested};
pub use syntax::{Identifier, Syntax, SyntaxKind};
pub use value::{Object, Text, Value};
