//! From binary to decimal without a division.
//!
//! The number is cut into pieces of equal bits, and each is converted alone. Then neighbours are joined, again
//! and again, as high · 2^bits + low in decimal. All joins of one round share the transform of that power.

use super::Semiring;
use super::transform::Transform;
use crate::threads;
use dashu_int::UBig;

/// A limb holds these digits, and stands for these bits: 2^49 < 10^15.
const DIGITS: usize = 15;
const BASE: u64 = 10u64.pow(DIGITS as u32);
const BITS: usize = 49;

/// The limbs of a piece, whose bits fill whole bytes.
const PIECE: usize = 128;

/// The transforms take ten bytes for each digit. Up to here a column of a product is also below two primes.
pub const MOST_DIGITS: usize = 7_500_000;

/// Fails if the work must stop.
pub type Poll<'a, Stop> = &'a (dyn Fn() -> Result<(), Stop> + Sync);

/// Writes the number at the right of `text`, which is full of zeros and has room.
pub fn write<Stop: Send>(text: &mut [u8], value: &UBig, poll: Poll<Stop>) -> Result<(), Stop> {
    let bytes = value.to_le_bytes();
    let mut limbs =
        threads::map(bytes.chunks(PIECE * BITS / 8).collect(), |bytes| piece(&UBig::from_le_bytes(bytes))).concat();
    let longest = limbs.len().next_power_of_two().max(2);
    let (first, second) = threads::join(|| Transform::new(0, longest), || Transform::new(1, longest));
    let transforms = [first, second];
    let mut power = piece(&(UBig::ONE << (PIECE * BITS)));
    while power.len() < limbs.len() {
        poll()?;
        let half = power.len();
        let factor = Multiplier::new(&transforms, &power);
        let join = |pair: &mut [u64]| {
            if pair.len() > half {
                let mut high = pair[half..].to_vec();
                high.resize(half, 0);
                pair[half..].fill(0);
                factor.add_product(pair, &high);
            }
        };
        let mut square = vec![0; 2 * half];
        let is_last = square.len() >= limbs.len();
        threads::join(
            || threads::map(limbs.chunks_mut(2 * half).collect(), join),
            || (!is_last).then(|| factor.add_product(&mut square, &power)),
        );
        power = square;
    }
    for (places, limb) in text.rchunks_mut(DIGITS).zip(limbs) {
        let digits = [limb / 100_000_000, limb % 100_000_000].map(eight_digits);
        places.copy_from_slice(&digits.as_flattened()[16 - places.len()..]);
    }
    Ok(())
}

fn piece(value: &UBig) -> Vec<u64> {
    let limb = |digits: &[u8]| digits.iter().fold(0, |limb, digit| 10 * limb + u64::from(digit - b'0'));
    value.to_string().as_bytes().rchunks(DIGITS).map(limb).chain(std::iter::repeat(0)).take(PIECE).collect()
}

/// A number, ready to multiply others of as many limbs.
struct Multiplier<'a> {
    transforms: &'a [Transform; 2],
    images: [Vec<u64>; 2],
    /// Of the first prime modulo the second.
    inverse: u64,
}

impl<'a> Multiplier<'a> {
    fn new(transforms @ [first, second]: &'a [Transform; 2], limbs: &[u64]) -> Multiplier<'a> {
        let inverse =
            second.field.inverse(second.field.constant(first.field.modulus().into())).expect("the primes differ");
        Multiplier {
            transforms,
            images: threads::join(|| first.scaled(limbs), || second.scaled(limbs)).into(),
            inverse,
        }
    }

    /// `sum` has room for the result.
    fn add_product(&self, sum: &mut [u64], limbs: &[u64]) {
        let columns = |nth: usize| {
            let transform = &self.transforms[nth];
            let mut values = self.transforms[nth].forward(limbs);
            values
                .iter_mut()
                .zip(&self.images[nth])
                .for_each(|(value, own)| *value = transform.field.multiply(value, own));
            transform.backward(&mut values);
            values
        };
        let ((first, second), mut carry) = (threads::join(|| columns(0), || columns(1)), 0);
        let prime = self.transforms[0].field.modulus();
        let field = self.transforms[1].field;
        for (limb, (one, other)) in sum.iter_mut().zip(first.into_iter().zip(second)) {
            let multiple = field.multiply(&field.sum(other, field.negated(field.sum(one, 0))), &self.inverse);
            let column = u128::from(multiple) * u128::from(prime) + u128::from(one + *limb) + carry;
            carry = column / u128::from(BASE);
            *limb = (column - carry * u128::from(BASE)) as u64;
        }
    }
}

/// The ASCII digits of a number below 10^8. Its halves, quarters and eighths are each split side by side in one word.
#[inline]
pub(super) fn eight_digits(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let twos = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((twos * 103) >> 10) & 0x000F_000F_000F_000F;
    (tens | ((twos - 10 * tens) << 8) | 0x3030_3030_3030_3030).to_le_bytes()
}
