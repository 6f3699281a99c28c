//! Sections as LaTeX. None uses a macro of ours, so each can be pasted alone.

use super::formula::{self, Formula, Token, joined, packed, variable_parts, width, wrapped};
use super::{Body, Inference, Row, Section};
use crate::report::latex::{label, math};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{amsmath,amssymb}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\begin{document}
";

pub struct LatexOptions {
    /// In characters.
    pub width: usize,
    /// Whether to leave out the preamble and the titles.
    pub fragment: bool,
}

pub fn latex(title: &str, sections: &[Section], options: &LatexOptions) -> String {
    let mut text = match options.fragment {
        true => "% Needs the packages amsmath and amssymb.\n".to_owned(),
        false => format!("{PREAMBLE}\\section*{{${}$}}\n", math(title, r"\textbf")),
    };
    for section in sections {
        text.push('\n');
        if !options.fragment {
            let name = section.name.as_ref().map(|name| format!(" ${}$", math(name, r"\textsl")));
            text += &format!("\\subsection*{{{}{}}}\n", section.kind, name.unwrap_or_default());
        }
        if !section.heading.is_empty() {
            text += &format!("\\noindent$\\boxed{{{}}}$\n", stacked(&wrapped(&section.heading, options.width)));
        }
        match &section.body {
            Body::Rows(rows) if !rows.is_empty() => text += &table(rows, options.width),
            Body::Inferences(rules) if !rules.is_empty() => {
                let rules: Vec<String> = rules.iter().map(|rule| inference(rule, options.width)).collect();
                let rules = rules.join("\n\\hskip 2em\n");
                text += &format!("\\begin{{center}}\n\\lineskip=3ex \\lineskiplimit=3ex\n{rules}\n\\end{{center}}\n");
            }
            _ => {}
        }
    }
    if options.fragment { text } else { text + "\n\\end{document}\n" }
}

fn line(formula: &[Token]) -> String {
    formula.iter().map(token).collect()
}

fn token(token: &Token) -> String {
    match token {
        Token::Literal(text) => math(text, r"\textsf"),
        Token::Name(text) => math(text, r"\textrm"),
        Token::Word(text) | Token::Sign(text) => math(text, r"\text"),
        Token::Space => r"\ ".to_owned(),
        Token::Variable(name) => {
            let (stem, subscript, primes) = variable_parts(name);
            let letters = |text: &str| match text.len() == 1 || text.bytes().all(|byte| byte.is_ascii_digit()) {
                true if text.bytes().all(|byte| byte.is_ascii_alphanumeric()) => text.to_owned(),
                _ => math(text, r"\textit"),
            };
            let subscript = if subscript.is_empty() { String::new() } else { format!("_{{{}}}", letters(subscript)) };
            format!("{}{subscript}{}", letters(stem), "'".repeat(primes))
        }
    }
}

fn stacked(lines: &[Formula]) -> String {
    array('l', lines.iter().map(|each| line(each)).collect())
}

fn array(alignment: char, lines: Vec<String>) -> String {
    match lines.as_slice() {
        [] | [_] => lines.concat(),
        _ => format!("\\begin{{array}}[b]{{@{{}}{alignment}@{{}}}}{}\\end{{array}}", lines.join(" \\\\ ")),
    }
}

/// The signs stand in a column if the left sides leave room for the right ones; otherwise each row starts at the margin.
fn table(rows: &[Row], limit: usize) -> String {
    let widest = |measure: fn(&Row) -> usize| rows.iter().map(measure).max().unwrap_or(0);
    let limit = limit
        .saturating_sub(widest(|row| row.label.as_ref().map_or(0, |label| label.chars().count() + 2)))
        .max(limit / 2);
    let left_width = widest(|row| width(&row.left));
    let is_aligned = left_width <= limit / 2;
    let mut lines = Vec::new();
    for row in rows {
        let first = lines.len();
        let mut right = right_lines(row, limit.saturating_sub(if is_aligned { left_width + 4 } else { 8 })).into_iter();
        let start = right.next().unwrap_or_default();
        let signed = format!("\\mathrel{{{}}} {}", line(&row.sign), line(&start));
        if is_aligned {
            lines.push(format!("{} &{signed}", line(&row.left)));
        } else if width(&row.left) + width(&start) + 4 <= limit {
            lines.push(format!("&{} {signed}", line(&row.left)));
        } else {
            let left = wrapped(&row.left, limit.saturating_sub(2));
            lines.extend(
                left.iter()
                    .enumerate()
                    .map(|(index, each)| format!("&{}{}", if index > 0 { r"\quad " } else { "" }, line(each))),
            );
            lines.push(format!("&\\qquad {signed}"));
        }
        lines.extend(right.map(|each| format!("&\\{} {}", if is_aligned { "quad" } else { "qquad" }, line(&each))));
        if let Some(name) = &row.label {
            lines[first] += &format!(" \\tag*{{${}$}}", label(name));
        }
    }
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", lines.join(" \\\\\n"))
}

fn right_lines(row: &Row, limit: usize) -> Vec<Formula> {
    let bar = [Token::Space, Token::Space, Token::Sign("|"), Token::Space, Token::Space];
    let mut lines = Vec::new();
    for (index, alternatives) in packed(&row.alternatives, 3, limit).into_iter().enumerate() {
        let is_long = alternatives.len() == 1;
        let whole = [if index > 0 { &bar[2..] } else { &[] }, &joined(alternatives, &bar)].concat();
        lines.extend(if is_long { wrapped(&whole, limit) } else { vec![whole] });
    }
    if !row.conditions.is_empty() {
        let conditions = formula::spaced([formula::word("where"), formula::commas(row.conditions.clone())]);
        match lines.as_mut_slice() {
            [only] if width(only) + width(&conditions) + 3 <= limit / 2 => {
                only.extend([Token::Space, Token::Space, Token::Space].into_iter().chain(conditions));
            }
            _ => lines.extend(wrapped(&conditions, limit)),
        }
    }
    lines
}

fn inference(rule: &Inference, limit: usize) -> String {
    let limit = limit.saturating_sub(rule.label.chars().count() + 2).max(limit / 2);
    let set = |formula: &Formula| stacked(&wrapped(formula, limit));
    let rows = packed(&rule.premises, 4, limit)
        .into_iter()
        .map(|row| row.iter().map(set).collect::<Vec<_>>().join(r" \qquad "));
    format!(
        "\\mbox{{$\\dfrac{{{}}}{{{}}}\\ {}$}}",
        array('c', rows.collect()),
        set(&rule.conclusion),
        label(&rule.label)
    )
}
