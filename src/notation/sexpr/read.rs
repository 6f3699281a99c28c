//! Reads s-expressions, with a stack of its own.

use std::ops::Range;

use super::Sexpr;
use super::atom::{self, Fault};
use crate::notation::parsed::{Builder, Parsed};
use crate::source::{Diagnostic, Span};
use crate::term::number::{Number, NumberError};
use crate::term::{Store, Term};

/// Something that has begun and waits for more.
#[derive(Clone, Copy)]
struct Frame {
    kind: Opener,
    start: u32,
    /// How many terms were on the stack when it began.
    height: u32,
    /// In a map or set: whether the arrow or comma before the next term has been read.
    separated: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Opener {
    Round,
    Square,
    Map,
    Set,
    Quote,
    Comment,
}

impl Opener {
    /// Its own text, and the text that ends it.
    fn brackets(self) -> (&'static str, Option<char>) {
        match self {
            Opener::Round => ("(", Some(')')),
            Opener::Square => ("[", Some(']')),
            Opener::Map => ("{", Some('}')),
            Opener::Set => ("#{", Some('}')),
            Opener::Quote => ("'", None),
            Opener::Comment => ("#;", None),
        }
    }
}

impl Frame {
    fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + self.kind.brackets().0.len()
    }
}

struct Reader<'a> {
    syntax: &'a Sexpr,
    text: &'a str,
    at: usize,
    frames: Vec<Frame>,
    built: Builder<'a>,
}

type Outcome<T = ()> = Result<T, Diagnostic>;

impl Sexpr {
    /// Reads one term, or with `forms` any number as a list.
    pub fn read(&self, store: &mut Store, text: &str, origin: Span, forms: bool) -> Outcome<Parsed> {
        let mut reader = Reader { syntax: self, text, at: 0, frames: Vec::new(), built: Builder::new(store, origin) };
        let mut extent: Option<Range<usize>> = None;
        while let Some(next) = reader.skip_blanks()? {
            let start = reader.frames.first().map_or(reader.at, |frame| frame.start as usize);
            let before = reader.frames.first().map_or(reader.built.height(), |frame| frame.height as usize);
            reader.token(next)?;
            if reader.frames.is_empty() && reader.built.height() > before {
                if before > 0 && !forms {
                    return Err(reader.built.error(start..reader.at, "expected one term, but here is a second"));
                }
                extent.get_or_insert(start..start).end = reader.at;
            }
        }
        if let Some(&frame) = reader.frames.last() {
            return Err(reader.unfinished(frame));
        }
        if forms {
            reader.built.close_list(0, extent.unwrap_or(0..0))?;
        } else if extent.is_none() {
            return Err(reader.built.error(0..0, "expected a term, but there is none"));
        }
        Ok(reader.built.finish())
    }

    /// The length of the term with which `text` starts.
    pub fn first_length(&self, store: &mut Store, text: &str, origin: Span) -> Outcome<usize> {
        let mut reader = Reader { syntax: self, text, at: 0, frames: Vec::new(), built: Builder::new(store, origin) };
        while let Some(next) = reader.skip_blanks()? {
            reader.token(next)?;
            if reader.frames.is_empty() && reader.built.height() > 0 {
                return Ok(reader.at);
            }
        }
        reader.frames.last().map_or(Ok(0), |&frame| Err(reader.unfinished(frame)))
    }
}

impl Reader<'_> {
    fn unfinished(&self, frame: Frame) -> Diagnostic {
        let message = match frame.kind.brackets() {
            (open, Some(close)) => format!("this `{open}` is never closed: expected `{close}`"),
            (open, None) => format!("expected a term after `{open}`"),
        };
        self.built.error(frame.range(), message)
    }

    /// Moves to the next token, and gives its first character.
    fn skip_blanks(&mut self) -> Outcome<Option<char>> {
        loop {
            let rest = &self.text[self.at..];
            match rest.chars().next() {
                Some(space) if atom::is_space(space) => self.at += space.len_utf8(),
                Some('#') if rest.starts_with("#|") => self.skip_block_comment()?,
                Some(';') => self.at += rest.find(['\n', '\r']).unwrap_or(rest.len()),
                next => return Ok(next),
            }
        }
    }

    fn skip_block_comment(&mut self) -> Outcome {
        let (start, mut depth) = (self.at, 0usize);
        loop {
            (depth, self.at) = match self.text.as_bytes()[self.at..] {
                [b'#', b'|', ..] => (depth + 1, self.at + 2),
                [b'|', b'#', ..] => (depth - 1, self.at + 2),
                [_, ..] => (depth, self.at + 1),
                [] => return Err(self.built.error(start..start + 2, "this comment is never closed: expected `|#`")),
            };
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn token(&mut self, first: char) -> Outcome {
        let rest = &self.text[self.at..];
        let opener = match first {
            ')' | ']' | '}' => return self.close(first),
            '#' if rest.starts_with("#;") => Opener::Comment,
            _ if self.separator(first)? => return Ok(()),
            '(' => Opener::Round,
            '[' => Opener::Square,
            '{' => Opener::Map,
            '\'' => Opener::Quote,
            '#' if rest.starts_with("#{") => Opener::Set,
            ',' | '`' => return Err(self.built.error(self.at..self.at + 1, format!("unexpected `{first}`"))),
            _ => {
                let start = self.at;
                let term = self.atom(first)?;
                self.built.push(term, start..self.at);
                return self.complete();
            }
        };
        let frame = Frame { kind: opener, start: self.at as u32, height: self.built.height() as u32, separated: true };
        self.frames.push(frame);
        self.at = frame.range().end;
        if opener == Opener::Quote {
            let quote = self.built.store.symbol("quote");
            self.built.push(quote, frame.range());
        }
        Ok(())
    }

    /// Whether a map's key has been read, and not yet its value.
    fn lacks_value(&self, frame: Frame) -> bool {
        frame.kind == Opener::Map && (self.built.height() - frame.height as usize) % 2 == 1
    }

    /// Reads the arrow or comma of a map or set, if one is due.
    fn separator(&mut self, first: char) -> Outcome<bool> {
        let Some(&frame) = self.frames.last().filter(|frame| !frame.separated) else { return Ok(false) };
        let signs: &[&str] = if self.lacks_value(frame) { &["->", "↦"] } else { &[","] };
        let Some(sign) = signs.iter().find(|sign| self.text[self.at..].starts_with(**sign)) else {
            let error = self.built.error(self.at..self.at + first.len_utf8(), format!("expected `{}`", signs[0]));
            return Err(error.with_help("a map is written `{a -> 1, b -> 2}`, and a set `#{a, b}`"));
        };
        self.at += sign.len();
        self.frames.pop();
        self.frames.push(Frame { separated: true, ..frame });
        Ok(true)
    }

    fn close(&mut self, bracket: char) -> Outcome {
        let here = self.at..self.at + 1;
        let Some(frame) = self.frames.pop() else {
            return Err(self.built.error(here, format!("this `{bracket}` closes nothing")));
        };
        match frame.kind.brackets() {
            (_, None) => return Err(self.unfinished(frame)),
            (open, Some(wanted)) if wanted != bracket => {
                let error = self.built.error(here, format!("expected `{wanted}`, found `{bracket}`"));
                return Err(error.with_related(self.built.span(frame.range()), format!("to close this `{open}`")));
            }
            _ if self.lacks_value(frame) => {
                return Err(self.built.error(here, "expected `->` and a value for the key"));
            }
            _ => self.at += 1,
        }
        let (height, range) = (frame.height as usize, frame.start as usize..self.at);
        if bracket == '}' {
            let parts = self.built.take(height);
            let collection = match frame.kind {
                Opener::Map => {
                    self.built.store.map(&parts.chunks(2).map(|pair| (pair[0], pair[1])).collect::<Vec<_>>())
                }
                _ => self.built.store.set(&parts),
            };
            self.built.push(collection, range);
        } else {
            self.built.close_list(height, range)?;
        }
        self.complete()
    }

    /// Hands the term just read to whatever waits for it.
    fn complete(&mut self) -> Outcome {
        while let Some(frame) = self.frames.last_mut() {
            match frame.kind {
                Opener::Round | Opener::Square => break,
                Opener::Map | Opener::Set => {
                    frame.separated = false;
                    break;
                }
                Opener::Quote => self.built.close_list(frame.height as usize, frame.start as usize..self.at)?,
                Opener::Comment => {
                    self.built.take(frame.height as usize);
                    self.frames.pop();
                    break;
                }
            }
            self.frames.pop();
        }
        Ok(())
    }

    fn atom(&mut self, first: char) -> Outcome<Term> {
        let (text, start) = (self.text, self.at);
        let word = text[start..].split(atom::is_delimiter).next().unwrap_or_default();
        if first == '"' || word.contains(['|', '\\']) && !word.starts_with("#\\") {
            let read = if first == '"' { atom::read_string } else { atom::read_quoted_symbol };
            let (value, end) = read(text, start).map_err(|fault| self.built.fault(fault))?;
            self.built.check_atom(value.len(), start)?;
            self.at = end;
            return Ok(if first == '"' { self.built.store.string(&value) } else { self.built.store.symbol(&value) });
        }
        self.built.check_atom(word.len(), start)?;
        self.at += word.len();
        let complaint = match Number::parse(word, self.syntax.decimals) {
            Some(Ok(number)) => return Ok(self.built.store.number(&number)),
            Some(Err(NumberError::Undefined)) => "this is written as a number, but there is no such number",
            Some(Err(NumberError::TooLarge)) => "this number is too large",
            None => match word {
                "#t" | "#true" | "#T" => return Ok(Term::TRUE),
                "#f" | "#false" | "#F" => return Ok(Term::FALSE),
                "hole" if self.syntax.holes => return Ok(Term::HOLE),
                _ if first == '#' && !atom::is_hash_symbol(word) => "this is not a boolean, a number or a symbol",
                _ => return self.symbol(word, start),
            },
        };
        Err(self.built.error(start..self.at, complaint))
    }

    fn symbol(&mut self, word: &str, start: usize) -> Outcome<Term> {
        if let Some((at, control)) = word.char_indices().find(|&(_, character)| atom::is_control(character)) {
            let message = format!("unexpected control character U+{:04X}", control as u32);
            return Err(self.built.error(start + at..start + at + control.len_utf8(), message));
        }
        match self.syntax.slip_in(word) {
            Some((range, message)) => Err(self.built.error(start + range.start..start + range.end, message)),
            None => Ok(self.built.store.symbol(word)),
        }
    }
}

impl Sexpr {
    /// The character in a bare symbol that was probably meant as an ASCII sign.
    pub(super) fn slip_in(&self, word: &str) -> Option<Fault> {
        if word.is_ascii() || self.unusual_literals.iter().any(|literal| literal == word) {
            return None;
        }
        atom::find_look_alike(word)
    }
}
