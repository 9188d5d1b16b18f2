//! Proves that every derivation of a grammar ends, at all arguments, over any structure.
//!
//! [`flow`] replaces the stacks by a finite graph whose edges change only fields. [`invariants`] finds tests that hold
//! at each of its places, and [`measures`] shows that it has no endless path. Each step allows more than the rules
//! do, so a true claim may go unproved, but a false one is never proved. The numbers are taken to have no bound.

mod arithmetic;
mod fertility;
mod flow;
mod graph;
mod invariants;
mod measures;

pub use measures::Cycles;

use super::expressions::is_total;
use super::{Admitted, Reason};
use crate::budget::Budget;
use crate::ir::{Expr, Grammar, Guard, Item};
use arithmetic::{Arithmetic, faultless_guard};
use graph::{Flow, Transition};
use invariants::Invariants;

/// A grammar's graph, and what is known at its places.
pub struct Descent<'a> {
    grammar: &'a Grammar,
    arithmetic: Arithmetic<'a>,
    flow: Flow,
    invariants: Invariants,
}

/// How much is found out about the fields. Each costs more than the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Knowledge {
    /// Only which places can be reached.
    Reach,
    Invariants,
    /// The same for each way into a head.
    Cases,
}

impl Knowledge {
    /// Those that are worth trying, in turn.
    pub fn levels(grammar: &Grammar) -> &'static [Knowledge] {
        match (grammar.structure.fields.len(), grammar.structure.height()) {
            (0, 0) => &[Knowledge::Reach],
            (0, _) => &[Knowledge::Reach, Knowledge::Cases],
            _ => &[Knowledge::Reach, Knowledge::Invariants, Knowledge::Cases],
        }
    }
}

impl<'a> Descent<'a> {
    /// For the natural arguments at which `region` holds. It reads the parameters as variables.
    pub fn new(grammar: &'a Grammar, region: &Guard, knowledge: Knowledge, budget: &'a Budget) -> Admitted<Self> {
        let (arithmetic, flow) = (
            Arithmetic::new(&grammar.structure.fields, budget),
            Flow::new(grammar, region, knowledge == Knowledge::Cases, budget)?,
        );
        let tests = if knowledge == Knowledge::Reach { Vec::new() } else { invariants::candidates(grammar) };
        let clauses = Vec::from_iter(flow.transitions.iter().map(Transition::clause));
        let invariants = Invariants::new(flow.places, &clauses, tests, &arithmetic)?;
        Ok(Descent { grammar, arithmetic, flow, invariants })
    }

    /// The measures that fall, if they show that no branch goes on for ever but round the cycles that are allowed.
    pub fn measures(&self, allowed: Cycles) -> Admitted<Vec<Expr>> {
        measures::find(&self.flow, &self.invariants, allowed, &self.arithmetic)
    }

    /// Proves that at each node of a derivation exactly one rule applies, without a fault, and that it has one
    /// alternative, with one child at most, which is no dead end.
    pub fn check_single_path(&self) -> Admitted<()> {
        let check = |place, given: &Guard, claim: &Guard, reason: Reason, span| {
            let premise = Guard::all([self.invariants.at(place), given.clone()]);
            if self.arithmetic.implies(&premise, claim)? { Ok(()) } else { Err(reason.at(span)) }
        };
        for choice in self.flow.choices.iter().filter(|choice| self.invariants.is_reached(choice.place)) {
            for (nth, (position, guard)) in choice.rules.iter().enumerate() {
                let rule = &self.grammar.rules[*position];
                let partial = guard.exprs().filter(|side| !is_total(side)).count();
                self.arithmetic.budget.spend(20 * (partial as u64).saturating_mul(guard.size() as u64))?;
                check(choice.place, &Guard::TRUE, &faultless_guard(guard), Reason::MayFail, rule.span)?;
                let is_single = rule.is_sequence() && rule.children().nth(1).is_none();
                let others = choice.rules[..nth].iter().map(|(_, other)| other.clone().negated());
                let alone = Guard::all(others.chain([Guard::Const(is_single)]));
                check(choice.place, guard, &alone, Reason::MayChoose, rule.span)?;
            }
            let some = Guard::any(choice.rules.iter().map(|(_, guard)| guard.clone()));
            check(
                choice.place,
                &Guard::TRUE,
                &some,
                Reason::MayHaveNoRule,
                self.grammar.heads[choice.head.index()].span,
            )?;
        }
        let mut duties = self.flow.duties.iter().filter(|duty| self.invariants.is_reached(duty.place));
        duties.try_for_each(|duty| check(duty.place, &duty.given, &duty.claim, Reason::MayBeUndefined, duty.rule))
    }

    /// Whether a derivation may come to a rule without children.
    pub fn may_reach_leaf(&self) -> Admitted<bool> {
        for choice in &self.flow.choices {
            for (_, guard) in choice.rules.iter().filter(|(rule, _)| self.grammar.rules[*rule].children().count() == 0)
            {
                if self.arithmetic.may_hold(&Guard::all([self.invariants.at(choice.place), guard.clone()]))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

/// The grammar with the same trees, less some of the alternatives that are in none.
pub fn pruned(grammar: &Grammar, budget: &Budget) -> Admitted<Grammar> {
    let mut grammar = grammar.clone();
    super::useful::drop_useless_rules(&mut grammar);
    if grammar.structure.height() == 0 {
        fertility::restrict(&mut grammar, budget)?;
    }
    Ok(grammar)
}

/// The grammar without the children that lead to no letter. It has all the words that it had.
pub fn without_mute_children(mut grammar: Grammar) -> Grammar {
    let mut parents = vec![Vec::new(); grammar.heads.len()];
    for rule in &grammar.rules {
        rule.children().for_each(|child| parents[child.head.index()].push(rule.head.index()));
    }
    let writers = grammar.rules.iter().filter(|rule| rule.letters().next().is_some()).map(|rule| rule.head.index());
    let may_write = crate::algebra::graph::reachable(parents.len(), writers, |head| parents[head].iter().copied());
    for rule in &mut grammar.rules {
        rule.items.retain(|item| !matches!(item, Item::Child(child) if !may_write[child.head.index()]));
    }
    grammar
}
