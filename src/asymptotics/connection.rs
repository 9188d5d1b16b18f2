//! Which formal solutions occur in a sequence, and with what constants.
//!
//! Exact terms near one index are written as a combination of all the solutions, and so are those near twice
//! that index. A solution that occurs gets the same constant both times. One that does not gets only what
//! the cut series leave over.

use super::far::Window;
use super::formal::{Solution, basis};
use super::{Class, Dominant, undecided};
use crate::algebra::{Dense, attempt, linear};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::holonomic::Holonomic;
use crate::number::real::PRECISION;
use crate::number::{Complex, Rational, Real};

/// The position of the first estimate and the depth of the series, in turn. Roots that are close together need
/// far terms, and a high power of n needs a long series.
const ROUNDS: [(usize, usize); 5] = [(1000, 12), (4000, 24), (8000, 200), (16_000, 48), (64_000, 64)];

/// The steps that each round after the first may take.
const EFFORT: u64 = 1 << 31;

/// Estimates that share so many bits show that a solution occurs; and so many, that no further round is needed.
const CONFIRMING_BITS: i64 = 44;
const AMPLE_BITS: i64 = 64;

pub fn dominant(class: &Class, budget: &Budget) -> Result<Dominant> {
    let (mut window, mut best) = (Window::new(&class.sequence), None);
    let start = window.position.max(class.sequence.coefficients[class.sequence.order()].past_roots(budget)?);
    for (nth, (distance, depth)) in ROUNDS.into_iter().enumerate() {
        let position = (2 * start + distance).max(window.position);
        let mut round = |budget: &Budget| fit(class, &mut window, position, depth, budget);
        let outcome = if nth == 0 { round(budget)? } else { attempt(budget, EFFORT, round)?.flatten() };
        let Some(dominant) = outcome else { continue };
        if dominant.solutions.iter().all(|(_, [near, far])| near.agreement(far) >= AMPLE_BITS) {
            return Ok(dominant);
        }
        best = Some(dominant);
    }
    best.ok_or_else(|| undecided(&format!("its terms up to n = {} have not settled", class.index(window.position))))
}

/// `None` unless the largest solutions that occur are confirmed, and all others as large are ruled out.
fn fit(class: &Class, window: &mut Window, position: usize, depth: usize, budget: &Budget) -> Result<Option<Dominant>> {
    let (solutions, mut estimates) = (basis(class, depth, budget)?, Vec::new());
    for position in [position, 2 * position] {
        window.advance_to(position, budget)?;
        let Some(estimate) = estimate(class, &solutions, window, budget)? else { return Ok(None) };
        estimates.push(estimate);
    }
    let (near, far) = (&estimates[0], &estimates[1]);
    let occurs = |at: &usize| near[*at].constant.agreement(&far[*at].constant) >= CONFIRMING_BITS;
    let (all, shape) = (0..solutions.len(), |at: usize| &solutions[at].shape);
    let Some(leader) = all.clone().filter(occurs).max_by(|&one, &other| shape(one).compare(shape(other))) else {
        return Ok(None);
    };
    shape(leader).check_ties(all.clone().map(shape))?;
    let (leaders, others): (Vec<usize>, Vec<usize>) =
        all.filter(|&at| shape(at).compare(shape(leader)).is_ge()).partition(occurs);
    // Sizes are compared where the recurrence takes over, since the initial terms decide what occurs.
    let origin = Point::all(class, class.sequence.initial.len() + 1, 1, budget)?.remove(0);
    let share = |at: usize| far[at].bound + origin.leading(&solutions[at]).magnitude();
    let is_absent = |&at: &usize| far[at].has_converged && share(at) < share(leader) - faintest(&class.sequence);
    let constants = |at: usize| (shape(at).clone(), [near[at].constant.clone(), far[at].constant.clone()]);
    Ok(others.iter().all(is_absent).then(|| Dominant {
        solutions: leaders.into_iter().map(constants).collect(),
        places: [position, 2 * position].map(|at| class.index(at)),
        omits_some: !others.is_empty(),
    }))
}

/// By how many bits a solution that occurs could be below the others at the start. Each initial term can
/// cancel about as many as it has. A coefficient x can make a constant as small as e^-x, as in Σ (-x)^k / k!.
fn faintest(sequence: &Holonomic) -> i64 {
    let initial = sequence.initial.iter().rev().take(sequence.order()).map(Rational::bits).max().unwrap_or(0);
    let coefficients = sequence.coefficients.iter().map(|each| each.height()).max().unwrap_or(0);
    (64 + sequence.order() as u64 * initial + coefficients) as i64 + (8.0 * transient(sequence)).min(1e15) as i64
}

/// About the n from which the highest powers of n outweigh the rest of the recurrence.
fn transient(sequence: &Holonomic) -> f64 {
    let polynomials = || sequence.coefficients.iter().filter(|each| !each.is_zero());
    let size = |polynomial: &Dense| (polynomial.degree(), polynomial.leading().bits());
    let highest = polynomials().map(size).max().unwrap_or_default();
    let crossing = |(power, bits): (usize, u64), (higher, own): (usize, u64)| {
        (power < higher).then(|| ((bits as f64 - own as f64 + 1.0) / (higher - power) as f64).exp2())
    };
    let crossings = polynomials().flat_map(|polynomial| {
        let within = polynomial.terms().map(move |(power, value)| crossing((power, value.bits()), size(polynomial)));
        within.chain([crossing(size(polynomial), highest)])
    });
    crossings.flatten().fold(1.0, f64::max)
}

struct Estimate {
    constant: Complex,
    /// The magnitude of the constant, or of its rounding error if that is more.
    bound: i64,
    /// Whether the series of the solution is of use this early.
    has_converged: bool,
}

/// The combination of the solutions that gives the terms in the window.
fn estimate(class: &Class, solutions: &[Solution], window: &Window, budget: &Budget) -> Result<Option<Vec<Estimate>>> {
    let points = Point::all(class, window.position, solutions.len(), budget)?;
    let scales: Vec<Complex> = solutions.iter().map(|solution| points[0].leading(solution)).collect();
    let mut rows = Vec::new();
    for (point, numerator) in points.iter().zip(&window.numerators) {
        let mut row = Vec::new();
        for (solution, scale) in solutions.iter().zip(&scales) {
            budget.spend(Complex::COST * (300 + 4 * solution.series.len() as u64))?;
            row.push(&(&point.leading(solution) / scale) * &Complex::net(point.summands(solution)));
        }
        row.push((&Real::from(numerator) / &window.denominator).into());
        rows.push(row);
    }
    let Some(parts) = linear::solve(rows, budget)? else { return Ok(None) };
    let rounding = parts.iter().map(Complex::magnitude).max().unwrap_or(0) - PRECISION * 3 / 4;
    let estimate = |((part, scale), solution): ((&Complex, &Complex), &Solution)| {
        let sizes: Vec<i64> = points[0].summands(solution).map(|summand| summand.magnitude()).collect();
        Estimate {
            constant: if part.magnitude() > rounding { part / scale } else { Complex::default() },
            bound: part.magnitude().max(rounding) - scale.magnitude(),
            has_converged: sizes.iter().rev().take(2 * solution.ramification).all(|size| *size < -16),
        }
    };
    Ok(Some(parts.iter().zip(&scales).zip(solutions).map(estimate).collect()))
}

/// An index n, with what the solutions need of it.
struct Point {
    position: usize,
    log: Real,
    log_factorial: Real,
}

impl Point {
    /// Those of `count` positions, from a positive one on.
    fn all(class: &Class, start: usize, count: usize, budget: &Budget) -> Result<Vec<Point>> {
        let (mut factorial, mut reached, mut points) = (Real::from(1), 0, Vec::new());
        for position in start..start + count {
            let n = class.index(position) as i64;
            budget.spend(500 * Complex::COST + 200 * (n - reached) as u64)?;
            factorial = (reached + 1..=n).fold(factorial, |product, factor| &product * &factor.into());
            reached = n;
            points.push(Point { position, log: Real::from(n).ln(), log_factorial: factorial.ln() });
        }
        Ok(points)
    }

    /// The factors of a solution that are before its series.
    fn leading(&self, Solution { shape, .. }: &Solution) -> Complex {
        let plain = &shape.power.scaled(&self.log) + &(&self.log_factorial * &(&shape.factorial).into()).into();
        let terms = shape.exponent.iter().map(|(order, factor)| factor.scaled(&(&self.log * &order.into()).exp()));
        &terms.fold(plain, |sum, term| &sum + &term).exp() * &shape.root.power(self.position as i64)
    }

    fn summands<'a>(&'a self, solution: &'a Solution) -> impl Iterator<Item = Complex> + 'a {
        let small = (&self.log / &(-(solution.ramification as i64)).into()).exp();
        let powers = std::iter::successors(Some(Real::from(1)), move |power| Some(power * &small));
        solution.series.iter().zip(powers).map(|(logs, power)| {
            let horner =
                |sum: Complex, (k, next): (usize, &Complex)| &sum.scaled(&(&self.log / &(k as i64 + 1).into())) + next;
            logs.iter().enumerate().rev().fold(Complex::default(), horner).scaled(&power)
        })
    }
}
