//! A line: a grammar in which one field falls, so that its counts obey recurrences.
//!
//! [`along_one_field`] removes the other fields, [`residue_classes`] the remainders in the guards, and
//! [`recurrence`] reads the equations off what is left.

mod counting;
mod eventual;
mod few_values;
pub(super) mod initial;
mod mirror;
mod remainders;
mod wanted;

pub use counting::recurrence;
pub use few_values::along_one_field;
pub use remainders::residue_classes;
pub use wanted::Wanted;

use super::{Admitted, Reason, Unable, decline};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::Request;
use crate::ir::{BinaryOp, Expr, Grammar, Object, Recurrence, Rule};

/// [`recurrence`] for a user who asked for it, so that a refusal is an error.
pub fn polynomial_recurrence(grammar: &Grammar, budget: &Budget) -> Result<Recurrence> {
    recurrence(grammar, budget).map_err(|obstacle| obstacle.into_error(|unable| worded(grammar, unable)))
}

fn no_recurrence(grammar: &Grammar, code: Code) -> Diagnostic {
    Diagnostic::error(code, format!("no polynomial recurrence can be read off `{}`", grammar.name))
}

fn worded(grammar: &Grammar, Unable { reason, rule }: Unable) -> Diagnostic {
    const CLASS: &str = "a grammar has a recurrence if it has one parameter and one field, which starts at the parameter \
                         plus a constant, is compared only with constants and is lowered only by constants";
    let error = no_recurrence(grammar, Code::NotConvertible).label(rule.unwrap_or(grammar.span), reason.to_string());
    let is_narrower = |source: &&Object| matches!(source, Object::Grammar(source) if source.structure.fields.len() < grammar.structure.fields.len());
    match (reason, counting::ancestry(grammar).map(|origin| &origin.source).find(is_narrower)) {
        (Reason::CycleAt(_) | Reason::RunsAway(_), _) => error,
        (Reason::CycleAtOneIndex(_), _) => error.note("such a count is infinite wherever the cycle lies in a tree"),
        (Reason::Stack | Reason::OtherField(..), Some(source)) => {
            error.note(CLASS).help(format!("a conversion added a field; try `recurrence({})`", source.name()))
        }
        _ => error.note(CLASS),
    }
}

/// [`along_one_field`], for a grammar in which a guard or a step divides, as `n / 2` and `n % 3` do.
pub fn with_uneven_steps(grammar: &Grammar, request: &Request) -> Admitted<(Grammar, Wanted)> {
    fn divides(expr: &Expr) -> bool {
        match expr {
            Expr::Binary(op, left, right) => {
                matches!(op, BinaryOp::Div | BinaryOp::Rem) || divides(left) || divides(right)
            }
            Expr::Neg(inner) | Expr::Abs(inner) => divides(inner),
            _ => false,
        }
    }
    let is_uneven =
        |rule: &Rule| rule.guard.exprs().chain(rule.children().flat_map(|child| child.operation.exprs())).any(divides);
    if grammar.rules.iter().any(is_uneven) { along_one_field(grammar, request) } else { decline(Reason::EvenSteps) }
}
