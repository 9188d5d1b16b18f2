//! Rids a grammar with one field of its remainders, such as `n % 2`.
//!
//! With period p, a head at n = p·m + r becomes a head of its own at m. There each remainder is a constant, and a
//! step by a constant goes from one class to one class. A `for` whose filter takes remainders is split likewise.
//! The trees are the same, node for node.

use super::wanted::Wanted;
use crate::ir::{Affine, BinaryOp, Child, Comparison, Expr, Grammar, Guard, Head, HeadId, Loop, Operation, Rule, Step};
use crate::shape::expressions;
use num_integer::Integer;

/// The longest step, and the most rules that may result.
const FARTHEST: i64 = 1 << 12;
const MOST_RULES: usize = 1 << 12;

/// For each residue class that the wanted terms go round, a grammar that starts there and its wanted terms.
pub fn residue_classes(grammar: &Grammar, wanted: Wanted) -> Option<Vec<(Grammar, Wanted)>> {
    let period = expressions::period(grammar.rules.iter().flat_map(tested), &|_| true).filter(|&period| period > 1)?;
    let mut split = Split { period, natural: grammar.structure.fields[0].natural, rules: Vec::new() };
    for (rule, residue) in grammar.rules.iter().flat_map(|rule| (0..period).map(move |residue| (rule, residue))) {
        split.rule(rule, residue)?;
    }
    let head = |head: &Head, residue| Head { name: format!("{}_{residue}", head.name), ..head.clone() };
    let heads = grammar.heads.iter().flat_map(|own| (0..period).map(move |residue| head(own, residue))).collect();
    let whole = grammar.derived(grammar.structure.clone(), heads, split.rules, grammar.start.clone());
    let round = period / period.gcd(&wanted.step);
    let step = (wanted.step / period.gcd(&wanted.step)).max(1);
    let class = |index: i128| {
        let first = index as i64 / period;
        let mut grammar = whole.clone();
        grammar.start.head = HeadId(grammar.start.head.0 * period as u32 + (index as i64 % period) as u32);
        let rounds = (wanted.last - index as i64) / wanted.step / round;
        (grammar, Wanted { first, step, last: first + rounds * step })
    };
    Some(wanted.all_from(wanted.first.into()).take(round as usize).map(class).collect())
}

/// The expressions in a rule's guard and loops.
fn tested(rule: &Rule) -> impl Iterator<Item = &Expr> {
    rule.guard
        .exprs()
        .chain(rule.loops.iter().flat_map(|each| [&each.low, &each.high].into_iter().chain(each.filter.exprs())))
}

/// Where a child lies once its parent's index is large.
#[derive(Clone, Copy)]
enum Place {
    Moved(i64),
    Fixed(i64),
}

struct Split {
    period: i64,
    natural: bool,
    rules: Vec<Rule>,
}

impl Split {
    fn rule(&mut self, rule: &Rule, residue: i64) -> Option<()> {
        let (places, reaches): (Vec<Place>, Vec<i64>) =
            rule.children().map(place).collect::<Option<Vec<_>>>()?.into_iter().unzip();
        // Below this m a `max`, or a dead end on the way, may decide where a child lies.
        let settled = Integer::div_ceil(&reaches.into_iter().max().unwrap_or(0), &self.period);
        if settled > 0 && !self.natural {
            return None;
        }
        let compared = |comparison, m| Guard::compare(comparison, Expr::Field(0), Expr::Const(m));
        for m in 0..settled {
            let after = |child: &Child| {
                child
                    .operation
                    .exprs()
                    .try_fold(self.period * m + residue, |n, value| value.eval(&[n], &[]).ok().filter(|n| *n >= 0))
            };
            let places: Vec<Place> = rule.children().map(|child| Place::Fixed(after(child).unwrap_or(-1))).collect();
            self.add(rule, residue, compared(Comparison::Eq, m), &places)?;
        }
        self.add(rule, residue, if settled > 0 { compared(Comparison::Ge, settled) } else { Guard::TRUE }, &places)
    }

    fn add(&mut self, rule: &Rule, residue: i64, condition: Guard, places: &[Place]) -> Option<()> {
        let period = self.period;
        let mut rule = rule.clone();
        let class = |head: HeadId, index: i64| HeadId(head.0 * period as u32 + index.rem_euclid(period) as u32);
        rule.head = class(rule.head, residue);
        for (child, place) in rule.children_mut().zip(places) {
            let (index, value) = match *place {
                Place::Moved(amount) => (residue + amount, Expr::Field(0).plus((residue + amount).div_euclid(period))),
                Place::Fixed(index) => (index, Expr::Const(index.div_euclid(period))),
            };
            let operation = if value == Expr::Field(0) { Operation::ID } else { Step::Assign(vec![(0, value)]).into() };
            *child = Child { head: class(child.head, index), operation };
        }
        spread(&mut rule, &Expr::Field(0), period, residue);
        rule.guard = Guard::all([condition, rule.guard]);
        self.add_loops(rule, 0)
    }

    /// Splits each loop from this one on by the remainders that the filters take of its variable.
    fn add_loops(&mut self, rule: Rule, var: usize) -> Option<()> {
        if var == rule.loops.len() || rule.guard == Guard::FALSE {
            self.rules.push(rule);
            return (self.rules.len() <= MOST_RULES).then_some(());
        }
        let period = expressions::period(tested(&rule), &|dividend| dividend.reads_var(var))?;
        for residue in 0..period {
            let mut part = rule.clone();
            if period > 1 {
                spread(&mut part, &Expr::Var(var), period, residue);
                let Loop { low, high, .. } = &mut part.loops[var];
                let shrunk = |bound: &Expr, up| {
                    Expr::binary(BinaryOp::Div, bound.clone().plus(up - residue), Expr::Const(period))
                };
                (*low, *high) = (shrunk(low, period - 1), shrunk(high, 0));
            }
            self.add_loops(part, var + 1)?;
        }
        Some(())
    }
}

/// Where a child lies, and the index of its parent from which it does.
fn place(child: &Child) -> Option<(Place, i64)> {
    let small = |value: i128| i64::try_from(value).ok().filter(|value| value.unsigned_abs() <= FARTHEST as u64);
    let mut place = Place::Moved(0);
    let mut reach = 0;
    let mut is_plain = child.operation.steps.len() <= 1;
    for value in child.operation.exprs() {
        let (moving, floor) = match value {
            Expr::Binary(BinaryOp::Max, moving, floor) | Expr::Binary(BinaryOp::Max, floor, moving)
                if let Expr::Const(floor) = **floor =>
            {
                (&**moving, Some(small(floor.into())?))
            }
            _ => (value, None),
        };
        let form = Affine::of(moving)?;
        let amount = small(form.constant)?;
        (reach, is_plain) = (reach + amount.abs() + floor.unwrap_or(0).abs(), is_plain && floor.is_none());
        place = match place {
            Place::Moved(before) if form.coefficients == [(Expr::Field(0), 1)].into() => Place::Moved(before + amount),
            _ if form.coefficients.is_empty() && is_plain => Place::Fixed(amount),
            _ => return None,
        };
    }
    Some((place, if is_plain { 0 } else { reach }))
}

/// Puts `period * leaf + residue` for a leaf in the guard and the loops.
fn spread(rule: &mut Rule, leaf: &Expr, period: i64, residue: i64) {
    let image = Expr::binary(BinaryOp::Mul, Expr::Const(period), leaf.clone()).plus(residue);
    let expr = |expr: &Expr| folded(&expr.substitute(&|other| (other == leaf).then(|| image.clone())));
    let guard = |guard: &Guard| {
        guard.map_tests(&|test| match test {
            Guard::Compare(comparison, left, right) => Guard::compare(*comparison, expr(left), expr(right)),
            other => other.clone(),
        })
    };
    rule.guard = guard(&rule.guard);
    for each in &mut rule.loops {
        (each.low, each.high, each.filter) = (expr(&each.low), expr(&each.high), guard(&each.filter));
    }
}

/// With each remainder that is plainly constant as that constant.
fn folded(expr: &Expr) -> Expr {
    match expr {
        Expr::Neg(inner) => Expr::Neg(folded(inner).into()),
        Expr::Abs(inner) => Expr::Abs(folded(inner).into()),
        Expr::Binary(op, left, right) => match (op, folded(left), folded(right)) {
            (BinaryOp::Rem, left, Expr::Const(divisor @ 1..))
                if let Some(form) = Affine::of(&left)
                    && form.coefficients.values().all(|pace| pace % i128::from(divisor) == 0) =>
            {
                Expr::Const(form.constant.rem_euclid(divisor.into()) as i64)
            }
            (_, left, right) => Expr::binary(*op, left, right),
        },
        leaf => leaf.clone(),
    }
}
