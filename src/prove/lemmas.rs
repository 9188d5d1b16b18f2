//! Proves linear relations between the sequences of a system, and puts them in place of equations.
//!
//! Two systems often describe the same state in different ways: one has a sequence substituted away,
//! or keeps a sum of two. The guessed relations are proved together by induction, each from all of
//! them at earlier indices. One that does not follow is dropped, and the rest are tried again.

use super::guess;
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::recurrence::system::PolynomialSystem;
use crate::recurrence::{Polynomial, Ratio, Var};
use std::cmp::Reverse;

/// How many indices back, beyond twice the system's order, equations are substituted.
const EXTRA_DEPTH: i64 = 4;

/// The part of the budget that one relation may take.
const SHARE: u64 = 16;

/// Gives the same sequences simpler equations where it can. It tries the members in both directions,
/// since a relation may only look back.
pub fn apply(system: &mut PolynomialSystem, budget: &Budget) -> Result<()> {
    let others = 1..system.members.len();
    for roots in [others.clone().collect::<Vec<_>>(), others.rev().collect()] {
        if !system.members[0].next.numerator.is_zero() {
            let order = post_order(&system.successors(|lag| lag == 0), roots.into_iter().chain([0]));
            apply_in_order(system, &order, budget)?;
        }
    }
    Ok(())
}

fn apply_in_order(system: &mut PolynomialSystem, order: &[usize], budget: &Budget) -> Result<()> {
    let mut relations = guess::relations(system, order, budget)?;
    // The induction starts past a longer table. It uses an equation only at the indices that are added here,
    // and a relation only as far back as it holds in the table.
    let end = system.end();
    let most_lag = 2 * system.order() + EXTRA_DEPTH;
    while system.end() - end < most_lag && system.extend(order, budget)? {}
    let mut known = vec![system.end() - end; order.len()];
    for (member, relation) in relations.iter().enumerate() {
        if let Some(relation) = relation {
            known[member] = system.held_by(member, relation, budget)?;
        }
    }
    let mut rank = vec![0; order.len()];
    order.iter().enumerate().for_each(|(position, &member)| rank[member] = position);

    let mut settled = false;
    while !std::mem::replace(&mut settled, true) {
        for &member in order {
            let Some(relation) = &relations[member] else { continue };
            let induction = Induction { system, relations: &relations, known: &known, rank: &rank };
            let steps = budget.limits().max_steps / SHARE;
            if budget.attempt(steps, |trial| induction.follows(member, relation, trial))? != Some(true) {
                (relations[member], known[member], settled) = (None, system.end() - end, false);
            }
        }
    }
    for (member, relation) in system.members.iter_mut().zip(relations) {
        if let Some(relation) = relation {
            member.next = relation;
        }
    }
    Ok(())
}

/// The step to an index past the table. At that index a relation is used only for members of lower
/// rank than the one in hand, since neither equations nor relations read any other there.
struct Induction<'a> {
    system: &'a PolynomialSystem,
    relations: &'a [Option<Ratio>],
    /// For each member, the greatest lag at which its relation, or else its equation, may be used.
    known: &'a [i64],
    rank: &'a [usize],
}

impl Induction<'_> {
    /// Whether a member's equation and its relation become the same, as the terms in them are replaced:
    /// by relations where there are some, and otherwise by equations, the latest term first.
    fn follows(&self, member: usize, relation: &Ratio, budget: &Budget) -> Result<bool> {
        let equation = &self.system.members[member].next;
        let mut gap: Polynomial = equation.clone().plus(relation.clone().negated(), budget)?.numerator;
        while !gap.is_zero() {
            budget.spend(50 * gap.len() as u64)?;
            let replaceable = gap.reads().filter(|&(sequence, lag)| lag <= self.known[sequence]);
            let urgency = |&(sequence, lag): &(usize, i64)| {
                (self.relations[sequence].is_some(), Reverse(lag), self.rank[sequence])
            };
            let Some((sequence, lag)) = replaceable.max_by_key(urgency) else { return Ok(false) };
            let image = self.relations[sequence].as_ref().unwrap_or(&self.system.members[sequence].next);
            gap = image.shifted(-lag, budget)?.cleared_in(gap, Var::Term { lag, sequence }, budget)?;
        }
        Ok(true)
    }
}
