//! The built-in functions on numbers: their names, their arities and what each computes.

use std::cmp::Ordering;

use super::real::Rounding;
use super::{Number, NumberError, ONE, Outcome, ZERO};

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
    Gcd,
    Lcm,
    Min,
    Max,
    Abs,
    Sqrt,
    Expt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    Ceiling,
    Round,
    Truncate,
    Numerator,
    Denominator,
    Exact,
    Inexact,
    Complex,
    RealPart,
    ImagPart,
    Magnitude,
    Angle,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    NumberEqual,
    IsExact,
    IsInteger,
    IsRational,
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
        (Operation::Div, "div", 1, None),
        (Operation::Quotient, "quotient", 2, Some(2)),
        (Operation::Remainder, "remainder", 2, Some(2)),
        (Operation::Modulo, "modulo", 2, Some(2)),
        (Operation::Gcd, "gcd", 0, None),
        (Operation::Lcm, "lcm", 0, None),
        (Operation::Min, "min", 1, None),
        (Operation::Max, "max", 1, None),
        (Operation::Abs, "abs", 1, Some(1)),
        (Operation::Sqrt, "sqrt", 1, Some(1)),
        (Operation::Expt, "expt", 2, Some(2)),
        (Operation::Exp, "exp", 1, Some(1)),
        (Operation::Log, "log", 1, Some(1)),
        (Operation::Sin, "sin", 1, Some(1)),
        (Operation::Cos, "cos", 1, Some(1)),
        (Operation::Tan, "tan", 1, Some(1)),
        (Operation::Asin, "asin", 1, Some(1)),
        (Operation::Acos, "acos", 1, Some(1)),
        (Operation::Atan, "atan", 1, Some(2)),
        (Operation::Sinh, "sinh", 1, Some(1)),
        (Operation::Cosh, "cosh", 1, Some(1)),
        (Operation::Tanh, "tanh", 1, Some(1)),
        (Operation::Floor, "floor", 1, Some(1)),
        (Operation::Ceiling, "ceiling", 1, Some(1)),
        (Operation::Round, "round", 1, Some(1)),
        (Operation::Truncate, "truncate", 1, Some(1)),
        (Operation::Numerator, "numerator", 1, Some(1)),
        (Operation::Denominator, "denominator", 1, Some(1)),
        (Operation::Exact, "exact", 1, Some(1)),
        (Operation::Inexact, "inexact", 1, Some(1)),
        (Operation::Complex, "complex", 2, Some(2)),
        (Operation::RealPart, "real-part", 1, Some(1)),
        (Operation::ImagPart, "imag-part", 1, Some(1)),
        (Operation::Magnitude, "magnitude", 1, Some(1)),
        (Operation::Angle, "angle", 1, Some(1)),
        (Operation::Less, "less", 1, None),
        (Operation::LessOrEqual, "less-or-equal", 1, None),
        (Operation::Greater, "greater", 1, None),
        (Operation::GreaterOrEqual, "greater-or-equal", 1, None),
        (Operation::NumberEqual, "number-equal", 1, None),
        (Operation::IsExact, "exact?", 1, Some(1)),
        (Operation::IsInteger, "integer?", 1, Some(1)),
        (Operation::IsRational, "rational?", 1, Some(1)),
    ];

    pub fn is_predicate(self) -> bool {
        use Operation::{Greater, GreaterOrEqual, IsExact, IsInteger, IsRational, Less, LessOrEqual, NumberEqual};
        matches!(self, Less | LessOrEqual | Greater | GreaterOrEqual | NumberEqual | IsExact | IsInteger | IsRational)
    }

    /// A wrong number of arguments is `Undefined`.
    pub fn apply(self, arguments: &[Number]) -> Result<Answer, NumberError> {
        Ok(Answer::Boolean(match (self, arguments) {
            (Operation::Less, [_, ..]) => ordered(arguments, Ordering::is_lt)?,
            (Operation::LessOrEqual, [_, ..]) => ordered(arguments, Ordering::is_le)?,
            (Operation::Greater, [_, ..]) => ordered(arguments, Ordering::is_gt)?,
            (Operation::GreaterOrEqual, [_, ..]) => ordered(arguments, Ordering::is_ge)?,
            (Operation::NumberEqual, [_, ..]) => arguments.is_sorted_by(Number::equals),
            (Operation::IsExact, [x]) => x.is_exact(),
            (Operation::IsInteger, [x]) => x.is_integer(),
            (Operation::IsRational, [x]) => x.is_rational(),
            _ => return self.compute(arguments).map(Answer::Number),
        }))
    }

    fn compute(self, arguments: &[Number]) -> Outcome {
        match (self, arguments) {
            (Operation::Add, _) => fold(&ZERO, arguments, Number::add),
            (Operation::Sub, [x]) => Ok(x.negate()),
            (Operation::Sub, [x, rest @ ..]) => fold(x, rest, Number::sub),
            (Operation::Mul, []) => Ok(ONE),
            (Operation::Mul, [x, rest @ ..]) => fold(x, rest, Number::mul),
            (Operation::Div, [x]) => x.invert(),
            (Operation::Div, [x, rest @ ..]) => fold(x, rest, Number::div),
            (Operation::Quotient, [x, y]) => x.quotient(y),
            (Operation::Remainder, [x, y]) => x.remainder(y),
            (Operation::Modulo, [x, y]) => x.modulo(y),
            (Operation::Gcd, _) => fold(&ZERO, arguments, Number::gcd),
            (Operation::Lcm, []) => Ok(ONE),
            (Operation::Lcm, [x]) => x.lcm(x),
            (Operation::Lcm, [x, rest @ ..]) => fold(x, rest, Number::lcm),
            (Operation::Min, [x, rest @ ..]) => fold(x.real()?, rest, |a, b| a.extreme(b, Ordering::Less)),
            (Operation::Max, [x, rest @ ..]) => fold(x.real()?, rest, |a, b| a.extreme(b, Ordering::Greater)),
            (Operation::Expt, [x, y]) => x.expt(y),
            (Operation::Atan, [y, x]) => y.atan2(x),
            (Operation::Atan, [x]) => x.atan(),
            (Operation::Abs, [x]) => x.abs(),
            (Operation::Sqrt, [x]) => x.sqrt(),
            (Operation::Log, [x]) => x.log(),
            (Operation::Exp, [x]) => Ok(x.exp()),
            (Operation::Sin, [x]) => Ok(x.sin()),
            (Operation::Cos, [x]) => Ok(x.cos()),
            (Operation::Tan, [x]) => Ok(x.tan()),
            (Operation::Asin, [x]) => Ok(x.asin()),
            (Operation::Acos, [x]) => Ok(x.acos()),
            (Operation::Sinh, [x]) => Ok(x.sinh()),
            (Operation::Cosh, [x]) => Ok(x.cosh()),
            (Operation::Tanh, [x]) => Ok(x.tanh()),
            (Operation::Floor, [x]) => x.round(Rounding::Down),
            (Operation::Ceiling, [x]) => x.round(Rounding::Up),
            (Operation::Round, [x]) => x.round(Rounding::Nearest),
            (Operation::Truncate, [x]) => x.round(Rounding::TowardZero),
            (Operation::Numerator, [x]) => x.numerator(),
            (Operation::Denominator, [x]) => x.denominator(),
            (Operation::Magnitude, [x]) => x.magnitude(),
            (Operation::Angle, [x]) => x.angle(),
            (Operation::Exact, [x]) => x.to_exact(),
            (Operation::Inexact, [x]) => Ok(x.to_inexact()),
            (Operation::RealPart, [x]) => Ok(x.parts().0.clone()),
            (Operation::ImagPart, [x]) => Ok(x.parts().1.clone()),
            (Operation::Complex, [re, im]) => Ok(Number::rectangular(re.real()?.clone(), im.real()?.clone())),
            _ => Err(NumberError::Undefined),
        }
    }
}

fn fold(first: &Number, rest: &[Number], combine: impl Fn(&Number, &Number) -> Outcome) -> Outcome {
    rest.iter().try_fold(first.clone(), |so_far, next| combine(&so_far, next))
}

/// Whether each argument is in the wanted order with the next. All must be real, even after a pair that is not.
fn ordered(arguments: &[Number], wanted: impl Fn(Ordering) -> bool) -> Outcome<bool> {
    if !arguments.iter().all(Number::is_real) {
        return Err(NumberError::Undefined);
    }
    Ok(arguments.is_sorted_by(|a, b| a.compare(b).is_some_and(&wanted)))
}
