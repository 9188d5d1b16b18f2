//! The hand-over to `dashu-int`, which has the FFT that `num-bigint` lacks.

use crate::budget::Budget;
use crate::diagnostic::Diagnostic;
use dashu_int::UBig;
use dashu_int::ops::{DivRem, Gcd};
use num_bigint::{BigInt, BigUint};

/// The size of the smaller operand from which a product repays the copying.
const HAND_OVER_BITS: u64 = 64 * 400;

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

#[cfg(target_pointer_width = "64")]
pub(super) fn from_limbs(limbs: &[u64]) -> UBig {
    UBig::from_words(limbs)
}

#[cfg(target_pointer_width = "64")]
pub(super) fn to_limbs(value: &UBig) -> Vec<u64> {
    value.as_words().to_vec()
}

#[cfg(not(target_pointer_width = "64"))]
pub(super) fn from_limbs(limbs: &[u64]) -> UBig {
    UBig::from_le_bytes(&limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect::<Vec<u8>>())
}

#[cfg(not(target_pointer_width = "64"))]
pub(super) fn to_limbs(value: &UBig) -> Vec<u64> {
    BigUint::from_bytes_le(&value.to_le_bytes()).to_u64_digits()
}

pub fn multiply_limbs(left: &[u64], right: &[u64]) -> Vec<u64> {
    to_limbs(&if left == right { from_limbs(left).sqr() } else { from_limbs(left) * from_limbs(right) })
}

pub fn multiply(left: &BigUint, right: &BigUint) -> BigUint {
    if left.bits().min(right.bits()) < HAND_OVER_BITS {
        return left * right;
    }
    to_number(&multiply_limbs(&left.to_u64_digits(), &right.to_u64_digits()))
}

/// The quotient, rounded toward zero, and the remainder. The divisor is not zero.
pub fn div_rem(dividend: &BigInt, divisor: &BigInt, budget: &Budget) -> Result<(BigInt, BigInt), Diagnostic> {
    let quotient_bits = dividend.bits().saturating_sub(divisor.bits());
    super::pay_for_product(2 * quotient_bits, divisor.bits(), budget)?;
    if quotient_bits.min(divisor.bits()) < HAND_OVER_BITS {
        return Ok(num_integer::Integer::div_rem(dividend, divisor));
    }
    let [top, bottom] = [dividend, divisor].map(|number| from_limbs(&number.magnitude().to_u64_digits()));
    let (quotient, remainder) = top.div_rem(bottom);
    let signed = |sign, value| BigInt::from_biguint(sign, to_number(&to_limbs(value)));
    Ok((signed(dividend.sign() * divisor.sign(), &quotient), signed(dividend.sign(), &remainder)))
}

/// In quadratic time, and far quicker than the binary method of `num-bigint`. One of the two is not zero.
pub(super) fn lehmer_gcd(left: &BigInt, right: &BigInt) -> BigInt {
    if let (Ok(left), Ok(right)) = (u64::try_from(left.magnitude()), u64::try_from(right.magnitude())) {
        return num_integer::gcd(left, right).into();
    }
    let [left, right] = [left, right].map(|number| from_limbs(&number.magnitude().to_u64_digits()));
    to_number(&to_limbs(&left.gcd(right))).into()
}

pub fn multiply_signed(left: &BigInt, right: &BigInt) -> BigInt {
    BigInt::from_biguint(left.sign() * right.sign(), multiply(left.magnitude(), right.magnitude()))
}
