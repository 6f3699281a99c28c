//! Reasons with a calculus's laws as equations, which hold anywhere in a term and in both directions.
//!
//! Our matcher finds the instances of laws; egg keeps the congruence, extracts the smallest term and explains an
//! equality. No proof is given out until the matcher has replayed each of its lines.

mod converse;
mod language;
mod laws;
mod names;
mod places;
mod proof;
mod reduce;
mod samples;
mod search;
#[cfg(test)]
mod tests;

pub use laws::Laws;
pub use proof::{Line, Proof};

use std::time::Duration;

use crate::engine::{Halt, Limit, Machine};
use crate::source::Diagnostic;
use crate::term::Term;
use search::Search;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub max_terms: usize,
    pub max_rounds: usize,
}

impl Default for Effort {
    fn default() -> Effort {
        Effort { max_terms: 200_000, max_rounds: 100 }
    }
}

/// What cut a search short.
#[derive(Clone, Debug)]
pub enum Cutoff {
    Terms,
    Rounds,
    /// The terms are equal, but the proof is too long to replay.
    ProofSize,
    Engine(Halt),
}

impl Cutoff {
    pub fn into_halt(self, effort: Effort) -> Halt {
        let at = |message: String, flag: &str| {
            let diagnostic = Diagnostic::new(message).with_help(format!("raise the limit with {flag}"));
            Halt { limit: Some(Limit::Size), diagnostic: Box::new(diagnostic) }
        };
        match self {
            Cutoff::Terms => at(format!("the search stopped at {} terms", effort.max_terms), "--max-terms"),
            Cutoff::Rounds => at(format!("the search stopped after {} rounds", effort.max_rounds), "--max-rounds"),
            Cutoff::ProofSize => Halt::at_limit(Limit::Size, "the proof is too long to check"),
            Cutoff::Engine(halt) => halt,
        }
    }
}

impl From<Halt> for Cutoff {
    fn from(halt: Halt) -> Cutoff {
        Cutoff::Engine(halt)
    }
}

/// Looks for a proof that two terms are equal. `None` says only that the search ran out of things to try.
/// The machine must run the rule set of `laws`.
pub fn prove(machine: &mut Machine, laws: &Laws, sides: [Term; 2], effort: Effort) -> Result<Option<Proof>, Cutoff> {
    let mut search = Search::new(machine, laws, effort);
    let [left, right] = sides.map(|side| search.enter(side));
    search.reduce(&sides)?;
    if !search.saturate(|search| search.are_equal(left, right))? {
        return Ok(None);
    }
    search.explain(sides[0], [left, right], Some(sides[1]))
}

/// A proof that leads to the smallest term that was found to equal `term`, and what kept the search from going on.
/// It fails only for a mistake in the rule file.
pub fn simplify(
    machine: &mut Machine,
    laws: &Laws,
    term: Term,
    effort: Effort,
) -> Result<(Proof, Option<Cutoff>), Halt> {
    let mut search = Search::new(machine, laws, effort);
    let start = search.enter(term);
    let mut cutoff = search.reduce(&[term]).and_then(|()| search.saturate(|search| search.holds_atom(start))).err();
    match &cutoff {
        Some(Cutoff::Engine(halt)) if halt.limit.is_none() => return Err(halt.clone()),
        Some(_) => search.machine.start_grace(Duration::ZERO),
        None => {}
    }
    let proof = search.smaller_than(term, start).map_or(Ok(None), |to| search.explain(term, [start, to], None));
    let proof = proof.unwrap_or_else(|later| {
        cutoff.get_or_insert(later);
        None
    });
    Ok((proof.unwrap_or(Proof { start: term, lines: Vec::new() }), cutoff))
}
