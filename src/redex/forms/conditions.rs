//! `where`, `side-condition` and premises.

use super::builder::Builder;
use super::judgment::JudgmentForm;
use crate::model::build::At;
use crate::model::{ConditionKind, Mode};
use crate::redex::racket::{Expanded, Refusal, Syntax};
use crate::redex::state::REQUIRED;

impl Builder<'_> {
    /// Adds a clause that may follow the right-hand side of a metafunction or a rule; `false` if it is none.
    pub fn extra(&mut self, syntax: &Syntax) -> Expanded<bool> {
        let at = At(syntax.span);
        match syntax.form().unwrap_or_default() {
            ("side-condition" | "side-condition/hidden", tests) => {
                tests.iter().try_for_each(|test| self.guard(test))?
            }
            (head @ ("where" | "where/hidden" | "where/error" | "bind" | "bind/hidden"), [pattern, term]) => {
                let mut term = self.template(term)?;
                if head == "where/error" {
                    term = at.host(REQUIRED, [term]);
                }
                let hidden = if head.starts_with("bind") { std::mem::take(&mut self.names) } else { Vec::new() };
                let position = self.conditions.len();
                let pattern = self.pattern(pattern)?;
                self.conditions.insert(position, at.condition(ConditionKind::Match(pattern, term)));
                self.names.splice(0..0, hidden);
            }
            ("judgment-holds", [premise]) => self.premise(premise, 0)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Adds the condition that a term is not `#f`.
    pub fn truth(&mut self, term: &Syntax, ellipses: usize) -> Expanded<()> {
        let at = At(term.span);
        if let (Some(("unquote", [code])), 0) = (term.form(), ellipses) {
            return self.guard(code);
        }
        let template = self.template_under(term, ellipses)?;
        self.check_stepped(self.steps(&template), ellipses, term)?;
        self.conditions.push(at.each(ellipses, at.not(at.is_false(template))));
        Ok(())
    }

    pub fn premise(&mut self, premise: &Syntax, ellipses: usize) -> Expanded<()> {
        let (form, inputs, outputs) = JudgmentForm::of_use(&self.scope, premise)?;
        let inputs: Vec<_> =
            inputs.iter().map(|input| self.template_under(input, ellipses)).collect::<Expanded<_>>()?;
        self.check_stepped(inputs.iter().map(|input| self.steps(input)).max().unwrap_or(0), ellipses, premise)?;
        let position = self.conditions.len();
        let outputs = self.patterns(&outputs, ellipses)?;
        let condition = ConditionKind::Judgment { judgment: form.id, inputs, outputs };
        self.conditions.insert(position, At(premise.span).each(ellipses, condition));
        Ok(())
    }

    fn check_stepped(&self, steps: usize, ellipses: usize, premise: &Syntax) -> Expanded<()> {
        if steps < ellipses {
            return Refusal::malformed(premise.span, "this premise has no input for the ellipsis to step through");
        }
        Ok(())
    }
}

/// The operands in input positions, and those in output positions.
pub fn by_mode<T: Clone>(modes: &[Mode], operands: &[T]) -> (Vec<T>, Vec<T>) {
    let with = |wanted| {
        modes.iter().zip(operands).filter(|(mode, _)| **mode == wanted).map(|(_, each)| each.clone()).collect()
    };
    (with(Mode::In), with(Mode::Out))
}
