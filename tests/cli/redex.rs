//! Redex models. `tests/redex/check` compares with Redex itself.

use std::path::Path;

use crate::harness::{Folder, refocus, refocus_with_input};

const LAMBDA: &str = "bench/workloads/lambda.rkt";
const HEADER: &str = "#lang racket\n(require redex)\n";

#[test]
fn each_model_prints_what_racket_prints() {
    for name in ["binding", "functions", "patterns", "racket", "relations"] {
        let model = format!("tests/redex/models/{name}.rkt");
        let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join(&model).with_extension("out");
        let printed = refocus(&["test", &model]).stdout;
        let (output, summary) = printed.split_once(&model).unwrap();
        assert_eq!(output, std::fs::read_to_string(stored).unwrap(), "{name}");
        assert!(summary.ends_with("passed, 0 failed, 0 skipped\n"), "{name}: {summary}");
    }
}

#[test]
fn what_is_not_supported_is_skipped_where_it_is_used_and_never_passes() {
    let folder = Folder::new();
    let text = "(define-syntax (magic form) #'1)\n(define (unused) (system \"true\"))\n(test-equal 1 1)\n\
                (test-equal (file->string \"secret\") \"\")\n(test-equal (magic) 1)\n(traces (reduction-relation L) 1)";
    let run = refocus(&["test", &folder.write("model.rkt", format!("{HEADER}{text}"))]);
    assert!(run.status == 1 && run.stdout.contains("1 passed, 0 failed"), "{run:?}");
    for part in
        ["model.rkt:6: `file->string` is not defined", "the procedural macro `magic`", "traces: run refocus explore"]
    {
        assert!(run.stdout.contains(part), "{part}: {run:?}");
    }
    assert!(!run.stdout.contains("system"));
}

#[test]
fn a_failure_names_its_line_and_an_endless_program_ends() {
    let folder = Folder::new();
    let run = refocus(&["test", &folder.write("a.rkt", format!("{HEADER}(test-equal (term (1 2)) (term (1 3)))"))]);
    assert!(run.status == 1 && run.stdout.contains("a.rkt:3:1"), "{run:?}");
    for endless in ["(let loop () (loop))", "(define (f) (add1 (f))) (f)"] {
        let file = folder.write("b.rkt", format!("{HEADER}{endless}"));
        assert_eq!(refocus(&["test", &file, "--timeout", "0.3"]).status, 3, "{endless}");
    }
}

#[test]
fn every_other_command_takes_a_model() {
    let (folder, program) = (Folder::new(), "((λ y (+ y y)) (+ 1 2))");
    assert_eq!(refocus(&["run", LAMBDA, "-e", program]).stdout, "6\n");
    assert_eq!(refocus(&["trace", LAMBDA, "-e", program, "--json"]).stdout.lines().count(), 5);
    assert_eq!(refocus(&["explore", LAMBDA, "-e", program, "--json"]).json()["states"], 4);
    assert!(refocus_with_input(&["step", LAMBDA, "-e", program], "run\n").stdout.ends_with("a value\n"));
    assert!(refocus(&["why", LAMBDA, "-e", "(+ 1 (λ y y))"]).stdout.contains("(λ y y)"));
    assert!(refocus(&["render", LAMBDA]).stdout.contains(r"\lambda"));
    let changed = include_str!("../../bench/workloads/lambda.rkt").replace(",(- (term n_1)", ",(+ (term n_1)");
    let found = refocus(&["diff", LAMBDA, &folder.write("changed.rkt", &changed), "--json"]);
    assert!(found.json()["program"].as_str().is_some_and(|program| program.starts_with("(- ")), "{found:?}");
    assert_eq!(refocus(&["run", &folder.write("SHOUTED.RKT", &changed), "-e", "(- 1 2)"]).stdout, "3\n");
    assert!(refocus(&["check", LAMBDA]).stdout.ends_with("0 errors, 0 warnings\n"));
    let broken = refocus(&["check", &folder.write("broken.rkt", changed.replace("(term n_1)", "(term (n_1 ...))"))]);
    assert!(broken.status == 2 && broken.stdout.contains("broken.rkt:"), "{broken:?}");
    for refused in [&["mutate", LAMBDA][..], &["new", &folder.write("copy", ""), "--from", LAMBDA]] {
        assert!(refocus(refused).stderr.contains("takes a rule file"));
    }
    let coverage = refocus(&["test", "tests/redex/models/relations.rkt", "--coverage"]).stdout;
    assert!(coverage.contains("coverage: "), "{coverage}");
}

#[test]
fn exploring_runs_an_escape_for_every_step() {
    let text = "(define-language L (e ::= number tick (par e ...)) (E ::= hole (par e ... E e ...)))\n(define count 0)\n\
                (define (next!) (set! count (+ count 1)) count)\n\
                (define r (reduction-relation L (--> (in-hole E tick) (in-hole E ,(next!)))))";
    let folder = Folder::new();
    let run =
        refocus(&["explore", &folder.write("model.rkt", format!("{HEADER}{text}")), "-e", "(par tick tick tick)"]);
    assert!(run.stdout.starts_with("16 states, 15 edges"), "{run:?}");
}

#[test]
fn a_shortcut_binds_its_names_as_in_redex_or_is_refused() {
    let folder = Folder::new();
    let test = |shortcut: &str, result: &str| {
        let text = format!(
            "(define-language L (e ::= integer (f e ...)))\n(define r (reduction-relation L (=> (f e) (g e)) with {shortcut}))\n\
             (test--> r (term (f (f 1))) (term {result}))"
        );
        refocus(&["test", &folder.write("model.rkt", format!("{HEADER}{text}"))])
    };
    for (shortcut, result) in [
        ("[(--> (f a) (f a b)) (=> a b)]", "(f (f 1) (g 1))"),
        ("[(--> (f a) (h a)) (=> a a)]", "(h (f 1))"),
        ("[(--> (f (name b a)) (h b)) (=> a b)]", "(h (f 1))"),
    ] {
        let run = test(shortcut, result);
        assert!(run.status == 0 && run.stdout.contains("1 passed"), "{run:?}");
    }
    for pattern in ["(f e)", "(f a ...)", "(f a a ...)", "(f (hide-hole a))"] {
        let run = test(&format!("[(--> {pattern} (h b)) (=> a b)]"), "0");
        assert!(run.status == 1 && run.stdout.contains("a shortcut whose pattern lacks `a`"), "{run:?}");
    }
}
