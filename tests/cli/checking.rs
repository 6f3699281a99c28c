//! `check`. Each file in `tests/broken` has its expected report beside it; `UPDATE_SNAPSHOTS=1` rewrites those.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::harness::{Folder, command, finish, refocus};

#[test]
fn each_broken_file_gets_its_message() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/broken");
    let mut count = 0;
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_str().unwrap();
        let status = match name.split_once('-') {
            Some(("error", _)) if name.ends_with(".rules") => 2,
            Some(("warning", _)) if name.ends_with(".rules") => 1,
            _ => continue,
        };
        let check = finish(command(&["check", name]).current_dir(&folder), "");
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            fs::write(path.with_extension("txt"), &check.stdout).unwrap();
        }
        assert_eq!(check.status, status, "{name}: {check:?}");
        assert_eq!(check.stdout, fs::read_to_string(path.with_extension("txt")).unwrap(), "{name}");
        count += 1;
    }
    assert!(count > 70);
}

#[test]
fn an_error_stops_other_commands_and_a_warning_does_not() {
    let run = |name: &str| refocus(&["run", &format!("tests/broken/{name}.rules"), "-e", "(+ 1 2)"]);
    let (stopped, warned) = (run("error-unbound-metavariable"), run("warning-misspelt-symbol"));
    assert!(stopped.status == 2 && stopped.stderr.contains("`e_than` is not bound"), "{stopped:?}");
    assert_eq!((warned.status, warned.stdout.as_str()), (0, "3\n"));
}

#[test]
fn json_gives_each_findings_place_and_the_worst_file_decides() {
    let check = refocus(&["check", "stlc", "tests/broken/warning-misspelt-symbol.rules", "--json"]);
    let expected = json!([{
        "severity": "warning", "message": "the symbol `ifO` is in no production", "help": "did you mean `if0`?",
        "file": "tests/broken/warning-misspelt-symbol.rules", "line": 4, "column": 11,
    }]);
    assert_eq!((check.status, check.stdout.lines().count(), &check.json()["findings"]), (1, 2, &expected));
}

#[test]
fn overlaps_come_with_a_term_that_fits_both() {
    let folder = Folder::new();
    let rules = folder.write(
        "both.rules",
        "syntax { e ::= b | (and e e) | (not e)  b ::= boolean  E ::= hole | (and E e) | (and e E) | (not E) }
         reduction r from e to b in E { [left] (and #f e) ~> #f  [right] (and e #f) ~> #f  [both] (and #t #t) ~> #t
                                        [abort] E[(not #t)] --> #f  [not] (not b) ~> equal?(b, #f)  [one] (not e) ~> e where j(e) }
         judgment j(in e) { --- [first] j((and #t e))  --- [second] j((and e #t))  --- [other] j((and #f #f)) }",
    );
    assert_eq!(refocus(&["check", &rules]).status, 0);
    let check = refocus(&["check", &rules, "--overlaps"]);
    for found in [
        "[left] and [right] both fit (and #f #f)",
        "[abort] and [not] both fit (not #t)",
        "[first] and [second] both fit (and #t #t)",
    ] {
        assert!(check.status == 1 && check.stdout.contains(found), "{found}: {}", check.stdout);
    }
    assert!(!check.stdout.contains("[other] both") && !check.stdout.contains("[left] and [both]"), "{}", check.stdout);
    assert_eq!(refocus(&["check", "bench/workloads/lambda.rules", "--overlaps"]).status, 0);
}
