//! Diagnostics as text, with excerpts of their sources.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use crate::source::{Diagnostic, Sources, Span};

/// A longer line is named by its place, with only the part at fault as an excerpt.
const LONGEST_LINE: usize = 1000;
const LONGEST_EXCERPT: usize = 60;

/// The text with its control characters, but for line ends, spelt out, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() && character != '\n' {
            safe.extend(character.escape_default())
        } else {
            safe.push(character)
        }
    }
    safe
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// With the word that heads it.
    Note(&'static str),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    pub colour: bool,
    /// `None` where the output is no terminal.
    pub width: Option<usize>,
}

fn with_excerpt<'a>(group: Group<'a>, sources: &'a Sources, span: Span, label: Option<&str>) -> Group<'a> {
    let (file, (line, column)) = (sources.file(span.file), sources.line_and_column(span));
    let (text, name) = (file.text.as_str(), printable(&file.name));
    let start = text[..span.start as usize].rfind('\n').map_or(0, |newline| newline + 1);
    let end = text[span.end as usize..].find('\n').map_or(text.len(), |newline| span.end as usize + newline);
    let lines = &text[start..end];
    if lines.len() > 100 * LONGEST_LINE || lines.lines().any(|line| line.len() > LONGEST_LINE) {
        let excerpt: String =
            text[span.start as usize..end].chars().take_while(|&c| c != '\n').take(LONGEST_EXCERPT).collect();
        let note = format!("{}: {}…", label.unwrap_or("here"), excerpt);
        return group
            .element(Origin::path(name).line(line).char_column(column))
            .element(Level::NOTE.message(printable(&note)));
    }
    // The renderer spells out the first block of control characters; these are of the second, and as long as `¿`.
    let lines = lines.replace(|character| ('\u{80}'..='\u{9F}').contains(&character), "¿");
    let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
    let annotation = kind.span(span.start as usize - start..span.end as usize - start).label(label.map(printable));
    group.element(Snippet::source(lines).line_start(line).path(name).annotation(annotation))
}

/// The text ends without a line end.
pub fn render(sources: &Sources, diagnostic: &Diagnostic, severity: Severity, style: Style) -> String {
    render_with_notes(sources, diagnostic, Vec::new(), severity, style)
}

pub fn render_with_notes(
    sources: &Sources,
    diagnostic: &Diagnostic,
    notes: Vec<String>,
    severity: Severity,
    style: Style,
) -> String {
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note(word) => Level::NOTE.with_name(word),
    };
    let mut group = Group::with_title(level.primary_title(printable(&diagnostic.message)));
    let related = diagnostic.related.iter().map(|(span, label)| (*span, Some(label.as_str())));
    for (span, label) in diagnostic.span.map(|span| (span, None)).into_iter().chain(related) {
        group = with_excerpt(group, sources, span, label);
    }
    group = group.elements(notes.iter().map(|note| Level::NOTE.message(printable(note))));
    group = group.elements(diagnostic.help.as_deref().map(|help| Level::HELP.message(printable(help))));
    let renderer = if style.colour { Renderer::styled() } else { Renderer::plain() };
    renderer.term_width(style.width.unwrap_or(160)).render(&[group])
}

/// Adds `file`, `line` and `column` to a JSON object; they are null if there is no place.
pub fn add_place(object: &mut Value, sources: &Sources, span: Option<Span>) {
    let (line, column) = span.map(|span| sources.line_and_column(span)).unzip();
    object["file"] = span.map(|span| sources.file(span.file).name.as_str()).into();
    (object["line"], object["column"]) = (line.into(), column.into());
}

pub fn json(sources: &Sources, diagnostic: &Diagnostic, severity: Severity) -> Value {
    let severity = match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note(word) => word,
    };
    let mut object = json!({"severity": severity, "message": diagnostic.message, "help": diagnostic.help});
    add_place(&mut object, sources, diagnostic.span);
    object
}
