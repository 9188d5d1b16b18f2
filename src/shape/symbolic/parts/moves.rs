//! The moves of an automaton that does not know what is left of the size.
//!
//! Each state becomes two: one for the nodes that have something left, and one for those that have nothing. A rule with
//! a child that has nothing left takes all that its node has, so its tests are of the levels alone. Any other must
//! apply just where it would if much were left, but for children that are too small for the next part and have no tree.

use super::super::conditions::{Window, implies};
use super::super::weights::{self, Letter};
use super::rules::{Direction, PartRule, Rules};
use super::size::{COPIES, Copies, LEVEL, PART, REST};
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Guard};
use crate::shape::expressions::{at_least, difference, extreme, linear, operands, sum, tidy};
use crate::shape::{Admitted, Reason, decline};

/// A rule that no longer reads what is left. Its weight reads the level of the part and the copies.
pub type Move = PartRule;

pub struct Moves {
    /// For each state; and then for each again, where nothing is left.
    pub of_state: Vec<Vec<Move>>,
    pub window: Window,
    /// For each state, the rule that brings a level above what is left down towards that, if it has one.
    skips: Vec<Option<usize>>,
}

fn equal(left: Expr, right: Expr) -> Guard {
    Guard::compare(Comparison::Eq, left, right)
}

fn is_positive(expr: &Expr) -> Guard {
    at_least(expr, &Expr::Const(1))
}

fn with_rest(expr: &Expr, rest: &Expr) -> Expr {
    expr.substitute(&|leaf| (*leaf == REST).then(|| rest.clone()))
}

fn reads_rest(expr: &Expr) -> bool {
    expr.any_leaf(&|leaf| *leaf == REST)
}

/// What is left of a flattened condition where the rest is as large as need be.
fn with_much_left(condition: &Guard) -> Guard {
    condition.map_tests(&|test| match test {
        Guard::Compare(_, expr, _) => match linear(expr).map_or(0, |form| form.coefficient(&REST)) {
            0 => test.clone(),
            scale => Guard::Const(scale > 0),
        },
        _ => test.clone(),
    })
}

/// What is true of the variables of a rule.
fn facts(rules: &Rules, is_jump: bool) -> Guard {
    Guard::all([rules.size.facts(), rules.types.clone(), if is_jump { Guard::TRUE } else { equal(PART, LEVEL) }])
}

/// The condition of a rule at a node that is no dead end. It reads the level of the node where the rule has no part.
fn at_node(rules: &Rules, rule: &PartRule) -> Admitted<Guard> {
    let here = |leaf: &Expr| (*leaf == LEVEL && !rule.is_jump).then_some(PART);
    rules.size.flattened(&rule.condition.substitute(&here))
}

impl Moves {
    pub fn new(rules: &Rules, budget: &Budget) -> Admitted<Moves> {
        let of_state = (0..2 * rules.states).map(|_| Vec::new()).collect();
        let mut moves = Moves { of_state, window: Window::NONE, skips: vec![None; rules.states] };
        if let Expr::Const(level) = rules.first_level {
            moves.widen(Window { reach: level, period: 1 })?;
        }
        for (nth, rule) in rules.rules.iter().enumerate() {
            if rules.direction == Direction::Down && moves.skips[rule.state].is_none() && is_skip(rules, rule, budget)?
            {
                moves.skips[rule.state] = Some(nth);
                continue;
            }
            let mut add = |rest: Option<&Expr>, new: Move| moves.add(rules, rest, new, budget);
            let with =
                |state, condition: &Guard, child| Move { state, condition: condition.clone(), child, ..rule.clone() };
            let Some((state, level)) = &rule.child else {
                add(Some(&Expr::Const(0)), with(rules.states + rule.state, &at_node(rules, rule)?, None))?;
                if let Some((rest, is_jump, copies, condition)) = last_part(rules, rule, budget)? {
                    add(Some(&rest), Move { is_jump, copies: Some(copies), ..with(rule.state, &condition, None) })?;
                }
                continue;
            };
            let free = Vec::from_iter(operands(BinaryOp::Min, level).into_iter().filter(|each| !reads_rest(each)));
            if free.is_empty() {
                return decline(Reason::NoProduct);
            }
            add(
                None,
                with(rule.state, &with_much_left(&rule.condition), Some((*state, extreme(BinaryOp::Min, free)))),
            )?;
            let rest = rules.size.taken(rule.copies);
            let last_level = tidy(&with_rest(level, &rules.size.product(rule.copies)));
            let from = if rule.copies.is_some() { rule.state } else { rules.states + rule.state };
            add(Some(&rest), with(from, &rule.condition, Some((rules.states + state, last_level))))?;
        }
        Ok(moves)
    }

    /// Gives each word that has a part this power of the mark too, at the move that takes its last part.
    pub fn mark_last_parts(&mut self, exponent: u32, budget: &Budget) -> Admitted<()> {
        let states = self.skips.len();
        for each in self.of_state.iter_mut().flatten() {
            if each.copies.is_some() && each.child.as_ref().is_none_or(|(state, _)| *state >= states) {
                each.weight = each.weight.times_mark(exponent, budget)?;
            }
        }
        Ok(())
    }

    fn widen(&mut self, other: Window) -> Admitted<()> {
        self.window = self.window.with(other).ok_or(Reason::LargeConstants)?;
        Ok(())
    }

    /// Adds a move to its state. `rest` is what its node has left, if the move takes all of that.
    fn add(&mut self, rules: &Rules, rest: Option<&Expr>, mut new: Move, budget: &Budget) -> Admitted<()> {
        if let Some(rest) = rest {
            let takes_some = new.copies.map(|_| is_positive(&rules.size.of_part()));
            let condition = [new.condition.map_exprs(&|expr| with_rest(expr, rest))].into_iter().chain(takes_some);
            new.condition = rules.size.flattened(&Guard::all(condition))?;
            if !rest.reads_var(2) && !rest.reads_var(3) {
                new.weight = new.weight.with(Letter::Field(0), &weights::of_expr(rest, budget)?.numerator, budget)?;
            }
        }
        if !new.is_jump {
            new.weight = new.weight.with(Letter::Field(1), &Letter::Var(0).into(), budget)?;
        }
        let window = |test: &Guard| {
            let is_position = |leaf: &Expr| [LEVEL, PART].contains(leaf);
            let window = Window::of(test, &is_position, &|leaf| is_position(leaf) || *leaf == COPIES);
            window.filter(|_| !test.any_expr(&reads_rest))
        };
        if new.condition.any_test(&|test| window(test).is_none()) {
            // Such a test may only say that the parts fit, as the others do.
            let others = new.condition.map_tests(&|test| window(test).map_or(Guard::TRUE, |_| test.clone()));
            let facts = facts(rules, new.is_jump);
            if !implies(&[&facts, &others], &new.condition, budget)?
                || !implies(&[&facts, &new.condition], &others, budget)?
            {
                return decline(Reason::NotUniform);
            }
            new.condition = others;
        }
        if new.condition == Guard::Const(false) {
            return Ok(());
        } else if new.weight.has(Letter::Field(0)) || new.weight.has(Letter::Field(1)) {
            return decline(Reason::VaryingWeight);
        }
        new.condition.tests().filter_map(window).try_for_each(|own| self.widen(own))?;
        let levels = new.child.iter().flat_map(|(_, level)| operands(BinaryOp::Min, level));
        for level in levels.flat_map(|level| operands(BinaryOp::Max, &level)) {
            let is_step = |form: &Affine| form.coefficients.iter().all(|(leaf, &scale)| *leaf == PART && scale == 1);
            let form = Affine::of(&level).filter(is_step).ok_or(Reason::UnboundedSteps)?;
            let step = i64::try_from(form.constant.abs()).unwrap_or(i64::MAX);
            self.widen(Window { reach: step, period: if form.coefficients.is_empty() { 1 } else { step.max(1) } })?;
        }
        self.of_state[new.state].push(new);
        Ok(())
    }

    /// The states whose nodes may get their level from what they have left, each with such a level.
    pub fn clamps(&self, rules: &Rules) -> Vec<(usize, Expr)> {
        let mut clamps = Vec::from_iter(reads_rest(&rules.first_level).then(|| (0, rules.first_level.clone())));
        for (nth, rule) in rules.rules.iter().enumerate() {
            let Some((state, level)) = &rule.child else { continue };
            if self.skips.contains(&Some(nth)) {
                clamps.push((*state, REST));
                continue;
            }
            let whole = Expr::binary(BinaryOp::Add, REST, rules.size.product(rule.copies));
            let bounds = operands(BinaryOp::Min, level).into_iter().filter(reads_rest);
            clamps.extend(bounds.map(|bound| (*state, tidy(&with_rest(&bound, &whole)))));
        }
        clamps
    }

    /// Shows that the moves are what the rules do, at the nodes of each state from its lowest level on.
    pub fn check(&self, rules: &Rules, lowest: &[Option<i64>], budget: &Budget) -> Admitted<()> {
        for (nth, rule) in rules.rules.iter().enumerate() {
            let lowest = [rule.state, rules.states + rule.state].iter().filter_map(|&state| lowest[state]).min();
            let Some(lowest) = lowest.filter(|_| !self.skips.contains(&Some(nth))) else { continue };
            let facts = Guard::all([facts(rules, rule.is_jump), at_least(&LEVEL, &Expr::Const(lowest))]);
            let own = at_node(rules, rule)?;
            let follows = |premises: &[&Guard], conclusion: &Guard| match implies(
                &[&[&facts], premises].concat(),
                conclusion,
                budget,
            )? {
                true => Ok(()),
                false => decline(Reason::NoProduct),
            };
            let mut is_read = Guard::TRUE;
            if self.skips[rule.state].is_some() {
                is_read = Guard::any([at_least(&REST, &LEVEL), at_least(&Expr::Const(0), &REST)]);
                follows(&[&own], &is_read)?;
            }
            let Some((_, level)) = &rule.child else {
                follows(&[&own], &at_least(&REST, &Expr::Const(0)))?;
                continue;
            };
            let size = rules.size.of_part();
            follows(
                &[&own],
                &Guard::all(
                    [at_least(&PART, &Expr::Const(0))].into_iter().chain(rule.copies.map(|_| is_positive(&size))),
                ),
            )?;
            let left = difference(&REST, &rules.size.taken(rule.copies));
            let much = with_much_left(&own);
            follows(&[&own, &is_positive(&left)], &much)?;
            let next_size = match rules.direction {
                Direction::Up if rules.size.slope().is_some() => rules.size.at_least(level),
                // Each level adds at least 1.
                Direction::Up => sum(&size, &difference(level, &PART)),
                Direction::Down => Expr::Const(1),
            };
            follows(&[&much, &is_positive(&left), &at_least(&left, &next_size), &is_read], &own)?;
        }
        Ok(())
    }
}

/// Whether it applies just where the level is above what is left, and only lowers the level, but not below that.
fn is_skip(rules: &Rules, rule: &PartRule, budget: &Budget) -> Admitted<bool> {
    let is_plain = !rule.is_jump && rule.copies.is_none() && rule.weight.as_constant() == Some(1.into());
    let Some((_, level)) = rule.child.as_ref().filter(|(state, _)| is_plain && *state == rule.state) else {
        return Ok(false);
    };
    let facts = facts(rules, false);
    let is_above = Guard::all([is_positive(&REST), is_positive(&difference(&PART, &REST))]);
    let lowers = Guard::all([at_least(level, &REST), is_positive(&difference(&PART, level)), rule.condition.clone()]);
    Ok(implies(&[&facts, &rule.condition], &is_above, budget)? && implies(&[&facts, &is_above], &lowers, budget)?)
}

/// How a rule without a child takes all that is left, if it does: that as an expression, whether it is a part of another
/// level, the copies, and the condition.
fn last_part(rules: &Rules, rule: &PartRule, budget: &Budget) -> Admitted<Option<(Expr, bool, Copies, Guard)>> {
    let size = rules.size.of_part();
    let here = at_node(rules, rule)?;
    let always = |conclusion: Guard| implies(&[&facts(rules, false), &here, &is_positive(&REST)], &conclusion, budget);
    let copies = |is_variable| Copies { times: 1, is_variable };
    if always(Guard::Const(false))? {
        return Ok(None);
    } else if always(equal(REST, size.clone()))? {
        return Ok(Some((size, false, copies(false), here)));
    } else if always(equal(size.clone(), Expr::Const(1)))? {
        return Ok(Some((COPIES, false, copies(true), here)));
    }
    let slope = rules.size.slope().ok_or(Reason::NoProduct)?;
    let past_first = REST.plus(-rules.size.at(0)?);
    let is_size = equal(Expr::binary(BinaryOp::Rem, past_first.clone(), Expr::Const(slope)), Expr::Const(0));
    match always(Guard::all([is_size, at_least(&past_first, &Expr::Const(0))]))? {
        true => Ok(Some((size, true, copies(false), rule.condition.clone()))),
        false => decline(Reason::NoProduct),
    }
}
