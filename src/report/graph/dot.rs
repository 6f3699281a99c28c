//! The graph in Graphviz's language.

use std::io::{self, Write};

use super::{Picture, colours};
use crate::explore::{StateId, StateKind};

/// Graphviz's scanner refuses a string of 16 KiB, but joins shorter ones.
const LONGEST_STRING: usize = 4096;

pub fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let graph = picture.graph;
    writeln!(out, "digraph reductions {{")?;
    writeln!(out, "  label={}; labelloc=t; fontname=\"sans-serif\";", quote(&picture.heading()))?;
    writeln!(out, "  node [shape=box, fontname=\"monospace\", fontsize=11];")?;
    writeln!(out, "  edge [fontname=\"sans-serif\", fontsize=10];")?;
    for state in graph.states() {
        let term = picture.term(state);
        let label = if term.contains('\n') { quote(&format!("{term}\n")) } else { quote(term) };
        write!(out, "  s{} [label={label}", state.0)?;
        if let Some(caption) = picture.caption(state) {
            let kind = graph.kind(state);
            let (fill, outline) = colours(kind);
            let shape = match kind {
                StateKind::Value => "peripheries=2, style=filled",
                StateKind::Stuck => "shape=octagon, style=filled",
                StateKind::Unexplored => "style=dashed",
                StateKind::Reducible => "style=solid",
            };
            let pen = if state == StateId::START { 3 } else { 1 };
            write!(out, ", xlabel=\"{caption}\", {shape}, fillcolor=\"{fill}\", color=\"{outline}\", penwidth={pen}")?;
        }
        writeln!(out, "];")?;
    }
    let labels: Vec<String> = graph.rule_names().iter().map(|name| quote(name)).collect();
    for (source, edge) in graph.all_edges() {
        writeln!(out, "  s{} -> s{} [label={}];", source.0, edge.target.0, labels[edge.rule as usize])?;
    }
    writeln!(out, "}}")
}

fn quote(text: &str) -> String {
    let (mut quoted, mut piece_start) = (String::from('"'), 0);
    for each in text.chars() {
        if quoted.len() - piece_start > LONGEST_STRING {
            quoted.push_str("\" + \"");
            piece_start = quoted.len();
        }
        match each {
            '"' | '\\' => quoted.extend(['\\', each]),
            '\n' => quoted.push_str("\\l"),
            // Graphviz reads HTML entities in every label.
            '&' => quoted.push_str("&amp;"),
            _ if each.is_control() => quoted.push(char::REPLACEMENT_CHARACTER),
            _ => quoted.push(each),
        }
    }
    quoted + "\""
}
