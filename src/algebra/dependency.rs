//! Sparse vectors over the rational functions, and the first linear dependency in a list of them.
//!
//! This is Gaussian elimination without fractions, in which a row shares one denominator. A recurrence with a long
//! lag gives as many rows as the lag, with few entries each. For 2000 rows of two constants this took 35 ms, and
//! the dense rows of [`super::linear`] took 620 ms.

use super::{DENSE, Dense};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Semiring;
use std::collections::BTreeMap;

/// A sum of basis elements, each times a polynomial, over one denominator.
#[derive(Clone)]
pub struct Vector<Key> {
    pub entries: BTreeMap<Key, Dense>,
    pub denominator: Dense,
}

impl<Key: Ord + Clone> Vector<Key> {
    pub fn zero() -> Vector<Key> {
        Vector { entries: BTreeMap::new(), denominator: Dense::one() }
    }

    pub fn unit(key: Key) -> Vector<Key> {
        Vector { entries: [(key, Dense::one())].into(), denominator: Dense::one() }
    }

    /// Adds `top` / `bottom` times another.
    pub fn add(&mut self, other: &Vector<Key>, top: &Dense, bottom: &Dense, budget: &Budget) -> Result<()> {
        if other.entries.is_empty() || top.is_zero() {
            return Ok(());
        }
        let mut for_own = other.denominator.times(bottom, budget)?;
        let mut for_other = self.denominator.clone();
        Dense::cancel([&mut for_own, &mut for_other], budget)?;
        self.denominator = self.denominator.times(&for_own, budget)?;
        combine(&mut self.entries, &for_own, &other.entries, &for_other.times(top, budget)?, budget)
    }

    pub fn cancel(&mut self, budget: &Budget) -> Result<()> {
        Dense::cancel(self.entries.values_mut().chain([&mut self.denominator]), budget)
    }
}

/// Makes `own` into `scale` · own + `factor` · other.
fn combine<Key: Ord + Clone>(
    own: &mut BTreeMap<Key, Dense>,
    scale: &Dense,
    other: &BTreeMap<Key, Dense>,
    factor: &Dense,
    budget: &Budget,
) -> Result<()> {
    for entry in own.values_mut().filter(|_| !scale.is_one()) {
        *entry = entry.times(scale, budget)?;
    }
    for (key, entry) in other {
        DENSE.add(own.entry(key.clone()).or_default(), &entry.times(factor, budget)?);
    }
    own.retain(|_, entry| !entry.is_zero());
    Ok(())
}

/// The columns of the elimination: the basis, then how much of each given vector a row holds.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Column<Key> {
    Basis(Key),
    Given(usize),
}

type Row<Key> = BTreeMap<Column<Key>, Dense>;

/// Independent vectors, in echelon form.
pub struct Span<Key> {
    /// Each with the column of its pivot.
    rows: Vec<(Column<Key>, Row<Key>)>,
}

impl<Key> Default for Span<Key> {
    fn default() -> Span<Key> {
        Span { rows: Vec::new() }
    }
}

impl<Key: Ord + Clone> Span<Key> {
    /// Keeps a vector, unless it depends on those kept. It then gives polynomials that combine those, and last
    /// this one, to zero. The last is not zero.
    pub fn insert(&mut self, vector: Vector<Key>, budget: &Budget) -> Result<Option<Vec<Dense>>> {
        let mut row: Row<Key> = vector.entries.into_iter().map(|(key, entry)| (Column::Basis(key), entry)).collect();
        row.insert(Column::Given(self.rows.len()), vector.denominator);
        budget.spend(10 * self.rows.len() as u64)?;
        for (pivot, earlier) in &self.rows {
            let Some(mut factor) = row.get(pivot).map(|entry| -entry) else { continue };
            let mut scale = earlier[pivot].clone();
            Dense::cancel([&mut scale, &mut factor], budget)?;
            combine(&mut row, &scale, earlier, &factor, budget)?;
            Dense::cancel(row.values_mut(), budget)?;
        }
        let in_basis = row.iter().filter(|(column, _)| matches!(column, Column::Basis(_)));
        let Some((pivot, _)) = in_basis.min_by_key(|(_, entry)| entry.degree()) else {
            let coefficient = |given| row.remove(&Column::Given(given)).unwrap_or_default();
            return Ok(Some((0..=self.rows.len()).map(coefficient).collect()));
        };
        self.rows.push((pivot.clone(), row));
        Ok(None)
    }

    /// The determinant of the vectors in their pivot columns, if no vector had a denominator. Wherever it is not
    /// zero they are independent, and so a combination of them has coefficients without a pole.
    pub fn determinant(&self, budget: &Budget) -> Result<Dense> {
        // A row holds a multiple of its own vector, and its pivot is too large by that factor.
        self.rows.iter().enumerate().try_fold(Dense::one(), |minor, (given, (pivot, row))| {
            Ok(minor.times(&row[pivot], budget)?.over(&row[&Column::Given(given)]).expect("a minor is a polynomial"))
        })
    }
}

/// Polynomials rⱼ, the last not zero, with Σ rⱼ · `vector`(j) = 0. The vectors must lie in a space of
/// finite dimension.
pub fn dependency<Key: Ord + Clone>(
    mut vector: impl FnMut(usize) -> Result<Vector<Key>>,
    budget: &Budget,
) -> Result<Vec<Dense>> {
    let mut span = Span::default();
    loop {
        if let Some(relation) = span.insert(vector(span.rows.len())?, budget)? {
            return Ok(relation);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    fn vector(entries: &[Dense], denominator: Dense) -> Vector<usize> {
        Vector {
            entries: entries.iter().cloned().enumerate().filter(|(_, each)| !each.is_zero()).collect(),
            denominator,
        }
    }

    fn matrix<const N: usize>(rng: &mut Rng) -> [[Dense; 3]; N] {
        [(); N].map(|()| [(); 3].map(|()| (0..rng.below(4)).map(|_| rng.range(-3, 3).into()).collect()))
    }

    #[test]
    fn a_dependency_combines_its_vectors_to_zero() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..60 {
            let vectors = matrix::<4>(rng).map(|row| vector(&row, Dense::linear(rng.range(0, 2), rng.range(1, 3))));
            let relation = dependency(|nth| Ok(vectors[nth].clone()), budget).unwrap();
            assert!(!relation[relation.len() - 1].is_zero());
            let mut sum = Vector::zero();
            relation
                .iter()
                .zip(&vectors)
                .for_each(|(factor, each)| sum.add(each, factor, &Dense::one(), budget).unwrap());
            assert!(sum.entries.is_empty());
        }
    }

    #[test]
    fn the_determinant_is_that_of_sarruss_rule_up_to_sign() {
        let rng = &mut Rng::new(2);
        let budget = &Budget::default();
        for _ in 0..60 {
            let rows = matrix::<3>(rng);
            let diagonal =
                |at: usize, step: usize| &(&rows[0][at] * &rows[1][(at + step) % 3]) * &rows[2][(at + 2 * step) % 3];
            let plain = (0..3).fold(Dense::default(), |sum, at| &(&sum + &diagonal(at, 1)) - &diagonal(at, 2));
            let mut span = Span::default();
            let is_regular = rows.iter().all(|row| span.insert(vector(row, Dense::one()), budget).unwrap().is_none());
            assert_eq!(is_regular, !plain.is_zero());
            assert!(!is_regular || [-&plain, plain].contains(&span.determinant(budget).unwrap()));
        }
    }
}
