//! A grammar of paths as a table of steps, for a sampler.

use super::equations::Member;
use super::steps::{Paths, Step, silent_order};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Grammar, HeadId};
use crate::shape::Obstacle;
use crate::shape::is_refused;
use crate::shape::useful_rules;
use indexmap::IndexSet;

pub struct Walk {
    /// The fields of the length and of the counter.
    fields: [usize; 2],
    /// The length is the sum of those fields, and each path ends at one height.
    pub is_diagonal: bool,
    /// The first is the start's.
    pub states: IndexSet<Member>,
    pub steps: Vec<Step>,
    /// The states, each after those that it leads to at the same length.
    pub order: Vec<usize>,
    /// The most that the counter moves for one unit of length.
    pub pace: i64,
}

impl Walk {
    /// The length and the height of a node.
    pub fn position(&self, fields: &[i64]) -> [i64; 2] {
        let [first, height] = self.fields.map(|field| fields[field]);
        [if self.is_diagonal { first.saturating_add(height) } else { first }, height]
    }

    pub fn state(&self, head: HeadId, fields: &[i64]) -> Option<usize> {
        self.states.get_index_of(&state(head, fields, self.fields))
    }
}

fn state(head: HeadId, fields: &[i64], moving: [usize; 2]) -> Member {
    (
        head.index(),
        fields.iter().enumerate().map(|(field, &value)| if moving.contains(&field) { 0 } else { value }).collect(),
    )
}

/// From the node with these fields, if two of them are a length and a counter.
pub fn walk(grammar: &Grammar, start: &[i64], budget: &Budget) -> Result<Option<Walk>> {
    let rules = useful_rules(grammar);
    let all = 0..start.len();
    if rules.iter().flatten().any(|rule| rule.children().nth(1).is_some()) {
        return Ok(None);
    }
    let pairs = all.clone().flat_map(|length| all.clone().map(move |counter| [length, counter]));
    let pairs = Vec::from_iter(pairs.filter(|[length, counter]| length != counter));
    for (fields, is_diagonal) in [false, true].iter().flat_map(|&sums| pairs.iter().map(move |&pair| (pair, sums))) {
        let found = Paths { grammar, rules: &rules, fields, is_diagonal, has_jumps: false, keeps_marks: false, budget }
            .steps(state(grammar.start.head, start, fields));
        let found = found.and_then(|(steps, states, count)| Ok((silent_order(&steps, count)?, steps, states)));
        // A band of heights is estimated with the same weights at each.
        if found.as_ref().is_ok_and(|(_, steps, _)| steps.iter().any(|step| step.weight.top.degree() > 0)) {
            continue;
        }
        if !is_refused(&found) {
            let ((order, chain), steps, states) = found.map_err(Obstacle::into_refusal)?;
            let pace = chain * steps.iter().map(|step| step.rise.abs()).fold(0, i64::max);
            return Ok(Some(Walk { fields, is_diagonal, states, steps, order, pace }));
        }
    }
    Ok(None)
}
