//! Collection of unreachable terms.
//!
//! A node refers only to older ones, so the nodes made since any [`Mark`] can be collected alone. Whoever took the mark
//! names the terms that it still needs; what its callers hold is older, and neither moves nor has to be named.

use super::node::{ALL_FLAGS, HEADER, Kind, LOOSE, Term, hash_node, payload_words};
use super::store::{Heap, Store};
use super::table::Table;

/// New nodes and their index should fit in the processor's second-level cache.
pub(super) const NURSERY_WORDS: usize = 96 << 10;

/// A moment in a store's life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mark(usize);

impl Mark {
    pub fn words_since(self, earlier: Mark) -> usize {
        self.0 - earlier.0
    }

    pub fn later_by(self, words: usize) -> Mark {
        Mark(self.0 + words)
    }
}

/// The survivors of a collection, laid out as they will be from `start` on.
pub(super) struct Survivors {
    start: usize,
    words: Vec<Term>,
    pending: Vec<(Term, usize)>,
}

impl Store {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.end())
    }

    /// Makes every chance to collect be taken, to show up a term that is held across one.
    #[cfg(test)]
    pub fn collect_always(&mut self) {
        self.nursery = 0;
    }

    /// How many collections there have been: while this stays the same, no term moves.
    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// Whether, after `collect_always`, this turn is one for a full collection.
    pub fn is_stressed(&self, turn: u64) -> bool {
        self.nursery == 0 && turn % 3 == 2
    }

    pub fn reserve_nursery(&mut self) {
        self.own.words.reserve(self.nursery);
    }

    /// Whether a nursery's worth of nodes has been made since `mark`.
    #[inline]
    pub fn is_crowded_since(&self, mark: Mark) -> bool {
        self.end() - mark.0 >= self.nursery
    }

    /// Whether enough of the nodes since `mark` are new to pay for visiting those that have survived before.
    #[inline]
    pub fn is_worth_collecting(&self, mark: Mark) -> bool {
        let new = self.end() - self.young_start.max(mark.0);
        self.nursery == 0 || new >= (self.nursery / 2).max(self.young_start.saturating_sub(mark.0))
    }

    /// Frees the nodes made since `mark` that `roots` do not reach, and updates `roots` to where the others now are.
    pub fn collect(&mut self, mark: Mark, roots: &mut [&mut [Term]]) {
        self.collections += 1;
        let start = mark.0;
        let is_minor = start >= self.young_start;
        if is_minor {
            self.index(self.young_start, start);
        } else {
            self.change_index(start, self.young_start, |table, hash, node, _| table.remove(hash, node));
        }
        self.young.clear();
        self.recent_substitutions = Default::default();

        let mut survivors = Survivors { start, words: Vec::new(), pending: Vec::new() };
        for root in roots.iter_mut().flat_map(|roots| roots.iter_mut()) {
            *root = self.keep(*root, &mut survivors);
        }
        self.keep_alpha_keys(is_minor, &mut survivors);

        self.own.words.truncate(start);
        self.own.parents.truncate(start / HEADER);
        self.own.words.extend_from_slice(&survivors.words);
        self.young_start = self.end();
        self.index(start, self.young_start);
    }

    /// Enters the nodes between two offsets in the old index.
    fn index(&mut self, start: usize, end: usize) {
        let mut parents = std::mem::take(&mut self.own.parents);
        parents.resize(parents.len().max(end / HEADER), 0);
        self.change_index(start, end, |table, hash, node, children| {
            table.insert(hash, node);
            if let Some((index, bit)) = Term::youngest(children).map(|youngest| Heap::parent_bit(hash, youngest)) {
                parents[index] |= bit;
            }
        });
        self.own.parents = parents;
    }

    /// Gives `change` each hash-consed node between two offsets, with its hash and its children.
    fn change_index(&mut self, start: usize, end: usize, mut change: impl FnMut(&mut Table, u32, Term, &[Term])) {
        let mut table = std::mem::take(&mut self.own.table);
        for node in self.nodes(start.max(Term::EMPTY_LIST.offset()), end) {
            let (first, payload) = (self.words(node)[0], self.payload(node));
            if first.0 & LOOSE == 0 {
                let children = if Kind::of(first).has_children() { payload } else { &[] };
                change(&mut table, hash_node(first.0 & !ALL_FLAGS, payload), node, children);
            }
        }
        self.own.table = table;
    }

    /// Where the term will be, if it is already known to survive.
    pub(super) fn kept(&self, term: Term, survivors: &Survivors) -> Option<Term> {
        if !term.is_from(survivors.start) {
            return Some(term);
        }
        let words = self.words(term);
        (Kind::of(words[0]) == Kind::Moved).then_some(words[1])
    }

    /// Copies a term to the survivors, children first.
    #[inline]
    pub(super) fn keep(&mut self, root: Term, survivors: &mut Survivors) -> Term {
        loop {
            if let Some(kept) = self.kept(root, survivors) {
                return kept;
            }
            survivors.pending.push((root, 0));
            while let Some((node, next)) = survivors.pending.pop() {
                self.keep_from_child(node, next, survivors);
            }
        }
    }

    fn keep_from_child(&mut self, node: Term, next: usize, survivors: &mut Survivors) {
        let at = node.offset();
        let first = self.own.words[at];
        let length = payload_words(first);
        if Kind::of(first).has_children() {
            for index in next..length {
                let child = self.own.words[at + HEADER + index];
                match self.kept(child, survivors) {
                    Some(kept) => self.own.words[at + HEADER + index] = kept,
                    None => return survivors.pending.extend([(node, index), (child, 0)]),
                }
            }
        }
        let moved = Term::at(survivors.start + survivors.words.len());
        survivors.words.extend_from_slice(&self.own.words[at..at + HEADER + length]);
        self.own.words[at..at + 2].copy_from_slice(&[Term(Kind::Moved.tagged(0)), moved]);
    }
}
