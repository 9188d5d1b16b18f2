//! Chooses a method for a linear recurrence whose coefficients are quotients of polynomials in n, and runs it.
//!
//! Every method computes the solution over the rationals, which is the recurrence's own wherever the terms
//! are whole. That is checked for the first [`CHECKED`] terms and for whatever is computed exactly. Where a check
//! fails, the general engine takes over, and finds the term to blame.

mod linear;

use super::{EFFORT, early_terms, first_state, ordered};
use crate::budget::{Budget, Shortcut};
use crate::count::Finished;
use crate::count::{Count, Request, Sink};
use crate::diagnostic::Result;
use crate::holonomic::terms::{
    BlockResidues, Dividing, RecurrenceSystem, ResidueStepper, Sieve, StepMatrix, Stepper, Stride, blocks,
};
use crate::ir::Recurrence;
use crate::number::{Decimals, Integers, Residues, Ring};
use crate::recurrence::terms::may_collapse;
use crate::shape::line::Wanted;
use crate::shape::{Admitted, Reason, decline, tried};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// So many terms of a recurrence that divides are computed in full before any shortcut is trusted.
pub const CHECKED: i64 = 1000;

/// A product of matrices pays the cube of their size, where a step pays only the size.
const LARGEST_MATRIX: usize = 32;
const LARGEST_STATE: i128 = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Steps,
    Tree,
    Sieve,
    /// In words while the divisors can be inverted, and else with more digits.
    Residues,
}

pub struct HolonomicLine {
    recurrence: Recurrence,
    /// The sequence and the lag of each term in the state.
    state: Vec<(usize, i64)>,
    system: RecurrenceSystem,
    matrix: StepMatrix,
    wanted: Wanted,
    /// From this index on, the system gives every term.
    start: i64,
    /// Where a jump starts: past the checked terms, if it goes far beyond them.
    base: i64,
    /// For the steps from `base` to the first wanted term.
    sieve: Option<Sieve>,
    method: Method,
}

impl HolonomicLine {
    pub fn new(recurrence: &Recurrence, wanted: Wanted, request: &Request) -> Admitted<HolonomicLine> {
        let budget = request.budget;
        let (plan, order) = ordered(recurrence, wanted)?;
        if plan.reach > LARGEST_STATE {
            return decline(Reason::LongLagsWithDivision);
        }
        let start = plan.settled + 1;
        let (matrix, system) = tried(budget, 10 * EFFORT, |trial| {
            let system = linear::system(recurrence, &plan, &order, start..=wanted.last, trial)?;
            Result::Ok((StepMatrix::new(&system, trial)?, system))
        })?;
        let distance = wanted.first.saturating_sub(start);
        let size = matrix.size;
        let base = if system.divides() && distance > 2 * CHECKED { start + CHECKED } else { start };
        let is_far = distance > CHECKED * size as i64;
        let may_sieve = budget.forces(Shortcut::PrimeExponents) || is_far && budget.allows(Shortcut::PrimeExponents);
        let sieve = match distance > 0 && may_sieve {
            true => tried(budget, EFFORT, |trial| Sieve::new(&matrix, base..wanted.first, trial)).unwrap_or(None),
            false => None,
        };
        let sieve = sieve.filter(|sieve| sieve.fits(budget));
        let is_near = wanted.last.saturating_sub(start) < CHECKED && system.divides() && !budget.forces(Shortcut::Line);
        let method = match request.modulus {
            Some(_) if is_near => Method::Steps,
            Some(_) if size > 4 * LARGEST_MATRIX => return decline(Reason::LongLagsWithDivision),
            Some(_) => Method::Residues,
            None if sieve.is_some() => Method::Sieve,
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
        let state = linear::state(&plan);
        Ok(HolonomicLine { recurrence: recurrence.clone(), state, system, matrix, wanted, start, base, sieve, method })
    }

    /// Whether it has a method that a straight-line program lacks.
    pub fn beats_registers(&self, request: &Request) -> bool {
        let distance = i128::from(self.wanted.first) - i128::from(self.start);
        let strides = request.budget.allows(Shortcut::Differences)
            && distance >= Stride::of(&self.matrix, request.budget).least_distance;
        self.method == Method::Sieve || (strides && request.modulus.and_then(Residues::new).is_some())
    }

    pub fn describe(&self) -> String {
        let size = self.state.len();
        let method = match self.method {
            Method::Steps => "step by step, and each division is checked".to_string(),
            Method::Tree if size == 0 => "each term by itself".to_string(),
            Method::Tree => format!("a product tree of matrices, {size} × {size}, that carries the denominator"),
            Method::Sieve => "the exponent of each prime, by a sieve".to_string(),
            Method::Residues if !self.system.divides() => "residues, many steps at a time".to_string(),
            Method::Residues => {
                format!("residues that carry the denominator; the first {CHECKED} terms are checked to be whole")
            }
        };
        format!("one dimension: {method}")
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let budget = request.budget;
        let Wanted { first, last, .. } = self.wanted;
        early_terms(&self.recurrence, self.wanted, self.start, request, sink)?;
        if last < self.start {
            return Ok(Finished::Yes);
        }
        let modulus = request.modulus.filter(|_| !self.system.divides());
        let mut state =
            first_state(&self.recurrence, &self.state, self.start, self.wanted, &Request { modulus, ..*request })?;
        if self.system.divides() && self.method != Method::Steps {
            let mut stepper = Stepper::new(Integers, self.system.clone(), self.start.into(), state.clone());
            if !stepper.run_to(i128::from(last.min(self.start + CHECKED - 1)) + 1, budget)? {
                return Ok(Finished::No);
            }
            if self.base > self.start {
                state = stepper.state.into();
            }
        }
        let (index, state) = match (self.method, request.modulus, &self.sieve) {
            (Method::Steps, ..) => (self.start, Some(state)),
            (_, Some(modulus), _) => return self.modulo(&modulus.clone().into(), state, budget, sink),
            (Method::Sieve, _, Some(sieve)) => (first, sieved(sieve, &state[0], None, budget)?),
            _ => (first, blocks::jump(&self.matrix, self.base.into()..first.into(), state, budget)?),
        };
        state.map_or(Ok(Finished::No), |state| self.exactly(index, state, request, sink))
    }

    /// The wanted terms from `index` on, given the state before it.
    fn exactly(&self, index: i64, state: Vec<BigInt>, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let budget = request.budget;
        let Wanted { first, step, last } = self.wanted;
        let farthest = index.unsigned_abs().max(last.unsigned_abs());
        let has_short_divisors = self.system.rows.iter().all(|row| row.denominator.bound(farthest).bits() < 63);
        // A step in decimal costs a few in binary, and printing a term costs hundreds.
        let printed = last.abs_diff(first) / step as u64;
        let pays = printed > 200 + state.len() as u64
            && last.abs_diff(index).saturating_mul(self.matrix.entries.len() as u64) / 20 < printed;
        if let Some(printer) = sink.digit_sink().filter(|_| request.modulus.is_none() && has_short_divisors)
            && budget.takes(Shortcut::Decimal, pays)
        {
            let state = state.iter().map(|term| Decimals.integer(term)).collect();
            let stepper = Stepper::new(Decimals, self.system.clone(), index.into(), state);
            return self.sweep(stepper, budget, |term| printer.digits(term.text()));
        }
        let modulus = request.modulus.map(|modulus| BigInt::from(modulus.clone()));
        self.sweep(Stepper::new(Integers, self.system.clone(), index.into(), state), budget, |term| {
            sink.value(Count::Finite(modulus.as_ref().map_or_else(|| term.clone(), |modulus| term.mod_floor(modulus))))
        })
    }

    fn sweep<R: Dividing>(
        &self,
        mut stepper: Stepper<R>,
        budget: &Budget,
        mut emit: impl FnMut(&R::Value) -> Result<()>,
    ) -> Result<Finished> {
        for index in self.wanted.all_from(stepper.index) {
            if !stepper.run_to(index + 1, budget)? {
                return Ok(Finished::No);
            }
            emit(stepper.latest())?;
        }
        Ok(Finished::Yes)
    }

    /// `state` is the one before `base`.
    fn modulo(&self, modulus: &BigInt, state: Vec<BigInt>, budget: &Budget, sink: &mut dyn Sink) -> Result<Finished> {
        let HolonomicLine { ref matrix, wanted, .. } = *self;
        let row = &self.system.rows[0];
        let base = i128::from(self.base);
        let mut next = wanted.from(base);
        // With constant coefficients a far term is a matrix power.
        let is_power =
            matrix.degree() == 0 && next - base > 100 * i128::from(wanted.last.abs_diff(wanted.first) / 4 + 1);
        if let Some(ring) = Residues::new(modulus.magnitude()).filter(|_| !is_power) {
            let stepper = ResidueStepper::new(ring, matrix, base, &state, budget);
            match stepper.run(row, wanted.all_from(next), &mut |term| sink.value(Count::Finite(term.into())))? {
                Some(unfinished) => next = unfinished,
                None => return Ok(Finished::Yes),
            }
        }
        let sieve = self.sieve.as_ref().filter(|_| self.system.divides());
        let index = if sieve.is_some() { wanted.first.into() } else { base };
        let blocks = BlockResidues::new(matrix, row, modulus, index, &mut wanted.all_from(next), budget)?;
        let state = match sieve {
            Some(sieve) => sieved(sieve, &state[0], Some(blocks.precision()), budget)?,
            None => Some(state),
        };
        let Some(state) = state else { return Ok(Finished::No) };
        let is_whole = blocks.run(state, &mut wanted.all_from(next), &mut |term| sink.value(Count::Finite(term)))?;
        Ok(if is_whole { Finished::Yes } else { Finished::No })
    }
}

/// The state after the sieve's steps, from the one term before them.
fn sieved(sieve: &Sieve, first: &BigInt, modulus: Option<&BigInt>, budget: &Budget) -> Result<Option<Vec<BigInt>>> {
    budget.takes(Shortcut::PrimeExponents, true);
    if first.is_zero() {
        return Ok(Some(vec![BigInt::ZERO]));
    }
    if modulus.is_none() {
        sieve.forecast(budget)?;
    }
    Ok(sieve.term(first, modulus, budget)?.map(|term| vec![term]))
}
