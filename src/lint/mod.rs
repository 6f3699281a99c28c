//! Finds what is allowed in a rule file but is most likely a mistake.
//!
//! Only the file itself is judged: what it inherits may be unused or unmatchable here and be sound where it stands.

mod fit;
mod misfit;
mod names;
mod overlaps;
mod productions;
mod states;
mod symbols;
#[cfg(test)]
mod tests;
mod unreachable;
mod unused;

pub use overlaps::overlaps;
pub use symbols::symbols;

use crate::model::shapes::Shapes;
use crate::model::{Clause, Model};
use crate::source::{Diagnostic, FileId, Span};

/// In the order of the text.
pub fn warnings(model: &Model) -> Vec<Diagnostic> {
    let mut shapes = Shapes::new(model);
    let about_grammar = [names::unspellable(model, &mut shapes), productions::repeated_suffixes(model)].concat();
    own([about_clauses(model, &mut shapes), about_grammar, unused::definitions(model, &mut shapes)].concat())
}

/// The warnings that can be trusted in a model that has these errors.
pub fn warnings_despite(mut model: Model, errors: &[Diagnostic]) -> Vec<Diagnostic> {
    let symbols = symbols::unknown(&model);
    let mut unplaced: Vec<Span> = errors.iter().filter_map(|error| error.span).collect();
    let all = unplaced.clone();
    let mut is_sound = |clause: &Clause| {
        unplaced.retain(|&span| !clause.span.encloses(span));
        !all.iter().any(|&span| clause.span.encloses(span))
    };
    model.reductions.iter_mut().for_each(|each| each.rules.retain(|rule| is_sound(&rule.clause)));
    model.judgments.iter_mut().for_each(|each| each.rules.retain(|rule| is_sound(&rule.clause)));
    model.functions.iter_mut().for_each(|each| each.clauses.retain(&mut is_sound));
    // Any other error may be in the grammar or a signature, by which the sound clauses would be judged.
    let more = if unplaced.is_empty() { about_clauses(&model, &mut Shapes::new(&model)) } else { Vec::new() };
    own([symbols, more].concat())
}

fn about_clauses<'m>(model: &'m Model, shapes: &mut Shapes<'m>) -> Vec<Diagnostic> {
    let symbols = symbols::unknown(model);
    // A misspelt symbol also keeps the term around it out of the grammar, which needs no second warning.
    let misspelt: Vec<Span> = symbols.iter().filter_map(|warning| warning.span).collect();
    [symbols, fit::misfits(model, shapes, &misspelt), unreachable::clauses(model, shapes)].concat()
}

fn own(mut warnings: Vec<Diagnostic>) -> Vec<Diagnostic> {
    warnings.retain(|warning| warning.span.is_some_and(|span| span.file == FileId::default()));
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
