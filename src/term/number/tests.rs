//! Tests of the numeric tower.
