//! Tests of the `refocus` binary, as its users see it.

mod harness;

mod cases;
mod planted;
mod running;
