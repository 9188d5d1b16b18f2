//! Replaces a non-terminal that is made of letters alone by its number of trees, so that `("U" | "V") S[n - 1]` is
//! read as `2 * S[n - 1]`.
//!
//! That is right because it has the same trees at every index, and is called at an index that is always defined.

use crate::algebra::graph::post_order;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Child, Expr, Grammar, Guard, Item, Rule, Step};
use crate::shape::{Keeps, Pass};

/// It takes any grammar.
pub const PASS: Pass = Pass {
    name: "constant non-terminals as factors",
    keeps: Keeps::MARKS,
    rewrite: |source, _| Ok(as_factors(source)),
};

fn as_factors(source: &Grammar) -> Option<Grammar> {
    if source.structure.height() > 0 {
        return None;
    }
    let trees = constant_counts(source);
    let factor_of = |item: &Item| match item {
        Item::Child(child) if keeps_or_clears(child) => {
            trees[child.head.index()].filter(|_| !source.is_labelled || child.size() == Expr::Const(0))
        }
        _ => None,
    };
    // The item that gets the least label must stay, or that label would go to another.
    let is_replaceable = |rule: &Rule| rule.least_item().is_none_or(|least| factor_of(&rule.items[least]).is_none());
    let has_constant = |rule: &Rule| is_replaceable(rule) && rule.items.iter().any(|item| factor_of(item).is_some());
    if !source.rules.iter().any(has_constant) {
        return None;
    }
    let mut grammar = source.clone();
    for rule in grammar.rules.iter_mut().filter(|rule| has_constant(rule)) {
        let factors = Vec::from_iter(rule.items.iter().filter_map(factor_of));
        rule.least = rule.least.map(|nth| rule.holders().take(nth).filter(|item| factor_of(item).is_none()).count());
        rule.items.retain(|item| factor_of(item).is_none());
        rule.factors.extend(
            factors.into_iter().map(|trees| Term { kind: TermKind::Value(Expr::Const(trees)), span: rule.span }),
        );
    }
    Some(grammar)
}

/// For each head that is made of letters alone, its number of trees, if that fits 64 bits.
fn constant_counts(grammar: &Grammar) -> Vec<Option<i64>> {
    let by_head = grammar.rules_by_head();
    let rules = |head: usize| by_head[head].iter().map(|&rule| &grammar.rules[rule]);
    let children = |head| rules(head).flat_map(Rule::children).map(|child| child.head.index()).collect();
    let successors: Vec<Vec<usize>> = (0..by_head.len()).map(children).collect();
    // A head on a cycle meets a child that has no number yet, and so gets none.
    let mut trees: Vec<Option<i64>> = vec![None; by_head.len()];
    for head in post_order(&successors, 0..by_head.len()) {
        let of_item = |item: &Item| match item {
            Item::Letter(_) => Some(1),
            Item::Child(child) if keeps_or_clears(child) => trees[child.head.index()],
            _ => None,
        };
        let of_rule = |rule: &Rule| {
            let mut items = (rule.guard == Guard::TRUE && rule.is_sequence() && rule.least.is_none())
                .then_some(rule.items.iter())?;
            items.try_fold(1_i64, |product, item| product.checked_mul(of_item(item)?))
        };
        trees[head] = rules(head).try_fold(0_i64, |sum, rule| sum.checked_add(of_rule(rule)?));
    }
    trees
}

fn keeps_or_clears(child: &Child) -> bool {
    let clears =
        |step: &Step| matches!(step, Step::Assign(values) if values.iter().all(|(_, value)| *value == Expr::Const(0)));
    child.operation.steps.iter().all(clears)
}
