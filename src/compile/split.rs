//! Splits a whole-term rule such as `(Σ E[x]) --> (Σ E[v])` so that it can run at the stepper's focus.
//!
//! The lists around the context are its skeleton: `(Σ •)`. The rule is matched against the focus and the skeleton, and
//! the context between them stays as frames.

use super::contexts::{Letter, Word};
use super::lower::occurrences;
use super::sorts::{SortTable, focus_pattern};
use crate::model::{Clause, Pattern, PatternItem, PatternKind, Template, TemplateKind, VariableId};
use crate::term::SortItem;

/// What a rule's code takes and gives. A depth counts the lists of the skeleton.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// From the focus to a new focus.
    Contract,
    /// From the focus and the skeleton to new ones.
    Keep { depth: usize },
    /// From the focus, the skeleton and perhaps the context's spine to the whole term.
    Rebuild { depth: usize, takes_spine: bool },
}

pub(super) struct SplitRule {
    pub word: Word,
    pub clause: Clause,
    pub effect: Effect,
    pub spine: Option<VariableId>,
}

/// The item indices that lead to the first plug that is in nothing but lists, and not repeated.
fn path_to_plug(pattern: &Pattern) -> Option<Vec<usize>> {
    match &pattern.kind {
        PatternKind::Plug(..) => Some(Vec::new()),
        PatternKind::List(items) => (0..items.len())
            .filter(|&index| items[index].repeat.is_none())
            .find_map(|index| Some([vec![index], path_to_plug(&items[index].pattern)?].concat())),
        _ => None,
    }
}

/// The part of `template`, `depth` lists down and not repeated, that plugs the context `variable`.
fn put_back(template: &mut Template, variable: VariableId, depth: usize) -> Option<&mut Template> {
    if depth == 0 {
        let TemplateKind::Plug(context, _) = &template.kind else { return None };
        return matches!(context.kind, TemplateKind::Variable(id) if id == variable).then_some(template);
    }
    let TemplateKind::List(items) = &mut template.kind else { return None };
    items
        .iter_mut()
        .filter(|item| item.ellipses == 0)
        .find_map(|item| put_back(&mut item.template, variable, depth - 1))
}

fn has_variables(pattern: &Pattern) -> bool {
    let mut found = false;
    pattern.visit(&mut |part| match &part.kind {
        PatternKind::List(items) => {
            found |= items.iter().any(|item| item.repeat.is_some_and(|each| each.length.is_some()))
        }
        kind => found |= matches!(kind, PatternKind::Bind(..)),
    });
    found
}

/// Whether the pattern could be matched first: no variable in it is repeated at a greater depth than it has.
fn can_go_first(clause: &Clause, pattern: &Pattern, depth: usize) -> bool {
    let fits = |variable: VariableId| clause.variables[variable.index()].depth == depth;
    match &pattern.kind {
        PatternKind::Bind(variable, inner) => fits(*variable) && can_go_first(clause, inner, depth),
        PatternKind::List(items) | PatternKind::Map(items) | PatternKind::Set(items) => items.iter().all(|item| {
            item.repeat.and_then(|repeat| repeat.length).is_none_or(fits)
                && can_go_first(clause, &item.pattern, depth + usize::from(item.repeat.is_some()))
        }),
        _ => pattern.parts().into_iter().all(|part| can_go_first(clause, part, depth)),
    }
}

struct Splitter<'a, 'm> {
    table: &'a mut SortTable<'m>,
    occurrences: Vec<usize>,
    word: Word,
}

/// `None` if the rule has no such context, and must be tried at the root.
pub(super) fn split(table: &mut SortTable, clause: &Clause) -> Option<SplitRule> {
    let mut splitter = Splitter { table, occurrences: occurrences(clause), word: Vec::new() };
    let (mut skeleton, mut output) = (clause.inputs[0].clone(), clause.outputs[0].clone());
    let path = path_to_plug(&skeleton)?;
    let depth = path.len();
    let slot = path.into_iter().try_fold(&mut skeleton, |list, index| splitter.enter_loosely(list, index))?;
    let focus = focus_pattern(splitter.table.model);
    let PatternKind::Plug(context, inner) = std::mem::replace(&mut slot.kind, focus) else { return None };
    let variable = splitter.enter_context(&context)?;

    let kept = variable.filter(|variable| splitter.occurrences[variable.index()] == 2);
    let (inner, outputs, effect, spine) = match kept.and_then(|kept| Some((kept, put_back(&mut output, kept, depth)?)))
    {
        Some((kept, plug)) => {
            // The context's variable now stands for the skeleton's gap.
            slot.kind = PatternKind::Bind(kept, Box::new(slot.clone()));
            let TemplateKind::Plug(_, filling) = std::mem::replace(&mut plug.kind, TemplateKind::Variable(kept)) else {
                return None;
            };
            let (inner, filling) = splitter.enter_kept_contexts(&inner, &filling);
            (inner.clone(), vec![filling.clone(), output], Effect::Keep { depth }, None)
        }
        None => {
            let spine = variable.filter(|variable| splitter.occurrences[variable.index()] > 1);
            (*inner, vec![output], Effect::Rebuild { depth, takes_spine: spine.is_some() }, spine)
        }
    };
    let can_run =
        can_go_first(clause, &inner, 0) && spine.is_none_or(|spine| clause.variables[spine.index()].depth == 0);
    let clause = Clause { inputs: vec![inner, skeleton], outputs, ..clause.clone() };
    can_run.then_some(SplitRule { word: splitter.word, clause, effect, spine })
}

impl Splitter<'_, '_> {
    /// The skeleton is matched in full later. Ignoring its siblings here lets rules share one automaton, whose state
    /// outlasts a change to them.
    fn enter_loosely<'p>(&mut self, list: &'p mut Pattern, index: usize) -> Option<&'p mut Pattern> {
        let PatternKind::List(items) = &mut list.kind else { return None };
        let sort = self.table.any();
        let loosen = |items: &[PatternItem]| {
            items.iter().map(|item| SortItem { sort, repeats: item.repeat.is_some() }).collect()
        };
        self.word
            .push(self.table.letter(Letter { before: loosen(&items[..index]), after: loosen(&items[index + 1..]) }));
        Some(&mut items[index].pattern)
    }

    /// Gives the context's variable, if it has one; `None` if the automaton alone cannot match it.
    fn enter_context(&mut self, context: &Pattern) -> Option<Option<VariableId>> {
        let (variable, sort) = match &context.kind {
            PatternKind::Bind(variable, sort) => (Some(*variable), &**sort),
            _ => (None, context),
        };
        if has_variables(sort) || !self.table.regularity.is_exact(sort) {
            return None;
        }
        self.word.extend(self.table.word(sort));
        Some(variable)
    }

    /// Goes on through further contexts that are put back unchanged, as in `P[(thread x E[…])]`.
    fn enter_kept_contexts<'p>(&mut self, pattern: &'p Pattern, template: &'p Template) -> (&'p Pattern, &'p Template) {
        let length = self.word.len();
        match self.enter_kept_context(pattern, template) {
            Some((inner, filling)) => self.enter_kept_contexts(inner, filling),
            None => {
                self.word.truncate(length);
                (pattern, template)
            }
        }
    }

    fn enter_kept_context<'p>(
        &mut self,
        pattern: &'p Pattern,
        template: &'p Template,
    ) -> Option<(&'p Pattern, &'p Template)> {
        match (&pattern.kind, &template.kind) {
            (PatternKind::Plug(context, inner), TemplateKind::Plug(same, filling)) if self.is_copied(context, same) => {
                self.enter_context(context).map(|_| (&**inner, &**filling))
            }
            (PatternKind::List(items), TemplateKind::List(copies)) if items.len() == copies.len() => {
                let inner = *path_to_plug(pattern)?.first()?;
                let is_kept = |index: usize| {
                    let (item, copy) = (&items[index], &copies[index]);
                    usize::from(item.repeat.is_some()) == copy.ellipses
                        && item.repeat.is_none_or(|repeat| repeat.length.is_none())
                        && (index == inner || self.is_copied(&item.pattern, &copy.template))
                };
                (0..items.len()).all(is_kept).then_some(())?;
                let letter =
                    Letter { before: self.table.items(&items[..inner]), after: self.table.items(&items[inner + 1..]) };
                self.word.push(self.table.letter(letter));
                self.enter_kept_context(&items[inner].pattern, &copies[inner].template)
            }
            _ => None,
        }
    }

    /// Whether the template only puts back what the pattern matched, and nothing else looks at it.
    fn is_copied(&self, pattern: &Pattern, template: &Template) -> bool {
        match (&pattern.kind, &template.kind) {
            (PatternKind::Atom(atom), TemplateKind::Atom(copy)) => atom == copy,
            (PatternKind::Bind(variable, sort), TemplateKind::Variable(copy)) => {
                variable == copy
                    && self.occurrences[variable.index()] == 2
                    && !has_variables(sort)
                    && self.table.regularity.is_exact(sort)
            }
            _ => false,
        }
    }
}
