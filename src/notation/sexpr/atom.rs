//! How symbols and strings are spelt, in both directions.

use std::fmt::Write;
use std::ops::Range;

/// What is wrong, and where in the text.
pub(in crate::notation) type Fault = (Range<usize>, String);

const BYTE_ORDER_MARK: char = '\u{feff}';

pub(in crate::notation) fn is_space(character: char) -> bool {
    character.is_whitespace() || character == BYTE_ORDER_MARK
}

pub(super) fn is_delimiter(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | '"' | ',' | '\'' | '`' | ';') || is_space(character)
}

/// Whether a terminal would act on the character, or reorder the text around it, instead of showing it.
pub(in crate::notation) fn is_control(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Appends the character, or its code if a terminal would act on it.
pub(in crate::notation) fn write_visibly(character: char, text: &mut String) {
    if is_control(character) {
        let _ = write!(text, "\\u{:04X}", character as u32);
    } else {
        text.push(character);
    }
}

/// The complaint about a character that word processors put in place of an ASCII one.
pub(in crate::notation) fn look_alike(character: char) -> Option<String> {
    let (name, plain) = match character {
        '“' | '”' => ("a curly quote", '"'),
        '‘' | '’' => ("a curly quote", '\''),
        '−' => ("a Unicode minus sign", '-'),
        '–' | '—' => ("a dash", '-'),
        _ => return None,
    };
    Some(format!("`{character}` (U+{:04X}) is {name}: write `{plain}`", character as u32))
}

pub(super) fn find_look_alike(word: &str) -> Option<Fault> {
    let fault = |(at, character): (usize, char)| Some((at..at + character.len_utf8(), look_alike(character)?));
    word.char_indices().find_map(fault)
}

/// Reads the string whose opening quote is at `start`; gives its value and its end.
pub(in crate::notation) fn read_string(text: &str, start: usize) -> Result<(String, usize), Fault> {
    let (mut value, mut at) = (String::new(), start + 1);
    loop {
        let stop = text[at..].find(['"', '\\']).ok_or_else(|| (start..start + 1, "this string never ends".into()))?;
        value.push_str(&text[at..at + stop]);
        at += stop + 1;
        if text.as_bytes()[at - 1] == b'"' {
            return Ok((value, at));
        }
        let Some(letter) = text[at..].chars().next() else { continue };
        let bad_escape = || (at - 1..at + letter.len_utf8(), "this is no escape that a string can hold".to_owned());
        let (character, length) = escape(&text[at..], letter).ok_or_else(bad_escape)?;
        value.extend(character);
        at += length;
    }
}

const NAMED_ESCAPES: [(char, char); 10] = [
    ('a', '\x07'),
    ('b', '\x08'),
    ('t', '\t'),
    ('n', '\n'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('r', '\r'),
    ('e', '\x1b'),
    ('"', '"'),
    ('\\', '\\'),
];

/// What the text after a backslash stands for, and how many of its bytes the escape takes.
fn escape(rest: &str, letter: char) -> Option<(Option<char>, usize)> {
    let (skip, radix, most) = match letter {
        '\n' => return Some((None, 1)),
        '\r' => return Some((None, if rest.starts_with("\r\n") { 2 } else { 1 })),
        '\'' => return Some((Some(letter), 1)),
        '0'..='7' => (0, 8, 3),
        'x' => (1, 16, 2),
        'u' => (1, 16, 4),
        'U' => (1, 16, 8),
        _ => return NAMED_ESCAPES.iter().find(|named| named.0 == letter).map(|named| (Some(named.1), 1)),
    };
    let (code, digits) = leading_number(&rest[skip..], radix, most)?;
    if let Some(second) = rest[skip + digits..].strip_prefix("\\u")
        && (0xD800..0xDC00).contains(&code)
    {
        let (low, _) = leading_number(second, 16, 4)?;
        return Some((Some(char::decode_utf16([code as u16, low as u16]).next()?.ok()?), skip + digits + 6));
    }
    Some((Some(char::from_u32(code)?), skip + digits))
}

fn leading_number(text: &str, radix: u32, most: usize) -> Option<(u32, usize)> {
    let digits = text.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    Some((u32::from_str_radix(&text[..digits], radix).ok()?, digits))
}

pub(in crate::notation) fn write_string(value: &str, text: &mut String) {
    text.push('"');
    for character in value.chars() {
        if !matches!(character, '"' | '\\') && !is_control(character) {
            text.push(character);
        } else if let Some(named) = NAMED_ESCAPES.iter().find(|named| named.1 == character) {
            text.extend(['\\', named.0]);
        } else {
            write_visibly(character, text);
        }
    }
    text.push('"');
}

/// Reads a symbol that has bars or backslashes in it; gives its name and its end. Between bars, `\x1b;` is a character.
pub(super) fn read_quoted_symbol(text: &str, start: usize) -> Result<(String, usize), Fault> {
    let (mut name, mut at, mut open_bar) = (String::new(), start, None);
    while let Some(character) = text[at..].chars().next().filter(|&next| open_bar.is_some() || !is_delimiter(next)) {
        at += character.len_utf8();
        let (meant, length) = match (character, open_bar) {
            ('|', _) => {
                open_bar = open_bar.xor(Some(at - 1));
                continue;
            }
            ('\\', None) => {
                let next = text[at..].chars().next().ok_or_else(|| (at - 1..at, "nothing follows this `\\`".into()))?;
                (next, next.len_utf8())
            }
            ('\\', Some(_)) => hex_escape(&text[at..]).unwrap_or((character, 0)),
            _ => (character, 0),
        };
        name.push(meant);
        at += length;
    }
    open_bar.map_or(Ok((name, at)), |bar| Err((bar..bar + 1, "this `|` is never closed".into())))
}

fn hex_escape(rest: &str) -> Option<(char, usize)> {
    let (code, digits) = leading_number(rest.strip_prefix('x')?, 16, 6)?;
    rest[1 + digits..].starts_with(';').then_some((char::from_u32(code)?, digits + 2))
}

pub(super) fn write_quoted_symbol(name: &str, text: &mut String) {
    text.push('|');
    for character in name.chars() {
        if matches!(character, '|' | '\\') || is_control(character) {
            let _ = write!(text, "\\x{:x};", character as u32);
        } else {
            text.push(character);
        }
    }
    text.push('|');
}

/// Whether a word that starts with `#` is a symbol, as Racket's `#%app` and `#:keyword` are here.
pub(super) fn is_hash_symbol(word: &str) -> bool {
    word == "#" || word.starts_with("#%") || word.starts_with("#:")
}
