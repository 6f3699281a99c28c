//! Splits text into blocks of tokens. It tracks brackets, since they decide whether a word is a keyword.

use std::ops::Range;

use super::escape::unescape;
use super::tree::{MAX_NESTING, too_deep};
use super::vocabulary::{self, BEFORE_MESSAGE, BLOCKS, FRAGMENT, HEADER, PLAIN, Vocabulary};
use crate::source::{Diagnostic, FileId, Span, misleading_character};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Word,
    /// A word and the `(` that touches it.
    Call,
    /// In backquotes.
    Symbol(String),
    String(String),
    /// A string that ends an assertion.
    Message(String),
    /// `[name]`
    Label(String),
    /// `<<…>>`
    Program,
    /// The dashes of an inference rule.
    Line,
    /// The braces of a block.
    Begin,
    End,
    /// Starts text that is in no block.
    Fragment,
    /// A keyword, a sign or a bracket. `[` is only ever a plug's: a list's square brackets count as round ones.
    Fixed(&'static str),
}

pub type Spanned = (usize, Token, usize);

/// The tokens of one block. Each is parsed by itself, so that a mistake in one hides none in the next.
#[derive(Default)]
pub struct Chunk {
    pub tokens: Vec<Spanned>,
    pub errors: Vec<Diagnostic>,
}

pub fn blocks(file: FileId, text: &str) -> Vec<Chunk> {
    Lexer::new(file, text, 0).run()
}

pub fn fragment(file: FileId, text: &str, range: Range<usize>) -> Chunk {
    let mut lexer = Lexer::new(file, &text[..range.end], range.start);
    lexer.in_fragment = true;
    lexer.push(range.start, Token::Fragment, true);
    lexer.run().pop().unwrap_or_default()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Bracket {
    Block,
    List,
    SquareList,
    Call,
    Plug,
    Collection,
}

impl Bracket {
    fn closer(self) -> char {
        match self {
            Bracket::List | Bracket::Call => ')',
            Bracket::SquareList | Bracket::Plug => ']',
            Bracket::Block | Bracket::Collection => '}',
        }
    }
}

struct Lexer<'a> {
    file: FileId,
    text: &'a str,
    position: usize,
    /// Each with its place.
    open: Vec<(Bracket, usize)>,
    block: &'static Vocabulary,
    in_fragment: bool,
    operand_due: bool,
    /// Where a `[` would be a plug.
    pluggable_at: Option<usize>,
    chunk: Chunk,
    finished: Vec<Chunk>,
}

impl<'a> Lexer<'a> {
    fn new(file: FileId, text: &'a str, position: usize) -> Lexer<'a> {
        Lexer {
            file,
            text,
            position,
            open: Vec::new(),
            block: &PLAIN,
            in_fragment: false,
            operand_due: false,
            pluggable_at: None,
            chunk: Chunk::default(),
            finished: Vec::new(),
        }
    }

    fn run(mut self) -> Vec<Chunk> {
        while let Some(character) = self.rest().chars().next() {
            if character.is_whitespace() {
                self.position += character.len_utf8();
            } else {
                self.token(character);
            }
        }
        if let Some(&innermost) = self.open.last() {
            self.chunk.errors.push(self.unclosed(innermost));
        }
        self.end_chunk();
        self.finished
    }

    fn token(&mut self, first: char) {
        let (start, rest) = (self.position, self.rest());
        match first {
            ';' => self.skip_line(),
            '#' if rest.starts_with("#|") => self.skip_comment(),
            '#' if self.at_editors_header() => self.skip_line(),
            '#' if rest.starts_with("#{") => self.open(Bracket::Collection, Token::Fixed("#{"), 2),
            '(' => self.open(Bracket::List, Token::Fixed("("), 1),
            '[' if self.previous() == "fires" => self.label(),
            '[' if self.pluggable_at == Some(start) => self.open(Bracket::Plug, Token::Fixed("["), 1),
            '[' if self.vocabulary().rules && !self.operand_due => self.label(),
            '[' => self.open(Bracket::SquareList, Token::Fixed("("), 1),
            '{' if self.in_header() && (!self.operand_due || self.previous() == self.block.block) => {
                self.open(Bracket::Block, Token::Begin, 1);
            }
            '{' => self.open(Bracket::Collection, Token::Fixed("{"), 1),
            ')' | ']' | '}' => self.close(first),
            ',' | '\'' => {
                self.position += 1;
                self.push(start, Token::Fixed(if first == ',' { "," } else { "'" }), true);
            }
            '"' | '`' => self.quoted(first),
            '<' if rest.starts_with("<<") && self.vocabulary().programs => self.program(),
            _ => self.word(),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    fn in_header(&self) -> bool {
        self.open.is_empty() && !self.in_fragment
    }

    fn innermost(&self) -> Option<Bracket> {
        self.open.last().map(|&(bracket, _)| bracket)
    }

    fn in_list(&self) -> bool {
        matches!(self.innermost(), Some(Bracket::List | Bracket::SquareList))
    }

    fn vocabulary(&self) -> &'static Vocabulary {
        match self.innermost() {
            None if self.in_fragment => &FRAGMENT,
            None => &HEADER,
            Some(Bracket::Block) => self.block,
            Some(_) => &PLAIN,
        }
    }

    /// The last token, if it is a keyword or a sign.
    fn previous(&self) -> &'static str {
        match self.chunk.tokens.last() {
            Some(&(_, Token::Fixed(text), _)) => text,
            _ => " ",
        }
    }

    fn push(&mut self, start: usize, token: Token, operand_due: bool) {
        self.chunk.tokens.push((start, token, self.position));
        self.operand_due = operand_due;
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    /// Reports a mistake after which the rest of the text cannot be made out.
    fn give_up(&mut self, error: Diagnostic) {
        self.chunk.errors.push(error);
        self.position = self.text.len();
        self.open.clear();
    }

    fn end_chunk(&mut self) {
        if !self.chunk.tokens.is_empty() || !self.chunk.errors.is_empty() {
            if self.block.programs {
                mark_messages(&mut self.chunk.tokens, self.block);
            }
            self.finished.push(std::mem::take(&mut self.chunk));
        }
        self.block = &PLAIN;
    }

    fn at_editors_header(&self) -> bool {
        let nothing_yet = self.finished.is_empty() && self.chunk.tokens.is_empty();
        nothing_yet && ["#lang", "#reader"].iter().any(|mark| self.rest().starts_with(mark))
    }

    fn skip_line(&mut self) {
        self.position += self.rest().find('\n').unwrap_or(self.rest().len());
    }

    fn skip_comment(&mut self) {
        let (start, bytes) = (self.position, self.text.as_bytes());
        let (mut depth, mut at) = (1, start + 2);
        while depth > 0 {
            match bytes.get(at..at + 2) {
                Some(b"#|") => (depth, at) = (depth + 1, at + 2),
                Some(b"|#") => (depth, at) = (depth - 1, at + 2),
                Some(_) => at += 1,
                None => return self.give_up(never_closed(self.span(start..start + 2), "comment", "|#")),
            }
        }
        self.position = at;
    }

    fn open(&mut self, bracket: Bracket, token: Token, length: usize) {
        let start = self.position;
        self.position += length;
        if self.open.len() > MAX_NESTING {
            return self.give_up(too_deep(self.span(start..self.position)));
        }
        self.open.push((bracket, self.position - 1));
        self.push(start, token, bracket != Bracket::Block);
    }

    fn unclosed(&self, (bracket, at): (Bracket, usize)) -> Diagnostic {
        never_closed(self.span(at..at + 1), &format!("`{}`", &self.text[at..=at]), &bracket.closer().to_string())
    }

    fn close(&mut self, closer: char) {
        let start = self.position;
        self.position += 1;
        let here = self.span(start..self.position);
        let Some(index) = self.open.iter().rposition(|(bracket, _)| bracket.closer() == closer) else {
            let error = match self.open.pop_if(|(bracket, _)| *bracket != Bracket::Block) {
                Some(other) => self.unclosed(other).with_related(here, format!("`{closer}` does not match it")),
                None => Diagnostic::at(here, format!("this `{closer}` closes nothing")).with_help("remove it"),
            };
            return self.bracket_error(error);
        };
        if let Some(&inner) = self.open[index + 1..].last() {
            self.bracket_error(self.unclosed(inner).with_related(here, "it is still open here"));
        }
        let bracket = self.open[index].0;
        self.open.truncate(index);
        // In `([x 1][y 2])` the second list is no plug.
        self.pluggable_at = (bracket != Bracket::SquareList).then_some(self.position);
        let token = match bracket {
            Bracket::Block => Token::End,
            Bracket::List | Bracket::SquareList | Bracket::Call => Token::Fixed(")"),
            Bracket::Plug => Token::Fixed("]"),
            Bracket::Collection => Token::Fixed("}"),
        };
        self.push(start, token, false);
        if bracket == Bracket::Block {
            self.end_chunk();
        }
    }

    /// One bracket out of place upsets those after it, so only a block's first counts.
    fn bracket_error(&mut self, error: Diagnostic) {
        if self.chunk.errors.is_empty() {
            self.chunk.errors.push(error);
        }
    }

    fn label(&mut self) {
        let (start, rest) = (self.position, self.rest());
        let length = rest.find([']', '\n']).filter(|&end| rest[end..].starts_with(']'));
        let Some(length) = length else {
            self.chunk.errors.push(never_closed(self.span(start..start + 1), "rule's name", "]"));
            return self.skip_line();
        };
        self.position += length + 1;
        let name = rest[1..length].split_whitespace().collect::<Vec<_>>().join(" ");
        if name.is_empty() {
            let error = Diagnostic::at(self.span(start..self.position), "this rule's name is empty");
            self.chunk.errors.push(error.with_help("write a name between the brackets, such as `[beta]`"));
        }
        self.check_characters(start, |character| character.is_control() && !character.is_whitespace());
        self.push(start, Token::Label(name), !matches!(self.previous(), "remove" | "fires"));
    }

    fn quoted(&mut self, quote: char) {
        let (start, inside) = (self.position, &self.rest()[1..]);
        let mut escaped = false;
        let length = inside.bytes().position(|byte| {
            let closes = !escaped && byte == quote as u8;
            escaped = !escaped && byte == b'\\';
            closes
        });
        let Some(length) = length else {
            let what = if quote == '"' { "string" } else { "backquote" };
            return self.give_up(never_closed(self.span(start..start + 1), what, &quote.to_string()));
        };
        self.position += length + 2;
        match unescape(&inside[..length], self.span(start + 1..self.position - 1)) {
            Ok(text) => self.push(start, if quote == '"' { Token::String(text) } else { Token::Symbol(text) }, false),
            Err(error) => {
                self.chunk.errors.push(error);
                self.operand_due = false;
            }
        }
    }

    fn program(&mut self) {
        let (start, rest) = (self.position, self.rest());
        let Some(end) = rest.find(">>") else {
            return self.give_up(never_closed(self.span(start..start + 2), "program", ">>"));
        };
        // The program itself may end in `>`.
        self.position = self.text.len() - rest[end..].trim_start_matches('>').len();
        self.push(start, Token::Program, false);
    }

    fn check_characters(&mut self, start: usize, suspect: impl Fn(char) -> bool) {
        let mut suspects = self.text[start..self.position].char_indices().filter(|&(_, character)| suspect(character));
        let error = suspects.find_map(|(offset, character)| {
            misleading_character(character, self.span(start + offset..start + offset + character.len_utf8()))
        });
        self.chunk.errors.extend(error);
    }

    fn word(&mut self) {
        let start = self.position;
        let word = self.next_word();
        self.position += word.len();
        self.check_characters(start, |character| !character.is_ascii_graphic());
        if is_ellipsis(word) {
            return self.push(start, Token::Fixed("..."), false);
        }
        let is_call = self.rest().starts_with('(');
        if !self.in_list() {
            if let Some(sign) = vocabulary::sign(word, self.operand_due) {
                return self.push(start, Token::Fixed(sign), true);
            }
            if (!is_call || self.in_header()) && self.keyword(start, word) {
                return;
            }
        }
        if is_call {
            self.position = start;
            return self.open(Bracket::Call, Token::Call, word.len() + 1);
        }
        self.pluggable_at = Some(self.position);
        self.push(start, Token::Word, false);
    }

    /// Takes `word` as a keyword, if it is one here.
    fn keyword(&mut self, start: usize, word: &str) -> bool {
        let words = self.vocabulary();
        if words.rules && word.len() >= 3 && word.bytes().all(|byte| byte == b'-') {
            self.push(start, Token::Line, false);
            return true;
        }
        if self.operand_due && !vocabulary::precedes_operand(word, self.previous()) {
            return false;
        }
        if self.in_header()
            && let Some(block) = BLOCKS.iter().find(|block| block.block == word)
        {
            let names_a_base = word == "extends" && self.block.block == "reduction" && self.chunk.tokens.len() == 2;
            if !names_a_base {
                self.end_chunk();
                self.block = block;
            }
            self.push(start, Token::Fixed(block.block), true);
            return true;
        }
        words.keyword(word).map(|(keyword, leading)| self.push(start, Token::Fixed(keyword), leading)).is_some()
    }

    /// The text up to a space or a bracket, or up to a sign that needs no space around it here.
    fn next_word(&self) -> &'a str {
        let rest = self.rest();
        let ends_word = |character: char| {
            matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | '"' | '`') || character.is_whitespace()
        };
        let (mut length, mut may_hold_sign) = (rest.len(), false);
        for (offset, character) in rest.char_indices() {
            let splits = matches!(character, '.' | '…' | '|' | ':' | '#');
            if ends_word(character) || offset > 0 && character == '#' && rest[offset..].starts_with("#|") {
                length = offset;
                break;
            }
            may_hold_sign |= splits;
            // The signs split a long run many times, so looking to its end each time would be quadratic.
            if splits && offset > 0 && self.sign_at(&rest[..offset], &rest[offset..]) {
                length = offset;
                break;
            }
        }
        let word = &rest[..length];
        let leading = self.tight_signs().iter().find(|sign| may_hold_sign && word.starts_with(**sign));
        match leading {
            Some(sign) if word[sign.len()..].starts_with(char::is_alphanumeric) => &word[..sign.len()],
            _ => word,
        }
    }

    /// Whether `after` starts a new token although it touches `before`: as in `e...`, `a|b` and `e[x:=v]`.
    fn sign_at(&self, before: &str, after: &str) -> bool {
        before.ends_with(|last: char| last.is_alphanumeric() || last == '\'')
            && ["...", "…"].iter().chain(self.tight_signs()).any(|sign| after.starts_with(sign))
    }

    fn tight_signs(&self) -> &'static [&'static str] {
        match self.innermost() {
            Some(Bracket::Block) => &["|", "::="],
            Some(Bracket::Plug) => &[":="],
            _ => &[],
        }
    }
}

fn is_ellipsis(word: &str) -> bool {
    let name = word.strip_prefix("...").or_else(|| word.strip_prefix('…'));
    name.is_some_and(|name| name.is_empty() || name.starts_with('_'))
}

fn never_closed(span: Span, what: &str, closer: &str) -> Diagnostic {
    Diagnostic::at(span, format!("this {what} is never closed")).with_help(format!("add the missing `{closer}`"))
}

/// A string after `stuck` is its message, unless what follows shows that it starts the next assertion.
fn mark_messages(tokens: &mut [Spanned], words: &Vocabulary) {
    for index in 2..tokens.len() {
        let [(_, Token::Fixed(before), _), (_, token, _), (_, after, _)] = &mut tokens[index - 2..=index] else {
            continue;
        };
        let is_subject = matches!(after, Token::Fixed(next)
            if *next != "not" && words.keyword(next).is_some() || vocabulary::sign(next, false).is_some());
        if let Token::String(text) = token
            && BEFORE_MESSAGE.contains(before)
            && !is_subject
        {
            *token = Token::Message(std::mem::take(text));
        }
    }
}
