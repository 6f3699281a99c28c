//! Clauses and their conditions.
//!
//! A clause is resolved in the order in which it runs: patterns, conditions, templates. [`Resolver::clause`] ends it.

use super::Resolver;
use super::names::Callable;
use crate::dsl::tree::{self, Call, Claim, Equation, Name, Term, TermKind};
use crate::model::{Clause, Condition, ConditionKind, JudgmentId, Mode, Pattern, Template};
use crate::source::Span;

impl Resolver<'_> {
    pub(super) fn clause(
        &mut self,
        inputs: Vec<Pattern>,
        conditions: Vec<Condition>,
        outputs: Vec<Template>,
        span: Span,
    ) -> Clause {
        Clause { variables: self.scope.take_variables(), inputs, conditions, outputs, span }
    }

    /// A clause with one input and one output.
    pub(super) fn equation(&mut self, equation: &Equation) -> Clause {
        let inputs = vec![self.pattern(&equation.left)];
        self.finish_equation(inputs, equation)
    }

    pub(super) fn finish_equation(&mut self, inputs: Vec<Pattern>, equation: &Equation) -> Clause {
        let conditions = self.conditions(&equation.conditions);
        let outputs = vec![self.template(&equation.right)];
        // An absent `where` would stretch the parser's span over the space after the clause.
        let last = conditions.last().map_or(equation.right.span, |condition| condition.span);
        self.clause(inputs, conditions, outputs, equation.span.to(last))
    }

    pub(super) fn conditions(&mut self, conditions: &[tree::Condition]) -> Vec<Condition> {
        conditions.iter().filter_map(|condition| self.condition(condition)).collect()
    }

    fn condition(&mut self, condition: &tree::Condition) -> Option<Condition> {
        let span = condition.span;
        let differs = matches!(condition.claim, Claim::Differs(..));
        if condition.negated && (differs || matches!(condition.claim, Claim::Fresh(..))) {
            self.error(span, "this condition cannot be negated", "`not` goes before `p = t`, a call or a judgment");
        }
        self.scope.settle();
        let mut resolved =
            Condition { kind: self.repeated(&condition.ellipses, |this| this.claim(&condition.claim))?, span };
        if condition.negated || differs {
            self.scope.hide_unsettled();
            resolved = Condition { kind: ConditionKind::Not(Box::new(resolved)), span };
        }
        for &ellipsis in condition.ellipses.iter().take(tree::MAX_NESTING) {
            resolved = Condition { kind: ConditionKind::Each(Box::new(resolved)), span: span.to(ellipsis) };
        }
        Some(resolved)
    }

    fn claim(&mut self, claim: &Claim) -> Option<ConditionKind> {
        match claim {
            Claim::Matches(pattern, template) | Claim::Differs(pattern, template) => {
                if matches!(&pattern.kind, TermKind::Call(call) if !self.is_class_of_symbols(call)) {
                    // The sides are most likely swapped, and that is the one mistake to report.
                    self.excuse(template);
                }
                let template = self.template(template);
                Some(ConditionKind::Match(self.pattern(pattern), template))
            }
            Claim::Fresh(name, like) => self.fresh(name, like.as_ref()),
            Claim::Holds(term) => {
                if let TermKind::Call(call) = &term.kind {
                    match self.names.callables.get(self.text(call.name)).copied() {
                        Some(Callable::Judgment { id, span }) => return self.premise(id, span, call),
                        Some(_) => return Some(ConditionKind::Holds(self.template(term))),
                        None => self.unknown_callee(call, "function or judgment"),
                    }
                } else {
                    let help = "write `p = t`, `p != t`, `fresh x`, or a call with no space before its `(`";
                    self.error(term.span, "this is not a condition", help);
                }
                self.excuse(term);
                None
            }
        }
    }

    fn fresh(&mut self, name: &Name, like: Option<&Term>) -> Option<ConditionKind> {
        let like = like.map(|like| self.template(like));
        let text = &name.text;
        match self.names.sort_of(text) {
            None => {
                let help = "name it after the nonterminal of variables, as in `fresh x_new`";
                self.error(name.span, format!("`{text}` is not a metavariable"), help);
            }
            Some(_) if self.scope.find(text).is_some() => {
                let help = format!("give the new symbol a name of its own: `fresh {text}' from {text}`");
                self.error(name.span, format!("`{text}` is already bound, so it cannot be fresh"), help);
            }
            Some(sort) => return Some(ConditionKind::Fresh { variable: self.bind(sort, name.span), like }),
        }
        self.scope.excuse_ellipses();
        None
    }

    fn premise(&mut self, judgment: JudgmentId, definition: Span, call: &Call) -> Option<ConditionKind> {
        let [inputs, outputs] = self.by_mode(judgment, definition, call)?;
        self.scope.unbound_help =
            Some("this position is `in`, so the conclusion's inputs or an earlier premise must bind it");
        let inputs = inputs.into_iter().map(|term| self.template(term)).collect();
        self.scope.unbound_help = None;
        let outputs = outputs.into_iter().map(|term| self.pattern(term)).collect();
        Some(ConditionKind::Judgment { judgment, inputs, outputs })
    }

    /// The arguments in the judgment's `in` positions, and those in its `out` positions.
    pub(super) fn by_mode<'t>(
        &mut self,
        id: JudgmentId,
        definition: Span,
        call: &'t Call,
    ) -> Option<[Vec<&'t Term>; 2]> {
        let modes = self.names.modes[id.index()].clone();
        let Some(modes) = modes.filter(|modes| self.check_arguments(call, modes.len(), definition)) else {
            call.arguments.iter().for_each(|argument| self.excuse(&argument.term));
            return None;
        };
        Some([Mode::In, Mode::Out].map(|wanted| {
            let positions = modes.iter().zip(&call.arguments);
            positions.filter(|&(&mode, _)| mode == wanted).map(|(_, argument)| &argument.term).collect()
        }))
    }
}
