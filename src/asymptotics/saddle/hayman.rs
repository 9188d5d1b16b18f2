//! Hayman's formula for the coefficients of x^k · h(x) · exp(g(x)), with its corrections: as a number, and as written.
//!
//! Let θ be x·d/dx, let r solve θg(r) = n − k, and let cⱼ and hⱼ be θʲg and θʲh at r. On the circle x = r·exp(u), Cauchy's
//! integrand is a Gaussian of variance −1/c₂ in u, times h and exp(c₃u³/6 + …). Integrating term by term gives
//! exp(g(r)) / (r^(n − k)·√(2π·c₂)) times a sum of corrections. A term's order is half of what its powers of u exceed
//! those of c₂, so each order is smaller than the last by about c₃²/c₂³.

use super::jets::jet;
use crate::algebra::expression::{Expression, Function, Over};
use crate::asymptotics::constant::Constant;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::number::factorials::factorial;

/// An interval that is given to GP's `solve` holds the saddle up to this n.
pub const FARTHEST: f64 = 1e9;

/// The rounds that find a saddle. Each halves its interval, or is a step of Newton's.
const ROUNDS: usize = 200;

/// x^`shift` · `amplitude` · exp(`exponent`), for x below `radius`.
pub struct Integrand {
    pub shift: i64,
    pub amplitude: Expression,
    pub exponent: Expression,
    pub radius: f64,
}

/// `coefficient` · h_`derivative` · Π cⱼ^m / c₂^`variances`, with each j and its m in `cumulants`.
pub struct Correction {
    coefficient: Rational,
    derivative: usize,
    cumulants: Vec<(usize, i64)>,
    variances: i64,
}

/// The terms of each order below `orders`. They are a partition of twice the order, with a part j − 2 for each cⱼ.
pub fn corrections(orders: usize, budget: &Budget) -> Result<Vec<Vec<Correction>>> {
    let inverse_factorial =
        |number: usize| Result::Ok(Rational::new(1.into(), factorial(number as u64, budget)?).expect("it is not 0"));
    let of_order = |order: usize| {
        let mut partial = vec![(Rational::from(1), Vec::new(), 2 * order)];
        for j in 3..=2 * order + 2 {
            let share = inverse_factorial(j)?;
            for nth in 0..partial.len() {
                let (mut coefficient, cumulants, left) = partial[nth].clone();
                for copies in 1..=left / (j - 2) {
                    budget.spend(5000)?;
                    coefficient = &(&coefficient * &share) * &Rational::fraction(1, copies as i64);
                    let cumulants = [&cumulants[..], &[(j, copies as i64)]].concat();
                    partial.push((coefficient.clone(), cumulants, left - copies * (j - 2)));
                }
            }
        }
        let correction = |(coefficient, cumulants, derivative): (Rational, Vec<(usize, i64)>, usize)| {
            let variances = order as i64 + cumulants.iter().map(|(_, copies)| copies).sum::<i64>();
            let coefficient = (1..=variances).fold(coefficient, |product, nth| &product * &(1 - 2 * nth).into());
            Ok(Correction {
                coefficient: &coefficient * &inverse_factorial(derivative)?,
                derivative,
                cumulants,
                variances,
            })
        };
        partial.into_iter().map(correction).collect()
    };
    (0..orders).map(of_order).collect()
}

impl Integrand {
    /// The r at which θg is `target`, by Newton's method on its logarithm, within an interval that shrinks.
    fn saddle(&self, target: f64, guess: f64, budget: &Budget) -> Result<f64> {
        let mut interval = [0.0, self.radius];
        let mut point = guess;
        for _ in 0..ROUNDS {
            let jet = jet(&self.exponent, point, 3, budget)?;
            interval[usize::from(!jet[1].is_finite() || jet[1] >= target)] = point;
            let next = point * ((target / jet[1]).ln() * jet[1] / (2.0 * jet[2])).exp();
            if (next - point).abs() < 1e-13 * point {
                return Ok(next);
            }
            // A long step towards the radius could land where an endless sum takes too long.
            let middle = if interval[1].is_finite() { (interval[0] + interval[1]) / 2.0 } else { 2.0 * point };
            let most = if interval[1] == self.radius { middle } else { interval[1] };
            point = if interval[0] < next && next < most { next } else { middle };
        }
        Ok(f64::NAN)
    }

    fn start(&self) -> f64 {
        self.radius.min(2.0) / 2.0
    }

    /// A short decimal fraction beyond the saddle of the farthest n, at which no value is huge.
    pub fn upper_end(&self, budget: &Budget) -> Result<Option<Rational>> {
        let saddle = self.saddle(FARTHEST * 1.01, self.start(), budget)?;
        for scale in (0..15).map(|digits| 10_i64.pow(digits)) {
            let above = (saddle * scale as f64).ceil();
            let end = above / scale as f64;
            if end - saddle < (self.radius - saddle) / 2.0 && jet(&self.exponent, end, 2, budget)?[1] < FARTHEST * 1e3 {
                return Ok(Some(Rational::fraction(above as i64, scale)));
            }
        }
        Ok(None)
    }

    /// The logarithm of the formula at n, and the saddle, for which `guess` may be that of a near n.
    pub fn log_value(
        &self,
        n: usize,
        corrections: &[Vec<Correction>],
        guess: Option<f64>,
        budget: &Budget,
    ) -> Result<(f64, f64)> {
        let target = n as f64 - self.shift as f64;
        let saddle = self.saddle(target, guess.filter(|guess| guess.is_finite()).unwrap_or(self.start()), budget)?;
        let derivatives = |expression: &Expression| {
            let mut factorial = 1.0;
            let jet = jet(expression, saddle, 2 * corrections.len() + 1, budget)?;
            let derivative = |(term, k): (f64, i32)| {
                factorial *= f64::from(k.max(1));
                term * factorial
            };
            Result::Ok(Vec::from_iter(jet.into_iter().zip(0..).map(derivative)))
        };
        let (cumulants, amplitudes) = (derivatives(&self.exponent)?, derivatives(&self.amplitude)?);
        let term = |correction: &Correction| {
            let spread = cumulants[2].sqrt();
            let standard = |&(j, copies): &(usize, i64)| (cumulants[j] / spread.powi(j as i32)).powi(copies as i32);
            let amplitude = amplitudes[correction.derivative] / spread.powi(correction.derivative as i32);
            correction.coefficient.to_f64() * amplitude * correction.cumulants.iter().map(standard).product::<f64>()
        };
        let sum: f64 = corrections.iter().flatten().map(term).sum();
        let width = (std::f64::consts::TAU * cumulants[2]).ln() / 2.0;
        Ok((cumulants[0] - target * saddle.ln() - width + sum.ln(), saddle))
    }

    /// n − k.
    pub fn target(&self) -> Expression {
        Expression::Index.minus(self.shift.into())
    }
}

/// The saddle, in a formula.
pub fn r() -> Expression {
    Expression::Letter('r', None)
}

/// What a formula is made of, in terms of [`r`].
pub struct Parts {
    pub exponent: Expression,
    /// From c₂, and from h₀, as far as the corrections need them.
    pub cumulants: Vec<Expression>,
    pub amplitudes: Vec<Expression>,
    /// Each letter with its value, from the first that is needed. One is r.
    pub letters: Vec<(Expression, Expression)>,
}

impl Parts {
    /// The formula for a(n), with its letters bound.
    pub fn written(self, integrand: &Integrand, corrections: &[Vec<Correction>], is_exponential: bool) -> Expression {
        let Parts { exponent, cumulants, amplitudes, mut letters } = self;
        let mut named = |letter: char, nth: usize, value: Expression| {
            if corrections.len() == 1 || value.as_number().is_some() {
                return value;
            }
            letters.push((Expression::Letter(letter, Some(nth)), value));
            Expression::Letter(letter, Some(nth))
        };
        let cumulants = Vec::from_iter(cumulants.into_iter().zip(2..).map(|(value, j)| named('c', j, value)));
        let amplitudes = Vec::from_iter(amplitudes.into_iter().zip(0..).map(|(value, j)| named('h', j, value)));
        let term = |correction: &Correction| {
            let powers = correction.cumulants.iter().map(|&(j, copies)| cumulants[j - 2].clone().power(copies));
            let above = Expression::product(std::iter::once(amplitudes[correction.derivative].clone()).chain(powers));
            above.scaled(&correction.coefficient).over(cumulants[0].clone().power(correction.variances))
        };
        // A constant amplitude is taken out of the sum, and each order has its brackets.
        let constant = amplitudes[0].as_number().cloned().unwrap_or(1.into());
        let orders = corrections.iter().map(|order| {
            Expression::sum(order.iter().map(|correction| term(correction).over(constant.clone().into())))
        });
        let sum = if corrections.len() == 1 { Expression::sum(orders) } else { Expression::Sum(orders.collect()) };
        let factorial = is_exponential.then(|| Function::Factorial.of(Expression::Index));
        let above = Expression::product(factorial.into_iter().chain([Function::Exp.of(exponent), sum]));
        let width = Function::Sqrt.of(Expression::product([2.into(), Constant::pi().written(), cumulants[0].clone()]));
        let body = above.scaled(&constant).over(Expression::product([r().power(integrand.target()), width]));
        match &letters[..] {
            [(letter, value @ Expression::Call(Function::LambertW, _))] => {
                body.replaced(&|part| (part == letter).then(|| value.clone()))
            }
            _ => letters.into_iter().rfold(body, |body, (letter, value)| Over::Value(value).of(letter, body)),
        }
    }
}
