//! The rule language: from the text of a rule file to a [`Model`].
//!
//! `files` reads and parses a file and all that it extends. `resolve` merges their syntax trees and only then gives
//! names their meaning, so that inherited rules see the final grammar.
//!
//! A new kind of block needs its keywords in `vocabulary`, its productions in `grammars/rules.lalrpop`, a variant of
//! `tree::Block`, and a module in `resolve`.

mod escape;
mod files;
mod lexer;
mod origin;
mod parse;
mod resolve;
#[cfg(test)]
mod tests;
mod tree;
mod vocabulary;
mod write;

pub use origin::{BUNDLED, Origin};
pub use write::{datum, quoted};

use crate::model::{Assertion, Clause, Model};
use crate::source::{Diagnostic, Sources, Span};
use files::Files;
use parse::Damage;

/// Every mistake that was found, in the order of the text.
#[derive(Clone, Debug)]
pub struct LoadError {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    /// If every block could be parsed: the model, with stand-ins for the mistakes. It cannot be compiled.
    pub partial: Option<Box<Model>>,
}

impl LoadError {
    fn new(sources: Sources, mut diagnostics: Vec<Diagnostic>) -> LoadError {
        // A rule that two reductions share is resolved twice.
        diagnostics.sort_by(|a, b| (a.span, &a.message).cmp(&(b.span, &b.message)));
        diagnostics.dedup();
        LoadError { sources, diagnostics, partial: None }
    }
}

impl From<Diagnostic> for LoadError {
    /// For a mistake that has no span, such as that of [`Origin::find`].
    fn from(diagnostic: Diagnostic) -> LoadError {
        LoadError::new(Sources::default(), vec![diagnostic])
    }
}

pub fn load(origin: Origin) -> Result<Model, LoadError> {
    let Files { sources, layers, damage, mut errors, .. } = Files::read(&origin);
    if damage < Damage::Grammar {
        let (model, more) = resolve::model(&sources, &layers, damage);
        errors.extend(more);
        if errors.is_empty() {
            return Ok(model);
        }
        let partial = (damage == Damage::None).then(|| Box::new(model));
        return Err(LoadError { partial, ..LoadError::new(sources, errors) });
    }
    Err(LoadError::new(sources, errors))
}

/// Resolves `PATTERN where CONDITIONS` to a clause with one input. The text joins the model's sources as `name`.
pub fn query(model: &mut Model, name: &str, text: &str) -> Result<Clause, LoadError> {
    let span = model.sources.add_whole(name, text.to_owned());
    resolve::query(model, span).map_err(|errors| LoadError::new(model.sources.clone(), errors))
}

/// Resolves `f(a, b)` to the assertion that it is undefined, and `j(a, b)` to the assertion that it holds.
pub fn call(model: &mut Model, span: Span) -> Result<Assertion, LoadError> {
    resolve::call(model, span).map_err(|errors| LoadError::new(model.sources.clone(), errors))
}
