//! Numbers as Racket has them: integers of any size, fractions, floats and complex numbers, always normalised.

mod arithmetic;
mod encoding;
mod exact;
mod integer;
mod operation;
mod power;
mod print;
mod read;
mod real;
#[cfg(test)]
mod tests;
mod trigonometry;

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_complex::{Complex, Complex64};
use num_traits::ToPrimitive;

use exact::Fraction;
pub use operation::{Answer, Operation};

/// Equality is sameness as terms: `1` and `1.0` differ, and a NaN equals itself.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    /// Every exact integer that fits has this form.
    Small(i64),
    Big(Box<BigInt>),
    /// Never a whole number.
    Fraction(Box<Fraction>),
    Float(Float),
    /// The parts are two floats, or two exact reals of which the imaginary one is not zero.
    Complex(Box<Complex<Number>>),
}

/// The bits of an `f64`; every NaN has the same ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u64);

impl Float {
    fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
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

type Outcome<T = Number> = Result<T, NumberError>;

const ZERO: Number = Number::Small(0);
const ONE: Number = Number::Small(1);

impl From<BigInt> for Number {
    fn from(value: BigInt) -> Number {
        value.to_i64().map_or_else(|| Number::Big(Box::new(value)), Number::Small)
    }
}

impl From<f64> for Number {
    fn from(value: f64) -> Number {
        Number::Float(Float(if value.is_nan() { f64::NAN } else { value }.to_bits()))
    }
}

impl From<Complex64> for Number {
    fn from(value: Complex64) -> Number {
        Number::Complex(Box::new(Complex::new(value.re.into(), value.im.into())))
    }
}

impl Number {
    pub fn is_exact_integer(&self) -> bool {
        matches!(self, Number::Small(_) | Number::Big(_))
    }

    /// Whether this is an exact integer that is not negative.
    pub fn is_natural(&self) -> bool {
        self.is_exact_integer() && !self.is_negative()
    }

    /// Whether this has no imaginary part.
    pub fn is_real(&self) -> bool {
        !matches!(self, Number::Complex(_))
    }

    /// A total order that agrees with `==`, and with the usual order on exact reals.
    pub fn total_cmp(&self, other: &Number) -> Ordering {
        let rank = |number: &Number| (!number.is_real(), !number.is_exact());
        match (self, other) {
            (Number::Float(a), Number::Float(b)) => a.get().total_cmp(&b.get()),
            (Number::Complex(a), Number::Complex(b)) => a.re.total_cmp(&b.re).then_with(|| a.im.total_cmp(&b.im)),
            _ => rank(self).cmp(&rank(other)).then_with(|| self.compare(other).unwrap_or(Ordering::Equal)),
        }
    }

    fn is_exact(&self) -> bool {
        !matches!(self.parts().0, Number::Float(_))
    }

    /// The number with these real and imaginary parts, which are real.
    fn rectangular(re: Number, im: Number) -> Number {
        if im == ZERO {
            re
        } else if re.is_exact() && im.is_exact() {
            Number::Complex(Box::new(Complex::new(re, im)))
        } else {
            Complex64::new(re.to_f64(), im.to_f64()).into()
        }
    }

    /// The real and imaginary parts.
    fn parts(&self) -> (&Number, &Number) {
        match self {
            Number::Complex(z) => (&z.re, &z.im),
            _ => (self, &ZERO),
        }
    }

    fn map_parts(&self, change: impl Fn(&Number) -> Outcome) -> Outcome {
        match self {
            Number::Complex(z) => Ok(Number::rectangular(change(&z.re)?, change(&z.im)?)),
            _ => change(self),
        }
    }

    /// The float nearest to the real part.
    fn to_f64(&self) -> f64 {
        match self {
            Number::Small(n) => *n as f64,
            Number::Big(n) => n.to_f64().unwrap_or(f64::NAN),
            Number::Fraction(fraction) => fraction.to_f64(),
            Number::Float(x) => x.get(),
            Number::Complex(z) => z.re.to_f64(),
        }
    }

    fn to_complex64(&self) -> Complex64 {
        Complex64::new(self.to_f64(), self.parts().1.to_f64())
    }

    fn to_inexact(&self) -> Number {
        if self.is_real() { self.to_f64().into() } else { self.to_complex64().into() }
    }

    fn to_exact(&self) -> Outcome {
        if self.is_exact() { Ok(self.clone()) } else { self.map_parts(|part| part.to_fraction().map(Number::from)) }
    }
}
