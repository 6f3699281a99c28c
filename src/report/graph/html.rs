//! The graph as one page that works offline. Its sources are in `web/src/`.

use std::io::{self, Write};

use serde_json::json;

use super::Picture;
use super::json::write_array;
use crate::explore::StateId;
use crate::report::escape_markup;

const PAGE: &str = include_str!("../../../web/src/page.html");
const STYLE: &str = include_str!("../../../web/src/page.css");
/// Each module comes after those that it imports, so that without their `import` lines they are one script.
const MODULES: [&str; 7] = [
    include_str!("../../../web/src/graph.js"),
    include_str!("../../../web/src/layout.js"),
    include_str!("../../../web/src/dom.js"),
    include_str!("../../../web/src/paint.js"),
    include_str!("../../../web/src/camera.js"),
    include_str!("../../../web/src/panel.js"),
    include_str!("../../../web/src/main.js"),
];

pub fn write(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    for line in PAGE.lines() {
        match line.trim() {
            "<!-- title -->" => writeln!(out, "<title>{}</title>", escape_markup(&picture.title))?,
            "<!-- style -->" => writeln!(out, "<style>\n{STYLE}</style>")?,
            "<!-- data -->" => {
                write!(out, r#"<script type="application/json" id="data">"#)?;
                write_data(picture, &mut WithoutTags(out))?;
                writeln!(out, "</script>")?;
            }
            "<!-- script -->" => {
                writeln!(out, r#"<script type="module">"#)?;
                let lines = MODULES.iter().flat_map(|module| module.lines());
                lines.filter(|line| !line.starts_with("import ")).try_for_each(|line| writeln!(out, "{line}"))?;
                writeln!(out, "</script>")?;
            }
            _ => writeln!(out, "{line}")?,
        }
    }
    Ok(())
}

/// Writes the `Data` of `web/src/graph.js`.
fn write_data(picture: &Picture, out: &mut dyn Write) -> io::Result<()> {
    let graph = picture.graph;
    let (title, rules) = (json!(picture.title), json!(graph.rule_names()));
    write!(out, r#"{{"title":{title},"trace":{},"rules":{rules},"#, picture.is_trace)?;
    let findings = picture.findings.iter().map(|finding| json!([finding.text, finding.state.map(|state| state.0)]));
    write_array("findings", findings, out)?;
    write!(out, ",")?;
    let state = |state: StateId| {
        let text = &picture.states[state.index()];
        let edges: Vec<u32> = graph.edges(state).iter().flat_map(|edge| [edge.rule, edge.target.0]).collect();
        let units = |offset: usize| text.term[..offset].encode_utf16().count();
        let redexes = text.redexes.iter().flat_map(|(step, range)| [*step, units(range.start), units(range.end)]);
        json!([text.term, graph.kind(state).name(), edges, redexes.collect::<Vec<_>>(), text.note])
    };
    write_array("states", graph.states().map(state), out)?;
    write!(out, "}}")
}

/// Passes JSON on with each `<` escaped, so that no text in it can end the script or start a comment.
struct WithoutTags<'a>(&'a mut dyn Write);

impl Write for WithoutTags<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (index, piece) in bytes.split(|&byte| byte == b'<').enumerate() {
            if index > 0 {
                self.0.write_all(br"\u003c")?;
            }
            self.0.write_all(piece)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
