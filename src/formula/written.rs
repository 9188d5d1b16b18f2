//! A linear recurrence as an object of the language, and the conversions that give one.

use super::{
    Equations, OVER_RATIONALS, ProvedRecurrence, Setting, as_sequence, explained, in_any_spelling, is_refusal,
    linear_by_closed_form,
};
use crate::budget::Budget;
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Kind, Object, Origin, Recurrence};
use crate::recurrence::written;
use crate::recurrence::{Polynomial, Ratio, Var};
use crate::shape::Obstacle;
use std::sync::Arc;

/// The steps that may go into making one linear sequence of a system of polynomial recurrences.
const EFFORT: u64 = 1 << 25;

/// The block with one sequence, `u`.
pub fn recurrence_of(linear: &ProvedRecurrence, name: &str, budget: &Budget) -> Result<Recurrence> {
    let (ProvedRecurrence { sequence, first, early, is_rational, .. }, span) = (linear, linear.sequence.span);
    let start = (*first).max(0) as usize;
    let terms = sequence.terms(sequence.initial.len().max(start + sequence.order().max(1)), budget)?;
    if let Some((n, term)) = terms.iter().enumerate().find(|(_, term)| !is_rational && term.as_integer().is_none()) {
        let message = format!("the term at n = {n} is {term}, which is not a whole number");
        return Err(Diagnostic::error(Code::InexactDivision, message));
    }
    let mut numerator = Polynomial::default();
    for (coefficient, lag) in sequence.recurrence.coefficients().iter().zip(0..).skip(1) {
        numerator = numerator - coefficient.sparse(Var::Index).times(&Var::Term { lag, sequence: 0 }.into(), budget)?;
    }
    let next = Ratio { numerator, denominator: sequence.recurrence[0].sparse(Var::Index) };
    written::single((*first, [early, &terms[start..]].concat()), next, *is_rational, (name, span), budget)
}

/// Any conversion, with what the user should be told of it. `recurrence` gives one linear sequence where
/// there is one, and otherwise the polynomial recurrences that the rules spell out.
pub fn convert(conversion: Conversion, source: &Object, setting: Setting) -> Result<(Object, Vec<String>)> {
    let is_polynomial = matches!(source, Object::Recurrence(recurrence) if recurrence.is_polynomial());
    if conversion != Conversion::To(Kind::Recurrence) || is_polynomial {
        return Ok((convert::convert(conversion, source, setting.budget)?, Vec::new()));
    }
    let (sequence, note) = match source.parameters().len() {
        0 | 1 if source.kind() == Kind::Grammar => as_sequence(source, setting)?,
        _ => (source.clone(), None),
    };
    let name = format!("recurrence({})", source.name());
    let origin = Some(Origin { conversion, source: sequence.clone() });
    let made = |recurrence| {
        Object::Recurrence(Arc::new(Recurrence { name: name.clone(), origin: origin.clone(), ..recurrence }))
    };
    let mut notes = Vec::from_iter(note);
    let mut derive = |budget: &Budget| {
        // Counting the result checks the hypotheses of its source, as for any conversion.
        let equations = Equations::new(&sequence, Setting { budget, ..setting }).map_err(Obstacle::into_refusal)?;
        let recurrence = recurrence_of(&equations.linear(budget)?, &name, budget)?;
        notes.extend(equations.divides().then(|| OVER_RATIONALS.to_string()));
        Ok(recurrence)
    };
    let recurrence = match convert::convert(conversion, &sequence, setting.budget) {
        Ok(Object::Recurrence(spelled)) if spelled.is_polynomial() => match spelled.sequences.len() {
            1 => (*spelled).clone(),
            _ => match setting.budget.attempt(EFFORT, derive) {
                Ok(Some(linear)) if linear.first_index() == spelled.first_index() => linear,
                Err(limit) if limit.is_limit() => return Err(limit),
                _ => (*spelled).clone(),
            },
        },
        Ok(same) => match derive(setting.budget) {
            refused if is_refusal(&refused) => {
                return Ok((same, vec!["no linear recurrence can be derived for it, so it is left as it is".into()]));
            }
            linear => linear?,
        },
        refused if is_refusal(&refused) && sequence.parameters().len() == 1 => {
            let derived = derive(setting.budget);
            let spell_out = |object: &Object| convert::convert(conversion, object, setting.budget);
            match is_refusal(&derived).then(|| in_any_spelling(&sequence, setting.budget, spell_out)) {
                Some(Ok(Object::Recurrence(spelled))) => (*spelled).clone(),
                Some(_) if let Some(linear) = linear_by_closed_form(&sequence, setting)? => {
                    let recurrence = recurrence_of(&linear, &name, setting.budget)?;
                    notes.extend(linear.notes);
                    recurrence
                }
                _ => derived.map_err(|error| explained(error, &[&sequence], setting))?,
            }
        }
        Err(error) => return Err(error),
    };
    Ok((made(recurrence), notes))
}
