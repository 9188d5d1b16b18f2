//! The first terms of the series of a system, exactly or modulo primes.

use super::Id;
use super::arithmetic::{Arithmetic, not_invertible};
use super::proper::Proper;
use super::system::Op;
use super::truncated::convolution;
use super::truncated::shown;
use crate::algebra::RationalFunction;
use crate::algebra::lift::prime_field;
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::number::divisors::divisors;
use crate::number::transform::Relaxed;
use crate::number::{Field, Rational, Rationals, Residues};
use std::ops::Range;

/// The most weights that are computed together.
const BLOCK: usize = 256;

/// The terms of the series of a proper system in one arithmetic. Each is computed when it is first needed.
pub struct LazyTerms<'a, F: Arithmetic> {
    proper: &'a Proper,
    field: F,
    budget: &'a Budget,
    reads: Vec<Vec<(Id, i64)>>,
    degrees: Vec<usize>,
    /// For each weighted series, the index of the first weight at hand, and those weights.
    weights: Vec<(usize, Vec<F::Value>)>,
    products: Vec<Option<Relaxed>>,
    terms: Vec<Vec<F::Value>>,
}

impl<'a, F: Arithmetic> LazyTerms<'a, F> {
    pub fn new(proper: &'a Proper, field: F, budget: &'a Budget) -> LazyTerms<'a, F> {
        let each = || 0..proper.system.ops.len();
        let reads = each().map(|series| proper.reads(series)).collect();
        let products = each().map(|_| None).collect();
        let (weights, terms) = each().map(|_| Default::default()).unzip();
        LazyTerms { proper, field, budget, reads, degrees: proper.degrees(), weights, products, terms }
    }

    /// With relaxed products from this many terms on, if the arithmetic has them.
    pub fn relaxed(mut self, base: usize) -> LazyTerms<'a, F> {
        self.products.fill_with(|| Some(Relaxed::new(base)));
        self
    }

    pub fn first(&mut self, series: Id, count: usize) -> Result<&[F::Value]> {
        self.first_if_defined(series, count)?.ok_or_else(not_invertible)
    }

    /// `None` if a divisor has no inverse in this arithmetic.
    pub fn first_if_defined(&mut self, series: Id, count: usize) -> Result<Option<&[F::Value]>> {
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
            let needed = self.reads[series].iter().map(|&(of, lag)| match self.proper.system.ops[series] {
                Op::Inflated(_, power) => (of, n / power + 1),
                Op::DefiniteSum(ref sum) => (of, sum.terms_read(of, n)),
                _ => (of, saturated((n as i64 + 1 - lag).max(0))),
            });
            let waiting = pending.len();
            pending.extend(needed.filter(|&(of, count)| !is_given && self.terms[of].len() < count));
            if pending.len() == waiting {
                let Some(term) = self.term(series, n)? else { return Ok(None) };
                self.budget.spend(20 + (self.field.bits(&term) >> 5))?;
                self.terms[series].push(term);
            }
        }
        Ok(Some(&self.terms[series][..count]))
    }

    /// These terms of the root, each times n! if the series is exponential. `None` if a divisor has no inverse.
    pub fn counts(mut self, is_exponential: bool, indices: Range<usize>) -> Result<Option<Vec<F::Value>>> {
        let field = self.field;
        let Some(terms) = self.first_if_defined(self.proper.root, indices.end)? else { return Ok(None) };
        if !is_exponential {
            return Ok(Some(terms[indices].to_vec()));
        }
        let mut factorial = field.constant(1);
        let scaled = terms.iter().enumerate().map(|(n, term)| {
            factorial = field.multiply(&factorial, &field.constant(n.max(1) as u128));
            field.multiply(term, &factorial)
        });
        Ok(Some(scaled.collect::<Vec<_>>().split_off(indices.start)))
    }

    fn term(&mut self, series: Id, n: usize) -> Result<Option<F::Value>> {
        let LazyTerms { proper, field, terms, degrees, weights, products, budget, .. } = self;
        let zero = field.constant(0);
        if n < proper.valuations[series] {
            return Ok(Some(zero));
        }
        Ok(Some(match proper.system.ops[series] {
            Op::Polynomial(ref polynomial) => field.integer(polynomial.coefficient(n)),
            Op::Sum(ref parts) => parts.iter().fold(zero, |mut sum, &part| {
                field.add(&mut sum, &terms[part][n]);
                sum
            }),
            Op::Product(left, right) if degrees[left].min(degrees[right]) == usize::MAX => {
                let [low, high] = [proper.valuations[left], proper.valuations[right]];
                field.next_product(
                    &mut products[series],
                    &terms[left][low..=n - high],
                    &terms[right][high..=n - low],
                    budget,
                )?
            }
            Op::Product(left, right) => {
                let reach = |own: Id, other: Id| degrees[own].min(n - proper.valuations[other]);
                let low = n - reach(right, left);
                let high = reach(left, right);
                if low > high {
                    return Ok(Some(zero));
                }
                convolution(field, &terms[left][low..=high], &terms[right][n - high..=n - low], budget)?
            }
            Op::Shift(of, power) => terms[of][(n as i64 - power) as usize].clone(),
            Op::Weighted(of, ref top, ref bottom) => {
                let ((first, block), degree) = (&mut weights[series], top.degree() + bottom.degree());
                let place = if degree == 0 { 0 } else { n };
                if place >= *first + block.len() {
                    let count = if degree == 0 { 1 } else { n.clamp(1, BLOCK) };
                    budget.spend((20 * (1 + degree) * count) as u64)?;
                    let Some(ratios) = field.ratios(top, bottom, place..place + count) else { return Ok(None) };
                    (*first, *block) = (place, ratios);
                }
                field.multiply(&terms[of][n], &block[place - *first])
            }
            Op::Dirichlet(left, right) => {
                budget.spend(4 * n.isqrt() as u64)?;
                divisors(n).filter(|divisor| n / divisor >= proper.valuations[right]).fold(zero, |sum, divisor| {
                    let copies = n / divisor;
                    field.multiply_add(&field.inflated(&terms[left][divisor], copies), &terms[right][copies], &sum)
                })
            }
            Op::Inflated(of, power) if n.is_multiple_of(power) => field.inflated(&terms[of][n / power], power),
            Op::Inflated(..) => zero,
            Op::Mark(exponent) if n == 0 => field.mark(exponent.into()),
            Op::Mark(_) => zero,
            Op::Marked(of, marking) => marking.exponents(n).try_fold(zero, |sum, exponent| {
                budget.spend(exponent.saturating_mul(20))?;
                Result::Ok(field.multiply_add(&field.mark(exponent), &terms[of][n], &sum))
            })?,
            Op::Hadamard(left, right) => field.multiply(&terms[left][n], &terms[right][n]),
            Op::Patch(_, ref values) if n < values.len() => return Ok(field.rational(&values[n])),
            Op::Patch(of, _) => terms[of][n].clone(),
            Op::DefiniteSum(ref sum) => return sum.term(n, field, terms, budget),
            Op::Section(..) => unreachable!("a proper system has no section"),
        }))
    }
}

/// The terms of one system in every arithmetic that is asked for.
pub struct Expansions<'a> {
    pub proper: &'a Proper,
    pub budget: &'a Budget,
    exact: LazyTerms<'a, Rationals>,
    modular: Vec<LazyTerms<'a, Residues>>,
    /// A series whose exact terms will be needed anyway. Its residues modulo any prime but the first are taken from
    /// those, and not from another run of the whole system. For a(n) = n^200 those runs were three quarters of `gf`.
    pub(super) needed_exactly: Option<Id>,
}

impl<'a> Expansions<'a> {
    pub fn new(proper: &'a Proper, budget: &'a Budget) -> Expansions<'a> {
        let exact = LazyTerms::new(proper, Rationals, budget);
        Expansions { proper, budget, exact, modular: Vec::new(), needed_exactly: None }
    }

    pub fn exact(&mut self, series: Id, count: usize) -> Result<Vec<Rational>> {
        let terms = self.exact.first(series, count)?;
        self.budget.reserve(size_of_val(terms) + terms.iter().map(|term| term.bits() as usize / 8).sum::<usize>())?;
        Ok(terms.to_vec())
    }

    /// The polynomial that an operation adds to its operands: what a patch changes, or minus what a shift drops.
    pub fn correction(&mut self, series: Id) -> Result<RationalFunction> {
        let coefficients = match self.proper.system.ops[series] {
            Op::Polynomial(ref polynomial) => return Ok(polynomial.clone().into()),
            Op::Shift(of, power @ ..0) => self.exact(of, -power as usize)?.into_iter().map(|term| -term).collect(),
            Op::Patch(of, ref given) => {
                self.exact(of, given.len())?.iter().zip(given.iter()).map(|(old, new)| new.clone() - old).collect()
            }
            _ => Vec::new(),
        };
        Ok(RationalFunction::polynomial(&coefficients))
    }

    /// The terms to print, as [`shown`] chooses them.
    pub fn shown(&mut self, series: Id, least: usize) -> Result<Vec<Rational>> {
        shown(least, |count| self.exact(series, count))
    }

    /// Modulo the nth prime.
    pub fn modular(&mut self, nth: usize, series: Id, count: usize) -> Result<Vec<u64>> {
        if nth > 0 && self.needed_exactly == Some(series) {
            let field = prime_field(nth);
            let residue = |term: &Rational| {
                self.budget.spend(200 + term.bits() / 16)?;
                field.rational(term).ok_or_else(not_invertible)
            };
            return self.exact.first(series, count)?.iter().map(residue).collect();
        }
        while self.modular.len() <= nth {
            self.modular.push(LazyTerms::new(self.proper, prime_field(self.modular.len()), self.budget));
        }
        self.modular[nth].first(series, count).map(Vec::from)
    }
}
