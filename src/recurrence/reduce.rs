//! Rewrites a system into one with fewer sequences and the same value.
//!
//! Each rewrite is justified past the table only, from the table's last terms. So a longer table
//! allows more of them, and whoever writes the result out finds how early each equation holds.

use super::system::PolynomialSystem;
use super::{Polynomial, Ratio, Var};
use crate::algebra::graph::post_order;
use crate::algebra::univariate;
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// Each pass and each round is linear in the system, and these bounds keep the whole so.
const MOST_PASSES: usize = 16;
const MOST_ROUNDS: usize = 64;
/// An equation with more terms than this is easier to read under its own name.
const SHORT: usize = 24;

pub fn reduce(system: &mut PolynomialSystem, budget: &Budget) -> Result<()> {
    system.prune();
    let order = system.evaluation_order();
    for _ in 0..system.order().min(64) + 4 {
        if !system.extend(&order, budget)? {
            break;
        }
    }
    for _ in 0..MOST_PASSES {
        let mut changed = false;
        for rewrite in [merge, inline, solve_sums, absorb_alias] {
            changed |= rewrite(system, budget)?;
            system.prune();
        }
        if !changed {
            break;
        }
    }
    Ok(())
}

/// The steps that rewriting one equation may take.
fn allowance(equation: &Polynomial) -> u64 {
    (1 << 20) + (1 << 14) * equation.len() as u64
}

/// Replaces each sequence that does not read itself by its equation.
fn inline(system: &mut PolynomialSystem, budget: &Budget) -> Result<bool> {
    // For each sequence that may be replaced, the greatest lag at which its equation is known to hold.
    let mut replaceable: Vec<Option<i64>> = vec![None; system.members.len()];
    let mut changed = false;
    for member in post_order(&system.successors(|_| true), [0]) {
        let equation = &system.members[member].next.numerator;
        for most_terms in [SHORT, 1] {
            let definition = |sequence: usize, lag: i64| {
                let definition = &system.members[sequence].next.numerator;
                (replaceable[sequence] >= Some(lag) && definition.len() <= most_terms).then_some(definition)
            };
            if !equation.reads().any(|(sequence, lag)| definition(sequence, lag).is_some()) {
                break;
            }
            let rewritten = budget.attempt(allowance(equation), |trial| {
                let image = |var| match var {
                    Var::Term { lag, sequence } => {
                        definition(sequence, lag).map(|found| found.shifted(-lag, trial)).transpose()
                    }
                    _ => Ok(None),
                };
                equation.substitute(image, trial)
            })?;
            if let Some(rewritten) = rewritten.filter(|rewritten| rewritten.len() <= equation.len() + 2 * SHORT) {
                system.members[member].next.numerator = rewritten;
                changed = true;
                break;
            }
        }
        let simple = |equation: &Polynomial| {
            equation.len() <= SHORT
                && equation.vars().count() <= 8 * SHORT
                && equation.reads().all(|read| read.0 != member)
        };
        if system.members[member].next.as_polynomial().is_some_and(simple) {
            replaceable[member] = Some(system.held(member, budget)?);
        }
    }
    Ok(changed)
}

/// What a sequence is taken to equal, from the last terms of the table on.
#[derive(Clone, PartialEq)]
enum Guess {
    Constant(BigInt),
    /// A sequence no later than this one in evaluation order.
    Same(usize),
}

/// Finds the sequences that are constant or equal to one another. It assumes all that the last terms
/// suggest, and gives up assumptions until the rest imply themselves at the next index.
fn merge(system: &mut PolynomialSystem, budget: &Budget) -> Result<bool> {
    let order = system.evaluation_order();
    let window = (system.order() as usize).max(2);
    let mut guesses = vec![Guess::Same(0); order.len()];
    let mut classes = vec![0; order.len()];
    let mut first_alike = FxHashMap::default();
    for &member in &order {
        let recent: Vec<&BigInt> = system.members[member].table.iter().rev().take(window).collect();
        let constant = recent.first().filter(|&last| recent.iter().all(|term| term == last)).map(|&last| last.clone());
        classes[member] = *first_alike.entry(recent).or_insert(member);
        guesses[member] = constant.map_or(Guess::Same(classes[member]), Guess::Constant);
    }
    for _ in 0..MOST_ROUNDS {
        let Some(images) = equations_under(system, &guesses, budget)? else { break };
        let mut refined = guesses.clone();
        let mut first_alike = FxHashMap::default();
        for &member in &order {
            let Ratio { numerator, denominator } = &images[member];
            if let Guess::Constant(value) = &guesses[member]
                && *numerator == denominator.times(&Polynomial::constant(value.clone()), budget)?
            {
                continue;
            }
            // A sequence that has just proved not to be constant is compared with its like from the next round.
            let image = matches!(guesses[member], Guess::Same(_)).then_some(&images[member]);
            refined[member] = Guess::Same(*first_alike.entry((classes[member], image)).or_insert(member));
        }
        if refined == guesses {
            return Ok(adopt(system, guesses, images));
        }
        guesses = refined;
    }
    Ok(false)
}

fn equations_under(system: &PolynomialSystem, guesses: &[Guess], budget: &Budget) -> Result<Option<Vec<Ratio>>> {
    let image = |var| {
        let Var::Term { lag, sequence } = var else { return Ok(None) };
        Ok(match &guesses[sequence] {
            Guess::Constant(value) => Some(Polynomial::constant(value.clone())),
            &Guess::Same(other) => (other != sequence).then(|| Var::Term { lag, sequence: other }.into()),
        })
    };
    let rewritten = system.members.iter().map(|member| {
        let Ratio { numerator, denominator } = &member.next;
        let numerator = budget.attempt(allowance(numerator), |trial| numerator.substitute(image, trial))?;
        Ok(numerator.map(|numerator| Ratio { numerator, denominator: denominator.clone() }))
    });
    rewritten.collect()
}

fn adopt(system: &mut PolynomialSystem, guesses: Vec<Guess>, images: Vec<Ratio>) -> bool {
    let mut changed = false;
    for (position, (guess, image)) in guesses.into_iter().zip(images).enumerate() {
        let next = match guess {
            Guess::Constant(value) => Polynomial::constant(value).into(),
            Guess::Same(sequence) if sequence != position => Polynomial::from(Var::Term { lag: 0, sequence }).into(),
            Guess::Same(_) => image,
        };
        changed |= system.members[position].next != next;
        system.members[position].next = next;
    }
    changed
}

/// Solves u(n) = u(n - 1) + p(n), where the solution has integer coefficients.
fn solve_sums(system: &mut PolynomialSystem, budget: &Budget) -> Result<bool> {
    let end = system.end();
    let mut changed = false;
    for (sequence, member) in system.members.iter_mut().enumerate() {
        let (Some(equation), Some(last)) = (member.next.as_polynomial(), member.table.last()) else {
            continue;
        };
        let increment = equation.clone() - Var::Term { lag: 1, sequence }.into();
        if !increment.is_univariate() {
            continue;
        }
        let sum = budget.attempt(allowance(equation), |trial| {
            univariate::sum(&increment, Var::Index, &Polynomial::constant(end), &Var::Index.into(), trial)
        })?;
        if let Some(sum) = sum.as_ref().and_then(Ratio::as_polynomial) {
            member.next = (sum.clone() + Polynomial::constant(last.clone())).into();
            changed = true;
        }
    }
    Ok(changed)
}

/// Where the value is just another sequence, perhaps delayed, gives it that sequence's equation and role.
fn absorb_alias(system: &mut PolynomialSystem, budget: &Budget) -> Result<bool> {
    let value = &system.members[0].next;
    let Some((alias, delay)) = value.numerator.reads().next() else { return Ok(false) };
    if alias == 0 || value.as_polynomial() != Some(&Var::Term { lag: delay, sequence: alias }.into()) {
        return Ok(false);
    }
    if system.held(alias, budget)? < delay {
        return Ok(false);
    }
    let mut equations: Vec<Ratio> = system.members.iter().map(|member| member.next.clone()).collect();
    let delayed =
        budget.attempt(allowance(&equations[alias].numerator), |trial| equations[alias].shifted(-delay, trial))?;
    let Some(delayed) = delayed else { return Ok(false) };
    equations[0] = delayed;
    equations[alias] = Polynomial::default().into();
    let known = delay..=delay + system.held(0, budget)?;
    let mut reads = equations.iter().flat_map(|equation| equation.numerator.reads());
    if reads.any(|(sequence, lag)| sequence == alias && !known.contains(&lag)) {
        return Ok(false);
    }
    for (member, equation) in system.members.iter_mut().zip(&equations) {
        let numerator = equation.numerator.rename(|var| match var {
            Var::Term { lag, sequence } if sequence == alias => Var::Term { lag: lag - delay, sequence: 0 },
            other => other,
        });
        member.next = Ratio { numerator, denominator: equation.denominator.clone() };
    }
    Ok(true)
}
