//! Order, sign and rounding of real numbers.

use std::cmp::Ordering;

use num_integer::Integer;

use super::exact::Fraction;
use super::{Number, NumberError, Outcome, ZERO};

#[derive(Clone, Copy)]
pub(super) enum Rounding {
    Down,
    Up,
    /// Ties go to the even neighbour.
    Nearest,
    TowardZero,
}

impl Number {
    /// This number, if it is real.
    pub(super) fn real(&self) -> Outcome<&Number> {
        if self.is_real() { Ok(self) } else { Err(NumberError::Undefined) }
    }

    pub(super) fn is_rational(&self) -> bool {
        self.is_real() && (self.is_exact() || self.to_f64().is_finite())
    }

    pub(super) fn is_integer(&self) -> bool {
        self.is_exact_integer() || matches!(self, Number::Float(x) if x.get().fract() == 0.0)
    }

    pub(super) fn is_nan(&self) -> bool {
        matches!(self, Number::Float(x) if x.get().is_nan())
    }

    pub(super) fn is_negative(&self) -> bool {
        self.compare(&ZERO) == Some(Ordering::Less)
    }

    /// The order of the exact values; `None` for a NaN or a complex number.
    pub(super) fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Number::Small(a), Number::Small(b)) => Some(a.cmp(b)),
            (Number::Big(a), Number::Big(b)) => Some(a.cmp(b)),
            (Number::Big(a), Number::Small(_)) => Some(a.sign().cmp(&num_bigint::Sign::NoSign)),
            (Number::Float(a), Number::Float(b)) => a.get().partial_cmp(&b.get()),
            (Number::Complex(_), _) | (_, Number::Complex(_)) => None,
            (Number::Float(a), _) if *other == ZERO || !a.get().is_finite() => a.get().partial_cmp(&0.0),
            (_, Number::Float(_)) => other.compare(self).map(Ordering::reverse),
            _ => Some(self.to_fraction().ok()?.compare(&other.to_fraction().ok()?)),
        }
    }

    /// Whether the values are the same, whatever their exactness.
    pub(super) fn equals(&self, other: &Number) -> bool {
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        a.compare(c) == Some(Ordering::Equal) && b.compare(d) == Some(Ordering::Equal)
    }

    /// The lesser or the greater of two reals, as `side` says.
    pub(super) fn extreme(&self, other: &Number, side: Ordering) -> Outcome {
        let winner = if self.real()?.compare(other.real()?) == Some(side) || self.is_nan() { self } else { other };
        Ok(winner.clone().inexact_unless(self.is_exact() && other.is_exact()))
    }

    pub(super) fn inexact_unless(self, exact: bool) -> Number {
        if exact { self } else { self.to_inexact() }
    }

    pub(super) fn abs(&self) -> Outcome {
        Ok(match self.real()? {
            Number::Float(x) => x.get().abs().into(),
            _ if self.is_negative() => self.negate(),
            _ => self.clone(),
        })
    }

    pub(super) fn round(&self, rounding: Rounding) -> Outcome {
        Ok(match self.real()? {
            Number::Float(x) => Number::from(match rounding {
                Rounding::Down => x.get().floor(),
                Rounding::Up => x.get().ceil(),
                Rounding::Nearest => x.get().round_ties_even(),
                Rounding::TowardZero => x.get().trunc(),
            }),
            Number::Fraction(fraction) => {
                let Fraction { numerator, denominator } = &**fraction;
                let (floor, rest) = numerator.div_mod_floor(denominator);
                let up = match rounding {
                    Rounding::Down => false,
                    Rounding::Up => true,
                    Rounding::Nearest => rest * 2 + u8::from(floor.is_odd()) > *denominator,
                    Rounding::TowardZero => self.is_negative(),
                };
                Number::from(floor + u8::from(up))
            }
            _ => self.clone(),
        })
    }
}
