//! Vectors over the rational functions, and the first linear dependency in a list of them.

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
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
        let (mut for_own, mut for_other) = (other.denominator.times(bottom, budget)?, self.denominator.clone());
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
        let sum = own.entry(key.clone()).or_default();
        *sum = &*sum + &entry.times(factor, budget)?;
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

/// Polynomials rⱼ, the last not zero, with Σ rⱼ · `vector`(j) = 0. The vectors must lie in a space of
/// finite dimension. This is Gaussian elimination without fractions.
pub fn dependency<Key: Ord + Clone>(
    mut vector: impl FnMut(usize) -> Result<Vector<Key>>,
    budget: &Budget,
) -> Result<Vec<Dense>> {
    let mut rows: Vec<(Column<Key>, Row<Key>)> = Vec::new();
    loop {
        let Vector { entries, denominator } = vector(rows.len())?;
        let mut row: BTreeMap<_, _> = entries.into_iter().map(|(key, entry)| (Column::Basis(key), entry)).collect();
        row.insert(Column::Given(rows.len()), denominator);
        for (pivot, earlier) in &rows {
            let Some(mut factor) = row.get(pivot).map(|entry| -entry) else { continue };
            let mut scale = earlier[pivot].clone();
            Dense::cancel([&mut scale, &mut factor], budget)?;
            combine(&mut row, &scale, earlier, &factor, budget)?;
            Dense::cancel(row.values_mut(), budget)?;
        }
        let in_basis = row.iter().filter(|(column, _)| matches!(column, Column::Basis(_)));
        match in_basis.min_by_key(|(_, entry)| entry.degree()).map(|(column, _)| column.clone()) {
            Some(pivot) => rows.push((pivot, row)),
            None => {
                return Ok((0..=rows.len())
                    .map(|given| row.remove(&Column::Given(given)).unwrap_or_default())
                    .collect());
            }
        }
    }
}
