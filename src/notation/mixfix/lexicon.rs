//! A notation's tokens and comments.

use crate::model::{Comment, TokenClass};
use crate::notation::sexpr::atom::{self, Fault};

pub(super) type Terminal = usize;

pub(super) const END: Terminal = 0;

#[derive(Debug)]
pub(super) enum Token {
    End,
    Literal(Literal),
    Class(TokenClass),
}

#[derive(Debug)]
pub(super) struct Literal {
    pub text: String,
    /// It counts only where no space comes before it.
    pub touching: bool,
    /// What makes a longer literal, or starts a comment, when it follows this one.
    extensions: Vec<String>,
}

#[derive(Debug, Default)]
pub(super) struct Lexicon {
    pub tokens: Vec<Token>,
    comments: Vec<Comment>,
}

pub(super) fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphanumeric())
}

/// Whether the text is one that no name or number runs into.
fn is_punctuation(text: &str) -> bool {
    matches!(text, "(" | ")" | "[" | "]" | "{" | "}" | "," | ";")
}

impl Lexicon {
    pub fn new(comments: &[Comment]) -> Lexicon {
        Lexicon { tokens: vec![Token::End], comments: comments.to_vec() }
    }

    pub fn literal(&mut self, text: &str, touching: bool) -> Terminal {
        let known = self.literals().find(|(_, known)| known.text == text && known.touching == touching);
        known.map(|(terminal, _)| terminal).unwrap_or_else(|| {
            self.tokens.push(Token::Literal(Literal { text: text.to_owned(), touching, extensions: Vec::new() }));
            self.tokens.len() - 1
        })
    }

    pub fn class(&mut self, class: &TokenClass) -> Terminal {
        self.tokens.push(Token::Class(class.clone()));
        self.tokens.len() - 1
    }

    pub fn find_extensions(&mut self) {
        let literals = self.literals().map(|(_, literal)| literal.text.clone());
        let texts: Vec<_> = literals.chain(self.comments.iter().map(|comment| comment.open.clone())).collect();
        for token in &mut self.tokens {
            if let Token::Literal(literal) = token {
                let rests = texts.iter().filter_map(|text| text.strip_prefix(&literal.text));
                literal.extensions = rests.filter(|rest| !rest.is_empty()).map(str::to_owned).collect();
            }
        }
    }

    fn literals(&self) -> impl Iterator<Item = (Terminal, &Literal)> {
        self.tokens.iter().enumerate().filter_map(|(terminal, token)| match token {
            Token::Literal(literal) => Some((terminal, literal)),
            _ => None,
        })
    }

    /// A literal's text; empty for any other terminal.
    pub fn text(&self, terminal: Terminal) -> &str {
        match &self.tokens[terminal] {
            Token::Literal(literal) => &literal.text,
            _ => "",
        }
    }

    pub fn is_sexpr(&self, terminal: Terminal) -> bool {
        matches!(self.tokens[terminal], Token::Class(TokenClass::Sexpr))
    }

    pub fn is_reserved(&self, word: &str) -> bool {
        self.literals().any(|(_, literal)| literal.text == word)
    }

    /// The offset of the first token from `at` on.
    pub fn skip_blanks(&self, text: &str, mut at: usize) -> Result<usize, Fault> {
        loop {
            let rest = text[at..].trim_start_matches(atom::is_space);
            at = text.len() - rest.len();
            let opened = self.comments.iter().filter(|comment| rest.starts_with(&comment.open));
            let Some(Comment { open, close }) = opened.max_by_key(|comment| comment.open.len()) else { return Ok(at) };
            let inside = &rest[open.len()..];
            at += match close {
                None => open.len() + inside.find(['\n', '\r']).unwrap_or(inside.len()),
                Some(close) => {
                    let unclosed =
                        || (at..at + open.len(), format!("this comment is never closed: expected `{close}`"));
                    open.len() + inside.find(close).ok_or_else(unclosed)? + close.len()
                }
            };
        }
    }

    /// The length of the name or number of this class at the start of `text`.
    pub fn class_length(class: &TokenClass, text: &str) -> usize {
        match class {
            TokenClass::Symbol(pattern) | TokenClass::Number(pattern) => {
                pattern.find(text).map_or(0, |found| found.end())
            }
            TokenClass::String | TokenClass::Sexpr => 0,
        }
    }

    /// Whether a name or number would take in more than the first `length` bytes of `text`.
    pub fn runs_past(&self, text: &str, length: usize) -> bool {
        self.tokens
            .iter()
            .any(|token| matches!(token, Token::Class(class) if Lexicon::class_length(class, text) > length))
    }

    /// Whether `next`, directly after the token `previous`, might be read as a part of it.
    pub fn joins(&self, terminal: Terminal, previous: &str, next: &str) -> bool {
        let continues = |rest: &String| next.starts_with(rest) || rest.starts_with(next);
        matches!(&self.tokens[terminal], Token::Literal(literal) if literal.extensions.iter().any(continues))
            || !is_punctuation(previous)
                && !is_punctuation(next)
                && self.runs_past(&[previous, next].concat(), previous.len())
    }
}
