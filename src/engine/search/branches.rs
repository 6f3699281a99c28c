//! Remembers the steps within each *branch*: an item of a list in which others may step too. A step in one branch leaves
//! the others as they were, so the states of a graph have most of theirs in common.

use std::ops::Range;

use hashbrown::HashMap;
use smallvec::SmallVec;

use super::planner::{Descent, State};
use super::zipper::{Level, Zipper};
use crate::term::{Store, Term};

/// Beyond this many branches and steps, all are forgotten.
const MOST_ENTRIES: usize = 1 << 16;

/// A step, as far as it has been put back in its context.
#[derive(Clone, Copy)]
pub(in crate::engine) struct PartialStep {
    pub rule: u32,
    pub term: Term,
    /// The new skeleton, if the rule changes it.
    pub skeleton: Option<Term>,
}

/// All that a branch's steps depend on: the branch, the contexts that it is in, and the skeleton that rules may read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    branch: Term,
    state: State,
    skeleton: Term,
}

struct Known {
    steps: Range<u32>,
    work: u64,
}

/// A branch that the walk is in.
struct Recording {
    key: Key,
    level: Level,
    work_before: u64,
    steps: SmallVec<[PartialStep; 2]>,
}

/// It holds terms, so it must be cleared when any that were made between two searches move.
#[derive(Default)]
pub struct Branches {
    known: HashMap<Key, Known>,
    steps: Vec<PartialStep>,
    /// Outermost first.
    open: Vec<Recording>,
    skeleton: Option<Term>,
    /// What the rules have done so far, or would have without this memory.
    work: u64,
}

impl Branches {
    pub fn clear(&mut self) {
        self.known.clear();
        self.steps.clear();
    }

    /// Begins the walk of a term.
    #[inline]
    pub(in crate::engine) fn start(&mut self) {
        self.open.clear();
        self.skeleton = None;
        if self.known.len() + self.steps.len() > MOST_ENTRIES {
            self.clear();
        }
    }

    /// The positions of the steps within a branch of the focus, and the work that they stand for. If they are unknown, or
    /// would take more than the `allowance`, the zipper goes on into the branch.
    #[inline(always)]
    pub(in crate::engine) fn enter(
        &mut self,
        store: &mut Store,
        zipper: &mut Zipper,
        branch: Descent,
        skeleton_depth: usize,
        allowance: u64,
    ) -> Option<(Range<u32>, u64)> {
        let depth = zipper.level().depth;
        self.leave(depth + 1);
        // Within the skeleton, a branch's steps may depend on the other branches.
        if depth < skeleton_depth {
            self.skeleton = None;
            zipper.descend(branch);
            return None;
        }
        let skeleton = *self.skeleton.get_or_insert_with(|| zipper.skeleton(store, skeleton_depth));
        let key = Key { branch: zipper.item(branch), state: branch.state, skeleton };
        if let Some(known) = self.known.get(&key).filter(|known| known.work <= allowance) {
            self.work += known.work;
            return Some((known.steps.clone(), known.work));
        }
        zipper.descend(branch);
        self.open.push(Recording { key, level: zipper.level(), work_before: self.work, steps: SmallVec::new() });
        None
    }

    /// The walk has been through the branches with at least this many frames around them.
    #[inline(always)]
    pub(in crate::engine) fn leave(&mut self, depth: usize) {
        if !self.open.is_empty() {
            self.close(depth);
        }
    }

    fn close(&mut self, depth: usize) {
        while let Some(done) = self.open.pop_if(|recording| recording.level.depth >= depth) {
            let start = self.steps.len() as u32;
            self.steps.extend_from_slice(&done.steps);
            self.known
                .insert(done.key, Known { steps: start..self.steps.len() as u32, work: self.work - done.work_before });
        }
    }

    #[inline]
    pub(in crate::engine) fn step(&self, position: u32) -> PartialStep {
        self.steps[position as usize]
    }

    /// Counts a try of a rule. One that has looked beyond its key spoils the branches around it.
    #[inline]
    pub(in crate::engine) fn count_try(&mut self, work: u64, is_repeatable: bool) {
        self.work += work;
        if !is_repeatable {
            self.open.clear();
        }
    }

    /// Notes a step at the focus in each branch around it. Unless its term `is_whole` already, that is put back as far as
    /// the outermost of them; the level that it has reached is returned.
    #[inline(always)]
    pub(in crate::engine) fn record(
        &mut self,
        store: &mut Store,
        zipper: &mut Zipper,
        step: &mut PartialStep,
        is_whole: bool,
    ) -> Level {
        let mut level = zipper.level();
        for recording in self.open.iter_mut().rev() {
            if !is_whole {
                step.term = zipper.wrap(store, recording.level.depth, level, step.term);
            }
            recording.steps.push(*step);
            level = recording.level;
        }
        level
    }
}
