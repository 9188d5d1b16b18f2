//! Which sequences a recurrence's value needs, how late, and in what order.

use crate::algebra::graph::{back_edges, components, post_order, reachable};
use crate::ir::Recurrence;
use crate::ir::recurrence::{Term, TermKind};
use num_integer::Integer;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Distances are 128 bits wide, so that sums of lags can't overflow.
pub struct Plan {
    /// For each sequence, the terms that it reads and their lags.
    pub reads: Vec<Vec<(usize, i64)>>,
    /// The sequences that the value depends on, in the order written.
    pub used: Vec<usize>,
    /// For each used sequence, the least d such that the value at n reads its term at n - d, directly or not.
    pub delay: Vec<i128>,
    /// For each sequence, the greatest lag at which it is read.
    pub depth: Vec<i128>,
    /// A bound on the total lag along a chain of reads that repeats no sequence.
    pub reach: i128,
    /// Sequences that depend on their own terms. Every cycle of reads has one of them.
    pub recurrent: Vec<usize>,
    /// From this index on, no used sequence has an initial value and every equation applies.
    pub settled: i64,
}

impl Plan {
    pub fn new(recurrence: &Recurrence) -> Plan {
        let reads: Vec<_> = recurrence.sequences.iter().map(|sequence| sequence.reads()).collect();
        let mut delay = vec![None; reads.len()];
        let mut depth = vec![0; reads.len()];
        let mut nearest = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((distance, sequence))) = nearest.pop() {
            if delay[sequence].is_none() {
                delay[sequence] = Some(distance);
                for &(read, lag) in &reads[sequence] {
                    depth[read] = depth[read].max(i128::from(lag));
                    nearest.push(Reverse((distance + i128::from(lag), read)));
                }
            }
        }
        let used: Vec<usize> = (0..reads.len()).filter(|&sequence| delay[sequence].is_some()).collect();
        let successors: Vec<Vec<usize>> = reads.iter().map(|reads| reads.iter().map(|read| read.0).collect()).collect();
        let closing = back_edges(&successors, &post_order(&successors, [0]));
        let settled = used.iter().map(|&sequence| recurrence.sequences[sequence].settled());
        Plan {
            settled: settled.fold(recurrence.first_index(), i64::max),
            recurrent: closing.into_iter().map(|(_, sequence)| sequence).collect(),
            delay: delay.into_iter().map(Option::unwrap_or_default).collect(),
            reach: depth.iter().sum(),
            reads,
            used,
            depth,
        }
    }

    /// The used sequences, each after those whose same term it reads, and whether a cycle prevents that.
    /// A sequence whose term is `given` reads nothing.
    pub fn order(&self, given: impl Fn(usize) -> bool) -> (Vec<usize>, bool) {
        let same_index = |(sequence, reads): (usize, &Vec<(usize, i64)>)| {
            reads.iter().filter(|&&(_, lag)| lag == 0 && !given(sequence)).map(|&(read, _)| read).collect()
        };
        let successors: Vec<Vec<usize>> = self.reads.iter().enumerate().map(same_index).collect();
        let order = post_order(&successors, self.used.iter().copied());
        let cyclic = !back_edges(&successors, &order).is_empty();
        (order, cyclic)
    }

    /// For each sequence, whether some division depends on it, so that a residue won't do.
    /// `with_fractions`, so does whatever a quotient is multiplied by.
    pub fn divided(&self, recurrence: &Recurrence, with_fractions: bool) -> Vec<bool> {
        let equations = self.used.iter().filter_map(|&sequence| recurrence.sequences[sequence].general.as_ref());
        let is_exact = |part: &&Term| match part.kind {
            TermKind::Mul(..) | TermKind::Pow(..) => with_fractions && part.divisions().next().is_some(),
            _ => matches!(part.kind, TermKind::Div(..)),
        };
        let operands = equations.flat_map(|equation| equation.value.parts()).filter(is_exact).flat_map(Term::reads);
        let reads = |sequence: usize| self.reads[sequence].iter().map(|&(read, _)| read);
        reachable(self.reads.len(), operands.map(|(sequence, _)| sequence), reads)
    }

    /// The least common multiple of the periods of the components, unless it overflows. A component's
    /// period is the greatest common divisor of the total lags round its cycles.
    pub fn period(&self) -> Option<i128> {
        let successors: Vec<Vec<usize>> =
            self.reads.iter().map(|reads| reads.iter().map(|read| read.0).collect()).collect();
        let mut period = 1i128;
        let mut lag_to = vec![None; successors.len()];
        for component in components(&successors, [0]) {
            let mut own = 0i128;
            let mut pending = vec![(component[0], 0i128)];
            while let Some((sequence, total)) = pending.pop() {
                if let Some(known) = lag_to[sequence] {
                    own = own.gcd(&(total - known));
                    continue;
                }
                lag_to[sequence] = Some(total);
                let inside = self.reads[sequence].iter().filter(|(read, _)| component.binary_search(read).is_ok());
                pending.extend(inside.map(|&(read, lag)| (read, total + i128::from(lag))));
            }
            period = period.checked_mul(own.max(1) / own.max(1).gcd(&period)).filter(|period| *period < 1 << 62)?;
        }
        Some(period)
    }

    pub fn longest_delay(&self) -> i128 {
        self.delay.iter().copied().max().unwrap_or(0)
    }

    pub fn longest_lag(&self) -> i128 {
        self.depth.iter().copied().max().unwrap_or(0)
    }
}
