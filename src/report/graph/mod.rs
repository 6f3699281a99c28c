//! A reduction graph as a file: DOT, JSON, SVG or an HTML page.

mod captions;
mod dot;
mod html;
mod json;
mod layout;
mod svg;
#[cfg(test)]
mod tests;

pub use captions::Captions;

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use crate::explore::{Graph, StateId, StateKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    Json,
    Svg,
    Html,
}

impl Format {
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "dot" | "gv" => Some(Format::Dot),
            "json" => Some(Format::Json),
            "svg" => Some(Format::Svg),
            "html" | "htm" => Some(Format::Html),
            _ => None,
        }
    }

    /// The columns that terms should be broken to fit.
    pub fn term_width(self) -> Option<usize> {
        (self != Format::Json).then_some(46)
    }
}

/// A graph with the words that go on it.
#[derive(Debug)]
pub struct Picture<'a> {
    pub title: String,
    pub graph: &'a Graph,
    /// One for each state.
    pub states: Vec<StateText>,
    pub findings: Vec<Finding>,
    /// The graph is the one path that a run took.
    pub is_trace: bool,
}

#[derive(Clone, Debug, Default)]
pub struct StateText {
    pub term: String,
    /// The term is too large, or there was no time, to print all of it.
    pub is_elided: bool,
    /// Where in `term` each redex lies, with the index of its step among the state's edges.
    pub redexes: Vec<(usize, Range<usize>)>,
    /// Why it is stuck, or the definitions that have just finished.
    pub note: Option<String>,
}

/// A sentence about the graph, and the state that shows it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub text: String,
    pub state: Option<StateId>,
}

impl Picture<'_> {
    pub fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        match format {
            Format::Dot => dot::write(self, out),
            Format::Json => json::write(self, out),
            Format::Svg => svg::write(self, out),
            Format::Html => html::write(self, out),
        }
    }

    fn term(&self, state: StateId) -> &str {
        &self.states[state.index()].term
    }

    /// The words that mark the start, a normal form or an unexplored state.
    fn caption(&self, state: StateId) -> Option<String> {
        let kind = Some(self.graph.kind(state)).filter(|&kind| kind != StateKind::Reducible).map(StateKind::name);
        match (state, kind) {
            (StateId::START, Some(kind)) => Some(format!("start, {kind}")),
            (StateId::START, None) => Some("start".to_owned()),
            (_, kind) => kind.map(str::to_owned),
        }
    }

    fn heading(&self) -> String {
        format!("{}{}", self.title, if self.graph.is_complete() { "" } else { " (incomplete)" })
    }
}

/// The fill and the outline of a state in a still picture.
fn colours(kind: StateKind) -> (&'static str, &'static str) {
    match kind {
        StateKind::Value => ("#e3f5e8", "#1a7f37"),
        StateKind::Stuck => ("#fde9e7", "#c4321f"),
        StateKind::Reducible | StateKind::Unexplored => ("#ffffff", "#6b7482"),
    }
}
