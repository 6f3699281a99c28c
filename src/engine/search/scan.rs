//! Reads a list's items left to right, to find the state in which each could be the hole.
//!
//! What lies to the right is judged once, at the start, and what lies to the left as it is passed. So the item at hand
//! may change, and a list of n arguments costs n, not n².

use smallvec::{SmallVec, smallvec};

use super::planner::{Descent, Planner, State};
use crate::compile::contexts::NodeId;
use crate::term::{SortItem, Store, Term};

/// Bit n says that n items of a pattern may have been used so far.
type Positions = SmallVec<[u64; 1]>;

/// Some sort items, read in either direction.
#[derive(Clone, Copy)]
struct Side<'a> {
    items: &'a [SortItem],
    is_reversed: bool,
}

impl Side<'_> {
    #[inline]
    fn item(self, position: usize) -> Option<SortItem> {
        let index = if self.is_reversed { self.items.len().checked_sub(position + 1)? } else { position };
        self.items.get(index).copied()
    }

    /// Adds `position`, and those that skipping repetitions leads to.
    #[inline]
    fn reach(self, mut position: usize, positions: &mut [u64]) {
        loop {
            positions[position / 64] |= 1 << (position % 64);
            if !self.item(position).is_some_and(|item| item.repeats) {
                return;
            }
            position += 1;
        }
    }

    #[inline]
    fn start(self) -> Positions {
        let mut positions = if self.items.len() < 64 { [0].into() } else { smallvec![0; self.items.len() / 64 + 1] };
        self.reach(0, &mut positions);
        positions
    }

    /// Says whether any position is left.
    #[inline]
    fn read(self, store: &Store, positions: &mut [u64], term: Term) -> bool {
        let mut is_alive = false;
        // Positions only rise, so going downwards reads none that this term has set.
        for word in (0..positions.len()).rev() {
            let mut bits = std::mem::take(&mut positions[word]);
            while let Some(bit) = bits.checked_ilog2() {
                bits ^= 1 << bit;
                let position = 64 * word + bit as usize;
                if let Some(item) = self.item(position).filter(|item| store.is(term, item.sort)) {
                    self.reach(position + usize::from(!item.repeats), positions);
                    is_alive = true;
                }
            }
        }
        is_alive
    }

    #[inline]
    fn is_done(self, positions: &[u64]) -> bool {
        positions[self.items.len() / 64] >> (self.items.len() % 64) & 1 == 1
    }
}

/// One edge of an automaton.
struct Lane {
    letter: usize,
    target: NodeId,
    before: Positions,
    /// Whether the last n items fit the letter's right side.
    fits_after: SmallVec<[bool; 16]>,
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
            let (mut positions, mut fits_after) = (after.start(), SmallVec::new());
            for &item in items.iter().rev() {
                fits_after.push(after.is_done(&positions));
                if !after.read(store, &mut positions, item) {
                    break;
                }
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
            self.lanes.retain_mut(|lane| side(lane).read(store, &mut lane.before, item));
        }
        self.passed = index;
        let fits = |lane: &&Lane| {
            side(lane).is_done(&lane.before) && lane.fits_after.get(items.len() - 1 - index) == Some(&true)
        };
        let mut nodes = SmallVec::new();
        self.lanes.iter().filter(fits).for_each(|lane| nodes.push(lane.target));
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
