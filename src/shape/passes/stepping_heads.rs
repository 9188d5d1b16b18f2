//! Turns a non-terminal that steps a counter through a range into a `for`, so that the counter's field can go.
//!
//! Let H have one rule `H if g -> H[x + δ]`, with constant steps δ, beside other rules R. A tree of H takes that rule
//! t times and then one of R, so H(x) is the sum of R(x + tδ). If each test in g is affine and gets harder to pass with
//! each step, the possible t are a range from 0. That sum is written out in each rule that calls H. The letters of
//! the stepping rule are lost.

use super::constant_fields;
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Child, Expr, Grammar, Guard, HeadId, Item, Loop, Rule};
use crate::shape::expressions::{
    at_least, difference, extreme, fields_of, margins, multiple, require, substituted, sum, survival,
};
use crate::shape::premises::Premises;
use crate::shape::spelling::drop_useless_rules;
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "a stepping non-terminal as a range", keeps: Keeps::MARKS, rewrite };

/// Writing out the calls may multiply the number of rules by this at most.
const MOST_GROWTH: usize = 8;

/// It fires only if a field goes. Otherwise the steps share their work, which a `for` would repeat.
fn rewrite(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let width = source.structure.fields.len();
    for counter in (usize::from(source.is_labelled)..width).filter(|_| width > 1) {
        let mut grammar = source.clone();
        let mut has_changed = false;
        for head in source.head_ids().filter(|&head| head != source.start.head) {
            let Some(ranged) = as_ranges(&grammar, head, counter, budget)? else { continue };
            let Some(rules) = with_calls_written_out(&grammar, head, &ranged, MOST_GROWTH * source.rules.len()) else {
                continue;
            };
            grammar.rules = rules;
            has_changed = true;
        }
        if has_changed {
            drop_useless_rules(&mut grammar);
            if let Some(fewer) = constant_fields::rewrite(&grammar, budget)? {
                return Ok(Some(fewer));
            }
        }
    }
    Ok(None)
}

/// The other rules of a head that steps this counter, each with an outermost `for` over the number of steps.
fn as_ranges(grammar: &Grammar, head: HeadId, counter: usize, budget: &Budget) -> Admitted<Option<Vec<Rule>>> {
    let types = &grammar.structure.fields;
    let own_rules = grammar.rules.iter().filter(|rule| rule.head == head);
    let (recursive, exits): (Vec<&Rule>, Vec<&Rule>) =
        own_rules.partition(|rule| rule.children().any(|child| child.head == head));
    let [stepping] = recursive[..] else { return Ok(None) };
    let [Item::Child(next)] = Vec::from_iter(stepping.holders())[..] else { return Ok(None) };
    let step = |(field, value): (usize, &Expr)| {
        if let Expr::Const(step) = difference(value, &Expr::Field(field)) { Some(step) } else { None }
    };
    let Some(steps) = fields_of(next, types.len()).iter().enumerate().map(step).collect::<Option<Vec<i64>>>() else {
        return Ok(None);
    };
    if !stepping.is_sequence()
        || stepping.least.is_some()
        || steps[counter] == 0
        || grammar.is_labelled && steps[0] != 0
    {
        return Ok(None);
    }

    let mut limits = Vec::new();
    for test in Guard::all([stepping.guard.clone(), survival(next, types, |field| steps[field] < 0)]).conjuncts() {
        let Some(margins) = margins(test) else { return Ok(None) };
        for margin in margins {
            let Some(change) = change_per_step(&margin, &steps) else { return Ok(None) };
            if change < 0 {
                limits.push(sum(
                    &if change == -1 { margin } else { Expr::binary(BinaryOp::Div, margin, Expr::Const(-change)) },
                    &Expr::Const(1),
                ));
                continue;
            }
            // A test that no step makes harder may be ignored if it holds anyway, or if no tree ends where it fails.
            let test = at_least(&margin, &Expr::Const(0));
            for exit in &exits {
                let known =
                    if change == 0 { Premises::inside(exit, types, budget) } else { Premises::new(types, 0, budget) };
                if !known.imply(&test)? {
                    return Ok(None);
                }
            }
        }
    }
    if limits.is_empty() {
        return Ok(None);
    }
    let high = extreme(BinaryOp::Max, [extreme(BinaryOp::Min, limits), Expr::Const(0)]);
    let stepped = |leaf: &Expr| match *leaf {
        Expr::Field(field) => Some(sum(leaf, &multiple(steps[field], &Expr::Var(0)))),
        Expr::Var(var) => Some(Expr::Var(var + 1)),
        _ => None,
    };
    let ranged = |exit: &&Rule| {
        let mut rule = substituted(exit, types.len(), &stepped);
        let filter = std::mem::replace(&mut rule.guard, Guard::TRUE);
        rule.loops
            .insert(0, Loop { name: types[counter].name.clone(), low: Expr::Const(0), high: high.clone(), filter });
        rule
    };
    Ok(Some(exits.iter().map(ranged).collect()))
}

/// `None` unless the expression is affine.
fn change_per_step(expr: &Expr, steps: &[i64]) -> Option<i64> {
    let form = Affine::of(expr)?;
    let add = |total: i32, (field, &step): (usize, &i64)| {
        total.checked_add(form.coefficient(&Expr::Field(field)).checked_mul(step.into())?.try_into().ok()?)
    };
    steps.iter().enumerate().try_fold(0, add).map(i64::from)
}

/// The rules of the other heads, with `bodies` in place of each call of `head`.
fn with_calls_written_out(grammar: &Grammar, head: HeadId, bodies: &[Rule], most_rules: usize) -> Option<Vec<Rule>> {
    let mut pending = Vec::from_iter(grammar.rules.iter().rev().filter(|rule| rule.head != head).cloned());
    let mut rules = Vec::new();
    while let Some(caller) = pending.pop() {
        let call = caller.items.iter().enumerate().find_map(|(place, item)| match item {
            Item::Child(child) if child.head == head => Some((place, child)),
            _ => None,
        });
        let Some((place, call)) = call else {
            rules.push(caller);
            continue;
        };
        // Labels are shared in the same ways only if the call holds them all.
        let holds_all = caller.holders().count() == 1 && caller.least.is_none() && caller.surplus() == Some(0);
        if grammar.is_labelled && !holds_all || rules.len() + pending.len() > most_rules {
            return None;
        }
        pending.extend(bodies.iter().rev().map(|body| inlined(grammar, &caller, (place, call), body)));
    }
    Some(rules)
}

/// The caller, with the items of `body` in place of the call at this place among its own.
fn inlined(grammar: &Grammar, caller: &Rule, (place, call): (usize, &Child), body: &Rule) -> Rule {
    let types = &grammar.structure.fields;
    let arguments = fields_of(call, types.len());
    let body = substituted(body, types.len(), &|leaf| match *leaf {
        Expr::Field(field) => Some(arguments[field].clone()),
        Expr::Var(var) => Some(Expr::Var(caller.loops.len() + var)),
        _ => None,
    });
    let mut rule = Rule { least: body.least, span: body.span, ..caller.clone() };
    require(&mut rule, survival(call, types, |_| true));
    rule.loops.extend(body.loops);
    rule.factors.extend(body.factors);
    rule.marks.extend(body.marks);
    rule.items.splice(place..=place, body.items);
    rule
}
