//! Flat code for the clauses that never come back to try another match. It needs no choice points and no native stack.
//!
//! Consecutive clauses for inputs of the same sorts form a *case*, which does once whatever they all start with.

mod determinism;
mod sharing;
mod translate;

use super::code::{ClauseId, Op};
use super::{Compiled, Definition};
use crate::model::{FunctionId, JudgmentId};
use crate::term::number::Operation;
use crate::term::{SortId, Term};

pub(super) use translate::translate;

/// A register. Its type keeps it inside a frame.
pub type Slot = u8;
pub const SLOTS: usize = 1 << Slot::BITS;

/// The most inputs of a call, and items of a list, that one instruction holds.
pub const OPERANDS: usize = 4;

/// An instruction's index.
pub type Label = u32;

/// An instruction that does not hold goes on at `fail`.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
#[rustfmt::skip]
pub enum Instruction {
    Constant { to: Slot, term: Term },
    Move { to: Slot, from: Slot },
    Unpack { to: Slot, list: Slot, count: u8 },
    /// A constant `head` takes the first item's place.
    List { to: Slot, count: u8, items: [Slot; OPERANDS], head: Option<Term> },
    Test { term: Slot, expected: bool, sort: SortId, fail: Label },
    Equal { left: Slot, right: Slot, expected: bool, fail: Label },
    Compare { operation: Operation, left: Slot, right: Slot, fail: Label },
    Arithmetic { operation: Operation, to: Slot, left: Slot, right: Slot, fail: Label },
    /// One of `Direct::linked`.
    Linked { index: u32, fail: Label },
    /// Each is for one of `Direct::sites`.
    Call(u32, FunctionId),
    Judge(u32, JudgmentId),
    /// If the callee has no code for the arguments, this may do nothing: an ordinary call follows.
    TailCall(u32, FunctionId),
    /// Halts unless a result has the sort that the signature gives it.
    Ensure { term: Slot, sort: SortId },
    Return { value: Slot, is_goal: bool, sort: Option<SortId> },
    ReturnRow { first: Slot, count: u8 },
    /// Goes on with the next case that may fit, or else with the next instruction.
    NextCase { first_clause: u32 },
    /// Halts, for a function that must have a result.
    NoClause(FunctionId),
    Fail { is_goal: bool },
}

#[derive(Clone, Copy, Debug)]
enum Callee {
    Function(FunctionId),
    Judgment(JudgmentId),
}

/// The ways into a definition's code. Each set has the bits of its cases' first clauses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    cases: u64,
    without_code: u64,
    /// These make a call before they are sure to fit, which a later case might want to reuse.
    calling_early: u64,
    /// In the others, the code gains less than entering it costs.
    pub calling: u64,
}

impl Entry {
    /// The cases among some fitting clauses, if the code can try them all.
    #[inline(always)]
    pub fn cases(&self, clauses: u64) -> Option<u64> {
        let cases = clauses & self.cases;
        let is_safe = || cases & (cases - 1) == 0 || cases & self.calling_early & !(1 << cases.ilog2()) == 0;
        (cases != 0 && cases & self.without_code == 0 && is_safe()).then_some(cases)
    }
}

/// A call or a premise.
#[derive(Clone, Debug)]
pub struct Site {
    callee: Callee,
    pub inputs: [Slot; OPERANDS],
    pub arity: u8,
    /// A bit for each input that may be outside the signature, or that tells clauses apart.
    pub deciding: u8,
    /// If there is just one such input: its slot, and its table.
    pub only_deciding: Option<(Slot, u32)>,
    pub to: Slot,
    /// The caller's frame ends here, and the callee's starts.
    pub size: Slot,
    pub next: Label,
    pub fail: Label,
}

impl Callee {
    fn definition(self, rules: &Compiled) -> &Definition {
        match self {
            Callee::Function(id) => &rules.functions[id.index()],
            Callee::Judgment(id) => &rules.judgments[id.index()],
        }
    }
}

impl Site {
    pub fn callee<'a>(&self, rules: &'a Compiled) -> &'a Definition {
        self.callee.definition(rules)
    }
}

#[derive(Debug, Default)]
pub struct Direct {
    pub code: Vec<Instruction>,
    /// The clause of each instruction.
    pub owners: Vec<ClauseId>,
    /// Where each case starts, by its first clause.
    starts: Vec<Label>,
    pub sites: Vec<Site>,
    /// The rarer instructions, which run as they do in other clauses: each, and then an empty `Yield`.
    pub linked: Vec<[Op; 2]>,
}

impl Direct {
    /// Where the first of a definition's `cases` starts, and the others.
    #[inline(always)]
    pub fn first_of(&self, first_clause: u32, cases: u64) -> (Label, u64) {
        (self.starts[(first_clause + cases.trailing_zeros()) as usize], cases & (cases - 1))
    }
}
