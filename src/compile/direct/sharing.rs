//! What the clauses of a case have in common.

use crate::compile::Compiled;
use crate::compile::code::{Op, Operand, Product, Register};

/// If clauses that have reached this instruction together can do it once: the register after those that it fills.
pub(super) fn shared_until(rules: &Compiled, op: &Op) -> Option<Register> {
    match *op {
        Op::Test { .. } | Op::Equal { .. } | Op::Compare { .. } => Some(0),
        Op::Unpack { to, count, .. } => Some(to + count),
        Op::Item { to, .. } | Op::List { to, .. } | Op::Arithmetic { to, .. } => Some(to + 1),
        // Each call that makes fresh names must make its own.
        _ if rules.definitions_have_fresh => None,
        Op::Call { to, .. } => Some(to + 1),
        Op::Judge { to, judgment, .. } => Some(to + rules.judgments[judgment.index()].width() as Register),
        _ => None,
    }
}

/// Where two clauses part.
pub(super) struct Fork<'a> {
    pub rests: [&'a [Op]; 2],
    /// The registers below this hold the same terms in both.
    registers: Register,
}

impl<'a> Fork<'a> {
    pub fn new(rules: &Compiled, arity: usize, mut one: &'a [Op], mut other: &'a [Op]) -> Fork<'a> {
        let mut registers = arity as Register;
        while let Some(end) = shared_until(rules, &one[0]).filter(|_| one[0] == other[0]) {
            (one, other, registers) = (&one[1..], &other[1..], registers.max(end));
        }
        Fork { rests: [one, other], registers }
    }

    pub fn is_shared(&self, operand: Operand) -> bool {
        operand.is_constant() || operand.index() < self.registers
    }

    /// Whether the second clause may ask again what the first has asked before failing.
    pub fn may_repeat_a_call(&self) -> bool {
        let differ =
            |(&one, &other): (&Operand, &Operand)| one != other && self.is_shared(one) && self.is_shared(other);
        let may_be_same = |first: &Op, second: &Op| match (first, second) {
            (Op::Call { function, arguments, .. }, Op::Call { function: again, arguments: others, .. }) => {
                function == again && !arguments.iter().zip(others).any(differ)
            }
            (Op::Judge { judgment, inputs, .. }, Op::Judge { judgment: again, inputs: others, .. }) => {
                judgment == again && !inputs.iter().zip(others).any(differ)
            }
            _ => false,
        };
        before_commit(self.rests[0]).any(|first| self.rests[1].iter().any(|second| may_be_same(first, second)))
    }
}

pub(super) fn before_commit(ops: &[Op]) -> impl Iterator<Item = &Op> {
    ops.iter().take_while(|op| !matches!(op, Op::Commit))
}

/// Whether the instruction may run other clauses.
pub(super) fn calls(op: &Op) -> bool {
    match op {
        Op::Call { .. } | Op::TailCall { .. } | Op::Judge { .. } | Op::Gather { product: Product::Host(_), .. } => true,
        _ => crate::stack::deeper(|| op.body().iter().any(calls)),
    }
}
