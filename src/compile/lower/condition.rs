//! Lowers conditions.

use super::{Lowering, Place};
use crate::compile::code::{Op, Operand};
use crate::compile::constants::Constant;
use crate::model::{Condition, ConditionKind, JudgmentId, Mode, Pattern};
use crate::term::{Atom, Term};

impl Lowering<'_, '_> {
    pub(super) fn condition(&mut self, condition: &Condition) {
        match &condition.kind {
            ConditionKind::Each(inner) => {
                self.repeat(|this| {
                    this.condition(inner);
                    None
                });
            }
            ConditionKind::Fresh { variable, like } => {
                let name = &self.clause.variables[variable.index()].name;
                let like = match like {
                    Some(like) => self.template(like),
                    None => {
                        let stem = name.split(['_', '\'']).next().unwrap_or(name);
                        self.constants.add(Constant::Atom(Atom::Symbol(stem.to_owned())))
                    }
                };
                let symbol = self.emit(|to| Op::Fresh { to, like });
                self.bind(*variable, Place::Term(symbol));
            }
            ConditionKind::Not(inner) => self.negation(inner),
            _ => {
                let terms = self.terms_of(condition);
                if let (ConditionKind::Holds(_), Some(&Op::Arithmetic { to, operation, left, right })) =
                    (&condition.kind, self.ops.last())
                    && terms[0] == Operand::register(to)
                {
                    self.ops.pop();
                    return self.ops.push(Op::Compare { operation, left, right });
                }
                self.check(condition, &terms);
            }
        }
    }

    fn terms_of(&mut self, condition: &Condition) -> Vec<Operand> {
        condition.parts().1.into_iter().map(|template| self.template(template)).collect()
    }

    /// Lowers a match, a call or a judgment whose templates have given `terms`.
    fn check(&mut self, condition: &Condition, terms: &[Operand]) {
        match &condition.kind {
            ConditionKind::Match(pattern, _) => drop(self.pattern(pattern, terms[0])),
            ConditionKind::Judgment { judgment, outputs, .. } => self.premise(*judgment, terms, outputs),
            _ => {
                let right = self.fixed(Term::TRUE);
                self.ops.push(Op::Equal { left: terms[0], right, expected: true });
            }
        }
    }

    fn premise(&mut self, judgment: JudgmentId, inputs: &[Operand], outputs: &[Pattern]) {
        let to = self.allocate(outputs.len().max(1));
        self.ops.push(Op::Judge { to, judgment, inputs: inputs.into() });
        self.branches |= !outputs.is_empty();
        let positions = &self.table.model.judgments[judgment.index()].positions;
        let declared = positions.iter().filter(|position| position.0 == Mode::Out);
        for ((register, output), (_, declared)) in (to..).zip(outputs).zip(declared) {
            if self.table.of(output) == self.table.of(declared) {
                self.destructure(output, Operand::register(register));
            } else {
                self.pattern(output, Operand::register(register));
            }
        }
    }

    /// The templates stand outside the negation, so that an undefined one fails it.
    fn negation(&mut self, condition: &Condition) {
        let terms = self.terms_of(condition);
        let (places, bound) = (self.places.clone(), self.loops.last().map(|innermost| innermost.bound.len()));
        let (mut body, _) = self.apart(|this| this.check(condition, &terms));
        self.places = places;
        self.loops.last_mut().zip(bound).into_iter().for_each(|(innermost, bound)| innermost.bound.truncate(bound));
        if let [Op::Test { expected, .. } | Op::Equal { expected, .. }] = &mut body[..] {
            *expected = false;
            self.ops.append(&mut body);
        } else {
            body.push(Op::Yield(Box::default()));
            self.ops.push(Op::Not(body.into()));
        }
    }
}
