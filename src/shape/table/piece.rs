//! Evaluates a rule on many cells of a row at once.
//!
//! Along a row each value is affine in the position, piece by piece. A [`Piece`] starts as all the
//! positions up to some cell, and shrinks from below whenever a test would come out differently there.
//!
//! These are values, where `ir::Affine` is a form: a table holds one for each child of each strip, so
//! they have two slopes and take two words.

use crate::ir::{BinaryOp, Comparison, Expr, Guard};
use crate::shape::{Admitted, Reason, decline};

/// Positions and `for` variables stay within ± this. With the bounds on coefficients, no value overflows,
/// and the distance between two positions fits a `usize`.
pub const REACH: i64 = if usize::BITS < 64 { 1 << 30 } else { 1 << 31 };

/// A remainder is affine between two wraps. If those are nearer than this, the pieces are too short to gain anything.
const LEAST_PERIOD: i64 = 8;

/// `base + along * position + by_var * k`, where k is the variable of a loop that is not spelt out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RowValue {
    pub base: i64,
    pub along: i32,
    pub by_var: i32,
}

impl RowValue {
    pub const POSITION: RowValue = RowValue { base: 0, along: 1, by_var: 0 };
    pub const VARIABLE: RowValue = RowValue { base: 0, along: 0, by_var: 1 };

    #[inline]
    pub fn constant(base: i64) -> RowValue {
        RowValue { base, along: 0, by_var: 0 }
    }

    #[inline]
    pub fn as_constant(self) -> Option<i64> {
        (self.along == 0 && self.by_var == 0).then_some(self.base)
    }

    #[inline]
    pub fn at(self, position: i64, var: i64) -> i64 {
        self.base + i64::from(self.along) * position + i64::from(self.by_var) * var
    }

    /// `self + times * other`
    #[inline]
    pub fn plus(self, times: i64, other: RowValue) -> Admitted<RowValue> {
        let combine = |mine: i64, theirs: i64, bits: u32| {
            theirs.checked_mul(times)?.checked_add(mine).filter(|value| value.unsigned_abs() < 1 << bits)
        };
        let slope = |mine: i32, theirs: i32| combine(mine.into(), theirs.into(), 29).map(|slope| slope as i32);
        match (combine(self.base, other.base, 61), slope(self.along, other.along), slope(self.by_var, other.by_var)) {
            (Some(base), Some(along), Some(by_var)) => Ok(RowValue { base, along, by_var }),
            _ => decline(Reason::MayOverflow),
        }
    }

    #[inline]
    pub fn times(self, factor: i64) -> Admitted<RowValue> {
        RowValue::constant(0).plus(factor, self)
    }
}

/// The positions on which all that has been evaluated so far holds.
#[derive(Clone, Copy)]
pub struct Piece {
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Copy)]
pub struct Bindings<'a> {
    pub fields: &'a [RowValue],
    pub vars: &'a [RowValue],
}

impl Piece {
    /// Whether `left >= right` at the top of the piece, and so on all that is left of it.
    #[inline]
    pub fn at_least(&mut self, left: RowValue, right: RowValue) -> Admitted<bool> {
        if let (Some(left), Some(right)) = (left.as_constant(), right.as_constant()) {
            return Ok(left >= right);
        }
        let margin = left.plus(-1, right)?;
        if margin.by_var != 0 {
            return decline(Reason::TestInLongFor);
        }
        let at_top = margin.at(self.high, 0);
        let slope = i64::from(margin.along);
        if (margin.at(self.low, 0) >= 0) != (at_top >= 0) {
            self.low = self.high - if at_top >= 0 { at_top / slope } else { (at_top + 1) / slope };
        }
        Ok(at_top >= 0)
    }

    pub fn holds(&mut self, guard: &Guard, bindings: Bindings) -> Admitted<bool> {
        guard.decide(&mut |test| {
            let Guard::Compare(comparison, left, right) = test else { return decline(Reason::Stack) };
            let (left, right) = (self.value(left, bindings)?, self.value(right, bindings)?);
            Ok(match comparison {
                Comparison::Ge => self.at_least(left, right)?,
                Comparison::Le => self.at_least(right, left)?,
                Comparison::Lt => !self.at_least(left, right)?,
                Comparison::Gt => !self.at_least(right, left)?,
                Comparison::Eq => self.at_least(left, right)? && self.at_least(right, left)?,
                Comparison::Ne => !(self.at_least(left, right)? && self.at_least(right, left)?),
            })
        })
    }

    #[inline]
    pub fn value(&mut self, expr: &Expr, bindings: Bindings) -> Admitted<RowValue> {
        match expr {
            Expr::Const(value) => Ok(RowValue::constant(*value)),
            Expr::Field(field) => Ok(bindings.fields[*field]),
            Expr::Var(var) => Ok(bindings.vars[*var]),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => {
                if let (Expr::Field(field), Expr::Const(amount)) = (&**left, &**right)
                    && let Ok(base) = op.apply(bindings.fields[*field].base, *amount)
                    && base.unsigned_abs() < 1 << 61
                {
                    return Ok(RowValue { base, ..bindings.fields[*field] });
                }
                self.compound(expr, bindings)
            }
            _ => self.compound(expr, bindings),
        }
    }

    fn compound(&mut self, expr: &Expr, bindings: Bindings) -> Admitted<RowValue> {
        let (op, left, right) = match expr {
            Expr::Binary(op, left, right) => (*op, self.value(left, bindings)?, self.value(right, bindings)?),
            Expr::Neg(inner) => return self.value(inner, bindings)?.times(-1),
            Expr::Abs(inner) => {
                let inner = self.value(inner, bindings)?;
                (BinaryOp::Max, inner, inner.times(-1)?)
            }
            leaf => return self.value(leaf, bindings),
        };
        match (op, left.as_constant(), right.as_constant()) {
            (_, Some(left), Some(right)) => {
                op.apply(left, right).map(RowValue::constant).or_else(|fault| decline(Reason::Fault(fault.describe())))
            }
            (BinaryOp::Add, ..) => left.plus(1, right),
            (BinaryOp::Sub, ..) => left.plus(-1, right),
            (BinaryOp::Mul, Some(factor), _) => right.times(factor),
            (BinaryOp::Mul, _, Some(factor)) => left.times(factor),
            (BinaryOp::Rem, _, Some(divisor))
                if left.by_var == 0 && divisor >= LEAST_PERIOD * i64::from(left.along).abs() =>
            {
                let below = RowValue::constant(divisor).times(left.at(self.high, 0).div_euclid(divisor))?;
                let remainder = left.plus(-1, below)?;
                self.at_least(remainder, RowValue::constant(0))?;
                self.at_least(remainder, RowValue::constant(divisor))?;
                Ok(remainder)
            }
            (BinaryOp::Max, ..) => Ok(if self.at_least(left, right)? { left } else { right }),
            (BinaryOp::Min, ..) => Ok(if self.at_least(right, left)? { left } else { right }),
            _ => decline(Reason::NotAffine),
        }
    }
}
