//! The numbers of a strip, side by side at one width, and the sums that whole stretches take.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Residues, Semiring, limbs};
use num_bigint::BigUint;

const SPARE_LIMBS: usize = 3;

#[derive(Default)]
pub struct Values {
    /// Limbs for each cell.
    pub width: usize,
    limbs: Vec<u64>,
    /// Limbs at the front that are left over from the strip that these values were taken from.
    unused: usize,
}

/// A cell's index, and what it carried out of its top limb.
pub type Carry = (usize, u64);

impl Values {
    pub fn zeros(cells: usize, width: usize, budget: &Budget) -> Result<Values> {
        if cells.saturating_mul(width) > 1 << 13 {
            budget.reserve_items(cells, 8 * width)?;
        }
        Ok(Values { width, limbs: vec![0; cells * width], unused: 0 })
    }

    pub fn limbs(&self) -> &[u64] {
        &self.limbs[self.unused..]
    }

    pub fn limbs_mut(&mut self) -> &mut [u64] {
        &mut self.limbs[self.unused..]
    }

    #[inline]
    pub fn cell(&self, index: usize) -> &[u64] {
        &self.limbs[self.unused + index * self.width..][..self.width]
    }

    /// Keeps `cells` cells from index `first` on.
    pub fn crop(&mut self, first: usize, cells: usize) {
        self.unused += first * self.width;
        self.limbs.truncate(self.unused + cells * self.width);
    }

    /// Makes the cells at least this wide.
    pub fn widen(&mut self, width: usize, budget: &Budget) -> Result<()> {
        if width > self.width {
            let mut wider = Values::zeros(self.limbs().len() / self.width, width, budget)?;
            for (new, old) in wider.limbs.chunks_exact_mut(width).zip(self.limbs().chunks_exact(self.width)) {
                // A call to copy a few limbs would cost more than the copying.
                if width > 8 { new[..old.len()].copy_from_slice(old) } else { _ = limbs::add(new, old) }
            }
            *self = wider;
        }
        Ok(())
    }

    /// Reduces the cells once they have outgrown a modulus by a few limbs, so that it is seldom done.
    pub fn reduce(&mut self, modulus: &BigUint, budget: &Budget) -> Result<()> {
        let width = modulus.bits().div_ceil(64) as usize;
        if self.width > width + SPARE_LIMBS {
            budget.spend(4 * self.limbs().len() as u64)?;
            let mut narrow = Values::zeros(self.limbs().len() / self.width, width, budget)?;
            for (new, old) in narrow.limbs.chunks_exact_mut(width).zip(self.limbs().chunks_exact(self.width)) {
                new.iter_mut()
                    .zip((limbs::to_number(old) % modulus).iter_u64_digits())
                    .for_each(|(limb, digit)| *limb = digit);
            }
            *self = narrow;
        }
        Ok(())
    }

    /// Gives carries a limb to go into. It leaves some to spare, so that widening is rare.
    pub fn absorb(&mut self, carries: &[Carry], budget: &Budget) -> Result<()> {
        let top = self.width;
        if !carries.is_empty() {
            self.widen(top + 1 + top / 24, budget)?;
        }
        for &(index, carry) in carries {
            let width = self.width;
            let again = limbs::add(&mut self.limbs_mut()[index * width + top..(index + 1) * width], &[carry]);
            if again != 0 {
                self.absorb(&[(index, again)], budget)?;
            }
        }
        Ok(())
    }

    /// Adds a number of any size to a cell.
    pub fn add(&mut self, index: usize, term: &[u64], ring: Option<Residues>, budget: &Budget) -> Result<()> {
        let term = limbs::trimmed(term);
        if term.len() > self.width {
            self.widen(term.len() + term.len() / 8, budget)?;
        }
        let width = self.width;
        let cell = &mut self.limbs_mut()[index * width..][..width];
        match ring {
            Some(ring) => cell[0] = ring.sum(cell[0], term.first().copied().unwrap_or(0)),
            None => match limbs::add(cell, term) {
                0 => {}
                carry => self.absorb(&[(index, carry)], budget)?,
            },
        }
        Ok(())
    }
}

/// `count` cells, from index `first` on, each to get a multiple of one cell of a source.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub first: usize,
    pub count: usize,
    /// The index in the source of the first cell read, and the distance to each next one.
    pub from: usize,
    pub stride: isize,
}

impl Stretch {
    #[inline(always)]
    pub fn source(self, nth: usize) -> usize {
        self.from.wrapping_add_signed(self.stride * nth as isize)
    }
}

/// The cells that are added to.
pub struct Target<'a> {
    pub limbs: &'a mut [u64],
    pub width: usize,
    pub ring: Option<Residues>,
}

impl Target<'_> {
    /// Adds the source's cells, or without a source the target's own lower ones, each `times(nth)`
    /// times if that is given. It stops after a cell that carries, and gives that cell's place in the
    /// stretch with its carry. The source is no wider than the target.
    pub fn add(
        &mut self,
        source: Option<&Values>,
        stretch: Stretch,
        times: Option<&dyn Fn(usize) -> u64>,
    ) -> Option<Carry> {
        let source_width = source.map_or(self.width, |source| source.width);
        let source = source.map(Values::limbs);
        match (self.ring, times, self.width) {
            (Some(ring), None, _) => self.narrow::<1>(source, stretch, |_, [sum], [term]| {
                *sum = ring.sum(*sum, *term);
                0
            }),
            (Some(ring), Some(times), _) => self.narrow::<1>(source, stretch, |nth, [sum], [term]| {
                *sum = ring.product_plus(ring.constant(times(nth).into()), *term, *sum);
                0
            }),
            (None, None, 1) => self.plain::<1>(source, stretch),
            (None, None, 2) if source_width == 2 => self.plain::<2>(source, stretch),
            (None, None, 3) if source_width == 3 => self.plain::<3>(source, stretch),
            (None, None, 4) if source_width == 4 => self.plain::<4>(source, stretch),
            (None, None, 5) if source_width == 5 => self.plain::<5>(source, stretch),
            (None, None, 6) if source_width == 6 => self.plain::<6>(source, stretch),
            (None, None, 7) if source_width == 7 => self.plain::<7>(source, stretch),
            (None, None, 8) if source_width == 8 => self.plain::<8>(source, stretch),
            (None, None, _) => self.wide(source, source_width, stretch, |_, sum, term| limbs::add(sum, term)),
            (None, Some(times), _) => {
                self.wide(source, source_width, stretch, |nth, sum, term| limbs::add_multiple(sum, term, times(nth)))
            }
        }
    }

    /// Sets cells that are still zero to those of a source, unless adding them is as quick.
    pub fn copy(&mut self, source: &Values, stretch: Stretch) -> bool {
        let cells = &mut self.limbs[stretch.first * self.width..][..stretch.count * self.width];
        if stretch.stride == 1 && source.width == self.width {
            cells.copy_from_slice(&source.limbs()[stretch.from * self.width..][..cells.len()]);
        } else if self.width > 8 {
            for (nth, cell) in cells.chunks_exact_mut(self.width).enumerate() {
                cell[..source.width].copy_from_slice(source.cell(stretch.source(nth)));
            }
        } else {
            return false;
        }
        true
    }

    fn plain<const WIDTH: usize>(&mut self, source: Option<&[u64]>, stretch: Stretch) -> Option<Carry> {
        self.narrow::<WIDTH>(source, stretch, |_, sum, term| limbs::add_array(sum, term, false).into())
    }

    #[inline(always)]
    fn narrow<const WIDTH: usize>(
        &mut self,
        source: Option<&[u64]>,
        stretch: Stretch,
        add: impl Fn(usize, &mut [u64; WIDTH], &[u64; WIDTH]) -> u64,
    ) -> Option<Carry> {
        let cells = self.limbs.as_chunks_mut::<WIDTH>().0;
        let carried = |nth, carry: u64| (carry != 0).then_some((nth, carry));
        let Some(source) = source.map(|source| source.as_chunks::<WIDTH>().0) else {
            return (0..stretch.count).find_map(|nth| {
                let term = cells[stretch.source(nth)];
                carried(nth, add(nth, &mut cells[stretch.first + nth], &term))
            });
        };
        let mut cells = cells[stretch.first..][..stretch.count].iter_mut().enumerate();
        if stretch.stride == 1 {
            return cells
                .zip(&source[stretch.from..][..stretch.count])
                .find_map(|((nth, sum), term)| carried(nth, add(nth, sum, term)));
        }
        cells.find_map(|(nth, sum)| carried(nth, add(nth, sum, &source[stretch.source(nth)])))
    }

    #[inline(always)]
    fn wide(
        &mut self,
        source: Option<&[u64]>,
        source_width: usize,
        stretch: Stretch,
        add: impl Fn(usize, &mut [u64], &[u64]) -> u64,
    ) -> Option<Carry> {
        (0..stretch.count).find_map(|nth| {
            let (lower, sum) = self.limbs.split_at_mut((stretch.first + nth) * self.width);
            let term = &source.unwrap_or(lower)[stretch.source(nth) * source_width..][..source_width];
            Some((nth, add(nth, &mut sum[..self.width], limbs::trimmed(term)))).filter(|(_, carry)| *carry != 0)
        })
    }
}
