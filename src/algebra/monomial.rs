//! Variables, and products of their powers.

use smallvec::SmallVec;
use std::cmp::Ordering;
use std::hash::Hash;

/// Degrees up to this can be added without overflow. Products refuse larger ones.
pub const MOST_DEGREE: u64 = 1 << 62;

/// Anything small and ordered can name a variable.
pub trait Variable: Copy + Ord + Hash {}

impl<V: Copy + Ord + Hash> Variable for V {}

/// Monomials are in graded reverse lexicographic order.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Monomial<V> {
    degree: u64,
    /// Sorted by variable. No exponent is zero.
    powers: SmallVec<[(V, u64); 2]>,
}

impl<V> Default for Monomial<V> {
    fn default() -> Self {
        Monomial { degree: 0, powers: SmallVec::new() }
    }
}

impl<V: Variable> Ord for Monomial<V> {
    fn cmp(&self, other: &Monomial<V>) -> Ordering {
        // At equal degree, the one with more of the least variable is the smaller.
        let key = |&(var, exponent): &(V, u64)| (var, std::cmp::Reverse(exponent));
        self.degree.cmp(&other.degree).then_with(|| self.powers.iter().map(key).cmp(other.powers.iter().map(key)))
    }
}

impl<V: Variable> PartialOrd for Monomial<V> {
    fn partial_cmp(&self, other: &Monomial<V>) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<V: Variable> From<V> for Monomial<V> {
    fn from(var: V) -> Monomial<V> {
        Monomial::from_sorted([(var, 1)])
    }
}

impl<V: Variable> Monomial<V> {
    fn from_sorted(powers: impl IntoIterator<Item = (V, u64)>) -> Monomial<V> {
        let powers: SmallVec<[(V, u64); 2]> = powers.into_iter().filter(|&(_, exponent)| exponent > 0).collect();
        Monomial { degree: powers.iter().map(|(_, exponent)| exponent).sum(), powers }
    }

    /// The product of powers in any order.
    pub fn of(powers: impl IntoIterator<Item = (V, u64)>) -> Monomial<V> {
        Monomial::combine(powers, |a, b| a + b)
    }

    fn combine(powers: impl IntoIterator<Item = (V, u64)>, join: fn(u64, u64) -> u64) -> Monomial<V> {
        let mut powers: SmallVec<[(V, u64); 8]> = powers.into_iter().collect();
        powers.sort_unstable();
        let joined = |run: &[(V, u64)]| (run[0].0, run.iter().map(|&(_, exponent)| exponent).fold(0, join));
        Monomial::from_sorted(powers.chunk_by(|a, b| a.0 == b.0).map(joined))
    }

    pub fn degree(&self) -> u64 {
        self.degree
    }

    pub fn powers(&self) -> impl ExactSizeIterator<Item = (V, u64)> {
        self.powers.iter().copied()
    }

    pub fn exponent(&self, var: V) -> u64 {
        self.powers.binary_search_by_key(&var, |&(known, _)| known).map_or(0, |found| self.powers[found].1)
    }

    pub fn without(&self, var: V) -> Monomial<V> {
        Monomial::from_sorted(self.powers().filter(|&(known, _)| known != var))
    }

    pub fn times(&self, other: &Monomial<V>) -> Monomial<V> {
        Monomial::of(self.powers().chain(other.powers()))
    }

    pub fn lcm(&self, other: &Monomial<V>) -> Monomial<V> {
        Monomial::combine(self.powers().chain(other.powers()), u64::max)
    }

    pub fn divides(&self, other: &Monomial<V>) -> bool {
        self.degree <= other.degree && self.powers().all(|(var, exponent)| exponent <= other.exponent(var))
    }

    /// The quotient by a monomial that divides this one.
    pub fn over(&self, divisor: &Monomial<V>) -> Monomial<V> {
        Monomial::from_sorted(self.powers().map(|(var, exponent)| (var, exponent - divisor.exponent(var))))
    }
}
