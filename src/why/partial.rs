//! The deepest partial derivation of a judgment that fails.

use hashbrown::HashMap;

use super::fault::Fault;
use super::{Explainer, Fact, Goal, Miss};
use crate::engine::Halt;
use crate::model::JudgmentId;
use crate::stack::deeper;
use crate::term::Term;

/// Each goal is searched again from the start, so only this many are looked into.
const MOST_GOALS: usize = 300;

/// A goal that fails, and how far its best rule came.
#[derive(Clone)]
pub struct Stage {
    pub judgment: JudgmentId,
    pub inputs: Vec<Term>,
    /// `None` if no rule's conclusion matches.
    pub rule: Option<String>,
    pub proved: Vec<Fact>,
    pub miss: Miss,
}

/// For each goal met, its stages from the deepest up; none while it is being looked into.
type Known = HashMap<Goal, Vec<Stage>>;

impl Explainer<'_, '_> {
    /// The goal, the premise at which it fails, the premise at which that one fails, and so on.
    pub fn partial(&mut self, judgment: JudgmentId, inputs: &[Term]) -> Result<Vec<Stage>, Halt> {
        let mut stages = self.stages(judgment, inputs, &mut Known::new())?;
        stages.reverse();
        Ok(stages)
    }

    fn stages(&mut self, judgment: JudgmentId, inputs: &[Term], known: &mut Known) -> Result<Vec<Stage>, Halt> {
        let goal = Goal::Judgment(judgment, inputs.to_vec());
        if known.contains_key(&goal) || known.len() >= MOST_GOALS {
            return Ok(known.get(&goal).cloned().unwrap_or_default());
        }
        known.insert(goal.clone(), Vec::new());
        let stage = |rule, proved, miss| Stage { judgment, inputs: inputs.to_vec(), rule, proved, miss };
        let mut best = self.outside_signature(&goal).map(|miss| vec![stage(None, Vec::new(), miss)]);
        let attempts = if best.is_none() { self.try_goal(&goal, None)? } else { Vec::new() };
        for attempt in attempts.iter().filter(|attempt| !attempt.way.is_far) {
            let (mut stages, miss) = match attempt.way.fault.as_ref().and_then(Fault::goal) {
                Some(Goal::Judgment(id, inputs)) => {
                    (deeper(|| self.stages(id, &inputs, known))?, self.describe(attempt))
                }
                _ => (Vec::new(), self.with_causes(attempt)?),
            };
            if best.as_ref().is_none_or(|best| stages.len() >= best.len()) {
                let name = attempt.rule[1..attempt.rule.len() - 1].to_owned();
                stages.push(stage(attempt.way.conditions_passed.map(|_| name), attempt.way.proved.clone(), miss));
                best = Some(stages);
            }
        }
        let stages = best.unwrap_or_else(|| vec![stage(None, Vec::new(), self.nothing_near(&goal))]);
        known.insert(goal, stages.clone());
        Ok(stages)
    }
}
