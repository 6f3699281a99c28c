//! Nonterminals, functions and judgments that nothing leads to.

use hashbrown::HashSet;

use super::states::inner_states;
use crate::model::shapes::Shapes;
use crate::model::{
    AssertionKind, Callee, Clause, ConditionKind, FunctionId, JudgmentId, Model, NonterminalId, Pattern, PatternKind,
    TemplateKind,
};
use crate::source::Diagnostic;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Definition {
    Nonterminal(NonterminalId),
    Function(FunctionId),
    Judgment(JudgmentId),
}

#[derive(Default)]
struct Uses {
    used: HashSet<Definition>,
    unexplored: Vec<Definition>,
}

impl Uses {
    fn note(&mut self, definition: Definition) {
        if self.used.insert(definition) {
            self.unexplored.push(definition);
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        pattern.visit(&mut |part| {
            if let PatternKind::Nonterminal(id) = part.kind {
                self.note(Definition::Nonterminal(id));
            }
        });
    }

    fn clause(&mut self, clause: &Clause) {
        clause.variables.iter().for_each(|variable| self.pattern(&variable.sort));
        clause.visit_templates(&mut |part| {
            if let TemplateKind::Call(Callee::Function(id), _) = part.kind {
                self.note(Definition::Function(id));
            }
        });
        for condition in &clause.conditions {
            if let ConditionKind::Judgment { judgment, .. } = condition.core().kind {
                self.note(Definition::Judgment(judgment));
            }
        }
    }

    fn roots(&mut self, model: &Model) {
        model.entry_clauses().for_each(|clause| self.clause(clause));
        model.program.shape.iter().for_each(|shape| self.pattern(shape));
        for reduction in &model.reductions {
            [&reduction.from, &reduction.to, &reduction.context].into_iter().for_each(|sort| self.pattern(sort));
            reduction.by.into_iter().for_each(|id| self.note(Definition::Judgment(id)));
        }
        for form in &model.binding_forms {
            let sorts = form.scopes.iter().flat_map(|scope| &scope.binders).filter_map(|binder| binder.only.as_ref());
            sorts.chain([&form.pattern]).for_each(|sort| self.pattern(sort));
        }
        for assertion in model.tests.iter().flat_map(|test| &test.assertions) {
            match assertion.kind {
                AssertionKind::Gives(id, _) => self.note(Definition::Function(id)),
                AssertionKind::Derives(id, _) => self.note(Definition::Judgment(id)),
                _ => {}
            }
        }
    }

    fn explore(&mut self, model: &Model) {
        while let Some(definition) = self.unexplored.pop() {
            match definition {
                Definition::Nonterminal(id) => {
                    model.nonterminals[id.index()].productions.iter().for_each(|each| self.pattern(each));
                }
                Definition::Function(id) => {
                    let function = &model.functions[id.index()];
                    function.parameters.iter().chain([&function.result]).for_each(|sort| self.pattern(sort));
                    function.clauses.iter().for_each(|clause| self.clause(clause));
                }
                Definition::Judgment(id) => {
                    let judgment = &model.judgments[id.index()];
                    judgment.positions.iter().for_each(|(_, sort)| self.pattern(sort));
                    judgment.rules.iter().for_each(|rule| self.clause(&rule.clause));
                }
            }
        }
    }
}

/// What only an unused definition uses is not reported as well. A file with no reduction is a library, or is there for
/// its judgments, so nothing in it counts as unused.
pub fn definitions(model: &Model, shapes: &mut Shapes) -> Vec<Diagnostic> {
    if model.reductions.is_empty() {
        return Vec::new();
    }
    let judgments = (0..).zip(&model.judgments).map(|(id, each)| {
        (Definition::Judgment(JudgmentId(id)), "judgment", &each.name, each.span, "a rule, a test or a property")
    });
    let functions = (0..).zip(&model.functions).map(|(id, each)| {
        (Definition::Function(FunctionId(id)), "function", &each.name, each.span, "a rule or a test")
    });
    let nonterminals = (0..).zip(&model.nonterminals).map(|(id, each)| {
        (Definition::Nonterminal(NonterminalId(id)), "nonterminal", &each.names[0], each.span, "a production or a rule")
    });
    let (mut uses, mut warnings) = (Uses::default(), Vec::new());
    uses.roots(model);
    for (state, _) in model.reductions.iter().flat_map(|reduction| inner_states(shapes, reduction)) {
        uses.note(Definition::Nonterminal(state));
    }
    for (definition, kind, name, span, user) in judgments.chain(functions).chain(nonterminals) {
        uses.explore(model);
        if !uses.used.contains(&definition) {
            let warning = Diagnostic::at(span, format!("the {kind} `{name}` is never used"));
            warnings.push(warning.with_help(format!("use it in {user}, or remove it")));
            uses.note(definition);
        }
    }
    warnings
}
