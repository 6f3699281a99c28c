//! Links a clause's instructions into a chain of closures, each of which ends by calling the next.
//!
//! A closure is small and knows its operands, so it keeps them in the processor's registers. A loop over instructions
//! spends most of its time moving them to and from the stack.

use super::frame::{Site, Source, unpack};
use super::{Chain, Flow, Program, Want};
use crate::compile::Compiled;
use crate::compile::code::{Op, Operand, Register};
use crate::engine::limits::Fallible;
use crate::engine::machine::Machine;
use crate::stack::deeper;
use crate::term::Term;
use crate::term::number::Operation;

/// An unoptimised build takes stack for every link, and dropping a chain does so in any build.
const LINKS_BETWEEN_STACK_CHECKS: usize = 32;

fn chain(run: impl Fn(&mut Machine, &Program, &mut [Term], Want) -> Fallible<Flow> + 'static) -> Chain {
    Box::new(run)
}

/// The rest of a long chain, which is run and dropped with stack to spare.
pub(super) struct Guarded(Option<Chain>);

impl Guarded {
    pub fn run(&self, machine: &mut Machine, program: &Program, frame: &mut [Term], want: Want) -> Fallible<Flow> {
        deeper(|| self.0.as_ref().map_or(Ok(Flow::Next), |rest| rest(machine, program, frame, want)))
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        deeper(|| drop(self.0.take()));
    }
}

/// Gives `$body` a copy for each common length of `$sources`, in which they are an array.
macro_rules! by_length {
    ($sources:ident => $body:expr) => {
        by_length!($sources => $body, 1, 2, 3, 4)
    };
    ($sources:ident => $body:expr, $($length:literal),*) => {
        $(if let Ok($sources) = <[Source; $length]>::try_from(&$sources[..]) { $body } else)* { $body }
    };
}

/// Gives `$body` a copy for each of some operations, in which `$known` is a constant.
macro_rules! by_operation {
    ($operation:expr, $known:ident => $body:expr, $($name:ident),*) => {
        match $operation {
            $(Operation::$name => {
                let $known = || Operation::$name;
                $body
            })*
            other => {
                let $known = move || other;
                $body
            }
        }
    };
}

pub(super) fn link(rules: &Compiled, ops: &[Op]) -> Chain {
    Linker { rules, is_committed: false, failure: Flow::Next, end: None }.sequence(ops)
}

#[derive(Clone, Copy)]
struct Linker<'a> {
    rules: &'a Compiled,
    /// No later clause will be tried, so nothing is worth remembering for one.
    is_committed: bool,
    failure: Flow,
    /// The next instruction, if it only hands on one register and so can be done by the link that fills it.
    end: Option<(End, Operand)>,
}

#[derive(Clone, Copy)]
enum End {
    Yield,
    Return,
}

fn yielded(want: Want) -> Fallible<Flow> {
    Ok(if want.all { Flow::Next } else { Flow::Stop })
}

impl Linker<'_> {
    fn sequence(self, ops: &[Op]) -> Chain {
        let commit = ops.iter().position(|op| matches!(op, Op::Commit)).unwrap_or(ops.len());
        let committed = Linker { is_committed: true, failure: Flow::Undefined, ..self };
        ops.iter().enumerate().rev().fold(chain(|_, _, _, _| Ok(Flow::Next)), |mut next, (index, op)| {
            if (index + 1).is_multiple_of(LINKS_BETWEEN_STACK_CHECKS) {
                let rest = Guarded(Some(next));
                next = chain(move |machine, program, frame, want| rest.run(machine, program, frame, want));
            }
            let end = match &ops[index + 1..] {
                [Op::Yield(row)] if row.len() == 1 => Some((End::Yield, row[0])),
                &[Op::Return(value)] => Some((End::Return, value)),
                _ => None,
            };
            Linker { end, ..if index > commit { committed } else { self } }.op(op, next)
        })
    }

    fn body(self, ops: &[Op]) -> Guarded {
        Guarded(Some(deeper(|| Linker { failure: Flow::Next, ..self }.sequence(ops))))
    }

    fn source(self, operand: Operand) -> Source {
        Source::new(operand, &self.rules.constants)
    }

    fn sources(self, operands: &[Operand]) -> Box<[Source]> {
        operands.iter().map(|&operand| self.source(operand)).collect()
    }

    /// A link that goes on if `holds`.
    fn check(
        self,
        next: Chain,
        holds: impl Fn(&mut Machine, &Program, &mut [Term], Want) -> Fallible<bool> + 'static,
    ) -> Chain {
        let failure = self.failure;
        chain(move |machine, program, frame, want| match holds(machine, program, frame, want)? {
            true => next(machine, program, frame, want),
            false => Ok(failure),
        })
    }

    /// A link that fills a register and goes on, unless the term is undefined.
    fn define(
        self,
        to: Register,
        next: Chain,
        make: impl Fn(&mut Machine, &Program, &[Term], Want) -> Fallible<Option<Term>> + 'static,
    ) -> Chain {
        let failure = self.failure;
        match self.end_with(to) {
            None => self.check(next, move |machine, program, frame, want| {
                Ok(make(machine, program, frame, want)?.map(|term| frame[to as usize] = term).is_some())
            }),
            Some(End::Return) => chain(move |machine, program, frame, want| {
                Ok(make(machine, program, frame, want)?.map_or(failure, Flow::Value))
            }),
            Some(End::Yield) => chain(move |machine, program, frame, want| {
                let Some(term) = make(machine, program, frame, want)? else { return Ok(failure) };
                machine.rows.push(term);
                yielded(want)
            }),
        }
    }

    fn end_with(self, register: Register) -> Option<End> {
        self.end.filter(|&(_, operand)| operand == Operand::register(register)).map(|(end, _)| end)
    }

    fn op(self, op: &Op, next: Chain) -> Chain {
        match *op {
            Op::Test { term, sort, expected } => {
                let term = self.source(term);
                self.check(next, move |machine, _, frame, _| Ok(machine.store.is(term.read(frame), sort) == expected))
            }
            Op::TestAll(ref slice, sort) => {
                let slice = **slice;
                self.check(next, move |machine, program, frame, _| {
                    Ok(machine.slice(program, &slice, frame).iter().all(|&item| machine.store.is(item, sort)))
                })
            }
            Op::Equal { left, right, expected } => {
                let (left, right) = (self.source(left), self.source(right));
                self.check(next, move |machine, _, frame, _| {
                    Ok(machine.store.alpha_equal(left.read(frame), right.read(frame)) == expected)
                })
            }
            Op::Compare { operation, left, right } => by_operation!(operation, known => {
                let calculate = self.arithmetic(known, left, right);
                self.check(next, move |machine, _, frame, _| Ok(calculate(machine, frame)? == Some(Term::TRUE)))
            }, Less, LessOrEqual, Greater, GreaterOrEqual, NumberEqual),
            Op::Arithmetic { to, operation, left, right } => by_operation!(operation, known => {
                let calculate = self.arithmetic(known, left, right);
                self.define(to, next, move |machine, _, frame, _| calculate(machine, frame))
            }, Add, Sub, Mul, Less, NumberEqual),
            Op::Unpack { to, list, count } => match count {
                2 => self.unpack(to, list, || 2, next),
                3 => self.unpack(to, list, || 3, next),
                4 => self.unpack(to, list, || 4, next),
                _ => self.unpack(to, list, move || count as usize, next),
            },
            Op::Item { to, list, at } => {
                let list = self.source(list);
                self.define(to, next, move |machine, _, frame, _| {
                    Ok(Some(machine.store.item(list.read(frame), machine.index(list.read(frame), at, frame))))
                })
            }
            Op::Not(ref body) => {
                let body = self.body(body);
                self.check(next, move |machine, program, frame, want| {
                    Ok(body.run(machine, program, frame, Want { all: false, ..want })? != Flow::Stop)
                })
            }
            Op::Each(ref each, ref body) => {
                let (repeat, body) = (each.clone(), self.body(body));
                if !repeat.branches {
                    return self.check(next, move |machine, program, frame, want| {
                        machine.each(program, &repeat, &body, frame, want)
                    });
                }
                chain(move |machine, program, frame, want| {
                    machine.each_branching(program, &repeat, (&body, &next), frame, want)
                })
            }
            Op::Unzip { to, ref rows, ref columns } => {
                let (rows, columns) = (**rows, columns.clone());
                self.check(next, move |machine, program, frame, _| {
                    let (list, range) = machine.bounds(program, &rows, frame);
                    for (register, &column) in frame[to as usize..].iter_mut().zip(&columns) {
                        *register = machine.store.column(list, range.clone(), column as usize);
                    }
                    Ok(true)
                })
            }
            Op::Split(ref split) => {
                let split = **split;
                chain(move |machine, program, frame, want| machine.split(program, &split, &next, frame, want))
            }
            Op::Pick { to, collection } => {
                let collection = self.source(collection);
                chain(move |machine, program, frame, want| {
                    let entries = machine.store.entries(collection.read(frame)).into_iter().map(<[Term; 2]>::from);
                    machine.each_row(program, to, entries, &next, frame, want)
                })
            }
            Op::Decompose { to, term, search } => {
                let term = self.source(term);
                chain(move |machine, program, frame, want| {
                    machine.decompose(program, (to, term.read(frame), search), &next, frame, want)
                })
            }
            Op::List { to, ref items } => {
                let items = self.sources(items);
                by_length!(items => self.define(to, next, move |machine, _, frame, _| {
                    Ok(Some(machine.list(items.as_ref(), frame)))
                }))
            }
            Op::Gather { to, product, ref pieces } => {
                let pieces = pieces.clone();
                self.define(to, next, move |machine, program, frame, _| {
                    machine.gather(program, product, &pieces, frame)
                })
            }
            Op::PlugSpine { to, spine, filling } => {
                let (spine, filling) = (self.source(spine), self.source(filling));
                self.define(to, next, move |machine, _, frame, _| {
                    Ok(Some(machine.plug_spine(spine.read(frame), filling.read(frame))))
                })
            }
            Op::Plug { to, context, filling, holes } => {
                let (context, filling) = (self.source(context), self.source(filling));
                self.define(to, next, move |machine, _, frame, _| {
                    Ok(machine.plug(context.read(frame), filling.read(frame), holes))
                })
            }
            Op::Substitute { to, body, ref replacements } => {
                let (body, replacements) = (self.source(body), replacements.clone());
                self.define(to, next, move |machine, program, frame, _| {
                    Ok(machine.substitute(program, body.read(frame), &replacements, frame))
                })
            }
            Op::Fresh { to, like } => {
                let like = self.source(like);
                self.define(to, next, move |machine, _, frame, _| machine.fresh(like.read(frame)).map(Some))
            }
            Op::Call { to, function, ref arguments } => {
                let (inputs, definition) = (self.sources(arguments), &self.rules.functions[function.index()]);
                by_length!(inputs => {
                    let site = Site::new(function, definition, inputs, self.is_committed);
                    self.define(to, next, move |machine, program, frame, want| machine.call_from(program, &site, frame, want))
                }, 1, 2, 3)
            }
            Op::Judge { to, judgment, ref inputs } => {
                let (inputs, definition) = (self.sources(inputs), &self.rules.judgments[judgment.index()]);
                let width = definition.width();
                by_length!(inputs => {
                    let site = Site::new(judgment, definition, inputs, self.is_committed);
                    self.premise(to, width, next, move |machine, program, frame, want| {
                        machine.solve_from(program, &site, frame, want)
                    })
                }, 1, 2, 3)
            }
            Op::Commit => next,
            Op::Return(value) => {
                let value = self.source(value);
                chain(move |_, _, frame, _| Ok(Flow::Value(value.read(frame))))
            }
            Op::TailCall { function, spare, ref arguments } => {
                let arguments = self.sources(arguments);
                by_length!(arguments => chain(move |_, _, frame, _| {
                    let (used, spare) = frame.split_at_mut(spare as usize);
                    Source::pass(arguments.as_ref(), used, spare);
                    unpack(&spare[..arguments.len()], used);
                    Ok(Flow::Tail(function))
                }))
            }
            Op::Yield(ref row) => {
                let row = self.sources(row);
                by_length!(row => chain(move |machine, _, frame, want| {
                    row.iter().for_each(|source| machine.rows.push(source.read(frame)));
                    yielded(want)
                }), 1, 2)
            }
        }
    }

    fn arithmetic<O: Fn() -> Operation + 'static>(
        self,
        operation: O,
        left: Operand,
        right: Operand,
    ) -> impl Fn(&mut Machine, &[Term]) -> Fallible<Option<Term>> + use<O> {
        let (left, right) = (self.source(left), self.source(right));
        move |machine, frame| machine.binary_arithmetic(operation(), left.read(frame), right.read(frame))
    }

    fn unpack(self, to: Register, list: Operand, count: impl Fn() -> usize + 'static, next: Chain) -> Chain {
        let list = self.source(list);
        self.check(next, move |machine, _, frame, _| {
            machine.store.copy_items(list.read(frame), count(), &mut frame[to as usize..]);
            Ok(true)
        })
    }

    /// `solve` adds answers of `width` terms to the rows.
    fn premise(
        self,
        to: Register,
        width: usize,
        next: Chain,
        solve: impl Fn(&mut Machine, &Program, &[Term], Want) -> Fallible<()> + 'static,
    ) -> Chain {
        let failure = self.failure;
        if let (Some(End::Yield), 1) = (self.end_with(to), width) {
            return chain(move |machine, program, frame, want| {
                let start = machine.rows.len();
                solve(machine, program, frame, want)?;
                if machine.rows.len() == start {
                    return Ok(failure);
                }
                if !want.all {
                    machine.rows.truncate(start + 1);
                }
                yielded(want)
            });
        }
        chain(move |machine, program, frame, want| {
            let start = machine.rows.len();
            solve(machine, program, frame, want)?;
            match machine.rows[start..] {
                [only] => frame[to as usize] = only,
                [] => return Ok(failure),
                ref row if row.len() == width => unpack(row, &mut frame[to as usize..]),
                _ => return machine.each_answer(program, (to, start, width), &next, frame, want),
            }
            machine.rows.truncate(start);
            next(machine, program, frame, want)
        })
    }
}
