//! The solutions that occur in a class, as expansions in n, with those of one characteristic root added up.
//!
//! The series of each solution is exact. Its constant is the far estimate, in a disc that also holds the near one. An
//! exact constant takes its place only if it lies in that disc.

use super::algebraic::{Algebraic, Measure};
use super::formal::Solution;
use super::frobenius::Series;
use super::operator::PuiseuxOperator;
use super::shape::Shape;
use super::{Class, Occurring, Piece, puiseux, stirling};
use crate::algebra::Dense;
use crate::asymptotics::constant::Constant;
use crate::asymptotics::scale::{Scale, Term};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::Rational;
use std::collections::BTreeMap;

/// The steps for the polynomial of a series and its expansions.
const ALGEBRAIC_EFFORT: u64 = 1 << 29;

/// A multiple of root^m, where the root is as large as the leading one, and turns by this part of a circle.
pub struct Wave<'a> {
    pub turn: Rational,
    /// The power of 1/n at which it starts. An irrational part of the leading power is left out, here and below.
    pub start: Rational,
    solutions: Vec<(&'a Occurring, Rational)>,
}

impl Piece {
    pub fn leader(&self) -> &Shape {
        &self.dominant.solutions[0].shape
    }

    pub fn start(&self) -> Rational {
        -self.leader().power.as_rational().unwrap_or_default()
    }

    /// Its waves from the largest, and the power of 1/n up to which they are all there is. A solution that has no
    /// period, or no place among the rational powers of n, ends the expansion.
    pub fn waves(&self, reach: usize, budget: &Budget) -> Result<(Vec<Wave<'_>>, Rational)> {
        let start = self.start();
        // A reach of 0 wants just the first term, so the remainder starts a tiny power of n below that.
        let mut known = Rational::from(reach as i64).max(Rational::fraction(1, 1 << 10)) + &start;
        let mut by_turn: BTreeMap<Rational, Vec<_>> = BTreeMap::new();
        for own in self.dominant.all() {
            match (own.shape.period(budget)?, gap(&self.leader().power, &own.shape.power, budget)?) {
                (Some(period), Ok(gap)) => {
                    let steps =
                        (own.shape.root.turn(budget)?.argument() * period as f64 / std::f64::consts::TAU).round();
                    let turn = Rational::fraction((steps as i64).rem_euclid(period as i64), period as i64);
                    by_turn.entry(turn).or_default().push((own, gap + &start));
                }
                (_, Ok(gap) | Err(gap)) => known = known.min(gap + &start),
            }
        }
        let wave = |(turn, solutions): (Rational, Vec<(_, Rational)>)| {
            let start = solutions.iter().map(|(_, start)| start).min().filter(|start| **start < known)?.clone();
            Some(Wave { turn, start, solutions })
        };
        let mut waves = Vec::from_iter(by_turn.into_iter().filter_map(wave));
        waves.sort_by(|one, other| one.start.cmp(&other.start));
        Ok((waves, known))
    }

    /// The expansion of each wave, up to the power `known`. `whole` is the sequence that the class is part of.
    pub fn expansions(
        &self,
        waves: &[Wave],
        known: &Rational,
        whole: &Holonomic,
        budget: &Budget,
    ) -> Result<Vec<Scale>> {
        let class = &self.class;
        let derived = if class.sequence.order() == 1 { stirling::constant(class, budget)? } else { None };
        let mut scales = Vec::new();
        for wave in waves {
            let mut terms = Vec::new();
            for (own, start) in &wave.solutions {
                let [near, far] = &own.constants;
                let disc = far.clone().widened(&(near - far));
                let constant = match derived.clone().filter(|exact| !exact.disc().is_apart_from(&disc)) {
                    Some(exact) => exact,
                    None if wave.is_real() => Constant::symbol(disc),
                    None => Constant::numerical(disc),
                };
                let solution = own.formal.as_ref().expect("its coefficients are not constant");
                terms.extend(series(solution, &constant, start, known, budget)?);
            }
            scales.push(Scale::new(terms, Some(known.clone())));
        }
        if derived.is_some() || !self.may_be_algebraic(&scales, budget)? {
            return Ok(scales);
        }
        let exact = |budget: &Budget| {
            let Some(polynomial) = self.polynomial(whole, budget)? else { return Ok(None) };
            let each = waves.iter().zip(&scales);
            each.map(|(wave, own)| puiseux::expansion(&polynomial, &wave.solutions[0].0.shape, class, own, budget))
                .collect()
        };
        let exact: Option<Vec<Scale>> = budget.attempt(ALGEBRAIC_EFFORT, exact)?.flatten();
        let is_exact = |exact: &Vec<Scale>| exact.iter().flat_map(Scale::terms).all(|term| term.coefficient.is_exact());
        Ok(exact.filter(is_exact).unwrap_or(scales))
    }

    /// Whether its shape is one that an algebraic series has, ordinary or exponential, and has an exact rate.
    fn may_be_algebraic(&self, scales: &[Scale], budget: &Budget) -> Result<bool> {
        let leader = self.leader();
        let is_possible = |term: &Term| term.logs == 0 && !matches!(term.power.as_i64(), Some(1..));
        Ok(matches!(leader.factorial.as_i64(), Some(0 | 1))
            && leader.exponent.is_empty()
            && leader.power.as_rational().is_some()
            && scales.iter().flat_map(Scale::terms).all(is_possible)
            && leader.root.rate(self.period, 1, budget)?.is_exact())
    }

    /// That of the series of its terms, with any n! divided out.
    fn polynomial(&self, whole: &Holonomic, budget: &Budget) -> Result<Option<Vec<Dense>>> {
        let Class { sequence, step, first } = &self.class;
        let sequence = match (self.leader().factorial.is_zero(), *step) {
            (true, _) => sequence.clone(),
            (false, 1) => sequence.scaled_by_factorial(true, budget)?,
            (false, _) => whole.scaled_by_factorial(true, budget)?.section(*step, *first, budget)?,
        };
        sequence.algebraic_equation(puiseux::MOST_DEGREE, budget)
    }
}

impl Wave<'_> {
    pub fn period(&self) -> usize {
        self.turn.denominator().try_into().expect("it is a period")
    }

    fn is_real(&self) -> bool {
        self.period() <= 2
    }

    /// The root to this power, over its absolute value.
    pub fn phase(&self, position: usize) -> Constant {
        let steps = i64::try_from(self.turn.numerator()).expect("it is below the period");
        Constant::root_of_unity(steps * position as i64, self.period() as i64)
    }
}

/// By how much the real part of a power is below the leading one. If that is not found to be rational, then a lower bound.
fn gap(leading: &Algebraic, power: &Algebraic, budget: &Budget) -> Result<std::result::Result<Rational, Rational>> {
    const FINENESS: i64 = 16;
    if let (Some(leading), Some(power)) = (leading.as_rational(), power.as_rational()) {
        return Ok(Ok(leading - &power));
    }
    let difference = &leading.near - &power.near;
    let whole = Rational::from(difference.real().rounded());
    if Measure::RealPart.compare(leading, &power.plus(&whole, budget)?, budget)?.is_eq() {
        return Ok(Ok(whole));
    }
    Ok(Err(&Rational::from(difference.real().doubled(FINENESS).rounded() - 1) * &Rational::fraction(1, 1 << FINENESS)))
}

/// The terms of a solution with its constant, from the power `start` of 1/n to `known` or a little further.
fn series(
    solution: &Solution,
    constant: &Constant,
    start: &Rational,
    known: &Rational,
    budget: &Budget,
) -> Result<Vec<Term>> {
    let Ok(depth @ 1..) = usize::try_from(-(start.clone() - known).floor()) else { return Ok(Vec::new()) };
    let root = &solution.shape.root;
    let length = depth + 1 + solution.shape.factor.multiplicity;
    let operator = PuiseuxOperator::new(&solution.edge, root.element.field().clone(), length, budget)?;
    let series = Series::new(solution, &operator, &|element| Ok(element.clone()), depth, budget)?;
    let mut terms = Vec::new();
    for (multiples, order) in series.terms.into_iter().zip(0..) {
        let power = Rational::fraction(order, series.ramification as i64) + start;
        let mut divisor = Rational::from(1);
        for (multiple, logs) in multiples.into_iter().zip(0..) {
            divisor = &divisor * &Rational::fraction(1, logs.max(1));
            let coefficient =
                constant * &root.embedding.number(multiple, budget)?.in_radicals(budget)?.scaled(&divisor);
            terms.push(Term { coefficient, power: power.clone(), logs });
        }
    }
    Ok(terms)
}
