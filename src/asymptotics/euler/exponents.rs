//! The exponents of an Euler product as a polynomial on each residue class, and the root of unity at which it is largest.
//!
//! Let e(k) be Σ pᵢ(k)·kⁱ with periodic pᵢ. At x = ω·exp(−s), where ω is a root of unity, the logarithm of the product has
//! the polar part Σ Lₘ(ω)·s^−m, in which Lₘ(ω) is (m − 1)! times the mean of pₘ₋₁(k)·Liₘ₊₁(ωᵏ). If a power ω^q is the first
//! whose order divides the period, then Lₘ(ω) is Lₘ(ω^q) / q^(m + 1). So only the roots of that order need be compared with 1.

use crate::algebra::{Dense, PolyRing, RationalFunction, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Rationals};
use crate::series::first_terms;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::f64::consts::TAU;

const LONGEST_PERIOD: usize = 1000;

/// The terms of a polylogarithm that are added in each residue class, before an integral stands for the rest.
const ADDED: usize = 200;

/// Another root must lose by this share, which is far above the errors of the comparison.
const MARGIN: f64 = 1e-6;

pub struct Exponents {
    pub period: usize,
    /// For each i, the values of pᵢ at 1, 2, …, `period`. The last is not 0.
    pub coefficients: Vec<Vec<Rational>>,
    /// Each k at which e(k) is not that sum, with the excess.
    pub exceptions: Vec<(usize, BigInt)>,
}

/// The order of each pole other than 0, with its multiplicity. `None` unless they are all roots of unity.
pub fn poles(function: &RationalFunction, budget: &Budget) -> Result<Option<Vec<(usize, usize)>>> {
    let factors = factor::factors(function.denominator(), budget)?;
    let poles = factors.iter().filter(|pole| !pole.polynomial.coefficient(0).is_zero());
    Ok(poles.map(|pole| Some((pole.period?, pole.multiplicity))).collect())
}

impl Exponents {
    /// From Σ e(k)·xᵏ. `None` unless its poles are roots of unity, with a short period.
    pub fn new(series: &RationalFunction, budget: &Budget) -> Result<Option<Exponents>> {
        let sign = series.denominator().coefficient(0);
        let Some(poles) = poles(series, budget)?.filter(|_| sign.abs() == 1.into()) else { return Ok(None) };
        let longer =
            |period: usize, (own, _): &(usize, usize)| Some(period.lcm(own)).filter(|&lcm| lcm <= LONGEST_PERIOD);
        let Some(period) = poles.iter().try_fold(1, longer) else { return Ok(None) };
        let order = poles.iter().map(|pole| pole.1).max().unwrap_or(0);
        let settled =
            series.numerator().degree().saturating_sub(series.denominator().degree()).next_multiple_of(period);
        let series = RationalFunction::new(series.numerator().scaled(sign), series.denominator().scaled(sign));
        let values = first_terms(&series.expect("the sign is not zero"), 1 + settled + period * order, budget)?;
        let mut coefficients = vec![vec![Rational::default(); period]; order];
        let mut exceptions = Vec::new();
        for residue in 1..=period {
            let first = settled + residue;
            let (above, below) = match order {
                0 => (Dense::default(), 1.into()),
                _ => Dense::interpolating(values[first..].iter().step_by(period).cloned().collect()),
            };
            for size in (residue..first).step_by(period) {
                budget.spend(100 * order as u64 + 10)?;
                let excess = &values[size] - above.at(-(((first - size) / period) as i64)) / &below;
                exceptions.extend((!excess.is_zero()).then_some((size, excess)));
            }
            let start = Rational::fraction(-(first as i64), period as i64);
            let mut divisor = Rational::from(below);
            for (row, value) in
                coefficients.iter_mut().zip(PolyRing(Rationals).taylor(above.image(&Rationals), &start, budget)?)
            {
                row[residue - 1] = value.over(&divisor).expect("the divisor is positive");
                divisor = &divisor * &(period as i64).into();
            }
        }
        Ok(Some(Exponents { period, coefficients, exceptions }))
    }

    /// The gcd of the large k at which e(k) is not 0, or 0 if there is none.
    pub fn step(&self) -> usize {
        self.coefficients.iter().fold(0, |step, row| step.gcd(&self.step_of(row)))
    }

    fn step_of(&self, row: &[Rational]) -> usize {
        let residues = (1..).zip(row).filter(|(_, value)| !value.is_zero());
        residues.fold(0, |step: usize, (residue, _)| step.gcd(&residue).gcd(&self.period))
    }

    /// Whether the product is exponentially larger near the roots of x^`step` = 1 than on the rest of a circle.
    ///
    /// If the pole has order m, then near ω the real part of Lₘ·s^−m is greatest where it is (Re Lₘ^(1/(m + 1)))^(m + 1)
    /// times (Re s)^−m. Where ω and 1 have the same highest poles, the real parts of the next Lₘ that differ decide.
    pub fn peaks_at_one(&self, budget: &Budget) -> Result<bool> {
        let mut is_lower = vec![false; self.period];
        for (degree, row) in self.coefficients.iter().enumerate().rev() {
            budget.spend(50 * (self.period * (self.period + ADDED)) as u64)?;
            let is_highest = degree + 1 == self.coefficients.len();
            let (heights, size) = heights(row, degree as i32 + 1);
            let step = self.step_of(row);
            let root = degree as f64 + 2.0;
            let height = |[real, imaginary]: [f64; 2]| match is_highest {
                true => real.hypot(imaginary) * (imaginary.atan2(real) / root).cos().powf(root),
                false => real,
            };
            if is_highest && heights[0][0] <= MARGIN * size {
                return Ok(false);
            }
            for turn in (1..self.period).filter(|turn| !(turn * step).is_multiple_of(self.period)) {
                if !is_lower[turn] && height(heights[turn]) >= heights[0][0] - MARGIN * size {
                    return Ok(false);
                }
                is_lower[turn] = true;
            }
        }
        Ok(true)
    }
}

/// Σ p(k)·Liₘ₊₁(ωᵏ) over a period, at each root ω of that order in turn from 1; and Σ |p(k)|.
fn heights(row: &[Rational], order: i32) -> (Vec<[f64; 2]>, f64) {
    let period = row.len();
    let roots =
        Vec::from_iter((0..period).map(|turn| (TAU * turn as f64 / period as f64).sin_cos()).map(|(y, x)| [x, y]));
    let transform = |weights: &[f64], values: &[[f64; 2]]| {
        let at = |turn: usize, part: usize| (1..).zip(weights).map(|(k, w)| w * values[k * turn % period][part]).sum();
        Vec::from_iter((0..period).map(|turn| [at(turn, 0), at(turn, 1)]))
    };
    let zeta = |residue: usize| {
        let rest =
            (residue as f64 + period as f64 * (ADDED as f64 - 0.5)).powi(-order) / f64::from(order) / period as f64;
        (0..ADDED).map(|nth| ((residue + nth * period) as f64).powi(-order - 1)).sum::<f64>() + rest
    };
    let polylogarithms = transform(&Vec::from_iter((1..=period).map(zeta)), &roots);
    let weights = Vec::from_iter(row.iter().map(Rational::to_f64));
    (transform(&weights, &polylogarithms), weights.iter().map(|weight| weight.abs()).sum())
}
