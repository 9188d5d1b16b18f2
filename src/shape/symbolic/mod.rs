//! Two shapes with a second wide field, whose series have symbolic equations though the rules give no system.
//!
//! In [`parts`] that field moves through the sizes of the parts, and the ordinary series is a product over those. In
//! [`counters`] it is the weight of some steps, and the exponential series is A·Bʰ.

mod conditions;
mod counters;
mod parts;
mod side_children;
mod weights;

use super::expressions::{start_fields, tidy};
use super::passes::{constant_heads, unread_fields};
use super::system::Setting;
use super::{Admitted, Reason, Spelling, decline, tried};
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::ir::{Expr, Grammar};
use crate::series::Proper;
use std::sync::Arc;

/// The steps that reading one spelling in one way may take.
const EFFORT: u64 = 1 << 28;

/// The most fields that a grammar of either shape may have.
const MOST_FIELDS: usize = 5;

/// The ordinary series of a grammar with one parameter, but for its constant term, as a product over part sizes.
pub fn product(grammar: &Grammar, setting: Setting) -> Admitted<Expression> {
    in_any_spelling(grammar, Reason::NoProduct, setting, &|grammar, size, budget| {
        let linear = side_children::without_side_children(grammar, size, Setting { budget, ..setting })?;
        parts::product(&linear, size, budget)
    })
}

/// The exponential series of a grammar with one parameter, whose steps have weights that are linear in its counters.
pub fn histories(grammar: &Grammar, setting: Setting) -> Admitted<Proper> {
    in_any_spelling(grammar, Reason::NoLinearWeights, setting, &counters::series)
}

/// What a reader makes of the written rules or of their normal form, with each field in turn as the size.
fn in_any_spelling<T>(
    source: &Grammar,
    refusal: Reason,
    setting: Setting,
    read: &dyn Fn(&Grammar, usize, &Budget) -> Admitted<T>,
) -> Admitted<T> {
    let budget = setting.budget;
    let is_wide = (2..=MOST_FIELDS).contains(&source.structure.fields.len()) && !source.is_labelled;
    let Some(written) = is_wide.then(|| Spelling::new(source, setting.needs())).flatten() else {
        return decline(refusal);
    };
    let written = written.perhaps_after(constant_heads::PASS, budget)?.perhaps_after(unread_fields::PASS, budget)?;
    let mut spellings = vec![written.grammar.clone(), written.normal_form(budget)?.grammar];
    spellings.dedup_by(|one, other| Arc::ptr_eq(one, other));
    for grammar in spellings {
        let start = start_fields(&grammar);
        for size in (0..start.len()).filter(|&field| tidy(&start[field]) == Expr::Var(0)) {
            match tried(budget, EFFORT, |trial| read(&grammar, size, trial)) {
                Err(obstacle) if !obstacle.is_limit() => {}
                outcome => return outcome,
            }
        }
    }
    decline(refusal)
}
