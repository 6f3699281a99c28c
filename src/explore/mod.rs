//! Follows every path from a term, and says what the graph of those paths is like.

mod analysis;
mod graph;

pub use analysis::{Analysis, Counterexample, Verdict};
pub use graph::{Edge, Graph, StateId, StateKind};
