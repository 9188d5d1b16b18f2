//! A linear recurrence as an object of the language, and the conversions that give one.

use super::{
    Equations, OVER_RATIONALS, ProvedRecurrence, Setting, as_sequence, explained, in_any_spelling, is_refusal, least,
    linear_by_closed_form,
};
use crate::budget::Budget;
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Kind, Object, Origin, Recurrence};
use crate::recurrence::system;
use crate::recurrence::written;
use crate::recurrence::{Polynomial, Ratio, Var};
use crate::shape::Obstacle;
use std::cmp::Ordering;
use std::sync::Arc;

const CONVERSION: Conversion = Conversion::To(Kind::Recurrence);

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
    if conversion != CONVERSION {
        return Ok((convert::convert(conversion, source, setting.budget)?, Vec::new()));
    }
    let mut writer = Writer::new(source, Order::Least, setting);
    Ok((writer.convert(source)?, writer.notes))
}

/// For the result of `recurrence(X)`, the recurrence that was derived before any search for the least order. A grammar
/// is made from that, so that its words do not depend on how far the search gets.
pub fn as_derived(recurrence: &Arc<Recurrence>, setting: Setting) -> Result<Arc<Recurrence>> {
    let Some(Origin { conversion: CONVERSION, source }) = &recurrence.origin else { return Ok(recurrence.clone()) };
    let mut writer = Writer { name: recurrence.name.clone(), ..Writer::new(source, Order::AsDerived, setting) };
    Ok(match writer.convert(source)? {
        Object::Recurrence(derived) => derived,
        _ => recurrence.clone(),
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Order {
    AsDerived,
    Least,
}

struct Writer<'a> {
    name: String,
    order: Order,
    setting: Setting<'a>,
    notes: Vec<String>,
}

impl<'a> Writer<'a> {
    fn new(source: &Object, order: Order, setting: Setting<'a>) -> Writer<'a> {
        Writer { name: format!("recurrence({})", source.name()), order, setting, notes: Vec::new() }
    }

    fn convert(&mut self, source: &Object) -> Result<Object> {
        let (setting, budget) = (self.setting, self.setting.budget);
        let (sequence, note) = match source.parameters().len() {
            0 | 1 if source.kind() == Kind::Grammar => as_sequence(source, setting)?,
            _ => (source.clone(), None),
        };
        self.notes.extend(note);
        let recurrence = match convert::convert(CONVERSION, &sequence, budget) {
            Ok(Object::Recurrence(spelled)) if spelled.is_polynomial() => {
                match self.in_place_of(&spelled, &sequence)? {
                    Some(linear) => linear,
                    None if source.kind() == Kind::Recurrence => return Ok(source.clone()),
                    None => (*spelled).clone(),
                }
            }
            Ok(same) => match self.derived(&sequence) {
                refused if is_refusal(&refused) => {
                    self.notes = vec!["no linear recurrence can be derived for it, so it is left as it is".into()];
                    return Ok(same);
                }
                linear => linear?,
            },
            refused if is_refusal(&refused) && sequence.parameters().len() == 1 => {
                let derived = self.derived(&sequence);
                let spell_out = |object: &Object| convert::convert(CONVERSION, object, budget);
                match is_refusal(&derived).then(|| in_any_spelling(&sequence, budget, spell_out)) {
                    Some(Ok(Object::Recurrence(spelled))) => (*spelled).clone(),
                    Some(_) if let Some(linear) = linear_by_closed_form(&sequence, setting)? => {
                        self.written(self.lowered(linear)?)?
                    }
                    _ => derived.map_err(|error| explained(error, &[&sequence], setting))?,
                }
            }
            Err(error) => return Err(error),
        };
        let origin = Some(Origin { conversion: CONVERSION, source: sequence });
        Ok(Object::Recurrence(Arc::new(Recurrence { name: self.name.clone(), origin, ..recurrence })))
    }

    /// Counting the result checks the hypotheses of its source, as for any conversion.
    fn linear(&self, sequence: &Object, order: Order, budget: &Budget) -> Result<ProvedRecurrence> {
        let equations = Equations::new(sequence, Setting { budget, ..self.setting }).map_err(Obstacle::into_refusal)?;
        let mut linear = if order == Order::Least { equations.least(budget) } else { equations.linear(budget) }?;
        linear.notes.splice(..0, equations.divides().then(|| OVER_RATIONALS.to_string()));
        Ok(linear)
    }

    fn derived(&mut self, sequence: &Object) -> Result<Recurrence> {
        self.written(self.linear(sequence, self.order, self.setting.budget)?)
    }

    fn lowered(&self, linear: ProvedRecurrence) -> Result<ProvedRecurrence> {
        if self.order == Order::Least { least::lowered(linear, self.setting.budget) } else { Ok(linear) }
    }

    fn written(&mut self, linear: ProvedRecurrence) -> Result<Recurrence> {
        let recurrence = recurrence_of(&linear, &self.name, self.setting.budget)?;
        self.notes.extend(linear.notes);
        Ok(recurrence)
    }

    /// One linear sequence in place of the polynomial recurrences of an object, if it is quickly found and better: rules
    /// spell out several sequences, or the one equation is linear too and has a higher order.
    fn in_place_of(&mut self, spelled: &Recurrence, sequence: &Object) -> Result<Option<Recurrence>> {
        let (is_single, budget) = (spelled.sequences.len() == 1, self.setting.budget);
        // One equation can only gain a lower order, and several stay if the user wrote them.
        let stays = if is_single { self.order == Order::AsDerived } else { sequence.kind() == Kind::Recurrence };
        if stays {
            return Ok(None);
        }
        let mut own_order = None;
        let derive = |trial: &Budget| {
            let own = is_single.then(|| system::Equations::expand(spelled, trial)).transpose()?;
            if own.as_ref().is_some_and(|own| !own.is_homogeneous_linear()) {
                return Ok(None);
            }
            own_order = own.map(|own| own.order() as usize);
            let linear = self.linear(sequence, Order::AsDerived, trial)?;
            let starts_alike = recurrence_of(&linear, &self.name, trial)?.first_index() == spelled.first_index();
            Ok(starts_alike.then_some(linear))
        };
        let linear = match budget.attempt(EFFORT, derive) {
            Ok(Some(Some(linear))) => self.lowered(linear)?,
            Ok(None) => {
                self.notes.extend(own_order.filter(|&order| order > 0).map(least::unproved));
                return Ok(None);
            }
            Err(limit) if limit.is_limit() => return Err(limit),
            _ => return Ok(None),
        };
        match own_order.map(|own| own.cmp(&linear.sequence.order())) {
            Some(Ordering::Less) => {}
            Some(Ordering::Equal) => self.notes.extend(linear.notes),
            _ => return self.written(linear).map(Some),
        }
        Ok(None)
    }
}
