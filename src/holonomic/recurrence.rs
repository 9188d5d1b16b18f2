//! Linear recurrences: the operator Σ cⱼ·Sʲ stands for Σ cⱼ(n) a(n - j) = 0.

use super::terms::{RecurrenceSystem, Row, Stepper};
use super::{Operator, Shift};
use crate::algebra::{DENSE, Dense};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Integers, Rational, Ring};
use num_integer::Integer;
use num_traits::{One, Signed};

impl Operator<Shift> {
    /// The recurrence that the terms of a rational series with this denominator satisfy, past its numerator.
    pub fn of_denominator(denominator: &Dense) -> Operator<Shift> {
        denominator.coefficients().iter().cloned().map(Dense::constant).collect()
    }

    pub fn of_characteristic(characteristic: &Dense) -> Operator<Shift> {
        characteristic.coefficients().iter().rev().cloned().map(Dense::constant).collect()
    }

    /// For constant coefficients, the polynomial whose roots have powers that satisfy it.
    pub fn characteristic(&self) -> Dense {
        self.coefficients().iter().rev().map(|each| each.coefficient(0).clone()).collect()
    }

    /// The greatest number that divides every lag.
    pub fn gap(&self) -> usize {
        self.terms().fold(0, |gap, (lag, _)| gap.gcd(&lag)).max(1)
    }

    /// The recurrence of a(n + `steps`).
    pub fn translated(&self, steps: i64) -> Operator<Shift> {
        self.coefficients().iter().map(|each| each.shifted(steps)).collect()
    }

    /// The product of operators: this one applied to what `inner` makes of a sequence.
    pub fn after(&self, inner: &Operator<Shift>, budget: &Budget) -> Result<Operator<Shift>> {
        let mut product = vec![Dense::default(); self.order() + inner.order() + 1];
        for (lag, outer) in self.terms() {
            let earlier = inner.translated(-(lag as i64));
            DENSE.add_multiple_within(&mut product[lag..], outer, earlier.coefficients(), budget)?;
        }
        Ok(product.into_iter().collect())
    }

    /// The recurrence of the sequence that has a(n) at `stride` · n, and zeros between.
    pub fn spaced(&self, stride: i64) -> Operator<Shift> {
        let gap = std::iter::repeat_n(Dense::default(), stride as usize - 1);
        let spaced = |each: &Dense| std::iter::once(each.stretched(stride, self.degree())).chain(gap.clone());
        self.coefficients().iter().flat_map(spaced).collect()
    }

    /// The same relation, written so that a(n) is its latest term and has a coefficient that is positive for large n.
    pub fn normalized(&self) -> Operator<Shift> {
        let (lag, latest) = self.terms().next().expect("an operator is not zero");
        let sign = latest.leading().signum();
        self.coefficients()[lag..].iter().map(|each| each.shifted(lag as i64).scaled(&sign)).collect()
    }

    /// Σ cⱼ(n + j) b(n + j) = 0, written with b(n) as its latest term.
    pub fn adjoint(&self) -> Operator<Shift> {
        self.coefficients().iter().rev().zip(0..).map(|(each, lag): (&Dense, i64)| each.shifted(-lag)).collect()
    }

    /// Σ cⱼ(n) a(n - j), with no term before a(0).
    pub fn residual(&self, terms: &[Rational], n: usize) -> Rational {
        let pairs = self.coefficients().iter().zip(terms[..=n].iter().rev());
        pairs.fold(Rational::default(), |sum, (each, term)| sum + &(term * &each.at(n as i64).into()))
    }

    /// Solved for a(n).
    pub fn system(&self) -> RecurrenceSystem {
        let earlier = self.terms().filter(|(lag, _)| *lag > 0);
        let terms = earlier.map(|(lag, each)| (lag - 1, (-each).into())).collect();
        RecurrenceSystem { rows: vec![Row { depth: self.order(), terms, denominator: self[0].clone().into() }] }
    }

    /// Ready to make the term after these, which are at least as many as the order.
    pub fn stepper(&self, initial: &[Rational]) -> Stepper<Integers> {
        let (numerators, denominator) = Dense::cleared(&initial[initial.len() - self.order()..]);
        let state = (0..self.order()).rev().map(|at| numerators.coefficient(at).clone()).collect();
        let mut stepper = Stepper::new(Integers, self.system(), initial.len() as i128, state);
        stepper.denominator = denominator;
        stepper
    }

    /// The first `count` terms of the solution that starts so. A root of c₀ past the initial terms is an error.
    pub fn solution(&self, initial: &[Rational], count: usize, budget: &Budget) -> Result<Vec<Rational>> {
        let given = &initial[..count.min(initial.len())];
        let digits: usize = given.iter().map(|term| term.bits() as usize / 8).sum();
        budget.reserve(count.saturating_mul(size_of::<Rational>()).saturating_add(digits))?;
        budget.spend(20 * given.len() as u64)?;
        let mut terms = given.to_vec();
        if count == given.len() {
            return Ok(terms);
        }
        let mut stepper = self.stepper(initial);
        while terms.len() < count {
            stepper.run_over_rationals(stepper.index + 1, budget)?;
            let numerator = stepper.latest().clone();
            terms.push(match stepper.denominator.is_one() {
                true => numerator.into(),
                false => Rational::within(numerator, stepper.denominator.clone(), budget)?
                    .expect("the stepper's denominator is a product of divisors that are not zero"),
            });
        }
        Ok(terms)
    }
}
