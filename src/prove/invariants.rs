//! An induction that can be checked without Gröbner bases: polynomials in the state of two recurrences, each of which is
//! at the next index a stated combination of them all.

use super::argument::{current, joined};
use super::{lemmas, recurrence_of};
use crate::algebra::groebner::Ideal;
use crate::algebra::{self, Monomial};
use crate::answer::certificate::{Induction, Invariant, Sequence, State};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Object;
use crate::recurrence::system::PolynomialSystem;
use crate::recurrence::{Polynomial, Ratio, Var};

/// The two objects must be equal.
pub fn induction(objects: [&Object; 2], budget: &Budget) -> Result<Induction> {
    let [left, right] = [recurrence_of(objects[0], budget)?, recurrence_of(objects[1], budget)?];
    let (system, _) = joined([&left, &right], left.first_index().max(right.first_index()), budget)?;
    let mut related = system.clone();
    lemmas::apply(&mut related, budget)?;

    // Each relation holds past the longer table. One index later it reads only terms before n.
    let mut seeds = vec![system.members[0].next.numerator.clone()];
    for (member, (old, new)) in system.members.iter().zip(&related.members).enumerate().skip(1) {
        if old.next != new.next {
            seeds.push(new.next.denominator.times(&current(member).into(), budget)? - new.next.numerator.clone());
        }
    }
    let seeds = seeds.iter().map(|seed| seed.shifted(-1, budget)).collect::<Result<Vec<_>>>()?;
    let invariants = needed(closure(&system, seeds, budget)?);

    let polynomials = invariants.iter().map(|(polynomial, ..)| polynomial);
    let reads = Vec::from_iter(polynomials.flat_map(Polynomial::reads));
    let (start, values) = (related.end() + 1, Vec::from_iter(system.members[0].next.numerator.reads()));
    let sequence = |member: usize| {
        let by_equations =
            system.members.iter().flat_map(|own| own.next.numerator.reads()).map(|(of, lag)| (of, system.end() - lag));
        let indices = by_equations.chain(reads.iter().map(|&(of, lag)| (of, start - lag)));
        let first = indices.filter(|&(of, _)| of == member).fold(system.end(), |first, (_, index)| first.min(index));
        let first = if values.contains(&(member, 0)) { system.first } else { first };
        let own = &system.members[member];
        Sequence {
            table: own.table[(first - system.first) as usize..].iter().cloned().map(Into::into).collect(),
            next: algebra::Ratio {
                numerator: in_states(&own.next.numerator),
                denominator: in_states(&own.next.denominator),
            },
        }
    };
    let invariant = |(polynomial, cofactors, divisor): &Step| Invariant {
        polynomial: in_states(polynomial),
        cofactors: cofactors.iter().map(in_states).collect(),
        divisor: in_states(divisor),
    };
    Ok(Induction {
        sequences: (1..system.members.len()).map(sequence).collect(),
        second: values.iter().map(|(member, _)| member - 1).max().unwrap_or(0),
        end: system.end(),
        start,
        invariants: invariants.iter().map(invariant).collect(),
    })
}

/// An invariant, and the cofactors and the divisor that give it at the next index.
type Step = (Polynomial, Vec<Polynomial>, Polynomial);

/// The first seed, and then a Gröbner basis of the least ideal that has the seeds at each later index.
fn closure(system: &PolynomialSystem, seeds: Vec<Polynomial>, budget: &Budget) -> Result<Vec<Step>> {
    let order = system.evaluation_order();
    let next = |polynomial: &Polynomial| {
        let mut next = Ratio::from(polynomial.shifted(1, budget)?);
        for &member in order.iter().rev() {
            let equation = &system.members[member].next;
            let power = equation.denominator.power(next.numerator.degree_in(current(member)), budget)?;
            next.denominator = next.denominator.times(&power, budget)?;
            next.numerator = equation.cleared_in(next.numerator, current(member), budget)?;
        }
        Result::Ok(next)
    };
    let difference = seeds[0].clone();
    let (mut ideal, mut pending) = (Ideal::default(), std::collections::VecDeque::from(seeds));
    while let Some(member) = pending.pop_front() {
        let new = ideal.remainder(member, budget)?;
        if !new.is_zero() {
            pending.push_back(next(&new)?.numerator);
            ideal.add(new, budget)?;
        }
    }
    let mut basis = ideal.into_basis(budget)?;
    basis.retain(|member| member.clone().unsigned() != difference.clone().unsigned());
    basis.insert(0, difference);
    let step = |member: &Polynomial| {
        let Ratio { numerator, mut denominator } = next(member)?;
        let (scale, cofactors) = algebra::groebner::quotients(numerator, &basis, budget)?;
        denominator.scale(&scale, budget)?;
        Ok((member.clone(), cofactors, denominator))
    };
    basis.iter().map(step).collect()
}

/// Those that the first one rests on.
fn needed(steps: Vec<Step>) -> Vec<Step> {
    let used = |step: usize| steps[step].1.iter().enumerate().filter(|(_, own)| !own.is_zero()).map(|(other, _)| other);
    let is_needed = algebra::graph::reachable(steps.len(), [0], used);
    fn kept<T>(items: Vec<T>, is_needed: &[bool]) -> impl Iterator<Item = T> {
        items.into_iter().zip(is_needed).filter_map(|(item, is_needed)| is_needed.then_some(item))
    }
    kept(steps, &is_needed)
        .map(|(own, cofactors, divisor)| (own, kept(cofactors, &is_needed).collect(), divisor))
        .collect()
}

/// The difference, which is the system's first member, is no sequence of the certificate.
fn in_states(polynomial: &Polynomial) -> algebra::Polynomial<State> {
    let state = |var| match var {
        Var::Term { lag, sequence } => State::Term { lag, sequence: sequence - 1 },
        Var::Index | Var::Loop(_) => State::Index,
    };
    let term = |(monomial, value): (&Monomial<Var>, &num_bigint::BigInt)| {
        (Monomial::of(monomial.powers().map(|(var, power)| (state(var), power))), value.clone())
    };
    polynomial.terms().map(term).collect()
}
