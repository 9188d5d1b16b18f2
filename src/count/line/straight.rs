//! A recurrence as a straight-line program, which it is past its initial values.
//!
//! It is right because the program is the equations themselves, and starts from terms that the plain
//! evaluator has found.

use super::degrees::Degrees;
use super::jump::LinearProgram;
use super::program::Program;
use super::registers::{self, Registers};
use super::{EFFORT, decimate, early_terms, first_state, ordered};
use crate::budget::{Budget, Shortcut};
use crate::convert;
use crate::count::Finished;
use crate::count::{Count, Request, Sink};
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::number::{BigResidues, Decimals, Integers, Magnitudes, Residues, Ring, refuse_if_too_large};
use crate::recurrence::terms::{Plan, may_collapse};
use crate::shape::line::Wanted;
use crate::shape::{Admitted, Reason, decline, tried};
use num_bigint::BigInt;
use num_traits::Signed;

/// The registers are allocated at once, so a longer memory is left to the plain evaluator.
const MOST_REGISTERS: usize = 1 << 22;
/// The largest states that are jumped over. Several sequences first need their characteristic polynomial,
/// which a single sequence has in its equation.
const LARGEST_MATRIX: usize = 200;
const LARGEST_COMPANION: usize = 2000;
/// A product tree pays the cube of the state's size at every node, where a step pays only the size.
const LARGEST_TREE_MATRIX: usize = 24;

/// A non-linear recurrence whose terms have reached this size is forecast before it goes on.
const WORTH_FORECASTING_BITS: u64 = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Registers,
    Power,
    Tree,
}

pub struct Straight {
    pub recurrence: Recurrence,
    program: Program,
    degrees: Degrees,
    pub wanted: Wanted,
    /// From this index on, the program gives every term.
    start: i64,
    method: Method,
}

impl Straight {
    /// `None` if it has a division that may not be exact.
    pub fn of(recurrence: &Recurrence, wanted: Wanted, request: &Request) -> Admitted<Option<Straight>> {
        Straight::new(recurrence.clone(), wanted, request)?.map(|line| line.decimated(request)).transpose()
    }

    /// Whether it is linear, with coefficients that depend on n.
    pub fn varies(&self) -> bool {
        !self.degrees.is_nonlinear && self.degrees.coefficients > Some(0)
    }

    /// A sequence that is a polynomial in n may be all that keeps the others from being linear.
    pub fn linearized(self, request: &Request) -> Straight {
        if !self.degrees.is_nonlinear || self.program.state.iter().all(|operand| operand.register == 0) {
            return self;
        }
        let simplified = tried(request.budget, EFFORT, |trial| convert::recurrence::simplify(&self.recurrence, trial));
        let simpler = simplified.and_then(|simpler| Straight::new(simpler, self.wanted, request));
        simpler.ok().flatten().filter(|new| !new.degrees.is_nonlinear).unwrap_or(self)
    }

    /// Without the residue classes that no wanted term reads, which may hold far larger numbers.
    fn decimated(self, request: &Request) -> Admitted<Straight> {
        let plan = Plan::new(&self.recurrence);
        let period =
            decimate::is_sparse(&plan, self.wanted).filter(|_| request.budget.takes(Shortcut::Decimation, true));
        let Some(period) = period else { return Ok(self) };
        let (recurrence, wanted) = tried(request.budget, u64::MAX, |budget| {
            decimate::decimate(&self.recurrence, &plan, period, self.wanted, &Request { budget, ..*request })
        })?;
        // What is left may be constant.
        let simpler = tried(request.budget, EFFORT, |trial| convert::recurrence::simplify(&recurrence, trial));
        Ok(Straight::new(simpler.unwrap_or(recurrence), wanted, request)?.unwrap_or(self))
    }

    fn new(recurrence: Recurrence, wanted: Wanted, request: &Request) -> Admitted<Option<Straight>> {
        let (plan, order) = ordered(&recurrence, wanted)?;
        if plan.reach > MOST_REGISTERS as i128 {
            return decline(Reason::LongLags);
        }
        let Some(program) = Program::new(&recurrence, &plan, &order) else {
            return Ok(None);
        };
        if registers::room(&program) > MOST_REGISTERS {
            return decline(Reason::LongLags);
        }
        let equations = order.iter().filter_map(|&sequence| recurrence.sequences[sequence].general.as_ref());
        let degrees = equations.map(|equation| Degrees::of(&equation.value)).fold(Degrees::default(), Degrees::plus);
        let mut line =
            Straight { recurrence, program, degrees, wanted, start: plan.settled + 1, method: Method::Registers };
        line.method = line.best_method(request.modulus.is_some(), request.budget);
        if line.method == Method::Tree && may_collapse(&line.recurrence, line.start, wanted.first, request.budget)? {
            return decline(Reason::VanishingCoefficient);
        }
        Ok(Some(line))
    }

    /// A jump pays once the steps that it saves outnumber the products of its matrices.
    fn best_method(&self, is_modular: bool, budget: &Budget) -> Method {
        let distance = self.wanted.first.saturating_sub(self.start).max(0) as u64;
        let size = self.program.state.len();
        let order = self.order();
        let is_far = distance > 256 + 4 * order + 64 * order * order / self.program.ops.len() as u64;
        let fits = self.fits_a_jump();
        match self.degrees.coefficients.unwrap_or(0) {
            _ if self.degrees.is_nonlinear || distance <= self.program.longest_lag() as u64 => Method::Registers,
            0 if fits && budget.takes(Shortcut::MatrixPower, is_far) => Method::Power,
            1.. if !is_modular
                && fits
                && budget.takes(Shortcut::ProductTree, is_far && distance > 100 * (size as u64).pow(2)) =>
            {
                Method::Tree
            }
            _ => Method::Registers,
        }
    }

    /// Of the recurrence that a matrix power would use.
    fn order(&self) -> u64 {
        self.program.state.len() as u64 + self.degrees.remainder.map_or(0, |degree| degree.min(1 << 20) + 1)
    }

    fn fits_a_jump(&self) -> bool {
        let (size, is_single) =
            (self.program.state.len(), self.program.state.iter().all(|operand| operand.register == 0));
        match self.varies() {
            true => size <= LARGEST_TREE_MATRIX,
            false => size <= if is_single { LARGEST_COMPANION } else { LARGEST_MATRIX } && self.order() <= 4000,
        }
    }

    pub fn describe(&self) -> String {
        let size = self.program.state.len();
        match self.method {
            Method::Power => format!("one dimension: a matrix power, {size} × {size}"),
            Method::Tree => format!("one dimension: a product tree of matrices, {size} × {size}"),
            Method::Registers => {
                let reason = match self.degrees.coefficients {
                    _ if self.degrees.is_nonlinear => "the recurrence is not linear with polynomial coefficients",
                    Some(1..) if self.best_method(false, &Budget::default()) == Method::Tree => {
                        "its coefficients vary, and a product tree gains nothing on residues"
                    }
                    _ if !self.fits_a_jump() => "its state is too large to jump with",
                    _ => "the first term is too near to jump to",
                };
                format!("one dimension: step by step in registers, since {reason}")
            }
        }
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        early_terms(&self.recurrence, self.wanted, self.start, request, sink)?;
        if self.wanted.last < self.start {
            return Ok(Finished::Yes);
        }
        let kept: Vec<_> = self.program.state.iter().map(|operand| (operand.register, operand.lag as i64)).collect();
        let state = first_state(&self.recurrence, &kept, self.start, self.wanted, request)?;
        match (request.modulus, request.modulus.and_then(Residues::new)) {
            (None, _) => self.exactly(state, request, sink),
            (_, Some(ring)) => {
                self.modulo(&ring, &state, request, &mut |term| sink.value(Count::Finite((*term).into())))
            }
            (Some(modulus), None) => self.modulo(&BigResidues(modulus), &state, request, &mut |term| {
                sink.value(Count::Finite(term.clone().into()))
            }),
        }
    }

    fn linear(&self) -> LinearProgram<'_> {
        LinearProgram { program: &self.program, remainder: self.degrees.remainder }
    }

    fn registers<'a, 'v, R: Ring>(
        &'a self,
        ring: &'a R,
        index: i128,
        state: impl IntoIterator<Item = &'v BigInt>,
        request: &Request<'a>,
    ) -> Registers<'a, R> {
        Registers::new(
            ring,
            &self.program,
            index,
            state.into_iter().map(|term| ring.integer(term)).collect(),
            request.budget,
        )
    }

    /// The state just after the first wanted term.
    fn power<R: Ring>(&self, ring: &R, state: &[BigInt], request: &Request) -> Result<Option<Vec<R::Value>>> {
        let registers = self.registers(ring, self.start.into(), state, request);
        self.linear().by_power(ring, registers, self.wanted.past_first(), request.budget)
    }

    fn modulo<R: Ring>(&self, ring: &R, state: &[BigInt], request: &Request, emit: Emit<R::Value>) -> Result<Finished> {
        if self.method != Method::Power {
            return self.sweep(self.registers(ring, self.start.into(), state, request), emit);
        }
        let Some(state) = self.power(ring, state, request)? else { return Ok(Finished::No) };
        emit(&state[0])?;
        self.sweep(Registers::new(ring, &self.program, self.wanted.past_first(), state, request.budget), emit)
    }

    /// Gives the wanted terms that the registers have yet to make.
    fn sweep<R: Ring>(&self, mut registers: Registers<R>, emit: Emit<R::Value>) -> Result<Finished> {
        for index in self.wanted.all_from(registers.index) {
            registers.run_to(index + 1)?;
            emit(registers.latest(0))?;
        }
        Ok(Finished::Yes)
    }

    fn exactly(&self, state: Vec<BigInt>, request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        if self.degrees.is_nonlinear {
            return self.with_forecast(&state, request, sink);
        }
        let target = self.wanted.past_first();
        let (index, state) = match self.method {
            Method::Registers => (self.start.into(), state),
            Method::Tree => (target, self.linear().by_tree(self.start.into()..target, state, request.budget)?),
            Method::Power => match self.power(&Integers, &state, request)? {
                Some(state) => (target, state),
                None => return Ok(Finished::No),
            },
        };
        if self.method != Method::Registers {
            sink.value(Count::Finite(state[0].clone()))?;
        }
        // A step in decimal costs a few in binary, and printing a term costs hundreds.
        let printed = (self.wanted.last.abs_diff(self.wanted.first) / self.wanted.step as u64) as u128;
        let operations = i128::from(self.wanted.last).abs_diff(index) * self.program.ops.len() as u128;
        let pays = printed > 16 + state.len() as u128 && operations < 50 * printed;
        if let Some(printer) = sink.digit_sink()
            && request.budget.takes(Shortcut::Decimal, pays)
        {
            return self
                .sweep(self.registers(&Decimals, index, &state, request), &mut |term| printer.digits(term.text()));
        }
        let registers = Registers::new(&Integers, &self.program, index, state, request.budget);
        self.sweep(registers, &mut |term| sink.value(Count::Finite(term.clone())))
    }

    /// The digits of a non-linear recurrence may double at each step. Once they are many, a pass in
    /// logarithms tells whether the rest can be held, and whether printing will outweigh computing.
    fn with_forecast(&self, state: &[BigInt], request: &Request, sink: &mut dyn Sink) -> Result<Finished> {
        let mut registers = self.registers(&Integers, self.start.into(), state, request);
        let last = i128::from(self.wanted.last);
        let small = if request.budget.forces(Shortcut::Decimal) { 2 } else { WORTH_FORECASTING_BITS };
        registers.ceiling = small;
        while registers.index <= last && registers.state().all(|term| term.bits() < small) {
            let index = self.wanted.from(registers.index);
            request.budget.tick()?;
            registers.run_to(index + 1)?;
            if registers.index <= index {
                break;
            }
            sink.value(Count::Finite(registers.latest(0).clone()))?;
        }
        registers.ceiling = u64::MAX;
        let index = registers.index;
        let mut sizes = self.registers(&Magnitudes, index, registers.state(), request);
        let (mut computed, mut printed, mut largest, mut largest_wanted) = (0.0, 0.0, 0f64, 0f64);
        // The forecast stops a while after a term has outgrown the memory.
        let (mut horizon, mut least_since) = (last, f64::MAX);
        while sizes.index <= horizon {
            request.budget.tick()?;
            sizes.run_to(sizes.index + 1)?;
            let (bits, value) =
                (sizes.state().fold(0f64, |largest, bits| largest.max(*bits)), sizes.latest(0).max(0.0));
            (computed, largest) = (computed + bits, largest.max(bits));
            if self.wanted.from(sizes.index - 1) == sizes.index - 1 {
                (printed, largest_wanted) = (printed + value, largest_wanted.max(value));
            }
            if largest > request.budget.limits().max_memory as f64 {
                (horizon, least_since) = (horizon.min(sizes.index + 2000), least_since.min(value));
            }
        }
        let is_cut = horizon < last;
        // The general engine computes only what the wanted terms need.
        if 64.0 * if is_cut { least_since } else { largest_wanted }
            < largest.min(request.budget.limits().max_memory as f64)
        {
            return Ok(Finished::No);
        }
        if let Err(error) = refuse_if_too_large(largest, if is_cut { "more than" } else { "roughly" }, request.budget) {
            // With a negative number about, terms may cancel, and the forecast is only a bound.
            let may_cancel = self.program.has_negative(index) || registers.state().any(Signed::is_negative);
            return if may_cancel { Ok(Finished::No) } else { Err(error) };
        }
        // A product in decimal takes over twice the memory of one in binary.
        let fits = 8.0 * largest < request.budget.limits().max_memory as f64;
        let pays = fits && computed * (self.program.ops.len() as f64) < 12.0 * printed;
        if let Some(printer) = sink.digit_sink()
            && request.budget.takes(Shortcut::Decimal, pays)
        {
            let registers = self.registers(&Decimals, index, registers.state(), request);
            return self.sweep(registers, &mut |term| printer.digits(term.text()));
        }
        self.sweep(registers, &mut |term| sink.value(Count::Finite(term.clone())))
    }
}

type Emit<'a, Value> = &'a mut dyn FnMut(&Value) -> Result<()>;
