//! One recurrence for a series of a linear system.
//!
//! For large n, each term at n + j is a combination of finitely many terms before n, with rational functions
//! of n for coefficients. So the terms of the root at n, n + 1, … are soon linearly dependent.

use super::{Operator, Shift};
use crate::algebra::dependency::{Vector, dependency};
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::{Id, Op, SeriesSystem};
use rustc_hash::FxHashMap;

/// The term of a series at n plus an offset.
type Place = (Id, i64);

/// Its basis is the products of terms before n.
type Combination = Vector<Vec<Place>>;

/// For each product, its operand that is rational, and its other one.
pub type RationalFactors = FxHashMap<Id, (RationalFunction, Id)>;

struct Elimination<'a> {
    system: &'a SeriesSystem,
    factors: &'a RationalFactors,
    is_cut: Vec<bool>,
    known: FxHashMap<Place, Combination>,
    /// For each weight, the index past its poles.
    poles: FxHashMap<Id, usize>,
    /// All that is known holds from this n on.
    from: i64,
    budget: &'a Budget,
}

/// A recurrence, and the n from which it holds. The system must be proper, with a
/// rational factor in each product, and no Hadamard product on a cycle.
pub fn eliminate(
    system: &SeriesSystem,
    factors: &RationalFactors,
    root: Id,
    budget: &Budget,
) -> Result<(Operator<Shift>, usize)> {
    let (_, mut is_cut) = system.order_and_cut(root);
    factors.keys().for_each(|&product| is_cut[product] = true);
    let mut elimination = Elimination {
        system,
        factors,
        is_cut,
        known: FxHashMap::default(),
        poles: FxHashMap::default(),
        from: 0,
        budget,
    };
    let relation = dependency(|offset| elimination.term((root, offset as i64)), budget)?;
    let order = relation.len() - 1;
    Ok((relation.iter().rev().map(|each| each.shifted(-(order as i64))).collect(), elimination.from as usize + order))
}

impl Elimination<'_> {
    fn term(&mut self, wanted: Place) -> Result<Combination> {
        let mut pending = vec![wanted];
        while let Some(&place @ (series, offset)) = pending.last() {
            self.budget.spend(100)?;
            self.from = self.from.max(-offset);
            if self.is_cut[series] && offset < 0 {
                self.known.insert(place, Vector::unit(vec![place]));
            }
            if self.known.contains_key(&place) {
                pending.pop();
                continue;
            }
            let (reads, divisor) = self.reads(place)?;
            let waiting = pending.len();
            pending.extend(reads.iter().map(|(read, _)| *read).filter(|read| !self.known.contains_key(read)));
            if pending.len() > waiting {
                continue;
            }
            let mut value = Vector::zero();
            if let Op::Hadamard(..) = self.system.ops[series] {
                value = self.tensor(&self.known[&reads[0].0], &self.known[&reads[1].0])?;
            } else {
                reads
                    .iter()
                    .try_for_each(|(read, factor)| value.add(&self.known[read], factor, &divisor, self.budget))?;
            }
            value.cancel(self.budget)?;
            self.known.insert(place, value);
        }
        Ok(self.known[&wanted].clone())
    }

    /// The terms that a term is made of, each with its factor, and their common divisor.
    fn reads(&mut self, (series, offset): Place) -> Result<(Vec<(Place, Dense)>, Dense)> {
        let plain = |places: Vec<Id>, offset| places.into_iter().map(|of| ((of, offset), Dense::one())).collect();
        let op = &self.system.ops[series];
        let (regular_from, reads, divisor) = match *op {
            Op::Polynomial(ref polynomial) => (polynomial.degree() + 1, Vec::new(), Dense::one()),
            Op::Patch(of, ref values) => (values.len(), plain(vec![of], offset), Dense::one()),
            Op::Shift(of, power) => (0, plain(vec![of], offset - power), Dense::one()),
            Op::Weighted(of, ref top, ref bottom) => {
                if !self.poles.contains_key(&series) {
                    self.poles.insert(series, bottom.past_roots(self.budget)?);
                }
                (self.poles[&series], vec![((of, offset), top.shifted(offset))], bottom.shifted(offset))
            }
            Op::Product(..) => {
                let (factor, cofactor) = &self.factors[&series];
                let (top, bottom) = (factor.numerator(), factor.denominator());
                let lagged = |of: Id, lag: usize, factor| ((of, offset - lag as i64), Dense::constant(factor));
                let reads = top.terms().map(|(lag, factor)| lagged(*cofactor, lag, factor.clone()));
                let own = bottom.terms().skip(1).map(|(lag, factor)| lagged(series, lag, -factor));
                (0, reads.chain(own).collect(), Dense::constant(bottom.coefficient(0).clone()))
            }
            _ => (0, plain(op.operands(), offset), Dense::one()),
        };
        self.from = self.from.max(regular_from as i64 - offset);
        Ok((reads, divisor))
    }

    fn tensor(&self, left: &Combination, right: &Combination) -> Result<Combination> {
        let mut product =
            Vector { denominator: left.denominator.times(&right.denominator, self.budget)?, ..Vector::zero() };
        for (own, own_factor) in &left.entries {
            for (other, other_factor) in &right.entries {
                let mut key = [&own[..], other].concat();
                key.sort_unstable();
                let sum: &mut Dense = product.entries.entry(key).or_default();
                *sum = &*sum + &own_factor.times(other_factor, self.budget)?;
            }
        }
        product.entries.retain(|_, entry| !entry.is_zero());
        Ok(product)
    }
}
