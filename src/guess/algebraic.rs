//! An algebraic equation of the generating function. It often shows in fewer terms than its recurrence.

use super::rule::{FEWEST_SPARE, Fit, Rule, suffice};
use super::{Outcome, Search, abridged, has_fraction};
use crate::algebra::Dense;
use crate::algebra::approximant::{Action, shortest};
use crate::algebra::lift::prime_field;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::Rational;
use crate::series::extension::separant;
use crate::series::{Expansions, ONE, Op, Proper, SeriesSystem, powers, substituted, substituted_in, valuation};

const MOST_DEGREE: usize = 12;
/// The steps that may go into the recurrence of one equation.
const EFFORT: u64 = 1 << 32;
/// A false equation soon gives a fraction, so this many further terms are tried.
const FURTHER_TERMS: usize = 20;

/// The series is taken without its leading zeros and its gaps, and then times x. That of trees by their nodes
/// has a much shorter equation that way.
pub(super) fn algebraic(search: &Search) -> Result<Outcome> {
    Ok(match starting_at(0, search)? {
        Outcome::RuledOut(_) if let found @ Outcome::Found(_) = starting_at(1, search)? => found,
        outcome => outcome,
    })
}

fn starting_at(lowest: usize, search: &Search) -> Result<Outcome> {
    let gap = search.gap(search.valuation);
    let budget = search.budget;
    let count = lowest + (search.end - search.valuation).div_ceil(gap);
    let columns = |nth: usize, degree: usize, count: usize| {
        let mut series = vec![0; lowest];
        series.extend(search.residues(nth)?[search.valuation..].iter().step_by(gap));
        series.resize(count, 0);
        powers(&prime_field(nth), &series, degree, budget)
    };
    let most_degree = MOST_DEGREE.min(count / 2);
    let mut ruled_out = Vec::new();
    let all = columns(0, most_degree, count)?;
    for degree in 2..=most_degree {
        let seen = shortest(all[..=degree].to_vec(), Action::Series, budget)?;
        if seen.degree() > 1 {
            ruled_out.push(format!("degree {degree} up to x^{}", seen.degree() - 1));
        }
        if seen.unknowns() + FEWEST_SPARE > count {
            continue;
        }
        let lifted = seen.lifted(|nth, count| columns(nth, degree, count), budget)?;
        let Some(polynomial) = lifted.filter(|polynomial| !polynomial[degree].is_zero()) else { continue };
        let restored =
            |(power, each): (usize, &Dense)| each.times_power(lowest * power).composed(&Dense::one().times_power(gap));
        let mut polynomial: Vec<Dense> = polynomial.iter().enumerate().map(restored).collect();
        Dense::cancel(&mut polynomial, budget)?;
        if let Some(fit) =
            budget.attempt(EFFORT, |trial| fit(&polynomial, seen.unknowns(), gap, search, trial))?.flatten()
        {
            return Ok(Outcome::Found(fit));
        }
    }
    Ok(Outcome::RuledOut(abridged(ruled_out).map(|sizes| format!("algebraic equations of {sizes}"))))
}

fn fit(polynomial: &[Dense], unknowns: usize, gap: usize, search: &Search, budget: &Budget) -> Result<Option<Fit>> {
    let (zeros, values) = search.values.split_at(search.valuation);
    let series = &values[..search.end - zeros.len()];
    // Where ∂P/∂F starts at x^k, the equation says nothing of the last k terms.
    let Some(lost) = valuation(&substituted(&separant(polynomial), &series[..series.len() / 2], budget)?) else {
        return Ok(None);
    };
    let spare: Vec<&Rational> =
        values.iter().step_by(gap).skip(unknowns + lost / gap).filter(|term| !term.is_zero()).collect();
    if !suffice(&spare, unknowns) || !gives_all(polynomial, lost, search, budget)? {
        return Ok(None);
    }
    let Some(sequence) = root(polynomial, &values[..=lost], search, budget)? else { return Ok(None) };
    let terms = sequence.terms(values.len().max(sequence.initial.len()) + FURTHER_TERMS, budget)?;
    if !terms.starts_with(values) || !search.is_rational && has_fraction(&terms) {
        return Ok(None);
    }
    let recurrence = sequence.recurrence.translated(-(zeros.len() as i64));
    Ok(Rule::linear(recurrence, budget)?.map(|rule| Fit {
        rule,
        initial: [zeros, &terms[..sequence.initial.len()]].concat(),
        unknowns,
        confirmed: spare.len(),
        class: format!("an algebraic equation of degree {} for the generating function", polynomial.len() - 1),
    }))
}

/// Whether the root of P has every term that was searched, modulo a prime. A slip in one of the last `lost` shows
/// only in the powers of P(F) past the terms, and a false equation may take very long to give its recurrence.
fn gives_all(polynomial: &[Dense], lost: usize, search: &Search, budget: &Budget) -> Result<bool> {
    let mut series = search.residues(0)?.split_off(search.valuation);
    series.resize(series.len() + lost, 0);
    Ok(substituted_in(&prime_field(0), polynomial, &series, budget)?.iter().all(|&term| term == 0))
}

/// The root of P that starts with `head`, whose last power k is the valuation of ∂P/∂F. With
/// F = (head + x^(k+1)·Y) / d, where d clears the head of fractions, the equation over x^(2k+1) gives each term of Y from earlier ones.
fn root(polynomial: &[Dense], head: &[Rational], search: &Search, budget: &Budget) -> Result<Option<Holonomic>> {
    let length = head.len();
    let (head, denominator) = Dense::cleared(head);
    let mut in_tail: Vec<Dense> = Vec::new();
    for (coefficient, missing_powers) in polynomial.iter().rev().zip(0..) {
        let mut next = vec![coefficient.scaled(&denominator.pow(missing_powers))];
        for (power, each) in in_tail.iter().enumerate() {
            next[power] = &next[power] + &each.times(&head, budget)?;
            next.push(each.times_power(length));
        }
        in_tail = next;
    }
    let lowest = Dense::one().times_power(2 * length - 1);
    let Some(mut in_tail) = in_tail.iter().map(|each| each.over(&lowest)).collect::<Option<Vec<Dense>>>() else {
        return Ok(None);
    };
    let pivot = Dense::constant(in_tail[1].coefficient(0).clone());
    in_tail[1] = &in_tail[1] - &pivot;

    let mut system = SeriesSystem::new(search.span);
    let tail = system.unknown();
    let mut power = ONE;
    let mut parts = Vec::new();
    for coefficient in in_tail {
        let coefficient = system.add(Op::Polynomial(coefficient));
        parts.push(system.add(Op::Product(coefficient, power)));
        power = system.add(Op::Product(power, tail));
    }
    let sum = system.add(Op::Sum(parts));
    let solved = system.add(Op::Weighted(sum, Dense::constant(-1), pivot));
    system.define(tail, solved);
    let halves = vec![system.add(Op::Polynomial(head)), system.add(Op::Shift(tail, length as i64))];
    let mut whole = system.add(Op::Sum(halves));
    if search.is_rational {
        whole = system.add(Op::Weighted(whole, Dense::one(), Dense::constant(denominator)));
    }
    let proper = Proper::new(&system, whole, budget)?;
    Holonomic::of_algebraic(&mut Expansions::new(&proper, budget), proper.root, polynomial).map(Some)
}
