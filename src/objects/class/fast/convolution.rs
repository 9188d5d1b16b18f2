//! The product of two series in floating point, term by term, while the factors are still being found.
//!
//! The pairs of terms are covered by squares, each of which is known in time, as in van der Hoeven's relaxed product.
//! A square is multiplied by a Fourier transform, whose error is small only beside its greatest terms. So both sides
//! are first *tilted*: divided by the powers of the rate at which the product grows just then. Where that rate changes
//! too fast, the square is cut into four, and a square that is far too small to matter is left out.
//!
//! None of those guesses is trusted. Each square adds a bound on its error to the terms that it reaches, and a term
//! whose bound is not negligible is summed directly. Under `--engine general` every term is.

use super::fourier::{ERROR_EXPONENT, Fourier};
use super::series::Series;
use crate::budget::{Budget, Shortcut};
use crate::diagnostic::Result;
use crate::number::Semiring;
use crate::number::wide::{Floats, Wide};
use num_integer::Integer;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The side of the smallest squares, which are multiplied directly.
const SMALLEST: usize = 32;
/// The relative error that a term may have.
const TOLERANCE: f64 = 1.0 / (1u64 << 33) as f64;
/// A square is cut if the second difference of the product's logarithm, across its side, is more bits than this.
const MOST_BEND: f64 = 0.5;
/// Over the terms that a square reaches, the product leaves its tangent by at most so many times that bend.
const BEND_REACH: f64 = 16.0;
/// A square is left out if it is so many bits below the product.
const NEGLIGIBLE: f64 = 60.0;
/// A slope is a number of bits for each term, with so many binary places.
const SLOPE_PLACES: u32 = 24;
/// The steps for one product and one sum.
const TERM_COST: u64 = 3;

/// What all the products of a system share.
pub struct Tools {
    fourier: Fourier,
    /// For each byte of the places of an exponent, lowest first, 2 to the power of each of its values.
    powers: [Vec<f64>; 3],
}

impl Tools {
    pub fn new() -> Tools {
        let roots = Vec::from_iter(std::iter::successors(Some(2f64.sqrt()), |root| Some(root.sqrt())).take(24));
        let power = |byte: usize, value: usize| {
            (0..8).filter(|bit| value >> bit & 1 == 1).map(|bit| roots[23 - 8 * byte - bit]).product()
        };
        Tools {
            fourier: Fourier::new(),
            powers: [0, 1, 2].map(|byte| (0..256).map(|value| power(byte, value)).collect()),
        }
    }

    /// 2^(`slope` · `terms`).
    #[inline]
    fn power(&self, slope: i64, terms: usize) -> Wide {
        let exponent = i128::from(slope) * terms as i128;
        let [low, middle, high, ..] = exponent.to_le_bytes().map(usize::from);
        Wide::new(
            self.powers[0][low] * self.powers[1][middle] * self.powers[2][high],
            (exponent >> SLOPE_PLACES) as i64,
        )
    }

    /// A block that is not all zero, without its slope: a list of norm 1, and its factor.
    fn tilted(&self, block: &[Wide], slope: i64) -> (Vec<f64>, Wide) {
        let terms = Vec::from_iter(block.iter().enumerate().map(|(at, term)| term.times(self.power(-slope, at))));
        let greatest = terms.iter().filter(|term| !term.is_zero()).map(|term| term.exponent()).max().unwrap_or(0);
        let mut values = Vec::from_iter(terms.iter().map(|term| term.share_of(Wide::new(1.0, greatest))));
        let norm = values.iter().map(|value| value * value).sum::<f64>().sqrt();
        values.iter_mut().for_each(|value| *value /= norm);
        (values, Wide::new(norm, greatest))
    }
}

/// How a series grows near its last term, in bits.
struct Trend {
    last: usize,
    height: f64,
    slope: f64,
    bend: f64,
}

impl Trend {
    /// From three terms that lie within this distance. `None` if one of them is zero or not known.
    fn of(series: &Series, distance: usize) -> Option<Trend> {
        let (last, period) = (series.terms.len().checked_sub(1)?, series.period.max(1));
        // A stride that 60 divides is not misled by terms that swing with a short period.
        let unit = if distance / 2 >= 60 * period { 60 * period } else { period };
        let stride = (distance / 2 / unit).max(1) * unit;
        let height = |back: usize| Some(series.at(last.checked_sub(back * stride)?)).filter(|term| !term.is_zero());
        let [late, middle, early] = [height(0)?, height(1)?, height(2)?].map(Wide::rough_log2);
        Some(Trend {
            last,
            height: late,
            slope: (late - middle) / stride as f64,
            bend: (late - 2.0 * middle + early).abs(),
        })
    }
}

/// The pairs of so many terms of each factor, from `left` and from `first` − `left` on.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Square {
    /// The first term of the product that it reaches.
    first: usize,
    left: usize,
    side: usize,
}

#[derive(Default)]
pub struct Convolution {
    /// The squares that start before this term have been listed.
    listed: usize,
    pending: BinaryHeap<Reverse<Square>>,
    /// For each term, what the squares have added so far, and the bound on its error.
    sums: Vec<[Wide; 2]>,
}

/// The sum of the products of the terms of `left` at these positions with those of `right` that make up `n`.
fn pairs(
    left: &Series,
    right: &Series,
    n: usize,
    positions: impl Iterator<Item = usize>,
    budget: &Budget,
) -> Result<Wide> {
    let (mut sum, mut steps) = (Wide::default(), 0);
    for at in positions {
        Floats.add(&mut sum, &left.at(at).times(right.at(n - at)));
        steps += TERM_COST;
    }
    budget.spend(steps).map(|()| sum)
}

impl Convolution {
    /// The nth term, for each n in turn. `product` has the earlier ones, and none past `reach` will be asked for.
    pub fn term(
        &mut self,
        [left, right, product]: [&Series; 3],
        (n, reach): (usize, usize),
        tools: &mut Tools,
        budget: &Budget,
    ) -> Result<Wide> {
        let sparse =
            [(left, right), (right, left)].into_iter().filter_map(|(own, other)| Some((own.few_terms()?, own, other)));
        if let Some((positions, own, other)) = sparse.min_by_key(|(positions, ..)| positions.len()) {
            return pairs(own, other, n, positions.iter().copied().filter(|&at| at <= n), budget);
        }
        let excess = n.checked_sub(left.valuation() + right.valuation());
        if excess.is_none_or(|excess| !excess.is_multiple_of(left.period.gcd(&right.period))) {
            return Ok(Wide::default());
        }
        if budget.takes(Shortcut::Convolution, true) {
            self.sums.resize(reach + 1, Default::default());
            self.list_squares(n);
            while self.pending.peek().is_some_and(|Reverse(square)| square.first <= n)
                && let Some(Reverse(square)) = self.pending.pop()
            {
                self.multiply(square, [left, right, product], n, tools, budget)?;
            }
            let [mut sum, error] = self.sums[n];
            Floats.add(&mut sum, &pairs(left, right, n, (0..SMALLEST).chain(n + 1 - SMALLEST..=n), budget)?);
            if error.is_zero() || !sum.is_zero() && error.share_of(sum) < TOLERANCE {
                return Ok(sum);
            }
        }
        pairs(left, right, n, (n + 1).saturating_sub(right.terms.len())..left.terms.len().min(n + 1), budget)
    }

    /// The squares of side s have one factor's terms from s to 2s, and the other's from a multiple of s on.
    fn list_squares(&mut self, n: usize) {
        for first in std::mem::replace(&mut self.listed, n + 1)..=n {
            let sides = std::iter::successors(Some(SMALLEST), |side| Some(2 * side));
            for side in sides.take_while(|side| first.is_multiple_of(*side) && 2 * side <= first) {
                self.pending.push(Reverse(Square { first, left: side, side }));
                self.pending.extend((first > 2 * side).then_some(Reverse(Square { first, left: first - side, side })));
            }
        }
    }

    /// Adds a square to the terms from the nth on.
    fn multiply(
        &mut self,
        Square { first, left: start, side }: Square,
        [left, right, product]: [&Series; 3],
        n: usize,
        tools: &mut Tools,
        budget: &Budget,
    ) -> Result<()> {
        let blocks = [left.block(start, side), right.block(first - start, side)];
        budget.spend(20 + side as u64)?;
        if first + 2 * side <= n || blocks.iter().any(|block| block.iter().all(|term| term.is_zero())) {
            return Ok(());
        }
        let end = self.sums.len().min(first + blocks[0].len() + blocks[1].len() - 1);
        let sums = &mut self.sums[first..end];
        if side == SMALLEST {
            for (at, factor) in blocks[0].iter().enumerate() {
                let row = sums.iter_mut().skip(at).zip(blocks[1]);
                row.for_each(|([sum, _], term)| Floats.add(sum, &factor.times(*term)));
            }
            return budget.spend(TERM_COST * (side * side) as u64);
        }
        if let Some(trend) = Trend::of(product, side) {
            budget.spend(40 * side as u64)?;
            let slope = (trend.slope * f64::from(1 << SLOPE_PLACES)) as i64;
            let [(left, left_scale), (right, right_scale)] = blocks.map(|block| tools.tilted(block, slope));
            // By the inequality of Cauchy and Schwarz, no term of the tilted square is greater than this.
            let scale = left_scale.times(right_scale);
            let tangent = trend.height + trend.slope * (first as f64 - trend.last as f64);
            if scale.rough_log2() < tangent - BEND_REACH * trend.bend - NEGLIGIBLE {
                let terms = sums.iter_mut().enumerate();
                terms.for_each(|(at, [_, error])| Floats.add(error, &scale.times(tools.power(slope, at))));
                return Ok(());
            } else if trend.bend <= MOST_BEND {
                budget.spend(6 * side as u64 * u64::from(side.ilog2()))?;
                let values = tools.fourier.product(&left, &right, 2 * side);
                for (at, ([sum, error], value)) in sums.iter_mut().zip(values).enumerate() {
                    let unit = scale.times(tools.power(slope, at));
                    Floats.add(sum, &unit.times(Wide::new(value, 0)));
                    Floats.add(error, &unit.times(Wide::new(1.0, ERROR_EXPONENT)));
                }
                return Ok(());
            }
        }
        let side = side / 2;
        let quarters = [(0, 0), (side, 0), (side, side), (2 * side, side)];
        self.pending
            .extend(quarters.map(|(later, right)| Reverse(Square { first: first + later, left: start + right, side })));
        Ok(())
    }
}
