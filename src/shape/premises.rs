//! What is known of the fields and the variables inside a rule, and what follows from that.
//!
//! The question goes to [`cases`](super::cases), which searches for a region where the premises hold and the claim
//! fails. A premise that is not piecewise affine is left out, so a claim may go unproved, but is never proved wrongly.

use super::Admitted;
use super::cases::{Outcome, Scope, View, each_case_within};
use super::expressions::{at_least, margins, survival};
use super::polyhedron::{Bound, scaled, upper};
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Field, Guard, Loop, Rule};

/// A division splits a region into a case for each remainder, so larger divisors are not reasoned about.
const LARGEST_DIVISOR: i64 = 12;

#[derive(Clone)]
pub struct Premises<'a> {
    types: &'a [Field],
    vars: usize,
    tests: Vec<Guard>,
    budget: &'a Budget,
}

/// The test that the nth variable takes one of its loop's values.
pub fn membership(each: &Loop, var: usize) -> Guard {
    Guard::all([at_least(&Expr::Var(var), &each.low), at_least(&each.high, &Expr::Var(var)), each.filter.clone()])
}

impl<'a> Premises<'a> {
    /// Only that each `nat` field is at least 0. There are so many variables.
    pub fn new(types: &'a [Field], vars: usize, budget: &'a Budget) -> Premises<'a> {
        let naturals = (0..types.len()).filter(|&field| types[field].natural);
        let tests = naturals.map(|field| at_least(&Expr::Field(field), &Expr::Const(0))).collect();
        Premises { types, vars, tests, budget }
    }

    /// What holds at each alternative of a rule.
    pub fn inside(rule: &Rule, types: &'a [Field], budget: &'a Budget) -> Premises<'a> {
        let loops = rule.loops.iter().enumerate().map(|(var, each)| membership(each, var));
        Premises::new(types, rule.loops.len(), budget).and(&rule.guard).and(&Guard::all(loops))
    }

    pub fn and(mut self, guard: &Guard) -> Premises<'a> {
        self.tests.extend_from_slice(guard.conjuncts());
        self
    }

    /// Also that none of the chosen fields makes a child of the rule a dead end.
    pub fn and_survival(self, rule: &Rule, is_chosen: impl Fn(usize) -> bool) -> Premises<'a> {
        let types = self.types;
        rule.children().fold(self, |premises, child| premises.and(&survival(child, types, &is_chosen)))
    }

    /// True only if the claim holds wherever the premises do.
    pub fn imply(&self, claim: &Guard) -> Admitted<bool> {
        for part in claim.conjuncts().iter().filter(|part| !self.tests.contains(part)) {
            if part.any_expr(&|side| !is_piecewise_affine(side)) {
                return Ok(false);
            }
            if !self.each_case(|view, scope| Ok((!view.holds(part, scope)?).then_some(())))?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// True only if the expression is never negative.
    pub fn imply_natural(&self, expr: &Expr) -> Admitted<bool> {
        match expr {
            Expr::Binary(BinaryOp::Add | BinaryOp::Mul | BinaryOp::Div, left, right) if !is_piecewise_affine(expr) => {
                Ok(self.imply_natural(left)? && self.imply_natural(right)?)
            }
            Expr::Binary(BinaryOp::Pow, operand, _) | Expr::Binary(BinaryOp::Rem, _, operand) => {
                self.imply_natural(operand)
            }
            _ => self.imply(&at_least(expr, &Expr::Const(0))),
        }
    }

    /// True only if the expression never divides by zero, nor has a negative exponent.
    pub fn imply_defined(&self, expr: &Expr) -> Admitted<bool> {
        match expr {
            Expr::Neg(inner) | Expr::Abs(inner) => self.imply_defined(inner),
            Expr::Binary(op, left, right) => Ok(self.imply_defined(left)?
                && self.imply_defined(right)?
                && match op {
                    BinaryOp::Div | BinaryOp::Rem => {
                        self.imply(&Guard::compare(Comparison::Ne, (**right).clone(), Expr::Const(0)))?
                    }
                    BinaryOp::Pow => self.imply_natural(right)?,
                    _ => true,
                }),
            _ => Ok(true),
        }
    }

    /// A lower bound on the expression, if one is found. It is `i128::MAX` if the premises never hold.
    pub fn lower_bound(&self, expr: &Expr) -> Admitted<Option<i128>> {
        if !is_piecewise_affine(expr) {
            return Ok(None);
        }
        let bounds = self.each_case(|view, scope| {
            Ok(Some(upper(&view.case.constraints, &scaled(&view.affine(expr, scope)?, -1)?, self.budget)?))
        })?;
        Ok(bounds.into_iter().try_fold(i128::MAX, |least, bound| match bound {
            Bound::Empty => Some(least),
            Bound::AtMost(negated) => Some(least.min(-negated)),
            Bound::Unbounded => None,
        }))
    }

    fn each_case<T>(&self, read: impl Fn(&View, &Scope) -> Outcome<Option<T>>) -> Admitted<Vec<T>> {
        let width = self.types.len();
        let as_variable = |leaf: &Expr| match *leaf {
            Expr::Field(field) => Some(Expr::Var(field)),
            Expr::Var(var) => Some(Expr::Var(width + var)),
            _ => None,
        };
        // Affine inequalities bound the region at once. The other premises split it into cases.
        let mut constraints = Vec::new();
        let mut splitting = Vec::new();
        for test in self.tests.iter().filter(|test| !test.any_expr(&|side| !is_piecewise_affine(side))) {
            let as_form = |margin: &Expr| Affine::of(&margin.substitute(&as_variable));
            match margins(test).and_then(|margins| margins.iter().map(as_form).collect::<Option<Vec<_>>>()) {
                Some(forms) => constraints.extend(forms),
                None => splitting.push(test.clone()),
            }
        }
        let splitting = Guard::And(splitting);
        each_case_within((width + self.vars).max(1), constraints, None, self.budget, |view| {
            let (fields, vars) = view.case.values.split_at(width);
            let scope = Scope { fields: fields.to_vec(), vars: vars.to_vec() };
            if view.holds(&splitting, &scope)? { read(view, &scope) } else { Ok(None) }
        })
    }
}

fn is_piecewise_affine(expr: &Expr) -> bool {
    match expr {
        Expr::Neg(inner) | Expr::Abs(inner) => is_piecewise_affine(inner),
        Expr::Binary(op, left, right) => match (op, &**left, &**right) {
            (BinaryOp::Div | BinaryOp::Rem, dividend, Expr::Const(1..=LARGEST_DIVISOR)) => {
                is_piecewise_affine(dividend)
            }
            (BinaryOp::Mul, Expr::Const(_), other) | (BinaryOp::Mul, other, Expr::Const(_)) => {
                is_piecewise_affine(other)
            }
            (BinaryOp::Add | BinaryOp::Sub | BinaryOp::Min | BinaryOp::Max, ..) => {
                is_piecewise_affine(left) && is_piecewise_affine(right)
            }
            _ => false,
        },
        _ => true,
    }
}
