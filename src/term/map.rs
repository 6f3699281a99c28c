//! Finite maps and sets, as hash tries whose shape depends only on their keys. Equal maps are then one node.
//!
//! A trie is empty, an entry, or a branch. A branch holds its number of entries and then eight tries; once the hash is
//! used up, it holds its entries in order instead. Keys are compared up to α. A set's entries have no value.

use smallvec::SmallVec;

use super::node::{Kind, Summary, Term};
use super::store::Store;

const BITS: u32 = 3;
const LEVELS: u32 = 64 / BITS;

type Children = SmallVec<[Term; 10]>;

/// A key as the trie sees it.
#[derive(Clone, Copy)]
struct Key {
    alpha: Term,
    hash: u64,
}

impl Key {
    /// The index in a branch at `level` of the child that may hold this key.
    fn child(self, level: u32) -> usize {
        1 + (self.hash >> (64 - BITS * (level + 1))) as usize % (1 << BITS)
    }
}

impl Store {
    /// Of two equal keys the later wins.
    pub fn map(&mut self, entries: &[(Term, Term)]) -> Term {
        entries.iter().fold(Term::EMPTY_MAP, |map, &(key, value)| self.put(map, key, value))
    }

    pub fn set(&mut self, elements: &[Term]) -> Term {
        elements.iter().fold(Term::EMPTY_SET, |set, &element| self.put(set, element, Term::TRUE))
    }

    #[inline]
    pub fn is_map(&self, term: Term) -> bool {
        matches!(self.kind(term), Kind::MapEntry | Kind::MapBranch)
    }

    #[inline]
    pub fn is_set(&self, term: Term) -> bool {
        matches!(self.kind(term), Kind::SetEntry | Kind::SetBranch)
    }

    #[inline]
    fn is_entry(&self, trie: Term) -> bool {
        matches!(self.kind(trie), Kind::MapEntry | Kind::SetEntry)
    }

    /// The number of entries of a map or set.
    pub fn size(&self, trie: Term) -> usize {
        if self.is_entry(trie) { 1 } else { self.items(trie).first().map_or(0, |count| count.as_count()) }
    }

    /// A map's keys and values, ordered by key. A set's values are `#t`.
    pub fn entries(&self, trie: Term) -> Vec<(Term, Term)> {
        let mut entries = Vec::with_capacity(self.size(trie));
        let mut pending = vec![trie];
        while let Some(trie) = pending.pop() {
            if self.is_entry(trie) {
                entries.push((self.item(trie, 0), self.value_of(trie)));
            } else {
                pending.extend(self.items(trie).iter().skip(1));
            }
        }
        entries.sort_unstable_by(|left, right| self.compare(left.0, right.0));
        entries
    }

    /// A set's elements or a map's keys, in order.
    pub fn elements(&self, trie: Term) -> Vec<Term> {
        self.entries(trie).into_iter().map(|(key, _)| key).collect()
    }

    #[inline]
    fn value_of(&self, entry: Term) -> Term {
        self.items(entry).get(1).copied().unwrap_or(Term::TRUE)
    }

    #[inline]
    fn key(&mut self, term: Term) -> Key {
        let alpha = self.alpha_key(term);
        Key { alpha, hash: self.content_hash(alpha) }
    }

    #[inline]
    fn alpha_key_of(&mut self, entry: Term) -> Term {
        self.alpha_key(self.item(entry, 0))
    }

    /// The key's value in a map; `#t` for an element of a set.
    pub fn get(&mut self, mut trie: Term, key: Term) -> Option<Term> {
        let key = self.key(key);
        let mut level = 0;
        while !self.is_entry(trie) {
            let index = if level < LEVELS { key.child(level) } else { self.search_bucket(trie, key).ok()? };
            trie = *self.items(trie).get(index)?;
            level += 1;
        }
        (self.alpha_key_of(trie) == key.alpha).then(|| self.value_of(trie))
    }

    fn search_bucket(&mut self, bucket: Term, key: Key) -> Result<usize, usize> {
        let entries = self.items(bucket)[1..].to_vec();
        let found = entries.binary_search_by(|&entry| {
            let other = self.alpha_key_of(entry);
            self.compare(other, key.alpha)
        });
        found.map(|index| index + 1).map_err(|index| index + 1)
    }

    /// Adds or replaces an entry. A set ignores `value`.
    pub fn put(&mut self, trie: Term, key: Term, value: Term) -> Term {
        let entry = if self.is_map(trie) {
            self.entry(Kind::MapEntry, &[key, value])
        } else {
            self.entry(Kind::SetEntry, &[key])
        };
        let key = self.key(key);
        self.put_at(trie, 0, key, entry)
    }

    pub(super) fn entry(&mut self, kind: Kind, parts: &[Term]) -> Term {
        self.intern_parent(kind, parts, |store| {
            let mut summary = Summary::default();
            parts.iter().for_each(|&part| summary.absorb(store.summary(part)));
            let (key, value) = (store.class(parts[0]), parts.get(1).map(|&value| store.class(value)));
            Summary { class: store.classifier.of_entry(key, value), ..summary }
        })
    }

    fn put_at(&mut self, trie: Term, level: u32, key: Key, entry: Term) -> Term {
        let (kind, empty) =
            if self.is_map(trie) { (Kind::MapBranch, Term::EMPTY_MAP) } else { (Kind::SetBranch, Term::EMPTY_SET) };
        if trie == empty || self.is_entry(trie) && self.alpha_key_of(trie) == key.alpha {
            return entry;
        }
        let branch = if self.is_entry(trie) { self.branch_of_one(trie, level, empty) } else { trie };
        let mut children = Children::from_slice(self.items(branch));
        let place = if level < LEVELS { Ok(key.child(level)) } else { self.search_bucket(branch, key) };
        let index = place.unwrap_or_else(|index| {
            children.insert(index, empty);
            index
        });
        let old = children[index];
        children[index] = self.put_at(old, level + 1, key, entry);
        if self.size(children[index]) == self.size(old) {
            return self.branch(kind, &children);
        }
        children[0] = Term::count(self.size(trie) + 1);
        // Adding to the old summary spares reading the other children, which are seldom in the cache.
        self.intern_parent(kind, &children, |store| store.summarise_union(&[trie, entry]))
    }

    /// The children that a branch would have if it held just `entry`.
    fn branch_of_one(&mut self, entry: Term, level: u32, empty: Term) -> Term {
        if level >= LEVELS {
            return self.sequence(&[Term::count(1), entry]);
        }
        let mut children = [empty; 1 + (1 << BITS)];
        children[self.key(self.item(entry, 0)).child(level)] = entry;
        self.sequence(&children)
    }

    pub(super) fn branch(&mut self, kind: Kind, children: &[Term]) -> Term {
        self.intern_parent(kind, children, |store| store.summarise_union(&children[1..]))
    }

    fn summarise_union(&mut self, tries: &[Term]) -> Summary {
        let mut summary = self.summary(tries[0]);
        for &trie in &tries[1..] {
            let other = self.summary(trie);
            summary.absorb(other);
            if !matches!(trie, Term::EMPTY_MAP | Term::EMPTY_SET) {
                summary.class = self.classifier.of_both(summary.class, other.class);
            }
        }
        summary
    }

    pub fn remove(&mut self, trie: Term, key: Term) -> Term {
        if self.get(trie, key).is_none() {
            return trie;
        }
        let key = self.key(key);
        self.remove_at(trie, 0, key)
    }

    /// The key is known to be there.
    fn remove_at(&mut self, trie: Term, level: u32, key: Key) -> Term {
        let empty = if self.is_map(trie) { Term::EMPTY_MAP } else { Term::EMPTY_SET };
        if self.is_entry(trie) {
            return empty;
        }
        let mut children = Children::from_slice(self.items(trie));
        if level < LEVELS {
            children[key.child(level)] = self.remove_at(children[key.child(level)], level + 1, key);
        } else if let Ok(index) = self.search_bucket(trie, key) {
            children.remove(index);
        }
        children[0] = Term::count(self.size(trie) - 1);
        match children[1..].iter().find(|&&child| child != empty) {
            Some(&only) if self.size(trie) == 2 => only,
            _ => self.branch(self.kind(trie), &children),
        }
    }

    /// The map or set with `change` applied to each key and value.
    pub(super) fn map_collection(&mut self, trie: Term, change: &mut dyn FnMut(&mut Store, Term) -> Term) -> Term {
        let mut changed = Vec::new();
        let mut result = trie;
        for (key, value) in self.entries(trie) {
            let new = (change(self, key), change(self, value));
            if new.0 != key {
                result = self.remove(result, key);
            }
            if new != (key, value) {
                changed.push(new);
            }
        }
        changed.into_iter().fold(result, |result, (key, value)| self.put(result, key, value))
    }
}
