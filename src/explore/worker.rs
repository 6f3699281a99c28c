//! One thread's share of a search: it finds the successors of states, and leaves their numbering to another.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use hashbrown::HashSet;

use super::graph::StateKind;
use crate::compile::ClauseId;
use crate::engine::{Branches, Halt, Limit, Machine};
use crate::model::ReductionId;
use crate::term::{Pool, PoolFull, PoolSize, PoolWriter, Pooled, Port, Term};

/// How many states a thread takes at once.
pub const CHUNK: usize = 64;
/// Repeats among more successors than this are found by hashing.
const FEW_SUCCESSORS: usize = 24;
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
pub struct Step {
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
    pub steps: Vec<Step>,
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
    branches: Branches,
    successors: Vec<(usize, Term)>,
    distinct: Vec<(usize, Term)>,
    seen: HashSet<(usize, Term)>,
}

impl<'a> Worker<'a> {
    pub fn new(machine: &'a mut Machine, task: Task<'a>) -> Worker<'a> {
        let (branches, successors, distinct, seen) = Default::default();
        Worker { port: Port::new(&machine.store), machine, task, branches, successors, distinct, seen }
    }

    /// The start, as the one step of an expansion of no state.
    pub fn introduce(&mut self, start: Term) -> Result<Expansion, Halt> {
        let (mut expansion, mut writer) = (Expansion::default(), PoolWriter::new(self.task.pool));
        let key = self.machine.store.alpha_key(start);
        self.add_step((0, start), key, 0, &mut writer, &mut expansion)?;
        expansion.added = writer.added();
        Ok(expansion)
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
        let (Task { reduction, pool, .. }, machine) = (self.task, &mut *self.machine);
        // The search counts memory between batches, in a way that timing cannot change. This is for a runaway batch.
        let steps = batch.step_count.load(Relaxed) + expansion.steps.len();
        if (pool.bytes() + steps * size_of::<Step>()).saturating_sub(SPARE_BYTES) / 5 * 4 > machine.limits.max_memory {
            return Err(machine.limits.out_of_memory());
        }
        machine.limits.check_time()?;
        if machine.may_collect() && self.port.tidy(&mut machine.store) {
            self.branches.clear();
        }
        let term = self.port.import(&mut machine.store, pool, state);
        self.successors.clear();
        machine.append_successors(reduction, term, Some(&mut self.branches), &mut self.successors)?;
        let kind = match self.successors[..] {
            [] if machine.fits(machine.rules().reduction(reduction).to, term)? => StateKind::Value,
            [] => StateKind::Stuck,
            _ => StateKind::Reducible,
        };
        self.distinct.clear();
        self.seen.clear();
        for index in 0..self.successors.len() {
            let (rule, term) = self.successors[index];
            let key = self.machine.store.alpha_key(term);
            if self.is_first((rule, key)) {
                self.add_step((rule, term), key, batch.numbered, writer, expansion)?;
            }
        }
        expansion.states.push((kind, expansion.steps.len()));
        Ok(())
    }

    #[inline]
    fn is_first(&mut self, edge: (usize, Term)) -> bool {
        if self.successors.len() > FEW_SUCCESSORS {
            return self.seen.insert(edge);
        }
        let is_first = !self.distinct.contains(&edge);
        self.distinct.push(edge);
        is_first
    }

    #[inline]
    fn add_step(
        &mut self,
        (rule, term): (usize, Term),
        key: Term,
        numbered: u32,
        writer: &mut PoolWriter,
        expansion: &mut Expansion,
    ) -> Result<(), Halt> {
        let pooled_key = self.port.export(&self.machine.store, writer, key)?;
        let mut step = Step { rule: rule as u32, key: pooled_key, term: pooled_key };
        let has_more_to_do = key != term || !self.task.sought.is_empty();
        if has_more_to_do && self.task.pool.tag(step.key).is_none_or(|number| number >= numbered) {
            step.term = self.port.export(&self.machine.store, writer, term)?;
            for (index, &clause) in self.task.sought.iter().enumerate() {
                if fits(self.machine, self.task.reduction, clause, term)? {
                    expansion.sightings.push((expansion.steps.len(), index));
                }
            }
        }
        expansion.steps.push(step);
        Ok(())
    }
}

/// Whether a state fits a query, as the rules see it or as it is shown.
pub fn fits(machine: &mut Machine, reduction: ReductionId, query: ClauseId, state: Term) -> Result<bool, Halt> {
    if machine.fits(query, state)? {
        return Ok(true);
    }
    let rules = machine.rules().clone();
    let shown = machine.rewrite(&rules.reduction(reduction).show, state)?.unwrap_or(state);
    let only_form = machine.store.as_list(shown).filter(|forms| forms.len() == 1 && rules.model.program.forms);
    let only_form = only_form.map(|forms| forms[0]);
    Ok(shown != state && machine.fits(query, shown)?
        || only_form.map_or(Ok(false), |form| machine.fits(query, form))?)
}
