//! Finds what is allowed in a rule file but is most likely a mistake.
//!
//! Only the file itself is judged: what it inherits may be unused or unmatchable here and be sound where it stands.

mod fit;
mod misfit;
mod states;
mod symbols;
#[cfg(test)]
mod tests;
mod unreachable;
mod unused;

use crate::model::Model;
use crate::model::shapes::Shapes;
use crate::source::{Diagnostic, FileId, Span};

/// In the order of the text.
pub fn warnings(model: &Model) -> Vec<Diagnostic> {
    let mut shapes = Shapes::new(model);
    let mut warnings = symbols::unknown(model);
    // A misspelt symbol also keeps the term around it out of the grammar, which needs no second warning.
    let misspelt: Vec<Span> = warnings.iter().filter_map(|warning| warning.span).collect();
    warnings.extend(fit::misfits(model, &mut shapes, &misspelt));
    warnings.extend(unreachable::clauses(model, &mut shapes));
    warnings.extend(unused::definitions(model, &mut shapes));
    warnings.retain(|warning| warning.span.is_some_and(|span| span.file == FileId::default()));
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
