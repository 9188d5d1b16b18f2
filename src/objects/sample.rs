//! Uniformly random trees: a random rank, then the tree of that rank.
//!
//! A seed must give the same trees in every release, so nothing here may change. `docs/objects.md`
//! states the method.

use super::bounds::is_classical;
use super::ranking::Ranking;
use super::reading::Reading;
use super::tally::Tally;
use super::{Audience, Lengths, Rank, Subject, Walker, repeatable};
use crate::budget::Shortcut;
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use num_bigint::BigUint;
use std::hash::{BuildHasher, RandomState};

/// SplitMix64, by G. Steele, D. Lea and C. Flood.
struct Generator {
    state: u64,
}

impl Generator {
    fn new(seed: &BigUint) -> Generator {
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

    /// Draws as many bits as `bound - 1` has, until they make a number below `bound`.
    fn below(&mut self, bound: &BigUint) -> BigUint {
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

/// A seed that differs from run to run, and is short enough to type.
pub fn fresh_seed() -> BigUint {
    (RandomState::new().hash_one(()) >> 24).into()
}

impl Subject<'_> {
    /// Shows independent samples among the trees of these lengths. Gives whether there is one to draw.
    pub fn sample_by_length(
        &self,
        lengths: &Lengths,
        seed: &BigUint,
        samples: u64,
        audience: &mut dyn Audience,
    ) -> Result<bool> {
        let forest = self.forest(Reading::Length(*lengths.end()))?;
        if let Some(endless) = forest.endless {
            return Err(endless.error);
        }
        let tally = Tally::new(forest, None, self.budget)?;
        // Each length, with the rank of its first tree.
        let (mut firsts, mut total) = (Vec::new(), BigUint::ZERO);
        for (length, count) in tally.totals().filter(|(length, _)| lengths.contains(length)) {
            firsts.push((length, total.clone()));
            total += count.ok_or_else(|| {
                let message = format!("the words of {} have infinitely many trees", plural(length as usize, "letter"));
                Diagnostic::error(Code::InfinitelyMany, message).note(repeatable(&tally.cycle))
            })?;
        }
        let mut generator = Generator::new(seed);
        for _ in (0..samples).take_while(|_| !firsts.is_empty()) {
            let rank = Rank { value: generator.below(&total), by_length: true };
            let (length, first) = &firsts[firsts.partition_point(|(_, first)| *first <= rank.value) - 1];
            let mut walker = Walker::new(&tally, *length, None, self.budget);
            walker.seek(&rank.value - first)?;
            audience.tree(&walker, Some(&rank))?;
        }
        Ok(!firsts.is_empty())
    }

    /// The same among all the trees.
    pub fn sample(&self, seed: &BigUint, samples: u64, audience: &mut dyn Audience) -> Result<bool> {
        // Only the forest's bounds keep the search of a classical grammar from going on for ever.
        if !is_classical(self.grammar) && self.budget.takes(Shortcut::Ranking, true) {
            let (ranking, mut generator) = (Ranking::new(self)?, Generator::new(seed));
            if *ranking.total() == BigUint::ZERO {
                return Ok(false);
            }
            for _ in 0..samples {
                let rank = Rank { value: generator.below(ranking.total()), by_length: false };
                audience.tree(&ranking.tree(rank.value.clone())?, Some(&rank))?;
            }
            return Ok(true);
        }
        let tally = self.whole(None)?;
        let Some((end, Some(count))) = tally.totals().next() else { return Ok(false) };
        let (mut generator, mut walker) = (Generator::new(seed), Walker::new(&tally, end, None, self.budget));
        for _ in 0..samples {
            let rank = Rank { value: generator.below(count), by_length: false };
            walker.seek(rank.value.clone())?;
            audience.tree(&walker, Some(&rank))?;
        }
        Ok(true)
    }
}
