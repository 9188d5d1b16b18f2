//! Looks for an index at which guards have given values.
//!
//! A guard sees only the top of an index: a symbol for each stack, down to the tuple or to an empty stack.
//! For each place of that empty stack, a search splits each `or` into cases and keeps the tests that it has
//! assumed. Two comparisons are seen to conflict only if they compare the same things, so an index is
//! reported only after the guards have been evaluated at it.

use crate::ir::{BinaryOp, Comparison, Expr, Guard, Index, Level, Structure, Symbol};
use std::ops::ControlFlow::{self, Break, Continue};

/// The steps that one question may take. This also bounds the depth of the recursion.
const ALLOWANCE: usize = 2000;

/// How many values from each starting point are tried for a field.
const NEARBY: i128 = 6;

/// A guard, and the value that it must have.
pub type Goal<'a> = (&'a Guard, bool);

/// The top of an index.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Witness {
    /// Outermost first. If a stack is empty, it and those inside it have none.
    symbols: Vec<Symbol>,
    fields: Option<Vec<i64>>,
}

impl Witness {
    /// The least index with this top.
    pub fn index(self) -> Index {
        let innermost = self.fields.map_or(Index::Stack(Vec::new()), Index::Tuple);
        self.symbols.into_iter().rev().fold(innermost, |inner, symbol| Index::Stack(vec![(symbol, inner)]))
    }

    /// `None` if evaluating the guard here is a fault.
    fn decides(&self, guard: &Guard, height: usize) -> Option<bool> {
        Some(match guard {
            Guard::Const(value) => *value,
            Guard::Top(level, symbol) => self.symbols.get(height - 1 - level) == Some(symbol),
            Guard::Empty(level) => self.fields.is_none() && self.symbols.len() == height - 1 - level,
            Guard::Compare(_, left, right) if self.fields.is_none() && (left.reads_field() || right.reads_field()) => {
                false
            }
            Guard::Compare(comparison, left, right) => {
                let value = |side: &Expr| side.eval(self.fields.as_deref().unwrap_or_default(), &[]).ok();
                comparison.holds(value(left)?, value(right)?)
            }
            Guard::Not(inner) => !self.decides(inner, height)?,
            Guard::And(parts) | Guard::Or(parts) => {
                let decisive = matches!(guard, Guard::Or(_));
                let mut values = parts.iter().map(|part| self.decides(part, height));
                values.find(|value| *value != Some(!decisive)).unwrap_or(Some(!decisive))?
            }
            Guard::Oracle(_) => return None,
        })
    }
}

/// `left - right` lies in a range, or outside it.
struct Bound<'a> {
    left: &'a Expr,
    right: Option<&'a Expr>,
    range: (i128, i128),
    is_inside: bool,
}

impl<'a> Bound<'a> {
    fn new(comparison: Comparison, left: &'a Expr, right: &'a Expr, holds: bool) -> Bound<'a> {
        const FAR: i128 = 1 << 100;
        let ((left, left_offset), (right, right_offset)) = (without_offset(left), without_offset(right));
        let gap = right_offset - left_offset;
        let (low, high) = match (comparison, holds) {
            (Comparison::Eq | Comparison::Ne, _) => (gap, gap),
            (Comparison::Lt, true) | (Comparison::Ge, false) => (-FAR, gap - 1),
            (Comparison::Le, true) | (Comparison::Gt, false) => (-FAR, gap),
            (Comparison::Gt, true) | (Comparison::Le, false) => (gap + 1, FAR),
            (Comparison::Ge, true) | (Comparison::Lt, false) => (gap, FAR),
        };
        let is_inside = !matches!((comparison, holds), (Comparison::Eq, false) | (Comparison::Ne, true));
        let (left, right, range) = if left < right { (right, left, (-high, -low)) } else { (left, right, (low, high)) };
        Bound { left: left.unwrap_or(&Expr::Const(0)), right, range, is_inside }
    }
}

/// An expression as something plus a constant.
fn without_offset(expr: &Expr) -> (Option<&Expr>, i128) {
    match expr {
        Expr::Const(value) => (None, i128::from(*value)),
        Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), rest, offset) if let Expr::Const(offset) = **offset => {
            (Some(rest), i128::from(offset) * if *op == BinaryOp::Add { 1 } else { -1 })
        }
        _ => (Some(expr), 0),
    }
}

/// The search ends with a witness, or with none if it is not wanted or the allowance is used up.
type Search = ControlFlow<Option<Witness>>;

pub struct Solver<'a> {
    structure: &'a Structure,
    goals: Vec<Goal<'a>>,
    wants_witness: bool,
    steps_left: usize,
    /// The levels below this have no atom.
    bare_levels: usize,
    tops: Vec<(Level, Symbol, bool)>,
    bounds: Vec<Bound<'a>>,
    /// The goals that can be met by any one of their parts.
    choices: Vec<(&'a [Guard], bool)>,
}

impl<'a> Solver<'a> {
    pub fn new(structure: &'a Structure) -> Solver<'a> {
        let (goals, wants_witness, steps_left, bare_levels, tops, bounds, choices) = Default::default();
        Solver { structure, goals, wants_witness, steps_left, bare_levels, tops, bounds, choices }
    }

    /// True only if no index meets all the goals.
    pub fn is_impossible(&mut self, goals: &[Goal<'a>]) -> bool {
        self.search(goals, false).is_continue()
    }

    /// An index that meets all the goals, if one is found.
    pub fn witness(&mut self, goals: &[Goal<'a>]) -> Option<Witness> {
        self.search(goals, true).break_value().flatten()
    }

    fn search(&mut self, goals: &[Goal<'a>], wants_witness: bool) -> Search {
        goals.clone_into(&mut self.goals);
        (self.wants_witness, self.steps_left) = (wants_witness, ALLOWANCE);
        self.forget((0, 0, 0));
        (0..=self.structure.height()).try_for_each(|bare_levels| {
            self.bare_levels = bare_levels;
            self.case(goals, 0)
        })
    }

    fn spend(&mut self, steps: usize) -> Search {
        let Some(left) = self.steps_left.checked_sub(steps) else { return Break(None) };
        self.steps_left = left;
        Continue(())
    }

    /// Assumes the goals, then tries each way to settle the choices after the first `settled`.
    fn case(&mut self, goals: &[Goal<'a>], settled: usize) -> Search {
        let assumed = (self.tops.len(), self.bounds.len(), self.choices.len());
        let mut is_consistent = true;
        for &(guard, value) in goals {
            is_consistent = is_consistent && self.assume(guard, value)?;
        }
        match self.choices.get(settled).copied() {
            _ if !is_consistent => {}
            Some((parts, value)) => parts.iter().try_for_each(|part| self.case(&[(part, value)], settled + 1))?,
            None if self.wants_witness => self.try_values()?,
            None => return Break(None),
        }
        self.forget(assumed);
        Continue(())
    }

    /// Keeps only this many of each kind of assumption.
    fn forget(&mut self, (tops, bounds, choices): (usize, usize, usize)) {
        self.tops.truncate(tops);
        self.bounds.truncate(bounds);
        self.choices.truncate(choices);
    }

    /// Gives false if that contradicts what has been assumed.
    fn assume(&mut self, guard: &'a Guard, value: bool) -> ControlFlow<Option<Witness>, bool> {
        self.spend(1 + self.tops.len() + self.bounds.len())?;
        Continue(match (guard, value) {
            (Guard::Const(constant), _) => *constant == value,
            (Guard::Not(inner), _) => self.assume(inner, !value)?,
            (Guard::And(parts), true) | (Guard::Or(parts), false) => {
                for part in parts {
                    if !self.assume(part, value)? {
                        return Continue(false);
                    }
                }
                true
            }
            (Guard::And(parts) | Guard::Or(parts), _) => {
                self.choices.push((parts, value));
                true
            }
            (Guard::Empty(level), _) => (level + 1 == self.bare_levels) == value,
            (Guard::Top(level, _), _) if *level < self.bare_levels => !value,
            (Guard::Top(level, symbol), _) => {
                self.tops.push((*level, *symbol, value));
                self.top(*level).is_some()
            }
            (Guard::Compare(_, left, right), _)
                if self.bare_levels > 0 && (left.reads_field() || right.reads_field()) =>
            {
                !value
            }
            (Guard::Compare(comparison, left, right), _) => {
                let bound = Bound::new(*comparison, left, right, value);
                let (left, right) = (bound.left, bound.right);
                self.bounds.push(bound);
                self.values(left, right).next().is_some()
            }
            (Guard::Oracle(_), _) => true,
        })
    }

    /// The first symbol that may be on top at a level.
    fn top(&self, level: Level) -> Option<Symbol> {
        let tests = self.tops.iter().filter(|(tested, ..)| *tested == level);
        let fits = |symbol: &Symbol| tests.clone().all(|(_, tested, holds)| (tested == symbol) == *holds);
        match tests.clone().find(|(.., holds)| *holds) {
            Some((_, symbol, _)) => Some(*symbol).filter(fits),
            None => (0..self.structure.stacks[level].len() as Symbol).find(fits),
        }
    }

    /// The values that `left - right` may have, upward and then downward from the one nearest to zero.
    fn values(&self, left: &Expr, right: Option<&Expr>) -> impl Iterator<Item = i128> {
        let typed = |side: &Expr| {
            let (low, high) = side.typed_bounds(&self.structure.fields).unwrap_or((i64::MIN, i64::MAX));
            (i128::from(low), i128::from(high))
        };
        let ((least, most), (least_taken, most_taken)) = (typed(left), right.map_or((0, 0), typed));
        let widest = if right == Some(left) { (0, 0) } else { (least - most_taken, most - least_taken) };
        let bounds = self.bounds.iter().filter(move |bound| bound.left == left && bound.right == right);
        let narrow = |(low, high): (i128, i128), bound: &Bound| (low.max(bound.range.0), high.min(bound.range.1));
        let (low, high) = bounds.clone().filter(|bound| bound.is_inside).fold(widest, narrow);
        let (nearest, reach) = (0.min(high).max(low), NEARBY + self.bounds.len() as i128);
        let around = (nearest..nearest + reach).chain((nearest - reach..nearest).rev());
        let is_allowed = move |value: &i128| bounds.clone().all(|bound| bound.is_inside || bound.range.0 != *value);
        around.filter(move |value| (low..=high).contains(value)).filter(is_allowed)
    }

    /// Evaluates the goals at some indices that fit what has been assumed, the smallest first.
    fn try_values(&mut self) -> Search {
        let (height, fields) = (self.structure.height(), self.structure.fields.len());
        self.spend(height + fields)?;
        let symbols = (self.bare_levels..height).rev().filter_map(|level| self.top(level)).collect();
        let candidates = |field| {
            let field = Expr::Field(field);
            let is_compared = |bound: &Bound| {
                [Some(bound.left), bound.right].iter().flatten().any(|side| side.any_leaf(&|leaf| *leaf == field))
            };
            let wanted = if self.bounds.iter().any(is_compared) { usize::MAX } else { 1 };
            self.values(&field, None).take(wanted).filter_map(|value| i64::try_from(value).ok()).collect()
        };
        let candidates: Vec<Vec<i64>> = (0..fields).map(candidates).collect();
        let combinations = candidates.iter().fold(1, |product: usize, values| product.saturating_mul(values.len()));
        let mut witness = Witness { symbols, fields: None };
        for mut number in 0..combinations.min(ALLOWANCE / 8) {
            self.spend(self.goals.len())?;
            let digit = |values: &Vec<i64>| {
                let value = values[number % values.len()];
                number /= values.len();
                value
            };
            witness.fields = (self.bare_levels == 0).then(|| candidates.iter().map(digit).collect());
            if self.goals.iter().all(|(guard, value)| witness.decides(guard, height) == Some(*value)) {
                return Break(Some(witness));
            }
        }
        Continue(())
    }
}
