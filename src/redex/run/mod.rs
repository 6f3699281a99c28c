//! Redex's procedures that are written in Rust. `library` has the rest.

mod derivation;
mod generate;
mod names;
mod relation;
mod search;

use std::rc::Rc;

pub use names::{PRIMITIVES, replace};
pub use relation::{Relation, Rule, Source};

use super::draft::Language;
use super::forms::{JudgmentForm, Modeless};
use super::racket::{Arguments, Interpreter, Object, Outcome, Value};
use super::state::{Escapes, Redex};
use crate::engine::Machine;
use crate::term::Term;
use relation::Steps;

/// One of `Model::clauses`, which has one input.
pub struct Matcher {
    pub index: usize,
    pub escapes: Escapes,
    /// The names of the clause's outputs, and a procedure that takes their values.
    pub names: Value,
    pub receiver: Value,
}

impl Object for Matcher {
    fn kind(&self) -> &'static str {
        "matcher"
    }
}

type Procedure = fn(&Rc<Redex>, &mut Interpreter, Arguments) -> Outcome;

/// Each with the number of its arguments.
pub const PROCEDURES: &[(&str, usize, Procedure)] = &[
    ("%matches", 2, matches),
    ("%matches?", 2, |redex, racket, given| {
        let matcher = matcher(given)?;
        on_term(redex, racket, &given[1], |machine, term| {
            redex.with_escapes(&matcher.escapes, || redex.fits(machine, matcher.index, &[term])).map(Into::into)
        })
    }),
    ("%matcher-names", 1, |_, _, given| Ok(matcher(given)?.names.clone())),
    ("%matcher-receiver", 1, |_, _, given| Ok(matcher(given)?.receiver.clone())),
    ("%substitute", 2, substitute),
    ("%alpha-equal?", 2, |redex, racket, given| {
        on_term(redex, racket, &given[0], |machine, left| {
            let right = redex.to_term(&mut machine.store, &given[1])?;
            Ok(machine.store.alpha_equal(left, right).into())
        })
    }),
    ("%binds?", 1, |_, _, given| Ok(given.object::<Language>(0, "compiled-lang?")?.binds().into())),
    ("compiled-lang?", 1, |_, _, given| Ok(given[0].downcast::<Language>().is_some().into())),
    ("language-nts", 1, |_, _, given| {
        Ok(given
            .object::<Language>(0, "compiled-lang?")?
            .nonterminals
            .iter()
            .map(|(name, _)| Value::Symbol(name.clone()))
            .collect())
    }),
    ("judgment-form?", 1, |_, _, given| {
        Ok((given[0].downcast::<JudgmentForm>().is_some() || given[0].downcast::<Modeless>().is_some()).into())
    }),
    ("reduction-relation?", 1, |_, _, given| Ok(given[0].downcast::<Relation>().is_some().into())),
    ("IO-judgment-form?", 1, |_, _, given| Ok(matches!(Steps::of(given), Ok(Steps::Judgment(_))).into())),
    ("%language-of", 1, |_, _, given| Ok(Value::Object(Steps::of(given)?.language().clone()))),
    ("%rule-names", 1, relation::rule_names),
    ("%union", 1, relation::union),
    ("%successors", 2, relation::successors),
    ("%normal-forms", 6, search::normal_forms),
    ("%reaches?", 4, search::reaches),
    ("%derivations", 2, derivation::derivations),
    ("%premise-forms", 4, derivation::premise_forms),
    ("%modes", 1, derivation::modes),
    ("%generate", 3, generate::random),
    ("%enumerate", 2, generate::enumerate),
];

fn matcher(given: Arguments) -> Outcome<Rc<Matcher>> {
    given.object(0, "a matcher")
}

fn on_term<T>(
    redex: &Rc<Redex>,
    racket: &mut Interpreter,
    value: &Value,
    work: impl FnOnce(&mut Machine, Term) -> Outcome<T>,
) -> Outcome<T> {
    redex.with_machine(racket, |machine| {
        let term = redex.to_term(&mut machine.store, value)?;
        work(machine, term)
    })
}

/// For each match, the list of the variables' values.
fn matches(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let matcher = matcher(given)?;
    let width = matcher.names.pairs().count();
    on_term(redex, racket, &given[1], |machine, term| {
        let rows = redex.with_escapes(&matcher.escapes, || redex.all(machine, matcher.index, &[term]))?;
        Ok(rows.iter().map(|row| redex.to_values(&machine.store, &row[..width])).collect())
    })
}

fn substitute(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let pairs = names::replacements(&given[1])?;
    on_term(redex, racket, &given[0], |machine, body| {
        let store = &mut machine.store;
        let pairs = pairs.iter().rev().map(|(name, value)| Ok((store.symbol(name), redex.to_term(store, value)?)));
        let pairs: Vec<(Term, Term)> = pairs.collect::<Outcome<_>>()?;
        let result = store.substitute(body, pairs.into_iter());
        Ok(redex.to_value(store, result))
    })
}
