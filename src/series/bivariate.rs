//! The minimal polynomial of a series that an algebraic system with a mark defines, by Kronecker's substitution.
//!
//! With a large number in place of the mark, `algebraic` finds the polynomial, and each unknown in terms of one root.
//! Their coefficients, written in that base, give polynomials in the mark. That is a guess, so the system is verified
//! again with the mark as a variable. The guess then solves the system, and is the true solution at one value of the
//! mark. The solution of a proper system is simple, so only one branch passes through it, and the two are the same.

use super::algebraic::{Parametrization, parametrized};
use super::rows::{Rows, polynomial};
use super::{Expansions, Id, Op, Proper};
use crate::algebra::{Dense, Monomial, Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::integer;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// The variables: x, the mark, and a root.
pub const X: usize = 0;
pub const MARK: usize = 1;
pub const ROOT: usize = 2;

type Sparse = Polynomial<usize>;

/// A common factor of the values spoils a guess. The first base has all the small primes, and the second is a prime.
const BASES: [i128; 2] = [510_510 << 12, (1 << 89) - 1];

/// Whether each operation is algebraic, or is a power of the mark.
pub fn is_algebraic(proper: &Proper) -> bool {
    let mut ops = proper.components.iter().flatten().map(|&series| &proper.system.ops[series]);
    ops.all(|op| op.is_algebraic() || matches!(op, Op::Mark(_)))
}

/// The irreducible polynomial whose [`ROOT`] is the root of an algebraic system. `None` if no guess is right.
pub fn minimal_polynomial(proper: &Proper, budget: &Budget) -> Result<Option<Sparse>> {
    for base in BASES.map(BigInt::from) {
        let mut special = proper.clone();
        for op in &mut special.system.ops {
            if let Op::Mark(exponent) = *op {
                *op = Op::Polynomial(Dense::constant(integer::power(&base, exponent.into(), budget)?));
            }
        }
        let (own, parametrization) = parametrized(&mut Expansions::new(&special, budget), proper.root)?;
        let own = lifted(&own, &base, budget)?;
        if Guess::new(&parametrization, &base, budget)?.proves(&own, proper)? {
            return Ok(Some(own));
        }
    }
    Ok(None)
}

/// The polynomial that has these coefficients of the powers of the root where the mark is `base`.
fn lifted(coefficients: &[Dense], base: &BigInt, budget: &Budget) -> Result<Sparse> {
    let mut sum = Sparse::default();
    for (in_x, degree) in coefficients.iter().zip(0..) {
        for (power, value) in in_x.terms() {
            let monomial = Monomial::of([(X, power as u64), (ROOT, degree)]);
            let in_mark = Dense::with_value(value.clone(), base, budget)?.sparse(MARK);
            sum.add_multiple(&in_mark, (&monomial, &1.into()), budget)?;
        }
    }
    Ok(sum)
}

/// A quotient with a monomial below, over this power of the common denominator.
type Value = (Ratio<usize>, u64);

struct Guess<'a> {
    /// That of the root.
    polynomial: Sparse,
    denominator: Sparse,
    unknowns: FxHashMap<Id, Value>,
    budget: &'a Budget,
}

impl<'a> Guess<'a> {
    fn new(special: &Parametrization, base: &BigInt, budget: &'a Budget) -> Result<Guess<'a>> {
        let polynomial = lifted(&special.polynomial, base, budget)?;
        let mut common = Sparse::constant(1);
        let mut quotients = Vec::new();
        for (&unknown, element) in &special.elements {
            let below = lifted(std::slice::from_ref(&element.denominator), base, budget)?;
            common = common.times(&below.clone().over(&common.gcd(&below, budget)?, budget)?, budget)?;
            quotients.push((unknown, lifted(&element.numerator, base, budget)?, below, element.separant_power));
        }
        let mut unknowns = FxHashMap::default();
        for (unknown, above, below, separant_power) in quotients {
            // Only the root itself is not over the separant.
            let value = match separant_power {
                0 => (above.into(), 0),
                _ => (above.times(&common.clone().over(&below, budget)?, budget)?.into(), 1),
            };
            unknowns.insert(unknown, value);
        }
        let denominator = common.times(&polynomial.partial_derivative(ROOT), budget)?;
        Ok(Guess { polynomial, denominator, unknowns, budget })
    }

    fn sum(&self, left: &Value, right: &Value) -> Result<Value> {
        let budget = self.budget;
        let most = left.1.max(right.1);
        let [left, right] = [left, right]
            .map(|(value, power)| value.times(&self.denominator.power(most - power, budget)?.into(), budget));
        Ok((left?.plus(right?, budget)?.cancelled(budget)?, most))
    }

    fn product(&self, left: &Value, right: &Value) -> Result<Value> {
        Ok((left.0.times(&right.0, self.budget)?, left.1 + right.1))
    }

    fn is_zero(&self, (value, _): Value) -> Result<bool> {
        Ok(value.numerator.pseudo_remainder(&self.polynomial, ROOT, self.budget)?.is_zero())
    }

    /// Whether it solves the system, with a root of `own` as the system's root.
    fn proves(&self, own: &Sparse, proper: &Proper) -> Result<bool> {
        let mut rows = Rows::new(proper, self.budget)?;
        let mut values = self.unknowns.clone();
        for series in proper.system.order_and_cut(proper.root).0 {
            let value = match proper.system.ops[series] {
                Op::Product(left, right) => self.product(&values[&left], &values[&right])?,
                ref op => {
                    let correction = (polynomial(&rows.correction(series)?, [X, MARK]), 0);
                    let sum = op.operands().iter().try_fold(correction, |sum, of| self.sum(&sum, &values[of]))?;
                    let multiplier = op.multiplier().unwrap_or(Dense::one().into());
                    let [numerator, denominator] =
                        [multiplier.numerator(), multiplier.denominator()].map(|side| side.sparse(X));
                    self.product(&sum, &(Ratio { numerator, denominator }, 0))?
                }
            };
            match self.unknowns.get(&series) {
                Some(guess) if !self.is_zero(self.sum(guess, &(value.0.clone().negated(), value.1))?)? => {
                    return Ok(false);
                }
                Some(_) => {}
                None => drop(values.insert(series, value)),
            }
        }
        let mut coefficients = own.by_powers_of(ROOT);
        let mut value = (Sparse::default().into(), 0);
        for degree in (0..=own.degree_in(ROOT)).rev() {
            let coefficient = (coefficients.remove(&degree).unwrap_or_default().into(), 0);
            value = self.sum(&self.product(&value, &self.unknowns[&proper.root])?, &coefficient)?;
        }
        self.is_zero(value)
    }
}
