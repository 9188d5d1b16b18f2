//! Natural numbers as slices of 64-bit limbs, least first, for tables that hold many side by side.

use super::huge::multiply_limbs;
use num_bigint::BigUint;

/// From this length of the shorter factor on, long multiplication is not the quickest.
const LONG_MULTIPLICATION_LIMBS: usize = 96;

#[inline]
pub fn trimmed(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

pub fn to_number(limbs: &[u64]) -> BigUint {
    match trimmed(limbs) {
        [only] => (*only).into(),
        limbs => BigUint::new(limbs.iter().flat_map(|&limb| [limb as u32, (limb >> 32) as u32]).collect()),
    }
}

/// Adds a carry, and gives what is left of it at the top.
#[inline(always)]
fn ripple(sum: &mut [u64], mut carry: u64) -> u64 {
    for limb in sum {
        if carry == 0 {
            break;
        }
        let overflowed;
        (*limb, overflowed) = limb.overflowing_add(carry);
        carry = overflowed.into();
    }
    carry
}

/// Adds a term of a length that the compiler knows, so that the carry stays in the processor's flag.
#[inline(always)]
pub fn add_array<const LENGTH: usize>(sum: &mut [u64; LENGTH], term: &[u64; LENGTH], mut carry: bool) -> bool {
    for (limb, term) in sum.iter_mut().zip(term) {
        (*limb, carry) = limb.carrying_add(*term, carry);
    }
    carry
}

/// Adds a term that is no longer than the sum, and gives the carry out of its top.
#[inline]
pub fn add(sum: &mut [u64], term: &[u64]) -> u64 {
    let (low, high) = sum.split_at_mut(term.len());
    let ((blocks, rest), (term_blocks, term_rest)) = (low.as_chunks_mut::<8>(), term.as_chunks());
    let mut carry = blocks.iter_mut().zip(term_blocks).fold(false, |carry, (sum, term)| add_array(sum, term, carry));
    for (limb, term) in rest.iter_mut().zip(term_rest) {
        (*limb, carry) = limb.carrying_add(*term, carry);
    }
    ripple(high, carry.into())
}

/// Adds `term * times`, where the term is no longer than the sum, and gives the carry out of its top.
#[inline]
pub fn add_multiple(sum: &mut [u64], term: &[u64], times: u64) -> u64 {
    let (low, high) = sum.split_at_mut(term.len());
    let ((blocks, rest), (term_blocks, term_rest)) = (low.as_chunks_mut::<4>(), term.as_chunks::<4>());
    let mut carry = 0;
    // All of a block's products come first, since a multiplication would break a chain of carries.
    for (block, term) in blocks.iter_mut().zip(term_blocks) {
        let [a, b, c, d] = term.map(|limb| limb.carrying_mul(times, 0));
        let mut product = [a.0, b.0, c.0, d.0];
        carry = d.1 + u64::from(add_array(&mut product, &[carry, a.1, b.1, c.1], false));
        carry += u64::from(add_array(block, &product, false));
    }
    for (limb, term) in rest.iter_mut().zip(term_rest) {
        (*limb, carry) = term.carrying_mul_add(times, *limb, carry);
    }
    ripple(high, carry)
}

/// Adds a term of any length to a sum that grows as it must.
pub fn accumulate(sum: &mut Vec<u64>, term: &[u64]) {
    sum.resize(sum.len().max(term.len()), 0);
    let carry = add(sum, term);
    sum.extend((carry != 0).then_some(carry));
}

/// Adds a product to a sum that grows as it must.
pub fn accumulate_product(sum: &mut Vec<u64>, left: &[u64], right: &[u64]) {
    let (short, long) = if left.len() < right.len() { (left, right) } else { (right, left) };
    if short.len() >= LONG_MULTIPLICATION_LIMBS {
        return accumulate(sum, &multiply_limbs(short, long));
    }
    sum.resize(sum.len().max(short.len() + long.len()), 0);
    let rows = short.iter().enumerate().map(|(row, &times)| add_multiple(&mut sum[row..], long, times));
    let carry: u64 = rows.sum();
    sum.extend((carry != 0).then_some(carry));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_of_products_agree_with_num_bigint() {
        let limbs = |length: usize, fill: u64| (1..=length as u64).map(|at| fill.wrapping_mul(at) | fill).collect::<Vec<_>>();
        let (mut sum, mut expected) = (Vec::new(), BigUint::ZERO);
        for (left, right) in [0, 1, 2, 7, 8, 9, 17, 100].into_iter().flat_map(|left| [0, 1, 3, 16, 120].map(|right| (left, right))) {
            for fill in [u64::MAX, 0x9E37_79B9_7F4A_7C15] {
                let (left, right) = (limbs(left, fill), limbs(right, u64::MAX));
                let mut alone = vec![u64::MAX; left.len() + right.len()];
                let before = to_number(&alone);
                accumulate_product(&mut alone, &left, &right);
                assert_eq!(to_number(&alone), before + to_number(&left) * to_number(&right));
                accumulate(&mut sum, &alone);
                expected += to_number(&alone);
                assert_eq!(to_number(&sum), expected);
            }
        }
    }
}
