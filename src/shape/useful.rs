//! Which rules can be in a tree, and how deep, as far as that shows without looking at guards.

use crate::algebra::graph::{components, has_cycle, reachable};
use crate::ir::{Grammar, Rule};

/// For each head, its rules that the start leads to and that have a tree if their guards allow.
pub fn useful_rules(grammar: &Grammar) -> Vec<Vec<&Rule>> {
    let reachable = grammar.reachable_from(grammar.start.head);
    let mut rules = vec![Vec::new(); grammar.heads.len()];
    for (rule, is_productive) in grammar.rules.iter().zip(grammar.productive_rules()) {
        if is_productive && reachable[rule.head.index()] {
            rules[rule.head.index()].push(rule);
        }
    }
    rules
}

/// The engine leaves out the rules that are in no tree, so they must not stand in the way of a shape.
pub fn drop_useless_rules(grammar: &mut Grammar) {
    let mut is_productive = grammar.productive_rules().into_iter();
    grammar.rules.retain(|_| is_productive.next() == Some(true));
    let is_reachable = grammar.reachable_from(grammar.start.head);
    grammar.rules.retain(|rule| is_reachable[rule.head.index()]);
}

/// For each head, whether it lies on a cycle or after one. Any other head is at a bounded depth in each tree.
pub fn recursive_part(grammar: &Grammar) -> Vec<bool> {
    let mut successors = vec![Vec::new(); grammar.heads.len()];
    for rule in &grammar.rules {
        successors[rule.head.index()].extend(rule.children().map(|child| child.head.index()));
    }
    let is_cycle = |component: &Vec<usize>| has_cycle(&successors, component);
    let on_cycles = components(&successors, [grammar.start.head.index()]).into_iter().filter(is_cycle).flatten();
    reachable(successors.len(), on_cycles, |head| successors[head].iter().copied())
}
