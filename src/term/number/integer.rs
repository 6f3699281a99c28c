//! Division with remainder, common divisors and multiples, and the two parts of a fraction.

use num_bigint::BigInt;
use num_integer::Integer;

use super::exact::{self, Fraction};
use super::{Number, NumberError, ONE, Outcome, ZERO};

impl Number {
    pub(super) fn quotient(&self, other: &Number) -> Outcome {
        let quotient = self.divide_integers(other, i64::checked_div, |a, b| a / b)?;
        // A float keeps the sign of the division, even when it is zero.
        Ok(if let Number::Float(x) = quotient {
            x.get().copysign(self.to_f64() / other.to_f64()).into()
        } else {
            quotient
        })
    }

    pub(super) fn remainder(&self, other: &Number) -> Outcome {
        self.divide_integers(other, i64::checked_rem, |a, b| a % b).map(|rest| other.leaves(rest))
    }

    pub(super) fn modulo(&self, other: &Number) -> Outcome {
        self.divide_integers(other, |a, b| a.checked_rem(b).map(|_| a.mod_floor(&b)), BigInt::mod_floor)
            .map(|rest| other.leaves(rest))
    }

    /// An exact divisor of size one leaves an exact zero, even of a float.
    fn leaves(&self, rest: Number) -> Number {
        if matches!(self, Number::Small(1 | -1)) { ZERO } else { rest }
    }

    fn divide_integers(
        &self,
        other: &Number,
        small: impl Fn(i64, i64) -> Option<i64>,
        big: fn(&BigInt, &BigInt) -> BigInt,
    ) -> Outcome {
        if let (Number::Small(a), Number::Small(b)) = (self, other)
            && let Some(result) = small(*a, *b)
        {
            return Ok(Number::Small(result));
        }
        if !self.is_integer() || !other.is_integer() || other.equals(&ZERO) {
            return Err(NumberError::Undefined);
        }
        let result = Number::from(big(&self.to_fraction()?.numerator, &other.to_fraction()?.numerator));
        Ok(result.inexact_unless(*self == ZERO || self.is_exact() && other.is_exact()))
    }

    /// The greatest rational of which both are whole multiples.
    pub(super) fn gcd(&self, other: &Number) -> Outcome {
        if let (Number::Small(a), Number::Small(b)) = (self, other)
            && let Ok(divisor) = i64::try_from(a.unsigned_abs().gcd(&b.unsigned_abs()))
        {
            return Ok(Number::Small(divisor));
        }
        let (a, b) = (self.to_fraction()?, other.to_fraction()?);
        let unshared = &a.denominator / exact::gcd(&a.denominator, &b.denominator)?;
        let divisor = Number::from(Fraction {
            numerator: exact::gcd(&a.numerator, &b.numerator)?,
            denominator: exact::product(&unshared, &b.denominator)?,
        });
        Ok(divisor.inexact_unless(self.is_exact() && other.is_exact()))
    }

    pub(super) fn lcm(&self, other: &Number) -> Outcome {
        let (a, b) = (self.real()?.to_exact()?, other.real()?.to_exact()?);
        let multiple = if a == ZERO { ZERO } else { a.div(&a.gcd(&b)?)?.mul(&b)?.abs()? };
        Ok(multiple.inexact_unless(self.is_exact() && other.is_exact()))
    }

    pub(super) fn numerator(&self) -> Outcome {
        if self.is_integer() {
            return Ok(self.clone());
        }
        Ok(Number::from(self.to_fraction()?.numerator).inexact_unless(self.is_exact()))
    }

    pub(super) fn denominator(&self) -> Outcome {
        let denominator = if self.is_integer() { ONE } else { self.to_fraction()?.denominator.into() };
        Ok(denominator.inexact_unless(self.is_exact()))
    }
}
