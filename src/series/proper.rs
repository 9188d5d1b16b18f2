//! Systems in which each term follows from earlier ones, so that there is exactly one solution.

use super::Id;
use super::refusal::{Improper, Reason};
use super::sections::without_sections;
use super::system::{Op, SeriesSystem, Source, ZERO};
use crate::algebra::graph::{components, post_order};
use crate::budget::{Budget, saturated};
use crate::diagnostic::Result;

/// The valuation of a series with no term.
pub const NEVER: usize = usize::MAX;

/// It has no section, and its root needs no series that is zero for lack of a first term.
#[derive(Clone)]
pub struct Proper {
    pub system: SeriesSystem,
    pub root: Id,
    /// No series has a term before this power of x.
    pub valuations: Vec<usize>,
    /// For each series that the root needs, the number of its strongly connected component.
    pub component: Vec<usize>,
    /// The series of each component, which comes after those that it reads.
    pub components: Vec<Vec<Id>>,
}

impl Proper {
    pub fn new(system: &SeriesSystem, root: Id, budget: &Budget) -> Result<Proper> {
        Proper::try_new(system, root, budget).map_err(Improper::diagnostic)
    }

    /// As `new`, with a refusal as data.
    pub fn try_new(system: &SeriesSystem, root: Id, budget: &Budget) -> std::result::Result<Proper, Improper> {
        let (system, root) = without_sections(system, root, budget)?;
        let (system, root) = pruned(&system, root, &valuations(&system, root, budget)?);
        let components = components(&system.successors(), [root]);
        let mut component = vec![usize::MAX; system.ops.len()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| component[member] = number);
        }
        let proper = Proper { valuations: valuations(&system, root, budget)?, system, root, component, components };
        proper.check_sums()?;
        proper.check_lags(budget).map(|()| proper)
    }

    /// Each operand, with how far before the nth term the latest term lies that is read of it.
    pub fn reads(&self, series: Id) -> Vec<(Id, i64)> {
        let valuation = |of: Id| (self.valuations[of] as u64).min(1 << 40) as i64;
        match self.system.ops[series] {
            Op::Product(left, right) => vec![(left, valuation(right)), (right, valuation(left))],
            Op::Shift(of, power) => vec![(of, power)],
            Op::Inflated(of, power) => vec![(of, valuation(of).saturating_mul(power as i64 - 1).min(1 << 40))],
            // The nth term reads the left operand up to n / v, for the valuation v of the right one.
            Op::Dirichlet(left, right) => vec![(left, (valuation(right) > 1).into()), (right, 0)],
            ref op => op.operands().into_iter().map(|of| (of, 0)).collect(),
        }
    }

    /// No series has a term past this power of x. It is `usize::MAX` unless the series is plainly a polynomial.
    pub fn degrees(&self) -> Vec<usize> {
        // On a cycle some operand has no bound yet, and then the series has none.
        let mut known = vec![usize::MAX; self.system.ops.len()];
        for &series in self.components.iter().flatten() {
            known[series] = match self.system.ops[series] {
                Op::Polynomial(ref polynomial) => polynomial.degree(),
                Op::Sum(ref parts) => parts.iter().map(|&part| known[part]).max().unwrap_or(0),
                Op::Product(left, right) => known[left].saturating_add(known[right]),
                Op::Shift(of, _) if known[of] == usize::MAX => usize::MAX,
                Op::Shift(of, power) => shifted(known[of], power),
                Op::Weighted(of, ..) | Op::Marked(of, _) => known[of],
                Op::Patch(of, ref values) => {
                    known[of].max(values.iter().rposition(|value| !value.is_zero()).unwrap_or(0))
                }
                Op::Inflated(of, power) => known[of].saturating_mul(power),
                Op::Mark(_) => 0,
                Op::Hadamard(..) | Op::Dirichlet(..) | Op::Section(..) | Op::DefiniteSum(_) => usize::MAX,
            };
        }
        known
    }

    /// Whether an operand of this series depends on the series.
    pub fn feeds_back(&self, series: Id, operand: Id) -> bool {
        self.component[series] == self.component[operand]
    }

    /// The most terms of a series that are given outright, skipped, or taken to be zero.
    pub fn given_terms(&self) -> usize {
        let given = |&series: &Id| match &self.system.ops[series] {
            Op::Patch(_, values) => values.len(),
            Op::Polynomial(polynomial) => polynomial.degree(),
            Op::Shift(_, power) => saturated(power.unsigned_abs()),
            _ => 0,
        };
        let valuations = self.valuations.iter().copied().filter(|&valuation| valuation != NEVER);
        self.components.iter().flatten().map(given).chain(valuations).max().unwrap_or(0)
    }

    /// Creative telescoping needs the recurrence of each sequence in a summand first.
    fn check_sums(&self) -> std::result::Result<(), Improper> {
        for &series in self.components.iter().flatten() {
            if let Op::DefiniteSum(sum) = &self.system.ops[series]
                && let Some((.., span)) = sum.terms().find(|&(of, ..)| self.feeds_back(series, of))
            {
                return Err(Improper::Refused(span, Reason::SumOfItself));
            }
        }
        Ok(())
    }

    /// Every cycle must have a positive lag. This is Bellman and Ford's test, with each lag made a little less.
    fn check_lags(&self, budget: &Budget) -> std::result::Result<(), Improper> {
        let mut distances = vec![0i128; self.system.ops.len()];
        for members in &self.components {
            let edges =
                members.iter().flat_map(|&series| self.reads(series).into_iter().map(move |read| (series, read)));
            let edges: Vec<_> = edges.filter(|&(series, (of, _))| self.feeds_back(series, of)).collect();
            for pass in 0.. {
                budget.spend(4 * edges.len() as u64)?;
                let mut changed = None;
                for &(series, (of, lag)) in &edges {
                    let distance = distances[of] + i128::from(lag) * (members.len() as i128 + 1) - 1;
                    if distance < distances[series] {
                        (distances[series], changed) = (distance, Some(series));
                    }
                }
                match changed {
                    Some(series) if pass > members.len() => {
                        return Err(Improper::Refused(self.system.spans[series], Reason::Circular));
                    }
                    Some(_) => {}
                    None => break,
                }
            }
        }
        Ok(())
    }
}

/// An exponent plus `power`, or the nearest `usize`.
fn shifted(exponent: usize, power: i64) -> usize {
    saturated((exponent as i128 + i128::from(power)).max(0))
}

/// Lower bounds, as the least fixed point. One that is too large for a `usize` is kept below `NEVER`.
fn valuations(system: &SeriesSystem, root: Id, budget: &Budget) -> Result<Vec<usize>> {
    let order = post_order(&system.successors(), [root]);
    let mut known = vec![NEVER; system.ops.len()];
    loop {
        budget.spend(10 * order.len() as u64)?;
        let mut has_changed = false;
        for &series in &order {
            let valuation = match system.ops[series] {
                Op::Polynomial(ref polynomial) => polynomial.valuation().unwrap_or(NEVER),
                Op::Sum(ref parts) => parts.iter().map(|&part| known[part]).min().unwrap_or(NEVER),
                Op::Product(left, right) if known[left].max(known[right]) == NEVER => NEVER,
                Op::Product(left, right) => known[left].saturating_add(known[right]).min(NEVER - 1),
                Op::Shift(of, _) if known[of] == NEVER => NEVER,
                Op::Shift(of, power) => shifted(known[of], power).min(NEVER - 1),
                Op::Weighted(of, ..) | Op::Marked(of, _) => known[of],
                Op::Hadamard(left, right) | Op::Dirichlet(left, right) => known[left].max(known[right]),
                Op::Patch(of, ref values) => {
                    values.iter().position(|value| !value.is_zero()).unwrap_or(known[of].max(values.len()))
                }
                Op::Inflated(of, _) if known[of] == NEVER => NEVER,
                Op::Inflated(of, power) => known[of].saturating_mul(power).min(NEVER - 1),
                Op::Section(..) | Op::Mark(_) | Op::DefiniteSum(_) => 0,
            };
            has_changed |= std::mem::replace(&mut known[series], valuation) != valuation;
        }
        if !has_changed {
            return Ok(known);
        }
    }
}

/// The system without the series that are zero, and with equal operations shared.
fn pruned(old: &SeriesSystem, root: Id, valuations: &[usize]) -> (SeriesSystem, Id) {
    let mut live = old.clone();
    (0..old.ops.len())
        .filter(|&series| valuations[series] == NEVER)
        .for_each(|zero| live.ops[zero] = Op::Sum(Vec::new()));
    let ((order, is_cut), mut new) = (live.order_and_cut(root), SeriesSystem::new(old.spans[root]));
    let mut renamed: Vec<Id> = is_cut.iter().map(|&is_cut| if is_cut { new.unknown() } else { ZERO }).collect();
    for series in order {
        new.span = old.spans[series];
        let value = new.add(match live.ops[series].clone() {
            Op::Sum(parts) => Op::Sum(parts.into_iter().map(|part| renamed[part]).collect()),
            Op::Product(left, right) => Op::Product(renamed[left], renamed[right]),
            Op::Hadamard(left, right) => Op::Hadamard(renamed[left], renamed[right]),
            Op::Dirichlet(left, right) => Op::Dirichlet(renamed[left], renamed[right]),
            Op::Shift(of, power) => Op::Shift(renamed[of], power),
            Op::Weighted(of, top, bottom) => Op::Weighted(renamed[of], top, bottom),
            Op::Patch(of, values) => Op::Patch(renamed[of], values),
            Op::Section(of, section) => Op::Section(renamed[of], section),
            Op::Inflated(of, power) => Op::Inflated(renamed[of], power),
            Op::Marked(of, marking) => Op::Marked(renamed[of], marking),
            Op::DefiniteSum(sum) => Op::DefiniteSum(sum.with_series(|of| renamed[of]).into()),
            leaf @ (Op::Polynomial(_) | Op::Mark(_)) => leaf,
        });
        if is_cut[series] {
            new.spans[renamed[series]] = old.spans[series];
            new.define(renamed[series], value);
        } else {
            renamed[series] = value;
        }
    }
    let sources = old.sources.iter().map(|source| Source { series: renamed[source.series], ..source.clone() });
    new.sources = sources.filter(|source| source.series != ZERO).collect();
    (new, renamed[root])
}
