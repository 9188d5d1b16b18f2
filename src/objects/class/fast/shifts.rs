//! Adds many shifted multiples of one list of counts to another.
//!
//! Within a block, the counts share an exponent, so that the work is on plain doubles. What lies far below the greatest
//! term that reaches a block is left out. So a sum that is itself far below that term is found again directly.

use super::series::sum;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::Semiring;
use crate::number::wide::{Floats, Wide, power_of_two};

const BLOCK: usize = 128;
/// Relative to the greatest, a term below the first power of two is left out, and a sum above the second is trusted.
const LEFT_OUT: i64 = -450;
const TRUSTED: i64 = -370;
/// With fewer multiples than this, the shared exponents cost more than they save.
const MANY: usize = 4;

/// Adds `factor` · `old`[t − `shift`] to each `new`[t], for each shift and factor.
pub fn add_shifted(new: &mut [Wide], old: &[Wide], multiples: &[(usize, Wide)], budget: &Budget) -> Result<()> {
    if budget.takes(Shortcut::Convolution, multiples.len() >= MANY) {
        return by_blocks(new, old, multiples, budget);
    }
    for &(shift, factor) in multiples {
        let pairs = new.iter_mut().skip(shift).zip(old);
        budget.spend(10 + 2 * pairs.len() as u64)?;
        pairs.for_each(|(new, old)| Floats.add(new, &old.times(factor)));
    }
    Ok(())
}

/// The power of two of the greatest of some numbers, or zero if they all are.
fn scale(numbers: impl Iterator<Item = Wide>) -> Wide {
    let greatest = numbers.filter(|number| !number.is_zero()).map(Wide::exponent).max();
    greatest.map_or(Wide::default(), |exponent| Wide::new(1.0, exponent))
}

fn relative(number: Wide, scale: Wide) -> f64 {
    if number.is_zero() || number.exponent() < scale.exponent() + LEFT_OUT { 0.0 } else { number.share_of(scale) }
}

fn by_blocks(new: &mut [Wide], old: &[Wide], multiples: &[(usize, Wide)], budget: &Budget) -> Result<()> {
    let scales = Vec::from_iter(old.chunks(BLOCK).map(|block| scale(block.iter().copied())));
    let values = Vec::from_iter(old.iter().enumerate().map(|(at, &count)| relative(count, scales[at / BLOCK])));
    let mut runs = Vec::new();
    for (first, block) in (0..new.len()).step_by(BLOCK).zip(new.chunks_mut(BLOCK)) {
        // The runs of old counts that reach this block, each within one block of its own.
        runs.clear();
        for &(shift, factor) in multiples {
            let (start, end) =
                (first.saturating_sub(shift), (first + block.len()).saturating_sub(shift).min(old.len()));
            let middle = (start + 1).next_multiple_of(BLOCK).min(end);
            let halves = [start..middle, middle..end].into_iter().filter(|run| !run.is_empty());
            runs.extend(halves.map(|run| (run.start + shift - first, factor.times(scales[run.start / BLOCK]), run)));
        }
        budget.spend((5 * BLOCK + 10 * multiples.len()) as u64)?;
        let greatest = scale(runs.iter().map(|(_, factor, _)| *factor));
        if greatest.is_zero() {
            continue;
        }
        let mut sums = [0.0; BLOCK];
        for (target, factor, run) in runs.drain(..) {
            let factor = relative(factor, greatest);
            if factor > 0.0 {
                budget.spend(5 + run.len() as u64 / 4)?;
                sums[target..].iter_mut().zip(&values[run]).for_each(|(sum, value)| *sum += factor * value);
            }
        }
        for ((total, count), rough) in (first..).zip(block).zip(sums) {
            let more = if rough >= power_of_two(TRUSTED) {
                greatest.times(Wide::new(rough, 0))
            } else {
                budget.spend(2 * multiples.len() as u64)?;
                let term = |&(shift, factor): &(usize, Wide)| Some(old.get(total.checked_sub(shift)?)?.times(factor));
                sum(multiples.iter().filter_map(term))
            };
            Floats.add(count, &more);
        }
    }
    Ok(())
}
