//! A linear recurrence for the root of a system, where the closure properties of D-finite series give one.
//!
//! Algebraic series are D-finite, and so are sums, products and Hadamard products of D-finite ones, and
//! the solutions of linear equations over these. Only a cycle that is not linear is in the way.

use super::differential::Differential;
use super::elimination::{RationalFactors, eliminate};
use super::refusal::{MOST_NESTING, NoRecurrence, Reason};
use super::sequence::Holonomic;
use super::simpler;
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::algebraic::{is_algebraic, minimal_polynomial};
use crate::series::cramer::rational_degree;
use crate::series::{Expansions, Id, Op, Proper, SeriesSystem};

type Outcome<T> = std::result::Result<T, NoRecurrence>;

/// The recurrences that have been derived so far.
type Derived = rustc_hash::FxHashMap<Id, Holonomic>;

pub fn holonomic(expansions: &mut Expansions, series: Id) -> Outcome<Holonomic> {
    nested(expansions, &mut Derived::default(), series, 0)
}

/// For a series that `build` makes of sequences, by linear operations.
pub fn combined<const N: usize>(
    sequences: [&Holonomic; N],
    build: impl FnOnce(&mut SeriesSystem, [Id; N]) -> Id,
    budget: &Budget,
) -> Result<Holonomic> {
    let mut system = SeriesSystem::new(sequences[0].span);
    let operands = sequences.map(|sequence| system.recurrent(&sequence.coefficients, sequence.initial.clone()));
    let root = build(&mut system, operands);
    let proper = Proper::new(&system, root, budget)?;
    let (relation, from) = eliminate(&proper.system, &RationalFactors::default(), proper.root, budget)?;
    Holonomic::new(
        relation,
        from,
        |count| Expansions::new(&proper, budget).exact(proper.root, count),
        sequences[0].span,
        budget,
    )
}

/// The first n from `from` on at which Σ cⱼ(n) a(n - j) is not zero, if there is one.
pub fn first_failure(sequence: &Holonomic, relation: &[Dense], from: usize, budget: &Budget) -> Result<Option<usize>> {
    let applied = |system: &mut SeriesSystem, [own]: [Id; 1]| {
        let part = |(lag, coefficient): (usize, &Dense)| {
            let shifted = system.add(Op::Shift(own, lag as i64));
            system.add(Op::Weighted(shifted, coefficient.clone(), Dense::one()))
        };
        let parts = relation.iter().enumerate().map(part).collect();
        let sum = system.add(Op::Sum(parts));
        system.add(Op::Patch(sum, vec![0.into(); from].into()))
    };
    Ok(combined([sequence], applied, budget)?.valuation())
}

fn nested(expansions: &mut Expansions, done: &mut Derived, root: Id, depth: usize) -> Outcome<Holonomic> {
    if !done.contains_key(&root) {
        let sequence = derived(expansions, done, root, depth)?;
        done.insert(root, sequence);
    }
    Ok(done[&root].clone())
}

fn derived(expansions: &mut Expansions, done: &mut Derived, root: Id, depth: usize) -> Outcome<Holonomic> {
    let (proper, budget) = (expansions.proper, expansions.budget);
    let span = proper.system.spans[root];
    if depth > MOST_NESTING {
        return Err(NoRecurrence::Refused(span, Reason::Nesting));
    } else if is_algebraic(proper, root) {
        let polynomial = minimal_polynomial(expansions, root)?;
        return Ok(of_polynomial(expansions, root, &polynomial)?);
    }
    let (mut linear, mut factors) = (proper.system.clone(), RationalFactors::default());
    let (mut is_seen, mut pending) = (vec![false; linear.ops.len()], vec![root]);
    while let Some(series) = pending.pop() {
        if std::mem::replace(&mut is_seen[series], true) {
            continue;
        }
        budget.spend(10 * linear.ops.len() as u64)?;
        let op = &proper.system.ops[series];
        let is_on_cycle = op.operands().into_iter().any(|operand| proper.feeds_back(series, operand));
        let known = match *op {
            _ if is_algebraic(proper, series) && rational_degree(proper, series, budget)?.is_none() => {
                nested(expansions, done, series, depth + 1)?
            }
            Op::Dirichlet(..) => return Err(NoRecurrence::Refused(proper.system.spans[series], Reason::DivisorSum)),
            Op::Hadamard(..) if is_on_cycle => {
                return Err(NoRecurrence::Refused(proper.system.spans[series], Reason::HadamardCycle));
            }
            Op::Product(left, right) => match rational_factor(expansions, done, series, [left, right], depth)? {
                Some(factor) => {
                    pending.push(factor.1);
                    linear.ops[series] = Op::Product(crate::series::ONE, factor.1);
                    factors.insert(series, factor);
                    continue;
                }
                None if is_on_cycle => {
                    return Err(NoRecurrence::Refused(proper.system.spans[series], Reason::ProductCycle));
                }
                None => {
                    let left = Differential::of(&nested(expansions, done, left, depth + 1)?, budget)?;
                    let right = Differential::of(&nested(expansions, done, right, depth + 1)?, budget)?;
                    simpler::shortest(left.product(&right, budget)?.sequence(expansions, series)?, budget)?
                }
            },
            _ => {
                pending.extend(op.operands());
                continue;
            }
        };
        let replacement = linear.recurrent(&known.coefficients, known.initial);
        linear.define(series, replacement);
    }
    let (relation, from) = eliminate(&linear, &factors, root, budget)?;
    let sequence = Holonomic::new(relation, from, |count| expansions.exact(root, count), span, budget)?;
    Ok(simpler::shortest(sequence, budget)?)
}

/// The sequence of a root of P. That of a rational series has constant coefficients.
pub fn of_polynomial(expansions: &mut Expansions, series: Id, polynomial: &[Dense]) -> Result<Holonomic> {
    let (span, budget) = (expansions.proper.system.spans[series], expansions.budget);
    if let [numerator, denominator] = polynomial {
        let constants = denominator.coefficients().iter().cloned().map(Dense::constant).collect();
        return Holonomic::new(
            constants,
            numerator.degree() + 1,
            |count| expansions.exact(series, count),
            span,
            budget,
        );
    }
    let sequence = Differential::of_algebraic(expansions, series, polynomial)?.sequence(expansions, series)?;
    simpler::shortest(sequence, budget)
}

/// An operand of a product that is rational and does not depend on the product; and the other operand.
fn rational_factor(
    expansions: &mut Expansions,
    done: &mut Derived,
    product: Id,
    sides: [Id; 2],
    depth: usize,
) -> Outcome<Option<(RationalFunction, Id)>> {
    let (proper, budget) = (expansions.proper, expansions.budget);
    for [factor, main] in [sides, [sides[1], sides[0]]] {
        let polynomial = match is_algebraic(proper, factor) {
            _ if proper.feeds_back(product, factor) => continue,
            true if rational_degree(proper, factor, budget)?.is_none() => continue,
            true => Some(minimal_polynomial(expansions, factor)?),
            false => simpler::polynomial(&nested(expansions, done, factor, depth + 1)?, 1, budget)?,
        };
        if let Some([constant, denominator]) = polynomial.as_deref() {
            return Ok(RationalFunction::new(-constant, denominator.clone()).map(|factor| (factor, main)));
        }
    }
    Ok(None)
}
