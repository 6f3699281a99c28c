//! Writes terms as a `test` block spells them.

use std::fmt::Write;

use super::lexer::{self, Token};
use crate::source::FileId;
use crate::stack::deeper;
use crate::term::number::{Decimals, Number};
use crate::term::{Store, Term, View};

/// Text that a test reads as this term.
pub fn datum(store: &Store, term: Term, decimals: Decimals) -> String {
    let all = |terms: &[Term]| deeper(|| terms.iter().map(|&each| datum(store, each, decimals)).collect::<Vec<_>>());
    match store.view(term) {
        View::Symbol(text) if is_plain_word(text) => text.to_owned(),
        View::Symbol(text) => quoted(text, '`'),
        View::String(text) => quoted(text, '"'),
        View::Number(number) => number.to_text(decimals),
        View::Boolean(value) => if value { "#t" } else { "#f" }.to_owned(),
        View::Hole => "hole".to_owned(),
        View::List(items) => {
            let spell = |&item: &Term| match store.view(item) {
                View::Symbol(text) if is_word_in(text, "(", ")") => text.to_owned(),
                _ => deeper(|| datum(store, item, decimals)),
            };
            format!("({})", items.iter().map(spell).collect::<Vec<_>>().join(" "))
        }
        View::Set => format!("#{{{}}}", all(&store.elements(term)).join(", ")),
        View::Map => {
            let entries = store.entries(term).into_iter().map(|(key, value)| all(&[key, value]).join(" -> "));
            format!("{{{}}}", entries.collect::<Vec<_>>().join(", "))
        }
    }
}

fn is_plain_word(text: &str) -> bool {
    is_word_in(text, "", "")
}

/// Whether the text, between these brackets in a test, is read as the symbol of that name.
fn is_word_in(text: &str, open: &str, close: &str) -> bool {
    let before = format!("test \"\" {{ {open}");
    let chunks = lexer::blocks(FileId::default(), &format!("{before}{text}{close} }}"));
    let word = (before.len(), Token::Word, before.len() + text.len());
    chunks.first().is_some_and(|chunk| chunk.errors.is_empty() && chunk.tokens.contains(&word))
        && !matches!(text, "hole" | "#t" | "#f" | "#true" | "#false")
        && Number::parse(text, Decimals::Inexact).is_none()
}

/// The text between two of `quote`, with escapes where it needs them.
pub fn quoted(text: &str, quote: char) -> String {
    let mut written = String::from(quote);
    for character in text.chars() {
        match character {
            '\n' => written.push_str("\\n"),
            _ if character == quote || character == '\\' => written.extend(['\\', character]),
            _ if character.is_control() || character.is_whitespace() && character != ' ' => {
                let _ = write!(written, "\\u{{{:x}}}", u32::from(character));
            }
            _ => written.push(character),
        }
    }
    written.push(quote);
    written
}
