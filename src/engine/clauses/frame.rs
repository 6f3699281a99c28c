//! Makes frames, and reads operands in them.

use std::ops::Range;

use crate::compile::Compiled;
use crate::compile::code::{Anchor, Operand, Piece, Position, Slice};
use crate::engine::machine::Machine;
use crate::term::Term;

/// A frame of up to this many registers lies on the machine's stack.
const SMALL_FRAME: usize = 20;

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

/// Copies operands to the start of another frame.
#[inline(always)]
pub(super) fn pass(rules: &Compiled, operands: &[Operand], frame: &[Term], callee: &mut [Term]) {
    let get = |operand: Operand| *operand.read(frame, &rules.constants);
    match (operands, callee) {
        (&[x], [a, ..]) => *a = get(x),
        (&[x, y], [a, b, ..]) => (*a, *b) = (get(x), get(y)),
        (_, callee) => callee.iter_mut().zip(operands).for_each(|(register, &operand)| *register = get(operand)),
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
