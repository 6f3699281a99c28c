//! The breadth-first search. It starts in the machine's own store, and moves to a pool if the graph outgrows that.

use super::graph::{Graph, StateId};
use super::local::LocalStates;
use super::numbering::Numbering;
use super::shared::SharedSearch;
use super::steps::{StepFinder, sightings};
use super::worker::{Task, Worker};
use crate::compile::ClauseId;
use crate::engine::{Halt, Machine};
use crate::model::ReductionId;
use crate::term::{Pool, PoolWriter, Pooled, Port, Term};

pub const DEFAULT_MAX_STATES: usize = 2_000_000;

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
    states: States,
    port: Port,
}

enum States {
    Local(LocalStates),
    /// The tag of a state's α-key is its number.
    Pooled(Pool, Vec<Pooled>),
}

impl Exploration {
    /// The first of a state's α-equal terms that was met. `machine` is the one that searched.
    pub fn term(&mut self, machine: &mut Machine, state: StateId) -> Term {
        match &self.states {
            States::Local(states) => states.terms[state.index()],
            States::Pooled(pool, terms) => self.port.import(&mut machine.store, pool, terms[state.index()]),
        }
    }

    /// May free every term made since the search ended.
    pub fn tidy(&mut self, machine: &mut Machine) {
        self.port.tidy(&mut machine.store);
    }

    /// The state that a term is, if the search met it.
    pub fn state_of(&mut self, machine: &mut Machine, term: Term) -> Option<StateId> {
        let key = machine.store.alpha_key(term);
        match &self.states {
            States::Local(states) => states.numbers.get(key),
            States::Pooled(pool, _) => {
                pool.tag(self.port.export(&machine.store, &mut PoolWriter::new(pool), key).ok()?).map(StateId)
            }
        }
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
        let sighted = sightings(machine, self.reduction, self.sought, start)?;
        let graph = Graph::new(machine.rules().reduction(self.reduction).rule_names());
        let mut numbering = Numbering::new(self, machine.limits.clone(), graph);
        let (port, mut finder) = (Port::new(&machine.store), StepFinder::default());
        let mut local = LocalStates::new(machine, start);
        let mut ending = numbering.note(sighted.into_iter(), StateId::START);
        if ending.is_continue() {
            ending = local.explore(&mut numbering, machine, &mut finder);
        }
        let states = if ending.is_break() {
            States::Local(local)
        } else {
            let pool = Pool::default();
            let task = Task { reduction: self.reduction, sought: self.sought, pool: &pool };
            let mut worker = Worker::with(machine, task, port, finder);
            let (terms, size) = worker.introduce(&local.terms)?;
            let mut shared = SharedSearch::new(&mut numbering, task, terms, size);
            ending = shared.explore(&mut worker);
            let terms = shared.terms;
            States::Pooled(pool, terms)
        };
        let (Numbering { graph, witnesses, .. }, halt) = (numbering, ending.break_value().flatten());
        Ok(Exploration { graph, witnesses, halt, states, port: Port::new(&machine.store) })
    }
}
