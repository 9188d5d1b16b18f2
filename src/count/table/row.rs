//! Fills one row: first with what it reads from finished rows, then from its own lower cells upward.

use super::products::{Source, Summation};
use super::values::{Carry, Stretch, Target, Values};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;
use crate::number::{Residues, Semiring, limbs};
use crate::shape::table::cells::Cells;
use crate::shape::table::strips::{Read, Table, Term};
use crate::threads;
use num_bigint::BigUint;
use smallvec::SmallVec;

/// Limbs that get all their terms at one go, while they are in the nearest cache.
const CHUNK_LIMBS: usize = 1 << 11;
/// Fewer additions of limbs than this stay on one thread, since waking others has a fixed cost.
const WORTH_THREADS_LIMBS: usize = 1 << 14;
/// The most cells that get one term before the next, which bounds the work between two looks at the roots.
const LONGEST_BLOCK: i64 = 1 << 13;
/// How far a row grows past a wide modulus before its cells are found, and reduced, one by one.
const GROWTH_LIMBS: u64 = 16;

#[derive(Clone, Copy)]
pub struct Filler<'a> {
    pub table: &'a Table,
    /// The values of the strips of finished rows, until their last use.
    pub finished: &'a [Values],
    pub ring: Option<Residues>,
    /// A modulus too large for `ring`. The arithmetic is then exact, and is reduced now and then.
    pub wide_modulus: Option<&'a BigUint>,
    pub budget: &'a Budget,
}

/// A row under way.
pub struct Work {
    pub row: u32,
    /// For each of its strips.
    pub values: SmallVec<[Values; 1]>,
    /// For each strip, the term whose source was taken over in place of adding it.
    pub inherited: SmallVec<[Option<u32>; 1]>,
    /// The cells below this position are done.
    pub done_below: i64,
}

impl<'a> Filler<'a> {
    fn strips(self, work: &Work) -> &'a [u32] {
        &self.table.rows[work.row as usize].strips
    }

    /// Adds the terms that read no cell of the row itself.
    pub fn begin(self, work: &mut Work) -> Result<()> {
        let mut has_inner = false;
        for (place, &strip) in self.strips(work).iter().enumerate() {
            let cells = self.table.strips[strip as usize].cells;
            let inherited = work.inherited[place];
            let (mut linear, mut others) = (SmallVec::<[&Term; 8]>::new(), SmallVec::<[&Term; 2]>::new());
            let mut width = 1;
            for (id, term) in self.table.terms_of(strip) {
                has_inner |= term.is_inner;
                if !term.is_inner && Some(id) != inherited {
                    let widths = self.table.reads_of(term).iter().map(|read| self.finished[read.strip as usize].width);
                    width = widths.fold(width, usize::max);
                    if term.is_linear() { linear.push(term) } else { others.push(term) }
                }
            }
            let values = &mut work.values[place];
            match inherited {
                None => *values = Values::zeros(cells.len(), width, self.budget)?,
                Some(_) => values.widen(width, self.budget)?,
            }
            self.add_linear(values, cells, &linear, inherited.is_none())?;
            others.iter().try_for_each(|term| self.add_by_cell(work, place, term, term.cells(cells)))?;
        }
        let lowest = self.strips(work).iter().map(|&strip| self.table.strips[strip as usize].cells.low).min();
        work.done_below = lowest.filter(|_| has_inner).unwrap_or(i64::MAX);
        Ok(())
    }

    /// The terms go chunk by chunk, and the chunks on all threads. No cell is read, so carries can wait.
    fn add_linear(self, values: &mut Values, cells: Cells, terms: &[&Term], is_zero: bool) -> Result<()> {
        let width = values.width;
        let limbs = values.limbs_mut();
        let chunk_cells = CHUNK_LIMBS.div_ceil(width);
        let add = |(chunk, limbs): (usize, &mut [u64])| {
            let first = chunk * chunk_cells;
            let count = limbs.len() / width;
            let low = cells.low + first as i64 * cells.step;
            let chunk = Cells::new(low, low + (count - 1) as i64 * cells.step, cells.step);
            self.budget.spend((terms.len() * (count / 4 + limbs.len() / 64 + 1)) as u64)?;
            let mut carries: Vec<Carry> = Vec::new();
            let mut target = Target { limbs, width, ring: self.ring };
            for (nth, term) in terms.iter().enumerate() {
                let read = &self.table.reads_of(term)[0];
                let source = &self.finished[read.strip as usize];
                let mut left = chunk.within(term.low.into(), term.high.into());
                while let Some(part) = left {
                    let stretch = self.stretch(read, chunk, part);
                    if is_zero && nth == 0 && term.loops.is_none() && target.copy(source, stretch) {
                        break;
                    }
                    let Some((carried, carry)) = add_stretch(&mut target, Some(source), stretch, term, part) else {
                        break;
                    };
                    carries.push((first + stretch.first + carried, carry));
                    left = part.within(part.low + carried as i64 * part.step + 1, part.high);
                }
            }
            Ok(carries)
        };
        let is_large = limbs.len() * terms.len() > WORTH_THREADS_LIMBS;
        let mut chunks = limbs.chunks_mut(chunk_cells * width).enumerate();
        let mut carries = Vec::new();
        let mut keep = |more: Result<Vec<Carry>>| more.map(|more| carries.extend(more));
        if is_large {
            threads::map(chunks.collect(), add).into_iter().try_for_each(keep)?;
        } else {
            chunks.try_for_each(|chunk| keep(add(chunk)))?;
        }
        values.absorb(&carries, self.budget)
    }

    /// `part` of the cells `all`, with where it reads.
    #[inline]
    fn stretch(self, read: &Read, all: Cells, part: Cells) -> Stretch {
        let source = self.table.strips[read.strip as usize].cells;
        let stride = source.steps_in(i64::from(read.at.along) * part.step) as isize;
        Stretch { first: all.index(part.low), count: part.len(), from: source.index(read.at.at(part.low, 0)), stride }
    }

    /// Finishes up to `blocks` more blocks of the row.
    pub fn go_on(self, work: &mut Work, blocks: usize) -> Result<()> {
        if work.done_below == i64::MAX {
            return Ok(());
        }
        let strips = self.strips(work);
        let inner = |(place, &strip): (usize, &u32)| {
            let cells = self.table.strips[strip as usize].cells;
            self.table
                .terms_of(strip)
                .filter(|(_, term)| term.is_inner)
                .map(move |(_, term)| (place, term, term.cells(cells)))
        };
        let terms: SmallVec<[(usize, &Term, Cells); 4]> = strips.iter().enumerate().flat_map(inner).collect();
        let longest = if terms.iter().all(|(_, term, _)| term.is_linear()) { LONGEST_BLOCK } else { 16 };
        let block = self.table.rows[work.row as usize].block.min(longest);
        for _ in 0..blocks {
            let next = terms
                .iter()
                .filter_map(|(.., cells)| cells.within(work.done_below, cells.high))
                .map(|cells| cells.low)
                .min();
            let Some(low) = next else {
                work.done_below = i64::MAX;
                break;
            };
            for &(place, term, cells) in &terms {
                let is_narrow =
                    |modulus: &BigUint| work.values[place].width as u64 <= modulus.bits() / 32 + GROWTH_LIMBS;
                match cells.within(low, low + block - 1) {
                    Some(part) if term.is_linear() && self.wide_modulus.is_none_or(is_narrow) => {
                        self.add_inner(work, place, term, part)?
                    }
                    Some(part) => self.add_by_cell(work, place, term, part)?,
                    None => {}
                }
            }
            work.done_below = low + block;
        }
        Ok(())
    }

    fn add_inner(self, work: &mut Work, place: usize, term: &Term, part: Cells) -> Result<()> {
        let strips = self.strips(work);
        let read = &self.table.reads_of(term)[0];
        let all = self.table.strips[strips[place] as usize].cells;
        let other = strips.iter().position(|&strip| strip == read.strip).expect("an inner term reads its own row");
        let (values, source) = match work.values.get_disjoint_mut([place, other]) {
            Ok([values, source]) => (values, Some(&*source)),
            Err(_) => (&mut work.values[place], None),
        };
        values.widen(source.map_or(0, |source| source.width), self.budget)?;
        self.budget.spend((1 + part.len() * (16 + values.width) / 64) as u64)?;
        let mut left = Some(part);
        while let Some(part) = left {
            let stretch = self.stretch(read, all, part);
            let width = values.width;
            let mut target = Target { limbs: values.limbs_mut(), width, ring: self.ring };
            let Some((carried, carry)) = add_stretch(&mut target, source, stretch, term, part) else { break };
            values.absorb(&[(stretch.first + carried, carry)], self.budget)?;
            left = part.within(part.low + carried as i64 * part.step + 1, part.high);
        }
        Ok(())
    }

    /// Multiplies a whole stretch by one child at a time.
    fn add_residue_products(self, ring: Residues, sums: &mut [u64], term: &Term, part: Cells) -> Result<()> {
        self.budget.spend((1 + part.len() * term.reads.len() / 4) as u64)?;
        let mut products = vec![ring.constant(1); part.len()];
        for read in self.table.reads_of(term) {
            let stretch = self.stretch(read, part, part);
            let factors = self.finished[read.strip as usize].limbs();
            for (nth, product) in products.iter_mut().enumerate() {
                *product = ring.multiply(product, &factors[stretch.source(nth)]);
            }
        }
        sums.iter_mut().zip(&products).for_each(|(sum, product)| ring.add(sum, product));
        Ok(())
    }

    fn add_by_cell(self, work: &mut Work, place: usize, term: &Term, part: Cells) -> Result<()> {
        let strips = self.strips(work);
        let all = self.table.strips[strips[place] as usize].cells;
        if let (Some(ring), None, false) = (self.ring, &term.loops, term.is_inner) {
            return self.add_residue_products(
                ring,
                &mut work.values[place].limbs_mut()[all.index(part.low)..],
                term,
                part,
            );
        }
        for position in (part.low..=part.high).step_by(saturated(part.step.max(1))) {
            if term.reads.is_empty() && term.loops.is_none() {
                let one = self.ring.map_or(1, |ring| ring.constant(1));
                work.values[place].add(all.index(position), &[one], self.ring, self.budget)?;
                continue;
            }
            let source = |read: &Read| {
                let in_row = strips.iter().position(|&strip| strip == read.strip);
                let values = in_row.map_or(&self.finished[read.strip as usize], |other| &work.values[other]);
                Source { values, cells: self.table.strips[read.strip as usize].cells, at: read.at }
            };
            let sum = {
                let sources: SmallVec<[Source; 3]> = self.table.reads_of(term).iter().map(source).collect();
                Summation {
                    sources: &sources,
                    loops: term.loops.as_deref(),
                    position,
                    ring: self.ring,
                    budget: self.budget,
                }
                .value()?
            };
            let sum = match self.wide_modulus {
                Some(modulus) => (limbs::to_number(&sum) % modulus).to_u64_digits(),
                None => sum,
            };
            work.values[place].add(all.index(position), &sum, self.ring, self.budget)?;
        }
        Ok(())
    }
}

#[inline]
fn add_stretch(
    target: &mut Target,
    source: Option<&Values>,
    stretch: Stretch,
    term: &Term,
    part: Cells,
) -> Option<Carry> {
    let Some(loops) = &term.loops else { return target.add(source, stretch, None) };
    let times = |nth: usize| {
        loops.repeats.iter().map(|length| length.at(part.low + nth as i64 * part.step, 0) as u64).product()
    };
    target.add(source, stretch, Some(&times))
}
