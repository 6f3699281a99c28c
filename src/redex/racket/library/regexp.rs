//! Regular expressions, translated to those of the `regex` crate. That has no backreferences and no lookaround.

use std::cell::OnceCell;

use regex::Regex;

use super::{Arguments, Primitive, primitives};
use crate::redex::racket::eval::Interpreter;
use crate::redex::racket::runtime::Outcome;
use crate::redex::racket::value::{Object, Value};

pub struct Regexp {
    source: String,
    is_perl_style: bool,
    compiled: OnceCell<Option<Regex>>,
}

impl Object for Regexp {
    fn kind(&self) -> &'static str {
        "regexp"
    }
}

impl Regexp {
    pub fn new(source: &str, is_perl_style: bool) -> Regexp {
        Regexp { source: source.to_owned(), is_perl_style, compiled: OnceCell::new() }
    }

    fn translated(&self) -> String {
        let mut text = "(?s)".to_owned();
        let mut characters = self.source.chars().peekable();
        // Inside brackets, how many members have been read.
        let mut members: Option<usize> = None;
        while let Some(character) = characters.next() {
            let literal = |character: char| regex::escape(&character.to_string());
            text += &match (character, members) {
                ('\\', _) if self.is_perl_style || members.is_none() => match characters.next() {
                    Some(next) if next.is_ascii_digit() || self.is_perl_style && next.is_ascii_alphabetic() => {
                        format!("\\{next}")
                    }
                    next => literal(next.unwrap_or('\0')),
                },
                ('[', None) => {
                    members = Some(0);
                    text += if characters.next_if_eq(&'^').is_some() { "[^" } else { "[" };
                    continue;
                }
                ('[', Some(_)) if self.is_perl_style && characters.peek() == Some(&':') => {
                    format!("[{}]", String::from_iter(characters.by_ref().take_while(|&next| next != ']')))
                }
                (']', Some(1..)) => {
                    members = None;
                    "]".to_owned()
                }
                ('{' | '}', None) if !self.is_perl_style => literal(character),
                ('-', Some(_)) | (_, None) => character.to_string(),
                (_, Some(_)) => literal(character),
            };
            members = members.map(|count| count + 1);
        }
        text
    }
}

pub static PRIMITIVES: &[Primitive] = primitives! {
    "regexp" [1, 1] |_, given| Value::object(Regexp::new(given.string(0)?, false));
    "pregexp" [1, 1] |_, given| Value::object(Regexp::new(given.string(0)?, true));
    "regexp?" [1, 1] |_, given| given[0].downcast::<Regexp>().is_some();
    "regexp-quote" [1, 1] |_, given| regex::escape(given.string(0)?);
    "%regexp-positions" [3, 3] |racket, given| positions(racket, given)?;
};

/// For each match, or only the first if the third argument is false, where each group starts and ends.
fn positions(racket: &mut Interpreter, given: Arguments) -> Outcome {
    let regexp = match &given[0] {
        Value::String(source) => Regexp::new(source, false).into(),
        _ => given.object::<Regexp>(0, "regexp?")?,
    };
    let Some(compiled) = regexp.compiled.get_or_init(|| Regex::new(&regexp.translated()).ok()) else {
        return racket.runtime.unsupported(format_args!("the regular expression {:?}", regexp.source));
    };
    let text = given.string(1)?;
    let position = |offset: usize| Value::from(text[..offset].chars().count());
    let group = |found: Option<regex::Match>| {
        found.map(|found| Value::cons(position(found.start()), position(found.end()))).into()
    };
    let matches = compiled.captures_iter(text).take(if given[2].is_true() { usize::MAX } else { 1 });
    Ok(matches.map(|groups| groups.iter().map(group).collect::<Value>()).collect())
}
