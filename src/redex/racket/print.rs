//! `display`, `write` and `print`.

use std::fmt::Write;

use super::equality::{Sameness, Table};
use super::read::{CHARACTER_NAMES, ends_token};
use super::value::Value;
use crate::stack::deeper;
use crate::term::number::{Decimals, Number};

/// A value that holds itself is cut off inside this many vectors, tables and structures.
const DEEPEST_CONTAINER: usize = 10_000;
/// A value that shares its parts is cut off at this many bytes.
const LONGEST_TEXT: usize = 1 << 24;
const LONGEST_IN_MESSAGE: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Display,
    Write,
    /// As an expression that gives the value.
    Print,
}

impl Value {
    pub fn to_text(&self, style: Style) -> String {
        self.to_text_within(style, LONGEST_TEXT)
    }

    /// For an error message.
    pub fn brief(&self, style: Style) -> String {
        self.to_text_within(style, LONGEST_IN_MESSAGE)
    }

    fn to_text_within(&self, style: Style, limit: usize) -> String {
        let mut printer = Printer { text: String::new(), limit, depth: 0, is_printing: style == Style::Print };
        printer.value(self, style);
        printer.text
    }

    pub fn procedure_name(&self) -> Option<&str> {
        match self {
            Value::Closure(closure) => closure.lambda.name.as_deref(),
            Value::Primitive(primitive) => Some(primitive.name),
            Value::Native(native) => Some(&native.name),
            _ => None,
        }
    }
}

/// Whether `print` can show the value by quoting it. Looks at no more than `budget` parts.
fn is_quotable(value: &Value, budget: &mut u32) -> bool {
    *budget = budget.saturating_sub(1);
    *budget == 0
        || match value {
            Value::Pair(pair) => is_quotable(&pair.first, budget) && is_quotable(&pair.rest, budget),
            Value::Record(record) => !record.kind.transparent,
            Value::Vector(cells) => cells.to_vec().iter().all(|item| is_quotable(item, budget)),
            Value::Table(table) => !table.is_set,
            _ => true,
        }
}

struct Printer {
    text: String,
    limit: usize,
    depth: usize,
    /// Even inside a quotation.
    is_printing: bool,
}

impl Printer {
    fn put(&mut self, text: impl std::fmt::Display) {
        let _ = write!(self.text, "{text}");
    }

    fn value(&mut self, value: &Value, style: Style) {
        let depth = self.depth;
        self.depth += usize::from(!matches!(value, Value::Pair(_)));
        if self.depth > DEEPEST_CONTAINER {
            self.limit = 0;
            self.put("...");
        } else {
            self.contents(value, style);
        }
        self.depth = depth;
    }

    fn contents(&mut self, value: &Value, mut style: Style) {
        let needs_quote = matches!(
            value,
            Value::Null | Value::Symbol(_) | Value::Keyword(_) | Value::Pair(_) | Value::Vector(_) | Value::Table(_)
        );
        if style == Style::Print && needs_quote && is_quotable(value, &mut 500) {
            self.put('\'');
            style = Style::Write;
        }
        match value {
            Value::Unset => self.put("#<undefined>"),
            Value::Void => self.put("#<void>"),
            Value::Null => self.put("()"),
            Value::Boolean(value) => self.put(if *value { "#t" } else { "#f" }),
            Value::Integer(value) => self.put(value),
            Value::Number(number) => self.put(number.to_text(Decimals::Inexact)),
            Value::Character(character) if style == Style::Display => self.put(character),
            Value::Character(character) => match CHARACTER_NAMES.iter().find(|named| named.1 == *character) {
                Some((name, _)) => self.put(format_args!("#\\{name}")),
                None => self.put(format_args!("#\\{character}")),
            },
            Value::Symbol(text) | Value::String(text) if style == Style::Display => self.put(text),
            Value::Symbol(text) => self.symbol(text),
            Value::String(text) => self.string(text),
            Value::Keyword(text) => self.put(format_args!("#:{text}")),
            Value::Unique("hole") if self.is_printing => self.put("hole"),
            Value::Unique(name) => self.put(format_args!("#<{name}>")),
            Value::Pair(_) => {
                let items: Vec<Value> = value.pairs().map(|pair| pair.first.clone()).collect();
                let tail = Some(value.tail()).filter(|tail| !matches!(tail, Value::Null));
                match (style, tail) {
                    (Style::Print, None) => self.sequence("(list ", &items, None, style),
                    (Style::Print, Some(tail)) => {
                        let head = if items.len() == 1 { "(cons " } else { "(list* " };
                        self.sequence(head, &[&items[..], std::slice::from_ref(tail)].concat(), None, style);
                    }
                    _ => self.sequence("(", &items, tail, style),
                }
            }
            Value::Vector(cells) if style == Style::Print => self.sequence("(vector ", &cells.to_vec(), None, style),
            Value::Vector(cells) => self.sequence("#(", &cells.to_vec(), None, style),
            Value::Table(table) => self.table(table, style),
            Value::Record(record) if record.kind.transparent => {
                let (name, fields) = (record.kind.name.trim_start_matches('%'), record.fields.to_vec());
                let head = if style == Style::Print { format!("({name}") } else { format!("#(struct:{name}") };
                self.sequence(&if fields.is_empty() { head } else { head + " " }, &fields, None, style);
            }
            Value::Record(record) => self.put(format_args!("#<{}>", record.kind.name)),
            Value::Several(values) => self.sequence("(values ", values, None, style),
            Value::Object(object) => self.put(format_args!("#<{}>", object.kind())),
            Value::Closure(_) | Value::Primitive(_) | Value::Native(_) | Value::Parameter(_) => {
                match value.procedure_name() {
                    Some(name) => self.put(format_args!("#<procedure:{name}>")),
                    None => self.put("#<procedure>"),
                }
            }
        }
    }

    fn sequence(&mut self, opening: &str, items: &[Value], tail: Option<&Value>, style: Style) {
        self.put(opening);
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.put(' ');
            }
            if self.text.len() > self.limit {
                return self.put("...)");
            }
            deeper(|| self.value(item, style));
        }
        if let Some(tail) = tail {
            self.put(" . ");
            deeper(|| self.value(tail, style));
        }
        self.put(')');
    }

    fn table(&mut self, table: &Table, style: Style) {
        let entries = table.to_pairs().into_iter();
        if table.is_set {
            let elements: Vec<Value> = entries.map(|(element, _)| element).collect();
            return self.sequence(if elements.is_empty() { "(set" } else { "(set " }, &elements, None, style);
        }
        let pairs: Vec<Value> = entries.map(|(key, value)| Value::cons(key, value)).collect();
        self.sequence(if table.sameness == Sameness::Identity { "#hasheq(" } else { "#hash(" }, &pairs, None, style);
    }

    fn symbol(&mut self, text: &str) {
        let is_special = |character: char| ends_token(character) || matches!(character, '|' | '\\');
        let is_plain = !matches!(text, "" | ".")
            && !text.contains(is_special)
            && (!text.starts_with('#') || text.starts_with("#%"))
            && Number::parse(text, Decimals::Inexact).is_none();
        if is_plain {
            self.put(text);
        } else if text.contains('|') {
            text.chars().for_each(|c| self.put(format_args!("{}{c}", if is_special(c) { "\\" } else { "" })));
        } else {
            self.put(format_args!("|{text}|"));
        }
    }

    fn string(&mut self, text: &str) {
        self.put('"');
        for character in text.chars() {
            match character {
                '"' | '\\' => self.put(format_args!("\\{character}")),
                '\n' => self.put("\\n"),
                '\t' => self.put("\\t"),
                '\r' => self.put("\\r"),
                _ if character.is_control() => self.put(format_args!("\\u{:04X}", character as u32)),
                _ => self.put(character),
            }
        }
        self.put('"');
    }
}
