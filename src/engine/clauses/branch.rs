//! The instructions that repeat or branch. Those that branch run `rest` once for each alternative.

use std::ops::Range;

use smallvec::SmallVec;

use super::frame::unpack;
use super::link::Guarded;
use super::{Chain, Flow, Program, Want};
use crate::compile::code::{Each, Register, Split};
use crate::compile::contexts::Search;
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::stack::deeper;
use crate::term::Term;

/// Runs `rest` for one alternative, and returns from the caller unless more are wanted.
macro_rules! attempt {
    ($machine:expr, $rules:expr, $rest:expr, $frame:expr, $want:expr) => {
        $machine.tick()?;
        match $rest($machine, $rules, $frame, $want)? {
            Flow::Next => {}
            done => return Ok(done),
        }
    };
}

impl Machine {
    #[inline(never)]
    pub(super) fn split(
        &mut self,
        rules: &Program,
        split: &Split,
        rest: &Chain,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        let (list, room) = self.bounds(rules, &split.room, frame);
        deeper(|| {
            for end in room.start..=room.end {
                if end > room.start && !self.store.is(self.store.item(list, end - 1), split.sort) {
                    break;
                }
                frame[split.to as usize] = Term::count(end);
                attempt!(self, rules, rest, frame, want);
            }
            Ok(Flow::Next)
        })
    }

    /// Puts each row in turn in the registers from `to` on.
    #[inline(never)]
    pub(super) fn each_row(
        &mut self,
        rules: &Program,
        to: Register,
        rows: impl Iterator<Item = impl AsRef<[Term]>>,
        rest: &Chain,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        deeper(|| {
            for row in rows {
                unpack(row.as_ref(), &mut frame[to as usize..]);
                attempt!(self, rules, rest, frame, want);
            }
            Ok(Flow::Next)
        })
    }

    /// Takes the rows from `start` on, each of `width` terms, and branches on them.
    #[inline(never)]
    pub(super) fn each_answer(
        &mut self,
        rules: &Program,
        (to, start, width): (Register, usize, usize),
        rest: &Chain,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        let answers = self.rows.split_off(start);
        self.each_row(rules, to, answers.chunks(width), rest, frame, want)
    }

    #[inline(never)]
    pub(super) fn decompose(
        &mut self,
        rules: &Program,
        (to, term, search): (Register, Term, Search),
        rest: &Chain,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        self.with_zipper(search, term, |machine, zipper| {
            deeper(|| {
                while zipper.advance(&mut machine.store, &mut machine.planner) {
                    let spine = zipper.spine(&mut machine.store, 0).ok_or_else(|| machine.too_large("a context"))?;
                    let subterm = zipper.focus(&mut machine.store);
                    frame[to as usize] = spine;
                    frame[(to + 1) as usize] = subterm;
                    attempt!(machine, rules, rest, frame, want);
                }
                Ok(Flow::Next)
            })
        })
    }

    /// Runs the body for each element, and tells `yielded` how many terms it gave. False if one fails.
    #[inline]
    fn run_elements(
        &mut self,
        rules: &Program,
        each: &Each,
        body: &Guarded,
        frame: &mut [Term],
        want: Want,
        mut yielded: impl FnMut(usize),
    ) -> Fallible<bool> {
        let inputs: SmallVec<[(Term, Range<usize>); 3]> =
            each.inputs.iter().map(|(slice, _)| self.bounds(rules, slice, frame)).collect();
        let length = inputs.first().map_or(0, |(_, range)| range.len());
        if inputs.iter().any(|(_, range)| range.len() != length) {
            return Ok(false);
        }
        let (start, want) = (self.rows.len(), Want { all: each.branches, ..want });
        for index in 0..length {
            for ((list, range), &(_, register)) in inputs.iter().zip(&each.inputs) {
                frame[register as usize] = self.store.item(*list, range.start + index);
            }
            let before = self.rows.len();
            self.tick()?;
            if body.run(self, rules, frame, want)? != Flow::Stop && self.rows.len() == before {
                self.rows.truncate(start);
                return Ok(false);
            }
            yielded(self.rows.len() - before);
        }
        Ok(true)
    }

    /// Makes a sequence of each column of the rows from `start` on, and drops the rows.
    fn set_columns(&mut self, each: &Each, start: usize, frame: &mut [Term]) {
        for column in 0..each.outputs {
            self.gathered.clear();
            let mut at = start + column;
            while let Some(&term) = self.rows.get(at) {
                self.gathered.push(term);
                at += each.outputs;
            }
            let sequence = self.store.sequence(&self.gathered);
            frame[(each.first_output + column as Register) as usize] = sequence;
        }
        self.rows.truncate(start);
    }

    #[inline(never)]
    pub(super) fn each(
        &mut self,
        rules: &Program,
        each: &Each,
        body: &Guarded,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<bool> {
        let start = self.rows.len();
        let holds = self.run_elements(rules, each, body, frame, want, |_| {})?;
        if holds {
            self.set_columns(each, start, frame);
        }
        Ok(holds)
    }

    /// Branches on each way to choose one row for every element.
    #[inline(never)]
    pub(super) fn each_branching(
        &mut self,
        rules: &Program,
        each: &Each,
        (body, rest): (&Guarded, &Chain),
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        // For each element: where its rows start, the row that is chosen, and where they end.
        let mut dials: SmallVec<[[usize; 3]; 4]> = SmallVec::new();
        let (start, mut end) = (self.rows.len(), 0);
        let add_dial = |terms| {
            dials.push([end, end, end + terms]);
            end += terms;
        };
        if !self.run_elements(rules, each, body, frame, want, add_dial)? {
            return Ok(Flow::Next);
        }
        let rows: SmallVec<[Term; 8]> = self.rows.drain(start..).collect();
        deeper(|| {
            loop {
                let start = self.rows.len();
                self.rows.extend(dials.iter().flat_map(|&[_, chosen, _]| &rows[chosen..chosen + each.outputs]));
                self.set_columns(each, start, frame);
                attempt!(self, rules, rest, frame, want);
                let turn = |[first, chosen, end]: &mut [usize; 3]| {
                    *chosen = if *chosen + each.outputs < *end { *chosen + each.outputs } else { *first };
                    chosen != first
                };
                if !dials.iter_mut().rev().any(turn) {
                    return Ok(Flow::Next);
                }
            }
        })
    }
}
