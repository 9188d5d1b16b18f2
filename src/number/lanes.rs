//! Arithmetic modulo sixteen small primes at once, in vector registers where the processor has them.

use super::{Field, Residues, Ring, Semiring};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::One;
use std::array::from_fn;

const LANES: usize = 16;

/// The primes lie between half of this and this, so 256 products and a residue add up within 64 bits.
const LIMIT: u64 = 1 << 28;
const UNREDUCED: usize = 255;

pub type Batch = [u32; LANES];

#[derive(Clone, Copy)]
pub struct Lanes([Residues; LANES]);

impl Lanes {
    /// Sets of distinct primes whose product has at least so many bits; `None` if there are too few primes.
    pub fn covering(bits: f64, is_prime: impl Fn(&Residues) -> bool, budget: &Budget) -> Result<Option<Vec<Lanes>>> {
        let odd = (LIMIT / 4..LIMIT / 2).rev().filter_map(|half| Residues::new(&(2 * half + 1).into()));
        let mut primes = odd.filter(is_prime);
        let mut sets = Vec::new();
        let mut covered = 0.0;
        while covered < bits {
            budget.spend(50_000)?;
            let Ok(set) = <[Residues; LANES]>::try_from(Vec::from_iter(primes.by_ref().take(LANES))) else {
                return Ok(None);
            };
            covered += set.iter().map(|field| (field.modulus() as f64).log2()).sum::<f64>();
            sets.push(Lanes(set));
        }
        Ok(Some(sets))
    }

    #[inline]
    fn each(&self, value: impl Fn(&Residues, usize) -> u64) -> Batch {
        from_fn(|lane| value(&self.0[lane], lane) as u32)
    }
}

impl Semiring for Lanes {
    type Value = Batch;

    #[inline]
    fn constant(&self, value: u128) -> Batch {
        if value < (LIMIT / 2).into() { [value as u32; LANES] } else { self.each(|field, _| field.constant(value)) }
    }

    #[inline]
    fn add(&self, sum: &mut Batch, term: &Batch) {
        *sum = self.each(|field, lane| field.sum(sum[lane].into(), term[lane].into()));
    }

    #[inline]
    fn multiply(&self, left: &Batch, right: &Batch) -> Batch {
        self.each(|field, lane| field.product_plus(left[lane].into(), right[lane].into(), 0))
    }
}

impl Ring for Lanes {
    fn integer(&self, value: &BigInt) -> Batch {
        u64::try_from(value)
            .map_or_else(|_| self.each(|field, _| field.integer(value)), |small| self.constant(small.into()))
    }

    fn convolution(&self, left: &[Batch], right: &[Batch]) -> Batch {
        let mut sums = [0; LANES];
        for (left, right) in left.chunks(UNREDUCED).zip(right.rchunks(UNREDUCED)) {
            let more = products(left, right);
            sums = from_fn(|lane| self.0[lane].product_plus(0, 0, sums[lane] + more[lane]));
        }
        sums.map(|sum| sum as u32)
    }
}

impl Field for Lanes {
    fn quotient(&self, dividend: &Batch, divisor: &Batch) -> Option<Batch> {
        let lanes =
            (0..LANES).map(|lane| Some(self.0[lane].quotient(&dividend[lane].into(), &divisor[lane].into())? as u32));
        lanes.collect::<Option<Vec<u32>>>()?.try_into().ok()
    }
}

fn products(left: &[Batch], right: &[Batch]) -> [u64; LANES] {
    #[cfg(target_arch = "x86_64")]
    if std::arch::is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has these instructions.
        return unsafe { vector_products(left, right) };
    }
    portable_products(left, right)
}

fn portable_products(left: &[Batch], right: &[Batch]) -> [u64; LANES] {
    let mut sums = [0; LANES];
    for (left, right) in left.iter().zip(right.iter().rev()) {
        (0..LANES).for_each(|lane| sums[lane] += u64::from(left[lane]) * u64::from(right[lane]));
    }
    sums
}

/// One instruction multiplies the even lanes of a register, and a shift brings down the odd ones.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn vector_products(left: &[Batch], right: &[Batch]) -> [u64; LANES] {
    use std::arch::x86_64::*;
    use std::mem::transmute;
    let mut sums = [[_mm256_setzero_si256(); 2]; 2];
    for (&left, &right) in left.iter().zip(right.iter().rev()) {
        // SAFETY: here and below, both types are 64 bytes of plain integers.
        let (left, right) =
            unsafe { (transmute::<Batch, [__m256i; 2]>(left), transmute::<Batch, [__m256i; 2]>(right)) };
        for (half, [even, odd]) in sums.iter_mut().enumerate() {
            *even = _mm256_add_epi64(*even, _mm256_mul_epu32(left[half], right[half]));
            *odd = _mm256_add_epi64(
                *odd,
                _mm256_mul_epu32(_mm256_srli_epi64::<32>(left[half]), _mm256_srli_epi64::<32>(right[half])),
            );
        }
    }
    let sums = sums.map(|half| unsafe { transmute::<[__m256i; 2], [[u64; 4]; 2]>(half) });
    from_fn(|lane| sums[lane / 8][lane % 2][lane % 8 / 2])
}

/// Joins residues by the Chinese remainder theorem, two primes at a time.
pub struct Remainders {
    modulus: BigUint,
    /// For each pair: arithmetic modulo its product, the product of all the others, and for each of its
    /// primes the number that is 0 modulo the other, and the inverse of that product modulo itself.
    pairs: Vec<(Residues, BigUint, [u64; 2])>,
}

impl Remainders {
    pub fn new(sets: &[Lanes], budget: &Budget) -> Result<Remainders> {
        let primes = || sets.iter().flat_map(|set| set.0.as_chunks::<2>().0);
        budget.reserve((sets.len() * LANES).pow(2) * 2)?;
        let modulus = primes().fold(BigUint::one(), |product, [one, two]| product * (one.modulus() * two.modulus()));
        let pair = |[one, two]: &[Residues; 2]| {
            budget.spend(modulus.bits())?;
            let ring = Residues::new(&(one.modulus() * two.modulus()).into()).expect("two primes fit a word");
            let others = &modulus / ring.modulus();
            let rest = ring.integer(&others.clone().into());
            let unit = |own: &Residues, other: &Residues| {
                other.modulus()
                    * own
                        .inverse(own.constant(u128::from(rest) * u128::from(other.modulus())))
                        .expect("the primes differ")
            };
            Ok((ring, others, [unit(one, two), unit(two, one)]))
        };
        Ok(Remainders { pairs: primes().map(pair).collect::<Result<_>>()?, modulus })
    }

    /// The integer of least size with these residues, a batch for each set.
    pub fn join<'a>(&self, batches: impl Iterator<Item = &'a Batch>) -> BigInt {
        let residues = batches.flat_map(|batch| batch.as_chunks::<2>().0);
        let share = |((ring, others, units), &[one, two]): (&(Residues, BigUint, [u64; 2]), &[u32; 2])| {
            others * ring.product_plus(units[0], one.into(), ring.multiply(&units[1], &two.into()))
        };
        let value = self.pairs.iter().zip(residues).map(share).sum::<BigUint>().mod_floor(&self.modulus);
        if value > &self.modulus >> 1 { -BigInt::from(&self.modulus - value) } else { value.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::divisors::is_prime;

    #[test]
    fn a_convolution_comes_back_from_its_residues() {
        let budget = Budget::default();
        let sets = Lanes::covering(1000.0, is_prime, &budget).unwrap().unwrap();
        let terms: Vec<BigInt> =
            (0..600u32).map(|n| if n < 300 { BigInt::from(-1) } else { BigInt::from(-3).pow(n - 300) }).collect();
        let sum = |set: &Lanes| {
            let batches = Vec::from_iter(terms.iter().map(|term| set.integer(term)));
            assert_eq!(
                products(&batches[..255], &batches[200..455]),
                portable_products(&batches[..255], &batches[200..455])
            );
            set.convolution(&batches[..590], &batches[10..])
        };
        let expected: BigInt = terms.iter().zip(terms[10..].iter().rev()).map(|(left, right)| left * right).sum();
        assert_eq!(
            Remainders::new(&sets, &budget).unwrap().join(Vec::from_iter(sets.iter().map(sum)).iter()),
            expected
        );
    }
}
