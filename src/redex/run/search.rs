//! Follows a relation from a term, without turning the terms on the way into Racket's values.

use std::collections::VecDeque;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::on_term;
use super::relation::Steps;
use crate::engine::Machine;
use crate::redex::racket::{Arguments, Failure, Interpreter, Outcome, Signal, Style, Value};
use crate::redex::state::Redex;
use crate::term::Term;

struct Search<'a> {
    redex: &'a Redex,
    machine: &'a mut Machine,
    steps: &'a Steps,
    expanded: u64,
}

impl Search<'_> {
    fn key(&mut self, term: Term) -> Term {
        if self.steps.language().binds() { self.machine.store.alpha_key(term) } else { term }
    }

    /// What a procedure says of the term; `#f` in its place says no.
    fn ask(&mut self, procedure: &Value, term: Term) -> Outcome<bool> {
        Ok(procedure.is_true() && self.redex.apply(self.machine, procedure, &[term])?.is_true())
    }

    fn successors(&mut self, term: Term) -> Outcome<Vec<Term>> {
        self.expanded += 1;
        let limits = &self.machine.limits;
        limits.check_time().map_err(Signal::Limit)?;
        if self.expanded > limits.max_steps {
            return Err(Box::new(Signal::Limit(limits.out_of_steps())));
        }
        Ok(self.steps.from(self.redex, self.machine, term)?.into_iter().map(|step| step.term).collect())
    }

    /// Those of the terms that are in the domain.
    fn continuing(&mut self, terms: &[Term]) -> Outcome<Vec<Term>> {
        let mut kept = Vec::new();
        for &term in terms {
            kept.extend(self.steps.can_go_on(self.redex, self.machine, term)?.then_some(term));
        }
        Ok(kept)
    }
}

/// Takes a relation, a term, a procedure to call with each term, one that says where to stop, whether to give every
/// term but the first, and whether two successors are an error. Gives the terms, after whether there is a cycle.
pub(super) fn normal_forms(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let (steps, [visit, stop, all, only_one]) = (Steps::of(given)?, [2, 3, 4, 5].map(|index| &given[index]));
    on_term(redex, racket, &given[1], |machine, start| {
        let mut search = Search { redex, machine, steps: &steps, expanded: 0 };
        // Whether each term that has been met is on the current path.
        let mut on_path: HashMap<Term, bool> = HashMap::new();
        let (mut ends, mut reached, mut has_cycle) = (Vec::new(), Vec::new(), false);
        let mut pending = vec![(start, false)];
        while let Some((term, is_leaving)) = pending.pop() {
            let key = search.key(term);
            match on_path.get(&key) {
                _ if is_leaving => drop(on_path.insert(key, false)),
                Some(&is_on_path) => has_cycle |= is_on_path,
                None => {
                    on_path.insert(key, true);
                    pending.push((term, true));
                    search.ask(visit, term)?;
                    let next = if search.ask(stop, term)? { Vec::new() } else { search.successors(term)? };
                    if only_one.is_true() && next.len() > 1 {
                        let term = redex.to_value(&search.machine.store, term).brief(Style::Write);
                        return Failure::General
                            .raise(format!("term reduced to more than one other term\n  term: {term}"));
                    }
                    let continuing = search.continuing(&next)?;
                    if continuing.is_empty() {
                        ends.extend(if next.is_empty() { vec![term] } else { next });
                    }
                    reached.extend(continuing.iter().filter(|_| all.is_true()));
                    pending.extend(continuing.into_iter().rev().map(|next| (next, false)));
                }
            }
        }
        let (mut terms, mut seen) = (if all.is_true() { reached } else { ends }, HashSet::new());
        terms.retain(|&term| seen.insert(search.key(term)));
        Ok(Value::cons(has_cycle.into(), redex.to_values(&search.machine.store, &terms)))
    })
}

/// Takes a relation, a term, a predicate or a term to look for, and the most steps, or `#f`.
pub(super) fn reaches(redex: &Rc<Redex>, racket: &mut Interpreter, given: Arguments) -> Outcome {
    let (steps, goal) = (Steps::of(given)?, &given[2]);
    let most = if given[3].is_true() { given.natural(3)? } else { usize::MAX };
    on_term(redex, racket, &given[1], |machine, start| {
        let wanted = redex.to_term(&mut machine.store, goal)?;
        let mut search = Search { redex, machine, steps: &steps, expanded: 0 };
        let (mut pending, mut seen) = (VecDeque::from([(start, 0)]), HashSet::new());
        while let Some((term, distance)) = pending.pop_front() {
            let key = search.key(term);
            if !seen.insert(key) {
                continue;
            }
            if if goal.is_procedure() { search.ask(goal, term)? } else { key == search.key(wanted) } {
                return Ok(true.into());
            }
            if distance < most {
                let next = search.successors(term)?;
                pending.extend(search.continuing(&next)?.into_iter().map(|next| (next, distance + 1)));
            }
        }
        Ok(false.into())
    })
}
