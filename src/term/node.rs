//! How a term is laid out in memory.
//!
//! A node is four words of header and then its payload: its children, or the bytes of an atom.
//!
//! | word | holds |
//! |---|---|
//! | 0 | length (24 bits), flags (4), kind (4) |
//! | 1, 2 | free-variable bits (44), class (20) |
//! | 3 | stamp: the largest number that ends a symbol inside |

use bytemuck::{Pod, Zeroable};

use super::classify::Class;

/// A small integer if the low bit is set; otherwise twice the offset of a node. Only one store can read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Term(pub(super) u32);

/// The most items in a list, and bytes in an atom.
pub const MAX_LENGTH: usize = (1 << 24) - 1;

/// The most memory that one store may hold, with room to spare before its ids run out.
pub const MAX_BYTES: usize = if usize::BITS > 32 { (7u64 << 30) as usize } else { 1 << 30 };

pub(super) const HEADER: usize = 4;
pub(super) const CLASS_BITS: u32 = 20;
pub(super) const CLASS_MASK: u64 = (1 << CLASS_BITS) - 1;

/// Every store starts with these nodes, in this order.
pub(super) const FIXED_NODES: [Kind; 7] =
    [Kind::False, Kind::True, Kind::Hole, Kind::Focus, Kind::MapBranch, Kind::SetBranch, Kind::List];

impl Term {
    pub const FALSE: Term = Term::at(0);
    pub const TRUE: Term = Term::at(HEADER);
    pub const HOLE: Term = Term::at(2 * HEADER);
    /// Stands for the part of a term that the stepper holds as frames. Users never see it.
    pub const FOCUS: Term = Term::at(3 * HEADER);
    pub const EMPTY_MAP: Term = Term::at(4 * HEADER);
    pub const EMPTY_SET: Term = Term::at(5 * HEADER);
    pub const EMPTY_LIST: Term = Term::at(6 * HEADER);

    pub const fn boolean(value: bool) -> Term {
        if value { Term::TRUE } else { Term::FALSE }
    }

    /// The integer as an immediate, if it fits in one.
    #[inline]
    pub fn small(value: i64) -> Option<Term> {
        (-(1 << 30)..1 << 30).contains(&value).then_some(Term((value as u32) << 1 | 1))
    }

    /// A length or a position, which always fits in an immediate.
    #[inline]
    pub fn count(value: usize) -> Term {
        Term((value as u32) << 1 | 1)
    }

    #[inline]
    pub fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn as_small(self) -> Option<i64> {
        self.is_small().then_some(i64::from(self.0 as i32 >> 1))
    }

    #[inline]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) const fn at(offset: usize) -> Term {
        Term((offset as u32) << 1)
    }

    #[inline]
    pub(super) fn offset(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// The largest offset of the terms that are nodes.
    #[inline(always)]
    pub(super) fn youngest(terms: &[Term]) -> Option<usize> {
        usize::try_from(terms.iter().fold(-1, |largest, term| largest.max(term.signed_offset()))).ok()
    }

    /// Negative for an immediate.
    #[inline(always)]
    fn signed_offset(self) -> i32 {
        self.0.rotate_right(1) as i32
    }

    /// Whether this is a node at `offset` or after it.
    #[inline]
    pub(super) fn is_from(self, offset: usize) -> bool {
        self.signed_offset() >= offset as i32
    }
}

/// The kinds before `Symbol` have terms as their payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    List,
    MapEntry,
    MapBranch,
    SetEntry,
    SetBranch,
    /// A bound variable in an α-key: its one child is a de Bruijn index.
    Bound,
    Symbol,
    String,
    Number,
    False,
    True,
    Hole,
    Focus,
    /// Met only during a collection: word 1 is the node's new id.
    Moved,
}

impl Kind {
    #[inline]
    pub fn of(word: Term) -> Kind {
        match word.0 & 15 {
            0 => Kind::List,
            1 => Kind::MapEntry,
            2 => Kind::MapBranch,
            3 => Kind::SetEntry,
            4 => Kind::SetBranch,
            5 => Kind::Bound,
            6 => Kind::Symbol,
            7 => Kind::String,
            8 => Kind::Number,
            9 => Kind::False,
            10 => Kind::True,
            11 => Kind::Hole,
            12 => Kind::Focus,
            _ => Kind::Moved,
        }
    }

    #[inline]
    pub fn has_children(self) -> bool {
        self < Kind::Symbol
    }

    /// The first word of a header, without flags.
    #[inline]
    pub fn tagged(self, length: usize) -> u32 {
        (length as u32) << 8 | self as u32
    }
}

pub(super) const HAS_BINDER: u32 = 1 << 4;
pub(super) const HAS_HOLE: u32 = 1 << 5;
pub(super) const HAS_FOCUS: u32 = 1 << 6;
/// Not hash-consed and not classified: a sequence, which is never the child of a proper term.
pub(super) const LOOSE: u32 = 1 << 7;
pub(super) const INHERITED_FLAGS: u32 = HAS_BINDER | HAS_HOLE | HAS_FOCUS;
pub(super) const ALL_FLAGS: u32 = INHERITED_FLAGS | LOOSE;

/// The number of words after the header that starts with `word`.
#[inline]
pub(super) fn payload_words(word: Term) -> usize {
    let length = (word.0 >> 8) as usize;
    if Kind::of(word).has_children() { length } else { length.div_ceil(4) }
}

/// What a header says about the term as a whole.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub flags: u32,
    /// A variable can be free only if its bit is set here.
    pub variables: u64,
    pub class: Class,
    pub stamp: u32,
}

impl Summary {
    #[inline]
    pub fn read(header: &[Term; HEADER]) -> Summary {
        let packed = u64::from(header[1].0) | u64::from(header[2].0) << 32;
        Summary {
            flags: header[0].0 & ALL_FLAGS,
            variables: packed & !CLASS_MASK,
            class: Class((packed & CLASS_MASK) as u32),
            stamp: header[3].0,
        }
    }

    #[inline]
    pub fn header(self, tagged: u32) -> [Term; HEADER] {
        let packed = self.variables | u64::from(self.class.0);
        [tagged | self.flags, packed as u32, (packed >> 32) as u32, self.stamp].map(Term)
    }

    /// Takes in all that a parent inherits from a child: everything but the class.
    #[inline]
    pub fn absorb(&mut self, child: Summary) {
        self.flags |= child.flags & INHERITED_FLAGS;
        self.variables |= child.variables;
        self.stamp = self.stamp.max(child.stamp);
    }
}

#[inline]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

#[inline]
pub(super) fn hash_node(tagged: u32, payload: &[Term]) -> u32 {
    (payload.iter().fold(u64::from(tagged), |hash, word| mix(hash, u64::from(word.0))) >> 32) as u32
}
