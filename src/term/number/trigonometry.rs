//! Angles, and the circular and hyperbolic functions.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::power::complex_sqrt;
use super::{Number, NumberError, ONE, Outcome, ZERO};

impl Number {
    pub(super) fn angle(&self) -> Outcome {
        let (re, im) = self.parts();
        match self {
            Number::Float(_) if self.is_nan() => Ok(self.clone()),
            _ => im.atan2(re),
        }
    }

    /// The angle of the point with this height and the abscissa `x`.
    pub(super) fn atan2(&self, x: &Number) -> Outcome {
        match (self.real()?, x.real()?) {
            (Number::Small(0), Number::Small(0)) => Err(NumberError::Undefined),
            (Number::Small(0), _) if !x.is_nan() => Ok(if x.to_f64().is_sign_negative() { PI.into() } else { ZERO }),
            _ => Ok(self.to_f64().atan2(x.to_f64()).into()),
        }
    }

    pub(super) fn sin(&self) -> Number {
        self.analytic(ZERO, f64::sin, Complex64::sin)
    }

    pub(super) fn cos(&self) -> Number {
        self.analytic(ONE, f64::cos, Complex64::cos)
    }

    pub(super) fn tan(&self) -> Number {
        self.analytic(ZERO, f64::tan, |z| transpose(complex_tanh(transpose(z))))
    }

    pub(super) fn sinh(&self) -> Number {
        self.analytic(ZERO, f64::sinh, Complex64::sinh)
    }

    pub(super) fn cosh(&self) -> Number {
        self.analytic(1.0.into(), f64::cosh, Complex64::cosh)
    }

    pub(super) fn tanh(&self) -> Number {
        self.analytic(ZERO, f64::tanh, complex_tanh)
    }

    pub(super) fn asin(&self) -> Number {
        self.onto_branch_cut().analytic(ZERO, f64::asin, |z| {
            let (below, above) = roots_around_one(z);
            Complex64::new(z.re.atan2((below * above).re), (below.conj() * above).im.asinh())
        })
    }

    pub(super) fn acos(&self) -> Number {
        if *self == ONE {
            return ZERO;
        }
        self.onto_branch_cut().analytic(FRAC_PI_2.into(), f64::acos, |z| {
            let (below, above) = roots_around_one(z);
            Complex64::new(2.0 * below.re.atan2(above.re), (above.conj() * below).im.asinh())
        })
    }

    pub(super) fn atan(&self) -> Outcome {
        if matches!(self.parts(), (Number::Small(0), Number::Small(1 | -1))) {
            return Err(NumberError::Undefined);
        }
        Ok(self.analytic(ZERO, f64::atan, |Complex64 { re: x, im: y }| {
            let height = y.abs();
            let re = (2.0 * x).atan2((1.0 - height) * (1.0 + height) - x * x) / 2.0;
            let distance = x.hypot(1.0 - height);
            let im = if distance.is_infinite() { 0.0 } else { (height / distance * 4.0 / distance).ln_1p() / 4.0 };
            Complex64::new(re, im.copysign(y))
        }))
    }

    /// A real beyond ±1 has a complex arcsine and arccosine: those of its side of the branch cut.
    fn onto_branch_cut(&self) -> Number {
        let x = self.to_f64();
        if self.is_real() && x.abs() > 1.0 { Complex64::new(x, 0.0_f64.copysign(-x)).into() } else { self.clone() }
    }

    /// Applies a function whose only exact argument is zero.
    fn analytic(&self, at_zero: Number, real: fn(f64) -> f64, complex: fn(Complex64) -> Complex64) -> Number {
        match self {
            Number::Small(0) => at_zero,
            Number::Complex(_) => complex(self.to_complex64()).into(),
            _ => real(self.to_f64()).into(),
        }
    }
}

/// The square roots of `1 - z` and `1 + z`, with the sign of a zero imaginary part kept.
fn roots_around_one(z: Complex64) -> (Complex64, Complex64) {
    (complex_sqrt(Complex64::new(1.0 - z.re, -z.im)), complex_sqrt(Complex64::new(1.0 + z.re, z.im)))
}

fn transpose(z: Complex64) -> Complex64 {
    Complex64::new(z.im, z.re)
}

/// Kahan's formula, which stays finite far from the imaginary axis.
fn complex_tanh(z: Complex64) -> Complex64 {
    if z.re.abs() > f64::MAX.ln() / 4.0 {
        return Complex64::new(z.re.signum(), 0.0_f64.copysign(z.im));
    }
    let (tan, sinh) = (z.im.tan(), z.re.sinh());
    let secant_squared = 1.0 + tan * tan;
    Complex64::new(secant_squared * (1.0 + sinh * sinh).sqrt() * sinh, tan) / (1.0 + secant_squared * sinh * sinh)
}
