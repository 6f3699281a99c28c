//! A rewriting engine for operational semantics.

#![allow(dead_code, unused_imports)]

mod atomic_file;

mod dsl;

mod lint;

mod model;

mod notation;

mod report;

mod source;

mod stack;

mod term;

#[cfg(test)]
mod reference;

mod explore;

mod generate;

mod mutation;
