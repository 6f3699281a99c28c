//! The store: makes each distinct term once, and reads terms back.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::alpha::AlphaKeys;
use super::atom::Atom;
use super::classify::{Class, Classifier, TupleKey};
use super::collect::NURSERY_WORDS;
use super::free::VariableBits;
use super::node::{
    ALL_FLAGS, CLASS_MASK, FIXED_NODES, HAS_FOCUS, HAS_HOLE, HEADER, Kind, LOOSE, MAX_LENGTH, Summary, Term, hash_node,
    payload_words,
};
use super::number::Number;
use super::sorts::{Sort, SortId, Sorts};
use super::substitute::RecentSubstitutions;
use super::table::Table;

/// Nodes, each after its children, and the index to those that have outlived a collection.
#[derive(Clone, Debug, Default)]
pub(super) struct Heap {
    pub words: Vec<Term>,
    pub table: Table,
    /// For each node, by its offset in headers: a bit for the hash of each node in `table` whose youngest child it is.
    /// These lie in the nodes' own order, and spare most probes of the table, which miss the processor's cache.
    pub parents: Vec<u8>,
}

impl Heap {
    /// Where `parents` notes a node with this hash and youngest child.
    #[inline(always)]
    pub fn parent_bit(hash: u32, youngest: usize) -> (usize, u8) {
        (youngest / HEADER, 1 << (hash % u8::BITS))
    }
}

/// Cloning gives an independent store in which the same ids mean the same terms.
#[derive(Clone, Debug)]
pub struct Store {
    pub(super) own: Heap,
    /// The index to the nodes from `young_start` on, small enough to stay in the processor's cache.
    pub(super) young: Table,
    pub(super) young_start: usize,
    pub(super) nursery: usize,
    pub(super) collections: u64,
    pub(super) classifier: Classifier,
    pub(super) variable_bits: VariableBits,
    pub(super) alpha_keys: AlphaKeys,
    pub(super) recent_substitutions: RecentSubstitutions,
}

/// The outermost layer of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum View<'a> {
    Symbol(&'a str),
    String(&'a str),
    Number(Number),
    Boolean(bool),
    Hole,
    List(&'a [Term]),
    Map,
    Set,
}

impl Store {
    pub fn new(sorts: Arc<Sorts>) -> Store {
        let mut store = Store {
            own: Heap::default(),
            young: Table::default(),
            young_start: 0,
            nursery: NURSERY_WORDS,
            collections: 0,
            classifier: Classifier::new(sorts),
            variable_bits: VariableBits::default(),
            alpha_keys: AlphaKeys::default(),
            recent_substitutions: RecentSubstitutions::default(),
        };
        for kind in FIXED_NODES {
            let classifier = &mut store.classifier;
            let (class, flags) = match kind {
                Kind::False | Kind::True => (classifier.of_atom(&Atom::Boolean(kind == Kind::True)), 0),
                Kind::Hole => (classifier.of_simple(|sort| matches!(sort, Sort::Hole)), HAS_HOLE),
                Kind::Focus => (classifier.of_simple(|sort| matches!(sort, Sort::Focus)), HAS_FOCUS),
                Kind::MapBranch => (classifier.of_simple(|sort| matches!(sort, Sort::Map(..))), 0),
                Kind::SetBranch => (classifier.of_simple(|sort| matches!(sort, Sort::Set(_))), 0),
                _ => (classifier.of_list(&[]), 0),
            };
            let summary = Summary { class, flags, ..Summary::default() };
            if kind == Kind::List {
                store.intern(kind.tagged(0), &[], &[], |_| summary);
            } else {
                store.append(summary.header(kind.tagged(0)), &[]);
            }
        }
        store
    }

    /// A store without a grammar, in which every symbol is a variable and nothing binds.
    pub fn plain() -> Store {
        Store::new(Arc::new(Sorts::new(vec![Sort::Any, Sort::SymbolExcept(Vec::new())], SortId(1), Vec::new())))
    }

    pub fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    pub fn classifier_mut(&mut self) -> &mut Classifier {
        &mut self.classifier
    }

    /// The memory that this store holds for itself.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.own.words[..])
            + self.own.table.bytes()
            + self.own.parents.len()
            + self.young.bytes()
            + self.alpha_keys.bytes()
    }

    /// The offset that the next node will have.
    #[inline]
    pub(super) fn end(&self) -> usize {
        self.own.words.len()
    }

    /// The words from the node's header to the end of its heap.
    #[inline(always)]
    pub(super) fn words(&self, node: Term) -> &[Term] {
        &self.own.words[node.offset()..]
    }

    #[inline(always)]
    fn header(&self, node: Term) -> &[Term; HEADER] {
        self.own.words[node.offset()..node.offset() + HEADER].try_into().expect("a header has this length")
    }

    #[inline(always)]
    pub(super) fn summary(&self, term: Term) -> Summary {
        match term.as_small() {
            Some(value) => Summary { class: self.classifier.of_small(value), ..Summary::default() },
            None => Summary::read(self.header(term)),
        }
    }

    #[inline(always)]
    pub(super) fn kind(&self, term: Term) -> Kind {
        if term.is_small() { Kind::Number } else { Kind::of(self.own.words[term.offset()]) }
    }

    #[inline(always)]
    pub(super) fn has_flag(&self, term: Term, flag: u32) -> bool {
        !term.is_small() && self.own.words[term.offset()].0 & flag != 0
    }

    #[inline]
    pub(super) fn payload(&self, node: Term) -> &[Term] {
        let words = self.words(node);
        &words[HEADER..HEADER + payload_words(words[0])]
    }

    /// The nodes that lie between two offsets.
    pub(super) fn nodes(&self, start: usize, end: usize) -> impl Iterator<Item = Term> + '_ {
        let node_at = move |offset: usize| (offset < end).then_some(Term::at(offset));
        std::iter::successors(node_at(start), move |&node| node_at(node.offset() + HEADER + self.payload(node).len()))
    }

    fn bytes_of(&self, atom: Term) -> &[u8] {
        &bytemuck::cast_slice(self.payload(atom))[..(self.words(atom)[0].0 >> 8) as usize]
    }

    /// The text of a symbol or a string.
    pub(super) fn text(&self, atom: Term) -> &str {
        std::str::from_utf8(self.bytes_of(atom)).expect("only text is stored as text")
    }

    #[inline(always)]
    pub fn class(&self, term: Term) -> Class {
        match term.as_small() {
            Some(value) => self.classifier.of_small(value),
            None => Class(self.own.words[term.offset() + 1].0 & CLASS_MASK as u32),
        }
    }

    #[inline(always)]
    pub fn is(&self, term: Term, sort: SortId) -> bool {
        self.classifier.has(self.class(term), sort)
    }

    /// No symbol in the term ends in a larger number, the rule set's own symbols apart.
    #[inline]
    pub fn stamp(&self, term: Term) -> u32 {
        self.summary(term).stamp
    }

    pub fn has_hole(&self, term: Term) -> bool {
        self.has_flag(term, HAS_HOLE)
    }

    pub fn has_focus(&self, term: Term) -> bool {
        self.has_flag(term, HAS_FOCUS)
    }

    #[inline]
    pub fn is_list(&self, term: Term) -> bool {
        self.kind(term) == Kind::List
    }

    /// The items of a term that is known to be a list or a sequence.
    #[inline(always)]
    pub fn items(&self, list: Term) -> &[Term] {
        self.first_items(list, self.length(list))
    }

    #[inline(always)]
    pub fn length(&self, list: Term) -> usize {
        (self.own.words[list.offset()].0 >> 8) as usize
    }

    /// The first items of a list that is known to have them.
    #[inline(always)]
    pub fn first_items(&self, list: Term, count: usize) -> &[Term] {
        &self.own.words[list.offset() + HEADER..list.offset() + HEADER + count]
    }

    /// Copies the first items of a list that is known to have them.
    #[inline(always)]
    pub fn copy_items(&self, list: Term, count: usize, to: &mut [Term]) {
        // A call to `memcpy` costs more than a few words do.
        match count {
            3 => to[..3].copy_from_slice(self.first_items(list, 3)),
            2 => to[..2].copy_from_slice(self.first_items(list, 2)),
            4 => to[..4].copy_from_slice(self.first_items(list, 4)),
            _ => to[..count].copy_from_slice(self.first_items(list, count)),
        }
    }

    /// One item of a list that is known to have it.
    #[inline(always)]
    pub fn item(&self, list: Term, index: usize) -> Term {
        self.own.words[list.offset() + HEADER + index]
    }

    pub fn as_list(&self, term: Term) -> Option<&[Term]> {
        self.is_list(term).then(|| self.items(term))
    }

    pub fn as_number(&self, term: Term) -> Option<Number> {
        match term.as_small() {
            Some(value) => Some(Number::Small(value)),
            None => (self.kind(term) == Kind::Number).then(|| Number::decode(bytemuck::cast_slice(self.payload(term)))),
        }
    }

    pub fn view(&self, term: Term) -> View<'_> {
        match self.kind(term) {
            Kind::List => View::List(self.items(term)),
            Kind::MapEntry | Kind::MapBranch => View::Map,
            Kind::SetEntry | Kind::SetBranch => View::Set,
            Kind::Symbol => View::Symbol(self.text(term)),
            Kind::String => View::String(self.text(term)),
            Kind::Number => self.as_number(term).map_or(View::Hole, View::Number),
            Kind::False | Kind::True => View::Boolean(term == Term::TRUE),
            Kind::Hole | Kind::Focus | Kind::Bound | Kind::Moved => View::Hole,
        }
    }

    pub fn atom(&mut self, atom: &Atom) -> Term {
        match atom {
            Atom::Symbol(text) => self.symbol(text),
            Atom::String(text) => self.string(text),
            Atom::Number(number) => self.number(number),
            Atom::Boolean(value) => Term::boolean(*value),
        }
    }

    pub fn symbol(&mut self, text: &str) -> Term {
        self.intern_bytes(Kind::Symbol, text.as_bytes(), |store| store.summarise_symbol(text))
    }

    pub fn string(&mut self, text: &str) -> Term {
        self.intern_bytes(Kind::String, text.as_bytes(), |store| store.summarise_atom(&Atom::String(text.to_owned())))
    }

    #[inline]
    pub fn integer(&mut self, value: i64) -> Term {
        Term::small(value).unwrap_or_else(|| self.number(&Number::Small(value)))
    }

    pub fn number(&mut self, number: &Number) -> Term {
        if let &Number::Small(value) = number
            && let Some(term) = Term::small(value)
        {
            return term;
        }
        let mut words = Vec::new();
        number.encode(&mut words);
        self.intern_bytes(Kind::Number, bytemuck::cast_slice(&words), |store| match number {
            &Number::Small(value) => Summary { class: store.classifier.of_small(value), ..Summary::default() },
            _ => store.summarise_atom(&Atom::Number(number.clone())),
        })
    }

    pub(super) fn summarise_atom(&mut self, atom: &Atom) -> Summary {
        Summary { class: self.classifier.of_atom(atom), ..Summary::default() }
    }

    pub(super) fn intern_bytes(
        &mut self,
        kind: Kind,
        bytes: &[u8],
        summary: impl FnOnce(&mut Store) -> Summary,
    ) -> Term {
        assert!(bytes.len() <= MAX_LENGTH, "callers refuse longer atoms");
        if (1..=4).contains(&bytes.len()) {
            // Most names are this short, and a call to `memcpy` costs more than they do.
            let word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            return self.intern(kind.tagged(bytes.len()), &[Term(word.to_le())], &[], summary);
        }
        let mut payload: SmallVec<[Term; 8]> = SmallVec::from_elem(Term(0), bytes.len().div_ceil(4));
        bytemuck::cast_slice_mut(&mut payload)[..bytes.len()].copy_from_slice(bytes);
        self.intern(kind.tagged(bytes.len()), &payload, &[], summary)
    }

    #[inline]
    pub fn list(&mut self, items: &[Term]) -> Term {
        match *items {
            [] => Term::EMPTY_LIST,
            [a] => self.short_list([a]),
            [a, b] => self.short_list([a, b]),
            [a, b, c] => self.short_list([a, b, c]),
            [a, b, c, d] => self.short_list([a, b, c, d]),
            _ => self.any_list(items),
        }
    }

    /// As `list`, with the loops unrolled.
    #[inline(never)]
    pub fn short_list<const N: usize>(&mut self, items: [Term; N]) -> Term {
        self.intern_parent(Kind::List, &items, |store| store.summarise_list(&items))
    }

    #[inline(never)]
    fn any_list(&mut self, items: &[Term]) -> Term {
        assert!(items.len() <= MAX_LENGTH, "callers refuse longer lists");
        self.intern_parent(Kind::List, items, |store| store.summarise_list(items))
    }

    #[inline(always)]
    fn summarise_list(&mut self, items: &[Term]) -> Summary {
        let mut summary = Summary::default();
        let mut key = TupleKey::new(0);
        for &item in items {
            let child = self.summary(item);
            summary.absorb(child);
            key.push(child.class);
        }
        summary.class = match self.classifier.of_short_list(key) {
            Some(class) if items.len() <= TupleKey::MAX_LENGTH => class,
            _ => self.classify_list(items),
        };
        if let Some(shape) = self.classifier.binding_shape(summary.class) {
            self.summarise_binder(shape, items, &mut summary);
        }
        summary
    }

    /// The class that a list of these items would have.
    #[inline(never)]
    pub fn classify_list(&mut self, items: &[Term]) -> Class {
        let classes: SmallVec<[Class; 16]> = items.iter().map(|&item| self.class(item)).collect();
        self.classifier.of_list(&classes)
    }

    /// A list that is cheap to make, but can only be read with `items`: it has no sorts, and no identity.
    #[inline]
    pub fn sequence(&mut self, items: &[Term]) -> Term {
        self.append(Summary { flags: LOOSE, ..Summary::default() }.header(Kind::List.tagged(items.len())), items)
    }

    /// The sequence of one item from each of some `rows` of a list of lists.
    #[inline]
    pub fn column(&mut self, list: Term, rows: Range<usize>, index: usize) -> Term {
        let (sequence, header) = (Term::at(self.end()), Summary { flags: LOOSE, ..Summary::default() });
        self.own.words.extend_from_slice(&header.header(Kind::List.tagged(rows.len())));
        for row in rows {
            let item = self.item(self.item(list, row), index);
            self.own.words.push(item);
        }
        sequence
    }

    pub fn is_sequence(&self, term: Term) -> bool {
        self.has_flag(term, LOOSE)
    }

    #[inline(always)]
    pub(super) fn intern_parent(
        &mut self,
        kind: Kind,
        children: &[Term],
        summary: impl FnOnce(&mut Store) -> Summary,
    ) -> Term {
        self.intern(kind.tagged(children.len()), children, children, summary)
    }

    /// `summary` must make no term.
    #[inline(always)]
    fn intern(
        &mut self,
        tagged: u32,
        payload: &[Term],
        children: &[Term],
        summary: impl FnOnce(&mut Store) -> Summary,
    ) -> Term {
        let hash = hash_node(tagged, payload);
        let is_wanted = |node: Term| {
            let words = self.own.words.get(node.offset()..node.offset() + HEADER + payload.len());
            words.is_some_and(|words| {
                words[0].0 & !ALL_FLAGS == tagged && words[HEADER..].iter().zip(payload).all(|(a, b)| a == b)
            })
        };
        let slot = match self.young.find(hash, is_wanted) {
            Ok(found) => return found,
            Err(slot) => slot,
        };
        // A node comes after its children, so one with a young child is not among the old.
        let may_be_old = Term::youngest(children).is_none_or(|youngest| {
            let (index, bit) = Heap::parent_bit(hash, youngest);
            youngest < self.young_start && self.own.parents.get(index).is_some_and(|bits| bits & bit != 0)
        });
        if may_be_old && let Ok(found) = self.own.table.find(hash, is_wanted) {
            return found;
        }
        let header = summary(self).header(tagged);
        let node = self.append(header, payload);
        self.young.fill(slot, hash, node);
        node
    }

    #[inline(always)]
    fn append(&mut self, header: [Term; HEADER], payload: &[Term]) -> Term {
        let node = Term::at(self.end());
        let ([h, i, j, k], words) = (header, &mut self.own.words);
        // A call to `memcpy` costs more than these few words.
        match *payload {
            [a] => words.extend_from_slice(&[h, i, j, k, a]),
            [a, b] => words.extend_from_slice(&[h, i, j, k, a, b]),
            [a, b, c] => words.extend_from_slice(&[h, i, j, k, a, b, c]),
            [a, b, c, d] => words.extend_from_slice(&[h, i, j, k, a, b, c, d]),
            _ => {
                words.extend_from_slice(&header);
                words.extend_from_slice(payload);
            }
        }
        node
    }
}
