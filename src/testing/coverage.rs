//! How often the tests use each rule, clause and production of a context.

use std::collections::BTreeMap;

use super::suite::Suite;
use crate::compile::{Compiled, Effect, Owner};
use crate::engine::{Machine, Profile};
use crate::generate::Grammar;
use crate::model::{Model, NonterminalId, Pattern, PatternKind, ReductionId};
use crate::source::Span;
use crate::term::Term;

/// Uses, by the place of what was used.
pub type Counts = BTreeMap<Span, u64>;

#[derive(Clone, Debug)]
pub struct Coverage {
    /// In the order of the text.
    pub items: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Item {
    /// `rule`, `clause`, `inference` or `context`.
    pub kind: &'static str,
    pub name: String,
    pub span: Span,
    pub uses: u64,
}

impl Coverage {
    pub fn new(suite: &Suite, counts: &Counts, inherited: bool) -> Coverage {
        let (rules, model) = (&*suite.rules, &suite.rules.model);
        let mut items: Vec<(&str, String, Span)> = Vec::new();
        for (id, reduction) in (0..).map(ReductionId).zip(&model.reductions) {
            items.extend(reduction.rules.iter().map(|rule| ("rule", format!("[{}]", rule.name), rule.clause.span)));
            for (owner, production) in frames(rules, id) {
                let name = format!(
                    "{} ::= {}",
                    model.nonterminals[owner.index()].names[0],
                    model.sources.line_of_text(production.span)
                );
                items.push(("context", name, production.span));
            }
        }
        for function in &model.functions {
            let clauses = (1..).zip(&function.clauses);
            items.extend(
                clauses.map(|(number, clause)| ("clause", format!("{} #{number}", function.name), clause.span)),
            );
        }
        for judgment in &model.judgments {
            let rules = judgment.rules.iter();
            items.extend(
                rules.map(|rule| ("inference", format!("{} [{}]", judgment.name, rule.name), rule.clause.span)),
            );
        }
        Suite::keep_own(&mut items, inherited, |item| item.2);
        items.sort_by_key(|item| item.2);
        items.dedup_by_key(|item| item.2);
        let item = |(kind, name, span)| Item { kind, name, span, uses: counts.get(&span).copied().unwrap_or(0) };
        Coverage { items: items.into_iter().map(item).collect() }
    }

    pub fn used(&self) -> usize {
        self.items.iter().filter(|item| item.uses > 0).count()
    }

    pub fn percent(&self) -> f64 {
        if self.items.is_empty() { 100.0 } else { 100.0 * self.used() as f64 / self.items.len() as f64 }
    }
}

pub fn count_clauses(rules: &Compiled, profile: &Profile, counts: &mut Counts) {
    let model = &rules.model;
    for (code, usage) in rules.clauses.iter().zip(&profile.clauses).filter(|(_, usage)| usage.successes > 0) {
        let clause = match code.owner {
            Owner::Rule(id, index) => &model.reductions[id.index()].rules[index].clause,
            Owner::Function(id, index) => &model.functions[id.index()].clauses[index],
            Owner::Inference(id, index) => &model.judgments[id.index()].rules[index].clause,
            _ => continue,
        };
        *counts.entry(clause.span).or_default() += usage.successes;
    }
}

/// For each step from these terms, counts the productions that fit somewhere on the way to its redex.
pub fn count_contexts(machine: &mut Machine, reduction: ReductionId, terms: &[Term], counts: &mut Counts) {
    let (rules, profile) = (machine.rules().clone(), machine.profile.take());
    let (grammar, frames) = (Grammar::new(&rules.model), frames(&rules, reduction));
    for &term in terms {
        for step in machine.successors(reduction, term).unwrap_or_default() {
            let lists = machine.store.along(term, &step.path).unwrap_or_default();
            for (_, frame) in &frames {
                let fits = |(depth, &list)| grammar.is_frame(&machine.store, frame, list, &step.path[depth..]);
                *counts.entry(frame.span).or_default() += u64::from(lists.iter().enumerate().any(fits));
            }
        }
    }
    machine.profile = profile;
}

/// The productions, of the contexts in which the reduction looks for redexes, that put a list around the hole.
fn frames(rules: &Compiled, id: ReductionId) -> Vec<(NonterminalId, &Pattern)> {
    let (model, reduction) = (&rules.model, &rules.model.reductions[id.index()]);
    let mut contexts = Vec::new();
    for (rule, compiled) in reduction.rules.iter().zip(&rules.reduction(id).rules).filter(|(rule, _)| !rule.quiet) {
        if compiled.contraction.is_some() {
            gather(model, &reduction.context, &mut contexts);
        } else if !matches!(compiled.effect, Effect::Contract) {
            let mut first_plug = None;
            rule.clause.inputs[0].visit(&mut |part| {
                if let PatternKind::Plug(context, _) = &part.kind {
                    first_plug.get_or_insert(&**context);
                }
            });
            first_plug.into_iter().for_each(|context| gather(model, context, &mut contexts));
        }
    }
    let productions = contexts
        .into_iter()
        .flat_map(|id| model.nonterminals[id.index()].productions.iter().map(move |each| (id, each)));
    let has_list = |production: &Pattern| {
        let mut found = false;
        production.visit(&mut |part| found |= matches!(part.kind, PatternKind::List(_)));
        found
    };
    productions.filter(|(_, production)| has_list(production)).collect()
}

/// The nonterminals that a context passes through on the way to its hole.
fn gather(model: &Model, context: &Pattern, found: &mut Vec<NonterminalId>) {
    match &context.kind {
        _ if !model.is_context(context) => {}
        PatternKind::Nonterminal(id) if !found.contains(id) => {
            found.push(*id);
            for production in &model.nonterminals[id.index()].productions {
                crate::stack::deeper(|| gather(model, production, found));
            }
        }
        _ => context.parts().into_iter().for_each(|part| gather(model, part, found)),
    }
}
