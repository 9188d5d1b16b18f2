//! The polynomial in n that goes with one root of a recurrence with constant coefficients. It comes from the pole of
//! the rational series there, so it is exact if the root is.

use super::Class;
use super::refusal::NoLeadingTerm;
use crate::algebra::{Dense, PolyRing};
use crate::asymptotics::constant::{Constant, Constants};
use crate::asymptotics::scale::{Scale, Term};
use crate::asymptotics::singular::transfer;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Rational};

/// A coefficient whose disc may hold 0 is taken to be 0 only if it is so many bits below the first.
const NEGLIGIBLE_BITS: i64 = 64;

/// The first `count` terms of the factor of `root`^m in the class, where the root has this multiplicity.
pub fn polynomial(class: &Class, root: &Constant, multiplicity: usize, count: usize, budget: &Budget) -> Result<Scale> {
    let uncertain = || NoLeadingTerm::UncertainConstant.diagnostic();
    let equation = class.sequence.algebraic_equation(1, budget)?;
    let Some([numerator, denominator]) = equation.as_deref() else { return Err(uncertain()) };
    let count = count.min(multiplicity);
    let pole = root.power(&(-1).into());
    let above = around(&-numerator, &pole, 0..count, budget)?;
    let below = around(denominator, &pole, multiplicity..multiplicity + count, budget)?;
    if [&above, &below].into_iter().any(|series| is_blurred(series)) {
        return Err(uncertain());
    }
    let inverse = Scale::series(below).power(&(-1).into(), budget)?.ok_or_else(uncertain)?;
    let singular = Scale::monomial(1.into(), (-(multiplicity as i64)).into());
    let local = Scale::series(above).times(&inverse, budget)?.times(&singular, budget)?;
    let in_n = in_index(&transfer::coefficients(&local, budget)?, class, budget)?;
    Ok(if count == multiplicity { Scale::new(in_n.terms().to_vec(), None) } else { in_n })
}

/// The coefficients of these powers of t in a polynomial at `pole`·(1 − t).
fn around(
    polynomial: &Dense,
    pole: &Constant,
    powers: std::ops::Range<usize>,
    budget: &Budget,
) -> Result<Vec<Constant>> {
    let mut derivative = polynomial.clone();
    let mut factor = Constant::from(1);
    let mut series = Vec::new();
    for power in 0..powers.end {
        budget.spend(8 * Complex::cost(pole.disc().precision()) * (derivative.degree() as u64 + 1))?;
        if power >= powers.start {
            series.push(&PolyRing(Constants).value(&derivative.image(&Constants), pole) * &factor);
        }
        derivative = derivative.derivative();
        factor = (&factor * pole).scaled(&Rational::fraction(-1, power as i64 + 1));
    }
    Ok(series)
}

fn is_blurred(series: &[Constant]) -> bool {
    let first = series[0].disc();
    let is_wide = |each: &Constant| each.vanishes() && each.disc().magnitude() > first.magnitude() - NEGLIGIBLE_BITS;
    first.accuracy() < NEGLIGIBLE_BITS || series.iter().any(is_wide)
}

/// An expansion in the position m, with a remainder and no logarithms, as one in n. There m^−p is
/// (step/n)^p · (1 − first/n)^−p.
pub fn in_index(scale: &Scale, class: &Class, budget: &Budget) -> Result<Scale> {
    let known = scale.known().cloned().unwrap_or_default();
    let mut terms = Vec::new();
    for term in scale.terms() {
        let mut coefficient = &term.coefficient * &Constant::from(class.step as i64).power(&term.power);
        let mut power: Rational = term.power.clone();
        for order in 1.. {
            if power >= known || coefficient.vanishes() {
                break;
            }
            budget.spend(8 * Complex::cost(coefficient.disc().precision()))?;
            terms.push(Term { coefficient: coefficient.clone(), power: power.clone(), logs: 0 });
            coefficient = coefficient.scaled(&(&power * &Rational::fraction(class.first as i64, order)));
            power = power + &1.into();
        }
    }
    Ok(Scale::new(terms, Some(known)))
}
