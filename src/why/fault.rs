//! What can keep a clause from fitting.

use super::Goal;
use crate::model::{Builtin, Callee, JudgmentId, Pattern, VariableId};
use crate::source::Span;
use crate::term::Term;

#[derive(Clone)]
pub struct Fault<'m> {
    pub span: Span,
    pub kind: FaultKind<'m>,
}

#[derive(Clone)]
pub enum FaultKind<'m> {
    /// The term does not match the pattern.
    Unlike(&'m Pattern, Term),
    /// A metavariable stands for two different terms.
    Again {
        variable: VariableId,
        first: Term,
        second: Term,
    },
    /// Sequences that an ellipsis steps through together differ in length.
    Lengths,
    /// The term cannot be split by the context.
    NoSplit(Term),
    /// A call or a premise gives nothing.
    Unmet(Goal),
    Builtin(Builtin, Vec<Term>),
    /// Any other template that gives nothing.
    Undefined,
    /// A premise gives only these outputs, which do not match.
    OtherOutputs {
        judgment: JudgmentId,
        inputs: Vec<Term>,
        outputs: Vec<Vec<Term>>,
    },
    /// A call gives something other than `#t`.
    Gives {
        callee: Callee,
        arguments: Vec<Term>,
        result: Term,
    },
    /// A negated condition holds; for `p != t`, of this term.
    Holds(Option<Term>),
}

impl Fault<'_> {
    pub fn goal(&self) -> Option<Goal> {
        if let FaultKind::Unmet(goal) = &self.kind { Some(goal.clone()) } else { None }
    }
}
