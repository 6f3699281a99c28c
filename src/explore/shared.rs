//! The search of a large graph, whose states are in a pool that threads share.
//!
//! Threads expand a batch of states in any order. One thread then numbers the new states in the order of their sources,
//! while the others start on the next batch. Batches do not depend on how many threads there are, so nothing does.

use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

use super::crew::Crew;
use super::graph::{Edge, StateId};
use super::numbering::{Flow, Numbering, flow};
use super::worker::{Batch, CHUNK, Expansion, PooledStep, Task, Worker};
use crate::engine::Halt;
use crate::term::{PoolSize, Pooled};

const BATCH: usize = 128 * CHUNK;

pub struct SharedSearch<'a, 'search> {
    numbering: &'a mut Numbering<'search>,
    task: Task<'a>,
    pool_size: PoolSize,
    pub terms: Vec<Pooled>,
    /// How many states have been given to threads, and what has come back and is not yet in the graph.
    expanded: usize,
    waiting: Vec<Expansion>,
}

impl<'a, 'search> SharedSearch<'a, 'search> {
    /// `terms` are the graph's states so far, which take `pool_size` of the task's pool.
    pub fn new(numbering: &'a mut Numbering<'search>, task: Task<'a>, terms: Vec<Pooled>, pool_size: PoolSize) -> Self {
        let expanded = numbering.graph.explored_count();
        SharedSearch { numbering, task, pool_size, terms, expanded, waiting: Vec::new() }
    }

    pub fn explore(&mut self, worker: &mut Worker) -> Flow {
        // A long path gives other threads nothing to do.
        while self.terms.len() - self.numbering.graph.explored_count() < 2 * CHUNK {
            self.expand_batch(worker, None)?;
            self.merge()?;
        }
        if !(self.numbering.search.is_parallel)() {
            loop {
                self.expand_batch(worker, None)?;
            }
        }
        rayon::in_place_scope(|scope| {
            let mut crew = Crew::new(scope, self.task);
            loop {
                self.expand_batch(worker, Some(&mut crew))?;
            }
        })
    }

    fn expand_batch(&mut self, worker: &mut Worker, mut crew: Option<&mut Crew>) -> Flow {
        let check = self.check_limits();
        if self.terms.len() - self.expanded < BATCH || check.is_err() {
            self.merge()?;
        }
        if self.expanded == self.terms.len() {
            return Break(None);
        }
        flow(check)?;
        (self.numbering.search.progress)(&self.numbering.graph);
        let states = &self.terms[self.expanded..self.terms.len().min(self.expanded + BATCH)];
        self.expanded += states.len();
        let batch = Arc::new(Batch::new(states, self.terms.len()));
        crew.iter_mut().for_each(|crew| crew.start(&batch, states.len() / (2 * CHUNK), worker.machine));
        self.merge().map_break(|ending| {
            batch.cancel();
            ending
        })?;
        self.waiting = worker.work(&batch);
        crew.iter_mut().for_each(|crew| crew.finish(&mut self.waiting));
        self.waiting.sort_unstable_by_key(|expansion| expansion.chunk);
        self.waiting.iter().for_each(|expansion| self.pool_size += expansion.added);
        if self.waiting.iter().any(|expansion| expansion.halt.is_some()) { self.merge() } else { Continue(()) }
    }

    fn check_limits(&self) -> Result<(), Halt> {
        let Numbering { graph, limits, .. } = &*self.numbering;
        if self.pool_size.bytes() + graph.bytes() + size_of_val(&self.terms[..]) > limits.max_memory {
            return Err(limits.out_of_memory());
        }
        limits.check_time()
    }

    fn merge(&mut self) -> Flow {
        for expansion in std::mem::take(&mut self.waiting) {
            let (mut start, mut sightings) = (0, &expansion.sightings[..]);
            for &(kind, end) in &expansion.states {
                self.numbering.begin_state(end - start)?;
                for index in start..end {
                    let target = self.add_edge(expansion.steps[index])?;
                    if sightings.first().is_some_and(|&(step, _)| step == index) {
                        let (now, later) = sightings.split_at(sightings.partition_point(|&(step, _)| step == index));
                        self.numbering.note(now.iter().map(|&(_, sought)| sought), target)?;
                        sightings = later;
                    }
                }
                self.numbering.graph.finish_state(kind);
                start = end;
            }
            flow(expansion.halt.map_or(Ok(()), Err))?;
        }
        Continue(())
    }

    #[inline]
    fn add_edge(&mut self, step: PooledStep) -> Flow<StateId> {
        let target = match self.task.pool.tag(step.key) {
            Some(number) => StateId(number),
            None => {
                let state = self.numbering.add_state()?;
                self.task.pool.set_tag(step.key, state.0);
                self.terms.push(step.term);
                state
            }
        };
        self.numbering.graph.add_edge(Edge { rule: step.rule, target });
        Continue(target)
    }
}
