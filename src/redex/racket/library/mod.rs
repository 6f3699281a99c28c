//! The procedures that are written in Rust. The rest of the library is written in Racket.

mod control;
mod lists;
mod numbers;
mod regexp;
mod tables;
mod text;

use std::ops::Deref;
use std::rc::Rc;

pub use regexp::Regexp;

use super::eval::Interpreter;
use super::print::Style;
use super::runtime::{Failure, Outcome, Runtime};
use super::value::{Object, Pair, Text, Value};

/// The name and the text of each part that is written in Racket. The first has the macros that the others use.
pub const LIBRARY: &[(&str, &str)] = &[
    ("syntax.rkt", include_str!("syntax.rkt")),
    ("lists.rkt", include_str!("lists.rkt")),
    ("numbers.rkt", include_str!("numbers.rkt")),
    ("text.rkt", include_str!("text.rkt")),
    ("tables.rkt", include_str!("tables.rkt")),
    ("control.rkt", include_str!("control.rkt")),
    ("checks.rkt", include_str!("checks.rkt")),
];

pub static PRIMITIVES: &[&[Primitive]] = &[
    control::PRIMITIVES,
    lists::PRIMITIVES,
    numbers::PRIMITIVES,
    numbers::OPERATIONS,
    regexp::PRIMITIVES,
    tables::PRIMITIVES,
    text::PRIMITIVES,
];

pub struct Primitive {
    pub name: &'static str,
    pub least: usize,
    pub most: usize,
    pub code: fn(&mut Interpreter, Arguments) -> Outcome,
}

/// As the most arguments that a primitive takes: no limit.
pub const MANY: usize = usize::MAX;

/// A table of primitives, each written `"name" [least, most] |interpreter, arguments| result;`.
macro_rules! primitives {
    ($($name:literal [$least:expr, $most:expr] |$interpreter:pat_param, $given:pat_param| $body:expr;)*) => {
        &[$($crate::redex::racket::Primitive {
            name: $name,
            least: $least,
            most: $most,
            code: |$interpreter, $given| Ok($body.into()),
        }),*]
    };
}
pub(crate) use primitives;

pub fn constants(runtime: &Runtime) -> Vec<(&'static str, Value)> {
    vec![
        ("null", Value::Null),
        ("empty", Value::Null),
        ("true", true.into()),
        ("false", false.into()),
        ("eof", Value::Unique("eof")),
        ("current-output-port", Value::Parameter(runtime.output_port.clone())),
    ]
}

/// A primitive's arguments. The methods check the type of the one at an index.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    caller: &'a str,
    values: &'a [Value],
}

impl Deref for Arguments<'_> {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.values
    }
}

impl<'a> Arguments<'a> {
    pub fn new(caller: &'a str, values: &'a [Value]) -> Arguments<'a> {
        Arguments { caller, values }
    }

    pub fn fail<T>(self, cause: impl std::fmt::Display) -> Outcome<T> {
        Failure::Contract.raise(format!("{}: {cause}", self.caller))
    }

    pub fn expected<T>(self, index: usize, contract: &str) -> Outcome<T> {
        let given = self[index].brief(Style::Print);
        self.fail(format_args!("contract violation\n  expected: {contract}\n  given: {given}"))
    }

    /// What `check` gives for each of the arguments.
    pub fn each<T>(self, check: impl Fn(Self, usize) -> Outcome<T>) -> Outcome<Vec<T>> {
        (0..self.len()).map(|index| check(self, index)).collect()
    }

    pub fn list(self, index: usize) -> Outcome<Vec<Value>> {
        self[index].to_items().map_or_else(|| self.expected(index, "list?"), Ok)
    }

    pub fn pair(self, index: usize) -> Outcome<&'a Rc<Pair>> {
        self.values[index].as_pair().map_or_else(|| self.expected(index, "pair?"), Ok)
    }

    pub fn natural(self, index: usize) -> Outcome<usize> {
        match self[index] {
            Value::Integer(value @ 0..) => Ok(value as usize),
            _ => self.expected(index, "exact-nonnegative-integer?"),
        }
    }

    /// The length of something that is about to be made.
    pub fn size(self, index: usize) -> Outcome<usize> {
        let size = self.natural(index)?;
        if size > crate::term::MAX_LENGTH { self.fail("out of memory") } else { Ok(size) }
    }

    pub fn string(self, index: usize) -> Outcome<&'a Text> {
        if let Value::String(text) = &self.values[index] { Ok(text) } else { self.expected(index, "string?") }
    }

    pub fn symbol(self, index: usize) -> Outcome<&'a Text> {
        if let Value::Symbol(text) = &self.values[index] { Ok(text) } else { self.expected(index, "symbol?") }
    }

    pub fn character(self, index: usize) -> Outcome<char> {
        if let Value::Character(character) = self[index] { Ok(character) } else { self.expected(index, "char?") }
    }

    pub fn object<T: Object>(self, index: usize, contract: &str) -> Outcome<Rc<T>> {
        self[index].downcast().map_or_else(|| self.expected(index, contract), Ok)
    }
}
