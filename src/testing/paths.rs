//! All the paths from one term, searched breadth first on one machine.

use hashbrown::HashMap;

use crate::engine::{Halt, Limit, Machine};
use crate::explore::{Analysis, Edge, Graph, StateId, StateKind, Verdict};
use crate::model::{GraphProperty, ReductionId};
use crate::term::Term;

/// A path whose terms keep growing costs the square of its length, so large terms use up a bound sooner.
const WORDS_FOR_A_TERM: usize = 400;
const LEAST_WORDS: usize = 1 << 20;

pub struct Paths {
    /// Its edges hold indices into the compiled reduction's rules.
    pub graph: Graph,
    /// By state.
    pub terms: Vec<Term>,
    reduction: ReductionId,
    /// By α-key.
    states: HashMap<Term, StateId>,
    steps: Vec<(usize, Term)>,
}

impl Paths {
    pub fn new(machine: &mut Machine, reduction: ReductionId, start: Term) -> Paths {
        let states = HashMap::from([(machine.store.alpha_key(start), StateId::START)]);
        Paths { graph: Graph::new(Vec::new()), terms: vec![start], reduction, states, steps: Vec::new() }
    }

    /// The paths through no more than `most` terms.
    pub fn bounded(machine: &mut Machine, reduction: ReductionId, start: Term, most: usize) -> Result<Paths, Halt> {
        let mut paths = Paths::new(machine, reduction, start);
        paths.extend(machine, most)?;
        Ok(paths)
    }

    pub fn extend(&mut self, machine: &mut Machine, most: usize) -> Result<(), Halt> {
        let (start, most_words) = (machine.store.mark(), most.saturating_mul(WORDS_FOR_A_TERM).max(LEAST_WORDS));
        while !self.graph.is_complete()
            && self.terms.len() <= most
            && machine.store.mark().words_since(start) <= most_words
        {
            self.advance(machine)?;
        }
        Ok(())
    }

    pub fn term(&self, state: StateId) -> Term {
        self.terms[state.index()]
    }

    /// Finds the successors of the first state that lacks them.
    pub fn advance(&mut self, machine: &mut Machine) -> Result<(), Halt> {
        let state = StateId(self.graph.explored_count() as u32);
        let term = self.term(state);
        self.steps.clear();
        machine.append_successors(self.reduction, term, None, &mut self.steps)?;
        for &(rule, next) in &self.steps {
            let known = self.terms.len();
            let target = *self.states.entry(machine.store.alpha_key(next)).or_insert_with(|| {
                self.terms.push(next);
                self.graph.add_state()
            });
            let edge = Edge { rule: rule as u32, target };
            if target.index() == known || !self.graph.edges(state).contains(&edge) {
                self.graph.add_edge(edge);
            }
        }
        let kind = if self.steps.is_empty() { ending(machine, self.reduction, term)? } else { StateKind::Reducible };
        self.graph.finish_state(kind);
        Ok(())
    }

    /// The states one step from the start.
    pub fn first_successors(&self) -> Vec<StateId> {
        let mut states: Vec<StateId> = self.graph.edges(StateId::START).iter().map(|edge| edge.target).collect();
        states.sort_unstable();
        states.dedup();
        states
    }

    /// A path from the start whose last state is one that it has passed before.
    pub fn looping_path(&self) -> Option<Vec<Edge>> {
        if self.graph.all_edges().all(|(state, edge)| edge.target > state) {
            return None;
        }
        match Analysis::of(&self.graph).verdict(GraphProperty::Terminating) {
            Verdict::Fails(cycle) => Some([&self.graph.path_to(cycle.state)[..], cycle.paths.first()?].concat()),
            _ => None,
        }
    }

    pub fn endings(&self, wanted: StateKind) -> impl Iterator<Item = StateId> {
        self.graph.normal_forms().iter().filter(move |&&(_, kind)| kind == wanted).map(|&(state, _)| state)
    }
}

/// Whether a normal form is a value or stuck.
pub fn ending(machine: &mut Machine, reduction: ReductionId, term: Term) -> Result<StateKind, Halt> {
    let answers = machine.rules().reduction(reduction).to;
    Ok(if machine.fits(answers, term)? { StateKind::Value } else { StateKind::Stuck })
}

pub fn too_many_states(most: usize) -> Halt {
    Halt::at_limit(Limit::States, format!("the paths pass through more than {most} terms"))
}
