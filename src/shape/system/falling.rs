//! The equations of a grammar in which one field falls, and the others take few values.

use super::cone::Telescoped;
use super::equations::{Equations, Member, Summand};
use super::expander::Expander;
use super::products::{Child, Product, read};
use super::summand::{Factor, Factors};
use super::summation::Summation;
use super::{called_sums, marks};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::ir::recurrence::Term;
use crate::ir::{Affine, Grammar, HeadId, Rule};
use crate::number::Rational;
use crate::shape::cases::{MOST_CASES, Outcome, Scope, View, refuse};
use crate::shape::line::initial;
use crate::shape::polyhedron::plus;
use crate::shape::{Admitted, Reason};
use std::cell::Cell;
use std::ops::RangeInclusive;

pub struct Falling<'a> {
    pub grammar: &'a Grammar,
    /// For each head, its rules that may have a tree.
    pub rules: &'a [Vec<&'a Rule>],
    pub field: usize,
    /// The most combinations of values that the other fields may take.
    pub most_values: usize,
    pub keeps_marks: bool,
    pub telescoped: Telescoped,
    /// How many summands have been found.
    pub summands: Cell<usize>,
    pub budget: &'a Budget,
}

/// On average. Where each value of a field leads to all the lower ones, there would be millions in all.
const SUMMANDS_A_VALUE: usize = 8;

impl Falling<'_> {
    /// The factors of a rule's alternatives in a case, if it has any there.
    fn factors(&self, view: &View, rule: &Rule, weight: &Product, fields: &[i64]) -> Outcome<Option<Factors<Child>>> {
        let mut scope = Scope { fields: fields.iter().map(|&value| value.into()).collect(), vars: Vec::new() };
        scope.fields[self.field] = view.case.values[0].clone();
        let Some((mut factors, children)) = alternatives(self.grammar, rule, view, &mut scope, 1)? else {
            return Ok(None);
        };
        for (head, mut moved) in children {
            let index = std::mem::take(&mut moved[self.field]);
            let few = |value: &Affine| view.constant(value)?.map_or_else(|| refuse(Reason::SecondWideField), Ok);
            factors.push(read(
                view,
                Child::Member(head.index(), moved.iter().map(few).collect::<Outcome<_>>()?),
                index,
            )?);
        }
        check_weights(self.grammar, rule, view, &scope)?;
        if !weight.factors(view, &scope, &mut factors)? {
            return Ok(None);
        } else if self.keeps_marks && !rule.marks.is_empty() {
            factors.push((Factor::Mark, marks::exponent(rule, view, &scope)?));
        }
        Ok(Some(factors))
    }
}

/// The head and the fields of each child of an alternative.
type Calls = Vec<(HeadId, Vec<Affine>)>;

/// How often the `for`s that only repeat a rule do so in a case, and its children, if it has alternatives there. The
/// variables of its other `for`s are those of the case after the `wide` fields. All are added to the scope.
pub fn alternatives(
    grammar: &Grammar,
    rule: &Rule,
    view: &View,
    scope: &mut Scope,
    wide: usize,
) -> Outcome<Option<(Factors<Child>, Calls)>> {
    if !view.holds(&rule.guard, scope)? {
        return Ok(None);
    }
    let mut factors = Vec::new();
    let mut summed = view.case.values[wide..].iter();
    for (var, each) in rule.loops.iter().enumerate() {
        if rule.only_repeats(var) {
            let Some(times) = view.repeats(each, scope)? else { return Ok(None) };
            factors.push((Factor::Ratio(Dense::linear(1, 0), Dense::one()), times));
            scope.vars.push(Affine::default());
            continue;
        }
        scope.vars.extend(summed.next().cloned());
        if !view.is_within(each, &scope.vars[var], scope)? {
            return Ok(None);
        }
    }
    let mut children = Vec::new();
    for child in rule.children() {
        let Some(moved) = view.moved(&child.operation, &grammar.structure, scope)? else { return Ok(None) };
        children.push((child.head, moved));
    }
    Ok(Some((factors, children)))
}

/// Refuses a rule whose count would be an error: its labels don't add up, or a linear factor is negative.
pub fn check_weights(grammar: &Grammar, rule: &Rule, view: &View, scope: &Scope) -> Outcome<()> {
    if grammar.is_labelled {
        let less = |left: Affine, size| Outcome::Ok(plus(&left, -1, &view.affine(size, scope)?)?);
        if view.constant(&rule.sizes().iter().try_fold(scope.fields[0].clone(), less)?)? != Some(0) {
            return refuse(Reason::WrongSizes);
        }
    }
    for value in rule.factors.iter().filter_map(Term::as_linear) {
        if !view.is_natural(&view.affine(value, scope)?)? {
            return refuse(Reason::NegativeFactor);
        }
    }
    Ok(())
}

impl Equations for Falling<'_> {
    fn summands(&self, (head, fields): &Member, settled: &Cell<i64>) -> Admitted<Vec<Summand>> {
        let mut summands = Vec::new();
        for &rule in &self.rules[*head] {
            let called =
                (self.telescoped == Telescoped::All && !self.grammar.is_labelled).then(|| called_sums::in_rule(rule));
            let rule = called.as_ref().unwrap_or(rule);
            let summed = Vec::from_iter((0..rule.loops.len()).filter(|&var| !rule.only_repeats(var)));
            let before = summands.len();
            for weight in Expander::within(rule.loops.len(), self.budget).product(&self.grammar.weights(rule))? {
                let read = &|view: &View| self.factors(view, rule, &weight, fields);
                let summation = Summation { product: &weight, summed: &summed, read, span: rule.span };
                summands.extend(summation.summands(self.telescoped, settled, self.budget)?);
            }
            self.summands.set(self.summands.get() + summands.len() - before);
            if self.summands.get() > SUMMANDS_A_VALUE * self.most_members().max(self.grammar.rules.len()) + MOST_CASES {
                return Err(Reason::SecondWideField.at(rule.span));
            }
        }
        Ok(summands)
    }

    fn terms(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<Rational>> {
        let heads: Vec<_> = members.iter().map(|(head, fields)| (HeadId(*head as u32), fields.clone())).collect();
        let counts = initial::counts(self.grammar, self.field, (&heads, indices), is_needed, self.budget)?;
        Ok(counts.into_iter().map(Rational::from).collect())
    }

    fn rows(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<Dense>> {
        let count = |grammar: &Grammar| {
            Falling { grammar, summands: 0.into(), ..*self }.terms(members, indices.clone(), is_needed)
        };
        marks::rows(self.grammar, count, self.budget)
    }

    fn most_members(&self) -> usize {
        self.most_values.saturating_mul(self.grammar.heads.len())
    }

    fn name(&self, (head, _): &Member) -> Option<String> {
        let head = &self.grammar.heads[*head];
        head.stand_in.is_none().then(|| head.name.clone())
    }

    fn is_strict(&self) -> bool {
        false
    }
}
