//! Looks for a simpler equation than a sequence's recurrence. Each is guessed from terms, and kept only
//! once the recurrence has proved it, so giving up the search loses no more than brevity.

use super::closure::first_failure;
use super::differential::Differential;
use super::sequence::Holonomic;
use crate::algebra::Dense;
use crate::algebra::approximant::{Action, believed};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rationals;
use crate::series::algebraic::{ever_more_terms, guess_polynomial, separant_valuation};
use crate::series::{Expansions, product, substituted, valuation};
use num_traits::Signed;

/// The steps that each search may take.
const EFFORT: u64 = 1 << 30;

/// The terms that show an equation with twice as many coefficients as one of this order and degree.
fn enough_terms(order: usize, degree: usize) -> usize {
    3 * (order + 1) * (degree + 2) + 24
}

/// The same sequence with a recurrence of lower order, if one is found.
pub fn shortest(sequence: Holonomic, budget: &Budget) -> Result<Holonomic> {
    if sequence.degree() == 0 {
        return Ok(sequence);
    }
    Ok(budget.attempt(EFFORT, |trial| shorter(&sequence, trial))?.flatten().unwrap_or(sequence))
}

fn shorter(sequence: &Holonomic, budget: &Budget) -> Result<Option<Holonomic>> {
    // A recurrence that reads every gth term is only held against others that do.
    let gap = sequence.gap();
    let (proper, from) = (sequence.proper(budget)?, sequence.initial.len() + sequence.order());
    let mut expansions = Expansions::new(&proper, budget);
    let mut columns = |order: usize, nth: usize, count: usize| {
        let terms = expansions.modular(nth, proper.root, from + count)?;
        Ok((0..=order).map(|lag| terms[from - gap * lag..][..count].to_vec()).collect())
    };
    let (mut order, mut best) = (sequence.order() / gap, None);
    let terms = gap * enough_terms(order, sequence.degree());
    // Bisection: there is no relation of an order below `least`.
    let mut least = 0;
    while least < order {
        let tried = if best.is_none() { order - 1 } else { (least + order) / 2 };
        match believed(columns(tried, 0, terms)?, Action::Sequence(from), budget)? {
            Some(seen) => (order, best) = (seen.order(), Some((tried, seen))),
            None => least = tried + 1,
        }
    }
    let Some((tried, seen)) = best else { return Ok(None) };
    let Some(lifted) = seen.lifted(|nth, count| columns(tried, nth, count), budget)? else { return Ok(None) };
    let spaced = |each| std::iter::once(each).chain(std::iter::repeat_n(Dense::default(), gap - 1));
    let relation: Vec<Dense> = lifted.into_iter().flat_map(spaced).collect();
    if first_failure(sequence, &relation, from, budget)?.is_some() {
        return Ok(None);
    }
    Holonomic::new(relation, from, |count| sequence.terms(count, budget), sequence.span, budget).map(Some)
}

/// The differential equation of its series, of the lowest order that is found.
pub fn differential(sequence: &Holonomic, budget: &Budget) -> Result<Differential> {
    let known = Differential::of(sequence, budget)?;
    let degree = known.0.iter().map(Dense::degree).max().unwrap_or(0);
    let lower = |budget: &Budget| {
        let (proper, terms) = (sequence.proper(budget)?, enough_terms(known.order(), degree));
        let guess = Differential::guess(&mut Expansions::new(&proper, budget), proper.root, known.order(), terms)?;
        let Some(guess) = guess else { return Ok(None) };
        Ok(first_failure(sequence, &guess.recurrence(budget)?, 0, budget)?.is_none().then_some(guess))
    };
    Ok(budget.attempt(EFFORT, lower)?.flatten().unwrap_or(known))
}

/// The minimal polynomial of its series, if one of at most this degree is found.
pub fn polynomial(sequence: &Holonomic, most_degree: usize, budget: &Budget) -> Result<Option<Vec<Dense>>> {
    if sequence.degree() == 0 {
        let denominator: Dense = sequence.coefficients.iter().map(|each| each.coefficient(0).clone()).collect();
        let (numerator, scale) =
            Dense::cleared(&product(&Rationals, &sequence.initial, &denominator.image(&Rationals), budget)?);
        let mut parts = [-&numerator, denominator.scaled(&scale)];
        Dense::cancel(&mut parts, budget)?;
        let sign = parts[1].coefficient(0).signum();
        return Ok(Some(parts.iter().map(|part| part.scaled(&sign)).collect()));
    }
    // An algebraic series that is no polynomial has a finite radius of convergence, and not 0.
    let is_highest = |coefficient: &Dense| coefficient.degree() == sequence.degree();
    let (first, later) = (&sequence.coefficients[0], &sequence.coefficients[1..]);
    if !is_highest(first) || !later.is_empty() && !later.iter().any(is_highest) {
        return Ok(None);
    }
    let search = |budget: &Budget| {
        let (proper, size) = (sequence.proper(budget)?, enough_terms(sequence.initial.len(), sequence.degree()));
        let mut expansions = Expansions::new(&proper, budget);
        for terms in ever_more_terms().take_while(|&terms| terms <= 150 + 3 * size) {
            if let Some(guess) = guess_polynomial(&mut expansions, &[(proper.root, 1)], most_degree, terms)?
                && is_root(sequence, &mut expansions, &guess, terms)?
            {
                return Ok(Some(guess));
            }
        }
        Ok(None)
    };
    Ok(budget.attempt(EFFORT / 4, search)?.flatten())
}

/// By Hensel's lemma P has a root near the series. The two are equal if they satisfy one recurrence, and
/// agree on its initial terms.
fn is_root(sequence: &Holonomic, expansions: &mut Expansions, polynomial: &[Dense], terms: usize) -> Result<bool> {
    let (root, budget) = (expansions.proper.root, expansions.budget);
    let Some(lost) = separant_valuation(expansions, polynomial, &[(root, 1)], terms)? else { return Ok(false) };
    for terms in ever_more_terms().take_while(|&more| more <= 8 * terms) {
        let Some(equation) = Differential::guess(expansions, root, polynomial.len() - 1, terms)? else { continue };
        let relation = equation.recurrence(budget)?;
        if equation.holds_at_roots(polynomial, budget)? && first_failure(sequence, &relation, 0, budget)?.is_none() {
            let series = expansions.exact(root, 2 * lost + 1 + relation[0].past_roots(budget)?)?;
            return Ok(valuation(&substituted(polynomial, &series, budget)?).is_none());
        }
    }
    Ok(false)
}
