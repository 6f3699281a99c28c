//! The instructions that clauses are compiled to.
//!
//! Each register is written by one instruction, so backtracking has nothing to undo. An instruction either holds,
//! fails, or branches: it then runs the instructions after it once for each alternative.

use super::contexts::Search;
use crate::model::{Builtin, FunctionId, HostId, JudgmentId, ReductionId};
use crate::source::Span;
use crate::term::number::Operation;
use crate::term::{SortId, Term};

/// Counted from the start of the running clause's frame. The inputs come first.
pub type Register = u32;

/// A register, or the complement of a constant's index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operand(i32);

impl Operand {
    pub fn register(register: Register) -> Operand {
        Operand(register as i32)
    }

    pub fn constant(index: usize) -> Operand {
        Operand(!(index as i32))
    }

    pub fn is_constant(self) -> bool {
        self.0 < 0
    }

    /// A register's number, or for a constant one that is beyond every frame.
    pub fn index(self) -> u32 {
        self.0 as u32
    }

    /// One comparison both tells registers from constants and checks the bounds.
    #[inline(always)]
    pub fn read<'a>(self, frame: &'a [Term], constants: &'a [Term]) -> &'a Term {
        frame.get(self.index() as usize).unwrap_or_else(|| &constants[!self.0 as usize])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Anchor {
    Start,
    End,
    /// The position that a `Split` has chosen.
    Chosen(Register),
}

/// A place between the items of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Position {
    pub anchor: Anchor,
    pub offset: i32,
}

/// Some consecutive items of a list or a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slice {
    pub list: Operand,
    pub from: Position,
    pub to: Position,
}

impl Slice {
    pub fn whole(list: Operand) -> Slice {
        let at = |anchor| Position { anchor, offset: 0 };
        Slice { list, from: at(Anchor::Start), to: at(Anchor::End) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Piece {
    One(Operand),
    Many(Slice),
}

/// What is made of gathered items.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Product {
    List,
    Sequence,
    /// The items are sequences, and this is one of all their items.
    Flattened,
    Count,
    /// The items are pairs.
    Map,
    Set,
    /// The pairs of the one item, a map.
    Entries,
    Builtin(Builtin),
    Host(HostId),
}

/// Runs a body for each row of the equally long `inputs`. Each column of what it yields becomes a sequence.
#[derive(Clone, Debug, PartialEq)]
pub struct Each {
    pub inputs: Vec<(Slice, Register)>,
    pub branches: bool,
    pub first_output: Register,
    pub outputs: usize,
}

/// Branches on each end of a run of items of one sort, the shortest first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    pub to: Register,
    /// The most that the run may take.
    pub room: Slice,
    pub sort: SortId,
}

#[derive(Clone, Debug, PartialEq)]
#[rustfmt::skip]
pub enum Op {
    Test { term: Operand, sort: SortId, expected: bool },
    TestAll(Box<Slice>, SortId),
    /// Compares up to α.
    Equal { left: Operand, right: Operand, expected: bool },
    /// Holds if the operation gives `#t`.
    Compare { operation: Operation, left: Operand, right: Operand },
    /// Copies a list's first items to consecutive registers.
    Unpack { to: Register, list: Operand, count: u32 },
    Item { to: Register, list: Operand, at: Position },
    Split(Box<Split>),
    /// Branches on each entry of a map or set: the key goes in `to`, and the value after it.
    Pick { to: Register, collection: Operand },
    /// Branches on each place that the search finds: the spine around it goes in `to`, and the subterm after it.
    Decompose { to: Register, term: Operand, search: Search },
    Each(Each, Vec<Op>),
    /// Makes a sequence of the items at each of some indices in a list of lists, in consecutive registers.
    Unzip { to: Register, rows: Box<Slice>, columns: Box<[u32]> },
    Not(Box<[Op]>),

    List { to: Register, items: Box<[Operand]> },
    Gather { to: Register, product: Product, pieces: Box<[Piece]> },
    Arithmetic { to: Register, operation: Operation, left: Operand, right: Operand },
    PlugSpine { to: Register, spine: Operand, filling: Operand },
    /// `holes` finds the hole where the context has several.
    Plug { to: Register, context: Operand, filling: Operand, holes: Option<Search> },
    Substitute { to: Register, body: Operand, replacements: Box<[(Piece, Piece)]> },
    Fresh { to: Register, like: Operand },
    Call { to: Register, function: FunctionId, arguments: Box<[Operand]> },
    /// Branches on each answer, whose outputs go in consecutive registers.
    Judge { to: Register, judgment: JudgmentId, inputs: Box<[Operand]> },

    /// The function's clause fits: if its result is undefined, no other is tried.
    Commit,
    Return(Operand),
    /// The arguments pass through the registers from `spare` on.
    TailCall { function: FunctionId, spare: Register, arguments: Box<[Operand]> },
    /// Adds a row to the results.
    Yield(Box<[Operand]>),
}

impl Op {
    /// The instructions inside this one.
    pub fn body(&self) -> &[Op] {
        match self {
            Op::Each(_, body) => body,
            Op::Not(body) => body,
            _ => &[],
        }
    }
}

/// After so many of a clause's instructions, an operand has a sort.
pub type Fact = (usize, Operand, SortId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClauseId(pub u32);

impl ClauseId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where a clause stands in the model: its definition, and its index there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Rule(ReductionId, usize),
    Function(FunctionId, usize),
    Inference(JudgmentId, usize),
    Other,
}

#[derive(Clone, Debug)]
pub struct Code {
    /// The instructions take for granted that the inputs have these sorts.
    pub inputs: Vec<SortId>,
    pub ops: Vec<Op>,
    pub facts: Vec<Fact>,
    pub registers: usize,
    /// A clause without outputs still yields rows, of one `#t`.
    pub outputs: usize,
    pub owner: Owner,
    pub span: Span,
}

impl Code {
    /// Whether the operand is sure to have the sort when the instruction at `index` runs.
    pub fn is_known(&self, index: usize, operand: Operand, sort: SortId) -> bool {
        self.facts.iter().any(|&(from, known, its_sort)| from <= index && (known, its_sort) == (operand, sort))
    }
}
