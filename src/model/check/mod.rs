//! Checks that need only the model, for every front end to use. Call [`analyse_grammar`] first.

mod binding;
mod context;
mod grammar;

pub use binding::{binding_pattern, binding_scopes};
pub use context::{contexts, nonterminals_with_holes};
pub use grammar::{cycles, empty_nonterminals};

use super::{Model, PatternKind};
use crate::term::Atom;

/// Works out what follows from the productions: `literals`, and each nonterminal's `is_context`.
pub fn analyse_grammar(model: &mut Model) {
    let contexts = context::find(&model.nonterminals);
    for (nonterminal, is_context) in model.nonterminals.iter_mut().zip(contexts) {
        nonterminal.is_context = is_context;
        for production in &nonterminal.productions {
            production.visit(&mut |part| {
                if let PatternKind::Atom(Atom::Symbol(literal)) = &part.kind {
                    model.literals.insert(literal.clone());
                }
            });
        }
    }
}
