//! Meinardus's method, for sums of Euler products whose exponents are polynomials on residue classes, or whose parts are
//! powers, each times a rational function with its poles at roots of unity.
//!
//! Apart from finitely many factors, which join the rational function, a product is a function of x^g, where g is the
//! gcd of its large sizes. The terms in one class modulo g are that product times a section of the rational function,
//! and each gth root of unity adds the same to them. `exponents` shows that every other point adds exponentially less,
//! `mellin` expands the product at 1, and `essential` finds the coefficients.

mod exponents;
mod mellin;
mod products;

use super::constant::Constant;
use super::counts::Counts;
use super::development::{Developed, Development, Residue};
use super::essential::{self, Coefficients};
use super::refusal::not_covered;
use super::scale::Scale;
use crate::algebra::expression::Expression;
use crate::algebra::{Dense, RationalFunction, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::{self, Solution, SymbolicSystem};
use exponents::Exponents;
use num_integer::Integer;
use num_traits::ToPrimitive;
use products::{Powers, Product, at_power};

const LONGEST_PERIOD: usize = 120;

/// Of a factor that joins the rational function.
const HIGHEST_DEGREE: usize = 4000;

/// The steps for reading a closed form as products.
const READING_EFFORT: u64 = 1 << 29;

/// The powers of s beyond those that are printed, which make the check against exact terms sharp.
const SPARE_TERMS: i64 = 4;

/// The bits that the expansion must share with the exact terms.
const LEAST_BITS: f64 = 5.0;

/// `factor` times a product that is a function of x^`step`. If that is 0, there is no product.
struct Summand {
    factor: RationalFunction,
    step: usize,
    series: RationalFunction,
    exponents: Exponents,
    powers: Vec<Powers>,
}

impl Summand {
    /// `None` unless all its poles are roots of unity.
    fn new(Product { mut factor, exponents: mut series, powers }: Product, budget: &Budget) -> Result<Option<Summand>> {
        let Some(mut exponents) = Exponents::new(&series, budget)? else { return Ok(None) };
        if exponents::poles(&factor, budget)?.is_none() {
            return Ok(None);
        }
        let step = powers.iter().fold(exponents.step(), |step, own| step.gcd(&(own.multiple as usize)));
        for (size, excess) in exponents.exceptions.extract_if(.., |(size, _)| !size.is_multiple_of(step)) {
            let is_small = |exponent: &i32| size.saturating_mul(exponent.unsigned_abs() as usize) <= HIGHEST_DEGREE;
            let Some(exponent) = excess.to_i32().filter(is_small) else { return Ok(None) };
            let own = RationalFunction::from(&Dense::one() - &Dense::one().times_power(size));
            factor = factor.times(&own.power(-i64::from(exponent), budget)?.expect("it is not zero"), budget)?;
            series = series.plus(&Dense::constant(-excess).times_power(size).into(), budget)?;
        }
        Ok(Some(Summand { factor, step, series, exponents, powers }))
    }

    /// The polar part of the logarithm of the product at exp(−s), and the exponential of the rest.
    fn near_one(&self, reach: i64, budget: &Budget) -> Result<(Scale, Scale)> {
        let mut logarithm = mellin::logarithm(&self.series, &self.exponents, reach, budget)?;
        for &powers in &self.powers {
            logarithm = logarithm.plus(&mellin::logarithm_of_powers(powers, budget)?);
        }
        let (polar, rest) = logarithm.split(|term| term.power.is_negative());
        Ok((polar, rest.exp(budget)?.expect("the rest is at most a logarithm")))
    }
}

/// For each residue modulo `step`, the terms of a series with their powers in that class.
fn sections(function: &RationalFunction, step: usize, budget: &Budget) -> Result<Vec<RationalFunction>> {
    if step == 1 {
        return Ok(vec![function.clone()]);
    }
    let lowest = function.denominator().valuation().expect("a denominator is not zero");
    let divisor = Dense::from(function.denominator().coefficients()[lowest..].to_vec());
    let below = match divisor.degree() {
        0 => divisor,
        _ => at_power(&factor::of_powers(&divisor.primitive(), step, budget)?, step).scaled(&divisor.content()),
    };
    let below = below.times_power(lowest.next_multiple_of(step));
    let cofactor = below.over(function.denominator()).expect("the power of each root is a root");
    let above = function.numerator().times(&cofactor, budget)?;
    let section = |residue: usize| {
        let kept = above.coefficients().iter().enumerate();
        let kept = kept.map(|(power, value)| if power % step == residue { value.clone() } else { 0.into() });
        RationalFunction::new(kept.collect(), below.clone()).expect("the denominator is not zero")
    };
    budget.collect((0..step).map(section))
}

/// The expansion of each residue class, to so many powers of s.
fn classes(summands: &[Summand], period: usize, reach: i64, budget: &Budget) -> Result<Vec<Residue>> {
    let mut rational = RationalFunction::from(Dense::default());
    let mut products = Vec::new();
    for summand in summands {
        match summand.step {
            0 => rational = rational.plus(&summand.factor, budget)?,
            step => products.push((summand.near_one(reach, budget)?, sections(&summand.factor, step, budget)?)),
        }
    }
    let class = |(residue, rational): (usize, RationalFunction)| {
        let mut largest: Option<(&Scale, Scale)> = None;
        for ((polar, rest), sections) in &products {
            let section = &sections[residue % sections.len()];
            if section.numerator().is_zero() {
                continue;
            }
            let own =
                mellin::near_one(section, reach, budget)?.times(rest, budget)?.scaled(&(sections.len() as i64).into());
            let gap = largest.as_ref().map(|(known, _)| polar.minus(known));
            largest = match (largest, gap.as_ref().and_then(|gap| gap.terms().first())) {
                (Some((known, sum)), None) => Some((known, sum.plus(&own))),
                (Some(larger), Some(first)) if first.coefficient.disc().real().is_negative() => Some(larger),
                _ => Some((polar, own)),
            };
        }
        match largest {
            Some((polar, factor)) => development(polar, &factor, reach, budget),
            None => match rational.numerator().over(&rational.denominator().primitive()) {
                Some(polynomial) => Ok(Residue::Zero((!polynomial.is_zero()).then(|| polynomial.degree() as i64 + 1))),
                None => {
                    Err(not_covered("some residue classes of its terms come from an Euler product, and others do not"))
                }
            },
        }
    };
    sections(&rational, period, budget)?.into_iter().enumerate().map(class).collect()
}

fn development(polar: &Scale, factor: &Scale, reach: i64, budget: &Budget) -> Result<Residue> {
    // The saddle's corrections are powers of s^α, which come more closely than those of s if α is below 1.
    let order = polar.order().map_or(1.into(), |order| -order.clone());
    let depth = (&order.clone().min(1.into()) * &reach.into()).over(&(order + &1.into())).expect("it is positive");
    let Some(Coefficients { exponent, scale }) = essential::in_s(polar, factor, &depth, budget)? else {
        return Err(not_covered("the Euler products in its series cancel one another at x = 1"));
    };
    Ok(Residue::Nonzero(Development { factorial: Rational::default(), rate: Constant::from(1), exponent, scale }))
}

/// Parts whose sizes are the powers of one number give no leading term of this kind.
fn refuse_geometric_sizes(closed: &Expression, budget: &Budget) -> Result<()> {
    if let Expression::Fold(fold) = closed
        && let Some(parts) = products::parts(fold, budget)?.filter(|parts| !parts.are_distinct)
        && let Expression::Power(size) = parts.size
        && let Some(base) = size[0].as_number().filter(|_| size[1] == fold.index)
    {
        let why = format!("its parts are powers of {base}, so its constant fluctuates with log(n)");
        return Err(not_covered(why)
            .note(format!("log(a(n)) ~ log(n)^2/(2*log({base})) where a(n) is not 0, by Mahler's theorem")));
    }
    Ok(())
}

/// At least so many terms, for the equations of an ordinary series. `None` if that is no such sum.
pub fn developed(
    system: &SymbolicSystem,
    counts: &mut Counts,
    terms: usize,
    budget: &Budget,
) -> Result<Option<Developed>> {
    let is_product = |part: &Expression| match part {
        Expression::Collection(collection, _) => collection.arrangement.is_polya() && collection.most.is_none(),
        _ => matches!(part, Expression::Fold(_)),
    };
    if !system.right_sides.iter().any(|side| side.has(&is_product)) {
        return Ok(None);
    }
    let read = |trial: &Budget| {
        let Solution::Closed(closed) = symbolic::solve(system, trial)? else { return Ok(None) };
        refuse_geometric_sizes(&closed, trial)?;
        let Some(products) = products::read(&closed, trial)? else { return Ok(None) };
        let products = products.into_iter().filter(|product| !product.factor.numerator().is_zero());
        products.map(|product| Summand::new(product, trial)).collect::<Result<Option<Vec<_>>>>()
    };
    let summands = budget.attempt(READING_EFFORT, read)?.flatten();
    let Some(summands) = summands.filter(|all| all.iter().any(|summand| summand.step > 0)) else { return Ok(None) };
    let mut period = 1;
    for summand in &summands {
        period = summand.step.max(1).lcm(&period);
        if period > LONGEST_PERIOD {
            return Err(not_covered(format!("its Euler product has a period of more than {LONGEST_PERIOD}")));
        } else if !summand.exponents.peaks_at_one(budget)? {
            return Err(not_covered("its series has an Euler product that is not shown to be largest at x = 1"));
        }
    }
    let mut found = classes(&summands, period, terms as i64 + SPARE_TERMS, budget)?;
    let has_few = |class: &Residue| matches!(class, Residue::Nonzero(own) if own.scale.terms().len() < terms);
    if found.iter().any(has_few) {
        found = classes(&summands, period, 2 * (terms as i64 + SPARE_TERMS), budget)?;
    }
    let agreement = counts.confirm(period, LEAST_BITS, |n| found[n % period].value(n, budget))?;
    let notes = vec![
        "the formula is proved, by Meinardus's method for Euler products".into(),
        agreement.note("a longer expansion"),
    ];
    Ok(Some(Developed { classes: found, is_proved: true, notes }))
}
