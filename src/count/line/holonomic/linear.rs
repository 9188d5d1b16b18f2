//! Multiplies out the equations of a recurrence, if they are linear with coefficients that are quotients of
//! polynomials in n.

use crate::algebra::{Dense, univariate};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::holonomic::terms::{RecurrenceSystem, Row};
use crate::ir::Recurrence;
use crate::recurrence::expand::Expansion;
use crate::recurrence::terms::Plan;
use crate::recurrence::{Polynomial, Ratio, Var};
use num_bigint::{BigInt, Sign};
use std::ops::RangeInclusive;

const MOST_DEGREE: u64 = 400;

/// The sequence and the lag of each term in the state.
pub fn state(plan: &Plan) -> Vec<(usize, i64)> {
    let lags = |&sequence: &usize| (1..=plan.depth[sequence] as i64).map(move |lag| (sequence, lag));
    plan.used.iter().flat_map(lags).collect()
}

/// No denominator is zero at these steps. The sequences are in `order`, each after those whose same term it reads.
pub fn system(
    recurrence: &Recurrence,
    plan: &Plan,
    order: &[usize],
    steps: RangeInclusive<i64>,
    budget: &Budget,
) -> Result<RecurrenceSystem> {
    let mut ratios: Vec<Ratio> = vec![Polynomial::default().into(); recurrence.sequences.len()];
    for &sequence in order {
        let Some(equation) = &recurrence.sequences[sequence].general else { continue };
        let refuse = |reason: &str| Err(Diagnostic::error(Code::NotConvertible, reason).label(equation.span, reason));
        let mut expansion = Expansion::new(equation.shift, -equation.shift, budget);
        let Ratio { mut numerator, mut denominator } = expansion.expand(&equation.value)?;
        if numerator.coefficients_in(Var::Index).keys().any(|monomial| monomial.degree() > 1) {
            return refuse("it divides, and is not linear with polynomial coefficients");
        }
        for (divisor, _) in &expansion.divisors {
            let signs = univariate::signs(divisor, *steps.start(), budget)?;
            if signs.iter().any(|(at, sign)| *sign == Sign::NoSign && *at <= (*steps.end()).into()) {
                return refuse("a divisor is zero on the way");
            }
        }
        let same_index: std::collections::BTreeSet<_> = numerator.reads().filter(|read| read.1 == 0).collect();
        for (sequence, lag) in same_index {
            let var = Var::Term { lag, sequence };
            if numerator.degree_in(var) == 1 {
                numerator = ratios[sequence].cleared_in(numerator, var, budget)?;
                denominator = denominator.times(&ratios[sequence].denominator, budget)?;
            }
        }
        if numerator.degree().max(denominator.degree()) > MOST_DEGREE {
            return refuse("its coefficients have too high a degree");
        }
        ratios[sequence] = Ratio { numerator, denominator }.lowest_terms(budget)?;
    }
    let state = state(plan);
    let row = |&sequence: &usize| row(&ratios[sequence], plan.depth[sequence] as usize, &state);
    Ok(RecurrenceSystem { rows: plan.used.iter().map(row).collect() })
}

fn row(Ratio { numerator, denominator }: &Ratio, depth: usize, state: &[(usize, i64)]) -> Row {
    let column = |var| match var {
        Some((Var::Term { lag, sequence }, _)) => state.partition_point(|kept| *kept < (sequence, lag)),
        _ => state.len(),
    };
    let by_term = numerator.coefficients_in(Var::Index);
    let terms = by_term.iter().map(|(monomial, factor)| (column(monomial.powers().next()), dense(factor).into()));
    Row { depth, terms: terms.collect(), denominator: dense(denominator).into() }
}

/// Of a polynomial in n alone.
fn dense(polynomial: &Polynomial) -> Dense {
    let mut coefficients = vec![BigInt::ZERO; polynomial.degree() as usize + 1];
    polynomial.terms().for_each(|(monomial, value)| coefficients[monomial.degree() as usize] = value.clone());
    coefficients.into_iter().collect()
}
