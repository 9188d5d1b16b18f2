//! Turns a non-terminal that steps a counter through a range into a `for`, so that the counter's field can go.
//!
//! Let H have one rule `H if g -> H[x + δ]`, with constant steps δ, beside other rules R. A tree of H takes that rule
//! t times and then one of R, so H(x) is the sum of R(x + tδ). If each test in g is affine and gets harder to pass with
//! each step, the possible t are a range from 0. A rule that only calls H gets that sum written out, so it may
//! start the counter anywhere. The letters of those rules and of the stepping one are lost.

use super::constant_fields;
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Child, Expr, Grammar, Guard, HeadId, Item, Loop, Rule};
use crate::shape::expressions::{
    at_least, difference, extreme, fields_of, margins, multiple, substituted, sum, survival,
};
use crate::shape::premises::Premises;
use crate::shape::useful::drop_useless_rules;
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
        for head in source.head_ids() {
            let Some(ranged) = as_ranges(&grammar, head, counter, budget)? else { continue };
            grammar.rules = with_ranges(&grammar, head, ranged);
            has_changed = true;
            if grammar.rules.len() > MOST_GROWTH * source.rules.len() {
                return Ok(None);
            }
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
    let (stepping, exits): (Vec<&Rule>, Vec<&Rule>) =
        own_rules.partition(|rule| as_step(rule, types.len(), counter).is_some());
    let [stepping] = stepping[..] else { return Ok(None) };
    let Some((next, steps)) = as_step(stepping, types.len(), counter) else { return Ok(None) };
    // A head that other rules come back to is a helper only if its step does nothing but count.
    let is_recursive = exits.iter().flat_map(|exit| exit.children()).any(|child| child.head == head);
    let moves_others = (0..steps.len()).any(|field| field != counter && steps[field] != 0);
    if (is_recursive || head == grammar.start.head) && moves_others || grammar.is_labelled && steps[0] != 0 {
        return Ok(None);
    }

    // For each test that the steps make harder, the number of steps that it allows.
    let mut limits = Vec::new();
    for test in Guard::all([stepping.guard.clone(), survival(next, types, |field| steps[field] < 0)]).conjuncts() {
        let Some(margins) = margins(test) else { return Ok(None) };
        for margin in margins {
            let Some(change) = change_per_step(&margin, &steps) else { return Ok(None) };
            if change < 0 {
                let later =
                    if change == -1 { margin } else { Expr::binary(BinaryOp::Div, margin, Expr::Const(-change)) };
                limits.push(sum(&later, &Expr::Const(1)));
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
    let most = extreme(BinaryOp::Max, [extreme(BinaryOp::Min, limits), Expr::Const(0)]);
    // Where the counter moves by ones, the variable is the counter itself, as a user would write the `for`.
    let first = Expr::Field(counter);
    let (taken, low, high) = match steps[counter] {
        1 => (difference(&Expr::Var(0), &first), first.clone(), sum(&first, &most)),
        -1 => (difference(&first, &Expr::Var(0)), difference(&first, &most), first),
        _ => (Expr::Var(0), Expr::Const(0), most),
    };
    let stepped = |leaf: &Expr| match *leaf {
        Expr::Field(field) => Some(sum(leaf, &multiple(steps[field], &taken))),
        Expr::Var(var) => Some(Expr::Var(var + 1)),
        _ => None,
    };
    let ranged = |exit: &&Rule| {
        let mut rule = substituted(exit, types.len(), &stepped);
        let filter = std::mem::replace(&mut rule.guard, Guard::TRUE);
        rule.loops.insert(0, Loop { name: types[counter].name.clone(), low: low.clone(), high: high.clone(), filter });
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

/// The call and its steps, if the rule does nothing but call its own head with constant steps that move the counter.
fn as_step(rule: &Rule, width: usize, counter: usize) -> Option<(&Child, Vec<i64>)> {
    let call = only_call(rule).filter(|call| call.head == rule.head)?;
    let step = |(field, value): (usize, &Expr)| {
        if let Expr::Const(step) = difference(value, &Expr::Field(field)) { Some(step) } else { None }
    };
    let steps: Vec<i64> = fields_of(call, width).iter().enumerate().map(step).collect::<Option<_>>()?;
    (steps[counter] != 0).then_some((call, steps))
}

/// The child of a rule that has nothing else but letters.
fn only_call(rule: &Rule) -> Option<&Child> {
    let [Item::Child(call)] = Vec::from_iter(rule.holders())[..] else { return None };
    (rule.is_sequence() && rule.least.is_none()).then_some(call)
}

/// All the rules, with `ranged` as those of `head`. They also replace each rule that only calls it. In any other rule
/// they would multiply its terms, so there the call stays.
fn with_ranges(grammar: &Grammar, head: HeadId, ranged: Vec<Rule>) -> Vec<Rule> {
    let types = &grammar.structure.fields;
    let mut rules = Vec::new();
    for caller in grammar.rules.iter().filter(|rule| rule.head != head) {
        let passes_all_labels = !grammar.is_labelled || caller.surplus() == Some(0);
        let Some(call) = only_call(caller).filter(|call| call.head == head && passes_all_labels) else {
            rules.push(caller.clone());
            continue;
        };
        let arguments = fields_of(call, types.len());
        let argument = |leaf: &Expr| if let Expr::Field(field) = *leaf { Some(arguments[field].clone()) } else { None };
        let guard = Guard::all([caller.guard.clone(), survival(call, types, |_| true)]);
        let written_out =
            |body: &Rule| Rule { head: caller.head, guard: guard.clone(), ..substituted(body, types.len(), &argument) };
        rules.extend(ranged.iter().map(written_out));
    }
    rules.extend(ranged);
    rules
}
