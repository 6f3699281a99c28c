//! Builds the graph in breadth-first order, within the search's limits.

use std::ops::ControlFlow::{self, Break, Continue};

use super::graph::{Graph, StateId};
use super::search::Search;
use crate::engine::{Halt, Limit, Limits};

/// The search breaks off with a halt, or with none if it has seen all, or enough.
pub type Flow<T = ()> = ControlFlow<Option<Halt>, T>;

#[inline]
pub fn flow<T>(result: Result<T, Halt>) -> Flow<T> {
    result.map_or_else(|halt| Break(Some(halt)), Continue)
}

pub struct Numbering<'a> {
    pub search: &'a Search<'a>,
    pub limits: Limits,
    pub graph: Graph,
    pub witnesses: Vec<Option<StateId>>,
    /// How far the first unexplored state is from the start, and the first state that is further.
    distance: u64,
    end_of_level: usize,
}

impl<'a> Numbering<'a> {
    pub fn new(search: &'a Search<'a>, limits: Limits, graph: Graph) -> Numbering<'a> {
        Numbering { search, limits, graph, witnesses: vec![None; search.sought.len()], distance: 0, end_of_level: 1 }
    }

    /// Makes ready for this many edges from the first unexplored state.
    #[inline]
    pub fn begin_state(&mut self, edges: usize) -> Flow {
        if self.graph.explored_count() == self.end_of_level {
            (self.distance, self.end_of_level) = (self.distance + 1, self.graph.state_count());
        }
        if self.graph.edge_count() + edges > Graph::CAPACITY {
            return Break(Some(Halt::at_limit(Limit::Size, "the graph has too many edges")));
        }
        Continue(())
    }

    /// Adds a state, which the next edge must lead to.
    #[inline(always)]
    pub fn add_state(&mut self) -> Flow<StateId> {
        match self.has_all_states() || self.distance >= self.limits.max_steps {
            true => Break(Some(self.refusal())),
            false => Continue(self.graph.add_state()),
        }
    }

    #[inline]
    fn has_all_states(&self) -> bool {
        self.graph.state_count() >= self.search.max_states.min(Graph::CAPACITY)
    }

    #[cold]
    fn refusal(&self) -> Halt {
        match self.has_all_states() {
            true => Halt::at_limit(Limit::States, format!("stopped at {} states", self.graph.state_count())),
            false => self.limits.out_of_steps(),
        }
    }

    /// Notes that the state fits these of the sought clauses.
    pub fn note(&mut self, sought: impl Iterator<Item = usize>, state: StateId) -> Flow {
        sought.for_each(|index| self.witnesses[index] = self.witnesses[index].or(Some(state)));
        if (self.search.is_enough)(&self.witnesses) { Break(None) } else { Continue(()) }
    }
}
