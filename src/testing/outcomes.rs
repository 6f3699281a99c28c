//! What one rule set makes of a program, and how that differs from what another makes of it.

use super::paths::Paths;
use super::runner::Runner;
use super::verdict::ends_everything;
use crate::engine::Halt;
use crate::explore::{Edge, StateId, StateKind};
use crate::generate::transplant;
use crate::term::Term;

pub enum Outcomes {
    Rejected(String),
    /// The rules ran into a mistake of their own.
    Faulty(String),
    Runs(Box<Paths>),
}

/// Something that one side does and the other does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    Rejects,
    Faults,
    Gives(StateId),
    Sticks(StateId),
    Loops,
    /// It has a successor that the other has not.
    Steps,
    /// It is still going where the other has finished, which proves nothing.
    GoesOn,
}

/// The most values that a summary lists.
const MOST_VALUES: usize = 4;

impl Outcomes {
    pub fn of(runner: &mut Runner, program: Term, most: usize) -> Result<Outcomes, Halt> {
        let reduction = runner.reduction()?;
        let outcomes = runner.start(program).and_then(|start| match start {
            Ok(start) => Ok(Outcomes::Runs(Box::new(Paths::bounded(&mut runner.machine, reduction, start, most)?))),
            Err(message) => Ok(Outcomes::Rejected(message)),
        });
        match outcomes {
            Err(halt) if halt.limit.is_none() && !ends_everything(&halt) => {
                Ok(Outcomes::Faulty(halt.diagnostic.message))
            }
            other => other,
        }
    }

    pub fn paths(&self) -> Option<&Paths> {
        if let Outcomes::Runs(paths) = self { Some(paths) } else { None }
    }

    pub fn is_complete(&self) -> bool {
        self.paths().is_none_or(|paths| paths.graph.is_complete())
    }

    pub fn summary(&self, runner: &mut Runner) -> String {
        let paths = match self {
            Outcomes::Rejected(message) => return format!("is rejected: {message}"),
            Outcomes::Faulty(message) => return format!("meets a mistake in the rules: {message}"),
            Outcomes::Runs(paths) => paths,
        };
        let values: Vec<StateId> = paths.endings(StateKind::Value).collect();
        let mut parts: Vec<String> =
            values.iter().take(MOST_VALUES).map(|&state| format!("gives {}", runner.text(paths.term(state)))).collect();
        parts
            .extend((values.len() > MOST_VALUES).then(|| format!("gives {} other values", values.len() - MOST_VALUES)));
        if let Some(term) = paths.endings(StateKind::Stuck).next().map(|state| paths.term(state)) {
            let message = runner.stuck_message(term).ok().flatten();
            parts.push(
                message.map_or_else(|| format!("sticks at {}", runner.text(term)), |text| format!("sticks: {text}")),
            );
        }
        parts.extend(paths.looping_path().map(|_| "loops".to_owned()));
        parts.extend(
            (!self.is_complete()).then(|| format!("is still going after {} terms", paths.graph.explored_count())),
        );
        parts.join(", or ")
    }

    /// The path on which the difference shows.
    pub fn path_of(&self, difference: Difference) -> Vec<Edge> {
        let Some(paths) = self.paths() else { return Vec::new() };
        match difference {
            Difference::Gives(state) | Difference::Sticks(state) => paths.graph.path_to(state),
            Difference::Loops => paths.looping_path().unwrap_or_default(),
            _ => paths.graph.path_to(StateId(paths.graph.state_count() as u32 - 1)),
        }
    }
}

/// A program's outcomes under two rule sets.
pub struct Sides<'a> {
    pub runners: &'a mut [Runner; 2],
    pub outcomes: [Outcomes; 2],
}

impl<'a> Sides<'a> {
    /// `program` is a term of the first runner's.
    pub fn new(runners: &'a mut [Runner; 2], program: Term, most: usize) -> Result<Sides<'a>, Halt> {
        let [first, second] = runners;
        let copy = transplant(&first.machine.store, program, &mut second.machine.store);
        Ok(Sides { outcomes: [Outcomes::of(first, program, most)?, Outcomes::of(second, copy, most)?], runners })
    }

    /// The same for states, of either side, that are shown alike up to α.
    pub fn key(&mut self, side: usize, state: StateId) -> Result<Term, Halt> {
        let Some(paths) = self.outcomes[side].paths() else { return Ok(Term::HOLE) };
        let mut shown = self.runners[side].shown(paths.term(state))?;
        let [first, second] = self.runners;
        if side == 1 {
            shown = transplant(&second.machine.store, shown, &mut first.machine.store);
        }
        Ok(first.machine.store.alpha_key(shown))
    }

    /// The first of the states that `choose` picks on this side, that is like none of those that it picks on the other.
    fn unmatched(&mut self, side: usize, choose: fn(&Paths) -> Vec<StateId>) -> Result<Option<StateId>, Halt> {
        let [own, others] = [side, 1 - side].map(|side| self.outcomes[side].paths().map(choose).unwrap_or_default());
        let keys = others.into_iter().map(|state| self.key(1 - side, state)).collect::<Result<Vec<_>, _>>()?;
        for state in own {
            if !keys.contains(&self.key(side, state)?) {
                return Ok(Some(state));
            }
        }
        Ok(None)
    }

    /// A difference, and the side that shows it. One in the first step counts only if `by_steps`.
    pub fn difference(&mut self, by_steps: bool) -> Result<Option<(usize, Difference)>, Halt> {
        for side in 0..2 {
            match (&self.outcomes[side], &self.outcomes[1 - side]) {
                (Outcomes::Rejected(_), Outcomes::Rejected(_)) | (Outcomes::Faulty(_), Outcomes::Faulty(_)) => {
                    return Ok(None);
                }
                (Outcomes::Rejected(_), _) => return Ok(Some((side, Difference::Rejects))),
                (Outcomes::Faulty(_), Outcomes::Runs(_)) => return Ok(Some((side, Difference::Faults))),
                _ => {}
            }
        }
        for side in 0..2 {
            if let Some(difference) = self.excess(side)? {
                return Ok(Some((side, difference)));
            }
        }
        for side in (0..2).filter(|_| by_steps) {
            if self.unmatched(side, Paths::first_successors)?.is_some() {
                return Ok(Some((side, Difference::Steps)));
            }
        }
        let goes_on = |&side: &usize| !self.outcomes[side].is_complete() && self.outcomes[1 - side].is_complete();
        Ok((0..2).find(goes_on).map(|side| (side, Difference::GoesOn)))
    }

    /// An outcome of this side that the other is known not to have.
    fn excess(&mut self, side: usize) -> Result<Option<Difference>, Halt> {
        if !self.outcomes[1 - side].is_complete() {
            return Ok(None);
        }
        if let Some(state) = self.unmatched(side, |paths| paths.endings(StateKind::Value).collect())? {
            return Ok(Some(Difference::Gives(state)));
        }
        let (Some(own), Some(other)) = (self.outcomes[side].paths(), self.outcomes[1 - side].paths()) else {
            return Ok(None);
        };
        let stuck = own.endings(StateKind::Stuck).next().filter(|_| other.endings(StateKind::Stuck).next().is_none());
        let loops = || (own.looping_path().is_some() && other.looping_path().is_none()).then_some(Difference::Loops);
        Ok(stuck.map(Difference::Sticks).or_else(loops))
    }
}
