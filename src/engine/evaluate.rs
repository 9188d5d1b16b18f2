//! Evaluates a circuit in some arithmetic, holding each value only until its last use.

use super::circuit::{Circuit, Factor};
use super::schedule::Schedule;
use super::{Count, Request, Sink};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{BigResidues, Exact, Magnitudes, Residues, Semiring, pay_for_product, refuse_if_too_large};
use num_bigint::BigUint;

/// Once a product is this large, a pass in logarithms to see where it is all going costs little.
const WORTH_FORECASTING_BITS: u64 = 1 << 19;

/// Sends the value of each root to the sink, as soon as it is known.
pub fn emit(circuit: &Circuit, schedule: &Schedule, request: &Request, sink: &mut dyn Sink) -> Result<()> {
    let budget = request.budget;
    let mut send =
        |value: Option<BigUint>| sink.value(value.map_or(Count::Infinite, |value| Count::Finite(value.into())));
    match (request.modulus, request.modulus.and_then(Residues::new)) {
        (None, _) => evaluate(&Exact, circuit, schedule, budget, &mut send),
        (_, Some(ring)) => evaluate(&ring, circuit, schedule, budget, &mut |value| send(value.map(BigUint::from))),
        (Some(modulus), None) => evaluate(&BigResidues(modulus), circuit, schedule, budget, &mut send),
    }
}

/// Gives each root's value to `send`, and `None` for one that is infinite.
pub fn evaluate<R: Semiring>(
    ring: &R,
    circuit: &Circuit,
    schedule: &Schedule,
    budget: &Budget,
    send: &mut dyn FnMut(Option<R::Value>) -> Result<()>,
) -> Result<()> {
    let (uses, slots) = (schedule.uses.clone(), vec![0; circuit.gates()]);
    let (values, free) = Default::default();
    let mut evaluation =
        Evaluation { ring, circuit, schedule, budget, uses, slots, values, free, forecast: R::IS_BOUNDED };
    let mut done = 0;
    for root in &schedule.roots {
        let Some((root, needed)) = *root else {
            send(None)?;
            continue;
        };
        schedule.order[done..needed].iter().try_for_each(|&gate| evaluation.gate(gate))?;
        done = needed;
        send(Some(evaluation.take(root)))?;
    }
    Ok(())
}

struct Evaluation<'a, R: Semiring> {
    ring: &'a R,
    circuit: &'a Circuit,
    schedule: &'a Schedule,
    budget: &'a Budget,
    /// The reads of each gate that are still to come.
    uses: Vec<u32>,
    /// Where in `values` each live gate is.
    slots: Vec<u32>,
    values: Vec<R::Value>,
    free: Vec<u32>,
    /// Whether it is settled that the results can be held.
    forecast: bool,
}

impl<R: Semiring> Evaluation<'_, R> {
    fn gate(&mut self, gate: u32) -> Result<()> {
        if self.uses[gate as usize] == 0 {
            return Ok(());
        }
        let circuit = self.circuit;
        // The sum grows in place in a value that is read here for the last time, if there is one.
        let is_dying =
            |term: &[Factor]| matches!(term, [only] if only.gate().is_some_and(|read| self.uses[read as usize] == 1));
        let host = circuit.terms(gate).enumerate().find(|(_, term)| is_dying(term));
        let mut sum = host.map(|(_, term)| self.take(term[0]));
        for (position, term) in circuit.terms(gate).enumerate() {
            match (term, &mut sum) {
                _ if host.is_some_and(|(host, _)| host == position) => continue,
                ([only], Some(sum)) if only.gate().is_some() => {
                    self.with(*only, |value| self.ring.add(sum, value));
                    self.release(*only);
                }
                (_, Some(sum)) => self.ring.add(sum, &self.product(term)?),
                (_, None) => sum = Some(self.product(term)?),
            }
            self.budget.spend(1 + sum.as_ref().map_or(0, |sum| self.ring.bits(sum) >> 12))?;
        }
        let value = sum.unwrap_or_else(|| self.ring.constant(0));
        let slot = self.free.pop().unwrap_or_else(|| {
            self.values.push(R::Value::default());
            self.values.len() as u32 - 1
        });
        self.values[slot as usize] = value;
        self.slots[gate as usize] = slot;
        Ok(())
    }

    fn product(&mut self, term: &[Factor]) -> Result<R::Value> {
        let (left, right) = match term {
            [] => return Ok(self.ring.constant(1)),
            [only] => return Ok(self.take(*only)),
            &[left, right] => {
                let bits = |factor| self.with(factor, |value| self.ring.bits(value));
                self.admit(bits(left), bits(right))?;
                let product = self.with(left, |left| self.with(right, |right| self.ring.multiply(left, right)));
                self.release(left);
                self.release(right);
                return Ok(product);
            }
            // Halving keeps the operands of a long product alike in size.
            _ => term.split_at(term.len().div_ceil(2)),
        };
        let (left, right) = (self.product(left)?, self.product(right)?);
        self.admit(self.ring.bits(&left), self.ring.bits(&right))?;
        Ok(self.ring.multiply(&left, &right))
    }

    /// Pays for a product of numbers of these sizes.
    #[inline]
    fn admit(&mut self, left: u64, right: u64) -> Result<()> {
        if left + right > WORTH_FORECASTING_BITS && !std::mem::replace(&mut self.forecast, true) {
            let mut check = |bits: Option<f64>| refuse_if_too_large(bits.unwrap_or(0.0), "roughly", self.budget);
            evaluate(&Magnitudes, self.circuit, self.schedule, self.budget, &mut check)?;
        }
        pay_for_product(left, right, self.budget)
    }

    #[inline]
    fn with<T>(&self, factor: Factor, read: impl FnOnce(&R::Value) -> T) -> T {
        match factor.gate() {
            Some(gate) => read(&self.values[self.slots[gate as usize] as usize]),
            None => read(&self.ring.constant(self.circuit.value(factor))),
        }
    }

    /// Counts one use of a factor. Gives its value if that was the last.
    #[inline]
    fn release(&mut self, factor: Factor) -> Option<R::Value> {
        let gate = factor.gate()? as usize;
        self.uses[gate] -= 1;
        (self.uses[gate] == 0).then(|| {
            self.free.push(self.slots[gate]);
            std::mem::take(&mut self.values[self.slots[gate] as usize])
        })
    }

    #[inline]
    fn take(&mut self, factor: Factor) -> R::Value {
        self.release(factor).unwrap_or_else(|| self.with(factor, R::Value::clone))
    }
}
