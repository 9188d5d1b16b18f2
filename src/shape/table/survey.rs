//! Finds the rows that a request reaches, the cells in each, and the terms that fill them.
//!
//! Rows are taken from the top of an [`Order`], so that all who need a row have said so before it is
//! looked at. The cells of a row are evenly spaced, which may take in some that are never reached.

use super::cells::Cells;
use super::order::{Order, Vector};
use super::piece::{REACH, RowValue};
use super::strips::{Loops, Read, Row, Strip, Table, Term};
use super::unfold::{Axis, LoopPlan, Unfolded, Unfolder};
use crate::algebra::graph::{back_edges, post_order};
use crate::budget::Budget;
use crate::engine::intern::Interner;
use crate::engine::machine::check_room;
use crate::ir::{Grammar, HeadId};
use crate::shape::{Admitted, Obstacle, Reason, decline};
use smallvec::SmallVec;
use std::collections::BinaryHeap;

/// With fewer cells than this to each term, on average, rows save nothing over single nodes.
const LEAST_CELLS: u64 = 3;
/// The average is first looked at after this many terms, since the first rows of a triangle are short.
const FIRST_REVIEW_TERMS: usize = 1 << 15;

pub struct Layout<'a> {
    pub grammar: &'a Grammar,
    pub axis: Axis,
    /// The fields off the axis that some rule changes.
    pub moving: Vec<usize>,
    /// The fields of each root.
    pub roots: &'a [Vec<i64>],
    pub budget: &'a Budget,
}

impl Layout<'_> {
    pub fn survey(&self) -> Admitted<Table> {
        let plan = |rule: usize| LoopPlan::new(&self.grammar.rules[rule], self.axis);
        let plans: Vec<Vec<LoopPlan>> =
            self.grammar.rules_by_head().into_iter().map(|rules| rules.into_iter().map(plan).collect()).collect();
        let mut order = Order::default();
        loop {
            let mut survey = Survey::new(self, &order);
            match (survey.run(&plans), survey.rising) {
                (Ok(()), _) => return Ok(survey.table),
                (Err(obstacle), Some(step)) => order = order.with_step(step, self.moving.len()).ok_or(obstacle)?,
                (Err(obstacle), None) => return Err(obstacle),
            }
        }
    }
}

struct Survey<'a> {
    layout: &'a Layout<'a>,
    order: &'a Order,
    domain: (i64, i64),
    table: Table,
    /// The fields of each row, with 0 on the axis.
    rows: Interner<i64>,
    queue: BinaryHeap<(Vector, u32)>,
    /// A step that the order did not foresee.
    rising: Option<Vector>,
    /// The cells of all terms so far.
    work: u64,
    // The rest is about the row being looked at.
    row: u32,
    rank: Vector,
    has_grown: bool,
    /// The strips whose lowest cell needs one further down, each with how far down that goes on.
    sinking: Vec<(u32, i64)>,
    /// Each read within the row: who reads, whom, and from how far back at the least.
    inner_reads: Vec<(u32, u32, i64)>,
}

impl<'a> Survey<'a> {
    fn new(layout: &'a Layout<'a>, order: &'a Order) -> Survey<'a> {
        let fields = &layout.grammar.structure.fields;
        let table = Table {
            axis: fields[layout.axis.field].name.clone(),
            dimensions: layout.moving.len() + 1,
            ..Table::default()
        };
        let (domain, queue, rising, work, row, rank, has_grown, sinking, inner_reads) = Default::default();
        let rows = Interner::new(fields.len());
        Survey { layout, order, domain, table, rows, queue, rising, work, row, rank, has_grown, sinking, inner_reads }
    }

    fn run(&mut self, plans: &[Vec<LoopPlan>]) -> Admitted<()> {
        let Layout { grammar, axis, roots, budget, .. } = *self.layout;
        let mut unfolder = Unfolder::new(grammar, axis, budget);
        self.domain = unfolder.domain();
        for root in roots {
            budget.tick()?;
            let mut fields = root.clone();
            let position = root[axis.field].saturating_mul(axis.sign);
            fields[axis.field] = 0;
            let row = self.row_at(&fields)?.0;
            let strip = self.need(row, grammar.start.head, Cells::new(position, position, 0))?;
            self.table.roots.push((strip, position));
        }
        let mut review = FIRST_REVIEW_TERMS;
        while let Some((rank, row)) = self.queue.pop() {
            (self.row, self.rank) = (row, rank);
            for (field, value) in self.rows.get(row).iter().enumerate().filter(|(field, _)| *field != axis.field) {
                unfolder.fields[field] = RowValue::constant(*value);
            }
            let first_read = self.table.reads.len() as u32;
            self.close_row(plans, &mut unfolder)?;
            self.table.rows[row as usize].reads = first_read..self.table.reads.len() as u32;
            self.order_strips()?;
            self.table.order.push(row);
            if self.table.terms.len() > review {
                review *= 2;
                if self.work < LEAST_CELLS * self.table.terms.len() as u64 {
                    return decline(Reason::ShortRows);
                }
                if self.table.terms.capacity() < 8 * FIRST_REVIEW_TERMS {
                    // Growing by halves would copy the lists, and touch twice the memory.
                    self.table.terms.reserve(8 * FIRST_REVIEW_TERMS);
                    self.table.reads.reserve(8 * FIRST_REVIEW_TERMS);
                }
                check_room(self.table.reads.len() + self.table.terms.len())?;
            }
        }
        self.table.order.reverse();
        Ok(())
    }

    fn moving(&self, fields: &[i64]) -> Vector {
        let mut vector = Vector::default();
        vector.iter_mut().zip(&self.layout.moving).for_each(|(value, &field)| *value = fields[field]);
        vector
    }

    #[inline]
    fn row_at(&mut self, fields: &[i64]) -> Admitted<(u32, Vector)> {
        let moving = self.moving(fields);
        if moving.iter().any(|value| value.unsigned_abs() >= 1 << 56) {
            return decline(Reason::LargeIndices);
        }
        let (row, is_new) = self.rows.intern(fields);
        let rank = self.order.rank(&moving);
        if is_new {
            self.table.rows.push(Row { strips: SmallVec::new(), block: i64::MAX, reads: 0..0 });
            self.queue.push((rank, row));
        }
        Ok((row, rank))
    }

    /// The strip of a head in a row, made to hold these cells.
    #[inline]
    fn need(&mut self, row: u32, head: HeadId, cells: Cells) -> Admitted<u32> {
        if cells.low <= -REACH || cells.high >= REACH {
            return decline(Reason::LargeOrEndlessIndices);
        }
        let Table { rows, strips, .. } = &mut self.table;
        let known = rows[row as usize].strips.iter().copied().find(|&strip| strips[strip as usize].head == head);
        let Some(strip) = known else {
            rows[row as usize].strips.push(strips.len() as u32);
            strips.push(Strip { head, row, cells, terms: 0..0 });
            return Ok(strips.len() as u32 - 1);
        };
        let held = &mut strips[strip as usize].cells;
        let before = std::mem::replace(held, held.union(cells));
        self.has_grown |= row == self.row && before != *held;
        Ok(strip)
    }

    /// Unfolds the row's strips again and again, until they hold all that they read of each other.
    fn close_row(&mut self, plans: &[Vec<LoopPlan>], unfolder: &mut Unfolder) -> Admitted<()> {
        let marks = (self.table.terms.len(), self.table.reads.len(), self.work);
        for round in 0..100 + 4 * plans.len() {
            self.table.terms.truncate(marks.0);
            self.table.reads.truncate(marks.1);
            (self.work, self.has_grown) = (marks.2, false);
            self.sinking.clear();
            self.inner_reads.clear();
            let mut done = 0;
            while let Some(&strip) = self.table.rows[self.row as usize].strips.get(done) {
                let Strip { head, cells, .. } = self.table.strips[strip as usize].clone();
                let first = self.table.terms.len() as u32;
                for plan in &plans[head.index()] {
                    let mut take = |term: &Unfolded, stretch, floor| self.add_term(strip, cells, term, stretch, floor);
                    unfolder.rule(plan, cells, &mut take).map_err(|obstacle| obstacle.at(plan.rule.span))?;
                }
                self.table.strips[strip as usize].terms = first..self.table.terms.len() as u32;
                done += 1;
            }
            if !self.has_grown {
                return Ok(());
            }
            // Rounds move one step at a time, so go at once to the nearest place where a guard turns.
            let turn =
                self.sinking.iter().map(|(_, floor)| *floor).max().filter(|&turn| turn > -REACH && round + 1 >= done);
            for (strip, turn) in
                std::mem::take(&mut self.sinking).into_iter().filter_map(|(strip, _)| Some((strip, turn?)))
            {
                let cells = &mut self.table.strips[strip as usize].cells;
                cells.low -= cells.steps_in((cells.low - turn).max(0)) * cells.step;
            }
        }
        decline(Reason::EndlessIndices)
    }

    fn add_term(&mut self, strip: u32, all: Cells, term: &Unfolded, cells: Cells, floor: i64) -> Admitted<()> {
        let axis = self.layout.axis.field;
        let vars = |position: i64| term.sum.map_or([0; 2], |bounds| bounds.map(|bound| bound.at(position, 0)));
        // An affine function has its extremes at the corners of the positions and the variable.
        let corners = || [cells.low, cells.high].map(|position| vars(position).map(|var| (position, var)));
        let extremes = |value: &dyn Fn(i64, i64) -> i64| {
            corners()
                .as_flattened()
                .iter()
                .map(|&(position, var)| value(position, var))
                .fold((i64::MAX, i64::MIN), |(low, high), value| (low.min(value), high.max(value)))
        };
        let most_repeats = |length: &RowValue| extremes(&|position, var| length.at(position, var)).1.max(1) as u64;
        if term.repeats.iter().map(most_repeats).try_fold(1u64, u64::checked_mul).is_none() {
            return decline(Reason::ManyRepeats);
        }
        let first_read = self.table.reads.len();
        let mut is_inner = false;
        for (&head, fields) in term.heads.iter().zip(term.fields.chunks(self.layout.grammar.structure.fields.len())) {
            let at = fields[axis];
            let needed = if term.sum.is_none() {
                Some(Cells::new(at.at(cells.low, 0), at.at(cells.high, 0), i64::from(at.along) * cells.step))
            } else {
                let (low, high) = extremes(&|position, var| at.at(position, var));
                let step = num_integer::gcd(i64::from(at.along) * cells.step, at.by_var.into());
                let (least, most) = if at.by_var == 0 { (low, high) } else { self.domain };
                if (low < -REACH && least == -REACH) || (high > REACH && most == REACH) {
                    return decline(Reason::LargeIndices);
                }
                Cells::new(low, high, step).within(least, most)
            };
            let Some(needed) = needed else {
                self.table.reads.truncate(first_read);
                return Ok(());
            };
            let row = self.child_row(fields)?;
            let read = self.need(row, head, needed)?;
            self.table.reads.push(Read { strip: read, at });
            if row == self.row {
                let lag = extremes(&|position, var| position - at.at(position, var)).0;
                if lag < 0 {
                    return decline(Reason::AxisMovesBothWays(self.table.axis.clone()));
                }
                is_inner = true;
                self.inner_reads.push((strip, read, lag));
                if cells.low == all.low && floor < cells.low && needed.low < cells.low && at.along > 0 {
                    self.sinking.push((strip, floor));
                }
            }
        }
        if term.is_dead {
            self.table.reads.truncate(first_read);
            return Ok(());
        }
        self.work += cells.len() as u64 * (1 + (vars(cells.high)[1] - vars(cells.high)[0]) as u64).min(LEAST_CELLS);
        let loops = (term.sum.is_some() || !term.repeats.is_empty())
            .then(|| Box::new(Loops { sum: term.sum, class: term.class, repeats: term.repeats.clone() }));
        let reads = first_read as u32..self.table.reads.len() as u32;
        self.table.terms.push(Term { low: cells.low as i32, high: cells.high as i32, reads, loops, is_inner });
        Ok(())
    }

    fn child_row(&mut self, fields: &[RowValue]) -> Admitted<u32> {
        let mut key: SmallVec<[i64; 8]> = SmallVec::new();
        for (field, value) in fields.iter().enumerate() {
            let value = if field == self.layout.axis.field { Some(0) } else { value.as_constant() };
            key.push(value.ok_or_else(|| Obstacle::from(Reason::MixedFields))?);
        }
        let (row, rank) = self.row_at(&key)?;
        if row != self.row && rank >= self.rank {
            let (child, parent) = (self.moving(&key), self.moving(self.rows.get(self.row)));
            self.rising = Some(std::array::from_fn(|field| child[field] - parent[field]));
            return decline(Reason::NothingFalls(self.table.axis.clone()));
        }
        Ok(row)
    }

    /// Puts each strip after those whose same cell it reads, and finds how many cells go at once.
    fn order_strips(&mut self) -> Admitted<()> {
        if self.inner_reads.is_empty() {
            return Ok(());
        }
        let Row { strips, block, .. } = &mut self.table.rows[self.row as usize];
        let place = |strips: &[u32], strip| strips.iter().position(|&known| known == strip).expect("it is in this row");
        let mut same_cell = vec![Vec::new(); strips.len()];
        for &(reader, read, _) in self.inner_reads.iter().filter(|(.., lag)| *lag == 0) {
            same_cell[place(strips, reader)].push(place(strips, read));
        }
        let order = post_order(&same_cell, 0..strips.len());
        if !back_edges(&same_cell, &order).is_empty() {
            return decline(Reason::MayCycle);
        }
        *strips = order.into_iter().map(|at| strips[at]).collect();
        let unfinished =
            self.inner_reads.iter().filter(|(reader, read, _)| place(strips, *read) >= place(strips, *reader));
        // A lone term is added cell by cell from below, so it never reads what is still to come.
        let is_lone = self.inner_reads.len() == 1;
        *block = unfinished.filter(|_| !is_lone).map(|(.., lag)| *lag).min().unwrap_or(i64::MAX);
        Ok(())
    }
}
