//! `test` and `mutate`.

use std::fs;

use serde_json::json;

use crate::harness::{Folder, refocus};

const SUMS: &str = "syntax { e ::= n | (+ e e) | (- e e)  n ::= integer  E ::= hole | (+ E e) | (+ n E) }
reduction eval from e to n in E {
  [add]      (+ n_1 n_2) ~> add(n_1, n_2)
  [subtract] (- n_1 n_2) ~> sub(n_1, n_2)
}
";

fn with_sums(tests: &str) -> (Folder, String) {
    let folder = Folder::new();
    let path = folder.write("sums.rules", format!("{SUMS}{tests}"));
    (folder, path)
}

#[test]
fn every_bundled_file_passes_with_full_coverage_and_is_clean() {
    let run = refocus(&["test", "rules", "--min-coverage", "100", "--attempts", "100"]);
    assert_eq!(run.status, 0, "{}{}", run.stdout, run.stderr);
    let check = refocus(&["check", "rules", "examples", "bench/workloads"]);
    assert_eq!(check.status, 0, "{}", check.stdout);
}

#[test]
fn a_failure_shows_its_line_the_difference_and_the_trace() {
    let (_folder, rules) =
        with_sums("test \"sums\" {\n (+ 1 2) --> 3\n (+ (+ 1 2) 4) -->* 8\n}\ntest \"other\" { 1 stuck }");
    let run = refocus(&["test", &rules, "--filter", "sums"]);
    assert_eq!(run.status, 1);
    for part in ["sums.rules:8:2", "expected  8", "actual  7", "[add] (+ 3 4)", "1 passed, 1 failed, 1 skipped"] {
        assert!(run.stdout.contains(part), "{part}: {}", run.stdout);
    }
    let report = refocus(&["test", &rules, "--json"]).json();
    assert_eq!([&report["passed"], &report["failed"], &report["skipped"]], [&json!(1), &json!(2), &json!(0)]);
}

#[test]
fn a_run_with_no_tests_or_a_vacuous_property_fails() {
    let (_folder, rules) = with_sums("");
    assert!(refocus(&["test", &rules]).stderr.contains("no test was run"));
    let (_folder, vacuous) = with_sums("property \"never\" { for n where less(n, n)  require n = 1 }");
    assert_eq!([refocus(&["test", &rules]).status, refocus(&["test", &vacuous]).status], [1, 1]);
}

#[test]
fn junit_keeps_users_text_as_text() {
    let (_folder, rules) = with_sums("test \"a <b> & \\\"c\\\" \\u{1b}[31m]]>\" { 1 stuck }");
    let xml = refocus(&["test", &rules, "--junit", "-"]).stdout;
    assert!(
        xml.contains("a &lt;b&gt; &amp; &quot;c&quot;") && xml.contains("<failure") && !xml.contains(['\x1b']),
        "{xml}"
    );
    assert!(!xml.contains("]]>") && !refocus(&["test", &rules]).stdout.contains('\x1b'));
}

#[test]
fn snapshots_are_written_on_request_and_show_the_first_step_that_differs() {
    let (folder, rules) = with_sums("snapshots \"programs\" { traces }");
    folder.write("programs/one.txt", "(+ (+ 1 2) (- 5 1))");
    assert_eq!(refocus(&["test", &rules]).status, 1);
    let update = refocus(&["test", &rules, "--update"]);
    assert!(update.status == 0 && update.stdout.contains("one.txt"), "{update:?}");
    let stored = fs::read_to_string(folder.path().join("programs/one.txt.sums.snap")).unwrap();
    assert_eq!(stored, include_str!("../formats/snapshot-1.snap"));
    assert_eq!(refocus(&["test", &rules]).status, 0);

    fs::write(&rules, fs::read_to_string(&rules).unwrap().replace("sub(n_1, n_2)", "sub(n_2, n_1)")).unwrap();
    let run = refocus(&["test", &rules]);
    assert!(run.status == 1 && run.stdout.contains("step 2") && run.stdout.contains("(+ 3 -4)"), "{run:?}");
    assert_eq!(fs::read_to_string(folder.path().join("programs/one.txt.sums.snap")).unwrap(), stored);
}

#[test]
fn coverage_names_what_is_never_used_and_gates() {
    let (_folder, rules) = with_sums("test \"sums\" { (+ (+ 1 2) 3) -->* 6 }");
    let run = refocus(&["test", &rules, "--coverage"]);
    let never: Vec<_> = run.stdout.lines().filter(|line| line.trim_start().starts_with("never")).collect();
    assert!(run.status == 0 && never.len() == 2, "{run:?}");
    assert!(
        never[0].ends_with("(+ n E)") && never[1].contains("sums.rules:4") && never[1].contains("[subtract]"),
        "{never:?}"
    );
    let gated = |least| refocus(&["test", &rules, "--min-coverage", least]).status;
    assert_eq!([gated("50"), gated("90")], [0, 1]);
}

#[test]
fn a_counterexample_is_shrunk_and_can_be_pasted_as_a_test() {
    let property = "property \"progress\" { for e  require n = e  or  () != successors(e) }\n";
    let (folder, rules) = with_sums(property);
    let on_threads = |count| refocus(&["test", &rules, "--seed", "7", "--threads", count]).stdout;
    let printed = on_threads("1");
    assert!(printed == on_threads("3") && printed.contains("seed 7"), "{printed}");
    let start = printed.rfind("test \"").unwrap();
    let pasted = &printed[start..=start + printed[start..].find('}').unwrap()];
    assert_eq!(pasted.matches('(').count(), 2, "{pasted}");
    let again = folder.write("again.rules", format!("{SUMS}{property}{pasted}"));
    assert_eq!(refocus(&["test", &again, "--json"]).json()["failed"], 2);
}

#[test]
fn shards_share_out_the_attempts() {
    let (_folder, rules) =
        with_sums("property \"one step\" { for e  require less(length(successors(e)), 2)  attempts 300 }");
    let tried = |shard| {
        let note = &refocus(&["test", &rules, "--json", "--shard", shard]).json()["notes"][0];
        note["tested"].as_u64().unwrap() + note["discarded"].as_u64().unwrap()
    };
    assert_eq!([tried("1/1"), tried("1/3") + tried("2/3") + tried("3/3")], [300, 300]);
}

#[test]
fn mutate_lists_survivors_with_tests_that_kill_them() {
    let (folder, rules) = with_sums("test \"sums\" { (+ (+ 1 2) 3) -->* 6  (- 2 2) --> 0 }");
    let report = refocus(&["mutate", &rules, "--json"]);
    let survivors = report.json()["survivors"].as_array().unwrap().clone();
    assert!(report.status == 1 && survivors.iter().any(|each| each["line"] == 4), "{report:?}");
    let killers: Vec<_> = survivors.iter().filter_map(|each| each["test"].as_str()).collect();
    let stronger = folder.write("stronger.rules", fs::read_to_string(&rules).unwrap() + "\n" + &killers.join("\n"));
    assert_eq!(refocus(&["test", &stronger]).status, 0);
    let left = refocus(&["mutate", &stronger, "--json"]).json()["survivors"].as_array().unwrap().len();
    assert!(!killers.is_empty() && left <= survivors.len() - killers.len(), "{left} of {survivors:?}");
}

#[test]
fn diff_tells_the_dialects_of_jam_apart() {
    for other in ["jam-by-name", "jam-lazy"] {
        let found = refocus(&["diff", "jam", other, "--json"]);
        let program = found.json()["program"].as_str().unwrap().to_owned();
        let [old, new] = ["jam", other].map(|rules| refocus(&["run", rules, "-e", &program]).stdout);
        assert!(found.status == 1 && old != new && program.len() < 40, "{program}");
    }
}
