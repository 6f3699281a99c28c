//! Follows every path from a term, and says what the graph of those paths is like.

mod analysis;
mod crew;
mod graph;
mod local;
mod numbering;
mod search;
mod shared;
mod steps;
#[cfg(test)]
mod tests;
mod worker;

pub use analysis::{Analysis, Verdict};
pub use graph::{Edge, Graph, StateId, StateKind};
pub use search::{DEFAULT_MAX_STATES, Exploration, Search};
pub use steps::fits;
