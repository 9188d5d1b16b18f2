//! Removes from a grammar the alternatives and the tests that make no difference to its trees.

use super::draft::Draft;
use super::{guards, operations};
use crate::ir::{Guard, HeadId, Rule, Structure};

/// The heads that have a tree if every guard is taken to hold.
/// Each comes after all the children of one of its rules.
pub fn fertile_heads(draft: &Draft) -> Vec<HeadId> {
    let mut waiting_rules = vec![Vec::new(); draft.definitions.len()];
    let (mut missing_children, mut ready) = (Vec::new(), Vec::new());
    for (definition, head) in draft.definitions.iter().zip((0..).map(HeadId)) {
        for rule in &definition.rules {
            rule.children().for_each(|child| waiting_rules[child.head.index()].push((head, missing_children.len())));
            missing_children.push(rule.children().count());
            ready.extend(rule.children().next().is_none().then_some(head));
        }
    }
    let (mut fertile, mut is_fertile) = (Vec::new(), vec![false; draft.definitions.len()]);
    while let Some(head) = ready.pop() {
        if !std::mem::replace(&mut is_fertile[head.index()], true) {
            fertile.push(head);
            for &(caller, rule) in &waiting_rules[head.index()] {
                missing_children[rule] -= 1;
                ready.extend((missing_children[rule] == 0).then_some(caller));
            }
        }
    }
    fertile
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
    let (domain, tests) = (operations::domain(step, structure), rule.guard.conjuncts());
    let needed = tests.iter().rposition(|test| !domain.conjuncts().contains(test)).map_or(0, |last| last + 1);
    if needed < tests.len() {
        rule.guard = Guard::all(tests[..needed].iter().cloned());
    }
}
