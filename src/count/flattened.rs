//! A grammar with stacks is counted through one without, which may take any fast path.
//!
//! That is right because `shape::stacks` keeps the counts. The new rules may meet a fault or an endless search where
//! the written ones see first that there is no tree, so those get the request whenever the new ones fail.

use super::path::FiniteOnly;
use super::plan::PlanLine;
use super::resumed::{WhenFull, resumed};
use super::{Finished, Measure, Request, Sink, by_rules, derived};
use crate::budget::Shortcut;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Object};
use crate::shape::stacks::{REMOVAL_EFFORT, without_stacks};
use crate::shape::{Admitted, Obstacle, Reason, decline, tried, unless_searched_within};
use std::sync::Arc;

/// A search that ends within these steps is quicker than the removal.
const AT_ONCE: u64 = 20_000;

pub struct Flattened(Object);

impl Flattened {
    /// `None` for a grammar without stacks.
    pub fn new(grammar: &Grammar, request: &Request) -> Option<Admitted<Flattened>> {
        let budget = request.budget;
        let flatten = || {
            if !budget.forces(Shortcut::Flat) {
                unless_searched_within(grammar, request.points(), AT_ONCE, budget).or_else(|obstacle| {
                    if obstacle.is_limit() { Err(obstacle) } else { decline(Reason::QuickSearch) }
                })?;
            }
            let removal = tried(budget, REMOVAL_EFFORT, |trial| without_stacks(grammar, &|_| false, trial))?;
            budget.takes(Shortcut::Flat, true);
            Ok(Flattened(Object::Grammar(Arc::new(removal.grammar))))
        };
        (grammar.structure.height() > 0 && budget.allows(Shortcut::Flat)).then(flatten)
    }

    /// The lines of `plan`.
    pub fn explain(&self, request: &Request) -> Result<Vec<PlanLine>> {
        let mut lines = super::plan(&self.0, request)?;
        lines.insert(1, "through `flat`, which removes a stack".to_string().into());
        Ok(lines)
    }

    /// Gives the counts as far as the new rules go, and the rest by `otherwise`.
    pub fn run(
        &self,
        request: &Request,
        sink: &mut dyn Sink,
        otherwise: impl FnOnce(&mut dyn Sink) -> Result<()>,
    ) -> Result<()> {
        let count = |sink: &mut dyn Sink| {
            // Half of the steps are kept for the written rules.
            let outcome = tried(request.budget, u64::MAX, |budget| {
                let request = &Request { budget, ..*request };
                let own = |sink: &mut dyn Sink| by_rules(&self.0, Measure::Count, request, sink);
                derived::count(&self.0, request, &mut FiniteOnly(sink), own)
            });
            outcome.map(|()| Finished::Yes).map_err(Obstacle::into_refusal)
        };
        resumed(sink, WhenFull::GoOn, count, otherwise)
    }
}
