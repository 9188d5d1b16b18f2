//! The terms that each cell works out for itself: products of children, and sums over a `for`.

use super::values::Values;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Residues, Semiring, limbs, refuse_if_too_large};
use crate::shape::table::cells::Cells;
use crate::shape::table::piece::RowValue;
use crate::shape::table::strips::Loops;
use crate::threads;
use num_integer::{div_ceil, div_floor};
use smallvec::SmallVec;

/// Products of limbs that repay waking another thread.
const WORTH_A_THREAD: usize = 40_000;

/// Past this many limbs the table's bookkeeping saves nothing, and the general engine's forecast of
/// sizes is worth more.
const WIDEST_PRODUCT: usize = 1 << 13;

pub struct Source<'a> {
    pub values: &'a Values,
    pub cells: Cells,
    pub at: RowValue,
}

/// One cell's term.
pub struct Summation<'a> {
    pub sources: &'a [Source<'a>],
    pub loops: Option<&'a Loops>,
    pub position: i64,
    pub ring: Option<Residues>,
    pub budget: &'a Budget,
}

/// Where a child is for the first value of the variable, and how it moves.
struct Walk<'a> {
    values: &'a Values,
    index: usize,
    stride: isize,
}

impl Walk<'_> {
    #[inline]
    fn cell(&self, nth: usize) -> &[u64] {
        self.values.cell(self.index.wrapping_add_signed(self.stride * nth as isize))
    }
}

impl Summation<'_> {
    pub fn value(&self) -> Result<Vec<u64>> {
        let bounds =
            self.loops.and_then(|loops| loops.sum).map(|bounds| bounds.map(|bound| bound.at(self.position, 0)));
        let [mut low, mut high] = bounds.unwrap_or_default();
        // A child outside its strip is at a dead end.
        for Source { cells, at, .. } in self.sources.iter().filter(|source| source.at.by_var != 0) {
            let origin = at.at(self.position, 0);
            let slope = i64::from(at.by_var);
            let (first, last) = if slope > 0 { (cells.low, cells.high) } else { (cells.high, cells.low) };
            (low, high) = (low.max(div_ceil(first - origin, slope)), high.min(div_floor(last - origin, slope)));
        }
        let class = self.loops.map(|loops| loops.class).unwrap_or_default();
        let low = class.from(low);
        if low > high {
            return Ok(Vec::new());
        }
        let walks: SmallVec<[Walk; 3]> = (self.sources.iter())
            .map(|Source { values, cells, at }| Walk {
                values,
                index: cells.index(at.at(self.position, low)),
                stride: (cells.steps_in(at.by_var.into()) * class.period) as isize,
            })
            .collect();
        let count = ((high - low) / class.period + 1) as usize;
        let width: usize = walks.iter().map(|walk| walk.values.width).sum();
        if width > WIDEST_PRODUCT && walks.len() > 1 {
            refuse_if_too_large(f64::MAX, "", self.budget)?;
        }
        let repeats = self.loops.map_or(&[][..], |loops| &loops.repeats);
        let is_weighted = repeats.iter().any(|length| length.by_var != 0);
        let weight = |nth: usize| {
            repeats
                .iter()
                .map(|length| length.at(self.position, low + nth as i64 * class.period).max(0) as u64)
                .product::<u64>()
        };
        let sum = |range, scale: u64| {
            let sum =
                self.sum(&walks, range, is_weighted.then_some(&weight as &(dyn Fn(usize) -> u64 + Sync)), width)?;
            let scales = [scale, if is_weighted { 1 } else { weight(0) }].into_iter().filter(|&scale| scale != 1);
            Ok(scales.fold(sum, |sum, scale| self.scaled(&sum, scale)))
        };
        let is_symmetric = matches!(walks.as_slice(), [left, right] if std::ptr::eq(left.values, right.values)
            && left.stride == -right.stride && left.index.wrapping_add_signed(left.stride * (count - 1) as isize) == right.index);
        if !is_symmetric || is_weighted || count == 1 {
            return sum(0..count, 1);
        }
        // The second half has the same products as the first.
        Ok(self.joined(sum(0..count / 2, 2)?, &sum(count / 2..count.div_ceil(2), 1)?))
    }

    fn scaled(&self, value: &[u64], times: u64) -> Vec<u64> {
        let mut product = Vec::with_capacity(value.len() + 1);
        match self.ring {
            Some(ring) => product.extend(value.first().map(|value| ring.multiply(value, &ring.constant(times.into())))),
            None => limbs::accumulate_product(&mut product, value, &[times]),
        }
        product
    }

    fn joined(&self, mut sum: Vec<u64>, term: &[u64]) -> Vec<u64> {
        match (self.ring, sum.first_mut(), term.first()) {
            (Some(ring), Some(sum), Some(term)) => ring.add(sum, term),
            _ => limbs::accumulate(&mut sum, term),
        }
        sum
    }

    fn sum(&self, walks: &[Walk], range: std::ops::Range<usize>, weight: Weight, width: usize) -> Result<Vec<u64>> {
        let work = range.len() * if walks.len() > 1 { 1 + width * width / 24 } else { width };
        if work > WORTH_A_THREAD && range.len() > 1 {
            let middle = range.start + range.len() / 2;
            let (first, second) = threads::join(
                || self.sum(walks, range.start..middle, weight, width),
                || self.sum(walks, middle..range.end, weight, width),
            );
            return Ok(self.joined(first?, &second?));
        }
        self.budget.spend((range.len() / 4 + work / 64 + 1) as u64)?;
        Ok(match self.ring {
            Some(ring) => vec![residue(ring, walks, range, weight)],
            None => exact(walks, range, weight),
        })
    }
}

type Weight<'a> = Option<&'a (dyn Fn(usize) -> u64 + Sync)>;

fn residue(ring: Residues, walks: &[Walk], range: std::ops::Range<usize>, weight: Weight) -> u64 {
    if let ([left, right], None) = (walks, weight) {
        // The products are added up in 192 bits, and reduced once.
        let (mut low, mut high) = (0u128, 0u64);
        let (lefts, rights) = (left.values.limbs(), right.values.limbs());
        for nth in range.map(|nth| nth as isize) {
            let pair = [
                lefts[left.index.wrapping_add_signed(left.stride * nth)],
                rights[right.index.wrapping_add_signed(right.stride * nth)],
            ];
            let carried;
            (low, carried) = low.overflowing_add(u128::from(pair[0]) * u128::from(pair[1]));
            high += u64::from(carried);
        }
        let top = ring.constant((u128::from(high) << 64) | (low >> 64));
        return ring.constant((u128::from(top) << 64) | u128::from(low as u64));
    }
    range.fold(0, |sum, nth| {
        let factors = weight
            .map(|weight| ring.constant(weight(nth).into()))
            .into_iter()
            .chain(walks.iter().map(|walk| walk.cell(nth)[0]));
        ring.sum(sum, factors.reduce(|left, right| ring.multiply(&left, &right)).unwrap_or_else(|| ring.constant(1)))
    })
}

fn exact(walks: &[Walk], range: std::ops::Range<usize>, weight: Weight) -> Vec<u64> {
    let mut sum = Vec::new();
    let mut partial = Vec::new();
    let mut next = Vec::new();
    for nth in range {
        let factor = |at: usize| limbs::trimmed(walks[at].cell(nth));
        let times = weight.map_or(1, |weight| weight(nth));
        match (walks.len(), times) {
            (0, _) => limbs::accumulate(&mut sum, &[times]),
            (1, 1) => limbs::accumulate(&mut sum, factor(0)),
            (2, 1) => limbs::accumulate_product(&mut sum, factor(0), factor(1)),
            _ => {
                partial.clear();
                partial.push(times);
                for at in 1..walks.len() {
                    next.clear();
                    limbs::accumulate_product(&mut next, limbs::trimmed(&partial), factor(at));
                    std::mem::swap(&mut partial, &mut next);
                }
                limbs::accumulate_product(&mut sum, limbs::trimmed(&partial), factor(0));
            }
        }
    }
    sum
}
