//! Runs the generated parser, and puts its errors into words.

use lalrpop_util::{ParseError, lalrpop_mod};

use super::lexer::{self, Chunk, Token};
use super::tree::{Block, Condition, Term, Unit};
use super::vocabulary::BLOCKS;
use crate::source::{Diagnostic, FileId, Sources, Span, nearest};

lalrpop_mod!(
    #[allow(clippy::all, clippy::pedantic)]
    rules
);

/// How much of what the files define is known, in spite of their mistakes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Damage {
    #[default]
    None,
    /// Some block was lost, so a name that seems undefined may not be.
    Definitions,
    /// Part of the grammar may be lost, so that no word's meaning is certain.
    Grammar,
}

/// The blocks that could be parsed.
pub fn file(sources: &Sources, file: FileId, errors: &mut Vec<Diagnostic>) -> (Vec<Block>, Damage) {
    let text = &sources.file(file).text;
    let (mut blocks, mut damage) = (Vec::new(), Damage::None);
    for chunk in lexer::blocks(file, text) {
        let at_stake = match (chunk.tokens.first(), chunk.tokens.last()) {
            (Some((_, Token::Fixed("syntax"), _)), _) => Damage::Grammar,
            (Some((_, Token::Fixed(_), _)), Some((_, Token::End, _))) => Damage::Definitions,
            _ => Damage::Grammar,
        };
        match unit(file, text, chunk, errors) {
            Some(Unit::Block(block)) => blocks.push(*block),
            _ => damage = damage.max(at_stake),
        }
    }
    (blocks, damage)
}

/// The term at `span`, and the conditions after it.
pub fn fragment(sources: &Sources, span: Span, errors: &mut Vec<Diagnostic>) -> Option<(Term, Vec<Condition>)> {
    let text = &sources.file(span.file).text;
    match unit(span.file, text, lexer::fragment(span.file, text, span.range()), errors)? {
        Unit::Fragment(term, conditions) => Some((term, conditions)),
        Unit::Block(_) => None,
    }
}

fn unit(file: FileId, text: &str, chunk: Chunk, errors: &mut Vec<Diagnostic>) -> Option<Unit> {
    if !chunk.errors.is_empty() {
        errors.extend(chunk.errors);
        return None;
    }
    let mut latest = [0..0, 0..0];
    let tokens = chunk.tokens.into_iter().inspect(|&(start, _, end)| latest = [latest[1].clone(), start..end]);
    let error = match rules::UnitParser::new().parse(file, text, tokens.map(Ok)) {
        Ok(unit) => return Some(unit),
        Err(error) => error,
    };
    let [before, last] = latest;
    errors.push(match error {
        ParseError::User { error } => *error,
        ParseError::UnrecognizedToken { token: (_, token, _), expected } => {
            let found = Found { token, text: &text[last.clone()], after: &text[before] };
            found.error(Span::new(file, last), &expected)
        }
        ParseError::UnrecognizedEof { expected, .. } => {
            Diagnostic::at(Span::new(file, last), format!("expected {} after this", one_of(&expected)))
        }
        ParseError::InvalidToken { .. } | ParseError::ExtraToken { .. } => {
            Diagnostic::at(Span::new(file, last), "this is out of place")
        }
    });
    None
}

/// A token that the grammar has no place for.
struct Found<'a> {
    token: Token,
    text: &'a str,
    /// The text of the token before it.
    after: &'a str,
}

impl Found<'_> {
    fn error(&self, span: Span, expected: &[String]) -> Diagnostic {
        let found = match self.token {
            Token::String(_) | Token::Message(_) => "a string".to_owned(),
            Token::Program => "a program".to_owned(),
            Token::Line => "a line of dashes".to_owned(),
            _ => format!("`{}`", self.text),
        };
        let mut error = Diagnostic::at(span, format!("expected {}, found {found}", one_of(expected)));
        error.help = self.help(expected);
        error
    }

    fn help(&self, expected: &[String]) -> Option<String> {
        let expects = |terminal: &str| expected.iter().any(|each| each.trim_matches('"') == terminal);
        let spelt = || expected.iter().filter_map(|each| each.strip_prefix('"')?.strip_suffix('"'));
        let help = match &self.token {
            _ if expected.is_empty() || expects("FRAGMENT") => {
                let blocks: Vec<&str> = BLOCKS.iter().map(|words| words.block).collect();
                return Some(match nearest(self.text, blocks.iter().copied()) {
                    Some(block) => format!("did you mean `{block}`?"),
                    None => format!("a block starts with one of: {}", blocks.join(", ")),
                });
            }
            Token::Fixed(",") if expects(")") => {
                "a list's items have only spaces between them, and a call has no space before its `(`"
            }
            Token::Fixed("...") => "`...` repeats the item of a list before it; the symbol is written in backquotes",
            Token::Fixed("->" | "=") if expects("~>") => "`~>` contracts in the context; `-->` rewrites the whole term",
            Token::Word if expects("CALL") && !expects("WORD") => "write `name(a, b)`, with no space before the `(`",
            Token::Fixed("(") if expects("=") || expects("BEGIN") => "a call has no space before its `(`",
            Token::Label(name) if name.contains(":=") => "a substitution has no space before its `[`",
            _ if self.after.starts_with('[') && self.after.contains(":=") => {
                "a substitution has no space before its `[`"
            }
            Token::Word if nearest(self.text, spelt()).is_some() && self.text.chars().count() > 1 => {
                return nearest(self.text, spelt()).map(|meant| format!("did you mean `{meant}`?"));
            }
            _ if expects("LABEL") => "each rule has a name in square brackets, such as `[beta]`",
            _ if expects("::=") => "write `name ::= a | b`; a production of several parts is a list, `(a b)`",
            Token::Fixed(word) if expects("WORD") && word.starts_with(char::is_alphabetic) => {
                "here this word is a keyword; the symbol is written in backquotes"
            }
            _ => return None,
        };
        Some(help.to_owned())
    }
}

/// The parser's names for terminals, as a phrase.
fn one_of(expected: &[String]) -> String {
    let has = |terminal: &str| expected.iter().any(|each| each == terminal);
    if expected.is_empty() || has("FRAGMENT") {
        return "a block".to_owned();
    }
    let any_term = has("SYMBOL");
    let mut phrases: Vec<String> = Vec::new();
    for terminal in expected {
        let phrase = match terminal.trim_matches('"') {
            "WORD" | "CALL" | "SYMBOL" | "STRING" | "(" | "{" | "#{" | "'" if any_term => "a term",
            "[" => continue,
            "WORD" => "a name",
            "CALL" => "a name with its arguments",
            "STRING" | "MESSAGE" => "a string",
            "LABEL" => "a rule's `[name]`",
            "PROGRAM" => "`<<`",
            "LINE" => "a line of dashes",
            "BEGIN" => "`{`",
            "END" => "`}`",
            fixed => &format!("`{fixed}`"),
        };
        if !phrases.iter().any(|known| known == phrase) {
            phrases.push(phrase.to_owned());
        }
    }
    let last = phrases.pop().unwrap_or_default();
    if phrases.is_empty() { last } else { format!("{} or {last}", phrases.join(", ")) }
}
