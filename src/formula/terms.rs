//! The terms of an object, straight from its system of series, for convolutions with no linear recurrence.
//!
//! Under a modulus the products are relaxed, and take n log² n steps. Exact terms are computed modulo many
//! primes and then joined. A run on logarithms, with every sign made positive, bounds them, and so says
//! how many primes are enough.

use super::{ProvedRecurrence, Readings, Setting, least};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::holonomic::{Holonomic, Least};
use crate::ir::{Class, Object};
use crate::number::divisors::is_prime;
use crate::number::lanes::{Lanes, Remainders};
use crate::number::{Magnitudes, Rational, Rationals, Residues, refuse_if_too_large};
use crate::series::{Arithmetic, Expansions, LazyTerms, Op, not_invertible};
use crate::shape::Admitted;
use crate::shape::class::Purpose;
use crate::threads;
use num_bigint::BigInt;
use std::ops::Range;

/// A fraction's residues join to a number this many bits above the bound, but for one chance in 2^64.
const SPARE_BITS: f64 = 66.0;

/// How many terms are joined side by side.
const JOINED: usize = 64;

/// The equations of an object with one parameter, read from its own rules. If it came from a conversion,
/// nothing is proved of that.
pub struct Equations(Readings);

impl Equations {
    pub fn new(object: &Object, setting: Setting) -> Admitted<Equations> {
        Readings::new(object, false, setting).map(Equations)
    }

    /// The smallest system of a class.
    pub fn of_class(class: &Class, budget: &Budget) -> Result<Equations> {
        Readings::of_class(class, Purpose::Terms, budget).map(Equations)
    }

    pub fn first(&self) -> i64 {
        self.0.reading.first
    }

    /// Whether a term of the object might not be whole.
    pub fn divides(&self) -> bool {
        self.0.reading.divides
    }

    /// The passes that its rules went through.
    pub fn passes(&self) -> &[&'static str] {
        &self.0.reading.passes
    }

    pub fn is_exponential(&self) -> bool {
        self.0.is_exponential
    }

    pub fn linear(&self, budget: &Budget) -> Result<ProvedRecurrence> {
        Ok(self.proved(self.0.counts(budget)?))
    }

    /// The recurrence of least order, with a note on what is proved of that.
    pub(super) fn least(&self, budget: &Budget) -> Result<ProvedRecurrence> {
        let proper = &self.0.reading.proper;
        let mut least =
            Least::of_series(&mut Expansions::new(proper, budget), proper.root).map_err(|no| no.diagnostic())?;
        if self.is_exponential() {
            // A factor n! changes no order.
            least = Least::new(least.sequence.scaled_by_factorial(false, budget)?, least.floor, budget)?;
        }
        Ok(ProvedRecurrence { notes: Vec::from_iter(least::note(&least)), ..self.proved(least.sequence) })
    }

    fn proved(&self, sequence: Holonomic) -> ProvedRecurrence {
        ProvedRecurrence {
            sequence,
            first: self.first(),
            early: self.0.reading.early.clone(),
            is_rational: self.0.reading.is_rational,
            needs_telescoping: self.0.reading.needs_telescoping,
            notes: Vec::new(),
        }
    }

    /// Whether it has a definite sum, whose terms are no quicker from the equations than from the rules.
    pub fn has_sum(&self) -> bool {
        self.0.reading.proper.system.ops.iter().any(|op| matches!(op, Op::DefiniteSum(_)))
    }

    /// The number of products of series.
    pub fn convolutions(&self) -> usize {
        let proper = &self.0.reading.proper;
        proper
            .components
            .iter()
            .flatten()
            .filter(|&&series| matches!(proper.system.ops[series], Op::Product(..)))
            .count()
    }

    /// `None` if a divisor has no inverse.
    fn counts<A: Arithmetic>(
        &self,
        field: A,
        base: usize,
        indices: Range<usize>,
        budget: &Budget,
    ) -> Result<Option<Vec<A::Value>>> {
        LazyTerms::new(&self.0.reading.proper, field, budget).relaxed(base).counts(self.0.is_exponential, indices)
    }

    /// Term by term, in fractions.
    pub fn plainly(&self, indices: Range<usize>, budget: &Budget) -> Result<Vec<Rational>> {
        self.counts(Rationals, 1, indices, budget)?.ok_or_else(not_invertible)
    }

    /// With relaxed products from `base` terms on. `None` if a divisor has no inverse.
    pub fn residues(
        &self,
        ring: Residues,
        base: usize,
        indices: Range<usize>,
        budget: &Budget,
    ) -> Result<Option<Vec<u64>>> {
        self.counts(ring, base, indices, budget)
    }

    /// Gives each term to `emit`. One that is not whole is an error.
    pub fn exact(
        &self,
        indices: Range<usize>,
        budget: &Budget,
        emit: &mut dyn FnMut(BigInt) -> Result<()>,
    ) -> Result<()> {
        let sizes = self.counts(Magnitudes, 1, indices.clone(), budget)?.ok_or_else(not_invertible)?;
        let most_bits = 1.0 + 1.0001 * sizes.into_iter().fold(0.0, f64::max);
        refuse_if_too_large(most_bits, "up to", budget)?;
        let sets = Lanes::covering(most_bits + SPARE_BITS, is_prime, budget)?.ok_or_else(not_invertible)?;
        budget.reserve(sets.len().saturating_mul(indices.len()).saturating_mul(64))?;
        let remainders = Remainders::new(&sets, budget)?;
        let residues =
            threads::map(sets, |set| self.counts(set, 1, indices.clone(), budget)?.ok_or_else(not_invertible));
        let residues = residues.into_iter().collect::<Result<Vec<_>>>()?;
        for places in Vec::from_iter(0..indices.len()).chunks(JOINED) {
            budget.spend((places.len() * residues.len() * (500 + 60 * residues.len())) as u64)?;
            for term in
                threads::map(places.to_vec(), |place| remainders.join(residues.iter().map(|batches| &batches[place])))
            {
                if term.bits() as f64 > most_bits {
                    return Err(Diagnostic::error(Code::InexactDivision, "a term is not a whole number"));
                }
                emit(term)?;
            }
        }
        Ok(())
    }
}
