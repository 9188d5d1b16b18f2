//! The result of arithmetic on counts: an integer, or a fraction with its decimal.

use super::writer::Writer;
use crate::answer::Format;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::integer::{power, product};
use crate::number::{Rational, decimal_within, div_rem};
use crate::render::display::{breakable, number};
use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};
use serde_json::json;

const SIGNIFICANT_DIGITS: usize = 20;

pub fn write(expression: &str, modulus: Option<&BigUint>, value: &Rational, out: &mut Writer) -> Result<()> {
    let budget = out.style.budget;
    let (above, below) = (decimal_within(value.numerator(), budget)?, decimal_within(value.denominator(), budget)?);
    let rounded = value.as_integer().is_none().then(|| Rounded::new(value, budget)).transpose()?;
    out.caveat()?;
    match (out.style.format, rounded) {
        (Format::Json, rounded) => out.json(json!({
            "expression": expression,
            "modulus": modulus.map(BigUint::to_string),
            "numerator": above,
            "denominator": below,
            "decimal": rounded.map(|rounded| rounded.text(|exponent| format!("e{exponent}"))),
        })),
        (Format::Latex, None) => out.line(&format!("${}$", breakable(&above))),
        (Format::Latex, Some(rounded)) => {
            let fraction = breakable(&number(&format!("{above}/{below}")));
            let decimal = rounded.text(|exponent| format!(" \\cdot 10^{{{exponent}}}"));
            out.line(&format!("${fraction} {} {decimal}$", if rounded.is_exact { "=" } else { "\\approx" }))
        }
        (_, None) => out.number(&above).and_then(|()| out.line("")),
        (_, Some(rounded)) => {
            out.number(&above)?;
            out.write("/")?;
            out.number(&below)?;
            let decimal = rounded.text(|exponent| format!("e{exponent}"));
            out.line(&format!(" {} {decimal}", if rounded.is_exact { "=" } else { "≈" }))
        }
    }
}

/// A number that is not zero, rounded to the nearest.
struct Rounded {
    is_negative: bool,
    digits: String,
    /// The power of ten that the first digit stands for.
    exponent: i64,
    is_exact: bool,
}

impl Rounded {
    fn new(value: &Rational, budget: &Budget) -> Result<Rounded> {
        let (above, below) = (value.numerator().abs(), value.denominator());
        // The scaled quotient has a few digits more than are kept.
        let magnitude = (above.bits() as f64 - below.bits() as f64) * std::f64::consts::LOG10_2;
        let shift = SIGNIFICANT_DIGITS as i64 + 3 - magnitude as i64;
        let scale = power(&BigInt::from(10), shift.unsigned_abs(), budget)?;
        let (quotient, remainder) = match shift >= 0 {
            true => div_rem(&product(&above, &scale, budget)?, below, budget)?,
            false => div_rem(&above, &product(below, &scale, budget)?, budget)?,
        };
        let spare = quotient.to_string().len() - SIGNIFICANT_DIGITS;
        let unit = BigInt::from(10).pow(spare as u32);
        let is_exact = remainder.is_zero() && (&quotient % &unit).is_zero();
        let mut digits = ((quotient + &unit / 2_u32) / unit).to_string();
        let exponent = (digits.len() + spare) as i64 - 1 - shift;
        digits.truncate(if is_exact { digits.trim_end_matches('0').len() } else { SIGNIFICANT_DIGITS });
        Ok(Rounded { is_negative: value.numerator().is_negative(), digits, exponent, is_exact })
    }

    fn text(&self, times_ten_to: impl Fn(i64) -> String) -> String {
        let pointed = |whole: usize| match self.digits.split_at(whole) {
            (whole, "") => whole.to_string(),
            (whole, rest) => format!("{whole}.{rest}"),
        };
        let unsigned = match self.exponent {
            exponent @ -5..0 => format!("0.{}{}", "0".repeat((-1 - exponent) as usize), self.digits),
            exponent @ 0..15 => pointed(exponent as usize + 1),
            exponent => pointed(1) + &times_ten_to(exponent),
        };
        if self.is_negative { format!("-{unsigned}") } else { unsigned }
    }
}
