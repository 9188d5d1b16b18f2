//! Sequences given by one linear recurrence with polynomial coefficients.

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Expansions, Proper, SeriesSystem};
use crate::source::Span;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use std::sync::Arc;

/// The terms a(0), a(1), …: the initial ones, and then Σ cⱼ(n) a(n - j) = 0.
#[derive(Clone, Debug, PartialEq)]
pub struct Holonomic {
    /// Without a common factor. The first has no root past the initial terms, and the last is not zero.
    pub coefficients: Vec<Dense>,
    /// At least as many as the order, and no more than it needs.
    pub initial: Arc<[Rational]>,
    /// The declaration that it stems from.
    pub span: Span,
}

impl Holonomic {
    /// From a relation that holds for every n from `from` on. `terms` gives so many first terms.
    pub fn new(
        mut coefficients: Vec<Dense>,
        from: usize,
        terms: impl FnOnce(usize) -> Result<Vec<Rational>>,
        span: Span,
        budget: &Budget,
    ) -> Result<Holonomic> {
        while coefficients.pop_if(|last| last.is_zero()).is_some() {}
        let unused = coefficients.iter().take_while(|first| first.is_zero()).count();
        let sign = coefficients[unused].leading().signum();
        coefficients = coefficients[unused..].iter().map(|each| each.shifted(unused as i64).scaled(&sign)).collect();
        let order = coefficients.len() - 1;
        let mut initial = terms(from.max(order).max(coefficients[0].past_roots(budget)?))?;
        Dense::cancel(&mut coefficients, budget)?;
        while let Some(n) = initial.len().checked_sub(1).filter(|&n| n >= order) {
            budget.spend(coefficients.len() as u64 * (100 + initial[n].bits() / 32))?;
            if coefficients[0].at(n as i64).is_zero() || !residual(&coefficients, &initial, n).is_zero() {
                break;
            }
            initial.pop();
        }
        Ok(Holonomic { coefficients, initial: initial.into(), span })
    }

    pub fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    pub fn degree(&self) -> usize {
        self.coefficients.iter().map(Dense::degree).max().unwrap_or(0)
    }

    /// The system whose root has these terms.
    pub fn proper(&self, budget: &Budget) -> Result<Proper> {
        let mut system = SeriesSystem::new(self.span);
        let root = system.recurrent(&self.coefficients, self.initial.clone());
        Proper::new(&system, root, budget)
    }

    pub fn terms(&self, count: usize, budget: &Budget) -> Result<Vec<Rational>> {
        let proper = self.proper(budget)?;
        Expansions::new(&proper, budget).exact(proper.root, count)
    }

    /// The greatest number that divides every lag.
    pub fn gap(&self) -> usize {
        let lags = self.coefficients.iter().enumerate().filter(|(_, each)| !each.is_zero());
        lags.fold(0, |gap, (lag, _)| gap.gcd(&lag)).max(1)
    }

    /// For constant coefficients, the polynomial whose roots have powers that satisfy it.
    pub fn characteristic(&self) -> Dense {
        self.coefficients.iter().rev().map(|each| each.coefficient(0).clone()).collect()
    }

    /// The index of the first term that is not zero.
    pub fn valuation(&self) -> Option<usize> {
        crate::series::valuation(&self.initial)
    }
}

/// Σ cⱼ(n) a(n - j), with no term before a(0).
pub fn residual(coefficients: &[Dense], terms: &[Rational], n: usize) -> Rational {
    let products =
        coefficients.iter().zip(terms[..=n].iter().rev()).map(|(each, term)| term * &each.at(n as i64).into());
    products.fold(Rational::default(), |sum, product| sum + &product)
}
