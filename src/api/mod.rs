//! The library's public surface. Its types own their contents, so the engine behind them is free to change.

mod error;
mod graph;
mod limits;
mod rules;
mod term;
mod test_report;

pub use error::{Error, ErrorKind, Location};
pub use graph::{Exploration, NormalForm};
pub use limits::Limits;
pub use rules::Rules;
pub use term::{Outcome, Run, Step, Term};
pub use test_report::{TestFailure, TestReport};
