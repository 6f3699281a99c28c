//! Roots, powers and logarithms, which are exact where Racket's are.

use std::f64::consts::{LN_2, PI};

use num_bigint::BigInt;
use num_complex::Complex64;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::exact::{self, Fraction};
use super::{Number, NumberError, ONE, Outcome, ZERO};

const TWO: Number = Number::Small(2);

impl Number {
    pub(super) fn magnitude(&self) -> Outcome {
        match self {
            Number::Complex(_) if self.is_exact() => self.norm()?.sqrt(),
            Number::Complex(_) => Ok(self.to_complex64().norm().into()),
            _ => self.abs(),
        }
    }

    pub(super) fn sqrt(&self) -> Outcome {
        match self {
            Number::Complex(z) if self.is_exact() => {
                let re = self.magnitude()?.add(&z.re)?.div(&TWO)?.sqrt()?;
                if re.is_exact() {
                    return Ok(Number::rectangular(re.clone(), z.im.div(&re)?.div(&TWO)?));
                }
                Ok(complex_sqrt(self.to_complex64()).into())
            }
            Number::Complex(_) => Ok(complex_sqrt(self.to_complex64()).into()),
            _ if self.is_negative() => Ok(Number::rectangular(ZERO, self.negate().sqrt()?)),
            Number::Float(x) => Ok(x.get().sqrt().into()),
            Number::Small(n) => {
                Ok(if n.isqrt().pow(2) == *n { Number::Small(n.isqrt()) } else { (*n as f64).sqrt().into() })
            }
            Number::Big(n) => {
                let (root, near) = (n.sqrt(), self.to_f64());
                let is_square = &root * &root == **n;
                Ok(if is_square || near.is_infinite() {
                    Number::from(root).inexact_unless(is_square)
                } else {
                    near.sqrt().into()
                })
            }
            Number::Fraction(_) => self.numerator()?.sqrt()?.div(&self.denominator()?.sqrt()?),
        }
    }

    pub(super) fn exp(&self) -> Number {
        match self {
            Number::Small(0) => ONE,
            Number::Complex(_) => {
                let z = self.to_complex64();
                Complex64::from_polar(z.re.exp(), z.im).into()
            }
            _ => self.to_f64().exp().into(),
        }
    }

    pub(super) fn log(&self) -> Outcome {
        Ok(match self {
            Number::Small(0) => return Err(NumberError::Undefined),
            Number::Small(1) => ZERO,
            Number::Complex(_) => Number::rectangular(self.magnitude()?.log()?, self.angle()?),
            _ if self.is_negative() => Number::rectangular(self.negate().log()?, PI.into()),
            _ if self.is_exact() && !self.to_f64().is_normal() => {
                let Fraction { numerator, denominator } = self.to_fraction()?;
                ((exact::log2(&numerator) - exact::log2(&denominator)) * LN_2).into()
            }
            _ => self.to_f64().ln().into(),
        })
    }

    pub(super) fn expt(&self, exponent: &Number) -> Outcome {
        match (self, exponent) {
            (_, Number::Small(0)) | (Number::Small(1), _) => Ok(ONE),
            (Number::Small(0), _) => match exponent {
                _ if exponent.is_nan() => Ok(exponent.clone()),
                Number::Float(x) if x.get() == 0.0 => Ok(1.0.into()),
                _ if exponent.parts().0.negate().is_negative() => Ok(ZERO),
                _ => Err(NumberError::Undefined),
            },
            (_, Number::Small(_) | Number::Big(_)) => self.integer_power(exponent),
            (Number::Float(x), Number::Complex(_)) if x.get() == 0.0 && !exponent.parts().0.is_negative() => {
                Ok(0.0.into())
            }
            (_, Number::Fraction(_)) if exponent.invert()? == TWO => self.sqrt(),
            _ if self.is_real() && exponent.is_real() && (!self.is_negative() || exponent.is_integer()) => {
                Ok(self.to_f64().powf(exponent.to_f64()).into())
            }
            _ => Ok(exponent.mul(&self.log()?)?.exp()),
        }
    }

    fn integer_power(&self, exponent: &Number) -> Outcome {
        if let (Number::Small(base), Number::Small(exponent)) = (self, exponent)
            && let Some(power) = exponent.to_u32().and_then(|exponent| base.checked_pow(exponent))
        {
            return Ok(Number::Small(power));
        }
        let count = exponent.to_fraction()?.numerator;
        if let Number::Float(x) = self {
            // A huge exponent loses its parity as a float.
            let size = x.get().abs().powf(exponent.to_f64());
            return Ok(if count.is_odd() { size.copysign(x.get()) } else { size }.into());
        }
        if self.is_exact() {
            let growth = self.bits_per_factor()?;
            if growth == 0.0 {
                // The base is one of the four units.
                return self.repeated_product(&count.mod_floor(&BigInt::from(4)));
            }
            exact::check_size(growth * exponent.to_f64().abs())?;
        }
        let power = self.repeated_product(&count)?;
        if exponent.is_negative() { power.invert() } else { Ok(power) }
    }

    /// About how many bits each factor adds to a power of this exact number.
    fn bits_per_factor(&self) -> Outcome<f64> {
        let bits = |x: Fraction| exact::log2(&x.numerator).max(exact::log2(&x.denominator));
        let (re, im) = self.parts();
        let widest = bits(re.to_fraction()?).max(bits(im.to_fraction()?));
        Ok(if *re == ZERO || *im == ZERO { widest } else { widest + 0.5 })
    }

    /// The product of as many copies as the magnitude of `count`.
    fn repeated_product(&self, count: &BigInt) -> Outcome {
        (0..count.bits()).rev().try_fold(ONE, |power, bit| {
            let square = power.mul(&power)?;
            if count.magnitude().bit(bit) { square.mul(self) } else { Ok(square) }
        })
    }
}

/// The principal root, without the cancellation or overflow of the plain formula.
pub(super) fn complex_sqrt(z: Complex64) -> Complex64 {
    if z.im.is_infinite() {
        return Complex64::new(f64::INFINITY, z.im);
    }
    let sum = z.norm() + z.re.abs();
    if sum.is_infinite() && z.is_finite() {
        return complex_sqrt(z / 4.0) * 2.0;
    }
    let large = (sum / 2.0).sqrt();
    let small = if large == 0.0 { 0.0 } else { z.im.abs() / large / 2.0 };
    let (re, im) = if z.re < 0.0 { (small, large) } else { (large, small) };
    Complex64::new(re, im.copysign(z.im))
}
