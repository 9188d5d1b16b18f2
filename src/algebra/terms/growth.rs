//! Estimates the size of a far term from how the terms have grown so far.

/// Smaller terms cost little to compute, and say little about the trend.
const TELLING_BITS: f64 = 65536.0;

/// The index and the size of the terms, noted each time that they have grown fourfold.
#[derive(Default)]
pub struct Growth {
    marks: Vec<(f64, f64)>,
}

impl Growth {
    /// Notes the size after `steps`. If that shows a steady trend, gives the base-2 logarithm of the
    /// bits to expect `ahead` steps later. It errs on the low side, as for a factorial.
    pub fn forecast(&mut self, steps: i128, bits: u64, ahead: i128) -> Option<f64> {
        let bits = bits.max(1) as f64;
        if self.marks.last().is_some_and(|&(_, marked)| bits < 4.0 * marked) {
            return None;
        }
        self.marks.push((steps as f64, bits));
        let &[early, middle, late] = self.marks.last_chunk().filter(|_| bits >= TELLING_BITS)?;
        let steady_slope = |scale: fn(f64) -> f64| {
            let slope = |from: (f64, f64), to: (f64, f64)| (scale(to.1) - scale(from.1)) / (to.0 - from.0);
            Some(slope(middle, late)).filter(|&recent| recent >= 0.9 * slope(early, middle))
        };
        match steady_slope(f64::log2) {
            Some(doublings) => Some(bits.log2() + doublings * ahead as f64),
            None => steady_slope(|bits| bits).map(|slope| (bits + slope * ahead as f64).log2()),
        }
    }
}
