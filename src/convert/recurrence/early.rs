//! The counts of a grammar with one field at the indices where its guards still change.
//!
//! It first finds which nodes have a tree, trying children left to right as `count` does, so a cycle
//! or a fault that lies in no tree does no harm. The evaluators in `count` build on the conversions
//! and so can't be called from here.

use super::eventual::FARTHEST;
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{ArithmeticFault, Expr, Grammar, Guard, HeadId, Item, Operation, Rule};
use crate::number::integer;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;

/// How far the search may stray from the indices that were asked for.
const MARGIN: i64 = FARTHEST / 16;

type Checked<T> = std::result::Result<T, ArithmeticFault>;

struct Node {
    head: HeadId,
    index: i64,
    /// Its alternatives that have trees.
    complete: Vec<usize>,
    /// Why it has no count.
    fault: Option<Diagnostic>,
    /// The alternatives that can go on once it is known to have a tree.
    waiting: Vec<usize>,
}

struct Alternative<'a> {
    node: usize,
    rule: &'a Rule,
    vars: Vec<i64>,
    repeats: BigInt,
    /// The items not yet tried.
    rest: &'a [Item],
    children: Vec<usize>,
}

struct Early<'a> {
    grammar: &'a Grammar,
    /// For each head, the rules that may give a tree.
    rules: &'a [Vec<&'a Rule>],
    natural: bool,
    window: RangeInclusive<i64>,
    budget: &'a Budget,
    known: FxHashMap<(HeadId, i64), usize>,
    nodes: Vec<Node>,
    alternatives: Vec<Alternative<'a>>,
    ready: Vec<usize>,
}

/// The count of each head at each index in turn, or why it has none. An index may be negative only
/// if the field is not `natural`.
pub fn counts(
    grammar: &Grammar,
    rules: &[Vec<&Rule>],
    natural: bool,
    (heads, indices): (&[HeadId], RangeInclusive<i64>),
    budget: &Budget,
) -> Result<Vec<Result<BigInt>>> {
    let mut early = Early {
        grammar,
        rules,
        natural,
        window: indices.start().min(&0) - MARGIN..=indices.end() + MARGIN,
        budget,
        known: FxHashMap::default(),
        nodes: Vec::new(),
        alternatives: Vec::new(),
        ready: Vec::new(),
    };
    for &head in heads {
        indices.clone().try_for_each(|index| early.node(head, index).map(drop))?;
    }
    let asked = early.nodes.len();
    early.explore()?;
    let mut counts = early.evaluate(asked)?;
    counts.truncate(asked);
    Ok(counts.into_iter().flatten().collect())
}

impl<'a> Early<'a> {
    fn node(&mut self, head: HeadId, index: i64) -> Result<usize> {
        self.budget.spend(100)?;
        Ok(*self.known.entry((head, index)).or_insert_with(|| {
            self.nodes.push(Node { head, index, complete: Vec::new(), fault: None, waiting: Vec::new() });
            self.nodes.len() - 1
        }))
    }

    fn explore(&mut self) -> Result<()> {
        let mut next = 0;
        while let Some(node) = self.nodes.get(next) {
            for rule in &self.rules[node.head.index()] {
                self.unfold(next, rule)?;
            }
            while let Some(alternative) = self.ready.pop() {
                self.advance(alternative)?;
            }
            next += 1;
        }
        Ok(())
    }

    /// Makes the alternatives that a rule gives a node.
    fn unfold(&mut self, node: usize, rule: &'a Rule) -> Result<()> {
        let index = self.nodes[node].index;
        let mut pending = vec![(Vec::new(), BigInt::from(1))];
        while let Some((vars, repeats)) = pending.pop() {
            self.budget.spend(100)?;
            let (low, high) = match entry(rule, index, &vars) {
                Ok(Entry::Closed) => continue,
                Ok(Entry::Loop(low, high)) => (low, high),
                Ok(Entry::Body) => {
                    self.ready.push(self.alternatives.len());
                    let (rest, children) = (&rule.items[..], Vec::new());
                    self.alternatives.push(Alternative { node, rule, vars, repeats, rest, children });
                    continue;
                }
                Err(fault) => {
                    self.fail(node, rule, Code::Arithmetic, fault.describe());
                    break;
                }
            };
            let (last, repeats) = match rule.only_repeats(vars.len()) {
                true => (low.min(high), repeats * (BigInt::from(high) - low + 1)),
                false => (high, repeats),
            };
            for value in low..=last {
                self.budget.spend(100)?;
                pending.push(([&vars[..], &[value]].concat(), repeats.clone()));
            }
        }
        Ok(())
    }

    /// Goes through an alternative's children, up to the first that is not yet known to have a tree.
    fn advance(&mut self, alternative: usize) -> Result<()> {
        let Alternative { node, rule, .. } = self.alternatives[alternative];
        while let Some(item) = self.alternatives[alternative].rest.split_off_first() {
            let Item::Child(child) = item else { continue };
            let moved = self.moved(&child.operation, self.nodes[node].index, &self.alternatives[alternative].vars);
            let (code, reason) = match moved {
                Ok(None) => return Ok(()),
                Ok(Some(index)) if self.window.contains(&index) => {
                    let child = self.node(child.head, index)?;
                    self.alternatives[alternative].children.push(child);
                    let child = &mut self.nodes[child];
                    if child.complete.is_empty() && child.fault.is_none() {
                        child.waiting.push(alternative);
                        return Ok(());
                    }
                    continue;
                }
                Ok(Some(_)) => (Code::NotConvertible, "the index has run far from the start, and no guard stops it"),
                Err(fault) => (Code::Arithmetic, fault.describe()),
            };
            self.fail(node, rule, code, reason);
            return Ok(());
        }
        self.nodes[node].complete.push(alternative);
        self.ready.append(&mut self.nodes[node].waiting);
        Ok(())
    }

    fn moved(&self, operation: &Operation, mut index: i64, vars: &[i64]) -> Checked<Option<i64>> {
        for value in operation.exprs() {
            index = eval(value, index, vars)?;
            if self.natural && index < 0 {
                return Ok(None);
            }
        }
        Ok(Some(index))
    }

    /// A node with a fault passes for one with a tree, so that the fault reaches whatever needs it.
    fn fail(&mut self, node: usize, rule: &Rule, code: Code, reason: &str) {
        self.nodes[node].fault = Some(self.fault(node, rule, code, reason));
        self.ready.append(&mut self.nodes[node].waiting);
    }

    fn fault(&self, node: usize, rule: &Rule, code: Code, reason: &str) -> Diagnostic {
        let Node { head, index, .. } = self.nodes[node];
        let label = format!("at `{}[{index}]`, {reason}", self.grammar.head_name(head));
        super::counting::no_recurrence(self.grammar, code).label(rule.span, label)
    }

    /// The counts of the first `asked` nodes, and of those that they need.
    fn evaluate(&self, asked: usize) -> Result<Vec<Option<Result<BigInt>>>> {
        let children = |node: &Node| {
            node.complete.iter().flat_map(|&alternative| &self.alternatives[alternative].children).copied().collect()
        };
        let mut counts = vec![None; self.nodes.len()];
        for node in post_order(&self.nodes.iter().map(children).collect::<Vec<_>>(), 0..asked) {
            counts[node] = Some(match self.count(node, &counts) {
                Err(error) if error.is_limit() => return Err(error),
                count => count,
            });
        }
        Ok(counts)
    }

    fn count(&self, node: usize, counts: &[Option<Result<BigInt>>]) -> Result<BigInt> {
        if let Some(fault) = &self.nodes[node].fault {
            return Err(fault.clone());
        }
        let mut sum = BigInt::ZERO;
        for &alternative in &self.nodes[node].complete {
            let Alternative { rule, repeats, children, .. } = &self.alternatives[alternative];
            let cycle =
                || self.fault(node, rule, Code::NotConvertible, "this closes a cycle, so the count is infinite");
            sum += children.iter().try_fold(repeats.clone(), |product, &child| {
                let count = counts[child].as_ref().ok_or_else(cycle)?.as_ref().map_err(Diagnostic::clone)?;
                integer::product(&product, count, self.budget)
            })?;
        }
        Ok(sum)
    }
}

/// What lies inside a rule's guard and its first loops.
enum Entry {
    Closed,
    Loop(i64, i64),
    Body,
}

fn entry(rule: &Rule, index: i64, vars: &[i64]) -> Checked<Entry> {
    let guard = vars.len().checked_sub(1).map_or(&rule.guard, |last| &rule.loops[last].filter);
    Ok(match rule.loops.get(vars.len()) {
        _ if !holds(guard, index, vars)? => Entry::Closed,
        Some(next) => Entry::Loop(eval(&next.low, index, vars)?, eval(&next.high, index, vars)?),
        None => Entry::Body,
    })
}

/// Only one field is ever read, wherever it stands in the tuple.
fn eval(expr: &Expr, index: i64, vars: &[i64]) -> Checked<i64> {
    expr.substitute(&|leaf| matches!(leaf, Expr::Field(_)).then_some(Expr::Const(index))).eval(&[], vars)
}

fn holds(guard: &Guard, index: i64, vars: &[i64]) -> Checked<bool> {
    match guard {
        Guard::Not(inner) => Ok(!holds(inner, index, vars)?),
        Guard::And(parts) => parts.iter().try_fold(true, |all, part| Ok(all && holds(part, index, vars)?)),
        Guard::Or(parts) => parts.iter().try_fold(false, |any, part| Ok(any || holds(part, index, vars)?)),
        Guard::Compare(comparison, left, right) => {
            Ok(comparison.holds(eval(left, index, vars)?, eval(right, index, vars)?))
        }
        other => Ok(*other == Guard::TRUE),
    }
}
