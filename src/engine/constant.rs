//! The natural numbers that weigh a term. A large one is kept as its formula, so that a count under `mod`
//! never holds it.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Pascal, Semiring, pay_for_product, refuse_if_too_large};
use num_bigint::BigUint;
use std::sync::Arc;

/// Only a `Word` may be 0.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Word(u128),
    Big(Arc<BigUint>),
    Power {
        base: u64,
        exponent: u64,
    },
    Binomial {
        top: u64,
        bottom: u64,
    },
    /// See [`Semiring::mark`].
    Mark(u64),
}

impl From<BigUint> for Constant {
    fn from(value: BigUint) -> Constant {
        u128::try_from(&value).map_or_else(|_| Constant::Big(value.into()), Constant::Word)
    }
}

impl Constant {
    pub fn value<R: Semiring>(&self, ring: &R, pascal: &mut Pascal<R::Value>, budget: &Budget) -> Result<R::Value> {
        match *self {
            Constant::Word(value) => Ok(ring.constant(value)),
            Constant::Big(ref value) => budget.spend(value.bits() >> 9).map(|()| ring.natural(value)),
            Constant::Binomial { top, bottom } => pascal.get(ring, top, bottom, budget),
            Constant::Mark(exponent) => Ok(ring.mark(exponent)),
            Constant::Power { base, exponent } => {
                if !R::IS_BOUNDED {
                    refuse_if_too_large((base as f64).log2() * exponent as f64, "more than", budget)?;
                }
                let base = ring.constant(base.into());
                (0..u64::BITS - exponent.leading_zeros()).rev().try_fold(ring.constant(1), |power, bit| {
                    pay_for_product(ring.bits(&power), ring.bits(&power), budget)?;
                    let square = ring.multiply(&power, &power);
                    Ok(if exponent >> bit & 1 == 1 { ring.multiply(&square, &base) } else { square })
                })
            }
        }
    }
}
