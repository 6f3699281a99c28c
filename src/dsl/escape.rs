//! Backslash escapes, in strings and in backquoted symbols.

use crate::source::{Diagnostic, Span};

/// What `raw`, the text at `span`, stands for.
pub fn unescape(raw: &str, span: Span) -> Result<String, Diagnostic> {
    let mut text = String::with_capacity(raw.len());
    let mut rest = raw;
    while let Some((before, after)) = rest.split_once('\\') {
        text.push_str(before);
        let Some((character, length)) = escaped(after) else {
            let start = span.start as usize + raw.len() - after.len() - 1;
            let letter: String = after.chars().take(1).collect();
            let place = Span::new(span.file, start..start + 1 + letter.len());
            return Err(Diagnostic::at(place, format!("`\\{letter}` is not an escape"))
                .with_help(r#"write `\\` for a backslash; the others are \" \` \n \r \t and \u{3bb}"#));
        };
        text.push(character);
        rest = &after[length..];
    }
    Ok(text + rest)
}

/// The character that the text after a backslash gives, and how many bytes that takes.
fn escaped(text: &str) -> Option<(char, usize)> {
    match text.chars().next()? {
        'n' => Some(('\n', 1)),
        'r' => Some(('\r', 1)),
        't' => Some(('\t', 1)),
        same @ ('\\' | '"' | '`' | '\'') => Some((same, 1)),
        _ => {
            let (digits, _) = text.strip_prefix("u{")?.split_once('}')?;
            Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + "u{}".len()))
        }
    }
}
