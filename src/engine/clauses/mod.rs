//! Runs the instructions of clauses.

mod branch;
mod build;
mod builtins;
mod cache;
mod call;
mod dispatch;
mod judge;
mod memo;
mod tabling;

pub(super) use cache::Cache;
pub(super) use judge::Goals;
pub(super) use tabling::Table;

use std::ops::Range;

use super::limits::Fallible;
use super::machine::Machine;
use crate::compile::code::{Anchor, Op, Operand, Position, Register, Slice};
use crate::compile::{ClauseId, Compiled};
use crate::model::FunctionId;
use crate::term::Term;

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
}

impl Machine {
    #[inline(always)]
    fn get(&self, operand: Operand, base: usize) -> Term {
        self.registers[operand.slot(base)]
    }

    #[inline(always)]
    fn set(&mut self, register: Register, base: usize, term: Term) {
        self.registers[base + register as usize] = term;
    }

    /// Copies operands to the start of the next frame.
    #[inline(always)]
    fn pass(&mut self, operands: &[Operand], base: usize) {
        for (slot, &operand) in (self.top..).zip(operands) {
            self.registers[slot] = self.get(operand, base);
        }
    }

    #[inline(always)]
    fn index(&self, list: Term, at: Position, base: usize) -> usize {
        let anchor = match at.anchor {
            Anchor::Start => 0,
            Anchor::End => self.store.length(list),
            Anchor::Chosen(register) => self.registers[base + register as usize].as_count(),
        };
        anchor.wrapping_add_signed(at.offset as isize)
    }

    #[inline(always)]
    fn bounds(&self, slice: &Slice, base: usize) -> (Term, Range<usize>) {
        let list = self.get(slice.list, base);
        (list, self.index(list, slice.from, base)..self.index(list, slice.to, base))
    }

    #[inline(always)]
    fn slice(&self, slice: &Slice, base: usize) -> &[Term] {
        let (list, range) = self.bounds(slice, base);
        &self.store.items(list)[range]
    }

    /// Runs a clause whose inputs are in the next frame, and have its sorts.
    #[inline(always)]
    pub(super) fn run_alone(&mut self, rules: &Compiled, clause: ClauseId, want: Want) -> Fallible<Flow> {
        let base = self.top;
        self.set_top(rules, base + rules.clauses[clause.index()].registers);
        let flow = self.run_clause(rules, clause, base, want)?;
        self.top = base;
        Ok(flow)
    }

    #[inline(always)]
    fn run_clause(&mut self, rules: &Compiled, clause: ClauseId, base: usize, want: Want) -> Fallible<Flow> {
        let flow = match self.profile {
            None => self.run(rules, &rules.clauses[clause.index()].ops, base, want),
            Some(_) => self.run_profiled(rules, clause, base, want),
        };
        flow.map_err(|_| self.blame(clause))
    }

    pub(super) fn run(&mut self, rules: &Compiled, mut ops: &[Op], base: usize, mut want: Want) -> Fallible<Flow> {
        let mut failure = Flow::Next;
        macro_rules! define {
            ($to:expr, $term:expr) => {
                match $term {
                    Some(term) => self.set($to, base, term),
                    None => break,
                }
            };
        }
        while let Some((op, rest)) = ops.split_first() {
            ops = rest;
            match *op {
                Op::Test { term, sort, expected } => {
                    if self.store.is(self.get(term, base), sort) != expected {
                        break;
                    }
                }
                Op::TestAll(ref slice, sort) => {
                    if !self.slice(slice, base).iter().all(|&item| self.store.is(item, sort)) {
                        break;
                    }
                }
                Op::Equal { left, right, expected } => {
                    if self.store.alpha_equal(self.get(left, base), self.get(right, base)) != expected {
                        break;
                    }
                }
                Op::Unpack { to, list, count } => {
                    let items = self.store.first_items(self.get(list, base), count as usize);
                    match (&mut self.registers[base + to as usize..], items) {
                        // A call to `memcpy` costs more than these few words.
                        ([a, b, ..], &[x, y]) => (*a, *b) = (x, y),
                        ([a, b, c, ..], &[x, y, z]) => (*a, *b, *c) = (x, y, z),
                        ([a, b, c, d, ..], &[w, x, y, z]) => (*a, *b, *c, *d) = (w, x, y, z),
                        (registers, _) => registers[..items.len()].copy_from_slice(items),
                    }
                }
                Op::Item { to, list, at } => {
                    let list = self.get(list, base);
                    self.set(to, base, self.store.item(list, self.index(list, at, base)));
                }
                Op::Split(ref split) => return self.split(rules, split, ops, base, want),
                Op::Pick { to, collection } => return self.pick(rules, to, collection, ops, base, want),
                Op::Decompose { to, term, search } => {
                    return self.decompose(rules, (to, term, search), ops, base, want);
                }
                Op::Each(ref each) if each.branches => return self.each_branching(rules, each, ops, base, want),
                Op::Each(ref each) => {
                    if !self.each(rules, each, base, want)? {
                        break;
                    }
                }
                Op::Not(ref body) => {
                    if self.run(rules, body, base, Want { all: false, ..want })? == Flow::Stop {
                        break;
                    }
                }
                Op::List { to, ref items } => {
                    let list = self.list(items, base);
                    self.set(to, base, list);
                }
                Op::Gather { to, product, ref pieces } => define!(to, self.gather(product, pieces, base)?),
                Op::Arithmetic { to, operation, left, right } => {
                    define!(to, self.binary_arithmetic(operation, self.get(left, base), self.get(right, base))?);
                }
                Op::PlugSpine { to, spine, filling } => {
                    let term = self.plug_spine(self.get(spine, base), self.get(filling, base));
                    self.set(to, base, term);
                }
                Op::Plug { to, context, filling, holes } => {
                    define!(to, self.plug(self.get(context, base), self.get(filling, base), holes));
                }
                Op::Substitute { to, body, ref replacements } => define!(to, self.substitute(body, replacements, base)),
                Op::Fresh { to, like } => {
                    let symbol = self.fresh(self.get(like, base))?;
                    self.set(to, base, symbol);
                }
                Op::Call { to, function, ref arguments } => {
                    self.pass(arguments, base);
                    define!(to, self.call_sharing(rules, function, want)?);
                }
                Op::Judge { to, judgment, ref inputs } => {
                    let (start, width) = (self.rows.len(), rules.judgments[judgment.index()].outputs.len().max(1));
                    self.pass(inputs, base);
                    self.solve_sharing(rules, judgment, want)?;
                    match self.rows[start..] {
                        [] => break,
                        [only] => self.set(to, base, only),
                        ref row if row.len() == width => {
                            self.registers[base + to as usize..][..width].copy_from_slice(row)
                        }
                        _ => {
                            let answers = self.rows.split_off(start);
                            return self.each_row(rules, to, answers.chunks(width), ops, base, want);
                        }
                    }
                    self.rows.truncate(start);
                }
                Op::Commit => (failure, want.remembers) = (Flow::Undefined, false),
                Op::Return(value) => return Ok(Flow::Value(self.get(value, base))),
                Op::TailCall { function, ref arguments } => {
                    self.pass(arguments, base);
                    for index in 0..arguments.len() {
                        self.registers[base + index] = self.registers[self.top + index];
                    }
                    return Ok(Flow::Tail(function));
                }
                Op::Yield(ref row) => {
                    for &operand in row {
                        self.rows.push(self.get(operand, base));
                    }
                    return Ok(if want.all { Flow::Next } else { Flow::Stop });
                }
            }
        }
        Ok(failure)
    }
}
