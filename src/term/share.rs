//! Sharing a store between threads, without locks.
//!
//! The owner freezes its nodes. Each thread then reads them through a store of its own, in which it also makes new
//! ones. When all have finished, the owner thaws and adopts the new terms that it wants, in an order of its choosing.

use std::sync::Arc;

use smallvec::SmallVec;

use super::node::{HEADER, Kind, Summary, Term, payload_words};
use super::number::Number;
use super::store::{Heap, Store};
use super::table::Table;
use crate::stack::deeper;

/// The nodes that one thread made on top of a frozen store.
#[derive(Debug, Default)]
pub struct Layer {
    start: usize,
    words: Vec<Term>,
}

impl Store {
    /// Makes every node read-only and shared, so that a clone of the store costs little. Ids keep their meaning.
    /// A store that already rests on shared nodes stays as it is.
    pub fn freeze(&mut self) {
        if self.shared_end == 0 {
            self.collect(self.mark(), &mut []);
            self.shared_end = self.end();
            self.shared = Arc::new(std::mem::take(&mut self.own));
        }
    }

    /// Undoes `freeze`. It copies the shared nodes only if some clone still reads them.
    pub fn thaw(&mut self) {
        let (start, end) = (self.shared_end, self.young_start);
        let mut heap: Heap = Arc::unwrap_or_clone(std::mem::take(&mut self.shared));
        heap.words.append(&mut self.own.words);
        (self.own, self.shared_end) = (heap, 0);
        self.reindex(start, end, Table::insert);
    }

    /// Gives up the shared nodes, and keeps those made since.
    pub fn into_layer(self) -> Layer {
        Layer { start: self.shared_end, words: self.own.words }
    }

    /// A term of a clone of this store, made while it was frozen, as a term of this one.
    pub fn adopt(&mut self, layer: &mut Layer, term: Term) -> Term {
        if !term.is_from(layer.start) {
            return term;
        }
        let at = term.offset() - layer.start;
        let first = layer.words[at];
        let kind = Kind::of(first);
        if kind == Kind::Moved {
            return layer.words[at + 1];
        }
        let mut payload: SmallVec<[Term; 10]> =
            SmallVec::from_slice(&layer.words[at + HEADER..][..payload_words(first)]);
        if kind.has_children() {
            for child in payload.iter_mut().filter(|child| child.is_from(layer.start)).collect::<SmallVec<[_; 10]>>() {
                *child = deeper(|| self.adopt(layer, *child));
            }
        }
        let text = || String::from_utf8_lossy(&bytemuck::cast_slice(&payload)[..(first.0 >> 8) as usize]);
        let adopted = match kind {
            Kind::List => self.list(&payload),
            Kind::MapEntry | Kind::SetEntry => self.entry(kind, &payload),
            Kind::MapBranch | Kind::SetBranch => self.branch(kind, &payload),
            Kind::Symbol => self.symbol(&text()),
            Kind::String => self.string(&text()),
            Kind::Number => self.number(&Number::decode(bytemuck::cast_slice(&payload))),
            _ => self.intern_parent(kind, &payload, |_| Summary::default()),
        };
        layer.words[at..at + 2].copy_from_slice(&[Term(Kind::Moved.tagged(0)), adopted]);
        adopted
    }
}
