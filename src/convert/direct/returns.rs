//! Finds the entries whose answer need not be learnt, since they can return in one state only.

use crate::budget::Budget;
use crate::convert::steps::{Effect, State, Steps};
use crate::diagnostic::Result;
use crate::ir::Guard;

/// The states in which a run from some state can pop the cell that it starts in, whatever the guards say.
#[derive(Clone, Copy, PartialEq)]
pub enum Returns {
    Never,
    /// Then no state that the run can reach, in any copy of the cell, is `Unknown`. That matters:
    /// the entries made beneath one that is not learnt would not be learnt either.
    Only(State),
    Unknown,
}

/// `caller` returns as the watched state does, once it has gone on to pop `more_cells`.
#[derive(Clone, Copy)]
struct Watcher {
    caller: State,
    more_cells: usize,
}

/// What is known of each state. Each value rises at most twice, so the cost is linear.
pub fn of_each_state(steps: &Steps, budget: &Budget) -> Result<Vec<Returns>> {
    let moves: Vec<_> = steps.unguarded_moves().collect();
    let states = 1 + moves.iter().map(|(state, _)| *state).fold(steps.halt(), State::max) as usize;
    let mut watchers = vec![Vec::new(); states];
    let returning = |caller, state| (Watcher { caller, more_cells: 0 }, Returns::Only(state));
    let mut news = vec![returning(steps.halt(), steps.halt())];
    let at_end = Guard::Empty(steps.inner.height() + 1);
    for (guard, state) in steps.transducer.acceptance().iter().zip(0..) {
        if guard.map_tests(&|test| if *test == at_end { Guard::FALSE } else { test.clone() }) != Guard::FALSE {
            news.push(returning(state, steps.halt()));
        }
    }
    for (caller, each) in moves {
        match each.action {
            Effect::PopCell => news.push(returning(caller, each.target)),
            Effect::PushCells(cells) => {
                watchers[each.target as usize].push(Watcher { caller, more_cells: cells.len() - 1 })
            }
            _ => watchers[each.target as usize].push(Watcher { caller, more_cells: 0 }),
        }
    }
    let mut known = vec![Returns::Never; states];
    while let Some((Watcher { caller, more_cells }, value)) = news.pop() {
        budget.tick()?;
        let before = known[caller as usize];
        match value {
            Returns::Only(state) if more_cells > 0 => {
                let watcher = Watcher { caller, more_cells: more_cells - 1 };
                watchers[state as usize].push(watcher);
                news.push((watcher, known[state as usize]));
            }
            _ if value == Returns::Never || value == before || before == Returns::Unknown => {}
            _ => {
                let after = if before == Returns::Never { value } else { Returns::Unknown };
                known[caller as usize] = after;
                news.extend(watchers[caller as usize].iter().map(|&watcher| (watcher, after)));
            }
        }
    }
    Ok(known)
}
