//! Finds the translations of the fields that leave given expressions unchanged.
//!
//! When each field and variable moves by an unknown amount, its drift, an affine expression moves by a linear form
//! in those amounts. Any other operation moves by a constant only under conditions, which are linear too: the
//! operands of a `min` must drift alike, and those of a product not at all. The conditions are collected and solved.

use super::expressions::difference;
use super::polyhedron::{plus, scaled};
use super::{Admitted, Reason};
use crate::algebra::linear::Echelon;
use crate::budget::Budget;
use crate::ir::recurrence::Term;
use crate::ir::{Affine, BinaryOp, Expr, Guard, Item, Loop, Rule};
use crate::number::{Rational, Rationals};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

/// In each form here, `Field(f)` stands for the drift of that field, and a `Var` for a further unknown.
#[derive(Clone, Default)]
pub struct Drifts {
    /// The drift of each variable in scope.
    pub vars: Vec<Affine>,
    /// Each of these must be 0.
    pub equations: Vec<Affine>,
    /// Each of these must be a multiple of its number, for a remainder to stay the same.
    pub congruences: Vec<(Affine, i64)>,
}

impl Drifts {
    pub fn of(&mut self, expr: &Expr) -> Admitted<Affine> {
        let (op, left, right) = match expr {
            Expr::Const(_) => return Ok(Affine::default()),
            Expr::Field(field) => return Ok(Affine::field(*field)),
            Expr::Var(var) => return Ok(self.vars[*var].clone()),
            Expr::Neg(inner) => return scaled(&self.of(inner)?, -1),
            Expr::Abs(inner) => return self.fix(inner).map(|()| Affine::default()),
            Expr::Binary(op, left, right) => (op, &**left, &**right),
        };
        match (op, left, right) {
            (BinaryOp::Add, ..) => plus(&self.of(left)?, 1, &self.of(right)?),
            (BinaryOp::Sub, ..) => plus(&self.of(left)?, -1, &self.of(right)?),
            (BinaryOp::Mul, &Expr::Const(times), other) | (BinaryOp::Mul, other, &Expr::Const(times)) => {
                scaled(&self.of(other)?, times.into())
            }
            (BinaryOp::Min | BinaryOp::Max, ..) => {
                let drift = self.of(left)?;
                self.require(right, &drift).map(|()| drift)
            }
            (BinaryOp::Rem, _, &Expr::Const(divisor @ 1..)) => {
                let drift = self.of(left)?;
                self.congruences.push((drift, divisor));
                Ok(Affine::default())
            }
            _ => self.fix(left).and(self.fix(right)).map(|()| Affine::default()),
        }
    }

    /// Requires an expression to have this drift.
    pub fn require(&mut self, expr: &Expr, drift: &Affine) -> Admitted<()> {
        let own = self.of(expr)?;
        self.equations.push(plus(&own, -1, drift)?);
        Ok(())
    }

    /// Requires an expression to keep its value.
    pub fn fix(&mut self, expr: &Expr) -> Admitted<()> {
        self.require(expr, &Affine::default())
    }

    /// Requires each comparison in a guard to keep its outcome.
    pub fn fix_guard(&mut self, guard: &Guard) -> Admitted<()> {
        guard.tests().try_for_each(|test| match test {
            Guard::Compare(_, left, right) => self.fix(&difference(left, right)),
            _ => Ok(()),
        })
    }

    /// Brings a loop's variable into scope, and requires its whole range to drift with it.
    pub fn enter(&mut self, each: &Loop) -> Admitted<()> {
        let drift = self.of(&each.low)?;
        self.require(&each.high, &drift)?;
        self.vars.push(drift);
        self.fix_guard(&each.filter)
    }

    /// Requires a rule's factors, its marks and the values in its letters to stay the same.
    pub fn fix_output(&mut self, rule: &Rule) -> Admitted<()> {
        let in_letters =
            rule.items.iter().flat_map(|item| if let Item::Template(letter) = item { letter.values() } else { &[] });
        let exponents = rule.marks.iter().map(|(_, exponent)| exponent);
        rule.factors
            .iter()
            .flat_map(Term::exprs)
            .chain(exponents)
            .chain(in_letters)
            .try_for_each(|value| self.fix(value))
    }

    /// A basis of the solutions of the equations, each as whole drifts without a common factor. Where the last
    /// unknown is not 0 in all solutions, it is positive in the last one and 0 in the others.
    pub fn solutions(&self, unknowns: &[Expr], budget: &Budget) -> Admitted<Vec<Vec<i64>>> {
        let equations = Vec::from_iter(self.equations.iter().filter(|form| !form.coefficients.is_empty()));
        let mut echelon = Echelon::new(&Rationals, budget);
        let mut independent = Vec::new();
        let mut basis = Vec::new();
        for (nth, unknown) in unknowns.iter().enumerate() {
            let column =
                Vec::from_iter(equations.iter().map(|form| Rational::from(BigInt::from(form.coefficient(unknown)))));
            let Some(relation) = echelon.relation(&column)? else {
                echelon.insert(&column)?;
                independent.push(nth);
                continue;
            };
            let scale = relation.iter().fold(BigInt::from(1), |scale, entry| scale.lcm(entry.denominator()));
            let scaled = relation.iter().map(|entry| entry.numerator() * &scale / entry.denominator());
            let mut solution = vec![0; unknowns.len()];
            for (&at, entry) in independent.iter().chain([&nth]).zip(scaled.chain([scale.clone()])) {
                solution[at] = entry.to_i32().ok_or(Reason::LargeConstants)?.into();
            }
            basis.push(solution);
        }
        Ok(basis)
    }
}
