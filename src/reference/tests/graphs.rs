//! The explored graph against the reference, and `run` against that graph.
//!
//! The graph is the reference's if it starts at the same term, no two of its states are α-equal, each has just the
//! reference's steps, and each is the target of a step.

use std::collections::HashSet;

use super::stepping::Comparison;
use crate::engine::{Branches, Limits, Stepper};
use crate::explore::{Edge, Exploration, Search, StateId, StateKind};
use crate::generate::size;
use crate::reference::Step;
use crate::reference::tree::Tree;
use crate::term::Term;

const MOST_STATES: usize = 12;
/// Some rules square a term's size at each step.
const FARTHEST: u64 = 3;
const LARGEST: usize = 1000;

impl Comparison<'_> {
    pub fn compare_graph(&mut self, start: Term) -> Result<(), String> {
        let search = Search { max_states: MOST_STATES, ..Search::new(self.reduction) };
        let start = self.machine.settle(self.reduction, start).map_err(|halt| format!("{halt:?}"))?;
        let first = Tree::read(&self.machine.store, start);
        // A term that is too much for the reference may grow too fast to explore.
        if self.expected(&first).is_none() {
            return Ok(());
        }
        let limits = Limits { max_steps: FARTHEST, max_calls: 5000, ..Limits::default() };
        let usual = std::mem::replace(&mut self.machine.limits, limits);
        self.compare_recalled_steps(start).map_err(|fault| format!("in the graph of {first}, {fault}"))?;
        let mut found = search.run(&mut self.machine, start).map_err(|halt| format!("{first}: {halt:?}"))?;
        self.machine.limits = usual;
        let mut trees = Vec::new();
        for state in found.graph.states() {
            let term = found.term(&mut self.machine, state);
            if size(&self.machine.store, term) > LARGEST {
                return Ok(());
            }
            trees.push(Tree::read(&self.machine.store, term));
        }
        let checked = match trees[0] == first {
            true => self.compare_states(&found, &trees).and_then(|()| self.follow_run(&mut found, &first)),
            false => Err(format!("the first state is {}", trees[0])),
        };
        checked.map_err(|fault| format!("in the graph of {first}, {fault}"))
    }

    /// Goes further than the reference can, to where branches recur.
    fn compare_recalled_steps(&mut self, start: Term) -> Result<(), String> {
        let (machine, mut branches, mut terms) = (&mut self.machine, Branches::default(), vec![start]);
        for next in 0..4 * MOST_STATES {
            let Some(&term) = terms.get(next).filter(|&&term| size(&machine.store, term) <= LARGEST / 10) else {
                break;
            };
            let (mut found, mut recalled) = (Vec::new(), Vec::new());
            if machine.append_successors(self.reduction, term, None, &mut found).is_err()
                || machine.append_successors(self.reduction, term, Some(&mut branches), &mut recalled).is_err()
            {
                break;
            }
            if found != recalled {
                return Err(format!(
                    "{} has other steps when its branches are recalled",
                    Tree::read(&machine.store, term)
                ));
            }
            terms.extend(found.into_iter().map(|(_, term)| term));
        }
        Ok(())
    }

    fn compare_states(&mut self, Exploration { graph, .. }: &Exploration, trees: &[Tree]) -> Result<(), String> {
        let answers = &self.subject.model().reductions[self.reduction.index()].to;
        let mut nameless = Vec::new();
        for (state, tree) in graph.states().zip(trees).take(graph.explored_count()) {
            let Some(expected) = self.expected(tree) else { continue };
            let edges = graph.edges(state);
            let step = |&edge: &Edge| {
                self.reference.refuel();
                Step {
                    rule: graph.rule_name(edge).to_owned(),
                    result: self.canonical(tree, &trees[edge.target.index()]),
                }
            };
            Self::same_steps(tree, &expected, &edges.iter().map(step).collect::<Vec<_>>())?;
            self.reference.refuel();
            let kind = match expected.is_empty() {
                true if self.reference.fits(answers, tree) => StateKind::Value,
                true => StateKind::Stuck,
                false => StateKind::Reducible,
            };
            let key = self.reference.nameless(tree);
            let faults = [
                (graph.kind(state) != kind, "is of the wrong kind"),
                (edges.iter().collect::<HashSet<_>>().len() < edges.len(), "has an edge twice"),
                (nameless.contains(&key), "is two states"),
                (
                    state != StateId::START && graph.all_edges().all(|(_, edge)| edge.target != state),
                    "is never reached",
                ),
            ];
            if let Some((_, fault)) = faults.into_iter().find(|&(is_so, _)| is_so) {
                return Err(format!("{tree} {fault}"));
            }
            nameless.push(key);
        }
        Ok(())
    }

    fn follow_run(&mut self, found: &mut Exploration, first: &Tree) -> Result<(), String> {
        let (failed, machine) = (|halt| format!("{halt:?}"), &mut self.machine);
        let start = first.write(&mut machine.store);
        let (mut stepper, mut state) = (Stepper::new(machine, self.reduction, start), StateId::START);
        while stepper.steps < MOST_STATES as u64 && state.index() < found.graph.explored_count() {
            let Some(rule) = stepper.next_rule(machine).map_err(failed)? else {
                return found.graph.edges(state).is_empty().then_some(()).ok_or_else(|| "`run` stops early".to_owned());
            };
            stepper.step(machine).map_err(failed)?;
            let term = stepper.term(machine);
            let is_taken = |&target: &StateId| found.graph.edges(state).contains(&Edge { rule: rule as u32, target });
            let key = machine.store.alpha_key(term);
            let targets: Vec<StateId> = found.graph.states().filter(is_taken).collect();
            let is_term = |&target: &StateId| {
                let term = found.term(machine, target);
                machine.store.alpha_key(term) == key
            };
            let Some(next) = targets.into_iter().find(is_term) else {
                return Err(format!("no edge leads to {}, where `run` goes", Tree::read(&machine.store, term)));
            };
            state = next;
        }
        Ok(())
    }
}
