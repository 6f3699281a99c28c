//! Reads a list's items left to right, to find the state in which each could be the hole.
//!
//! What lies to the right is judged once, at the start, and what lies to the left as it is passed. So the item at hand
//! may change, and a list of n arguments costs n, not n².

use smallvec::{SmallVec, smallvec};

use super::planner::{Descent, Planner, State};
use crate::compile::contexts::NodeId;
use crate::term::{SortItem, Store, Term};

/// How many items of a pattern may have been used so far, in ascending order.
type Positions = SmallVec<[usize; 4]>;

/// Some sort items, read in either direction.
#[derive(Clone, Copy)]
struct Side<'a> {
    items: &'a [SortItem],
    is_reversed: bool,
}

impl Side<'_> {
    fn item(self, position: usize) -> Option<SortItem> {
        let index = if self.is_reversed { self.items.len().checked_sub(position + 1)? } else { position };
        self.items.get(index).copied()
    }

    /// Adds `position`, and those that skipping repetitions leads to.
    fn reach(self, mut position: usize, positions: &mut Positions) {
        while positions.last().is_none_or(|&last| last < position) {
            positions.push(position);
            position += usize::from(self.item(position).is_some_and(|item| item.repeats));
        }
    }

    fn start(self) -> Positions {
        let mut positions = smallvec![];
        self.reach(0, &mut positions);
        positions
    }

    fn read(self, store: &Store, positions: &Positions, term: Term) -> Positions {
        let mut next = smallvec![];
        for &position in positions {
            if let Some(item) = self.item(position).filter(|item| store.is(term, item.sort)) {
                self.reach(position + usize::from(!item.repeats), &mut next);
            }
        }
        next
    }

    fn is_done(self, positions: &Positions) -> bool {
        positions.last() == Some(&self.items.len())
    }
}

/// One edge of an automaton.
struct Lane {
    letter: usize,
    target: NodeId,
    before: Positions,
    /// Whether the last n items fit the letter's right side.
    fits_after: Vec<bool>,
}

#[derive(Default)]
pub(super) struct Scan {
    lanes: Vec<Lane>,
    /// How many items have been passed, and the next to be offered.
    passed: usize,
    next: usize,
    /// An item has changed since the start, so what was passed over needs another look.
    pub is_outdated: bool,
}

impl Scan {
    pub fn new(planner: &Planner, store: &Store, state: State, items: &[Term]) -> Scan {
        let automata = &planner.rules.automata;
        let edges = planner.nodes(state).iter().flat_map(|node| &automata.nodes[node.index()].edges);
        let lane = |&(letter, target): &(usize, NodeId)| {
            let before = Side { items: &automata.letters[letter].before, is_reversed: false };
            if before
                .item(0)
                .zip(items.first())
                .is_some_and(|(item, &first)| !item.repeats && !store.is(first, item.sort))
            {
                return None;
            }
            let after = Side { items: &automata.letters[letter].after, is_reversed: true };
            let (mut positions, mut fits_after) = (after.start(), Vec::new());
            for &item in items.iter().rev() {
                if positions.is_empty() {
                    break;
                }
                fits_after.push(after.is_done(&positions));
                positions = after.read(store, &positions, item);
            }
            Some(Lane { letter, target, before: before.start(), fits_after })
        };
        Scan { lanes: edges.filter_map(lane).collect(), ..Scan::default() }
    }

    /// The state of the item at `index`, which is not among those already passed.
    pub fn state_at(&mut self, planner: &mut Planner, store: &Store, items: &[Term], index: usize) -> State {
        let letters = &planner.rules.automata.letters;
        let side = |lane: &Lane| Side { items: &letters[lane.letter].before, is_reversed: false };
        for &item in &items[self.passed..index] {
            self.lanes.iter_mut().for_each(|lane| lane.before = side(lane).read(store, &lane.before, item));
            self.lanes.retain(|lane| !lane.before.is_empty());
        }
        self.passed = index;
        let fits = |lane: &&Lane| {
            side(lane).is_done(&lane.before) && lane.fits_after.get(items.len() - 1 - index) == Some(&true)
        };
        let nodes = self.lanes.iter().filter(fits).map(|lane| lane.target).collect();
        planner.state(nodes)
    }

    pub fn next_descent(&mut self, planner: &mut Planner, store: &Store, items: &[Term]) -> Option<Descent> {
        while self.next < items.len() && !self.lanes.is_empty() {
            let index = self.next;
            self.next += 1;
            let state = self.state_at(planner, store, items, index);
            let plan = planner.plan(store, state, store.class(items[index]));
            if !plan.is_empty() {
                return Some(Descent { index: index as u32, state, plan });
            }
        }
        None
    }
}
