//! A profile as a table, or as JSON.

use std::cmp::Reverse;
use std::fmt::Write;

use serde_json::{Value, json};

use super::diagnostic::printable;
use crate::compile::{ClauseId, Compiled};
use crate::engine::{Profile, Usage};

/// The clauses that were tried, the slowest first, each with its name and place.
fn rows(rules: &Compiled, profile: &Profile) -> Vec<(String, String, Usage)> {
    let used = (0..).map(ClauseId).zip(&profile.clauses).filter(|(_, usage)| usage.tries > 0);
    let row = |(clause, &usage): (ClauseId, &Usage)| {
        Some((rules.describe(clause)?, rules.model.sources.place(rules.clauses[clause.index()].span), usage))
    };
    let mut rows: Vec<_> = used.filter_map(row).collect();
    rows.sort_by_key(|(.., usage)| Reverse(usage.time));
    rows
}

pub fn table(rules: &Compiled, profile: &Profile) -> String {
    let mut text = format!("{:>10} {:>11} {:>11}  clause\n", "own time", "tries", "successes");
    for (name, place, Usage { tries, successes, time }) in rows(rules, profile) {
        let milliseconds = time.as_secs_f64() * 1e3;
        let _ = writeln!(text, "{milliseconds:>7.1} ms {tries:>11} {successes:>11}  {name}, {place}");
    }
    let Profile { shared_hits, shared_misses, .. } = profile;
    printable(&format!("{text}calls and premises shared between clauses: {shared_hits} hits, {shared_misses} misses"))
}

pub fn json(rules: &Compiled, profile: &Profile) -> Value {
    let row = |(name, place, usage): (String, String, Usage)| json!({"clause": name, "place": place, "tries": usage.tries, "successes": usage.successes, "seconds": usage.time.as_secs_f64()});
    rows(rules, profile).into_iter().map(row).collect()
}
