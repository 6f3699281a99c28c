//! The breadth-first search.
//!
//! Threads expand a batch of states in any order. One thread then numbers the new states in the order of their sources,
//! while the others start on the next batch. Batches do not depend on how many threads there are, so nothing does.

use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::Arc;

use super::crew::Crew;
use super::graph::{Edge, Graph, StateId};
use super::worker::{Batch, CHUNK, Expansion, Step, Task, Worker};
use crate::compile::ClauseId;
use crate::engine::{Halt, Limit, Limits, Machine};
use crate::model::ReductionId;
use crate::term::{Pool, PoolSize, PoolWriter, Pooled, Port, Term};

pub const DEFAULT_MAX_STATES: usize = 2_000_000;
const BATCH: usize = 128 * CHUNK;
/// In a smaller graph, starting other threads costs more than they save.
const LEAST_STATES_TO_SHARE: usize = 6000;

pub struct Search<'a> {
    pub reduction: ReductionId,
    pub max_states: usize,
    /// Clauses of one input. The search notes the first state that fits each.
    pub sought: &'a [ClauseId],
    /// Whether the states noted so far make the rest of the graph needless.
    pub is_enough: &'a dyn Fn(&[Option<StateId>]) -> bool,
    /// Whether rayon's threads are to help; asked only if the graph is large enough. They keep no profile.
    pub is_parallel: &'a dyn Fn() -> bool,
    pub progress: &'a dyn Fn(&Graph),
}

pub struct Exploration {
    pub graph: Graph,
    /// For each sought clause, the first state that fits it.
    pub witnesses: Vec<Option<StateId>>,
    /// The limit or the mistake that left the graph incomplete.
    pub halt: Option<Halt>,
    pool: Pool,
    terms: Vec<Pooled>,
    port: Port,
}

impl Exploration {
    /// The first of a state's α-equal terms that was met. `machine` is the one that searched.
    pub fn term(&mut self, machine: &mut Machine, state: StateId) -> Term {
        self.port.import(&mut machine.store, &self.pool, self.terms[state.index()])
    }

    /// May free every term made since the search ended.
    pub fn tidy(&mut self, machine: &mut Machine) {
        self.port.tidy(&mut machine.store);
    }

    /// The state that a term is, if the search met it.
    pub fn state_of(&mut self, machine: &mut Machine, term: Term) -> Option<StateId> {
        let key = machine.store.alpha_key(term);
        let key = self.port.export(&machine.store, &mut PoolWriter::new(&self.pool), key).ok()?;
        self.pool.tag(key).map(StateId)
    }
}

impl Search<'_> {
    /// For the whole graph, on this thread alone.
    pub fn new(reduction: ReductionId) -> Search<'static> {
        let max_states = DEFAULT_MAX_STATES;
        Search { reduction, max_states, sought: &[], is_enough: &|_| false, is_parallel: &|| false, progress: &|_| () }
    }

    /// Explores within the machine's limits, of which `max_steps` bounds the distance from the start. It fails only if
    /// there is not even a first state.
    pub fn run(&self, machine: &mut Machine, start: Term) -> Result<Exploration, Halt> {
        let start = machine.settle(self.reduction, start)?;
        let names = machine.rules().reduction(self.reduction).rule_names();
        let pool = Pool::default();
        let task = Task { reduction: self.reduction, sought: self.sought, pool: &pool };
        let mut numbering = Numbering {
            search: self,
            limits: machine.limits.clone(),
            pool: &pool,
            pool_size: PoolSize::default(),
            graph: Graph::new(names),
            terms: Vec::new(),
            expanded: 0,
            waiting: Vec::new(),
            witnesses: vec![None; self.sought.len()],
            distance: 0,
            end_of_level: 1,
        };
        let mut worker = Worker::new(machine, task);
        let first = worker.introduce(start)?;
        let ending = numbering.explore(first, &mut worker, task);
        let Numbering { graph, terms, witnesses, .. } = numbering;
        let halt = ending.break_value().flatten();
        Ok(Exploration { graph, witnesses, halt, pool, terms, port: Port::new(&machine.store) })
    }
}

/// The search breaks off with a halt, or with none if it has seen all, or enough.
type Flow = ControlFlow<Option<Halt>>;

fn halted(halt: Halt) -> Flow {
    Break(Some(halt))
}

struct Numbering<'a> {
    search: &'a Search<'a>,
    limits: Limits,
    pool: &'a Pool,
    pool_size: PoolSize,
    graph: Graph,
    terms: Vec<Pooled>,
    /// How many states have been given to threads, and what has come back and is not yet in the graph.
    expanded: usize,
    waiting: Vec<Expansion>,
    witnesses: Vec<Option<StateId>>,
    /// How far the first unexplored state is from the start, and the first state that is further.
    distance: u64,
    end_of_level: usize,
}

impl Numbering<'_> {
    fn explore(&mut self, first: Expansion, worker: &mut Worker, task: Task) -> Flow {
        self.pool_size += first.added;
        self.enter(first.steps[0], StateId::START);
        self.note(first.sightings.iter().map(|&(_, sought)| sought), StateId::START)?;
        while self.terms.len() < LEAST_STATES_TO_SHARE {
            self.expand_batch(worker, None)?;
        }
        if !(self.search.is_parallel)() {
            loop {
                self.expand_batch(worker, None)?;
            }
        }
        rayon::in_place_scope(|scope| {
            let mut crew = Crew::new(scope, task);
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
        check.map_or_else(halted, Continue)?;
        (self.search.progress)(&self.graph);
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
        if self.pool_size.bytes() + self.graph.bytes() + size_of_val(&self.terms[..]) > self.limits.max_memory {
            return Err(self.limits.out_of_memory());
        }
        self.limits.check_time()
    }

    fn merge(&mut self) -> Flow {
        for expansion in std::mem::take(&mut self.waiting) {
            let (mut start, mut sightings) = (0, &expansion.sightings[..]);
            for &(kind, end) in &expansion.states {
                if self.graph.explored_count() == self.end_of_level {
                    (self.distance, self.end_of_level) = (self.distance + 1, self.terms.len());
                }
                if self.graph.edge_count() + (end - start) > Graph::CAPACITY {
                    return halted(Halt::at_limit(Limit::Size, "the graph has too many edges"));
                }
                for index in start..end {
                    let target =
                        self.add_edge(expansion.steps[index]).map_or_else(|halt| Break(Some(halt)), Continue)?;
                    if sightings.first().is_some_and(|&(step, _)| step == index) {
                        let (now, later) = sightings.split_at(sightings.partition_point(|&(step, _)| step == index));
                        self.note(now.iter().map(|&(_, sought)| sought), target)?;
                        sightings = later;
                    }
                }
                self.graph.finish_state(kind);
                start = end;
            }
            expansion.halt.map_or(Continue(()), halted)?;
        }
        Continue(())
    }

    #[inline]
    fn add_edge(&mut self, step: Step) -> Result<StateId, Halt> {
        let target = match self.pool.tag(step.key) {
            Some(number) => StateId(number),
            None if self.terms.len() >= self.search.max_states.min(Graph::CAPACITY) => {
                return Err(Halt::at_limit(Limit::States, format!("stopped at {} states", self.terms.len())));
            }
            None if self.distance >= self.limits.max_steps => return Err(self.limits.out_of_steps()),
            None => {
                let state = self.graph.add_state();
                self.enter(step, state);
                state
            }
        };
        self.graph.add_edge(Edge { rule: step.rule, target });
        Ok(target)
    }

    fn enter(&mut self, step: Step, state: StateId) {
        self.pool.set_tag(step.key, state.0);
        self.terms.push(step.term);
    }

    fn note(&mut self, sought: impl Iterator<Item = usize>, state: StateId) -> Flow {
        sought.for_each(|index| self.witnesses[index] = self.witnesses[index].or(Some(state)));
        if (self.search.is_enough)(&self.witnesses) { Break(None) } else { Continue(()) }
    }
}
