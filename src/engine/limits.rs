//! What bounds a computation, and how one that ends early says why.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::machine::Machine;
use crate::compile::ClauseId;
use crate::notation::{PrintOptions, SEXPR, Syntax};
use crate::source::Diagnostic;
use crate::term::{MAX_BYTES, Term};

#[derive(Clone, Debug)]
pub struct Limits {
    pub max_steps: u64,
    /// Of calls and premises within one another.
    pub max_depth: usize,
    /// Calls, premises, quiet steps and ways to match, within one step.
    pub max_calls: u64,
    /// In bytes.
    pub max_memory: usize,
    pub deadline: Option<Instant>,
    /// Whoever sets this stops every machine that shares it.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            max_steps: 10_000_000,
            max_depth: 2_000_000,
            max_calls: 200_000_000,
            max_memory: usize::try_from(4u64 << 30).unwrap_or(usize::MAX),
            deadline: None,
            interrupt: Arc::default(),
        }
    }
}

impl Limits {
    /// Fails after the deadline or an interrupt.
    pub fn check_time(&self) -> Result<(), Halt> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(Halt::at_limit(Limit::Interrupt, "interrupted"))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Halt::at_limit(Limit::Time, "ran out of time"))
        } else {
            Ok(())
        }
    }

    pub fn out_of_steps(&self) -> Halt {
        Halt::at_limit(Limit::Steps, format!("stopped after {} steps", self.max_steps))
    }

    pub(super) fn out_of_quiet_steps(count: u64) -> Halt {
        Halt::at_limit(Limit::Steps, format!("the quiet rules did not settle within {count} steps"))
    }

    pub fn out_of_memory(&self) -> Halt {
        Halt::at_limit(Limit::Memory, format!("needed more than {} MiB", self.max_memory.min(MAX_BYTES) >> 20))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    States,
    Derivations,
    Depth,
    Calls,
    Memory,
    Time,
    Interrupt,
    /// Of one list, text or number.
    Size,
}

impl Limit {
    /// The option that raises it, if one does.
    pub fn flag(self) -> Option<&'static str> {
        match self {
            Limit::Steps => Some("--max-steps"),
            Limit::States => Some("--max-states"),
            Limit::Derivations => Some("--max-derivations"),
            Limit::Depth => Some("--max-depth"),
            Limit::Calls => Some("--max-calls"),
            Limit::Memory => Some("--max-memory"),
            Limit::Time => Some("--timeout"),
            Limit::Interrupt | Limit::Size => None,
        }
    }
}

/// Why a computation ended without an answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Halt {
    /// `None` for a mistake in the rule file.
    pub limit: Option<Limit>,
    /// Points at the innermost clause that was running.
    pub diagnostic: Box<Diagnostic>,
}

impl Halt {
    pub fn at_limit(limit: Limit, message: impl Into<String>) -> Halt {
        let help = limit.flag().map(|flag| format!("raise the limit with {flag}"));
        Halt { limit: Some(limit), diagnostic: Box::new(Diagnostic { help, ..Diagnostic::new(message) }) }
    }

    pub fn mistake(diagnostic: Diagnostic) -> Halt {
        Halt { limit: None, diagnostic: Box::new(diagnostic) }
    }
}

/// Says that the machine holds a [`Halt`]. It has no size, so that results still fit in a register.
#[derive(Debug)]
pub(super) struct Halted;

pub(super) type Fallible<T> = Result<T, Halted>;

/// The limits are looked at after this many units of work, or this many new words.
pub(super) const WORK_BETWEEN_CHECKS: u32 = 1 << 12;
const WORDS_BETWEEN_CHECKS: usize = 1 << 18;
/// About what one level of calls takes on the machine's stack.
const BYTES_PER_LEVEL: usize = 400;
const NODES_IN_A_MESSAGE: usize = 60;
/// After a limit, showing what was reached may take this long.
const GRACE: Duration = Duration::from_secs(2);

impl Machine {
    /// Makes room to report what was reached. A deadline, or an interrupt that has come, takes effect no sooner than
    /// `GRACE` and `extra` from now.
    pub fn start_grace(&mut self, extra: Duration) {
        let (usual, soonest) = (Limits::default(), Instant::now() + GRACE + extra);
        let max_memory = self.bytes().saturating_mul(2).max(usual.max_memory);
        let limits = &mut self.limits;
        if limits.interrupt.load(Ordering::Relaxed) {
            (limits.interrupt, limits.deadline) = (usual.interrupt, Some(soonest));
        }
        limits.deadline = limits.deadline.map(|deadline| deadline.max(soonest));
        limits.max_memory = limits.max_memory.max(max_memory);
        limits.max_depth = limits.max_depth.max(usual.max_depth);
        limits.max_calls = limits.max_calls.max(usual.max_calls);
    }

    /// Counts one unit of work.
    #[inline(always)]
    pub(super) fn tick(&mut self) -> Fallible<()> {
        self.fuel -= 1;
        if self.fuel == 0 || self.store.mark() > self.next_check { self.check_limits() } else { Ok(()) }
    }

    /// Only differences mean anything.
    #[inline]
    pub(super) fn work_done(&self) -> u64 {
        self.work.wrapping_sub(self.fuel.into())
    }

    #[cold]
    fn check_limits(&mut self) -> Fallible<()> {
        let work = u64::from(WORK_BETWEEN_CHECKS - std::mem::replace(&mut self.fuel, WORK_BETWEEN_CHECKS));
        self.work += work;
        self.review_cache(work);
        self.next_check = self.store.mark().later_by(WORDS_BETWEEN_CHECKS);
        if let Err(halt) = self.limits.check_time() {
            Err(self.halt(halt))
        } else if self.work > self.limits.max_calls {
            let message = format!("one step took more than {} calls", self.limits.max_calls);
            Err(self.halt(Halt::at_limit(Limit::Calls, message)))
        } else if self.bytes() > self.limits.max_memory.min(MAX_BYTES) {
            Err(self.halt(self.limits.out_of_memory()))
        } else if self.store.classifier().overflowed() {
            Err(self.too_large("the set of term shapes that the patterns tell apart"))
        } else {
            Ok(())
        }
    }

    /// The memory that this machine holds.
    pub fn bytes(&self) -> usize {
        let stacks = size_of::<Term>() * (self.rows.len() + self.memo.len());
        self.store.bytes()
            + stacks
            + self.depth * BYTES_PER_LEVEL
            + self.table.bytes()
            + self.cache.bytes()
            + self.frame_bytes
    }

    #[cold]
    pub(super) fn halt(&mut self, halt: Halt) -> Halted {
        self.halt = Some(halt);
        Halted
    }

    pub(super) fn take_halt(&mut self) -> Halt {
        self.halt.take().expect("whoever returns `Halted` has left a halt")
    }

    #[cold]
    pub(super) fn too_large(&mut self, what: &str) -> Halted {
        self.halt(Halt::at_limit(Limit::Size, format!("{what} grew too large")))
    }

    #[cold]
    pub(super) fn too_deep(&mut self) -> Halted {
        self.halt(Halt::at_limit(Limit::Depth, format!("calls went more than {} deep", self.limits.max_depth)))
    }

    /// Names the clause in the halt, unless one inside it is named already.
    #[cold]
    pub(super) fn blame(&mut self, clause: ClauseId) -> Halted {
        if let Some(Halt { diagnostic, .. }) = &mut self.halt
            && diagnostic.span.is_none()
        {
            diagnostic.span = Some(self.rules.clauses[clause.index()].span);
            if let Some(owner) = self.rules.describe(clause) {
                diagnostic.message += &format!(", in {owner}");
            }
        }
        Halted
    }

    /// The terms, shortened for a message.
    pub(super) fn quote(&self, terms: &[Term]) -> String {
        let options = PrintOptions { budget: NODES_IN_A_MESSAGE, ..PrintOptions::default() };
        let Ok(syntax) = Syntax::new(&self.rules.model, Some(SEXPR)) else { return String::new() };
        terms.iter().map(|&term| syntax.text(&self.store, term, &options)).collect::<Vec<_>>().join(", ")
    }
}
