//! `explore`: its summary and its checks.

use serde_json::{Value, json};

use crate::harness::{Finished, Folder, refocus};

pub const LOST_UPDATE: &str = "(((c 0)) ((set c (+ (get c) 1)) (set c (+ (get c) 1))))";
pub const DEADLOCK: &str = "(((a free) (b free)) ((seq (acquire a) (acquire b) (release b) (release a)) \
                                                  (seq (acquire b) (acquire a) (release a) (release b))))";
/// Its graph has no end.
pub const COUNTER: &str = "(((c 0)) ((while 1 (set c (+ (get c) 1)))))";

pub fn explore(rules: &str, program: &str, options: &[&str]) -> Finished {
    refocus(&[&["explore", rules, "-e", program], options].concat())
}

fn verdicts(summary: &Value) -> Value {
    let holds = |property| summary["properties"][property]["holds"].clone();
    ["deterministic", "confluent", "terminating", "no-stuck"].into_iter().map(holds).collect()
}

#[test]
fn the_summary_gives_each_answer_with_its_evidence() {
    let expected = "\
21 states, 28 edges
2 values
    (((c 2)) (0 0))
      after 6 steps: get, add, set, get, add, set
    (((c 1)) (0 0))
      after 6 steps: get, add, get, set, add, set
0 stuck states
deterministic: no, a state has several successors
    (((c 0)) ((set c (+ (get c) 1)) (set c (+ (get c) 1))))
      at the start
    -->  (((c 0)) ((set c (+ 0 1)) (set c (+ (get c) 1))))  [get]
    -->  (((c 0)) ((set c (+ (get c) 1)) (set c (+ 0 1))))  [get]
confluent: no, a state has two futures that never meet
    (((c 0)) ((set c 1) (set c (+ (get c) 1))))
      after 2 steps: get, add
    -->* (((c 2)) (0 0))  [4 steps: set, get, add, set]
    -->* (((c 1)) (0 0))  [4 steps: get, set, add, set]
terminating: yes
";
    let run = explore("threads", LOST_UPDATE, &[]);
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.as_str()), (0, expected, ""));
}

#[test]
fn a_deadlock_is_a_stuck_state_with_a_shortest_path_and_a_reason() {
    let run = explore("threads", DEADLOCK, &["--json"]);
    let (summary, path) = (run.json(), json!(["acquire", "seq-more", "acquire", "seq-more"]));
    assert_eq!((run.status, verdicts(&summary)), (0, json!([false, false, true, false])));
    let [stuck, value] = &summary["normal_forms"].as_array().unwrap()[..] else { panic!("{summary}") };
    assert_eq!([&stuck["outcome"], &stuck["path"], &value["outcome"]], [&json!("stuck"), &path, &json!("value")]);
    assert!(stuck["message"].as_str().unwrap().starts_with("deadlock"));
}

#[test]
fn a_cycle_closes_up_to_alpha() {
    let summary = explore("lambda", "((λ x (x x)) (λ y (y y)))", &["--json"]).json();
    assert_eq!([&summary["states"], &summary["edges"], &summary["normal_forms"]], [&json!(1), &json!(1), &json!([])]);
    assert_eq!(verdicts(&summary), json!([true, true, false, true]));
    assert_eq!(summary["properties"]["terminating"]["futures"][0]["path"], json!(["beta"]));
}

#[test]
fn each_order_of_reduction_has_its_own_graph() {
    for (reduction, edges, values) in [("full", 2, 1), ("normal-order", 1, 1), ("by-name", 1, 1), ("by-value", 1, 0)] {
        let program = "((λ x y) ((λ x (x x)) (λ x (x x))))";
        let summary = explore("lambda", program, &["--json", "--reduction", reduction]).json();
        assert_eq!((&summary["edges"], summary["normal_forms"].as_array().unwrap().len()), (&json!(edges), values));
    }
}

#[test]
fn the_output_is_the_same_on_any_number_of_threads() {
    let (folder, thread) = (Folder::new(), "(seq (set c (+ (get c) 1)) (set c (+ (get c) 1)))");
    let [one, four] = ["1", "4"].map(|threads| {
        let (file, program) = (folder.write("graph.dot", ""), format!("(((c 0)) ({} (set c 0)))", thread.repeat(3)));
        let run = explore("bench/workloads/threads.rules", &program, &["--threads", threads, "-o", &file]);
        (run.stdout, std::fs::read(file).unwrap())
    });
    assert!(one.1.split(|&byte| byte == b'\n').count() > 30_000, "too small to be shared: {}", one.0);
    assert!(one == four);
}

#[test]
fn find_and_never_stop_at_the_nearest_witness_even_in_an_endless_graph() {
    for (option, status) in [("--find", 0), ("--never", 1)] {
        let run = explore("threads", COUNTER, &[option, "(((c n)) _) where 2 = mul(n, 2)", "--json"]);
        let (summary, path) = (run.json(), json!(["while", "nonzero", "get", "add", "set"]));
        assert_eq!((run.status, &summary["checks"][0]["witness"]["path"]), (status, &path));
        assert_eq!([&summary["states"], &summary["complete"]], [&json!(6), &json!(false)]);
    }
}

#[test]
fn a_check_that_fails_exits_1_and_shows_the_path_to_its_witness() {
    let run = explore("threads", LOST_UPDATE, &["--never", "(((c n)) (n_done ...)) where n != 2"]);
    assert!(run.status == 1 && run.stdout.ends_with("--> (((c 1)) (0 0))  [set]\n"), "{run:?}");

    let run = explore("threads", DEADLOCK, &["--expect", "terminating,no-stuck"]);
    let (_, witness) = run.stdout.split_once("expect terminating: holds\nexpect no-stuck: FAILS").unwrap();
    assert_eq!((run.status, witness.matches("\n--> ").count()), (1, 4));
}

#[test]
fn each_check_sets_the_exit_status() {
    for (option, argument, status) in [
        ("--find", "(((c 3)) _)", 1),
        ("--never", "(((c 3)) _)", 0),
        ("--find", "(σ T[(set c 2)])", 0),
        ("--expect", "terminating, no-stuck", 0),
        ("--expect", "deterministic", 1),
        ("--expect", "confluent", 1),
        ("--expect", "conflent", 2),
        ("--find", "(((c 3)) _", 2),
    ] {
        assert_eq!(explore("threads", LOST_UPDATE, &[option, argument]).status, status, "{option} {argument}");
    }
}

#[test]
fn a_pattern_may_match_a_state_as_it_is_shown() {
    let run = explore("core-racket", "(+ (* 2 3) 1)", &["--find", "(+ 6 n)"]);
    assert!(run.status == 0 && run.stdout.ends_with("--> (+ 6 1)  [*]\n"), "{run:?}");
}

#[test]
fn a_partial_graph_claims_only_what_it_shows() {
    let run = explore("threads", COUNTER, &["--max-states", "50", "--json", "--never", "A", "--expect", "confluent"]);
    let summary = run.json();
    assert_eq!((run.status, &summary["states"], &summary["complete"]), (3, &json!(50), &json!(false)));
    assert_eq!(verdicts(&summary), json!([null, null, null, null]));
    assert!(summary["checks"].as_array().unwrap().iter().all(|check| check["holds"].is_null()));
    assert!(run.stderr.contains("--max-states"));

    let run = explore("threads", LOST_UPDATE, &["--max-states", "5", "--expect", "deterministic"]);
    assert!(run.status == 1 && run.stdout.starts_with("5 states, 5 edges (incomplete)\n0 values so far"), "{run:?}");
}

#[test]
fn a_long_list_is_cut_short_unless_all_is_asked_for() {
    let folder = Folder::new();
    let rules = folder.write("pick.rules", "reduction r from any to integer { [pick] (_ ... any _ ...) --> any }");
    let program = format!("({})", (0..50).map(|number| format!("{number} ")).collect::<String>());
    assert!(explore(&rules, &program, &[]).stdout.contains("… 10 more values; --all lists them"));
    assert_eq!(explore(&rules, &program, &["--all"]).stdout.matches("after 1 step: pick").count(), 50);
}

#[test]
fn a_mistake_in_the_rules_names_the_state_that_brought_it_out() {
    let folder = Folder::new();
    let rules =
        "function f(any) -> integer { f(any) = any }\nreduction r from any to 0 { [a] 1 --> b  [b] b --> f(b) }";
    let run = explore(&folder.write("bad.rules", rules), "1", &[]);
    assert!(run.status == 2 && run.stderr.contains("bad.rules:1:") && run.stderr.contains("from b"), "{run:?}");
}

#[test]
fn a_pattern_with_a_symbol_that_cannot_occur_gets_a_warning() {
    let never = |pattern| refocus(&["explore", "threads", "-e", "(((c 0)) ((set c 1)))", "--never", pattern]).stderr;
    assert!(never("(_ ((ste c _)))").contains("neither the rules nor the program have the symbol `ste`"));
    assert_eq!(never("(_ ((set c 2)))"), "");
}
