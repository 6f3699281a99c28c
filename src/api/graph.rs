//! What following every path has shown.

use super::{Outcome, Term};
use crate::engine::Halt;
use crate::explore::{Analysis, Search, StateKind};
use crate::model::GraphProperty;

/// A summary of a term's reduction graph, whose states are the same up to α.
///
/// Each property is `None` where a limit left too little of the graph to tell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exploration {
    /// How many states were met.
    pub states: usize,
    /// How many steps join them.
    pub edges: usize,
    /// Whether every state was explored. If not, there may be more of everything.
    pub complete: bool,
    /// The limit that left the graph incomplete.
    pub message: Option<String>,
    /// Nearest first.
    pub normal_forms: Vec<NormalForm>,
    /// Whether no state has two successors.
    pub deterministic: Option<bool>,
    /// Whether any two futures of a state can meet again.
    pub confluent: Option<bool>,
    /// Whether every path ends.
    pub terminating: Option<bool>,
}

/// A state that has no step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NormalForm {
    /// The state.
    pub term: Term,
    /// A value, or stuck.
    pub outcome: Outcome,
}

impl Exploration {
    pub(super) fn of(start: &Term) -> Result<Exploration, Halt> {
        let (mut machine, max_states) = (start.machine(), start.rules().limits.max_states);
        let search = Search { max_states, is_parallel: &|| true, ..Search::new(start.calculus().reduction) };
        let mut found = search.run(&mut machine, start.id)?;
        if let Some(mistake) = found.halt.take_if(|halt| halt.limit.is_none()) {
            return Err(mistake);
        }
        let ends = found.graph.normal_forms().to_vec();
        let ids = ends.iter().map(|&(state, _)| found.term(&mut machine, state)).collect();
        let outcomes = ends.iter().map(|end| if end.1 == StateKind::Stuck { Outcome::Stuck } else { Outcome::Value });
        let normal_forms = start.relatives(machine, ids).into_iter().zip(outcomes);
        let analysis = Analysis::of(&found.graph);
        Ok(Exploration {
            states: found.graph.state_count(),
            edges: found.graph.edge_count(),
            complete: found.graph.is_complete(),
            message: found.halt.map(|halt| halt.diagnostic.message),
            normal_forms: normal_forms.map(|(term, outcome)| NormalForm { term, outcome }).collect(),
            deterministic: analysis.verdict(GraphProperty::Deterministic).as_bool(),
            confluent: analysis.verdict(GraphProperty::Confluent).as_bool(),
            terminating: analysis.verdict(GraphProperty::Terminating).as_bool(),
        })
    }
}
