//! Runs the instructions of clauses. A clause's registers are its frame, which starts with its inputs.

mod branch;
mod build;
mod builtins;
mod cache;
mod call;
mod direct;
mod dispatch;
mod frame;
mod judge;
mod link;
mod memo;
mod stacks;
mod tabling;

pub(super) use cache::Cache;
pub(super) use frame::with_frame;
pub(super) use judge::Goals;
pub(super) use stacks::Stacks;
pub(super) use tabling::Table;

use std::cell::OnceCell;
use std::ops::Deref;
use std::sync::Arc;

use super::limits::Fallible;
use super::machine::Machine;
use crate::compile::{ClauseId, Compiled};
use crate::model::FunctionId;
use crate::term::Term;

/// Some instructions, ready to run on a frame.
type Chain = Box<dyn Fn(&mut Machine, &Program, &mut [Term], Want) -> Fallible<Flow>>;

/// A compiled rule set, with the clauses that one machine has linked so far.
pub(super) struct Program {
    rules: Arc<Compiled>,
    chains: Box<[OnceCell<Chain>]>,
    /// For flat code.
    linked: Box<[OnceCell<Chain>]>,
}

impl Program {
    pub fn new(rules: &Arc<Compiled>) -> Program {
        let unlinked = |count| (0..count).map(|_| OnceCell::new()).collect();
        Program {
            rules: rules.clone(),
            chains: unlinked(rules.clauses.len()),
            linked: unlinked(rules.direct.linked.len()),
        }
    }

    #[inline(always)]
    fn linked(&self, index: u32) -> &Chain {
        self.linked[index as usize].get_or_init(|| link::link(self, &self.direct.linked[index as usize]))
    }

    #[inline(always)]
    pub fn run(&self, machine: &mut Machine, clause: ClauseId, frame: &mut [Term], want: Want) -> Fallible<Flow> {
        let chain = self.chains[clause.index()].get_or_init(|| link::link(self, &self.clauses[clause.index()].ops));
        chain(machine, self, frame, want)
    }
}

impl Deref for Program {
    type Target = Compiled;

    #[inline(always)]
    fn deref(&self) -> &Compiled {
        &self.rules
    }
}

/// How a run of instructions ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    /// It failed, or yielded and more is wanted.
    Next,
    /// It yielded the one row that was wanted.
    Stop,
    Value(Term),
    Undefined,
    /// The arguments are at the start of the frame.
    Tail(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Want {
    all: bool,
    /// Other clauses follow, which may ask for the same calls and premises.
    remembers: bool,
    /// Where the running definition's part of the memo starts.
    memo: u32,
}

impl Want {
    pub const FIRST: Want = Want { all: false, remembers: false, memo: u32::MAX };
    pub const ALL: Want = Want { all: true, ..Want::FIRST };

    /// For one of several clauses that share the memo from `memo` on.
    pub fn first_sharing(has_more: bool, memo: usize) -> Want {
        Want { all: false, remembers: has_more, memo: memo as u32 }
    }
}

impl Machine {
    /// The inputs are known to have the clause's sorts.
    #[inline(always)]
    pub(super) fn run_clause(
        &mut self,
        rules: &Program,
        clause: ClauseId,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        let flow = match self.profile {
            None => rules.run(self, clause, frame, want),
            Some(_) => self.run_profiled(rules, clause, frame, want),
        };
        flow.map_err(|_| self.blame(clause))
    }
}
