//! Two ways to get series with fewer roots, which may be natural from some term on.
//!
//! Partial fractions keep a sum such as 3^n + 2^n a sum. And where a greatest root takes long to win, the series may
//! be sequences for that root, after an object that the lesser roots count.

use super::super::series::{Equations, Summand};
use super::Outcome;
use super::block::{Block, is_natural, reversed};
use crate::algebra::factor::Factor;
use crate::algebra::{Dense, Poly, PolyRing, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rationals;
use crate::series::first_terms;
use num_traits::{One, Signed};

/// The parts must be natural after at most this many terms past the degrees.
const MOST_EARLY: usize = 16;

/// Gives the equations of a numerator over a denominator.
type Solver = fn(&Dense, &Dense, &Budget) -> Result<Outcome>;

/// The part that has these characteristic factors, plus the rest.
pub fn as_sum(
    series: &RationalFunction,
    factors: &[Factor],
    solve: Solver,
    budget: &Budget,
) -> Result<Option<Equations>> {
    // Run backward over the terms that the recurrence does not give, a part might not be whole.
    let order = series.denominator().degree();
    let given = (series.numerator().degree() + 1).saturating_sub(order);
    let Some(parts) = split(&tail(series, given, budget)?, factors, budget)? else { return Ok(None) };
    let Some((one, other)) = natural_from(&parts[0], budget)?.zip(natural_from(&parts[1], budget)?) else {
        return Ok(None);
    };
    let early = one.max(other);
    let before = Dense::from(first_terms(series, given + early, budget)?);
    if !is_natural(&before) {
        return Ok(None);
    }
    let (mut equations, mut sum) = (Equations::default(), vec![Summand::new(before, [])]);
    for part in &parts {
        let late = tail(part, early, budget)?;
        let Outcome::Found(own) = solve(late.numerator(), late.denominator(), budget)? else { return Ok(None) };
        sum.push(Summand::new(Dense::one().times_power(given + early), [equations.append(own, 1)]));
    }
    equations.add(sum);
    Ok(Some(equations))
}

/// Some first terms, and then another series divided by a block.
pub fn as_quotient(
    series: &RationalFunction,
    block: &Block,
    solve: Solver,
    budget: &Budget,
) -> Result<Option<Equations>> {
    let dividend = |series: &RationalFunction| -> Result<RationalFunction> {
        let numerator = series.numerator().times(&block.denominator, budget)?;
        Ok(RationalFunction::new(numerator, series.denominator().clone()).expect("it has the same denominator"))
    };
    let Some(early) = natural_from(&dividend(series)?, budget)? else { return Ok(None) };
    let before = Dense::from(first_terms(series, early, budget)?);
    if !is_natural(&before) {
        return Ok(None);
    }
    let late = dividend(&tail(series, early, budget)?)?;
    let Outcome::Found(mut equations) = solve(late.numerator(), late.denominator(), budget)? else { return Ok(None) };
    let quotient = block.divide(Summand::new(Dense::one(), [equations.next() - 1]), &mut equations);
    equations.add(vec![Summand::new(before, []), Summand::new(Dense::one().times_power(early), [quotient])]);
    Ok(Some(equations))
}

/// The index from which its terms seem to be natural. That only chooses what the solver is asked to prove.
fn natural_from(series: &RationalFunction, budget: &Budget) -> Result<Option<usize>> {
    let latest = series.numerator().degree().max(series.denominator().degree()) + MOST_EARLY;
    let last_negative = first_terms(series, 2 * latest, budget)?.iter().rposition(Signed::is_negative);
    Ok(Some(last_negative.map_or(0, |last| last + 1)).filter(|&from| from <= latest))
}

/// The series of its terms from `start` on.
fn tail(series: &RationalFunction, start: usize, budget: &Budget) -> Result<RationalFunction> {
    let rest = series.numerator() - &series.denominator().times(&first_terms(series, start, budget)?.into(), budget)?;
    let numerator = rest.coefficients().iter().skip(start).cloned().collect();
    Ok(RationalFunction::new(numerator, series.denominator().clone()).expect("it has the same denominator"))
}

/// P / (D·E) as A / D + B / E, where A is P / E modulo D. `None` unless A has whole coefficients.
fn split(series: &RationalFunction, factors: &[Factor], budget: &Budget) -> Result<Option<[RationalFunction; 2]>> {
    let mut repeated = factors.iter().flat_map(|factor| vec![reversed(&factor.polynomial); factor.multiplicity]);
    let own = repeated.try_fold(Dense::one(), |product, factor| product.times(&factor, budget))?;
    let other = series.denominator().over(&own).expect("these are among its factors");
    let (ring, rational) = (PolyRing(Rationals), |polynomial: &Dense| Poly::from(polynomial.image(&Rationals)));
    let modulus = ring.monic(&rational(&own), budget)?.expect("its constant term is 1");
    let reduced = |polynomial| ring.div_rem(polynomial, &modulus, budget).map(|(_, remainder)| remainder);
    let inverse = ring.inverse_modulo(reduced(rational(&other))?, &modulus, budget)?.expect("they share no factor");
    let (inverse, scale) = Dense::cleared(inverse.coefficients());
    let (scaled, denominator) =
        Dense::cleared(reduced(rational(&series.numerator().times(&inverse, budget)?))?.coefficients());
    let Some(first) = scaled.over(&Dense::constant(scale)).filter(|_| denominator.is_one()) else { return Ok(None) };
    let second = (series.numerator() - &first.times(&other, budget)?).over(&own).expect("A·E is P modulo D");
    Ok(RationalFunction::new(first, own).zip(RationalFunction::new(second, other)).map(Into::into))
}
