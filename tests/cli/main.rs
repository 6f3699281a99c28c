//! Tests of the `refocus` binary, as its users see it.

mod harness;

mod cases;
mod planted;
mod equations;
mod exploring;
mod graph_limits;
mod pictures;
mod authoring;
mod checking;
mod explaining;
mod running;
mod stepping;
