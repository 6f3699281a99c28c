//! A rewriting engine for operational semantics.

#![allow(dead_code, unused_imports)]

mod atomic_file;

mod dsl;

mod calculus;
mod lint;

mod cli;
pub use cli::main;

mod compile;

mod engine;

mod model;

mod notation;

mod report;

mod source;

mod stack;

mod term;

#[cfg(test)]
mod reference;

mod equiv;

mod explore;

mod generate;

mod mutation;

mod redex;

mod testing;

mod why;
