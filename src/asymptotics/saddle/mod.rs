//! Hayman's saddle point method, for series that grow too fast for an expansion in powers of n.
//!
//! The formula is in terms of the saddle r, which is a value of Lambert's W or the root of an equation. `entire` and
//! `steep` find the series that are admissible, and `hayman` has the formula.

mod entire;
mod hayman;
mod jets;
mod steep;
mod tower;

use super::constant::PRECISION;
use super::counts::Counts;
use super::equations::{Equations, is_algebraic, is_construction};
use super::refusal::{is_not_covered, not_covered};
use super::written::{Asymptotics, shortest_period};
use crate::algebra::expression::{Expression, Leading, Over};
use crate::algebra::graph::{components, has_cycle};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::factorials::factorial;
use crate::number::{Complex, Real};
use crate::symbolic::{self, Solution, SymbolicSystem};
use entire::Section;
use hayman::{Integrand, Parts, corrections};
use std::cell::Cell;
use std::collections::BTreeMap;
use tower::Tower;

/// The steps for showing a series to be admissible, and for placing its saddle.
const EFFORT: u64 = 1 << 30;

/// The orders of the formula that is compared with the exact terms, and the bits that it must share with them.
const CHECKED_ORDERS: usize = 4;
const LEAST_BITS: f64 = 3.0;

/// The kth order has about as many summands as 2k has partitions.
const MOST_ORDERS: usize = 6;

/// The most parts that a construction may have with its names replaced.
const LARGEST: usize = 2000;

const PROVED: &str =
    "the formula is proved: the series is admissible for Hayman's saddle point method, by how it is made";

enum Class {
    Zero(Option<i64>),
    Peak(Box<(Integrand, Parts)>),
}

fn size(expression: &Expression) -> usize {
    1 + expression.parts().into_iter().map(size).sum::<usize>()
}

/// The first unknown with the right sides in place of the others. `None` if the system is recursive, or that is large.
fn unfolded(system: &SymbolicSystem) -> Option<Expression> {
    let successors = system.successors();
    let mut values = BTreeMap::new();
    for members in components(&successors, [0]) {
        let value = symbolic::substituted(&system.right_sides[members[0]], &|nth| values.get(&nth));
        if has_cycle(&successors, &members) || size(&value) > LARGEST {
            return None;
        }
        values.insert(members[0], value);
    }
    values.remove(&0)
}

/// The classes of an admissible series; and unless that is proved, a note on what was only checked.
fn admitted(system: &SymbolicSystem, orders: usize, budget: &Budget) -> Result<Option<(Vec<Class>, Option<String>)>> {
    let lost = || not_covered("its series is admissible, but idx finds no interval that holds its saddle point");
    if let Solution::Closed(closed) = symbolic::solve(system, budget)?
        && let Some(series) = Tower::read(&closed, budget)?
    {
        let Some(sections) = entire::sections(&series, budget)? else { return Ok(None) };
        let note = match system.right_sides.iter().all(is_construction) || entire::is_plainly_positive(&series) {
            true => None,
            false if entire::seems_positive(&series, budget)? => Some(format!(
                "Hayman's saddle point method proves the formula if the series in the exponents have no negative \
                 coefficients from some power on; that is checked on {} terms",
                entire::SEARCHED
            )),
            false => return Err(not_covered("its series is entire, but an exponent in it has negative coefficients")),
        };
        let class = |section| match section {
            Section::Zero(from) => Ok(Class::Zero(from)),
            Section::Peak(peak) => {
                let integrand = peak.integrand();
                let parts = peak.parts(&integrand, orders, budget)?.ok_or_else(lost)?;
                Ok(Class::Peak((integrand, parts).into()))
            }
        };
        return Ok(Some((sections.into_iter().map(class).collect::<Result<_>>()?, note)));
    }
    let Some(construction) = unfolded(system) else { return Ok(None) };
    let Some(integrand) = steep::integrand(&construction, budget)? else { return Ok(None) };
    let Some(parts) = steep::parts(&integrand, orders, budget)? else { return Ok(None) };
    let note = "the series is admissible for Hayman's saddle point method; the radii of its parts are numerical".into();
    Ok(Some((vec![Class::Peak((integrand, parts).into())], Some(note))))
}

/// Compares the formula of so many orders with the exact terms, and gives the note on that.
fn confirmed(
    classes: &[Class],
    orders: usize,
    is_exponential: bool,
    counts: &mut Counts,
    budget: &Budget,
) -> Result<String> {
    let corrections = corrections(orders, budget)?;
    let guess = Cell::new(None);
    let value = |n: usize| {
        let Class::Peak(peak) = &classes[n % classes.len()] else { return Ok(Complex::default()) };
        let (log, saddle) = peak.0.log_value(n, &corrections, guess.get(), budget)?;
        guess.set(Some(saddle));
        // A formula that can't be evaluated agrees with no term.
        let size =
            if log.is_finite() { Complex::new(Real::near(log), Real::default(), PRECISION).exp() } else { (-1).into() };
        Ok(&size * &Complex::integer(&factorial(if is_exponential { n as u64 } else { 0 }, budget)?, PRECISION))
    };
    let subject = if orders == 1 { "its leading term".into() } else { format!("with {orders} terms, it") };
    Ok(counts.confirm(classes.len(), LEAST_BITS, value)?.note(&subject))
}

/// The formula for each residue of n in turn, to so many orders. `None` if the method does not apply.
pub fn formulas(equations: &mut Equations, terms: usize) -> Result<Option<Asymptotics>> {
    let Equations { ref system, is_exponential, ref mut counts, budget } = *equations;
    // An algebraic series is not admissible, and its equations may take long to solve.
    if is_algebraic(system) {
        return Ok(None);
    }
    let wanted = terms;
    let terms = terms.min(MOST_ORDERS);
    let Some((classes, note)) = budget.attempt(EFFORT, |trial| admitted(system, terms, trial))?.flatten() else {
        return Ok(None);
    };
    // The corrections diverge, so near terms may agree better with fewer of them.
    let agreement = match confirmed(&classes, CHECKED_ORDERS, is_exponential, counts, budget) {
        refused if is_not_covered(&refused) => confirmed(&classes, 1, is_exponential, counts, budget),
        other => other,
    };
    let is_proved = note.is_none();
    let mut notes = vec![note.unwrap_or(PROVED.into()), agreement?];
    notes.extend((wanted > terms).then(|| format!("idx gives at most {terms} terms in a saddle point")));
    let corrections = corrections(terms, budget)?;
    let written = |class| match class {
        Class::Zero(from) => Leading::Zero(from),
        Class::Peak(peak) => Leading::Term(vec![peak.1.written(&peak.0, &corrections, is_exponential)]),
    };
    let classes = shortest_period(classes.into_iter().map(written).collect());
    let is_root = |part: &Expression| matches!(part, Expression::Fold(fold) if matches!(fold.over, Over::Root(..)));
    if classes.iter().any(|class| matches!(class, Leading::Term(factors) if factors[0].has(&is_root))) {
        notes.push(format!("the interval in `solve` holds the saddle r for n up to 10^{}", hayman::FARTHEST.log10()));
    }
    Ok(Some(Asymptotics::of_classes(classes, is_proved, notes)))
}
