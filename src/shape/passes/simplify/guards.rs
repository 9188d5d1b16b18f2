//! Shortens a guard by deciding each test from those evaluated before it.
//!
//! It asks no solver: it runs on every rule in every round, so it must be linear, and it must keep faults.

use crate::ir::{Comparison, Expr, Guard, Structure, Values};

/// Only this many of the latest facts are consulted, so that a long guard costs linear time.
const RECALL: usize = 32;

/// An equivalent guard, with the same arithmetic faults.
pub fn tidy(guard: &Guard, structure: &Structure) -> Guard {
    let refine = |guard: &Guard| Known { structure, facts: Vec::new() }.refine(guard);
    let reversed = |guard: &Guard| Guard::all(guard.conjuncts().iter().rev().cloned());
    match refine(guard) {
        // Without faults the order is free, so a later test can make an earlier one needless too.
        both @ Guard::And(_) if !both.can_fault(&structure.fields) => reversed(&refine(&reversed(&both))),
        other => other,
    }
}

/// Whether a tidy guard is false wherever it does not fault.
pub fn never_holds(guard: &Guard) -> bool {
    guard.conjuncts().last() == Some(&Guard::FALSE)
}

/// True only if no index satisfies both guards.
pub fn are_disjoint(first: &Guard, second: &Guard, structure: &Structure) -> bool {
    never_holds(&tidy(&Guard::all([first.clone(), second.clone()]), structure))
}

/// The outcomes of the tests that were evaluated on the way to some place in a guard.
struct Known<'a> {
    structure: &'a Structure,
    facts: Vec<(&'a Guard, bool)>,
}

impl<'a> Known<'a> {
    fn refine(&mut self, guard: &'a Guard) -> Guard {
        if let Some(value) = self.decide(guard) {
            return Guard::Const(value);
        }
        match guard {
            Guard::Not(inner) => self.refine(inner).negated(),
            Guard::And(parts) => Guard::all(self.refine_in_turn(parts, true)),
            Guard::Or(parts) => Guard::any(self.refine_in_turn(parts, false)),
            test => test.clone(),
        }
    }

    /// Each part is evaluated only if those before it had the value `passed`.
    fn refine_in_turn(&mut self, parts: &'a [Guard], passed: bool) -> Vec<Guard> {
        let known_before = self.facts.len();
        let mut refined = Vec::with_capacity(parts.len());
        for part in parts {
            refined.push(self.refine(part));
            self.assume(part, passed);
        }
        self.facts.truncate(known_before);
        refined
    }

    fn assume(&mut self, guard: &'a Guard, value: bool) {
        match (guard, value) {
            (Guard::Not(inner), _) => self.assume(inner, !value),
            (Guard::And(parts), true) | (Guard::Or(parts), false) => {
                parts.iter().for_each(|part| self.assume(part, value));
            }
            _ => self.facts.push((guard, value)),
        }
    }

    fn recent(&self) -> impl Iterator<Item = (&'a Guard, bool)> {
        self.facts.iter().rev().take(RECALL).copied()
    }

    fn decide(&self, test: &Guard) -> Option<bool> {
        if let Some((_, value)) = self.recent().find(|(fact, _)| *fact == test) {
            return Some(value);
        }
        if self.recent().any(|(fact, holds)| holds && (excludes(fact, test) || excludes(test, fact))) {
            return Some(false);
        }
        self.decide_comparison(test)
    }

    fn decide_comparison(&self, test: &Guard) -> Option<bool> {
        let (expr, comparison, constant) = against_constant(test)?;
        let mut constraints: Vec<(Comparison, i64)> = Vec::new();
        for (fact, holds) in self.recent() {
            if let Some((_, known, constant)) = against_constant(fact).filter(|(other, ..)| *other == expr) {
                constraints.push((if holds { known } else { known.negated() }, constant));
            }
        }
        // An expression that may fault has to be evaluated, unless an earlier test did so.
        let was_evaluated = !constraints.is_empty();
        let (low, high) = expr.typed_bounds(&self.structure.fields).or(was_evaluated.then_some((i64::MIN, i64::MAX)))?;
        let narrow = |values: Values, (known, constant): (_, i64)| values.such_that(known, constant.into());
        let values = constraints.into_iter().fold(Values::between(low, high), narrow);
        let allows = |comparison| !narrow(values.clone(), (comparison, constant)).is_empty();
        if !allows(comparison) {
            return Some(false);
        }
        // On an empty stack every comparison is false, so one is known to hold only above a tuple.
        let has_tuple = self.structure.height() == 0 || self.recent().any(|(fact, holds)| holds && needs_atom(fact, 0));
        (has_tuple && !allows(comparison.negated())).then_some(true)
    }
}

/// Whether the test is false unless the top stack of this level has an atom.
fn needs_atom(test: &Guard, level: usize) -> bool {
    match test {
        Guard::Top(tested, _) => *tested <= level,
        Guard::Empty(tested) => *tested < level,
        Guard::Compare(_, left, right) => left.reads_field() || right.reads_field(),
        _ => false,
    }
}

fn excludes(first: &Guard, second: &Guard) -> bool {
    match (first, second) {
        (Guard::Top(level, symbol), Guard::Top(other_level, other)) => level == other_level && symbol != other,
        (Guard::Empty(level), _) => needs_atom(second, *level),
        _ => false,
    }
}

fn against_constant(test: &Guard) -> Option<(&Expr, Comparison, i64)> {
    match test {
        Guard::Compare(comparison, expr, Expr::Const(constant)) if expr.reads_field() => {
            Some((expr, *comparison, *constant))
        }
        _ => None,
    }
}
