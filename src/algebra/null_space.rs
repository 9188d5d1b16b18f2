//! Linear relations among vectors modulo a prime, by Gaussian elimination.

use crate::number::{Residues, Semiring};

/// Independent vectors of one length, in echelon form. The relations of the other vectors to these
/// are a basis of the null space of them all.
pub struct Echelon {
    field: Residues,
    /// Each with the position of its pivot, which is 1. After the entries of a vector, a row has the
    /// coefficients that make it from the vectors inserted.
    rows: Vec<(usize, Vec<u64>)>,
}

impl Echelon {
    pub fn new(field: Residues) -> Echelon {
        Echelon { field, rows: Vec::new() }
    }

    fn reduced(&self, vector: &[u64]) -> Vec<u64> {
        let mut rest = vector.to_vec();
        rest.resize(vector.len() + self.rows.len(), 0);
        for (pivot, row) in &self.rows {
            let factor = self.field.negated(rest[*pivot]);
            rest.iter_mut()
                .zip(row)
                .for_each(|(entry, &other)| *entry = self.field.product_plus(factor, other, *entry));
        }
        rest
    }

    /// Keeps a vector, unless it is a combination of those kept. Says whether it did.
    pub fn insert(&mut self, vector: &[u64]) -> bool {
        let mut row = self.reduced(vector);
        let Some(pivot) = row[..vector.len()].iter().position(|&entry| entry != 0) else { return false };
        let scale = self.field.inverse(row[pivot]).expect("the modulus is prime");
        row.push(1);
        self.rows.push((pivot, row.iter().map(|entry| self.field.multiply(entry, &scale)).collect()));
        true
    }

    /// The coefficients c, in the order of keeping, for which `vector` + Σ cᵢ·keptᵢ is zero.
    pub fn relation(&self, vector: &[u64]) -> Option<Vec<u64>> {
        let mut rest = self.reduced(vector);
        let coefficients = rest.split_off(vector.len());
        rest.iter().all(|&entry| entry == 0).then_some(coefficients)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_relation_of_a_sum_of_squares_has_its_known_fractions() {
        let (field, column) = (Residues::FIELD, |value: fn(u64) -> u64| (0..8).map(value).collect::<Vec<u64>>());
        let mut echelon = Echelon::new(field);
        let squares = column(|n| (0..=n).map(|k| k * k).sum());
        assert!(echelon.insert(&column(|n| n)) && echelon.insert(&column(|n| n * n)));
        assert!(!echelon.insert(&column(|n| n * (n + 3))));
        assert_eq!(echelon.relation(&squares), None);
        assert!(echelon.insert(&column(|n| n * n * n)));
        let relation = echelon.relation(&squares).unwrap();
        for (coefficient, expected) in relation.into_iter().zip([6, 2, 3]) {
            let (numerator, denominator) = field.fraction(coefficient);
            assert_eq!(numerator * -expected, denominator);
        }
    }
}
