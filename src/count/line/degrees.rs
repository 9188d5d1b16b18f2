//! How the equations of a recurrence depend on earlier terms, as far as can be seen without expanding.

use crate::ir::recurrence::{Term, TermKind};

/// A term as `coefficients · earlier terms + remainder`, where both are polynomials in n.
#[derive(Clone, Copy, Default)]
pub struct Degrees {
    /// It multiplies earlier terms with each other, so it has no such form.
    pub is_nonlinear: bool,
    /// A bound on the degree of the coefficients; `None` if it reads no term.
    pub coefficients: Option<u64>,
    /// A bound on the degree of the remainder; `None` if there is none.
    pub remainder: Option<u64>,
}

impl Degrees {
    pub fn of(term: &Term) -> Degrees {
        let polynomial = |degree| Degrees { remainder: Some(degree), ..Degrees::default() };
        match &term.kind {
            TermKind::Const(_) | TermKind::Pow(_, 0) => polynomial(0),
            TermKind::Index => polynomial(1),
            TermKind::Earlier { .. } => Degrees { coefficients: Some(0), ..Degrees::default() },
            TermKind::Neg(inner) | TermKind::Div(inner, _) | TermKind::Pow(inner, 1) => Degrees::of(inner),
            TermKind::Add(left, right) | TermKind::Sub(left, right) => Degrees::of(left).plus(Degrees::of(right)),
            TermKind::Mul(left, right) => Degrees::of(left).times(Degrees::of(right)),
            TermKind::Pow(base, exponent) => {
                let base = Degrees::of(base);
                Degrees { remainder: base.remainder.map(|degree| degree.saturating_mul(*exponent)), ..base.times(base) }
            }
            _ => Degrees { is_nonlinear: true, ..Degrees::default() },
        }
    }

    pub fn plus(self, other: Degrees) -> Degrees {
        Degrees {
            is_nonlinear: self.is_nonlinear || other.is_nonlinear,
            coefficients: self.coefficients.max(other.coefficients),
            remainder: self.remainder.max(other.remainder),
        }
    }

    fn times(self, other: Degrees) -> Degrees {
        let product = |left: Option<u64>, right: Option<u64>| Some(left?.saturating_add(right?));
        Degrees {
            is_nonlinear: self.is_nonlinear
                || other.is_nonlinear
                || self.coefficients.and(other.coefficients).is_some(),
            coefficients: product(self.coefficients, other.remainder).max(product(self.remainder, other.coefficients)),
            remainder: product(self.remainder, other.remainder),
        }
    }
}
