//! `binding` blocks.

use super::names::Sort;
use super::{Layers, Resolver, suggestion};
use crate::dsl::tree::{self, Block, Item, TermKind};
use crate::model::{Binder, BindingForm, BuiltinSort, Pattern, PatternKind, Scope, VariableId, check};
use crate::stack;

impl Resolver<'_> {
    /// A file's forms go before those that it inherits, and replace those with the same pattern.
    pub(super) fn binding_forms(&mut self, layers: Layers) -> Vec<BindingForm> {
        let mut forms: Vec<BindingForm> = Vec::new();
        for blocks in layers {
            let mut own: Vec<BindingForm> = Vec::new();
            for block in blocks {
                let Block::Binding(declarations) = block else { continue };
                for declaration in declarations {
                    let Some(form) = self.binding_form(declaration) else { continue };
                    match own.iter_mut().find(|earlier| earlier.pattern.same_as(&form.pattern)) {
                        Some(earlier) if earlier.scopes.is_empty() != form.scopes.is_empty() => {
                            self.duplicate("this form", form.span, earlier.span, "a form that is data binds nothing");
                        }
                        Some(earlier) => earlier.scopes.extend(form.scopes),
                        None => own.push(form),
                    }
                }
            }
            self.errors.extend(own.iter().flat_map(check::binding_scopes));
            forms.retain(|old| !own.iter().any(|new| new.pattern.same_as(&old.pattern)));
            forms.splice(0..0, own);
        }
        forms
    }

    fn binding_form(&mut self, declaration: &tree::Binding) -> Option<BindingForm> {
        let before = self.errors.len();
        let mut pattern = self.pattern(&declaration.pattern);
        self.name_wildcards(&mut pattern);
        if self.errors.len() == before {
            self.errors.extend(check::binding_pattern(&pattern));
        }
        let is_sound = self.errors.len() == before;
        let scopes = is_sound.then(|| declaration.scopes.iter().map(|scope| self.binding_scope(scope)).collect());
        let form = BindingForm {
            scopes: scopes.unwrap_or_default(),
            exports: Vec::new(),
            variables: self.scope.take_variables(),
            pattern,
            span: declaration.span,
        };
        (self.errors.len() == before).then_some(form)
    }

    /// Makes each `_` a metavariable of its own, as the model requires.
    fn name_wildcards(&mut self, pattern: &mut Pattern) {
        match &mut pattern.kind {
            PatternKind::Builtin(_) => {
                let id = self.scope.add("_", Sort::Builtin(BuiltinSort::Any), pattern.span);
                pattern.kind = PatternKind::Bind(id, Box::new(pattern.clone()));
            }
            PatternKind::List(items) => {
                for item in items {
                    self.scope.enter_ellipses(usize::from(item.repeat.is_some()));
                    stack::deeper(|| self.name_wildcards(&mut item.pattern));
                    if item.repeat.is_some() {
                        self.scope.leave_ellipsis();
                    }
                }
            }
            _ => {}
        }
    }

    fn binding_scope(&mut self, scope: &tree::Scope) -> Scope {
        let mut binders = Vec::new();
        for binder in &scope.binders {
            let only = binder.only.as_ref().map(|sort| self.binder_sort(sort));
            if let Some((variable, separate_depth)) = self.part_of_form(&binder.item) {
                binders.push(Binder { variable, only, separate_depth });
            }
        }
        let shared = binders.iter().map(|binder| binder.separate_depth).max().unwrap_or(0);
        let mut bodies = Vec::new();
        for body in &scope.bodies {
            let Some((variable, unwritten)) = self.part_of_form(body) else { continue };
            if unwritten > shared && binders.len() == scope.binders.len() {
                let name = self.text(body.term.span);
                let help = format!("write `{name}{}`", " ...".repeat(body.ellipses.len() + unwritten - shared));
                self.error(body.term.span, format!("`{name}` is a sequence in this form"), help);
            }
            bodies.push(variable);
        }
        Scope { binders, bodies, is_sequential: false }
    }

    fn binder_sort(&mut self, term: &tree::Term) -> Pattern {
        let sort = self.sort(term);
        if !matches!(sort.kind, PatternKind::Nonterminal(_) | PatternKind::Builtin(_) | PatternKind::Matching { .. }) {
            self.error(
                term.span,
                "this is not a sort of symbols",
                "in `x of p`, `x` is the nonterminal of the variables",
            );
        }
        sort
    }

    /// The metavariable that `item` names, and how many of its ellipses are not written.
    fn part_of_form(&mut self, item: &Item) -> Option<(VariableId, usize)> {
        let (span, name) = (item.term.span, self.text(item.term.span));
        let Some(id) = self.scope.find(name).filter(|_| matches!(item.term.kind, TermKind::Word)) else {
            let known = (0..).map_while(|index| self.scope.variable(VariableId(index))).map(|each| each.name.as_str());
            let help = suggestion(name, known, "binders and bodies are metavariables of the pattern before `binds`");
            self.error(span, format!("`{name}` is not a metavariable of this form"), help);
            return None;
        };
        let depth = self.scope.variable(id)?.depth;
        if let Some(&extra) = item.ellipses.get(depth) {
            self.error(extra, format!("`{name}` has more ellipses here than in the form"), "remove this `...`");
        }
        Some((id, depth.checked_sub(item.ellipses.len())?))
    }
}
