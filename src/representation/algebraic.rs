//! The route for an algebraic series F: a search for a change of unknown after which its equation is natural.
//!
//! Three changes are tried. One divides out a pole, F = G / D. One takes out the first term, F = a + c·x·G. The third
//! reads F as sequences of prime objects, F = a / (1 - G). Soon the equation can be solved as G = r₀ + x·(r₂·G² + r₃·G³ + …) with rational series rⱼ. That has
//! one solution, so if each rⱼ has natural equations, G has. The search may fail, and some series with natural terms
//! have no natural system at all (C. Banderier and M. Drmota, *Formulae and asymptotics for coefficients of algebraic
//! functions*).

use super::regular::{self, Outcome, is_natural};
use super::series::{Equations, Summand};
use crate::algebra::factor::factors;
use crate::algebra::{DENSE, Dense, PolyRing};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Integers, gcd};
use crate::series::product;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

/// How many first terms the search needs.
pub const TERMS: usize = 40;

/// The most changes of unknown; the most poles; and the most changes before the one that reads sequences.
const MOST_CHANGES: usize = 12;
const MOST_POLES: usize = 2;
const MOST_BEFORE_PRIMES: usize = 4;

/// The steps that the natural equations of one equation's coefficients may take.
const EFFORT: u64 = 1 << 24;

#[derive(Clone)]
enum Change {
    /// The old unknown is G / (1 - `step`).
    Pole { step: Dense },
    /// The old unknown is `first` + `scale`·x·G.
    Tail { first: BigInt, scale: BigInt },
    /// The old unknown is `first` / (1 - G), where G has no constant term.
    Primes { first: BigInt },
}

/// A series that the changes lead to.
#[derive(Clone)]
struct Unknown {
    /// Its equation, by the coefficient of each of its powers.
    polynomial: Vec<Dense>,
    terms: Vec<BigInt>,
    changes: Vec<Change>,
}

/// For the root of a polynomial that has these first terms. The last unknown is that series.
pub fn equations(polynomial: Vec<Dense>, terms: Vec<BigInt>, budget: &Budget) -> Result<Option<Equations>> {
    let mut unknowns = vec![Unknown { polynomial, terms, changes: Vec::new() }];
    let mut at = 0;
    while let Some(unknown) = unknowns.get(at).filter(|unknown| unknown.changes.len() < MOST_CHANGES) {
        let next = [unknown.tail(budget)?, unknown.primes(budget)?];
        let without_poles = unknown.without_poles(budget)?;
        unknowns.extend(next.into_iter().flatten().chain(without_poles));
        at += 1;
    }
    let mut smallest: Option<Equations> = None;
    for unknown in &unknowns {
        let found = budget.attempt(EFFORT, |trial| unknown.solved(trial))?.flatten();
        smallest = smallest.into_iter().chain(found.map(|own| unknown.undone(own))).min_by_key(Equations::size);
        // Each further change costs a rule or more.
        if smallest.as_ref().is_some_and(|best| best.size() <= unknown.changes.len() + 2) {
            break;
        }
    }
    Ok(smallest)
}

impl Unknown {
    /// A pole of the series is a root of the last coefficient of its equation. These changes come before the others.
    fn without_poles(&self, budget: &Budget) -> Result<Vec<Unknown>> {
        let mut unknowns = Vec::new();
        if self.changes.len() >= MOST_POLES || self.changes.iter().any(|own| !matches!(own, Change::Pole { .. })) {
            return Ok(unknowns);
        }
        let highest = &self.polynomial[self.polynomial.len() - 1];
        for factor in factors(&split_power(highest).1, budget)? {
            let divisor = factor.polynomial.scaled(&factor.polynomial.coefficient(0).signum());
            let step = &Dense::one() - &divisor;
            if is_natural(&step) {
                let powers = std::iter::successors(Some(Dense::one()), |power| Some(power * &divisor));
                let mut polynomial =
                    Vec::from_iter(self.polynomial.iter().rev().zip(powers).map(|(own, power)| own * &power));
                polynomial.reverse();
                let terms = product(&Integers, &self.terms, divisor.coefficients(), budget)?;
                unknowns.extend(self.changed(Change::Pole { step }, polynomial, terms, budget)?);
            }
        }
        Ok(unknowns)
    }

    /// The scale is what the known terms share. If later ones don't, the equations will not come out whole.
    fn tail(&self, budget: &Budget) -> Result<Option<Unknown>> {
        let (first, rest) = self.terms.split_first().expect("there are more terms than changes");
        let scale = rest.iter().fold(BigInt::ZERO, |common, term| gcd(&common, term)).max(BigInt::one());
        let moved = PolyRing(DENSE).taylor(self.polynomial.clone(), &Dense::constant(first.clone()), budget)?;
        let stretched =
            moved.iter().zip(0..).map(|(own, power)| own.scaled(&scale.pow(power)).times_power(power as usize));
        let terms = rest.iter().map(|term| term / &scale).collect();
        self.changed(Change::Tail { first: first.clone(), scale: scale.clone() }, stretched.collect(), terms, budget)
    }

    fn primes(&self, budget: &Budget) -> Result<Option<Unknown>> {
        let first = &self.terms[0];
        let is_early = self.changes.len() <= MOST_BEFORE_PRIMES
            && !self.changes.iter().any(|own| matches!(own, Change::Primes { .. }));
        if !is_early || first.is_zero() || self.terms.iter().any(|term| !(term % first).is_zero()) {
            return Ok(None);
        }
        // F = a + G·F gives each term of G from the earlier ones.
        let mut primes = vec![BigInt::ZERO];
        for n in 1..self.terms.len() {
            let composite: BigInt = (1..n).map(|k| &primes[k] * &self.terms[n - k]).sum();
            primes.push((&self.terms[n] - composite) / first);
        }
        // The equation of a / F has the coefficients in reverse, and then a / F is 1 - G.
        let inverse = self
            .polynomial
            .iter()
            .zip(0..self.polynomial.len() as u32)
            .rev()
            .map(|(own, power)| own.scaled(&first.pow(power)));
        let moved = PolyRing(DENSE).taylor(inverse.collect(), &Dense::one(), budget)?;
        let mirrored = moved.into_iter().enumerate().map(|(power, own)| if power % 2 == 0 { own } else { -&own });
        self.changed(Change::Primes { first: first.clone() }, mirrored.collect(), primes, budget)
    }

    fn changed(
        &self,
        change: Change,
        mut polynomial: Vec<Dense>,
        terms: Vec<BigInt>,
        budget: &Budget,
    ) -> Result<Option<Unknown>> {
        Dense::cancel(&mut polynomial, budget)?;
        let changes = [&self.changes[..], &[change]].concat();
        Ok((!terms.iter().any(Signed::is_negative)).then_some(Unknown { polynomial, terms, changes }))
    }

    /// Its natural equations, in which it is the last unknown.
    fn solved(&self, budget: &Budget) -> Result<Option<Equations>> {
        let sign = -self.polynomial[1].coefficient(0).signum();
        let mut sides = Vec::from_iter(self.polynomial.iter().map(|own| own.scaled(&sign)));
        // A `Tail` must follow `Primes` and take out the factor x, or the rule for F = a + G·F would be a cycle.
        let hides_factor = matches!(self.changes.last(), Some(Change::Primes { .. }));
        if hides_factor || sign.is_zero() || sides[2..].iter().any(|own| !own.coefficient(0).is_zero()) {
            return Ok(None);
        }
        // Now divisor·G is the sum of the other sides[j]·G^j.
        let divisor = -&std::mem::take(&mut sides[1]);
        let mut equations = Equations::default();
        // Each is a natural polynomial, times a series that has natural equations or else times 1.
        let mut coefficients = Vec::new();
        let linear = &Dense::one() - &divisor;
        if is_natural(&linear) && sides.iter().all(is_natural) {
            sides[1] = linear;
            coefficients.extend(sides.into_iter().map(|side| (side, None)));
        } else {
            for side in sides {
                let (valuation, lowered) = split_power(&side);
                coefficients.push(match side.over(&divisor).filter(is_natural) {
                    Some(polynomial) => (polynomial, None),
                    None => match regular::equations(&lowered, &divisor, budget)? {
                        Outcome::Found(own) => (Dense::one().times_power(valuation), Some(equations.append(own, 1))),
                        _ => return Ok(None),
                    },
                });
            }
        }
        // The powers G², G³, … come before G itself. Those that no summand needs are left out of the grammar.
        let degree = coefficients.len() - 1;
        let square = equations.next();
        let power = |exponent: usize| if exponent == 1 { square + degree - 1 } else { square + exponent - 2 };
        let halves = |exponent: usize| [power(exponent / 2), power(exponent.div_ceil(2))];
        for exponent in 2..=degree {
            equations.add(vec![Summand::new(Dense::one(), halves(exponent))]);
        }
        let summand = |(exponent, (polynomial, series)): (usize, (Dense, Option<usize>))| match (exponent, series) {
            (2.., None) => Summand::new(polynomial, halves(exponent)),
            _ => Summand::new(polynomial, series.into_iter().chain((exponent > 0).then(|| power(exponent)))),
        };
        equations.add(coefficients.into_iter().enumerate().map(summand).collect());
        Ok(Some(equations))
    }

    /// Adds the unknowns that lead back from its own to the first series.
    fn undone(&self, mut equations: Equations) -> Equations {
        // The unknown in hand is `constant` + `factor` times the last one of the equations.
        let (mut constant, mut factor) = (Dense::default(), Dense::one());
        for change in self.changes.iter().rev() {
            match change {
                Change::Tail { first, scale } => {
                    constant = &Dense::constant(first.clone()) + &constant.scaled(scale).times_power(1);
                    factor = factor.scaled(scale).times_power(1);
                }
                Change::Pole { step } => {
                    let (inner, own) = (equations.next() - 1, equations.next());
                    equations.add(vec![
                        Summand::new(constant, []),
                        Summand::new(factor, [inner]),
                        Summand::new(step.clone(), [own]),
                    ]);
                    (constant, factor) = (Dense::default(), Dense::one());
                }
                Change::Primes { first } => {
                    let (prime, own) = (equations.next() - 1, equations.next());
                    let start = Summand::new(Dense::constant(first.clone()), []);
                    equations.add(vec![start, Summand::new(constant, [own]), Summand::new(factor, [prime, own])]);
                    (constant, factor) = (Dense::default(), Dense::one());
                }
            }
        }
        if !factor.is_one() {
            equations.add(vec![Summand::new(constant, []), Summand::new(factor, [equations.next() - 1])]);
        }
        equations
    }
}

/// The greatest k for which x^k divides a polynomial, and the quotient.
fn split_power(polynomial: &Dense) -> (usize, Dense) {
    let valuation = polynomial.valuation().unwrap_or(0);
    (valuation, polynomial.coefficients()[valuation..].to_vec().into())
}
