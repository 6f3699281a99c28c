//! One thread's share of a search: it finds the successors of states, and leaves their numbering to another.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::graph::StateKind;
use super::steps::{Step, StepFinder, sightings};
use crate::compile::ClauseId;
use crate::engine::{Halt, Limit, Machine};
use crate::model::ReductionId;
use crate::term::{Pool, PoolFull, PoolSize, PoolWriter, Pooled, Port, Term};

/// How many states a thread takes at once.
pub const CHUNK: usize = 64;
/// Room for the pages of the pool that threads have begun and not filled.
const SPARE_BYTES: usize = 32 << 20;

/// What all the threads of a search know.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub reduction: ReductionId,
    pub sought: &'a [ClauseId],
    /// The tag of a state's α-key is its number.
    pub pool: &'a Pool,
}

/// Consecutive states, which threads share out a chunk at a time.
pub struct Batch {
    states: Vec<Pooled>,
    /// How many states had numbers when the batch was made. Later ones may or may not have theirs yet.
    numbered: u32,
    next_chunk: AtomicUsize,
    step_count: AtomicUsize,
}

impl Batch {
    pub fn new(states: &[Pooled], numbered: usize) -> Batch {
        let (next_chunk, step_count) = Default::default();
        Batch { states: states.to_vec(), numbered: numbered as u32, next_chunk, step_count }
    }

    /// Lets no thread start another chunk.
    pub fn cancel(&self) {
        self.next_chunk.fetch_add(self.states.len(), Relaxed);
    }
}

#[derive(Clone, Copy)]
pub struct PooledStep {
    pub rule: u32,
    pub key: Pooled,
    /// Of no use if the key has a number already.
    pub term: Pooled,
}

/// What follows from the states of one chunk.
#[derive(Default)]
pub struct Expansion {
    pub chunk: usize,
    /// The kind of each state, and where its steps end.
    pub states: Vec<(StateKind, usize)>,
    pub steps: Vec<PooledStep>,
    /// A step, and a sought clause that its target fits; in order.
    pub sightings: Vec<(usize, usize)>,
    /// Why the next state could not be expanded.
    pub halt: Option<Halt>,
    /// What this chunk was the first to put in the pool.
    pub added: PoolSize,
}

impl From<PoolFull> for Halt {
    fn from(_: PoolFull) -> Halt {
        Halt::at_limit(Limit::Size, "the graph's terms grew too large")
    }
}

pub struct Worker<'a> {
    pub machine: &'a mut Machine,
    task: Task<'a>,
    port: Port,
    finder: StepFinder,
}

impl<'a> Worker<'a> {
    pub fn new(machine: &'a mut Machine, task: Task<'a>) -> Worker<'a> {
        let port = Port::new(&machine.store);
        Worker::with(machine, task, port, StepFinder::default())
    }

    pub fn with(machine: &'a mut Machine, task: Task<'a>, port: Port, finder: StepFinder) -> Worker<'a> {
        Worker { machine, task, port, finder }
    }

    /// Puts the first states in the pool, with their numbers, and says how much they take.
    pub fn introduce(&mut self, states: &[Term]) -> Result<(Vec<Pooled>, PoolSize), Halt> {
        let (store, mut writer) = (&mut self.machine.store, PoolWriter::new(self.task.pool));
        let mut pooled = Vec::with_capacity(states.len());
        for (number, &state) in (0..).zip(states) {
            let key = store.alpha_key(state);
            self.task.pool.set_tag(self.port.export(store, &mut writer, key)?, number);
            pooled.push(self.port.export(store, &mut writer, state)?);
        }
        Ok((pooled, writer.added()))
    }

    /// Expands chunks until the batch has none left.
    pub fn work(&mut self, batch: &Batch) -> Vec<Expansion> {
        let mut expansions = Vec::new();
        loop {
            let chunk = batch.next_chunk.fetch_add(1, Relaxed);
            let Some(states) = batch.states.chunks(CHUNK).nth(chunk) else { return expansions };
            let mut expansion = Expansion { chunk, ..Expansion::default() };
            expansion.states.reserve(states.len());
            expansion.steps.reserve(4 * states.len());
            let mut writer = PoolWriter::new(self.task.pool);
            expansion.halt =
                states.iter().try_for_each(|&state| self.expand(state, batch, &mut writer, &mut expansion)).err();
            expansion.added = writer.added();
            if expansion.halt.is_some() {
                batch.cancel();
            }
            batch.step_count.fetch_add(expansion.steps.len(), Relaxed);
            expansions.push(expansion);
        }
    }

    #[inline]
    fn expand(
        &mut self,
        state: Pooled,
        batch: &Batch,
        writer: &mut PoolWriter,
        expansion: &mut Expansion,
    ) -> Result<(), Halt> {
        let (Task { reduction, sought, pool }, machine) = (self.task, &mut *self.machine);
        // The search counts memory between batches, in a way that timing cannot change. This is for a runaway batch.
        let steps = batch.step_count.load(Relaxed) + expansion.steps.len();
        if (pool.bytes() + steps * size_of::<PooledStep>()).saturating_sub(SPARE_BYTES) / 5 * 4
            > machine.limits.max_memory
        {
            return Err(machine.limits.out_of_memory());
        }
        if machine.may_collect() && self.port.tidy(&mut machine.store) {
            self.finder.branches.clear();
        }
        let term = self.port.import(&mut machine.store, pool, state);
        let kind = self.finder.find(machine, reduction, term)?;
        for &Step { rule, term, key } in &self.finder.steps {
            let pooled_key = self.port.export(&machine.store, writer, key)?;
            let mut step = PooledStep { rule, key: pooled_key, term: pooled_key };
            let has_more_to_do = key != term || !sought.is_empty();
            if has_more_to_do && pool.tag(step.key).is_none_or(|number| number >= batch.numbered) {
                step.term = self.port.export(&machine.store, writer, term)?;
                let sighted = sightings(machine, reduction, sought, term)?;
                expansion.sightings.extend(sighted.into_iter().map(|index| (expansion.steps.len(), index)));
            }
            expansion.steps.push(step);
        }
        expansion.states.push((kind, expansion.steps.len()));
        Ok(())
    }
}
