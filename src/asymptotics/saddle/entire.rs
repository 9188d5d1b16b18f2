//! The entire series to which Hayman's formula applies: sums of terms c·xᵏ·exp(g), where the largest g is no polynomial.
//!
//! Each g that is no polynomial must have no negative coefficient from some power on. On a circle, exp(g) is then greatest
//! on the positive axis, and nearly as large only at the pth roots of unity, where p is the order of the symmetry of the
//! largest terms of g. The part of the series with the powers in one class modulo p is alike at each of those, so its
//! integral is p times that around the positive axis. There it is admissible, by Hayman's theorems on the exponential
//! of an admissible function, and on products and sums with smaller ones.

use super::hayman::{Integrand, Parts, r};
use super::tower::{Monomial, Tower};
use crate::algebra::expression::{Expression, Function, Over};
use crate::asymptotics::refusal::not_covered;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::{self, SymbolicSystem};
use num_integer::Integer;

/// The first terms of an exponent that are searched for a negative one.
pub const SEARCHED: usize = 40;

const LONGEST_PERIOD: i64 = 64;

/// The part of a series in one residue class.
pub enum Section {
    /// It has no terms: from the start, or else from this index on.
    Zero(Option<i64>),
    Peak(Peak),
}

/// x^`shift` · `amplitude` · exp(`exponent`), where the amplitude tends to a constant, and counts each root of unity.
pub struct Peak {
    shift: i64,
    amplitude: Tower,
    exponent: Tower,
}

/// Whether the logarithms of two monomials differ by a constant factor in the limit.
fn is_comparable(one: &Monomial, other: &Monomial) -> bool {
    one.exponent.first().zip(other.exponent.first()).is_some_and(|(own, others)| own.0 == others.0)
}

/// The first monomial of a tower, if that grows faster than any power of x, and its coefficient is positive.
fn steep(tower: &Tower) -> Option<&Monomial> {
    let (first, coefficient) = tower.first()?;
    let (inner, slope) = first.exponent.first()?;
    (!coefficient.is_negative() && !slope.is_negative() && *inner > Monomial::default()).then_some(first)
}

/// The greatest p for which the terms of an exponent that are near its largest are a function of xᵖ.
fn symmetry(exponent: &Tower) -> Option<i64> {
    let largest = steep(exponent)?;
    let near = exponent.filtered(|monomial| is_comparable(monomial, largest));
    let step = near.step();
    Some(if near.mirrored(step) == near { 2 * step } else { step })
}

/// Whether exp(`other`) is smaller than exp(`exponent`) by more than any power of that exponent.
fn is_negligible(other: &Tower, exponent: &Tower) -> bool {
    steep(&exponent.minus(other)).zip(steep(exponent)).is_some_and(|(gap, largest)| is_comparable(gap, largest))
}

/// Whether no exponent has a minus sign, except in its polynomial part and in the constant terms of inner exponents.
pub fn is_plainly_positive(series: &Tower) -> bool {
    fn is_positive(tower: &Tower, is_exempt: fn(&Monomial) -> bool) -> bool {
        tower.terms().filter(|(monomial, _)| !is_exempt(monomial)).all(|(monomial, coefficient)| {
            !coefficient.is_negative() && is_positive(&monomial.exponent, |inner| *inner == Monomial::default())
        })
    }
    series.terms().all(|(monomial, _)| is_positive(&monomial.exponent, |inner| inner.exponent.is_zero()))
}

/// Whether no exponent has a negative coefficient among its first, beyond those of its polynomial part.
pub fn seems_positive(series: &Tower, budget: &Budget) -> Result<bool> {
    for (Monomial { exponent, .. }, _) in series.terms().filter(|(monomial, _)| !monomial.exponent.is_polynomial()) {
        let polynomial = exponent.filtered(|monomial| monomial.exponent.is_zero());
        let skipped = polynomial.first().map_or(0, |(monomial, _)| monomial.power.max(0) as usize + 1);
        let system = SymbolicSystem::single(exponent.written(&Expression::x()));
        let terms = symbolic::terms(&system, skipped + SEARCHED, budget)?;
        if terms.is_none_or(|terms| terms[skipped..].iter().any(Rational::is_negative)) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `period` times the part of the terms in a residue class, and the exponents of the terms that can't be so divided.
fn section(series: &Tower, residue: i64, period: i64) -> (Tower, Vec<&Tower>) {
    let mut terms = Vec::new();
    let mut others = Vec::new();
    for (monomial @ Monomial { exponent, power }, coefficient) in series.terms() {
        let step = exponent.step().gcd(&period);
        if (power - residue) % step != 0 {
            continue;
        } else if step < period && 2 * step != period {
            others.push(exponent);
            continue;
        }
        let share = coefficient * &step.into();
        if step < period {
            let sign = Rational::from(if (power - residue) % period == 0 { 1 } else { -1 });
            terms.push((Monomial { exponent: exponent.mirrored(step), power: *power }, &share * &sign));
        }
        terms.push((monomial.clone(), share));
    }
    (Tower::from_iter(terms), others)
}

/// For each residue of n in turn. `None` if the largest exponent is a polynomial.
pub fn sections(series: &Tower, budget: &Budget) -> Result<Option<Vec<Section>>> {
    let Some(period) = series.first().and_then(|(largest, _)| symmetry(&largest.exponent)) else { return Ok(None) };
    if period > LONGEST_PERIOD {
        return Err(not_covered(format!("its series is entire, with a period of more than {LONGEST_PERIOD}")));
    }
    let of_residue = |residue: i64| {
        let (own, others) = section(series, residue, period);
        if own.is_polynomial() && others.is_empty() {
            return Ok(Section::Zero(own.first().map(|(last, _)| last.power + 1)));
        }
        let is_alone = |exponent: &Tower| {
            symmetry(exponent).is_some_and(|own| period % own == 0)
                && others.iter().all(|other| is_negligible(other, exponent))
        };
        let Some((largest, _)) = own.first().filter(|(largest, _)| is_alone(&largest.exponent)) else {
            return Err(not_covered(format!(
                "its series is entire, and has {period} saddles that do not add up simply"
            )));
        };
        let kept = own.filtered(|monomial| !is_negligible(&monomial.exponent, &largest.exponent));
        let amplitude = kept.times(&Tower::term(largest.inverse(), 1.into()), budget)?;
        Ok(Section::Peak(Peak { shift: largest.power, amplitude, exponent: largest.exponent.clone() }))
    };
    (0..period).map(of_residue).collect::<Result<_>>().map(Some)
}

/// The root of c·rᵏ·exp(d·rᵐ) = `target`, if that is the equation. It is w·exp(w) in w = (d·m/k)·rᵐ, after a power.
fn by_lambert(slope: &Tower, target: &Expression) -> Option<Expression> {
    let (outer, factor) = slope.only().filter(|(outer, _)| outer.power > 0)?;
    let (inner, rate) = outer.exponent.only().filter(|(inner, _)| inner.exponent.is_zero())?;
    let ratio = Rational::fraction(inner.power, outer.power);
    let scale = rate * &ratio;
    let w = Function::LambertW.of(target.clone().over(factor.clone().into()).power(ratio).scaled(&scale));
    let power = w.over(scale.into());
    Some(if inner.power == 2 { Function::Sqrt.of(power) } else { power.power(Rational::fraction(1, inner.power)) })
}

impl Peak {
    pub fn integrand(&self) -> Integrand {
        let [amplitude, exponent] = [&self.amplitude, &self.exponent].map(|tower| tower.written(&Expression::x()));
        Integrand { shift: self.shift, amplitude, exponent, radius: f64::INFINITY }
    }

    /// For so many orders of corrections. `None` if no interval is found for the saddle.
    pub fn parts(&self, integrand: &Integrand, orders: usize, budget: &Budget) -> Result<Option<Parts>> {
        let target = integrand.target();
        let slope = self.exponent.euler_derivative(budget)?;
        let lambert = by_lambert(&slope, &target);
        // The saddle's equation gives the value of its only exponential.
        let at_saddle = |tower: &Tower| {
            let Some((own, factor)) = slope.only().filter(|_| lambert.is_some()) else {
                return Ok(tower.written(&r()));
            };
            let multiple = tower.filtered(|monomial| monomial.exponent == own.exponent);
            let inverse = Tower::term(own.inverse(), Rational::from(1).over(factor).expect("it is not 0"));
            let product = Expression::product([target.clone(), multiple.times(&inverse, budget)?.written(&r())]);
            Result::Ok(Expression::sum([product, tower.minus(&multiple).written(&r())]))
        };
        let derivatives = |first: Tower, count: usize| {
            let mut all = vec![first];
            while all.len() < count {
                all.push(all[all.len() - 1].euler_derivative(budget)?);
            }
            all.iter().map(at_saddle).collect::<Result<Vec<_>>>()
        };
        let saddle = match &lambert {
            Some(closed) => closed.clone(),
            None if self.exponent.divides_by_x() => return Ok(None),
            None => {
                let Some(end) = integrand.upper_end(budget)? else { return Ok(None) };
                Over::Root(0.into(), end)
                    .of(r(), Expression::sum([slope.written(&r()), self.shift.into(), Expression::Index.negated()]))
            }
        };
        Ok(Some(Parts {
            exponent: at_saddle(&self.exponent)?,
            cumulants: derivatives(slope.euler_derivative(budget)?, 2 * orders - 1)?,
            amplitudes: derivatives(self.amplitude.clone(), 2 * orders - 1)?,
            letters: vec![(r(), saddle)],
        }))
    }
}
