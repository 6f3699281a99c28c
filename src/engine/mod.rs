//! Runs a compiled rule set: `clauses` matches and builds, `search` finds the places where rules may fit, and the
//! stepper joins the two.

mod clauses;
mod limits;
mod machine;
mod profile;
mod search;
mod stepper;
mod successors;

pub use limits::{Halt, Limit, Limits};
pub use machine::{Host, HostMaker, Machine};
pub use profile::{Profile, Usage};
pub use search::Branches;
pub use stepper::Stepper;
pub use successors::Successor;
