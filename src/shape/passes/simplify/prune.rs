//! Removes from a grammar the alternatives and the tests that make no difference to its trees.

use super::draft::Draft;
use super::{guards, operations};
use crate::algebra::graph::derivation_order;
use crate::ir::{Guard, HeadId, Rule, Structure};
use smallvec::SmallVec;

/// The heads that have a tree if every guard is taken to hold.
/// Each comes after all the children of one of its rules.
pub fn fertile_heads(draft: &Draft) -> Vec<HeadId> {
    let rules = draft.definitions.iter().enumerate().flat_map(|(head, definition)| {
        definition.rules.iter().map(move |rule| (head, rule.children().map(|child| child.head.index()).collect()))
    });
    let clauses: Vec<(usize, SmallVec<[usize; 2]>)> = rules.collect();
    let order =
        derivation_order(draft.definitions.len(), clauses.iter().map(|(head, children)| (*head, &children[..])));
    order.into_iter().map(|head| HeadId(head as u32)).collect()
}

/// Drops the alternatives that are in no tree, whatever the index.
pub fn barren_rules(draft: &mut Draft) {
    for definition in &mut draft.definitions {
        definition.rules.retain(|rule| !guards::never_holds(&rule.guard));
    }
    let mut is_fertile = vec![false; draft.definitions.len()];
    fertile_heads(draft).into_iter().for_each(|head| is_fertile[head.index()] = true);
    for definition in &mut draft.definitions {
        definition.rules.retain(|rule| rule.children().all(|child| is_fertile[child.head.index()]));
    }
    draft.drop_unreachable();
}

/// Drops a test where both of its outcomes lead to the same alternative, or where it only
/// foretells a dead end.
pub fn needless_tests(draft: &mut Draft) {
    for definition in &mut draft.definitions {
        definition.rules.dedup_by(|second, first| {
            joint_guard(first, second, draft.structure).map(|guard| first.guard = guard).is_some()
        });
        definition.rules.iter_mut().for_each(|rule| leave_to_dead_end(rule, draft.structure));
    }
}

/// `g`, if the rules differ only in having the guards `g and h` and `g and not h`.
fn joint_guard(first: &Rule, second: &Rule, structure: &Structure) -> Option<Guard> {
    let (last, shared) = first.guard.conjuncts().split_last()?;
    let (other_last, other_shared) = second.guard.conjuncts().split_last()?;
    let are_halves = first.items == second.items
        && first.loops == second.loops
        && shared == other_shared
        && last.clone().negated() == *other_last
        && !last.can_fault(&structure.fields);
    are_halves.then(|| Guard::all(shared.iter().cloned()))
}

/// `A if n >= 2 -> B[n - 2]` needs no guard.
fn leave_to_dead_end(rule: &mut Rule, structure: &Structure) {
    let Some(operation) = rule.children().next().map(|child| &child.operation) else { return };
    let Some(step) = operation.steps.first() else { return };
    if rule.guard == Guard::TRUE || !rule.loops.is_empty() || operations::can_fault(operation, &structure.fields) {
        return;
    }
    let domain = operations::domain(step, structure);
    let tests = rule.guard.conjuncts();
    let needed = tests.iter().rposition(|test| !domain.conjuncts().contains(test)).map_or(0, |last| last + 1);
    if needed < tests.len() {
        rule.guard = Guard::all(tests[..needed].iter().cloned());
    }
}
