//! A recurrence as a polynomial one. Powers `c^n`, remainders `n % m`, and factorials and binomials of linear
//! forms become sequences of their own.
//!
//! An added sequence is whole, and has a value wherever the equation that reads it is used. So the result
//! has the same terms as its source, and fails where that does.

mod ratio;

use super::coefficient::{differences, whole_degree};
use super::value::Value;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::recurrence::{Equation, Sequence, Term, TermKind};
use crate::ir::{Affine, BinaryOp, Expr, Recurrence};
use crate::number::Rational;
use crate::number::factorials::{binomial, factorial};
use crate::source::Span;
use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};
use ratio::{LinearForm, TermRatio, is_whole_by_landau};
use std::borrow::Cow;

/// The most initial values of an added sequence, and the most factors in its equation.
const MOST_INITIAL: i64 = 1000;
const MOST_FACTORS: i64 = 200;

/// The same terms from a [polynomial](Recurrence::is_polynomial) recurrence, or E310 at the term in the way.
/// Its sequences keep their positions.
pub fn polynomial<'a>(recurrence: &'a Recurrence, budget: &Budget) -> Result<Cow<'a, Recurrence>> {
    if recurrence.is_polynomial() {
        return Ok(Cow::Borrowed(recurrence));
    } else if recurrence.is_rational {
        let error = Diagnostic::error(Code::NotConvertible, "this recurrence is not polynomial");
        return Err(error.label(recurrence.span, "its terms may be fractions"));
    }
    let mut lowered = recurrence.clone();
    let first = recurrence.first_index();
    for (position, (sequence, is_reached)) in recurrence.sequences.iter().zip(recurrence.reached()).enumerate() {
        let Some(equation) = sequence.general.as_ref().filter(|_| is_reached) else {
            lowered.sequences[position].general = None;
            continue;
        };
        if let Some((part, function)) = equation.value.divisor_function() {
            return Err(refusal(part, &format!("it calls `{}`", function.word())));
        }
        let shift = equation.shift;
        let span = equation.span;
        let origin = sequence.first_gap(shift.max(first)) - shift;
        let value =
            Lowering { sequences: &mut lowered.sequences, shift, origin, span, budget }.term(&equation.value)?;
        lowered.sequences[position].general = Some(Equation { shift, value, span });
    }
    if lowered.first_index() != first {
        // Without an initial value the block started at 0. The added ones lie later, so nothing reads this.
        lowered.sequences[recurrence.sequences.len()].initial.insert(first, 0.into());
    }
    Ok(Cow::Owned(lowered))
}

pub fn not_polynomial(term: &Term) -> Diagnostic {
    let label = match term.kind {
        TermKind::Sum(..) => "it has a sum over a range",
        TermKind::Product(..) => "it has a product over a range",
        TermKind::Call { .. } => "it calls another object",
        TermKind::At { .. } => "it reads a term that is at no fixed distance",
        TermKind::Power(..) => "this power is not a whole constant to a rising linear form in n",
        TermKind::Factorial(_) => "this is not the factorial of a small linear form in n that is never negative",
        TermKind::Binomial(..) => "this is not a binomial of small linear forms in n",
        TermKind::OfDivisors(..) => "it has a function of divisors",
        TermKind::Value(_) => "this is not a linear form in n modulo a small constant",
        _ => "this quotient of factorials and powers is not seen to be whole",
    };
    refusal(term, label)
}

fn refusal(term: &Term, label: &str) -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "this recurrence is not polynomial").label(term.span, label)
}

/// The factors of a product that become one sequence.
struct Gathered {
    /// What the powers are at the first use, and what each step multiplies them by.
    start: Rational,
    base: Rational,
    /// Each argument, with the exponent of its factorial.
    factorials: Vec<(LinearForm, i64)>,
}

/// The work on one equation, which defines the term at n + `shift` and is first used at n = `origin`.
struct Lowering<'a> {
    sequences: &'a mut Vec<Sequence>,
    shift: i64,
    origin: i64,
    span: Span,
    budget: &'a Budget,
}

impl Lowering<'_> {
    fn term(&mut self, term: &Term) -> Result<Term> {
        let mut lowered = term.clone();
        match &term.kind {
            _ if is_polynomial(term) => {}
            TermKind::Value(value) => return self.periodic(value).ok_or_else(|| not_polynomial(term)),
            TermKind::Neg(_) | TermKind::Add(..) | TermKind::Sub(..) | TermKind::Pow(..) => {
                for operand in lowered.operands_mut() {
                    *operand = self.term(operand)?;
                }
            }
            TermKind::At { .. } | TermKind::Call { .. } | TermKind::Sum(..) | TermKind::Product(..) => {
                return Err(not_polynomial(term));
            }
            _ => return self.product(term),
        }
        Ok(lowered)
    }

    fn product(&mut self, whole: &Term) -> Result<Term> {
        let outer = std::mem::replace(&mut self.span, whole.span);
        let mut factors = Vec::new();
        flatten(whole, 1, &mut factors);
        let divides = factors.iter().any(|(factor, exponent)| *exponent < 0 && !is_polynomial(factor));
        let mut gathered = Gathered { start: 1.into(), base: 1.into(), factorials: Vec::new() };
        let mut above = Vec::new();
        let mut below = Vec::new();
        for (factor, exponent) in factors {
            let rest = match &factor.kind {
                TermKind::Power(base, power) => {
                    self.gather_power(base, power, exponent, &mut gathered)?.ok_or_else(|| not_polynomial(factor))?;
                    continue;
                }
                TermKind::Factorial(inner) => {
                    let argument =
                        self.linear(inner).filter(|form| form.is_natural()).ok_or_else(|| not_polynomial(factor))?;
                    gathered.factorials.push((argument, exponent));
                    continue;
                }
                TermKind::Binomial(top, bottom) => match (self.linear(top), self.linear(bottom)) {
                    (_, Some(LinearForm { slope: 0, start: k @ 0..=32 })) => self.falling(top, k)?,
                    (Some(n), Some(k)) if divides && k.is_natural() && n.minus(k).is_natural() => {
                        gathered.factorials.extend([(n, exponent), (k, -exponent), (n.minus(k), -exponent)]);
                        continue;
                    }
                    (Some(n), Some(k)) => self.binomial(n, k)?.ok_or_else(|| not_polynomial(factor))?,
                    _ => return Err(not_polynomial(factor)),
                },
                _ => self.term(factor)?,
            };
            let rest =
                if exponent.abs() == 1 { rest } else { self.node(TermKind::Pow(rest.into(), exponent.unsigned_abs())) };
            if exponent > 0 { above.push(rest) } else { below.push(rest) }
        }
        self.gathered(gathered, &mut above, &mut below)?.ok_or_else(|| not_polynomial(whole))?;
        let product = self.quotient(above, below);
        self.span = outer;
        Ok(product)
    }

    fn gather_power(&self, base: &Term, power: &Term, exponent: i64, gathered: &mut Gathered) -> Result<Option<()>> {
        let (Some(0), Some(power)) = (whole_degree(base), self.linear(power)) else { return Ok(None) };
        let base = differences(base, 0, &BigInt::ZERO).remove(0);
        if base.is_zero() && (exponent < 0 || !power.is_natural()) {
            return Ok(None);
        }
        gathered.start = &gathered.start * &self.power(base.clone(), power.start * exponent)?;
        gathered.base = &gathered.base * &self.power(base, power.slope * exponent)?;
        Ok(Some(()))
    }

    /// The base is not zero if the exponent is negative.
    fn power(&self, base: BigInt, exponent: i64) -> Result<Rational> {
        let power = Value::from(base).power(exponent.unsigned_abs(), self.budget)?.into_rational();
        Ok(if exponent < 0 { Rational::from(1).over(&power).expect("the base is not zero") } else { power })
    }

    /// Adds the gathered factors to those above and below the line, unless no whole sequence is found for them.
    fn gathered(&mut self, gathered: Gathered, above: &mut Vec<Term>, below: &mut Vec<Term>) -> Result<Option<()>> {
        let Gathered { mut start, base, mut factorials } = gathered;
        if factorials.iter().map(|(form, exponent)| form.slope * exponent.abs()).sum::<i64>() > MOST_FACTORS {
            return Ok(None);
        }
        let mut ratio = TermRatio::of(base.clone(), &factorials);
        if !ratio.is_whole() {
            // (a m + b)! is (a m)! times b factors. Landau's criterion speaks of the first kind.
            let count = factorials
                .iter()
                .filter(|(form, _)| form.slope > 0)
                .map(|(form, exponent)| form.start * exponent.abs());
            if base.as_integer().is_none() || count.sum::<i64>() > MOST_FACTORS || !is_whole_by_landau(&factorials) {
                return Ok(None);
            }
            for (form, exponent) in factorials.iter_mut().filter(|(form, _)| form.slope > 0) {
                let factors = (1..=form.start).map(|start| LinearForm { start, ..*form });
                let factors = factors
                    .flat_map(|factor| std::iter::repeat_n(self.written(factor), exponent.unsigned_abs() as usize));
                if *exponent > 0 {
                    above.extend(factors)
                } else {
                    below.extend(factors)
                }
                form.start = 0;
            }
            ratio = TermRatio::of(base, &factorials);
        }
        for (form, exponent) in factorials {
            start = &start * &self.power(factorial(form.start as u64, self.budget)?, exponent)?;
        }
        below.extend(self.unless_one(start.denominator()));
        let start = start.numerator().clone();
        match ratio.as_constant() {
            Some(base) if base.is_one() => above.extend(self.unless_one(&start)),
            Some(base) => {
                let mut polynomial: Vec<Term> =
                    above.extract_if(.., |factor| whole_degree(factor).is_some_and(|degree| degree > 0)).collect();
                if whole_degree(&self.quotient(polynomial.clone(), Vec::new())).is_none() {
                    above.append(&mut polynomial);
                }
                above.push(self.exponential(&self.quotient(polynomial, Vec::new()), start, base));
            }
            None => above.push(self.first_order(vec![start], &ratio)),
        }
        Ok(Some(()))
    }

    /// A polynomial times a power, by one sequence for each of its differences. So the coefficients are
    /// constants, and a far term is a matrix power.
    fn exponential(&mut self, polynomial: &Term, start: BigInt, base: &BigInt) -> Term {
        let mut higher: Option<usize> = None;
        for difference in
            differences(polynomial, whole_degree(polynomial).unwrap_or(0), &self.origin.into()).into_iter().rev()
        {
            let own = self.read(self.sequences.len(), 1);
            let sum = higher.iter().fold(own, |own, &higher| self.join(TermKind::Add, own, self.read(higher, 1)));
            higher = Some(self.sequences.len());
            self.add("power", vec![difference * &start], self.join(TermKind::Mul, self.number(base.clone()), sum));
        }
        self.read(self.sequences.len() - 1, 0)
    }

    /// A binomial with a constant below is a polynomial in what is above.
    fn falling(&mut self, top: &Term, k: i64) -> Result<Term> {
        let top = self.term(top)?;
        let factors = (1..k).map(|step| self.join(TermKind::Sub, top.clone(), self.number(step.into())));
        let first = if k == 0 { self.node(TermKind::Pow(top.clone().into(), 0)) } else { top.clone() };
        let below = self.unless_one(&factorial(k as u64, self.budget)?);
        Ok(self.quotient([first].into_iter().chain(factors).collect(), below.into_iter().collect()))
    }

    /// Its values are listed until no argument changes sign any more. From there it is 0, or three factorials.
    fn binomial(&mut self, n: LinearForm, k: LinearForm) -> Result<Option<Term>> {
        let last = [n, k, n.minus(k)].into_iter().map(LinearForm::settles).max().unwrap_or(0);
        if last >= MOST_INITIAL || 2 * (n.slope.abs() + k.slope.abs()) > MOST_FACTORS {
            return Ok(None);
        }
        let initial: Vec<BigInt> =
            (0..=last).map(|m| binomial(&n.at(m).into(), &k.at(m).into(), self.budget)).collect::<Result<_>>()?;
        let three = |sign: i64, n: LinearForm| TermRatio::of(sign.into(), &[(n, 1), (k, -1), (n.minus(k), -1)]);
        let ratio = match n.at(last) {
            _ if initial[last as usize].is_zero() => TermRatio::of(0.into(), &[]),
            0.. => three(1, n),
            _ => three(1 - 2 * (k.slope % 2), k.minus(n).minus(LinearForm { slope: 0, start: 1 })),
        };
        Ok(Some(self.first_order(initial, &ratio)))
    }

    fn first_order(&mut self, initial: Vec<BigInt>, ratio: &TermRatio) -> Term {
        let side = |number, forms: &[LinearForm]| -> Vec<Term> {
            self.unless_one(number).into_iter().chain(forms.iter().map(|form| self.written(*form))).collect()
        };
        let (mut above, below) =
            (side(ratio.constant.numerator(), &ratio.above), side(ratio.constant.denominator(), &ratio.below));
        above.push(self.read(self.sequences.len(), 1));
        self.add("product", initial, self.quotient(above, below))
    }

    fn periodic(&mut self, value: &Expr) -> Option<Term> {
        let (period, form) = match value {
            Expr::Const(value) => return Some(self.number((*value).into())),
            Expr::Binary(BinaryOp::Rem, form, period) if let Expr::Const(period @ 1..=MOST_INITIAL) = **period => {
                (period, form)
            }
            _ => return None,
        };
        // With a greater slope it could overflow where the sequence does not.
        Affine::of(form)
            .filter(|form| form.constant.abs() < 1 << 40 && form.coefficients.values().all(|slope| slope.abs() <= 8))?;
        let initial =
            (0..period).map(|m| value.eval(&[self.origin + m], &[]).ok().map(BigInt::from)).collect::<Option<_>>()?;
        Some(self.add("residue", initial, self.read(self.sequences.len(), period)))
    }

    /// Adds a sequence whose initial values start at the first use, and gives its term at n.
    fn add(&mut self, stem: &str, initial: Vec<BigInt>, value: Term) -> Term {
        let mut names = (self.sequences.len()..).map(|number| format!("{stem}{number}"));
        let name = names.find(|name| self.sequences.iter().all(|sequence| sequence.name != *name)).unwrap_or_default();
        self.sequences.push(Sequence {
            initial: (self.origin + self.shift..).zip(initial.into_iter().map(Rational::from)).collect(),
            general: Some(Equation { shift: self.shift, value, span: self.span }),
            ..Sequence::new(name, self.span)
        });
        self.read(self.sequences.len() - 1, 0)
    }

    /// The term as a form in m = n - `origin`, if its numbers are small.
    fn linear(&self, term: &Term) -> Option<LinearForm> {
        whole_degree(term).filter(|degree| *degree <= 1)?;
        let small = |value: &BigInt| value.to_i64().filter(|value| value.unsigned_abs() <= 1 << 20);
        let row = differences(term, 1, &self.origin.into());
        Some(LinearForm { slope: small(&row[1])?, start: small(&row[0])? })
    }

    fn written(&self, form: LinearForm) -> Term {
        let multiple = self.quotient(
            self.unless_one(&form.slope.into()).into_iter().chain([self.node(TermKind::Index)]).collect(),
            Vec::new(),
        );
        match form.start - BigInt::from(form.slope) * self.origin {
            offset if offset.is_zero() => multiple,
            offset => self.join(
                if offset.is_negative() { TermKind::Sub } else { TermKind::Add },
                multiple,
                self.number(offset.abs()),
            ),
        }
    }

    fn quotient(&self, above: Vec<Term>, below: Vec<Term>) -> Term {
        let product =
            |factors: Vec<Term>| factors.into_iter().reduce(|left, right| self.join(TermKind::Mul, left, right));
        let above = product(above).unwrap_or_else(|| self.number(BigInt::one()));
        product(below).into_iter().fold(above, |above, below| self.join(TermKind::Div, above, below))
    }

    fn read(&self, sequence: usize, lag: i64) -> Term {
        self.node(TermKind::Earlier { sequence, offset: self.shift - lag })
    }

    fn unless_one(&self, value: &BigInt) -> Option<Term> {
        (!value.is_one()).then(|| self.number(value.clone()))
    }

    fn number(&self, value: BigInt) -> Term {
        self.node(TermKind::Const(value))
    }

    fn join(&self, operator: fn(Box<Term>, Box<Term>) -> TermKind, left: Term, right: Term) -> Term {
        self.node(operator(left.into(), right.into()))
    }

    fn node(&self, kind: TermKind) -> Term {
        Term { kind, span: self.span }
    }
}

fn is_polynomial(term: &Term) -> bool {
    term.parts().all(|part| part.kind.is_polynomial())
}

/// Lists the factors of a product with their exponents. A quotient in a divisor stays whole, since its own
/// divisor may be zero.
fn flatten<'t>(term: &'t Term, exponent: i64, factors: &mut Vec<(&'t Term, i64)>) {
    match &term.kind {
        _ if is_polynomial(term) && term.reads().next().is_none() => factors.push((term, exponent)),
        TermKind::Mul(left, right) => [left, right].into_iter().for_each(|side| flatten(side, exponent, factors)),
        TermKind::Div(left, right) if exponent > 0 => {
            flatten(left, exponent, factors);
            flatten(right, -exponent, factors);
        }
        TermKind::Pow(base, power @ 1..=16) if exponent.abs() <= 16 => flatten(base, exponent * *power as i64, factors),
        _ => factors.push((term, exponent)),
    }
}
