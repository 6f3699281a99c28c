//! The start of a search, and all of a small one: one thread, with the states in its own store.

use std::ops::ControlFlow::{Break, Continue};

use super::graph::{Edge, StateId};
use super::numbering::{Flow, Numbering, flow};
use super::steps::{StepFinder, sightings};
use crate::engine::Machine;
use crate::term::{Notes, Term};

/// In a graph with fewer edges, a pool and other threads cost more than they save.
const LEAST_EDGES_TO_SHARE: usize = 16_000;

pub struct LocalStates {
    pub terms: Vec<Term>,
    /// By α-key.
    pub numbers: Notes<StateId>,
}

impl LocalStates {
    pub fn new(machine: &mut Machine, start: Term) -> LocalStates {
        let mut numbers = Notes::new(StateId(u32::MAX));
        numbers.set(machine.store.alpha_key(start), StateId::START);
        LocalStates { terms: vec![start], numbers }
    }

    /// Goes on until the graph is worth sharing, or the store has no more room for it.
    pub fn explore(&mut self, numbering: &mut Numbering, machine: &mut Machine, finder: &mut StepFinder) -> Flow {
        let (search, base) = (numbering.search, machine.store.mark());
        // Room that is never touched costs nothing, whereas growing touches all of it twice.
        machine.store.reserve_nursery();
        numbering.graph.reserve(LEAST_EDGES_TO_SHARE);
        self.terms.reserve(LEAST_EDGES_TO_SHARE);
        while let Some(&state) = self.terms.get(numbering.graph.explored_count()) {
            if numbering.graph.edge_count() >= LEAST_EDGES_TO_SHARE || machine.store.is_crowded_since(base) {
                return Continue(());
            }
            (search.progress)(&numbering.graph);
            let kind = flow(finder.find(machine, search.reduction, state))?;
            numbering.begin_state(finder.steps.len())?;
            for step in &finder.steps {
                if let Some(target) = self.numbers.get(step.key) {
                    numbering.graph.add_edge(Edge { rule: step.rule, target });
                    continue;
                }
                let sighted = match search.sought {
                    [] => Vec::new(),
                    sought => flow(sightings(machine, search.reduction, sought, step.term))?,
                };
                let target = numbering.add_state()?;
                self.numbers.set(step.key, target);
                self.terms.push(step.term);
                numbering.graph.add_edge(Edge { rule: step.rule, target });
                if !sighted.is_empty() {
                    numbering.note(sighted.into_iter(), target)?;
                }
            }
            numbering.graph.finish_state(kind);
        }
        Break(None)
    }
}
