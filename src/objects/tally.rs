//! A forest with the number of trees of each vertex between each two positions.

use super::chart::Chart;
use super::forest::{Forest, Part};
use super::reading::Reading;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::engine::circuit::Factor;
use crate::engine::evaluate::evaluate;
use crate::engine::intern::Interner;
use crate::engine::schedule::Schedule;
use crate::number::{Exact, Semiring, multiply};
use num_bigint::BigUint;
use num_traits::One;

/// A position, and a number of ways to get there or to go on from there.
pub type Ways = (u32, BigUint);

/// The natural numbers, where all from a cap on count as the cap. A rank below the cap finds the same
/// tree as with exact counts, which may be far too large to hold.
struct Capped<'a>(&'a BigUint);

impl Capped<'_> {
    fn clip(&self, value: &mut BigUint) {
        if *value > *self.0 {
            value.clone_from(self.0);
        }
    }
}

impl Semiring for Capped<'_> {
    type Value = BigUint;

    fn constant(&self, value: u128) -> BigUint {
        let mut value = Exact.constant(value);
        self.clip(&mut value);
        value
    }

    fn natural(&self, value: &BigUint) -> BigUint {
        value.min(self.0).clone()
    }

    fn add(&self, sum: &mut BigUint, term: &BigUint) {
        *sum += term;
        self.clip(sum);
    }

    fn multiply(&self, left: &BigUint, right: &BigUint) -> BigUint {
        if left.bits() + right.bits() > self.0.bits() + 1 && left.bits().min(right.bits()) > 0 {
            return self.0.clone();
        }
        let mut product = multiply(left, right);
        self.clip(&mut product);
        product
    }

    fn bits(&self, value: &BigUint) -> u64 {
        value.bits()
    }
}

pub struct Tally<'a> {
    pub forest: Forest<'a>,
    /// The cycle that makes the first infinite count of the root so.
    pub cycle: String,
    cap: Option<BigUint>,
    rows: Interner<u32>,
    /// Where each row begins in `ways`, and where the last ends.
    starts: Vec<u32>,
    /// An infinite count is held as 1: it only ever tells that there is a tree.
    ways: Vec<Ways>,
    /// Whether each count of the root is finite.
    is_finite: Vec<bool>,
    /// The row of a letter, before it is shifted.
    one_way: [Ways; 1],
}

impl<'a> Tally<'a> {
    pub fn new(forest: Forest<'a>, cap: Option<BigUint>, budget: &Budget) -> Result<Tally<'a>> {
        let mut chart = Chart::new(&forest, budget)?;
        let cells = || chart.ends.iter().flatten();
        let gates: Vec<Factor> = cells().map(|(_, gate)| Factor::of_gate(*gate)).collect();
        let schedule = Schedule::new(&chart.circuit, &gates, budget)?;
        let is_finite: Vec<bool> = schedule.roots[..chart.ends[0].len()].iter().map(Option::is_some).collect();

        let is_wanted = |end: u32| !matches!(forest.reading, Reading::Text(_)) || end == forest.reading.limit();
        let infinite = cells().zip(&is_finite).position(|((end, _), is_finite)| !is_finite && is_wanted(*end));
        let cycle = match infinite {
            Some(root) => chart.cycle_text(&forest, &Schedule::new(&chart.circuit, &gates[root..=root], budget)?.cycle),
            None => String::new(),
        };

        let (mut ways, mut ends) = (Vec::with_capacity(gates.len()), cells().map(|(end, _)| *end));
        let mut keep = |count: Option<BigUint>| {
            ways.extend(ends.next().map(|end| (end, count.unwrap_or_else(BigUint::one))));
            budget.tick()
        };
        match &cap {
            Some(cap) => evaluate(&Capped(cap), &chart.circuit, &schedule, budget, &mut keep)?,
            None => evaluate(&Exact, &chart.circuit, &schedule, budget, &mut keep)?,
        }
        let mut starts = vec![0];
        for ends in std::mem::take(&mut chart.ends) {
            starts.push(starts[starts.len() - 1] + ends.len() as u32);
        }
        Ok(Tally { forest, cycle, cap, rows: chart.rows, starts, ways, is_finite, one_way: [(0, BigUint::one())] })
    }

    /// Each position at which trees of the root end, in order, with their number if it is finite.
    pub fn totals(&self) -> impl Iterator<Item = (u32, Option<&BigUint>)> {
        self.ways.iter().zip(&self.is_finite).map(|((end, count), is_finite)| (*end, is_finite.then_some(count)))
    }

    /// Where a part that starts at `at` can end, in order: a shift to add to each position, and the ways.
    #[inline]
    pub fn row(&self, part: Part, at: u32) -> (u32, &[Ways]) {
        let reading = self.forest.reading;
        let row = match part {
            Part::Letter(_) | Part::Label => {
                reading.after(self.forest.text(part), at).map(|end| (end, &self.one_way[..]))
            }
            Part::Vertex(vertex) => self.rows.find(&[reading.origin(at), vertex]).map(|row| {
                let (first, end) = (self.starts[row as usize], self.starts[row as usize + 1]);
                (at - reading.origin(at), &self.ways[first as usize..end as usize])
            }),
        };
        row.unwrap_or((0, &[]))
    }

    /// Adds a product to a sum, in this tally's arithmetic.
    #[inline]
    pub fn add_product(&self, sum: &mut BigUint, left: &BigUint, right: &BigUint) {
        match &self.cap {
            Some(cap) => Capped(cap).add(sum, &Capped(cap).multiply(left, right)),
            None => *sum += multiply(left, right),
        }
    }
}
