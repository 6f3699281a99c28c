//! `new`, `--watch`, `completions`, and the examples.

use std::fs;
use std::io::{BufRead, BufReader};

use crate::harness::{Folder, command, finish, refocus};

#[test]
fn a_new_file_is_clean_and_passes_its_tests() {
    let folder = Folder::new();
    let here = |arguments: &[&str]| finish(command(arguments).current_dir(folder.path()), "");
    assert_eq!(here(&["new", "mine"]).stdout, "wrote mine.rules; try `refocus test mine.rules`\n");
    assert_eq!(here(&["new", "copy.rules", "--from", "control"]).status, 0);
    for file in ["mine.rules", "copy.rules"] {
        assert_eq!((here(&["check", file]).status, here(&["test", file, "--attempts", "20"]).status), (0, 0));
    }
    assert!(here(&["new", "other", "--from", "controll"]).stderr.contains("did you mean the bundled `control`?"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[test]
fn new_never_overwrites() {
    let folder = Folder::new();
    let path = folder.write("mine.rules", "my work");
    let new = refocus(&["new", &path]);
    assert!(new.status == 2 && new.stderr.contains("exists already"), "{new:?}");
    assert_eq!(fs::read_to_string(path).unwrap(), "my work");
}

#[test]
fn watch_follows_the_program_the_rules_and_what_they_extend() {
    let folder = Folder::new();
    let base = |rule| format!("syntax {{ n ::= integer }} reduction r from (n) to n {{ [r] (n) ~> {rule} }}");
    folder.write("base.rules", base("n"));
    let (rules, program) = (folder.write("top.rules", "extends \"base\""), folder.write("program", "(1)"));
    let mut watch = command(&["run", &rules, &program, "--watch"]).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut results = vec![lines.next()];
    let saves = [
        ("program", "(20)".to_owned()),
        ("base.rules", base("mul(n, 2)")),
        ("top.rules", "extends \"base\" reduction r { [r] (n) ~> 7 }".to_owned()),
    ];
    for (name, text) in saves {
        // As many editors save.
        fs::rename(folder.write("draft", text), folder.path().join(name)).unwrap();
        results.push(lines.next());
    }
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert_eq!(results.into_iter().flatten().collect::<Vec<_>>(), ["1", "20", "40", "7"]);
    assert_eq!(refocus(&["trace", &rules, "-", "--watch"]).status, 2);
}

#[test]
fn watch_follows_what_a_redex_model_requires() {
    let folder = Folder::new();
    let answer = |number| format!("#lang racket (provide answer) (define answer {number})");
    folder.write("answer.rkt", answer(1));
    let model = r#"#lang racket (require redex "answer.rkt") (define-language L)
                   (define red (reduction-relation L (--> ask ,answer)))"#;
    let mut watch = command(&["run", &folder.write("model.rkt", model), "-e", "ask", "--watch"]).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    folder.write("answer.rkt", answer(42));
    let second = lines.next();
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert_eq!([first.unwrap(), second.unwrap()], ["1", "42"]);
}

#[test]
fn each_shell_has_completions() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(refocus(&["completions", shell]).stdout.contains("overlaps"), "{shell}");
    }
}

#[test]
fn each_command_has_an_example() {
    let help = refocus(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.contains(&"why"));
    for name in commands.into_iter().filter(|name| !["", "help"].contains(name)) {
        assert!(refocus(&[name, "--help"]).stdout.contains(&format!("\n  refocus {name}")), "{name}");
    }
}

#[test]
fn the_examples_pass_their_tests() {
    let test = refocus(&["test", "examples", "--attempts", "200", "--min-coverage", "100"]);
    assert_eq!(test.status, 0, "{}{}", test.stdout, test.stderr);
}
