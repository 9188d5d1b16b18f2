//! The rules of the normal form, of T2 or of T4, sorted into the paper's kinds, for one top symbol at a time.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::solver::Solver;
use crate::ir::{Guard, HeadId, Level, Operation, Rule, Step, Symbol, System};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The top of an order-2 stack: a symbol, or `None` for the paper's #.
pub type Top = Option<Symbol>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MoveKind {
    /// An operation on the index, or a renaming: the atom stays, and has this symbol afterwards.
    Stay(Top),
    /// The upper symbol, then the lower.
    Push2(Symbol, Symbol),
    Pop2,
    Push1,
    Pop1,
}

#[derive(Debug)]
pub struct Move {
    /// The rule's position in its system.
    pub rule: usize,
    /// What is left of the rule's guard: a test on the atom's index.
    pub guard: Guard,
    pub action: MoveKind,
    /// What the rule does to the atom's index.
    pub operation: Operation,
    pub target: HeadId,
    /// The other state, if the rule is alternating.
    pub second_target: Option<HeadId>,
    pub span: Span,
}

type MoveList = Arc<[Arc<Move>]>;

#[derive(Debug)]
pub struct Moves {
    pub system: System,
    /// The level of the order-2 stacks.
    pub level: Level,
    /// The symbol that stands for #, where an empty stack does not.
    bottom: Top,
    pub rules_by_head: Vec<Vec<usize>>,
    lists: Mutex<FxHashMap<(HeadId, Top), MoveList>>,
}

impl Moves {
    pub fn new(system: System, level: Level, bottom: Top) -> Moves {
        Moves { rules_by_head: system.rules_by_head(), system, level, bottom, lists: Mutex::default() }
    }

    pub fn rules(&self, state: HeadId) -> impl Iterator<Item = &Rule> {
        self.rules_by_head[state.index()].iter().map(|&rule| &self.system.rules[rule])
    }

    /// The moves that `state` may make on `top`.
    pub fn on(&self, state: HeadId, top: Top, budget: &Budget) -> Result<MoveList> {
        let mut lists = self.lists.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(list) = lists.get(&(state, top)) {
            return Ok(list.clone());
        }
        let rules = &self.rules_by_head[state.index()];
        budget.spend(100 * rules.len() as u64)?;
        let list: MoveList = rules.iter().filter_map(|&rule| self.specialize(rule, top)).map(Arc::new).collect();
        lists.insert((state, top), list.clone());
        Ok(list)
    }

    fn specialize(&self, position: usize, top: Top) -> Option<Move> {
        let rule = &self.system.rules[position];
        let guard = match top.or(self.bottom) {
            Some(symbol) => rule.guard.where_top(self.level, symbol),
            None => rule.guard.where_empty(self.level),
        };
        // On # there is no index, so a guard that is not a constant is an arithmetic fault.
        if !top.map_or(guard == Guard::TRUE, |_| Solver::new(&self.system.structure).may_hold(&guard, self.level)) {
            return None;
        }
        let mut children = rule.children();
        let child = children.next()?;
        let changes_index = child.operation.steps.iter().all(|step| step.level().is_none_or(|at| at < self.level));
        Some(Move {
            rule: position,
            guard,
            action: self.action(rule, top),
            operation: if changes_index { child.operation.clone() } else { Operation::ID },
            target: child.head,
            second_target: children.next().map(|child| child.head),
            span: rule.span,
        })
    }

    /// The kind of a rule. `top` fills in any `_` that it pushes.
    pub fn action(&self, rule: &Rule, top: Top) -> MoveKind {
        let symbol = |pushed: Top| pushed.or(top).unwrap_or_default();
        match rule.children().next().and_then(|child| child.operation.steps.first()) {
            Some(Step::Pop(level)) if *level > self.level => MoveKind::Pop1,
            Some(Step::Push(level, _)) if *level > self.level => MoveKind::Push1,
            Some(Step::Pop(level)) if *level == self.level => MoveKind::Pop2,
            Some(Step::Push(level, word)) if *level == self.level => match word[..] {
                [upper, lower] => MoveKind::Push2(symbol(upper), symbol(lower)),
                _ => MoveKind::Stay(word[0].or(top)),
            },
            _ => MoveKind::Stay(top),
        }
    }
}
