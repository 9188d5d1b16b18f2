//! Definite sums: for each n, the sum over a range of k of a polynomial times functions of linear forms in n and k.
//!
//! A convolution is the case in which those forms are only n, k and n - k. `holonomic::telescoping` gives a recurrence.

use super::Id;
use super::arithmetic::Arithmetic;
use crate::algebra::{Dense, Polynomial};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::number::factorials::factorial;
use crate::number::{Rational, integer};
use crate::source::Span;
use num_bigint::BigInt;
use num_integer::Integer;
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Axis {
    N,
    K,
}

/// `n` times the index of the sum, plus `k` times its variable, plus `constant`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub n: i64,
    pub k: i64,
    pub constant: i64,
}

impl Form {
    pub const N: Form = Form { n: 1, k: 0, constant: 0 };
    pub const K: Form = Form { n: 0, k: 1, constant: 0 };

    pub fn at(self, n: i64, k: i64) -> i64 {
        self.n * n + self.k * k + self.constant
    }

    pub fn plus(self, amount: i64) -> Form {
        Form { constant: self.constant + amount, ..self }
    }

    /// With these in place of n and k.
    pub fn substituted(self, [n, k]: [Form; 2]) -> Form {
        Form {
            n: self.n * n.n + self.k * k.n,
            k: self.n * n.k + self.k * k.k,
            constant: self.at(n.constant, k.constant),
        }
    }

    pub fn polynomial(self) -> Polynomial<Axis> {
        Dense::linear(self.n, self.constant).sparse(Axis::N) + Dense::linear(self.k, 0).sparse(Axis::K)
    }

    /// The value of a polynomial at this form.
    pub fn within(self, outer: &Dense, budget: &Budget) -> Result<Polynomial<Axis>> {
        outer.sparse(Axis::N).replace(Axis::N, &self.polynomial(), budget)
    }

    /// The least k at which it is natural if it rises with k, and else the first k past those at which it is.
    pub fn cut(self, n: i64) -> i64 {
        let rest = self.at(n, 0);
        if self.k > 0 { Integer::div_ceil(&-rest, &self.k) } else { Integer::div_floor(&rest, &-self.k) + 1 }
    }
}

/// A polynomial with these in place of n and k.
pub fn at_forms(polynomial: &Polynomial<Axis>, forms: [Form; 2], budget: &Budget) -> Result<Polynomial<Axis>> {
    polynomial.substitute(|axis| Ok(Some(forms[axis as usize].polynomial())), budget)
}

/// A function of one whole number m.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// m! to this power.
    Factorial(i64),
    /// The mth power of this base, which is not zero.
    Power(Rational),
    /// 1 over a polynomial. If that has integer roots, they are negative, and m is natural.
    Reciprocal(Dense),
    /// The mth term of a series, and where the summand reads it.
    Term(Id, Span),
}

impl Function {
    /// It is 0 where it has no value. `None` for the term of a series.
    pub fn at(&self, m: i64, budget: &Budget) -> Result<Option<Rational>> {
        let value = match self {
            Function::Factorial(_) if m < 0 => None,
            Function::Factorial(exponent) => Rational::from(factorial(m as u64, budget)?).power(*exponent, budget)?,
            Function::Power(base) => base.power(m, budget)?,
            Function::Reciprocal(polynomial) => Rational::new(1.into(), polynomial.at(m)),
            Function::Term(..) => return Ok(None),
        };
        Ok(Some(value.unwrap_or_default()))
    }
}

/// The series of the sums at n = 0, 1, 2, …, each times x^(`stride` · n).
///
/// For large n, the index of each factorial and of each term is natural on the whole range.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DefiniteSum {
    /// Both are natural exactly on the range of k, whose length grows with n. The first rises with k, and the second falls.
    pub range: [Form; 2],
    pub polynomial: Polynomial<Axis>,
    /// The index of a term rises or falls by 1 with k.
    pub factors: Vec<(Function, Form)>,
    pub stride: i64,
}

impl DefiniteSum {
    fn range_at(&self, n: i64) -> RangeInclusive<i64> {
        self.range[0].cut(n)..=self.range[1].cut(n) - 1
    }

    /// The series that it reads, each with its index and its place.
    pub fn terms(&self) -> impl Iterator<Item = (Id, Form, Span)> {
        self.factors.iter().filter_map(|(function, index)| match *function {
            Function::Term(of, span) => Some((of, *index, span)),
            _ => None,
        })
    }

    pub fn with_series(&self, mut replace: impl FnMut(Id) -> Id) -> DefiniteSum {
        let mut sum = self.clone();
        for (function, _) in &mut sum.factors {
            if let Function::Term(of, _) = function {
                *of = replace(*of);
            }
        }
        sum
    }

    /// With these in place of n and k. The second must rise or fall by 1 with k, and the first must not read k.
    pub fn substituted(&self, forms: [Form; 2], budget: &Budget) -> Result<DefiniteSum> {
        let mut range = self.range.map(|edge| edge.substituted(forms));
        range.sort_by_key(|edge| edge.k < 0);
        Ok(DefiniteSum {
            range,
            polynomial: at_forms(&self.polynomial, forms, budget)?,
            factors: self
                .factors
                .iter()
                .map(|(function, index)| (function.clone(), index.substituted(forms)))
                .collect(),
            stride: self.stride,
        })
    }

    /// How many terms of a series its own term at a power of x reads.
    pub(super) fn terms_read(&self, series: Id, power: usize) -> usize {
        let n = power as i64 / self.stride;
        let (low, high) = self.range_at(n).into_inner();
        let last = |(_, index, _): (Id, Form, Span)| index.at(n, low).max(index.at(n, high));
        saturated(self.terms().filter(|&(of, ..)| of == series).map(last).fold(-1, i64::max) + 1)
    }

    /// Its term at a power of x, by plain summation. `None` if a divisor has no inverse.
    pub(super) fn term<F: Arithmetic>(
        &self,
        power: usize,
        field: &F,
        terms: &[Vec<F::Value>],
        budget: &Budget,
    ) -> Result<Option<F::Value>> {
        let mut sum = field.constant(0);
        let (n, rest) = (power as i64).div_rem(&self.stride);
        for k in self.range_at(n).filter(|&k| rest == 0 && self.terms().all(|(_, index, _)| index.at(n, k) >= 0)) {
            let Some(coefficient) = field.rational(&self.coefficient(n, k, budget)?) else { return Ok(None) };
            let read = self.terms().map(|(of, index, _)| &terms[of][index.at(n, k) as usize]);
            field.add(&mut sum, &read.fold(coefficient, |product, term| field.multiply(&product, term)));
            budget.spend(200 + field.bits(&sum))?;
        }
        Ok(Some(sum))
    }

    /// The summand without the terms of series.
    fn coefficient(&self, n: i64, k: i64, budget: &Budget) -> Result<Rational> {
        let point = [n, k].map(BigInt::from);
        let mut above = self.polynomial.eval(|axis| &point[axis as usize], budget)?;
        let mut below = BigInt::from(1);
        for (function, index) in &self.factors {
            if let Some(value) = function.at(index.at(n, k), budget)? {
                above = integer::product(&above, value.numerator(), budget)?;
                below = integer::product(&below, value.denominator(), budget)?;
            }
        }
        Ok(Rational::within(above, below, budget)?.expect("no denominator is zero"))
    }
}
