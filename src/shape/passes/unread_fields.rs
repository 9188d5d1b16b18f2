//! Drops the fields on which nothing depends, such as one that only numbers the nodes for their letters.
//!
//! A field is needed if a test, a range, a factor, a mark or a letter reads it; if a needed field is computed from it;
//! or if giving it a value might fail or be a dead end. Nodes that differ only in the other fields have the same trees.

use crate::budget::Budget;
use crate::ir::{Expr, Grammar, Operation, Rule};
use crate::shape::expressions::{child_at, fields_of, is_pinned, start_fields, with_fields};
use crate::shape::premises::Premises;
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "unread fields dropped", keeps: Keeps::ALL, rewrite };

pub fn rewrite(grammar: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let is_needed = needed_fields(grammar, budget)?;
    let width = is_needed.len();
    let kept = Vec::from_iter((0..width).filter(|&field| is_needed[field]));
    if kept.len() == width {
        return Ok(None);
    }
    let renumbered = |leaf: &Expr| kept.iter().position(|&field| *leaf == Expr::Field(field)).map(Expr::Field);
    let narrowed = |source: &Rule| {
        let mut rule = Rule { guard: source.guard.substitute(&renumbered), ..source.substitute(&renumbered) };
        for (child, own) in rule.children_mut().zip(source.children()) {
            let fields = fields_of(own, width);
            *child = child_at(own.head, kept.iter().map(|&field| fields[field].substitute(&renumbered)).collect());
        }
        rule
    };
    let types = kept.iter().map(|&field| grammar.structure.fields[field].clone()).collect();
    let start = kept.iter().map(|&field| start_fields(grammar)[field].clone()).collect();
    Ok(Some(with_fields(grammar, types, start, grammar.rules.iter().map(narrowed).collect())))
}

fn needed_fields(grammar: &Grammar, budget: &Budget) -> Admitted<Vec<bool>> {
    let mut is_needed = Vec::from_iter((0..grammar.structure.fields.len()).map(|field| is_pinned(grammar, field)));
    for rule in &grammar.rules {
        let mut childless = rule.clone();
        childless.children_mut().for_each(|child| child.operation = Operation::ID);
        for (field, is_needed) in is_needed.iter_mut().enumerate() {
            let is_field = |leaf: &Expr| *leaf == Expr::Field(field);
            *is_needed |= childless.any_leaf(&is_field) || rule.guard.any_expr(&|side| side.any_leaf(&is_field));
        }
    }
    while let Some(field) = next_needed(grammar, &is_needed, budget)? {
        is_needed[field] = true;
    }
    Ok(is_needed)
}

/// A field that is not yet known to be needed, but is.
fn next_needed(grammar: &Grammar, is_needed: &[bool], budget: &Budget) -> Admitted<Option<usize>> {
    let types = &grammar.structure.fields;
    let others = || (0..types.len()).filter(|&field| !is_needed[field]);
    let calls = || {
        grammar.rules.iter().flat_map(|rule| rule.children().map(move |child| (rule, fields_of(child, types.len()))))
    };
    for (_, values) in calls() {
        let needed_values = || values.iter().zip(is_needed).filter(|(_, is_needed)| **is_needed);
        let is_read =
            |&field: &usize| needed_values().any(|(value, _)| value.any_leaf(&|leaf| *leaf == Expr::Field(field)));
        if let Some(field) = others().find(is_read) {
            return Ok(Some(field));
        }
    }
    for (rule, values) in calls() {
        for field in others().filter(|&field| values[field] != Expr::Field(field)) {
            let premises = Premises::inside(rule, types, budget).and_survival(rule, |other| is_needed[other]);
            if !premises.imply_defined(&values[field])?
                || types[field].natural && !premises.imply_natural(&values[field])?
            {
                return Ok(Some(field));
            }
        }
    }
    Ok(None)
}
