//! What a step multiplies a product of factorials and powers by, and two ways to see that the product stays whole.

use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;

/// `slope * m + start`, for m >= 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct LinearForm {
    pub slope: i64,
    pub start: i64,
}

impl LinearForm {
    pub fn at(self, m: i64) -> i64 {
        self.slope * m + self.start
    }

    pub fn minus(self, other: LinearForm) -> LinearForm {
        LinearForm { slope: self.slope - other.slope, start: self.start - other.start }
    }

    pub fn is_natural(self) -> bool {
        self.slope >= 0 && self.start >= 0
    }

    /// The least m from which it is always negative, or never negative.
    pub fn settles(self) -> i64 {
        match self.slope {
            0 => 0,
            1.. => Integer::div_ceil(&-self.start, &self.slope).max(0),
            _ => Integer::div_ceil(&(self.start + 1), &-self.slope).max(0),
        }
    }
}

/// The term at m over that at m - 1, in lowest terms.
pub struct TermRatio {
    pub constant: Rational,
    pub above: Vec<LinearForm>,
    pub below: Vec<LinearForm>,
}

impl TermRatio {
    /// For `base`^m times the factorial of each form to its exponent. No form falls.
    pub fn of(base: Rational, factorials: &[(LinearForm, i64)]) -> TermRatio {
        let mut ratio = TermRatio { constant: base, above: Vec::new(), below: Vec::new() };
        for &(LinearForm { slope, start }, exponent) in factorials {
            for start in (0..exponent.abs()).flat_map(|_| start - slope + 1..=start) {
                let content = slope.gcd(&start);
                let factor = LinearForm { slope: slope / content, start: start / content };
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

    /// Whether it is a polynomial that is whole at every m, which one of degree d is if it is at d + 1 points in a row.
    pub fn is_whole(&self) -> bool {
        let value = |m| self.above.iter().fold(self.constant.numerator().clone(), |product, form| product * form.at(m));
        self.below.is_empty()
            && (0..=self.above.len() as i64).all(|m| value(m).is_multiple_of(self.constant.denominator()))
    }
}

/// Whether the product of (slope * m)! to each exponent is whole for all m. By E. Landau's criterion it is if the
/// sum of exponent * floor(slope * x) is never negative, which need be tested only where that jumps in (0, 1].
pub fn is_whole_by_landau(factorials: &[(LinearForm, i64)]) -> bool {
    let sum = |top: i64, bottom: i64| {
        factorials.iter().map(|(form, exponent)| exponent * (form.slope * top / bottom)).sum::<i64>()
    };
    factorials.iter().all(|(form, _)| (1..=form.slope).all(|top| sum(top, form.slope) >= 0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::number::factorials::factorial;
    use crate::support::Rng;

    #[test]
    fn a_ratio_is_that_of_neighbours_and_landaus_criterion_is_exact() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let term = |factorials: &[(LinearForm, i64)], m: i64| {
            factorials.iter().fold(Rational::from(1), |product, &(form, exponent)| {
                &product
                    * &Rational::from(factorial(form.at(m) as u64, budget).unwrap())
                        .power(exponent, budget)
                        .unwrap()
                        .unwrap()
            })
        };
        for _ in 0..60 {
            let factorials =
                [1, -1, -1].map(|exponent| (LinearForm { slope: rng.range(0, 4), start: rng.range(0, 3) }, exponent));
            let ratio = TermRatio::of(1.into(), &factorials);
            let m = rng.range(1, 5);
            let product = |forms: &[LinearForm]| Rational::from(forms.iter().map(|form| form.at(m)).product::<i64>());
            let stepped = &(&ratio.constant * &product(&ratio.above)) * &term(&factorials, m - 1);
            assert_eq!(stepped, &product(&ratio.below) * &term(&factorials, m));
            let plain = factorials.map(|(form, exponent)| (LinearForm { start: 0, ..form }, exponent));
            assert_eq!(is_whole_by_landau(&plain), (1..15).all(|m| term(&plain, m).as_integer().is_some()));
        }
    }
}
