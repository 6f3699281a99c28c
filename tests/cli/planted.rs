//! Bugs planted in rule files, which properties and `diff` must find.

use crate::harness::{Folder, refocus};

const STLC: &str = include_str!("../../rules/stlc.rules");
const LAMBDA: &str = include_str!("../../bench/workloads/lambda.rules");

/// Each line of a file in `tests/planted` has a name, some text of the original, and what takes its place.
fn planted(folder: &Folder, original: &str, edits: &str) -> Vec<(String, String)> {
    let plant = |(index, line)| {
        let edit: serde_json::Value = serde_json::from_str(line).unwrap();
        let [name, old, new] = ["name", "old", "new"].map(|key| edit[key].as_str().unwrap());
        assert_eq!(original.matches(old).count(), 1, "{name}");
        (name.to_owned(), folder.write(&format!("{index}.rules"), original.replace(old, new)))
    };
    edits.lines().enumerate().map(plant).collect()
}

/// Each atom and each list is a node.
fn nodes(text: &str) -> usize {
    text.matches('(').count() + text.replace(['(', ')'], " ").split_whitespace().count()
}

#[test]
fn progress_and_preservation_find_each_unsoundness_and_shrink_it() {
    let folder = Folder::new();
    let bugs = planted(&folder, STLC, include_str!("../planted/unsound.jsonl"));
    assert_eq!(bugs.len(), 12);
    for (name, file) in bugs {
        let report = refocus(&["test", &file, "--json", "--filter", "progress", "--filter", "preservation"]).json();
        let failures = report["failures"].as_array().unwrap();
        let smallest = failures.iter().filter_map(|each| each["counterexample"]["term"].as_str()).map(nodes).min();
        assert!(smallest.is_some_and(|nodes| nodes <= 15), "{name}: {report:#}");
    }
}

#[test]
fn diff_finds_a_small_witness_of_each_bug() {
    let folder = Folder::new();
    let original = folder.write("original.rules", LAMBDA);
    for (name, file) in planted(&folder, LAMBDA, include_str!("../planted/harmful.jsonl")) {
        let found = refocus(&["diff", &original, &file, "--json"]);
        let program = found.json()["program"].as_str().unwrap_or_else(|| panic!("{name}: {found:?}")).to_owned();
        assert!(found.status == 1 && nodes(&program) <= 12, "{name}: {found:?}");
        let endings = [&original, &file].map(|file| refocus(&["explore", file, "-e", &program, "--json"]).json());
        assert_ne!(endings[0]["normal_forms"], endings[1]["normal_forms"], "{name}: {program}");
    }
}

#[test]
fn diff_finds_nothing_after_a_harmless_edit() {
    let folder = Folder::new();
    let original = folder.write("original.rules", LAMBDA);
    for (name, file) in planted(&folder, LAMBDA, include_str!("../planted/harmless.jsonl")) {
        let found = refocus(&["diff", &original, &file, "--json", "--attempts", "1000"]);
        let report = found.json();
        assert!(found.status == 0 && report["differs"] == false && report["program"].is_null(), "{name}: {found:?}");
        assert!(report["compared"].as_u64().unwrap() > 750, "{name}: {found:?}");
    }
}
