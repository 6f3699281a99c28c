//! Patterns that can match nothing that they will be given, and templates that build nothing that is wanted.

use super::misfit;
use super::states::{inner_states, sides};
use crate::model::shapes::{Part, Shapes};
use crate::model::{
    Callee, Clause, Condition, ConditionKind, Function, Judgment, Mode, Model, Pattern, Reduction, RuleScope, Template,
    TemplateKind,
};
use crate::source::{Diagnostic, Span};
use crate::term::Atom;

struct Fitter<'a, 'm> {
    model: &'m Model,
    shapes: &'a mut Shapes<'m>,
    /// The places of mistakes that are already reported.
    excused: Vec<Span>,
    warnings: Vec<Diagnostic>,
}

pub fn misfits<'m>(model: &'m Model, shapes: &mut Shapes<'m>, excused: &[Span]) -> Vec<Diagnostic> {
    let mut fitter = Fitter { model, shapes, excused: excused.to_vec(), warnings: Vec::new() };
    let nonterminals = fitter.shapes.nonterminals();
    for form in &model.binding_forms {
        let (mut sorts, pattern) = (Vec::new(), fitter.shapes.pattern(&form.pattern));
        model.all_sorts().for_each(|sort| sort.visit(&mut |part| sorts.push(part)));
        if !sorts.into_iter().any(|sort| fitter.overlaps(pattern, sort)) {
            fitter.expect(pattern, &nonterminals, || "no term of the grammar has this binding form".to_owned());
        }
    }
    model.reductions.iter().for_each(|reduction| fitter.reduction(reduction));
    model.functions.iter().for_each(|function| fitter.function(function));
    model.judgments.iter().for_each(|judgment| fitter.judgment(judgment));
    model.entry_clauses().chain(model.called_clauses()).for_each(|clause| fitter.calls_and_conditions(clause));
    fitter.warnings
}

impl Fitter<'_, '_> {
    fn overlaps(&mut self, part: Part, sort: &Pattern) -> bool {
        let sort = self.shapes.pattern(sort);
        self.shapes.may_overlap(part.shape, sort.shape)
    }

    fn expect(&mut self, part: Part, sorts: &[Part], message: impl FnOnce() -> String) {
        if !self.shapes.may_overlap_any(part.shape, sorts) && !self.excused.iter().any(|&span| part.span.encloses(span))
        {
            self.warnings.push(misfit::explain(self.model, self.shapes, part, sorts, message()));
            self.excused.push(part.span);
        }
    }

    fn expect_pattern(&mut self, pattern: &Pattern, sort: &Pattern, message: impl FnOnce() -> String) {
        let (pattern, sort) = (self.shapes.pattern(pattern), self.shapes.pattern(sort));
        self.expect(pattern, &[sort], message);
    }

    fn expect_template(&mut self, clause: &Clause, built: &Template, sort: &Pattern, message: impl FnOnce() -> String) {
        let (built, sort) = (self.shapes.template(built, &clause.variables), self.shapes.pattern(sort));
        self.expect(built, &[sort], message);
    }

    fn reduction(&mut self, reduction: &Reduction) {
        let [from, to, context] =
            [&reduction.from, &reduction.to, &reduction.context].map(|each| self.shapes.pattern(each));
        let mut states = vec![from, to];
        states.extend(inner_states(self.shapes, reduction).into_iter().map(|(_, sort)| sort));
        let places: Vec<Part> = states.iter().flat_map(|&state| self.shapes.places(context, state)).collect();
        if places.is_empty() {
            let [context, from] = [&reduction.context, &reduction.from].map(|each| self.model.sources.text(each.span));
            let warning = Diagnostic::at(reduction.context.span, format!("no `{from}` can be split by `{context}`"));
            self.warnings.push(warning.with_help("the context after `in` spans the whole term, store and all"));
        }
        for rule in &reduction.rules {
            let sorts = if rule.scope == RuleScope::WholeTerm { &states } else { &places };
            if !sorts.is_empty() {
                let ((left, right), name) = (sides(self.shapes, &rule.clause), &rule.name);
                self.expect(left, sorts, || format!("no term of the grammar can match the left side of [{name}]"));
                self.expect(right, sorts, || format!("the right side of [{name}] leaves the grammar"));
            }
        }
    }

    fn function(&mut self, function: &Function) {
        let name = &function.name;
        for clause in &function.clauses {
            for (pattern, sort) in clause.inputs.iter().zip(&function.parameters) {
                self.expect_pattern(pattern, sort, || format!("no argument of `{name}` can match this pattern"));
            }
            let message = || format!("this result is outside the signature of `{name}`");
            self.expect_template(clause, &clause.outputs[0], &function.result, message);
        }
    }

    fn judgment(&mut self, judgment: &Judgment) {
        let name = &judgment.name;
        for clause in judgment.rules.iter().map(|rule| &rule.clause) {
            for (pattern, sort) in clause.inputs.iter().zip(judgment.sorts(Mode::In)) {
                self.expect_pattern(pattern, sort, || format!("no input of `{name}` can match this pattern"));
            }
            for (output, sort) in clause.outputs.iter().zip(judgment.sorts(Mode::Out)) {
                self.expect_template(clause, output, sort, || {
                    format!("this output is outside the signature of `{name}`")
                });
            }
        }
    }

    fn calls_and_conditions(&mut self, clause: &Clause) {
        clause.visit_templates(&mut |template| {
            let TemplateKind::Call(Callee::Function(id), arguments) = &template.kind else { return };
            let function = &self.model.functions[id.index()];
            for (argument, sort) in arguments.iter().zip(&function.parameters) {
                let message = || format!("this argument is outside the signature of `{}`", function.name);
                self.expect_template(clause, &argument.template, sort, message);
            }
        });
        clause.conditions.iter().for_each(|condition| self.condition(clause, condition));
    }

    fn condition(&mut self, clause: &Clause, condition: &Condition) {
        let (pattern, template) = match &condition.kind {
            ConditionKind::Each(inner) => return self.condition(clause, inner),
            ConditionKind::Not(_) | ConditionKind::Fresh { .. } => return,
            ConditionKind::Judgment { judgment, inputs, outputs } => {
                let judgment = &self.model.judgments[judgment.index()];
                let name = &judgment.name;
                for (input, sort) in inputs.iter().zip(judgment.sorts(Mode::In)) {
                    self.expect_template(clause, input, sort, || {
                        format!("this input is outside the signature of `{name}`")
                    });
                }
                for (output, sort) in outputs.iter().zip(judgment.sorts(Mode::Out)) {
                    self.expect_pattern(output, sort, || format!("no output of `{name}` can match this pattern"));
                }
                return;
            }
            ConditionKind::Match(pattern, template) => (self.shapes.pattern(pattern), template),
            ConditionKind::Holds(call) => (self.shapes.atom(Atom::Boolean(true), call.span), call),
        };
        let built = self.shapes.template(template, &clause.variables);
        let is_excused = self.excused.iter().any(|&span| condition.span.encloses(span));
        if !is_excused && !self.shapes.may_overlap(pattern.shape, built.shape) {
            let help = match condition.kind {
                ConditionKind::Holds(_) => {
                    "a call that stands alone must give `#t`; to use its result, write `p = f(a)`"
                }
                _ => "the two sides have no term in common: check their sorts",
            };
            self.warnings.push(Diagnostic::at(condition.span, "this condition can never hold").with_help(help));
        }
    }
}
