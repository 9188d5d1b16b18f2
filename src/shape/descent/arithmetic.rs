//! What follows from a guard about the fields and the variables, whatever its arithmetic.
//!
//! [`Premises`] reasons about piecewise affine expressions. Here each other product, quotient, remainder or power
//! becomes a new variable, with some linear facts that are true of it wherever it has a value.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{BinaryOp, Comparison, Expr, Field, Guard};
use crate::shape::expressions::is_total;
use crate::shape::premises::Premises;
use crate::shape::{Admitted, Obstacle, Reason, decline};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// A division by a constant up to this is split into its remainders, which is exact.
const LARGEST_SPLIT: i64 = 4;

/// In nodes. Substituting can double an expression at each step.
const LARGEST_VALUE: usize = 400;

pub struct Arithmetic<'a> {
    pub types: &'a [Field],
    pub budget: &'a Budget,
    known: RefCell<FxHashMap<(Guard, Guard), bool>>,
}

impl<'a> Arithmetic<'a> {
    pub fn new(types: &'a [Field], budget: &'a Budget) -> Arithmetic<'a> {
        Arithmetic { types, budget, known: RefCell::default() }
    }

    /// True only if the claim holds wherever the premise does.
    pub fn implies(&self, premise: &Guard, claim: &Guard) -> Result<bool> {
        self.budget.spend(20 * (premise.size() + claim.size()) as u64)?;
        if *premise == Guard::FALSE || claim.conjuncts().iter().all(|part| premise.conjuncts().contains(part)) {
            return Ok(true);
        }
        let question = (premise.clone(), claim.clone());
        if let Some(&known) = self.known.borrow().get(&question) {
            return Ok(known);
        }
        let linear = Linear::above(premise.exprs().chain(claim.exprs()));
        let claim = linear.guard(claim);
        let answer = unless_refused(self.premises(&linear, premise).imply(&claim))?.unwrap_or(false);
        self.known.borrow_mut().insert(question, answer);
        Ok(answer)
    }

    /// False only if the guard never holds.
    pub fn may_hold(&self, guard: &Guard) -> Result<bool> {
        Ok(*guard == Guard::TRUE || !self.implies(guard, &Guard::FALSE)?)
    }

    /// A lower bound where the premise holds, if one is found. It is `i128::MAX` if that is nowhere.
    pub fn lower_bound(&self, premise: &Guard, expr: &Expr) -> Result<Option<i128>> {
        self.budget.spend(20 * (premise.size() + expr.size()) as u64)?;
        let linear = Linear::above(premise.exprs().chain([expr]));
        let expr = linear.expr(expr);
        Ok(unless_refused(self.premises(&linear, premise).lower_bound(&expr))?.flatten())
    }

    /// The question must have been made linear before, so that the facts about its parts are known.
    fn premises(&self, linear: &Linear, premise: &Guard) -> Premises<'a> {
        let premise = linear.guard(premise);
        let premises = Premises::new(self.types, linear.first + linear.parts.borrow().len(), self.budget);
        linear.facts.borrow().iter().fold(premises.and(&premise), Premises::and)
    }
}

fn unless_refused<T>(outcome: Admitted<T>) -> Result<Option<T>> {
    match outcome {
        Err(Obstacle::Error(error)) => Err(error),
        outcome => Ok(outcome.ok()),
    }
}

/// The parts of a question that are not piecewise affine.
struct Linear {
    /// The variable that stands for the first.
    first: usize,
    parts: RefCell<Vec<(BinaryOp, Expr, Expr)>>,
    facts: RefCell<Vec<Guard>>,
}

impl Linear {
    /// Its variables come after those of these expressions.
    fn above<'e>(exprs: impl Iterator<Item = &'e Expr>) -> Linear {
        let mut first = 0;
        for expr in exprs {
            expr.for_each_leaf(&mut |leaf| first = if let Expr::Var(var) = leaf { first.max(var + 1) } else { first });
        }
        Linear { first, parts: RefCell::default(), facts: RefCell::default() }
    }

    fn guard(&self, guard: &Guard) -> Guard {
        guard.map_exprs(&|side| self.expr(side))
    }

    fn expr(&self, expr: &Expr) -> Expr {
        use BinaryOp::*;
        let (op, left, right) = match expr {
            Expr::Neg(inner) => return Expr::Neg(self.expr(inner).into()),
            Expr::Abs(inner) => return Expr::Abs(self.expr(inner).into()),
            Expr::Binary(op, left, right) => (*op, self.expr(left), self.expr(right)),
            leaf => return leaf.clone(),
        };
        match (op, &left, &right) {
            (Add | Sub | Min | Max, ..)
            | (Mul, Expr::Const(_), _)
            | (Mul, _, Expr::Const(_))
            | (Div | Rem, _, Expr::Const(1..=LARGEST_SPLIT)) => Expr::binary(op, left, right),
            (Rem, _, Expr::Const(1..)) => {
                let quotient = self.variable(Div, left.clone(), right.clone());
                Expr::binary(Sub, left, Expr::binary(Mul, right, quotient))
            }
            _ => self.variable(op, left, right),
        }
    }

    fn variable(&self, op: BinaryOp, left: Expr, right: Expr) -> Expr {
        let (mut parts, part) = (self.parts.borrow_mut(), (op, left, right));
        let position = parts.iter().position(|known| *known == part).unwrap_or(parts.len());
        let value = Expr::Var(self.first + position);
        if position == parts.len() {
            self.facts.borrow_mut().extend(facts(op, &part.1, &part.2, &value));
            parts.push(part);
        }
        value
    }
}

/// What is true of `value`, which is `a op b`. Where that is a fault, the facts say nothing.
fn facts(op: BinaryOp, a: &Expr, b: &Expr, value: &Expr) -> Vec<Guard> {
    let at_most = |lesser: &Expr, greater: &Expr| Guard::compare(Comparison::Le, lesser.clone(), greater.clone());
    let twice = |expr: &Expr| Expr::binary(BinaryOp::Mul, Expr::Const(2), expr.clone());
    let from = |[least_a, least_b]: [i64; 2], fact: Guard| {
        Guard::any([at_most(a, &Expr::Const(least_a - 1)), at_most(b, &Expr::Const(least_b - 1)), fact])
    };
    let natural = at_most(&Expr::Const(0), value);
    let square = || vec![at_most(a, value), at_most(&Expr::Neg(a.clone().into()), value)];
    match (op, b) {
        (BinaryOp::Mul, _) if a == b => square(),
        (BinaryOp::Pow, Expr::Const(2)) => square(),
        (BinaryOp::Mul, _) => vec![
            from([0, 0], natural),
            from([0, 1], at_most(a, value)),
            from([1, 0], at_most(b, value)),
            from([0, 2], at_most(&twice(a), value)),
            from([2, 0], at_most(&twice(b), value)),
        ],
        (BinaryOp::Div, Expr::Const(divisor @ 1..)) => {
            let multiple = Expr::binary(BinaryOp::Mul, b.clone(), value.clone());
            vec![at_most(&multiple, a), at_most(a, &multiple.plus(divisor - 1))]
        }
        (BinaryOp::Div, _) => {
            vec![from([0, 1], Guard::all([natural, at_most(value, a)])), from([0, 2], at_most(&twice(value), a))]
        }
        (BinaryOp::Rem, _) => {
            let below_divisor = Guard::all([natural, at_most(value, &b.clone().plus(-1))]);
            vec![Guard::any([at_most(b, &Expr::Const(0)), below_divisor]), from([0, 1], at_most(value, a))]
        }
        _ => vec![from([0, 1], at_most(a, value)), from([2, 0], at_most(&b.clone().plus(1), value))],
    }
}

/// Holds where the expression neither divides by zero nor has a negative exponent.
pub fn faultless(expr: &Expr) -> Guard {
    match expr {
        Expr::Neg(inner) | Expr::Abs(inner) => faultless(inner),
        Expr::Binary(op, left, right) => {
            let sign = |comparison| Guard::compare(comparison, (**right).clone(), Expr::Const(0));
            let own = match op {
                BinaryOp::Div | BinaryOp::Rem => sign(Comparison::Ne),
                BinaryOp::Pow => sign(Comparison::Ge),
                _ => Guard::TRUE,
            };
            Guard::all([faultless(left), faultless(right), own])
        }
        _ => Guard::TRUE,
    }
}

/// The same for the comparisons that the short circuit of a guard gets to.
pub fn faultless_guard(guard: &Guard) -> Guard {
    match guard {
        _ if guard.exprs().all(is_total) => Guard::TRUE,
        Guard::Compare(_, left, right) => Guard::all([faultless(left), faultless(right)]),
        Guard::Not(inner) => faultless_guard(inner),
        Guard::And(parts) | Guard::Or(parts) => {
            let stops = |part: &Guard| if let Guard::And(_) = guard { part.clone().negated() } else { part.clone() };
            let faulty = parts.iter().enumerate().filter(|(_, part)| !part.exprs().all(is_total));
            Guard::all(
                faulty.map(|(nth, part)| Guard::any(parts[..nth].iter().map(stops).chain([faultless_guard(part)]))),
            )
        }
        _ => Guard::TRUE,
    }
}

pub fn identity(types: &[Field]) -> Vec<Expr> {
    (0..types.len()).map(Expr::Field).collect()
}

/// Puts these values in place of the fields.
pub fn at_values(values: &[Expr]) -> impl Fn(&Expr) -> Option<Expr> {
    |leaf| if let Expr::Field(field) = *leaf { Some(values[field].clone()) } else { None }
}

/// Does an assignment to fields that hold `values`, and gives the test that it is no dead end.
pub fn assign(values: &mut [Expr], changes: &[(usize, Expr)], types: &[Field]) -> Admitted<Guard> {
    let (before, mut tests) = (values.to_vec(), Vec::new());
    for (field, value) in changes {
        values[*field] = value.substitute(&at_values(&before));
        if values[*field].size() > LARGEST_VALUE {
            return decline(Reason::TooLong);
        } else if types[*field].natural && values[*field] != before[*field] {
            tests.push(Guard::compare(Comparison::Ge, values[*field].clone(), Expr::Const(0)));
        }
    }
    Ok(Guard::all(tests))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_facts_are_true_wherever_there_is_a_value() {
        let mut checked = 0;
        for op in [BinaryOp::Mul, BinaryOp::Div, BinaryOp::Rem, BinaryOp::Pow] {
            for (a, b) in (-9..10).flat_map(|a| (-9..10).map(move |b| (a, b))) {
                let Ok(value) = op.apply(a, b) else { continue };
                let index = crate::ir::Index::Tuple(vec![a, b, value]);
                for right in [Expr::Field(1), Expr::Const(b), Expr::Field(usize::from(a != b))] {
                    for fact in facts(op, &Expr::Field(0), &right, &Expr::Field(2)) {
                        assert_eq!(fact.holds_at(&index, 0), Ok(true), "{op:?} {a} {b}: {fact:?}");
                        checked += 1;
                    }
                }
            }
        }
        assert!(checked > 5000);
    }
}
