//! Formal solutions in discs: their series, by Frobenius's method, and their values at an index.
//!
//! The only question that the method asks is where a power of n is a root of the indicial polynomial, and that is
//! answered exactly. A coefficient that is truly zero is a small disc, which does no harm.

use super::formal::Solution;
use super::operator::PuiseuxOperator;
use super::{Class, fraction};
use crate::algebra::PolyRing;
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
        let operator = of_edge.without_root(&root, budget)?.without_exponential(&exponent, budget)?;
        let differential = operator.differential(depth + solution.indicial.len(), budget)?;
        let factorial = shape.factorial.clone();
        let ramification = operator.ramification;
        let mut expansion = Expansion { factorial, root, exponent, power, ramification, series: Vec::new() };
        expansion.fill(solution, &differential, depth * ramification, budget)?;
        Ok(expansion)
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

    /// Each coefficient of the series in turn is chosen to cancel the operator's image of the earlier ones.
    fn fill(
        &mut self,
        solution: &Solution,
        differential: &[Vec<Complex>],
        length: usize,
        budget: &Budget,
    ) -> Result<()> {
        let precision = self.root.precision();
        let logs = solution.shape.logs;
        let mut left = vec![Vec::new(); length];
        for at in 0..length {
            let lowering = fraction(-(at as i64), self.ramification as i64);
            let power = &self.power + &Complex::rational(&lowering, precision);
            let mut part = cancelling(solution, &lowering, &left[at], precision, budget)?;
            if at == 0 {
                part = vec![Complex::default(); logs];
                part.push(Complex::integer(&(1..=logs).map(BigInt::from).product(), precision));
            }
            self.series.push(part.clone());
            for (order, coefficient) in differential.iter().enumerate().take_while(|_| !self.series[at].is_empty()) {
                let landings = (at + order * self.ramification..).zip(coefficient).filter(|(_, each)| !each.is_zero());
                let landings =
                    landings.filter_map(|(place, each)| Some((place.checked_sub(solution.valuation)?, each)));
                for (place, factor) in landings.filter(|(place, _)| (at + 1..length).contains(place)) {
                    budget.spend(Complex::cost(precision) * part.len() as u64)?;
                    let sum: &mut Vec<Complex> = &mut left[place];
                    sum.resize(sum.len().max(part.len()), Complex::default());
                    sum.iter_mut().zip(&part).for_each(|(own, more)| *own = &*own + &(factor * more));
                }
                // D·(n^λ·P(log n)) is n^(λ - 1)·(λ·P + P′).
                let lowered = &power - &(order as i64).into();
                for logs in 0..part.len() {
                    part[logs] = &(&part[logs] * &lowered) + &part.get(logs + 1).cloned().unwrap_or_default();
                }
            }
        }
        Ok(())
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

/// The P with Q(`lowering` + d/d log n)·P = -`left`, where Q is the indicial polynomial. At a root of Q, P has
/// more logarithms.
fn cancelling(
    solution: &Solution,
    lowering: &Rational,
    left: &[Complex],
    precision: i64,
    budget: &Budget,
) -> Result<Vec<Complex>> {
    if left.iter().all(Complex::is_zero) {
        return Ok(Vec::new());
    }
    let point = solution.indicial[0].constant(lowering);
    let exact = PolyRing(point.field().clone()).taylor(solution.indicial.clone(), &point, budget)?;
    let extra = exact.iter().take_while(|each| each.is_zero()).count();
    let taylor = exact.iter().map(|each| solution.shape.power.embedding.disc(each, precision, budget));
    let taylor = taylor.collect::<Result<Vec<_>>>()?;
    let mut part = vec![Complex::default(); left.len() + extra];
    for logs in (0..left.len()).rev() {
        let higher = taylor.iter().zip(&part[logs..]).skip(extra + 1).map(|(one, other)| one * other);
        part[logs + extra] = &-&higher.chain([left[logs].clone()]).sum::<Complex>() / &taylor[extra];
    }
    Ok(part)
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
