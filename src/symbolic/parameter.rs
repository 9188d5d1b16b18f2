//! Formulas with the parameter u: as quotients of polynomials in x and u, and as a person writes them.

use super::kernels::{Form, Kernels};
use super::tidy;
use crate::algebra::Polynomial;
use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::bivariate::{MARK, X};

const EFFORT: u64 = 1 << 25;

/// In lowest terms, in the variables [`X`] and [`MARK`]. `None` unless it is a rational function of x and u.
pub fn as_quotient(expression: &Expression, budget: &Budget) -> Result<Option<Form>> {
    let form = Kernels::within(EFFORT, budget, |kernels| {
        kernels.form(&Expression::u())?;
        kernels.form(expression)
    })?;
    Ok(form.filter(|form| form.numerator.vars().chain(form.denominator.vars()).all(|kernel| kernel <= MARK)))
}

/// A polynomial in [`X`] and [`MARK`], from the lowest power of x.
pub fn polynomial(polynomial: &Polynomial<usize>) -> Expression {
    let terms = polynomial.terms().map(|(monomial, value)| (monomial.exponent(X), monomial.exponent(MARK), value));
    let mut terms = Vec::from_iter(terms);
    terms.sort_unstable();
    Expression::sum(terms.into_iter().map(|(of_x, of_u, value)| {
        let powers = [Expression::u().power(of_u as i64), Expression::x().power(of_x as i64)];
        Expression::product(powers).scaled(&value.clone().into())
    }))
}

/// The exponents of x and of u, in a number times powers of those.
pub(super) fn exponents(term: &Expression) -> Option<[Rational; 2]> {
    match term {
        Expression::Letter('x', None) => Some([1.into(), 0.into()]),
        Expression::Letter('u', None) => Some([0.into(), 1.into()]),
        Expression::Power(parts) if matches!(parts[0], Expression::Letter(..)) => {
            let exponent = parts[1].as_number()?;
            Some(exponents(&parts[0])?.map(|own| &own * exponent))
        }
        Expression::Product(_, above, below) if below.is_empty() => {
            above.iter().try_fold(Default::default(), |[of_x, of_u]: [Rational; 2], factor| {
                exponents(factor).map(|[more_x, more_u]| [of_x + &more_x, of_u + &more_u])
            })
        }
        _ => None,
    }
}

/// The monomials in the order of a key of their exponents, then the other terms. The first positive term leads.
pub(super) fn sorted_sum(mut terms: Vec<Expression>, key: fn([Rational; 2]) -> [Rational; 2]) -> Expression {
    terms.sort_by_cached_key(|term| exponents(term).map(key).ok_or(()));
    if let Some(positive) = terms.iter().position(|term| !tidy::split(term.clone()).0.is_negative()) {
        terms[..=positive].rotate_right(1);
    }
    Expression::Sum(terms)
}

fn is_constant(expression: &Expression) -> bool {
    !expression.has(&|part| *part == Expression::x())
}

/// The same expression, with the parameter first in each product, polynomials in the order of their powers, and
/// exp(c·log z) as a power of z.
pub fn arranged(expression: &Expression) -> Expression {
    match expression.map(arranged) {
        Expression::Product(number, mut above, mut below) => {
            let is_later = |factor: &Expression| !(factor.has_u() && is_constant(factor));
            above.sort_by_key(is_later);
            below.sort_by_key(is_later);
            Expression::Product(number, above, below)
        }
        Expression::Sum(terms) => sorted_sum(terms, |exponents| exponents),
        Expression::Call(Function::Exp, mut inner) => {
            let terms = match inner.remove(0) {
                Expression::Sum(terms) => terms,
                only => vec![only],
            };
            let powers = Vec::from_iter(terms.iter().filter_map(as_power));
            let rest = Expression::sum(terms.into_iter().filter(|term| as_power(term).is_none()));
            Expression::product((rest != 0.into()).then(|| Function::Exp.of(rest)).into_iter().chain(powers))
        }
        other => other,
    }
}

/// The exponential of c·log z, where c has the parameter and no x.
fn as_power(term: &Expression) -> Option<Expression> {
    let Expression::Product(number, above, below) = term else { return None };
    let (constants, others): (Vec<_>, Vec<_>) = above.iter().cloned().partition(is_constant);
    let [Expression::Call(Function::Log, base)] = &others[..] else { return None };
    let exponent = Expression::product([Expression::Product(number.clone(), constants, below.clone())]);
    (exponent.has_u() && is_constant(&exponent)).then(|| base[0].clone().power(exponent))
}
