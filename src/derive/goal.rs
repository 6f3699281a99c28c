//! Finds the judgment and the inputs that a program stands for.

use crate::engine::Machine;
use crate::model::{ConditionKind, JudgmentId, Mode, Model, Pattern, PatternKind};
use crate::term::{SortId, Store, Term};

pub struct Query {
    pub judgment: JudgmentId,
    pub inputs: Vec<Term>,
    /// The outputs that the user expects, in which `_` is any term.
    pub outputs: Option<Vec<Term>>,
}

/// Whether a premise of `user` is `used`.
fn uses(model: &Model, user: JudgmentId, used: JudgmentId) -> bool {
    let mut conditions = model.judgments[user.index()].rules.iter().flat_map(|rule| &rule.clause.conditions);
    conditions.any(|each| matches!(each.core().kind, ConditionKind::Judgment { judgment, .. } if judgment == used))
}

/// What an environment or a store of this sort starts as: an empty list, map or set, or else a constant.
fn empty(store: &mut Store, model: &Model, pattern: &Pattern, sort: SortId) -> Option<Term> {
    let mut candidates = vec![store.list(&[]), store.map(&[]), Term::EMPTY_SET];
    if let PatternKind::Nonterminal(id) = pattern.kind {
        let productions = model.nonterminals[id.index()].productions.iter();
        candidates.extend(productions.filter_map(|each| match &each.kind {
            PatternKind::Atom(atom) => Some(store.atom(atom)),
            _ => None,
        }));
    }
    candidates.into_iter().find(|&term| store.is(term, sort))
}

/// `subject` as one input with the others empty, or else as the list of all.
fn inputs_for(machine: &mut Machine, judgment: JudgmentId, subject: Term) -> Option<Vec<Term>> {
    let (rules, store) = (machine.rules().clone(), &mut machine.store);
    let (patterns, sorts) =
        (rules.model.judgments[judgment.index()].sorts(Mode::In), &rules.judgments[judgment.index()].inputs);
    let empties: Vec<_> =
        patterns.zip(sorts).map(|(pattern, &sort)| empty(store, &rules.model, pattern, sort)).collect();
    let with_subject_at = |at: usize| {
        let input = |index: usize| {
            if index == at {
                Some(subject)
            } else {
                empties[index].filter(|&empty| sorts[index] != sorts[at] || store.view(empty).to_atom().is_none())
            }
        };
        (0..sorts.len()).map(input).collect::<Option<Vec<Term>>>()
    };
    let fits = |inputs: &Vec<Term>| {
        inputs.len() == sorts.len() && inputs.iter().zip(sorts).all(|(&input, &sort)| store.is(input, sort))
    };
    (0..sorts.len()).rev().filter_map(with_subject_at).chain(store.as_list(subject).map(<[Term]>::to_vec)).find(fits)
}

/// A query about the first of `subjects` that one of `judgments` takes. Of several that do, one that serves as no
/// other's premise is preferred, and then the one with the most rules.
pub fn query_for_program(machine: &mut Machine, judgments: &[JudgmentId], subjects: &[Term]) -> Option<Query> {
    let rules = machine.rules().clone();
    subjects.iter().find_map(|&subject| {
        let taking: Vec<_> = judgments.iter().filter_map(|&id| Some((id, inputs_for(machine, id, subject)?))).collect();
        let is_helper = |id| taking.iter().any(|&(user, _)| user != id && uses(&rules.model, user, id));
        let (judgment, inputs) = taking
            .iter()
            .max_by_key(|&&(id, _)| (!is_helper(id), rules.model.judgments[id.index()].rules.len()))?
            .clone();
        Some(Query { judgment, inputs, outputs: None })
    })
}
