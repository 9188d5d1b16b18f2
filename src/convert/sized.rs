//! `sized(G)`: the trees of G by the length of their words, which becomes a last field and a last parameter.
//!
//! An alternative shares what its letters leave of the length among its children in every way. Each child
//! gets at least the length of its shortest word, so that left recursion makes no cycle.

use super::tails::with_short_rules;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Names;
use crate::ir::{BinaryOp, Comparison, Conversion, Expr, Grammar, Guard, Item, Loop, Rule, Step};
use std::sync::Arc;

/// A lower bound on a length goes no higher, so that sums of them can't overflow.
const LONGEST: i64 = 1 << 40;

/// The source has no stack.
pub fn sized(source: &Grammar, budget: &Budget) -> Result<Grammar> {
    // In pairs, one `for` shares the length.
    let mut grammar = with_short_rules(source, 2);
    let shortest = shortest_words(&grammar, budget)?;
    let hint = Conversion::length_parameter(&Vec::from_iter(grammar.marks.iter().map(|mark| mark.name.clone())));
    let field = Arc::make_mut(&mut grammar.structure).add_field(&hint, true);
    let argument = Expr::Var(grammar.parameters.len());
    grammar.parameters.push(Conversion::length_parameter(&grammar.parameters));
    grammar.start.index = grammar.start.index.map(|fields| fields.iter().cloned().chain([argument.clone()]).collect());
    let taken: Vec<String> = grammar.structure.fields.iter().map(|field| field.name.clone()).collect();
    let members = grammar.structure.members.iter().map(|member| &member.name);
    let taken: Vec<String> =
        taken.iter().chain(members).chain(grammar.marks.iter().map(|mark| &mark.name)).cloned().collect();
    for rule in &mut grammar.rules {
        budget.spend(100 * rule.items.len() as u64)?;
        let least: Vec<i64> = rule.children().map(|child| shortest[child.head.index()].unwrap_or(0)).collect();
        share(rule, field, &least, Names::avoiding(taken.iter().chain(rule.loops.iter().map(|each| &each.name))));
    }
    Ok(grammar)
}

fn share(rule: &mut Rule, field: usize, least: &[i64], mut names: Names) {
    let letters = rule.letters().count() as i64;
    if least.is_empty() {
        rule.guard =
            Guard::all([rule.guard.clone(), Guard::compare(Comparison::Eq, Expr::Field(field), Expr::Const(letters))]);
    }
    let mut chosen: Vec<Expr> = Vec::new();
    let left = |chosen: &[Expr], kept: i64| {
        chosen.iter().fold(Expr::Field(field).plus(-letters - kept), |left, part| {
            Expr::binary(BinaryOp::Sub, left, part.clone())
        })
    };
    let children =
        rule.items.iter_mut().filter_map(|item| if let Item::Child(child) = item { Some(child) } else { None });
    for (nth, child) in children.enumerate() {
        let length = if nth + 1 < least.len() {
            let high = left(&chosen, least[nth + 1..].iter().sum());
            chosen.push(Expr::Var(rule.loops.len()));
            rule.loops.push(Loop { name: names.fresh("k"), low: Expr::Const(least[nth]), high, filter: Guard::TRUE });
            chosen[nth].clone()
        } else {
            left(&chosen, 0)
        };
        match child.operation.steps.last_mut() {
            _ if length == Expr::Field(field) => {}
            Some(Step::Assign(values)) => values.push((field, length)),
            _ => child.operation.steps.push(Step::Assign(vec![(field, length)])),
        }
    }
}

/// For each head, a bound below the length of its words, whatever the guards say.
fn shortest_words(grammar: &Grammar, budget: &Budget) -> Result<Vec<Option<i64>>> {
    let mut shortest: Vec<Option<i64>> = vec![None; grammar.heads.len()];
    loop {
        let mut has_changed = false;
        for rule in grammar.rules.iter().rev() {
            budget.spend(rule.items.len() as u64)?;
            let parts: Option<i64> = rule.children().map(|child| shortest[child.head.index()]).sum();
            let (own, known) = (
                parts.map(|parts| (parts + rule.letters().count() as i64).min(LONGEST)),
                &mut shortest[rule.head.index()],
            );
            if own.is_some() && known.is_none_or(|known| own < Some(known)) {
                (*known, has_changed) = (own, true);
            }
        }
        if !has_changed {
            return Ok(shortest);
        }
    }
}
