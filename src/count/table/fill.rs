//! Fills the rows in order, a layer at a time, and frees each after its last use.

use super::row::{Filler, Work};
use super::values::Values;
use crate::count::{Count, Request, Sink};
use crate::diagnostic::Result;
use crate::number::{Residues, limbs};
use crate::shape::table::strips::{Table, Term};
use crate::threads;
use num_bigint::BigUint;
use std::collections::BTreeMap;

/// The most cells in a layer, so that rows which could wait do not fill the memory.
const LAYER_CELLS: usize = 1 << 16;
/// A smaller layer is filled on one thread, since waking others has a fixed cost.
const WORTH_THREADS_CELLS: usize = 1 << 11;

/// Blocks of a lone row between two looks at whether a root is ready.
const BLOCKS_AT_A_TIME: usize = 16;

pub struct Sweep<'a> {
    table: &'a Table,
    request: &'a Request<'a>,
    sink: &'a mut dyn Sink,
    values: Vec<Values>,
    /// For each strip, the reads from other rows that are still to come.
    uses: Vec<u32>,
    is_filled: Vec<bool>,
    /// The roots not yet read, each as its row's turn, its position and its number; the next is last.
    unread: Vec<(u32, i64, usize)>,
    turns: Vec<u32>,
    /// Roots that wait for an earlier one.
    ready: BTreeMap<usize, BigUint>,
    given: usize,
}

impl<'a> Sweep<'a> {
    pub fn new(table: &'a Table, request: &'a Request<'a>, sink: &'a mut dyn Sink) -> Sweep<'a> {
        let mut uses = vec![0; table.strips.len()];
        (0..table.rows.len() as u32).flat_map(|row| table.outer_reads(row)).for_each(|strip| uses[strip] += 1);
        let mut turns = vec![0; table.rows.len()];
        table.order.iter().enumerate().for_each(|(turn, &row)| turns[row as usize] = turn as u32);
        let turn = |strip: u32| turns[table.strips[strip as usize].row as usize];
        let mut unread: Vec<_> =
            table.roots.iter().enumerate().map(|(root, &(strip, position))| (turn(strip), position, root)).collect();
        unread.sort_unstable_by(|a, b| b.cmp(a));
        let values = table.strips.iter().map(|_| Values::default()).collect();
        Sweep {
            table,
            request,
            sink,
            values,
            uses,
            is_filled: vec![false; table.strips.len()],
            unread,
            turns,
            ready: BTreeMap::new(),
            given: 0,
        }
    }

    pub fn run(&mut self) -> Result<()> {
        let table = self.table;
        let budget = self.request.budget;
        let ring = self.request.modulus.and_then(Residues::new);
        let mut rows = table.order.iter().copied().peekable();
        while rows.peek().is_some() {
            let mut layer = Vec::new();
            let mut cells = 0;
            while let Some(row) =
                rows.next_if(|&row| cells < LAYER_CELLS && table.outer_reads(row).all(|strip| self.is_filled[strip]))
            {
                cells += table.rows[row as usize]
                    .strips
                    .iter()
                    .map(|&strip| table.strips[strip as usize].cells.len())
                    .sum::<usize>();
                layer.push(self.prepare(row));
            }
            let finished = std::mem::take(&mut self.values);
            let filler = Filler { table, finished: &finished, ring, wide_modulus: self.wide_modulus(), budget };
            let fill = |work: &mut Work| filler.begin(work).and_then(|()| filler.go_on(work, usize::MAX));
            match layer.as_mut_slice() {
                [lone] => {
                    filler.begin(lone)?;
                    while lone.done_below != i64::MAX {
                        filler.go_on(lone, BLOCKS_AT_A_TIME)?;
                        self.read_roots(lone)?;
                    }
                }
                many if cells > WORTH_THREADS_CELLS => {
                    threads::map(many.iter_mut().collect(), fill).into_iter().collect::<Result<()>>()?
                }
                many => many.iter_mut().try_for_each(fill)?,
            }
            self.values = finished;
            layer.into_iter().try_for_each(|work| self.finish(work))?;
        }
        Ok(())
    }

    fn wide_modulus(&self) -> Option<&'a BigUint> {
        self.request.modulus.filter(|modulus| Residues::new(modulus).is_none())
    }

    /// A strip that adds one at its last use takes over that one's memory, and is filled in place.
    fn prepare(&mut self, row: u32) -> Work {
        let table = self.table;
        let mut work = Work { row, values: Default::default(), inherited: Default::default(), done_below: i64::MIN };
        for &strip in &table.rows[row as usize].strips {
            let cells = table.strips[strip as usize].cells;
            let can_inherit = |(_, term): &(u32, &Term)| {
                let [read] = table.reads_of(term) else { return false };
                let source = table.strips[read.strip as usize].cells;
                let covers = source.low <= read.at.at(cells.low, 0) && read.at.at(cells.high, 0) <= source.high;
                let is_plain = term.loops.is_none() && !term.is_inner && read.at.along == 1;
                is_plain
                    && self.uses[read.strip as usize] == 1
                    && source.step == cells.step
                    && covers
                    && 2 * cells.len() > source.len()
            };
            let inherited = table.terms_of(strip).find(can_inherit);
            work.inherited.push(inherited.map(|(id, _)| id));
            work.values.push(inherited.map_or_else(Values::default, |(_, term)| {
                let read = &table.reads_of(term)[0];
                let mut values = std::mem::take(&mut self.values[read.strip as usize]);
                values.crop(table.strips[read.strip as usize].cells.index(read.at.at(cells.low, 0)), cells.len());
                let width = values.width;
                let kept = cells.index(term.low.into())..cells.index(term.high.into()) + 1;
                values.limbs_mut()[..kept.start * width].fill(0);
                values.limbs_mut()[kept.end * width..].fill(0);
                values
            }));
        }
        work
    }

    fn finish(&mut self, work: Work) -> Result<()> {
        self.read_roots(&work)?;
        for strip in self.table.outer_reads(work.row) {
            self.uses[strip] -= 1;
            if self.uses[strip] == 0 {
                self.values[strip] = Values::default();
            }
        }
        for (&strip, mut values) in self.table.rows[work.row as usize].strips.iter().zip(work.values) {
            self.is_filled[strip as usize] = true;
            if self.uses[strip as usize] > 0 {
                self.wide_modulus().map_or(Ok(()), |modulus| values.reduce(modulus, self.request.budget))?;
                self.values[strip as usize] = values;
            }
        }
        Ok(())
    }

    fn read_roots(&mut self, work: &Work) -> Result<()> {
        let turn = self.turns[work.row as usize];
        let strips = &self.table.rows[work.row as usize].strips;
        while let Some((_, position, root)) = self.unread.pop_if(|root| root.0 == turn && root.1 < work.done_below) {
            let strip = self.table.roots[root].0;
            let values =
                &work.values[strips.iter().position(|&known| known == strip).expect("the root is in this row")];
            self.ready
                .insert(root, limbs::to_number(values.cell(self.table.strips[strip as usize].cells.index(position))));
            while let Some(value) = self.ready.remove(&self.given) {
                self.given += 1;
                let value = if let Some(modulus) = self.wide_modulus() { value % modulus } else { value };
                self.sink.value(Count::Finite(value.into()))?;
            }
        }
        Ok(())
    }
}
