//! Turns binding declarations into the shapes that the store follows.

use super::sorts::SortTable;
use crate::model::{Binder, BindingForm, BuiltinSort, Model, NonterminalId, Pattern, PatternKind, VariableId};
use crate::term::{Atom, BindingShape, Repetition, Shape, SortId, SortItem};

/// The sort of the symbols that can be free or bound.
pub(super) fn names(table: &mut SortTable) -> SortId {
    let model = table.model;
    let mut members = vec![table.builtin(BuiltinSort::Variable)];
    for form in &model.binding_forms {
        for binder in binders_of(form) {
            let sort = binder.only.as_ref().unwrap_or(&form.variables[binder.variable.index()].sort);
            if holds_only_symbols(model, sort, &mut Vec::new()) {
                members.push(table.of(sort));
            }
        }
    }
    table.union(members)
}

fn binders_of(form: &BindingForm) -> impl Iterator<Item = &Binder> {
    form.scopes.iter().flat_map(|scope| &scope.binders).chain(&form.exports)
}

fn holds_only_symbols(model: &Model, pattern: &Pattern, seen: &mut Vec<NonterminalId>) -> bool {
    match &pattern.kind {
        PatternKind::Nonterminal(id) if seen.contains(id) => true,
        PatternKind::Nonterminal(id) => {
            seen.push(*id);
            model.nonterminals[id.index()].productions.iter().all(|each| holds_only_symbols(model, each, seen))
        }
        PatternKind::Builtin(sort) => matches!(sort, BuiltinSort::Symbol | BuiltinSort::Variable),
        kind => {
            matches!(
                kind,
                PatternKind::Atom(Atom::Symbol(_)) | PatternKind::Matching { .. } | PatternKind::SymbolExcept(_)
            )
        }
    }
}

pub(super) fn shape(table: &mut SortTable, form: &BindingForm) -> BindingShape {
    if form.scopes.is_empty() && form.exports.is_empty() {
        return BindingShape { sort: table.of(&form.pattern), shape: Shape::Fixed, groups: 0, exports: Vec::new() };
    }
    let mut binders: Vec<&Binder> = Vec::new();
    for binder in binders_of(form) {
        if binders.iter().all(|known| known.variable != binder.variable) {
            binders.push(binder);
        }
    }
    let has_keyword = form.pattern.parts().iter().any(|part| matches!(part.kind, PatternKind::Atom(_)));
    let mut shaper = Shaper { table, form, binders, has_keyword };
    let (sort, shape) = shaper.shape(&form.pattern, 0);
    let exports = form.exports.iter().filter_map(|binder| shaper.group(binder.variable)).collect();
    let is_sequential = form.scopes.iter().any(|scope| scope.is_sequential);
    BindingShape { sort, shape, groups: shaper.binders.len() << usize::from(is_sequential), exports }
}

struct Shaper<'a, 'm> {
    table: &'a mut SortTable<'m>,
    form: &'a BindingForm,
    /// Each is a group of names.
    binders: Vec<&'a Binder>,
    /// A keyword identifies the form, which then binds whatever its bodies are: they may hold holes, for one.
    has_keyword: bool,
}

impl Shaper<'_, '_> {
    fn group(&self, variable: VariableId) -> Option<usize> {
        self.binders.iter().position(|binder| binder.variable == variable)
    }

    /// The group that holds what `group` did before the current repetition.
    fn earlier(&self, group: usize) -> usize {
        group + self.binders.len()
    }

    fn groups_seen_by(&self, body: Option<VariableId>) -> Vec<usize> {
        let mut sees = Vec::new();
        for scope in self.form.scopes.iter().filter(|scope| body.is_some_and(|body| scope.bodies.contains(&body))) {
            let groups = scope.binders.iter().filter_map(|binder| self.group(binder.variable));
            sees.extend(groups.map(|group| if scope.is_sequential { self.earlier(group) } else { group }));
        }
        sees
    }

    fn is_sequential(&self, variable: VariableId) -> bool {
        let scopes = self.form.scopes.iter().filter(|scope| scope.is_sequential);
        scopes.flat_map(|scope| &scope.binders).any(|binder| binder.variable == variable)
    }

    fn shape(&mut self, pattern: &Pattern, depth: usize) -> (SortId, Shape) {
        let variable = match &pattern.kind {
            PatternKind::Atom(_) => return (self.table.of(pattern), Shape::Fixed),
            PatternKind::List(_) => return self.list(pattern, depth),
            PatternKind::Bind(variable, _) => Some(*variable),
            _ => None,
        };
        let sees = self.groups_seen_by(variable);
        if let Some(group) = variable.and_then(|variable| self.group(variable)) {
            let only = self.binders[group].only.as_ref().map(|sort| self.table.of(sort));
            return (self.table.of(pattern), Shape::Binder { group, only, sees });
        }
        (if self.has_keyword { self.table.any() } else { self.table.of(pattern) }, Shape::Body { sees })
    }

    fn list(&mut self, pattern: &Pattern, depth: usize) -> (SortId, Shape) {
        let (mut sorts, mut before, mut repeated, mut after) = (Vec::new(), Vec::new(), None, Vec::new());
        let PatternKind::List(items) = &pattern.kind else { return (self.table.of(pattern), Shape::Fixed) };
        for item in items {
            let repeats = item.repeat.is_some();
            let (sort, shape) = self.shape(&item.pattern, depth + usize::from(repeats));
            sorts.push(SortItem { sort, repeats });
            if repeats {
                let (mut separate, mut sequential) = (Vec::new(), Vec::new());
                item.pattern.visit(&mut |part| {
                    if let PatternKind::Bind(variable, _) = part.kind
                        && let Some(group) = self.group(variable)
                    {
                        if self.binders[group].separate_depth > depth {
                            separate.push(group);
                        } else if self.binders[group].separate_depth == depth && self.is_sequential(variable) {
                            sequential.push((group, self.earlier(group)));
                        }
                    }
                });
                repeated = Some(Box::new(Repetition { shape, separate, sequential }));
            } else if repeated.is_none() {
                before.push(shape);
            } else {
                after.push(shape);
            }
        }
        (self.table.list(sorts), Shape::List { before, repeated, after })
    }
}
