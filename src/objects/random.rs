//! The random numbers behind a sample. A seed must give the same ones in every release.

use num_bigint::BigUint;
use std::hash::{BuildHasher, RandomState};

/// SplitMix64, by G. Steele, D. Lea and C. Flood.
#[derive(Clone)]
pub struct Generator {
    state: u64,
}

impl Generator {
    pub fn new(seed: &BigUint) -> Generator {
        let mut words = seed.iter_u64_digits();
        let mut generator = Generator { state: words.next().unwrap_or(0) };
        for word in words {
            generator.state = generator.word() ^ word;
        }
        generator
    }

    fn word(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ (self.state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    /// From 0 to before 1, in steps of 2^-53.
    #[inline]
    pub fn fraction(&mut self) -> f64 {
        (self.word() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Draws as many bits as `bound - 1` has, until they make a number below `bound`.
    pub fn below(&mut self, bound: &BigUint) -> BigUint {
        let bits = (bound - 1u8).bits();
        let mask = (BigUint::from(1u8) << bits) - 1u8;
        loop {
            let bytes: Vec<u8> = (0..bits.div_ceil(64)).flat_map(|_| self.word().to_le_bytes()).collect();
            let drawn = BigUint::from_bytes_le(&bytes) & &mask;
            if drawn < *bound {
                return drawn;
            }
        }
    }
}

/// A seed that differs from run to run, and is short enough to type. On wasm only the clock varies.
pub fn fresh_seed() -> BigUint {
    (RandomState::new().hash_one(crate::clock::SystemTime::now()) >> 24).into()
}
