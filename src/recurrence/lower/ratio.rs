//! What a step multiplies a product of factorials and powers by, and two ways to see that the product stays whole.

use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;

/// `slope * m + start`, for m >= 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Linear {
    pub slope: i64,
    pub start: i64,
}

impl Linear {
    pub fn at(self, m: i64) -> i64 {
        self.slope * m + self.start
    }

    pub fn minus(self, other: Linear) -> Linear {
        Linear { slope: self.slope - other.slope, start: self.start - other.start }
    }

    pub fn is_natural(self) -> bool {
        self.slope >= 0 && self.start >= 0
    }

    /// The least m from which it is always negative, or never.
    pub fn settles(self) -> i64 {
        match self.slope {
            0 => 0,
            1.. => Integer::div_ceil(&-self.start, &self.slope).max(0),
            _ => Integer::div_ceil(&(self.start + 1), &-self.slope).max(0),
        }
    }
}

/// The term at m over that at m - 1, in lowest terms.
pub struct Ratio {
    pub constant: Rational,
    pub above: Vec<Linear>,
    pub below: Vec<Linear>,
}

impl Ratio {
    /// For `base`^m times the factorial of each form to its exponent. No form falls.
    pub fn of(base: Rational, factorials: &[(Linear, i64)]) -> Ratio {
        let mut ratio = Ratio { constant: base, above: Vec::new(), below: Vec::new() };
        for &(Linear { slope, start }, exponent) in factorials {
            for start in (0..exponent.abs()).flat_map(|_| start - slope + 1..=start) {
                let content = slope.gcd(&start);
                let factor = Linear { slope: slope / content, start: start / content };
                let (own, other, scale) = match exponent {
                    1.. => (&mut ratio.above, &mut ratio.below, Some(content.into())),
                    _ => (&mut ratio.below, &mut ratio.above, Rational::new(1.into(), content.into())),
                };
                ratio.constant = &ratio.constant * &scale.expect("a slope with a factor is not zero");
                match other.iter().position(|known| *known == factor) {
                    Some(at) => drop(other.remove(at)),
                    None => own.push(factor),
                }
            }
        }
        ratio
    }

    pub fn as_constant(&self) -> Option<&BigInt> {
        self.constant.as_integer().filter(|_| self.above.is_empty() && self.below.is_empty())
    }

    /// Whether it is a polynomial that is whole at every m, as it is if it is at one more in a row than its degree.
    pub fn is_whole(&self) -> bool {
        let value = |m| self.above.iter().fold(self.constant.numerator().clone(), |product, form| product * form.at(m));
        self.below.is_empty()
            && (0..=self.above.len() as i64).all(|m| value(m).is_multiple_of(self.constant.denominator()))
    }
}

/// Whether the product of (slope * m)! to each exponent is whole for all m. By E. Landau's criterion it is if the
/// sum of exponent * floor(slope * x) is never negative, which need be tested only where that jumps in (0, 1].
pub fn is_whole_by_landau(factorials: &[(Linear, i64)]) -> bool {
    let sum = |top: i64, bottom: i64| {
        factorials.iter().map(|(form, exponent)| exponent * (form.slope * top / bottom)).sum::<i64>()
    };
    factorials.iter().all(|(form, _)| (1..=form.slope).all(|top| sum(top, form.slope) >= 0))
}
