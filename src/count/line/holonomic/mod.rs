//! Linear recurrences whose coefficients are quotients of polynomials in n.
//!
//! Every method here computes the solution over the rationals, which is the recurrence's own wherever the terms
//! are whole. That is checked for the first [`CHECKED`] terms and for whatever is computed exactly. Where a check
//! fails, the general engine takes over, and finds the term to blame.

mod blocks;
mod primes;
mod steps;
mod system;
mod words;

use super::wanted::Wanted;
use super::{EFFORT, early_terms, first_state, ordered};
use crate::budget::{Budget, Shortcut};
use crate::count::obstacle::{Admitted, Finished, decline, tried};
use crate::count::{Count, Request, Sink};
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::number::{Decimals, Integers, Residues, Ring};
use crate::recurrence::terms::may_collapse;
use blocks::{Blocks, shared_part};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use primes::Split;
use steps::{Dividing, Steps};
use system::System;
use words::Words;

/// So many terms of a recurrence that divides are computed in full before any shortcut is trusted.
pub const CHECKED: i64 = 1000;

/// A product of matrices pays the cube of their size, where a step pays only the size.
const LARGEST_MATRIX: usize = 32;
const LARGEST_STATE: i128 = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Steps,
    Tree,
    Primes,
    /// In words while the divisors can be inverted, and else with more digits.
    Residues,
}

pub struct Holonomic {
    recurrence: Recurrence,
    system: System,
    wanted: Wanted,
    /// From this index on, the system gives every term.
    start: i64,
    /// Where a jump starts: past the checked terms, if it goes far beyond them.
    base: i64,
    split: Option<Split>,
    method: Method,
}

impl Holonomic {
    pub fn new(recurrence: &Recurrence, wanted: Wanted, request: &Request) -> Admitted<Holonomic> {
        let (budget, (plan, order)) = (request.budget, ordered(recurrence, wanted)?);
        if plan.reach > LARGEST_STATE {
            return decline("it divides, and its equations reach too far");
        }
        let start = plan.settled + 1;
        let system =
            tried(budget, 10 * EFFORT, |trial| System::new(recurrence, &plan, &order, (start, wanted.last), trial))?;
        let (distance, size) = (wanted.first.saturating_sub(start), system.size());
        let base = if system.divides() && distance > 2 * CHECKED { start + CHECKED } else { start };
        let is_far = distance > CHECKED * size as i64;
        let split = match distance > 0
            && (budget.forces(Shortcut::PrimeExponents) || is_far && budget.allows(Shortcut::PrimeExponents))
        {
            true => tried(budget, EFFORT, |trial| Split::new(&system, base..wanted.first, trial)).unwrap_or(None),
            false => None,
        };
        let split = split.filter(|split| split.fits(budget));
        let is_near = wanted.last.saturating_sub(start) < CHECKED && system.divides() && !budget.forces(Shortcut::Line);
        let method = match request.modulus {
            Some(_) if is_near => Method::Steps,
            Some(_) if size > 4 * LARGEST_MATRIX => return decline("it divides, and its equations reach too far"),
            Some(_) => Method::Residues,
            None if split.is_some() => Method::Primes,
            None if distance > 0
                && size <= LARGEST_MATRIX
                && budget.allows(Shortcut::ProductTree)
                && !may_collapse(recurrence, start, wanted.first, budget)?
                && budget.takes(Shortcut::ProductTree, is_far && distance > 100 * (size as i64).pow(3)) =>
            {
                Method::Tree
            }
            None => Method::Steps,
        };
        Ok(Holonomic { recurrence: recurrence.clone(), system, wanted, start, base, split, method })
    }

    /// Whether it has a method that a straight-line program lacks.
    pub fn beats_registers(&self, request: &Request) -> bool {
        let distance = i128::from(self.wanted.first) - i128::from(self.start);
        let strides =
            request.budget.allows(Shortcut::Differences) && distance >= words::stride(&self.system, request.budget).1;
        self.method == Method::Primes || (strides && request.modulus.and_then(Residues::new).is_some())
    }

    pub fn describe(&self) -> String {
        let size = self.system.state.len();
        let method = match self.method {
            Method::Steps => "step by step, and each division is checked".to_string(),
            Method::Tree if size == 0 => "each term by itself".to_string(),
            Method::Tree => format!("a product tree of matrices, {size} × {size}, that carries the denominator"),
            Method::Primes => "the exponent of each prime, by a sieve".to_string(),
            Method::Residues if !self.system.divides() => "residues, many steps at a time".to_string(),
            Method::Residues => {
                format!("residues that carry the denominator; the first {CHECKED} terms are checked to be whole")
            }
        };
        format!("one dimension: {method}")
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let (system, budget, Wanted { first, last, .. }) = (&self.system, request.budget, self.wanted);
        early_terms(&self.recurrence, self.wanted, self.start, request, sink)?;
        if last < self.start {
            return Ok(Finished::Yes);
        }
        let modulus = request.modulus.filter(|_| !system.divides());
        let mut state =
            first_state(&self.recurrence, &system.state, self.start, self.wanted, &Request { modulus, ..*request })?;
        if system.divides() && self.method != Method::Steps {
            let mut steps = Steps::new(&Integers, system, self.start.into(), state.clone(), budget);
            if !steps.run_to(i128::from(last.min(self.start + CHECKED - 1)) + 1)? {
                return Ok(Finished::No);
            }
            if self.base > self.start {
                state = steps.state;
            }
        }
        let (index, state) = match (self.method, request.modulus, &self.split) {
            (Method::Steps, ..) => (self.start, Some(state)),
            (_, Some(modulus), _) => return self.modulo(&modulus.clone().into(), state, budget, sink),
            (Method::Primes, _, Some(split)) => (first, self.sieved(split, &state[0], None, budget)?),
            _ => (first, Blocks { system, budget }.exactly(self.base.into()..first.into(), state)?),
        };
        state.map_or(Ok(Finished::No), |state| self.exactly(index, state, request, sink))
    }

    fn sieved(
        &self,
        split: &Split,
        first: &BigInt,
        modulus: Option<&BigInt>,
        budget: &Budget,
    ) -> Result<Option<Vec<BigInt>>> {
        budget.takes(Shortcut::PrimeExponents, true);
        if first.is_zero() {
            return Ok(Some(vec![BigInt::ZERO]));
        }
        if modulus.is_none() {
            split.forecast(budget)?;
        }
        Ok(split.term(first, modulus, budget)?.map(|term| vec![term]))
    }

    /// The wanted terms from `index` on, given the state before it.
    fn exactly(&self, index: i64, state: Vec<BigInt>, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let (system, budget, Wanted { first, step, last }) = (&self.system, request.budget, self.wanted);
        let (printed, farthest) = (last.abs_diff(first) / step as u64, index.unsigned_abs().max(last.unsigned_abs()));
        let has_short_divisors = system.rows.iter().all(|row| row.denominator.bound(farthest).bits() < 63);
        let pays = printed > 200 + state.len() as u64
            && last.abs_diff(index).saturating_mul(system.step.len() as u64) / 20 < printed;
        if let Some(printer) = sink.digit_sink().filter(|_| request.modulus.is_none() && has_short_divisors)
            && budget.takes(Shortcut::Decimal, pays)
        {
            let state = state.iter().map(|term| Decimals.integer(term)).collect();
            return self
                .sweep(Steps::new(&Decimals, system, index.into(), state, budget), |term| printer.digits(term.text()));
        }
        let modulus = request.modulus.map(|modulus| BigInt::from(modulus.clone()));
        self.sweep(Steps::new(&Integers, system, index.into(), state, budget), |term| {
            sink.value(Count::Finite(modulus.as_ref().map_or_else(|| term.clone(), |modulus| term.mod_floor(modulus))))
        })
    }

    fn sweep<R: Dividing>(
        &self,
        mut steps: Steps<R>,
        mut emit: impl FnMut(&R::Value) -> Result<()>,
    ) -> Result<Finished> {
        for index in self.wanted.all_from(steps.index) {
            if !steps.run_to(index + 1)? {
                return Ok(Finished::No);
            }
            emit(steps.latest())?;
        }
        Ok(Finished::Yes)
    }

    /// `state` is the one before `base`.
    fn modulo(&self, modulus: &BigInt, state: Vec<BigInt>, budget: &Budget, sink: &mut dyn Sink) -> Result<Finished> {
        let (system, mut next) = (&self.system, self.wanted.from(self.base.into()));
        // With constant coefficients a far term is a matrix power.
        let is_power = system.degree() == 0
            && next - i128::from(self.base) > 100 * i128::from(self.wanted.last.abs_diff(self.wanted.first) / 4 + 1);
        if let Some(ring) = Residues::new(modulus.magnitude()).filter(|_| !is_power) {
            let words = Words::new(ring, system, self.base.into(), &state, budget);
            next = words.run(self.wanted, &mut |term| sink.value(Count::Finite(term.into())))?;
        }
        let Some(last) = self.wanted.all_from(next).next().map(|_| i128::from(self.wanted.last)) else {
            return Ok(Finished::Yes);
        };
        let (blocks, value) = (Blocks { system, budget }, &system.rows[0]);
        let mut precision = BigInt::one();
        for index in self.wanted.all_from(next) {
            budget.spend(200)?;
            precision = precision.lcm(&shared_part(value.denominator.at(index), modulus));
        }
        let split = self.split.as_ref().filter(|_| system.divides());
        let mut index = i128::from(if split.is_some() { self.wanted.first } else { self.base });
        precision *= blocks.lost(index..last, modulus)? * modulus;
        let state =
            split.map_or(Ok(Some(state.clone())), |split| self.sieved(split, &state[0], Some(&precision), budget))?;
        let Some(mut vector) = state else { return Ok(Finished::No) };
        vector.push(BigInt::one());
        for wanted in self.wanted.all_from(next) {
            let Some(moved) = blocks.modulo(index..wanted, vector, &mut precision, modulus)? else {
                return Ok(Finished::No);
            };
            (vector, index) = (moved, wanted);
            let above: BigInt =
                value.terms.iter().map(|(column, coefficient)| coefficient.at(index) * &vector[*column]).sum();
            let below = value.denominator.at(index);
            let shared = shared_part(below.clone(), modulus);
            let (above, remainder) = above.div_rem(&shared);
            let inverse = (below / shared * &vector[system.state.len()]).mod_floor(modulus).modinv(modulus);
            let Some(inverse) = inverse.filter(|_| remainder.is_zero()) else { return Ok(Finished::No) };
            sink.value(Count::Finite((above * inverse).mod_floor(modulus)))?;
        }
        Ok(Finished::Yes)
    }
}
