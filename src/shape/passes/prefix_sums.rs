//! Gives a long `for` a helper that adds one term to the sum at a neighbouring node, which saves a factor of its length.
//!
//! `P -> P[n - j, j] for j in 1..most` becomes `P -> H`, with `H -> P[n - most, most] | H[n, most - 1]`.
//!
//! In general the rule is a sum S(x) of terms B(x, k), over the k that lie within some ends and pass a filter. Suppose
//! that a translation of x and k together leaves B, the filter and all ends but one unchanged, and widens the range at
//! that one end by t values. If it moves x by δ, then S(x) is S(x - δ) plus the t terms at that end. The pass fires only
//! if x - δ is an index wherever S(x - δ) has a term. The words are the same, but their order may change.

use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Expr, Field, Grammar, Guard, HeadId, Item, Loop, Names, Rule};
use crate::shape::drift::Drifts;
use crate::shape::expressions::{
    MOST_PERIOD, at_least, at_one_value, child_at, difference, extreme, fields_of, multiple, operands, substituted,
    sum, survival, tidy,
};
use crate::shape::premises::Premises;
use crate::shape::useful::recursive_part;
use crate::shape::{Admitted, Keeps, Pass};
use num_integer::Integer;

const NAME: &str = "prefix sums";
const KEEPS: Keeps = Keeps::WORDS.and(Keeps::MARKS);

/// The helper is called at its rule's own index, so that a table can add whole rows.
pub const FOR_ROWS: Pass =
    Pass { name: NAME, keeps: KEEPS, rewrite: |grammar, budget| rewrite(grammar, Reader::Rows, budget) };

/// The call skips the nodes that add no term, since a search pays for each node.
pub const FOR_SEARCH: Pass =
    Pass { name: NAME, keeps: KEEPS, rewrite: |grammar, budget| rewrite(grammar, Reader::Search, budget) };

/// A `for` that only repeats gets a helper too, since the weight of a step of a path must be a constant.
pub const FOR_PATHS: Pass =
    Pass { name: NAME, keeps: KEEPS, rewrite: |grammar, budget| rewrite(grammar, Reader::Paths, budget) };

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reader {
    Rows,
    Search,
    Paths,
}

/// One operand of the `min` at the top of a range, or of the `max` at its bottom.
#[derive(Clone, PartialEq)]
struct End {
    value: Expr,
    /// 1 at the top, and -1 at the bottom.
    side: i64,
}

impl End {
    /// How far inside this end a value lies.
    fn margin(&self, value: &Expr) -> Expr {
        multiple(self.side, &difference(&self.value, value))
    }

    fn admits(&self, value: &Expr) -> Guard {
        at_least(&self.margin(value), &Expr::Const(0))
    }

    /// The value that lies so far inside this end.
    fn inward(&self, distance: i64) -> Expr {
        sum(&self.value, &Expr::Const(-self.side * distance))
    }
}

/// A rule whose first `for` is summed, with the translation that widens its range at one end.
struct Sum<'a> {
    rule: &'a Rule,
    moving: End,
    others: Vec<End>,
    /// δ: how far the translation moves each field.
    steps: Vec<i64>,
    /// t: how many values the range gains.
    terms: i64,
}

fn rewrite(source: &Grammar, reader: Reader, budget: &Budget) -> Admitted<Option<Grammar>> {
    if source.is_labelled {
        return Ok(None);
    }
    let types = &source.structure.fields;
    let mut grammar = source.clone();
    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    let is_recursive = recursive_part(source);
    for (position, rule) in source.rules.iter().enumerate() {
        let is_repeat = |var: usize| rule.only_repeats(var) && (reader != Reader::Paths || is_short(&rule.loops[var]));
        let Some(var) = (0..rule.loops.len()).find(|&var| !is_repeat(var)) else { continue };
        // A helper's nodes cost more than the terms of a `for`. They repay that where many nodes share them; and in a
        // search, only where the terms are nodes themselves.
        let has_nodes = rule.children().any(|child| child.operation.exprs().any(|value| value.reads_var(var)));
        let pays = match reader {
            Reader::Rows => is_recursive[rule.head.index()] || has_nodes,
            Reader::Search => is_recursive[rule.head.index()] && has_nodes,
            Reader::Paths => true,
        };
        if !pays {
            continue;
        }
        // The loops before it only repeat, so they stay with the caller.
        let mut summed = substituted(rule, types.len(), &|leaf| match *leaf {
            Expr::Var(inner) => inner.checked_sub(var).map(Expr::Var),
            _ => None,
        });
        summed.loops.drain(..var);
        let Some(sum) = Sum::find(&summed, types, budget)? else { continue };
        let helper = HeadId(grammar.heads.len() as u32);
        let name = names.fresh(&format!("{}_sum", source.head_name(rule.head)));
        grammar.heads.push(source.heads[rule.head.index()].part(name, None, rule.span));
        let skipped = if reader == Reader::Search { sum.idle_steps() } else { Expr::Const(0) };
        let call = vec![sum.call(helper, &skipped)];
        grammar.rules[position] = Rule::new(rule.head, rule.guard.clone(), call, rule.loops[..var].to_vec(), rule.span);
        grammar.rules.push(sum.outermost_terms(helper));
        grammar.rules.push(Rule::new(
            helper,
            sum.has_more_terms(),
            vec![sum.call(helper, &Expr::Const(1))],
            Vec::new(),
            rule.span,
        ));
    }
    Ok((grammar.heads.len() > source.heads.len()).then_some(grammar))
}

fn ends(each: &Loop) -> Vec<End> {
    let of_side = |side, op, end| operands(op, &tidy(end)).into_iter().map(move |value| End { value, side });
    of_side(1, BinaryOp::Min, &each.high).chain(of_side(-1, BinaryOp::Max, &each.low)).collect()
}

/// Whether a constant bounds its length.
fn is_short(each: &Loop) -> bool {
    let ends = ends(each);
    let are_close =
        |one: &End, other: &End| one.side != other.side && matches!(one.margin(&other.value), Expr::Const(_));
    ends.iter().any(|one| ends.iter().any(|other| are_close(one, other)))
}

impl<'a> Sum<'a> {
    fn find(rule: &'a Rule, types: &[Field], budget: &Budget) -> Admitted<Option<Sum<'a>>> {
        const VARIABLE: Expr = Expr::Var(0);
        const TERMS: Expr = Expr::Var(1);
        let each = &rule.loops[0];
        if is_short(each) {
            return Ok(None);
        }
        let unknown = |leaf: Expr| Affine { constant: 0, coefficients: [(leaf, 1)].into() };
        let unknowns = Vec::from_iter((0..types.len()).map(Expr::Field).chain([VARIABLE, TERMS]));
        let mut term = Drifts { vars: vec![unknown(VARIABLE)], ..Drifts::default() };
        term.fix_guard(&each.filter)?;
        rule.loops[1..].iter().try_for_each(|inner| term.enter(inner))?;
        term.fix_output(rule)?;
        rule.children().flat_map(|child| fields_of(child, types.len())).try_for_each(|value| term.fix(&value))?;

        for moving in ends(each) {
            let others = Vec::from_iter(ends(each).into_iter().filter(|end| *end != moving));
            let mut drifts = term.clone();
            others.iter().try_for_each(|end| drifts.fix(&end.margin(&VARIABLE)))?;
            drifts.require(&moving.margin(&VARIABLE), &unknown(TERMS))?;
            let Some(least) = drifts.solutions(&unknowns, budget)?.pop() else { continue };
            let Some(mut steps) = keeping_remainders(least, &unknowns, &drifts) else { continue };
            let terms = steps[types.len() + 1];
            steps.truncate(types.len());
            let sum = Sum { rule, moving, others, steps, terms };
            if (1..=MOST_PERIOD).contains(&terms) && sum.stays_in_bounds(types, budget)? {
                return Ok(Some(sum));
            }
        }
        Ok(None)
    }

    /// Whether x - δ is an index wherever a term that has trees is left for it.
    fn stays_in_bounds(&self, types: &[Field], budget: &Budget) -> Admitted<bool> {
        let Item::Child(next) = self.call(self.rule.head, &Expr::Const(1)) else { unreachable!("a call is a child") };
        let unguarded = Rule { guard: Guard::TRUE, ..self.rule.clone() };
        let is_left = at_least(&self.moving.margin(&Expr::Var(0)), &Expr::Const(self.terms));
        let premises = Premises::inside(&unguarded, types, budget).and_survival(self.rule, |_| true).and(&is_left);
        premises.imply(&survival(&next, types, |field| self.steps[field] > 0))
    }

    /// The helper at x less so many times δ.
    fn call(&self, helper: HeadId, times: &Expr) -> Item {
        let moved = |(field, &step): (usize, &i64)| difference(&Expr::Field(field), &multiple(step, times));
        Item::Child(child_at(helper, self.steps.iter().enumerate().map(moved).collect()))
    }

    /// How many steps add no term, because the moving end still lies outside another end of its side.
    fn idle_steps(&self) -> Expr {
        let steps = |end: &End| match self.moving.margin(&end.value) {
            excess if self.terms == 1 => excess,
            excess => Expr::binary(BinaryOp::Div, excess, Expr::Const(self.terms)),
        };
        let beside = self.others.iter().filter(|end| end.side == self.moving.side);
        extreme(BinaryOp::Max, beside.map(steps).chain([Expr::Const(0)]))
    }

    /// The test that the moving end, after one more step, has not passed an opposite end.
    fn has_more_terms(&self) -> Guard {
        let opposite = self.others.iter().filter(|end| end.side != self.moving.side);
        Guard::all(opposite.map(|end| end.admits(&self.moving.inward(self.terms))))
    }

    /// The helper's rule for the t terms at the moving end.
    fn outermost_terms(&self, helper: HeadId) -> Rule {
        let within_others = Guard::all(self.others.iter().map(|end| end.admits(&Expr::Var(0))));
        let mut rule = Rule { head: helper, ..self.rule.clone() };
        rule.guard = Guard::all([within_others, std::mem::replace(&mut rule.loops[0].filter, Guard::TRUE)]);
        if self.terms == 1 {
            return at_one_value(&rule, self.steps.len(), &self.moving.value);
        }
        let value = difference(&self.moving.value, &multiple(self.moving.side, &Expr::Var(0)));
        let mut rule = substituted(&rule, self.steps.len(), &|leaf| (*leaf == Expr::Var(0)).then(|| value.clone()));
        let filter = std::mem::replace(&mut rule.guard, Guard::TRUE);
        rule.loops[0] =
            Loop { name: rule.loops[0].name.clone(), low: Expr::Const(0), high: Expr::Const(self.terms - 1), filter };
        rule
    }
}

/// The least multiple of a solution that leaves each remainder unchanged too, unless that is a large one.
fn keeping_remainders(solution: Vec<i64>, unknowns: &[Expr], drifts: &Drifts) -> Option<Vec<i64>> {
    let mut times = 1;
    for (drift, divisor) in &drifts.congruences {
        let divisor = i128::from(*divisor);
        let parts = unknowns
            .iter()
            .zip(&solution)
            .map(|(unknown, &value)| drift.coefficient(unknown) % divisor * i128::from(value));
        times = Some(times.lcm(&(divisor / divisor.gcd(&parts.sum())))).filter(|times| *times <= MOST_PERIOD.into())?;
    }
    Some(solution.into_iter().map(|value| value * times as i64).collect())
}
