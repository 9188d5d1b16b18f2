//! From rules or equations with one falling index to a system of series.
//!
//! Each member gets the sum of its summands, which is right from some index on, with its true terms
//! before that index.

use super::cases::{Outcome, View};
use super::polyhedron::{content, divided, offset};
use super::products::Child;
use super::summand::{Factor, Factors, Summer, multiple_of, number, small};
use super::{Reader, blame};
use crate::algebra::Dense;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::refusal;
use crate::formula::system::{Id, Op};
use crate::ir::{Affine, Object};
use crate::number::Rational;
use crate::source::Span;
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use std::cell::Cell;
use std::ops::RangeInclusive;

/// A sequence of a block; or a head, with the values of the fields that take few.
pub type Member = (usize, Vec<i64>);

/// The sum of a product over all natural values of its variables, each time at the index `size`.
pub struct Summand {
    size: Affine,
    factors: Factors<Child>,
    span: Span,
}

impl Summand {
    pub fn new(view: &View, factors: Factors<Child>, span: Span) -> Outcome<Option<Summand>> {
        view.make_orthant().map(|()| Some(Summand { size: view.case.values[0].clone(), factors, span }))
    }
}

pub trait Equations {
    /// Those of the member's term at a large index. It raises `settled` to the index from which they hold.
    fn summands(&self, member: &Member, settled: &Cell<i64>) -> Result<Vec<Summand>>;

    /// The term of each member at each index in turn. One that has no value and is not needed is 0.
    fn terms(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Result<Vec<BigInt>>;

    fn most_members(&self) -> usize;
}

/// A series that a summand reads: at its least index if that is always so, or else at a pace with the size.
struct Read {
    first: i128,
    /// The step of the index, and the step and the least value of the size.
    pace: Option<(i128, i128, i128)>,
}

impl Read {
    fn new(form: &Affine, size: &Affine) -> Read {
        let unit = divided(&offset(size, -size.constant), content(size).max(1));
        let step = multiple_of(form, &unit).filter(|_| unit.coefficients.len() == 1);
        Read { first: form.constant, pace: step.map(|step| (step, content(size), size.constant)) }
    }

    /// The least index that is read for a size of at least `settled`.
    fn lowest(&self, settled: i64) -> i128 {
        let skipped = |(step, stride, least): (i128, i128, i128)| {
            step * Integer::div_ceil(&(i128::from(settled) - least), &stride).max(0)
        };
        self.first + self.pace.map_or(0, skipped)
    }
}

struct Unknown {
    series: Id,
    sum: Id,
    reads: Vec<Read>,
}

impl Reader<'_> {
    /// The series of a member. All its terms from `wanted` on must have a value.
    pub(super) fn solve(&mut self, equations: &dyn Equations, root: Member, wanted: i64) -> Result<Id> {
        let (settled, budget) = (Cell::new(0), self.setting.budget);
        let (mut unknowns, mut calls) = (IndexMap::new(), Vec::new());
        let series = self.system.unknown();
        unknowns.insert(root, Unknown { series, sum: series, reads: vec![Read { first: wanted.into(), pace: None }] });
        let mut next = 0;
        while let Some((member, _)) = unknowns.get_index(next) {
            let mut parts = Vec::new();
            for Summand { size, factors, span } in equations.summands(member, &settled)? {
                let mut resolved: Factors<Id> = Vec::new();
                for (factor, form) in factors {
                    let series = match factor {
                        Factor::Term(child) if form.coefficients.is_empty() => {
                            resolved.push(number(
                                &self.value(equations, &child, form.constant).map_err(blame(span))?.into(),
                            ));
                            continue;
                        }
                        Factor::Term(Child::Member(head, fields)) => {
                            let new = || Unknown { series: self.system.unknown(), sum: 0, reads: Vec::new() };
                            let unknown = unknowns.entry((head, fields)).or_insert_with(new);
                            unknown.reads.push(Read::new(&form, &size));
                            unknown.series
                        }
                        Factor::Term(Child::Call(object) | Child::Point(object, _)) => {
                            let (series, first) = self.object(&object)?;
                            calls.push((first, Read::new(&form, &size), span));
                            series
                        }
                        other => {
                            resolved.extend(other.without_child().map(|other| (other, form)));
                            continue;
                        }
                    };
                    resolved.extend(self.is_exponential.then(|| (Factor::Factorial, form.clone())));
                    resolved.push((Factor::Term(series), form));
                }
                if unknowns.len() > equations.most_members() {
                    return Err(refusal(span, MANY_VALUES));
                }
                resolved.extend(self.is_exponential.then(|| (Factor::InverseFactorial, size.clone())));
                self.divides |= resolved
                    .iter()
                    .any(|(factor, _)| matches!(factor, Factor::Ratio(_, bottom) if *bottom != Dense::one()));
                self.system.span = span;
                let mut summer = Summer { system: &mut self.system, settled: settled.get(), budget };
                parts.push(summer.series(&size, resolved).map_err(blame(span))?);
                settled.set(summer.settled);
            }
            unknowns[next].sum = self.system.add(Op::Sum(parts));
            next += 1;
        }
        let settled = settled.get();
        if let Some((.., span)) = calls.iter().find(|(first, read, _)| read.lowest(settled) < (*first).into()) {
            return Err(refusal(*span, "it calls an object before its first index"));
        }
        let lowest = |unknown: &Unknown| unknown.reads.iter().map(|read| read.lowest(settled)).min().unwrap_or(0);
        let (members, lowest): (Vec<Member>, Vec<i128>) =
            unknowns.iter().map(|(member, unknown)| (member.clone(), lowest(unknown))).unzip();
        let is_needed = |member: usize, index: i64| i128::from(index) >= lowest[member];
        let mut terms = equations.terms(&members, 0..=settled - 1, &is_needed)?.into_iter();
        for unknown in unknowns.values() {
            let given = self.given(terms.by_ref().take(settled as usize));
            self.system.ops[unknown.series] = Op::Patch(unknown.sum, given);
            self.system.spans[unknown.series] = self.system.spans[unknown.sum];
        }
        Ok(series)
    }

    /// The first terms of a sequence, as those of its series.
    pub(super) fn given(&self, terms: impl Iterator<Item = BigInt>) -> Vec<Rational> {
        let factor = |n: usize| if self.is_exponential { n + 1 } else { 1 };
        let divisors =
            (0..).scan(BigInt::from(1), |divisor, n| Some(std::mem::replace(divisor, &*divisor * factor(n))));
        terms.zip(divisors).filter_map(|(term, divisor)| Rational::new(term, divisor)).collect()
    }

    fn value(&self, equations: &dyn Equations, child: &Child, index: i128) -> Result<BigInt> {
        let index = small(index)?;
        match child {
            Child::Member(head, fields) => {
                Ok(equations.terms(&[(*head, fields.clone())], index..=index, &|_, _| true)?.remove(0))
            }
            Child::Call(object) => self.count(object, &[index]),
            Child::Point(object, arguments) => self.count(object, arguments),
        }
    }

    pub(super) fn count(&self, object: &Object, arguments: &[i64]) -> Result<BigInt> {
        let (ranges, mut counts) = (Vec::from_iter(arguments.iter().map(|&argument| argument..=argument)), Vec::new());
        (self.setting.counter)(object, &ranges, None, self.setting.budget, &mut counts)?;
        counts.pop().flatten().ok_or_else(|| {
            Diagnostic::error(Code::NotConvertible, format!("a count of `{}` is infinite", object.name()))
        })
    }
}

pub const MANY_VALUES: &str = "a second field takes many values here";
