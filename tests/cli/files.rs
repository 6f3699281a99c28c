//! Files as people save them.

use crate::harness::{Finished, Folder, command, finish, refocus};

const DR_RACKET: &str = ";; The first three lines of this file were inserted by DrRacket.\n;; They record its language.\n\
                         #reader(lib \"htdp-intermediate-lambda-reader.ss\" \"lang\")((modname a) (read-case-sensitive #t))\n";

/// The text in each form that an editor may give it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let wide = |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect();
    vec![
        text.into(),
        format!("\u{feff}{text}").into(),
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\u{a0}").into(),
        format!("#lang racket\n{text}").into(),
        format!("{DR_RACKET}{text}").into(),
    ]
}

/// Runs a command in which `FILE` names a file with these contents.
fn with_file(arguments: &[&str], contents: impl AsRef<[u8]>) -> Finished {
    let folder = Folder::new();
    folder.write("FILE", contents);
    finish(command(arguments).current_dir(folder.path()), "")
}

#[test]
fn programs_rule_files_and_evaluations_mean_the_same_however_they_are_saved() {
    let rules = "; é\nsyntax { n ::= integer }\nreduction r from (café n) to n {\n [r] (café n) ~> n }\n";
    for (arguments, text, printed) in [
        (&["run", "core-racket", "FILE"][..], "; a comment\n(define café 2)\n(* café 3)\n", "6\n"),
        (&["run", "cs251", "FILE"], "(define café 2) ; two\n(* café 3)\n", "6\n"),
        (&["run", "jam", "FILE"], "// é\n2 * 3\n", "6\n"),
        (&["run", "FILE", "-e", "(café 6)"], rules, "6\n"),
        (&["verify", "core-racket", "FILE"], "(* 2 3) ; é\n=> 6 [*]\n", "correct, and finished: 1 arrow to a value\n"),
    ] {
        for bytes in savings(text) {
            let run = with_file(arguments, &bytes);
            assert_eq!(run.stdout, printed, "{}: {}", String::from_utf8_lossy(&bytes), run.stderr);
        }
    }
}

#[test]
fn characters_pasted_from_a_pdf_are_named() {
    for (arguments, text, name) in [
        (&["run", "core-racket", "FILE"][..], "(string-length “a”)", "U+201C"),
        (&["run", "core-racket", "FILE"], "(symbol? ‘a)", "U+2018"),
        (&["run", "core-racket", "FILE"], "(− 3 1)", "U+2212"),
        (&["run", "jam", "FILE"], "3 − 1", "U+2212"),
        (&["verify", "cs251", "FILE"], "(- 1 3) => −2", "U+2212"),
        (&["check", "FILE"], "test “a” {}", "U+201C"),
    ] {
        let run = with_file(arguments, text);
        assert!(run.status != 0 && (run.stderr + &run.stdout).contains(name), "{text}");
    }
}

#[test]
fn what_is_no_program_gets_a_message() {
    let picture = b"#reader(lib\"read.ss\"\"wxme\")WXME0109 ## \n\0\x01";
    for command in ["run", "verify"] {
        for (rules, contents, message) in
            [("core-racket", &b""[..], "program"), ("lambda", b"", "expected a term"), ("jam", picture, "DrRacket")]
        {
            let run = with_file(&[command, rules, "FILE"], contents);
            assert!(run.status == 2 && run.stderr.contains(message), "{run:?}");
        }
    }
    assert!(with_file(&["run", "FILE", "-e", "1"], "").stderr.contains("is empty"));
    for (arguments, message) in [
        (["run", "jam", "rules"], "is a folder"),
        (["run", "rules", "README.md"], "is a folder"),
        (["run", "jam", "lost.jam"], "there is no file `lost.jam`"),
        (["run", "core-raket", "README.md"], "did you mean the bundled `core-racket`?"),
    ] {
        let run = refocus(&arguments);
        assert!(run.status == 2 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn columns_are_right_after_tabs_and_wide_characters() {
    let run = with_file(&["run", "core-racket", "FILE"], "\t(list \"漢字\" oops)");
    let lines: Vec<&str> = run.stderr.lines().collect();
    assert!(lines[1].ends_with("FILE:1:13"), "{run:?}");
    let before = |line: &str, part| unicode_width::UnicodeWidthStr::width(line.split(part).next().unwrap());
    assert_eq!(before(lines[3], "oops"), before(lines[4], "^^^^"), "{}", run.stderr);
}

#[test]
fn users_text_cannot_steer_a_terminal() {
    let program = "(string-append \"\\e[2J\\u009b\" (first \"\\e]0;\\a\"))";
    for command in ["run", "trace", "explore", "why", "verify", "simplify"] {
        for text in [program, "(\x1b[2J", "\"\x1b[2J\" => \"\x1b\" [\x1b]"] {
            let run = with_file(&[command, "core-racket", "FILE"], text);
            assert!(!(run.stdout + &run.stderr).contains(['\x1b', '\u{9b}', '\x07']), "{command} {text:?}");
        }
    }
}

#[test]
fn every_bundled_calculus_runs_from_any_folder() {
    for line in refocus(&["list"]).stdout.lines() {
        let name = line.split(' ').next().unwrap();
        assert_eq!(with_file(&["check", name], "").status, 0, "{name}");
    }
}
