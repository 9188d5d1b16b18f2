//! Guesses linear relations between the sequences of a system, from their terms modulo a prime.
//!
//! A guess may be wrong. It only tells [`super::lemmas`] what to try to prove.

use crate::algebra::linear::Echelon;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Residues, Ring, Semiring};
use crate::recurrence::system::PolynomialSystem;
use crate::recurrence::{Monomial, Polynomial, Ratio, Var};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;

const FIELD: Residues = Residues::FIELD;

/// The most terms that relations are sought among. Past that, only equal sequences are found.
const MOST_FEATURES: usize = 96;
/// How many more indices than unknowns a relation must fit.
const SPARE_SAMPLES: usize = 12;
/// The greatest lag and the greatest power of n in a relation.
const MOST_LAG: i64 = 3;
const MOST_DEGREE: u64 = 2;

/// For each member, what it seems to equal: a polynomial in n, plus multiples of the terms of members
/// that come before it in `order` and have no guess of their own. The order is one of evaluation.
pub fn relations(system: &PolynomialSystem, order: &[usize], budget: &Budget) -> Result<Vec<Option<Ratio>>> {
    let lags = 0..=system.order().min(MOST_LAG);
    let features = MOST_FEATURES.min(MOST_DEGREE as usize + 1 + order.len() * lags.clone().count());
    let samples = features + SPARE_SAMPLES;
    let Some(residues) = residues(system, order, samples, budget)? else { return Ok(vec![None; order.len()]) };
    let window = |member: usize, lag: i64| {
        let end = residues[member].len() - lag as usize;
        &residues[member][end - samples..end]
    };
    let mut basis = Basis { echelon: Echelon::new(&FIELD, budget), features: Vec::new() };
    for degree in 0..=MOST_DEGREE {
        let powers: Vec<u64> =
            (system.end()..).take(samples).map(|n| FIELD.power(FIELD.integer(&n.into()), degree)).collect();
        basis.insert(Monomial::of([(Var::Index, degree)]), &powers)?;
    }
    let mut known: FxHashMap<&[u64], Var> = FxHashMap::default();
    let mut guesses = vec![None; order.len()];
    for &member in order {
        budget.spend(50 * samples as u64)?;
        guesses[member] = match known.get(window(member, 0)) {
            Some(&same) => Some(Polynomial::from(same).into()),
            None => basis.combination(window(member, 0))?,
        };
        for lag in lags.clone().filter(|_| guesses[member].is_none()) {
            let var = Var::Term { lag, sequence: member };
            known.entry(window(member, lag)).or_insert(var);
            basis.insert(var.into(), window(member, lag))?;
        }
    }
    Ok(guesses)
}

/// Each member's table and `more` terms after it, modulo the prime. `None` if the prime divides a denominator.
fn residues(system: &PolynomialSystem, order: &[usize], more: usize, budget: &Budget) -> Result<Option<Vec<Vec<u64>>>> {
    let mut tables: Vec<Vec<u64>> =
        system.members.iter().map(|member| member.table.iter().map(|term| FIELD.integer(term)).collect()).collect();
    for index in (system.end()..).take(more) {
        let n = FIELD.integer(&index.into());
        for &member in order {
            let value_of = |var| match var {
                Var::Term { lag, sequence } => tables[sequence][(index - lag - system.first) as usize],
                _ => n,
            };
            let term = |(monomial, coefficient): (&Monomial, &BigInt)| {
                monomial
                    .powers()
                    .map(|(var, exponent)| FIELD.power(value_of(var), exponent))
                    .fold(FIELD.integer(coefficient), |product, power| FIELD.multiply(&product, &power))
            };
            let eval = |polynomial: &Polynomial| polynomial.terms().map(term).fold(0, |sum, term| FIELD.sum(sum, term));
            let Ratio { numerator, denominator } = &system.members[member].next;
            budget.spend(100 * (numerator.len() + denominator.len()) as u64)?;
            let Some(value) = FIELD.quotient(&eval(numerator), &eval(denominator)) else { return Ok(None) };
            tables[member].push(value);
        }
    }
    Ok(Some(tables))
}

/// The monomials that relations are sought among, with their values at the samples.
struct Basis<'a> {
    echelon: Echelon<'a, Residues>,
    features: Vec<Monomial>,
}

impl Basis<'_> {
    fn insert(&mut self, feature: Monomial, values: &[u64]) -> Result<()> {
        if self.features.len() < MOST_FEATURES && self.echelon.insert(values)? {
            self.features.push(feature);
        }
        Ok(())
    }

    fn combination(&self, values: &[u64]) -> Result<Option<Ratio>> {
        let Some(relation) = self.echelon.relation(values)? else { return Ok(None) };
        let fractions: Vec<_> = relation.into_iter().map(|entry| FIELD.fraction(entry)).collect();
        let common = fractions.iter().fold(BigInt::from(1), |common, (_, denominator)| common.lcm(denominator));
        let scaled = fractions.iter().map(|(numerator, denominator)| -numerator * &common / denominator);
        let numerator = self.features.iter().cloned().zip(scaled).collect();
        Ok(Some(Ratio { numerator, denominator: Polynomial::constant(common) }))
    }
}
