//! Numbers as words, for a store that compares and hashes them without knowing their kinds.

use num_bigint::{BigInt, Sign};

use super::exact::Fraction;
use super::{Number, ZERO};

const SMALL: u32 = 0;
const FLOAT: u32 = 1;
const POSITIVE: u32 = 2;
const NEGATIVE: u32 = 3;
const FRACTION: u32 = 4;
const COMPLEX: u32 = 5;

impl Number {
    /// Appends words that are the same exactly for equal numbers.
    pub fn encode(&self, words: &mut Vec<u32>) {
        let tagged = |tag, bits: u64| [tag, bits as u32, (bits >> 32) as u32];
        match self {
            Number::Small(n) => words.extend(tagged(SMALL, *n as u64)),
            Number::Float(x) => words.extend(tagged(FLOAT, x.0)),
            Number::Big(n) => encode_integer(n, words),
            Number::Fraction(fraction) => {
                words.push(FRACTION);
                encode_integer(&fraction.numerator, words);
                encode_integer(&fraction.denominator, words);
            }
            Number::Complex(z) => {
                words.push(COMPLEX);
                z.re.encode(words);
                z.im.encode(words);
            }
        }
    }

    /// The inverse of `encode`.
    pub fn decode(mut words: &[u32]) -> Number {
        take_number(&mut words)
    }
}

fn encode_integer(n: &BigInt, words: &mut Vec<u32>) {
    let digits = n.iter_u32_digits();
    words.extend([if n.sign() == Sign::Minus { NEGATIVE } else { POSITIVE }, digits.len() as u32]);
    words.extend(digits);
}

fn take_number(words: &mut &[u32]) -> Number {
    match *words {
        [tag @ (SMALL | FLOAT), low, high, rest @ ..] => {
            *words = rest;
            let bits = u64::from(*low) | u64::from(*high) << 32;
            if *tag == SMALL { Number::Small(bits as i64) } else { f64::from_bits(bits).into() }
        }
        [POSITIVE | NEGATIVE, ..] => take_integer(words).into(),
        [FRACTION, rest @ ..] => {
            *words = rest;
            Fraction { numerator: take_integer(words), denominator: take_integer(words) }.into()
        }
        [COMPLEX, rest @ ..] => {
            *words = rest;
            Number::rectangular(take_number(words), take_number(words))
        }
        _ => ZERO,
    }
}

fn take_integer(words: &mut &[u32]) -> BigInt {
    let Some(&[tag, length]) = words.split_off(..2) else { return BigInt::ZERO };
    let digits = words.split_off(..length as usize).unwrap_or_default();
    BigInt::from_slice(if tag == NEGATIVE { Sign::Minus } else { Sign::Plus }, digits)
}
