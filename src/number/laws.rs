//! The laws of rings and fields, as checks that the tests of each instance call.

use super::{Field, Rational, Ring};
use crate::budget::Budget;
use crate::support::Rng;
use num_bigint::BigInt;

/// A small one, which is sometimes zero or whole.
pub fn fraction(rng: &mut Rng) -> Rational {
    Rational::new(rng.range(-9, 9).into(), rng.range(1, 6).into()).unwrap()
}

pub fn check_ring<R: Ring<Value: std::fmt::Debug>>(ring: &R, random: impl Fn(&mut Rng) -> R::Value) {
    let rng = &mut Rng::new(1);
    let times = |left: &R::Value, right: &R::Value| ring.multiply(left, right);
    let plus = |left: &R::Value, right: &R::Value| {
        let mut sum = left.clone();
        ring.add(&mut sum, right);
        sum
    };
    for _ in 0..40 {
        let [a, b, c] = &[(); 3].map(|()| random(rng));
        assert_eq!(plus(a, b), plus(b, a));
        assert_eq!(times(a, b), times(b, a));
        assert_eq!(plus(&plus(a, b), c), plus(a, &plus(b, c)));
        assert_eq!(times(&times(a, b), c), times(a, &times(b, c)));
        assert_eq!(times(a, &plus(b, c)), plus(&times(a, b), &times(a, c)));
        assert_eq!(ring.multiply_add(a, &ring.constant(1), &ring.constant(0)), *a);
        assert_eq!(ring.difference(plus(a, b), b), *a);
        assert!(ring.is_zero(&plus(a, &ring.negate(a))));
        assert_eq!(ring.is_zero(a), *a == ring.constant(0));

        let [m, n] = [(); 2].map(|()| BigInt::from(rng.range(-99, 99)).pow(rng.below(20) as u32));
        assert_eq!(
            ring.integer(&(&m * &n - &m)),
            ring.difference(times(&ring.integer(&m), &ring.integer(&n)), &ring.integer(&m))
        );

        let mut row = [a.clone(), b.clone()];
        let source = [b.clone(), c.clone()];
        let convolution = plus(&times(a, c), &times(b, b));
        assert_eq!(ring.convolution(&row, &source), convolution);
        assert_eq!(ring.convolution_within(&row, &source, &Budget::default()).unwrap(), convolution);
        ring.add_multiple(&mut row, c, &source);
        assert_eq!(row, [ring.multiply_add(c, b, a), ring.multiply_add(c, c, b)]);
    }
}

pub fn check_field<F: Field<Value: std::fmt::Debug>>(field: &F, random: impl Fn(&mut Rng) -> F::Value) {
    check_ring(field, &random);
    let rng = &mut Rng::new(2);
    let zero = field.constant(0);
    assert_eq!(field.quotient(&zero, &zero), None);
    for _ in 0..20 {
        let [a, b] = &[(); 2].map(|()| random(rng));
        assert_eq!(field.quotient(a, &zero), None);
        assert_eq!(field.quotient(&field.multiply(a, b), b), (*b != zero).then(|| a.clone()));
        assert_eq!(field.reciprocal(b, &Budget::default()).unwrap(), field.quotient(&field.constant(1), b));
    }
}

mod tests {
    use super::*;
    use crate::number::divisors::is_prime;
    use crate::number::lanes::Lanes;
    use crate::number::{BigResidues, Decimals, Integers, Rationals, Residues};

    fn integer(rng: &mut Rng) -> BigInt {
        BigInt::from(rng.range(-99, 99)).pow(rng.below(30) as u32)
    }

    #[test]
    fn each_ring_keeps_the_laws() {
        check_ring(&Integers, integer);
        check_ring(&Decimals, |rng| Decimals.integer(&integer(rng)));
        for modulus in [1u64, 12, 1 << 32, 1 << 63].map(Into::into) {
            let (small, large) = (Residues::new(&modulus).unwrap(), BigResidues(&modulus));
            check_ring(&small, |rng| small.integer(&integer(rng)));
            check_ring(&large, |rng| large.integer(&integer(rng)));
        }
    }

    #[test]
    fn each_field_keeps_the_laws() {
        check_field(&Rationals, fraction);
        check_field(&Residues::FIELD, |rng| Residues::FIELD.integer(&integer(rng)));
        let lanes = Lanes::covering(1.0, is_prime, &Budget::default()).unwrap().unwrap()[0];
        check_field(&lanes, |rng| lanes.integer(&integer(rng)));
    }
}
