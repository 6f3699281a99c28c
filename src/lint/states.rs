//! The sorts that a machine passes through, between a program and its value.

use crate::model::shapes::{Part, Shapes};
use crate::model::{Clause, NonterminalId, PatternKind, Reduction, RuleScope};

pub fn sides(shapes: &mut Shapes, rule: &Clause) -> (Part, Part) {
    (shapes.pattern(&rule.inputs[0]), shapes.template(&rule.outputs[0], &rule.variables))
}

/// The nonterminals that one rule leads into and another leads out of, where `from` and `to` do not cover those rules.
pub fn inner_states(shapes: &mut Shapes, reduction: &Reduction) -> Vec<(NonterminalId, Part)> {
    let ends = [&reduction.from, &reduction.to].map(|sort| shapes.pattern(sort));
    let is_bare = matches!(reduction.context.kind, PatternKind::Hole);
    let rules = reduction.rules.iter().filter(|rule| is_bare || rule.scope == RuleScope::WholeTerm);
    let (mut lefts, mut rights): (Vec<Part>, Vec<Part>) = rules.map(|rule| sides(shapes, &rule.clause)).unzip();
    lefts.retain(|left| !shapes.may_overlap_any(left.shape, &ends));
    rights.retain(|right| !ends.iter().any(|end| shapes.includes(end.shape, right.shape)));
    let context = shapes.pattern(&reduction.context);
    let context_needs_a_state = shapes.places(context, ends[0]).is_empty();
    let mut states: Vec<(NonterminalId, Part)> = (0..).map(NonterminalId).zip(shapes.nonterminals()).collect();
    states.retain(|(_, sort)| {
        (context_needs_a_state || shapes.may_overlap_any(sort.shape, &lefts))
            && shapes.may_overlap_any(sort.shape, &rights)
    });
    states
}
