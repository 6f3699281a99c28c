//! Small changes to a rule set, of the kinds that people make by mistake.
//!
//! Changes that plainly cannot alter what the rules do are left out, since no test could notice them.

mod clauses;
mod overlap;
mod patterns;

use crate::model::{BindingForm, Clause, Model, Pattern};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Mutation {
    /// What is changed.
    pub span: Span,
    pub description: String,
    edit: Edit,
}

/// A clause is known by its span, so that a rule changes in all the reductions that share it.
#[derive(Clone, Debug)]
enum Edit {
    DropClause(Span),
    ReplaceClause(Clause),
    SwapClauses { function: usize, first: usize },
    Productions { nonterminal: usize, productions: Vec<Pattern> },
    BindingForm { index: usize, form: Option<BindingForm> },
}

impl Mutation {
    pub fn apply(&self, model: &Model) -> Model {
        let mut model = model.clone();
        match &self.edit {
            Edit::DropClause(span) => edit_clauses(&mut model, &|clause| clause.span != *span),
            Edit::ReplaceClause(new) => edit_clauses(&mut model, &|clause| {
                if clause.span == new.span {
                    clause.clone_from(new);
                }
                true
            }),
            Edit::SwapClauses { function, first } => model.functions[*function].clauses.swap(*first, first + 1),
            Edit::Productions { nonterminal, productions } => {
                model.nonterminals[*nonterminal].productions.clone_from(productions);
            }
            Edit::BindingForm { index, form } => drop(model.binding_forms.splice(index..=index, form.clone())),
        }
        model
    }
}

/// Lets `edit` change each clause, and say whether to keep it.
fn edit_clauses(model: &mut Model, edit: &dyn Fn(&mut Clause) -> bool) {
    model.reductions.iter_mut().for_each(|reduction| reduction.rules.retain_mut(|rule| edit(&mut rule.clause)));
    model.functions.iter_mut().for_each(|function| function.clauses.retain_mut(edit));
    model.judgments.iter_mut().for_each(|judgment| judgment.rules.retain_mut(|rule| edit(&mut rule.clause)));
}

/// In the order of the text.
pub fn all(model: &Model) -> Vec<Mutation> {
    let mut mutator = Mutator { model, found: Vec::new() };
    mutator.grammar();
    mutator.binding();
    mutator.definitions();
    let mut found = mutator.found;
    found.sort_by(|a, b| (a.span, &a.description).cmp(&(b.span, &b.description)));
    found.dedup_by(|a, b| (a.span, &a.description) == (b.span, &b.description));
    found
}

struct Mutator<'m> {
    model: &'m Model,
    found: Vec<Mutation>,
}

impl Mutator<'_> {
    fn add(&mut self, span: Span, description: String, edit: Edit) {
        self.found.push(Mutation { span, description, edit });
    }

    fn grammar(&mut self) {
        for (index, nonterminal) in self.model.nonterminals.iter().enumerate() {
            for (position, production) in nonterminal.productions.iter().enumerate() {
                let place =
                    format!("`{} ::= {}`", nonterminal.names[0], self.model.sources.line_of_text(production.span));
                let replaced_by = |new: Option<Pattern>| {
                    let mut productions = nonterminal.productions.clone();
                    productions.splice(position..=position, new);
                    Edit::Productions { nonterminal: index, productions }
                };
                if nonterminal.productions.len() > 1 {
                    self.add(production.span, format!("drop the production {place}"), replaced_by(None));
                }
                for looser in patterns::loosenings(self.model, production)
                    .into_iter()
                    .filter(|each| nonterminal.is_context && overlap::widens(self.model, None, each))
                {
                    let description = format!("{} in {place}", looser.description(self.model));
                    self.add(looser.span, description, replaced_by(Some(looser.pattern)));
                }
            }
        }
    }

    fn binding(&mut self) {
        for (index, form) in self.model.binding_forms.iter().enumerate() {
            let pattern = self.model.sources.line_of_text(form.pattern.span);
            if form.scopes.is_empty() {
                self.add(form.span, format!("drop `{pattern} is data`"), Edit::BindingForm { index, form: None });
            }
            for binder in form.scopes.iter().flat_map(|scope| &scope.binders) {
                let mut less = form.clone();
                less.scopes.iter_mut().for_each(|scope| scope.binders.retain(|kept| kept.variable != binder.variable));
                less.scopes.retain(|scope| !scope.binders.is_empty());
                let description =
                    format!("drop the binder `{}` of `{pattern}`", form.variables[binder.variable.index()].name);
                self.add(
                    form.span,
                    description,
                    Edit::BindingForm { index, form: Some(less).filter(|f| !f.scopes.is_empty()) },
                );
            }
        }
    }

    fn definitions(&mut self) {
        let model = self.model;
        for rule in model.reductions.iter().flat_map(|reduction| &reduction.rules) {
            self.clause(&rule.clause, &format!("the rule [{}]", rule.name), &[]);
        }
        for judgment in &model.judgments {
            let inputs = judgment.positions.iter().filter(|(mode, _)| *mode == crate::model::Mode::In);
            let signature: Vec<Pattern> = inputs.map(|(_, sort)| sort.clone()).collect();
            for rule in &judgment.rules {
                self.clause(&rule.clause, &format!("the rule [{}] of `{}`", rule.name, judgment.name), &signature);
            }
        }
        for (index, function) in model.functions.iter().enumerate() {
            for (position, clause) in function.clauses.iter().enumerate() {
                self.clause(clause, &format!("clause {} of `{}`", position + 1, function.name), &function.parameters);
                let hides = |next: &&Clause| overlap::hides(model, next, clause) && !clauses::agree(next, clause);
                if function.clauses.get(position + 1).filter(hides).is_some() {
                    let description =
                        format!("swap clauses {} and {} of `{}`", position + 1, position + 2, function.name);
                    self.add(clause.span, description, Edit::SwapClauses { function: index, first: position });
                }
            }
        }
    }

    fn clause(&mut self, clause: &Clause, name: &str, signature: &[Pattern]) {
        self.add(clause.span, format!("drop {name}"), Edit::DropClause(clause.span));
        for (span, less) in clauses::without_a_condition(clause) {
            self.add(
                span,
                format!("drop the condition `{}` of {name}", self.model.sources.line_of_text(span)),
                Edit::ReplaceClause(less),
            );
        }
        for (names, swapped) in clauses::with_variables_swapped(clause) {
            let description = format!("swap `{}` and `{}` in the result of {name}", names[0], names[1]);
            self.add(clause.outputs[0].span, description, Edit::ReplaceClause(swapped));
        }
        for (looser, changed) in clauses::loosened(self.model, clause, signature) {
            self.add(
                looser.span,
                format!("{} in {name}", looser.description(self.model)),
                Edit::ReplaceClause(changed),
            );
        }
    }
}
