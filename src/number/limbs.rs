//! Natural numbers as slices of 64-bit limbs, least first, for tables that hold many side by side.

use super::huge::multiply_limbs;
pub use super::huge::{to_number, trimmed};

/// From this length of the shorter factor on, long multiplication is not the quickest.
const LONG_MULTIPLICATION_LIMBS: usize = 96;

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
    #[cfg(target_arch = "x86_64")]
    let (done, carry) = add_multiple_in_blocks(sum, term, times);
    #[cfg(not(target_arch = "x86_64"))]
    let (done, carry) = (0, 0);
    add_multiple_portably(&mut sum[done..], &term[done..], times, carry)
}

/// [`add_multiple`] with a carry in. Other processors than x86-64 run nothing else.
#[inline]
fn add_multiple_portably(sum: &mut [u64], term: &[u64], times: u64, mut carry: u64) -> u64 {
    let (low, high) = sum.split_at_mut(term.len());
    for (limb, term) in low.iter_mut().zip(term) {
        (*limb, carry) = term.carrying_mul_add(times, *limb, carry);
    }
    ripple(high, carry)
}

/// The first limbs of [`add_multiple`], four at a time: gives how many it did, and their carry.
/// With two carry flags this takes half the instructions, and no compiler finds that by itself.
/// From 32 limbs on, the portable loop took about 1.7 times as long on an AMD EPYC.
#[cfg(target_arch = "x86_64")]
#[inline]
fn add_multiple_in_blocks(sum: &mut [u64], term: &[u64], times: u64) -> (usize, u64) {
    let blocks = sum.len().min(term.len()) / 4;
    if blocks == 0 || !is_x86_feature_detected!("adx") || !is_x86_feature_detected!("bmi2") {
        return (0, 0);
    }
    let carry: u64;
    // SAFETY: the processor has these instructions, and both slices have `4 * blocks` limbs.
    unsafe {
        std::arch::asm!(
            "xor {carry:e}, {carry:e}",
            "2:",
            "mulx {high}, {low}, [{term}]", "adcx {low}, {carry}", "adox {low}, [{sum}]", "mov [{sum}], {low}",
            "mulx {carry}, {low}, [{term} + 8]", "adcx {low}, {high}", "adox {low}, [{sum} + 8]", "mov [{sum} + 8], {low}",
            "mulx {high}, {low}, [{term} + 16]", "adcx {low}, {carry}", "adox {low}, [{sum} + 16]", "mov [{sum} + 16], {low}",
            "mulx {carry}, {low}, [{term} + 24]", "adcx {low}, {high}", "adox {low}, [{sum} + 24]", "mov [{sum} + 24], {low}",
            // These leave the flags alone.
            "lea {term}, [{term} + 32]", "lea {sum}, [{sum} + 32]", "lea rcx, [rcx - 1]", "jrcxz 3f", "jmp 2b",
            "3:",
            "adcx {carry}, rcx", "adox {carry}, rcx",
            sum = inout(reg) sum.as_mut_ptr() => _,
            term = inout(reg) term.as_ptr() => _,
            carry = out(reg) carry,
            high = out(reg) _,
            low = out(reg) _,
            in("rdx") times,
            inout("rcx") blocks => _,
            options(nostack),
        );
    }
    (4 * blocks, carry)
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
    use num_bigint::BigUint;

    #[test]
    fn the_assembly_and_its_fallback_agree_with_num_bigint() {
        let portably = |sum: &mut [u64], term: &[u64], times| add_multiple_portably(sum, term, times, 0);
        let fills = [0, 1, u64::MAX, 0x9E37_79B9_7F4A_7C15];
        for add_multiple in [add_multiple, portably] {
            for (length, spare) in (0..20).chain([100]).flat_map(|length| [(length, 0), (length, 2)]) {
                for [own, other, times] in (0..64).map(|case| [0, 2, 4].map(|shift| fills[case >> shift & 3])) {
                    let limbs = |length, fill: u64| (0..length).map(|at| fill.rotate_left(at)).collect::<Vec<_>>();
                    let (mut sum, term) = (limbs(length + spare, own), limbs(length, other));
                    let expected = to_number(&sum) + to_number(&term) * times;
                    let carry = add_multiple(&mut sum, &term, times);
                    sum.push(carry);
                    assert_eq!(to_number(&sum), expected);
                }
            }
        }
    }

    #[test]
    fn sums_of_products_agree_with_num_bigint() {
        let limbs =
            |length: usize, fill: u64| (1..=length as u64).map(|at| fill.wrapping_mul(at) | fill).collect::<Vec<_>>();
        let mut sum = Vec::new();
        let mut expected = BigUint::ZERO;
        for (left, right) in
            [0, 1, 2, 7, 8, 9, 17, 100].into_iter().flat_map(|left| [0, 1, 3, 16, 120].map(|right| (left, right)))
        {
            for fill in [u64::MAX, 0x9E37_79B9_7F4A_7C15] {
                let left = limbs(left, fill);
                let right = limbs(right, u64::MAX);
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
