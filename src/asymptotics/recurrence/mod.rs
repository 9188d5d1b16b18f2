//! From a linear recurrence to the leading term of its sequence.
//!
//! The recurrence says which shapes of growth are possible, and exact far terms say which of them occur, and
//! with what constants. `constant` does both for constant coefficients; otherwise `formal` gives the shapes
//! and `connection` the constants. Several solutions of one size make the leading term periodic. A residue class
//! in which they cancel gets a recurrence of its own, and is studied afresh.
//!
//! No tolerance decides what is zero, equal or rational. A shape consists of exact numbers of a number field, and
//! `algebraic` compares them by proofs. All else is in discs with proved radii, at a `precision` that is raised until
//! they are small enough. Only `connection` is unproved: it truncates divergent series, with no bound on the error.

mod algebraic;
mod connection;
mod constant;
mod expansion;
mod far;
mod formal;
mod greatest;
mod operator;
mod polygon;
mod precision;
mod refusal;
mod shape;
#[cfg(test)]
mod tests;
mod written;

pub use greatest::{Greatest, greatest_roots};

use crate::algebra::expression::{Expression, Leading};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Complex, Rational};
use num_integer::Integer;
use refusal::NoLeadingTerm;
use shape::Shape;
use written::Writer;

const LONGEST_PERIOD: usize = 10_000;

/// A sum that is this many bits below its largest summand may have cancelled. Its class is then studied
/// exactly, so this decides only how much work is done.
const CANCELLED_BITS: i64 = 20;

/// A residue class: the terms at n = `step` · m + `first`, as a sequence in m. The m of a term is its position.
struct Class {
    sequence: Holonomic,
    step: usize,
    first: usize,
}

/// The largest solutions that occur in a class. They are all of one size.
struct Dominant {
    /// Each with two estimates of its constant.
    solutions: Vec<(Shape, [Complex; 2])>,
    /// The n of the terms behind each estimate.
    places: [usize; 2],
    /// Whether the recurrence has other solutions that are as large, which the terms show no trace of.
    omits_some: bool,
}

/// The leading term for each residue of n in turn, and what the user should be told of them.
pub fn leading_terms(
    sequence: &Holonomic,
    first: i64,
    name: &str,
    budget: &Budget,
) -> Result<(Vec<Leading>, Vec<String>)> {
    let find = || {
        let mut pending = vec![Class { sequence: sequence.clone(), step: 1, first: 0 }];
        let mut study = Study { first, writer: Writer::new(budget), found: Vec::new(), sizes: Vec::new(), budget };
        while let Some(class) = pending.pop() {
            pending.extend(study.examine(Class { sequence: class.sequence.minimal(budget)?, ..class })?);
        }
        Ok((study.by_residue()?, study.writer.notes()))
    };
    find().map_err(|error| refusal::about(name, error))
}

/// Every denominator in this module is a length or an order that is at least 1.
fn fraction(top: i64, bottom: i64) -> Rational {
    Rational::new(top.into(), bottom.into()).expect("the denominator is positive")
}

fn checked_period(period: usize) -> Result<usize> {
    match period {
        ..=LONGEST_PERIOD => Ok(period),
        _ => Err(NoLeadingTerm::LongPeriod(LONGEST_PERIOD).diagnostic()),
    }
}

impl Class {
    fn index(&self, position: usize) -> usize {
        self.step * position + self.first
    }

    /// The class of the positions with this residue modulo `period`.
    fn part(&self, period: usize, residue: usize, budget: &Budget) -> Result<Class> {
        let step = checked_period(self.step * period)?;
        Ok(Class { sequence: self.sequence.section(period, residue, budget)?, step, first: self.index(residue) })
    }
}

struct Study<'a> {
    /// The first index of the whole sequence.
    first: i64,
    writer: Writer<'a>,
    /// Each leading term, after the modulus and the residue of its n.
    found: Vec<(usize, usize, Found)>,
    /// The shapes of different sizes so far, each with the step of its class and the factors that it is printed as.
    sizes: Vec<(Shape, usize, Vec<Expression>)>,
    budget: &'a Budget,
}

/// A leading term, and which of [`Study::sizes`] it has unless it is zero. Two sizes may print alike.
type Found = (Leading, Option<usize>);

impl Study<'_> {
    /// Records the leading terms of a class, and gives the subclasses that need a study of their own.
    fn examine(&mut self, class: Class) -> Result<Vec<Class>> {
        let sequence = &class.sequence;
        let budget = self.budget;
        if let Some(position) = far::zero_from(sequence, budget)? {
            let is_late = position > 0 || self.first < 0;
            self.found.push((
                class.step,
                class.first,
                (Leading::Zero(is_late.then(|| class.index(position) as i64)), None),
            ));
            return Ok(Vec::new());
        } else if let gap @ 2.. = sequence.recurrence.gap() {
            return (0..gap).map(|residue| class.part(gap, residue, budget)).collect();
        }
        let dominant = if sequence.degree() == 0 { constant::dominant } else { connection::dominant }(&class, budget)?;
        let mut periods = Vec::new();
        for (shape, _) in &dominant.solutions {
            let Some(period) = shape.period(budget)? else {
                return Err(written::oscillation(shape, class.step, budget)?.diagnostic());
            };
            periods.push(period);
        }
        let period = periods.iter().try_fold(1, |all: usize, own| checked_period(all.lcm(own)))?;
        let (simplest, own_period) =
            dominant.solutions.iter().zip(periods).min_by_key(|pair| pair.1).expect("a solution occurs");
        let growth = self.writer.growth(&simplest.0, own_period, &class, &dominant)?;
        let size = self.size_of(&simplest.0, class.step, &growth.factors)?;
        let mut summands: Vec<[Complex; 2]> =
            dominant.solutions.iter().map(|(_, constants)| constants.clone()).collect();
        let turns = dominant.solutions.iter().map(|(shape, _)| shape.root.turn(budget)).collect::<Result<Vec<_>>>()?;
        let largest = summands.iter().map(|each| each[1].magnitude()).max().unwrap_or(0);
        let mut parts = Vec::new();
        for residue in 0..period {
            budget.spend(3 * Complex::cost(turns[0].precision()) * turns.len() as u64)?;
            let sums = [0, 1].map(|nth| summands.iter().map(|each| each[nth].clone()).sum::<Complex>().real_part());
            if sums[1].magnitude() < largest - CANCELLED_BITS {
                parts.push(class.part(period, residue, budget)?);
            } else {
                self.found.push((class.step * period, class.index(residue), (growth.leading(&sums)?, Some(size))));
            }
            summands.iter_mut().zip(&turns).for_each(|(each, turn)| *each = each.each_ref().map(|own| own * turn));
        }
        Ok(parts)
    }

    /// The position among [`Study::sizes`] of a shape that is proved to be as large as this one, which is added if need be.
    fn size_of(&mut self, shape: &Shape, step: usize, printed: &[Expression]) -> Result<usize> {
        for (nth, (other, other_step, _)) in self.sizes.iter().enumerate().filter(|(_, known)| known.2 == printed) {
            let common = step.lcm(other_step);
            let over_common_step = |shape: &Shape, step: usize| -> Result<Shape> {
                Ok(Shape { root: shape.root.power(common / step, self.budget)?, ..shape.clone() })
            };
            if over_common_step(shape, step)?.compare(&over_common_step(other, *other_step)?, self.budget)?.is_eq() {
                return Ok(nth);
            }
        }
        self.sizes.push((shape.clone(), step, printed.to_vec()));
        Ok(self.sizes.len() - 1)
    }

    /// The leading term of each residue, for the shortest period. Two classes count as alike if they are proved to be of
    /// one size, and their constants agree in the printed digits.
    fn by_residue(&self) -> Result<Vec<Leading>> {
        let period = self.found.iter().try_fold(1, |all: usize, (step, ..)| checked_period(all.lcm(step)))?;
        let mut classes = vec![(Leading::Zero(None), None); period];
        for (step, first, leading) in &self.found {
            classes.iter_mut().skip(*first).step_by(*step).for_each(|class| class.clone_from(leading));
        }
        let is_alike = |(one, other): (&Found, &Found)| one.1 == other.1 && (one.1.is_none() || one.0 == other.0);
        let repeats = |step: &usize| period % step == 0 && classes.iter().zip(&classes[*step..]).all(is_alike);
        let shortest = (1..period).find(repeats).unwrap_or(period);
        for residue in shortest..period {
            if let (Leading::Zero(more), Leading::Zero(from)) =
                (classes[residue].0.clone(), &mut classes[residue % shortest].0)
            {
                *from = more.max(*from);
            }
        }
        Ok(classes.into_iter().take(shortest).map(|(leading, _)| leading).collect())
    }
}
