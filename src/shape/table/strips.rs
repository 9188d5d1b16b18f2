//! A table as the survey leaves it: rows of strips, each a sum of terms.

use super::cells::Cells;
use super::piece::RowValue;
use super::unfold::Class;
use crate::ir::HeadId;
use smallvec::SmallVec;
use std::ops::Range;

pub struct Row {
    /// Each after those whose same cell it reads.
    pub strips: SmallVec<[u32; 2]>,
    /// So many positions in a row can get each term in turn.
    pub block: i64,
    /// Those of all its terms.
    pub reads: Range<u32>,
}

#[derive(Clone)]
pub struct Strip {
    pub head: HeadId,
    pub row: u32,
    pub cells: Cells,
    pub terms: Range<u32>,
}

/// A child: its strip, and its position there.
pub struct Read {
    pub strip: u32,
    pub at: RowValue,
}

/// See [`super::unfold::Unfolded`].
pub struct Loops {
    pub sum: Option<[RowValue; 2]>,
    pub class: Class,
    pub repeats: Vec<RowValue>,
}

/// What one alternative adds to the cells of a strip from `low` to `high`.
pub struct Term {
    pub low: i32,
    pub high: i32,
    pub reads: Range<u32>,
    pub loops: Option<Box<Loops>>,
    /// It reads its own row.
    pub is_inner: bool,
}

impl Term {
    /// Whether it adds a multiple of one cell.
    pub fn is_linear(&self) -> bool {
        self.reads.len() == 1 && self.loops.as_ref().is_none_or(|loops| loops.sum.is_none())
    }

    pub fn cells(&self, strip: Cells) -> Cells {
        Cells::new(self.low.into(), self.high.into(), strip.step)
    }
}

#[derive(Default)]
pub struct Table {
    pub axis: String,
    pub dimensions: usize,
    pub rows: Vec<Row>,
    /// The rows, each after those that it reads.
    pub order: Vec<u32>,
    pub strips: Vec<Strip>,
    pub terms: Vec<Term>,
    pub reads: Vec<Read>,
    /// The strip and the position of each call.
    pub roots: Vec<(u32, i64)>,
}

impl Table {
    pub fn terms_of(&self, strip: u32) -> impl Iterator<Item = (u32, &Term)> + Clone {
        self.strips[strip as usize].terms.clone().map(|id| (id, &self.terms[id as usize]))
    }

    /// The strips of other rows that a row reads, once for each read.
    pub fn outer_reads(&self, row: u32) -> impl Iterator<Item = usize> {
        let Row { reads, strips: own, .. } = &self.rows[row as usize];
        let strips = self.reads[reads.start as usize..reads.end as usize].iter().map(|read| read.strip);
        strips.filter(|strip| !own.contains(strip)).map(|strip| strip as usize)
    }

    pub fn reads_of(&self, term: &Term) -> &[Read] {
        &self.reads[term.reads.start as usize..term.reads.end as usize]
    }
}
