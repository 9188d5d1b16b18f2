//! Replaces a child by its own rules, where that leaves fewer rules and the same order of trees.
//!
//! A guard is never moved across an operation, so comparisons stay as plain as the user wrote them.
//! The limits on size keep the results readable, and each pass linear.

use super::draft::{Draft, only_child};
use super::{operations, prune};
use crate::diagnostic::Result;
use crate::ir::{Child, Guard, HeadId, Item, Operation, Rule, Step, Structure};
use std::collections::VecDeque;

/// Inlining stops at operations and alternatives of these lengths, so that its work for each rule is bounded.
const MOST_STEPS: usize = 8;
const MOST_ITEMS: usize = 32;
/// In nodes: for a guard that is put together, and for one that is copied to several rules.
const LARGEST_GUARD: usize = 64;
const LARGEST_COPIED_GUARD: usize = 24;

/// Whether `callee`, reached through `operation`, can be written where it is called.
fn can_absorb(operation: &Operation, callee: &Rule, structure: &Structure) -> bool {
    if operation.is_id() {
        return true;
    }
    let keeps_operation = match callee.children().map(|child| child.operation.steps.len()).max() {
        Some(steps) => operation.steps.len() + steps <= MOST_STEPS,
        None => operations::is_total(operation, structure),
    };
    keeps_operation && callee.guard == Guard::TRUE && callee.loops.is_empty()
}

/// The items of `callee`, as its caller would write them.
fn items_after<'a>(operation: &'a Operation, callee: &'a Rule) -> impl Iterator<Item = Item> + 'a {
    callee.items.iter().map(|item| match item {
        Item::Child(child) => {
            Item::Child(Child { head: child.head, operation: operation.clone().then(&child.operation) })
        }
        letter => letter.clone(),
    })
}

/// A joint rule has one span, and should keep that of the part which an error could be about.
fn can_fault(rule: &Rule, structure: &Structure) -> bool {
    rule.guard.can_fault(&structure.fields)
        || rule.children().any(|child| operations::can_fault(&child.operation, &structure.fields))
}

/// Inlines the non-terminals with one alternative that are used once, or are as short as a call.
/// The grammar has no barren rule, so these non-terminals form no cycle.
pub fn single_alternatives(draft: &mut Draft) -> Result<()> {
    let uses = draft.uses();
    let mut order = prune::fertile_heads(draft);
    order.sort_by_key(|&head| draft.rules_of(head).len() > 1);
    for head in order {
        let mut rules = std::mem::take(&mut draft.definitions[head.index()].rules);
        for rule in &mut rules {
            draft.budget.spend(1 + rule.items.len() as u64)?;
            absorb_children(rule, draft, &uses);
        }
        draft.definitions[head.index()].rules = rules;
        // An alias is about to vanish, so the head that it stands for may take over its name.
        if let Some(other) = alias_of(draft, head).filter(|_| head != draft.start || uses[head.index()] > 1)
            && let Ok([alias, other]) = draft.definitions.get_disjoint_mut([head.index(), other.index()])
            && alias.obscurity() < other.obscurity()
        {
            std::mem::swap(&mut alias.head, &mut other.head);
        }
    }
    draft.start = alias_of(draft, draft.start).unwrap_or(draft.start);
    draft.drop_unreachable();
    Ok(())
}

/// `B`, if the head's only rule is `-> B`.
fn alias_of(draft: &Draft, head: HeadId) -> Option<HeadId> {
    let [rule] = draft.rules_of(head) else { return None };
    let [Item::Child(child)] = &rule.items[..] else { return None };
    (rule.guard == Guard::TRUE && rule.loops.is_empty() && child.operation.is_id()).then_some(child.head)
}

fn absorb_children(rule: &mut Rule, draft: &Draft, uses: &[usize]) {
    let structure = draft.structure;
    let keeps_span = can_fault(rule, structure);
    let mut guard_size = rule.guard.size();
    // Whether the next child is evaluated as soon as the guard holds.
    let mut is_first = rule.loops.is_empty();
    for item in std::mem::take(&mut rule.items) {
        let written = rule.items.len();
        if let Item::Child(call) = &item
            && let [callee] = draft.rules_of(call.head)
            && is_worth_copying(callee, uses[call.head.index()])
            && can_absorb(&call.operation, callee, structure)
            && (callee.guard == Guard::TRUE || guard_size + callee.guard.size() <= LARGEST_GUARD)
            && (is_first || !callee.guard.can_fault(&structure.fields))
        {
            if callee.guard != Guard::TRUE {
                guard_size += callee.guard.size();
                rule.guard = Guard::all([rule.guard.clone(), callee.guard.clone()]);
            }
            if !keeps_span && can_fault(callee, structure) {
                rule.span = callee.span;
            }
            rule.items.extend(items_after(&call.operation, callee));
        } else {
            rule.items.push(item);
        }
        is_first &= rule.items[written..].iter().all(|item| matches!(item, Item::Letter(_)));
    }
}

fn is_worth_copying(callee: &Rule, uses: usize) -> bool {
    callee.loops.is_empty()
        && match uses {
            1 => callee.items.len() <= MOST_ITEMS,
            _ => callee.items.len() <= 1 && callee.guard.size() <= LARGEST_COPIED_GUARD,
        }
}

/// Replaces an alternative by those of its only child, if that child is used nowhere else.
/// Callers come before their children, so that a chain of any length is moved once.
pub fn sole_children(draft: &mut Draft) -> Result<()> {
    let uses = draft.uses();
    let structure = draft.structure;
    let mut is_done = vec![false; draft.definitions.len()];
    let mut heads = VecDeque::from([draft.start]);
    while let Some(head) = heads.pop_front() {
        if std::mem::replace(&mut is_done[head.index()], true) {
            continue;
        }
        let mut pending = std::mem::take(&mut draft.definitions[head.index()].rules);
        pending.reverse();
        while let Some(rule) = pending.pop() {
            draft.budget.tick()?;
            if let Some(call) = only_child(&rule)
                && uses[call.head.index()] == 1
                && rule.loops.is_empty()
                && rule.items.len() <= MOST_STEPS
                && rule.guard.size() <= LARGEST_COPIED_GUARD
                && draft.rules_of(call.head).iter().all(|callee| can_absorb(&call.operation, callee, structure))
            {
                let callees = std::mem::take(&mut draft.definitions[call.head.index()].rules);
                pending.extend(callees.into_iter().rev().map(|callee| splice(&rule, callee, structure)));
            } else {
                heads.extend(rule.children().map(|child| child.head));
                draft.definitions[head.index()].rules.push(rule);
            }
        }
    }
    draft.drop_unreachable();
    Ok(())
}

fn splice(caller: &Rule, callee: Rule, structure: &Structure) -> Rule {
    let mut items = Vec::new();
    for item in &caller.items {
        match item {
            Item::Child(call) => items.extend(items_after(&call.operation, &callee)),
            letter => items.push(letter.clone()),
        }
    }
    let span = if can_fault(caller, structure) && !can_fault(&callee, structure) { caller.span } else { callee.span };
    Rule { guard: Guard::all([caller.guard.clone(), callee.guard]), items, span, ..callee }
}

/// Skips the states of a transducer that always make the same move. A long chain shrinks by a
/// constant factor in each call.
pub fn forced_moves(draft: &mut Draft) -> Result<()> {
    let uses = draft.uses();
    let outermost = draft.structure.height().checked_sub(1);
    let forced_move = |state: HeadId| {
        let definition = &draft.definitions[state.index()];
        let [rule] = &definition.rules[..] else { return None };
        let accepts_only_at_end =
            definition.accepts.iter().all(|accept| Some(&accept.guard) == outermost.map(Guard::Empty).as_ref());
        let is_forced = accepts_only_at_end && rule.guard == Guard::TRUE && rule.loops.is_empty();
        let is_idle = rule.items.len() == 1 && only_child(rule)?.operation.is_id();
        (is_forced && (is_idle || uses[state.index()] == 1)).then(|| rule.clone())
    };
    let forced: Vec<Option<Rule>> = (0..uses.len() as u32).map(HeadId).map(forced_move).collect();
    // No rule fires on an empty outermost stack, so the state after its pop has to stay.
    let may_end = |call: &Child| outermost.is_some_and(|level| call.operation.steps.contains(&Step::Pop(level)));
    for rule in draft.definitions.iter_mut().flat_map(|definition| &mut definition.rules) {
        for _ in 0..MOST_STEPS {
            draft.budget.tick()?;
            let Some(call) = only_child(rule).filter(|call| !may_end(call)) else { break };
            let Some(next) = forced[call.head.index()].as_ref() else { break };
            let Some(next_call) = only_child(next) else { break };
            let steps = call.operation.steps.len() + next_call.operation.steps.len();
            if steps > MOST_STEPS || rule.items.len() + next.items.len() > MOST_ITEMS {
                break;
            }
            if !can_fault(rule, draft.structure) && can_fault(next, draft.structure) {
                rule.span = next.span;
            }
            for call in rule.children_mut() {
                call.head = next_call.head;
                call.operation.steps.extend_from_slice(&next_call.operation.steps);
            }
            rule.items.extend(next.letters().cloned().map(Item::Letter));
            rule.items.sort_by_key(|item| matches!(item, Item::Child(_)));
        }
    }
    draft.drop_unreachable();
    Ok(())
}
