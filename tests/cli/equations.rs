//! `equiv` and `simplify`.

use serde_json::json;

use crate::harness::{Finished, Folder, refocus, refocus_with_input};

fn equiv(rules: &str, left: &str, right: &str, options: &[&str]) -> Finished {
    refocus(&[&["equiv", rules, "-e", left, "-e", right], options].concat())
}

#[test]
fn a_proof_names_a_law_on_each_line_and_goes_where_reduction_cannot() {
    let run = equiv("core-racket", "(lambda (y) (+ y (* 2 3)))", "(lambda (z) (+ z (- 10 4)))", &[]);
    let expected = "  (lambda (y) (+ y (* 2 3)))\n= (lambda (y) (+ y 6))  [*]\n= (lambda (z) (+ z (- 10 4)))  [-] ←\n";
    assert_eq!((run.status, run.stdout.as_str()), (0, expected));
}

#[test]
fn a_proof_about_open_terms_may_need_the_laws_block() {
    let proof = json!([
        {"rule": null, "direction": null, "term": "f"},
        {"rule": "eta", "direction": "backward", "term": "(λ x (f x))"},
    ]);
    let proved = equiv("lambda", "f", "(λ x (f x))", &["--json"]).json();
    assert_eq!(proved, json!({"proved": true, "complete": true, "proof": proof}));

    let folder = Folder::new();
    let without_eta = folder.write("beta.rules", "extends \"lambda\"  laws { remove [eta] }");
    assert_eq!(equiv(&without_eta, "f", "(λ x (f x))", &[]).status, 1);
}

#[test]
fn binders_are_respected_and_failure_claims_no_difference() {
    let run = equiv("core-racket", "(lambda (+) (+ 1 2))", "(lambda (+) 3)", &[]);
    assert_eq!((run.status, run.stdout.as_str()), (1, "no proof found\n"));
    assert_eq!(equiv("lambda", "(λ x (x x))", "x", &["--json"]).json()["proved"], false);
    assert_eq!(equiv("lambda", "(λ x x)", "(λ y y)", &[]).stdout, "  (λ x x)\n= (λ y y)  (the same term, up to α)\n");
}

#[test]
fn terms_come_from_files_too_and_there_must_be_two() {
    let folder = Folder::new();
    let file = folder.write("left.lam", "((λ x x) y)");
    assert_eq!(refocus_with_input(&["equiv", "lambda", &file, "-"], "y").status, 0);
    let run = refocus(&["equiv", "lambda", &file]);
    assert!(run.status == 2 && run.stderr.contains("was given 1"), "{run:?}");
    let run = equiv("lambda", "x", "(x (λ y))", &[]);
    assert!(run.status == 2 && run.stderr.contains("<-e>:1:4"), "{run:?}");
}

#[test]
fn simplify_gives_the_smallest_term_and_its_proof() {
    let run = refocus(&["simplify", "core-racket", "-e", "(lambda (x) (if (< 1 2) (+ x (* 2 3)) 0))", "--json"]);
    assert_eq!((run.status, &run.json()["result"]), (0, &json!("(lambda (x) (+ x 6))")));
    assert_eq!(run.json()["proof"].as_array().unwrap().len(), 4);
    assert_eq!(refocus(&["simplify", "lambda", "-e", "(λ x (f x))"]).stdout, "f\n\n  (λ x (f x))\n= f  [eta]\n");
    assert_eq!(refocus(&["simplify", "lambda", "-e", "(f x)"]).stdout, "(f x)\n");
}
