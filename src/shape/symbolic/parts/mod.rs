//! Rules that go through the sizes of the parts in order, as a product with a factor for each size.
//!
//! One field holds what is left of the size, and another the *level*, which says how large a part is. [`rules`] and
//! [`moves`] show that what is left only decides where a word ends. The rules are then an automaton that walks up or down
//! the levels. [`walk`] finds the weight of each choice of the next part from each of its nodes.
//!
//! Suppose that whatever is taken at one level, the choices at the later levels are a multiple of those from the start.
//! Then each level multiplies the series by one factor, which [`factors`] finds. The rules repeat with a period, so a
//! few periods show all the factors, and [`written`] gives their product.

mod factors;
mod moves;
mod rules;
mod size;
mod walk;
mod written;

use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::ir::Grammar;
use crate::shape::system::marks::constant_exponent;
use crate::shape::{Admitted, Reason, decline, is_refused};
use rules::{Direction, Rules};
use std::collections::BTreeSet;

/// The series but for its constant term, where this field starts at the parameter.
pub fn product(grammar: &Grammar, size: usize, budget: &Budget) -> Admitted<Expression> {
    // A mark on a separator, such as "+", goes with each part but the last. So the last part gets it too, and the
    // product is then divided by that power of the mark.
    let lacks = BTreeSet::from_iter(grammar.rules.iter().filter_map(constant_exponent).chain([0]));
    for level in (0..grammar.structure.fields.len()).filter(|&level| level != size) {
        for (&lack, direction) in lacks.iter().flat_map(|lack| [(lack, Direction::Up), (lack, Direction::Down)]) {
            let read = || {
                let rules = Rules::new(grammar, [size, level], direction, budget)?;
                let mut moves = moves::Moves::new(&rules, budget)?;
                moves.mark_last_parts(lack, budget)?;
                let product = written::product(&factors::factors(&rules, &moves, budget)?, &rules.size, budget)?;
                let words = product.clone().minus(1.into()).over(Expression::u().power(i64::from(lack)));
                Ok(if lack == 0 { product } else { Expression::sum([1.into(), words]) })
            };
            let outcome = read();
            if !is_refused(&outcome) {
                return outcome;
            }
        }
    }
    decline(Reason::NoProduct)
}
