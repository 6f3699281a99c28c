//! The four basic operations on all numbers. An exact zero is special: it adds nothing and absorbs even a NaN.

use num_bigint::BigInt;
use num_complex::Complex64;

use super::exact::Fraction;
use super::{Number, NumberError, ONE, Outcome, ZERO};

impl Number {
    pub(super) fn negate(&self) -> Number {
        match self {
            Number::Small(n) => n.checked_neg().map_or_else(|| (-BigInt::from(*n)).into(), Number::Small),
            Number::Big(n) => (-&**n).into(),
            Number::Fraction(x) => Fraction { numerator: -&x.numerator, denominator: x.denominator.clone() }.into(),
            Number::Float(x) => (-x.get()).into(),
            Number::Complex(z) => Number::rectangular(z.re.negate(), z.im.negate()),
        }
    }

    pub(super) fn add(&self, other: &Number) -> Outcome {
        if let (Number::Small(a), Number::Small(b)) = (self, other)
            && let Some(sum) = a.checked_add(*b)
        {
            return Ok(Number::Small(sum));
        }
        match (self, other) {
            (Number::Small(0), x) | (x, Number::Small(0)) => Ok(x.clone()),
            (Number::Complex(_), _) | (_, Number::Complex(_)) => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                Ok(Number::rectangular(a.add(c)?, b.add(d)?))
            }
            _ => self.combine(other, |a, b| a + b, |a, b| a.add(&b)),
        }
    }

    pub(super) fn sub(&self, other: &Number) -> Outcome {
        if let (Number::Small(a), Number::Small(b)) = (self, other)
            && let Some(rest) = a.checked_sub(*b)
        {
            return Ok(Number::Small(rest));
        }
        self.add(&other.negate())
    }

    pub(super) fn mul(&self, other: &Number) -> Outcome {
        if let (Number::Small(a), Number::Small(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return Ok(Number::Small(product));
        }
        match (self, other) {
            (Number::Small(0), _) | (_, Number::Small(0)) => Ok(ZERO),
            (Number::Complex(_), _) | (_, Number::Complex(_)) => {
                let ((a, b), (c, d)) = (self.parts(), other.parts());
                Ok(Number::rectangular(a.mul(c)?.sub(&b.mul(d)?)?, a.mul(d)?.add(&b.mul(c)?)?))
            }
            _ => self.combine(other, |a, b| a * b, |a, b| a.mul(&b)),
        }
    }

    pub(super) fn div(&self, other: &Number) -> Outcome {
        match (self, other) {
            (_, Number::Small(0)) => Err(NumberError::Undefined),
            (Number::Small(0), _) => Ok(ZERO),
            (Number::Small(a), Number::Small(b)) if a.checked_rem(*b) == Some(0) => Ok(Number::Small(a / b)),
            (_, Number::Complex(z)) if other.is_exact() => {
                let conjugate = Number::rectangular(z.re.clone(), z.im.negate());
                self.mul(&conjugate)?.div(&other.norm()?)
            }
            (_, Number::Complex(_)) => Ok(self.div_complex(other.to_complex64()).into()),
            (Number::Complex(_), _) => self.map_parts(|part| part.div(other)),
            _ => self.combine(other, |a, b| a / b, |a, b| a.mul(&b.invert()?)),
        }
    }

    pub(super) fn invert(&self) -> Outcome {
        ONE.div(self)
    }

    /// The square of the magnitude.
    pub(super) fn norm(&self) -> Outcome {
        let (re, im) = self.parts();
        re.mul(re)?.add(&im.mul(im)?)
    }

    /// Smith's division, which scales by the larger part of the divisor to avoid overflow.
    fn div_complex(&self, divisor: Complex64) -> Complex64 {
        let (Complex64 { re: a, im: b }, Complex64 { re: c, im: d }) = (self.to_complex64(), divisor);
        if c.abs() >= d.abs() {
            let ratio = d / c;
            Complex64::new(a + b * ratio, b - a * ratio) / (c + d * ratio)
        } else {
            let ratio = c / d;
            Complex64::new(a * ratio + b, b * ratio - a) / (c * ratio + d)
        }
    }

    /// Applies an operation to two reals; the result is a float if either is.
    fn combine(
        &self,
        other: &Number,
        floats: fn(f64, f64) -> f64,
        exact: fn(Fraction, Fraction) -> Outcome<Fraction>,
    ) -> Outcome {
        if self.is_exact() && other.is_exact() {
            return exact(self.to_fraction()?, other.to_fraction()?).map(Number::from);
        }
        Ok(floats(self.to_f64(), other.to_f64()).into())
    }
}
