//! Sections as one page that needs nothing else.

use super::formula::{self, Token, variable_parts};
use super::{Body, Inference, Row, Section};
use crate::report::escape_markup;

const STYLE: &str = include_str!("../../../web/rules.css");

pub fn html(title: &str, sections: &[Section]) -> String {
    let title = escape_markup(title);
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>\n"
    );
    for section in sections {
        let name = escape_markup(section.name.as_deref().unwrap_or_default());
        page += &format!("<section>\n<h2>{} <em>{name}</em></h2>\n", section.kind);
        if !section.heading.is_empty() {
            page += &format!("<p class=\"heading\">{}</p>\n", line(&section.heading));
        }
        page += &match &section.body {
            Body::Rows(rows) => format!("<table>\n{}</table>\n", rows.iter().map(row).collect::<String>()),
            Body::Inferences(rules) => {
                format!("<div class=\"rules\">\n{}</div>\n", rules.iter().map(inference).collect::<String>())
            }
        };
        page += "</section>\n";
    }
    page + "</html>\n"
}

fn line(formula: &[Token]) -> String {
    formula.iter().map(token).collect()
}

fn token(token: &Token) -> String {
    match token {
        Token::Literal(text) => format!("<code>{}</code>", escape_markup(text)),
        Token::Variable(name) => {
            let (stem, subscript, primes) = variable_parts(name);
            let subscript =
                if subscript.is_empty() { String::new() } else { format!("<sub>{}</sub>", escape_markup(subscript)) };
            format!("<var>{}{subscript}{}</var>", escape_markup(stem), "′".repeat(primes))
        }
        _ => escape_markup(token.text()),
    }
}

fn spans(formulas: &[formula::Formula], separator: &str) -> String {
    formulas.iter().map(|each| format!("<span>{}</span>", line(each))).collect::<Vec<_>>().join(separator)
}

fn row(row: &Row) -> String {
    let mut right = spans(&row.alternatives, " <span class=\"bar\">|</span> ");
    if !row.conditions.is_empty() {
        right += &format!(" <span class=\"where\">where {}</span>", spans(&row.conditions, ", "));
    }
    let label = row.label.as_ref().map(|name| format!("<td class=\"label\">[{}]", escape_markup(name)));
    format!("<tr><td>{}<td>{}<td>{right}{}\n", line(&row.left), line(&row.sign), label.unwrap_or_default())
}

fn inference(rule: &Inference) -> String {
    format!(
        "<div class=\"rule\"><div class=\"premises\">{}</div><div class=\"conclusion\">{}</div><div class=\"label\">[{}]</div></div>\n",
        spans(&rule.premises, ""),
        line(&rule.conclusion),
        escape_markup(&rule.label)
    )
}
