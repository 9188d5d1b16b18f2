//! A grammar with stacks is counted through one without, which may take any fast path.
//!
//! That is right because `shape::stacks` keeps the counts. The new rules may meet a fault or an endless search where
//! the written ones see first that there is no tree, so those get the request too: see [`Removal::or_written`].

use super::path::FiniteOnly;
use super::plan::PlanLine;
use super::resumed::after_removal;
use super::{Measure, Request, Sink, by_rules, derived, search};
use crate::budget::Shortcut;
use crate::diagnostic::Result;
use crate::ir::{Grammar, Object};
use crate::shape::stacks::{Removal, Rules};
use crate::shape::{Admitted, Reason, decline, unless_searched_within};
use std::sync::Arc;

/// A search that ends within these steps is quicker than the removal.
const AT_ONCE: u64 = 20_000;

pub struct Flattened<'a> {
    written: &'a Grammar,
    removal: Removal,
    object: Object,
}

impl<'a> Flattened<'a> {
    /// `None` for a grammar without stacks.
    pub fn new(grammar: &'a Grammar, request: &Request) -> Option<Admitted<Flattened<'a>>> {
        let budget = request.budget;
        let flatten = || {
            if !budget.forces(Shortcut::Flat) {
                unless_searched_within(grammar, request.points(), AT_ONCE, budget).or_else(|obstacle| {
                    if obstacle.is_limit() { Err(obstacle) } else { decline(Reason::QuickSearch) }
                })?;
            }
            let removal = Removal::if_quick(grammar, budget)?;
            budget.takes(Shortcut::Flat, true);
            Ok(Flattened { written: grammar, object: Object::Grammar(Arc::new(removal.grammar.clone())), removal })
        };
        (grammar.structure.height() > 0 && budget.allows(Shortcut::Flat)).then(flatten)
    }

    /// The lines of `plan`.
    pub fn explain(&self, request: &Request) -> Result<Vec<PlanLine>> {
        let mut lines = super::plan(&self.object, request)?;
        lines.insert(1, "through `flat`, which removes a stack".to_string().into());
        Ok(lines)
    }

    pub fn run(&self, request: &Request, sink: &mut dyn Sink) -> Result<()> {
        after_removal(&self.removal, request.budget, sink, &|rules, budget, sink| {
            let request = &Request { budget, ..*request };
            let own = |sink: &mut dyn Sink| by_rules(&self.object, Measure::Count, request, sink);
            match rules {
                Rules::WithoutStack => derived::count(&self.object, request, &mut FiniteOnly(sink), own),
                Rules::Written => search(self.written, request, sink),
            }
        })
    }
}
