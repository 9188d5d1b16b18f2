//! Counts each field from the end of its values, so that it is a `nat` whose least value is 0.
//!
//! The field y becomes y - c or c - y. That is a change of coordinates, so the trees are the same, node for node. The
//! bound c holds at the start, and each rule keeps it wherever its children are no dead ends. So the new field is
//! never negative in a tree. An `int` with no bound is made to start at a positive multiple of the parameter, or at 0.

use crate::budget::Budget;
use crate::ir::{Affine, Expr, Field, Grammar, Guard, Loop, Rule};
use crate::shape::expressions::{
    at_least, child_at, fields_of, is_pinned, is_total, margins, multiple, start_fields, substituted, sum, survival,
    with_fields,
};
use crate::shape::premises::{Premises, membership};
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "a field counted from its bound", keeps: Keeps::ALL, rewrite };

/// A farther bound is left alone, since the readers of formulas take only small constants.
const FARTHEST: i128 = 1 << 20;

fn rewrite(grammar: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    for (field, start) in start_fields(grammar).iter().enumerate().filter(|(field, _)| !is_pinned(grammar, *field)) {
        let Some(start) = Affine::of(start) else { continue };
        let is_natural = grammar.structure.fields[field].natural;
        if is_natural && start.constant == 0 {
            continue;
        }
        // The signs that make the start rise with the parameters. A `nat` field is never negated.
        let rises = |sign: &i64| start.coefficients.values().all(|pace| pace * i128::from(*sign) > 0);
        let signs = Vec::from_iter([1, -1].into_iter().take(if is_natural { 1 } else { 2 }).filter(rises));
        for &sign in &signs {
            match lower_bound(grammar, field, sign, start.constant * i128::from(sign), budget)? {
                Some(0) if is_natural => {}
                Some(bound) => return measured_from(grammar, field, (sign, bound), true, budget).map(Some),
                None => {}
            }
        }
        if let Some(&sign) = signs.first().filter(|&&sign| !is_natural && (sign, start.constant) != (1, 0))
            && start.constant.abs() <= FARTHEST
        {
            return measured_from(grammar, field, (sign, sign * start.constant as i64), false, budget).map(Some);
        }
    }
    Ok(None)
}

/// A number that `sign` times the field never goes below in a tree, given that it starts at `least_start` or above.
fn lower_bound(
    grammar: &Grammar,
    field: usize,
    sign: i64,
    least_start: i128,
    budget: &Budget,
) -> Admitted<Option<i64>> {
    let types = &grammar.structure.fields;
    let mut bound = least_start;
    // A value with no bound of its own must keep the one that the others give.
    let mut inductive = Vec::new();
    for rule in &grammar.rules {
        let values = rule.children().map(|child| fields_of(child, types.len()).swap_remove(field));
        for value in values.filter(|value| *value != Expr::Field(field)).map(|value| multiple(sign, &value)) {
            let premises = Premises::inside(rule, types, budget).and_survival(rule, |_| true);
            // A step that never lowers the field keeps any bound. Asked for its own, it would give just that of the type.
            if types[field].natural && premises.imply(&at_least(&value, &Expr::Field(field)))? {
                continue;
            }
            match premises.lower_bound(&value)? {
                Some(own) => bound = bound.min(if types[field].natural { own.max(0) } else { own }),
                None => inductive.push((premises, value)),
            }
        }
    }
    if bound.abs() > FARTHEST {
        return Ok(None);
    }
    let bound = bound as i64;
    let holds_at_parent = at_least(&multiple(sign, &Expr::Field(field)), &Expr::Const(bound));
    for (premises, value) in inductive {
        if !premises.and(&holds_at_parent).imply(&at_least(&value, &Expr::Const(bound)))? {
            return Ok(None);
        }
    }
    Ok(Some(bound))
}

/// The grammar whose field holds `sign` times its old value, less the offset.
fn measured_from(
    grammar: &Grammar,
    field: usize,
    (sign, offset): (i64, i64),
    is_natural: bool,
    budget: &Budget,
) -> Admitted<Grammar> {
    let new_value = |old: &Expr| sum(&multiple(sign, old), &Expr::Const(-offset));
    let old_value = multiple(sign, &Expr::Field(field).plus(offset));
    let mut types = grammar.structure.fields.clone();
    types[field].natural = is_natural;
    let mut rules = Vec::new();
    for rule in &grammar.rules {
        let mut rule = substituted(rule, types.len(), &|leaf| (*leaf == Expr::Field(field)).then(|| old_value.clone()));
        for child in rule.children_mut() {
            let mut fields = fields_of(child, types.len());
            fields[field] = new_value(&fields[field]);
            *child = child_at(child.head, fields);
        }
        drop_tests_of_dead_ends(&mut rule, &types, budget)?;
        rules.push(rule);
    }
    let mut start = start_fields(grammar).to_vec();
    start[field] = new_value(&start[field]);
    Ok(with_fields(grammar, types, start, rules))
}

/// An `int` field needs tests where a `nat` has dead ends. Those go, unless a child before the dead end could then
/// lead on for ever.
fn drop_tests_of_dead_ends(rule: &mut Rule, types: &[Field], budget: &Budget) -> Admitted<()> {
    let mut implied = Vec::new();
    for child in rule.children() {
        implied.extend(survival(child, types, |_| true).conjuncts().iter().filter_map(margins));
        let does_not_rise = |(field, value): (usize, &Expr)| match types[field].natural {
            true => at_least(&Expr::Field(field), value),
            false => Guard::Const(*value == Expr::Field(field)),
        };
        let ranges = rule
            .loops
            .iter()
            .enumerate()
            .map(|(var, each)| membership(&Loop { filter: Guard::TRUE, ..each.clone() }, var));
        let premises = Premises::new(types, rule.loops.len(), budget).and(&Guard::all(ranges));
        if !premises.imply(&Guard::all(fields_of(child, types.len()).iter().enumerate().map(does_not_rise)))? {
            break;
        }
    }
    let innermost = rule.loops.last_mut().map_or(&mut rule.guard, |each| &mut each.filter);
    if !innermost.any_expr(&|side| !is_total(side)) {
        let is_needed = |test: &&Guard| margins(test).is_none_or(|margins| !implied.contains(&margins));
        *innermost = Guard::all(innermost.conjuncts().iter().filter(is_needed).cloned());
    }
    Ok(())
}
