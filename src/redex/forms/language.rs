//! `define-language`, and the forms that extend and unite languages.

use std::rc::Rc;

use super::builder::{Binds, Builder};
use super::pattern::check_context;
use super::{bind_object, binding, language_named, redex_of};
use crate::model::build::{At, sort_of, variables_in};
use crate::model::{BindingForm, Clause, NonterminalId, PatternKind};
use crate::redex::draft::{Draft, Language, Origin};
use crate::redex::racket::{Body, Expanded, Expander, Node, Refusal, Scope, Syntax, Text};
use crate::source::Span;
use crate::term::Atom;

/// A language that another is made from, and what is put before its nonterminals' names.
type Base = (Rc<Language>, String);

/// A nonterminal of the new language.
#[derive(Default)]
struct Definition {
    names: Vec<Text>,
    /// Each with the index of its base.
    inherited: Vec<(usize, NonterminalId)>,
    productions: Vec<Syntax>,
}

pub fn define_language(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [name, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    define(expander, name, Vec::new(), parts, body)
}

pub fn define_extended(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [name, base, parts @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    define(expander, name, vec![(language_named(&body.scope, base)?, String::new())], parts, body)
}

pub fn define_union(expander: &mut Expander, form: &Syntax, body: &mut Body) -> Expanded<()> {
    let [name, bases @ ..] = form.operands() else { return Refusal::bad_syntax(form) };
    let bases = bases.iter().map(|base| match base.items() {
        Some([prefix, base]) => Ok((language_named(&body.scope, base)?, prefix.expect_identifier()?.name.to_string())),
        _ => Ok((language_named(&body.scope, base)?, String::new())),
    });
    define(expander, name, bases.collect::<Expanded<_>>()?, &[], body)
}

/// The definition that has one of `names`, which gets the others too.
fn entry(definitions: &mut Vec<Definition>, names: Vec<Text>) -> &mut Definition {
    let index = definitions.iter().position(|known| names.iter().any(|name| known.names.contains(name)));
    let index = index.unwrap_or_else(|| {
        definitions.push(Definition::default());
        definitions.len() - 1
    });
    let new: Vec<Text> = names.into_iter().filter(|name| !definitions[index].names.contains(name)).collect();
    definitions[index].names.extend(new);
    &mut definitions[index]
}

fn definitions(bases: &[Base], clauses: &[Syntax]) -> Expanded<Vec<Definition>> {
    let mut definitions = Vec::new();
    for (index, (base, prefix)) in bases.iter().enumerate() {
        for aliases in base.nonterminals.chunk_by(|left, right| left.1 == right.1) {
            let names = aliases.iter().map(|(name, _)| format!("{prefix}{name}").into()).collect();
            entry(&mut definitions, names).inherited.push((index, aliases[0].1));
        }
    }
    for clause in clauses {
        let items = clause.expect_items()?;
        let (names, productions) = match (items.iter().position(|item| item.is("::=")), items) {
            (Some(sign @ 1..), _) => (&items[..sign], &items[sign + 1..]),
            (None, [names, productions @ ..]) => (names.items().unwrap_or(&items[..1]), productions),
            _ => (items, &[][..]),
        };
        if names.is_empty() || productions.is_empty() {
            return Refusal::malformed(clause.span, "expected a nonterminal and its productions");
        }
        let names = names.iter().map(|name| Ok(name.expect_identifier()?.name.clone())).collect::<Expanded<_>>()?;
        let definition = entry(&mut definitions, names);
        match productions.iter().find(|production| production.is("....")) {
            _ if !definition.productions.is_empty() => {
                return Refusal::malformed(clause.span, "this nonterminal is defined twice");
            }
            Some(dots) if definition.inherited.is_empty() => {
                return Refusal::malformed(dots.span, "there is no such nonterminal to extend");
            }
            Some(_) => {}
            None => definition.inherited.clear(),
        }
        definition.productions = productions.iter().filter(|production| !production.is("....")).cloned().collect();
    }
    Ok(definitions)
}

fn define(expander: &mut Expander, name: &Syntax, bases: Vec<Base>, parts: &[Syntax], body: &mut Body) -> Expanded<()> {
    let keyword = parts.iter().position(|part| part.keyword() == Some("binding-forms"));
    let (clauses, binding_forms) =
        keyword.map_or((parts, &[][..]), |keyword| (&parts[..keyword], &parts[keyword + 1..]));
    let (redex, definitions) = (redex_of(expander), definitions(&bases, clauses)?);
    let (names, ids) = declare(&mut redex.draft.borrow_mut(), &definitions, name.span);
    let mut language = (*names).clone();
    language.has_guards = bases.iter().any(|(base, _)| base.has_guards);

    let mut builder = Builder::new(expander, &body.scope, Some(&names));
    builder.binds = Binds::SubscriptedUnguarded;
    for (definition, id) in definitions.iter().zip(&ids) {
        let mut productions = Vec::new();
        for &(base, inherited) in &definition.inherited {
            let draft = &mut *redex.draft.borrow_mut();
            let old = draft.model.nonterminals[inherited.index()].productions.clone();
            productions.extend(old.iter().map(|each| draft.reinterpret_pattern(each, &names, &bases[base].1)));
        }
        for production in &definition.productions {
            let clause = production_clause(&mut builder, production)?;
            language.has_guards |= is_guarded(&clause);
            productions.push(sort_of(&clause.inputs[0]));
        }
        redex.draft.borrow_mut().model.nonterminals[id.index()].productions = productions;
    }
    language.literals = bases.iter().flat_map(|(base, _)| base.literals.iter().cloned()).collect();
    analyse(&mut redex.draft.borrow_mut(), &mut language, &ids, name.span)?;

    language.binding_forms = binding::parse(&mut builder, binding_forms)?;
    for (base, prefix) in &bases {
        let draft = &mut *redex.draft.borrow_mut();
        language.binding_forms.extend(base.binding_forms.iter().map(|form| inherit_form(draft, form, &names, prefix)));
    }
    let language = Rc::new(language);
    redex.draft.borrow_mut().languages.push(language.clone());
    bind_object(body, name, language.clone())?;
    if language.has_guards {
        let span = name.span;
        body.later(move |expander, scope| {
            add_guards(expander, scope, &language, &bases, definitions.iter().zip(ids), span)
        });
    }
    Ok(())
}

/// A language with nothing but names, and the id of each definition.
fn declare(draft: &mut Draft, definitions: &[Definition], span: Span) -> (Rc<Language>, Vec<NonterminalId>) {
    let (mut nonterminals, mut ids) = (Vec::new(), Vec::new());
    for definition in definitions {
        let span = definition.productions.first().map_or(span, |first| first.span);
        let id = draft.add_nonterminal(Origin::Named, &definition.names[0], Vec::new(), span);
        nonterminals.extend(definition.names.iter().map(|name| (name.clone(), id)));
        ids.push(id);
    }
    let unmentioned = draft.add_nonterminal(Origin::Unmentioned, "variable-not-otherwise-mentioned", Vec::new(), span);
    let (literals, binding_forms, has_guards) = Default::default();
    (Rc::new(Language { nonterminals, unmentioned, literals, binding_forms, has_guards }), ids)
}

/// Finds the literals and the contexts.
fn analyse(draft: &mut Draft, language: &mut Language, ids: &[NonterminalId], span: Span) -> Expanded<()> {
    let model = &mut draft.model;
    ids.iter().for_each(|id| model.nonterminals[id.index()].is_context = true);
    while let Some(id) = ids.iter().find(|id| {
        let nonterminal = &model.nonterminals[id.index()];
        nonterminal.is_context && !nonterminal.productions.iter().all(|production| model.is_context(production))
    }) {
        model.nonterminals[id.index()].is_context = false;
    }
    let mut verdict = Ok(());
    // Those that `hide-hole` made come after the named ones.
    let own = &model.nonterminals[ids.first().unwrap_or(&language.unmentioned).index()..];
    for production in own.iter().flat_map(|nonterminal| &nonterminal.productions) {
        production.visit(&mut |part| match &part.kind {
            PatternKind::Atom(Atom::Symbol(text)) => drop(language.literals.insert(text.clone())),
            PatternKind::Plug(context, _) if verdict.is_ok() => verdict = check_context(model, context),
            _ => {}
        });
    }
    if verdict.is_err() {
        ids.iter().for_each(|id| model.nonterminals[id.index()].productions.clear());
    }
    let unmentioned = PatternKind::SymbolExcept(language.literals.iter().cloned().collect());
    model.nonterminals[language.unmentioned.index()].productions = vec![At(span).pattern(unmentioned)];
    verdict
}

fn inherit_form(draft: &mut Draft, form: &BindingForm, language: &Language, prefix: &str) -> BindingForm {
    let mut form = BindingForm { pattern: draft.reinterpret_pattern(&form.pattern, language, prefix), ..form.clone() };
    for variable in &mut form.variables {
        variable.sort = draft.reinterpret_pattern(&variable.sort, language, prefix);
    }
    form
}

fn production_clause(builder: &mut Builder, production: &Syntax) -> Expanded<Clause> {
    let pattern = builder.pattern(production)?;
    Ok(builder.clause(vec![pattern], Vec::new(), production.span))
}

/// Whether the sorts of a clause's inputs hold more terms than fit it.
pub fn is_guarded(clause: &Clause) -> bool {
    !clause.conditions.is_empty() || clause.inputs.iter().flat_map(variables_in).count() > clause.variables.len()
}

/// Gives each nonterminal with a guarded production a clause for every production.
fn add_guards<'d>(
    expander: &mut Expander,
    scope: &Rc<Scope>,
    language: &Rc<Language>,
    bases: &[Base],
    definitions: impl Iterator<Item = (&'d Definition, NonterminalId)>,
    span: Span,
) -> Expanded<Node> {
    let mut builder = Builder::new(expander, scope, Some(language));
    builder.binds = Binds::Subscripted;
    for (definition, id) in definitions {
        let mut clauses = Vec::new();
        for production in &definition.productions {
            clauses.push(super::or_unsupported(&mut builder, 1, 0, production.span, |builder| {
                production_clause(builder, production)
            })?);
        }
        let draft = &mut *builder.redex.draft.borrow_mut();
        for &(base, inherited) in &definition.inherited {
            let old = &draft.model.nonterminals[inherited.index()];
            let plain = |production| Clause { inputs: vec![production], ..At(span).catch_all(0, |_| Vec::new()) };
            let old = if old.guards.is_empty() {
                old.productions.iter().cloned().map(plain).collect()
            } else {
                old.guards.clone()
            };
            clauses.extend(old.iter().map(|clause| draft.reinterpret(clause, language, &bases[base].1)));
        }
        if clauses.iter().any(is_guarded) {
            draft.model.nonterminals[id.index()].guards = clauses;
        }
    }
    Ok(builder.definition(span))
}
