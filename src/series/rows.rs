//! The first few terms of a system with a mark, as polynomials in that mark, by plain arithmetic.

use super::{Arithmetic, Id, LazyTerms, Op, Proper};
use crate::algebra::{Dense, Monomial, Poly, PolyRing, Polynomial, Ratio, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Rationals, Ring, Semiring};
use num_bigint::BigInt;

/// A polynomial in the mark.
pub type Row = Poly<Rational>;

pub const ROWS: PolyRing<Rationals> = PolyRing(Rationals);

/// Polynomials in the mark. They serve as a field, since a system divides only by numbers.
#[derive(Clone, Copy)]
struct InMark;

impl Semiring for InMark {
    type Value = Row;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Row {
        ROWS.constant(value)
    }

    fn mark(&self, exponent: u64) -> Row {
        self.inflated(&ROWS.variable(), exponent as usize)
    }

    fn add(&self, sum: &mut Row, term: &Row) {
        ROWS.add(sum, term);
    }

    fn multiply(&self, left: &Row, right: &Row) -> Row {
        ROWS.multiply(left, right)
    }

    fn bits(&self, value: &Row) -> u64 {
        value.coefficients().iter().map(|each| 512 + each.bits()).sum()
    }

    fn cost(&self, left: &Row, right: &Row) -> u64 {
        ROWS.cost(left, right)
    }
}

impl Ring for InMark {
    fn integer(&self, value: &BigInt) -> Row {
        ROWS.integer(value)
    }
}

impl Field for InMark {
    fn quotient(&self, dividend: &Row, divisor: &Row) -> Option<Row> {
        Some(ROWS.scaled(dividend, &Rational::from(1).over(&as_number(divisor)?)?))
    }
}

impl Arithmetic for InMark {
    fn ratios(&self, top: &Dense, bottom: &Dense, points: std::ops::Range<usize>) -> Option<Vec<Row>> {
        Some(Rationals.ratios(top, bottom, points)?.into_iter().map(|ratio| vec![ratio].into()).collect())
    }

    fn inflated(&self, value: &Row, power: usize) -> Row {
        match power {
            0 => vec![ROWS.value(value.coefficients(), &1.into())].into(),
            _ => super::inflated(&Rationals, value.coefficients(), power).into(),
        }
    }
}

/// `None` if it has the mark.
pub fn as_number(row: &Row) -> Option<Rational> {
    (row.degree() == 0).then(|| row.coefficients().first().cloned().unwrap_or_default())
}

/// The polynomial with these terms, in variables for x and for the mark, over a number.
pub fn polynomial<V: Variable>(rows: &[Row], [x, mark]: [V; 2]) -> Ratio<V> {
    let (whole, divisor) = Dense::cleared(rows.iter().flat_map(Row::coefficients));
    let places = rows.iter().zip(0..).flat_map(|(row, n)| (0..row.coefficients().len()).map(move |power| (n, power)));
    let term = |(nth, (n, power)): (usize, (u64, usize))| {
        (Monomial::of([(x, n), (mark, power as u64)]), whole.coefficient(nth).clone())
    };
    Ratio { numerator: places.enumerate().map(term).collect(), denominator: Polynomial::constant(divisor) }
}

pub struct Rows<'a> {
    proper: &'a Proper,
    terms: LazyTerms<'a, InMark>,
}

impl<'a> Rows<'a> {
    pub fn new(proper: &'a Proper, budget: &'a Budget) -> Result<Rows<'a>> {
        let exponent = |op: &Op| if let Op::Mark(exponent) = op { u64::from(*exponent) } else { 0 };
        budget.spend(proper.system.ops.iter().map(exponent).sum::<u64>().saturating_mul(100))?;
        Ok(Rows { proper, terms: LazyTerms::new(proper, InMark, budget) })
    }

    pub fn first(&mut self, series: Id, count: usize) -> Result<Vec<Row>> {
        self.terms.first(series, count).map(Vec::from)
    }

    /// The terms of [`Expansions::correction`](super::Expansions::correction), or of a power of the mark.
    pub fn correction(&mut self, series: Id) -> Result<Vec<Row>> {
        Ok(match self.proper.system.ops[series] {
            Op::Polynomial(ref polynomial) => polynomial.image(&ROWS),
            Op::Mark(_) => self.first(series, 1)?,
            Op::Shift(of, power @ ..0) => self.first(of, -power as usize)?.iter().map(|row| ROWS.negate(row)).collect(),
            Op::Patch(of, ref given) => {
                let change = |(old, new): (&Row, &Rational)| ROWS.difference(vec![new.clone()].into(), old);
                self.first(of, given.len())?.iter().zip(given.iter()).map(change).collect()
            }
            _ => Vec::new(),
        })
    }
}
