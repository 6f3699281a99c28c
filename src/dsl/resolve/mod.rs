//! Merges the files' syntax trees, and gives each name its meaning.
//!
//! A mistake is recorded and a stand-in takes its place, so that one run finds them all.

mod binding;
mod clause;
mod form;
mod function;
mod grammar;
mod judgment;
mod laws;
mod message;
mod names;
mod notation;
mod pattern;
mod program;
mod property;
mod reduction;
mod rule_list;
mod scope;
mod template;
mod test;

use super::parse::{self, Damage};
use super::tree::Block;
use crate::model::{Assertion, Clause, Model, Pattern, check};
use crate::source::{Diagnostic, Sources, Span, counted, nearest};
use names::Names;
use scope::Scope;

/// The blocks of each file, after those of the files that it extends.
type Layers<'a> = &'a [Vec<Block>];

struct Resolver<'a> {
    sources: &'a Sources,
    damage: Damage,
    names: Names<'a>,
    /// The metavariables of the clause in hand.
    scope: Scope<'a>,
    /// What must prove to be contexts, once the grammar is known.
    plugged: Vec<Pattern>,
    errors: Vec<Diagnostic>,
}

pub fn model(sources: &Sources, layers: Layers, damage: Damage) -> (Model, Vec<Diagnostic>) {
    let mut resolver = Resolver::new(sources, Names::new(), damage);
    let mut model = Model { sources: sources.clone(), ..Model::default() };
    model.nonterminals = resolver.nonterminals(layers);
    check::analyse_grammar(&mut model);

    let functions = resolver.declare_functions(layers);
    let judgments = resolver.declare_judgments(layers);
    model.functions = functions.iter().map(|function| resolver.function(function)).collect();
    model.judgments = judgments.iter().map(|judgment| resolver.judgment(judgment)).collect();
    model.binding_forms = resolver.binding_forms(layers);
    model.reductions = resolver.reductions(layers);
    model.laws = resolver.laws(layers);
    model.program = resolver.program(layers);
    model.notations = resolver.notations(layers);
    resolver.tests(layers, &mut model);

    let mut errors = resolver.finish(&model);
    errors.extend(check::cycles(&model));
    errors.extend(check::empty_nonterminals(&model));
    errors.extend(check::nonterminals_with_holes(&model));
    (model, errors)
}

pub fn query(model: &Model, span: Span) -> Result<Clause, Vec<Diagnostic>> {
    let mut resolver = Resolver::new(&model.sources, Names::of(model), Damage::None);
    let clause = parse::fragment(&model.sources, span, &mut resolver.errors).map(|(pattern, conditions)| {
        let inputs = vec![resolver.pattern(&pattern)];
        let conditions = resolver.conditions(&conditions);
        resolver.clause(inputs, conditions, Vec::new(), span)
    });
    let errors = resolver.finish(model);
    clause.filter(|_| errors.is_empty()).ok_or(errors)
}

pub fn call(model: &Model, span: Span) -> Result<Assertion, Vec<Diagnostic>> {
    let mut resolver = Resolver::new(&model.sources, Names::of(model), Damage::None);
    let assertion = parse::fragment(&model.sources, span, &mut resolver.errors)
        .and_then(|(term, conditions)| resolver.bare_call(term, &conditions, model.program.decimals));
    assertion.filter(|_| resolver.errors.is_empty()).ok_or(resolver.errors)
}

impl<'a> Resolver<'a> {
    fn new(sources: &'a Sources, names: Names<'a>, damage: Damage) -> Resolver<'a> {
        Resolver { sources, damage, names, scope: Scope::default(), plugged: Vec::new(), errors: Vec::new() }
    }

    fn finish(mut self, model: &Model) -> Vec<Diagnostic> {
        self.errors.extend(check::contexts(model, &self.plugged));
        self.errors
    }

    fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.errors.push(Diagnostic::at(span, message).with_help(help));
    }

    /// Reports something that is not defined, unless a block that could not be parsed may define it.
    fn missing(&mut self, span: Span, message: String, help: impl Into<String>) {
        if self.damage == Damage::None {
            self.error(span, message, help);
        }
    }

    fn duplicate(&mut self, what: &str, again: Span, first: Span, help: &str) {
        let error = Diagnostic::at(again, format!("{what} is defined twice"));
        self.errors.push(error.with_related(first, "first defined here").with_help(help));
    }
}

/// Help that names the nearest of `candidates`, if any is near.
fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    nearest(word, candidates).map_or_else(|| otherwise.to_owned(), |meant| format!("did you mean `{meant}`?"))
}
