//! The route for polynomial equations whose minus signs go away in other coordinates.
//!
//! Each sequence s is replaced by t(n) = s(n) - a, and perhaps by a difference v(n) = s(n) - c·s(n - 1) - b too.
//! Sylvester's s(n) = s(n - 1)² - s(n - 1) + 1 becomes t(n) = t(n - 1)² + t(n - 1) for a = 1. The new equations are
//! identities, which hold past a table of first terms. They are taken once they and the end of the table are natural.

use super::natural::{INDEX, Member, Natural, NaturalSystem};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Expr, Recurrence};
use crate::recurrence::system::{self, Equations, PolynomialSystem};
use crate::recurrence::{Polynomial, Var};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

/// The most terms that are added to the table.
const MOST_EXTRA_TERMS: usize = 100;

/// The values of c that are tried. With 0 there is no difference.
const RATIOS: [u32; 3] = [0, 1, 2];

/// What is tried for a and b, where the last terms of the table are no smaller. `None` is as much as those allow.
const SHIFTS: [Option<u32>; 4] = [Some(0), Some(1), Some(2), None];

/// The recurrence is polynomial.
pub fn system(recurrence: &Recurrence, budget: &Budget) -> Result<Option<NaturalSystem>> {
    let equations = Equations::expand(recurrence, budget)?;
    let end = equations.end.max(0);
    budget.reserve_items(end - recurrence.first_index(), 64)?;
    let mut system = equations.tabulate(recurrence.first_index(), end, budget)?;
    if system.members.iter().any(|member| member.next.denominator.as_constant().is_none()) {
        return Ok(None);
    }
    let order = system.evaluation_order();
    for _ in 0..MOST_EXTRA_TERMS {
        if system.members[0].table.iter().any(Signed::is_negative) {
            break;
        }
        for (ratio, shift) in RATIOS.into_iter().flat_map(|ratio| SHIFTS.map(|shift| (ratio, shift))) {
            if let Some(found) = Coordinates::new(&system, ratio, shift).natural(budget)? {
                return Ok(Some(found));
            }
        }
        if !system.extend(&order, budget)? {
            break;
        }
    }
    Ok(None)
}

/// The new sequences that stand for one old one.
struct Replacement {
    /// How far back the old one is read; at least 1.
    depth: usize,
    /// a, and the last terms of t.
    shift: BigInt,
    shifted: Vec<BigInt>,
    /// b, and the last terms of v.
    gap: BigInt,
    differences: Vec<BigInt>,
}

/// The t of a member has its position. The v come after them all.
struct Coordinates<'a> {
    system: &'a PolynomialSystem,
    ratio: u32,
    replacements: Vec<Replacement>,
}

impl<'a> Coordinates<'a> {
    fn new(system: &'a PolynomialSystem, ratio: u32, most_shift: Option<u32>) -> Coordinates<'a> {
        let mut depths = vec![1; system.members.len()];
        for (read, lag) in system.members.iter().flat_map(|member| member.next.numerator.reads()) {
            depths[read] = depths[read].max(lag as usize);
        }
        let lowered = |terms: Vec<BigInt>| {
            let least = terms.iter().cloned().chain(most_shift.map(BigInt::from)).min().unwrap_or_default();
            (Vec::from_iter(terms.iter().map(|term| term - &least)), least)
        };
        let replacement = |(member, depth): (&system::Member, usize)| {
            let last = &member.table[member.table.len().saturating_sub(depth)..];
            let (shifted, shift) = lowered(last.to_vec());
            let (differences, gap) = lowered(last.windows(2).map(|pair| &pair[1] - &pair[0] * ratio).collect());
            Replacement { depth, shift, shifted, gap, differences }
        };
        Coordinates { system, ratio, replacements: system.members.iter().zip(depths).map(replacement).collect() }
    }

    /// A term of an old sequence, in the new ones. With differences, only the earliest term of t is read.
    fn old_term(&self, sequence: usize, lag: i64, budget: &Budget) -> Result<Polynomial> {
        let own = &self.replacements[sequence];
        let earliest = if self.ratio == 0 { lag } else { own.depth as i64 };
        let mut term =
            Polynomial::from(Var::Term { lag: earliest, sequence }) + Polynomial::constant(own.shift.clone());
        for lag in (lag..earliest).rev() {
            term.scale(&self.ratio.into(), budget)?;
            term = term + self.difference(sequence, lag);
        }
        Ok(term)
    }

    /// v(n - `lag`) + b.
    fn difference(&self, sequence: usize, lag: i64) -> Polynomial {
        let new = Var::Term { lag, sequence: self.replacements.len() + sequence };
        Polynomial::from(new) + Polynomial::constant(self.replacements[sequence].gap.clone())
    }

    fn natural(&self, budget: &Budget) -> Result<Option<NaturalSystem>> {
        let (system, root) = (self.system, &self.replacements[0]);
        if root.shift.is_negative() || self.replacements.iter().any(|own| own.shifted.len() < own.depth) {
            return Ok(None);
        }
        let lift = (-system.first).max(0);
        let end = system.end() + lift;
        let (mut shifted, mut differences) = (Vec::new(), Vec::new());
        for (sequence, (old, new)) in system.members.iter().zip(&self.replacements).enumerate() {
            let image = |var| match var {
                Var::Term { lag, sequence } => self.old_term(sequence, lag, budget).map(Some),
                _ => Ok(Some(Polynomial::index_plus(system.end()))),
            };
            let divisor = old.next.denominator.as_constant().expect("no equation divides by more than a constant");
            let next = old.next.numerator.substitute(image, budget)?;
            // What is left of the old right side without this part.
            let without = |mut part: Polynomial| {
                part.scale(&divisor, budget)?;
                natural_quotient(next.clone() - part, &divisor, end, budget)
            };
            let shift = Polynomial::constant(new.shift.clone());
            let own = if self.ratio == 0 {
                without(shift)?
            } else {
                let mut multiple = self.old_term(sequence, 1, budget)?;
                multiple.scale(&self.ratio.into(), budget)?;
                let Some(value) = without(multiple + Polynomial::constant(new.gap.clone()))? else { return Ok(None) };
                let times = if self.ratio == 1 { String::new() } else { format!("{} * ", self.ratio) };
                let meaning = less(format!("{0}(n) - {times}{0}(n - 1)", old.name), &new.gap);
                let member = Member::new(&format!("{}_step", old.name), Some(meaning), old.span);
                differences.push(
                    member.with_terms(end - new.differences.len() as i64, &new.differences).with_equation(end, value),
                );
                let mut multiple = Polynomial::from(Var::Term { lag: 1, sequence }) + shift.clone();
                multiple.scale(&self.ratio.into(), budget)?;
                natural_quotient(multiple + self.difference(sequence, 0) - shift, &BigInt::one(), end, budget)?
            };
            let Some(value) = own else { return Ok(None) };
            let member = match new.shift.is_zero() {
                true if sequence == 0 => {
                    Member::new(&old.name, None, old.span).with_terms(system.first + lift, &old.table)
                }
                true => Member::new(&old.name, None, old.span).with_terms(end - new.depth as i64, &new.shifted),
                false => Member::new(
                    &format!("{}_rest", old.name),
                    Some(less(format!("{}(n)", old.name), &new.shift)),
                    old.span,
                )
                .with_terms(end - new.depth as i64, &new.shifted),
            };
            shifted.push(member.with_equation(end, value));
        }
        shifted.append(&mut differences);
        if root.shift.is_zero() {
            return Ok(Some(NaturalSystem { members: shifted, root: 0, lift }));
        }
        let old = &system.members[0];
        let value = Natural::Sum(vec![Natural::ONE.times(&root.shift), Natural::earlier(0, 0)]);
        let member = Member::new(&old.name, None, old.span)
            .with_terms(system.first + lift, &old.table[..old.table.len() - root.depth]);
        Ok(Some(NaturalSystem::with_root(shifted, member.with_equation(end - root.depth as i64, value), lift)))
    }
}

/// The text of a sequence less a constant.
fn less(sequence: String, amount: &BigInt) -> String {
    match amount.is_negative() {
        _ if amount.is_zero() => format!("{sequence} trees"),
        true => format!("{sequence} + {} trees", -amount),
        false => format!("{sequence} - {amount} trees"),
    }
}

/// A polynomial in the distance from `origin` and in terms, over a constant. Each product of terms must get a natural
/// coefficient with whole differences. By Newton's formula that is a natural sum of binomial coefficients.
fn natural_quotient(
    mut polynomial: Polynomial,
    divisor: &BigInt,
    origin: i64,
    budget: &Budget,
) -> Result<Option<Natural>> {
    polynomial.scale(&divisor.signum(), budget)?;
    let divisor = divisor.abs();
    if !polynomial.is_natural() {
        return Ok(None);
    } else if polynomial.content(budget)?.is_multiple_of(&divisor) {
        polynomial.shrink(&divisor);
        return Ok(Some(Natural::Polynomial { polynomial, origin }));
    }
    let mut summands = Vec::new();
    for (monomial, coefficient) in polynomial.coefficients_in(Var::Index) {
        let coefficient = coefficient.dense(budget)?;
        let mut values = Vec::from_iter((0..=coefficient.degree() as i64).map(|at| coefficient.at(at)));
        for order in 0..values.len() as i64 {
            let (scale, remainder) = values[0].div_rem(&divisor);
            if !remainder.is_zero() {
                return Ok(None);
            }
            let choices = (order > 0).then(|| Natural::Binomial(INDEX.plus(-origin), Expr::Const(order)));
            let terms = Natural::Polynomial { polynomial: Polynomial::term(monomial.clone(), BigInt::one()), origin };
            summands.push(Natural::Product(choices.into_iter().chain([terms]).collect()).times(&scale));
            values = budget.collect(values.windows(2).map(|pair| &pair[1] - &pair[0]))?;
        }
    }
    Ok(Some(Natural::Sum(summands)))
}
