//! Expressions that are affine in the fields and the variables.

use super::{BinaryOp, Expr};
use std::collections::BTreeMap;

/// A constant plus multiples of fields and variables. It equals its expression wherever that does not overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Affine {
    pub constant: i128,
    /// Each key is an [`Expr::Field`] or an [`Expr::Var`]. No coefficient is zero.
    pub coefficients: BTreeMap<Expr, i128>,
}

impl Affine {
    /// `None` if some part of the expression is not affine, or is a constant that faults.
    pub fn of(expr: &Expr) -> Option<Affine> {
        let (op, left, right) = match expr {
            Expr::Const(value) => return Some(Affine::from(*value)),
            Expr::Field(_) | Expr::Var(_) => {
                return Some(Affine { constant: 0, coefficients: [(expr.clone(), 1)].into() });
            }
            Expr::Neg(inner) => return Affine::default().plus(-1, Affine::of(inner)?),
            Expr::Abs(inner) => return Affine::of(inner)?.as_constant()?.checked_abs().map(Affine::from),
            Expr::Binary(op, left, right) => (*op, Affine::of(left)?, Affine::of(right)?),
        };
        match (op, left.as_constant(), right.as_constant()) {
            (_, Some(left), Some(right)) => op.apply(left, right).ok().map(Affine::from),
            (BinaryOp::Add, ..) => left.plus(1, right),
            (BinaryOp::Sub, ..) => left.plus(-1, right),
            (BinaryOp::Mul, Some(factor), _) => Affine::default().plus(factor.into(), right),
            (BinaryOp::Mul, _, Some(factor)) => Affine::default().plus(factor.into(), left),
            _ => None,
        }
    }

    pub fn field(field: usize) -> Affine {
        Affine { constant: 0, coefficients: [(Expr::Field(field), 1)].into() }
    }

    /// `None` if one of its numbers does not fit in 64 bits.
    pub fn expr(&self) -> Option<Expr> {
        let term = |(leaf, &times): (&Expr, &i128)| match times {
            1 => Some(leaf.clone()),
            _ => Some(Expr::binary(BinaryOp::Mul, Expr::Const(times.try_into().ok()?), leaf.clone())),
        };
        let terms: Vec<Expr> = self.coefficients.iter().map(term).collect::<Option<_>>()?;
        let sum = terms.into_iter().reduce(|sum, term| Expr::binary(BinaryOp::Add, sum, term));
        Some(sum.unwrap_or(Expr::Const(0)).plus(self.constant.try_into().ok()?))
    }

    pub fn coefficient(&self, leaf: &Expr) -> i128 {
        self.coefficients.get(leaf).copied().unwrap_or(0)
    }

    /// The b with `self` = b · `unit` + a constant.
    pub fn multiple_of(&self, unit: &Affine) -> Option<i128> {
        let (leaf, own) = unit.coefficients.first_key_value()?;
        let times = self.coefficient(leaf).checked_div(*own)?;
        self.clone().plus(times.checked_neg()?, unit.clone())?.coefficients.is_empty().then_some(times)
    }

    fn as_constant(&self) -> Option<i64> {
        self.constant.try_into().ok().filter(|_| self.coefficients.is_empty())
    }

    /// `self + times * other`, unless that overflows.
    pub fn plus(mut self, times: i128, other: Affine) -> Option<Affine> {
        self.constant = other.constant.checked_mul(times)?.checked_add(self.constant)?;
        for (leaf, theirs) in other.coefficients {
            let mine = self.coefficients.entry(leaf).or_default();
            *mine = theirs.checked_mul(times)?.checked_add(*mine)?;
        }
        self.coefficients.retain(|_, coefficient| *coefficient != 0);
        Some(self)
    }
}

impl From<i64> for Affine {
    fn from(constant: i64) -> Affine {
        Affine { constant: constant.into(), coefficients: BTreeMap::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    fn expr(rng: &mut Rng, depth: usize) -> Expr {
        use BinaryOp::*;
        match rng.below(if depth == 0 { 4 } else { 12 }) {
            0 | 1 => Expr::Const(rng.below(7) as i64 - 3),
            2 => Expr::Field(rng.below(2)),
            3 => Expr::Var(0),
            4 => [Expr::Neg, Expr::Abs][rng.below(2)](expr(rng, depth - 1).into()),
            _ => {
                let op = [Add, Add, Sub, Sub, Mul, Mul, Div, Rem, Pow, Min, Max][rng.below(11)];
                Expr::Binary(op, expr(rng, depth - 1).into(), expr(rng, depth - 1).into())
            }
        }
    }

    #[test]
    fn a_form_has_the_values_of_its_expression() {
        let (mut rng, mut with_several_terms) = (Rng::new(1), 0);
        for expr in (0..5000).map(|_| expr(&mut rng, 3)) {
            let Some(form) = Affine::of(&expr) else { continue };
            assert_eq!(Affine::of(&form.expr().unwrap()), Some(form.clone()));
            let Affine { constant, coefficients } = form;
            with_several_terms += usize::from(coefficients.len() > 1);
            for (fields, vars) in [([0, 0], [0]), ([5, -2], [3]), ([-7, 11], [-4])] {
                let value = |expr: &Expr| i128::from(expr.eval(&fields, &vars).unwrap());
                let terms: i128 = coefficients.iter().map(|(leaf, times)| times * value(leaf)).sum();
                assert_eq!(constant + terms, value(&expr), "{expr:?}");
            }
        }
        assert!(with_several_terms > 50);
    }
}
