//! Singularity analysis: the expansion of a sequence from that of its series at the singularities nearest to 0.
//!
//! `unrolling` writes the equations as a `circuit`. `search` finds its radius ρ and its period in double precision, and
//! `precise` refines ρ, which `inversion` may know exactly. `expansion` expands the series at each singularity of that
//! modulus, and `transfer` turns that into an expansion in n. This is the method of Flajolet and Sedgewick, *Analytic
//! Combinatorics*, chapters VI and VII. It is numerical: a number whose disc holds 0 is taken to be 0,
//! unless `resolution` doubts that.

mod arithmetic;
mod circuit;
mod doubles;
mod expansion;
mod inversion;
mod local;
mod nearest;
mod precise;
mod resolution;
mod search;
pub mod transfer;
mod unrolling;

use super::constant::Constant;
use super::development::{Developed, Development, Residue};
use super::equations::{Equations, is_algebraic, is_construction};
use super::refusal::{is_not_covered, not_covered};
use super::support;
use crate::algebra::Dense;
use crate::algebra::expression::Expression;
use crate::algebra::factor::{Factor, factors};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::notation::formula::Notation;
use crate::series::bivariate::X;
use crate::symbolic::{self, Solution, SymbolicSystem};
use num_traits::Signed;

/// The steps for solving the equations, and for a second analysis that may give exact constants. An algebraic system that
/// comes here is large, and seldom has a closed form.
const SOLVE_EFFORT: u64 = 1 << 28;
const ALGEBRAIC_EFFORT: u64 = 1 << 23;
const EXACT_EFFORT: u64 = 1 << 30;

/// The bits that an expansion must share with the far terms.
const CONFIRMING_BITS: f64 = 7.0;

struct Analysis {
    radius: Constant,
    /// For each residue of n. It is `None` where the singularities cancel.
    classes: Vec<Option<Development>>,
}

impl Analysis {
    fn new(system: &SymbolicSystem, estimate: f64, terms: usize, budget: &Budget) -> Result<Analysis> {
        let Some(nearest) = nearest::nearest(system, estimate, budget)? else {
            return Err(not_covered("no pole, logarithm or branch point of its series is found"));
        };
        let radius = nearest.radius().clone();
        let classes = nearest.developments(terms, budget).map_err(|error| error_at(error, &radius))?;
        Ok(Analysis { radius, classes })
    }

    fn constants(&self) -> impl Iterator<Item = Option<&Constant>> {
        let firsts = self.classes.iter().map(|class| class.as_ref().map(|own| &own.first().coefficient));
        std::iter::once(Some(&self.radius)).chain(firsts)
    }

    fn exact_constants(&self) -> usize {
        self.constants().filter(|constant| constant.is_none_or(Constant::is_exact)).count()
    }

    fn agrees_with(&self, other: &Analysis) -> bool {
        let agree = |pair: (Option<&Constant>, Option<&Constant>)| match pair {
            (Some(own), Some(others)) => own.disc().agreement(others.disc()) >= 64,
            (own, others) => own.is_none() && others.is_none(),
        };
        self.classes.len() == other.classes.len() && self.constants().zip(other.constants()).all(agree)
    }
}

/// A refusal says where the singularity is.
fn error_at(error: Diagnostic, radius: &Constant) -> Diagnostic {
    if error.code != Some(Code::NoFormula) {
        return error;
    }
    let [radius, rate] = [radius, &(&Constant::from(1) / radius)].map(|own| Notation::Text.expression(&own.digits()));
    error.note(format!("numerically, its equations are singular at x = {radius}, which gives the growth rate {rate}"))
}

/// The search for a singularity looks for a change of sign, which a divisor such as 1 − 2x + x² does not have.
fn with_factored_divisors(closed: &Expression, budget: &Budget) -> Result<Expression> {
    let closed = closed.try_map(|part| with_factored_divisors(part, budget))?;
    let Expression::Product(number, above, below) = &closed else { return Ok(closed) };
    let in_x = |polynomial: &Dense| symbolic::parameter::polynomial(&polynomial.sparse(X));
    let mut product = Expression::product(above.clone()).scaled(number);
    for divisor in below {
        let own = symbolic::as_rational(divisor, budget)?;
        let all = own.as_ref().map_or(Ok(Vec::new()), |own| factors(own.numerator(), budget))?;
        // A factor with a longer period would vanish only where no singularity is looked for.
        let is_seen = |factor: &Factor| factor.period.is_none_or(|period| period <= search::LONGEST_PERIOD);
        let is_repeated = all.iter().any(|factor| factor.multiplicity > 1);
        let Some(own) = own.filter(|_| is_repeated && all.iter().all(is_seen)) else {
            product = product.over(divisor.clone());
            continue;
        };
        let mut rest = own.numerator().clone();
        for Factor { polynomial, multiplicity, .. } in all {
            let factor = if polynomial.coefficient(0).is_negative() { -&polynomial } else { polynomial };
            rest = (0..multiplicity).fold(rest, |rest, _| rest.over(&factor).expect("a factor divides"));
            product = product.over(in_x(&factor).power(multiplicity as i64));
        }
        product = Expression::product([product, in_x(own.denominator())]).over(in_x(&rest));
    }
    Ok(product)
}

/// The equations as they stand have no subtraction that could hide a singularity, so they are read first. Their
/// solution may have exact constants, and may be free of integrals.
fn analysis(system: &SymbolicSystem, estimate: f64, terms: usize, budget: &Budget) -> Result<Analysis> {
    let direct = Analysis::new(system, estimate, terms, budget);
    let is_final = match &direct {
        Ok(direct) => direct.exact_constants() > direct.classes.len(),
        Err(_) => !is_not_covered(&direct) || system.right_sides.iter().all(is_construction),
    };
    if is_final {
        return direct;
    }
    let effort = if is_algebraic(system) { ALGEBRAIC_EFFORT } else { SOLVE_EFFORT };
    let solved = match budget.attempt(effort, |trial| symbolic::solve(system, trial))? {
        Some(Solution::Closed(closed)) => SymbolicSystem::single(with_factored_divisors(&closed, budget)?),
        Some(Solution::Equations(solved)) if direct.is_err() && !unrolling::has_copies(system) => solved,
        _ => return direct,
    };
    if direct.is_ok() && unrolling::has_copies(&solved) {
        return direct;
    }
    let second = budget.attempt(EXACT_EFFORT, |trial| Analysis::new(&solved, estimate, terms, trial));
    match (direct, second) {
        (_, Err(limit)) if limit.is_limit() => Err(limit),
        (Ok(direct), Ok(Some(second))) => {
            let is_better = second.exact_constants() > direct.exact_constants() && second.agrees_with(&direct);
            Ok(if is_better { second } else { direct })
        }
        (Err(_), Ok(Some(second))) => Ok(second),
        (Err(first), Err(second)) if first.notes.is_empty() => Err(second),
        (direct, _) => direct,
    }
}

/// At least so many terms of the expansion, if it has them.
pub fn developments(equations: &mut Equations, terms: usize) -> Result<Developed> {
    let Equations { ref system, is_exponential, ref mut counts, budget } = *equations;
    let growth = counts.growth(counts.last(), is_exponential).filter(|growth| growth.is_normal());
    let growth = growth.ok_or_else(|| not_covered("too many of its terms are 0"))?;
    let Analysis { radius, classes } = analysis(system, growth.recip(), terms, budget)?;
    let period = classes.len();
    let class = |(class, end): (Option<Development>, Option<Option<i64>>)| match (class, end) {
        (Some(own), _) => Ok(Residue::Nonzero(Development { factorial: i64::from(is_exponential).into(), ..own })),
        (None, Some(from)) => Ok(Residue::Zero(from)),
        (None, None) if period == 1 => Err(not_covered("too few digits of its constant are sure")),
        (None, None) => {
            Err(not_covered(format!("its nearest singularities cancel in a residue class modulo {period}")))
        }
    };
    let confirmed = || {
        let classes = classes.into_iter().zip(support::ends(system, period, budget)?).map(class);
        let classes = classes.collect::<Result<Vec<_>>>()?;
        let agreement = counts.confirm(period, CONFIRMING_BITS, |n| classes[n % period].value(n, budget))?;
        Ok((classes, agreement))
    };
    let (classes, agreement) = confirmed().map_err(|error| error_at(error, &radius))?;
    let place = Notation::Text.expression(&radius.written());
    let notes = vec![
        format!(
            "this comes from proved equations; that their nearest singularity is at x = {place}, and of what kind, is numerical"
        ),
        agreement.note("the expansion"),
    ];
    Ok(Developed { classes, is_proved: false, notes })
}
