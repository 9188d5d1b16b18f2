//! The first terms of the series of a system, exactly or modulo primes; and arithmetic on such terms.

use super::proper::Proper;
use super::system::{Id, Op};
use crate::algebra::lift::prime_field;
use crate::algebra::{Dense, horner};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::cost::product_cost;
use crate::number::{Field, Rational, Rationals, Residues};

/// The terms found so far. Each is computed when it is first needed.
pub struct Series<'a, F: Field> {
    proper: &'a Proper,
    field: F,
    budget: &'a Budget,
    reads: Vec<Vec<(Id, i64)>>,
    /// The numerator and the denominator of each weight.
    weights: Vec<[Vec<F::Value>; 2]>,
    terms: Vec<Vec<F::Value>>,
}

impl<'a, F: Field> Series<'a, F> {
    pub fn new(proper: &'a Proper, field: F, budget: &'a Budget) -> Series<'a, F> {
        let ops = &proper.system.ops;
        let weight = |op: &Op| match op {
            Op::Weighted(_, top, bottom) => [top.image(&field), bottom.image(&field)],
            _ => Default::default(),
        };
        let (reads, weights) =
            ((0..ops.len()).map(|series| proper.reads(series)).collect(), ops.iter().map(weight).collect());
        Series { proper, budget, reads, weights, terms: vec![Vec::new(); ops.len()], field }
    }

    pub fn first(&mut self, series: Id, count: usize) -> Result<&[F::Value]> {
        self.budget.reserve(count.saturating_mul(size_of::<F::Value>()))?;
        let mut pending = vec![(series, count)];
        while let Some(&(series, count)) = pending.last() {
            let n = self.terms[series].len();
            if n >= count {
                pending.pop();
                continue;
            }
            let is_given = n < self.proper.valuations[series]
                || matches!(&self.proper.system.ops[series], Op::Patch(_, values) if n < values.len());
            let needed = self.reads[series].iter().map(|&(of, lag)| (of, (n as i64 + 1 - lag).max(0) as usize));
            let waiting = pending.len();
            pending.extend(needed.filter(|&(of, count)| !is_given && self.terms[of].len() < count));
            if pending.len() == waiting {
                let term = self.term(series, n)?;
                self.budget.spend(20 + (self.field.bits(&term) >> 5))?;
                self.terms[series].push(term);
            }
        }
        Ok(&self.terms[series][..count])
    }

    fn term(&self, series: Id, n: usize) -> Result<F::Value> {
        let Series { proper, field, terms, .. } = self;
        let zero = field.constant(0);
        if n < proper.valuations[series] {
            return Ok(zero);
        }
        Ok(match proper.system.ops[series] {
            Op::Polynomial(ref polynomial) => field.integer(polynomial.coefficient(n)),
            Op::Sum(ref parts) => parts.iter().fold(zero, |mut sum, &part| {
                field.add(&mut sum, &terms[part][n]);
                sum
            }),
            Op::Product(left, right) => {
                let reach = |own: Id, other: Id| match &proper.system.ops[own] {
                    Op::Polynomial(polynomial) => polynomial.degree().min(n - proper.valuations[other]),
                    _ => n - proper.valuations[other],
                };
                let (low, high) = (n - reach(right, left), reach(left, right));
                if low > high {
                    return Ok(zero);
                }
                convolution(field, &terms[left][low..=high], &terms[right][n - high..=n - low], self.budget)?
            }
            Op::Shift(of, power) => terms[of][(n as i64 - power) as usize].clone(),
            Op::Weighted(of, _, ref divisor) => {
                let [top, bottom] = self.weights[series].each_ref().map(|side| horner(field, side, n));
                self.budget.spend(10 * self.weights[series].iter().map(Vec::len).sum::<usize>() as u64)?;
                match field.quotient(&field.multiply(&terms[of][n], &top), &bottom) {
                    None if divisor.at(n as i64).bits() == 0 => zero,
                    quotient => quotient.ok_or_else(unlucky_prime)?,
                }
            }
            Op::Hadamard(left, right) => field.multiply(&terms[left][n], &terms[right][n]),
            Op::Patch(_, ref values) if n < values.len() => field.rational(&values[n]).ok_or_else(unlucky_prime)?,
            Op::Patch(of, _) => terms[of][n].clone(),
            Op::Section(..) => unreachable!("a proper system has no section"),
        })
    }
}

fn unlucky_prime() -> Diagnostic {
    Diagnostic::error(Code::TooLarge, "a divisor is a multiple of one of the 62-bit primes that idx computes with")
}

/// The terms of one system in every arithmetic that is asked for.
pub struct Expansions<'a> {
    pub proper: &'a Proper,
    pub budget: &'a Budget,
    exact: Series<'a, Rationals>,
    modular: Vec<Series<'a, Residues>>,
}

impl<'a> Expansions<'a> {
    pub fn new(proper: &'a Proper, budget: &'a Budget) -> Expansions<'a> {
        Expansions { proper, budget, exact: Series::new(proper, Rationals, budget), modular: Vec::new() }
    }

    pub fn exact(&mut self, series: Id, count: usize) -> Result<Vec<Rational>> {
        self.exact.first(series, count).map(Vec::from)
    }

    /// The terms to print: at least so many, and three that are not zero if those come soon.
    pub fn shown(&mut self, series: Id, least: usize) -> Result<Vec<Rational>> {
        const SOON: usize = 24;
        let mut terms = self.exact(series, least.max(3))?;
        let fewest = terms.len();
        while terms.iter().filter(|term| !term.is_zero()).count() < 3 && terms.len() < fewest + SOON {
            terms = self.exact(series, terms.len() + 1)?;
        }
        while terms.len() > fewest && terms.pop_if(|last| last.is_zero()).is_some() {}
        Ok(terms)
    }

    /// Modulo the nth prime.
    pub fn modular(&mut self, nth: usize, series: Id, count: usize) -> Result<Vec<u64>> {
        while self.modular.len() <= nth {
            self.modular.push(Series::new(self.proper, prime_field(self.modular.len()), self.budget));
        }
        self.modular[nth].first(series, count).map(Vec::from)
    }
}

fn convolution<F: Field>(field: &F, left: &[F::Value], right: &[F::Value], budget: &Budget) -> Result<F::Value> {
    let sum = field.convolution(left, right);
    let words = field.bits(&sum) / 128;
    let each = if F::IS_BOUNDED { 1 } else { 40 + product_cost(words, words) };
    budget.spend(each * left.len() as u64).map(|()| sum)
}

/// As many terms of the product as `left` has. `right` may be a polynomial.
pub fn product<F: Field>(field: &F, left: &[F::Value], right: &[F::Value], budget: &Budget) -> Result<Vec<F::Value>> {
    let term = |n: usize| {
        let reach = right.len().min(n + 1);
        convolution(field, &left[n + 1 - reach..=n], &right[..reach], budget)
    };
    (0..left.len()).map(term).collect()
}

/// The sum of each polynomial times that power of a series, to as many terms as the series has.
pub fn substituted(polynomials: &[Dense], series: &[Rational], budget: &Budget) -> Result<Vec<Rational>> {
    let mut sum = vec![Rational::default(); series.len()];
    for polynomial in polynomials.iter().rev() {
        sum = product(&Rationals, &sum, series, budget)?;
        for (term, coefficient) in sum.iter_mut().zip(polynomial.coefficients()) {
            *term = std::mem::take(term) + &coefficient.clone().into();
        }
    }
    Ok(sum)
}

pub fn valuation(terms: &[Rational]) -> Option<usize> {
    terms.iter().position(|term| !term.is_zero())
}

/// Terms as a polynomial over a common denominator.
pub fn cleared(terms: &[Rational]) -> (Dense, num_bigint::BigInt) {
    let common = terms.iter().fold(1.into(), |common, term| num_integer::Integer::lcm(&common, term.denominator()));
    (terms.iter().map(|term| term.numerator() * (&common / term.denominator())).collect(), common)
}
