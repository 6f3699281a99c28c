//! Messages in a rule file's own words, with templates between braces.

use super::Resolver;
use crate::dsl::escape::unescape;
use crate::dsl::{parse, tree};
use crate::model::{Complaint, Message, MessagePart, Template};
use crate::source::Span;

const BRACES: &str = "a template stands between `{` and `}`; for a brace itself, write it twice";

impl Resolver<'_> {
    /// The culprit, if there is one, is the clause's first output.
    pub(super) fn complaint(&mut self, complaint: &tree::Complaint) -> Complaint {
        let inputs = vec![self.pattern(&complaint.pattern)];
        let conditions = self.conditions(&complaint.conditions);
        let mut outputs: Vec<Template> = complaint.culprit.iter().map(|culprit| self.template(culprit)).collect();
        let last = conditions.last().map(|last| last.span).or(outputs.last().map(|last| last.span));
        let message = self.message(complaint.message, &mut outputs);
        let span = complaint.pattern.span.to(last.unwrap_or(complaint.message));
        Complaint { clause: self.clause(inputs, conditions, outputs, span), message }
    }

    /// The string at `span`, whose templates join `outputs`. It is read from the source, so that they have spans.
    pub(super) fn message(&mut self, span: Span, outputs: &mut Vec<Template>) -> Message {
        let (mut parts, mut text) = (Vec::new(), String::new());
        let (mut start, end) = (span.start as usize + 1, span.end as usize - 1);
        let at = |range| Span::new(span.file, range);
        loop {
            let rest = self.text(at(start..end));
            let plain = plain_length(rest);
            text += &unescape(&rest[..plain], at(start..start + plain)).unwrap_or_default();
            start += plain;
            let rest = &rest[plain..];
            if rest.starts_with("{{") || rest.starts_with("}}") {
                text += &rest[..1];
                start += 2;
                continue;
            }
            if !text.is_empty() {
                parts.push(MessagePart::Text(std::mem::take(&mut text)));
            }
            let Some(close) = closing_brace(rest) else {
                if !rest.is_empty() {
                    self.error(at(start..start + 1), "this brace has no partner", BRACES);
                }
                return parts;
            };
            let marked = rest[1..close].strip_prefix("text ").map(str::len);
            let inside = at(start + close - marked.unwrap_or(close - 1)..start + close);
            if self.text(inside).trim().is_empty() {
                self.error(at(start..start + close + 1), "these braces hold no template", BRACES);
            } else if let Some((term, conditions)) = parse::fragment(self.sources, inside, &mut self.errors) {
                if let Some(condition) = conditions.first() {
                    self.error(condition.span, "a message cannot hold a condition", "put `where` after the string");
                }
                parts.push(if marked.is_some() { MessagePart::Unquoted } else { MessagePart::Term }(outputs.len()));
                outputs.push(self.template(&term));
            }
            start += close + 1;
        }
    }
}

/// How much of `raw` comes before its first brace, those of `\u{…}` apart.
fn plain_length(raw: &str) -> usize {
    let mut index = 0;
    loop {
        match &raw.as_bytes()[index..] {
            [] | [b'{' | b'}', ..] => return index,
            [b'\\', b'u', rest @ ..] => {
                index += 2 + rest.iter().position(|&byte| byte == b'}').map_or(0, |end| end + 1)
            }
            [b'\\', _, ..] => index += 2,
            _ => index += 1,
        }
    }
}

/// The place of the brace that closes the one with which `text` starts.
fn closing_brace(text: &str) -> Option<usize> {
    let mut depth = 1;
    let inside = text.strip_prefix('{')?.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    });
    Some(inside? + 1)
}
