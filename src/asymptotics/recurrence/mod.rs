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
//!
//! `later` gives the terms after the first, and exact constants: by `poles` for constant coefficients, and otherwise as
//! `waves`, whose constants `stirling` or `puiseux` may derive.

mod algebraic;
mod connection;
mod constant;
mod expansion;
mod far;
mod formal;
mod frobenius;
mod greatest;
mod later;
mod operator;
mod poles;
mod polygon;
mod precision;
mod puiseux;
mod radicals;
mod refusal;
mod shape;
mod stirling;
#[cfg(test)]
mod tests;
mod waves;
mod written;

pub use greatest::{Greatest, greatest_roots};

use super::counts::Agreement;
use super::development::{Developed, Development, Residue};
use super::written::Asymptotics;
use crate::algebra::expression::{Expression, Leading};
use crate::budget::Budget;
use crate::diagnostic::{Code, Result};
use crate::holonomic::Holonomic;
use crate::number::Complex;
use formal::Solution;
use num_integer::Integer;
use refusal::NoLeadingTerm;
use shape::Shape;
use written::Writer;

const LONGEST_PERIOD: usize = 10_000;

/// A sum that is this many bits below its largest summand may have cancelled. Its class is then studied
/// exactly, so this decides only how much work is done.
const CANCELLED_BITS: i64 = 20;

/// The steps for exact constants beside those that are printed in digits.
const EXACT_EFFORT: u64 = 1 << 26;

/// A residue class: the terms at n = `step` · m + `first`, as a sequence in m. The m of a term is its position.
#[derive(Clone)]
struct Class {
    sequence: Holonomic,
    step: usize,
    first: usize,
}

/// A solution that occurs in a class.
struct Occurring {
    shape: Shape,
    /// Two estimates.
    constants: [Complex; 2],
    /// With constant coefficients there is none.
    formal: Option<Solution>,
}

/// The largest solutions that occur in a class.
struct Dominant {
    /// They are all of one size.
    solutions: Vec<Occurring>,
    /// Those that are smaller by a power of log n, or by a power of n up to [`Study::reach`].
    lesser: Vec<Occurring>,
    /// The n of the terms behind each estimate.
    places: [usize; 2],
    /// Whether the recurrence has other solutions that are as large, which the terms show no trace of.
    omits_some: bool,
}

/// A class with its largest solutions, and the residues of its positions at which those do not cancel.
struct Piece {
    class: Class,
    dominant: Dominant,
    period: usize,
    residues: Vec<usize>,
}

/// The leading terms with their constants in digits; and the same as expansions, or none of those if they take long.
pub fn leading_terms(
    sequence: &Holonomic,
    first: i64,
    name: &str,
    budget: &Budget,
) -> Result<(Asymptotics, Vec<Residue>)> {
    let find = || {
        let study = Study::of(sequence, first, 0, budget)?;
        let classes = study.by_residue()?;
        let exact = |budget: &Budget| match study.developed(sequence, 1, budget) {
            Err(refusal) if refusal.code == Some(Code::NoFormula) => Ok(Vec::new()),
            outcome => outcome.map(|(classes, _)| classes),
        };
        let developed = budget.attempt(EXACT_EFFORT.min(budget.remaining_steps() / 2), exact)?.unwrap_or_default();
        Ok((Asymptotics::of_classes(classes, false, study.writer.notes(true)), developed))
    };
    find().map_err(|error| refusal::about(name, error))
}

/// So many terms of the expansion for each residue of n, or as many as there are in powers of n and of log n.
pub fn developments(sequence: &Holonomic, first: i64, name: &str, terms: usize, budget: &Budget) -> Result<Developed> {
    let find = || {
        // Every other power of n may be missing from a series.
        let study = Study::of(sequence, first, 2 * terms, budget)?;
        let (classes, agreement) = study.developed(sequence, terms, budget)?;
        let is_exact = classes.iter().all(|class| class.is_exact(terms));
        let check = agreement.map(|agreement| agreement.note("the expansion"));
        let derived =
            is_exact.then(|| "this comes from its recurrence; which solutions of that occur is numerical".into());
        let notes = derived.into_iter().chain(study.writer.notes(!is_exact)).chain(check).collect();
        Ok(Developed { classes, is_proved: false, notes })
    };
    find().map_err(|error| refusal::about(name, error))
}

fn checked_period(period: usize) -> Result<usize> {
    match period {
        ..=LONGEST_PERIOD => Ok(period),
        _ => Err(NoLeadingTerm::LongPeriod(LONGEST_PERIOD).diagnostic()),
    }
}

impl Dominant {
    fn all(&self) -> impl Iterator<Item = &Occurring> {
        self.solutions.iter().chain(&self.lesser)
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
    /// By what power of n a solution that is wanted may be smaller than the largest.
    reach: usize,
    writer: Writer<'a>,
    pieces: Vec<Piece>,
    /// Each leading term, after the modulus and the residue of its n.
    found: Vec<(usize, usize, Found)>,
    /// The shapes of different sizes so far, each with the step of its class and the factors that it is printed as.
    sizes: Vec<(Shape, usize, Vec<Expression>)>,
    budget: &'a Budget,
}

/// A leading term, and which of [`Study::sizes`] it has unless it is zero. Two sizes may print alike.
type Found = (Leading, Option<usize>);

impl<'a> Study<'a> {
    fn of(sequence: &Holonomic, first: i64, reach: usize, budget: &'a Budget) -> Result<Study<'a>> {
        let mut pending = vec![Class { sequence: sequence.clone(), step: 1, first: 0 }];
        let writer = Writer::new(reach > 0, budget);
        let mut study =
            Study { first, reach, writer, pieces: Vec::new(), found: Vec::new(), sizes: Vec::new(), budget };
        while let Some(class) = pending.pop() {
            pending.extend(study.examine(Class { sequence: class.sequence.minimal(budget)?, ..class })?);
        }
        Ok(study)
    }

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
        let dominant =
            if sequence.degree() == 0 { constant::dominant } else { connection::dominant }(&class, self.reach, budget)?;
        let mut periods = Vec::new();
        for Occurring { shape, .. } in &dominant.solutions {
            let Some(period) = shape.period(budget)? else {
                return Err(written::oscillation(shape, class.step, budget)?.diagnostic());
            };
            periods.push(period);
        }
        let period = periods.iter().try_fold(1, |all: usize, own| checked_period(all.lcm(own)))?;
        let (simplest, own_period) =
            dominant.solutions.iter().zip(periods).min_by_key(|pair| pair.1).expect("a solution occurs");
        let growth = self.writer.growth(&simplest.shape, own_period, &class, &dominant)?;
        let size = self.size_of(&simplest.shape, class.step, &growth.factors)?;
        let mut summands: Vec<[Complex; 2]> = dominant.solutions.iter().map(|each| each.constants.clone()).collect();
        let turns = dominant.solutions.iter().map(|each| each.shape.root.turn(budget)).collect::<Result<Vec<_>>>()?;
        let largest = summands.iter().map(|each| each[1].magnitude()).max().unwrap_or(0);
        let mut parts = Vec::new();
        let mut residues = Vec::new();
        for residue in 0..period {
            budget.spend(3 * Complex::cost(turns[0].precision()) * turns.len() as u64)?;
            let sums = [0, 1].map(|nth| summands.iter().map(|each| each[nth].clone()).sum::<Complex>().real_part());
            if sums[1].magnitude() < largest - CANCELLED_BITS {
                parts.push(class.part(period, residue, budget)?);
            } else {
                residues.push(residue);
                self.found.push((class.step * period, class.index(residue), (growth.leading(&sums)?, Some(size))));
            }
            summands.iter_mut().zip(&turns).for_each(|(each, turn)| *each = each.each_ref().map(|own| own * turn));
        }
        self.pieces.push(Piece { class, dominant, period, residues });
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
        let is_alike = |one: &Found, other: &Found| one.1 == other.1 && (one.1.is_none() || one.0 == other.0);
        let merge = |kept: &mut Found, other: &Found| {
            if let (Leading::Zero(from), Leading::Zero(more)) = (&mut kept.0, &other.0) {
                *from = *more.max(from);
            }
        };
        Ok(per_residue(&self.found, is_alike, merge)?.into_iter().map(|(leading, _)| leading).collect())
    }

    /// The expansion of each residue, for the shortest period, and how well the worst of them agrees with the terms.
    fn developed(&self, whole: &Holonomic, terms: usize, budget: &Budget) -> Result<(Vec<Residue>, Option<Agreement>)> {
        let mut found = Vec::new();
        let mut agreements = Vec::new();
        for (step, first, (leading, _)) in &self.found {
            found.extend(if let Leading::Zero(from) = leading {
                Some((*step, *first, Residue::Zero(*from)))
            } else {
                None
            });
        }
        for piece in &self.pieces {
            let (period, developments) = later::developments(piece, whole, terms, self.reach, budget)?;
            if self.reach > 0 {
                agreements.push(later::confirm(piece, period, &developments, terms, budget)?);
            }
            let placed = |(residue, own): (usize, Development)| {
                let own = Development { scale: later::first_terms(own.scale, terms), ..own };
                (piece.class.step * period, piece.class.index(residue), Residue::Nonzero(own))
            };
            found.extend(developments.into_iter().map(placed));
        }
        let worst = agreements.into_iter().min_by(|one, other| one.bits.total_cmp(&other.bits));
        Ok((per_residue(&found, |one, other| one.is_like(other, usize::MAX), later::merge)?, worst))
    }
}

/// What each residue has, from what each class has after its modulus and its residue. Classes that are alike are merged.
fn per_residue<T: Clone>(
    found: &[(usize, usize, T)],
    are_alike: impl Fn(&T, &T) -> bool,
    merge: impl Fn(&mut T, &T),
) -> Result<Vec<T>> {
    let period = found.iter().try_fold(1, |all: usize, (step, ..)| checked_period(all.lcm(step)))?;
    let mut classes = vec![&found[0].2; period];
    for (step, first, own) in found {
        classes.iter_mut().skip(*first).step_by(*step).for_each(|class| *class = own);
    }
    let repeats = |step: &usize| {
        period % step == 0 && classes.iter().zip(&classes[*step..]).all(|(one, other)| are_alike(one, other))
    };
    let shortest = (1..period).find(repeats).unwrap_or(period);
    let mut merged = Vec::from_iter(classes[..shortest].iter().copied().cloned());
    (shortest..period).for_each(|residue| merge(&mut merged[residue % shortest], classes[residue]));
    Ok(merged)
}
