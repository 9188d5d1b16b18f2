//! Rings and fields of numbers. `num-bigint` is the type of integers; this module makes it fast where it is not.

mod complex;
pub mod cost;
mod decimal;
mod digits;
mod discs;
pub mod distribution;
pub mod divisors;
pub mod euclid;
mod exact;
pub mod factorials;
mod huge;
pub mod integer;
pub mod lanes;
#[cfg(test)]
pub mod laws;
pub mod limbs;
mod magnitudes;
mod pascal;
mod radix;
mod rational;
mod rationals;
mod real;
mod residues;
mod ring;
mod significant;
pub mod transform;
pub mod wide;

pub use complex::Complex;
pub use cost::{pay_for_product, refuse_if_too_large};
pub use decimal::Decimals;
pub use digits::{decimal, decimal_within, parse};
pub use discs::Discs;
pub use exact::{Exact, Integers};
pub use huge::{div_rem, multiply, multiply_limbs, multiply_signed, to_number};
pub use magnitudes::Magnitudes;
pub use pascal::Pascal;
pub use rational::{Rational, gcd};
pub use rationals::Rationals;
pub use real::Real;
pub use residues::{BigResidues, Residues};
pub use ring::{Field, Ring, Semiring};
