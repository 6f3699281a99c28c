//! What a graph says about its program. A counterexample in a partial graph is one in the whole graph too, but only a
//! complete graph can show that there is none.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::graph::{Edge, Graph, StateId, StateKind};
use crate::model::GraphProperty;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails(Counterexample),
    Unknown,
}

impl Verdict {
    pub fn as_bool(&self) -> Option<bool> {
        (*self != Verdict::Unknown).then_some(*self == Verdict::Holds)
    }
}

/// A state, and the paths from it that show what is wrong there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub state: StateId,
    /// A step to each successor of a branching state; two futures that never meet; a cycle; or, if it is stuck, none.
    pub paths: Vec<Vec<Edge>>,
}

impl Counterexample {
    /// Where one of its paths leads.
    pub fn end_of(&self, path: &[Edge]) -> StateId {
        path.last().map_or(self.state, |edge| edge.target)
    }
}

#[derive(Clone, Debug)]
pub struct Analysis {
    deterministic: Verdict,
    confluent: Verdict,
    terminating: Verdict,
    no_stuck: Verdict,
}

impl Analysis {
    pub fn of(graph: &Graph) -> Analysis {
        let verdict = |counterexample: Option<Counterexample>| match counterexample {
            Some(counterexample) => Verdict::Fails(counterexample),
            None if graph.is_complete() => Verdict::Holds,
            None => Verdict::Unknown,
        };
        let Components { first_on_cycle, traps } = Components::of(graph);
        let stuck = graph.normal_forms().iter().find(|&&(_, kind)| kind == StateKind::Stuck);
        Analysis {
            deterministic: verdict(graph.states().find_map(|state| branching(graph, state))),
            confluent: verdict(traps.first_chunk().map(|&futures| parting(graph, futures))),
            terminating: verdict(first_on_cycle.and_then(|state| shortest_cycle(graph, state))),
            no_stuck: verdict(stuck.map(|&(state, _)| Counterexample { state, paths: Vec::new() })),
        }
    }

    pub fn verdict(&self, property: GraphProperty) -> &Verdict {
        match property {
            GraphProperty::Deterministic => &self.deterministic,
            GraphProperty::Confluent => &self.confluent,
            GraphProperty::Terminating => &self.terminating,
            GraphProperty::NoStuck => &self.no_stuck,
        }
    }
}

fn branching(graph: &Graph, state: StateId) -> Option<Counterexample> {
    let edges = graph.edges(state);
    let branches = edges.iter().any(|edge| edge.target != edges[0].target);
    branches.then(|| Counterexample { state, paths: edges.iter().map(|&edge| vec![edge]).collect() })
}

/// The last state that the shortest paths to two futures share, with the rest of each.
fn parting(graph: &Graph, futures: [StateId; 2]) -> Counterexample {
    let [mut earlier, mut later] = futures;
    while earlier != later {
        (earlier, later) = (earlier.min(later), graph.parent(earlier.max(later)));
    }
    let paths = futures.map(|future| graph.path_by(earlier, future, |state| graph.parent(state)));
    Counterexample { state: earlier, paths: paths.into() }
}

fn shortest_cycle(graph: &Graph, first: StateId) -> Option<Counterexample> {
    let mut before = HashMap::new();
    let mut queue = VecDeque::from([first]);
    while let Some(state) = queue.pop_front() {
        if let Some(closing) = graph.edge_between(state, first) {
            let mut cycle = graph.path_by(first, state, |state| before[&state]);
            cycle.push(closing);
            return Some(Counterexample { state: first, paths: vec![cycle] });
        }
        for edge in graph.edges(state) {
            before.entry(edge.target).or_insert_with(|| {
                queue.push_back(edge.target);
                state
            });
        }
    }
    None
}

/// What matters about the strongly connected components.
#[derive(Default)]
struct Components {
    first_on_cycle: Option<StateId>,
    /// The first state of each fully explored component that no edge leaves, in order. Every state of a finite graph
    /// leads to one, so the graph is confluent exactly if there is no second.
    traps: Vec<StateId>,
}

const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;

impl Components {
    fn of(graph: &Graph) -> Components {
        if graph.states().all(|state| graph.edges(state).iter().all(|edge| edge.target > state)) {
            let traps = graph.normal_forms().iter().map(|&(state, _)| state).collect();
            return Components { first_on_cycle: None, traps };
        }
        let mut components = Components::default();
        // Tarjan's algorithm. A state's number is its position in `open`, from 1, lowered to the least that it reaches.
        let mut numbers = vec![UNSEEN; graph.state_count()];
        numbers[StateId::START.index()] = 1;
        let mut open = vec![StateId::START];
        let mut calls = vec![(StateId::START, 1, graph.edges(StateId::START))];
        while let Some((state, position, edges)) = calls.last_mut() {
            match edges.first().map(|edge| edge.target) {
                Some(target) if numbers[target.index()] == UNSEEN => {
                    open.push(target);
                    numbers[target.index()] = open.len() as u32;
                    calls.push((target, open.len(), graph.edges(target)));
                }
                Some(target) => {
                    numbers[state.index()] = numbers[state.index()].min(numbers[target.index()]);
                    *edges = &edges[1..];
                }
                None => {
                    if numbers[state.index()] as usize == *position {
                        components.add(graph, &open[*position - 1..], &numbers);
                        open.drain(*position - 1..).for_each(|member| numbers[member.index()] = DONE);
                    }
                    calls.pop();
                }
            }
        }
        components.traps.sort_unstable();
        components
    }

    /// All the states that the members lead to are members too, or else `DONE`.
    fn add(&mut self, graph: &Graph, members: &[StateId], numbers: &[u32]) {
        let first = members.iter().copied().min().expect("a component has a state");
        let leaves = || members.iter().flat_map(|&state| graph.edges(state)).map(|e| numbers[e.target.index()] == DONE);
        if leaves().any(|leaves| !leaves) {
            self.first_on_cycle = Some(self.first_on_cycle.map_or(first, |other| other.min(first)));
        }
        if members.iter().all(|state| state.index() < graph.explored_count()) && !leaves().any(|leaves| leaves) {
            self.traps.push(first);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::proptest;

    use super::{Analysis, Edge, Graph, GraphProperty, StateId, StateKind, Verdict};

    /// Explores no more than `most` states of the relation in which node `n` steps to each of `steps[n]`.
    fn explore(steps: &[Vec<usize>], most: usize) -> Graph {
        let (mut graph, mut nodes) = (Graph::new(vec!["step".into()]), vec![0]);
        while graph.explored_count() < nodes.len().min(most) {
            let node = nodes[graph.explored_count()];
            for &next in steps[node].iter().collect::<BTreeSet<_>>() {
                let target = nodes.iter().position(|&seen| seen == next).map_or_else(
                    || {
                        nodes.push(next);
                        graph.add_state()
                    },
                    |index| StateId(index as u32),
                );
                graph.add_edge(Edge { rule: 0, target });
            }
            let ending = if node % 2 == 0 { StateKind::Value } else { StateKind::Stuck };
            graph.finish_state(if steps[node].is_empty() { ending } else { StateKind::Reducible });
        }
        graph
    }

    fn futures(graph: &Graph, state: StateId) -> BTreeSet<StateId> {
        let next = |seen: BTreeSet<StateId>, _| {
            seen.iter().flat_map(|&state| graph.edges(state)).map(|edge| edge.target).chain([state]).collect()
        };
        graph.states().fold(BTreeSet::new(), next)
    }

    fn by_definition(graph: &Graph, property: GraphProperty) -> bool {
        graph.states().all(|state| match property {
            GraphProperty::Deterministic => graph.edges(state).len() <= 1,
            GraphProperty::Confluent => graph.states().all(|b| !futures(graph, state).is_disjoint(&futures(graph, b))),
            GraphProperty::Terminating => graph.edges(state).iter().all(|e| !futures(graph, e.target).contains(&state)),
            GraphProperty::NoStuck => graph.kind(state) != StateKind::Stuck,
        })
    }

    fn follow(graph: &Graph, from: StateId, path: &[Edge]) -> StateId {
        path.iter().fold(from, |state, edge| {
            assert!(graph.edges(state).contains(edge));
            edge.target
        })
    }

    proptest! {
        #[test]
        fn verdicts_follow_the_definitions(steps in vec(vec(0..8usize, 0..3), 8), most in 0..10usize) {
            let (whole, part) = (explore(&steps, usize::MAX), explore(&steps, most));
            for property in GraphProperty::ALL {
                let verdict = Analysis::of(&part).verdict(property).clone();
                assert!(verdict.as_bool().map_or(!part.is_complete(), |claim| claim == by_definition(&whole, property)));
                assert!(verdict != Verdict::Holds || part.is_complete());
                let Verdict::Fails(found) = verdict else { continue };
                assert_eq!(follow(&whole, StateId::START, &part.path_to(found.state)), found.state);
                let ends: Vec<StateId> = found.paths.iter().map(|path| follow(&whole, found.state, path)).collect();
                assert!(match property {
                    GraphProperty::Deterministic => ends[0] != ends[1],
                    GraphProperty::Confluent => futures(&whole, ends[0]).is_disjoint(&futures(&whole, ends[1])),
                    GraphProperty::Terminating => ends == [found.state] && !found.paths[0].is_empty(),
                    GraphProperty::NoStuck => whole.kind(found.state) == StateKind::Stuck,
                });
            }
        }
    }
}
