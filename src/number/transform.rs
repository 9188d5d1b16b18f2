//! Number-theoretic transforms, and the product of two sequences whose terms arrive one by one.

use super::{Field, Residues, Ring, Semiring};
use crate::lazy::Lazy;

/// Primes just below 2^62 that are 1 modulo 2^32, each with a number that is no square modulo it.
const PRIMES: [(u64, u64); 3] = [(0x3FFF_FFEE_0000_0001, 3), (0x3FFF_FFB4_0000_0001, 17), (0x3FFF_FFA0_0000_0001, 3)];

/// The transforms up to one length modulo one prime.
pub struct Transform {
    pub field: Residues,
    /// The powers of a root of unity in bit-reversed order, each with its quotient for Shoup's product;
    /// and the same for the inverse root.
    roots: [Vec<(u64, u64)>; 2],
}

/// A number congruent to the product, below twice the prime.
#[inline]
fn times(value: u64, (root, quotient): (u64, u64), prime: u64) -> u64 {
    let estimate = ((u128::from(value) * u128::from(quotient)) >> 64) as u64;
    value.wrapping_mul(root).wrapping_sub(estimate.wrapping_mul(prime))
}

#[inline]
fn below(value: u64, bound: u64) -> u64 {
    value.min(value.wrapping_sub(bound))
}

/// Their number is a power of two.
fn bit_reversed<T: Copy>(items: &[T]) -> Vec<T> {
    let unused = usize::BITS - items.len().ilog2();
    (0..items.len()).map(|at| items[at.reverse_bits().unbounded_shr(unused)]).collect()
}

fn field(nth: usize) -> Residues {
    static FIELDS: Lazy<Vec<Residues>> =
        Lazy::new(|| PRIMES.iter().filter_map(|&(prime, _)| Residues::new(&prime.into())).collect());
    FIELDS[nth]
}

impl Transform {
    /// The length is a power of two, at least 2.
    pub fn new(nth: usize, length: usize) -> Transform {
        Transform::with_generator(field(nth), PRIMES[nth].1, length)
    }

    /// The same for any prime below 2^62 that is 1 modulo the length.
    pub fn modulo(field: Residues, length: usize) -> Transform {
        let is_no_square = |&number: &u64| field.power(number, field.modulus() / 2) != 1;
        Transform::with_generator(field, (2..).find(is_no_square).expect("half of the residues are no square"), length)
    }

    fn with_generator(field: Residues, generator: u64, length: usize) -> Transform {
        let prime = field.modulus();
        let root = field.power(generator, (prime - 1) / length as u64);
        let roots = [root, field.power(root, length as u64 - 1)].map(|root| {
            let mut powers = vec![1];
            while powers.len() < length / 2 {
                let step = field.power(root, (length / 4 / powers.len()) as u64);
                powers.extend(Vec::from_iter(powers.iter().map(|power| field.multiply(power, &step))));
            }
            powers.into_iter().map(|power| (power, ((u128::from(power) << 64) / u128::from(prime)) as u64)).collect()
        });
        Transform { field, roots }
    }

    /// Of the terms followed by as many zeros. As in D. Harvey, "Faster arithmetic for number-theoretic
    /// transforms", values stay below four times the prime until the end.
    pub fn forward(&self, terms: &[u64]) -> Vec<u64> {
        let prime = self.field.modulus();
        let mut values = [terms, terms].concat();
        let mut half = terms.len() / 2;
        while half > 0 {
            for (block, &root) in values.chunks_exact_mut(2 * half).zip(&self.roots[0]) {
                let (low, high) = block.split_at_mut(half);
                for (low, high) in low.iter_mut().zip(high) {
                    let kept = below(*low, 2 * prime);
                    let turned = times(*high, root, prime);
                    (*low, *high) = (kept + turned, kept + 2 * prime - turned);
                }
            }
            half /= 2;
        }
        values.iter_mut().for_each(|value| *value = below(below(*value, 2 * prime), prime));
        values
    }

    /// The same over the length, so that a product with it comes back without the length as a factor.
    pub fn scaled(&self, terms: &[u64]) -> Vec<u64> {
        let scale = self.field.quotient(&1, &(2 * terms.len() as u64)).expect("the prime is odd");
        self.forward(terms).into_iter().map(|value| self.field.multiply(&value, &scale)).collect()
    }

    /// All the powers of the root of unity, in their natural order.
    pub fn powers_of_root(&self) -> Vec<u64> {
        let half = Vec::from_iter(bit_reversed(&self.roots[0]).into_iter().map(|(power, _)| power));
        half.iter().copied().chain(half.iter().map(|&power| self.field.negated(power))).collect()
    }

    /// The polynomial that has these values at [`Transform::powers_of_root`].
    pub fn interpolate(&self, values: &[u64]) -> Vec<u64> {
        let scale = self.field.quotient(&1, &(values.len() as u64)).expect("the prime is odd");
        let mut terms = bit_reversed(values);
        self.backward(&mut terms);
        terms.into_iter().map(|term| self.field.multiply(&term, &scale)).collect()
    }

    /// The terms, times the length.
    pub fn backward(&self, values: &mut [u64]) {
        let prime = self.field.modulus();
        let mut half = 1;
        while half < values.len() {
            for (block, &root) in values.chunks_exact_mut(2 * half).zip(&self.roots[1]) {
                let (low, high) = block.split_at_mut(half);
                for (low, high) in low.iter_mut().zip(high) {
                    (*low, *high) = (below(*low + *high, 2 * prime), times(*low + 2 * prime - *high, root, prime));
                }
            }
            half *= 2;
        }
        values.iter_mut().for_each(|value| *value = below(*value, prime));
    }
}

/// For blocks of one size and one prime: the transform, and that of each factor's second block, scaled.
struct Level {
    transform: Transform,
    second: [Vec<u64>; 2],
}

impl Level {
    fn new(nth: usize, factors: [&[u64]; 2], size: usize) -> Level {
        let transform = Transform::new(nth, 2 * size);
        Level { second: factors.map(|terms| transform.scaled(&terms[size..2 * size])), transform }
    }

    /// The latest block of each factor times the second block of the other, modulo the prime.
    fn products(&self, factors: [&[u64]; 2], size: usize, is_square: bool) -> Vec<u64> {
        let field = &self.transform.field;
        let known = factors[0].len();
        let mut sum = self.transform.forward(&factors[1][known - size..]);
        sum.iter_mut().zip(&self.second[0]).for_each(|(value, other)| *value = field.multiply(value, other));
        if known > 2 * size && is_square {
            sum.iter_mut().for_each(|value| *value = field.sum(*value, *value));
        } else if known > 2 * size {
            let pairs = self.transform.forward(&factors[0][known - size..]).into_iter().zip(&self.second[1]);
            sum.iter_mut()
                .zip(pairs)
                .for_each(|(value, (one, other))| *value = field.product_plus(one, *other, *value));
        }
        self.transform.backward(&mut sum);
        sum
    }
}

/// The relaxed product of J. van der Hoeven, which takes about n log² n steps for n terms.
///
/// A pair of terms in which the earlier is among the first `base` is multiplied when its sum is asked for.
/// For each larger power of two s, the pairs whose earlier term lies from s to before 2s are multiplied a
/// block of s at a time. Such a block is whole just before the first term that it adds to.
pub struct Relaxed {
    base: usize,
    levels: Vec<Vec<Level>>,
    /// What the blocks so far add to each term.
    sums: Vec<u64>,
}

impl Relaxed {
    /// The base is a power of two.
    pub fn new(base: usize) -> Relaxed {
        Relaxed { base, levels: Vec::new(), sums: Vec::new() }
    }

    /// The term of the product that the last of each factor completes, and the steps that it took. It must
    /// be asked for each term in turn.
    pub fn next(&mut self, ring: &Residues, left: &[u64], right: &[u64]) -> (u64, u64) {
        let n = left.len() - 1;
        let base = self.base;
        let is_square = std::ptr::eq(left, right);
        if n / 2 < base {
            return (ring.convolution(left, right), n as u64);
        }
        let sizes = (0..).map(|level| base << level).take_while(|size| n.is_multiple_of(*size) && n >= 2 * size);
        let mut steps = 2 * base;
        for (level, size) in sizes.enumerate() {
            self.add_blocks(ring, [&left[..n], &right[..n]], level, is_square);
            steps += 16 * size * (2 + size.ilog2() as usize);
        }
        let edge = |one: &[u64], other: &[u64]| ring.convolution(&one[..base], &other[n + 1 - base..]);
        let one = edge(left, right);
        (ring.sum(self.sums[n], ring.sum(one, if is_square { one } else { edge(right, left) })), steps as u64)
    }

    fn add_blocks(&mut self, ring: &Residues, factors: [&[u64]; 2], level: usize, is_square: bool) {
        let n = factors[0].len();
        let size = self.base << level;
        if level == self.levels.len() {
            let bits = 2 * (ring.modulus().ilog2() + 1) + size.ilog2() + 1;
            self.levels.push((0..bits.div_ceil(61) as usize).map(|nth| Level::new(nth, factors, size)).collect());
        }
        let products = |level: &Level| level.products(factors, size, is_square);
        let mut digits: Vec<Vec<u64>> = match size {
            ..PARALLEL_SIZE => self.levels[level].iter().map(products).collect(),
            _ => crate::threads::map(self.levels[level].iter().collect(), products),
        };
        // Garner's method: each residue becomes a digit in the mixed radix of the primes.
        self.sums.resize(self.sums.len().max(n + 2 * size), 0);
        let mut place = ring.constant(1);
        for nth in 0..digits.len() {
            let ((earlier, later), field) = (digits.split_at_mut(nth), field(nth));
            for (digit, (prime, _)) in earlier.iter().zip(PRIMES) {
                let inverse = field.power(field.constant(prime.into()), field.modulus() - 2);
                let mut scaled = vec![0; 2 * size];
                field.add_multiple(&mut scaled, &inverse, &later[0]);
                field.add_multiple(&mut scaled, &field.negated(inverse), digit);
                later[0] = scaled;
            }
            ring.add_multiple(&mut self.sums[n..], &place, &later[0]);
            place = ring.multiply(&place, &ring.constant(field.modulus().into()));
        }
    }
}

/// Blocks of this size take some hundred microseconds, which repays waking a thread.
const PARALLEL_SIZE: usize = 1 << 11;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_relaxed_product_is_the_plain_one() {
        for modulus in [1u64, 2, 1000, 1_000_000_007, (1 << 59) + 1, 1 << 63] {
            let ring = Residues::new(&modulus.into()).unwrap();
            let scattered =
                |seed: u64| (1..300u64).map(move |n| (n * seed).wrapping_mul(0x9E37_79B9_7F4A_7C15) % modulus);
            let (left, right, largest) =
                (Vec::from_iter(scattered(1)), Vec::from_iter(scattered(7)), vec![modulus - 1; 299]);
            for (base, left, right) in [(1, &left, &right), (4, &left, &left), (8, &largest, &largest)] {
                let mut product = Relaxed::new(base);
                for known in 1..=left.len() {
                    let (left, right) = (&left[..known], &right[..known]);
                    assert_eq!(
                        product.next(&ring, left, right).0,
                        ring.convolution(left, right),
                        "{known} mod {modulus}"
                    );
                }
            }
        }
    }
}
