//! A table: a grammar over a tuple whose counts can be filled in a row at a time.
//!
//! One field runs along the rows, and must move by affine steps. The others name the row, and may do
//! anything as long as some field or sum of fields falls. A *strip* is one non-terminal's cells in one
//! row. Each rule is looked at once for a whole strip, and becomes sums over dense arrays.
//!
//! It is right because the survey proves, for every cell that a root may reach, that each child lies
//! earlier in one order and that no arithmetic fails. So the counts are the only solution of the rules.

pub mod cells;
mod order;
pub mod piece;
pub mod strips;
mod survey;
mod unfold;

use super::{Admitted, Obstacle, Reason, decline, tried, unless_searched_within};
use crate::budget::Shortcut;
use crate::diagnostic::plural;
use crate::engine::Request;
use crate::ir::{Child, Expr, Grammar, Index, Step};
use std::cmp::Reverse;
pub use strips::Table;
use survey::Layout;
use unfold::{Axis, LoopPlan};

/// The survey stores every root, and may make a strip for every head in every row. These bound both.
const MOST_ROOTS: usize = 1 << 21;
const MOST_HEADS: usize = 300;

/// The steps of the survey's first turn. Turns grow eightfold, so the wasted ones cost less than the last.
const FIRST_EFFORT: u64 = 1 << 17;

/// A table this large is first held against a search a few hundred times shorter, in case the cells
/// that are really reached are few and far between.
const WORTH_PROBING_CELLS: u64 = 1 << 16;
const PROBE_SHARE: u64 = 1 << 10;

impl Table {
    /// `source` is the grammar before its prefix sums, if it has any.
    ///
    /// A search may reach far fewer nodes than the table has cells: it skips the children after one that has no tree,
    /// and it does not step through the empty end of a prefix sum. So in those cases a long survey takes turns with a
    /// search, which may end first.
    pub fn new(grammar: &Grammar, source: Option<&Grammar>, request: &Request) -> Admitted<Table> {
        assert!(grammar.is_plain(), "a fast path is given the expansion");
        let budget = request.budget;
        let search = |steps| unless_searched_within(source.unwrap_or(grammar), request.points(), steps, budget);
        let takes_turns = source.is_some() || grammar.rules.iter().any(|rule| rule.children().nth(1).is_some());
        let mut effort = FIRST_EFFORT;
        let table = loop {
            if !takes_turns || effort >= budget.remaining_steps() / 2 {
                break Table::survey(grammar, request)?;
            }
            match tried(budget, effort, |budget| Table::survey(grammar, &Request { budget, ..*request })) {
                Err(obstacle) if obstacle.reason() == Some(&Reason::TooLong) => search(effort / 4)?,
                outcome => break outcome?,
            }
            effort = effort.saturating_mul(8);
        };
        if table.cells() > WORTH_PROBING_CELLS && !budget.forces(Shortcut::Table) {
            search((table.cells() / PROBE_SHARE).min(1 << 22))?;
        }
        Ok(table)
    }

    fn survey(grammar: &Grammar, request: &Request) -> Admitted<Table> {
        let root = |arguments: Vec<i64>| match grammar.start_index(&arguments) {
            Ok(Index::Tuple(fields)) => Ok(fields),
            _ => decline(Reason::NoStart),
        };
        let lengths = request.ranges.iter().map(|range| range.end().abs_diff(*range.start()).saturating_add(1));
        let is_long = lengths.fold(1, u64::saturating_mul) > MOST_ROOTS as u64
            && (request.triangle.is_none() || request.points().nth(MOST_ROOTS).is_some());
        if is_long || grammar.heads.len() > MOST_HEADS {
            return decline(Reason::TooManyCalls);
        }
        let roots = request.points().map(root).collect::<Admitted<Vec<_>>>()?;
        let changes = changes(grammar);
        let mut moving: Vec<usize> = changes.iter().flatten().copied().collect();
        moving.sort_unstable();
        moving.dedup();
        if moving.len() > order::MOST_FIELDS + 1 {
            return decline(Reason::ManyFieldsChange(order::MOST_FIELDS + 1));
        }
        // The best axis is the field that fewest steps change alone, since those work cell by cell.
        let mut axes = moving.clone();
        // Among equals, a field that always falls is tried last as the axis. Off the axis it orders the rows, so the
        // first obstacle, which is the one reported, is not merely a lack of order.
        let always_falls =
            |field: usize| grammar.rules.iter().flat_map(|rule| rule.children()).all(|child| lowers(child, field));
        // The last tie goes to the field that most `for`s run along, since any other `for` is taken value by value.
        let sums_along =
            |field| grammar.rules.iter().filter(|rule| LoopPlan::new(rule, Axis { field, sign: 1 }).sums()).count();
        let changes_alone = |field| changes.iter().filter(|changed| **changed == [field]).count();
        axes.sort_by_cached_key(|&field| (changes_alone(field), always_falls(field), Reverse(sums_along(field))));
        let mut first_obstacle = None;
        for axis in axes.into_iter().flat_map(|field| [1, -1].map(|sign| Axis { field, sign })) {
            let moving = moving.iter().copied().filter(|&field| field != axis.field).collect();
            match (Layout { grammar, axis, moving, roots: &roots, budget: request.budget }).survey() {
                Ok(table) => return Ok(table),
                Err(obstacle) if obstacle.is_limit() || obstacle.is_memory() => return Err(obstacle),
                Err(obstacle) => first_obstacle = first_obstacle.or(Some(obstacle)),
            }
        }
        Err(first_obstacle.unwrap_or_else(|| Obstacle::from(Reason::NoFieldChanges)))
    }

    fn cells(&self) -> u64 {
        self.strips.iter().map(|strip| strip.cells.len() as u64).sum()
    }

    pub fn describe(&self) -> String {
        let dimensions = plural(self.dimensions, "dimension");
        let rows = plural(self.rows.len(), "row");
        format!("table: {dimensions}, {rows} along `{}`, {}", self.axis, plural(self.cells(), "cell"))
    }
}

/// Whether the child's operation takes a constant off this field.
fn lowers(child: &Child, field: usize) -> bool {
    let is_lower = |(changed, value): &(usize, Expr)| {
        *changed == field && matches!(value.split_offset(), (Some(rest), ..0) if *rest == Expr::Field(field))
    };
    matches!(&child.operation.steps[..], [Step::Assign(values)] if values.iter().any(is_lower))
}

/// The fields that each child changes.
fn changes(grammar: &Grammar) -> Vec<Vec<usize>> {
    let assigned = |step: &Step| {
        if let Step::Assign(values) = step { values.iter().map(|(field, _)| *field).collect() } else { Vec::new() }
    };
    let children = grammar.rules.iter().flat_map(|rule| rule.children());
    children
        .map(|child| {
            child
                .operation
                .steps
                .iter()
                .flat_map(assigned)
                .collect::<std::collections::BTreeSet<usize>>()
                .into_iter()
                .collect()
        })
        .collect()
}
