//! Cuts the text of a hand evaluation at its arrows, and finds the remarks in each part.

use std::ops::Range;

use crate::model::{Comment, Model, Notation, PartKind, SEXPR, TokenClass};

/// Each comes before those that it ends with.
const ARROWS: [&str; 7] = ["==>", "-->", "=>", "->", "⇒", "⟹", "→"];

pub struct Sheet {
    /// The text, with spaces for its comments and `_` for what its strings hold.
    plain: String,
    /// Where each term is, with its remarks. There is at least one.
    pub entries: Vec<Range<usize>>,
    /// Where the closing `stuck` is.
    pub stuck: Option<Range<usize>>,
}

/// What cutting needs to know of a notation.
struct Lexis<'a> {
    comments: Vec<Comment>,
    quotes: &'static str,
    signs: Vec<&'a str>,
}

impl<'a> Lexis<'a> {
    fn new(notation: Option<&'a Notation>) -> Lexis<'a> {
        let Some(notation) = notation.filter(|notation| notation.name != SEXPR) else {
            let comment = |open: &str, close: Option<&str>| Comment { open: open.into(), close: close.map(Into::into) };
            let comments = vec![comment("#|", Some("|#")), comment(";", None)];
            return Lexis { comments, quotes: "\"|", signs: Vec::new() };
        };
        let mut lexis = Lexis { comments: notation.comments.clone(), quotes: "", signs: Vec::new() };
        for part in notation.phrases.iter().flat_map(|phrase| phrase.forms()).flat_map(|form| &form.parts) {
            match &part.kind {
                PartKind::Literal(sign) => lexis.signs.push(sign),
                PartKind::Repeat(repetition) => lexis.signs.extend(repetition.separator.as_ref().map(|each| &*each.0)),
                PartKind::Token(TokenClass::String | TokenClass::Sexpr) => lexis.quotes = "\"",
                _ => {}
            }
        }
        lexis
    }

    /// The length of the comment or the quotation that starts `text`, and the byte to stand in its place.
    fn hidden(&self, text: &str) -> Option<(usize, char)> {
        if text.starts_with("#;") {
            return Some((2, '_'));
        }
        if let Some(Comment { open, close }) = self.comments.iter().find(|each| text.starts_with(&each.open)) {
            let end = text[open.len()..].find(close.as_deref().unwrap_or("\n"));
            return Some((end.map_or(text.len(), |end| open.len() + end + close.as_ref().map_or(0, String::len)), ' '));
        }
        let quote = text.chars().next().filter(|&first| self.quotes.contains(first))?;
        let mut is_escaped = true;
        let end = text.find(|each| {
            let closes = !is_escaped && each == quote;
            is_escaped = !is_escaped && each == '\\';
            closes
        });
        Some((end.map_or(text.len(), |end| end + 1), '_'))
    }

    fn plain(&self, text: &str) -> String {
        let mut plain = String::with_capacity(text.len());
        while let Some(next) = text[plain.len()..].chars().next() {
            let rest = &text[plain.len()..];
            match self.hidden(rest) {
                Some((length, filler)) => plain.extend(
                    rest[..length].bytes().map(|byte| if byte == b'\n' && filler == ' ' { '\n' } else { filler }),
                ),
                None => plain.push(next),
            }
        }
        plain
    }
}

fn nesting(character: char) -> isize {
    isize::from(matches!(character, '(' | '[' | '{')) - isize::from(matches!(character, ')' | ']' | '}'))
}

/// Where brackets do not balance, an arrow that starts a line still ends a term, so that the error stays in its line.
fn arrows(plain: &str, signs: &[&str]) -> Vec<Range<usize>> {
    let is_balanced = plain.chars().map(nesting).sum::<isize>() == 0;
    let (mut found, mut depth, mut starts_line, mut follows_gap) = (Vec::new(), 0, true, true);
    for (at, character) in plain.char_indices() {
        if let Some(arrow) = ARROWS.iter().find(|&&arrow| follows_gap && plain[at..].starts_with(arrow)) {
            let stands_alone =
                plain[at + arrow.len()..].chars().next().is_none_or(|next| next.is_whitespace() || nesting(next) > 0);
            let is_step = match starts_line {
                true => depth <= 0 || !is_balanced,
                false => depth <= 0 && (stands_alone || !arrow.is_ascii()) && !signs.contains(arrow),
            };
            if is_step {
                found.push(at..at + arrow.len());
                depth = 0;
            }
        }
        depth += nesting(character);
        starts_line = character == '\n' || starts_line && character.is_whitespace();
        follows_gap = character.is_whitespace() || nesting(character) < 0;
    }
    let is_sign = |arrow: &Range<usize>| signs.contains(&&plain[arrow.clone()]);
    if !found.iter().all(is_sign) {
        found.retain(|arrow| !is_sign(arrow));
    }
    found
}

impl Sheet {
    pub fn new(text: &str, model: &Model, notation: Option<&Notation>) -> Sheet {
        let lexis = Lexis::new(notation);
        let mut sheet = Sheet { plain: lexis.plain(text), entries: Vec::new(), stuck: None };
        let (mut start, mut end) = (0, sheet.plain.trim_end().len());
        let mut cuts = arrows(&sheet.plain, &lexis.signs);
        let last_word = sheet.plain[..end].rsplit(char::is_whitespace).next().unwrap_or_default();
        let is_literal = model.literals.contains(last_word) || lexis.signs.contains(&last_word);
        if last_word.trim_matches(['!', '.', '[', ']']).eq_ignore_ascii_case("stuck") {
            let before = sheet.plain[..end - last_word.len()].trim_end().len();
            let is_whole_entry = cuts.last().map_or(0, |arrow| arrow.end) >= before;
            if !(is_whole_entry && (is_literal || cuts.is_empty())) {
                sheet.stuck = Some(end - last_word.len()..end);
                end = cuts.pop_if(|_| is_whole_entry).map_or(before, |arrow| arrow.start);
            }
        }
        for cut in cuts.into_iter().chain(std::iter::once(end..end)) {
            sheet.entries.push(sheet.trimmed(start..cut.start.max(start)));
            start = cut.end;
        }
        sheet
    }

    /// Without the blanks and comments at either end.
    pub fn trimmed(&self, range: Range<usize>) -> Range<usize> {
        let text = self.plain[range.clone()].trim_end();
        range.start + text.len() - text.trim_start().len()..range.start + text.len()
    }

    /// The `[…]` with which an entry ends, if something comes before it.
    pub fn label(&self, entry: &Range<usize>) -> Option<Range<usize>> {
        let start = self.plain[entry.clone()].strip_suffix(']')?.rfind('[').filter(|&start| start > 0)?;
        Some(entry.start + start..entry.end)
    }

    /// Each `{…}` in the range.
    pub fn braces(&self, range: &Range<usize>) -> Vec<Range<usize>> {
        let (mut open, mut pairs) = (Vec::new(), Vec::new());
        for (at, byte) in range.clone().zip(self.plain[range.clone()].bytes()) {
            match byte {
                b'{' => open.push(at),
                b'}' => pairs.extend(open.pop().map(|start| start..at + 1)),
                _ => {}
            }
        }
        pairs
    }

    /// Whether only blanks and brackets tell the two apart.
    pub fn is_same_place(&self, one: &Range<usize>, other: &Range<usize>) -> bool {
        let is_only = |(a, b): (usize, usize), brackets: &str| {
            self.plain
                .get(a.min(b)..a.max(b))
                .is_some_and(|text| text.chars().all(|each| each.is_whitespace() || brackets.contains(each)))
        };
        is_only((one.start, other.start), "({") && is_only((one.end, other.end), ")}")
    }
}
