//! Looks for a written term among those that can be reached from the one before it.

use hashbrown::HashSet;

use super::compare::{Comparer, Names};
use super::reading::Reading;
use crate::calculus::Calculus;
use crate::engine::{Halt, Machine, Successor};
use crate::term::Term;

const USUAL_DEPTH: usize = 30;

/// A term of the evaluation that an entry stands for. There are several where `show` hides what tells them apart.
#[derive(Clone)]
pub struct State {
    pub term: Term,
    pub names: Names,
    /// If a redex is marked, the terms to which it steps.
    pub marked: Option<Vec<Term>>,
}

/// A way from one entry to the next.
pub struct Arrival {
    pub state: State,
    /// An index into the readings.
    pub reading: usize,
    pub rules: Vec<usize>,
    /// Whether its first step is that of the marked redex.
    pub follows_mark: bool,
}

struct Visit {
    term: Term,
    /// The index of the state from which it was reached.
    origin: usize,
    /// The visit before, and the rule that leads from it.
    step: Option<(usize, usize)>,
    follows_mark: bool,
}

/// Breadth first, one level at a time.
pub struct Search<'a> {
    calculus: &'a Calculus,
    origins: &'a [State],
    visits: Vec<Visit>,
    /// Where the last level starts.
    level: usize,
    seen: HashSet<(Term, usize, bool)>,
    /// The depths of all the redexes so far: a step costs about that much.
    depths: usize,
}

impl<'a> Search<'a> {
    pub fn new(calculus: &'a Calculus, origins: &'a [State]) -> Search<'a> {
        let visit =
            |(origin, state): (usize, &State)| Visit { term: state.term, origin, step: None, follows_mark: true };
        Search {
            calculus,
            origins,
            visits: origins.iter().enumerate().map(visit).collect(),
            level: 0,
            seen: HashSet::new(),
            depths: 0,
        }
    }

    pub fn visited(&self) -> usize {
        self.visits.len()
    }

    /// The terms visited, with deep ones counting for more.
    pub fn effort(&self) -> usize {
        self.visits.len().max(self.depths / USUAL_DEPTH)
    }

    /// Takes one more step on every path, and says whether any went on.
    pub fn advance(&mut self, machine: &mut Machine) -> Result<bool, Halt> {
        let level = std::mem::replace(&mut self.level, self.visits.len())..self.visits.len();
        for index in level {
            let Visit { term, origin, step, follows_mark } = self.visits[index];
            machine.limits.check_time()?;
            for Successor { rule, path, term } in machine.successors(self.calculus.reduction, term)? {
                self.depths += path.len();
                let marked = self.origins[origin].marked.as_ref().filter(|_| step.is_none());
                let follows_mark = marked
                    .map_or(follows_mark, |marked| marked.iter().any(|&each| machine.store.alpha_equal(each, term)));
                if self.seen.insert((machine.store.alpha_key(term), rule, follows_mark)) {
                    self.visits.push(Visit { term, origin, step: Some((index, rule)), follows_mark });
                }
            }
        }
        Ok(self.level < self.visits.len())
    }

    /// The ways to a term of the last level that one of the readings stands for.
    pub fn arrivals(
        &self,
        machine: &mut Machine,
        comparer: &mut Comparer,
        readings: &[Reading],
    ) -> Result<Vec<Arrival>, Halt> {
        let mut found = Vec::new();
        for (reading, written) in readings.iter().enumerate() {
            for visit in &self.visits[self.level..] {
                let names = &self.origins[visit.origin].names;
                let Some(names) = comparer.compare(machine, visit.term, names, written.parsed.term)? else { continue };
                let steps = std::iter::successors(visit.step, |&(before, _)| self.visits[before].step);
                let mut rules: Vec<usize> = steps.map(|(_, rule)| rule).collect();
                rules.reverse();
                let state = State { term: visit.term, names, marked: None };
                found.push(Arrival { state, reading, rules, follows_mark: visit.follows_mark });
            }
        }
        Ok(found)
    }
}
