//! Shows that a factor is not negative wherever its alternative has a tree.

use crate::ir::{Affine, BinaryOp, Comparison, Expr, Field, Guard, Rule, Step};

/// A proof subtracts at most so many facts, chosen from so many.
const DEPTH: usize = 3;
const MOST_FACTS: usize = 12;

/// Affine forms that are not negative there.
pub struct Facts<'a> {
    fields: &'a [Field],
    forms: Vec<Affine>,
}

impl<'a> Facts<'a> {
    pub fn new(rule: &Rule, fields: &'a [Field]) -> Facts<'a> {
        let mut facts = Facts { fields, forms: Vec::new() };
        for (var, each) in rule.loops.iter().enumerate() {
            facts.learn(&Expr::Var(var), &each.low, 0);
            facts.learn(&each.high, &Expr::Var(var), 0);
        }
        for child in rule.children() {
            let Some(Step::Assign(values)) = child.operation.steps.first() else { continue };
            values
                .iter()
                .filter(|(field, _)| fields[*field].natural)
                .for_each(|(_, value)| facts.learn(value, &Expr::Const(0), 0));
        }
        for test in rule.loops.iter().map(|each| &each.filter).chain([&rule.guard]).flat_map(Guard::conjuncts) {
            match test {
                Guard::Compare(comparison, left, right) => facts.compared(*comparison, left, right),
                // Where this holds for want of a tuple, a factor that reads one gives no copy.
                Guard::Not(inner)
                    if let Guard::Compare(comparison, left, right) = &**inner
                        && !rule
                            .loops
                            .iter()
                            .enumerate()
                            .any(|(var, _)| left.reads_var(var) || right.reads_var(var)) =>
                {
                    facts.compared(comparison.negated(), left, right)
                }
                _ => {}
            }
        }
        facts
    }

    fn compared(&mut self, comparison: Comparison, left: &Expr, right: &Expr) {
        match comparison {
            Comparison::Ge | Comparison::Gt => self.learn(left, right, (comparison == Comparison::Gt).into()),
            Comparison::Le | Comparison::Lt => self.compared(comparison.swapped(), right, left),
            Comparison::Eq => [(left, right), (right, left)].into_iter().for_each(|(a, b)| self.learn(a, b, 0)),
            Comparison::Ne if *right == Expr::Const(0) && self.is_natural(left) => self.learn(left, right, 1),
            Comparison::Ne => {}
        }
    }

    /// Notes that `greater` is at least `lesser + gap`.
    fn learn(&mut self, greater: &Expr, lesser: &Expr, gap: i64) {
        match (greater, lesser) {
            (Expr::Binary(BinaryOp::Min, a, b), _) => [a, b].iter().for_each(|side| self.learn(side, lesser, gap)),
            (_, Expr::Binary(BinaryOp::Max, a, b)) => [a, b].iter().for_each(|side| self.learn(greater, side, gap)),
            _ => {
                let form = || Affine::of(greater)?.plus(-1, Affine::of(lesser)?)?.plus(-1, gap.into());
                self.forms.extend(form().filter(|_| self.forms.len() < MOST_FACTS));
            }
        }
    }

    /// True only if the expression is never negative.
    pub fn is_natural(&self, expr: &Expr) -> bool {
        match (Affine::of(expr), expr) {
            (Some(form), _) => self.follows(form, DEPTH),
            (_, Expr::Abs(_)) => true,
            (_, Expr::Binary(op, left, right)) => match op {
                BinaryOp::Add | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Min => {
                    self.is_natural(left) && self.is_natural(right)
                }
                BinaryOp::Max => self.is_natural(left) || self.is_natural(right),
                BinaryOp::Pow => matches!(**right, Expr::Const(exponent) if exponent % 2 == 0) || self.is_natural(left),
                BinaryOp::Rem => self.is_natural(right),
                BinaryOp::Gcd => true,
                BinaryOp::Sub => false,
            },
            _ => false,
        }
    }

    /// Whether the form is a sum of multiples of facts and of `nat` fields, and a natural number.
    fn follows(&self, form: Affine, depth: usize) -> bool {
        let is_harmless = |(leaf, times): (&Expr, &i128)| matches!(*leaf, Expr::Field(field) if self.fields[field].natural && *times > 0);
        if form.constant >= 0 && form.coefficients.iter().all(is_harmless) {
            return true;
        }
        let less = |fact: &Affine| {
            let ratios =
                fact.coefficients.iter().filter_map(|(leaf, theirs)| form.coefficients.get(leaf)?.checked_div(*theirs));
            form.clone().plus(-ratios.filter(|ratio| *ratio > 0).min()?, fact.clone())
        };
        depth > 0 && self.forms.iter().filter_map(less).any(|rest| self.follows(rest, depth - 1))
    }
}
