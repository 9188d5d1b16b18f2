//! Products of lists of doubles by the fast Fourier transform.
//!
//! It uses only the operations that IEEE 754 rounds exactly, so a seed gives the same sample on every machine.

type Complex = (f64, f64);

/// Each term of a product of two lists of norm 1 is off by less than 2 to this power.
pub const ERROR_EXPONENT: i64 = -43;

#[inline(always)]
fn times((a, b): Complex, (c, d): Complex) -> Complex {
    (a * c - b * d, a * d + b * c)
}

pub struct Fourier {
    /// From each power of two h on, the first h powers of e^(πi/h).
    roots: Vec<Complex>,
}

impl Fourier {
    pub fn new() -> Fourier {
        Fourier { roots: vec![(0.0, 0.0), (1.0, 0.0), (1.0, 0.0), (0.0, 1.0)] }
    }

    fn extend_roots(&mut self, length: usize) {
        while self.roots.len() < length {
            let half = self.roots.len() / 2;
            let (cosine, sine) = self.roots[half + 1];
            let cosine = ((1.0 + cosine) / 2.0).sqrt();
            for at in half..2 * half {
                let root = self.roots[at];
                self.roots.extend([root, times(root, (cosine, sine / (2.0 * cosine)))]);
            }
        }
    }

    /// The length is a power of two that the product fits into. The square of a + ib has the imaginary part 2ab.
    pub fn product(&mut self, left: &[f64], right: &[f64], length: usize) -> Vec<f64> {
        self.extend_roots(length);
        let mut values = vec![(0.0, 0.0); length];
        values.iter_mut().zip(left).for_each(|(value, left)| value.0 = *left);
        values.iter_mut().zip(right).for_each(|(value, right)| value.1 = *right);
        let halves = (0..length.ilog2()).map(|level| 1 << level);
        for half in halves.clone().rev() {
            self.butterflies(&mut values, half, |low, high, root| {
                [(low.0 + high.0, low.1 + high.1), times((low.0 - high.0, low.1 - high.1), root)]
            });
        }
        values.iter_mut().for_each(|value| *value = times(*value, *value));
        for half in halves {
            self.butterflies(&mut values, half, |low, high, root| {
                let high = times(high, (root.0, -root.1));
                [(low.0 + high.0, low.1 + high.1), (low.0 - high.0, low.1 - high.1)]
            });
        }
        values.into_iter().map(|(_, twice)| twice / (2 * length) as f64).collect()
    }

    fn butterflies(
        &self,
        values: &mut [Complex],
        half: usize,
        butterfly: impl Fn(Complex, Complex, Complex) -> [Complex; 2],
    ) {
        let roots = &self.roots[half..2 * half];
        for block in values.chunks_exact_mut(2 * half) {
            let (lows, highs) = block.split_at_mut(half);
            for ((low, high), root) in lows.iter_mut().zip(highs).zip(roots) {
                [*low, *high] = butterfly(*low, *high, *root);
            }
        }
    }
}
