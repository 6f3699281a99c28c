//! Results as text and as files.

pub mod derivation;
pub mod diagnostic;
pub mod graph;
pub mod latex;
pub mod misses;
pub mod profile;
pub mod testing;
pub mod typeset;

/// Text as XML and HTML hold it, in an element or an attribute. Characters that XML forbids become U+FFFD.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for each in text.chars() {
        match each {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\0'..='\x08' | '\x0b'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(each),
        }
    }
    escaped
}
