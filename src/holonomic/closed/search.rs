//! The search for a closed form of a sequence whose recurrence has any order, and coefficients that depend on n.
//!
//! If a solution is a sum of hypergeometric terms, then the terms of each kernel add up to a solution too. So it is
//! such a sum exactly if it is a combination of the hypergeometric solutions, which its first terms decide. If it is
//! not, then dividing by one of them and taking differences lowers the order, and leads to nested sums.

use super::descent::Descent;
use super::nested::{Combination, Reduce};
use super::origin::{counted_from, origin};
use super::singularities::singularities;
use super::solutions::Places;
use super::term::Term;
use super::variable::Variable;
use super::written::length;
use super::{NoClosedForm, Outcome, RuledOut, interlacing};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::linear::Echelon;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::Rationals;
use std::collections::BTreeMap;
use std::ops::Range;

/// Each of the three stages of the search may take one in so many of the steps that are left.
const SHARE: u64 = 3;

/// The steps for telling conjugate singularities apart.
const SPLITTING_EFFORT: u64 = 1 << 28;

/// The steps for residue classes, if they can only spare the algebraic numbers of a form that is known.
const SPARING_EFFORT: u64 = 1 << 30;

/// Up to this distance of the origin from 0, nested sums are sought from both.
const NEAR: i64 = 6;

/// The highest modulus whose residue classes are tried.
const MOST_CLASSES: usize = 60;

/// A formula that starts one index later must be shorter by this to be chosen.
const LATENESS: usize = 4;

/// A combination that has the terms of a sequence from an index on.
#[derive(Clone)]
pub struct Form {
    pub combination: Combination,
    from: usize,
    /// The index of the sequence at which that of the combination, and `from`, are 0.
    origin: i64,
}

impl Form {
    /// The index of the sequence from which it holds.
    fn start(&self) -> usize {
        self.from.saturating_add_signed(self.origin as isize)
    }

    /// Its summands, for the indices of the sequence from `start` on.
    fn written(&self, variable: Variable, start: usize, budget: &Budget) -> Result<Vec<Expression>> {
        let from = start.saturating_add_signed(-self.origin as isize);
        self.combination.written(variable.counted_from(self.origin), from, budget)
    }

    /// If the whole sequence has a form, then classes are worth their length only if they spare algebraic numbers.
    fn is_worth_a_class(&self, whole: &Option<Form>) -> bool {
        whole.is_none() || self.combination.is_rational()
    }
}

/// A sequence, with the hypergeometric solutions of its recurrence.
pub struct Analysis {
    sequence: Holonomic,
    solutions: Vec<Term>,
    /// The sequence as a combination of the solutions.
    pub sum: Option<Form>,
    /// Whether no solution over the complex numbers is missing.
    is_complete: bool,
    /// Whether the steps that were left cut it short.
    gave_up: bool,
}

pub fn sum_of_terms(sequence: &Holonomic, first: usize, budget: &Budget) -> Result<Outcome> {
    let effort = || budget.remaining_steps() / SHARE;
    let Some(whole) = budget.attempt(effort(), |trial| Analysis::new(sequence.clone(), trial))? else {
        return Ok(Err(NoClosedForm { ruled_out: RuledOut::Nowhere, terms_gave_up: true, nested_gave_up: true }));
    };
    let mut search = Search { whole, modulus: None, classes: BTreeMap::new() };
    let mut forms = search.whole.sum.clone().map(|form| vec![form]);
    let mut terms_gave_up = search.whole.gave_up;
    if !search.whole.sum.as_ref().is_some_and(|form| form.combination.is_rational()) {
        let effort = if forms.is_some() { effort().min(SPARING_EFFORT) } else { effort() };
        let in_classes = budget.attempt(effort, |trial| search.sums_in_classes(trial))?;
        terms_gave_up |= in_classes.is_none() || search.classes.values().flatten().any(|class| class.gave_up);
        forms = in_classes.flatten().or(forms);
    }
    let nested = match forms {
        Some(_) => Some(forms),
        None => search.nested_sums(effort(), budget)?,
    };
    let Some(Some(forms)) = nested else {
        return Ok(Err(NoClosedForm {
            ruled_out: search.ruled_out(),
            terms_gave_up,
            nested_gave_up: nested.is_none(),
        }));
    };
    interlaced(&forms, first, budget).map(Ok)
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
        let whole = self.whole.sum.clone();
        let sum = |class: &Analysis| Ok(class.sum.clone().filter(|form| form.is_worth_a_class(&whole)));
        self.in_classes((2..=MOST_CLASSES).filter(|&step| modulus.is_multiple_of(step)), sum, budget)
    }

    /// As [`Budget::attempt`], it gives `None` if it runs out of steps before it has a form.
    fn nested_sums(&mut self, effort: u64, budget: &Budget) -> Result<Option<Option<Vec<Form>>>> {
        let before = budget.steps();
        let Some(whole) = budget.attempt(effort, |trial| self.whole.nested(trial))? else { return Ok(None) };
        let single = whole.clone().map(|form| vec![form]);
        if whole.as_ref().is_some_and(|form| form.combination.is_rational()) {
            return Ok(Some(single));
        }
        let nested =
            |class: &Analysis, trial: &Budget| Ok(class.nested(trial)?.filter(|form| form.is_worth_a_class(&whole)));
        let steps = Vec::from_iter(self.classes.keys().copied());
        let left = effort.saturating_sub(budget.steps() - before);
        let effort = if whole.is_some() { left.min(SPARING_EFFORT) } else { left };
        let forms = budget.attempt(effort, |trial| self.in_classes(steps, |class| nested(class, trial), trial))?;
        Ok(if single.is_some() { Some(forms.flatten().or(single)) } else { forms })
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

    fn ruled_out(&self) -> RuledOut {
        let has_none = |analysis: &Analysis| analysis.is_complete && analysis.sum.is_none();
        let classes = self.modulus.and_then(|modulus| self.classes.get(&modulus));
        if classes.is_some_and(|classes| classes.iter().any(has_none)) {
            return RuledOut::InAnyClasses;
        }
        match (has_none(&self.whole), self.modulus) {
            (true, Some(1)) => RuledOut::InAnyClasses,
            (true, _) => RuledOut::AsAWhole,
            (false, _) => RuledOut::Nowhere,
        }
    }
}

/// One formula from those of the residue classes, and the index from which it holds. What they share comes first.
fn interlaced(forms: &[Form], first: usize, budget: &Budget) -> Result<(Expression, usize)> {
    let step = forms.len();
    let past_failure = |(residue, form): (usize, &Form)| (step * form.start() + residue + 1).saturating_sub(step);
    let from = forms.iter().enumerate().map(past_failure).fold(first, usize::max);
    let written = |(residue, form): (usize, &Form)| {
        form.written(Variable::in_class(step, residue), from.saturating_sub(residue).div_ceil(step), budget)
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

/// The first of those that are shortest to write.
fn shortest(forms: Vec<Form>, budget: &Budget) -> Result<Option<Form>> {
    let measured = |form: Form| {
        let written = form.written(Variable::N, form.start(), budget)?;
        Ok((length(&Expression::sum(written)) + LATENESS * form.start(), form))
    };
    let forms = forms.into_iter().map(measured).collect::<Result<Vec<_>>>()?;
    Ok(forms.into_iter().min_by_key(|(length, _)| *length).map(|(_, form)| form))
}

impl Analysis {
    pub fn empty(sequence: Holonomic) -> Analysis {
        Analysis { sequence, solutions: Vec::new(), sum: None, is_complete: false, gave_up: false }
    }

    fn new(sequence: Holonomic, budget: &Budget) -> Result<Analysis> {
        let recurrence = sequence.recurrence.clone();
        let mut analysis = Analysis::empty(sequence);
        let Some(singularities) = singularities(&recurrence, budget)? else { return Ok(analysis) };
        let mut places = Places::new(&recurrence, &singularities, budget)?;
        analysis.include(&places, budget)?;
        let effort = SPLITTING_EFFORT.min(budget.remaining_steps() / SHARE);
        let split = budget.attempt(effort, |trial| {
            while analysis.sum.is_none()
                && let Some(finer) = places.refined(trial)?
            {
                places = finer;
                analysis.include(&places, trial)?;
            }
            Ok(())
        })?;
        analysis.gave_up = split.is_none() && effort < SPLITTING_EFFORT;
        Ok(analysis)
    }

    pub fn include(&mut self, places: &Places, budget: &Budget) -> Result<()> {
        self.solutions.extend(places.solutions(budget)?);
        // Past the roots of both end coefficients, two solutions agree from some index on exactly if they agree at as
        // many indices in a row as the order.
        let regular = self.sequence.initial.len().max(self.sequence.recurrence.last().past_roots(budget)?);
        let start = self.solutions.iter().try_fold(regular, |start, term| Ok(term.past_poles(budget)?.max(start)))?;
        self.sum =
            self.fitted(Combination::default(), &self.solutions, start..start + self.sequence.order(), budget)?;
        self.is_complete = places.are_complete();
        Ok(())
    }

    /// The shortest form that is found, with nested sums if it needs them.
    fn nested(&self, budget: &Budget) -> Result<Option<Form>> {
        if self.sum.is_some() || self.solutions.is_empty() {
            return Ok(self.sum.clone());
        }
        let origin = origin(&self.sequence, budget)?;
        let mut forms = Vec::new();
        if origin.abs() <= NEAR {
            let Some(form) = self.descended(0, budget)? else { return Ok(None) };
            forms.push(form);
        }
        if origin != 0 {
            let moved = Analysis::new(counted_from(&self.sequence, origin, budget)?, budget)?;
            forms.extend(moved.descended(origin, budget)?);
        }
        shortest(forms, budget)
    }

    /// The same by dividing by its solutions. Its index is counted from `origin`.
    fn descended(&self, origin: i64, budget: &Budget) -> Result<Option<Form>> {
        if self.sum.is_some() {
            return Ok(self.sum.clone().map(|sum| Form { origin, ..sum }));
        }
        let mut divisors = Vec::from_iter(&self.solutions);
        if divisors.iter().any(|term| term.kernel.is_rational()) {
            divisors.retain(|term| term.kernel.is_rational());
        }
        divisors.sort_by_key(|term| term.numerator.degree() + term.denominator.degree());
        let mut descents = Vec::new();
        for divisor in divisors {
            if let Some((descent, shorter)) = Descent::new(&self.sequence, divisor, budget)? {
                descents.push((descent, Analysis::new(shorter, budget)?));
            }
        }
        // Any divisor leads to a form if there is one, but one that needs no further divisor leads to a shorter form.
        match descents.iter().any(|(_, shorter)| shorter.sum.is_some()) {
            true => descents.retain(|(_, shorter)| shorter.sum.is_some()),
            false => descents.truncate(1),
        }
        let mut forms = Vec::new();
        for (descent @ Descent { divisor, start, .. }, shorter) in &descents {
            let Some(inner) = shorter.descended(origin, budget)? else { continue };
            let Some(difference) = descent.difference(&inner.combination, budget)? else { continue };
            let start = inner.combination.past_poles(budget)?.max(inner.from).max(*start);
            for reduce in [Reduce::Telescoping, Reduce::All] {
                let sum = difference.clone().antidifference(reduce, (-origin).max(0) as usize, budget)?;
                let start = start.max(difference.past_poles(budget)?).max(sum.past_poles(budget)?);
                // What this leaves of the sequence is a combination of the conjugates of the divisor.
                let window = start..start + divisor.kernel.field.degree();
                let particular = sum.times(divisor, budget)?;
                let form = self.fitted(particular, std::slice::from_ref(*divisor), window, budget)?;
                forms.extend(form.map(|form| Form { origin, ..form }));
            }
        }
        shortest(forms, budget)
    }

    /// `particular` plus a combination of some solutions and their conjugates, if that has the terms in a window.
    /// None has a pole from there on, and agreement there must imply agreement for ever.
    fn fitted(
        &self,
        mut particular: Combination,
        solutions: &[Term],
        Range { start, end }: Range<usize>,
        budget: &Budget,
    ) -> Result<Option<Form>> {
        budget.spend((end as u64).saturating_mul(1000))?;
        let mut echelon = Echelon::new(&Rationals, budget);
        let mut kept = Vec::new();
        for term in solutions {
            // The sums of the conjugates of θⁱ times the term span its rational combinations with its conjugates.
            let (field, values) = (&term.kernel.field, term.values(end, budget)?);
            for power in 0..field.degree() {
                let unit = field.generator().power(power, budget)?;
                let traces =
                    values[start..].iter().flatten().map(|value| field.trace(&value.times(&unit, budget)?, budget));
                if echelon.insert(&traces.collect::<Result<Vec<_>>>()?)? {
                    kept.push(term.scaled(&unit));
                }
            }
        }
        let pairs = particular.values(end, budget)?.into_iter().zip(self.sequence.terms(end, budget)?).skip(start);
        let excess = Vec::from_iter(pairs.map(|(value, term)| value.expect("this is past its poles") - &term));
        let Some(weights) = echelon.relation(&excess)? else { return Ok(None) };
        for (term, weight) in kept.iter().zip(weights) {
            particular.add(term.scaled(&term.kernel.base.constant(&weight)), &[], budget)?;
        }
        let pairs = particular.values(start, budget)?.into_iter().zip(self.sequence.terms(start, budget)?);
        let agreeing = pairs.rev().take_while(|(value, term)| value.as_ref() == Some(term)).count();
        Ok(Some(Form { combination: particular, from: start - agreeing, origin: 0 }))
    }
}
