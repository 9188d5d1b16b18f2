//! Proves that a series has no terms, or only finitely many, in some residue classes.
//!
//! The highest power of x in each class is bounded through the equations: a sum takes the greater bound, and a product adds
//! the bounds. Cancellation is ignored, so a bound may be too high, and never too low.

use crate::algebra::Collection;
use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::{components, has_cycle};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::symbolic::SymbolicSystem;
use num_integer::Integer;

const ENDLESS: i64 = i64::MAX;

/// For each residue, a bound on the powers in its class, or `None` if it has none.
type Support = Vec<Option<i64>>;

/// For each residue modulo the period, whether its terms end: `Some(None)` if it has none, and else with the n from which
/// they are 0.
pub fn ends(system: &SymbolicSystem, period: usize, budget: &Budget) -> Result<Vec<Option<Option<i64>>>> {
    let successors = system.successors();
    let mut bounds = Bounds { unknowns: vec![vec![None; period]; successors.len()], period, budget };
    for members in components(&successors, [0]) {
        let is_recursive = has_cycle(&successors, &members);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &member in &members {
                let own = bounds.of(&system.right_sides[member])?;
                let own = if is_recursive { endless(own) } else { own };
                has_changed |= is_recursive && own != bounds.unknowns[member];
                bounds.unknowns[member] = own;
            }
        }
    }
    let end = |bound: &Option<i64>| (*bound != Some(ENDLESS)).then(|| bound.map(|last| last + 1));
    Ok(bounds.unknowns[0].iter().map(end).collect())
}

fn endless(support: Support) -> Support {
    support.into_iter().map(|bound| bound.and(Some(ENDLESS))).collect()
}

fn residues(support: &Support) -> impl Iterator<Item = usize> + Clone {
    (0..support.len()).filter(|&residue| support[residue].is_some())
}

fn union(one: Support, other: Support) -> Support {
    one.into_iter().zip(other).map(|(one, other)| one.max(other)).collect()
}

struct Bounds<'a> {
    unknowns: Vec<Support>,
    period: usize,
    budget: &'a Budget,
}

impl Bounds<'_> {
    fn monomial(&self, power: i64) -> Support {
        let own = power.rem_euclid(self.period as i64) as usize;
        (0..self.period).map(|residue| (residue == own).then_some(power)).collect()
    }

    /// The classes of all sums of these residues.
    fn generated(&self, residues: impl Iterator<Item = usize>) -> Support {
        let step = residues.fold(self.period, |step, residue| step.gcd(&residue));
        (0..self.period).map(|residue| (residue % step == 0).then_some(ENDLESS)).collect()
    }

    fn product(&self, left: &Support, right: &Support) -> Result<Support> {
        self.budget.spend((self.period * (1 + residues(left).count())) as u64)?;
        let mut product = vec![None; self.period];
        for (one, other) in residues(left).flat_map(|one| residues(right).map(move |other| (one, other))) {
            let bound = left[one].zip(right[other]).map(|(one, other)| match one.max(other) {
                ENDLESS => ENDLESS,
                _ => one.saturating_add(other),
            });
            let own = &mut product[(one + other) % self.period];
            *own = bound.max(*own);
        }
        Ok(product)
    }

    /// The inverse of xᵛ·(1 + B) is x⁻ᵛ times a series in B, where the powers in B are differences of those of the base.
    fn power(&self, base: &Support, exponent: i64) -> Result<Support> {
        let base = match residues(base).next() {
            Some(first) if exponent < 0 => {
                let series = self.generated(residues(base).map(|residue| residue - first));
                &self.product(&self.monomial(-(first as i64)), &series)?
            }
            _ => base,
        };
        let size = exponent.unsigned_abs();
        (0..u64::BITS - size.leading_zeros()).rev().try_fold(self.monomial(0), |power, bit| {
            let square = self.product(&power, &power)?;
            if size >> bit & 1 == 1 { self.product(&square, base) } else { Ok(square) }
        })
    }

    /// A collection of k parts has no power that a product of k parts could not have.
    fn collection(&self, Collection { least, most, .. }: Collection, part: &Support) -> Result<Support> {
        let more = match most {
            Some(most) => self.power(&union(self.monomial(0), part.clone()), (most - least).into())?,
            None => self.generated(residues(part)),
        };
        self.product(&self.power(part, least.into())?, &more)
    }

    fn of(&self, expression: &Expression) -> Result<Support> {
        Ok(match expression {
            _ if *expression == Expression::x() => self.monomial(1),
            Expression::Unknown(nth, _) if *expression == Expression::unknown(*nth) => self.unknowns[*nth].clone(),
            Expression::Sum(parts) => {
                parts.iter().try_fold(vec![None; self.period], |sum, part| Result::Ok(union(sum, self.of(part)?)))?
            }
            Expression::Product(number, above, below) => {
                let mut product = if number.is_zero() { vec![None; self.period] } else { self.monomial(0) };
                for factor in above {
                    product = self.product(&product, &self.of(factor)?)?;
                }
                for factor in below {
                    product = self.product(&product, &self.power(&self.of(factor)?, -1)?)?;
                }
                product
            }
            Expression::Power(parts) if let Some(whole) = parts[1].as_number().and_then(|number| number.as_i64()) => {
                self.power(&self.of(&parts[0])?, whole)?
            }
            Expression::Collection(collection, part) => self.collection(*collection, &self.of(part)?)?,
            Expression::Call(Function::Integral, parts) => self.product(&self.of(&parts[0])?, &self.monomial(1))?,
            Expression::Call(Function::Derivative, parts) => self.product(&self.of(&parts[0])?, &self.monomial(-1))?,
            Expression::Call(Function::Exp | Function::Log, parts) => self.generated(residues(&self.of(&parts[0])?)),
            _ => vec![Some(ENDLESS); self.period],
        })
    }
}
