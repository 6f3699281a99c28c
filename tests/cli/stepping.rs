//! `step`, with its commands on standard input.

use crate::exploring::{COUNTER, LOST_UPDATE};
use crate::harness::{Finished, Folder, refocus_with_input};

const NESTED: &str = "((λ x (x x)) ((λ y y) z))";

fn step(rules: &str, program: &str, commands: &[&str]) -> Finished {
    let run = refocus_with_input(&["step", rules, "-e", program, "--max-steps", "50"], &(commands.join("\n") + "\n"));
    assert_eq!(run.status, 0, "{run:?}");
    run
}

/// The number of each step that was shown.
fn positions(run: &Finished) -> Vec<u32> {
    let headings = run.stdout.lines().filter_map(|line| line.strip_prefix("step "));
    headings.map(|rest| rest.split(',').next().unwrap().parse().unwrap()).collect()
}

#[test]
fn each_possible_step_is_listed_with_its_rule_and_redex() {
    let expected = "\
step 0
    {1: ((λ x (x x)) {2: ((λ y y) z)})}
  1 [beta] ((λ x (x x)) ((λ y y) z)) ~> (((λ y y) z) ((λ y y) z))
  2 [beta] ((λ y y) z) ~> z
step 1, by [beta]
    {((λ x (x x)) z)}
  1 [beta] ((λ x (x x)) z) ~> (z z)
step 2, by [beta]
    (z z)
a value
";
    assert_eq!(step("lambda", NESTED, &["2", ""]).stdout, expected);
}

#[test]
fn going_back_allows_another_choice() {
    let run =
        step("threads", LOST_UPDATE, &["run", "back 4", "2", "continue", "path", "b", "restart", "run 2", "q", "1"]);
    assert_eq!(positions(&run), [0, 6, 2, 3, 6, 5, 0, 2]);
    assert!(run.stdout.contains("    (((c 2)) (0 0))\na value") && run.stdout.contains("--> (((c 1)) (0 0))  [set]"));
}

#[test]
fn run_stops_at_a_rule_a_term_or_a_redex() {
    for (breakpoint, stops) in [("set", [0, 4, 10]), ("(((c n)) _) where n != 0", [0, 5, 6]), ("(+ 1 1)", [0, 9, 59])] {
        let run = step("threads", COUNTER, &[&format!("break {breakpoint}"), "run", "run"]);
        assert_eq!(positions(&run), stops, "{breakpoint}");
    }
    let run = step("threads", COUNTER, &["break [get]", "break", "clear", "run"]);
    assert!(run.stdout.contains("\nthe rule [get]\n1 breakpoint removed") && run.stderr.contains("--max-steps"));
}

#[test]
fn a_new_program_replaces_the_old_unless_it_is_refused() {
    let run = step("core-racket", "(+ 1 2)", &["new (if 1)", "", "new (define y 0) (/ 1 y)", "run"]);
    assert_eq!(positions(&run), [0, 1, 0, 1]);
    assert!(run.stdout.contains("    (define y 0)\n") && run.stdout.contains("stuck at (/ 1 0)"), "{run:?}");
}

#[test]
fn a_slip_is_explained_and_changes_nothing() {
    let slips = [
        ("3", "this term has 2 steps"),
        ("0", "there is no step 0"),
        ("bakc", "did you mean `back`?"),
        ("(x y)", "put `new` before it"),
        ("break bta", "did you mean [beta]?"),
        ("break [add]", "the rules are beta"),
        ("break (e", "never closed"),
        ("run far", "expected a whole number"),
    ];
    let run = step("lambda", NESTED, &slips.map(|slip| slip.0));
    assert_eq!(positions(&run), [0]);
    slips.iter().for_each(|(_, answer)| assert!(run.stderr.contains(answer), "{answer}: {run:?}"));
}

#[test]
fn a_step_beyond_those_listed_can_be_taken() {
    let folder = Folder::new();
    let rules = folder.write("pick.rules", "reduction r from any to integer { [pick] (_ ... any _ ...) --> any }");
    let run = step(&rules, &format!("({})", (1..=500).map(|each| format!("{each} ")).collect::<String>()), &["500"]);
    assert!(run.stdout.lines().count() < 110 && run.stdout.ends_with("    500\na value\n"), "{run:?}");
}
