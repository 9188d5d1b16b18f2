//! Formal solutions in discs, and their values at an index. A coefficient that is truly zero is a small disc, which
//! does no harm.

use super::Class;
use super::formal::Solution;
use super::frobenius::Series;
use super::operator::PuiseuxOperator;
use crate::algebra::number_field::Element;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Discs, Rational};
use num_bigint::BigInt;
use std::rc::Rc;

/// A series has converged if its last terms are so many bits below its sum.
const TAIL_BITS: i64 = 16;

/// The factors of a shape but for its logarithms, times a series in t = n^(-1 / `ramification`).
pub struct Expansion {
    factorial: Rational,
    root: Complex,
    exponent: Vec<(Rational, Complex)>,
    power: Complex,
    ramification: usize,
    /// Each coefficient is a list of the multiples of log(n)^k / k!.
    series: Vec<Vec<Complex>>,
}

/// Each with its series up to n^-`depth`.
pub fn expansions(solutions: &[Solution], depth: usize, precision: i64, budget: &Budget) -> Result<Vec<Expansion>> {
    let mut all = Vec::new();
    for group in solutions.chunk_by(|one, next| Rc::ptr_eq(&one.edge, &next.edge)) {
        let length = depth + 1 + group.iter().map(|each| each.shape.factor.multiplicity).max().unwrap_or(0);
        let operator = PuiseuxOperator::new(&group[0].edge, Discs { precision }, length, budget)?;
        for solution in group {
            all.push(match solution.shape.is_out_of_reach(budget)? {
                true => Expansion::placeholder(solution, all.len(), precision, budget)?,
                false => Expansion::new(solution, &operator, depth, precision, budget)?,
            });
        }
    }
    Ok(all)
}

impl Expansion {
    fn new(
        solution: &Solution,
        of_edge: &PuiseuxOperator<Discs>,
        depth: usize,
        precision: i64,
        budget: &Budget,
    ) -> Result<Expansion> {
        let shape = &solution.shape;
        let mut exponent = Vec::new();
        let root = shape.root.disc(precision, budget)?;
        let power = shape.power.disc(precision, budget)?;
        for (order, factor) in &shape.exponent {
            exponent.push((order.clone(), factor.disc(precision, budget)?));
        }
        let image = |element: &Element| shape.power.embedding.disc(element, precision, budget);
        let Series { ramification, terms } = Series::new(solution, of_edge, &image, depth, budget)?;
        Ok(Expansion { factorial: shape.factorial.clone(), root, exponent, power, ramification, series: terms })
    }

    /// Fills the column of a solution whose exponents are too large to evaluate. It has a power of n of its own, so the
    /// columns stay independent, and its series of one term never counts as converged.
    fn placeholder(solution: &Solution, nth: usize, precision: i64, budget: &Budget) -> Result<Expansion> {
        Ok(Expansion {
            factorial: solution.shape.factorial.clone(),
            root: solution.shape.root.disc(precision, budget)?,
            exponent: Vec::new(),
            power: (-1000 - nth as i64).into(),
            ramification: 1,
            series: vec![vec![Complex::from(1).with_precision(precision)]],
        })
    }

    /// The factors that are before the series.
    pub fn leading(&self, point: &Point, budget: &Budget) -> Result<Complex> {
        let precision = self.root.precision();
        budget.spend(Complex::cost(precision) * Complex::exp_products(precision) * (1 + self.exponent.len() as u64))?;
        let times = |log: &Complex, factor: &Rational| log * &Complex::rational(factor, precision);
        let plain = [&self.power * &point.log, times(&point.log_factorial, &self.factorial)];
        let terms = self.exponent.iter().map(|(order, factor)| factor * &times(&point.log, order).exp());
        Ok(&terms.chain(plain).sum::<Complex>().exp() * &self.root.power(point.position as i64))
    }

    /// The sum of the series, and whether its terms of the last `tail` powers of n are small beside that.
    pub fn sum(&self, point: &Point, tail: usize, budget: &Budget) -> Result<(Complex, bool)> {
        budget.spend(4 * Complex::cost(self.root.precision()) * self.series.len() as u64)?;
        let small = match self.ramification {
            1 => &Complex::from(1) / &point.index,
            ramification => point.log.over_integer(&-BigInt::from(ramification)).exp(),
        };
        let powers = std::iter::successors(Some(Complex::from(1)), |power| Some(power * &small));
        let summand = |(logs, power): (&Vec<Complex>, Complex)| {
            let horner =
                |sum: Complex, (k, next): (usize, &Complex)| &(&sum * &point.log).over_integer(&(k + 1).into()) + next;
            &logs.iter().enumerate().rev().fold(Complex::default(), horner) * &power
        };
        let summands: Vec<Complex> = self.series.iter().zip(powers).map(summand).collect();
        let last = summands.iter().rev().take(tail * self.ramification).map(Complex::magnitude).max();
        let sum: Complex = summands.into_iter().sum();
        let has_converged = sum.excludes_zero() && last.is_none_or(|last| last < sum.magnitude() - TAIL_BITS);
        Ok((sum, has_converged))
    }
}

/// An index n, with what the solutions need of it.
pub struct Point {
    position: usize,
    index: Complex,
    log: Complex,
    log_factorial: Complex,
}

impl Point {
    /// Those of `count` positions, from a positive one on.
    pub fn all(class: &Class, start: usize, count: usize, precision: i64, budget: &Budget) -> Result<Vec<Point>> {
        let mut points: Vec<Point> = Vec::new();
        for position in start..start + count {
            let n = class.index(position);
            let cost = Complex::cost(precision);
            budget.spend(2 * cost * Complex::exp_products(precision))?;
            let reached = if points.is_empty() { 0 } else { class.index(position - 1) };
            let mut product = Complex::from(1).with_precision(precision);
            for first in (reached + 1..=n).step_by(32) {
                budget.spend(5000 + cost)?;
                product =
                    &product * &Complex::integer(&(first..=n.min(first + 31)).map(BigInt::from).product(), precision);
            }
            let index = Complex::integer(&n.into(), precision);
            let log = index.ln();
            let more = if n - reached == 1 { log.clone() } else { product.ln() };
            let log_factorial = points.last().map_or(more.clone(), |last| &last.log_factorial + &more);
            points.push(Point { position, index, log, log_factorial });
        }
        Ok(points)
    }
}
