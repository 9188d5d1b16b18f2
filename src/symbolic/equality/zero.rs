//! Shows that a polynomial in generators is zero.
//!
//! A [partition] merges the generators that are defined alike. If the polynomial is not 0 by then, it may be a sum of
//! [Euler products](euler) that cancel, or lie in an [ideal] that is closed under differentiation.

use super::element::Element;
use super::generators::{Generators, Operation};
use super::{euler, ideal, partition};
use crate::budget::Budget;
use crate::diagnostic::{Code, Result};

/// Why a claim holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    SameEquations,
    RationalFunction,
    EulerProducts,
    DifferentialIdeal,
}

#[derive(Clone, Copy)]
pub enum Route {
    Euler,
    /// After guessing the relations up to this degree.
    Ideal(u64),
}

/// Most proofs by an ideal need only the relations of degree 2, and are slow without them.
pub const ROUTES: [Route; 4] = [Route::Euler, Route::Ideal(2), Route::Ideal(0), Route::Ideal(3)];

/// What `work` makes of fresh generators, unless it takes more than so many steps or leads nowhere.
pub fn attempt<T>(steps: u64, budget: &Budget, work: impl FnOnce(&mut Generators) -> Result<T>) -> Result<Option<T>> {
    let outcome = budget.attempt(steps, |trial| work(&mut Generators::new(trial)));
    outcome.or_else(|error| if error.code == Some(Code::NotConvertible) { Ok(None) } else { Err(error) })
}

/// Tries the routes in turn on the polynomial that `goal` makes.
pub fn argue(
    goal: &dyn Fn(&mut Generators) -> Result<Element>,
    routes: &[Route],
    steps: u64,
    budget: &Budget,
) -> Result<Option<Argument>> {
    for route in routes {
        let found = attempt(steps, budget, |generators| {
            let goal = goal(generators)?;
            let goal = partition::merged(generators, &goal)?;
            let has_product = generators.all.iter().any(|generator| generator.operation == Operation::Multiset);
            match *route {
                _ if goal.is_zero() => Ok(Argument::SameEquations),
                Route::Euler if has_product => euler::show_zero(generators, &goal).map(|()| Argument::EulerProducts),
                Route::Euler => euler::show_zero(generators, &goal).map(|()| Argument::RationalFunction),
                Route::Ideal(degree) => {
                    ideal::show_zero(generators, &goal, degree).map(|()| Argument::DifferentialIdeal)
                }
            }
        })?;
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}
