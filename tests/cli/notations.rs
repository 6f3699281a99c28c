//! Notations that rule files declare.

use crate::harness::{Folder, refocus, refocus_with_input};

#[test]
fn a_changed_copy_of_jam_is_a_new_language() {
    let mut text = include_str!("../../rules/jam.rules").to_owned();
    text.truncate(text.find("\ntest ").unwrap());
    for (old, new) in [
        (r#""map {x, ...} to {M}""#, r#""fun {x, ...} to {M}""#),
        (r#" | "*" | "/""#, r#" | "/""#),
        (
            r#"            tighter "+{M}""#,
            r#" tighter left "{M_1} * {M_2}" = (* M_1 M_2) | "{M_1} % {M_2}" = (% M_1 M_2) tighter "+{M}""#,
        ),
        ("on-integers ::= + |", "on-integers ::= % | + |"),
        ("  [minus] ", "  [%] (% n_1 n_2) ~> modulo(n_1, n_2)\n  [minus] "),
    ] {
        assert_eq!(text.matches(old).count(), 1, "{old}");
        text = text.replace(old, new);
    }
    let folder = Folder::new();
    let rules = folder.write("jelly.rules", text);
    let run = |rules, program| refocus(&["run", rules, "-e", program]).stdout;
    assert_eq!([run("jam", "2 + 3 * 4"), run(&rules, "2 + 3 * 4")], ["20\n", "14\n"]);
    assert_eq!(run(&rules, "(fun x to fun y to (x + y) % 5 * y)(17 % 10)"), "fun y to (7 + y) % 5 * y\n");
    assert_eq!(refocus(&["run", &rules, "-e", "map x to x"]).status, 2);
}

#[test]
fn a_syntax_error_shows_the_place_and_what_was_expected() {
    let run = refocus(&["run", "jam", "-e", "if true\nthen 1 2"]);
    assert!(run.status == 2 && run.stderr.contains("<-e>:2:8") && run.stderr.contains("`else`"), "{run:?}");
}

#[test]
fn an_ambiguous_text_shows_both_readings() {
    let folder = Folder::new();
    let rules = folder.write(
        "minus.rules",
        r#"notation infix { e ::= "{e_1} - {e_2}" = (- e_1 e_2) | "({e})" | number("[0-9]+") }
           syntax { e ::= integer | (- e e) }  reduction r from e to e {}"#,
    );
    assert_eq!(refocus(&["run", &rules, "-e", "((1 - 2)) - 3"]).stdout, "(1 - 2) - 3\n");
    let run = refocus(&["run", &rules, "-e", "1 - 2 - 3"]);
    assert!(run.status == 2 && run.stderr.contains("`(1 - 2) - 3`") && run.stderr.contains("`1 - (2 - 3)`"), "{run:?}");
}

#[test]
fn a_notation_is_chosen_by_name_and_sexpr_is_always_there() {
    let run = |rules, notation, program| refocus(&["run", rules, "--notation", notation, "-e", program]);
    assert_eq!(run("algebraic", "paper", "(φx.P(x;x)) A").stdout, "P (A;A)\n");
    assert_eq!(run("jam", "sexpr", "(cons (+ 1 2) empty)").stdout, "(cons 3 empty)\n");
    assert!(run("algebraic", "papre", "A").stderr.contains("did you mean `paper`?"));
}

#[test]
fn a_program_nested_200_000_deep_is_read_run_and_printed() {
    let nest =
        |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(200_000), close.repeat(200_000));
    for (rules, program, result) in [
        ("jam", nest("cons(1, ", "rest(cons(1, empty))", ")"), nest("cons(1, ", "empty", ")")),
        ("algebraic", nest("(S ", "((φ y y) Z)", ")"), nest("(S ", "Z", ")")),
        ("core-racket", nest("(+ 1 ", "0", ")"), "200000".to_owned()),
    ] {
        let run = refocus_with_input(&["run", rules, "-"], &program);
        assert!(run.stdout.trim_end() == result, "{rules}: {}", run.stderr);
    }
}
