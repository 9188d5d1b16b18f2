//! A linear recurrence for a series of a system, where the closure properties of D-finite series give one.
//!
//! Algebraic series are D-finite, and so are sums, products and Hadamard products of D-finite ones, and
//! the solutions of linear equations over these. Only a cycle that is not linear is in the way.

use super::elimination::{RationalFactors, eliminate};
use super::refusal::{MOST_NESTING, NoRecurrence, Reason};
use super::telescoping::Telescoping;
use super::{Holonomic, Operator, Shift};
use crate::algebra::RationalFunction;
use crate::series::algebraic::{is_algebraic, is_algebraic_with_derivatives, minimal_polynomial};
use crate::series::cramer::rational_degree;
use crate::series::definite::DefiniteSum;
use crate::series::{Expansions, Id, ONE, Op};
use rustc_hash::FxHashMap;

type Outcome<T> = Result<T, NoRecurrence>;

impl Holonomic {
    pub fn of_series(expansions: &mut Expansions, series: Id) -> Outcome<Holonomic> {
        Ok(derived(expansions, series)?.0)
    }
}

/// How the recurrence of a series was found.
pub(super) enum Route {
    Algebraic,
    /// From linear equations, and the recurrences that were found before.
    Linear,
    /// By way of this recurrence, from the differential equations of the two factors.
    Product(Operator<Shift>),
    Sum(Box<Telescoping>),
}

/// Each recurrence that was found, after those that it rests on.
type Routes = Vec<(Id, Holonomic, Route)>;

/// The sequence of a series, and how it was found.
pub(super) fn derived(expansions: &mut Expansions, series: Id) -> Outcome<(Holonomic, Routes)> {
    let mut derivation = Derivation { expansions, known: FxHashMap::default(), routes: Vec::new() };
    Ok((derivation.sequence(series, 0)?, derivation.routes))
}

struct Derivation<'e, 'a> {
    expansions: &'e mut Expansions<'a>,
    known: FxHashMap<Id, Holonomic>,
    routes: Routes,
}

impl Derivation<'_, '_> {
    /// `depth` counts the derivations that wait for this one.
    fn sequence(&mut self, series: Id, depth: usize) -> Outcome<Holonomic> {
        if let Some(known) = self.known.get(&series) {
            return Ok(known.clone());
        }
        let proper = self.expansions.proper;
        let sequence = if depth > MOST_NESTING {
            return Err(NoRecurrence::Refused(proper.system.spans[series], Reason::Nesting));
        } else if is_algebraic(proper, series) {
            self.of_algebraic(series)?
        } else if let Op::DefiniteSum(sum) = &proper.system.ops[series] {
            self.definite_sum(series, sum, depth)?
        } else if let Some(moved) = self.as_moved_sum(series, depth)? {
            moved
        } else {
            match self.by_elimination(series, depth) {
                Err(NoRecurrence::Refused(_, Reason::ProductCycle))
                    if is_algebraic_with_derivatives(proper, series) =>
                {
                    self.of_algebraic(series)?
                }
                outcome => outcome?,
            }
        };
        self.known.insert(series, sequence.clone());
        Ok(sequence)
    }

    fn found(&mut self, series: Id, sequence: Holonomic, route: Route) -> Outcome<Holonomic> {
        self.routes.push((series, sequence.clone(), route));
        Ok(sequence)
    }

    fn of_algebraic(&mut self, series: Id) -> Outcome<Holonomic> {
        let polynomial = minimal_polynomial(self.expansions, series)?;
        let sequence = Holonomic::of_algebraic(self.expansions, series, &polynomial)?;
        self.found(series, sequence, Route::Algebraic)
    }

    /// The system is first made linear: each part that is not is replaced by its own recurrence.
    fn by_elimination(&mut self, root: Id, depth: usize) -> Outcome<Holonomic> {
        let Expansions { proper, budget, .. } = *self.expansions;
        let mut linear = proper.system.clone();
        let mut factors = RationalFactors::default();
        let mut is_seen = vec![false; linear.ops.len()];
        let mut pending = vec![root];
        while let Some(series) = pending.pop() {
            if std::mem::replace(&mut is_seen[series], true) {
                continue;
            }
            budget.spend(10 * linear.ops.len() as u64)?;
            let op = &proper.system.ops[series];
            let is_on_cycle = op.operands().into_iter().any(|operand| proper.feeds_back(series, operand));
            let refuse = |reason| Err(NoRecurrence::Refused(proper.system.spans[series], reason));
            let part = match *op {
                _ if is_algebraic(proper, series) && rational_degree(proper, series, budget)?.is_none() => {
                    self.sequence(series, depth + 1)?
                }
                Op::Dirichlet(..) => return refuse(Reason::DivisorSum),
                Op::DefiniteSum(_) => self.sequence(series, depth + 1)?,
                Op::Inflated(..) => return refuse(Reason::Inflation),
                Op::Hadamard(..) if is_on_cycle => return refuse(Reason::HadamardCycle),
                Op::Product(left, right) => match self.rational_factor(series, [left, right], depth)? {
                    Some((factor, cofactor)) => {
                        pending.push(cofactor);
                        linear.ops[series] = Op::Product(ONE, cofactor);
                        factors.insert(series, (factor, cofactor));
                        continue;
                    }
                    None if is_on_cycle => return refuse(Reason::ProductCycle),
                    None => self.product(series, [left, right], depth)?,
                },
                _ => {
                    pending.extend(op.operands());
                    continue;
                }
            };
            let replacement = part.series(&mut linear);
            linear.define(series, replacement);
        }
        let (relation, from) = eliminate(&linear, &factors, root, budget)?;
        let sequence = Holonomic::of_relation(&relation, from, self.expansions, root)?.shortened(budget)?;
        self.found(root, sequence, Route::Linear)
    }

    fn product(&mut self, product: Id, [left, right]: [Id; 2], depth: usize) -> Outcome<Holonomic> {
        let budget = self.expansions.budget;
        let left = self.sequence(left, depth + 1)?.differential(budget)?;
        let right = self.sequence(right, depth + 1)?.differential(budget)?;
        let relation = left.symmetric_product(&right, budget)?.recurrence(budget)?;
        let sequence = Holonomic::of_relation(&relation, 0, self.expansions, product)?.shortened(budget)?;
        self.found(product, sequence, Route::Product(relation))
    }

    fn definite_sum(&mut self, series: Id, sum: &DefiniteSum, depth: usize) -> Outcome<Holonomic> {
        let budget = self.expansions.budget;
        let sequences = sum.terms().map(|(of, ..)| self.sequence(of, depth + 1)).collect::<Outcome<Vec<_>>>()?;
        let telescoping = Telescoping::new(sum, &sequences, budget)?;
        let (relation, from) = telescoping.relation(budget)?;
        let sequence = Holonomic::of_relation(&relation, from, self.expansions, series)?.shortened(budget)?;
        self.found(series, sequence, Route::Sum(telescoping.into()))
    }

    /// A definite sum that is only shifted, scaled or given other first terms keeps its recurrence. That may be long, and
    /// elimination would take longer to find it again than telescoping did.
    fn as_moved_sum(&mut self, series: Id, depth: usize) -> Outcome<Option<Holonomic>> {
        let proper = self.expansions.proper;
        let (mut inner, mut shift, mut from) = (series, 0, 0);
        loop {
            let op = &proper.system.ops[inner];
            match (op, &op.operands()[..]) {
                (Op::DefiniteSum(_), _) => break,
                (_, &[of]) if op.is_algebraic() && !proper.feeds_back(inner, of) => inner = of,
                _ => return Ok(None),
            }
            match *op {
                Op::Shift(_, power) => shift += power,
                Op::Patch(_, ref values) => from = from.max(values.len() as i64 + shift),
                _ => {}
            }
            from = from.max(shift);
        }
        let sum = self.sequence(inner, depth + 1)?;
        let from = (from + sum.order() as i64).max(sum.initial.len() as i64 + shift);
        let sequence =
            Holonomic::of_relation(&sum.recurrence.translated(-shift), from as usize, self.expansions, series)?;
        self.found(series, sequence, Route::Linear).map(Some)
    }

    /// An operand of a product that is rational and does not depend on the product; and the other operand.
    fn rational_factor(
        &mut self,
        product: Id,
        [left, right]: [Id; 2],
        depth: usize,
    ) -> Outcome<Option<(RationalFunction, Id)>> {
        let Expansions { proper, budget, .. } = *self.expansions;
        for [factor, cofactor] in [[left, right], [right, left]] {
            let polynomial = match is_algebraic(proper, factor) {
                _ if proper.feeds_back(product, factor) => continue,
                true if rational_degree(proper, factor, budget)?.is_none() => continue,
                true => Some(minimal_polynomial(self.expansions, factor)?),
                false => self.sequence(factor, depth + 1)?.algebraic_equation(1, budget)?,
            };
            if let Some([constant, denominator]) = polynomial.as_deref() {
                return Ok(RationalFunction::new(-constant, denominator.clone()).map(|factor| (factor, cofactor)));
            }
        }
        Ok(None)
    }
}
