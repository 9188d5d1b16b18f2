//! Writes a system out as a person would: few initial values, and like terms collected.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::Recurrence;
use crate::ir::recurrence::{Equation, Sequence, Standing, Term, TermKind};
use crate::number::Rational;
use crate::recurrence::system::{Member, PolynomialSystem};
use crate::recurrence::{Monomial, Polynomial, Ratio, Var};
use crate::source::Span;
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::{One, Signed};
use std::cmp::Reverse;

/// Longer sums and products are bracketed in groups, which keeps the depth of a term small.
const GROUP: usize = 32;

/// The system's table must not be empty, nor end before index 0.
pub fn recurrence(mut system: PolynomialSystem, name: &str, span: Span, budget: &Budget) -> Result<Recurrence> {
    let first_uses = (0..system.members.len()).map(|member| first_use(&system, member, budget));
    let first_uses: Vec<i64> = first_uses.collect::<Result<_>>()?;
    let mut needed = first_uses.clone();
    needed[0] = system.first;
    for (member, first_use) in system.members.iter().zip(&first_uses) {
        for (read, lag) in member.next.numerator.reads() {
            needed[read] = needed[read].min(first_use - lag);
        }
    }
    let sequences = system.members.iter_mut().enumerate().map(|(position, member)| {
        let given = needed[position]..first_uses[position];
        let value = Writer { span: member.span }.ratio(&member.next);
        Sequence {
            meaning: member.meaning.clone(),
            // The terms are moved, since a copy of them could pass the memory limit unseen.
            initial: given
                .map(|index| (index, std::mem::take(&mut member.table[(index - system.first) as usize]).into()))
                .collect(),
            general: Some(Equation { shift: 0, value, span: member.span }),
            ..Sequence::new(member.name.clone(), member.span)
        }
    });
    let mut recurrence = Recurrence {
        name: name.into(),
        span,
        sequences: sequences.collect(),
        origin: None,
        standing: Standing::Stated,
        is_rational: false,
    };
    if recurrence.first_index() != system.first {
        recurrence.sequences[0].initial.insert(system.first, system.members[0].table[0].clone().into());
    }
    Ok(recurrence)
}

/// The block with one sequence, `u`, that has these terms from the index `first` on, and then those that `next` gives.
/// They are not empty, and do not end before index 0.
pub fn single(
    (first, terms): (i64, Vec<Rational>),
    next: Ratio,
    is_rational: bool,
    (name, span): (&str, Span),
    budget: &Budget,
) -> Result<Recurrence> {
    if !is_rational {
        let table = terms.into_iter().map(Rational::whole).collect::<Result<_>>()?;
        let members = vec![Member { name: "u".into(), meaning: None, span, table, next }];
        return recurrence(PolynomialSystem { first, members }, name, span, budget);
    }
    let general = Some(Equation { shift: 0, value: Writer { span }.ratio(&next), span });
    let sequences =
        vec![Sequence { initial: (first..).zip(terms).collect(), general, ..Sequence::new("u".into(), span) }];
    Ok(Recurrence { name: name.into(), span, sequences, origin: None, standing: Standing::Stated, is_rational })
}

/// The least index from which a member's equation holds. If more initial values would make its
/// coefficients natural, it gets them, so that it can be turned back into a grammar.
fn first_use(system: &PolynomialSystem, member: usize, budget: &Budget) -> Result<i64> {
    let end = system.end();
    let earliest = (end - system.held(member, budget)?).max(0);
    let equation = system.members[member].next.as_polynomial();
    let Some(equation) = equation.filter(|equation| !equation.is_natural()) else {
        return Ok(earliest);
    };
    let natural_from = |index| Ok(equation.shifted(index, budget)?.is_natural());
    if natural_from(end)? {
        for index in earliest..=end {
            if natural_from(index)? {
                return Ok(index);
            }
        }
    }
    Ok(earliest)
}

/// Whether it is subtracted, and its size.
type Summand = (bool, Term);

struct Writer {
    span: Span,
}

impl Writer {
    fn ratio(&self, ratio: &Ratio) -> Term {
        let numerator = self.polynomial(&ratio.numerator);
        match ratio.as_polynomial() {
            Some(_) => numerator,
            None => self.binary(TermKind::Div, numerator, self.polynomial(&ratio.denominator)),
        }
    }

    /// Products of terms come first, the latest first; those with the same factor in n share it.
    fn polynomial(&self, polynomial: &Polynomial) -> Term {
        let mut parts: Vec<(Monomial, Polynomial)> = polynomial.coefficients_in(Var::Index).into_iter().collect();
        parts.sort_by_cached_key(|(monomial, _)| (Reverse(monomial.degree()), Vec::from_iter(monomial.powers())));
        let free = parts.pop_if(|(monomial, _)| monomial.degree() == 0).map(|(_, free)| free).unwrap_or_default();
        let mut groups: IndexMap<(Polynomial, Option<Monomial>), Vec<Monomial>> = IndexMap::new();
        for (monomial, coefficient) in parts {
            let alone = (coefficient.len() == 1).then(|| monomial.clone());
            groups.entry((coefficient, alone)).or_default().push(monomial);
        }
        let mut summands = Vec::new();
        for ((coefficient, _), monomials) in groups {
            summands.push(match coefficient.leading() {
                Some((power, scale)) if coefficient.len() == 1 => self.summand(&power.times(&monomials[0]), scale),
                lead => self.scaled(lead.is_some_and(|(_, scale)| scale.is_negative()), coefficient, &monomials),
            });
        }
        summands.extend(free.terms().rev().map(|(power, scale)| self.summand(power, scale)));
        self.sum(summands)
    }

    fn scaled(&self, negative: bool, coefficient: Polynomial, monomials: &[Monomial]) -> Summand {
        let factor = self.polynomial(&if negative { -coefficient } else { coefficient });
        let rest = match monomials {
            [only] => self.factors(only),
            _ => vec![self.sum(monomials.iter().map(|monomial| self.summand(monomial, &BigInt::one())).collect())],
        };
        (negative, self.product(std::iter::once(factor).chain(rest).collect()))
    }

    fn summand(&self, monomial: &Monomial, scale: &BigInt) -> Summand {
        let number = (!scale.magnitude().is_one()).then(|| self.term(TermKind::Const(scale.abs())));
        (scale.is_negative(), self.product(number.into_iter().chain(self.factors(monomial)).collect()))
    }

    fn factors(&self, monomial: &Monomial) -> Vec<Term> {
        let factor = |(var, exponent)| {
            let base = self.term(match var {
                Var::Term { lag, sequence } => TermKind::Earlier { sequence, offset: -lag },
                _ => TermKind::Index,
            });
            if exponent == 1 { base } else { self.term(TermKind::Pow(base.into(), exponent)) }
        };
        monomial.powers().map(factor).collect()
    }

    fn product(&self, factors: Vec<Term>) -> Term {
        let factors = grouped(factors, |group| self.product(group));
        let product = factors.into_iter().reduce(|left, right| self.binary(TermKind::Mul, left, right));
        product.unwrap_or_else(|| self.term(TermKind::Const(BigInt::one())))
    }

    fn sum(&self, summands: Vec<Summand>) -> Term {
        let mut summands = grouped(summands, |group| (false, self.sum(group)));
        let first = match summands.iter().position(|(negative, _)| !negative) {
            Some(positive) => summands.remove(positive).1,
            None if summands.is_empty() => self.term(TermKind::Const(BigInt::ZERO)),
            None => self.negated(summands.remove(0).1),
        };
        summands.into_iter().fold(first, |sum, (negative, next)| {
            self.binary(if negative { TermKind::Sub } else { TermKind::Add }, sum, next)
        })
    }

    /// `-2 * u(n - 1)`, not `-(2 * u(n - 1))`.
    fn negated(&self, term: Term) -> Term {
        match term.kind {
            TermKind::Mul(left, right) => self.binary(TermKind::Mul, self.negated(*left), *right),
            _ => self.term(TermKind::Neg(term.into())),
        }
    }

    fn binary(&self, operator: fn(Box<Term>, Box<Term>) -> TermKind, left: Term, right: Term) -> Term {
        self.term(operator(left.into(), right.into()))
    }

    fn term(&self, kind: TermKind) -> Term {
        Term { kind, span: self.span }
    }
}

/// At most [`GROUP`] parts, made by joining neighbours.
fn grouped<T>(mut parts: Vec<T>, join: impl Fn(Vec<T>) -> T) -> Vec<T> {
    while parts.len() > GROUP {
        let groups = parts.len().div_ceil(GROUP);
        let mut rest = parts.into_iter();
        parts = (0..groups).map(|_| join(rest.by_ref().take(GROUP).collect())).collect();
    }
    parts
}
