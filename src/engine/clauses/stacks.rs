//! The frames of flat code, and how a call from it finds its way.

use super::Program;
use super::frame::{unpack, with_frame};
use crate::compile::Definition;
use crate::compile::direct::{Label, OPERANDS, SLOTS, Site, Slot};
use crate::engine::machine::Machine;
use crate::term::{Mark, Term};

pub(super) type Frame = [Term; SLOTS];
pub(super) type Inputs = [Term; OPERANDS];

/// A clause that waits for a callee.
#[derive(Clone, Copy)]
pub(super) struct Caller {
    pub next: Label,
    pub fail: Label,
    pub base: u32,
    pub to: Slot,
    pub mark: Mark,
}

#[derive(Default)]
pub(in crate::engine) struct Stacks {
    pub(super) terms: Vec<Term>,
    pub(super) callers: Vec<Caller>,
    /// Where the frames of a run that starts now would start; zero unless another run is waiting.
    pub(super) free: u32,
}

#[inline(always)]
pub(super) fn frame_at(terms: &mut Vec<Term>, base: u32) -> &mut Frame {
    #[cold]
    fn grow(terms: &mut Vec<Term>, base: usize) -> &mut Frame {
        terms.resize(base + base / 4 + 4 * SLOTS, Term::FALSE);
        terms[base..].first_chunk_mut().expect("there is room now")
    }
    let base = base as usize;
    if terms.len() < base + SLOTS {
        return grow(terms, base);
    }
    (&mut terms[base..base + SLOTS]).try_into().expect("this is a frame's length")
}

impl Machine {
    /// Where the callee's code starts for these inputs, and the cases that follow that one.
    #[inline(always)]
    pub(super) fn way_in(&mut self, rules: &Program, site: &Site, frame: &Frame) -> Option<(Label, u64)> {
        if let Some((slot, table)) = site.only_deciding
            && let class = self.store.class(frame[usize::from(slot)])
            && let Some(&known @ (1.., _)) = self.shortcuts[table as usize].get(class.index())
        {
            return Some(known);
        }
        self.find_way_in(rules, site, frame)
    }

    #[inline(never)]
    fn find_way_in(&mut self, rules: &Program, site: &Site, frame: &Frame) -> Option<(Label, u64)> {
        let (callee, mut entries, mut deciding) = (site.callee(rules), !0, site.deciding);
        while deciding != 0 {
            let input = deciding.trailing_zeros() as usize % OPERANDS;
            entries &= self.fitting(rules, callee, callee.first_table + input, frame[usize::from(site.inputs[input])]);
            deciding &= deciding - 1;
        }
        let cases = callee.entry.cases(Self::within_signature(entries)?)?;
        let (start, later) = rules.direct.first_of(callee.clauses.start, cases);
        if let Some((slot, table)) = site.only_deciding {
            let (class, table) = (self.store.class(frame[usize::from(slot)]), &mut self.shortcuts[table as usize]);
            table.resize(table.len().max(class.index() + 1), (0, 0));
            table[class.index()] = (start, later);
        }
        Some((start, later))
    }

    /// Gives the stacks back to the machine while a callee runs the general way.
    #[inline(never)]
    pub(super) fn aside<T>(
        &mut self,
        stacks: &mut Stacks,
        free: u32,
        (callee, inputs): (&Definition, Inputs),
        work: impl FnOnce(&mut Machine, &mut [Term]) -> T,
    ) -> T {
        stacks.free = free.max(1);
        std::mem::swap(stacks, &mut self.stacks);
        let result = with_frame(callee.registers, |frame| {
            unpack(&inputs[..callee.inputs.len()], frame);
            work(self, frame)
        });
        std::mem::swap(stacks, &mut self.stacks);
        result
    }
}
