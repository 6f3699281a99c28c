//! `why`, and the nearest miss that other commands show.

use serde_json::json;

use crate::harness::{Folder, refocus};

const LAMBDA: &str = "bench/workloads/lambda.rules";

#[test]
fn why_names_the_rule_the_part_and_the_bindings() {
    let why = refocus(&["why", LAMBDA, "-e", "(- 5 (+ (+ 1 1) (λ y y)))", "--json"]);
    let miss = json!({
        "rule": "[add]", "message": "[add] needs n_2 to be an integer, but it is (λ y y)", "bindings": {"n_1": "2"},
        "hint": null, "file": LAMBDA, "line": 19, "column": 21, "causes": [],
    });
    assert_eq!(
        (why.status, &why.json()["subterm"], &why.json()["misses"]),
        (1, &json!("(+ 2 (λ y y))"), &json!([miss]))
    );
}

#[test]
fn one_rule_can_be_asked_about_at_any_step() {
    let ask = |rule, step| refocus(&["why", LAMBDA, "-e", "(if0 (- 1 1) 2 3)", "--rule", rule, "--step", step]);
    assert!(ask("zero", "0").stdout.contains("[zero] needs 0, but finds (- 1 1)"));
    assert!(!ask("zero", "0").stdout.contains("no production of the context"));
    assert_eq!(
        (ask("zero", "1").status, ask("zero", "1").stdout.as_str()),
        (0, "[zero] fits (if0 0 2 3) after 1 step\n")
    );
    assert!(ask("[nonzero]", "1").stdout.contains("[nonzero] needs n != 0, but the term 0 matches"));
    assert!(ask("zeor", "1").stderr.contains("did you mean `zero`?"));
    assert_eq!(refocus(&["why", LAMBDA, "-e", "(+ 1 2)"]).stdout, "not stuck: the value is 3 after 1 step\n");
}

#[test]
fn a_call_is_followed_to_the_premise_that_fails() {
    let ask = |call| refocus(&["why", "stlc", "--call", call]);
    let why = ask("types({}, (λ y int (+ y (nil int))), _)");
    assert!(why.status == 1 && why.stdout.contains("because: [sum] needs types(Γ, e_2, int), but only"), "{why:?}");
    assert!(ask("types({}, 1, (list int))").stdout.contains("only types({}, 1, int) can be derived"));
    assert!(ask("types({}, (+ 1), _)").stdout.contains("`types` needs input 2 to be of the sort `e`"));
    assert_eq!((ask("types({}, 1, _)").status, ask("typs({}, 1, _)").status, ask("1").status), (0, 2, 2));
}

#[test]
fn run_and_failing_tests_show_the_nearest_miss_unasked() {
    let run = refocus(&["run", LAMBDA, "-e", "(+ 1 (λ y y))"]);
    assert!(
        run.stderr.contains(&format!("[add] needs n_2 to be an integer, but it is (λ y y) ({LAMBDA}:19:21)")),
        "{run:?}"
    );
    let folder = Folder::new();
    let tests = "extends \"stlc\" function half(n) -> n { half(n) = div(n, sub(n, n)) }
                 test \"t\" { (+ 1 (nil int)) -->* 1  types({}, (+ 1 y), int) holds  half(4) = 2  (1 2) --> 3 }";
    let test = refocus(&["test", &folder.write("t.rules", tests)]).stdout;
    for miss in [
        "[add] needs n_2",
        "[variable] needs get({}, y), which is undefined",
        "needs div(4, 0)",
        "[beta] needs (λ x τ e), but finds 1",
    ] {
        assert!(test.contains(miss), "{miss}: {test}");
    }
}
