//! Over a tuple, finds tests that hold wherever a non-terminal has a tree, and asks them of each child.
//!
//! So in `F -> T[k] F[n - k] for k in 0..n`, where each T has a node, k is seen to be at least 1. No tree is lost.

use super::arithmetic::{Arithmetic, assign, identity};
use super::invariants::{Clause, Invariants, candidates};
use crate::budget::Budget;
use crate::ir::{Grammar, Guard, Step};
use crate::shape::expressions::require;
use crate::shape::premises::membership;
use crate::shape::{Admitted, Reason};

/// The new tests may have faults that the rules had not, so the grammar is only to be reasoned about.
pub fn restrict(grammar: &mut Grammar, budget: &Budget) -> Admitted<()> {
    let (types, mut clauses) = (&grammar.structure.fields, Vec::new());
    for rule in &grammar.rules {
        let loops = rule.loops.iter().enumerate().map(|(var, each)| membership(each, var));
        let (mut tests, mut premises) = (Vec::from_iter(loops.chain([rule.guard.clone()])), Vec::new());
        for child in rule.children() {
            budget.spend(100 * (1 + child.operation.size()) as u64)?;
            let mut values = identity(types);
            for step in &child.operation.steps {
                let Step::Assign(changes) = step else { return Err(Reason::Stack.at(rule.span)) };
                tests.push(assign(&mut values, changes, types)?);
            }
            premises.push((child.head.index(), Some(values)));
        }
        if tests.iter().any(Guard::has_oracle) {
            return Err(Reason::Oracle.at(rule.span));
        }
        clauses.push(Clause { premises, guard: Guard::all(tests), place: rule.head.index(), values: identity(types) });
    }
    let fertile = Invariants::new(grammar.heads.len(), &clauses, candidates(grammar), &Arithmetic::new(types, budget))?;
    grammar.rules.iter_mut().zip(&clauses).for_each(|(rule, clause)| require(rule, fertile.premise(clause)));
    Ok(())
}
