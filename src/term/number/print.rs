//! Numbers as text, as Racket prints them.

use super::{Decimals, Number};

impl Number {
    /// Text that `parse` reads back as this number.
    pub fn to_text(&self, decimals: Decimals) -> String {
        if decimals == Decimals::Exact && !self.is_exact() { format!("#i{}", self.unmarked()) } else { self.unmarked() }
    }

    fn unmarked(&self) -> String {
        match self {
            Number::Small(n) => n.to_string(),
            Number::Big(n) => n.to_string(),
            Number::Fraction(fraction) => format!("{}/{}", fraction.numerator, fraction.denominator),
            Number::Float(x) => float_text(x.get()),
            Number::Complex(z) => {
                let im = z.im.unmarked();
                format!("{}{}{im}i", z.re.unmarked(), if im.starts_with(['+', '-']) { "" } else { "+" })
            }
        }
    }
}

/// The fewest digits that read back as `x`, with an exponent where they would need many zeros.
fn float_text(x: f64) -> String {
    if !x.is_finite() {
        return if x.is_nan() { "+nan.0".to_owned() } else { format!("{x:+}.0") };
    }
    let scientific = format!("{x:e}");
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or_default();
    let exponent: i32 = exponent.parse().unwrap_or_default();
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    if exponent < -4 || exponent > 13.max(digits + 2) {
        format!("{mantissa}e{exponent:+}")
    } else if x.fract() == 0.0 {
        format!("{x}.0")
    } else {
        x.to_string()
    }
}
