//! Removes `for` from a grammar, since the paper's rules have none.
//!
//! The variable moves into a scratch field, which a new non-terminal counts up. A few constant
//! values are written out instead, and so are those that no scratch field could hold.

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Names;
use crate::ir::{Child, Comparison, Expr, Grammar, Guard, Head, HeadId, Item, Loop, Operation, Rule, Step};
use crate::shape::passes::simplify::operations::is_never_negative;
use std::sync::Arc;

/// A loop over at most this many constants is shorter written out.
const FEW_VALUES: i128 = 4;
/// The most alternatives that one alternative may become.
const MOST_UNROLLED: i128 = 100_000;

/// The same trees' words, in the same order, from rules without loops.
pub fn remove_loops(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    let mut rules = Vec::new();
    for rule in &source.rules {
        unroll(rule, source, &mut rules, budget)?;
    }
    let mut structure = (*source.structure).clone();
    let first_scratch = structure.fields.len();
    let in_scratch = |leaf: &Expr| match leaf {
        Expr::Var(var) => Some(Expr::Field(first_scratch + var)),
        _ => None,
    };
    let mut looping: Vec<&Rule> = rules.iter().filter(|rule| !rule.loops.is_empty()).collect();
    let mut depth = 0;
    while let Some(first) = looping.first() {
        let is_natural =
            |rule: &&Rule| is_never_negative(&rule.loops[depth].low.substitute(&in_scratch), &structure.fields);
        let natural = looping.iter().all(is_natural);
        structure.add_field(&first.loops[depth].name, natural);
        depth += 1;
        looping.retain(|rule| rule.loops.len() > depth);
    }
    let mut start = source.start.clone();
    start.index = start.index.map(|values| [values, &vec![Expr::Const(0); depth]].concat());
    let mut grammar = source.derived(Arc::new(structure), source.heads.clone(), Vec::new(), start);

    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    for Rule { mut head, mut guard, items, loops, span, .. } in rules {
        budget.tick()?;
        let owner = source.head_name(head);
        // These come last, so that a counter tries its present value before the next.
        let mut advances = Vec::new();
        for (Loop { name, low, high, filter }, field) in loops.iter().zip(first_scratch..) {
            let counter = HeadId(grammar.heads.len() as u32);
            let held_in = &grammar.structure.fields[field].name;
            let meaning = format!("the `for {name}` of {owner}, from the value in {held_in} upwards");
            grammar.heads.push(Head {
                name: names.fresh(&format!("{owner}_for_{name}")),
                meaning: Some(meaning),
                stand_in: None,
                span,
            });
            let count_from = |head, guard, value| {
                let child = Child { head: counter, operation: Step::Assign(vec![(field, value)]).into() };
                Rule::new(head, guard, vec![Item::Child(child)], Vec::new(), span)
            };
            let in_range = |comparison| Guard::Compare(comparison, Expr::Field(field), high.substitute(&in_scratch));
            grammar.rules.push(count_from(head, guard, low.substitute(&in_scratch)));
            advances.push(count_from(counter, in_range(Comparison::Lt), Expr::Field(field).plus(1)));
            (head, guard) = (counter, Guard::all([in_range(Comparison::Le), filter.substitute(&in_scratch)]));
        }
        let scratch = first_scratch..first_scratch + loops.len();
        let items = map_operations(&items, |operation| clearing(operation, scratch.clone()).substitute(&in_scratch));
        grammar.rules.push(Rule::new(head, guard, items, Vec::new(), span));
        grammar.rules.append(&mut advances);
    }
    Ok(grammar)
}

fn map_operations(items: &[Item], replace: impl Fn(&Operation) -> Operation) -> Vec<Item> {
    let replaced = |item: &Item| match item {
        Item::Child(child) => Item::Child(Child { head: child.head, operation: replace(&child.operation) }),
        letter => letter.clone(),
    };
    items.iter().map(replaced).collect()
}

fn reads_variable(step: &Step) -> bool {
    let is_variable = |leaf: &Expr| matches!(leaf, Expr::Var(_));
    matches!(step, Step::Assign(values) if values.iter().any(|(_, value)| value.any_leaf(&is_variable)))
}

/// The operation, made to zero the scratch fields once it has read them, so that equal indices stay equal.
fn clearing(operation: &Operation, scratch: std::ops::Range<usize>) -> Operation {
    let mut steps = operation.steps.clone();
    if !scratch.is_empty() {
        let zeros = scratch.map(|field| (field, Expr::Const(0)));
        let last_reader = steps.iter().rposition(reads_variable).unwrap_or(0);
        match steps.get_mut(last_reader) {
            Some(Step::Assign(values)) => values.extend(zeros),
            _ => steps.insert(0, Step::Assign(zeros.collect())),
        }
    }
    Operation { steps }
}

/// Adds the rule to `rules`, with its outer loops written out where that is needed or shorter.
pub fn unroll(rule: &Rule, grammar: &Grammar, rules: &mut Vec<Rule>, budget: &Budget) -> Result<()> {
    let mut pending = vec![rule.clone()];
    let mut made = 0;
    while let Some(rule) = pending.pop() {
        budget.tick()?;
        let Some(outer) = rule.loops.first() else {
            rules.push(rule);
            continue;
        };
        let outlives_atom = rule.children().any(|child| {
            child.operation.steps.iter().skip_while(|step| !matches!(step, Step::Pop(_))).any(reads_variable)
        });
        let runs_on_empty_stack = grammar.structure.height() > 0
            && !rule.loops.iter().any(|each| each.low.reads_field() || each.high.reads_field());
        let constant = |bound: &Expr| if bound.reads_field() { None } else { bound.eval(&[], &[]).ok() };
        let Some((low, high)) = constant(&outer.low).zip(constant(&outer.high)) else {
            if outlives_atom {
                return Err(outlives_its_atom(grammar, &rule));
            }
            rules.push(rule);
            continue;
        };
        let values = (i128::from(high) - i128::from(low) + 1).max(0);
        if outlives_atom || runs_on_empty_stack || (values <= FEW_VALUES && rule.loops.len() == 1) {
            made += values;
            if made > MOST_UNROLLED {
                return Err(too_many_values(grammar, &rule));
            }
            pending.extend((low..=high).rev().map(|value| at_value(&rule, value)));
        } else {
            rules.push(rule);
        }
    }
    Ok(())
}

/// The rule for one value of its outermost loop.
fn at_value(rule: &Rule, value: i64) -> Rule {
    let fixed = |leaf: &Expr| match leaf {
        Expr::Var(var) => Some(var.checked_sub(1).map_or(Expr::Const(value), Expr::Var)),
        _ => None,
    };
    Rule {
        guard: Guard::all([rule.guard.clone(), rule.loops[0].filter.substitute(&fixed)]),
        items: map_operations(&rule.items, |operation| operation.substitute(&fixed)),
        loops: rule.loops[1..].iter().map(|inner| inner.substitute(&fixed)).collect(),
        ..rule.clone()
    }
}

fn outlives_its_atom(grammar: &Grammar, rule: &Rule) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, format!("a `for` of `{}` has no form in the paper's rules", grammar.name))
        .label(rule.span, "its variable is read after a pop")
        .note("the variable would be kept in the top atom, and no operation carries a value to the atom beneath")
        .help("give the loop constant bounds, or pop first and put the `for` in the next non-terminal")
}

fn too_many_values(grammar: &Grammar, rule: &Rule) -> Diagnostic {
    Diagnostic::error(Code::TooLarge, format!("a `for` of `{}` is too long to write out", grammar.name))
        .label(rule.span, format!("this would become more than {MOST_UNROLLED} alternatives"))
        .note("over a stack, a loop with constant bounds is written out, since there may be no atom to count in")
}
