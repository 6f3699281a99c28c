//! A pool of terms that threads share, each with a store of its own.
//!
//! The pool is hash-consed, so a term has one [`Pooled`] id whichever thread put it there. It only grows, and keeps
//! nothing that a store can work out again. A node is a word of kind and length, a word of tag, and its payload.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};

use super::node::{Term, hash_node, payload_words};

const PAGE_WORDS: usize = 1 << 14;
/// An id is twice an offset, and the offsets of a page's words start at a multiple of `PAGE_WORDS`.
const PAGES: usize = (1 << 31) / PAGE_WORDS;
const PAGES_IN_A_SHELF: usize = 1 << 9;
const HEADER: usize = 2;
/// How many slots of the index a writer claims at once.
const CLAIM: usize = 256;
const NO_TAG: u32 = 0;

/// A term in a pool: a small integer if the low bit is set, as in a [`Term`], and otherwise twice a node's offset.
/// Zero is no term. Which id a term gets depends on timing, so no output may depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pooled(pub(super) u32);

/// The pool has no ids left.
#[derive(Clone, Copy, Debug)]
pub struct PoolFull;

/// How much some nodes take. Unlike `Pool::bytes`, the sum over all writers does not depend on timing.
#[derive(Clone, Copy, Debug, Default)]
pub struct PoolSize {
    nodes: usize,
    words: usize,
}

impl PoolSize {
    pub fn bytes(self) -> usize {
        self.words * size_of::<u32>() + slots_for(self.nodes).next_power_of_two() * size_of::<u64>()
    }
}

impl std::ops::AddAssign for PoolSize {
    fn add_assign(&mut self, other: PoolSize) {
        self.nodes += other.nodes;
        self.words += other.words;
    }
}

fn slots_for(nodes: usize) -> usize {
    nodes / 2 * 3
}

type Page = OnceLock<Box<[AtomicU32]>>;
type Shelf = OnceLock<Box<[Page; PAGES_IN_A_SHELF]>>;

#[derive(Debug)]
pub struct Pool {
    /// Pages, on two levels so that an empty pool is small. A node that is longer than a page has a long one to itself.
    shelves: Box<[Shelf; PAGES / PAGES_IN_A_SHELF]>,
    page_count: AtomicUsize,
    /// Hash in the high half, id in the low; zero is empty. Writers share the lock, and take it alone only to grow.
    index: RwLock<Box<[AtomicU64]>>,
    claimed_slots: AtomicUsize,
    bytes: AtomicUsize,
}

fn filled<T: Default>(length: usize) -> Box<[T]> {
    std::iter::repeat_with(T::default).take(length).collect()
}

fn vacant<T, const N: usize>() -> Box<[OnceLock<T>; N]> {
    Box::new([const { OnceLock::new() }; N])
}

fn home(hash: u32, slots: usize) -> usize {
    ((u64::from(hash) * slots as u64) >> 32) as usize
}

impl Default for Pool {
    fn default() -> Pool {
        Pool {
            shelves: vacant(),
            page_count: AtomicUsize::new(1),
            index: RwLock::new(filled(4 * CLAIM)),
            claimed_slots: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
        }
    }
}

impl Pool {
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// The number that the pool's owner has attached to a node.
    #[inline]
    pub fn tag(&self, node: Pooled) -> Option<u32> {
        self.words(node)[1].load(Relaxed).checked_sub(1)
    }

    #[inline]
    pub fn set_tag(&self, node: Pooled, tag: u32) {
        self.words(node)[1].store(tag + 1, Relaxed);
    }

    /// The words from the node's header to the end of its page.
    #[inline(always)]
    fn words(&self, node: Pooled) -> &[AtomicU32] {
        let offset = (node.0 >> 1) as usize;
        let number = offset / PAGE_WORDS;
        let page =
            self.shelves[number / PAGES_IN_A_SHELF].get().and_then(|shelf| shelf[number % PAGES_IN_A_SHELF].get());
        &page.expect("a node's page exists")[offset % PAGE_WORDS..]
    }

    /// A node's kind and length, and its payload.
    #[inline(always)]
    pub(super) fn read(&self, node: Pooled) -> (u32, impl Iterator<Item = Term>) {
        let words = self.words(node);
        let tagged = words[0].load(Relaxed);
        (tagged, words[HEADER..HEADER + payload_words(Term(tagged))].iter().map(|word| Term(word.load(Relaxed))))
    }

    /// The offset of a new page of at least `words`.
    fn add_page(&self, words: usize) -> Result<usize, PoolFull> {
        let number = self.page_count.fetch_add(1, Relaxed);
        if number >= PAGES {
            return Err(PoolFull);
        }
        let shelf = self.shelves[number / PAGES_IN_A_SHELF].get_or_init(vacant);
        let page = shelf[number % PAGES_IN_A_SHELF].get_or_init(|| filled(words.max(PAGE_WORDS)));
        self.bytes.fetch_add(size_of_val(&page[..]), Relaxed);
        Ok(number * PAGE_WORDS)
    }

    fn shared_index(&self) -> RwLockReadGuard<'_, Box<[AtomicU64]>> {
        self.index.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes sure that the index has room for `CLAIM` more nodes.
    #[cold]
    fn claim_slots(&self) {
        let needed = slots_for(self.claimed_slots.fetch_add(CLAIM, Relaxed) + CLAIM);
        if needed <= self.shared_index().len() {
            return;
        }
        let mut index = self.index.write().unwrap_or_else(PoisonError::into_inner);
        if needed <= index.len() {
            return;
        }
        let mut larger: Box<[AtomicU64]> = filled(needed.next_power_of_two());
        for slot in index.iter_mut().map(|slot| *slot.get_mut()).filter(|&slot| slot != 0) {
            let mut at = home((slot >> 32) as u32, larger.len());
            while *larger[at].get_mut() != 0 {
                at = (at + 1) & (larger.len() - 1);
            }
            *larger[at].get_mut() = slot;
        }
        self.bytes.fetch_add(size_of_val(&larger[index.len()..]), Relaxed);
        *index = larger;
    }
}

/// The room in a pool that one thread has claimed and not yet used.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Claim {
    next_word: usize,
    end_word: usize,
    slots: usize,
}

/// One thread's access for adding terms. While it lives the index cannot grow, so other threads may be waiting for it.
pub struct PoolWriter<'a> {
    pool: &'a Pool,
    index: Option<RwLockReadGuard<'a, Box<[AtomicU64]>>>,
    added: PoolSize,
}

impl<'a> PoolWriter<'a> {
    pub fn new(pool: &'a Pool) -> PoolWriter<'a> {
        PoolWriter { pool, index: None, added: PoolSize::default() }
    }

    /// The nodes that were new when this writer met them.
    pub fn added(&self) -> PoolSize {
        self.added
    }

    /// The one node with these contents. The payload's children are pooled ids.
    #[inline(always)]
    pub(super) fn intern(&mut self, claim: &mut Claim, tagged: u32, payload: &[Term]) -> Result<Pooled, PoolFull> {
        let pool = self.pool;
        if claim.slots == 0 {
            self.index = None;
            pool.claim_slots();
            claim.slots = CLAIM;
        }
        let index = &**self.index.get_or_insert_with(|| pool.shared_index());
        let hash = hash_node(tagged, payload);
        let mut at = home(hash, index.len());
        loop {
            let mut slot = index[at].load(Acquire);
            if slot == 0 {
                let node = claim.draft(pool, tagged, payload)?;
                match index[at].compare_exchange(0, u64::from(hash) << 32 | u64::from(node.0), Release, Acquire) {
                    Ok(_) => {
                        claim.next_word += HEADER + payload.len();
                        claim.slots -= 1;
                        self.added += PoolSize { nodes: 1, words: HEADER + payload.len() };
                        return Ok(node);
                    }
                    Err(rival) => slot = rival,
                }
            }
            if (slot >> 32) as u32 == hash {
                let (found_tagged, found_payload) = pool.read(Pooled(slot as u32));
                if found_tagged == tagged && found_payload.zip(payload).all(|(found, &wanted)| found == wanted) {
                    return Ok(Pooled(slot as u32));
                }
            }
            at = (at + 1) & (index.len() - 1);
        }
    }
}

impl Claim {
    /// Writes a node in the unused room, where the next draft overwrites it unless `next_word` moves on.
    #[inline]
    fn draft(&mut self, pool: &Pool, tagged: u32, payload: &[Term]) -> Result<Pooled, PoolFull> {
        let length = HEADER + payload.len();
        if self.next_word + length > self.end_word {
            self.next_word = pool.add_page(length)?;
            self.end_word = self.next_word + PAGE_WORDS;
        }
        let node = Pooled((self.next_word as u32) << 1);
        let (header, rest) = pool.words(node).split_at(HEADER);
        header[0].store(tagged, Relaxed);
        header[1].store(NO_TAG, Relaxed);
        rest.iter().zip(payload).for_each(|(word, value)| word.store(value.0, Relaxed));
        Ok(node)
    }
}
