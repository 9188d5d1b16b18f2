//! Drops a field that each non-terminal finds at one constant value, or does not read.
//!
//! Constants are propagated from the start through the rules, whatever their guards say. A non-terminal that is only
//! ever reached with one value in a field may read that number in its place. The trees are the same, node for node.

use super::unread_fields;
use crate::budget::Budget;
use crate::ir::{Expr, Grammar};
use crate::shape::expressions::{fields_of, start_fields, substituted, tidy};
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "constant fields dropped", keeps: Keeps::ALL, rewrite };

/// For each field, its value if that is always the same.
type Constants = Vec<Option<i64>>;

/// It fires only if a field goes, since numbers in place of fields can hide a symmetry from other passes.
pub fn rewrite(grammar: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let constants = constants_by_head(grammar, budget)?;
    let width = grammar.structure.fields.len();
    let rules = grammar.rules.iter().filter_map(|rule| {
        let known = constants[rule.head.index()].as_ref()?;
        Some(substituted(rule, width, &|leaf| constant(known, leaf)))
    });
    unread_fields::rewrite(&Grammar { rules: rules.collect(), ..grammar.clone() }, budget)
}

fn constant(known: &Constants, leaf: &Expr) -> Option<Expr> {
    if let Expr::Field(field) = *leaf { known[field].map(Expr::Const) } else { None }
}

/// `None` for a head that is never reached.
fn constants_by_head(grammar: &Grammar, budget: &Budget) -> Admitted<Vec<Option<Constants>>> {
    let as_constant = |value: &Expr| if let Expr::Const(value) = tidy(value) { Some(value) } else { None };
    let by_head = grammar.rules_by_head();
    let mut constants: Vec<Option<Constants>> = vec![None; by_head.len()];
    let mut calls =
        vec![(grammar.start.head.index(), Constants::from_iter(start_fields(grammar).iter().map(as_constant)))];
    while let Some((head, mut known)) = calls.pop() {
        if let Some(earlier) = &constants[head] {
            known.iter_mut().zip(earlier).for_each(|(value, earlier)| *value = value.filter(|_| value == earlier));
            if known == *earlier {
                continue;
            }
        }
        for child in by_head[head].iter().flat_map(|&rule| grammar.rules[rule].children()) {
            budget.spend(100)?;
            let fields = fields_of(child, known.len()).into_iter();
            let values = fields.map(|value| as_constant(&value.substitute(&|leaf| constant(&known, leaf))));
            calls.push((child.head.index(), values.collect()));
        }
        constants[head] = Some(known);
    }
    Ok(constants)
}
