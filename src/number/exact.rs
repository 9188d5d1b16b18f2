//! The natural numbers and the integers, as rings.

use super::cost::{product_cost, words};
use super::{Ring, Semiring, multiply, multiply_signed};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

/// The natural numbers. One that fits in a machine word takes no allocation.
pub struct Exact;

impl Semiring for Exact {
    type Value = BigUint;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> BigUint {
        u64::try_from(value).map_or_else(|_| value.into(), BigUint::from)
    }

    fn natural(&self, value: &BigUint) -> BigUint {
        value.clone()
    }

    fn add(&self, sum: &mut BigUint, term: &BigUint) {
        *sum += term;
    }

    fn multiply(&self, left: &BigUint, right: &BigUint) -> BigUint {
        multiply(left, right)
    }

    fn bits(&self, value: &BigUint) -> u64 {
        value.bits()
    }
}

#[derive(Clone, Copy)]
pub struct Integers;

impl Semiring for Integers {
    type Value = BigInt;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> BigInt {
        Exact.constant(value).into()
    }

    fn add(&self, sum: &mut BigInt, term: &BigInt) {
        *sum += term;
    }

    fn multiply(&self, left: &BigInt, right: &BigInt) -> BigInt {
        multiply_signed(left, right)
    }

    fn is_zero(&self, value: &BigInt) -> bool {
        value.is_zero()
    }

    fn bits(&self, value: &BigInt) -> u64 {
        value.bits()
    }

    fn cost(&self, left: &BigInt, right: &BigInt) -> u64 {
        30 + product_cost(words(left), words(right))
    }
}

impl Ring for Integers {
    fn integer(&self, value: &BigInt) -> BigInt {
        value.clone()
    }

    fn negate(&self, value: &BigInt) -> BigInt {
        -value
    }

    fn difference(&self, left: BigInt, right: &BigInt) -> BigInt {
        left - right
    }
}
