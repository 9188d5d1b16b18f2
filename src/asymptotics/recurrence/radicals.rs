//! Algebraic numbers as constants. One is exact if a small power of it is rational or quadratic: it is then one of
//! finitely many radicals, and its disc rules out all the others.

use super::algebraic::{Algebraic, accurate};
use crate::algebra::Surd;
use crate::asymptotics::constant::Constant;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Complex;
use crate::number::Rational;

const HIGHEST_ROOT: usize = 6;
/// No radical is sought in a field of higher degree.
const HIGHEST_DEGREE: usize = 24;

impl Algebraic {
    pub fn in_radicals(&self, budget: &Budget) -> Result<Constant> {
        if let Some(number) = self.as_rational() {
            return Ok(Constant::rational(&number));
        }
        let disc = accurate(|precision| self.disc(precision, budget))?;
        for root in (1..=HIGHEST_ROOT).filter(|_| self.element.modulus().degree() <= HIGHEST_DEGREE) {
            let power = self.power(root, budget)?;
            let candidates = match power.as_rational() {
                Some(number) => vec![Constant::rational(&number)],
                None => match Surd::root(&power.element.minimal_polynomial(budget)?) {
                    Some(surd) => vec![Constant::surd(&surd), Constant::surd(&surd.conjugate())],
                    None => continue,
                },
            };
            let Some(radicand) = only_one(candidates, &power.near) else { break };
            let principal = radicand.power(&Rational::fraction(1, root as i64));
            let roots = (0..root as i64).map(|k| &principal * &Constant::root_of_unity(k, root as i64));
            if let Some(exact) = only_one(roots, &disc).filter(Constant::is_exact) {
                return Ok(exact);
            }
        }
        Ok(Constant::numerical(disc))
    }

    /// The growth of its absolute value in one of so many steps. Its power `period` is positive.
    pub fn rate(&self, period: usize, steps: usize, budget: &Budget) -> Result<Constant> {
        Ok(self
            .power(period, budget)?
            .in_radicals(budget)?
            .power(&Rational::fraction(1, (period * steps) as i64))
            .real_part())
    }
}

/// The candidate that may be in the disc, if no other may.
fn only_one(candidates: impl IntoIterator<Item = Constant>, disc: &Complex) -> Option<Constant> {
    let mut near = candidates.into_iter().filter(|each| !each.disc().is_apart_from(disc));
    near.next().filter(|_| near.next().is_none())
}
