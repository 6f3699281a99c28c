use serde_json::{Value, json};

use super::layout::{self, Place};
use super::{Format, Picture, StateText};
use crate::explore::{Edge, Graph, StateKind};

const AWKWARD: &str = r#"("</script><!--" \N &lt; ]]>)"#;

/// A start with `count` successors, of which only the first is explored.
fn fan(count: usize) -> Graph {
    let mut graph = Graph::new(vec!["a\"<b>\\\u{1b}".to_owned()]);
    for _ in 0..count {
        let target = graph.add_state();
        graph.add_edge(Edge { rule: 0, target });
    }
    graph.finish_state(StateKind::Reducible);
    graph.finish_state(StateKind::Stuck);
    graph
}

fn written(format: Format) -> String {
    let graph = fan(2);
    let state = StateText { term: format!("𝑥 {AWKWARD}"), redexes: vec![(0, 5..6)], ..StateText::default() };
    let states = vec![state; 3];
    let picture = Picture { title: AWKWARD.to_owned(), graph: &graph, states, findings: Vec::new(), is_trace: false };
    let mut out = Vec::new();
    picture.write(format, &mut out).unwrap();
    String::from_utf8(out).unwrap()
}

#[test]
fn json_has_a_version_and_reads_back() {
    let read: Value = serde_json::from_str(&written(Format::Json)).unwrap();
    assert_eq!((&read["version"], &read["complete"]), (&json!(1), &json!(false)));
    assert_eq!(read["states"][1], json!({"id": 1, "term": format!("𝑥 {AWKWARD}"), "kind": "stuck"}));
    assert_eq!(read["states"][2]["kind"], "unexplored");
    assert_eq!(read["edges"][1], json!({"from": 0, "to": 2, "rule": "a\"<b>\\\u{1b}"}));
}

#[test]
fn terms_stay_text_in_dot() {
    let dot = written(Format::Dot);
    assert!(dot.contains(r#"s0 [label="𝑥 (\"</script><!--\" \\N &amp;lt; ]]>)""#), "{dot}");
    assert!(dot.contains("s0 -> s1 [label=\"a\\\"<b>\\\\\u{fffd}\"];"), "{dot}");
}

#[test]
fn terms_stay_text_in_svg() {
    let svg = written(Format::Svg);
    assert!(svg.contains(r">𝑥 (&quot;&lt;/script&gt;&lt;!--&quot; \N &amp;lt; ]]&gt;)</text>"), "{svg}");
    assert!(!svg.contains("</script") && !svg.contains("<b>") && !svg.contains('\u{1b}'));
    assert!(svg.contains("(incomplete)"));
}

#[test]
fn terms_stay_text_in_html_and_offsets_count_utf16() {
    let html = written(Format::Html);
    assert_eq!((html.matches("</script>").count(), html.matches("<!--").count()), (2, 0));
    let data = html.split_once(r#"id="data">"#).unwrap().1.split_once("</script>").unwrap().0;
    let read: Value = serde_json::from_str(data).unwrap();
    assert_eq!(read["states"][0], json!([format!("𝑥 {AWKWARD}"), "reducible", [0, 1, 0, 2], [0, 3, 4], null]));
}

#[test]
fn a_row_is_centred_under_its_source_without_overlap() {
    let size = |width| Place { width, height: 30.0, ..Place::default() };
    let mut places = [50.0, 40.0, 200.0, 40.0].map(size);
    layout::arrange(&fan(3), &mut places);
    assert!(places[1].right() < places[2].left() && places[2].right() < places[3].left());
    assert_eq!(places[2].centre, places[0].centre);
    assert!(places[1..].iter().all(|place| place.top > places[0].floor));
}
