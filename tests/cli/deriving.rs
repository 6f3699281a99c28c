//! `derive`

use serde_json::{Value, json};

use crate::harness::{Finished, Folder, refocus};

fn derive(rules: &str, program: &str, flags: &[&str]) -> Finished {
    refocus(&[&["derive", rules, "-e", program], flags].concat())
}

fn size(tree: &Value) -> usize {
    1 + tree["premises"].as_array().unwrap().iter().map(size).sum::<usize>()
}

#[test]
fn each_style_shows_the_tree_in_the_judgments_notation() {
    let in_style = |style| {
        derive("cs251", "(if t (* x 5) 17) # t ↦ #t, x ↦ 3", &["--style", style]).stdout.replace("t ↦ #t, x ↦ 3", "ρ")
    };
    let bars = "| t # ρ ↓ #t [varref]\n| | x # ρ ↓ 3 [varref]\n| | 5 # ρ ↓ 5 [value]\n| ----- [multiplication]\n\
                | (* x 5) # ρ ↓ 15\n----- [if nonfalse]\n(if t (* x 5) 17) # ρ ↓ 15\n";
    assert_eq!(in_style("bars"), bars);
    let bullets = "(if t (* x 5) 17) # ρ ↓ 15 [if nonfalse]\n- t # ρ ↓ #t [varref]\n- (* x 5) # ρ ↓ 15 [multiplication]\n  \
                   - x # ρ ↓ 3 [varref]\n  - 5 # ρ ↓ 5 [value]\n";
    assert_eq!(in_style("bullets"), bullets);
    let latex = in_style("latex");
    assert!(
        latex.matches(r"\dfrac").count() == 5 && latex.contains(r"{\#}") && latex.contains(r"\downarrow"),
        "{latex}"
    );
    let tree: Value = serde_json::from_str(&in_style("json")).unwrap();
    assert_eq!((size(&tree), &tree["premises"][1]["rule"]), (5, &json!("multiplication")));
}

#[test]
fn a_program_finds_its_judgment_and_starts_in_an_empty_environment() {
    for (rules, program, conclusion) in [
        ("cs251", "(+ 1 2)", "(+ 1 2) # ∅ ↓ 3"),
        ("cs251", "(define a 1)", "(define a 1) # ∅ ⇓ a ↦ 1"),
        ("cs251", "(define a 2) (* a a)", "(define a 2) (* a a) # ∅ ↓ 4"),
        ("stlc", "(λ y int y)", "types({}, (λ y int y), (-> int int))"),
        ("stlc", "types({y -> int}, y, _)", "types({y -> int}, y, int)"),
        ("bench/workloads/bigstep.rules", "((λ y y) 2)", "evaluates((), ((λ y y) 2), 2)"),
        ("bench/workloads/bigstep.rkt", "((λ y y) 2)", "evaluates((), ((λ y y) 2), 2)"),
        ("examples/system-f.rules", "(@ (Λ A (λ y A 1)) int)", "types({}, (@ (Λ A (λ y A 1)) int), (-> int int))"),
    ] {
        let run = derive(rules, program, &["--json"]);
        assert_eq!((run.status, &run.json()["conclusion"]), (0, &json!(conclusion)), "{run:?}");
    }
    assert!(derive("cs251", "1", &["--judgment", "evaluate"]).stderr.contains("did you mean `evaluates`?"));
    assert_eq!([derive("cs251", "(if 1)", &[]).status, derive("lambda", "x", &[]).status], [2, 2]);
}

#[test]
fn without_a_derivation_the_deepest_partial_one_is_shown() {
    let run = derive("cs251", "(+ 1 (if #f 2 (/ 5 0)))", &["--style", "bullets"]);
    let partial = "(+ 1 (if #f 2 (/ 5 0))) # ∅ ↓ ? [addition] fails\n- 1 # ∅ ↓ 1 [value]\n\
                   - (if #f 2 (/ 5 0)) # ∅ ↓ ? [if false] fails\n  - #f # ∅ ↓ #f [value]\n  - (/ 5 0) # ∅ ↓ ? [division] fails\n";
    assert!(run.status == 1 && run.stdout.starts_with(partial), "{run:?}");
    assert!(run.stdout.contains("[division] needs div(5, 0), which is undefined"));
    let run = derive("cs251", "(+ 1 2) # ∅ ↓ 4", &[]);
    assert!(run.status == 1 && run.stdout.contains("not as written"), "{run:?}");
}

#[test]
fn all_derivations_are_shown_on_request_but_none_that_is_circular() {
    let folder = Folder::new();
    let rules = folder.write(
        "words.rules",
        "syntax { w ::= (a ...) }
         judgment word(in w) {
           --- [letter] word((a))
           word(w) --- [again] word(w)
           (any_1 ... any_2 ...) = w, (_ _ ...) = (any_1 ...), (_ _ ...) = (any_2 ...), word((any_1 ...)), word((any_2 ...))
           --- [join] word(w)
         }",
    );
    let count = |flags: &[&str]| {
        let run = derive(&rules, "(a a a a a)", &[flags, &["--json"]].concat());
        (run.status, run.stdout.lines().count())
    };
    assert_eq!([count(&[]), count(&["--all"]), count(&["--all", "--max-derivations", "5"])], [(0, 1), (0, 14), (3, 5)]);
}

#[test]
fn a_deep_derivation_is_printed_and_an_endless_one_ends() {
    let count_down = "((rec f k (if0 k 0 (f (- k 1)))) 3000)";
    let run = derive("bench/workloads/bigstep.rules", count_down, &["--style", "bullets"]);
    assert_eq!((run.status, run.stdout.matches("[application]").count()), (0, 3001));
    let endless = derive("bench/workloads/bigstep.rules", "((rec f k (f (+ k 1))) 0)", &["--max-depth", "1000"]);
    assert!(endless.status == 3 && endless.stderr.contains("--max-depth"), "{endless:?}");
}
