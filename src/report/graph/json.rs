//! The graph as JSON, a state or an edge a line. `docs/exploring.md` describes the format.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Picture;
use crate::explore::StateId;

const VERSION: u32 = 1;

pub fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let graph = picture.graph;
    write!(out, r#"{{"format":"refocus-graph","version":{VERSION},"complete":{},"start":0,"#, graph.is_complete())?;
    let state = |state: StateId| {
        let mut object = json!({"id": state.0, "term": picture.term(state), "kind": graph.kind(state).name()});
        if picture.states[state.index()].is_elided {
            object["elided"] = true.into();
        }
        object
    };
    write_array("states", graph.states().map(state), out)?;
    write!(out, ",")?;
    let edges = graph.all_edges();
    let edges =
        edges.map(|(source, edge)| json!({"from": source.0, "to": edge.target.0, "rule": graph.rule_name(edge)}));
    write_array("edges", edges, out)?;
    writeln!(out, "}}")
}

/// Writes `"key":[…]` without ever holding the whole array.
pub fn write_array(key: &str, items: impl Iterator<Item = Value>, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "\"{key}\":[")?;
    for (index, item) in items.enumerate() {
        out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
        serde_json::to_writer(&mut *out, &item)?;
    }
    write!(out, "\n]")
}
