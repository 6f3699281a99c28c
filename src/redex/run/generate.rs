//! Terms for `generate-term` and `redex-check`.

use std::rc::Rc;

use super::{Matcher, Relation, matcher};
use crate::generate::{Backward, Grammar, Plan, Random};
use crate::model::Clause;
use crate::redex::forms::Metafunction;
use crate::redex::racket::{Arguments, Interpreter, Outcome, Signal, Value};
use crate::redex::state::Redex;
use crate::stack::deeper;
use crate::term::{Store, Term};

/// Redex bounds a term's height; this is the most nodes that a height stands for.
fn most_nodes(height: usize) -> usize {
    1 + 2 * height.min(100).pow(2)
}

fn is_deeper(store: &Store, term: Term, depth: usize) -> bool {
    store
        .as_list(term)
        .is_some_and(|items| depth == 0 || deeper(|| items.iter().any(|&item| is_deeper(store, item, depth - 1))))
}

/// Takes a matcher, a relation or a metafunction, a list of heights, and how often to try. Gives a term for each height
/// for which it finds one.
pub(super) fn random(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let (matcher, heights, tries) = (given[0].downcast::<Matcher>(), given.list(1)?, given.natural(2)?);
    let heights = Arguments::new("generate-term", &heights).each(Arguments::natural)?;
    let (model, metafunction) = (redex.plain_model(), given[0].downcast::<Metafunction>());
    let own_clauses = metafunction.map(|metafunction| metafunction.clauses.borrow().clone());
    let clauses: Vec<&Clause> = match (&matcher, &own_clauses) {
        (Some(matcher), _) => vec![&model.clauses[matcher.index]],
        (_, Some(clauses)) => clauses.iter().collect(),
        _ => given
            .object::<Relation>(0, "reduction-relation?")?
            .rules
            .iter()
            .map(|(rule, _)| &model.clauses[rule.index])
            .collect(),
    };
    let (grammar, backward) = (Grammar::new(&model), Backward::new(&model));
    let plans: Vec<Plan> = clauses.into_iter().map(Plan::new).collect();
    redex.with_machine(racket, |machine| {
        let mut terms = Vec::new();
        for height in heights {
            for attempt in 0..tries.max(1) {
                machine.limits.check_time().map_err(Signal::Limit)?;
                let mut random = Random::new(&grammar, &mut machine.store, redex.runtime.random());
                // Redex pays no heed to scope, and properties are written to expect that.
                random.stray = 30;
                let (plan, size) = (random.rng.pick(&plans), 1 + random.rng.below(most_nodes(height)));
                let Some(inputs) = plan.and_then(|plan| backward.inputs(&mut random, plan, size)) else { continue };
                // A grammar whose productions each have one part would otherwise give towers.
                if attempt < tries / 2 && is_deeper(&machine.store, inputs[0], 2 * height + 4) {
                    continue;
                }
                let fits = |matcher: &Rc<Matcher>| {
                    redex.with_escapes(&matcher.escapes, || redex.fits(machine, matcher.index, &inputs))
                };
                if matcher.as_ref().map_or(Ok(true), fits)? {
                    terms.push(redex.to_value(&machine.store, inputs[0]));
                    break;
                }
            }
        }
        Ok(terms.into())
    })
}

/// Those of the so many smallest terms of a matcher's sort that fit it.
pub(super) fn enumerate(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let (matcher, count, model) = (matcher(given)?, given.size(1)?, redex.plain_model());
    redex.with_machine(racket, |machine| {
        let mut terms = Vec::new();
        for term in Grammar::new(&model).enumerate(&mut machine.store, &model.clauses[matcher.index].inputs[0], count) {
            if redex.with_escapes(&matcher.escapes, || redex.fits(machine, matcher.index, &[term]))? {
                terms.push(redex.to_value(&machine.store, term));
            }
        }
        Ok(Value::from(terms))
    })
}
