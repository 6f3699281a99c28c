//! Reduction relations, which are values: a program may extend, unite and close them as it runs.

use std::rc::Rc;

use hashbrown::HashSet;

use super::on_term;
use crate::engine::Machine;
use crate::model::build::At;
use crate::model::{Clause, Mode, VariableId};
use crate::redex::draft::Language;
use crate::redex::forms::JudgmentForm;
use crate::redex::racket::{Arguments, Failure, Interpreter, Object, Outcome, Style, Text, Value};
use crate::redex::state::{Escapes, Redex};
use crate::term::Term;

/// A rule that can still be put in a context.
#[derive(Clone)]
pub struct Source {
    pub name: Option<Text>,
    /// Its outputs are the new term, and perhaps a computed name.
    pub clause: Clause,
    /// The variable, not yet bound, that `fresh` takes for the whole term.
    pub whole: Option<VariableId>,
}

pub struct Rule {
    pub source: Source,
    /// In `Model::clauses`.
    pub index: usize,
}

impl Rule {
    pub fn new(redex: &Redex, source: Source, language: &Rc<Language>) -> Rc<Rule> {
        let mut clause = source.clause.clone();
        if let Some(whole) = source.whole {
            clause.inputs[0] = At(clause.span).bind(whole, clause.inputs[0].clone());
        }
        Rc::new(Rule { source, index: redex.draft.borrow_mut().add_clause(clause, Some(language)) })
    }
}

#[derive(Clone)]
pub struct Relation {
    /// Redex lists the results of the last first.
    pub rules: Vec<(Rc<Rule>, Escapes)>,
    /// In `Model::clauses`.
    pub domain: Option<usize>,
    pub codomain: Option<usize>,
    pub language: Rc<Language>,
}

impl Object for Relation {
    fn kind(&self) -> &'static str {
        "reduction-relation"
    }
}

/// What can take steps.
pub(super) enum Steps {
    Relation(Rc<Relation>),
    Judgment(Rc<JudgmentForm>),
}

pub(super) struct Step {
    /// The index of a relation's rule.
    rule: usize,
    computed_name: Option<Term>,
    pub term: Term,
}

impl Steps {
    /// The first argument.
    pub fn of(given: Arguments) -> Outcome<Steps> {
        match given[0].downcast::<JudgmentForm>() {
            Some(form) if matches!(form.modes[..], [Mode::In, Mode::Out] | [Mode::Out, Mode::In]) => {
                Ok(Steps::Judgment(form))
            }
            _ => {
                Arguments::new("apply-reduction-relation", &given).object(0, "reduction-relation?").map(Steps::Relation)
            }
        }
    }

    pub fn language(&self) -> &Rc<Language> {
        match self {
            Steps::Relation(relation) => &relation.language,
            Steps::Judgment(form) => &form.language,
        }
    }

    /// A term in a codomain may be outside the domain, and so take no step.
    pub fn can_go_on(&self, redex: &Redex, machine: &mut Machine, term: Term) -> Outcome<bool> {
        match self {
            Steps::Relation(relation) if relation.codomain.is_some() => is_in(redex, machine, relation.domain, term),
            Steps::Relation(_) => Ok(true),
            Steps::Judgment(form) => Ok(machine.store.is(term, machine.rules().judgments[form.id.index()].inputs[0])),
        }
    }

    pub fn from(&self, redex: &Redex, machine: &mut Machine, term: Term) -> Outcome<Vec<Step>> {
        let relation = match self {
            Steps::Relation(relation) => relation,
            Steps::Judgment(form) => {
                let rows = machine.judge(form.id, &[term]).map_err(|halt| redex.signal(halt))?;
                return Ok(rows.iter().rev().map(|row| Step { rule: 0, computed_name: None, term: row[0] }).collect());
            }
        };
        let fail = |fault: &str, machine: &Machine, term| {
            let term = redex.to_value(&machine.store, term).brief(Style::Write);
            Failure::Redex.raise(format!("reduction-relation: {fault}\n  term: {term}"))
        };
        if !is_in(redex, machine, relation.domain, term)? {
            return fail("not in domain", machine, term);
        }
        let mut steps = Vec::new();
        for (index, (rule, escapes)) in relation.rules.iter().enumerate() {
            for row in redex.with_escapes(escapes, || redex.all(machine, rule.index, &[term]))? {
                if !is_in(redex, machine, relation.codomain.or(relation.domain), row[0])? {
                    let name = rule.source.name.as_deref().unwrap_or("an unnamed rule");
                    let contract = if relation.codomain.is_some() { "codomain" } else { "domain" };
                    return fail(&format!("relation reduced outside its {contract}\n  via: {name}"), machine, row[0]);
                }
                steps.push(Step { rule: index, computed_name: row.get(1).copied(), term: row[0] });
            }
        }
        steps.reverse();
        Ok(steps)
    }
}

fn is_in(redex: &Redex, machine: &mut Machine, contract: Option<usize>, term: Term) -> Outcome<bool> {
    contract.map_or(Ok(true), |clause| redex.fits(machine, clause, &[term]))
}

/// For each step: the new term, the index of its rule, and its computed name or `#f`.
pub(super) fn successors(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let steps = Steps::of(given)?;
    on_term(redex, racket, &given[1], |machine, term| {
        let found = steps.from(redex, machine, term)?;
        let row = |step: &Step| [step.term, Term::count(step.rule), step.computed_name.unwrap_or(Term::FALSE)];
        Ok(found.iter().map(|step| redex.to_values(&machine.store, &row(step))).collect())
    })
}

/// Each rule's name, or `#f`.
pub(super) fn rule_names(_: &Rc<Redex>, _: &mut Interpreter, given: Arguments) -> Outcome {
    let relation = given.object::<Relation>(0, "reduction-relation?")?;
    Ok(relation.rules.iter().map(|(rule, _)| rule.source.name.clone().map(Value::String).into()).collect())
}

pub(super) fn union(_: &Rc<Redex>, _: &mut Interpreter, given: Arguments) -> Outcome {
    let values = given.list(0)?;
    let given = Arguments::new("union-reduction-relations", &values);
    let relations = given.each(|given, index| given.object::<Relation>(index, "reduction-relation?"))?;
    let Some(first) = relations.first() else { return given.fail("expected a relation") };
    let rules: Vec<_> = relations.iter().flat_map(|relation| &relation.rules).rev().cloned().collect();
    let mut names = HashSet::new();
    if let Some(name) =
        rules.iter().filter_map(|(rule, _)| rule.source.name.clone()).find(|name| !names.insert(name.clone()))
    {
        return given.fail(format_args!("multiple rules with the name {name}"));
    }
    Ok(Value::object(Relation { rules, ..(**first).clone() }))
}
