//! Turns binding declarations into the shapes that the store follows.

use super::sorts::SortTable;
use crate::model::{Binder, BindingForm, BuiltinSort, Model, NonterminalId, Pattern, PatternKind, VariableId};
use crate::term::{Atom, BindingShape, Repetition, Shape, SortId, SortItem};

/// The sort of the symbols that can be free or bound.
pub(super) fn names(table: &mut SortTable) -> SortId {
    let model = table.model;
    let mut members = vec![table.builtin(BuiltinSort::Variable)];
    for form in &model.binding_forms {
        for binder in form.scopes.iter().flat_map(|scope| &scope.binders) {
            let sort = binder.only.as_ref().unwrap_or(&form.variables[binder.variable.index()].sort);
            if holds_only_symbols(model, sort, &mut Vec::new()) {
                members.push(table.of(sort));
            }
        }
    }
    table.union(members)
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
            matches!(kind, PatternKind::Atom(Atom::Symbol(_)) | PatternKind::Matching(_) | PatternKind::SymbolExcept(_))
        }
    }
}

pub(super) fn shape(table: &mut SortTable, form: &BindingForm) -> BindingShape {
    if form.scopes.is_empty() {
        return BindingShape { sort: table.of(&form.pattern), shape: Shape::Fixed, groups: 0 };
    }
    let mut binders: Vec<&Binder> = Vec::new();
    for binder in form.scopes.iter().flat_map(|scope| &scope.binders) {
        if binders.iter().all(|known| known.variable != binder.variable) {
            binders.push(binder);
        }
    }
    let has_keyword = form.pattern.parts().iter().any(|part| matches!(part.kind, PatternKind::Atom(_)));
    let mut shaper = Shaper { table, form, binders, has_keyword };
    let (sort, shape) = shaper.shape(&form.pattern, 0);
    BindingShape { sort, shape, groups: shaper.binders.len() }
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

    fn shape(&mut self, pattern: &Pattern, depth: usize) -> (SortId, Shape) {
        let variable = match &pattern.kind {
            PatternKind::Atom(_) => return (self.table.of(pattern), Shape::Fixed),
            PatternKind::List(_) => return self.list(pattern, depth),
            PatternKind::Bind(variable, _) => Some(*variable),
            _ => None,
        };
        if let Some(group) = variable.and_then(|variable| self.group(variable)) {
            let only = self.binders[group].only.as_ref().map(|sort| self.table.of(sort));
            return (self.table.of(pattern), Shape::Binder { group, only });
        }
        let scopes = self.form.scopes.iter().filter(|scope| variable.is_some_and(|body| scope.bodies.contains(&body)));
        let sees = scopes.flat_map(|scope| &scope.binders).filter_map(|binder| self.group(binder.variable)).collect();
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
                let mut separate = Vec::new();
                item.pattern.visit(&mut |part| {
                    if let PatternKind::Bind(variable, _) = part.kind {
                        separate
                            .extend(self.group(variable).filter(|&group| self.binders[group].separate_depth > depth));
                    }
                });
                repeated = Some(Box::new(Repetition { shape, separate }));
            } else if repeated.is_none() {
                before.push(shape);
            } else {
                after.push(shape);
            }
        }
        (self.table.list(sorts), Shape::List { before, repeated, after })
    }
}
