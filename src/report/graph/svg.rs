//! The graph as a picture.

use std::io::{self, Write};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::layout::{self, LABEL_HEIGHT, Place};
use super::{Picture, colours};
use crate::explore::{StateId, StateKind};
use crate::report::escape_markup;

const COLUMN: f64 = 7.25;
const LABEL_COLUMN: f64 = 6.1;
const LINE: f64 = 16.0;
const PADDING: f64 = 14.0;
const MARGIN: f64 = 30.0;
/// A larger term is cut short in its box, and whole in its tooltip.
const MOST_LINES: usize = 16;
const MOST_COLUMNS: usize = 80;

const PRELUDE: &str = r##"<style>
text { font: 12px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #1c2128; white-space: pre }
.heading { font: bold 14px sans-serif }
.caption { font: bold 10px sans-serif }
.rule { font-size: 10px; fill: #434c59; text-anchor: middle; stroke: #fff; stroke-width: 5; paint-order: stroke }
.edge { fill: none; stroke: #7d8794; marker-end: url(#arrow) }
.back { stroke-dasharray: 5 3 }
</style>
<marker id="arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" orient="auto">
<path d="M0 0.5L8 4L0 7.5z" fill="#7d8794"/>
</marker>"##;

pub fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let graph = picture.graph;
    let mut places: Vec<Place> = graph.states().map(|state| measure(picture, state)).collect();
    layout::arrange(graph, &mut places);

    let heading = picture.heading();
    let most = |of: fn(&Place) -> f64| places.iter().map(of).fold(f64::MIN, f64::max);
    let (left, top) = ((-most(|place| -place.left()) - MARGIN).floor(), -2.0 * MARGIN);
    let width = (most(|place| place.right()) - left).max(heading.width() as f64 * 9.0 + MARGIN).ceil() + MARGIN;
    let height = (most(|place| place.floor) - top).ceil() + MARGIN;
    let size = format!(r#"width="{width}" height="{height}""#);
    let namespace = r#"xmlns="http://www.w3.org/2000/svg" xml:space="preserve""#;
    writeln!(out, r#"<svg {namespace} {size} viewBox="{left} {top} {width} {height}">"#)?;
    writeln!(out, "{PRELUDE}\n<rect x=\"{left}\" y=\"{top}\" {size} fill=\"#fff\"/>")?;
    writeln!(out, r#"<text class="heading" x="{}" y="{}">{}</text>"#, left + MARGIN, -MARGIN, escape_markup(&heading))?;

    let mut labels = Vec::new();
    for state in graph.states() {
        write_edges(picture, state, &places, &mut labels, out)?;
    }
    out.write_all(&labels)?;
    graph.states().try_for_each(|state| write_state(picture, state, places[state.index()], out))?;
    writeln!(out, "</svg>")
}

fn lines(term: &str) -> impl Iterator<Item = String> {
    term.lines().take(MOST_LINES + 1).enumerate().map(|(index, line)| {
        let mut columns = 0;
        let fits = |each: &char| {
            columns += each.width().unwrap_or(1);
            index < MOST_LINES && columns <= MOST_COLUMNS
        };
        let kept: String = line.chars().take_while(fits).collect();
        if kept.len() < line.len() { kept + "…" } else { kept }
    })
}

fn label_width(name: &str) -> f64 {
    name.width() as f64 * LABEL_COLUMN + 10.0
}

fn labels_width(picture: &Picture, state: StateId) -> f64 {
    picture.graph.edges(state).iter().map(|&edge| label_width(picture.graph.rule_name(edge))).sum()
}

fn measure(picture: &Picture, state: StateId) -> Place {
    let widths: Vec<usize> =
        lines(picture.term(state)).chain(picture.caption(state)).map(|line| line.width()).collect();
    let text_width = widths.iter().copied().max().unwrap_or(0) as f64 * COLUMN;
    let width = text_width.max(labels_width(picture, state)).max(LINE) + 2.0 * PADDING;
    Place { width, height: widths.len() as f64 * LINE + PADDING, ..Place::default() }
}

/// The names go to `labels`, to be drawn over all the lines.
fn write_edges(
    picture: &Picture,
    state: StateId,
    places: &[Place],
    labels: &mut Vec<u8>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let source = places[state.index()];
    let mut edges = picture.graph.edges(state).to_vec();
    edges.sort_by(|left, right| places[left.target.index()].centre.total_cmp(&places[right.target.index()].centre));
    let mut next = source.centre - labels_width(picture, state) / 2.0;
    for edge in edges {
        let (name, target) = (picture.graph.rule_name(edge), places[edge.target.index()]);
        let port = next + label_width(name) / 2.0;
        next += label_width(name);
        let class = if target.top < source.top { "edge back" } else { "edge" };
        writeln!(out, r#"<path class="{class}" d="{}"/>"#, layout::route(source, port, target))?;
        let baseline = source.bottom() + LABEL_HEIGHT - 6.0;
        writeln!(labels, r#"<text class="rule" x="{port:.0}" y="{baseline:.0}">{}</text>"#, escape_markup(name))?;
    }
    Ok(())
}

fn write_state(picture: &Picture, state: StateId, place: Place, out: &mut dyn Write) -> io::Result<()> {
    let (kind, term) = (picture.graph.kind(state), picture.term(state));
    let (fill, outline) = colours(kind);
    let (width, height) = (place.width.round(), place.height);
    let origin = format!("translate({:.0} {:.0})", place.left(), place.top);
    writeln!(out, r#"<g class="state" transform="{origin}"><title>{}</title>"#, escape_markup(term))?;

    let pen = if state == StateId::START { 3 } else { 1 };
    let dashes = if kind == StateKind::Unexplored { r#" stroke-dasharray="4 3""# } else { "" };
    let paint = format!(r#"fill="{fill}" stroke="{outline}" stroke-width="{pen}"{dashes}"#);
    if kind == StateKind::Stuck {
        let (across, down) = (width - 18.0, height - 18.0);
        writeln!(out, r#"<path d="M9 0h{across}l9 9v{down}l-9 9h-{across}l-9-9v-{down}z" {paint}/>"#)?;
    } else {
        writeln!(out, r#"<rect width="{width}" height="{height}" rx="6" {paint}/>"#)?;
    }
    if kind == StateKind::Value {
        let (width, height) = (width - 6.0, height - 6.0);
        writeln!(
            out,
            r#"<rect x="3" y="3" width="{width}" height="{height}" rx="4" fill="none" stroke="{outline}"/>"#
        )?;
    }

    let mut baseline = PADDING / 2.0 + 12.0;
    if let Some(caption) = picture.caption(state) {
        let style = format!(r#"class="caption" style="fill:{outline}""#);
        writeln!(out, r#"<text {style} x="{PADDING}" y="{baseline}">{caption}</text>"#)?;
        baseline += LINE;
    }
    for line in lines(term) {
        writeln!(out, r#"<text x="{PADDING}" y="{baseline}">{}</text>"#, escape_markup(&line))?;
        baseline += LINE;
    }
    writeln!(out, "</g>")
}
