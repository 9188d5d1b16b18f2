//! The search for a closed form of a sequence whose recurrence has any order, and coefficients that depend on n.
//!
//! If a solution is a sum of hypergeometric terms, then the terms of each kernel add up to a solution too. So it is
//! such a sum exactly if it is a combination of the hypergeometric solutions, which its first terms decide. If it is
//! not, then dividing by one of them and taking differences lowers the order, and leads to nested sums.

use super::nested::{Combination, Reduce};
use super::polynomials::divided;
use super::singularities::singularities;
use super::solutions::Places;
use super::term::Term;
use super::variable::Variable;
use super::written::length;
use super::{NoClosedForm, Outcome, interlacing};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::linear::Echelon;
use crate::algebra::{DENSE, Dense};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Rational, Rationals, Semiring};
use std::collections::BTreeMap;

/// Each of the three stages of the search may take one in so many of the steps that are left.
const SHARE: u64 = 3;

/// The steps for telling conjugate singularities apart.
const SPLITTING_EFFORT: u64 = 1 << 28;

/// The highest modulus whose residue classes are tried.
const MOST_CLASSES: usize = 60;

/// A formula that starts one index later must be shorter by this to be chosen.
const LATENESS: usize = 4;

/// A combination that has the terms of a sequence from an index on.
#[derive(Clone)]
struct Form {
    combination: Combination,
    from: usize,
}

/// A sequence, with the hypergeometric solutions of its recurrence.
struct Analysis {
    sequence: Holonomic,
    solutions: Vec<Term>,
    /// The sequence as a combination of the solutions.
    sum: Option<Form>,
    /// Whether no solution over the complex numbers is missing.
    is_complete: bool,
}

pub fn sum_of_terms(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Outcome> {
    let effort = || budget.remaining_steps() / SHARE;
    let Some(whole) = budget.attempt(effort(), |trial| Analysis::new(sequence.clone(), trial))? else {
        return Ok(Err(NoClosedForm::NotFound));
    };
    let mut search = Search { whole, modulus: None, classes: BTreeMap::new() };
    let mut forms = search.whole.sum.clone().map(|form| vec![form]);
    if !search.whole.sum.as_ref().is_some_and(|form| form.combination.is_rational()) {
        forms = budget.attempt(effort(), |trial| search.sums_in_classes(trial))?.flatten().or(forms);
    }
    if forms.is_none() {
        forms = budget.attempt(effort(), |trial| search.nested_sums(trial))?.flatten();
    }
    forms.map_or(Ok(Err(search.refusal())), |forms| interlaced(&forms, first, budget).map(Ok))
}

/// What has been found of a sequence and of its residue classes.
struct Search {
    whole: Analysis,
    /// Only its divisors need be tried.
    modulus: Option<usize>,
    /// The first few classes of each divisor that has been tried.
    classes: BTreeMap<usize, Vec<Analysis>>,
}

impl Search {
    fn sums_in_classes(&mut self, budget: &Budget) -> Result<Option<Vec<Form>>> {
        let modulus = *self.modulus.insert(interlacing::modulus(&self.whole.sequence.recurrence, budget)?);
        // If the whole has a form, then classes are worth their length only if they spare algebraic numbers.
        let is_needed = self.whole.sum.is_none();
        let sum = |class: &Analysis| Ok(class.sum.clone().filter(|form| is_needed || form.combination.is_rational()));
        self.in_classes((2..=MOST_CLASSES).filter(|&step| modulus.is_multiple_of(step)), sum, budget)
    }

    fn nested_sums(&mut self, budget: &Budget) -> Result<Option<Vec<Form>>> {
        match self.whole.nested(budget)? {
            Some(form) => Ok(Some(vec![form])),
            None => self.in_classes(Vec::from_iter(self.classes.keys().copied()), |class| class.nested(budget), budget),
        }
    }

    /// A form for each residue class, of the first of these moduli that has them all.
    fn in_classes(
        &mut self,
        steps: impl IntoIterator<Item = usize>,
        form: impl Fn(&Analysis) -> Result<Option<Form>>,
        budget: &Budget,
    ) -> Result<Option<Vec<Form>>> {
        for step in steps {
            let of_class = |residue: usize| {
                if self.classes.get(&step).map_or(0, Vec::len) == residue {
                    let class = Analysis::new(self.whole.sequence.section(step, residue, budget)?, budget)?;
                    self.classes.entry(step).or_default().push(class);
                }
                form(&self.classes[&step][residue])
            };
            if let Some(forms) = (0..step).map(of_class).collect::<Result<_>>()? {
                return Ok(Some(forms));
            }
        }
        Ok(None)
    }

    fn refusal(&self) -> NoClosedForm {
        let has_none = |analysis: &Analysis| analysis.is_complete && analysis.sum.is_none();
        let classes = self.modulus.and_then(|modulus| self.classes.get(&modulus));
        if classes.is_some_and(|classes| classes.iter().any(has_none)) {
            return NoClosedForm::NoneInAnyClasses;
        }
        match (has_none(&self.whole), self.modulus) {
            (true, Some(1)) => NoClosedForm::NoneInAnyClasses,
            (true, _) => NoClosedForm::NoneAsAWhole,
            (false, _) => NoClosedForm::NotFound,
        }
    }
}

/// One formula from those of the residue classes, and the index from which it holds. What they share comes first.
fn interlaced(forms: &[Form], first: usize, budget: &Budget) -> Result<(Expression, usize)> {
    let step = forms.len();
    let past_failure = |(residue, form): (usize, &Form)| (step * form.from + residue + 1).saturating_sub(step);
    let from = forms.iter().enumerate().map(past_failure).fold(first, usize::max);
    let written = |(residue, form): (usize, &Form)| {
        form.combination.written(Variable::in_class(step, residue), from.saturating_sub(residue).div_ceil(step), budget)
    };
    let mut classes = forms.iter().enumerate().map(written).collect::<Result<Vec<_>>>()?;
    let mut shared = classes[0].clone();
    shared.retain(|summand| classes.iter().all(|class| class.contains(summand)));
    classes.iter_mut().for_each(|class| class.retain(|summand| !shared.contains(summand)));
    if classes.iter().any(|class| !class.is_empty()) {
        shared.push(Expression::Call(Function::ByResidue, classes.into_iter().map(Expression::sum).collect()));
    }
    Ok((Expression::sum(shared), from))
}

impl Form {
    /// From the least index. The combination is known to have the terms from `known` on.
    fn new(combination: Combination, known: usize, sequence: &Holonomic, budget: &Budget) -> Result<Form> {
        let pairs = combination.values(known, budget)?.into_iter().zip(sequence.terms(known, budget)?);
        let agreeing = pairs.rev().take_while(|(value, term)| value.as_ref() == Some(term)).count();
        Ok(Form { combination, from: known - agreeing })
    }
}

impl Analysis {
    fn new(sequence: Holonomic, budget: &Budget) -> Result<Analysis> {
        let recurrence = sequence.recurrence.clone();
        let mut analysis = Analysis { sequence, solutions: Vec::new(), sum: None, is_complete: false };
        let Some(singularities) = singularities(&recurrence, budget)? else { return Ok(analysis) };
        let mut places = Places::new(&recurrence, &singularities, budget)?;
        analysis.include(&places, budget)?;
        budget.attempt(SPLITTING_EFFORT.min(budget.remaining_steps() / SHARE), |trial| {
            while analysis.sum.is_none()
                && let Some(finer) = places.refined(trial)?
            {
                places = finer;
                analysis.include(&places, trial)?;
            }
            Ok(())
        })?;
        Ok(analysis)
    }

    fn include(&mut self, places: &Places, budget: &Budget) -> Result<()> {
        self.solutions.extend(places.solutions(budget)?);
        self.sum = self.fitted(budget)?;
        self.is_complete = places.are_complete();
        Ok(())
    }

    /// Past the roots of both end coefficients, two solutions agree from some index on exactly if they agree at as
    /// many indices in a row as the order.
    fn fitted(&self, budget: &Budget) -> Result<Option<Form>> {
        let sequence = &self.sequence;
        let regular = sequence.initial.len().max(sequence.recurrence.last().past_roots(budget)?);
        let start = self.solutions.iter().try_fold(regular, |start, term| Ok(term.past_poles(budget)?.max(start)))?;
        let end = start + sequence.order();
        budget.spend((end as u64).saturating_mul(1000))?;
        let mut echelon = Echelon::new(&Rationals, budget);
        let mut kept = Vec::new();
        for term in &self.solutions {
            // The sums of the conjugates of θⁱ times the term span its rational combinations with its conjugates.
            let (field, values) = (&term.kernel.field, term.elements(end, budget)?);
            let mut unit = field.constant(1);
            for _ in 0..field.degree() {
                let traces =
                    values[start..].iter().flatten().map(|value| field.trace(&value.times(&unit, budget)?, budget));
                if echelon.insert(&traces.collect::<Result<Vec<_>>>()?)? {
                    kept.push(Term { numerator: term.kernel.ring().scaled(&term.numerator, &unit), ..term.clone() });
                }
                unit = unit.times(&field.generator(), budget)?;
            }
        }
        let Some(weights) = echelon.relation(&sequence.terms(end, budget)?[start..])? else { return Ok(None) };
        let mut combination = Combination::default();
        for (term, weight) in kept.iter().zip(weights) {
            combination.add(term.scaled(&-weight), &[], budget)?;
        }
        Form::new(combination, start, sequence, budget).map(Some)
    }

    /// The shortest form that is found, with nested sums if it needs them.
    fn nested(&self, budget: &Budget) -> Result<Option<Form>> {
        if self.sum.is_some() {
            return Ok(self.sum.clone());
        }
        let mut divisors = Vec::from_iter(self.solutions.iter().filter(|term| term.kernel.is_rational()));
        divisors.sort_by_key(|term| term.numerator.degree() + term.denominator.degree());
        let mut quotients = Vec::new();
        for divisor in divisors {
            let start = divisor.past_poles(budget)?.max(divisor.rational_factor(budget)?.past_roots(budget)?);
            quotients.push((divisor, start, Analysis::new(self.differences(divisor, start, budget)?, budget)?));
        }
        // Any divisor leads to a form if there is one, but one that needs no further divisor leads to a shorter form.
        match quotients.iter().any(|(_, _, quotient)| quotient.sum.is_some()) {
            true => quotients.retain(|(_, _, quotient)| quotient.sum.is_some()),
            false => quotients.truncate(1),
        }
        let mut forms = Vec::new();
        for (divisor, start, quotient) in quotients {
            let Some(inner) = quotient.nested(budget)? else { continue };
            for reduce in [Reduce::Telescoping, Reduce::All] {
                let mut sum = inner.combination.clone().antidifference(reduce, budget)?;
                let at = start.max(inner.from).max(inner.combination.past_poles(budget)?).max(sum.past_poles(budget)?);
                let own = sum.values(at + 1, budget)?.pop().flatten().expect("this is past its poles");
                let wanted = self.quotients(divisor, at + 1, budget)?.pop().expect("there is one");
                sum.add(Term::constant(&(wanted - &own)), &[], budget)?;
                let form = Form::new(sum.times(divisor, budget)?, at, &self.sequence, budget)?;
                let written = form.combination.written(Variable::N, form.from, budget)?;
                forms.push((length(&Expression::sum(written)) + LATENESS * form.from, form));
            }
        }
        Ok(forms.into_iter().min_by_key(|(length, _)| *length).map(|(_, form)| form))
    }

    /// The first terms over those of a solution, or 0 where that has a zero or a pole.
    fn quotients(&self, divisor: &Term, count: usize, budget: &Budget) -> Result<Vec<Rational>> {
        let pairs = self.sequence.terms(count, budget)?.into_iter().zip(divisor.values(count, budget)?);
        Ok(pairs.map(|(term, value)| value.and_then(|value| term.over(&value)).unwrap_or_default()).collect())
    }

    /// q(n) - q(n - 1) for those quotients q. From `start` on, the divisor has no zero and no pole.
    fn differences(&self, divisor: &Term, start: usize, budget: &Budget) -> Result<Holonomic> {
        let sequence = &self.sequence;
        let mut relation = divided(&DENSE, sequence.recurrence.coefficients(), &divisor.ratio(budget)?, budget)?;
        // The constants solve this relation, so the sum of all its coefficients is zero.
        let mut sum = Dense::default();
        for coefficient in &mut relation {
            sum = &sum + coefficient;
            *coefficient = sum.clone();
        }
        let terms = &mut |count| {
            let quotients = self.quotients(divisor, count, budget)?;
            let before = std::iter::once(Rational::default()).chain(quotients.clone());
            Ok(quotients.into_iter().zip(before).map(|(own, before)| own - &before).collect())
        };
        let from = sequence.initial.len().max(start + sequence.order());
        Holonomic::new(&relation.into_iter().collect(), from, terms, sequence.span, budget)
    }
}
