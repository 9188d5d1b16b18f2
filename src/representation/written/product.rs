//! The factors of a product, where they are natural only together.
//!
//! Where one factor is 0, the others may be negative: `k * (k - 1)` is natural for every natural k. Their rules then
//! give no tree, or trees that the factor 0 cancels. And a! / b! is binomial(a, b) · (a - b)! if a is at least b.

use super::super::natural::Natural;
use super::super::refusal::obstacle;
use super::scope::Scope;
use crate::diagnostic::Result;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Expr, Guard};
use crate::shape::expressions::{at_least, difference, tidy};

/// A factorial to a higher power than this is not taken apart.
const MOST_POWER: u64 = 16;

/// Whether it is a product, or a quotient by factorials.
pub fn is_product(term: &Term) -> bool {
    match &term.kind {
        TermKind::Div(_, divisor) => factorials(divisor).is_some(),
        kind => matches!(kind, TermKind::Mul(..)),
    }
}

/// The argument of each factorial, if it is a product of those.
fn factorials(term: &Term) -> Option<Vec<&Term>> {
    match &term.kind {
        TermKind::Factorial(size) => Some(vec![size]),
        TermKind::Mul(left, right) => Some([factorials(left)?, factorials(right)?].concat()),
        TermKind::Pow(base, power @ ..=MOST_POWER) if let TermKind::Factorial(size) = &base.kind => {
            Some(vec![size; *power as usize])
        }
        _ => None,
    }
}

/// `read` takes a factor by itself.
pub fn natural(term: &Term, scope: &Scope, read: impl Fn(&Term, &Scope) -> Result<Natural>) -> Result<Natural> {
    let (mut factors, mut below, mut pending) = (Vec::new(), Vec::new(), vec![term]);
    while let Some(part) = pending.pop() {
        match &part.kind {
            TermKind::Mul(left, right) => pending.extend([&**right, &**left]),
            TermKind::Div(dividend, divisor) if let Some(sizes) = factorials(divisor) => {
                pending.push(dividend);
                below.extend(sizes);
            }
            _ => factors.push(part),
        }
    }
    let mut naturals = Vec::new();
    if !below.is_empty() {
        let above = factors.extract_if(.., |factor| factorials(factor).is_some()).flat_map(factorials).flatten();
        naturals = quotient(above.collect(), below, scope)?;
    }
    let supports: Vec<Guard> = factors.iter().map(|factor| scope.support(factor)).collect::<Result<_>>()?;
    let others_are_positive = scope.assuming(Guard::all(supports.iter().cloned()));
    for (factor, support) in factors.into_iter().zip(supports) {
        // A factor whose support the others rely on must have its true value everywhere.
        naturals.push(read(factor, if support == Guard::TRUE { &others_are_positive } else { scope })?);
    }
    Ok(Natural::Product(naturals))
}

/// Each factorial below the line cancels one above it, or else is taken out of the first that is no smaller.
fn quotient(above: Vec<&Term>, below: Vec<&Term>, scope: &Scope) -> Result<Vec<Natural>> {
    let mut rooms: Vec<Expr> =
        above.into_iter().map(|size| scope.required_natural_word(size)).collect::<Result<_>>()?;
    let mut naturals = Vec::new();
    'below: for written in below {
        let size = scope.required_natural_word(written)?;
        if let Some(same) = rooms.iter().position(|room| *room == size) {
            rooms.remove(same);
            continue;
        }
        for room in &mut rooms {
            if scope.implies(&at_least(room, &size))? {
                let rest = tidy(&difference(room, &size));
                naturals.push(Natural::Binomial(std::mem::replace(room, rest), size));
                continue 'below;
            }
        }
        return Err(obstacle(written.span, "it is not shown that this factorial divides one above the line"));
    }
    naturals.extend(rooms.into_iter().map(|size| Natural::factorial(size, scope.depth)));
    Ok(naturals)
}
