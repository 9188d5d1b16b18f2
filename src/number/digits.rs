//! Reads and prints numbers in decimal, in less than quadratic time.

use super::Rational;
use super::huge::{from_limbs, to_limbs, to_number};
use super::radix::{self, Poll};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Diagnostic;
use dashu_int::UBig;
use dashu_int::ops::DivRem;
use num_bigint::{BigInt, Sign};
use num_traits::One;
use std::convert::Infallible;

/// Numbers of at most this many digits are read and printed by the plain method.
const SERIAL_DIGITS: usize = 20_000;

/// The number that these digits spell, which `_` may group. A long one takes less than quadratic time.
pub fn parse(digits: &str) -> Option<BigInt> {
    if digits.len() < SERIAL_DIGITS {
        return digits.parse().ok();
    }
    Some(to_number(&to_limbs(&digits.replace('_', "").parse().ok()?)).into())
}

/// The digits of a number.
pub fn decimal(value: &BigInt) -> String {
    let Ok(digits) = digits::<Infallible>(value, radix::MOST_DIGITS, &|| Ok(()));
    digits
}

/// [`decimal`] for a number that may take long enough to be stopped.
pub fn decimal_within(value: &BigInt, budget: &Budget) -> Result<String, Diagnostic> {
    if value.bits() > 1 << 20 {
        budget.reserve(saturated(value.bits()))?;
    }
    digits(value, radix::MOST_DIGITS, &|| budget.poll())
}

/// A number of more than `most` digits is first halved by division, again and again.
fn digits<Stop: Send>(value: &BigInt, most: usize, poll: Poll<Stop>) -> Result<String, Stop> {
    if let Ok(small) = i64::try_from(value) {
        return Ok(small.to_string());
    } else if value.bits() <= 256 {
        return Ok(value.to_string());
    }
    let sign = if value.sign() == Sign::Minus { "-" } else { "" };
    let digits = (value.bits() as f64 * std::f64::consts::LOG10_2) as usize + 2;
    let value = from_limbs(&value.magnitude().to_u64_digits());
    if digits <= 2 * SERIAL_DIGITS {
        return Ok(format!("{sign}{value}"));
    }
    let levels = digits.div_ceil(most).next_power_of_two().ilog2() as usize;
    let leaf = digits.div_ceil(1 << levels);
    let mut powers: Vec<UBig> = Vec::new();
    while powers.len() < levels {
        poll()?;
        powers.push(powers.last().map_or_else(|| UBig::from(5u8).pow(leaf), UBig::sqr));
    }
    let mut text = vec![b'0'; leaf << levels];
    fill(&mut text, value, &powers, poll)?;
    let zeros = text.iter().take_while(|&&digit| digit == b'0').count();
    text.splice(..zeros, sign.bytes());
    Ok(String::from_utf8(text).expect("digits are ASCII"))
}

/// Writes `value` at the right of `text`. The last of the powers of five has half as many factors as
/// the text has digits. Dividing by it and shifting is a third less work than dividing by a power of ten.
fn fill<Stop: Send>(text: &mut [u8], value: UBig, powers: &[UBig], poll: Poll<Stop>) -> Result<(), Stop> {
    poll()?;
    let Some((power, smaller)) = powers.split_last() else { return radix::write(text, &value, poll) };
    let half = text.len() / 2;
    let (low_bits, shifted) = value.split_bits(half);
    let (high, remainder) = shifted.div_rem(power);
    let low = (remainder << half) | low_bits;
    let (left, right) = text.split_at_mut(half);
    let (first, second) = crate::threads::join(|| fill(left, high, smaller, poll), || fill(right, low, smaller, poll));
    first.and(second)
}

impl std::fmt::Display for Rational {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&decimal(self.numerator()))?;
        if self.denominator().is_one() { Ok(()) } else { write!(out, "/{}", decimal(self.denominator())) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::multiply_signed;

    #[test]
    fn huge_products_and_digits_agree_with_num_bigint() {
        let ten_to = |exponent| BigInt::from(10).pow(exponent);
        for value in [
            BigInt::from(-7).pow(200_001),
            ten_to(160_000),
            ten_to(160_000) - 1,
            ten_to(90_000) + 1,
            ten_to(100),
            (BigInt::from(1) << (49 << 12)) - 1,
            BigInt::from(1) << (49 << 12),
        ] {
            let expected = value.to_string();
            assert_eq!(decimal(&value), expected);
            assert_eq!(digits::<Infallible>(&value, 30_000, &|| Ok(())), Ok(expected));
            assert_eq!(parse(&value.magnitude().to_string()), Some(value.magnitude().clone().into()));
            assert_eq!(multiply_signed(&value, &value), &value * &value);
            assert_eq!(multiply_signed(&value, &(&value + 1)), &value * (&value + 1));
        }
    }
}
