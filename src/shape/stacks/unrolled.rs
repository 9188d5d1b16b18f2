//! A plain stack that takes few values is written into the names of the non-terminals. The words are the same.

use super::pushdown::{EMPTY, Pushdown, is_plain_stack};
use crate::budget::Budget;
use crate::ir::{Child, Grammar, HeadId, Index, Names, Operation, Start, Symbol};
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::sync::Arc;

/// As many as a formula allows the fields beside the length.
const MOST_STACKS: usize = 2048;

/// A name shows this many symbols.
const MOST_NAMED: usize = 6;

/// Each as its top symbol and the stack beneath. The first is the empty stack.
struct Stacks(IndexSet<(Symbol, usize), FxBuildHasher>);

impl Stacks {
    /// The symbols come bottom first.
    fn pushed(&mut self, beneath: usize, symbols: impl Iterator<Item = Symbol>) -> Admitted<usize> {
        let stack = symbols.fold(beneath, |beneath, top| self.0.insert_full((top, beneath)).0);
        if self.0.len() > MOST_STACKS { decline(Reason::ManyIndexValues(MOST_STACKS)) } else { Ok(stack) }
    }
}

pub fn unrolled(source: &Grammar, budget: &Budget) -> Admitted<Grammar> {
    if !is_plain_stack(source) {
        return decline(Reason::NoPlainStack);
    }
    let (mut pushdown, mut stacks) = (Pushdown::new(source, budget)?, Stacks(IndexSet::from_iter([(EMPTY, 0)])));
    let first = stacks.pushed(0, pushdown.start_symbols().into_iter().rev())?;
    let mut nodes = IndexSet::<_, FxBuildHasher>::from_iter([(source.start.head, first)]);
    let (mut rules, mut done) = (Vec::new(), 0);
    while let Some(&(head, stack)) = nodes.get_index(done) {
        let (top, beneath) = stacks.0[stack];
        for case in pushdown.cases((head, top))?.iter() {
            budget.spend(200 * (1 + case.moves.len() as u64))?;
            let mut rule = case.rule.clone();
            rule.head = HeadId(done as u32);
            for (child, each) in rule.children_mut().zip(&case.moves) {
                let (node, _) = nodes.insert_full((each.head, stacks.pushed(beneath, each.symbols())?));
                *child = Child { head: HeadId(node as u32), operation: Operation::ID };
            }
            rules.push(rule);
        }
        done += 1;
    }
    let mut names = Names::default();
    let head = |&(head, stack): &(HeadId, usize)| {
        let cells =
            std::iter::successors(Some(stacks.0[stack]), |&(top, beneath)| (top != EMPTY).then(|| stacks.0[beneath]));
        let symbols =
            cells.take_while(|&(top, _)| top != EMPTY).take(MOST_NAMED).map(|(top, _)| pushdown.symbol_name(top));
        let own = &pushdown.heads[head.index()];
        own.part(names.fresh(&Vec::from_iter([own.name.as_str()].into_iter().chain(symbols)).join("_")), None, own.span)
    };
    let start = Start { head: HeadId(0), index: Index::Tuple(Vec::new()), span: source.start.span };
    Ok(source.derived(Arc::default(), nodes.iter().map(head).collect(), rules, start))
}
