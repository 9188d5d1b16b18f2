//! The counts of paths in floating point, a row of heights for each length.
//!
//! The ends of a row are cut where they are negligible beside its largest count, which leaves about √n
//! heights. A bound on all that was cut is carried along, and must stay negligible beside the total. Only
//! every √nth row is kept; a sample goes down through the lengths, and each block is computed again.
//!
//! A path across a grid may start far from the largest counts. So there each count is held times 2^(tilt · height),
//! with a tilt that moves the largest ones to the line from the start to the end.

use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::ir::{Grammar, HeadId};
use crate::number::wide::{Wide, exponent_of, power_of_two};
use crate::shape::sampling::{Walk, walk};
use num_traits::ToPrimitive;

/// The part of a row's largest count that is cut, and the part of the total that all cuts may come to.
const CUT: f64 = 1e-25;
const MOST_LOST: f64 = 1e-9;

const LEAST_BLOCK: usize = 64;

/// A tilt is tried on so many lengths, and sought to so many bits, which keeps its multiples exact.
const PILOT_LENGTHS: usize = 512;
const STEEPEST_TILT: f64 = 32.0;
const TILT_BITS: u32 = 18;

#[derive(Clone, Default)]
struct Row {
    /// The height of the first count.
    low: i64,
    counts: Vec<f64>,
    /// No count falls short by more than this.
    lost: f64,
}

/// For one length, the row of each state, over 2^`scale`.
#[derive(Clone)]
struct Layer {
    rows: Vec<Row>,
    scale: i64,
    /// The scale at which its largest count is about 1.
    top: i64,
}

pub struct Band<'a> {
    walk: Walk,
    /// The length and the height of the start.
    start: [i64; 2],
    tilt: f64,
    /// The longest step, at least 1.
    depth: usize,
    block: usize,
    /// For each block, the layers just before it.
    checkpoints: Vec<Vec<Layer>>,
    /// The layers at hand, and the length of the first.
    layers: Vec<Layer>,
    first: usize,
    budget: &'a Budget,
}

impl<'a> Band<'a> {
    /// `None` unless the grammar is one of paths, and little is lost.
    pub fn new(grammar: &Grammar, start: &[i64], budget: &'a Budget) -> Result<Option<Band<'a>>> {
        let Some(walk) = walk(grammar, start, budget)? else { return Ok(None) };
        let (start, depth) =
            (walk.position(start), walk.steps.iter().map(|step| step.length).fold(1, i64::max) as usize);
        let Ok(length) = usize::try_from(start[0]) else { return Ok(None) };
        let block = length.isqrt().max(LEAST_BLOCK).max(2 * depth);
        let mut band = Band {
            walk,
            start,
            tilt: 0.0,
            depth,
            block,
            checkpoints: vec![Vec::new()],
            layers: Vec::new(),
            first: 0,
            budget,
        };
        if band.walk.is_diagonal {
            band.aim(start[1] as f64 / length.max(1) as f64)?;
            (band.start, band.block) = (start, block);
        }
        for block in 0..=length / block {
            band.load(block)?;
            band.checkpoints.push(band.layers[band.layers.len().saturating_sub(depth)..].to_vec());
        }
        let row = &band.layers[length - band.first].rows[0];
        let total = usize::try_from(start[1] - row.low).ok().and_then(|at| row.counts.get(at)).unwrap_or(&0.0);
        Ok((row.lost <= MOST_LOST * total).then_some(band))
    }

    /// Finds the tilt at which the mean height grows at this slope, by bisection.
    fn aim(&mut self, slope: f64) -> Result<()> {
        (self.start, self.block) = ([1 << 30, 0], PILOT_LENGTHS);
        for halvings in 1..=TILT_BITS {
            self.load(0)?;
            let rows = self.layers.iter().zip(0..).skip(PILOT_LENGTHS / 2);
            let rows = rows.flat_map(|(layer, length)| layer.rows.iter().map(move |row| (row, f64::from(length))));
            let excess = |(row, length): (&Row, f64)| {
                let above = row.counts.iter().zip(row.low..).map(|(count, at)| count * (at as f64 - slope * length));
                above.sum::<f64>()
            };
            self.tilt -= (STEEPEST_TILT / f64::from(1 << halvings)).copysign(rows.map(excess).sum());
        }
        Ok(())
    }

    pub fn count(&mut self, head: HeadId, fields: &[i64]) -> Result<Wide> {
        let [length, height] = self.walk.position(fields);
        let (Ok(length), Some(state)) = (usize::try_from(length), self.walk.state(head, fields)) else {
            return Ok(Wide::default());
        };
        if !(self.first..self.first + self.layers.len()).contains(&length) {
            self.load(length / self.block)?;
        }
        let Layer { rows, scale, .. } = &self.layers[length - self.first];
        let count = usize::try_from(height - rows[state].low).ok().and_then(|at| rows[state].counts.get(at));
        let untilt = -self.tilt * height as f64;
        Ok(Wide::new(count.copied().unwrap_or(0.0) * untilt.fract().exp2(), scale + untilt as i64))
    }

    fn load(&mut self, block: usize) -> Result<()> {
        self.layers = self.checkpoints[block].clone();
        self.first = block * self.block - self.layers.len();
        for length in block * self.block..((block + 1) * self.block).min(self.start[0] as usize + 1) {
            let scale = self.layers.iter().rev().take(self.depth).map(|layer| layer.top).max().unwrap_or(0);
            self.layers.push(Layer { rows: vec![Row::default(); self.walk.states.len()], scale, top: scale });
            let mut largest: f64 = 0.0;
            for at in 0..self.walk.order.len() {
                let state = self.walk.order[at];
                let (row, own) = self.row(state, length as i64, scale)?;
                (self.layers[length - self.first].rows[state], largest) = (row, largest.max(own));
            }
            self.layers[length - self.first].top += if largest > 0.0 { exponent_of(largest) } else { 0 };
        }
        Ok(())
    }

    /// With its largest count.
    fn row(&self, state: usize, length: i64, scale: i64) -> Result<(Row, f64)> {
        let drift = (self.start[0] - length + 1).saturating_mul(self.walk.pace);
        let reached = [self.start[1].saturating_sub(drift), self.start[1].saturating_add(drift)];
        let (mut parts, mut row) = (Vec::new(), Row::default());
        for step in self.walk.steps.iter().filter(|step| step.from == state && step.fits(length)) {
            let (mut low, mut high) = (
                step.heights[0].unwrap_or(i64::MIN).max(reached[0]),
                step.heights[1].unwrap_or(i64::MAX).min(reached[1]),
            );
            let lowered = if step.to.is_some() { -step.rise } else { low };
            let weight = step.weight.at(0).to_f64().unwrap_or(f64::INFINITY) * (self.tilt * lowered as f64).exp2();
            // Counts below 2^(top + 1) vanish if their scale lies too far down, however large the weight is.
            let vanished = |own: i64, top: i64| {
                if power_of_two(own - scale) == 0.0 { weight * power_of_two((top + 1 - scale).max(-1022)) } else { 0.0 }
            };
            let Some(to) = step.to else {
                row.lost += vanished(0, 0);
                parts.push((step, low, high, weight * power_of_two(-scale), None));
                continue;
            };
            let Some(layer) =
                usize::try_from(length - step.length).ok().map(|earlier| &self.layers[earlier - self.first])
            else {
                continue;
            };
            row.lost += vanished(layer.scale, layer.top);
            let (source, weight) = (&layer.rows[to], weight * power_of_two(layer.scale - scale));
            (low, high) =
                (low.max(source.low - step.rise), high.min(source.low + source.counts.len() as i64 - 1 - step.rise));
            row.lost += weight * source.lost;
            parts.push((step, low, high, weight, Some(source)));
        }
        // The states share one scale, so the counts of one may underflow beside those of another.
        row.lost += parts.len() as f64 * f64::MIN_POSITIVE;
        parts.retain(|part| part.1 <= part.2);
        row.low = parts.iter().map(|part| part.1).min().unwrap_or(0);
        let width = saturated(parts.iter().map(|part| part.2 - row.low + 1).max().unwrap_or(0));
        self.budget.spend(50 + (width as u64).saturating_mul(1 + parts.len() as u64) / 4)?;
        self.budget.reserve(width.saturating_mul(8))?;
        row.counts = vec![0.0; width];
        for (step, low, high, weight, source) in parts {
            let own = &mut row.counts[(low - row.low) as usize..=(high - row.low) as usize];
            match source.map(|source| &source.counts[(low + step.rise - source.low) as usize..]) {
                Some(source) if step.period == 1 => {
                    own.iter_mut().zip(source).for_each(|(own, count)| *own += weight * count)
                }
                source => {
                    let applies = own.iter_mut().enumerate().filter(|(at, _)| step.applies_at(low + *at as i64));
                    applies.for_each(|(at, own)| *own += weight * source.map_or(1.0, |source| source[at]));
                }
            }
        }
        // Numbers that are not negative are ordered as their bits are, which is quicker to compare.
        let largest = f64::from_bits(row.counts.iter().map(|count| count.to_bits()).max().unwrap_or(0));
        let is_cut = |count: &&f64| **count <= CUT * largest;
        let (before, after) =
            (row.counts.iter().take_while(is_cut).count(), row.counts.iter().rev().take_while(is_cut).count());
        row.counts.truncate(width - after);
        row.counts.drain(..before.min(width - after));
        (row.low, row.lost) = (row.low + before as i64, row.lost + CUT * largest);
        Ok((row, largest))
    }
}
