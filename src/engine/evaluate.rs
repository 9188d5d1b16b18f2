//! Evaluates a circuit in some arithmetic, holding each value only until its last use.

use super::circuit::{Circuit, Factor, Run};
use super::schedule::Schedule;
use super::{Count, Request, Sink};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{BigResidues, Exact, Magnitudes, Pascal, Residues, Semiring, pay_for_product, refuse_if_too_large};
use num_bigint::BigUint;
use smallvec::SmallVec;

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

/// Gives each root's value to `send`, and `None` for one that is infinite. A term is the product of its
/// factors and of the [`Semiring::weight`] of its rule.
pub fn evaluate<R: Semiring>(
    ring: &R,
    circuit: &Circuit,
    schedule: &Schedule,
    budget: &Budget,
    send: &mut dyn FnMut(Option<R::Value>) -> Result<()>,
) -> Result<()> {
    let (uses, slots) = (schedule.uses.clone(), vec![0; circuit.gates()]);
    let (values, free, pascal) = Default::default();
    let mut evaluation =
        Evaluation { ring, circuit, schedule, budget, uses, slots, values, free, pascal, forecast: R::IS_BOUNDED };
    let mut done = 0;
    for root in &schedule.roots {
        let Some((root, needed)) = *root else {
            send(None)?;
            continue;
        };
        schedule.order[done..needed].iter().try_for_each(|&gate| evaluation.gate(gate))?;
        done = needed;
        send(Some(evaluation.take(root)?))?;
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
    pascal: Pascal<R::Value>,
    /// Whether it is settled that the results can be held.
    forecast: bool,
}

impl<'a, R: Semiring> Evaluation<'a, R> {
    #[inline]
    fn weight(&self, run: &Run) -> Option<&'a R::Value> {
        self.ring.weight(run.rule? as usize)
    }

    fn gate(&mut self, gate: u32) -> Result<()> {
        if self.uses[gate as usize] == 0 {
            return Ok(());
        }
        let circuit = self.circuit;
        // The sum grows in place in a value that is read here for the last time, if there is one.
        let is_dying = |run: &Run| match (run.terms, run.latest) {
            (1, [only]) => only.gate().is_some_and(|read| self.uses[read as usize] == 1) && self.weight(run).is_none(),
            _ => false,
        };
        let host = circuit.runs(gate).enumerate().find(|(_, run)| is_dying(run));
        let mut sum = host.map(|(_, run)| self.take(run.latest[0])).transpose()?;
        for (position, run) in circuit.runs(gate).enumerate() {
            if host.is_some_and(|(host, _)| host == position) {
                continue;
            }
            let Some(weight) = self.weight(&run) else {
                self.add_run(&mut sum, run)?;
                continue;
            };
            let mut plain = None;
            self.add_run(&mut plain, run)?;
            if let Some(plain) = plain {
                self.ring.add(sum.get_or_insert_with(|| self.ring.constant(0)), &self.ring.multiply(&plain, weight));
            }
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

    #[inline]
    fn add_run(&mut self, sum: &mut Option<R::Value>, run: Run) -> Result<()> {
        self.add_term(sum, run.latest)?;
        if run.terms > 1 {
            let mut term: SmallVec<[Factor; 4]> = run.latest.into();
            for back in 1..run.terms {
                term.iter_mut().enumerate().for_each(|(nth, factor)| *factor = run.factor(back, nth));
                self.add_term(sum, &term)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn add_term(&mut self, sum: &mut Option<R::Value>, term: &[Factor]) -> Result<()> {
        match (term, &mut *sum) {
            ([only], Some(sum)) if only.gate().is_some() => {
                self.with(*only, |value| self.ring.add(sum, value));
                self.release(*only);
            }
            (_, Some(sum)) => self.ring.add(sum, &self.product(term)?),
            (_, None) => *sum = Some(self.product(term)?),
        }
        self.budget.spend(1 + sum.as_ref().map_or(0, |sum| self.ring.bits(sum) >> 12))
    }

    fn product(&mut self, term: &[Factor]) -> Result<R::Value> {
        let (left, right) = match term {
            [] => return Ok(self.ring.constant(1)),
            [only] => return self.take(*only),
            &[left, right, weight] if weight.is_large() && !left.is_large() && !right.is_large() => {
                return self.weighted_product(left, right, weight);
            }
            &[only, weight] if weight.is_large() && !only.is_large() => return self.weighted(only, weight),
            &[left, right] if !left.is_large() && !right.is_large() => {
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

    fn weighted(&mut self, factor: Factor, weight: Factor) -> Result<R::Value> {
        let weight = self.take(weight)?;
        self.times(factor, &weight)
    }

    /// The weight goes to the shorter of the two, which is far cheaper than weighing their product.
    fn weighted_product(&mut self, left: Factor, right: Factor, weight: Factor) -> Result<R::Value> {
        let bits = |side| self.with(side, |value| self.ring.bits(value));
        let (short, long) = if bits(left) <= bits(right) { (left, right) } else { (right, left) };
        let weighed = self.weighted(short, weight)?;
        self.times(long, &weighed)
    }

    fn times(&mut self, factor: Factor, value: &R::Value) -> Result<R::Value> {
        self.admit(self.with(factor, |own| self.ring.bits(own)), self.ring.bits(value))?;
        let product = self.with(factor, |own| self.ring.multiply(own, value));
        self.release(factor);
        Ok(product)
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
            None => read(&self.ring.constant(factor.small().expect("a large constant is taken, not borrowed"))),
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
    fn take(&mut self, factor: Factor) -> Result<R::Value> {
        if factor.is_large() {
            return self.circuit.large(factor).value(self.ring, &mut self.pascal, self.budget);
        }
        Ok(self.release(factor).unwrap_or_else(|| self.with(factor, R::Value::clone)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::testing;
    use crate::engine::search::Search;

    /// Machine words, where the second rule weighs 1000.
    struct Marked;

    impl Semiring for Marked {
        type Value = u128;

        fn constant(&self, value: u128) -> u128 {
            value
        }

        fn add(&self, sum: &mut u128, term: &u128) {
            *sum += term;
        }

        fn multiply(&self, left: &u128, right: &u128) -> u128 {
            left * right
        }

        fn weight(&self, rule: usize) -> Option<&u128> {
            (rule == 1).then_some(&1000)
        }
    }

    #[test]
    fn a_weight_on_a_rule_splits_the_count_by_its_uses() {
        let text = "grammar G over Nat { T if zero -> eps; T -> T[n - 1] | T[k] T[n - 1 - k] for k in 1..n - 1 }";
        let (object, budget) = (testing::object(text, "G"), Budget::default());
        let mut search = Search::new(object.system().unwrap(), &budget);
        let root = Factor::of_gate(search.explore_call(&[5]).unwrap());
        let schedule = Schedule::new(&search.circuit, &[root], &budget).unwrap();
        let mut values = Vec::new();
        evaluate(&Marked, &search.circuit, &schedule, &budget, &mut |value| {
            values.extend(value);
            Ok(())
        })
        .unwrap();
        // Narayana's numbers, as the digits to the base 1000.
        assert_eq!(values, [1_010_020_010_001_000]);
    }
}
