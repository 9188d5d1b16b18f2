//! The singularities of a series that are nearest to 0, and the sum of what each gives to the coefficients.

use super::circuit::Circuit;
use super::inversion::{self, Exact};
use super::local::{Local, outside_the_scale};
use super::search::{self, NEAR};
use super::{expansion, precise, resolution, transfer, unrolling};
use crate::asymptotics::constant::Constant;
use crate::asymptotics::development::Development;
use crate::asymptotics::equations::is_construction;
use crate::asymptotics::essential;
use crate::asymptotics::refusal::not_covered;
use crate::asymptotics::scale::Scale;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::SymbolicSystem;

/// A copy of the equations at xᵏ is left out once ρᵏ is so many bits below 1.
const NEGLIGIBLE_BITS: f64 = 180.0;

/// With such copies, no singularity beyond this is looked for.
const FARTHEST_WITH_COPIES: f64 = 0.95;

/// So many terms beyond those that are wanted make the check against the counts sharp.
const SPARE_TERMS: usize = 3;

/// A coefficient with fewer sure bits ends an expansion, since the next may be taken for 0 by mistake.
const FEWEST_SURE_BITS: i64 = 30;

/// A closed form has at most about so many nodes. More come from copies or from rules, and neither subtracts a series.
const SMALL_CIRCUIT: usize = 1000;

/// The steps for the exact value of a singularity.
const INVERSION_EFFORT: u64 = 1 << 26;

/// The nearest singularities of a series: `radius` times the roots of unity of the order `period`, or some of those.
pub struct Singularities {
    circuit: Circuit,
    rough_radius: f64,
    exact: Exact,
    period: usize,
    has_faint_term: bool,
}

/// `None` if it has none near the `estimate` that its counts give.
pub fn nearest(system: &SymbolicSystem, estimate: f64, budget: &Budget) -> Result<Option<Singularities>> {
    let limit = match unrolling::has_copies(system) {
        true => FARTHEST_WITH_COPIES.min(estimate.powf(0.9)),
        false => 8.0 * estimate,
    };
    let reach = if limit < 1.0 { (NEGLIGIBLE_BITS / -limit.log2()).ceil() as i64 } else { 1 };
    let mut circuit = unrolling::circuit(system, reach, budget)?;
    let Some(bracket) = search::least_singularity(&circuit, estimate.min(limit), limit, budget)? else {
        return Ok(None);
    };
    search::put_heaviest_first(&mut circuit, bracket.x, budget)?;
    let rough = search::inside(&circuit, bracket.x, NEAR, 0.0, budget)?;
    if !circuit.omitted.iter().all(|&term| rough.of[term].abs() < (-0.85 * NEGLIGIBLE_BITS).exp2()) {
        return Err(not_covered("an endless sum in its equations converges too slowly"));
    }
    let singular = search::singular_steps(&circuit, bracket.x, 0.0, budget)?;
    let has_faint_term = resolution::has_faint_term(&circuit, bracket.x, &singular, budget)?;
    let may_subtract = circuit.nodes.len() <= SMALL_CIRCUIT && !system.right_sides.iter().all(is_construction);
    let period = search::period(&circuit, bracket.x, &singular, may_subtract, budget)?;
    let radius = precise::radius(&rough, &bracket)?;
    let exact =
        budget.attempt(INVERSION_EFFORT, |trial| inversion::exact_radius(&rough, bracket.cause, &radius, trial))?;
    let exact = exact.flatten().unwrap_or(Exact { radius, unknowns: Default::default() });
    Ok(Some(Singularities { circuit, rough_radius: bracket.x, exact, period, has_faint_term }))
}

impl Singularities {
    pub fn radius(&self) -> &Constant {
        &self.exact.radius
    }

    /// The expansion of the coefficients for each residue of n in turn, with so many terms if there are. It is `None`
    /// where the singularities cancel.
    pub fn developments(&self, terms: usize, budget: &Budget) -> Result<Vec<Option<Development>>> {
        let depth = (terms + SPARE_TERMS) as i64 + 1;
        let first = self.to_depth(depth, budget)?;
        // A faint term may break a period, unless all the terms lie in one residue class.
        if self.has_faint_term && first.iter().flatten().count() > 1 {
            return Err(resolution::unresolved());
        }
        // A branch point within another one leaves fewer powers known.
        let is_short = |own: &Development| {
            let known = own.scale.known().map(|known| known.clone() - &own.first().power);
            own.scale.terms().len() < terms + SPARE_TERMS && known.is_some_and(|known| known < (depth - 1).into())
        };
        if first.iter().flatten().any(is_short) { self.to_depth(depth + 3, budget) } else { Ok(first) }
    }

    /// At ρ times the nth root of unity.
    fn local(&self, nth: usize, depth: i64, budget: &Budget) -> Result<Local> {
        let turn = nth as f64 / self.period as f64;
        let rough = search::inside(&self.circuit, self.rough_radius, NEAR, turn, budget)?;
        let point = self.radius() * &Constant::root_of_unity(nth as i64, self.period as i64);
        let none = Default::default();
        expansion::expanded(&point, depth, &rough, if nth == 0 { &self.exact.unknowns } else { &none })
    }

    fn to_depth(&self, depth: i64, budget: &Budget) -> Result<Vec<Option<Development>>> {
        let principal = self.local(0, depth, budget)?;
        let (exponent, own) = transferred(&principal, depth, budget)?;
        if own.terms().is_empty() {
            return Err(not_covered("its series seems analytic where its equations are first singular"));
        }
        let mut sums = vec![own; self.period];
        // The expansions at conjugate points are conjugate.
        for nth in 1..=self.period / 2 {
            let local = self.local(nth, depth, budget)?;
            if !local.exponent.minus(&principal.exponent).terms().is_empty() {
                continue;
            }
            let part = transferred(&local, depth, budget)?.1;
            let copies = Rational::from(if 2 * nth == self.period { 1 } else { 2 });
            for (sum, residue) in sums.iter_mut().zip(0..) {
                budget.spend(10_000 * part.terms().len() as u64)?;
                let turn = Constant::root_of_unity(-residue * nth as i64, self.period as i64);
                *sum = sum.plus(&part.map(|coefficient| (coefficient * &turn).real_part().scaled(&copies)));
            }
        }
        let rate = &Constant::from(1) / self.radius();
        let development = |sum: Scale| {
            let unsure = sum.terms().iter().find(|term| term.coefficient.disc().accuracy() < FEWEST_SURE_BITS);
            let scale = unsure.iter().fold(sum.map(Constant::real_part), |sum, term| sum.cut(&term.power));
            let has_terms = !scale.terms().is_empty();
            has_terms.then(|| Development {
                factorial: 0.into(),
                rate: rate.clone(),
                exponent: exponent.clone(),
                scale,
            })
        };
        Ok(sums.into_iter().map(development).collect())
    }
}

/// The exponent and the scale of the coefficients that a singularity at 1 would give.
fn transferred(local: &Local, depth: i64, budget: &Budget) -> Result<(Vec<(Rational, Constant)>, Scale)> {
    if local.is_essential() {
        let found = essential::in_t(&local.exponent, &local.scale, &Rational::fraction(depth, 2), budget)?;
        return found.map(|found| (found.exponent, found.scale)).ok_or_else(outside_the_scale);
    } else if local.scale.terms().iter().any(|term| term.logs < 0) {
        return Err(outside_the_scale());
    }
    Ok((Vec::new(), transfer::coefficients(&local.scale, budget)?))
}
