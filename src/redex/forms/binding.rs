//! `#:binding-forms`.

use super::builder::{Binds, Builder};
use super::pattern::is_ellipsis;
use crate::model::{Binder, BindingForm, PatternKind, Scope, VariableId};
use crate::redex::racket::{Expanded, Identifier, Refusal, Syntax, visit_identifiers, visit_with_depth};
use crate::stack::deeper;

/// What the keywords in one declaration say.
#[derive(Default)]
struct Notes {
    /// Each part with the names that it refers to.
    references: Vec<(Syntax, Syntax)>,
    /// For `#:...bind`: the repeated part, the name of what all the repetitions export, what each exports to those
    /// after it, and what each adds to that name.
    chains: Vec<[Syntax; 4]>,
}

pub fn parse(builder: &mut Builder, mut declarations: &[Syntax]) -> Expanded<Vec<BindingForm>> {
    builder.binds = Binds::Sorts;
    let mut forms = Vec::new();
    while let Some(declaration) = declarations.split_off_first() {
        let mut exports = None;
        if let [keyword, names, rest @ ..] = declarations
            && keyword.keyword() == Some("exports")
        {
            (exports, declarations) = (Some(names), rest);
        }
        forms.push(form(builder, declaration, exports)?);
    }
    forms.retain(|form| !form.scopes.is_empty() || !form.exports.is_empty());
    Ok(forms)
}

fn without_keywords(syntax: &Syntax, notes: &mut Notes) -> Expanded<Syntax> {
    let Some(mut items) = syntax.items() else { return Ok(syntax.clone()) };
    let mut kept: Vec<Syntax> = Vec::new();
    while let Some(item) = items.split_off_first() {
        match (item.keyword(), kept.iter().rfind(|part| !is_ellipsis(part)), items.first()) {
            (Some("refers-to"), Some(part), Some(names)) => notes.references.push((part.clone(), names.clone())),
            (Some("...bind"), Some(part), Some(details)) => {
                let Some([name, onward, backward]) = details.items() else { return Refusal::bad_syntax(details) };
                notes.chains.push([part, name, onward, backward].map(Syntax::clone));
                kept.push(Syntax::of_identifier(Identifier::plain("..."), item.span));
            }
            (Some("exports"), ..) => return Refusal::unsupported(item.span, "`#:exports` inside a binding form"),
            _ => {
                kept.push(deeper(|| without_keywords(item, notes))?);
                continue;
            }
        }
        items = &items[1..];
    }
    if kept.iter().filter(|part| is_ellipsis(part)).count() > 1 {
        return Refusal::unsupported(syntax.span, "a binding form with two ellipses in one list");
    }
    Ok(Syntax::list(kept, syntax.span))
}

/// The binders that `(shadow …)` names. In Redex an earlier one hides a later, and in a model it is the other way.
fn binders(builder: &Builder, names: &Syntax, chains: &[[Syntax; 4]]) -> Expanded<Vec<Binder>> {
    let mut mentioned = Vec::new();
    visit_with_depth(names, 0, &mut |name, ellipses| mentioned.push((name.clone(), ellipses)));
    let mut found = Vec::new();
    for (name, ellipses) in
        mentioned.into_iter().rev().filter(|(name, _)| !matches!(&*name.name, "shadow" | "nothing" | "..."))
    {
        if let Some(index) = chains.iter().position(|chain| chain[1].identifier() == Some(&name)) {
            let mut exported = Vec::new();
            visit_identifiers(&chains[index][3], &mut |name| exported.extend(builder.find(name)));
            found.extend(exported.into_iter().rev().map(|variable| binder(builder, variable, ellipses + 1)));
            continue;
        }
        match builder.find(&name).filter(|&id| builder.depth(id) >= ellipses) {
            Some(variable) => found.push(binder(builder, variable, ellipses)),
            None => {
                return Refusal::malformed(
                    names.span,
                    format!("the binding form has no `{}` at this depth", name.name),
                );
            }
        }
    }
    Ok(found)
}

fn binder(builder: &Builder, variable: VariableId, ellipses: usize) -> Binder {
    Binder { variable, only: None, separate_depth: builder.depth(variable).saturating_sub(ellipses) }
}

fn form(builder: &mut Builder, declaration: &Syntax, exports: Option<&Syntax>) -> Expanded<BindingForm> {
    let mut notes = Notes::default();
    let pattern = builder.pattern(&without_keywords(declaration, &mut notes)?)?;
    if !matches!(pattern.kind, PatternKind::List(_)) {
        return Refusal::unsupported(declaration.span, "a binding form that is no list");
    }
    let mut scopes = Vec::new();
    let references = notes.references.iter().map(|(part, names)| (part, names, false));
    // Inner references come first, and must hide the outer ones.
    for (part, names, is_chain) in notes.chains.iter().map(|chain| (&chain[0], &chain[2], true)).chain(references.rev())
    {
        let (mut binders, mut bodies) = (binders(builder, names, &notes.chains)?, Vec::new());
        visit_identifiers(part, &mut |name| bodies.extend(builder.find(name)));
        if is_chain {
            binders.iter_mut().for_each(|binder| binder.separate_depth = binder.separate_depth.saturating_sub(1));
        }
        bodies.retain(|body| binders.iter().all(|binder| binder.variable != *body));
        scopes.push(Scope { binders, bodies, is_sequential: is_chain });
    }
    scopes.retain(|scope| !scope.binders.is_empty());
    let exports = exports.map_or(Ok(Vec::new()), |names| binders(builder, names, &notes.chains))?;
    let variables = builder.clause(Vec::new(), Vec::new(), declaration.span).variables;
    Ok(BindingForm { variables, pattern, scopes, exports, span: declaration.span })
}
