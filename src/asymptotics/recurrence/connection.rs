//! Which formal solutions occur in a sequence, and with what constants. This is the numerical part.
//!
//! Exact terms near one index are written as a combination of all the solutions, and so are those near twice
//! that index. A solution that occurs gets the same constant both times. One that does not occur gets only the error of
//! truncating the series, which differs between the two. Rounding decides nothing, since the precision is raised until
//! it is negligible; but the truncation error has no proved bound.
//!
//! A sequence can follow one solution for a long time and then another. Before that crossing the last terms of the
//! truncated series are not small. So a constant is believed only once they are, and the series is then said to have
//! converged.

use super::expansion::{self, Expansion, Point};
use super::far::Window;
use super::formal::{Solution, basis};
use super::polygon::Edge;
use super::precision::{self, settle};
use super::refusal::NoLeadingTerm;
use super::{Class, Dominant, Occurring, shape};
use crate::algebra::{Dense, linear};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Complex, Discs, Rational};

/// The position of the first estimate and the depth of the series, in turn. Roots that are close together need
/// far terms, and a high power of n needs a long series.
const ROUNDS: [(usize, usize); 5] = [(1000, 12), (4000, 24), (8000, 200), (16_000, 48), (64_000, 64)];

/// The steps that each round after the first may take.
const EFFORT: u64 = 1 << 31;

/// Two estimates that share so many bits show that a solution occurs.
const CONFIRMING_BITS: i64 = 44;
/// If they share so many, no further round is needed.
const AMPLE_BITS: i64 = 64;

/// The rounding error of a number is negligible if so many of its bits are certain.
const SURE_BITS: i64 = 128;

pub fn dominant(class: &Class, reach: usize, budget: &Budget) -> Result<Dominant> {
    let solutions = basis(&class.sequence.recurrence, class.step, class.first, budget)?;
    let mut window = Window::new(&class.sequence);
    let mut best = None;
    if let Some(largest) = shape::largest(solutions.iter().map(|each| &each.shape), budget)?
        && largest.is_out_of_reach(budget)?
    {
        return Err(NoLeadingTerm::HugeExponent.diagnostic());
    }
    let start = window.position().max(class.sequence.recurrence.last().past_roots(budget)?);
    let mut reached = 0;
    for (nth, (distance, depth)) in ROUNDS.into_iter().enumerate() {
        let round = Round::new(class, &solutions, (2 * start + distance).max(window.position()), depth + reach, reach);
        let mut fit = |budget: &Budget| round.fit(&mut window, budget);
        let outcome = if nth == 0 { Some(fit(budget)?) } else { budget.attempt(EFFORT, fit)? };
        reached = reached.max(if outcome.is_some() { round.positions[1] } else { window.position() });
        let Some(dominant) = outcome.flatten() else { continue };
        if dominant.all().all(|Occurring { constants: [near, far], .. }| near.agreement(far) >= AMPLE_BITS) {
            return Ok(dominant);
        }
        best = Some(dominant);
    }
    best.ok_or_else(|| NoLeadingTerm::Unsettled(class.index(reached)).diagnostic())
}

/// One attempt: two positions at which the constants are estimated, and the length of the series.
struct Round<'a> {
    class: &'a Class,
    solutions: &'a [Solution],
    positions: [usize; 2],
    depth: usize,
    /// By what power of n a solution that is wanted may be smaller than the largest.
    reach: usize,
    /// How many of the last powers of n in a series must be small.
    tail: usize,
    /// By how many bits a solution that occurs could be smaller than the others at the last initial term.
    faintest: i64,
}

/// Series at the first precision that is enough to sum them at some position.
struct Expanded {
    expansions: Vec<Expansion>,
    precision: i64,
    have_converged: Vec<bool>,
}

struct Estimate {
    constant: Complex,
    /// Whether rounding errors hide a constant that might matter.
    is_blurred: bool,
    /// Whether the last terms of the solution's series are small at this position.
    has_converged: bool,
}

impl<'a> Round<'a> {
    fn new(class: &'a Class, solutions: &'a [Solution], position: usize, depth: usize, reach: usize) -> Round<'a> {
        // A large coefficient of a low power of n in the recurrence affects only late terms of a series.
        let degree = class.sequence.degree();
        let depth = if transient(&class.sequence, depth / 2) > position as f64 { depth + 2 * degree } else { depth };
        // So does a large coefficient at a long lag, which may lie more powers of n under its edge than the degree.
        let edges = Edge::all(&class.sequence.recurrence, class.step, class.first);
        let mut crossings = Vec::from_iter(edges.iter().flat_map(Edge::crossings));
        crossings.retain(|(gap, _)| *gap > degree as f64);
        let late = crossings.iter().filter(|(_, until)| *until > class.index(position) as f64);
        let longest = late.map(|(gap, _)| gap.ceil() as usize).max().unwrap_or(0);
        let tail = (degree + 1).min(depth / 2) + longest;
        let depth = depth + longest;
        let until = crossings.iter().map(|(_, until)| *until).fold(transient(&class.sequence, 1), f64::max);
        let faintest = faintest(&class.sequence, until);
        Round { class, solutions, positions: [position, 2 * position], depth, reach, tail, faintest }
    }

    /// `None` unless the largest solutions that occur are confirmed, and all others as large are ruled out.
    fn fit(&self, window: &mut Window, budget: &Budget) -> Result<Option<Dominant>> {
        let Expanded { mut expansions, precision: enough, have_converged } =
            self.expanded(self.solutions, self.positions[0], budget)?;
        if !have_converged.contains(&true) {
            return Ok(None);
        }
        window.advance_to(self.positions[0], budget)?;
        let earlier = window.clone();
        window.advance_to(self.positions[1], budget)?;
        // The inner `None` is the verdict of this round. The outer one asks for more precision.
        settle(|precision| {
            if precision < enough {
                return Ok(None);
            } else if precision > enough {
                expansions = expansion::expansions(self.solutions, self.depth, precision, budget)?;
            }
            let Some(near) = self.estimates(&expansions, &earlier, precision, budget)? else { return Ok(Some(None)) };
            let Some(far) = self.estimates(&expansions, window, precision, budget)? else { return Ok(Some(None)) };
            let dominant = self.judge(&expansions, &near, &far, budget)?;
            let is_final = dominant.is_some() || !near.iter().chain(&far).any(|each| each.is_blurred);
            Ok(is_final.then_some(dominant))
        })
    }

    fn expanded(&self, solutions: &[Solution], position: usize, budget: &Budget) -> Result<Expanded> {
        settle(|precision| {
            let expansions = expansion::expansions(solutions, self.depth, precision, budget)?;
            let point = Point::all(self.class, position, 1, precision, budget)?.remove(0);
            let sums = expansions.iter().map(|each| each.sum(&point, self.tail, budget)).collect::<Result<Vec<_>>>()?;
            let is_sure = sums.iter().all(|(sum, _)| sum.accuracy() >= SURE_BITS);
            let have_converged = sums.into_iter().map(|(_, has_converged)| has_converged).collect();
            Ok(is_sure.then_some(Expanded { expansions, precision, have_converged }))
        })
    }

    /// The combination of the solutions that gives the terms in the window.
    fn estimates(
        &self,
        expansions: &[Expansion],
        window: &Window,
        precision: i64,
        budget: &Budget,
    ) -> Result<Option<Vec<Estimate>>> {
        let points = Point::all(self.class, window.position(), expansions.len(), precision, budget)?;
        let mut rows = vec![Vec::new(); points.len()];
        let mut firsts = Vec::new();
        for expansion in expansions {
            let scale = expansion.leading(&points[0], budget)?;
            let (sum, has_converged) = expansion.sum(&points[0], self.tail, budget)?;
            rows[0].push(sum);
            for (row, point) in rows.iter_mut().zip(&points).skip(1) {
                row.push(&(&expansion.leading(point, budget)? / &scale) * &expansion.sum(point, 0, budget)?.0);
            }
            firsts.push((scale, has_converged));
        }
        let denominator = Complex::integer(window.denominator(), precision);
        for (row, numerator) in rows.iter_mut().zip(window.numerators()) {
            row.push(&Complex::integer(numerator, precision) / &denominator);
        }
        let term = rows.iter().map(|row| row[points.len()].magnitude()).max().unwrap_or(0);
        let Some(parts) = linear::solve(&Discs { precision }, rows, budget)? else { return Ok(None) };
        let faintest = Some(self.faintest).filter(|bits| *bits < precision::MOST / 4).unwrap_or(0);
        let estimate = |(part, (scale, has_converged)): (&Complex, (Complex, bool))| Estimate {
            constant: part / &scale,
            is_blurred: part.accuracy() < SURE_BITS && part.error() > term - faintest - 2 * SURE_BITS,
            has_converged,
        };
        Ok(Some(parts.iter().zip(firsts).map(estimate).collect()))
    }

    /// The largest solutions that occur, if the estimates leave no doubt of them.
    fn judge(
        &self,
        expansions: &[Expansion],
        near: &[Estimate],
        far: &[Estimate],
        budget: &Budget,
    ) -> Result<Option<Dominant>> {
        let occurs = |at: &usize| {
            let [near, far] = [&near[*at], &far[*at]];
            let is_sure = near.constant.accuracy().min(far.constant.accuracy()) >= SURE_BITS;
            is_sure && near.has_converged && near.constant.agreement(&far.constant) >= CONFIRMING_BITS
        };
        let all = 0..self.solutions.len();
        let shape = |at: usize| &self.solutions[at].shape;
        let Some(leader) = shape::largest(all.clone().filter(occurs).map(shape), budget)? else { return Ok(None) };
        let least = leader.lowered(self.reach, budget)?;
        let mut contenders = Vec::new();
        for at in all {
            contenders.extend(shape(at).compare(&least, budget)?.is_ge().then_some(at));
        }
        let (present, others): (Vec<usize>, Vec<usize>) = contenders.iter().copied().partition(occurs);
        let mut leaders = Vec::new();
        let mut lesser = Vec::new();
        for at in present {
            if self.reach == 0 || shape(at).compare(leader, budget)?.is_eq() { &mut leaders } else { &mut lesser }
                .push(at);
        }
        if !others.is_empty() {
            // Sizes are compared just past the initial terms, since the initial terms decide what occurs.
            let start = self.class.sequence.initial.len() + 1;
            let precision = far[0].constant.precision();
            let origin = Point::all(self.class, start, 1, precision, budget)?.remove(0);
            let share = |at: usize| Ok((&far[at].constant * &expansions[at].leading(&origin, budget)?).magnitude());
            let least = share(leaders[0])? - self.faintest;
            for &at in &others {
                if !far[at].has_converged || share(at)? >= least {
                    return Ok(None);
                }
            }
        }
        if !far.iter().all(|each| each.has_converged) && !self.adjoint_has_converged(contenders.len(), budget)? {
            return Ok(None);
        }
        let occurring = |at: usize| Occurring {
            shape: shape(at).clone(),
            constants: [near[at].constant.clone(), far[at].constant.clone()],
            formal: Some(self.solutions[at].clone()),
        };
        Ok(Some(Dominant {
            solutions: leaders.into_iter().map(occurring).collect(),
            lesser: lesser.into_iter().map(occurring).collect(),
            places: self.positions.map(|at| self.class.index(at)),
            omits_some: !others.is_empty(),
        }))
    }

    /// A small solution whose series has not converged may still look like a large one. The constants of the `count`
    /// largest solutions are products of the terms with the `count` smallest of the adjoint recurrence, so they can
    /// be read off where the series of those have converged.
    fn adjoint_has_converged(&self, count: usize, budget: &Budget) -> Result<bool> {
        let all = basis(&self.class.sequence.recurrence.adjoint(), self.class.step, self.class.first, budget)?;
        let mut is_small = Vec::new();
        for own in &all {
            let mut smaller = 0;
            for other in &all {
                smaller += usize::from(smaller < count && other.shape.compare(&own.shape, budget)?.is_lt());
            }
            is_small.push(smaller < count);
        }
        let smallest =
            Vec::from_iter(all.into_iter().zip(is_small).filter_map(|(own, is_small)| is_small.then_some(own)));
        Ok(!self.expanded(&smallest, self.positions[1], budget)?.have_converged.contains(&false))
    }
}

/// An estimate of [`Round::faintest`]. Each initial term can cancel about as many bits as it has. And a coefficient
/// that outweighs n up to `transient` can make a constant as small as e^-`transient`, as x does in Σ (-x)^k / k!.
fn faintest(sequence: &Holonomic, transient: f64) -> i64 {
    let initial = sequence.initial.iter().rev().take(sequence.order()).map(Rational::bits).max().unwrap_or(0);
    let coefficients = sequence.recurrence.coefficients().iter().map(|each| each.height()).max().unwrap_or(0);
    (64 + sequence.order() as u64 * initial + coefficients) as i64 + (8.0 * transient).min(1e15) as i64
}

/// About the n from which the highest powers of n outweigh those that are at least `gap` lower.
fn transient(sequence: &Holonomic, gap: usize) -> f64 {
    let polynomials = || sequence.recurrence.coefficients().iter().filter(|each| !each.is_zero());
    let size = |polynomial: &Dense| (polynomial.degree(), polynomial.leading().bits());
    let highest = polynomials().map(size).max().unwrap_or_default();
    let crossing = |(power, bits): (usize, u64), (higher, own): (usize, u64)| {
        (power + gap <= higher).then(|| ((bits as f64 - own as f64 + 1.0) / (higher - power) as f64).exp2())
    };
    let crossings = polynomials().flat_map(|polynomial| {
        let within = polynomial.terms().map(move |(power, value)| crossing((power, value.bits()), size(polynomial)));
        within.chain([crossing(size(polynomial), highest)])
    });
    crossings.flatten().fold(1.0, f64::max)
}
