//! Numbers from text, as Racket's reader takes them.

use num_bigint::BigInt;

use super::{Decimals, Number, NumberError, Outcome, ZERO};

impl Number {
    /// `None` if `text` does not have the form of a number; an error if it does but denotes none, as `1/0`.
    pub fn parse(text: &str, decimals: Decimals) -> Option<Result<Number, NumberError>> {
        match text.as_bytes() {
            [b'0'..=b'9', ..]
            | [b'.', b'0'..=b'9', ..]
            | [b'+' | b'-', b'0'..=b'9' | b'.' | b'i' | b'I' | b'n' | b'N', ..]
            | [b'#', _, _, ..] => {}
            _ => return None,
        }
        if let Ok(n) = text.parse() {
            return Some(Ok(Number::Small(n)));
        }
        let text = text.to_ascii_lowercase();
        let mut reader = Reader { rest: text.as_bytes(), radix: 10, exact: None, decimals };
        reader.prefixes()?;
        let form = reader.form()?;
        reader.rest.is_empty().then(|| reader.value(&form))
    }
}

/// A number as written. Nothing is computed until the whole text has proved to be one.
enum Form<'a> {
    Rectangular(Real<'a>, Option<Real<'a>>),
    Polar(Real<'a>, Real<'a>),
}

enum Real<'a> {
    /// An infinity or a NaN.
    Special(f64),
    Digits(Digits<'a>),
}

#[derive(Default)]
struct Digits<'a> {
    negative: bool,
    whole: &'a [u8],
    after_point: &'a [u8],
    denominator: Option<&'a [u8]>,
    exponent: i64,
    /// Whether it has a point, an exponent or a `#` for an unknown digit.
    decimal: bool,
}

struct Reader<'a> {
    rest: &'a [u8],
    radix: u32,
    /// What a prefix `#e` or `#i` demands.
    exact: Option<bool>,
    decimals: Decimals,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    fn prefixes(&mut self) -> Option<()> {
        let mut radix = None;
        while let [b'#', letter, rest @ ..] = self.rest {
            let repeated = match letter {
                b'e' | b'i' => self.exact.replace(*letter == b'e').is_some(),
                b'b' => radix.replace(2).is_some(),
                b'o' => radix.replace(8).is_some(),
                b'd' => radix.replace(10).is_some(),
                b'x' => radix.replace(16).is_some(),
                _ => return None,
            };
            if repeated {
                return None;
            }
            self.rest = rest;
        }
        self.radix = radix.unwrap_or(10);
        Some(())
    }

    fn form(&mut self) -> Option<Form<'a>> {
        let start = self.rest;
        if let Some(im) = self.imaginary() {
            return Some(Form::Rectangular(Real::Digits(Digits::default()), Some(im)));
        }
        self.rest = start;
        let first = self.real()?;
        Some(if self.eat("@") {
            Form::Polar(first, self.real()?)
        } else if self.rest.is_empty() {
            Form::Rectangular(first, None)
        } else {
            Form::Rectangular(first, Some(self.imaginary()?))
        })
    }

    fn imaginary(&mut self) -> Option<Real<'a>> {
        match self.rest {
            [sign @ (b'+' | b'-'), b'i'] => {
                self.rest = &[];
                Some(Real::Digits(Digits { negative: *sign == b'-', whole: b"1", ..Digits::default() }))
            }
            [b'+' | b'-', ..] => self.real().filter(|_| self.eat("i")),
            _ => None,
        }
    }

    fn real(&mut self) -> Option<Real<'a>> {
        let negative = self.eat("-");
        if negative || self.eat("+") {
            if self.eat("inf.0") || self.eat("inf.f") {
                return Some(Real::Special(if negative { f64::NEG_INFINITY } else { f64::INFINITY }));
            } else if self.eat("nan.0") || self.eat("nan.f") {
                return Some(Real::Special(f64::NAN));
            }
        }
        let mut digits = Digits { negative, whole: self.digits(true), ..Digits::default() };
        digits.decimal = digits.whole.ends_with(b"#");
        if self.eat(".") {
            digits.after_point = if digits.decimal { self.take(|byte| byte == b'#') } else { self.digits(true) };
            if !digits.whole.is_empty() && digits.after_point.is_empty() {
                self.take(|byte| byte == b'#');
            }
            digits.decimal = true;
        } else if self.eat("/") {
            let denominator = Some(self.digits(true)).filter(|digits| !digits.is_empty())?;
            digits.decimal |= denominator.ends_with(b"#");
            digits.denominator = Some(denominator);
        }
        if digits.whole.is_empty() && digits.after_point.is_empty() {
            return None;
        }
        if ["e", "d", "f", "s", "l"].iter().any(|marker| self.eat(marker)) {
            digits.exponent = self.exponent()?;
            digits.decimal = true;
        }
        Some(Real::Digits(digits))
    }

    fn exponent(&mut self) -> Option<i64> {
        let negative = !self.eat("+") && self.eat("-");
        let digits = Some(self.digits(false)).filter(|digits| !digits.is_empty())?;
        // Every exponent this large has the same effect.
        let size = i64::try_from(self.integer(digits)).unwrap_or(i64::MAX).min(1 << 60);
        Some(if negative { -size } else { size })
    }

    /// A run of digits, with the `#`s after it if `padded`.
    fn digits(&mut self, padded: bool) -> &'a [u8] {
        let (start, radix) = (self.rest, self.radix);
        if !self.take(|byte| char::from(byte).is_digit(radix)).is_empty() && padded {
            self.take(|byte| byte == b'#');
        }
        &start[..start.len() - self.rest.len()]
    }

    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.iter().take_while(|byte| wanted(**byte)).count());
        taken
    }

    fn integer(&self, digits: &[u8]) -> BigInt {
        let values: Vec<u8> = digits.iter().map(|byte| char::from(*byte).to_digit(16).unwrap_or(0) as u8).collect();
        BigInt::from_radix_be(num_bigint::Sign::Plus, &values, self.radix).unwrap_or_default()
    }

    fn value(&self, form: &Form) -> Outcome {
        match form {
            Form::Rectangular(re, None) => self.real_value(re),
            Form::Rectangular(re, Some(im)) => Ok(Number::rectangular(self.real_value(re)?, self.real_value(im)?)),
            Form::Polar(length, angle) => {
                let (length, angle) = (self.real_value(length)?, self.real_value(angle)?);
                let number = Number::rectangular(length.mul(&angle.cos())?, length.mul(&angle.sin())?);
                if self.exact == Some(true) { number.to_exact() } else { Ok(number) }
            }
        }
    }

    fn real_value(&self, real: &Real) -> Outcome {
        let digits = match real {
            Real::Special(_) if self.exact == Some(true) => return Err(NumberError::Undefined),
            Real::Special(x) => return Ok((*x).into()),
            Real::Digits(digits) => digits,
        };
        let exact = self.exact.unwrap_or(!digits.decimal || self.decimals == Decimals::Exact);
        let size = self.size(digits, exact)?.inexact_unless(exact);
        Ok(if digits.negative { size.negate() } else { size })
    }

    /// The value without its sign; unless `exact`, any number that rounds to the same float.
    fn size(&self, digits: &Digits, exact: bool) -> Outcome {
        let written = [digits.whole, digits.after_point].concat();
        let denominator = digits.denominator.unwrap_or(b"1");
        let length = written.len() + denominator.len();
        super::exact::check_size(written.len().max(denominator.len()) as f64 * f64::from(self.radix).log2())?;
        let (mantissa, mut divisor) = (Number::from(self.integer(&written)), Number::from(self.integer(denominator)));
        if divisor == ZERO && !exact && denominator.ends_with(b"#") {
            divisor = 0.0.into();
            return mantissa.to_inexact().div(&divisor);
        }
        let mantissa = mantissa.div(&divisor)?;
        if mantissa == ZERO {
            return Ok(ZERO);
        }
        // Past this the float is zero or infinite, whatever the digits are.
        let limit = if exact { i64::MAX } else { length as i64 + 1100 };
        let exponent = (digits.exponent - digits.after_point.len() as i64).clamp(-limit, limit);
        mantissa.mul(&Number::Small(self.radix.into()).expt(&Number::Small(exponent))?)
    }
}
