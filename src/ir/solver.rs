//! Looks for an index at which guards have given values.
//!
//! A guard sees only the top of an index: a symbol for each stack, down to the tuple or to an empty stack.
//! For each place of that empty stack, a search splits each `or` into cases and keeps the tests that it has
//! assumed. Two comparisons are seen to conflict only if they compare the same things, so an index is
//! reported only after the guards have been evaluated at it.

use super::{Comparison, Expr, Guard, Index, Level, Structure, Symbol, Values};
use std::ops::ControlFlow::{self, Break, Continue};

/// The steps that a warning's question may take. This also bounds the depth of the recursion.
const ALLOWANCE: usize = 2000;

/// A conversion asks seldom, and pays for a wrong "perhaps" with rules, so it may search longer.
const PRUNING_ALLOWANCE: usize = 500_000;
/// The largest guard that a conversion has searched, which bounds the depth instead.
const LARGEST_PRUNED: usize = 1800;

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
    pub fn index(&self) -> Index {
        let innermost = self.fields.clone().map_or(Index::Stack(Vec::new()), Index::Tuple);
        self.symbols.iter().rev().fold(innermost, |inner, &symbol| Index::Stack(vec![(symbol, inner)]))
    }
}

/// `left - right` compares so with a constant.
struct Bound<'a> {
    left: &'a Expr,
    right: Option<&'a Expr>,
    comparison: Comparison,
    constant: i128,
}

#[derive(Clone, Copy, PartialEq)]
enum Aim {
    Witness,
    Refutation,
    /// A refutation that lets a conversion drop a rule or a test. It does no arithmetic, so that a stage
    /// is printed with the tests that a reader of the paper would write.
    Pruning,
}

/// The search ends with a witness, or with none if it is not wanted or the allowance is used up.
type Search = ControlFlow<Option<Witness>>;

pub struct Solver<'a> {
    structure: &'a Structure,
    goals: Vec<Goal<'a>>,
    aim: Aim,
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
        let (goals, steps_left, bare_levels, tops, bounds, choices) = Default::default();
        Solver { structure, goals, aim: Aim::Witness, steps_left, bare_levels, tops, bounds, choices }
    }

    /// True only if no index meets all the goals.
    pub fn is_impossible(&mut self, goals: &[Goal<'a>]) -> bool {
        self.search(goals, Aim::Refutation, self.structure.height()).is_continue()
    }

    /// An index that meets all the goals, if one is found.
    pub fn witness(&mut self, goals: &[Goal<'a>]) -> Option<Witness> {
        self.search(goals, Aim::Witness, self.structure.height()).break_value().flatten()
    }

    /// False only if the guard holds of no index that has `height` stacks. The outermost stack of the whole
    /// structure is taken to have an atom, since no rule of a transducer fires where it has none.
    pub fn may_hold(&mut self, guard: &'a Guard, height: usize) -> bool {
        let most_bare = height.min(self.structure.height().saturating_sub(1));
        guard.size() > LARGEST_PRUNED || self.search(&[(guard, true)], Aim::Pruning, most_bare).is_break()
    }

    fn search(&mut self, goals: &[Goal<'a>], aim: Aim, most_bare: usize) -> Search {
        goals.clone_into(&mut self.goals);
        (self.aim, self.steps_left) = (aim, if aim == Aim::Pruning { PRUNING_ALLOWANCE } else { ALLOWANCE });
        self.forget((0, 0, 0));
        (0..=most_bare).try_for_each(|bare_levels| {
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
            Some((parts, value)) => {
                for part in parts {
                    self.case(&[(part, value)], settled + 1)?;
                    // Disjoint cases cost more each, but keep a long search from being exponential.
                    if self.aim == Aim::Pruning && !self.assume(part, !value)? {
                        break;
                    }
                }
            }
            None if self.aim == Aim::Witness => self.try_values()?,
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
                let bound = self.bound(if value { *comparison } else { comparison.negated() }, left, right);
                let (left, right) = (bound.left, bound.right);
                self.bounds.push(bound);
                !self.values(left, right).is_empty()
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

    fn bound(&self, comparison: Comparison, left: &'a Expr, right: &'a Expr) -> Bound<'a> {
        let split = |side: &'a Expr| match side {
            Expr::Binary(..) if self.aim == Aim::Pruning => (Some(side), 0),
            _ => side.split_offset(),
        };
        let ((left, left_offset), (right, right_offset)) = (split(left), split(right));
        let gap = right_offset - left_offset;
        let (left, right, comparison, constant) =
            if left < right { (right, left, comparison.swapped(), -gap) } else { (left, right, comparison, gap) };
        Bound { left: left.unwrap_or(&Expr::Const(0)), right, comparison, constant }
    }

    /// The values that `left - right` may have.
    fn values(&self, left: &Expr, right: Option<&Expr>) -> Values {
        let typed = |side: &Expr| {
            let (low, high) = side.typed_bounds(&self.structure.fields).unwrap_or((i64::MIN, i64::MAX));
            (i128::from(low), i128::from(high))
        };
        let ((least, most), (least_taken, most_taken)) = (typed(left), right.map_or((0, 0), typed));
        let widest = match right {
            Some(_) if self.aim == Aim::Pruning => Values::between(i64::MIN, i64::MAX),
            Some(right) if right == left => Values::between(0, 0),
            _ => Values::between(least - most_taken, most - least_taken),
        };
        let bounds = self.bounds.iter().filter(|bound| bound.left == left && bound.right == right);
        bounds.fold(widest, |values, bound| values.such_that(bound.comparison, bound.constant))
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
            let (values, reach) = (self.values(&field, None), NEARBY + self.bounds.len() as i128);
            values.near_zero(reach).take(wanted).filter_map(|value| i64::try_from(value).ok()).collect()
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
            let index = witness.index();
            if self.goals.iter().all(|(guard, value)| guard.holds_at(&index, height) == Ok(*value)) {
                return Break(Some(witness));
            }
        }
        Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;
    use Comparison::*;

    /// Two stacks of two symbols, over a `nat` and an `int`.
    fn structure() -> Structure {
        let mut structure = Structure::nat();
        structure.add_field("m", false);
        structure.stacked(vec!["A".into(), "B".into()]).stacked(vec!["X".into(), "Y".into()])
    }

    fn guard(rng: &mut Rng, depth: usize) -> Guard {
        let field = |rng: &mut Rng| Expr::Field(rng.below(2)).plus([0, 0, 1, -1][rng.below(4)]);
        match rng.below(if depth == 0 { 6 } else { 18 }) {
            0 => Guard::Empty(rng.below(2)),
            1 => Guard::Top(rng.below(2), rng.below(2) as Symbol),
            2..6 => {
                let other = if rng.chance(30) { field(rng) } else { Expr::Const(rng.below(4) as i64 - 1) };
                let (left, right) = if rng.chance(30) { (other, field(rng)) } else { (field(rng), other) };
                Guard::Compare([Eq, Ne, Lt, Le, Gt, Ge][rng.below(6)], left, right)
            }
            6..8 => guard(rng, depth - 1).negated(),
            8..11 => Guard::any([guard(rng, depth - 1), guard(rng, depth - 1)]),
            _ => Guard::all([guard(rng, depth - 1), guard(rng, depth - 1)]),
        }
    }

    fn small_indices() -> Vec<Index> {
        let tuples = (0..7).flat_map(|n| (-6..7).map(move |m| Index::Tuple(vec![n, m])));
        let stacks = |inner: Vec<Index>| {
            let topped = inner.into_iter().flat_map(|inner| [0, 1].map(|top| Index::Stack(vec![(top, inner.clone())])));
            topped.chain([Index::Stack(Vec::new())]).collect()
        };
        stacks(stacks(tuples.collect()))
    }

    #[test]
    fn answers_agree_with_a_scan_of_small_indices() {
        let (structure, indices, mut rng) = (structure(), small_indices(), Rng::new(1));
        let (mut refuted, mut pruned, mut witnessed) = (0, 0, 0);
        for guard in (0..1000).map(|_| guard(&mut rng, 4)) {
            let mut solver = Solver::new(&structure);
            let holds = |index: &Index| guard.holds_at(index, 2).unwrap();
            if solver.is_impossible(&[(&guard, true)]) {
                assert!(!indices.iter().any(holds), "{guard:?}");
                refuted += 1;
            }
            if !solver.may_hold(&guard, 2) {
                assert!(!indices.iter().filter(|index| !index.atoms().is_empty()).any(holds), "{guard:?}");
                pruned += 1;
            }
            if let Some(witness) = solver.witness(&[(&guard, true)]) {
                assert!(holds(&witness.index()), "{guard:?}");
                witnessed += 1;
            }
        }
        assert!(refuted > 50 && pruned > 50 && refuted + witnessed > 950, "{refuted}, {pruned}, {witnessed}");
    }
}
