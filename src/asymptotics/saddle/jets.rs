//! The first Taylor coefficients in u of a formula at x = r·exp(u), in double precision.
//!
//! They place a saddle and compare a formula with exact terms, and no printed digit comes from them. What can't be
//! evaluated is not a number.

use crate::algebra::expression::{Expression, Fold, Function, Over};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::divisors::totient;

/// An endless sum or product stops at three terms in a row that change it by less than this share.
const NEGLIGIBLE: f64 = 1e-16;
const NEGLIGIBLE_RUN: usize = 3;

type Jet = Vec<f64>;

pub fn jet(expression: &Expression, point: f64, length: usize, budget: &Budget) -> Result<Jet> {
    Evaluator { point, length, indices: Vec::new(), budget }.value(expression)
}

fn sum(left: Jet, right: &[f64]) -> Jet {
    left.into_iter().zip(right).map(|(left, right)| left + right).collect()
}

fn scaled(jet: Jet, factor: f64) -> Jet {
    jet.into_iter().map(|each| each * factor).collect()
}

fn product(left: &[f64], right: &[f64]) -> Jet {
    (0..left.len()).map(|n| (0..=n).map(|k| left[k] * right[n - k]).sum()).collect()
}

/// The jet f with this first term, in which f(n) is `divisor`⁻¹ · Σ `weight`(n, k)·`jet`(k)·f(n − k) over k ≥ 1.
fn recurrent(jet: &[f64], first: f64, divisor: f64, weight: impl Fn(f64, f64) -> f64) -> Jet {
    let mut terms = vec![first];
    for n in 1..jet.len() {
        terms.push((1..=n).map(|k| weight(n as f64, k as f64) * jet[k] * terms[n - k]).sum::<f64>() / divisor);
    }
    terms
}

fn exp(jet: &[f64]) -> Jet {
    recurrent(jet, jet[0].exp(), 1.0, |n, k| k / n)
}

fn power(jet: &[f64], exponent: f64) -> Jet {
    let first = jet[0].powf(exponent);
    if first == 0.0 {
        vec![0.0; jet.len()]
    } else {
        recurrent(jet, first, jet[0], |n, k| (exponent + 1.0) * k / n - 1.0)
    }
}

fn log(jet: &[f64]) -> Jet {
    let slope = Vec::from_iter(jet.iter().zip(0..).map(|(each, k)| each * f64::from(k)));
    let quotient = product(&slope, &power(jet, -1.0));
    quotient.into_iter().zip(0..).map(|(each, k)| if k == 0 { jet[0].ln() } else { each / f64::from(k) }).collect()
}

struct Evaluator<'a> {
    point: f64,
    length: usize,
    /// The index of each fold that is under way, with its value. The innermost is last.
    indices: Vec<(&'a Expression, i64)>,
    budget: &'a Budget,
}

impl<'a> Evaluator<'a> {
    fn constant(&self, value: f64) -> Jet {
        (0..self.length).map(|nth| if nth == 0 { value } else { 0.0 }).collect()
    }

    fn number(&mut self, expression: &'a Expression) -> Result<f64> {
        let length = std::mem::replace(&mut self.length, 1);
        let value = self.value(expression);
        self.length = length;
        Ok(value?[0])
    }

    fn power_of_x(&self, exponent: f64) -> Jet {
        let next = |&(term, k): &(f64, f64)| Some((term * exponent / k, k + 1.0));
        std::iter::successors(Some((self.point.powf(exponent), 1.0)), next)
            .map(|pair| pair.0)
            .take(self.length)
            .collect()
    }

    fn value(&mut self, expression: &'a Expression) -> Result<Jet> {
        self.budget.spend(100 + 2 * (self.length * self.length) as u64)?;
        Ok(match expression {
            Expression::Letter('x', None) => self.power_of_x(1.0),
            Expression::Letter(..) => {
                let binding = self.indices.iter().rev().find(|(index, _)| *index == expression);
                self.constant(binding.map_or(f64::NAN, |&(_, value)| value as f64))
            }
            Expression::Sum(parts) => {
                parts.iter().try_fold(self.constant(0.0), |whole, part| Result::Ok(sum(whole, &self.value(part)?)))?
            }
            Expression::Product(number, above, below) => {
                let mut whole = self.constant(number.to_f64());
                for part in above {
                    whole = product(&whole, &self.value(part)?);
                }
                for part in below {
                    whole = product(&whole, &power(&self.value(part)?, -1.0));
                }
                whole
            }
            Expression::Power(parts) => match self.value(&parts[1])? {
                exponent if exponent[1..].iter().any(|&each| each != 0.0) => {
                    exp(&product(&self.log(&parts[0])?, &exponent))
                }
                exponent if parts[0] == Expression::x() => self.power_of_x(exponent[0]),
                exponent => power(&self.value(&parts[0])?, exponent[0]),
            },
            Expression::Call(Function::Exp, parts) => exp(&self.value(&parts[0])?),
            Expression::Call(Function::Log, parts) => self.log(&parts[0])?,
            Expression::Call(Function::Sqrt, parts) => power(&self.value(&parts[0])?, 0.5),
            Expression::Call(Function::Totient, parts) => {
                let number = self.number(&parts[0])?;
                self.constant(totient(number.max(1.0) as u64) as f64)
            }
            Expression::Call(Function::Factorial, parts) => {
                // From 171 on, a factorial is infinite in double precision.
                let number = self.number(&parts[0])?.min(171.0) as u32;
                self.constant((1..=number).map(f64::from).product())
            }
            Expression::Fold(fold) => self.fold(fold)?,
            _ => self.constant(f64::NAN),
        })
    }

    /// A sign, and the logarithm of the absolute value, which may be far beyond double precision.
    fn signed_log(&mut self, expression: &'a Expression) -> Result<(f64, Jet)> {
        let of_value = |value: Jet| (value[0].signum(), log(&scaled(value.clone(), value[0].signum())));
        Ok(match expression {
            Expression::Call(Function::Exp, parts) => (1.0, self.value(&parts[0])?),
            Expression::Product(number, above, below) => {
                let mut whole = of_value(self.constant(number.to_f64()));
                for (part, side) in above.iter().map(|part| (part, 1.0)).chain(below.iter().map(|part| (part, -1.0))) {
                    let (sign, log) = self.signed_log(part)?;
                    whole = (whole.0 * sign, sum(whole.1, &scaled(log, side)));
                }
                whole
            }
            Expression::Power(parts) => {
                let (sign, log) = self.signed_log(&parts[0])?;
                let exponent = self.value(&parts[1])?;
                (sign.powf(exponent[0]), product(&log, &exponent))
            }
            Expression::Sum(parts) => {
                let logs = parts.iter().map(|part| self.signed_log(part)).collect::<Result<Vec<_>>>()?;
                let logs = Vec::from_iter(logs.into_iter().filter(|(_, log)| log[0] != f64::NEG_INFINITY));
                let largest = logs.iter().map(|(_, log)| log).max_by(|left, right| left[0].total_cmp(&right[0]));
                let largest = largest.cloned().unwrap_or_else(|| self.constant(0.0));
                let share = |(sign, log): &(f64, Jet)| scaled(exp(&sum(scaled(largest.clone(), -1.0), log)), *sign);
                let (sign, log) =
                    of_value(logs.iter().fold(self.constant(0.0), |whole, each| sum(whole, &share(each))));
                (sign, sum(log, &largest))
            }
            _ => of_value(self.value(expression)?),
        })
    }

    fn log(&mut self, expression: &'a Expression) -> Result<Jet> {
        let (sign, log) = self.signed_log(expression)?;
        Ok(if sign > 0.0 { log } else { self.constant(f64::NAN) })
    }

    fn fold(&mut self, fold: &'a Fold) -> Result<Jet> {
        let (Over::Sum(first, last) | Over::Product(first, last)) = fold.over else {
            return Ok(self.constant(f64::NAN));
        };
        let is_product = matches!(fold.over, Over::Product(..));
        let mut whole = self.constant(f64::from(u8::from(is_product)));
        let mut run = 0;
        for index in first..=last.unwrap_or(i64::MAX) {
            self.indices.push((&fold.index, index));
            let term = self.value(&fold.body);
            self.indices.pop();
            let next = if is_product { product(&whole, &term?) } else { sum(term?, &whole) };
            let changes = next.iter().zip(&whole).any(|(new, old)| (new - old).abs() > NEGLIGIBLE * (1.0 + old.abs()));
            run = if changes { 0 } else { run + 1 };
            whole = next;
            if last.is_none() && run == NEGLIGIBLE_RUN {
                break;
            }
        }
        Ok(whole)
    }
}
