//! Reads `for j in … if j != last` as the whole range, less one point.
//!
//! The sum over the whole range does not depend on `last`, so a helper finds it once for all values of that field.
//! The excluded term is subtracted by a rule with the factor -1. That is no grammar any more: it has the right counts
//! only for a method that subtracts, and only where the whole range has a finite count.

use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Comparison, Expr, Grammar, Guard, HeadId, Item, Names, Rule};
use crate::shape::expressions::{at_one_value, child_at, comparison, difference, fields_of, root};
use crate::shape::premises::membership;
use crate::shape::{Admitted, Keeps, Pass};

/// For plain rules with one child at most. In the result, the rules that have a factor are the subtracted ones.
pub const PASS: Pass = Pass { name: "a range less one point", keeps: Keeps::COUNTS, rewrite };

fn rewrite(source: &Grammar, _: &Budget) -> Admitted<Option<Grammar>> {
    if !source.is_plain() || source.rules.iter().any(|rule| rule.children().nth(1).is_some()) {
        return Ok(None);
    }
    let width = source.structure.fields.len();
    let mut grammar = source.clone();
    let mut names = Names::avoiding(source.heads.iter().map(|head| head.name.as_str()));
    for (position, rule) in source.rules.iter().enumerate() {
        let Some((whole, point)) = without_exclusion(rule) else { continue };
        let field_of_helper = |field| if reads(&whole, field, width) { Expr::Field(field) } else { Expr::Const(0) };
        let fields = Vec::from_iter((0..width).map(field_of_helper));
        if !point.any_leaf(&|leaf| matches!(leaf, Expr::Field(_)) && !fields.contains(leaf)) {
            continue;
        }
        let helper = HeadId(grammar.heads.len() as u32);
        let name = names.fresh(&format!("{}_whole", source.head_name(rule.head)));
        grammar.heads.push(source.heads[rule.head.index()].part(name, None, rule.span));
        let call = vec![Item::Child(child_at(helper, fields))];
        grammar.rules[position] = Rule::new(rule.head, rule.guard.clone(), call, Vec::new(), rule.span);
        let guard = Guard::all([rule.guard.clone(), membership(&whole.loops[0], 0)]);
        let factors = vec![Term { kind: TermKind::Const((-1).into()), span: rule.span }];
        grammar.rules.push(at_one_value(&Rule { guard, factors, ..whole.clone() }, width, &point));
        grammar.rules.push(Rule { head: helper, ..whole });
    }
    Ok((grammar.heads.len() > source.heads.len()).then_some(grammar))
}

/// The rule without its guard, and without a test that its first variable differs from some value; and that value.
fn without_exclusion(rule: &Rule) -> Option<(Rule, Expr)> {
    let tests = rule.loops.first()?.filter.conjuncts();
    let excluded = |test: &Guard| {
        let (Comparison::Ne, left, right) = comparison(test)? else { return None };
        root(&difference(left, right), 0).map(|(point, _)| point).filter(Expr::reads_field)
    };
    let (nth, point) = tests.iter().enumerate().find_map(|(nth, test)| Some((nth, excluded(test)?)))?;
    let mut whole = Rule { guard: Guard::TRUE, ..rule.clone() };
    whole.loops[0].filter = Guard::all([&tests[..nth], &tests[nth + 1..]].concat());
    Some((whole, point))
}

/// Whether the right side reads a field, or passes it on to its child.
fn reads(rule: &Rule, field: usize, width: usize) -> bool {
    let is_field = |leaf: &Expr| *leaf == Expr::Field(field);
    rule.any_leaf(&is_field) || rule.children().any(|child| is_field(&fields_of(child, width)[field]))
}
