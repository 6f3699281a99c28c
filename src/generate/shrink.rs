//! Makes a failing term smaller, one change at a time, for as long as it still fails.

use hashbrown::HashSet;

use super::grammar::Grammar;
use super::parts::{children, rebuild, replace_all, replace_at, size, subterms};
use crate::model::{NonterminalId, Pattern, PatternKind};
use crate::term::{Store, Term};

/// How many of each nonterminal's smallest terms are tried in place of a subterm.
const SMALL_TERMS: usize = 24;
/// How many candidates one shrinking may try.
const TRIES: usize = 20_000;

/// What is wrong with a term.
pub trait Failure {
    fn store(&mut self) -> &mut Store;

    /// Whether this term is valid, and has the fault too.
    fn fails(&mut self, term: Term) -> bool;

    /// Other terms that are likely to have the fault, such as the term's successors.
    fn relatives(&mut self, term: Term) -> Vec<Term>;
}

pub struct Shrinker<'a, 'm> {
    grammar: &'a Grammar<'m>,
    /// For each nonterminal.
    small: Vec<Vec<Term>>,
    tried: HashSet<Term>,
}

impl<'a, 'm> Shrinker<'a, 'm> {
    /// The shrinker holds terms of `store`: nothing older than it may be collected while it lives.
    pub fn new(grammar: &'a Grammar<'m>, store: &mut Store) -> Self {
        let sort = |index| Pattern { kind: PatternKind::Nonterminal(NonterminalId(index)), span: Default::default() };
        let small = (0..grammar.nonterminals.len() as u32).map(|id| grammar.enumerate(store, &sort(id), SMALL_TERMS));
        Shrinker { grammar, small: small.collect(), tried: HashSet::new() }
    }

    pub fn shrink(&mut self, failure: &mut dyn Failure, mut term: Term) -> Term {
        self.tried = HashSet::from([term]);
        loop {
            let before = term;
            let relatives = failure.relatives(term);
            term = self.first_failing(failure, term, relatives).unwrap_or(term);
            let mut position = 0;
            while position < size(failure.store(), term) && self.tried.len() < TRIES {
                let candidates = self.candidates(failure.store(), term, position);
                match self.first_failing(failure, term, candidates) {
                    Some(smaller) => term = smaller,
                    None => position += 1,
                }
            }
            if term == before {
                return term;
            }
        }
    }

    fn first_failing(&mut self, failure: &mut dyn Failure, term: Term, candidates: Vec<Term>) -> Option<Term> {
        let store = failure.store();
        let limit = cost(store, term);
        let mut costed: Vec<_> = candidates.into_iter().map(|candidate| (cost(store, candidate), candidate)).collect();
        costed.retain(|&(cost, _)| cost < limit);
        costed.sort_by_key(|&(cost, _)| cost);
        costed.into_iter().map(|(_, candidate)| candidate).find(|&each| self.tried.insert(each) && failure.fails(each))
    }

    /// The term with the subterm at `position` changed, there alone or wherever it occurs.
    fn candidates(&self, store: &mut Store, term: Term, position: usize) -> Vec<Term> {
        let everything = subterms(store, term);
        let old = everything[position];
        let sorts = self.grammar.nonterminals_of(store, old);
        let mut changes = subterms(store, old).split_off(1);
        changes.extend(sorts.iter().flat_map(|id| &self.small[id.index()]));
        // A variable that is in scope may stand in for something larger.
        changes.extend(everything[..position].iter().filter(|&&part| store.is_free(part, part)));
        changes.retain(|&new| sorts.iter().any(|&id| self.grammar.derives(store, id, new)) || sorts.is_empty());
        if let Some(number) = old.as_small() {
            changes.extend([0, number / 2, number.abs(), number - number.signum()].map(|less| store.integer(less)));
        }
        changes.extend(without_an_item(store, old));
        let (limit, mut seen) = (cost(store, old), HashSet::new());
        changes.retain(|&new| seen.insert(new) && cost(store, new) < limit);
        let mut candidates: Vec<Term> = changes.iter().map(|&new| replace_at(store, term, position, new)).collect();
        if everything[position + 1..].contains(&old) {
            candidates.extend(changes.iter().map(|&new| replace_all(store, term, old, new)));
        }
        candidates
    }
}

fn without_an_item(store: &mut Store, term: Term) -> Vec<Term> {
    let (all, width) = (children(store, term), if store.is_map(term) { 2 } else { 1 });
    (0..all.len()).step_by(width).map(|at| rebuild(store, term, &[&all[..at], &all[at + width..]].concat())).collect()
}

/// Smaller is simpler: first the number of nodes, then how far the numbers are from zero.
fn cost(store: &Store, term: Term) -> (usize, u64) {
    let parts = subterms(store, term);
    let distance = |&part: &Term| match part.as_small() {
        Some(number) => 2 * number.unsigned_abs() + u64::from(number < 0),
        None => store.as_number(part).map_or(0, |_| 1 << 32),
    };
    (parts.len(), parts.iter().map(distance).sum())
}
