//! Results as text and as files.

pub mod graph;
