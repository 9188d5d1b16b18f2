//! Reasoning about guards, so that the normal form gets no test and no rule that it has no use for.

use crate::ir::{Comparison, Expr, Guard, Level, Structure, Symbol};
use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

/// The guard nodes that one search may visit before it answers "perhaps".
const SEARCH_EFFORT: usize = 50_000;

/// The largest guard that [`otherwise`] takes apart symbol by symbol.
const LARGEST_SPLIT: usize = 1_000;

/// False only if the guard holds of no index that has `height` stacks. The outermost stack of the whole
/// structure is taken to have an atom, since no rule fires where it has none.
pub fn may_hold(guard: &Guard, structure: &Structure, height: usize) -> bool {
    Search { structure, effort: Cell::new(SEARCH_EFFORT) }.finds(guard, height)
}

/// A search by cases: on each stack's top symbol from the outside in, then on each compared value.
struct Search<'a> {
    structure: &'a Structure,
    effort: Cell<usize>,
}

impl Search<'_> {
    fn finds(&self, guard: &Guard, height: usize) -> bool {
        if let Guard::Const(value) = guard {
            return *value;
        }
        // The square also bounds the depth of the recursion, which is at most the guard's size.
        let Some(effort) = self.effort.get().checked_sub(guard.size() * guard.size().div_ceil(64)) else {
            return true;
        };
        self.effort.set(effort);
        let Some(level) = height.checked_sub(1) else { return self.finds_value(guard) };
        let named = named_symbols(guard, level);
        let other = unnamed_symbol(&named, self.structure, level);
        (height < self.structure.height() && self.finds(&guard.where_empty(level), 0))
            || named.into_iter().chain(other).any(|symbol| self.finds(&guard.where_top(level, symbol), level))
    }

    /// Tries one subject just below, at and just above each constant that it is compared with.
    fn finds_value(&self, guard: &Guard) -> bool {
        let comparisons = collect(guard, |test| Threshold::of(test).map(|found| (found.subject, found.constant)));
        let Some((subject, _)) = comparisons.first() else { return true };
        let bounds = match subject {
            (expr, None) => expr.typed_bounds(&self.structure.fields),
            _ => None,
        };
        let (low, high) = bounds.unwrap_or((i64::MIN, i64::MAX));
        let constants = comparisons.iter().filter(|(other, _)| other == subject).map(|(_, constant)| *constant);
        let near = constants.flat_map(|constant| [-1, 0, 1].map(|by| constant.saturating_add(by).clamp(low, high)));
        near.collect::<BTreeSet<i64>>().into_iter().any(|value| {
            let decided = guard.map_tests(&|test| match Threshold::of(test) {
                Some(threshold) if threshold.subject == *subject => Guard::Const(threshold.holds_at(value)),
                _ => test.clone(),
            });
            self.finds(&decided, 0)
        })
    }
}

/// A comparison seen as one between a subject and a constant.
struct Threshold {
    /// An expression, or the difference of two.
    subject: (Expr, Option<Expr>),
    comparison: Comparison,
    constant: i64,
    subject_is_left: bool,
}

impl Threshold {
    fn of(test: &Guard) -> Option<Threshold> {
        let Guard::Compare(comparison, left, right) = test else { return None };
        let (subject, constant, subject_is_left) = match (left, right) {
            (_, Expr::Const(constant)) => ((left.clone(), None), *constant, true),
            (Expr::Const(constant), _) => ((right.clone(), None), *constant, false),
            _ => ((left.min(right).clone(), Some(left.max(right).clone())), 0, left <= right),
        };
        Some(Threshold { subject, comparison: *comparison, constant, subject_is_left })
    }

    fn holds_at(&self, value: i64) -> bool {
        let (left, right) = if self.subject_is_left { (value, self.constant) } else { (self.constant, value) };
        self.comparison.holds(left, right)
    }
}

/// What `pick` finds in the guard's tests.
fn collect<T: Ord>(guard: &Guard, pick: impl Fn(&Guard) -> Option<T>) -> BTreeSet<T> {
    let found = RefCell::new(BTreeSet::new());
    guard.any_test(&|test| {
        found.borrow_mut().extend(pick(test));
        false
    });
    found.into_inner()
}

fn named_symbols(guard: &Guard, level: Level) -> BTreeSet<Symbol> {
    collect(guard, |test| match test {
        Guard::Top(tested, symbol) if *tested == level => Some(*symbol),
        _ => None,
    })
}

/// One symbol that stands for all those that are not named.
fn unnamed_symbol(named: &BTreeSet<Symbol>, structure: &Structure, level: Level) -> Option<Symbol> {
    (0..structure.stacks[level].len() as Symbol).find(|symbol| !named.contains(symbol))
}

/// Holds where none of `guards` does. They test no stack outside `level`.
pub fn otherwise(guards: impl IntoIterator<Item = Guard>, structure: &Structure, level: Level) -> Guard {
    let missed = Guard::any(guards).negated();
    if missed.size() > LARGEST_SPLIT {
        return missed;
    }
    let on = |symbol| Some(missed.where_top(level, symbol)).filter(|rest| may_hold(rest, structure, level));
    let named = named_symbols(&missed, level);
    let on_named = named.iter().filter_map(|&symbol| Some(Guard::all([Guard::Top(level, symbol), on(symbol)?])));
    let is_unnamed = Guard::all(named.iter().map(|&symbol| Guard::Top(level, symbol).negated()));
    let on_empty = missed.where_empty(level);
    let elsewhere = match unnamed_symbol(&named, structure, level).and_then(on) {
        Some(rest) if rest == Guard::TRUE && on_empty == Guard::TRUE => is_unnamed,
        rest => Guard::any([
            Guard::all([Guard::Empty(level), on_empty]),
            rest.map_or(Guard::FALSE, |rest| Guard::all([Guard::Empty(level).negated(), is_unnamed, rest])),
        ]),
    };
    Guard::any(on_named.chain([elsewhere]))
}

/// The guard for stacks of `level` that are never empty, and have `bottom` on top where they would be.
pub fn with_bottom(guard: &Guard, level: Level, bottom: Symbol) -> Guard {
    let at_bottom = Guard::Top(level, bottom);
    let above = guard.map_tests(&|test| if *test == Guard::Empty(level) { Guard::FALSE } else { test.clone() });
    let when_empty = guard.where_empty(level);
    if above.where_top(level, bottom) == when_empty {
        return above;
    }
    Guard::any([Guard::all([at_bottom.clone(), when_empty]), Guard::all([at_bottom.negated(), above])])
}
