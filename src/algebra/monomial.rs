//! Variables, and products of their powers.

use smallvec::SmallVec;
use std::cmp::Ordering;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Var {
    /// The index n of the term being defined.
    Index,
    /// The variable of a rule's nth `for`.
    Loop(usize),
    /// The term of `sequence` at n - `lag`.
    Term { lag: i64, sequence: usize },
}

/// Monomials are in graded reverse lexicographic order, with the index as the least variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Monomial {
    degree: u64,
    /// Sorted by variable. No exponent is zero.
    powers: SmallVec<[(Var, u64); 2]>,
}

impl Ord for Monomial {
    fn cmp(&self, other: &Monomial) -> Ordering {
        // At equal degree, the one with more of the least variable is the smaller.
        let key = |&(var, exponent): &(Var, u64)| (var, std::cmp::Reverse(exponent));
        self.degree.cmp(&other.degree).then_with(|| self.powers.iter().map(key).cmp(other.powers.iter().map(key)))
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Var> for Monomial {
    fn from(var: Var) -> Monomial {
        Monomial::from_sorted([(var, 1)])
    }
}

impl Monomial {
    /// Degrees up to this can be added without overflow. Products refuse larger ones.
    pub const MOST_DEGREE: u64 = 1 << 62;

    fn from_sorted(powers: impl IntoIterator<Item = (Var, u64)>) -> Monomial {
        let powers: SmallVec<[(Var, u64); 2]> = powers.into_iter().filter(|&(_, exponent)| exponent > 0).collect();
        Monomial { degree: powers.iter().map(|(_, exponent)| exponent).sum(), powers }
    }

    /// The product of powers in any order.
    pub fn of(powers: impl IntoIterator<Item = (Var, u64)>) -> Monomial {
        Monomial::combine(powers, |a, b| a + b)
    }

    fn combine(powers: impl IntoIterator<Item = (Var, u64)>, join: fn(u64, u64) -> u64) -> Monomial {
        let mut powers: SmallVec<[(Var, u64); 8]> = powers.into_iter().collect();
        powers.sort_unstable();
        let joined = |run: &[(Var, u64)]| (run[0].0, run.iter().map(|&(_, exponent)| exponent).fold(0, join));
        Monomial::from_sorted(powers.chunk_by(|a, b| a.0 == b.0).map(joined))
    }

    pub fn degree(&self) -> u64 {
        self.degree
    }

    pub fn powers(&self) -> impl ExactSizeIterator<Item = (Var, u64)> {
        self.powers.iter().copied()
    }

    pub fn exponent(&self, var: Var) -> u64 {
        self.powers.binary_search_by_key(&var, |&(known, _)| known).map_or(0, |found| self.powers[found].1)
    }

    pub fn without(&self, var: Var) -> Monomial {
        Monomial::from_sorted(self.powers().filter(|&(known, _)| known != var))
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        Monomial::of(self.powers().chain(other.powers()))
    }

    pub fn lcm(&self, other: &Monomial) -> Monomial {
        Monomial::combine(self.powers().chain(other.powers()), u64::max)
    }

    pub fn divides(&self, other: &Monomial) -> bool {
        self.degree <= other.degree && self.powers().all(|(var, exponent)| exponent <= other.exponent(var))
    }

    /// The quotient by a monomial that divides this one.
    pub fn over(&self, divisor: &Monomial) -> Monomial {
        Monomial::from_sorted(self.powers().map(|(var, exponent)| (var, exponent - divisor.exponent(var))))
    }
}
