//! Makes frames, and reads operands in them.

use std::ops::Range;

use super::Want;
use crate::compile::code::{Anchor, Operand, Piece, Position, Slice};
use crate::compile::{Compiled, Definition};
use crate::engine::machine::Machine;
use crate::term::Term;

/// A frame of up to this many registers lies on the machine's stack.
const SMALL_FRAME: usize = 24;

#[inline(always)]
pub(in crate::engine) fn with_frame<T>(registers: usize, work: impl FnOnce(&mut [Term]) -> T) -> T {
    let (mut small, mut large);
    work(if registers <= SMALL_FRAME {
        small = [Term::FALSE; SMALL_FRAME];
        &mut small
    } else {
        large = vec![Term::FALSE; registers];
        &mut large
    })
}

/// An operand that carries its constant with it.
#[derive(Clone, Copy)]
pub(super) struct Source {
    index: u32,
    constant: Term,
}

impl Source {
    pub fn new(operand: Operand, constants: &[Term]) -> Source {
        let constant = if operand.is_constant() { *operand.read(&[], constants) } else { Term::FALSE };
        Source { index: operand.index(), constant }
    }

    #[inline(always)]
    pub fn read(&self, frame: &[Term]) -> Term {
        *frame.get(self.index as usize).unwrap_or(&self.constant)
    }

    /// Copies operands to the start of another frame.
    #[inline(always)]
    pub fn pass(sources: &[Source], frame: &[Term], callee: &mut [Term]) {
        callee[..sources.len()].iter_mut().zip(sources).for_each(|(register, source)| *register = source.read(frame));
    }
}

/// A call or a premise in a clause.
pub(super) struct Site<Id, Inputs> {
    pub callee: Id,
    pub definition: Definition,
    pub inputs: Inputs,
    is_committed: bool,
}

impl<Id, Inputs: AsRef<[Source]>> Site<Id, Inputs> {
    pub fn new(callee: Id, definition: &Definition, inputs: Inputs, is_committed: bool) -> Self {
        Site { callee, definition: definition.clone(), inputs, is_committed }
    }

    #[inline(always)]
    pub fn narrow(&self, want: Want) -> Want {
        Want { remembers: want.remembers && !self.is_committed, ..want }
    }

    /// Runs `work` on the callee's frame.
    #[inline(always)]
    pub fn enter<T>(&self, caller: &[Term], work: impl FnOnce(&mut [Term]) -> T) -> T {
        with_frame(
            self.definition.registers,
            #[inline(always)]
            |frame| {
                Source::pass(self.inputs.as_ref(), caller, frame);
                work(frame)
            },
        )
    }

    /// The callee's frame, if it can lie on the machine's stack.
    #[inline(always)]
    pub fn small_frame(&self, caller: &[Term]) -> Option<[Term; SMALL_FRAME]> {
        (self.definition.registers <= SMALL_FRAME).then(|| {
            let mut frame = [Term::FALSE; SMALL_FRAME];
            Source::pass(self.inputs.as_ref(), caller, &mut frame);
            frame
        })
    }
}

/// Copies terms to the start of `registers`. A call to `memcpy` costs more than a few words do.
#[inline(always)]
pub(super) fn unpack(terms: &[Term], registers: &mut [Term]) {
    match (terms, registers) {
        (&[x, y, z], [a, b, c, ..]) => (*a, *b, *c) = (x, y, z),
        (&[x, y], [a, b, ..]) => (*a, *b) = (x, y),
        (&[w, x, y, z], [a, b, c, d, ..]) => (*a, *b, *c, *d) = (w, x, y, z),
        (&[x], [a, ..]) => *a = x,
        (_, registers) => registers[..terms.len()].copy_from_slice(terms),
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn index(&self, list: Term, at: Position, frame: &[Term]) -> usize {
        let anchor = match at.anchor {
            Anchor::Start => 0,
            Anchor::End => self.store.length(list),
            Anchor::Chosen(register) => frame[register as usize].as_count(),
        };
        anchor.wrapping_add_signed(at.offset as isize)
    }

    #[inline(always)]
    pub(super) fn bounds(&self, rules: &Compiled, slice: &Slice, frame: &[Term]) -> (Term, Range<usize>) {
        let list = *slice.list.read(frame, &rules.constants);
        (list, self.index(list, slice.from, frame)..self.index(list, slice.to, frame))
    }

    #[inline(always)]
    pub(super) fn slice(&self, rules: &Compiled, slice: &Slice, frame: &[Term]) -> &[Term] {
        let (list, range) = self.bounds(rules, slice, frame);
        &self.store.first_items(list, range.end)[range.start..]
    }

    #[inline(always)]
    pub(super) fn piece<'a>(&'a self, rules: &'a Compiled, piece: &Piece, frame: &'a [Term]) -> &'a [Term] {
        match piece {
            Piece::One(operand) => std::slice::from_ref(operand.read(frame, &rules.constants)),
            Piece::Many(slice) => self.slice(rules, slice, frame),
        }
    }
}
