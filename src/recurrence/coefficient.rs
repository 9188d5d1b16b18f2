//! The parts of an equation that are polynomials in n alone, read without multiplying them out.

use crate::ir::recurrence::{Term, TermKind};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// The highest degree of a polynomial in n that is divided by a constant.
const MOST_DIVIDED_DEGREE: u64 = 32;

/// A bound on the degree, if the term is a small polynomial in n that is whole at every n, and so are its parts.
/// One of degree d is whole at every integer if it is at d + 1 in a row.
pub fn whole_degree(term: &Term) -> Option<usize> {
    let degree = index_degree(term).filter(|&degree| degree <= MOST_DIVIDED_DEGREE && is_cheap(term))?;
    let most = term.divisions().map(index_degree).try_fold(0, |most, degree| Some(most.max(degree?)))?;
    (0..=most).try_for_each(|n| value_at(term, &n.into()).map(drop))?;
    Some(degree as usize)
}

/// The value at `n` of a term with this [`whole_degree`], then each of its forward differences.
pub fn differences(term: &Term, degree: usize, n: &BigInt) -> Vec<BigInt> {
    let mut row: Vec<BigInt> =
        (0..=degree).map(|ahead| value_at(term, &(n + ahead)).expect("it is whole at every n")).collect();
    for done in 0..degree {
        for at in (done..degree).rev() {
            row[at + 1] = &row[at + 1] - &row[at];
        }
    }
    row
}

/// Whether no power in the term is high, so that its values are quick to find.
fn is_cheap(term: &Term) -> bool {
    let exponents =
        term.parts().filter_map(|part| if let TermKind::Pow(_, exponent) = part.kind { Some(exponent) } else { None });
    exponents.fold(1, |product: u64, exponent| product.saturating_mul(exponent.max(1))) <= 1 << 12
        && term.divisions().all(|division| index_degree(division).is_some_and(|degree| degree <= MOST_DIVIDED_DEGREE))
}

/// A bound on the degree, if the term is a polynomial in n alone.
fn index_degree(term: &Term) -> Option<u64> {
    Some(match &term.kind {
        TermKind::Const(_) => 0,
        TermKind::Index => 1,
        TermKind::Neg(inner) => index_degree(inner)?,
        TermKind::Add(left, right) | TermKind::Sub(left, right) => index_degree(right)?.max(index_degree(left)?),
        TermKind::Mul(left, right) => index_degree(right)?.saturating_add(index_degree(left)?),
        TermKind::Div(left, right) => index_degree(right).filter(|&degree| degree == 0).and(index_degree(left))?,
        TermKind::Pow(base, exponent) => index_degree(base)?.saturating_mul(*exponent),
        _ => return None,
    })
}

/// The value of a polynomial in n alone, unless one of its divisions is not exact there.
fn value_at(term: &Term, n: &BigInt) -> Option<BigInt> {
    Some(match &term.kind {
        TermKind::Const(value) => value.clone(),
        TermKind::Index => n.clone(),
        TermKind::Neg(inner) => -value_at(inner, n)?,
        TermKind::Add(left, right) => value_at(left, n)? + value_at(right, n)?,
        TermKind::Sub(left, right) => value_at(left, n)? - value_at(right, n)?,
        TermKind::Mul(left, right) => value_at(left, n)? * value_at(right, n)?,
        TermKind::Pow(base, exponent) => value_at(base, n)?.pow(*exponent as u32),
        TermKind::Div(left, right) => {
            let divisor = value_at(right, n).filter(|divisor| !divisor.is_zero())?;
            Some(value_at(left, n)?.div_rem(&divisor)).filter(|(_, remainder)| remainder.is_zero())?.0
        }
        _ => return None,
    })
}
