//! Tests of the `refocus` binary, as its users see it.

mod harness;

mod authoring;
mod cases;
mod checking;
mod deriving;
mod equations;
mod explaining;
mod exploring;
mod graph_limits;
mod pictures;
mod planted;
mod redex;
mod running;
mod stepping;
mod verifying;
