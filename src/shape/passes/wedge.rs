//! Where trees exist only in a wedge n + c ≥ m·k, as in a triangle, the field n becomes the distance n + c − m·k from its edge.
//!
//! The bound is proved by induction on the trees, for a set of non-terminals that has the start: each of their rules
//! implies it, given that the children in the set obey it. So it may be added to their guards and to their calls. The rest
//! is a change of coordinates. Tests such as `k <= n` and `k == n` then compare one field with a constant.

use crate::budget::Budget;
use crate::ir::{Comparison, Expr, Grammar, Guard, Item, Rule, SIZE};
use crate::shape::expressions::{
    at_fields, at_least, child_at, difference, fields_of, is_pinned, multiple, require, start_fields, substituted, sum,
    survival, with_fields,
};
use crate::shape::premises::Premises;
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass =
    Pass { name: "a triangle measured from its edge", keeps: Keeps::LENGTHS.and(Keeps::MARKS), rewrite };

/// The greatest m and c that are tried.
const STEEPEST: i64 = 3;
const FARTHEST: i64 = 2;

/// Only the fields that the parameters go into are tried, and the narrowest wedge is taken.
fn rewrite(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let start = start_fields(source);
    let is_wide = |field: &usize| start[*field].any_leaf(&|leaf| matches!(leaf, Expr::Var(_)));
    let [one, other] = Vec::from_iter((0..start.len()).filter(is_wide))[..] else { return Ok(None) };
    let Some(grammar) = unlabelled(source, budget)? else { return Ok(None) };
    for (field, beside) in [(one, other), (other, one)].into_iter().filter(|(field, _)| !is_pinned(&grammar, *field)) {
        for slope in (1..=STEEPEST).rev() {
            for offset in 0..=FARTHEST {
                let edge = multiple(slope, &Expr::Field(beside)).plus(-offset);
                let heads = heads_within(&grammar, &difference(&Expr::Field(field), &edge), budget)?;
                if heads[grammar.start.head.index()] {
                    return Ok(Some(measured_from(&grammar, field, &edge, &heads)));
                }
            }
        }
    }
    Ok(None)
}

/// With the ways to share the labels as factors, so that the first field is free to change. `None` unless the sizes add up.
fn unlabelled(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let mut grammar = Grammar { is_labelled: false, ..source.clone() };
    for rule in grammar.rules.iter_mut().filter(|_| source.is_labelled) {
        let premises = Premises::inside(rule, &source.structure.fields, budget).and_survival(rule, |_| true);
        if !premises.imply(&Guard::compare(Comparison::Eq, rule.held(), SIZE))? {
            return Ok(None);
        }
        rule.factors = source.weights(rule);
        rule.least = None;
        rule.items = rule.items.iter().map(|item| item.letter().cloned().map_or(item.clone(), Item::Letter)).collect();
    }
    Ok(Some(grammar))
}

/// The tests that the distance is not negative, at each child that is one of these heads.
fn tests_of_children(rule: &Rule, distance: &Expr, heads: &[bool], width: usize) -> Vec<Guard> {
    let children = rule.children().filter(|child| heads[child.head.index()]);
    children.map(|child| at_least(&at_fields(distance, &fields_of(child, width)), &Expr::Const(0))).collect()
}

/// For each head, whether it is shown to have no tree where the distance is negative.
fn heads_within(grammar: &Grammar, distance: &Expr, budget: &Budget) -> Admitted<Vec<bool>> {
    let types = &grammar.structure.fields;
    let mut heads = vec![true; grammar.heads.len()];
    'again: while heads[grammar.start.head.index()] {
        for rule in &grammar.rules {
            let below = Guard::all(tests_of_children(rule, distance, &heads, types.len()));
            let premises = Premises::inside(rule, types, budget).and_survival(rule, |_| true).and(&below);
            if heads[rule.head.index()] && !premises.imply(&at_least(distance, &Expr::Const(0)))? {
                heads[rule.head.index()] = false;
                continue 'again;
            }
        }
        break;
    }
    Ok(heads)
}

fn measured_from(grammar: &Grammar, field: usize, edge: &Expr, heads: &[bool]) -> Grammar {
    let old_types = &grammar.structure.fields;
    let width = old_types.len();
    let own = Expr::Field(field);
    let distance = difference(&own, edge);
    let old_value = sum(&own, edge);
    let rewritten = |source: &Rule| {
        let mut rule = source.clone();
        // The new field is an `int`, so what the old type tested becomes a guard.
        let mut tests = Vec::from_iter(rule.children().map(|child| survival(child, old_types, |each| each == field)));
        tests.extend(old_types[field].natural.then(|| at_least(&own, &Expr::Const(0))));
        tests.extend(heads[rule.head.index()].then(|| at_least(&distance, &Expr::Const(0))));
        tests.extend(tests_of_children(&rule, &distance, heads, width));
        for test in tests {
            // A filter would hide that a `for` only repeats.
            match test.any_expr(&|side| side.any_leaf(&|leaf| matches!(leaf, Expr::Var(_)))) {
                true => require(&mut rule, test),
                false => rule.guard = Guard::all([rule.guard, test]),
            }
        }
        let mut rule = substituted(&rule, width, &|leaf| (*leaf == own).then(|| old_value.clone()));
        for child in rule.children_mut() {
            let mut fields = fields_of(child, width);
            fields[field] = at_fields(&distance, &fields);
            *child = child_at(child.head, fields);
        }
        rule
    };
    let mut types = old_types.clone();
    types[field].natural = false;
    let mut start = start_fields(grammar).to_vec();
    start[field] = at_fields(&distance, &start);
    with_fields(grammar, types, start, grammar.rules.iter().map(rewritten).collect())
}
