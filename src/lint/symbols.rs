//! Symbols that rules mention and the grammar does not.

use std::collections::BTreeSet;

use crate::model::{Builtin, BuiltinSort, Clause, Model, PatternKind, TemplateKind, stem};
use crate::source::{Diagnostic, Span, nearest};
use crate::term::Atom;

pub fn unknown(model: &Model) -> Vec<Diagnostic> {
    let (mut known, mut classes) = (BTreeSet::new(), Vec::new());
    for sort in model.all_sorts() {
        sort.visit(&mut |part| match &part.kind {
            PatternKind::Atom(Atom::Symbol(text)) => drop(known.insert(text.as_str())),
            PatternKind::Matching { regex, .. } => classes.push(regex),
            _ => {}
        });
    }
    // Programs as they are written and shown may have words of their own.
    for reduction in &model.reductions {
        for clause in reduction.read.iter().chain(&reduction.show).chain(&reduction.finished) {
            known.extend(symbols(clause).into_iter().map(|(text, _)| text));
        }
    }
    let complaints = model.reductions.iter().flat_map(|reduction| &reduction.stuck).map(|each| &each.clause);
    let mut warnings = Vec::new();
    for clause in model.all_clauses().chain(complaints).chain(model.laws.iter().map(|law| &law.clause)) {
        let mut reported = BTreeSet::new();
        for (text, span) in symbols(clause) {
            let is_quoted = model.sources.text(span) != text;
            let is_in_a_class = classes.iter().any(|class| class.is_match(text)) && metavariable(model, text).is_none();
            let is_known = known.contains(text) || is_in_a_class;
            if !is_quoted && !is_known && reported.insert(text) {
                let warning = Diagnostic::at(span, format!("the symbol `{text}` is in no production"));
                warnings.push(warning.with_help(help(model, clause, text, &known)));
            }
        }
    }
    warnings
}

/// In the order of the text.
pub fn symbols(clause: &Clause) -> Vec<(&str, Span)> {
    let mut found = Vec::new();
    clause.visit_patterns(&mut |part| {
        if let PatternKind::Atom(Atom::Symbol(text)) = &part.kind {
            found.push((text.as_str(), part.span));
        }
    });
    clause.visit_templates(&mut |part| {
        if let TemplateKind::Atom(Atom::Symbol(text)) = &part.kind {
            found.push((text.as_str(), part.span));
        }
    });
    found.sort_by_key(|&(_, span)| span);
    found
}

fn sort_names(model: &Model) -> impl Iterator<Item = &str> {
    let own = model.nonterminals.iter().flat_map(|each| &each.names).map(String::as_str);
    own.chain(BuiltinSort::ALL.map(BuiltinSort::name))
}

/// `e_1`, for `e1` or `e₁`.
fn metavariable(model: &Model, text: &str) -> Option<String> {
    let unnumbered = text.trim_end_matches(|last: char| matches!(last, '0'..='9' | '₀'..='₉'));
    // Both kinds of digit count up from a multiple of sixteen.
    let number: String = text[unnumbered.len()..].chars().map(|digit| char::from(b'0' + digit as u8 % 16)).collect();
    (!number.is_empty() && sort_names(model).any(|name| name == unnumbered)).then(|| format!("{unnumbered}_{number}"))
}

fn help(model: &Model, clause: &Clause, text: &str, known: &BTreeSet<&str>) -> String {
    let functions = model.functions.iter().map(|function| function.name.as_str());
    let callables: Vec<&str> = functions.chain(Builtin::all().map(|(_, name, ..)| name)).collect();
    if let Some(meant) = metavariable(model, text) {
        return format!("for a metavariable, write `{meant}`");
    }
    let variables = clause.variables.iter().map(|variable| variable.name.as_str());
    let candidates = known.iter().copied().chain(variables).chain(callables.iter().copied()).chain(sort_names(model));
    // Any two single characters are one edit apart.
    match nearest(text, candidates).filter(|&meant| meant == text || text.chars().count() > 1) {
        Some(meant) if callables.contains(&meant) && !known.contains(meant) => {
            format!("to call the function `{meant}`, write `{meant}(a, b)`, outside the list's brackets")
        }
        _ if stem(text) != text && !stem(text).is_empty() => {
            format!("it is no metavariable, since there is no nonterminal `{}`", stem(text))
        }
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "add it to the grammar; if it is meant to stand outside the grammar, put it in backquotes".to_owned(),
    }
}
