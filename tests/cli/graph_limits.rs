//! `explore`, `step`, `equiv` and `simplify` on endless searches and vast terms, and with no one to read them.

use serde_json::json;

use crate::exploring::explore;
use crate::harness::{Finished, Folder, refocus, refocus_into_closed_pipe, refocus_with_input};
use crate::pictures::{parsed, written};

/// `(double 100 1)` ends in a term of 2¹⁰⁰ leaves, and `(count 0)` never ends.
const RULES: &str = "
    syntax {
      e ::= n | (e e) | (s e) | (double n e) | (count n) | (pick e e)
      v ::= n | (v v) | (s v)
      n ::= natural
      E ::= hole | (s E)
    }
    reduction r from e to v in E {
      [double] (double n e)   ~> (double sub(n, 1) (e e))  where n != 0
      [done]   (double 0 e)   ~> e
      [count]  (count n)      ~> (count add(n, 1))
      [left]   (pick e_1 e_2) ~> e_1
      [right]  (pick e_1 e_2) ~> e_2
    }";
const ENDLESS: &str = "(pick 7 (count 0))";
const NO_BOUNDS: [&str; 4] = ["--max-terms", "1000000000", "--max-rounds", "1000000000"];

fn rules() -> (Folder, String) {
    let folder = Folder::new();
    let path = folder.write("vast.rules", RULES);
    (folder, path)
}

fn assert_partial_summary(run: &Finished, reason: &str) {
    let summary = run.json();
    assert!(run.status == 3 && run.stderr.contains(reason), "{run:?}");
    assert_eq!([&summary["complete"], &summary["normal_forms"][0]["term"]], [&json!(false), &json!("7")]);
    assert!(summary["properties"]["terminating"]["holds"].is_null());
}

#[test]
fn explore_reports_and_saves_what_it_has_at_each_limit() {
    let (_folder, rules) = rules();
    for [flag, limit] in [["--timeout", "300ms"], ["--max-memory", "100KiB"], ["--max-steps", "20"]] {
        let (run, file) = written("json", &["explore", &rules, "-e", ENDLESS, "--json", flag, limit]);
        assert!(run.status == 3 && run.stderr.contains(flag), "{run:?}");
        assert_eq!(parsed(&file)["states"].as_array().unwrap().len(), run.json()["states"]);
        // How far a search gets in a given time depends on the machine.
        if flag != "--timeout" {
            assert_partial_summary(&run, flag);
        }
    }
}

#[test]
fn equiv_and_simplify_end_at_each_limit() {
    let (_folder, rules) = rules();
    for limit in [["--timeout", "200ms"], ["--max-memory", "1MiB"], ["--max-terms", "500"]] {
        let bounds = if limit[0] == "--max-terms" { &NO_BOUNDS[2..] } else { &NO_BOUNDS };
        let limited = |arguments: &[&str]| {
            let run = refocus(&[arguments, &["--json"], &limit, bounds].concat());
            assert!(run.status == 3 && run.stderr.contains(limit[0]), "{run:?}");
            run.json()
        };
        let unproved = json!({"proved": false, "complete": false, "proof": []});
        assert_eq!(limited(&["equiv", &rules, "-e", "(count 0)", "-e", "1"]), unproved);
        let simplified = limited(&["simplify", &rules, "-e", "(count 0)"]);
        assert_eq!([&simplified["result"], &simplified["complete"]], [&json!("(count 0)"), &json!(false)]);
    }
}

#[test]
fn the_stepper_outlives_a_limit() {
    let (_folder, rules) = rules();
    for [flag, limit] in [["--timeout", "300ms"], ["--max-memory", "200KiB"]] {
        let arguments = ["step", &rules, "-e", "(count 0)", "--max-steps", "1000000000", flag, limit];
        let run = refocus_with_input(&arguments, "run\nnew 5\n");
        assert!(run.stderr.contains(flag) && run.stdout.ends_with("    5\na value\n"), "{run:?}");
        assert!(run.stdout.contains(", by [count]"), "{run:?}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_was_reached() {
    use crate::harness::refocus_interrupted;

    let (folder, rules) = rules();
    let file = folder.write("graph.json", "old");
    let run = refocus_interrupted(&["explore", &rules, "-e", ENDLESS, "--json", "-o", &file], "");
    assert_partial_summary(&run, "interrupted");
    assert_eq!(parsed(&std::fs::read_to_string(file).unwrap())["states"][1]["term"], "7");

    for (arguments, reached) in
        [(&["simplify", &rules][..], "(count 0)\n"), (&["equiv", &rules, "-e", "1"], "no proof found\n")]
    {
        let run = refocus_interrupted(&[arguments, &["-e", "(count 0)"], &NO_BOUNDS].concat(), "");
        assert!(run.status == 3 && run.stdout == reached && run.stderr.contains("interrupted"), "{run:?}");
    }
    let run = refocus_interrupted(&["step", &rules, "-e", "(count 0)", "--max-steps", "1000000000"], "run\nrestart\n");
    assert!(run.stderr.contains("interrupted") && run.stdout.matches("step ").count() == 3, "{run:?}");
}

#[test]
fn a_closed_pipe_ends_quietly_and_loses_neither_a_file_nor_a_failed_check() {
    let (folder, rules) = rules();
    let file = folder.write("graph.dot", "old");
    for (arguments, status) in [
        (&["explore", "-o", &file][..], 0),
        (&["explore", "--expect", "confluent"], 1),
        (&["step"], 0),
        (&["simplify"], 0),
        (&["equiv", "-e", "1"], 0),
    ] {
        let run = refocus_into_closed_pipe(&[arguments, &[&rules, "-e", "(pick 1 2)"]].concat(), "1\n");
        assert_eq!((run.status, run.stderr.as_str()), (status, ""), "{arguments:?}");
    }
    assert!(std::fs::read_to_string(file).unwrap().starts_with("digraph"));
}

fn assert_elided(text: &str) {
    assert!(text.contains('…') && text.len() < 4 << 20, "{} bytes", text.len());
}

#[test]
fn a_hugely_shared_term_is_elided() {
    let ((_folder, rules), program) = (rules(), "(double 100 1)");
    for (command, extension) in [("explore", "html"), ("explore", "dot"), ("trace", "svg")] {
        let (run, file) = written(extension, &[command, &rules, "-e", program]);
        assert_eq!(run.status, 0);
        [run.stdout, file].iter().for_each(|text| assert_elided(text));
    }
    assert_elided(&refocus_with_input(&["step", &rules, "-e", program], "run\npath\n").stdout);

    let summary = explore(&rules, "(pick (double 100 1) (count 0))", &["--json", "--max-states", "300"]).json();
    assert_eq!(summary["normal_forms"][0]["elided"], true);
    let proved = refocus(&["equiv", &rules, "-e", "(double 14 1)", "-e", "((double 13 1) (double 13 1))"]);
    assert_eq!(proved.status, 0);
    assert_elided(&proved.stdout);
}

#[test]
fn a_very_deep_term_is_explored_stepped_and_elided() {
    let (folder, rules) = rules();
    let deep = |inner: &str| format!("{}{inner}{}", "(s ".repeat(20_000), ")".repeat(20_000));
    let program = folder.write("deep", deep("(pick 1 2)"));
    let (run, page) = written("html", &["explore", &rules, &program]);
    assert!(run.stdout.starts_with("3 states, 2 edges\n2 values"));
    [run.stdout, page].iter().for_each(|text| assert_elided(text));
    let stepped = refocus_with_input(&["step", &rules, &program], "2\n").stdout;
    assert!(stepped.contains("2 [right] (pick 1 2) ~> 2") && stepped.ends_with("a value\n"));
    assert_elided(&stepped);
    assert_elided(&refocus(&["equiv", &rules, &program, &folder.write("end", deep("1"))]).stdout);
}
