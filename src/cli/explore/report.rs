//! All that is known after a search, and the text of its states.

use super::checks::{Check, CheckArguments};
use crate::calculus::Calculus;
use crate::cli::failure::{Failure, Status};
use crate::cli::session::Session;
use crate::engine::{Halt, Machine};
use crate::explore::{Analysis, Exploration, StateId, StateKind};
use crate::notation::PrintOptions;
use crate::term::Term;

pub struct Report<'a> {
    pub session: Session,
    pub exploration: Exploration,
    pub analysis: Analysis,
    pub checks: Vec<Check<'a>>,
    /// What cut the search short, or else the printing of its terms.
    pub halt: Option<Halt>,
}

impl<'a> Report<'a> {
    pub fn new(session: Session, exploration: Exploration, checks: &'a CheckArguments) -> Report<'a> {
        let analysis = Analysis::of(&exploration.graph);
        let (checks, halt) = (checks.judge(&exploration, &analysis), exploration.halt.clone());
        Report { session, exploration, analysis, checks, halt }
    }

    /// `None` at a limit, so that the rest of the report can still be given.
    fn describe(
        &mut self,
        state: StateId,
        work: impl FnOnce(&Calculus, &mut Machine, Term) -> Result<Option<String>, Halt>,
    ) -> Result<Option<String>, Failure> {
        self.session.with(|calculus, machine| {
            let text = machine.limits.check_time().and_then(|()| {
                self.exploration.tidy(machine);
                let term = self.exploration.term(machine, state);
                work(calculus, machine, term)
            });
            match text {
                Err(halt) if halt.limit.is_some() => {
                    self.halt.get_or_insert(halt);
                    Ok(None)
                }
                text => text,
            }
        })
    }

    pub fn term_text(&mut self, state: StateId, options: &PrintOptions) -> Result<String, Failure> {
        let text = self.describe(state, |calculus, machine, term| calculus.text(machine, term, options).map(Some))?;
        Ok(text.unwrap_or_else(|| "…".to_owned()))
    }

    pub fn stuck_message(&mut self, state: StateId) -> Result<Option<String>, Failure> {
        match self.exploration.graph.kind(state) {
            StateKind::Stuck => {
                self.describe(state, |calculus, machine, term| Ok(calculus.stuck(machine, term)?.message))
            }
            _ => Ok(None),
        }
    }

    /// A check that fails does so whatever is still unexplored.
    pub fn status(&self) -> Status {
        match &self.halt {
            _ if self.checks.iter().any(|check| check.holds == Some(false)) => Status::Negative,
            Some(_) => Status::Limit,
            None => Status::Success,
        }
    }
}
