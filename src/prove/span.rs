//! Linear dependence of polynomials over the rational functions of the index.
//!
//! Rows are reduced by Bareiss's fraction-free elimination, so each pivot is the determinant of the
//! rows so far in their pivot columns.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::recurrence::{Monomial, Polynomial};

struct Row {
    polynomial: Polynomial,
    column: Monomial,
    pivot: Polynomial,
}

#[derive(Default)]
pub struct LinearSpan {
    rows: Vec<Row>,
}

impl LinearSpan {
    /// Adds a polynomial, unless it is a combination of those added before. Says whether it did.
    pub fn insert(&mut self, mut polynomial: Polynomial, budget: &Budget) -> Result<bool> {
        let mut previous = &Polynomial::constant(1);
        for row in &self.rows {
            budget.spend(100 * polynomial.len() as u64)?;
            let entry = polynomial.over_index().remove(&row.column).unwrap_or_default();
            if !entry.is_zero() || row.pivot != *previous {
                let combined = polynomial.times(&row.pivot, budget)? - row.polynomial.times(&entry, budget)?;
                polynomial = combined.divided_by(previous, budget)?.expect("Sylvester's identity makes it exact");
            }
            previous = &row.pivot;
        }
        let simplest = polynomial.over_index().into_iter().min_by_key(|(_, entry)| entry.degree());
        let Some((column, pivot)) = simplest else { return Ok(false) };
        self.rows.push(Row { polynomial, column, pivot });
        Ok(true)
    }

    /// A polynomial in the index. Wherever it is not zero the rows are independent, and so a
    /// combination of them has coefficients without a pole.
    pub fn determinant(mut self) -> Polynomial {
        self.rows.pop().map_or_else(|| Polynomial::constant(1), |row| row.pivot)
    }
}
