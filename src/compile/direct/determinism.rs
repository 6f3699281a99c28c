//! Proves that judgments have at most one answer for any inputs.

use super::sharing::Fork;
use crate::compile::code::{Code, Op, Operand};
use crate::compile::{Compiled, Definition};
use crate::stack::deeper;

/// For each judgment. A judgment may assume this of itself, since derivations are finite.
pub(super) fn deterministic_judgments(rules: &Compiled) -> Vec<bool> {
    let has_one_rule = |judgment| has_exclusive_rules(rules, judgment);
    let mut proved: Vec<bool> =
        rules.judgments.iter().map(|each| each.outputs.is_empty() || has_one_rule(each)).collect();
    let branches = |proved: &[bool], judgment: &Definition| {
        !judgment.outputs.is_empty() && rules.codes(judgment).iter().any(|code| may_branch(&code.ops, proved))
    };
    while let Some(id) = (0..proved.len()).find(|&id| proved[id] && branches(&proved, &rules.judgments[id])) {
        proved[id] = false;
    }
    proved
}

pub(super) fn may_branch(ops: &[Op], deterministic: &[bool]) -> bool {
    ops.iter().any(|op| match op {
        Op::Split(_) | Op::Pick { .. } | Op::Decompose { .. } => true,
        Op::Judge { judgment, .. } => !deterministic[judgment.index()],
        Op::Each(each, body) => each.branches && deeper(|| may_branch(body, deterministic)),
        _ => false,
    })
}

fn has_exclusive_rules(rules: &Compiled, judgment: &Definition) -> bool {
    let codes = rules.codes(judgment);
    let excludes_earlier = |(index, code)| codes[..index].iter().all(|earlier| are_exclusive(rules, earlier, code));
    judgment.batches() == 1 && codes.iter().enumerate().all(excludes_earlier)
}

fn are_exclusive(rules: &Compiled, one: &Code, other: &Code) -> bool {
    let sorts = rules.store.classifier().sorts();
    if one.inputs.iter().zip(&other.inputs).any(|(&a, &b)| sorts.are_disjoint(a, b)) {
        return true;
    }
    let fork = Fork::new(rules, one.inputs.len(), &one.ops, &other.ops);
    // Only what comes before any further call, so that skipping a rule never skips an error or a loop.
    let [first, second] = fork
        .rests
        .map(|ops| ops.iter().take_while(|op| matches!(op, Op::Test { .. } | Op::Equal { .. } | Op::Unpack { .. })));
    first.into_iter().any(|a| second.clone().any(|b| contradict(rules, &fork, a, b)))
}

fn contradict(rules: &Compiled, fork: &Fork, one: &Op, other: &Op) -> bool {
    let sorts = rules.store.classifier().sorts();
    let atom = |operand: Operand| {
        operand.is_constant().then(|| *operand.read(&[], &rules.constants)).filter(|&term| !rules.store.is_list(term))
    };
    match (one, other) {
        (&Op::Test { term, sort, expected }, &Op::Test { term: again, sort: other, expected: also }) => {
            let are_opposed =
                if expected == also { expected && sorts.are_disjoint(sort, other) } else { sort == other };
            term == again && fork.is_shared(term) && are_opposed
        }
        (&Op::Equal { left, right, expected }, &Op::Equal { left: first, right: second, expected: also }) => {
            let are_same = (left, right) == (first, second) || (left, right) == (second, first);
            let have_two_atoms = left == first && atom(right).zip(atom(second)).is_some_and(|(a, b)| a != b);
            let are_opposed = if expected == also { expected && have_two_atoms } else { are_same };
            are_opposed && fork.is_shared(left) && fork.is_shared(right)
        }
        _ => false,
    }
}
