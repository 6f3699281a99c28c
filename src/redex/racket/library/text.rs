//! Strings, symbols, characters and output.

use std::cell::RefCell;

use super::{Arguments, MANY, Primitive, primitives};
use crate::redex::racket::print::Style;
use crate::redex::racket::runtime::{Outcome, Port};
use crate::redex::racket::value::Value;

pub static PRIMITIVES: &[Primitive] = primitives! {
    "string?" [1, 1] |_, given| matches!(given[0], Value::String(_));
    "symbol?" [1, 1] |_, given| matches!(given[0], Value::Symbol(_));
    "keyword?" [1, 1] |_, given| matches!(given[0], Value::Keyword(_));
    "char?" [1, 1] |_, given| matches!(given[0], Value::Character(_));
    "symbol->string" [1, 1] |_, given| Value::String(given.symbol(0)?.clone());
    "string->symbol" [1, 1] |_, given| Value::Symbol(given.string(0)?.clone());
    "string->keyword" [1, 1] |_, given| Value::Keyword(given.string(0)?.clone());
    "keyword->string" [1, 1] |_, given| match &given[0] {
        Value::Keyword(text) => Value::String(text.clone()),
        _ => return given.expected(0, "keyword?"),
    };
    "gensym" [0, 1] |racket, given| {
        let stem = given.first().map_or("g".to_owned(), |stem| stem.to_text(Style::Display));
        Value::symbol(&format!("{stem}{}", FIRST_GENSYM + racket.runtime.next_number()))
    };
    "string-length" [1, 1] |_, given| given.string(0)?.chars().count();
    "string-append" [0, MANY] |_, given| given.each(|given, index| Ok(&**given.string(index)?))?.concat();
    "substring" [2, 3] |_, given| substring(given)?;
    "string->list" [1, 1] |_, given| given.string(0)?.chars().map(Value::Character).collect::<Value>();
    "string" [0, MANY] |_, given| String::from_iter(given.each(Arguments::character)?);
    "string-upcase" [1, 1] |_, given| given.string(0)?.to_uppercase();
    "string-downcase" [1, 1] |_, given| given.string(0)?.to_lowercase();
    "string-prefix?" [2, 2] |_, given| given.string(0)?.starts_with(&**given.string(1)?);
    "string-suffix?" [2, 2] |_, given| given.string(0)?.ends_with(&**given.string(1)?);
    "string-contains?" [2, 2] |_, given| given.string(0)?.contains(&**given.string(1)?);
    "string=?" [1, MANY] |_, given| given.each(Arguments::string)?.is_sorted_by(|a, b| a == b);
    "string<?" [1, MANY] |_, given| given.each(Arguments::string)?.is_sorted_by(|a, b| a < b);
    "string<=?" [1, MANY] |_, given| given.each(Arguments::string)?.is_sorted();
    "symbol<?" [1, MANY] |_, given| given.each(Arguments::symbol)?.is_sorted_by(|a, b| a < b);
    "char->integer" [1, 1] |_, given| given.character(0)? as usize;
    "integer->char" [1, 1] |_, given| match u32::try_from(given.natural(0)?).ok().and_then(char::from_u32) {
        Some(character) => Value::Character(character),
        None => return given.expected(0, "a Unicode scalar value"),
    };
    "char-alphabetic?" [1, 1] |_, given| given.character(0)?.is_alphabetic();
    "char-numeric?" [1, 1] |_, given| given.character(0)?.is_numeric();
    "char-whitespace?" [1, 1] |_, given| given.character(0)?.is_whitespace();
    "char-upper-case?" [1, 1] |_, given| given.character(0)?.is_uppercase();
    "char-lower-case?" [1, 1] |_, given| given.character(0)?.is_lowercase();
    "format" [1, MANY] |_, given| format(given)?;
    "open-output-string" [0, 0] |_, _| Value::object(Port::Text(RefCell::default()));
    "get-output-string" [1, 1] |_, given| match &*given.object(0, "string-port?")? {
        Port::Text(text) => text.borrow().clone(),
        Port::Console => return given.expected(0, "string-port?"),
    };
    "output-port?" [1, 1] |_, given| given[0].downcast::<Port>().is_some();
    "%console" [0, 0] |_, _| Value::object(Port::Console);
    "%put" [2, 2] |racket, given| {
        match &*given.object(1, "output-port?")? {
            Port::Console => (racket.runtime.console)(given.string(0)?),
            Port::Text(text) => text.borrow_mut().push_str(given.string(0)?),
        }
        Value::Void
    };
};

/// Symbols are all interned, so a new one ends in a number that no model is likely to write.
const FIRST_GENSYM: usize = 710_000;

fn substring(given: Arguments) -> Outcome<String> {
    let (text, start) = (given.string(0)?, given.natural(1)?);
    let length = text.chars().count();
    let end = if given.len() > 2 { given.natural(2)? } else { length };
    if start > end || end > length {
        return given.fail("index is out of range");
    }
    Ok(text.chars().take(end).skip(start).collect())
}

fn format(given: Arguments) -> Outcome<String> {
    let (mut text, mut values) = (String::new(), given[1..].iter());
    let mut characters = given.string(0)?.chars().peekable();
    while let Some(character) = characters.next() {
        if character != '~' {
            text.push(character);
            continue;
        }
        characters.next_if_eq(&'.');
        let style = match characters.next().map(|directive| directive.to_ascii_lowercase()) {
            Some('a' | 'c') => Style::Display,
            Some('s') => Style::Write,
            Some('v' | 'e') => Style::Print,
            Some(letter @ ('b' | 'o' | 'x')) => {
                let Some(&Value::Integer(value)) = values.next() else { return given.fail("expected a small integer") };
                text += &num_bigint::BigInt::from(value).to_str_radix(match letter {
                    'b' => 2,
                    'o' => 8,
                    _ => 16,
                });
                continue;
            }
            Some(sign @ ('n' | '%' | '~')) => {
                text.push(if sign == '~' { '~' } else { '\n' });
                continue;
            }
            Some(blank) if blank.is_whitespace() => {
                while characters.next_if(|next| next.is_whitespace()).is_some() {}
                continue;
            }
            _ => return given.fail("ill-formed pattern string"),
        };
        let Some(value) = values.next() else { return given.fail("too few arguments for the pattern string") };
        text += &value.to_text(style);
    }
    if values.next().is_some() { given.fail("too many arguments for the pattern string") } else { Ok(text) }
}
