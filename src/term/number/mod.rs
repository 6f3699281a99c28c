//! Numbers: integers of any size, fractions, floats and complex numbers. (Interface only, so far.)

use std::cmp::Ordering;

/// Equality is sameness as terms: `1` and `1.0` differ, and a NaN equals itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    /// Every exact integer that fits has this form.
    Small(i64),
}

/// How a calculus writes numbers with a decimal point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Decimals {
    /// `1.5` is a float.
    #[default]
    Inexact,
    /// `1.5` is `3/2`, and the float is `#i1.5`.
    Exact,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    /// Outside the operation's domain, as a division by zero is.
    Undefined,
    /// The exact result would be too large to compute.
    TooLarge,
}

impl Number {
    /// `None` if `text` does not have the form of a number; an error if it does but denotes none, as `1/0`.
    pub fn parse(text: &str, _decimals: Decimals) -> Option<Result<Number, NumberError>> {
        text.parse().ok().map(|n| Ok(Number::Small(n)))
    }

    /// Text that `parse` reads back as this number.
    pub fn to_text(&self, _decimals: Decimals) -> String {
        let Number::Small(n) = self;
        n.to_string()
    }

    pub fn is_exact_integer(&self) -> bool {
        true
    }

    /// Whether this is an exact integer that is not negative.
    pub fn is_natural(&self) -> bool {
        let Number::Small(n) = self;
        *n >= 0
    }

    /// Whether this has no imaginary part.
    pub fn is_real(&self) -> bool {
        true
    }

    /// A total order that agrees with `==`, and with the usual order on exact reals.
    pub fn total_cmp(&self, other: &Number) -> Ordering {
        let (Number::Small(a), Number::Small(b)) = (self, other);
        a.cmp(b)
    }

    /// Appends words that are the same exactly for equal numbers.
    pub fn encode(&self, words: &mut Vec<u32>) {
        let Number::Small(n) = self;
        words.extend([*n as u32, (*n >> 32) as u32]);
    }

    /// The inverse of `encode`.
    pub fn decode(words: &[u32]) -> Number {
        Number::Small(i64::from(words[0]) | i64::from(words[1]) << 32)
    }
}

/// A built-in function on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Add,
    Sub,
    Mul,
    Div,
    Quotient,
    Remainder,
    Modulo,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    NumberEqual,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Number(Number),
    Boolean(bool),
}

impl Operation {
    /// Each operation with its name in rule files, and the least and most arguments that it takes.
    pub const ALL: &[(Operation, &str, usize, Option<usize>)] = &[
        (Operation::Add, "add", 0, None),
        (Operation::Sub, "sub", 1, None),
        (Operation::Mul, "mul", 0, None),
        (Operation::Modulo, "modulo", 2, Some(2)),
        (Operation::Less, "less", 1, None),
    ];

    /// A wrong number of arguments is `Undefined`.
    pub fn apply(self, _arguments: &[Number]) -> Result<Answer, NumberError> {
        Err(NumberError::Undefined)
    }
}
