//! How the equations of a recurrence depend on earlier terms, as far as can be seen without expanding.

use crate::ir::recurrence::{Term, TermKind};

/// A term as `coefficients · earlier terms + remainder`, where both are polynomials in n.
#[derive(Clone, Copy, Default)]
pub struct Form {
    /// It multiplies earlier terms with each other, so it has no such form.
    pub is_nonlinear: bool,
    /// A bound on the degree of the coefficients; `None` if it reads no term.
    pub coefficients: Option<u64>,
    /// A bound on the degree of the remainder; `None` if there is none.
    pub remainder: Option<u64>,
}

impl Form {
    pub fn of(term: &Term) -> Form {
        let polynomial = |degree| Form { remainder: Some(degree), ..Form::default() };
        match &term.kind {
            TermKind::Const(_) | TermKind::Pow(_, 0) => polynomial(0),
            TermKind::Index => polynomial(1),
            TermKind::Earlier { .. } => Form { coefficients: Some(0), ..Form::default() },
            TermKind::Neg(inner) | TermKind::Div(inner, _) | TermKind::Pow(inner, 1) => Form::of(inner),
            TermKind::Add(left, right) | TermKind::Sub(left, right) => Form::of(left).plus(Form::of(right)),
            TermKind::Mul(left, right) => Form::of(left).times(Form::of(right)),
            TermKind::Pow(base, exponent) => {
                let base = Form::of(base);
                Form { remainder: base.remainder.map(|degree| degree.saturating_mul(*exponent)), ..base.times(base) }
            }
        }
    }

    pub fn plus(self, other: Form) -> Form {
        Form {
            is_nonlinear: self.is_nonlinear || other.is_nonlinear,
            coefficients: self.coefficients.max(other.coefficients),
            remainder: self.remainder.max(other.remainder),
        }
    }

    fn times(self, other: Form) -> Form {
        let product = |left: Option<u64>, right: Option<u64>| Some(left?.saturating_add(right?));
        Form {
            is_nonlinear: self.is_nonlinear
                || other.is_nonlinear
                || self.coefficients.and(other.coefficients).is_some(),
            coefficients: product(self.coefficients, other.remainder).max(product(self.remainder, other.coefficients)),
            remainder: product(self.remainder, other.remainder),
        }
    }
}
