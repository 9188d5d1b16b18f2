//! Decides whether a context-free grammar has finitely many trees, and whether it has finitely many words.
//!
//! Keep the productions that are in a tree of the root. The trees are infinitely many just if those form a cycle. The
//! words are, just if a cycle has a letter beside it, or a child that can derive one: that is the pumping lemma.

use crate::algebra::graph::{components, derivable, reachable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::source::Span;
use std::collections::VecDeque;

/// The non-terminals are numbers. The order of the items does not matter.
pub struct Production {
    pub head: usize,
    pub children: Vec<usize>,
    pub has_letter: bool,
    /// The user's rule, if it stands for one.
    pub rule: Option<Span>,
}

/// What is infinitely many, with a cycle that shows it.
pub enum Growth<Cycle> {
    Bounded,
    /// The words are finitely many.
    Trees(Cycle),
    Words(Cycle),
}

/// A cycle in the user's terms.
pub struct Pump {
    pub nodes: Vec<String>,
    pub rules: Vec<Span>,
}

impl Growth<Vec<&Production>> {
    pub fn described(self, name: impl Fn(usize) -> String) -> Growth<Pump> {
        let pump = |cycle: Vec<&Production>| {
            let is_shown = |each: &&&Production| each.rule.is_some() || cycle.iter().all(|each| each.rule.is_none());
            let mut nodes = Vec::from_iter(cycle.iter().filter(is_shown).map(|each| name(each.head)));
            nodes.dedup();
            Pump { nodes, rules: cycle.iter().filter_map(|each| each.rule).collect() }
        };
        match self {
            Growth::Bounded => Growth::Bounded,
            Growth::Trees(cycle) => Growth::Trees(pump(cycle)),
            Growth::Words(cycle) => Growth::Words(pump(cycle)),
        }
    }
}

/// The root is non-terminal 0. Each production of a cycle has the head of the next among its children.
pub fn growth<'a>(nodes: usize, productions: &'a [Production], budget: &Budget) -> Result<Growth<Vec<&'a Production>>> {
    budget.spend(nodes as u64 + productions.iter().map(|each| 1 + each.children.len() as u64).sum::<u64>())?;
    let is_fertile = derivable(nodes, productions.iter().map(|each| (each.head, &each.children[..])));
    let (mut rules, mut successors, mut parents) = (vec![vec![]; nodes], vec![vec![]; nodes], vec![vec![]; nodes]);
    for production in productions.iter().filter(|each| each.children.iter().all(|&child| is_fertile[child])) {
        rules[production.head].push(production);
        successors[production.head].extend(&production.children);
        production.children.iter().for_each(|&child| parents[child].push(production.head));
    }
    let writers = rules.iter().flatten().filter(|each| each.has_letter).map(|each| each.head);
    let may_write = reachable(nodes, writers, |node| parents[node].iter().copied());
    let mut numbers = vec![None; nodes];
    for (number, component) in components(&successors, [0]).into_iter().enumerate() {
        component.into_iter().for_each(|node| numbers[node] = Some(number));
    }
    let mut silent = None;
    for &production in rules.iter().flatten().filter(|each| numbers[each.head].is_some()) {
        let writing = production.children.iter().filter(|&&child| may_write[child]).count();
        for &child in production.children.iter().filter(|&&child| numbers[child] == numbers[production.head]) {
            if production.has_letter || writing > usize::from(may_write[child]) {
                return Ok(Growth::Words(cycle(&rules, production, child)));
            }
            silent = silent.or(Some((production, child)));
        }
    }
    Ok(silent.map_or(Growth::Bounded, |(production, child)| Growth::Trees(cycle(&rules, production, child))))
}

/// A production, and then a shortest way from one of its children back to its head.
fn cycle<'a>(rules: &[Vec<&'a Production>], first: &'a Production, child: usize) -> Vec<&'a Production> {
    let (mut reached_by, mut pending) = (vec![None; rules.len()], VecDeque::from([child]));
    while let Some(node) = pending.pop_front().filter(|&node| node != first.head) {
        for &production in &rules[node] {
            for &next in &production.children {
                if next != child && reached_by[next].is_none() {
                    reached_by[next] = Some(production);
                    pending.push_back(next);
                }
            }
        }
    }
    let back = std::iter::successors(reached_by[first.head], |each| reached_by[each.head]);
    let mut cycle = Vec::from_iter(back.chain([first]));
    cycle.reverse();
    cycle
}
