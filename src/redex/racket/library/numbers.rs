//! Numbers.

use num_bigint::BigInt;

use super::{Arguments, MANY, Primitive, primitives};
use crate::engine::{Halt, Limit};
use crate::redex::racket::print::Style;
use crate::redex::racket::runtime::{Failure, Outcome, Signal};
use crate::redex::racket::value::Value;
use crate::term::number::{Answer, Decimals, Number, NumberError, Operation};

macro_rules! operations {
    ($($name:literal $operation:ident $least:literal $most:expr,)*) => {
        primitives! { $($name [$least, $most] |_, given| given.compute(Operation::$operation)?;)* }
    };
}

pub static OPERATIONS: &[Primitive] = operations! {
    "+" Add 0 MANY, "-" Sub 1 MANY, "*" Mul 0 MANY, "/" Div 1 MANY,
    "quotient" Quotient 2 2, "remainder" Remainder 2 2, "modulo" Modulo 2 2, "gcd" Gcd 0 MANY, "lcm" Lcm 0 MANY,
    "min" Min 1 MANY, "max" Max 1 MANY, "abs" Abs 1 1, "sqrt" Sqrt 1 1, "expt" Expt 2 2, "exp" Exp 1 1, "%log" Log 1 1,
    "sin" Sin 1 1, "cos" Cos 1 1, "tan" Tan 1 1, "asin" Asin 1 1, "acos" Acos 1 1, "atan" Atan 1 2,
    "floor" Floor 1 1, "ceiling" Ceiling 1 1, "round" Round 1 1, "truncate" Truncate 1 1,
    "numerator" Numerator 1 1, "denominator" Denominator 1 1,
    "inexact->exact" Exact 1 1, "exact->inexact" Inexact 1 1, "exact?" IsExact 1 1,
    "make-rectangular" Complex 2 2, "real-part" RealPart 1 1, "imag-part" ImagPart 1 1, "magnitude" Magnitude 1 1,
    "<" Less 1 MANY, "<=" LessOrEqual 1 MANY, ">" Greater 1 MANY, ">=" GreaterOrEqual 1 MANY, "=" NumberEqual 1 MANY,
};

pub static PRIMITIVES: &[Primitive] = primitives! {
    "add1" [1, 1] |_, given| against(given, Operation::Add, 1)?;
    "sub1" [1, 1] |_, given| against(given, Operation::Sub, 1)?;
    "zero?" [1, 1] |_, given| against(given, Operation::NumberEqual, 0)?;
    "positive?" [1, 1] |_, given| against(given, Operation::Greater, 0)?;
    "negative?" [1, 1] |_, given| against(given, Operation::Less, 0)?;
    "number?" [1, 1] |_, given| matches!(given[0], Value::Integer(_) | Value::Number(_));
    "real?" [1, 1] |_, given| given[0].to_number().is_some_and(|number| number.is_real());
    "exact-integer?" [1, 1] |_, given| given[0].to_number().is_some_and(|number| number.is_exact_integer());
    "exact-nonnegative-integer?" [1, 1] |_, given| given[0].to_number().is_some_and(|number| number.is_natural());
    "integer?" [1, 1] |_, given| given.compute(Operation::IsInteger).unwrap_or(Value::FALSE);
    "rational?" [1, 1] |_, given| given.compute(Operation::IsRational).unwrap_or(Value::FALSE);
    "bitwise-and" [0, MANY] |_, given| bitwise(given, -1, |a, b| a & b)?;
    "bitwise-ior" [0, MANY] |_, given| bitwise(given, 0, |a, b| a | b)?;
    "bitwise-xor" [0, MANY] |_, given| bitwise(given, 0, |a, b| a ^ b)?;
    "number->string" [1, 2] |_, given| match (given.number(0)?, &given[0], given.get(1)) {
        (_, _, None | Some(Value::Integer(10))) => given[0].to_text(Style::Display),
        (_, &Value::Integer(value), Some(&Value::Integer(radix @ (2 | 8 | 16)))) => {
            BigInt::from(value).to_str_radix(radix as u32)
        }
        _ => return given.expected(1, "10, or for a small integer 2, 8 or 16"),
    };
    "string->number" [1, 2] |_, given| match given.get(1) {
        None | Some(Value::Integer(10)) => Number::parse(given.string(0)?, Decimals::Inexact).and_then(Result::ok),
        Some(&Value::Integer(radix @ 2..=16)) => BigInt::parse_bytes(given.string(0)?.as_bytes(), radix as u32)
            .and_then(|value| Number::parse(&value.to_string(), Decimals::Inexact)?.ok()),
        _ => return given.expected(1, "(integer-in 2 16)"),
    };
    "%random" [1, 1] |racket, given| match given.natural(0)? {
        0 => return given.expected(0, "exact-positive-integer?"),
        bound => racket.runtime.random().below(bound),
    };
    "random-seed" [1, 1] |racket, given| {
        racket.runtime.reseed(given.natural(0)? as u64);
        Value::Void
    };
};

fn against(given: Arguments, operation: Operation, constant: i64) -> Outcome {
    Arguments::new(given.caller, &[given[0].clone(), Value::Integer(constant)]).compute(operation)
}

fn bitwise(given: Arguments, unit: i64, combine: fn(BigInt, BigInt) -> BigInt) -> Outcome {
    let integers = given.each(|given, index| match given.number(index)? {
        number if number.is_exact_integer() => Ok(number.to_text(Decimals::Inexact).parse().unwrap_or_default()),
        _ => given.expected(index, "exact-integer?"),
    })?;
    Ok(Number::from(integers.into_iter().fold(unit.into(), combine)).into())
}

impl Arguments<'_> {
    fn number(self, index: usize) -> Outcome<Number> {
        self[index].to_number().map_or_else(|| self.expected(index, "number?"), Ok)
    }

    pub fn compute(self, operation: Operation) -> Outcome {
        let numbers = self.each(Arguments::number)?;
        match operation.apply(&numbers) {
            Ok(Answer::Number(number)) => Ok(number.into()),
            Ok(Answer::Boolean(truth)) => Ok(truth.into()),
            Err(NumberError::TooLarge) => Err(Box::new(Signal::Limit(Halt::at_limit(
                Limit::Size,
                format!("the result of `{}` is too large", self.caller),
            )))),
            Err(NumberError::Undefined) => {
                let divides = matches!(
                    operation,
                    Operation::Div | Operation::Quotient | Operation::Remainder | Operation::Modulo
                );
                if divides && numbers.contains(&Number::Small(0)) {
                    let cause = if operation == Operation::Div { "division by zero" } else { "undefined for 0" };
                    return Failure::DivideByZero.raise(format!("{}: {cause}", self.caller));
                }
                self.fail(format_args!(
                    "contract violation\n  given: {}",
                    Value::list(self.to_vec()).brief(Style::Write)
                ))
            }
        }
    }
}
