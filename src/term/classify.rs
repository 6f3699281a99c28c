//! Finds the sorts of a node from those of its children.
//!
//! This is a deterministic tree automaton whose states, the classes, are built when a term first needs them.

use std::sync::Arc;

use hashbrown::HashMap;

use super::atom::Atom;
use super::node::{CLASS_BITS, mix};
use super::number::Number;
use super::sorts::{Position, Sort, SortId, Sorts};

/// A set of sorts. Terms of one class match the same patterns, repeated metavariables apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class(pub(super) u32);

impl Class {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A seed and up to seven classes, packed without loss.
#[derive(Clone, Copy, Debug)]
pub struct TupleKey {
    packed: u128,
    /// Every number pushed, or-ed together, to show whether each fitted.
    widths: u32,
}

impl TupleKey {
    pub const MAX_LENGTH: usize = 7;

    #[inline]
    pub fn new(seed: u32) -> TupleKey {
        TupleKey { packed: u128::from(seed + 1), widths: seed + 1 }
    }

    #[inline]
    pub fn push(&mut self, class: Class) {
        self.packed = self.packed << 16 | u128::from(class.0);
        self.widths |= class.0;
    }

    #[inline]
    fn halves(self) -> [u64; 2] {
        [(self.packed >> 64) as u64, self.packed as u64]
    }
}

/// A small cache in which each key has one place.
#[derive(Clone, Debug)]
pub struct TupleCache<T> {
    /// A key is in halves, since a `u128` would be padded.
    slots: Box<[([u64; 2], T); CACHE_SLOTS]>,
}

const CACHE_SLOTS: usize = 1 << 10;

impl<T: Copy + Default> Default for TupleCache<T> {
    fn default() -> Self {
        let slots = vec![Default::default(); CACHE_SLOTS].try_into();
        TupleCache { slots: slots.unwrap_or_else(|_| unreachable!("the lengths agree")) }
    }
}

impl<T: Copy> TupleCache<T> {
    #[inline]
    fn place(key: TupleKey) -> usize {
        let [high, low] = key.halves();
        (mix(high, low) >> (64 - CACHE_SLOTS.trailing_zeros())) as usize
    }

    #[inline]
    pub fn get(&self, key: TupleKey) -> Option<T> {
        let (packed, value) = &self.slots[Self::place(key)];
        (*packed == key.halves() && key.widths < 1 << 16).then_some(*value)
    }

    pub fn set(&mut self, key: TupleKey, value: T) {
        if key.widths < 1 << 16 {
            self.slots[Self::place(key)] = (key.halves(), value);
        }
    }
}

/// The positions that are alive after some items of a list.
#[derive(Clone, Debug)]
struct Row {
    positions: Arc<[u32]>,
    /// The class of a list that ends here.
    class: Option<Class>,
}

#[derive(Clone, Debug)]
pub struct Classifier {
    sorts: Arc<Sorts>,
    /// `stride` words of sort bits for each class.
    bits: Vec<u64>,
    stride: usize,
    classes: HashMap<Box<[u64]>, Class>,
    /// For each class, the binding shape that its terms have.
    binding: Vec<Option<u32>>,
    rows: Vec<Row>,
    row_ids: HashMap<Arc<[u32]>, u32>,
    next_rows: HashMap<(u32, Class), u32>,
    short_lists: TupleCache<Class>,
    /// Classes by the sorts that their terms belong to directly.
    closures: HashMap<Vec<SortId>, Class>,
    /// The integers from `integers_from` on that patterns may mention; the first and last stand for all beyond them.
    integers: Vec<Class>,
    integers_from: i64,
    far_integers: Vec<(i64, Class)>,
    /// The integers beyond this one all have the class `plain_natural`.
    last_literal: i64,
    plain_natural: Class,
    overflowed: bool,
}

const NEAR_INTEGERS: i64 = 256;

impl Classifier {
    pub(super) fn new(sorts: Arc<Sorts>) -> Classifier {
        let mut classifier = Classifier {
            bits: Vec::new(),
            stride: sorts.count().div_ceil(64),
            classes: HashMap::new(),
            binding: Vec::new(),
            rows: Vec::new(),
            row_ids: HashMap::new(),
            next_rows: HashMap::new(),
            short_lists: TupleCache::default(),
            closures: HashMap::new(),
            integers: Vec::new(),
            integers_from: 0,
            far_integers: Vec::new(),
            last_literal: 0,
            plain_natural: Class::default(),
            overflowed: false,
            sorts: sorts.clone(),
        };
        classifier.of_simple(|_| false);
        classifier.row(sorts.starts.clone());
        classifier.tabulate_integers();
        classifier
    }

    fn tabulate_integers(&mut self) {
        let (near, mut far): (Vec<i64>, Vec<i64>) =
            self.sorts.literal_integers().partition(|value| (-NEAR_INTEGERS..NEAR_INTEGERS).contains(value));
        far.sort_unstable();
        self.far_integers = far.into_iter().map(|value| (value, self.of_integer(value))).collect();
        self.integers_from = near.iter().fold(0, |least, &value| least.min(value)) - 1;
        let last = near.iter().fold(0, |most, &value| most.max(value));
        let negative = self.of_simple(|sort| matches!(sort, Sort::Integer | Sort::Real | Sort::Number));
        let natural = self.of_simple(|sort| matches!(sort, Sort::Natural | Sort::Integer | Sort::Real | Sort::Number));
        (self.last_literal, self.plain_natural) = (self.sorts.literal_integers().fold(-1, i64::max), natural);
        let between: Vec<Class> = (self.integers_from + 1..=last).map(|value| self.of_integer(value)).collect();
        self.integers = [negative].into_iter().chain(between).chain([natural]).collect();
    }

    pub fn sorts(&self) -> &Arc<Sorts> {
        &self.sorts
    }

    pub fn class_count(&self) -> usize {
        self.binding.len()
    }

    /// Whether more classes were needed than a header can tell apart, so that no later result can be trusted.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    #[inline(always)]
    pub fn has(&self, class: Class, sort: SortId) -> bool {
        self.bits[class.index() * self.stride + sort.index() / 64] >> (sort.0 % 64) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn binding_shape(&self, class: Class) -> Option<usize> {
        self.binding[class.index()].map(|shape| shape as usize)
    }

    #[inline(always)]
    pub(super) fn of_small(&self, value: i64) -> Class {
        if value > self.last_literal { self.plain_natural } else { self.of_possible_literal(value) }
    }

    #[inline(never)]
    fn of_possible_literal(&self, value: i64) -> Class {
        if !self.far_integers.is_empty()
            && let Ok(found) = self.far_integers.binary_search_by_key(&value, |&(literal, _)| literal)
        {
            return self.far_integers[found].1;
        }
        self.integers[(value.saturating_sub(self.integers_from).max(0) as usize).min(self.integers.len() - 1)]
    }

    fn of_integer(&mut self, value: i64) -> Class {
        self.of_atom(&Atom::Number(Number::Small(value)))
    }

    pub(super) fn of_atom(&mut self, atom: &Atom) -> Class {
        self.closure(self.sorts.of_atom(atom))
    }

    pub(super) fn of_simple(&mut self, test: impl Fn(&Sort) -> bool) -> Class {
        self.closure(self.sorts.simple_where(test))
    }

    /// The class of a map with one entry, or, without a value, of a set with one element.
    pub(super) fn of_entry(&mut self, key: Class, value: Option<Class>) -> Class {
        let direct = self.sorts.simple_where(|sort| match (sort, value) {
            (&Sort::Map(keys, values), Some(value)) => self.has(key, keys) && self.has(value, values),
            (&Sort::Set(elements), None) => self.has(key, elements),
            _ => false,
        });
        self.closure(direct)
    }

    /// The class of the union of two maps, or of two sets.
    pub(super) fn of_both(&mut self, left: Class, right: Class) -> Class {
        if left == right {
            return left;
        }
        let mut direct = self.sorts.simple_where(|sort| matches!(sort, Sort::Map(..) | Sort::Set(_)));
        direct.retain(|&sort| self.has(left, sort) && self.has(right, sort));
        self.closure(direct)
    }

    #[inline]
    pub(super) fn of_short_list(&self, key: TupleKey) -> Option<Class> {
        self.short_lists.get(key)
    }

    pub fn of_list(&mut self, items: &[Class]) -> Class {
        let (mut row, mut last) = (0, None);
        for &item in items {
            // Long lists are mostly runs of one class, on which the automaton soon stands still.
            if last != Some((row, item)) {
                last = Some((row, item));
                row = self.next_row(row, item);
            }
        }
        let class = self.rows[row as usize].class.unwrap_or_else(|| self.end_row(row));
        if items.len() <= TupleKey::MAX_LENGTH {
            let mut key = TupleKey::new(0);
            items.iter().for_each(|&item| key.push(item));
            self.short_lists.set(key, class);
        }
        class
    }

    fn next_row(&mut self, row: u32, item: Class) -> u32 {
        if let Some(&next) = self.next_rows.get(&(row, item)) {
            return next;
        }
        let advance = |&position: &u32| match self.sorts.positions[position as usize] {
            Position::Before(wanted) if self.has(item, wanted.sort) => Some(position + u32::from(!wanted.repeats)),
            _ => None,
        };
        let next = self.row(self.rows[row as usize].positions.iter().filter_map(advance).collect());
        self.next_rows.insert((row, item), next);
        next
    }

    /// The row of the ascending `reached` positions, and of those that skipping repetitions leads to.
    fn row(&mut self, reached: Vec<u32>) -> u32 {
        let mut positions: Vec<u32> = Vec::with_capacity(reached.len());
        for mut position in reached {
            while positions.last().is_none_or(|&last| last < position) {
                positions.push(position);
                if matches!(self.sorts.positions[position as usize], Position::Before(item) if item.repeats) {
                    position += 1;
                }
            }
        }
        *self.row_ids.entry(positions.into()).or_insert_with_key(|positions| {
            self.rows.push(Row { positions: positions.clone(), class: None });
            self.rows.len() as u32 - 1
        })
    }

    fn end_row(&mut self, row: u32) -> Class {
        let mut direct = self.sorts.simple_where(|_| false);
        for &position in self.rows[row as usize].positions.iter() {
            if let Position::End(sort) = self.sorts.positions[position as usize] {
                direct.push(sort);
            }
        }
        let class = self.closure(direct);
        self.rows[row as usize].class = Some(class);
        class
    }

    /// The class of the terms that are in the `direct` sorts, and so in every union above them.
    fn closure(&mut self, direct: Vec<SortId>) -> Class {
        if let Some(&class) = self.closures.get(&direct) {
            return class;
        }
        let mut bits = vec![0u64; self.stride];
        let mut pending = direct.clone();
        while let Some(sort) = pending.pop() {
            let (word, bit) = (sort.index() / 64, 1 << (sort.0 % 64));
            if bits[word] & bit == 0 {
                bits[word] |= bit;
                pending.extend(&self.sorts.unions[sort.index()]);
            }
        }
        let class = self.classes.get(&bits[..]).copied().unwrap_or_else(|| self.add_class(bits));
        self.closures.insert(direct, class);
        class
    }

    fn add_class(&mut self, bits: Vec<u64>) -> Class {
        if self.class_count() >= 1 << CLASS_BITS {
            self.overflowed = true;
            return Class::default();
        }
        let class = Class(self.class_count() as u32);
        self.bits.extend(&bits);
        let shape = self.sorts.binding_shapes.iter().position(|shape| self.has(class, shape.sort));
        self.binding.push(shape.map(|index| index as u32));
        self.classes.insert(bits.into(), class);
        class
    }
}
