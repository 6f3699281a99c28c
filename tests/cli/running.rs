//! `run`, `trace` and `list`.

use serde_json::json;

use crate::harness::{Folder, refocus, refocus_with_input};

const LAMBDA: &str = "bench/workloads/lambda.rules";

#[test]
fn the_workloads_give_their_answers() {
    let tree = "(((rec f n (λ a (if0 n (+ a 1) ((f (- n 1)) ((f (- n 1)) a))))) 12) 0)";
    let cases = [
        ("lambda", tree.to_owned(), "4096"),
        ("lambda", "((rec f n (if0 n 0 (+ n (f (- n 1))))) 50000)".to_owned(), "1250025000"),
        ("bigstep", format!("(run {tree})"), "4096"),
        ("sort", "(sort 2)".to_owned(), "16838"),
    ];
    for (rules, program, answer) in cases {
        let run = refocus_with_input(&["run", &format!("bench/workloads/{rules}.rules"), "-"], &program);
        assert_eq!((run.status, run.stdout.trim()), (0, answer), "{run:?}");
    }
}

#[test]
fn a_trace_marks_each_redex_and_names_each_rule() {
    let trace = refocus(&["trace", LAMBDA, "-e", "((λ y (+ y y)) (+ 1 2))"]);
    let expected =
        "    ((λ y (+ y y)) {(+ 1 2)})\n--> {((λ y (+ y y)) 3)}  [add]\n--> {(+ 3 3)}  [beta]\n--> 6  [add]\n";
    assert_eq!((trace.status, trace.stdout.as_str()), (0, expected));
}

#[test]
fn a_json_trace_ends_with_the_line_of_run() {
    let trace = refocus(&["trace", LAMBDA, "--json", "-e", "(+ 1 2)"]);
    let lines: Vec<serde_json::Value> = trace.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let last = json!({"outcome": "value", "result": "3", "steps": 1});
    assert_eq!(
        lines,
        [json!({"step": 0, "rule": null, "term": "(+ 1 2)"}), json!({"step": 1, "rule": "add", "term": "3"}), last]
    );
}

#[test]
fn a_stuck_program_shows_the_subterm_and_its_place() {
    let run = refocus(&["run", LAMBDA, "-e", "(+ (- 3 2) (4 5))"]);
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("<-e>:1:12") && run.stderr.contains("in (+ 1 {(4 5)})"), "{run:?}");
}

#[test]
fn a_program_outside_the_grammar_is_refused_at_its_fault() {
    let folder = Folder::new();
    let run = refocus(&["run", LAMBDA, &folder.write("p.lam", "(+ 1\n  (if0 1 2))")]);
    assert_eq!(run.status, 2);
    assert!(run.stderr.contains("p.lam:2:3") && run.stderr.contains("expected `(if0 e e e)`"), "{run:?}");
}

#[test]
fn the_last_step_allowed_may_reach_a_value() {
    let run = |limit| refocus(&["run", LAMBDA, "--json", "--max-steps", limit, "-e", "(+ (+ 1 2) 3)"]);
    assert_eq!((run("2").status, run("1").status), (0, 3));
    assert_eq!(run("1").json()["result"], "(+ 3 3)");
    assert!(run("1").stderr.contains("--max-steps"));
}

#[test]
fn a_profile_counts_tries_and_successes() {
    let run = refocus(&["run", LAMBDA, "--json", "--profile", "-e", "(+ (+ 1 2) 3)"]);
    let row = &run.json()["profile"][0];
    assert_eq!([&row["clause"], &row["tries"], &row["successes"]], [&json!("rule [add]"), &json!(2), &json!(2)]);
}

#[test]
fn list_names_each_bundled_file() {
    let listed = refocus(&["list"]).stdout;
    for file in std::fs::read_dir("rules").unwrap().map(|entry| entry.unwrap().path()) {
        if file.extension().is_some_and(|extension| extension == "rules") {
            let name = file.file_stem().unwrap().to_str().unwrap();
            assert!(listed.lines().any(|line| line.split("  ").next() == Some(name)), "{name}");
        }
    }
}
