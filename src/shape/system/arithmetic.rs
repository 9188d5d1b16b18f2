//! A term as a number, as a polynomial in one expression, or as an index, where it is one.

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, BinaryOp, Expr};
use crate::number::{Rational, factorials, integer, pay_for_product};
use num_traits::ToPrimitive;

pub const MOST_EXPONENT: u64 = 200;
pub const MOST_DEGREE: usize = 400;

/// The term as a polynomial in one expression, which is put in `leaf`.
pub fn univariate(term: &Term, leaf: &mut Option<Expr>, budget: &Budget) -> Option<Dense> {
    let mut variable = |own: Expr| (*leaf.get_or_insert(own.clone()) == own).then(|| Dense::linear(1, 0));
    match &term.kind {
        TermKind::Const(value) => Some(Dense::constant(value.clone())),
        TermKind::Value(Expr::Const(value)) => Some(Dense::constant(*value)),
        TermKind::Index => variable(Expr::Field(0)),
        TermKind::Value(own) => opened(term).map_or_else(|| variable(own.clone()), |_| None),
        TermKind::Neg(inner) => Some(-&univariate(inner, leaf, budget)?),
        TermKind::Add(left, right) => Some(&univariate(left, leaf, budget)? + &univariate(right, leaf, budget)?),
        TermKind::Sub(left, right) => Some(&univariate(left, leaf, budget)? - &univariate(right, leaf, budget)?),
        TermKind::Mul(left, right) => match [univariate(left, leaf, budget)?, univariate(right, leaf, budget)?] {
            [left, right] if left.degree() + right.degree() > MOST_DEGREE => None,
            [left, right] if left.degree() + right.degree() == 0 => {
                integer::product(left.leading(), right.leading(), budget).ok().map(Dense::constant)
            }
            [left, right] => {
                pay_for_product(left.height(), right.height(), budget).ok()?;
                Some(&left * &right)
            }
        },
        TermKind::Pow(base, exponent) => {
            let base = univariate(base, leaf, budget)?;
            if base.degree() == 0 {
                // A limit that stops this is met again, and reported, when the term is read as a constant.
                return integer::power(base.leading(), *exponent, budget).ok().map(Dense::constant);
            }
            let is_low = exponent.saturating_mul(base.degree() as u64) <= MOST_EXPONENT;
            is_low.then(|| (0..*exponent).fold(Dense::one(), |power, _| &power * &base))
        }
        _ => None,
    }
}

/// A value that is no linear form, with its outermost operation made one of terms.
pub fn opened(term: &Term) -> Option<Term> {
    let TermKind::Value(whole @ Expr::Binary(op, left, right)) = &term.kind else { return None };
    let [left, other] =
        [left, right].map(|side| Box::new(Term { kind: TermKind::Value((**side).clone()), span: term.span }));
    let kind = match (op, &**right) {
        _ if Affine::of(whole).is_some() => return None,
        (BinaryOp::Add, _) => TermKind::Add(left, other),
        (BinaryOp::Sub, _) => TermKind::Sub(left, other),
        (BinaryOp::Mul, _) => TermKind::Mul(left, other),
        (BinaryOp::Pow, Expr::Const(exponent @ 0..)) => TermKind::Pow(left, *exponent as u64),
        (BinaryOp::Pow, _) => TermKind::Power(left, other),
        _ => return None,
    };
    Some(Term { kind, span: term.span })
}

/// Its value, if it is made of numbers alone and has one.
pub fn constant(term: &Term, budget: &Budget) -> Result<Option<Rational>> {
    if let Some(opened) = opened(term) {
        return constant(&opened, budget);
    } else if let Some(value) = univariate(term, &mut None, budget).filter(|value| value.degree() == 0) {
        return Ok(Some(value.leading().clone().into()));
    }
    let of = |part: &Term| constant(part, budget);
    let whole = |part: &Term| of(part).map(|value| value?.as_integer().cloned());
    let power = |base: Option<Rational>, exponent: Option<i64>| {
        base.zip(exponent).map_or(Ok(None), |(base, exponent)| base.power(exponent, budget))
    };
    match &term.kind {
        TermKind::Neg(inner) => Ok(of(inner)?.map(|value| -value)),
        TermKind::Add(left, right)
        | TermKind::Sub(left, right)
        | TermKind::Mul(left, right)
        | TermKind::Div(left, right) => {
            let Some((left, right)) = of(left)?.zip(of(right)?) else { return Ok(None) };
            let [a, b] = [left.numerator(), left.denominator()];
            let [c, d] = [right.numerator(), right.denominator()];
            let times = |left, right| integer::product(left, right, budget);
            let (top, bottom) = match &term.kind {
                TermKind::Add(..) => (times(a, d)? + times(c, b)?, times(b, d)?),
                TermKind::Sub(..) => (times(a, d)? - times(c, b)?, times(b, d)?),
                TermKind::Mul(..) => (times(a, c)?, times(b, d)?),
                _ => (times(a, d)?, times(b, c)?),
            };
            Rational::within(top, bottom, budget)
        }
        TermKind::Pow(base, exponent) => power(of(base)?, exponent.to_i64()),
        TermKind::Power(base, exponent) => {
            power(of(base)?, whole(exponent)?.and_then(|value| value.to_i64()).filter(|value| *value >= 0))
        }
        TermKind::Factorial(inner) => match whole(inner)?.and_then(|value| value.to_u64()) {
            Some(n) => Ok(Some(factorials::factorial(n, budget)?.into())),
            None => Ok(None),
        },
        TermKind::Binomial(top, bottom) => match whole(top)?.zip(whole(bottom)?) {
            Some((top, bottom)) => Ok(Some(factorials::binomial(&top, &bottom, budget)?.into())),
            None => Ok(None),
        },
        _ => Ok(None),
    }
}

pub fn as_expr(term: &Term) -> Option<Expr> {
    let (op, left, right) = match &term.kind {
        TermKind::Const(value) => return value.to_i64().map(Expr::Const),
        TermKind::Index => return Some(Expr::Field(0)),
        TermKind::Value(value) => return Some(value.clone()),
        TermKind::Neg(inner) => return Some(Expr::Neg(as_expr(inner)?.into())),
        TermKind::Add(left, right) => (BinaryOp::Add, left, right),
        TermKind::Sub(left, right) => (BinaryOp::Sub, left, right),
        TermKind::Mul(left, right) => (BinaryOp::Mul, left, right),
        _ => return None,
    };
    Some(Expr::binary(op, as_expr(left)?, as_expr(right)?))
}
