//! The equations of an object in x and a mark, and their derivatives in the mark.

use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::Setting;
use crate::formula::statistic::Marked;
use crate::ir::Object;
use crate::shape::tried;
use crate::symbolic::{self, Solution, SymbolicSystem, partial, renumbered};

/// The steps for reading the equations, and for what is made of them.
const EFFORT: u64 = 1 << 30;

/// An object that has the statistic as a mark.
#[derive(Clone, Copy)]
pub struct Statistic<'a> {
    pub object: &'a Object,
    pub mark: usize,
}

impl Statistic<'_> {
    /// What `work` makes of the equations of the ordinary or the exponential series. `None` if idx reads none, or if
    /// that takes long.
    pub(super) fn with_equations<T>(
        self,
        is_exponential: bool,
        setting: Setting,
        work: impl FnOnce(&SymbolicSystem, &Budget) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let read = |budget: &Budget| {
            let marked = Marked::new(self.object, self.mark, is_exponential, Setting { budget, ..setting })?;
            work(&marked.symbolic(budget)?, budget)
        };
        match tried(setting.budget, EFFORT, read) {
            Err(obstacle) if obstacle.is_limit() => Err(obstacle.into_refusal()),
            outcome => Ok(outcome.ok().flatten()),
        }
    }
}

/// The system whose first unknown is this expression in the unknowns of another.
pub fn with_root(root: &Expression, system: &SymbolicSystem) -> SymbolicSystem {
    let sides = std::iter::once(root).chain(&system.right_sides);
    let right_sides = Vec::from_iter(sides.map(|side| renumbered(side, &|nth| nth + 1)));
    SymbolicSystem { names: vec![None; right_sides.len()], right_sides }
}

/// The equations of the totals of the statistic, or of its square: u·∂/∂u once or twice, at u = 1. `None` if the system
/// has an integral or reads a series anywhere but at x, and has no closed form without those.
pub fn differentiated(system: &SymbolicSystem, times: usize, budget: &Budget) -> Result<Option<SymbolicSystem>> {
    let is_in_the_way = |part: &Expression| match part {
        Expression::Call(function, _) => matches!(function, Function::Integral | Function::Derivative),
        Expression::Collection(collection, _) => collection.arrangement.is_polya(),
        Expression::Unknown(nth, _) => *part != Expression::unknown(*nth),
        _ => matches!(part, Expression::Fold(_)),
    };
    let system = &match system.right_sides.iter().any(|side| side.has(&is_in_the_way)) {
        false => system.clone(),
        true => match symbolic::solve(system, budget)? {
            Solution::Closed(closed) if !closed.has(&is_in_the_way) => SymbolicSystem::single(closed),
            _ => return Ok(None),
        },
    };
    // The unknowns come first, then their totals, and then the totals of the square.
    let count = system.right_sides.len();
    let totals = |nth: usize, power: usize| Expression::unknown(nth + power * count);
    let in_two_variables = |part: &Expression| match part {
        Expression::Unknown(nth, _) => Some(partial::unknown(*nth)),
        _ => None,
    };
    let as_totals = |mut part: &Expression| {
        let mut order = 0;
        while let Expression::Call(Function::Derivative, inner) = part {
            (part, order) = (&inner[0], order + 1);
        }
        let Expression::Unknown(nth, _) = *part else { return None };
        Some(if order == 2 { totals(nth, 2).minus(totals(nth, 1)) } else { totals(nth, order) })
    };
    let mut right_sides = system.right_sides.clone();
    for power in 1..=times as u64 {
        for side in &system.right_sides {
            let Some(side) = partial::weighted(side.replaced(&in_two_variables), [0, 1], power, budget)? else {
                return Ok(None);
            };
            right_sides.push(side.replaced(&as_totals));
        }
    }
    let system = with_root(&totals(0, times), &SymbolicSystem { names: Vec::new(), right_sides });
    symbolic::system_with_u(&system, &1.into(), budget).map(Some)
}
