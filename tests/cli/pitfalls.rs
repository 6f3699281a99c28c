//! Faults that users have met in other engines. Each file in `tests/pitfalls` tests the right behaviour.

use crate::harness::refocus;

#[test]
fn each_pitfall_is_avoided() {
    let run = refocus(&["test", "tests/pitfalls", "--max-calls", "20000000"]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
}

#[test]
fn a_profile_names_the_clause_that_matches_in_many_ways() {
    let run = refocus(&["run", "tests/pitfalls/ellipses.rules", "-e", "(dedupe 1 2 3 1 2 3)", "--profile"]);
    assert!(run.stdout == "(1 2 3)\n" && run.stderr.contains("`distinct`"), "{run:?}");
}

#[test]
fn a_redex_model_keeps_redexs_extension_and_its_error_names_the_cause() {
    let run = refocus(&["test", "tests/pitfalls/extension.rkt"]);
    assert!(run.status == 1 && run.stdout.contains("size: (size (wrap leaf)) is not in my domain"), "{run:?}");
}
