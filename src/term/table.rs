//! The index that finds a node by its contents.
//!
//! Each slot keeps its hash beside its term, which a general hash table would not: growing the table, and moving
//! young entries to the old one, then never touch the nodes, and a failed probe reads one cache line.

use super::node::Term;

const LEAST_SLOTS: usize = 1 << 10;
/// Up to this size the table grows fourfold, since a short run would spend much of its time on each doubling.
const TINY_SLOTS: usize = 1 << 14;
/// Up to this size the table stays half empty for short probes; beyond it, memory matters more.
const SMALL_SLOTS: usize = 1 << 20;

#[derive(Clone, Debug)]
pub(super) struct Table {
    /// Hash in the high half, term in the low; zero is empty. Linear probing.
    slots: Vec<u64>,
    shift: u32,
    len: usize,
    limit: usize,
}

impl Default for Table {
    fn default() -> Table {
        Table::with_slots(LEAST_SLOTS)
    }
}

impl Table {
    fn with_slots(count: usize) -> Table {
        let limit = if count <= SMALL_SLOTS { count / 2 } else { count / 4 * 3 };
        // Not `vec![0; count]`: a probe would read each untouched page before writing it, which is two page faults.
        let mut slots = Vec::with_capacity(count);
        slots.resize(count, std::hint::black_box(0));
        Table { slots, shift: 32 - count.trailing_zeros(), len: 0, limit }
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }

    #[inline]
    fn after(&self, index: usize) -> usize {
        (index + 1) & (self.slots.len() - 1)
    }

    /// The entry that `is_wanted`, or else the slot where it belongs.
    #[inline(always)]
    pub fn find(&self, hash: u32, is_wanted: impl Fn(Term) -> bool) -> Result<Term, usize> {
        let mut index = self.home(hash);
        loop {
            let slot = self.slots[index];
            if slot == 0 {
                return Err(index);
            }
            if (slot >> 32) as u32 == hash && is_wanted(Term(slot as u32)) {
                return Ok(Term(slot as u32));
            }
            index = self.after(index);
        }
    }

    /// Fills the slot that `find` has just given.
    #[inline]
    pub fn fill(&mut self, index: usize, hash: u32, term: Term) {
        self.slots[index] = u64::from(hash) << 32 | u64::from(term.0);
        self.len += 1;
        if self.len > self.limit {
            self.grow();
        }
    }

    pub fn insert(&mut self, hash: u32, term: Term) {
        if let Err(index) = self.find(hash, |_| false) {
            self.fill(index, hash, term);
        }
    }

    #[cold]
    fn grow(&mut self) {
        let count = (4 * self.slots.len()).min(TINY_SLOTS).max(2 * self.slots.len());
        let old = std::mem::replace(self, Table::with_slots(count));
        self.len = old.len;
        for slot in old.slots.into_iter().filter(|&slot| slot != 0) {
            let mut index = self.home((slot >> 32) as u32);
            while self.slots[index] != 0 {
                index = self.after(index);
            }
            self.slots[index] = slot;
        }
    }

    pub fn remove(&mut self, hash: u32, term: Term) {
        let mask = self.slots.len() - 1;
        let mut gap = self.home(hash);
        while self.slots[gap] as u32 != term.0 {
            gap = self.after(gap);
        }
        // Later entries move back over the gap, so that no probe stops short of them.
        let mut index = self.after(gap);
        while self.slots[index] != 0 {
            let home = self.home((self.slots[index] >> 32) as u32);
            if index.wrapping_sub(home) & mask >= index.wrapping_sub(gap) & mask {
                self.slots[gap] = self.slots[index];
                gap = index;
            }
            index = self.after(index);
        }
        self.slots[gap] = 0;
        self.len -= 1;
    }

    /// Empties the table, keeping about the room that its entries needed.
    pub fn clear(&mut self) {
        if self.slots.len() > LEAST_SLOTS.max(self.len * 16) {
            *self = Table::with_slots(LEAST_SLOTS.max((self.len * 4).next_power_of_two()));
        } else {
            self.slots.fill(0);
            self.len = 0;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}
