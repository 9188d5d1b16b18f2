//! Guesses linear relations between the sequences of a system, from their terms modulo a prime.
//!
//! A guess may be wrong. It only tells [`super::lemmas`] what to try to prove.

use super::PRIME;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::recurrence::system::System;
use crate::recurrence::{Monomial, Polynomial, Ratio, Var};
use num_bigint::BigInt;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// The most terms that relations are sought among. Past that, only equal sequences are found.
const MOST_FEATURES: usize = 96;
/// How many more indices than unknowns a relation must fit.
const SPARE_SAMPLES: usize = 12;
/// The greatest lag and the greatest power of n in a relation.
const MOST_LAG: i64 = 3;
const MOST_DEGREE: u64 = 2;

/// For each member, what it seems to equal: a polynomial in n, plus multiples of the terms of members
/// that come before it in `order` and have no guess of their own. The order is one of evaluation.
pub fn relations(system: &System, order: &[usize], budget: &Budget) -> Result<Vec<Option<Ratio>>> {
    let lags = 0..=system.order().min(MOST_LAG);
    let features = MOST_FEATURES.min(MOST_DEGREE as usize + 1 + order.len() * lags.clone().count());
    let samples = features + SPARE_SAMPLES;
    let residues = residues(system, order, samples, budget)?;
    let window = |member: usize, lag: i64| {
        let end = residues[member].len() - lag as usize;
        &residues[member][end - samples..end]
    };
    let mut basis = Basis { samples, rows: Vec::new(), features: Vec::new() };
    for degree in 0..=MOST_DEGREE {
        let powers: Vec<u64> = (system.end()..).take(samples).map(|n| power(residue(&n.into()), degree)).collect();
        basis.insert(Monomial::of([(Var::Index, degree)]), &powers);
    }
    let mut known: FxHashMap<&[u64], Var> = FxHashMap::default();
    let mut guesses = vec![None; order.len()];
    for &member in order {
        budget.spend((50 * samples * features) as u64)?;
        let same = known.get(window(member, 0)).map(|&var| Polynomial::from(var).into());
        guesses[member] = same.or_else(|| basis.combination(window(member, 0)));
        for lag in lags.clone().filter(|_| guesses[member].is_none()) {
            let var = Var::Term { lag, sequence: member };
            known.entry(window(member, lag)).or_insert(var);
            basis.insert(var.into(), window(member, lag));
        }
    }
    Ok(guesses)
}

/// Each member's table and `more` terms after it, modulo the prime.
fn residues(system: &System, order: &[usize], more: usize, budget: &Budget) -> Result<Vec<Vec<u64>>> {
    let mut tables: Vec<Vec<u64>> =
        system.members.iter().map(|member| member.table.iter().map(residue).collect()).collect();
    for index in (system.end()..).take(more) {
        let n = residue(&index.into());
        for &member in order {
            let value_of = |var| match var {
                Var::Term { lag, sequence } => tables[sequence][(index - lag - system.first) as usize],
                _ => n,
            };
            let term = |(monomial, coefficient): (&Monomial, &BigInt)| {
                monomial
                    .powers()
                    .map(|(var, exponent)| power(value_of(var), exponent))
                    .fold(residue(coefficient), times)
            };
            let eval = |polynomial: &Polynomial| polynomial.terms().map(term).fold(0, |sum, term| (sum + term) % PRIME);
            let Ratio { numerator, denominator } = &system.members[member].next;
            budget.spend(100 * (numerator.len() + denominator.len()) as u64)?;
            let value = times(eval(numerator), inverse(eval(denominator)));
            tables[member].push(value);
        }
    }
    Ok(tables)
}

/// Rows in echelon form. After its samples, a row says how it is made from the features.
struct Basis {
    samples: usize,
    /// Each with the position of its pivot, which is 1.
    rows: Vec<(usize, Vec<u64>)>,
    features: Vec<Monomial>,
}

impl Basis {
    fn reduced(&self, values: &[u64]) -> Vec<u64> {
        let mut rest = values.to_vec();
        rest.resize(self.samples + self.features.len(), 0);
        for (pivot, row) in &self.rows {
            let factor = PRIME - rest[*pivot];
            rest.iter_mut().zip(row).for_each(|(entry, &other)| *entry = (*entry + times(factor, other)) % PRIME);
        }
        rest
    }

    fn insert(&mut self, feature: Monomial, values: &[u64]) {
        if self.features.len() == MOST_FEATURES {
            return;
        }
        let mut row = self.reduced(values);
        if let Some(pivot) = row[..self.samples].iter().position(|&entry| entry != 0) {
            let scale = inverse(row[pivot]);
            row.push(1);
            self.rows.push((pivot, row.into_iter().map(|entry| times(entry, scale)).collect()));
            self.features.push(feature);
        }
    }

    fn combination(&self, values: &[u64]) -> Option<Ratio> {
        let rest = self.reduced(values);
        let (left_over, negated) = rest.split_at(self.samples);
        if left_over.iter().any(|&entry| entry != 0) {
            return None;
        }
        let fractions: Vec<(BigInt, BigInt)> = negated.iter().map(|&entry| fraction(entry)).collect();
        let common = fractions.iter().fold(BigInt::from(1), |common, (_, denominator)| common.lcm(denominator));
        let scaled = fractions.iter().map(|(numerator, denominator)| -numerator * &common / denominator);
        let numerator = self.features.iter().cloned().zip(scaled).collect();
        Some(Ratio { numerator, denominator: Polynomial::constant(common) })
    }
}

/// The small fraction that has this residue, if there is one, by Euclid's algorithm stopped halfway.
fn fraction(residue: u64) -> (BigInt, BigInt) {
    let (mut before, mut now) = ((i128::from(PRIME), 0), (i128::from(residue), 1));
    while now.0 > i128::from(PRIME.isqrt() / 2) {
        let quotient = before.0 / now.0;
        (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
    }
    (now.0.into(), now.1.into())
}

fn residue(value: &BigInt) -> u64 {
    value.mod_floor(&PRIME.into()).try_into().unwrap_or_default()
}

fn times(left: u64, right: u64) -> u64 {
    (u128::from(left) * u128::from(right) % u128::from(PRIME)) as u64
}

fn power(base: u64, exponent: u64) -> u64 {
    let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
    bits.fold(1, |result, bit| times(times(result, result), if exponent >> bit & 1 == 1 { base } else { 1 }))
}

fn inverse(value: u64) -> u64 {
    if value == 1 { 1 } else { power(value, PRIME - 2) }
}
