//! Conditions as combinations of tests `form >= 0`, and how far from 0 they still change.
//!
//! Let each test compare one variable, or the difference of two, with a constant, give or take remainders. Then the
//! tests repeat with a period once the variables are past some reach, from 0 and from each other. So a window of a few
//! periods shows all that the rules do.

use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Guard};
use crate::shape::cases::{Scope, each_case};
use crate::shape::expressions::{difference, linear, written};
use crate::shape::{Admitted, Reason, decline};
use num_integer::Integer;

/// The greatest reach, and the longest period.
const FARTHEST: i64 = 128;

/// The most leaves of a test that are a `min`, a `max` or a quotient, each of which may double it.
const LARGEST_TEST: usize = 60;

/// The same condition, without `min`, `max`, and quotients by positive constants. `is_divisor` names other positive
/// divisors. `leaf` may rename each part of a test that is not affine.
pub fn flattened(
    condition: &Guard,
    is_divisor: &dyn Fn(&Expr) -> bool,
    leaf: &dyn Fn(&Expr) -> Option<Expr>,
) -> Admitted<Guard> {
    let is_readable =
        |test: &Guard| matches!(test, Guard::Compare(_, left, right) if left.size() + right.size() <= LARGEST_TEST);
    if condition.any_test(&|test| !is_readable(test) && !matches!(test, Guard::Const(_))) {
        return decline(Reason::NotUniform);
    }
    Ok(condition.map_tests(&|test| {
        let Guard::Compare(comparison, left, right) = test else { return test.clone() };
        let exceeds = |one: &Expr, other: &Expr, by: i64| {
            at_least_zero(Expr::binary(BinaryOp::Sub, one.clone(), other.clone()).plus(-by), is_divisor, leaf)
        };
        match comparison {
            Comparison::Ge => exceeds(left, right, 0),
            Comparison::Gt => exceeds(left, right, 1),
            Comparison::Le => exceeds(right, left, 0),
            Comparison::Lt => exceeds(right, left, 1),
            Comparison::Eq => Guard::all([exceeds(left, right, 0), exceeds(right, left, 0)]),
            Comparison::Ne => Guard::any([exceeds(left, right, 1), exceeds(right, left, 1)]),
        }
    }))
}

fn at_least_zero(expr: Expr, is_divisor: &dyn Fn(&Expr) -> bool, leaf: &dyn Fn(&Expr) -> Option<Expr>) -> Guard {
    let again = |expr: Expr| at_least_zero(expr, is_divisor, leaf);
    let times = |left: &Expr, right: &Expr| Expr::binary(BinaryOp::Mul, left.clone(), right.clone());
    let plus = |left: Expr, right: &Expr| Expr::binary(BinaryOp::Add, left, right.clone());
    let Some(form) = linear(&expr) else { return Guard::compare(Comparison::Ge, expr, Expr::Const(0)) };
    for (part, &scale) in &form.coefficients {
        let Expr::Binary(op, left, right) = part else { continue };
        let mut rest = form.clone();
        rest.coefficients.remove(part);
        let (Some(rest), Ok(scale)) = (written(rest), i64::try_from(scale)) else { continue };
        let with = |value: &Expr| again(plus(times(&Expr::Const(scale), value), &rest));
        let is_positive = matches!(**right, Expr::Const(1..)) || is_divisor(right);
        match op {
            _ if let Some(renamed) = leaf(part) => return with(&renamed),
            BinaryOp::Min | BinaryOp::Max if (*op == BinaryOp::Min) == (scale > 0) => {
                return Guard::all([with(left), with(right)]);
            }
            BinaryOp::Min | BinaryOp::Max => return Guard::any([with(left), with(right)]),
            BinaryOp::Div if is_positive && scale == 1 => return again(plus(times(right, &rest), left)),
            BinaryOp::Div if is_positive && scale == -1 => {
                return again(difference(&plus(times(right, &rest), right), left).plus(-1));
            }
            _ => {}
        }
    }
    Guard::compare(Comparison::Ge, written(form).unwrap_or(expr), Expr::Const(0))
}

/// Whether a condition holds wherever the premises do, for all whole values of two fields and four variables.
pub fn implies(premises: &[&Guard], conclusion: &Guard, budget: &Budget) -> Admitted<bool> {
    let exceptions = each_case(6, None, budget, |view| {
        let scope = Scope { fields: view.case.values[..2].to_vec(), vars: view.case.values[2..].to_vec() };
        for premise in premises {
            if !view.holds(premise, &scope)? {
                return Ok(None);
            }
        }
        Ok((!view.holds(conclusion, &scope)?).then_some(()))
    });
    Ok(exceptions?.is_empty())
}

pub fn holds(condition: &Guard, fields: &[i64], vars: &[i64]) -> Admitted<bool> {
    condition.decide(&mut |test| match test {
        Guard::Compare(comparison, left, right) => {
            Ok(comparison.holds(value(left, fields, vars)?, value(right, fields, vars)?))
        }
        _ => decline(Reason::Stack),
    })
}

pub fn value(expr: &Expr, fields: &[i64], vars: &[i64]) -> Admitted<i64> {
    expr.eval(fields, vars).map_err(|fault| Reason::Fault(fault.describe()).into())
}

/// Where some tests repeat.
#[derive(Clone, Copy)]
pub struct Window {
    pub reach: i64,
    pub period: i64,
}

impl Window {
    pub const NONE: Window = Window { reach: 1, period: 1 };

    /// The window of a flattened test. Only the leaves that pass `is_position` may be compared with each other, and only those
    /// that pass `is_periodic` may be in a remainder.
    pub fn of(
        test: &Guard,
        is_position: &dyn Fn(&Expr) -> bool,
        is_periodic: &dyn Fn(&Expr) -> bool,
    ) -> Option<Window> {
        let Guard::Compare(_, expr, Expr::Const(0)) = test else {
            return matches!(test, Guard::Const(_)).then_some(Window::NONE);
        };
        let form = linear(expr)?;
        let mut window = Window::NONE;
        let mut reach = form.constant.abs();
        let mut variables = Vec::new();
        for (leaf, &scale) in &form.coefficients {
            match leaf {
                Expr::Field(_) | Expr::Var(_) => variables.push((leaf, scale)),
                Expr::Binary(BinaryOp::Rem, dividend, modulus) if let Expr::Const(period @ 1..) = **modulus => {
                    Affine::of(dividend).filter(|form| form.coefficients.keys().all(is_periodic))?;
                    window = window.with(Window { reach: 1, period })?;
                    reach = reach.checked_add(scale.abs().checked_mul(period.into())?)?;
                }
                _ => return None,
            }
        }
        match variables[..] {
            [] => return Some(window),
            [_] => {}
            [(one, scale), (other, opposite)] if is_position(one) && is_position(other) && scale == -opposite => {}
            _ => return None,
        }
        window.with(Window { reach: i64::try_from(reach / variables[0].1.abs() + 1).ok()?, period: 1 })
    }

    /// A window for the tests of both. `None` if it is too wide.
    pub fn with(self, other: Window) -> Option<Window> {
        let reach = self.reach.max(other.reach);
        let period = self.period.lcm(&other.period.min(FARTHEST + 1));
        (reach.max(period) <= FARTHEST).then_some(Window { reach, period })
    }
}
