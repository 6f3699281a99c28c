//! Counts how each clause is used.

use std::time::{Duration, Instant};

use super::clauses::{Flow, Program, Want};
use super::limits::Fallible;
use super::machine::Machine;
use crate::compile::{ClauseId, Compiled};
use crate::term::Term;

#[derive(Clone, Copy, Debug, Default)]
pub struct Usage {
    /// A clause is tried only on terms of its patterns' sorts.
    pub tries: u64,
    pub successes: u64,
    /// Without that of the clauses that it calls.
    pub time: Duration,
}

#[derive(Clone, Debug)]
pub struct Profile {
    /// By `ClauseId`.
    pub clauses: Vec<Usage>,
    /// How often a clause could, and could not, reuse an earlier clause's call or premise.
    pub shared_hits: u64,
    pub shared_misses: u64,
    is_timed: bool,
    /// Of all the clauses together.
    time: Duration,
}

impl Profile {
    pub fn new(rules: &Compiled, is_timed: bool) -> Box<Profile> {
        let clauses = vec![Usage::default(); rules.clauses.len()];
        Box::new(Profile { clauses, shared_hits: 0, shared_misses: 0, is_timed, time: Duration::ZERO })
    }
}

impl Machine {
    #[cold]
    pub(super) fn run_profiled(
        &mut self,
        rules: &Program,
        clause: ClauseId,
        frame: &mut [Term],
        want: Want,
    ) -> Fallible<Flow> {
        let started = self.profile.as_ref().filter(|profile| profile.is_timed).map(|each| (Instant::now(), each.time));
        let rows = self.rows.len();
        let flow = rules.run(self, clause, frame, want);
        if let Some(profile) = &mut self.profile {
            let usage = &mut profile.clauses[clause.index()];
            usage.tries += 1;
            usage.successes += u64::from(self.rows.len() > rows || !matches!(flow, Ok(Flow::Next) | Err(_)));
            if let Some((start, before)) = started {
                let own = start.elapsed().saturating_sub(profile.time - before);
                usage.time += own;
                profile.time += own;
            }
        }
        flow
    }
}
