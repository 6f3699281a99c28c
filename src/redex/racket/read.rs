//! Racket's reader.

use std::rc::Rc;

use super::equality::{Sameness, Table};
use super::library::Regexp;
use super::syntax::{Identifier, Syntax, SyntaxKind};
use super::value::Value;
use crate::source::{Diagnostic, FileId, Span};
use crate::stack::deeper;
use crate::term::number::{Decimals, Number};

const DEEPEST_NESTING: usize = 2000;

pub const CHARACTER_NAMES: &[(&str, char)] = &[
    ("space", ' '),
    ("newline", '\n'),
    ("linefeed", '\n'),
    ("tab", '\t'),
    ("return", '\r'),
    ("nul", '\0'),
    ("null", '\0'),
    ("backspace", '\x08'),
    ("vtab", '\x0b'),
    ("page", '\x0c'),
    ("rubout", '\x7f'),
    ("delete", '\x7f'),
];

const ABBREVIATIONS: &[(&str, &str)] = &[
    ("'", "quote"),
    ("`", "quasiquote"),
    (",@", "unquote-splicing"),
    (",", "unquote"),
    ("#'", "syntax"),
    ("#`", "quasisyntax"),
    ("#,@", "unsyntax-splicing"),
    ("#,", "unsyntax"),
    ("#&", "#%box-literal"),
];

type Read<T = Syntax> = Result<T, Diagnostic>;

pub fn ends_token(character: char) -> bool {
    character.is_whitespace() || "()[]{}\",'`;".contains(character)
}

/// The name after `#lang`, if the text has one, and a reader that stands after it.
pub fn open(text: &str, file: FileId) -> Read<(Option<&str>, Reader<'_>)> {
    let mut reader = Reader { text, at: 0, file, depth: 0 };
    reader.eat("\u{feff}");
    reader.skip_blanks()?;
    let language = reader.eat("#lang ").then(|| reader.take_until(char::is_whitespace));
    Ok((language, reader))
}

pub struct Reader<'a> {
    text: &'a str,
    at: usize,
    file: FileId,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn all(mut self) -> Read<Vec<Syntax>> {
        let mut forms = Vec::new();
        while self.skip_blanks()?.is_some() {
            forms.push(self.datum()?);
        }
        Ok(forms)
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn next(&mut self) -> Option<char> {
        self.rest().chars().next().inspect(|character| self.at += character.len_utf8())
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        self.at += if found { prefix.len() } else { 0 };
        found
    }

    fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'a str {
        let taken = self.rest().split(stop).next().unwrap_or_default();
        self.at += taken.len();
        taken
    }

    fn span(&self, start: usize) -> Span {
        Span::new(self.file, start..self.at)
    }

    fn error<T>(&self, start: usize, message: impl Into<String>) -> Read<T> {
        let length = self.text[start..].chars().next().map_or(0, char::len_utf8);
        Err(Diagnostic::at(Span::new(self.file, start..start + length), message))
    }

    /// Gives the character after the blanks and comments.
    fn skip_blanks(&mut self) -> Read<Option<char>> {
        loop {
            self.take_until(|character| !character.is_whitespace());
            let start = self.at;
            if self.eat(";") || self.eat("#! ") || self.eat("#!/") {
                self.take_until(|character| character == '\n');
            } else if self.eat("#;") {
                self.datum()?;
            } else if self.eat("#|") {
                let mut open = 1;
                while open > 0 {
                    if self.eat("|#") {
                        open -= 1;
                    } else if self.eat("#|") {
                        open += 1;
                    } else if self.next().is_none() {
                        return self.error(start, "this comment is never closed");
                    }
                }
            } else {
                return Ok(self.rest().chars().next());
            }
        }
    }

    fn datum(&mut self) -> Read {
        if self.depth == DEEPEST_NESTING {
            return self.error(self.at, format!("forms are nested more than {DEEPEST_NESTING} deep"));
        }
        self.depth += 1;
        let datum = deeper(|| {
            let first = self.skip_blanks()?;
            let start = self.at;
            let kind = self.kind(first, start)?;
            Ok(Syntax { kind, span: self.span(start) })
        });
        self.depth -= 1;
        datum
    }

    fn kind(&mut self, first: Option<char>, start: usize) -> Read<SyntaxKind> {
        if matches!(first, Some('\'' | '`' | ',' | '#'))
            && let Some((_, name)) = ABBREVIATIONS.iter().find(|(sign, _)| self.eat(sign))
        {
            let head = Syntax::of_identifier(Identifier::plain(name), self.span(start));
            return Ok(SyntaxKind::List(Rc::new([head, self.datum()?])));
        }
        match first {
            None => self.error(start, "the file ends where a form is expected"),
            Some('(' | '[' | '{') => self.list(),
            Some(closing @ (')' | ']' | '}')) => self.error(start, format!("unexpected `{closing}`")),
            Some('"') => Ok(SyntaxKind::Datum(self.string()?.into())),
            Some('#') if !self.rest().starts_with("#%") => self.after_hash(start),
            Some(_) => {
                let (text, is_quoted) = self.token()?;
                match Number::parse(&text, Decimals::Inexact).filter(|_| !is_quoted) {
                    Some(Ok(number)) => Ok(SyntaxKind::Datum(number.into())),
                    Some(Err(_)) => self.error(start, format!("`{text}` is no usable number")),
                    None if text == "." && !is_quoted => self.error(start, "unexpected `.`"),
                    None => Ok(SyntaxKind::Identifier(Identifier::plain(&text))),
                }
            }
        }
    }

    fn list(&mut self) -> Read<SyntaxKind> {
        let start = self.at;
        let closing = match self.next() {
            Some('[') => ']',
            Some('{') => '}',
            _ => ')',
        };
        let (mut items, mut dots) = (Vec::new(), Vec::new());
        loop {
            match self.skip_blanks()? {
                None => return self.error(start, format!("expected a `{closing}` to close this list")),
                Some(next) if next == closing => break,
                Some('.') if self.rest()[1..].starts_with(ends_token) => {
                    self.at += 1;
                    dots.push(items.len());
                }
                Some(_) => items.push(self.datum()?),
            }
        }
        self.at += 1;
        match dots[..] {
            [] => {}
            [dot] if dot > 0 && dot + 1 == items.len() => {
                let tail = items.remove(dot);
                return Ok(Syntax::list_with_tail(items, tail, self.span(start)).kind.clone());
            }
            [dot, second] if dot > 0 && second == dot + 1 && second < items.len() => items[..second].rotate_right(1),
            _ => return self.error(start, "a `.` is misplaced in this list"),
        }
        Ok(SyntaxKind::List(items.into()))
    }

    /// A symbol's or number's text, and whether any of it was quoted.
    fn token(&mut self) -> Read<(String, bool)> {
        let (start, mut text, mut is_quoted) = (self.at, String::new(), false);
        loop {
            text += self.take_until(|character| ends_token(character) || matches!(character, '|' | '\\'));
            if self.eat("\\") {
                text.extend(self.next());
            } else if self.eat("|") {
                text += self.take_until(|character| character == '|');
                if !self.eat("|") {
                    return self.error(start, "a `|` in this symbol is never closed");
                }
            } else {
                return Ok((text, is_quoted));
            }
            is_quoted = true;
        }
    }

    fn string(&mut self) -> Read<String> {
        let (start, mut text) = (self.at, String::new());
        self.at += 1;
        loop {
            text += self.take_until(|character| matches!(character, '"' | '\\'));
            match self.next() {
                Some('"') => return Ok(text),
                Some(_) => text.extend(self.escape()?),
                None => return self.error(start, "this string is never closed"),
            }
        }
    }

    fn escape(&mut self) -> Read<Option<char>> {
        let start = self.at - 1;
        let (radix, most) = match self.next() {
            None | Some('\n') => return Ok(None),
            Some('x') => (16, 2),
            Some('u') => (16, 4),
            Some('U') => (16, 8),
            Some('0'..='7') => {
                self.at -= 1;
                (8, 3)
            }
            Some(letter) => match "abtnvfre\"'\\".find(letter) {
                Some(index) => return Ok("\x07\x08\t\n\x0b\x0c\r\x1b\"'\\".chars().nth(index)),
                None => return self.error(start, format!("unknown escape `\\{letter}` in a string")),
            },
        };
        let length = self.rest().chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        let character = u32::from_str_radix(&self.rest()[..length], radix).ok().and_then(char::from_u32);
        self.at += length;
        character.map_or_else(|| self.error(start, "this escape names no character"), |character| Ok(Some(character)))
    }

    fn after_hash(&mut self, start: usize) -> Read<SyntaxKind> {
        if self.eat("#\\") {
            return self.character(start).map(|character| SyntaxKind::Datum(Value::Character(character)));
        }
        if self.eat("#:") {
            return Ok(SyntaxKind::Datum(Value::Keyword(self.token()?.0.into())));
        }
        if self.eat("#<<") {
            let terminator = format!("\n{}\n", self.take_until(|character| character == '\n'));
            let Some(length) = format!("{}\n", self.rest()).find(&terminator) else {
                return self.error(start, "this here string is never closed");
            };
            let text = self.rest().get(1..length).unwrap_or_default();
            self.at += length + terminator.len() - 1;
            return Ok(SyntaxKind::Datum(Value::string(text)));
        }
        let word = self.take_until(ends_token);
        let opens_list = self.rest().starts_with(['(', '[', '{']);
        Ok(SyntaxKind::Datum(match word {
            "#t" | "#T" | "#true" => true.into(),
            "#f" | "#F" | "#false" => false.into(),
            "#" | "#s" if opens_list => match (self.list()?, word) {
                (SyntaxKind::List(items), "#") => return Ok(SyntaxKind::Vector(items)),
                _ => return Ok(SyntaxKind::Identifier(Identifier::plain("#s(...)"))),
            },
            "#hash" | "#hasheq" | "#hasheqv" if opens_list => {
                let sameness = if word == "#hash" { Sameness::Contents } else { Sameness::Identity };
                let table = Table::new(sameness, false, false);
                for entry in self.datum()?.to_datum().pairs() {
                    let Some(pair) = entry.first.as_pair() else { return self.error(start, "expected pairs") };
                    table.put(&pair.first, Some(&pair.rest));
                }
                Value::Table(Rc::new(table))
            }
            "#rx" | "#px" | "#rx#" | "#px#" if self.rest().starts_with('"') => {
                Value::object(Regexp::new(&self.string()?, word.starts_with("#px")))
            }
            "#" if self.rest().starts_with('"') => {
                self.string()?;
                return Ok(SyntaxKind::Identifier(Identifier::plain("#\"...\"")));
            }
            _ => match read_prefixed_number(word) {
                Some(number) => number.into(),
                None => return self.error(start, format!("cannot read `{word}`")),
            },
        }))
    }

    fn character(&mut self, start: usize) -> Read<char> {
        let from = self.at;
        let Some(first) = self.next() else { return self.error(start, "expected a character") };
        if !first.is_alphabetic() || self.take_until(|character| !character.is_alphanumeric()).is_empty() {
            return Ok(first);
        }
        let name = &self.text[from..self.at];
        let coded = || char::from_u32(u32::from_str_radix(name.strip_prefix(['u', 'U', 'x'])?, 16).ok()?);
        let named = CHARACTER_NAMES.iter().find(|named| named.0.eq_ignore_ascii_case(name)).map(|named| named.1);
        named.or_else(coded).map_or_else(|| self.error(start, format!("unknown character `{name}`")), Ok)
    }
}

fn read_prefixed_number(word: &str) -> Option<Number> {
    let radix = match word.get(..2)? {
        "#x" => 16,
        "#o" => 8,
        "#b" => 2,
        _ => return Number::parse(word, Decimals::Inexact)?.ok(),
    };
    num_bigint::BigInt::parse_bytes(&word.as_bytes()[2..], radix).map(Number::from)
}
