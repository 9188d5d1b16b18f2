//! The route for equations that can be copied as they are written: every part is a natural number, and so counts
//! something. Only the polynomials that hold a minus sign are multiplied out, so `(a(n) + b(n))^1000` stays small.

mod domain;
mod parts;
mod polynomial;
mod product;
mod scope;

use super::natural::{Case, INDEX, Member, Natural, NaturalSystem, index_from, index_is, start_of_call};
use super::refusal::obstacle;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::formula::is_refusal;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Grammar, Loop, Object, Recurrence};
use crate::recurrence::lower;
use crate::recurrence::terms::check_defined;
use crate::shape::expressions::{at_least, tidy};
use polynomial::Multiplier;
use scope::{Scope, may_be_negative};
use std::sync::Arc;

/// A grammar with the counts of an object, as [`Natural::Call`] needs it. Any error but a limit is a refusal.
pub type Callees<'a> = &'a dyn Fn(&Object, &Budget) -> Result<Arc<Grammar>>;

/// What an equation may hold.
#[derive(Clone, Copy)]
pub enum Reach<'a> {
    /// Polynomials with natural coefficients, once powers and factorials are sequences of their own.
    Polynomials,
    /// Also sums, products, binomials and calls.
    Sums(Callees<'a>),
    /// Also any factor or helper sequence that is found to have a grammar by itself.
    Parts(Callees<'a>),
}

/// The members have the positions of their sequences.
pub fn system(recurrence: &Recurrence, reach: Reach, budget: &Budget) -> Result<NaturalSystem> {
    let used = recurrence.sequences.iter().zip(recurrence.reached()).filter(|(_, is_reached)| *is_reached);
    let mut equations = used.flat_map(|(sequence, _)| &sequence.general);
    if let Some((part, function)) = equations.find_map(|equation| equation.value.divisor_function()) {
        return Err(obstacle(part.span, format!("idx has no rules for `{}`", function.word())));
    }
    let Reach::Polynomials = reach else {
        return members(recurrence, domain::needed_and_defined(recurrence, budget)?, reach, budget);
    };
    let lowered = lower::polynomial(recurrence, budget)?;
    let used = lowered.sequences.iter().zip(lowered.reached()).filter(|(_, is_reached)| *is_reached);
    if let Some(division) =
        used.flat_map(|(sequence, _)| &sequence.general).find_map(|own| own.value.divisions().next())
    {
        return Err(no_counterpart(division));
    }
    check_defined(&lowered, budget)?;
    members(&lowered, domain::needed_by_lags(&lowered, budget)?, reach, budget)
}

fn members(recurrence: &Recurrence, needed: domain::Needed, reach: Reach, budget: &Budget) -> Result<NaturalSystem> {
    let lift = domain::lift(recurrence);
    let mut members =
        Vec::from_iter(recurrence.sequences.iter().map(|own| Member::new(&own.name, own.meaning.clone(), own.span)));
    // A sequence that only a detached one reads is not visited, and so may have negative terms.
    let (mut pending, mut is_seen) = (vec![0], vec![false; members.len()]);
    while let Some(position) = pending.pop() {
        let Some(from) = needed[position].filter(|_| !std::mem::replace(&mut is_seen[position], true)) else {
            continue;
        };
        let sequence = &recurrence.sequences[position];
        let copied = cases(recurrence, position, from, reach, budget);
        match reach {
            Reach::Parts(callees)
                if is_refusal(&copied)
                    && let Some(own) = parts::detached(recurrence, position, from) =>
            {
                let value = Natural::Call { callee: callees(&own, budget)?, arguments: vec![INDEX.plus(-lift)] };
                members[position].cases.push(Case { guard: index_from(from + lift), value, span: sequence.span });
            }
            _ => {
                members[position].cases = copied?;
                pending.extend(sequence.parts().filter_map(|part| part.kind.sequence()));
            }
        }
    }
    Ok(NaturalSystem { members, root: 0, lift })
}

/// The initial values of a sequence from `needed` on, and its general equation.
fn cases(recurrence: &Recurrence, position: usize, needed: i64, reach: Reach, budget: &Budget) -> Result<Vec<Case>> {
    let (sequence, lift) = (&recurrence.sequences[position], domain::lift(recurrence));
    let mut cases = Vec::new();
    for (&index, value) in sequence.initial.range(needed..).filter(|(_, value)| !value.is_zero()) {
        let span = sequence.initial_spans.get(&index).copied().unwrap_or(sequence.span);
        if value.is_negative() {
            return Err(obstacle(span, format!("`{}({index})` is {}", sequence.name, value.brief())));
        }
        cases.push(Case {
            guard: index_is(Comparison::Eq, index + lift),
            value: Natural::numeral(value.clone().whole()?),
            span,
        });
    }
    let Some(equation) = &sequence.general else { return Ok(cases) };
    let scope = Scope::new(sequence, equation.shift, needed, lift, budget);
    let multiplier = Multiplier { shift: equation.shift, origin: scope.first_use - scope.offset, budget };
    let value = Reader { multiplier, reach, whole: &equation.value, budget }.natural(&equation.value, &scope)?;
    cases.push(Case { guard: scope.facts[0].clone(), value, span: equation.span });
    Ok(cases)
}

struct Reader<'a> {
    multiplier: Multiplier<'a>,
    reach: Reach<'a>,
    whole: &'a Term,
    budget: &'a Budget,
}

impl Reader<'_> {
    /// From its operands if they are natural, or else as a whole. A refusal names the innermost part in the way.
    fn natural(&self, term: &Term, scope: &Scope) -> Result<Natural> {
        let by_operands = self.by_operands(term, scope);
        if !is_refusal(&by_operands) {
            return by_operands;
        }
        if let Some(polynomial) = self.multiplier.expand(term)?.filter(|polynomial| polynomial.is_natural()) {
            return Ok(Natural::Polynomial { polynomial, origin: scope.first_use });
        }
        // A value v is a chain of v nodes, so one that may grow fast waits until the other routes have failed.
        let word = if let Reach::Polynomials = self.reach { None } else { scope.natural_word(term)? };
        if let Some(word) =
            word.clone().filter(|word| matches!(term.kind, TermKind::Value(_)) || Affine::of(word).is_some())
        {
            return Ok(Natural::Value(word));
        }
        let is_whole = std::ptr::eq(term, self.whole);
        if let (Reach::Parts(callees), false) = (self.reach, is_whole)
            && let Some((part, argument)) = parts::in_one_variable(term, scope)?
        {
            let callee = callees(&part, self.budget);
            if !is_refusal(&callee) {
                return Ok(Natural::Call { callee: callee?, arguments: vec![argument] });
            }
        }
        if let (Reach::Parts(_), Some(word)) = (self.reach, word) {
            return Ok(Natural::Value(word));
        }
        match if is_whole { self.multiplier.culprit(term)? } else { None } {
            Some(span) => Err(obstacle(span, "nothing cancels this negative part")),
            None => by_operands,
        }
    }

    fn by_operands(&self, term: &Term, scope: &Scope) -> Result<Natural> {
        let callees = match (&term.kind, self.reach) {
            (TermKind::Add(left, right), _) => {
                return Ok(polynomial::sum(self.natural(left, scope)?, self.natural(right, scope)?));
            }
            (TermKind::Pow(base, exponent), _) => {
                return Ok(Natural::Power(self.natural(base, scope)?.into(), *exponent));
            }
            (TermKind::Mul(left, right), Reach::Polynomials) => {
                return Ok(Natural::Product(vec![self.natural(left, scope)?, self.natural(right, scope)?]));
            }
            (_, Reach::Polynomials) => return Err(no_counterpart(term)),
            (_, Reach::Sums(callees) | Reach::Parts(callees)) => callees,
        };
        Ok(match &term.kind {
            _ if product::is_product(term) => {
                product::natural(term, scope, |factor, scope| self.natural(factor, scope))?
            }
            TermKind::At { .. } if let Some((member, index)) = scope.read(term) => Natural::Term { member, index },
            TermKind::Factorial(size) => Natural::factorial(scope.required_natural_word(size)?, scope.depth),
            TermKind::Power(base, exponent) => {
                let base = self.natural(base, scope)?;
                Natural::PowerOf(base.into(), scope.required_natural_word(exponent)?)
            }
            TermKind::Binomial(top, bottom) => {
                let (Some(above), Some(below)) = (scope.word(top), scope.word(bottom)) else {
                    return Err(no_counterpart(term));
                };
                if scope.natural_word(top)?.is_some() {
                    Natural::Binomial(above, below)
                } else if scope.assuming(at_least(&below, &Expr::Const(1))).implies_natural(&above)? {
                    // With 0 or less below, the top does not matter.
                    Natural::Binomial(Expr::binary(BinaryOp::Max, above, Expr::Const(0)), below)
                } else {
                    return Err(may_be_negative(top));
                }
            }
            TermKind::Sum(written, body) => {
                let (each, inner) = scope.inside(written);
                Natural::SumOver(each, self.natural(body, &inner)?.into())
            }
            TermKind::Product(written, body) => {
                let (each, inner) = scope.inside(written);
                let before = tidy(&each.low.clone().plus(-1));
                let is_short = !scope.implies(&at_least(&each.high, &before))?;
                let high =
                    if is_short { Expr::binary(BinaryOp::Max, each.high.clone(), before) } else { each.high.clone() };
                Natural::ProductOver("Product", Loop { high, ..each }, self.natural(body, &inner)?.into())
            }
            TermKind::Call { object, arguments, name, .. } => {
                let callee = callees(object, self.budget).map_err(|error| match error.is_limit() {
                    true => error,
                    false => obstacle(term.span, format!("idx found no grammar over a tuple for `{name}`")),
                })?;
                let arguments = Vec::from_iter(arguments.iter().map(|argument| scope.lifted(argument)));
                if !can_start(object, &callee, &arguments, scope)? {
                    return Err(obstacle(
                        term.span,
                        format!("it is not shown that `{name}` has a count at these arguments"),
                    ));
                }
                Natural::Call { callee, arguments }
            }
            _ => return Err(no_counterpart(term)),
        })
    }
}

/// Whether a call is never before its object's first index, and never starts with a negative `nat`.
fn can_start(object: &Object, callee: &Grammar, arguments: &[Expr], scope: &Scope) -> Result<bool> {
    if let Object::Recurrence(recurrence) = object {
        return scope.implies_natural(&tidy(&arguments[0].clone().plus(-recurrence.first_index())));
    }
    for (value, field) in start_of_call(callee, arguments).iter().zip(&callee.structure.fields) {
        if field.natural && !scope.implies_natural(value)? {
            return Ok(false);
        }
    }
    Ok(true)
}

fn no_counterpart(term: &Term) -> Diagnostic {
    let why = match term.kind {
        TermKind::Div(..) => "rules can't copy this division",
        TermKind::Sub(..) | TermKind::Neg(_) => "rules can't copy this minus sign",
        _ => return may_be_negative(term),
    };
    obstacle(term.span, why)
}
