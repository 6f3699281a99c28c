//! The ways to read one entry. Braces and square brackets may be remarks, or the notation's own.

use std::ops::Range;

use super::sheet::Sheet;
use crate::calculus::Calculus;
use crate::notation::Parsed;
use crate::source::{Diagnostic, Span};
use crate::term::Store;

/// Only so many pairs of braces in an entry are each tried as the mark.
const MOST_BRACES: usize = 200;

#[derive(Clone)]
pub struct Reading {
    pub parsed: Parsed,
    /// The `{…}` around the redex.
    pub marks: Vec<Range<usize>>,
    /// The `[…]` that names the rule.
    pub label: Option<Range<usize>>,
}

/// The rules that a name stands for, whatever its case and whether it has hyphens or spaces.
fn rules_named(calculus: &Calculus, name: &str) -> Vec<usize> {
    let words = |name: &str| {
        name.to_lowercase().split([' ', '-', '_']).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
    };
    let indices = |is_named: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..calculus.compiled().rules.len()).filter(|&rule| is_named(calculus.rule_name(rule))).collect()
    };
    match (indices(&|known| known == name), words(name)) {
        (exact, wanted) if exact.is_empty() && !wanted.is_empty() => indices(&|known| words(known) == wanted),
        (exact, _) => exact,
    }
}

/// For each name in `[a, b]`, the rules that it stands for; or else the first that is no rule's.
pub fn labelled_rules<'a>(calculus: &Calculus, label: &'a str) -> Result<Vec<Vec<usize>>, &'a str> {
    let named =
        |name: &'a str| Some(rules_named(calculus, name.trim())).filter(|rules| !rules.is_empty()).ok_or(name.trim());
    let names = &label[1..label.len() - 1];
    named(names).map(|rules| vec![rules]).or_else(|_| names.split(',').map(named).collect())
}

/// At least one reading, the likeliest first. `text` is the whole of the file at `origin`.
pub fn readings(
    calculus: &Calculus,
    store: &mut Store,
    (sheet, text, origin): (&Sheet, &str, Span),
    entry: &Range<usize>,
) -> Result<Vec<Reading>, Diagnostic> {
    let mut labels = vec![None];
    if let Some(label) = sheet.label(entry) {
        labels.insert(usize::from(labelled_rules(calculus, &text[label.clone()]).is_err()), Some(label));
    }
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for label in labels {
        let term = entry.start..label.as_ref().map_or(entry.end, |label| label.start);
        let braces = sheet.braces(&term);
        let each_pair = braces.iter().take(MOST_BRACES).map(|pair| vec![pair.clone()]);
        // In `{1 + 2} * 3` and `{+ 1 2}` the braces also do the work of brackets.
        let is_bare = |marks: &Vec<Range<usize>>| !text[marks[0].start + 1..].trim_start().starts_with('(');
        let blanked =
            std::iter::once(Vec::new()).chain(each_pair.clone()).chain((braces.len() > 1).then(|| braces.clone()));
        let bracketed = each_pair
            .filter(|marks| is_bare(marks) && text[marks[0].clone()].trim_matches(['{', '}', ' ']).contains(' '));
        for (marks, [open, close]) in
            blanked.map(|marks| (marks, [" ", " "])).chain(bracketed.map(|marks| (marks, ["(", ")"])))
        {
            let mut written = text[term.clone()].to_owned();
            for mark in &marks {
                written.replace_range(mark.start - term.start..=mark.start - term.start, open);
                written.replace_range(mark.end - 1 - term.start..mark.end - term.start, close);
            }
            match calculus.syntax.read(store, &written, Span::new(origin.file, term.clone())) {
                Ok(parsed) => found.push(Reading { parsed, marks, label: label.clone() }),
                Err(error) => errors.push(error),
            }
        }
    }
    let furthest = errors.into_iter().rev().max_by_key(|error| error.span.map(|span| span.start));
    furthest.filter(|_| found.is_empty()).map_or(Ok(found), Err)
}
