//! Gives each child one step at most, so that the other passes see its fields as expressions in its parent's.
//!
//! Each step's values are substituted into the next step's. A `nat` field that is negative on the way is a dead end,
//! and that becomes a test of the rule. The trees are the same, node for node.

use crate::ir::{Child, Expr, Grammar, Guard, Step};
use crate::shape::expressions::{at_least, child_at, is_total, require, tidy};

/// In nodes. Substituting can double an expression at each step.
const LARGEST_VALUE: usize = 200;

/// `None` if a value grows too large, or one that might have no value would be lost.
pub fn with_single_steps(mut grammar: Grammar) -> Option<Grammar> {
    let types = &grammar.structure.fields;
    for rule in &mut grammar.rules {
        let mut tests = Vec::new();
        for child in rule.children_mut().filter(|child| child.operation.steps.len() > 1) {
            let Child { head, operation } = &*child;
            let mut fields = Vec::from_iter((0..types.len()).map(Expr::Field));
            for step in &operation.steps {
                let Step::Assign(values) = step else { return None };
                let before = fields.clone();
                let earlier =
                    |leaf: &Expr| if let Expr::Field(field) = *leaf { Some(before[field].clone()) } else { None };
                for (field, value) in values {
                    let replaced = std::mem::replace(&mut fields[*field], tidy(&value.substitute(&earlier)));
                    if fields[*field].size() > LARGEST_VALUE || !is_total(&replaced) {
                        return None;
                    }
                    if types[*field].natural && !super::simplify::operations::is_never_negative(&replaced, types) {
                        tests.push(at_least(&replaced, &Expr::Const(0)));
                    }
                }
            }
            *child = child_at(*head, fields);
        }
        require(rule, Guard::all(tests));
    }
    Some(grammar)
}
