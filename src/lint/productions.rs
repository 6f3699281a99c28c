//! Productions that seem to tie two of their parts together.

use crate::model::{Model, PatternKind, stem};
use crate::source::Diagnostic;

pub fn repeated_suffixes(model: &Model) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for production in model.nonterminals.iter().flat_map(|nonterminal| &nonterminal.productions) {
        let mut seen = Vec::new();
        production.visit(&mut |part| {
            let name = model.sources.text(part.span);
            if !matches!(part.kind, PatternKind::Nonterminal(_) | PatternKind::Builtin(_))
                || stem(name) == name
                || name == "_"
            {
                return;
            }
            if seen.contains(&name) {
                let message = format!("this `{name}` need not equal the other: a production's parts are independent");
                warnings.push(Diagnostic::at(part.span, message).with_help("compare them in a rule, or in a judgment"));
            }
            seen.push(name);
        });
    }
    warnings
}
