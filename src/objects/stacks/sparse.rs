//! The numbers of trees of some lengths, as a series that lists only the lengths that have any.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{multiply, multiply_limbs, pay_for_product, to_number};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Zero};

/// Series with more terms than this are multiplied as two long numbers, if they have few gaps.
const FEW_TERMS: usize = 24;

/// Sorted by length. No count is zero.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Sparse(Vec<(u32, BigUint)>);

impl FromIterator<(u32, BigUint)> for Sparse {
    /// The sum of terms in any order.
    fn from_iter<T: IntoIterator<Item = (u32, BigUint)>>(terms: T) -> Sparse {
        let mut terms = Vec::from_iter(terms.into_iter().filter(|(_, count)| !count.is_zero()));
        terms.sort_by_key(|(length, _)| *length);
        terms.dedup_by(|later, kept| {
            let is_alike = later.0 == kept.0;
            if is_alike {
                kept.1 += &later.1;
            }
            is_alike
        });
        Sparse(terms)
    }
}

impl Sparse {
    pub fn one() -> Sparse {
        Sparse(vec![(0, BigUint::one())])
    }

    pub fn terms(&self) -> &[(u32, BigUint)] {
        &self.0
    }

    pub fn into_terms(self) -> Vec<(u32, BigUint)> {
        self.0
    }

    pub fn at(&self, length: u32) -> Option<&BigUint> {
        self.0.binary_search_by_key(&length, |(known, _)| *known).ok().map(|found| &self.0[found].1)
    }

    /// One term of the product.
    pub fn convolution(&self, other: &Sparse, length: u32, budget: &Budget) -> Result<BigUint> {
        let (few, many) = if self.0.len() <= other.0.len() { (self, other) } else { (other, self) };
        let mut sum = BigUint::ZERO;
        for (part, count) in few.upto(length) {
            budget.spend(10)?;
            if let Some(rest) = many.at(length - part) {
                pay_for_product(count.bits(), rest.bits(), budget)?;
                sum += multiply(count, rest);
            }
        }
        Ok(sum)
    }

    fn upto(&self, last: u32) -> &[(u32, BigUint)] {
        &self.0[..self.0.partition_point(|(length, _)| *length <= last)]
    }

    /// The product, up to a length.
    pub fn times(&self, other: &Sparse, upto: u32, budget: &Budget) -> Result<Sparse> {
        let (Some((low, _)), Some((other_low, _))) = (self.0.first(), other.0.first()) else {
            return Ok(Sparse::default());
        };
        let Some(room) = upto.checked_sub(*low).and_then(|rest| rest.checked_sub(*other_low)) else {
            return Ok(Sparse::default());
        };
        let sides = [self.upto(low + room), other.upto(other_low + room)];
        let stride =
            sides.iter().flat_map(|side| side.windows(2)).fold(0, |stride, pair| (pair[1].0 - pair[0].0).gcd(&stride));
        let is_dense = |side: &&[(u32, BigUint)]| side.len() > FEW_TERMS && (room / stride) as usize / 8 < side.len();
        if sides.iter().all(is_dense) {
            packed_product(sides, stride, upto, budget)
        } else {
            product(sides, upto, budget)
        }
    }

    pub fn power(&self, exponent: u64, upto: u32, budget: &Budget) -> Result<Sparse> {
        let mut power = Sparse::one();
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = power.times(&power, upto, budget)?;
            if exponent >> bit & 1 == 1 {
                power = power.times(self, upto, budget)?;
            }
        }
        Ok(power)
    }
}

fn product(mut sides: [&[(u32, BigUint)]; 2], upto: u32, budget: &Budget) -> Result<Sparse> {
    sides.sort_by_key(|side| side.len());
    let mut sum = Sparse::default();
    for (part, count) in sides[0] {
        for (rest, other) in sides[1].iter().take_while(|(rest, _)| *rest <= upto - part) {
            budget.spend(30)?;
            pay_for_product(count.bits(), other.bits(), budget)?;
            sum.0.push((part + rest, multiply(count, other)));
        }
        sum = sum.0.into_iter().collect();
    }
    Ok(sum)
}

/// By Kronecker's substitution. The lengths of each side differ by multiples of `stride`, and each is in a kept term.
fn packed_product(sides: [&[(u32, BigUint)]; 2], stride: u32, upto: u32, budget: &Budget) -> Result<Sparse> {
    // A slot must hold only the terms that are kept, since a later one can overflow only into those after it.
    let (mut widest, mut widest_right, mut rights) = (0, 0, sides[1].iter().peekable());
    for (length, count) in sides[0].iter().rev() {
        while let Some((_, other)) = rights.next_if(|(rest, _)| *rest <= upto - length) {
            widest_right = other.bits().max(widest_right);
        }
        widest = (count.bits() + widest_right).max(widest);
    }
    let limbs = (widest + u64::from(sides[0].len().ilog2()) + 1).div_ceil(64);
    let slots = sides.map(|side| u64::from((side[side.len() - 1].0 - side[0].0) / stride) + 1);
    budget.reserve_items((slots[0] + slots[1]).saturating_mul(limbs), 64)?;
    pay_for_product(64 * limbs * slots[0], 64 * limbs * slots[1], budget)?;
    let limbs = limbs as usize;
    let [left, right] = sides.map(|side| {
        let mut packed = Vec::new();
        for (length, count) in side {
            packed.resize(((length - side[0].0) / stride) as usize * limbs, 0);
            packed.extend(count.iter_u64_digits());
        }
        packed
    });
    let lengths = (sides[0][0].0 + sides[1][0].0..=upto).step_by(stride as usize);
    Ok(lengths.zip(multiply_limbs(&left, &right).chunks(limbs).map(to_number)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn a_packed_product_is_the_plain_one() {
        let (rng, budget) = (&mut Rng::new(1), &Budget::default());
        for _ in 0..200 {
            let (stride, upto) = (1 + rng.below(3) as u32, 20 + rng.below(100) as u32);
            let [left, right] = [(); 2].map(|()| {
                let (low, bits, growth) = (rng.below(10) as u32, rng.below(200) as u32, rng.below(20) as u32);
                let term = |at: u32| (low + stride * at, (BigUint::from(2u8) << (bits + growth * at)) - 1u8);
                Sparse::from_iter((0..40).filter(|&at| at == 0 || rng.chance(80)).map(term))
            });
            let sides = [left.upto(upto - right.0[0].0), right.upto(upto - left.0[0].0)];
            let plain = product(sides, upto, budget).unwrap();
            assert_eq!(packed_product(sides, stride, upto, budget).unwrap(), plain);
            assert_eq!(left.times(&right, upto, budget).unwrap(), plain);
            assert_eq!(left.convolution(&right, upto, budget).unwrap(), plain.at(upto).cloned().unwrap_or_default());
        }
    }
}
