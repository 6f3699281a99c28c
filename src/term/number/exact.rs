//! Exact arithmetic on large integers and fractions, which refuses work that would not end in reasonable time.
//!
//! `BigRational` serves only to convert to and from floats: its comparison and hash recurse as deep as the numbers are
//! long, and its arithmetic reduces with a gcd that takes one pass over the operands for each bit.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Number, NumberError, Outcome};

/// About the most bits that an exact integer may have.
const MAX_BITS: u64 = 1 << 24;
/// A gcd takes quadratic time, so the smaller of its operands has a lower limit.
const MAX_GCD_BITS: u64 = 1 << 20;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    pub(super) numerator: BigInt,
    pub(super) denominator: BigInt,
}

impl From<Fraction> for Number {
    fn from(value: Fraction) -> Number {
        if value.denominator.is_one() { value.numerator.into() } else { Number::Fraction(Box::new(value)) }
    }
}

impl Number {
    /// The exact value; `Undefined` for an infinity, a NaN or a complex number.
    pub(super) fn to_fraction(&self) -> Outcome<Fraction> {
        let (numerator, denominator) = match self {
            Number::Small(n) => (BigInt::from(*n), BigInt::one()),
            Number::Big(n) => ((**n).clone(), BigInt::one()),
            Number::Fraction(fraction) => return Ok((**fraction).clone()),
            Number::Float(x) => BigRational::from_float(x.get()).ok_or(NumberError::Undefined)?.into_raw(),
            Number::Complex(_) => return Err(NumberError::Undefined),
        };
        Ok(Fraction { numerator, denominator })
    }
}

impl Fraction {
    /// The correctly rounded float.
    pub(super) fn to_f64(&self) -> f64 {
        BigRational::new_raw(self.numerator.clone(), self.denominator.clone()).to_f64().unwrap_or(f64::NAN)
    }

    pub(super) fn compare(&self, other: &Fraction) -> Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }

    pub(super) fn add(&self, other: &Fraction) -> Outcome<Fraction> {
        let shared = gcd(&self.denominator, &other.denominator)?;
        let (left, right) = (&self.denominator / &shared, &other.denominator / &shared);
        let sum = product(&self.numerator, &right)? + product(&other.numerator, &left)?;
        let common = gcd(&sum, &shared)?;
        Ok(Fraction { numerator: sum / &common, denominator: product(&left, &(&other.denominator / &common))? })
    }

    pub(super) fn mul(&self, other: &Fraction) -> Outcome<Fraction> {
        // A square is in lowest terms already.
        let cancel = |a, b| if self == other { Ok(BigInt::one()) } else { gcd(a, b) };
        let (down, up) = (cancel(&self.numerator, &other.denominator)?, cancel(&other.numerator, &self.denominator)?);
        Ok(Fraction {
            numerator: product(&(&self.numerator / &down), &(&other.numerator / &up))?,
            denominator: product(&(&self.denominator / &up), &(&other.denominator / &down))?,
        })
    }

    pub(super) fn invert(self) -> Outcome<Fraction> {
        if self.numerator.is_zero() {
            return Err(NumberError::Undefined);
        }
        Ok(Fraction { numerator: self.denominator * self.numerator.signum(), denominator: self.numerator.abs() })
    }
}

/// Refuses a result of about this many bits if that is too many.
pub(super) fn check_size(bits: f64) -> Outcome<()> {
    if bits > MAX_BITS as f64 { Err(NumberError::TooLarge) } else { Ok(()) }
}

pub(super) fn product(a: &BigInt, b: &BigInt) -> Outcome<BigInt> {
    check_size((a.bits() + b.bits()).saturating_sub(2) as f64)?;
    Ok(a * b)
}

/// The binary logarithm of the magnitude, which may be beyond the range of floats.
pub(super) fn log2(n: &BigInt) -> f64 {
    let excess = n.bits().saturating_sub(1000);
    (n.magnitude() >> excess).to_f64().unwrap_or(f64::NAN).log2() + excess as f64
}

/// The greatest common divisor, by Lehmer's algorithm.
pub(super) fn gcd(a: &BigInt, b: &BigInt) -> Outcome<BigInt> {
    let (Some(a_twos), Some(b_twos)) = (a.trailing_zeros(), b.trailing_zeros()) else { return Ok((a + b).abs()) };
    let (mut a, mut b) = (a.abs() >> a_twos, b.abs() >> b_twos);
    if a < b {
        (a, b) = (b, a);
    }
    let mut rounds = 0;
    while !b.is_zero() {
        if let (Some(a), Some(b)) = (a.to_u64(), b.to_u64()) {
            return Ok(BigInt::from(a.gcd(&b)) << a_twos.min(b_twos));
        }
        // Huge operands still get a few rounds, enough for those that are nearly multiples of each other.
        rounds += 1;
        if rounds > 8 && b.bits() > MAX_GCD_BITS {
            return Err(NumberError::TooLarge);
        }
        (a, b) = match leading_steps(&a, &b) {
            [_, 0, _, _] => (b.clone(), a % b),
            [p, q, r, s] => (&a * p + &b * q, a * r + b * s),
        };
    }
    Ok(a << a_twos.min(b_twos))
}

/// The matrix of the steps of Euclid's algorithm that the leading bits of `a >= b` decide.
fn leading_steps(a: &BigInt, b: &BigInt) -> [i64; 4] {
    let leading = |n: &BigInt| (n >> a.bits().saturating_sub(61)).to_i64().unwrap_or(0);
    let (mut x, mut y) = (leading(a), leading(b));
    let [mut p, mut q, mut r, mut s] = [1, 0, 0, 1];
    while y + r != 0 && y + s != 0 {
        let quotient = (x + p) / (y + r);
        if quotient != (x + q) / (y + s) {
            break;
        }
        [p, q, r, s] = [r, s, p - quotient * r, q - quotient * s];
        (x, y) = (y, x - quotient * y);
    }
    [p, q, r, s]
}
