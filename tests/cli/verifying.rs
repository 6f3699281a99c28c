//! `verify`

use serde_json::json;

use crate::harness::{Folder, refocus, refocus_with_input};

/// The first wrong line, and what is said of it.
fn slip(rules: &str, text: &str, flags: &[&str]) -> Option<(u64, String)> {
    let run = refocus_with_input(&[&["verify", rules, "-", "--json"], flags].concat(), text);
    let verdict = run.json();
    assert_eq!(run.status, i32::from(verdict["correct"] == false), "{run:?}");
    Some((verdict["line"].as_u64()?, verdict["message"].as_str()?.to_owned()))
}

#[test]
fn the_slips_in_the_course_notes_are_caught() {
    let slides =
        "(if {(< 8 2)} (+ #f 5) (+ 3 4))\n=> { (if #f (+ #f 5) (+ 3 4))} [less than]\n⇒ {(* 3 4)} [if false]\n⇒ 12";
    let run = refocus_with_input(&["verify", "cs251", "-"], slides);
    assert!(run.status == 1 && run.stdout.contains("<stdin>:3:3"), "{run:?}");
    assert!(run.stdout.ends_with("the step should have been\n=> (+ 3 4)  [if false]\n"));
    let run = refocus(&["verify", "core-racket", "-e", "(cond ['foo (+ 7 8)] [else (* 6 4)])\n⟹ (+ 7 8)"]);
    assert!(run.status == 1 && run.stdout.contains("<-e>:2:3") && run.stdout.contains("stuck: cond: the question"));
}

#[test]
fn right_evaluations_pass_however_they_are_written() {
    let recursive = "(define (f n) (local [(define y (* n 2))] (+ y y)))\n(f 3)\n=> (local [(define y (* 3 2))] (+ y y))\n\
                     => (define y* {(* 3 2)}) (+ y* y*) [local]\n=> (define y* 6) (+ {y*} y*)\n=> (+ 6 y*) => 12";
    for (rules, text) in [
        ("cs251", "(+ 1\n   (+ 1 1)) ; => not an arrow\n==> (+ 1 2) --> 3"),
        ("cs251", "(+ 1 (+ 1 1)) ->\n(+ 1 2) →\n3"),
        ("cs251", "(+ {* 2 3} 1) => (+ 6 1) [Multiplication] => 7"),
        ("cs251", "(if (< 1 2) 3 4) => 3 [less-than, if-nonfalse]"),
        ("cs251", "(define a (+ 1 2)) (* a a) => (define a 3) (* {a} a) => (* 3 a) [varref]"),
        ("cs251", "(+ (+ 1 1) #t) => {(+ 2 #t)} Stuck!"),
        ("cs251", "(/ 1 0)\n=> stuck"),
        ("core-racket", recursive),
        ("core-racket", "#lang racket\n(rest (list 1 (+ 1 1))) => (rest (cons 1 (cons 2 '()))) => (list 2)"),
        ("core-racket", "(string-append \"a => {\" \"b\") => \"a => {b\""),
        ("core-racket", "(cond [false 1] [else 2]) => (cond [else 2]) => 2"),
        ("lambda", "((λ f (λ y (f y))) y) -> (λ other (y other))"),
        ("lambda", "((λ y (y y)) (λ y (y y))) -> ((λ z (z z)) (λ z (z z))) [beta]"),
        ("stlc", "((λ f (-> int int) f) (λ y int y)) -> (λ y int y)"),
        ("jam", "{2 + 3} * 4 => 5 * 4 [+] // => 1\n=> 20"),
        ("jam", "let f := map x to x+1; y := {2*3}; in f(y)\n-> let f := map x to x+1; y := 6; in f(y)\n-> 7"),
    ] {
        assert_eq!(slip(rules, text, &[]), None, "{text}");
    }
}

#[test]
fn each_remark_is_checked() {
    for (rules, text, line, message) in [
        ("cs251", "(+ (* 2 3) 1)\n=> (+ 6 1)\n=> 8", 3, "does not follow"),
        ("cs251", "(+ (* 2 3) 1)\n=> (+ 6 1) [addition]", 2, "the rule is [multiplication]"),
        ("cs251", "(+ (* 2 3) 1)\n=> (+ 6 1) [times]", 2, "there is no rule `times`"),
        ("cs251", "(+ (* 2 3) {(* 2 3)})\n=> (+ 6 (* 2 3))", 1, "not the redex"),
        ("cs251", "(+ (* 2 3) 1)\n=> (+ 6 1)\nstuck", 3, "not stuck"),
        ("cs251", "(+ (* 2 3) 1)\n=> (+ 6 1\n=> 7", 2, "never closed"),
        ("cs251", "(define a (+ 1 2)) a\n=> (define a 4) a", 2, "does not follow"),
        ("core-racket", "(define y 1) (local [(define y 2)] y)\n=> (define y 2) y", 2, "does not follow"),
        ("threads", "(((c 0)) ({(+ 1 1)} (+ 2 2)))\n=> (((c 0)) ((+ 1 1) 4))", 2, "another redex"),
    ] {
        let (found, said) = slip(rules, text, &[]).unwrap_or_else(|| panic!("{text}"));
        assert!(found == line && said.contains(message), "{text}: {found}: {said}");
    }
    assert_eq!(
        slip("cs251", "(+ (* 2 3) 1)\n=> 7", &["--strict"]),
        Some((2, "this takes 2 steps, not one".to_owned()))
    );
    assert!(slip("cs251", "(+ 1 2)\n=> (+ 1 2)", &["--strict"]).is_some());
}

#[test]
fn a_trace_is_a_strict_evaluation() {
    for (rules, program) in [
        (
            "core-racket",
            "(define-struct p (a)) (define q (make-p 1)) (define (f n) (local [(define y (* n 2))] (make-p y))) (list q (f 3) (f 2))",
        ),
        ("core-racket", "(+ 1 (first empty))"),
        ("cs251", "(define a (+ 1 2)) (define a (* a a)) (if a 1 2)"),
        ("jam", "(map x, y to -(x + 1) * y)(1, 2 + 3)"),
        ("stlc", "((fix (λ f (-> int int) (λ k int (if0 k 0 (f (+ k -1)))))) 1)"),
    ] {
        let trace = refocus(&["trace", rules, "-e", program, "--width", "50"]).stdout;
        assert_eq!(slip(rules, &trace, &["--strict"]), None, "{trace}");
    }
}

#[test]
fn a_long_way_to_a_value_is_run_and_an_endless_one_is_undecided() {
    let verify = |text: &str| {
        refocus(&["verify", "core-racket", "-e", text, "--json", "--max-states", "300", "--max-steps", "50000"])
    };
    assert_eq!(verify("(define (f n) (if (zero? n) 0 (f (- n 1)))) (f 1000) => 0").status, 0);
    let endless = verify("(define (f n) (+ 1 (f n))) (f 1)\n=> 0");
    assert_eq!((endless.status, &endless.json()["outcome"], &endless.json()["line"]), (3, &json!("limit"), &json!(2)));
}

#[test]
fn many_files_get_a_line_each() {
    let folder = Folder::new();
    for (name, text) in
        [("a", "(+ 1 2) => 3"), ("b", "(+ 1 (+ 1 1)) => (+ 1 2)"), ("c", "(+ 1 2)\n=> 4"), ("d", "(+ 1")]
    {
        folder.write(name, text);
    }
    let run = refocus(&["verify", "cs251", folder.path().to_str().unwrap()]);
    let verdicts: Vec<_> = run.stdout.lines().map(|line| line.split_once(": ").unwrap().1).collect();
    let expected = [
        "correct, and finished: 1 arrow to a value",
        "correct, but not finished after 1 arrow",
        "wrong at line 2: this does not follow from the term before it",
        "unreadable at line 1: this `(` is never closed: expected `)`",
    ];
    assert_eq!((run.status, verdicts), (2, expected.to_vec()));
}
