//! An order and a hash on terms that do not depend on where the terms are stored.

use std::cmp::Ordering;

use super::node::{Term, mix};
use super::store::Store;
use crate::stack::deeper;

/// A hash looks at no more nodes than this, so that it costs little for a huge key.
const HASHED_NODES: u32 = 256;

impl Store {
    /// Numbers by size and text by spelling; lists, maps and sets by their parts, left to right.
    pub fn compare(&self, left: Term, right: Term) -> Ordering {
        if left == right {
            return Ordering::Equal;
        }
        if let (Some(left), Some(right)) = (self.as_number(left), self.as_number(right)) {
            return left.total_cmp(&right);
        }
        let kind = self.kind(left);
        self.kind(right).cmp(&kind).then_with(|| {
            if !kind.has_children() {
                return self.text(left).cmp(self.text(right));
            }
            let (left, right) = (self.payload(left), self.payload(right));
            match left.iter().zip(right).find(|(left, right)| left != right) {
                Some((&left, &right)) => deeper(|| self.compare(left, right)),
                None => left.len().cmp(&right.len()),
            }
        })
    }

    pub(super) fn content_hash(&self, term: Term) -> u64 {
        let hash = self.hash_into(1, term, &mut { HASHED_NODES });
        mix(hash, hash >> 32)
    }

    fn hash_into(&self, hash: u64, term: Term, budget: &mut u32) -> u64 {
        if term.is_small() {
            return mix(hash, term.0.into());
        }
        let (kind, payload) = (self.kind(term), self.payload(term));
        let mut hash = mix(hash, kind.tagged(payload.len()).into());
        if !kind.has_children() {
            return payload.iter().fold(hash, |hash, word| mix(hash, u32::from_le(word.0).into()));
        }
        for &child in payload {
            let Some(left) = budget.checked_sub(1) else { break };
            *budget = left;
            hash = self.hash_into(hash, child, budget);
        }
        hash
    }
}
