//! The guards that the normal form adds, written with no test that it has no use for.

use crate::ir::solver::Solver;
use crate::ir::{Guard, Level, Structure, Symbol};
use std::collections::BTreeSet;

/// The largest guard that [`otherwise`] takes apart symbol by symbol.
const LARGEST_SPLIT: usize = 1_000;

fn named_symbols(guard: &Guard, level: Level) -> BTreeSet<Symbol> {
    let named = |test: &Guard| match test {
        Guard::Top(tested, symbol) if *tested == level => Some(*symbol),
        _ => None,
    };
    guard.tests().filter_map(named).collect()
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
    let on = |symbol| Some(missed.where_top(level, symbol)).filter(|rest| Solver::new(structure).may_hold(rest, level));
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
