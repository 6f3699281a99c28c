//! A rewriting engine for operational semantics, in the style of PLT Redex.
//!
//! A calculus is a rule file. [`Rules`] loads one and reads programs; a [`Term`] steps, runs, explores and prints.
//! Nothing here prints or panics on bad input: every failure is an [`Error`].
//!
//! ```
//! use refocus::{Outcome, Rules};
//!
//! let rules = Rules::from_text("sums.rules", "
//!     syntax {
//!       e ::= n | (+ e e)
//!       n ::= integer
//!       E ::= hole | (+ E e) | (+ n E)
//!     }
//!     reduction eval from e to n in E {
//!       [add] (+ n_1 n_2) ~> add(n_1, n_2)
//!     }
//! ")?;
//! let run = rules.parse("(+ (+ 1 2) 3)")?.run()?;
//! assert_eq!((run.outcome, run.steps), (Outcome::Value, 2));
//! assert_eq!(run.term.to_string(), "6");
//! # Ok::<(), refocus::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// Each group depends only on those before it. `docs/architecture.md` describes them.
mod atomic_file;
mod source;
mod stack;
mod term;

mod model;

mod dsl;
mod notation;

mod compile;
mod engine;

mod calculus;
mod explore;
mod generate;
mod mutation;
#[cfg(test)]
mod reference;

mod derive;
mod equiv;
mod lint;
mod verify;
mod why;

mod testing;

mod redex;
mod report;

mod api;
mod cli;
#[cfg(any(test, fuzzing))]
#[allow(missing_docs)]
pub mod fuzz;

pub use api::{
    Error, ErrorKind, Exploration, Limits, Location, NormalForm, Outcome, Rules, Run, Step, Term, TestFailure,
    TestReport,
};
pub use cli::main;
