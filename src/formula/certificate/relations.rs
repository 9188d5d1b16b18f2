//! Seeks a proof by [relations](crate::answer::relations), for objects whose equations are not linear.
//!
//! The relations generate the ideal of the members of all the [candidate steps](super::steps). Of those, only the
//! relations and steps that the difference of the two objects needs are kept.

use super::guess::{FIELD, Terms};
use super::readings;
use super::steps::{Candidate, candidates};
use super::values::{Values, difference, needs_name, without_terms};
use crate::algebra::dependency::{Span, Vector};
use crate::algebra::groebner::{Ideal, divide, quotients};
use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, Polynomial};
use crate::answer::certificate::{Evidence, Side};
use crate::answer::relations::{Member, Name, Reason, Relations, Step, Symbol, Value};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::{Setting, unless_refused};
use crate::ir::Object;
use crate::number::{Rational, Ring};
use crate::shape::class::Purpose;
use std::collections::BTreeSet;

/// In each attempt: the degree up to which relations are guessed, and whether they are completed to a Gröbner basis. Large
/// systems that are alike need no such basis, and have none that is quick to find.
const ATTEMPTS: [(u64, bool); 5] = [(1, false), (1, true), (2, false), (2, true), (3, true)];

/// The steps that one attempt may take.
const EFFORT: u64 = 1 << 29;

/// The n at which the linear equations of the steps are solved, to see which are needed.
const GENERIC: i64 = 1_000_003;

/// The two objects are equal from `from` on. `None` if no proof is found within a bounded effort.
pub fn between(objects: [&Object; 2], from: i64, setting: Setting) -> Result<Option<Evidence>> {
    let budget = setting.budget;
    for is_exponential in [false, true] {
        let side = |object| {
            unless_refused(budget.attempt(EFFORT, |budget| side(object, is_exponential, Setting { budget, ..setting })))
        };
        let Some(left) = side(objects[0])?.flatten() else { continue };
        let Some(right) = side(objects[1])?.flatten() else { continue };
        let sides = [left, right];
        for reach in ATTEMPTS {
            let attempt =
                budget.attempt(EFFORT, |trial| search(&sides, is_exponential, from.max(0) as usize, reach, trial));
            if let Some(found) = unless_refused(attempt)?.flatten() {
                return Ok(Some(Evidence::Relations(sides.into(), found.into())));
            }
        }
    }
    Ok(None)
}

/// The equations of one kind of generating function, if the object has them.
fn side(object: &Object, is_exponential: bool, setting: Setting) -> Result<Option<Side>> {
    let readings = readings(object, is_exponential, Purpose::Terms, setting)?;
    let side = || Side::naming(readings.reading.proper, Vec::new(), needs_name, setting.budget);
    (readings.is_exponential == is_exponential).then(side).transpose()
}

/// A step, and the linear equation that it gives for the nth terms of the relations.
struct Row {
    step: Step,
    entries: Vector<usize>,
    /// The relations that its members are combinations of.
    reads: BTreeSet<usize>,
}

fn search(
    sides: &[Side; 2],
    is_exponential: bool,
    from: usize,
    (degree, is_complete): (u64, bool),
    budget: &Budget,
) -> Result<Option<Relations>> {
    let (mut values, mut terms) = (Values::new(sides, budget), Terms::new(sides, budget));
    let solutions = values.solve()?;
    let mut tail = |side: usize| {
        let early = values.terms(side, sides[side].proper.root, from)?;
        without_terms(values.of_name(Name { position: 0, side }), &early, budget)
    };
    let goal = difference(tail(0)?, tail(1)?, budget)?;
    let candidates = candidates(&mut values, &mut terms, &goal, degree)?;

    let members = candidates.iter().flat_map(|step| &step.members).map(|(value, _)| &value.numerator);
    let mut members = Vec::from_iter(members.chain([&goal.numerator]));
    members.sort_by_key(|member| member.leading());
    let basis = if is_complete { groebner_basis(&members, budget)? } else { remainders(&members, budget)? };
    let mut rows = Vec::new();
    for Candidate { reason, members } in candidates {
        let members = members.into_iter().map(|(value, weight)| Ok((member(value, &basis, budget)?, weight)));
        rows.push(row(reason, members.collect::<Result<_>>()?, &mut values)?);
    }
    for zero in if is_complete { syzygies(&basis, budget)? } else { Vec::new() } {
        rows.push(row(Reason::Cancelling, vec![(zero, [1.into(), 0.into()])], &mut values)?);
    }
    let mut difference = member(goal, &basis, budget)?;
    let Some((kept, rows)) = needed(rows, basis.len(), reads(&difference).collect(), budget)? else { return Ok(None) };

    let (mut span, mut steps) = (Span::default(), Vec::new());
    for Row { step, entries, .. } in rows {
        span.insert(Vector { denominator: Dense::one(), ..entries }, budget)?;
        steps.push(step);
    }
    let determinant = span.determinant(budget)?.primitive();
    let start = determinant.past_roots(budget)?.max(1);
    let relations = Vec::from_iter(kept.iter().map(|&nth| basis[nth].clone()));
    for relation in &relations {
        if !terms.seems_zero(relation, start)? {
            return Ok(None);
        }
    }
    for member in steps.iter_mut().flat_map(|step| &mut step.members).chain([&mut difference]) {
        member.combination.numerator = member.combination.numerator.rename(|symbol| match symbol {
            Symbol::Relation(nth) => Symbol::Relation(kept.range(..nth).count()),
            _ => symbol,
        });
    }
    Ok(Some(Relations { is_exponential, solutions, relations, steps, determinant, start, difference }))
}

fn groebner_basis(members: &[&Polynomial<Symbol>], budget: &Budget) -> Result<Vec<Polynomial<Symbol>>> {
    let mut ideal = Ideal::default();
    for &member in members {
        let remainder = ideal.remainder(member.clone(), budget)?;
        ideal.add(remainder, budget)?;
    }
    ideal.into_basis(budget)
}

/// The remainder of each member by those before it. Division by all of them takes the same course, and leaves nothing.
fn remainders(members: &[&Polynomial<Symbol>], budget: &Budget) -> Result<Vec<Polynomial<Symbol>>> {
    let mut basis = Vec::new();
    for &member in members {
        let mut remainder = member.clone();
        divide(&mut remainder, &basis, budget)?;
        basis.extend(Some(remainder.primitive(budget)?).filter(|own| !own.is_zero()));
    }
    Ok(basis)
}

/// A value whose numerator the basis divides without remainder.
fn member(value: Value, basis: &[Polynomial<Symbol>], budget: &Budget) -> Result<Member> {
    let (scale, factors) = quotients(value.numerator.clone(), basis, budget)?;
    let mut combination = Value { numerator: Polynomial::default(), denominator: value.denominator.clone() };
    combination.denominator.scale(&scale, budget)?;
    for (nth, factor) in factors.iter().enumerate() {
        combination.numerator.add_multiple(factor, (&Symbol::Relation(nth).into(), &1.into()), budget)?;
    }
    Ok(Member { value, combination: combination.lowest_terms(budget)? })
}

fn reads(member: &Member) -> impl Iterator<Item = usize> {
    member
        .combination
        .numerator
        .vars()
        .filter_map(|symbol| if let Symbol::Relation(nth) = symbol { Some(nth) } else { None })
}

/// The combinations of a Gröbner basis that its S-polynomials show to be zero.
fn syzygies(basis: &[Polynomial<Symbol>], budget: &Budget) -> Result<Vec<Member>> {
    let leads = Vec::from_iter(basis.iter().filter_map(Polynomial::leading));
    let mut found = Vec::new();
    for (first, second) in (0..leads.len()).flat_map(|second| (0..second).map(move |first| (first, second))) {
        budget.spend(100)?;
        let lcm = leads[first].0.lcm(leads[second].0);
        if lcm.degree() == leads[first].0.degree() + leads[second].0.degree() {
            continue;
        }
        let (mut value, mut pair) = (Polynomial::default(), Polynomial::default());
        for (nth, factor) in [(first, leads[second].1.clone()), (second, -leads[first].1)] {
            let monomial = lcm.over(leads[nth].0);
            value.add_multiple(&basis[nth], (&monomial, &factor), budget)?;
            pair.add_term(monomial.times(&Symbol::Relation(nth).into()), factor);
        }
        let zero = member(value.into(), basis, budget)?.combination.negated().plus(pair.into(), budget)?;
        found.push(Member {
            value: Polynomial::default().into(),
            combination: zero.numerator.primitive(budget)?.into(),
        });
    }
    Ok(found)
}

/// The nth term of a combination has the constant terms of its factors for coefficients.
fn row(reason: Reason, members: Vec<(Member, [Rational; 2])>, values: &mut Values) -> Result<Row> {
    let budget = values.budget;
    let mut entries = Vector::zero();
    for (Member { combination, .. }, weight) in &members {
        let divisor = Rational::from(combination.denominator.dense(budget)?.coefficient(0).clone());
        for (monomial, coefficient) in combination.numerator.terms() {
            budget.spend(200)?;
            let mut constant = Rational::from(coefficient.clone()).over(&divisor).expect("a member is a power series");
            let mut relation = 0;
            for (symbol, exponent) in monomial.powers() {
                match symbol {
                    Symbol::Relation(nth) => relation = nth,
                    Symbol::Series { order: 0, name, .. } => {
                        let first = values.terms(name.side, values.id(name), 1)?.remove(0);
                        (0..exponent).for_each(|_| constant = &constant * &first);
                    }
                    _ => constant = 0.into(),
                }
            }
            let (top, bottom) = Dense::cleared(&weight.each_ref().map(|own| own * &constant));
            entries.add(&Vector::unit(relation), &top, &Dense::constant(bottom), budget)?;
        }
    }
    let members = Vec::from_iter(members.into_iter().map(|(member, _)| member));
    Ok(Row { reads: members.iter().flat_map(reads).collect(), step: Step { reason, members }, entries })
}

/// Some relations that include those wanted, and as many rows that read only these and force them to be zero.
fn needed(
    mut rows: Vec<Row>,
    count: usize,
    mut wanted: BTreeSet<usize>,
    budget: &Budget,
) -> Result<Option<(BTreeSet<usize>, Vec<Row>)>> {
    let size = |row: &Row| row.step.members.iter().map(|member| member.combination.numerator.len()).sum::<usize>();
    rows.sort_by_cached_key(size);
    // A row may not read a relation that the rows leave open, and without that row they may leave others open.
    let (independent, proofs) = loop {
        let (mut echelon, mut independent) = (Echelon::new(&FIELD, budget), Vec::new());
        for (nth, Row { entries, .. }) in rows.iter().enumerate() {
            let entry = |relation| entries.entries.get(&relation).map_or(0, |own| FIELD.integer(&own.at(GENERIC)));
            independent.extend(echelon.insert(&Vec::from_iter((0..count).map(entry)))?.then_some(nth));
        }
        let proof = |relation| echelon.relation(&Vec::from_iter((0..count).map(|nth| u64::from(nth == relation))));
        let proofs = (0..count).map(proof).collect::<Result<Vec<_>>>()?;
        let before = rows.len();
        rows.retain(|row| row.reads.iter().all(|&relation| proofs[relation].is_some()));
        if rows.len() == before {
            break (independent, proofs);
        }
    };
    let (mut pending, mut used) = (Vec::from_iter(wanted.iter().copied()), BTreeSet::new());
    while let Some(relation) = pending.pop() {
        let Some(weights) = &proofs[relation] else { return Ok(None) };
        for (&row, _) in independent.iter().zip(weights).filter(|&(&row, &weight)| weight != 0 && used.insert(row)) {
            pending.extend(rows[row].reads.iter().filter(|&&other| wanted.insert(other)));
        }
    }
    Ok(Some((wanted, rows.into_iter().enumerate().filter(|(nth, _)| used.contains(nth)).map(|(_, row)| row).collect())))
}
