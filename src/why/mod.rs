//! Says why no rule fits a term, a call is undefined, or a judgment derives nothing.
//!
//! The engine only says no. Here a clause is walked again, slowly and forgiving a few faults, to find the way in which
//! it comes nearest to fitting. Calls and premises are still left to the engine.

mod conditions;
mod fault;
mod matching;
mod partial;
mod splits;
#[cfg(test)]
mod tests;
mod wording;

pub use partial::Stage;

use crate::engine::{Halt, Machine};
use crate::model::{Clause, FunctionId, JudgmentId, Model, Reduction, ReductionId, RuleScope};
use crate::notation::Syntax;
use crate::source::Span;
use crate::term::Term;
use fault::{Fault, FaultKind};
use matching::{Walk, Way};
use splits::Splits;

const MOST_MISSES: usize = 3;
/// How many failed calls and premises are followed, one inside the other.
const LONGEST_CHAIN: usize = 200;

/// How one rule or clause failed.
#[derive(Clone, Debug)]
pub struct Miss {
    /// `[add]`, or ``clause 2 of `f` ``.
    pub rule: String,
    /// A sentence that starts with `rule`.
    pub message: String,
    /// The part that refused.
    pub span: Span,
    /// The metavariables so far, each with the text of its term.
    pub bindings: Vec<(String, String)>,
    pub hint: Option<String>,
    /// Why the call or premise that it names failed, then why the one that this names did, and so on.
    pub causes: Vec<Miss>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Goal {
    Call(FunctionId, Vec<Term>),
    /// With the inputs.
    Judgment(JudgmentId, Vec<Term>),
}

/// An instance of a judgment that holds.
#[derive(Clone, Debug)]
pub struct Fact {
    pub judgment: JudgmentId,
    pub inputs: Vec<Term>,
    pub outputs: Vec<Term>,
}

pub enum Answer {
    /// At this subterm.
    Fits(Term),
    Misses(Miss),
    /// The term is too large to tell.
    Unknown,
}

struct Attempt<'m> {
    rule: String,
    clause: &'m Clause,
    /// It fits if this has no fault.
    way: Way<'m>,
}

pub struct Explainer<'a, 'm> {
    machine: &'a mut Machine,
    model: &'m Model,
    syntax: &'a Syntax,
    splits: Splits,
}

impl<'a, 'm> Explainer<'a, 'm> {
    /// `model` is that of the machine's rules.
    pub fn new(machine: &'a mut Machine, model: &'m Model, syntax: &'a Syntax) -> Explainer<'a, 'm> {
        Explainer { machine, model, syntax, splits: Splits::default() }
    }

    /// The rules that come nearest to fitting `term`, the nearest first. The search for a redex ended at `path`.
    pub fn stuck(&mut self, id: ReductionId, term: Term, path: &[u32]) -> Result<Vec<Miss>, Halt> {
        let reduction = &self.model.reductions[id.index()];
        self.splits = Splits::around(&self.machine.store, term, path);
        let mut attempts = Vec::new();
        for index in 0..self.machine.rules().reduction(id).rules.len() {
            attempts.extend(self.try_rule(reduction, index, term)?);
        }
        attempts.retain(|attempt| attempt.way.fault.is_some() && !attempt.way.is_far);
        attempts.sort_by_key(|attempt| attempt.way.rank());
        let nearest = attempts.first().map(|attempt| attempt.way.distance);
        attempts.retain(|attempt| Some(attempt.way.distance) == nearest);
        attempts.iter().take(MOST_MISSES).map(|attempt| self.rule_miss(id, attempt)).collect()
    }

    /// Whether the rule with this index, among the compiled reduction's, fits `term`.
    pub fn rule(&mut self, id: ReductionId, index: usize, term: Term, path: &[u32]) -> Result<Answer, Halt> {
        let steps = self.machine.successors(id, term)?;
        if let Some(step) = steps.iter().find(|step| step.rule == index) {
            return Ok(Answer::Fits(self.machine.store.at(term, &step.path).unwrap_or(term)));
        }
        self.splits = Splits::around(&self.machine.store, term, path);
        Ok(match self.try_rule(&self.model.reductions[id.index()], index, term)? {
            Some(attempt) if attempt.way.fault.is_some() && !steps.is_empty() => {
                Answer::Misses(self.with_causes(&attempt)?)
            }
            Some(attempt) if attempt.way.fault.is_some() => Answer::Misses(self.rule_miss(id, &attempt)?),
            _ => Answer::Unknown,
        })
    }

    /// The clauses that come nearest to meeting a goal that fails; with `only`, the inference rule of that index.
    pub fn goal(&mut self, goal: &Goal, only: Option<usize>) -> Result<Vec<Miss>, Halt> {
        if let Some(miss) = self.outside_signature(goal) {
            return Ok(vec![miss]);
        }
        let attempts = self.try_goal(goal, only)?;
        if only.is_none() && attempts.first().is_some_and(|nearest| nearest.way.is_far) {
            return Ok(vec![self.nothing_near(goal)]);
        }
        attempts.iter().take(MOST_MISSES).map(|attempt| self.with_causes(attempt)).collect()
    }

    fn walk(&mut self, clause: &'m Clause) -> Walk<'_, 'm> {
        Walk::new(self.machine, self.model, &mut self.splits, clause)
    }

    fn try_rule(&mut self, reduction: &'m Reduction, index: usize, term: Term) -> Result<Option<Attempt<'m>>, Halt> {
        let (name, clause, context) = match (reduction.rules.get(index), reduction.by) {
            (Some(rule), _) => {
                (&rule.name, &rule.clause, (rule.scope == RuleScope::InContext).then_some(&reduction.context))
            }
            (None, Some(by)) => {
                let rule = &self.model.judgments[by.index()].rules[index - reduction.rules.len()];
                (&rule.name, &rule.clause, None)
            }
            (None, None) => return Ok(None),
        };
        let way = self.walk(clause).nearest(context, &[term])?;
        Ok(way.map(|way| Attempt { rule: format!("[{name}]"), clause, way }))
    }

    /// The attempts that fail, the nearest first.
    fn try_goal(&mut self, goal: &Goal, only: Option<usize>) -> Result<Vec<Attempt<'m>>, Halt> {
        let (clauses, inputs): (Vec<(String, &Clause)>, _) = match goal {
            Goal::Call(id, arguments) => {
                let function = &self.model.functions[id.index()];
                let named = |(number, clause)| (format!("clause {number} of `{}`", function.name), clause);
                ((1..).zip(&function.clauses).map(named).collect(), arguments)
            }
            Goal::Judgment(id, inputs) => {
                let rules = self.model.judgments[id.index()].rules.iter();
                (rules.map(|rule| (format!("[{}]", rule.name), &rule.clause)).collect(), inputs)
            }
        };
        let mut attempts = Vec::new();
        for (_, (rule, clause)) in
            clauses.into_iter().enumerate().filter(|&(index, _)| only.is_none_or(|only| only == index))
        {
            let Some(way) = self.walk(clause).nearest(None, inputs)?.filter(|way| way.fault.is_some()) else {
                continue;
            };
            let is_decisive = matches!(goal, Goal::Call(..)) && way.conditions_passed == Some(clause.conditions.len());
            let attempt = Attempt { rule, clause, way };
            if is_decisive {
                return Ok(vec![attempt]);
            }
            attempts.push(attempt);
        }
        attempts.sort_by_key(|attempt| attempt.way.rank());
        let has_matched = |attempt: &Attempt| (attempt.way.conditions_passed.is_some(), attempt.way.is_far);
        let nearest = attempts.first().map(has_matched);
        attempts.retain(|attempt| Some(has_matched(attempt)) == nearest);
        Ok(attempts)
    }

    fn rule_miss(&mut self, id: ReductionId, attempt: &Attempt<'m>) -> Result<Miss, Halt> {
        let mut miss = self.with_causes(attempt)?;
        if let Some(Fault { kind: FaultKind::Unlike(_, part), .. }) = attempt.way.fault {
            miss.hint = self.out_of_reach(id, part)?;
        }
        Ok(miss)
    }

    fn with_causes(&mut self, attempt: &Attempt<'m>) -> Result<Miss, Halt> {
        let mut miss = self.describe(attempt);
        let (mut next, mut seen) = (attempt.way.fault.as_ref().and_then(Fault::goal), hashbrown::HashSet::new());
        self.splits = Splits::default();
        while let Some(goal) = next.take().filter(|goal| seen.insert(goal.clone()) && seen.len() <= LONGEST_CHAIN) {
            if let Some(cause) = self.outside_signature(&goal) {
                miss.causes.push(cause);
            } else if let Some(nearest) = self.try_goal(&goal, None)?.first() {
                miss.causes.push(if nearest.way.is_far { self.nothing_near(&goal) } else { self.describe(nearest) });
                next = nearest.way.fault.as_ref().and_then(Fault::goal);
            }
        }
        Ok(miss)
    }
}
