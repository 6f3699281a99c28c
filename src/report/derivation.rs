//! Derivations as text, LaTeX and JSON. No printer recurses: a derivation may be very deep.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::diagnostic::printable;
use super::latex::{label, math};

/// Lines deeper than this give their depth as a number.
const DEEPEST_INDENT: usize = 60;

/// A conclusion, which comes before its premises.
pub struct Line<'a> {
    pub depth: usize,
    pub judgment: &'a str,
    pub text: String,
    pub rule: Option<&'a str>,
    pub holds: bool,
}

impl Line<'_> {
    fn margin(&self, unit: &str) -> String {
        let number = if self.depth > DEEPEST_INDENT { format!("({}) ", self.depth) } else { String::new() };
        unit.repeat(self.depth.min(DEEPEST_INDENT)) + &number
    }

    fn remark(&self) -> String {
        match (self.rule.map(printable), self.holds) {
            (Some(rule), true) => format!("[{rule}]"),
            (Some(rule), false) => format!("[{rule}] fails"),
            (None, _) => "no rule fits".to_owned(),
        }
    }
}

enum Event<'a> {
    /// With whether it is its conclusion's first premise.
    Open(&'a Line<'a>, bool),
    /// With whether it had premises.
    Close(&'a Line<'a>, bool),
}

fn walk<'a>(lines: &'a [Line<'a>], mut visit: impl FnMut(Event<'a>) -> io::Result<()>) -> io::Result<()> {
    let mut open = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        visit(Event::Open(line, index == 0 || lines[index - 1].depth < line.depth))?;
        open.push(line);
        let next_depth = lines.get(index + 1).map_or(0, |next| next.depth);
        while let Some(done) = open.pop_if(|last| last.depth >= next_depth) {
            visit(Event::Close(done, done.depth < line.depth))?;
        }
    }
    Ok(())
}

/// Each conclusion below its premises.
pub fn bars(lines: &[Line], out: &mut impl Write) -> io::Result<()> {
    walk(lines, |event| match event {
        Event::Open(..) => Ok(()),
        Event::Close(line, true) => writeln!(out, "{0}----- {1}\n{0}{2}", line.margin("| "), line.remark(), line.text),
        Event::Close(line, false) => writeln!(out, "{}{} {}", line.margin("| "), line.text, line.remark()),
    })
}

/// Each conclusion above its premises.
pub fn bullets(lines: &[Line], out: &mut impl Write) -> io::Result<()> {
    lines.iter().try_for_each(|line| match line.margin("  ").strip_prefix("  ") {
        Some(margin) => writeln!(out, "{margin}- {} {}", line.text, line.remark()),
        None => writeln!(out, "{} {}", line.text, line.remark()),
    })
}

/// A displayed formula, which needs only `amsmath` and `amssymb`.
pub fn latex(lines: &[Line], out: &mut impl Write) -> io::Result<()> {
    writeln!(out, r"\[")?;
    walk(lines, |event| match event {
        Event::Open(line, is_first) => writeln!(
            out,
            r"{}{}\dfrac{{",
            "  ".repeat(line.depth.min(DEEPEST_INDENT)),
            if is_first { "" } else { r"\quad" }
        ),
        Event::Close(line, _) => {
            let text: Vec<String> = line.text.split(' ').map(|word| math(word, r"\textsf")).collect();
            let remark = line.rule.map(label).unwrap_or_default() + if line.holds { "" } else { r"\ \text{fails}" };
            writeln!(
                out,
                r"{}}}{{{}}}{{\scriptstyle {remark}}}",
                "  ".repeat(line.depth.min(DEEPEST_INDENT)),
                text.join(r"\ ")
            )
        }
    })?;
    writeln!(out, r"\]")
}

/// One object on one line. The root also gets the keys of `extra`.
pub fn json(lines: &[Line], extra: &Value, out: &mut impl Write) -> io::Result<()> {
    walk(lines, |event| match event {
        Event::Open(line, is_first) => {
            let mut object =
                json!({"rule": line.rule, "judgment": line.judgment, "conclusion": line.text, "holds": line.holds});
            for (key, value) in extra.as_object().filter(|_| line.depth == 0).into_iter().flatten() {
                object[key] = value.clone();
            }
            let object = object.to_string();
            write!(out, "{}{},\"premises\":[", if is_first { "" } else { "," }, &object[..object.len() - 1])
        }
        Event::Close(..) => write!(out, "]}}"),
    })?;
    writeln!(out)
}
