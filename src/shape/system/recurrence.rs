//! The equations of a block of sequences.

use super::Setting;
use super::cone::Telescoped;
use super::equations::{Equations, Member, Summand};
use super::expander::Expander;
use super::products::Product;
use super::summand::Factor;
use super::summation::Summation;
use crate::algebra::Dense;
use crate::ir::{Affine, Expr, Recurrence};
use crate::number::Rational;
use crate::recurrence::memo::Memo;
use crate::shape::cases::{FARTHEST, Scope, View, each_case};
use crate::shape::polyhedron::offset;
use crate::shape::{Admitted, Reason};
use crate::source::Span;
use std::cell::Cell;
use std::ops::RangeInclusive;

pub struct Block<'a> {
    pub recurrence: &'a Recurrence,
    pub setting: Setting<'a>,
    pub telescoped: Telescoped,
}

impl Block<'_> {
    /// The summands of a product that is a function of one positive index, however small.
    fn at_positive_indices(&self, product: &Product, span: Span) -> Admitted<Vec<Summand>> {
        let cases = each_case(1, None, self.setting.budget, |view| {
            let scope = Scope { fields: view.case.values.clone(), vars: Vec::new() };
            let mut factors = Vec::new();
            let applies =
                view.is_natural(&offset(&scope.fields[0], -1))? && product.factors(view, &scope, &mut factors)?;
            if applies { Summand::new(view, factors, span) } else { Ok(None) }
        });
        cases.map_err(|obstacle| obstacle.at(span))
    }
}

impl Equations for Block<'_> {
    fn summands(&self, &(sequence, _): &Member, settled: &Cell<i64>) -> Admitted<Vec<Summand>> {
        let sequence = &self.recurrence.sequences[sequence];
        let Some(equation) = &sequence.general else {
            return Err(Reason::NoGeneralEquation.at(sequence.span));
        };
        if let Some((part, function)) = equation.value.divisor_function() {
            return Err(Reason::DivisorFunction(function.word()).at(part.span));
        }
        let regular_from = sequence.settled().max(self.recurrence.first_index());
        if i128::from(regular_from) > FARTHEST {
            return Err(Reason::LateInitialValue.at(sequence.span));
        }
        settled.set(settled.get().max(regular_from));
        let mut expander = Expander::within(0, self.setting.budget);
        let mut summands = Vec::new();
        for product in expander.product([&equation.value])? {
            if let Some(sides) = product.over_divisors(&Expr::Field(0).plus(equation.shift), equation.span) {
                let [left, right] = sides.map(|side| self.at_positive_indices(&side, equation.span));
                settled.set(settled.get().max(1));
                summands.push(Summand::Divisors([left?, right?]));
                continue;
            }
            let summed: Vec<usize> =
                product.loops.iter().map(|(var, _)| *var).filter(|&var| !product.only_repeats(var)).collect();
            let read = &|view: &View| {
                let n = offset(&view.case.values[0], (-equation.shift).into());
                let mut scope = Scope { fields: vec![n], vars: vec![Affine::default(); expander.variables] };
                summed.iter().zip(&view.case.values[1..]).for_each(|(&var, value)| scope.vars[var] = value.clone());
                let mut factors = Vec::new();
                for (var, each) in &product.loops {
                    if !summed.contains(var) {
                        let Some(times) = view.repeats(each, &scope)? else { return Ok(None) };
                        factors.push((Factor::Ratio(Dense::linear(1, 0), Dense::one()), times));
                    } else if !view.is_within(each, &scope.vars[*var], &scope)? {
                        return Ok(None);
                    }
                }
                if product.factors(view, &scope, &mut factors)? {
                    return Ok(Some(factors));
                }
                product.check_beside_zero(view, &scope).map(|()| None)
            };
            let summation = Summation { product: &product, summed: &summed, read, span: equation.span };
            summands.extend(summation.summands(self.telescoped, settled, self.setting.budget)?);
        }
        Ok(summands)
    }

    fn terms(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<Rational>> {
        let mut memo = Memo::new(self.recurrence, None, self.setting.counter, self.setting.budget);
        let mut terms = Vec::new();
        for (member, (sequence, _)) in members.iter().enumerate() {
            for index in indices.clone() {
                terms.push(if is_needed(member, index) { memo.term(*sequence, index)?? } else { 0.into() });
            }
        }
        Ok(terms)
    }

    fn most_members(&self) -> usize {
        self.recurrence.sequences.len()
    }

    fn name(&self, (sequence, _): &Member) -> Option<String> {
        Some(self.recurrence.sequences[*sequence].name.clone())
    }

    fn is_strict(&self) -> bool {
        true
    }
}
