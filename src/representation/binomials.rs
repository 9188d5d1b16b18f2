//! The route for a sequence whose closed form is a quotient of factorials: a product of binomial coefficients.
//!
//! The factorials below the line are dealt to those above it, by their slopes. That fixes each binomial coefficient
//! but for the constants in its arguments. Moving one of those changes the product by a rational function, so a
//! search moves them until the sequence is the product times a polynomial and a power. That rest has a rational series.

use super::natural::{INDEX, Member, Natural, NaturalSystem};
use super::regular::{self, Outcome};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{FactorialForm, Holonomic};
use crate::ir::Expr;
use crate::number::factorials::{binomial, factorial};
use crate::number::{Integers, Rational};
use crate::series::product;
use crate::shape::expressions::{multiple, tidy};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most choices of constants that are looked at, and the most factorials of a closed form.
const MOST_TRIED: usize = 2000;
const MOST_FACTORIALS: i64 = 64;

/// (slope · n + offset)!
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Part {
    slope: i64,
    offset: i64,
}

/// The first `2 * pairs` parts are in pairs a, b, each of which stands for binomial(a + b, a). The rest are factorials.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Product {
    pairs: usize,
    parts: Vec<Part>,
}

/// A rational function, by the exponent of each primitive irreducible factor.
type Factored = FxHashMap<Dense, i64>;

pub fn system(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Option<NaturalSystem>> {
    let Some(form) = sequence.factorial_form(first, budget)? else { return Ok(None) };
    let Some(base) = form.base.as_integer().filter(|base| base.is_positive()) else { return Ok(None) };
    let Some(start) = dealt(&form) else { return Ok(None) };
    let mut own: Factored = form.polynomials.iter().cloned().collect();
    form.factorials.iter().for_each(|&(slope, offset, exponent)| Part { slope, offset }.multiply(&mut own, exponent));
    let ranked = |product: Product| {
        let rest = product.rest(&own);
        let degree = |sign: i64| {
            rest.iter().map(|(factor, exponent)| factor.degree() as i64 * (exponent * sign).max(0)).sum::<i64>()
        };
        let distance: i64 = product.parts.iter().map(|part| part.offset.abs()).sum();
        Reverse((degree(1) + 2 * degree(-1), distance, degree(-1), product))
    };
    let mut seen = FxHashSet::from_iter([start.clone()]);
    let mut pending = BinaryHeap::from([ranked(start)]);
    for _ in 0..MOST_TRIED {
        let Reverse((degree, _, below, product)) = pending.pop().expect("the constants have no bound");
        if below == 0
            && let Some(found) = product.with_rest(sequence, form.from, base, degree as usize, budget)?
        {
            return Ok(Some(found));
        }
        for (at, step) in (0..product.parts.len()).flat_map(|at| [(at, 1), (at, -1)]) {
            budget.spend(1000 * product.parts.len() as u64)?;
            let mut moved = product.clone();
            moved.parts[at].offset += step;
            pending.extend(seen.insert(moved.clone()).then(|| ranked(moved)));
        }
    }
    Ok(None)
}

/// Each factorial below the line, the largest first, goes to the one above that has the least room for it.
fn dealt(form: &FactorialForm) -> Option<Product> {
    if form.factorials.is_empty() || form.factorials.iter().map(|own| own.2.abs()).sum::<i64>() > MOST_FACTORIALS {
        return None;
    }
    let slopes = |sign: i64| {
        form.factorials.iter().flat_map(move |&(slope, _, exponent)| vec![slope; (exponent * sign).max(0) as usize])
    };
    let (mut rooms, mut below) = (Vec::from_iter(slopes(1)), Vec::from_iter(slopes(-1)));
    below.sort_unstable();
    let mut parts = Vec::new();
    for slope in below.into_iter().rev() {
        let room = rooms.iter_mut().filter(|room| **room >= slope).min()?;
        *room -= slope;
        parts.extend([slope, *room].into_iter().filter(|_| *room > 0));
    }
    let pairs = parts.len() / 2;
    parts.extend(rooms.into_iter().filter(|&room| room > 0));
    (!parts.is_empty())
        .then(|| Product { pairs, parts: parts.into_iter().map(|slope| Part { slope, offset: 0 }).collect() })
}

impl Part {
    fn plus(self, other: Part) -> Part {
        Part { slope: self.slope + other.slope, offset: self.offset + other.offset }
    }

    fn at(self, n: usize) -> i64 {
        self.slope * n as i64 + self.offset
    }

    fn expr(self) -> Expr {
        tidy(&multiple(self.slope, &INDEX).plus(self.offset))
    }

    /// Multiplies by a power of this factorial over (slope · n)!, up to a constant.
    fn multiply(self, function: &mut Factored, exponent: i64) {
        for step in (self.offset + 1).min(1)..=self.offset.max(0) {
            *function.entry(Dense::linear(self.slope, step).primitive()).or_default() +=
                exponent * self.offset.signum();
        }
    }
}

impl Product {
    fn binomials(&self) -> impl Iterator<Item = (Part, Part)> {
        self.parts[..2 * self.pairs].chunks(2).map(|pair| (pair[0].plus(pair[1]), pair[0]))
    }

    fn factorials(&self) -> &[Part] {
        &self.parts[2 * self.pairs..]
    }

    /// The sequence over this product, but for its power and a constant. `own` is that for constants of 0.
    fn rest(&self, own: &Factored) -> Factored {
        let mut rest = own.clone();
        self.parts[..2 * self.pairs].iter().for_each(|part| part.multiply(&mut rest, 1));
        self.binomials()
            .map(|(top, _)| top)
            .chain(self.factorials().iter().copied())
            .for_each(|part| part.multiply(&mut rest, -1));
        rest
    }

    /// No part is negative at n.
    fn at(&self, n: usize, budget: &Budget) -> Result<BigInt> {
        let binomials = self.binomials().map(|(top, bottom)| binomial(&top.at(n).into(), &bottom.at(n).into(), budget));
        binomials.chain(self.factorials().iter().map(|part| factorial(part.at(n) as u64, budget))).product()
    }

    /// The rest is `base`^n times a polynomial of this degree, so that many terms and one more fix its series.
    fn with_rest(
        &self,
        sequence: &Holonomic,
        from: usize,
        base: &BigInt,
        degree: usize,
        budget: &Budget,
    ) -> Result<Option<NaturalSystem>> {
        let from =
            self.parts.iter().map(|part| Integer::div_ceil(&-part.offset, &part.slope)).fold(from as i64, i64::max)
                as usize;
        let terms = sequence.terms(from + degree + 1, budget)?;
        let mut rests = Vec::new();
        for (n, term) in terms.iter().enumerate().skip(from) {
            rests.push(term.over(&self.at(n, budget)?.into()).expect("no binomial coefficient or factorial is 0"));
        }
        let (Some(early), Some(rests)) = (natural_numbers(&terms[..from]), natural_numbers(&rests)) else {
            return Ok(None);
        };
        let denominator = (0..=degree).fold(Dense::one(), |power, _| &power * &Dense::linear(-base, 1));
        let numerator = Dense::from(product(&Integers, &rests, denominator.coefficients(), budget)?);
        let binomials = self.binomials().map(|(top, bottom)| Natural::Binomial(top.expr(), bottom.expr()));
        let mut factors =
            Vec::from_iter(binomials.chain(self.factorials().iter().map(|part| Natural::factorial(part.expr(), 0))));
        let mut members = Vec::new();
        let value = if degree == 0 && base.is_one() {
            Natural::Product(vec![Natural::ONE.times(&rests[0]), Natural::Product(factors)])
        } else {
            let Outcome::Found(equations) = regular::equations(&numerator, &denominator, budget)? else {
                return Ok(None);
            };
            members = equations.members(sequence.span);
            factors.insert(0, Natural::earlier(members.len() - 1, from as i64));
            Natural::Product(factors)
        };
        let root = Member::new("", None, sequence.span).with_terms(0, &early).with_equation(from as i64, value);
        Ok(Some(NaturalSystem::with_root(members, root, 0)))
    }
}

pub fn natural_numbers(terms: &[Rational]) -> Option<Vec<BigInt>> {
    terms.iter().map(|term| term.as_integer().filter(|whole| !whole.is_negative()).cloned()).collect()
}
