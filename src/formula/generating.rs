//! The simplest true equation of a generating function.

use super::radical::radical;
use super::{Readings, is_refusal, listed};
use crate::algebra::Dense;
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::series::algebraic::{is_algebraic, minimal_polynomial, separant_valuation};
use crate::series::{Expansions, Proper};

/// The highest degree of an algebraic equation that is sought for a series with a recurrence.
const MOST_DEGREE: usize = 16;

pub fn generating_function(readings: &Readings, is_exponential: bool, budget: &Budget) -> Result<GeneratingFunction> {
    let proper = &readings.reading.proper;
    let mut expansions = Expansions::new(proper, budget);
    let is_own = readings.is_exponential == is_exponential;
    if is_own && is_algebraic(proper, proper.root) {
        return of_algebraic(proper, budget);
    }
    let sequence = readings.sequence(is_exponential, budget);
    if is_own && is_refusal(&sequence) {
        let system = listed::equations(&mut expansions);
        if !is_refusal(&system) {
            return system.map(GeneratingFunction::System);
        }
    }
    of_sequence(&sequence?, budget)
}

/// For a system whose operations are all algebraic.
pub fn of_algebraic(proper: &Proper, budget: &Budget) -> Result<GeneratingFunction> {
    let mut expansions = Expansions::new(proper, budget);
    algebraic(minimal_polynomial(&mut expansions, proper.root)?, &mut expansions)
}

fn of_sequence(sequence: &Holonomic, budget: &Budget) -> Result<GeneratingFunction> {
    let proper = sequence.proper(budget)?;
    let mut expansions = Expansions::new(&proper, budget);
    if let Some(polynomial) = sequence.algebraic_equation(MOST_DEGREE, budget)? {
        return algebraic(polynomial, &mut expansions);
    }
    let equation = sequence.shortest_differential(budget)?;
    let free = equation.recurrence(budget)?[0].past_roots(budget)?;
    let terms = expansions.shown(proper.root, free)?;
    Ok(GeneratingFunction::Differential { coefficients: equation.coefficients().to_vec(), terms })
}

/// By Hensel's lemma, the terms up to the valuation of ∂P/∂F leave one root of P.
fn algebraic(coefficients: Vec<Dense>, expansions: &mut Expansions) -> Result<GeneratingFunction> {
    let root = expansions.proper.root;
    let valuation = separant_valuation(expansions, &coefficients, &[(root, 1)], usize::MAX)?.unwrap_or(0);
    let terms = expansions.shown(root, valuation + 1)?;
    let radical = match <&[Dense; 3]>::try_from(&coefficients[..]) {
        Ok(quadratic) => radical(quadratic, &terms, expansions.budget)?,
        Err(_) => None,
    };
    Ok(GeneratingFunction::Algebraic { coefficients, terms, radical })
}
