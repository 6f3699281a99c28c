//! The one shape that rules, function clauses and inference rules share: match, check, build.

use super::{JudgmentId, Pattern, Template, VariableId};
use crate::source::Span;

/// Variables are bound left to right: by `inputs`, then by each condition. `outputs` use only bound ones.
#[derive(Clone, Debug)]
pub struct Clause {
    pub variables: Vec<Variable>,
    pub inputs: Vec<Pattern>,
    pub conditions: Vec<Condition>,
    pub outputs: Vec<Template>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The number of ellipses around its first occurrence, those of repeated conditions included.
    /// No later occurrence, in a pattern or a template, has fewer.
    pub depth: usize,
    /// What its name says that it ranges over: a `Builtin` or a `Nonterminal`, with the span of its first occurrence.
    pub sort: Pattern,
}

/// A metavariable's name without its suffix and primes: the name of its sort.
pub fn stem(name: &str) -> &str {
    name.split_once('_').map_or(name, |(stem, _)| stem).trim_end_matches(['\'', '′'])
}

#[derive(Clone, Debug)]
pub struct Condition {
    pub kind: ConditionKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ConditionKind {
    /// `pattern = template`.
    Match(Pattern, Template),
    /// A call that must give `#t`.
    Holds(Template),
    Judgment {
        judgment: JudgmentId,
        inputs: Vec<Template>,
        outputs: Vec<Pattern>,
    },
    /// Binds an unbound variable to a new symbol, spelt after the one that `like` gives, or else after its own name.
    Fresh {
        variable: VariableId,
        like: Option<Template>,
    },
    /// Around a `Match`, `Holds` or `Judgment`; `p != t` is `Not(Match)`. The variables that it binds are seen nowhere
    /// else, and have `VariableId`s of their own.
    Not(Box<Condition>),
    /// `condition ...`: steps through at least one variable that is already bound.
    Each(Box<Condition>),
}

impl Condition {
    /// The patterns and the templates directly in this condition.
    pub fn parts(&self) -> (Vec<&Pattern>, Vec<&Template>) {
        match &self.kind {
            ConditionKind::Match(pattern, template) => (vec![pattern], vec![template]),
            ConditionKind::Holds(template) => (Vec::new(), vec![template]),
            ConditionKind::Judgment { inputs, outputs, .. } => (outputs.iter().collect(), inputs.iter().collect()),
            ConditionKind::Fresh { like, .. } => (Vec::new(), like.iter().collect()),
            ConditionKind::Not(inner) | ConditionKind::Each(inner) => inner.parts(),
        }
    }

    /// The condition inside any negation and repetition.
    pub fn core(&self) -> &Condition {
        match &self.kind {
            ConditionKind::Not(inner) | ConditionKind::Each(inner) => inner.core(),
            _ => self,
        }
    }
}
