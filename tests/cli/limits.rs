//! What happens past each limit.

use std::process::{Command, Stdio};

use crate::harness::{Finished, Folder, finish, refocus, refocus_into_closed_pipe};

const ENDLESS: &str = "
    syntax { e ::= n | (e e) | (deep n) | (long n) | (prove n) | (grow e) | (spread e ...) | (count n)  n ::= integer }
    function deeper(n) -> n { deeper(n) = add(1, deeper(n)) }
    function again(n) -> n { again(n) = again(add(n, 1)) }
    judgment proves(in n) { proves(add(n, 1)) --- [next] proves(n) }
    reduction r from e to n {
      [deep]   (deep n)       ~> deeper(n)
      [long]   (long n)       ~> again(n)
      [prove]  (prove n)      ~> n  where proves(n)
      [grow]   (grow e)       ~> (grow (e e))
      [spread] (spread e ...) ~> (spread e ... e ...)
      [count]  (count n)      ~> (count add(n, 1))
    }
    test \"endless\" { (long 0) -->* 0 }";

/// Where there is a shell, the run may have only 3 GiB of address space and a minute of processor time.
fn capped(arguments: &[&str], input: &str) -> Finished {
    if !cfg!(target_os = "linux") {
        return crate::harness::refocus_with_input(arguments, input);
    }
    let mut command = Command::new("sh");
    command
        .args(["-c", "ulimit -v 3145728; ulimit -t 60; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_refocus")])
        .args(arguments);
    finish(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), input)
}

#[test]
fn what_never_ends_stops_at_a_limit_that_names_the_rule_or_call() {
    let folder = Folder::new();
    let rules = folder.write("endless.rules", ENDLESS);
    for (program, limit, culprit) in [
        ("(deep 0)", "--max-depth=50000", "`deeper`"),
        ("(long 0)", "--max-calls=300000", "`again`"),
        ("(prove 0)", "--max-depth=50000", "[next]"),
        ("(grow 0)", "--max-steps=100000", "[grow]"),
        ("(spread 0)", "--max-memory=20MiB", "[spread]"),
        ("(count 0)", "--timeout=0.2", "[count]"),
    ] {
        let run = capped(&["run", &rules, "-e", program, limit], "");
        let flag = limit.split('=').next().unwrap();
        assert!(
            run.status == 3 && run.stderr.contains(culprit) && run.stderr.contains(flag),
            "{program}: {}",
            run.stderr
        );
        assert!(run.stdout.len() < 10_000, "{program}");
    }
    let run = capped(&["run", "core-racket", "-e", "(expt 7 (expt 10 12))"], "");
    assert!(run.status == 3 && run.stderr.contains("[expt]"), "{run:?}");
}

#[test]
fn five_million_open_brackets_are_refused() {
    let (folder, brackets) = (Folder::new(), "(".repeat(5_000_000));
    let (rules, model) = (
        folder.write("a.rules", format!("test \"t\" {{ {brackets}")),
        folder.write("a.rkt", format!("#lang racket\n{brackets}")),
    );
    for arguments in [
        ["run", "core-racket", "-"],
        ["run", "jam", "-"],
        ["verify", "cs251", "-"],
        ["run", &rules, "-"],
        ["run", &model, "-"],
    ] {
        let run = capped(&arguments, &brackets);
        assert!(run.status == 2 && run.stderr.len() < 2000, "{arguments:?}: {}", run.status);
    }
}

#[test]
fn a_timeout_works_on_every_long_command() {
    let folder = Folder::new();
    let rules = folder.write("endless.rules", ENDLESS);
    let mut commands = vec![
        vec!["test", &rules],
        vec!["mutate", &rules],
        vec!["diff", &rules, &rules],
        vec!["derive", &rules, "-e", "0"],
    ];
    commands
        .extend(["run", "trace", "explore", "why", "simplify"].map(|command| vec![command, &rules, "-e", "(long 0)"]));
    commands
        .extend([vec!["verify", &rules, "-e", "(long 0) => 0"], vec!["equiv", &rules, "-e", "(long 0)", "-e", "0"]]);
    for arguments in commands {
        let run = refocus(&[&arguments[..], &["--timeout", "0.2"]].concat());
        assert!(run.status == 3 && (run.stderr.clone() + &run.stdout).contains("--timeout"), "{arguments:?}: {run:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_was_reached() {
    let folder = Folder::new();
    let arguments = ["run", &folder.write("endless.rules", ENDLESS), "-e", "(count 0)", "--max-steps", "100000000000"];
    let run = crate::harness::refocus_interrupted(&arguments, "");
    assert!(run.status == 3 && run.stdout.starts_with("(count ") && run.stderr.contains("interrupted"), "{run:?}");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in [
        &["trace", "lambda", "-e", "((λ y (y y)) (λ y (y y)))"][..],
        &["run", "jam", "-e", "1"],
        &["derive", "cs251", "-e", "1"],
        &["verify", "cs251", "-e", "1"],
        &["test", "threads"],
        &["render", "stlc"],
        &["completions", "bash"],
        &["list"],
    ] {
        let run = refocus_into_closed_pipe(arguments, "");
        assert_eq!((run.status, run.stderr.as_str()), (0, ""), "{arguments:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    let page = folder.write("rules.html", "old");
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "trap '' XFSZ; ulimit -f 1; exec \"$@\"",
        "sh",
        env!("CARGO_BIN_EXE_refocus"),
        "render",
        "stlc",
        "-o",
        &page,
    ]);
    let run = finish(command.stdin(Stdio::piped()).stderr(Stdio::piped()), "");
    assert!(run.status == 2 && run.stderr.contains("cannot write"), "{run:?}");
    assert_eq!(
        (std::fs::read_to_string(page).unwrap().as_str(), folder.path().read_dir().unwrap().count()),
        ("old", 1)
    );
}

#[test]
fn tail_calls_take_no_depth_whether_or_not_their_clauses_backtrack() {
    let rules = "syntax { n ::= integer }
        function plain(n) -> n { plain(0) = 0  plain(n) = choosy(sub(n, 1)) }
        function choosy(n) -> n { choosy(n) = plain(n) where (_ ... 1 _ ...) = (n 1) }
        function inside(n) -> n { inside(n) = add(1, plain(n)) }
        reduction r from (n) to n { [r] (n) --> inside(n) }";
    let folder = Folder::new();
    assert_eq!(refocus(&["run", &folder.write("loop.rules", rules), "-e", "(5000)", "--max-depth=40"]).stdout, "1\n");
}

#[test]
fn a_deterministic_judgment_that_meets_its_own_goal_fails() {
    let rules = "syntax { n ::= integer }
        judgment circles(in n, out n) { circles(modulo(add(n, 1), 7), n_1) --- [next] circles(n, add(n_1, 1)) }
        reduction r from (n) to n { [r] (n) --> n_1 where circles(n, n_1) }";
    let folder = Folder::new();
    assert_eq!(refocus(&["explore", &folder.write("circle.rules", rules), "-e", "(0)", "--json"]).json()["edges"], 0);
}

#[test]
fn generation_gives_up_on_a_unification_that_sharing_makes_exponential() {
    let doublings: Vec<String> = (0..60).map(|n| format!("e_{} = (e_{n} e_{n})", n + 1)).collect();
    let rules = format!(
        "syntax {{ e ::= 0 | (e e) }}  property \"p\" {{ for e_0 where {}  require e_60 != 0  attempts 20 }}",
        doublings.join(", ")
    );
    let folder = Folder::new();
    let run = refocus(&["test", &folder.write("doubling.rules", rules)]);
    assert!(run.status == 0 && run.stdout.contains("1 passed"), "{run:?}");
}
