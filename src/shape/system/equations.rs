//! From rules or equations with one falling index to a system of series.
//!
//! Each member gets the sum of its summands, which is right from some index on, with its true terms
//! before that index.

use super::Reader;
use super::cone::{Cone, Resolved};
use super::products::Child;
use super::summand::{Factor, Factors, Summer, number, small};
use crate::algebra::Dense;
use crate::budget::saturated;
use crate::ir::{Affine, Object};
use crate::number::{Rational, Rationals};
use crate::series::rows::ROWS;
use crate::series::{Id, ONE, Op, Proper, Source};
use crate::shape::cases::{Outcome, View};
use crate::shape::polyhedron::{content, divided, offset};
use crate::shape::{Admitted, Reason, decline};
use crate::source::Span;
use indexmap::{IndexMap, IndexSet};
use num_bigint::BigInt;
use num_integer::Integer;
use std::cell::Cell;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A sequence of a block; or a head, with the values of the fields that take few.
pub type Member = (usize, Vec<i64>);

pub enum Summand {
    /// The sum of a product over all natural values of its variables, each time at the index `size`.
    Orthant {
        size: Affine,
        factors: Factors<Child>,
        span: Span,
    },
    /// The Dirichlet product of two sums, which are right at every index.
    Divisors([Vec<Summand>; 2]),
    Cone(Cone),
}

impl Summand {
    pub fn new(view: &View, factors: Factors<Child>, span: Span) -> Outcome<Option<Summand>> {
        view.make_orthant().map(|()| Some(Summand::Orthant { size: view.case.values[0].clone(), factors, span }))
    }

    pub fn as_cone(&self) -> Option<&Cone> {
        if let Summand::Cone(cone) = self { Some(cone) } else { None }
    }

    /// Adds the members whose series it reads, unless that makes more than `most`.
    fn add_members(&self, members: &mut IndexSet<Member>, most: usize) -> Admitted<()> {
        let (factors, span) = match self {
            Summand::Orthant { factors, span, .. } | Summand::Cone(Cone { factors, span, .. }) => (factors, *span),
            Summand::Divisors(sides) => {
                return sides.iter().flatten().try_for_each(|part| part.add_members(members, most));
            }
        };
        for (factor, form) in factors {
            if let (Factor::Term(Child::Member(head, fields)), false) = (factor, form.coefficients.is_empty()) {
                members.insert((*head, fields.clone()));
            }
        }
        if members.len() > most { Err(Reason::SecondWideField.at(span)) } else { Ok(()) }
    }
}

pub trait Equations {
    /// Those of the member's term at a large index. It raises `settled` to the index from which they hold.
    fn summands(&self, member: &Member, settled: &Cell<i64>) -> Admitted<Vec<Summand>>;

    /// The term of each member at each index in turn. One that has no value and is not needed is 0.
    fn terms(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<Rational>>;

    /// The same, as polynomials in the mark.
    fn rows(
        &self,
        members: &[Member],
        indices: RangeInclusive<i64>,
        is_needed: &dyn Fn(usize, i64) -> bool,
    ) -> Admitted<Vec<Dense>> {
        self.terms(members, indices, is_needed)?.into_iter().map(|term| Ok(Dense::constant(term.whole()?))).collect()
    }

    fn most_members(&self) -> usize;

    /// What the user calls the member.
    fn name(&self, member: &Member) -> Option<String>;

    /// Whether a term needs each term that it reads, even where the other factor is 0.
    fn is_strict(&self) -> bool;
}

/// The summands of each member that the root needs, each after one that reads it. All are found before any
/// series is built, since that would be lost work if they are too many.
fn reached(equations: &dyn Equations, root: Member, settled: &Cell<i64>) -> Admitted<Vec<(Member, Vec<Summand>)>> {
    let mut members = IndexSet::from([root]);
    let mut all = Vec::new();
    while let Some(member) = members.get_index(all.len()) {
        let summands = equations.summands(member, settled)?;
        summands.iter().try_for_each(|summand| summand.add_members(&mut members, equations.most_members()))?;
        all.push(summands);
    }
    Ok(members.into_iter().zip(all).collect())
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
        let step = form.multiple_of(&unit).filter(|_| unit.coefficients.len() == 1);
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

/// What has been read of one object.
struct Progress<'a> {
    equations: &'a dyn Equations,
    unknowns: IndexMap<Member, Unknown>,
    /// The first index of each object that is called, and how it is read.
    calls: Vec<(i64, Read, Span)>,
    settled: Cell<i64>,
}

struct Unknown {
    series: Id,
    sum: Id,
    reads: Vec<Read>,
}

impl Reader<'_> {
    /// The series of a member. All its terms from `wanted` on must have a value.
    pub(super) fn solve(&mut self, equations: &dyn Equations, root: Member, wanted: i64) -> Admitted<Id> {
        let series = self.system.unknown();
        let unknown = Unknown { series, sum: series, reads: vec![Read { first: wanted.into(), pace: None }] };
        let mut progress = Progress {
            equations,
            unknowns: [(root.clone(), unknown)].into(),
            calls: Vec::new(),
            settled: Cell::new(0),
        };
        for (member, summands) in reached(equations, root, &progress.settled)? {
            progress.unknowns[&member].sum = self.sum(summands, &mut progress, true)?;
        }
        let Progress { unknowns, calls, settled, .. } = progress;
        let settled = settled.get();
        if let Some((.., span)) = calls.iter().find(|(first, read, _)| read.lowest(settled) < (*first).into()) {
            return Err(Reason::EarlyCall.at(*span));
        }
        let lowest = |unknown: &Unknown| unknown.reads.iter().map(|read| read.lowest(settled)).min().unwrap_or(0);
        let (members, lowest): (Vec<Member>, Vec<i128>) =
            unknowns.iter().map(|(member, unknown)| (member.clone(), lowest(unknown))).unzip();
        let is_needed = |member: usize, index: i64| i128::from(index) >= lowest[member];
        if equations.is_strict() {
            // With no first term 0, each cycle has the lag that its indices give it.
            let mut generic = self.system.clone();
            let ones = Arc::<[_]>::from(vec![Rational::from(1); saturated(settled.max(1))]);
            unknowns.values().for_each(|unknown| generic.ops[unknown.series] = Op::Patch(unknown.sum, ones.clone()));
            Proper::try_new(&generic, series, self.setting.budget)?;
        }
        let (terms, rows) = match self.setting.keeps_marks {
            true => (Vec::new(), equations.rows(&members, 0..=settled - 1, &is_needed)?),
            false => (equations.terms(&members, 0..=settled - 1, &is_needed)?, Vec::new()),
        };
        let mut terms = terms.into_iter();
        let mut rows = rows.chunks(saturated(settled.max(1)));
        for (member, unknown) in &unknowns {
            self.system.sources.push(Source { series: unknown.series, name: equations.name(member), power: 0 });
            self.system.ops[unknown.series] = match rows.next() {
                Some(rows) => self.with_rows(unknown.sum, rows)?,
                None => Op::Patch(unknown.sum, self.given(terms.by_ref().take(saturated(settled)))?.into()),
            };
            self.system.spans[unknown.series] = self.system.spans[unknown.sum];
        }
        Ok(series)
    }

    /// If it is `is_late`, only its terms from the settled index on are used.
    fn sum(&mut self, summands: Vec<Summand>, progress: &mut Progress, is_late: bool) -> Admitted<Id> {
        let (mut parts, mut cones) = (Vec::new(), Vec::new());
        for summand in summands {
            let (size, factors, span) = match summand {
                Summand::Orthant { size, factors, span } => (size, factors, span),
                Summand::Cone(cone) => {
                    let resolved = self.cone(&cone, progress).map_err(|obstacle| obstacle.at(cone.span))?;
                    resolved.join(&mut cones, self.setting.budget)?;
                    continue;
                }
                Summand::Divisors(_) if self.is_exponential => {
                    return Err(Reason::DivisorSum.at(self.system.span));
                }
                Summand::Divisors([left, right]) => {
                    let product = Op::Dirichlet(self.sum(left, progress, false)?, self.sum(right, progress, false)?);
                    parts.push(self.system.add(product));
                    continue;
                }
            };
            let read = |form: &Affine| {
                if is_late { Read::new(form, &size) } else { Read { first: form.constant, pace: None } }
            };
            let (factors, constant) = self.without_constant_marks(factors, progress).map_err(|own| own.at(span))?;
            let mut factors = self.resolved(factors, read, progress, span).map_err(|obstacle| obstacle.at(span))?;
            factors.extend(self.is_exponential.then(|| (Factor::InverseFactorial, size.clone())));
            self.system.span = span;
            let mut summer =
                Summer { system: &mut self.system, settled: size.constant.min(0) as i64, budget: self.setting.budget };
            let series = summer.series(&size, factors).map_err(|obstacle| obstacle.at(span))?;
            parts.push(summer.system.add(Op::Product(constant, series)));
            if !is_late && i128::from(summer.settled) > size.constant {
                return Err(Reason::DivisionByZeroInSum.at(span));
            }
            progress.settled.set(progress.settled.get().max(summer.settled));
        }
        parts.extend(cones.into_iter().map(|cone| cone.series(&mut self.system)));
        Ok(self.system.add(Op::Sum(parts)))
    }

    fn cone(&mut self, cone: &Cone, progress: &mut Progress) -> Admitted<Resolved> {
        let budget = self.setting.budget;
        let mut factors = Vec::new();
        for ((factor, index), &span) in cone.factors.iter().zip(&cone.spans) {
            let first = cone.least(index, progress.settled.get(), budget)?;
            let own = vec![(factor.clone(), index.clone())];
            let own = self.resolved(own, |_| Read { first, pace: None }, progress, span)?;
            factors.extend(own.into_iter().map(|(factor, index)| (factor, index, span)));
        }
        factors.extend(self.is_exponential.then(|| (Factor::InverseFactorial, cone.size.clone(), cone.span)));
        self.system.span = cone.span;
        cone.resolved(factors, &mut self.system, budget)
    }

    /// The other factors, and the product of those that are polynomials in the mark alone, as a constant series.
    fn without_constant_marks(
        &mut self,
        factors: Factors<Child>,
        progress: &Progress,
    ) -> Admitted<(Factors<Child>, Id)> {
        let mut others = Vec::new();
        let mut product = ONE;
        for (factor, mut form) in factors {
            match factor {
                Factor::Mark => {
                    let exponent = small(std::mem::take(&mut form.constant))?;
                    product =
                        self.system.times_mark(product, u32::try_from(exponent).or(decline(Reason::NegativeExponent))?);
                    others.extend((!form.coefficients.is_empty()).then_some((Factor::Mark, form)));
                }
                Factor::Term(Child::Member(head, fields))
                    if self.setting.keeps_marks && form.coefficients.is_empty() =>
                {
                    let index = small(form.constant)?;
                    let rows = progress.equations.rows(&[(head, fields)], index..=index, &|_, _| true)?;
                    let constant = self.system.marked_polynomial(&[rows[0].image(&Rationals).into()]);
                    product = self.system.add(Op::Product(product, constant));
                }
                _ => others.push((factor, form)),
            }
        }
        Ok((others, product))
    }

    /// The series with these first terms of its sequence, which are polynomials in the mark.
    pub(super) fn with_rows(&mut self, series: Id, rows: &[Dense]) -> Admitted<Op> {
        let scales = self.given(rows.iter().map(|_| 1.into()))?;
        let scaled = |(row, scale): (&Dense, &Rational)| ROWS.scaled(&row.image(&Rationals).into(), scale);
        Ok(self.system.patched(series, &Vec::from_iter(rows.iter().zip(&scales).map(scaled))))
    }

    /// The factors with a series for each child, or a number where its index is constant.
    fn resolved(
        &mut self,
        factors: Factors<Child>,
        read: impl Fn(&Affine) -> Read,
        progress: &mut Progress,
        span: Span,
    ) -> Admitted<Factors<Id>> {
        let mut resolved = Vec::new();
        for (factor, form) in factors {
            let series = match factor {
                Factor::Term(child) if form.coefficients.is_empty() => {
                    resolved.push(number(&self.value(progress.equations, &child, form.constant)?));
                    continue;
                }
                Factor::Term(Child::Member(head, fields)) => {
                    let new = || Unknown { series: self.system.unknown(), sum: 0, reads: Vec::new() };
                    let unknown = progress.unknowns.entry((head, fields)).or_insert_with(new);
                    unknown.reads.push(read(&form));
                    unknown.series
                }
                Factor::Term(Child::Call(object) | Child::Point(object, _)) => {
                    let (series, first) = self.object(&object)?;
                    progress.calls.push((first, read(&form), span));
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
        Ok(resolved)
    }

    /// The first terms of a sequence, as those of its series.
    pub(super) fn given(&self, terms: impl Iterator<Item = Rational>) -> Admitted<Vec<Rational>> {
        let factor = |n: usize| if self.is_exponential { n + 1 } else { 1 };
        let divisors =
            (0..).scan(BigInt::from(1), |divisor, n| Some(std::mem::replace(divisor, &*divisor * factor(n))));
        let divided = |(term, divisor): (Rational, BigInt)| {
            Rational::within(term.numerator().clone(), divisor * term.denominator(), self.setting.budget).transpose()
        };
        Ok(terms.zip(divisors).filter_map(divided).collect::<Result<_, _>>()?)
    }

    fn value(&self, equations: &dyn Equations, child: &Child, index: i128) -> Admitted<Rational> {
        let index = small(index)?;
        match child {
            Child::Member(head, fields) => {
                Ok(equations.terms(&[(*head, fields.clone())], index..=index, &|_, _| true)?.remove(0))
            }
            Child::Call(object) => self.count(object, &[index]),
            Child::Point(object, arguments) => self.count(object, arguments),
        }
    }

    pub(super) fn count(&self, object: &Object, arguments: &[i64]) -> Admitted<Rational> {
        let ranges = Vec::from_iter(arguments.iter().map(|&argument| argument..=argument));
        let mut counts = Vec::new();
        (self.setting.counter)(object, &ranges, None, self.setting.budget, &mut counts)?;
        counts.pop().flatten().ok_or_else(|| Reason::InfiniteCall(object.name().into()).into())
    }
}
