//! A binary fraction in decimal, to a number of significant digits.

use super::{Complex, Real};

impl Real {
    /// Rounded to so many significant digits, as in `-0.0564` or `1.25e40`. It must not be zero.
    pub fn decimal(&self, count: usize) -> String {
        let ten = Complex::from(10).with_precision(1024);
        let mut power = (self.magnitude() as f64 * std::f64::consts::LOG10_2).floor() as i64 - 2;
        let digits = loop {
            match (&self.abs() * ten.power(count as i64 - 1 - power).real()).rounded().to_string() {
                digits if digits.len() > count => power += 1,
                digits => break digits,
            }
        };
        let sign = if self.is_negative() { "-" } else { "" };
        match power {
            -5..0 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
            0.. if power + 1 < count as i64 => {
                format!("{sign}{}.{}", &digits[..=power as usize], &digits[power as usize + 1..])
            }
            _ => format!("{sign}{}.{}e{power}", &digits[..1], &digits[1..]),
        }
    }
}
