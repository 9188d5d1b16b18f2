//! The memory for an answer whose text is made whole before it is written.

use crate::algebra::Dense;
use crate::algebra::expression::Expression;
use crate::answer::Answer;
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Object;
use crate::ir::recurrence::TermKind;
use crate::number::Rational;
use num_bigint::BigInt;

/// Only an answer's numbers can be large. Each bit is 0.3 digits, and the text is held about three times as it is joined.
pub fn reserve(answer: &Answer, budget: &Budget) -> Result<()> {
    let bits = match answer {
        Answer::GeneratingFunction { function, .. } => of_function(function),
        Answer::ClosedForm { form, .. } => of_expression(&form.formula),
        Answer::Object { object: Object::Recurrence(recurrence), .. } => {
            let initial = recurrence.sequences.iter().flat_map(|sequence| sequence.initial.values());
            let constants = recurrence
                .parts()
                .filter_map(|part| if let TermKind::Const(value) = &part.kind { Some(value) } else { None });
            initial.map(Rational::bits).chain(constants.map(BigInt::bits)).sum()
        }
        _ => return Ok(()),
    };
    budget.reserve_items(bits / 8, 7).map(drop)
}

fn of_fractions(fractions: &[Rational]) -> u64 {
    fractions.iter().map(Rational::bits).sum()
}

fn of_function(function: &GeneratingFunction) -> u64 {
    match function {
        GeneratingFunction::Algebraic { coefficients, terms, .. }
        | GeneratingFunction::Differential { coefficients, terms } => {
            coefficients.iter().flat_map(Dense::coefficients).map(BigInt::bits).sum::<u64>() + of_fractions(terms)
        }
        GeneratingFunction::Functional { equations, terms, closed } => {
            equations.iter().flatten().chain(closed).map(of_expression).sum::<u64>() + of_fractions(terms)
        }
        GeneratingFunction::Symbolic { equations, terms } => {
            equations.iter().flatten().map(of_expression).sum::<u64>() + of_fractions(terms)
        }
        GeneratingFunction::Bivariate(own) => own.equations.iter().flatten().chain(&own.terms).map(of_expression).sum(),
        GeneratingFunction::Solved { function, closed } => of_function(function) + of_expression(closed),
        GeneratingFunction::Restated { system, simpler } => of_function(system) + of_function(simpler),
        GeneratingFunction::System(equations) => {
            let terms = equations.iter().flat_map(|each| &each.sides).flat_map(|side| side.terms());
            terms.map(|(_, value)| value.bits()).chain(equations.iter().map(|each| of_fractions(&each.terms))).sum()
        }
    }
}

fn of_expression(expression: &Expression) -> u64 {
    let of_all = |parts: &[Expression]| parts.iter().map(of_expression).sum::<u64>();
    match expression {
        Expression::Index
        | Expression::Decimal(_)
        | Expression::ImaginaryUnit
        | Expression::Pi
        | Expression::Euler
        | Expression::Letter(..) => 0,
        Expression::Sum(parts) | Expression::Call(_, parts) | Expression::Unknown(_, parts) => of_all(parts),
        Expression::Named(_, parts) => of_all(parts),
        Expression::Fold(fold) => of_expression(&fold.body),
        Expression::Series(summand) | Expression::Collection(_, summand) => of_expression(summand),
        Expression::Recurrent { steps, initial } => of_fractions(steps) + of_fractions(initial),
        Expression::Product(number, above, below) => number.bits() + of_all(above) + of_all(below),
        Expression::Power(parts) => of_all(&parts[..]),
        Expression::Periodic(values) => of_fractions(values),
    }
}
