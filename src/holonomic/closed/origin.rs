//! The index from which a sequence is best counted.
//!
//! A kernel has only factorials such as n!, so (n + 100)! is a kernel times a polynomial of degree 100. In m = n + 100
//! it is a kernel alone, and its sums are quick to find and short to write.

use super::term::position;
use crate::algebra::Dense;
use crate::algebra::factor::factors;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::Rational;
use indexmap::IndexMap;
use num_traits::ToPrimitive;

/// The terms up to a farther origin would be too many to hold.
const FARTHEST: i64 = 1 << 12;

/// The last coefficient over the first is the ratio of the product of the solutions, up to a rational function. Of 0
/// and the positions of its factors, this is the one that leaves that product the least degree beside its kernel.
pub fn origin(sequence: &Holonomic, budget: &Budget) -> Result<i64> {
    let last = sequence.recurrence.last().shifted(sequence.order() as i64 - 1);
    let mut classes = IndexMap::<Dense, Vec<(i64, i64)>>::new();
    for (end, sign) in [(&last, 1), (&sequence.recurrence[0], -1)] {
        for factor in factors(end, budget)? {
            if let Some(at) = position(&factor.polynomial).to_i64().filter(|at| (-FARTHEST..FARTHEST).contains(at)) {
                let roots = (factor.multiplicity * factor.polynomial.degree()) as i64;
                classes.entry(factor.polynomial.shifted(at)).or_default().push((at, sign * roots));
            }
        }
    }
    let degree = |origin: i64| -> i64 {
        classes.values().map(|class| class.iter().map(|(at, roots)| roots * (at - origin)).sum::<i64>().abs()).sum()
    };
    let positions = classes.values().flatten().map(|(at, _)| *at);
    Ok(positions.chain([0]).min_by_key(|&origin| (degree(origin), origin.abs())).unwrap_or(0))
}

/// The sequence whose term m is a(m + `origin`), or 0 where that index is negative.
pub fn counted_from(sequence: &Holonomic, origin: i64, budget: &Budget) -> Result<Holonomic> {
    let (added, dropped) = ((-origin).max(0) as usize, origin.max(0) as usize);
    let terms = &mut |count: usize| {
        let own = sequence.terms((count + dropped).saturating_sub(added), budget)?;
        Ok(std::iter::repeat_n(Rational::default(), added).chain(own).skip(dropped).take(count).collect())
    };
    let from = (sequence.initial.len() + added).saturating_sub(dropped);
    Holonomic::new(&sequence.recurrence.translated(origin), from, terms, sequence.span, budget)
}
