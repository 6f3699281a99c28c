//! The bounds on one call.

use std::time::{Duration, Instant};

use crate::engine;
use crate::explore::DEFAULT_MAX_STATES;

/// The bounds on each call. The defaults are those of the command line.
///
/// ```
/// use refocus::{Limits, Outcome, Rules};
///
/// let mut limits = Limits::default();
/// limits.max_steps = 100;
/// let run = Rules::load("lambda")?.with_limits(limits).parse("((λ x (x x)) (λ x (x x)))")?.run()?;
/// assert_eq!((run.outcome, run.steps), (Outcome::Limit, 100));
/// # Ok::<(), refocus::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most steps along one path.
    pub max_steps: u64,
    /// The most states in a graph.
    pub max_states: usize,
    /// How deep calls and premises may nest.
    pub max_depth: usize,
    /// The most calls, premises and ways to match within one step.
    pub max_calls: u64,
    /// In bytes.
    pub max_memory: usize,
    /// Counted from the start of the call.
    pub timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        let engine::Limits { max_steps, max_depth, max_calls, max_memory, .. } = engine::Limits::default();
        Limits { max_steps, max_states: DEFAULT_MAX_STATES, max_depth, max_calls, max_memory, timeout: None }
    }
}

impl Limits {
    /// Starts the clock.
    pub(super) fn start(&self) -> engine::Limits {
        let Limits { max_steps, max_depth, max_calls, max_memory, timeout, .. } = *self;
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        engine::Limits { max_steps, max_depth, max_calls, max_memory, deadline, ..engine::Limits::default() }
    }
}
