//! Tests a rule set: its assertions, properties and snapshots; what they cover; and how it differs from another.

mod assertions;
mod behaviour;
mod campaign;
mod coverage;
mod diff;
mod equations;
mod mutants;
mod outcomes;
mod paths;
mod property;
mod questions;
mod runner;
mod snapshots;
mod suite;
mod verdict;

pub use campaign::Shard;
pub use coverage::{Coverage, Item as CoverageItem};
pub use diff::{Comparison, DiffOptions, diff};
pub use mutants::{MutationReport, mutate};
pub use suite::{Options, Suite, SuiteReport};
pub use verdict::{Case, CaseKind, Detail, Failure, PropertyFacts, TraceLine, Verdict};
