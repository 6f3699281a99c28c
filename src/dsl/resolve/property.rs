//! `property` blocks.

use super::Resolver;
use super::names::Callable;
use crate::dsl::tree::{self, Name, PropertyEntry};
use crate::model::{
    BuiltinSort, Clause, Model, Pattern, PatternItem, PatternKind, Property, Question, Repeat, Requirement, Template,
    TemplateItem, TemplateKind, Variable, VariableId,
};
use crate::source::Span;
use crate::term::Atom;

impl Resolver<'_> {
    /// From here on a call may ask about reduction.
    pub(super) fn allow_questions(&mut self) {
        for (question, name) in Question::ALL {
            self.names.callables.entry(name).or_insert(Callable::Question(question));
        }
    }

    pub(super) fn property(&mut self, written: &tree::Property, model: &mut Model) -> Property {
        let inputs = vec![self.pattern(&written.pattern)];
        let conditions = self.conditions(&written.conditions);
        let span = written.pattern.span.to(conditions.last().map_or(written.pattern.span, |last| last.span));
        let shared = self.visible_metavariables();
        let outputs = shared.iter().map(|(id, variable)| whole_value(*id, variable)).collect();
        let premise = self.clause(inputs, conditions, outputs, span);
        let mut property = Property {
            name: written.name.text.clone(),
            reduction: written.using.as_ref().and_then(|name| self.reduction_named(name, model)),
            premise: self.add_test_clause(premise, model),
            requirements: Vec::new(),
            attempts: None,
            size: None,
            steps: None,
            span: written.name.span,
        };
        for entry in &written.entries {
            match entry {
                PropertyEntry::Require(choices) => {
                    property.requirements.push(self.requirement(choices, &shared, model))
                }
                PropertyEntry::Attempts(number) => property.attempts = self.positive_number(number),
                PropertyEntry::Size(number) => property.size = self.positive_number(number),
                PropertyEntry::Steps(number) => property.steps = self.positive_number(number),
            }
        }
        if property.requirements.is_empty() {
            self.error(property.span, "this property requires nothing", "add `require` and a condition");
        }
        property
    }

    fn visible_metavariables(&self) -> Vec<(VariableId, Variable)> {
        let all = (0..).map(VariableId).map_while(|id| Some((id, self.scope.variable(id)?.clone())));
        all.filter(|(id, each)| self.scope.find(&each.name) == Some(*id) && self.names.sort_of(&each.name).is_some())
            .collect()
    }

    fn requirement(
        &mut self,
        choices: &[Vec<tree::Condition>],
        shared: &[(VariableId, Variable)],
        model: &mut Model,
    ) -> Requirement {
        let span = choices.iter().flatten().map(|condition| condition.span).reduce(Span::to).unwrap_or_default();
        let mut alternatives = Vec::new();
        for choice in choices {
            let inputs = shared.iter().filter_map(|(_, variable)| self.receive(variable)).collect();
            let conditions = self.conditions(choice);
            let clause = self.clause(inputs, conditions, Vec::new(), span);
            alternatives.push(self.add_test_clause(clause, model));
        }
        Requirement { alternatives, span }
    }

    /// The pattern that binds the variable again, to what `whole_value` built.
    fn receive(&mut self, variable: &Variable) -> Option<Pattern> {
        let (sort, span) = (self.names.sort_of(&variable.name)?, variable.sort.span);
        self.scope.enter_ellipses(variable.depth);
        let anything = Box::new(Pattern { kind: PatternKind::Builtin(BuiltinSort::Any), span });
        let mut pattern = Pattern { kind: PatternKind::Bind(self.bind(sort, span), anything), span };
        for _ in 0..variable.depth {
            self.scope.leave_ellipsis();
            let item = PatternItem { pattern, repeat: Some(Repeat { length: None }) };
            pattern = Pattern { kind: PatternKind::List(vec![item]), span };
        }
        Some(pattern)
    }

    /// Checks the clause's questions, and gives its index in the model.
    pub(super) fn add_test_clause(&mut self, clause: Clause, model: &mut Model) -> usize {
        for template in clause.conditions.iter().flat_map(|condition| condition.parts().1) {
            template.visit(&mut |part| {
                if let TemplateKind::Host(_, arguments) = &part.kind {
                    self.check_question(part.span, arguments, model);
                }
            });
        }
        model.clauses.push(clause);
        model.clauses.len() - 1
    }

    fn check_question(&mut self, span: Span, arguments: &[TemplateItem], model: &Model) {
        match arguments.get(1).map(|argument| &argument.template) {
            _ if arguments.iter().any(|argument| argument.ellipses > 0) => {
                self.error(span, "these arguments cannot repeat", "put the `...` after the whole call");
            }
            None if model.reductions.is_empty() => {
                self.missing(span, "there is no reduction to ask about".to_owned(), "add a `reduction` block");
            }
            None => {}
            Some(Template { kind: TemplateKind::Atom(Atom::Symbol(text)), span }) => {
                self.reduction_named(&Name { text: text.clone(), span: *span }, model);
            }
            Some(other) => {
                let help = "if the name is also a metavariable, put it in backquotes";
                self.error(other.span, "this should be the name of a reduction", help);
            }
        }
    }

    pub(super) fn positive_number(&mut self, word: &Name) -> Option<usize> {
        let number = word.text.parse::<u32>().ok().filter(|&number| number > 0);
        if number.is_none() {
            self.error(word.span, "this should be a count", format!("write a whole number from 1 to {}", u32::MAX));
        }
        Some(number? as usize)
    }
}

/// The variable, inside a list for each of its ellipses.
fn whole_value(id: VariableId, variable: &Variable) -> Template {
    let span = variable.sort.span;
    (0..variable.depth).fold(Template { kind: TemplateKind::Variable(id), span }, |template, _| Template {
        kind: TemplateKind::List(vec![TemplateItem { template, ellipses: 1 }]),
        span,
    })
}
