//! The factor of each level, as a rational function of a mark for the copies of its part.
//!
//! Give the word that has ended before it takes any part the weight 1. Let a level multiply the weight of the words that
//! have ended by f. If it multiplies the weight of each later choice of the next part by f too, then the later levels
//! see what they would have seen without it, and the series is the product of all the f.

use super::super::conditions::{implies, value};
use super::super::weights::{Letter, Weight};
use super::moves::Moves;
use super::rules::{Colours, Direction, Rules};
use super::size::REST;
use super::walk::{Event, Events, Node, Walk, between};
use crate::algebra::{Dense, Polynomial, Ratio};
use crate::budget::Budget;
use crate::ir::{Expr, Guard};
use crate::number::Rational;
use crate::shape::expressions::at_least;
use crate::shape::{Admitted, Reason, decline};
use indexmap::{IndexMap, IndexSet};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The most levels below a node at which its first part may stand.
const WIDEST_GAP: i64 = 2;

pub struct Factors {
    /// From level 0. The last `period` of them repeat for ever.
    pub by_level: Vec<Weight>,
    pub period: usize,
    pub powers: IndexSet<Colours>,
}

pub fn factors(rules: &Rules, moves: &Moves, budget: &Budget) -> Admitted<Factors> {
    let unit = moves.window.reach + moves.window.period + WIDEST_GAP;
    let mut walk = Walk::new(rules, moves, 6 * unit, budget);
    let (start, last) = match rules.first_level {
        Expr::Const(level) => ((0, level), 3 * unit),
        _ => ((0, walk.horizon), walk.horizon - WIDEST_GAP),
    };
    for (state, level) in moves.clamps(rules) {
        check_clamp(&mut walk, rules, state, &level, budget)?;
    }
    let first = walk.next(start)?;
    let by_level = (0..=last).map(|level| factor(&mut walk, &first, level, budget)).collect::<Admitted<_>>()?;
    moves.check(rules, &walk.lowest, budget)?;
    Ok(Factors { by_level, period: moves.window.period as usize, powers: walk.powers })
}

fn parts(events: &Events, levels: [i64; 2]) -> impl Iterator<Item = ((i64, Event), &Rational)> {
    between(events, levels, 0).filter(|((_, event), _)| matches!(event, Event::Parts(..)))
}

/// Shows that a node of a state at this level, or a higher one, has all the parts that fit in what it has left.
fn check_clamp(walk: &mut Walk, rules: &Rules, state: usize, level: &Expr, budget: &Budget) -> Admitted<()> {
    if rules.direction == Direction::Up || level.any_leaf(&|leaf| !matches!(leaf, Expr::Const(_)) && *leaf != REST) {
        return decline(Reason::NoProduct);
    }
    let lowest = value(level, &[1], &[])?.clamp(0, walk.horizon / 2);
    let highest = walk.next((state, walk.horizon))?;
    let mut gap = 0;
    for own in lowest..walk.horizon {
        let events = walk.next((state, own))?;
        while !parts(&events, [0, own - gap]).eq(parts(&highest, [0, own - gap])) {
            gap += 1;
        }
    }
    let is_enough = Guard::all([
        at_least(&rules.size.at_least(&level.clone().plus(1 - gap)), &REST.plus(1)),
        at_least(level, &Expr::Const(lowest)),
    ]);
    match gap <= WIDEST_GAP && implies(&[&at_least(&REST, &Expr::Const(1))], &is_enough, budget)? {
        true => Ok(()),
        false => decline(Reason::NoProduct),
    }
}

fn factor(walk: &mut Walk, first: &Rc<Events>, level: i64, budget: &Budget) -> Admitted<Weight> {
    // The start, and then the nodes that follow a part of this level, each with the weights of its own parts there.
    let mut nodes: IndexMap<Option<Node>, Rc<Events>> = IndexMap::from([(None, first.clone())]);
    let mut rows: Vec<BTreeMap<Option<usize>, Weight>> = Vec::new();
    while let Some((_, events)) = nodes.get_index(rows.len()) {
        let mut row = BTreeMap::new();
        for ((_, event), weight) in parts(&events.clone(), [level, level]) {
            let Event::Parts(series, child) = event else { continue };
            let weight = walk.series[series].times(&Weight::number(weight), budget)?;
            let child = child.map(|(state, step)| (state, level + step));
            let place = child.map(|child| walk.next(child).map(|events| nodes.insert_full(Some(child), events).0));
            add(&mut row, place.transpose()?, weight, budget)?;
        }
        rows.push(row);
    }
    // Each node in turn is eliminated from the others' rows, but its own weight is kept in the first.
    let mut visits = vec![Weight::number(&0.into()); rows.len()];
    let mut pivots = Vec::new();
    for node in 1..rows.len() {
        let mut row = std::mem::take(&mut rows[node]);
        let again = row.remove(&Some(node)).unwrap_or(Weight::number(&0.into()));
        let loops = Ratio { numerator: again.denominator.clone(), denominator: again.denominator - again.numerator };
        pivots.push(loops.denominator.clone());
        // A key past the nodes counts the visits to one of them.
        row.insert(Some(visits.len() + node), Weight::number(&1.into()));
        for other in &mut rows {
            let Some(into) = other.remove(&Some(node)) else { continue };
            let into = into.times(&loops, budget)?;
            row.iter().try_for_each(|(&key, weight)| add(other, key, into.times(weight, budget)?, budget))?;
        }
    }
    let count = visits.len();
    visits[0] = rows[0].remove(&None).unwrap_or(Weight::number(&0.into())).negated();
    (1..count).for_each(|node| visits[node] = rows[0].remove(&Some(count + node)).unwrap_or(visits[node].clone()));

    let later = if walk.distance(0, 1) > 0 { [level + 1, walk.horizon] } else { [0, level - 1] };
    let mut columns: BTreeMap<(i64, Event), Vec<Rational>> = BTreeMap::new();
    for (node, events) in nodes.values().enumerate() {
        for (key, weight) in parts(events, later) {
            budget.spend(300)?;
            columns.entry(key).or_insert_with(|| vec![0.into(); count])[node] = weight.clone();
        }
    }
    for column in BTreeSet::from_iter(columns.into_values()) {
        let mut sum = Weight::number(&0.into());
        for (weight, visits) in column.iter().zip(&visits) {
            sum = sum.plus(visits.times(&Weight::number(weight), budget)?, budget)?;
        }
        if !sum.numerator.is_zero() {
            return decline(Reason::NoProduct);
        }
    }
    cancelled(Weight::number(&1.into()).plus(visits.swap_remove(0).negated(), budget)?, &pivots, budget)
}

fn add(row: &mut BTreeMap<Option<usize>, Weight>, key: Option<usize>, weight: Weight, budget: &Budget) -> Admitted<()> {
    let sum = match row.remove(&key) {
        Some(known) => known.plus(weight, budget)?,
        None => weight,
    };
    row.insert(key, cancelled(sum, &[], budget)?);
    Ok(())
}

/// In lowest terms if its one variable counts the copies, or if it has the mark of a statistic. Otherwise only the given
/// factors are cancelled.
fn cancelled(mut weight: Weight, factors: &[Polynomial<Letter>], budget: &Budget) -> Admitted<Weight> {
    if weight.numerator.vars().chain(weight.denominator.vars()).all(|letter| letter == Letter::Copy) {
        let mut sides = [weight.numerator.dense(budget)?, weight.denominator.dense(budget)?];
        Dense::cancel(&mut sides, budget)?;
        let sign = num_traits::Signed::signum(sides[1].coefficient(0));
        let [numerator, denominator] = sides.map(|side| side.scaled(&sign).sparse(Letter::Copy));
        weight = Ratio { numerator, denominator };
    } else if weight.has(Letter::Mark) {
        weight = weight.cancelled(budget)?;
        if weight.denominator.terms().next().is_some_and(|(_, lowest)| num_traits::Signed::is_negative(lowest)) {
            weight = Ratio { numerator: -weight.numerator, denominator: -weight.denominator };
        }
    }
    for factor in factors.iter().filter(|factor| factor.degree() > 0) {
        while let Some(denominator) = weight.denominator.clone().divided_by(factor, budget)?
            && let Some(numerator) = weight.numerator.clone().divided_by(factor, budget)?
        {
            weight = Ratio { numerator, denominator };
        }
    }
    Ok(weight.lowest_terms(budget)?)
}
