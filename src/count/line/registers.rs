//! Runs a straight-line program, one step for each term.

use super::program::{Op, Operand, Program};
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::{Ring, pay_for_product};

/// Steps between two payments.
const STRETCH: u64 = 1 << 10;

/// The registers of the last few steps lie in a ring of frames, so no value is ever moved.
pub struct Registers<'a, R: Ring> {
    ring: &'a R,
    program: &'a Program,
    budget: &'a Budget,
    /// Each operand as a distance from the start of the current frame, round the ring.
    ops: Vec<(usize, Op<usize>)>,
    values: Vec<R::Value>,
    frame_size: usize,
    frame: usize,
    /// The index of the term that the next step makes.
    pub index: i128,
    /// A run ends early after a step that reads a number of this many bits.
    pub ceiling: u64,
}

/// The number of values that running a program takes.
pub fn room(program: &Program) -> usize {
    program.registers.next_power_of_two().saturating_mul((program.longest_lag() + 1).next_power_of_two())
}

impl<'a, R: Ring> Registers<'a, R> {
    /// Ready to make the term at `index`, from the state before it.
    pub fn new(ring: &'a R, program: &'a Program, index: i128, state: Vec<R::Value>, budget: &'a Budget) -> Self {
        let frame_size = program.registers.next_power_of_two();
        let values = vec![R::Value::default(); room(program)];
        let mut registers = Registers {
            ring,
            program,
            budget,
            ops: Vec::new(),
            values,
            frame_size,
            frame: 0,
            index: 0,
            ceiling: u64::MAX,
        };
        registers.ops =
            program.ops.iter().map(|&(target, op)| (target, op.map(|operand| registers.place(operand)))).collect();
        for (value, &register) in &program.constants {
            registers.fill(register, ring.integer(value));
        }
        registers.restart(index, state);
        registers
    }

    pub fn restart(&mut self, index: i128, state: Vec<R::Value>) {
        self.index = index;
        for (operand, value) in self.program.state.iter().zip(state) {
            let place = self.place(*operand);
            self.values[place] = value;
        }
        for counter in &self.program.counters {
            for (order, difference) in counter.differences(index - 1).iter().enumerate() {
                self.fill(counter.register + order, self.ring.integer(difference));
            }
        }
    }

    fn fill(&mut self, register: usize, value: R::Value) {
        self.values[register..].iter_mut().step_by(self.frame_size).for_each(|each| each.clone_from(&value));
    }

    #[inline]
    fn place(&self, operand: Operand) -> usize {
        (self.frame + operand.register).wrapping_sub(operand.lag * self.frame_size) & (self.values.len() - 1)
    }

    /// The term of a sequence that the last step made.
    #[inline]
    pub fn latest(&self, register: usize) -> &R::Value {
        &self.values[self.place(Operand { register, lag: 1 })]
    }

    pub fn state(&self) -> impl Iterator<Item = &R::Value> {
        self.program.state.iter().map(|operand| &self.values[self.place(*operand)])
    }

    /// Makes terms until the next is that at `index`.
    pub fn run_to(&mut self, index: i128) -> Result<()> {
        let mut landmark: Option<(Vec<R::Value>, i128, i128)> = None;
        // Without n, a state that comes again will do so for ever (found by R. P. Brent's method).
        let stretch = if self.budget.forces(Shortcut::CycleSkipping) { 2 } else { STRETCH };
        let may_cycle = self.program.counters.is_empty()
            && index - self.index >= stretch.into()
            && self
                .budget
                .takes(Shortcut::CycleSkipping, R::IS_BOUNDED || self.state().all(|term| self.ring.bits(term) < 64));
        while self.index < index {
            let steps = (index - self.index).min(stretch.into()) as u64;
            if may_cycle && steps == stretch && landmark.as_ref().is_none_or(|(_, at, span)| self.index >= at + span) {
                let span = landmark.map_or(stretch.into(), |(_, _, span)| 2 * span);
                landmark = Some((self.state().cloned().collect(), self.index, span));
            }
            self.budget.spend(steps * self.ops.len() as u64 / 2)?;
            let watched = landmark.as_ref().map(|(state, ..)| &state[0]);
            if !self.steps(steps, watched)? {
                break;
            }
            if let Some((_, at, _)) = landmark.take_if(|(state, ..)| self.state().eq(state.iter())) {
                self.index = index - (index - self.index) % (self.index - at);
            }
        }
        Ok(())
    }

    /// Takes so many steps, or stops early after one whose value is `watched`. Gives whether it stayed below the ceiling.
    #[inline]
    fn steps(&mut self, steps: u64, watched: Option<&R::Value>) -> Result<bool> {
        let ring = self.ring;
        let budget = self.budget;
        let mask = self.values.len() - 1;
        let values = &mut self.values[..=mask];
        let mut frame = self.frame;
        let mut taken = 0;
        let largest = std::cell::Cell::new(0);
        while taken < steps && largest.get() < self.ceiling {
            for &(target, op) in &self.ops {
                let at = |distance: usize| &values[(frame + distance) & mask];
                let pay = |left, right: u64| match ring.bits(left) {
                    left if left | right < 64 => Ok(()),
                    left => {
                        largest.set(largest.get().max(left).max(right));
                        pay_for_product(left, right, budget)
                    }
                };
                values[(frame + target) & mask] = match op {
                    Op::Copy(a) => at(a).clone(),
                    Op::Add(a, b) => {
                        pay(at(a), 0)?;
                        let mut sum = at(a).clone();
                        ring.add(&mut sum, at(b));
                        sum
                    }
                    Op::Multiply(a, b) => pay(at(a), ring.bits(at(b))).map(|()| ring.multiply(at(a), at(b)))?,
                    Op::MultiplyAdd(a, b, c) => {
                        pay(at(a), ring.bits(at(b))).map(|()| ring.multiply_add(at(a), at(b), at(c)))?
                    }
                };
            }
            let is_watched = watched == Some(&values[frame & mask]);
            (frame, taken) = ((frame + self.frame_size) & mask, taken + 1);
            if is_watched {
                break;
            }
        }
        (self.frame, self.index) = (frame, self.index + i128::from(taken));
        Ok(largest.get() < self.ceiling)
    }
}
