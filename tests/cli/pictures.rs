//! The files that `explore -o` and `trace -o` write. `web/check` tests the page and the picture in a browser.

use std::fs::read_to_string;

use serde_json::{Value, json};

use crate::exploring::{COUNTER, DEADLOCK, explore};
use crate::harness::{Finished, Folder, refocus};

/// How the command ended, and what it put in a file with this extension.
pub fn written(extension: &str, arguments: &[&str]) -> (Finished, String) {
    let folder = Folder::new();
    let file = folder.write(&format!("graph.{extension}"), "old");
    let run = refocus(&[arguments, &["-o", &file]].concat());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    (run, read_to_string(file).unwrap())
}

pub fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn data_of(page: &str) -> Value {
    parsed(page.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0)
}

#[test]
fn the_saved_graph_has_the_documented_format() {
    let (_, file) = written("json", &["explore", "lambda", "-e", "((λ x y) ((λ x (x x)) (λ x (x x))))"]);
    assert!(include_str!("../../docs/exploring.md").contains(&format!("```json\n{file}```")), "{file}");
}

#[test]
fn a_partial_graph_is_marked_in_each_format() {
    let partial = |extension| written(extension, &["explore", "threads", "-e", COUNTER, "--max-states", "4"]);
    let (run, file) = partial("json");
    assert_eq!((run.status, &parsed(&file)["complete"]), (3, &json!(false)));
    assert_eq!(parsed(&file)["states"][3]["kind"], "unexplored");
    assert!(partial("dot").1.contains("(incomplete)") && partial("svg").1.contains("(incomplete)"));
    assert_eq!(data_of(&partial("html").1)["states"][3][1], "unexplored");
}

#[test]
fn still_pictures_hold_every_state_and_edge_and_name_the_special_states() {
    let [dot, svg] = ["dot", "svg"].map(|extension| written(extension, &["explore", "threads", "-e", DEADLOCK]).1);
    assert_eq!((dot.matches(" [label=").count(), dot.matches(" -> ").count()), (40 + 52, 52));
    assert_eq!((svg.matches(r#"class="state""#).count(), svg.matches(r#"class="rule""#).count()), (40, 52));
    for word in ["start", "value", "stuck"] {
        assert!(dot.contains(&format!("xlabel=\"{word}\"")) && svg.contains(&format!(">{word}</text>")), "{word}");
    }
}

#[test]
fn a_trace_is_saved_as_one_path_with_its_redexes() {
    let (run, page) = written("html", &["trace", "core-racket", "-e", "(define y (* 2 3)) (+ y 1)"]);
    let data = data_of(&page);
    let redexes = data["states"].as_array().unwrap().iter().map(|state| {
        let offset = |index: usize| state[3][index].as_u64().unwrap_or(0) as usize;
        &state[0].as_str().unwrap()[offset(1)..offset(2)]
    });
    assert_eq!(redexes.collect::<Vec<_>>(), ["(* 2 3)", "y", "(+ 6 1)", ""]);
    assert_eq!(
        (run.stdout.as_str(), &data["trace"], &data["states"][1][4]),
        ("7\n", &json!(true), &json!("(define y 6)"))
    );

    let (run, file) = written("json", &["trace", "threads", "-e", COUNTER, "--max-steps", "3"]);
    assert_eq!((run.status, &parsed(&file)["states"][3]["kind"]), (3, &json!("unexplored")));
}

#[test]
fn a_bad_file_name_is_refused_before_the_search() {
    for (name, reason) in [("graph.png", "must end in"), ("no-such-folder/graph.svg", "does not exist")] {
        let run = explore("threads", COUNTER, &["-o", name]);
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(reason), "{run:?}");
    }
}

#[test]
fn a_file_that_cannot_be_written_costs_no_summary() {
    let folder = Folder::new();
    let inside = folder.write("graph.svg/inside", "");
    let run = explore("lambda", "x", &["-o", &inside[..inside.len() - "/inside".len()]]);
    assert!(run.status == 2 && run.stdout.starts_with("1 state") && run.stderr.contains("cannot write"), "{run:?}");
}

#[test]
fn terms_rule_names_and_messages_stay_text() {
    let folder = Folder::new();
    let rules = r#"reduction r from any to 0 { [<b>&] (id any) ~> any  stuck string "{text string}" }"#;
    let rules = folder.write("marks.rules", rules);
    let program = "(id \"</script><!-- \\\\N \\\" &lt; \x1b[31m\u{9b}\")";
    let term = parsed(&written("json", &["explore", &rules, "-e", program]).1)["states"][1]["term"].clone();
    let term = term.as_str().unwrap();
    assert!(term.starts_with(r#""</script><!-- \\N \" &lt; "#), "{term}");
    assert_eq!(explore(&rules, term, &["--json"]).json()["normal_forms"][0]["term"], term);

    for command in ["explore", "trace"] {
        let [page, svg, dot] = ["html", "svg", "dot"].map(|extension| {
            let (run, file) = written(extension, &[command, &rules, "-e", program]);
            assert!([&run.stdout, &run.stderr].iter().all(|text| !text.contains(['\x1b', '\u{9b}'])), "{run:?}");
            assert!(!file.contains('\x1b'));
            file
        });
        assert_eq!((page.matches("</script>").count(), page.matches("<!--").count()), (2, 0));
        assert_eq!([&data_of(&page)["states"][1][0], &data_of(&page)["rules"][0]], [term, "<b>&"]);
        assert!(svg.contains(r"&quot;&lt;/script&gt;&lt;!-- \\N \&quot; &amp;lt; ") && !svg.contains("<b>"), "{svg}");
        assert!(dot.contains(r#"label="\"</script><!-- \\\\N \\\" &amp;lt; "#), "{dot}");
    }
    let stepped =
        refocus(&["step", &rules, "-e", program]).stdout + &refocus(&["simplify", &rules, "-e", program]).stdout;
    assert!(stepped.contains("</script>") && !stepped.contains(['\x1b', '\u{9b}']), "{stepped}");
}
