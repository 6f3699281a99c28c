//! Tests of the `refocus` binary, as its users see it.

mod harness;

mod authoring;
mod cases;
mod checking;
mod deriving;
mod equations;
mod explaining;
mod exploring;
mod files;
mod graph_limits;
mod limits;
mod manual;
mod notations;
mod pictures;
mod pitfalls;
mod planted;
mod redex;
mod rendering;
mod running;
mod stepping;
mod testing;
mod verifying;
