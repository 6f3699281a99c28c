//! A value for each of some terms, found without hashing.

use hashbrown::HashMap;

use super::node::{HEADER, Term};

const GROWTH: usize = 1 << 10;

/// It takes room for every node of a store up to the last that has a note. The terms must not move.
#[derive(Debug)]
pub struct Notes<T> {
    /// By a quarter of a node's offset, since no node is shorter than its header.
    of_nodes: Vec<T>,
    of_integers: HashMap<Term, T>,
    blank: T,
}

impl<T: Copy + Eq> Notes<T> {
    /// `blank` is never a note.
    pub fn new(blank: T) -> Notes<T> {
        Notes { of_nodes: Vec::new(), of_integers: HashMap::new(), blank }
    }

    #[inline(always)]
    pub fn get(&self, term: Term) -> Option<T> {
        match term.is_small() {
            true => self.of_integers.get(&term).copied(),
            false => self.of_nodes.get(term.offset() / HEADER).copied().filter(|&note| note != self.blank),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, term: Term, note: T) {
        if term.is_small() {
            self.of_integers.insert(term, note);
            return;
        }
        let at = term.offset() / HEADER;
        if at >= self.of_nodes.len() {
            self.of_nodes.resize(at + GROWTH, self.blank);
        }
        self.of_nodes[at] = note;
    }

    pub fn clear(&mut self) {
        self.of_nodes.clear();
        self.of_integers.clear();
    }
}
