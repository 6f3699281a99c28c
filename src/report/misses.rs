//! Near misses as text and as JSON.

use serde_json::{Map, Value, json};

use super::diagnostic::{self, Severity, Style};
use crate::source::{Diagnostic, Sources};
use crate::why::Miss;

/// Of a longer chain of causes, only the last so many are shown.
const MOST_CAUSES: usize = 4;

fn excerpt(sources: &Sources, miss: &Miss, word: &'static str, style: Style) -> String {
    let bindings: Vec<String> = miss.bindings.iter().map(|(name, term)| format!("{name} = {term}")).collect();
    let notes = (!bindings.is_empty()).then(|| format!("so far {}", bindings.join(", "))).into_iter().collect();
    let diagnostic = Diagnostic { help: miss.hint.clone(), ..Diagnostic::at(miss.span, &miss.message) };
    diagnostic::render_with_notes(sources, &diagnostic, notes, Severity::Note(word), style)
}

/// The miss and its causes, each with its source line.
pub fn in_full(sources: &Sources, miss: &Miss, style: Style) -> String {
    let mut parts = vec![excerpt(sources, miss, "miss", style)];
    let skipped = miss.causes.len().saturating_sub(MOST_CAUSES);
    parts.extend(
        (skipped > 0).then(|| format!("because of {skipped} more calls and premises, each inside the last, and")),
    );
    parts.extend(miss.causes[skipped..].iter().map(|cause| excerpt(sources, cause, "because", style)));
    parts.join("\n")
}

pub fn json(sources: &Sources, miss: &Miss) -> Value {
    let bindings: Map<String, Value> = miss.bindings.iter().map(|(name, term)| (name.clone(), json!(term))).collect();
    let mut object = json!({"rule": miss.rule, "message": miss.message, "bindings": bindings, "hint": miss.hint});
    diagnostic::add_place(&mut object, sources, Some(miss.span));
    object["causes"] = miss.causes.iter().map(|cause| json(sources, cause)).collect();
    object
}
