//! Runs the instructions of clauses. A clause's registers are its frame, which starts with its inputs.
//!
//! The loop in `run_here` is copied into function calls, goals and steps, so it holds only the commonest instructions.

mod branch;
mod build;
mod builtins;
mod cache;
mod call;
mod dispatch;
mod frame;
mod judge;
mod memo;
mod tabling;

pub(super) use cache::Cache;
pub(super) use frame::with_frame;
pub(super) use judge::Goals;
pub(super) use tabling::Table;

use super::limits::Fallible;
use super::machine::Machine;
use crate::compile::code::{Op, Operand};
use crate::compile::{ClauseId, Compiled};
use crate::model::FunctionId;
use crate::term::Term;
use frame::{pass, unpack};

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
    /// The inputs are known to have the clause's sorts.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn run_clause(
        &mut self,
        rules: &Compiled,
        clause: ClauseId,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        let flow = match self.profile {
            None => self.run_here(rules, &rules.clauses[clause.index()].ops, frame, want),
            Some(_) => self.run_profiled(rules, clause, frame, want),
        };
        flow.map_err(|_| self.blame(clause))
    }

    #[inline(never)]
    pub(super) fn run(&mut self, rules: &Compiled, ops: &[Op], frame: &mut [Term], want: Want) -> Fallible<Flow> {
        self.run_here(rules, ops, frame, want)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run_here(&mut self, rules: &Compiled, ops: &[Op], frame: &mut [Term], mut want: Want) -> Fallible<Flow> {
        let (mut ops, mut failure) = (ops.iter(), Flow::Next);
        macro_rules! get {
            ($operand:expr) => {
                *$operand.read(frame, &rules.constants)
            };
        }
        macro_rules! define {
            ($to:expr, $term:expr) => {
                match $term {
                    Some(term) => frame[$to as usize] = term,
                    None => break,
                }
            };
        }
        while let Some(op) = ops.next() {
            match *op {
                Op::Test { term, sort, expected } => {
                    if self.store.is(get!(term), sort) != expected {
                        break;
                    }
                }
                Op::Equal { left, right, expected } => {
                    if self.store.alpha_equal(get!(left), get!(right)) != expected {
                        break;
                    }
                }
                Op::Compare { operation, left, right } => {
                    if self.binary_arithmetic(operation, get!(left), get!(right))? != Some(Term::TRUE) {
                        break;
                    }
                }
                Op::Unpack { to, list, count } => {
                    let items = self.store.first_items(get!(list), count as usize);
                    unpack(items, &mut frame[to as usize..]);
                }
                Op::List { to, ref items } => {
                    frame[to as usize] = match **items {
                        [a, b] => self.store.short_list([get!(a), get!(b)]),
                        [a, b, c] => self.store.short_list([get!(a), get!(b), get!(c)]),
                        _ => self.list(rules, items, frame),
                    };
                }
                Op::Arithmetic { to, operation, left, right } => {
                    define!(to, self.binary_arithmetic(operation, get!(left), get!(right))?);
                }
                Op::Call { to, function, ref arguments } => {
                    let result = with_frame(
                        rules.functions[function.index()].registers,
                        #[inline(always)]
                        |callee| {
                            pass(rules, arguments, frame, callee);
                            self.call_sharing(rules, function, callee, want)
                        },
                    );
                    define!(to, result?);
                }
                Op::Judge { to, judgment, ref inputs } => {
                    let (start, definition) = (self.rows.len(), &rules.judgments[judgment.index()]);
                    with_frame(
                        definition.registers,
                        #[inline(always)]
                        |callee| {
                            pass(rules, inputs, frame, callee);
                            self.solve_sharing(rules, judgment, callee, want)
                        },
                    )?;
                    match self.rows[start..] {
                        [] => break,
                        [only] => frame[to as usize] = only,
                        ref row if row.len() == definition.outputs.len() => unpack(row, &mut frame[to as usize..]),
                        _ => {
                            let answers = self.rows.split_off(start);
                            let rows = answers.chunks(definition.outputs.len());
                            return self.each_row(rules, to, rows, ops.as_slice(), frame, want);
                        }
                    }
                    self.rows.truncate(start);
                }
                Op::Commit => (failure, want.remembers) = (Flow::Undefined, false),
                Op::Return(value) => return Ok(Flow::Value(get!(value))),
                Op::TailCall { function, spare, ref arguments } => {
                    let (used, spare) = frame.split_at_mut(spare as usize);
                    pass(rules, arguments, used, spare);
                    unpack(&spare[..arguments.len()], used);
                    return Ok(Flow::Tail(function));
                }
                Op::Yield(ref row) => {
                    match **row {
                        [only] => self.rows.push(get!(only)),
                        _ => row.iter().for_each(|operand| self.rows.push(get!(operand))),
                    }
                    return Ok(if want.all { Flow::Next } else { Flow::Stop });
                }
                _ => match self.run_rare(rules, op, ops.as_slice(), frame, want)? {
                    Rare::Holds => {}
                    Rare::Fails => break,
                    Rare::Ended(flow) => return Ok(flow),
                },
            }
        }
        Ok(failure)
    }

    #[inline(never)]
    fn run_rare(&mut self, rules: &Compiled, op: &Op, rest: &[Op], frame: &mut [Term], want: Want) -> Fallible<Rare> {
        let get = |operand: Operand| *operand.read(frame, &rules.constants);
        let verdict = |holds| Ok(if holds { Rare::Holds } else { Rare::Fails });
        let (to, term) = match *op {
            Op::Gather { to, product, ref pieces } => (to, self.gather(rules, product, pieces, frame)?),
            Op::Substitute { to, body, ref replacements } => {
                (to, self.substitute(rules, get(body), replacements, frame))
            }
            Op::Item { to, list, at } => (to, Some(self.store.item(get(list), self.index(get(list), at, frame)))),
            Op::PlugSpine { to, spine, filling } => (to, Some(self.plug_spine(get(spine), get(filling)))),
            Op::Plug { to, context, filling, holes } => (to, self.plug(get(context), get(filling), holes)),
            Op::Fresh { to, like } => (to, Some(self.fresh(get(like))?)),
            Op::TestAll(ref slice, sort) => {
                return verdict(self.slice(rules, slice, frame).iter().all(|&item| self.store.is(item, sort)));
            }
            Op::Not(ref body) => {
                return verdict(self.run(rules, body, frame, Want { all: false, ..want })? != Flow::Stop);
            }
            Op::Each(ref each) if !each.branches => return verdict(self.each(rules, each, frame, want)?),
            Op::Each(ref each) => return self.each_branching(rules, each, rest, frame, want).map(Rare::Ended),
            Op::Split(ref split) => return self.split(rules, split, rest, frame, want).map(Rare::Ended),
            Op::Pick { to, collection } => {
                let entries = self.store.entries(get(collection)).into_iter().map(<[Term; 2]>::from);
                return self.each_row(rules, to, entries, rest, frame, want).map(Rare::Ended);
            }
            Op::Decompose { to, term, search } => {
                return self.decompose(rules, (to, get(term), search), rest, frame, want).map(Rare::Ended);
            }
            _ => unreachable!("`run_here` has the other instructions"),
        };
        verdict(term.map(|term| frame[to as usize] = term).is_some())
    }
}

/// What came of one of the less common instructions.
enum Rare {
    Holds,
    Fails,
    /// It has run the instructions after it.
    Ended(Flow),
}
