//! Proofs and searches that may be given up. Each gets a fixed share of the command's steps, so a higher limit makes
//! idx look further.

use crate::budget::Budget;
use crate::diagnostic::{Result, listing};
use crate::ir::{Affine, Expr, Grammar, Guard, System};
use crate::notation::{Scope, naming::Vocabulary};
use crate::shape::descent::{Descent, Knowledge};
use crate::shape::expressions::written;
use crate::shape::{Admitted, Obstacle, Unable, tried};

/// An attempt takes at most the limit of steps divided by its share. A step of a search is the slower.
const PROOF_SHARE: u64 = 1 << 6;
pub const SHORT_SHARE: u64 = 1 << 17;
pub const LONG_SHARE: u64 = 1 << 14;

/// No attempt gets fewer steps than this, unless the limit is near.
pub const LEAST_EFFORT: u64 = 1 << 14;

/// A result, or what stood in its way.
pub type Attempt<T> = std::result::Result<T, Option<Unable>>;

pub fn effort(budget: &Budget, share: u64) -> u64 {
    (budget.limits().max_steps / share).max(LEAST_EFFORT).min(budget.remaining_steps() / 2)
}

/// Tries a proof within its share of the steps. Only the limits of the command itself are errors.
pub fn attempt<T>(budget: &Budget, work: impl FnOnce(&Budget) -> Admitted<T>) -> Result<Attempt<T>> {
    match tried(budget, effort(budget, PROOF_SHARE), work) {
        Ok(found) => Ok(Ok(found)),
        Err(Obstacle::Unable(unable)) => Ok(Err(Some(*unable))),
        Err(limit) if limit.is_limit() => Err(limit.into_refusal()),
        Err(Obstacle::Error(_)) => Ok(Err(None)),
    }
}

/// What `work` proves of a grammar's graph, with no more knowledge of it than that takes.
pub fn by_descent<T>(
    grammar: &Grammar,
    region: &Guard,
    budget: &Budget,
    work: impl Fn(&Descent) -> Admitted<T>,
) -> Result<Attempt<T>> {
    let mut obstacle = None;
    for &knowledge in Knowledge::levels(grammar) {
        match attempt(budget, |trial| work(&Descent::new(grammar, region, knowledge, trial)?))? {
            Ok(found) => return Ok(Ok(found)),
            Err(Some(unable)) if unable.rule.is_some() => obstacle = Some(unable),
            Err(too_long) => return Ok(Err(obstacle.or(too_long))),
        }
    }
    Ok(Err(obstacle))
}

/// What a proof of descent rests on, as a clause.
pub fn falling(system: &System, measures: &[Expr]) -> String {
    let vocabulary = Vocabulary::new(&system.structure);
    let scope = Scope::new(&system.structure, &vocabulary, &[]);
    let without_constant =
        |measure: &Expr| Affine::of(measure).and_then(|form| written(Affine { constant: 0, ..form }));
    let listed = listing(
        measures.iter().map(|measure| scope.expr(&without_constant(measure).unwrap_or_else(|| measure.clone())).text),
        "or",
    );
    match (measures.len(), system.structure.height()) {
        (0, 0) => "no cycle of rules can be taken".to_string(),
        (0, _) => "each cycle of rules uses up a stack".to_string(),
        (_, 0) => format!("each cycle of rules lowers {listed}, which can't go on for ever"),
        _ => format!("each cycle of rules uses up a stack or lowers {listed}, which can't go on for ever"),
    }
}
