//! Sorts and tokens that cannot hold the names that renaming and `fresh` make, which end in a number.

use crate::generate::spellings;
use crate::model::shapes::Shapes;
use crate::model::{ConditionKind, Model, PartKind, Pattern, PatternKind, TemplateKind, TokenClass, stem};
use crate::source::Diagnostic;
use crate::term::Atom;

const HELP: &str = "let the regular expression end with `[0-9]*`";

fn numbered(name: &str) -> String {
    format!("{}12", name.trim_end_matches(|last: char| last.is_ascii_digit()))
}

fn sample(regex: &regex::Regex, model: &Model) -> Option<String> {
    if let Atom::Symbol(name) = spellings(regex, model).first()? { Some(numbered(name)) } else { None }
}

/// The productions of the sort itself that are regular expressions.
fn classes<'m>(model: &'m Model, sort: &'m Pattern) -> impl Iterator<Item = (&'m regex::Regex, &'m Pattern)> {
    let productions = match sort.kind {
        PatternKind::Nonterminal(id) => &model.nonterminals[id.index()].productions[..],
        _ => std::slice::from_ref(sort),
    };
    productions.iter().filter_map(|each| match &each.kind {
        PatternKind::Matching { regex, .. } => Some((regex, each)),
        _ => None,
    })
}

pub fn unspellable<'m>(model: &'m Model, shapes: &mut Shapes<'m>) -> Vec<Diagnostic> {
    let mut admits = |sort: &Pattern, name: &str| {
        let (name, sort) = (shapes.atom(Atom::Symbol(name.to_owned()), sort.span), shapes.pattern(sort));
        shapes.may_overlap(name.shape, sort.shape)
    };
    let mut warnings = Vec::new();
    for form in &model.binding_forms {
        for binder in form.scopes.iter().flat_map(|scope| &scope.binders) {
            let sort = binder.only.as_ref().unwrap_or(&form.variables[binder.variable.index()].sort);
            for (regex, production) in classes(model, sort) {
                warnings.extend(sample(regex, model).filter(|name| !admits(sort, name)).map(|name| {
                    let message = format!("renaming a binder may make `{name}`, which does not match this");
                    Diagnostic::at(production.span, message).with_help(HELP)
                }));
            }
        }
    }
    for clause in model.all_clauses() {
        for condition in &clause.conditions {
            let ConditionKind::Fresh { variable, like } = &condition.core().kind else { continue };
            let variable = &clause.variables[variable.index()];
            let name = match like.as_ref().map(|like| &like.kind) {
                None => Some(numbered(stem(&variable.name))),
                Some(TemplateKind::Atom(Atom::Symbol(like))) => Some(numbered(like)),
                Some(_) => classes(model, &variable.sort).find_map(|(regex, _)| sample(regex, model)),
            };
            warnings.extend(name.filter(|name| !admits(&variable.sort, name)).map(|name| {
                let message = format!("this makes names such as `{name}`, which is no `{}`", stem(&variable.name));
                Diagnostic::at(condition.span, message).with_help(format!("give a spelling after `from`, or {HELP}"))
            }));
        }
    }
    warnings.extend(unprintable(model));
    warnings
}

fn unprintable(model: &Model) -> impl Iterator<Item = Diagnostic> {
    model.notations.iter().filter(|_| !model.binding_forms.is_empty()).filter_map(|notation| {
        let mut first = None;
        for form in notation.phrases.iter().flat_map(|phrase| phrase.forms()) {
            let PartKind::Token(TokenClass::Symbol(regex)) = &form.parts[0].kind else { continue };
            let name = sample(regex, model)?;
            if regex.find(&name).is_some_and(|found| found.len() == name.len()) {
                return None;
            }
            first.get_or_insert((form.span, name));
        }
        let (span, name) = first?;
        Some(
            Diagnostic::at(span, format!("renaming a binder may make `{name}`, which no token can spell"))
                .with_help(HELP),
        )
    })
}
