//! Linear equations over a field, by Gaussian elimination: exactly, modulo a prime, or in discs.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Field;

/// Independent vectors of one length, in echelon form. The relations of other vectors to these
/// are a basis of the null space of them all.
pub struct Echelon<'a, F: Field> {
    field: &'a F,
    /// Each with the position of its pivot. That entry is 1, and is stored as 0 since it is never read. After
    /// the entries of a vector, a row has the coefficients that make it from the vectors kept.
    rows: Vec<(usize, Vec<F::Value>)>,
    budget: &'a Budget,
}

impl<'a, F: Field> Echelon<'a, F> {
    pub fn new(field: &'a F, budget: &'a Budget) -> Echelon<'a, F> {
        Echelon { field, rows: Vec::new(), budget }
    }

    fn reduced(&self, vector: &[F::Value]) -> Result<Vec<F::Value>> {
        let mut rest = vector.to_vec();
        rest.resize(vector.len() + self.rows.len(), self.field.constant(0));
        for (pivot, row) in &self.rows {
            // The entry is cleared outright, since a disc minus itself is not exactly zero.
            let entry = std::mem::replace(&mut rest[*pivot], self.field.constant(0));
            self.field.add_multiple_within(&mut rest, &self.field.negate(&entry), row, self.budget)?;
        }
        Ok(rest)
    }

    /// Keeps a vector, unless it is a combination of those kept. Says whether it did.
    pub fn insert(&mut self, vector: &[F::Value]) -> Result<bool> {
        let field = self.field;
        let mut rest = self.reduced(vector)?;
        let candidates = (0..vector.len()).filter(|&at| !field.is_zero(&rest[at]));
        let Some(pivot) = candidates.max_by_key(|&at| field.pivot_merit(&rest[at])) else { return Ok(false) };
        let entry = std::mem::replace(&mut rest[pivot], field.constant(0));
        let scale = field.reciprocal(&entry, self.budget)?.expect("in a field only zero has no inverse");
        let mut row = vec![field.constant(0); rest.len()];
        field.add_multiple_within(&mut row, &scale, &rest, self.budget)?;
        row.push(scale);
        self.rows.push((pivot, row));
        Ok(true)
    }

    /// The coefficients c, in the order of keeping, for which `vector` + Σ cᵢ·keptᵢ is zero.
    pub fn relation(&self, vector: &[F::Value]) -> Result<Option<Vec<F::Value>>> {
        let mut rest = self.reduced(vector)?;
        let coefficients = rest.split_off(vector.len());
        Ok(rest.iter().all(|entry| self.field.is_zero(entry)).then_some(coefficients))
    }
}

/// A square system, each row of which ends with its right side. `None` unless there is exactly one solution.
/// In discs, a system that only may be singular gives discs that hold the whole plane.
pub fn solve<F: Field>(field: &F, rows: Vec<Vec<F::Value>>, budget: &Budget) -> Result<Option<Vec<F::Value>>> {
    let mut echelon = Echelon::new(field, budget);
    for column in 0..rows.len() {
        if !echelon.insert(&Vec::from_iter(rows.iter().map(|row| row[column].clone())))? {
            return Ok(None);
        }
    }
    echelon.relation(&Vec::from_iter(rows.iter().map(|row| field.negate(&row[rows.len()]))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::laws::fraction;
    use crate::number::{Complex, Discs, Rational, Rationals, Residues, Semiring};
    use crate::support::Rng;

    /// By Laplace's expansion along the first column.
    fn determinant(rows: &[&[Rational]]) -> Rational {
        let term = |at: usize| {
            let minor = Vec::from_iter((0..rows.len()).filter(|&row| row != at).map(|row| &rows[row][1..]));
            &rows[at][0] * &determinant(&minor)
        };
        (0..rows.len()).rev().map(term).reduce(|later, term| term - &later).unwrap_or(1.into())
    }

    #[test]
    fn a_system_is_solved_exactly_when_it_is_regular_and_discs_hold_the_solution() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let mut regular = 0;
        for size in (0..200).map(|round| round % 5) {
            let mut entry = || if rng.chance(40) { 0.into() } else { fraction(rng) };
            let rows = Vec::from_iter((0..size).map(|_| Vec::from_iter((0..=size).map(|_| entry()))));
            let solution = solve(&Rationals, rows.clone(), budget).unwrap();
            assert_eq!(solution.is_none(), determinant(&Vec::from_iter(rows.iter().map(|row| &row[..]))).is_zero());
            let in_discs = rows.iter().map(|row| row.iter().map(|each| Complex::rational(each, 200)).collect());
            let discs = solve(&Discs { precision: 200 }, in_discs.collect(), budget).unwrap();
            let Some(solution) = solution else {
                assert!(discs.is_none_or(|discs| discs.iter().all(|disc| !disc.excludes_zero() || disc.error() < 0)));
                continue;
            };
            for row in &rows {
                let sum = row.iter().zip(&solution).fold(Rational::default(), |sum, (a, x)| sum + &(a * x));
                assert_eq!(sum, row[size]);
            }
            for (disc, exact) in discs.unwrap().iter().zip(&solution) {
                assert!(disc.error() < -120 && !disc.is_apart_from(&Complex::rational(exact, 400)));
            }
            regular += 1;
        }
        assert!((100..190).contains(&regular), "{regular}");
    }

    #[test]
    fn a_planted_combination_comes_back_and_is_not_kept() {
        let rng = &mut Rng::new(2);
        let budget = &Budget::default();
        let field = Residues::FIELD;
        let mut random = |count: usize| Vec::from_iter((0..count).map(|_| rng.below(1 << 30) as u64));
        for count in 0..8 {
            let mut echelon = Echelon::new(&field, budget);
            let weights = random(count);
            let mut sum = vec![0; 9];
            for &weight in &weights {
                let vector = random(9);
                assert!(echelon.insert(&vector).unwrap());
                field.add_multiple(&mut sum, &field.negated(weight), &vector);
            }
            assert!(!echelon.insert(&sum).unwrap());
            assert_eq!(echelon.relation(&sum).unwrap(), Some(weights));
            assert_eq!(echelon.relation(&random(9)).unwrap(), None);
        }
    }
}
