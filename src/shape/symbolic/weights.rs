//! The factors of a rule as a polynomial with rational coefficients.

use crate::algebra::{Polynomial, Ratio};
use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{BinaryOp, Expr};
use crate::number::Rational;
use crate::shape::{Admitted, Reason, decline};
use num_bigint::BigInt;

const HIGHEST_DEGREE: u64 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Letter {
    Field(usize),
    Var(usize),
    /// The mark of a statistic.
    Mark,
    /// The mark of each copy of a part.
    Copy,
    /// The nth of some powers of 1 ± `Copy` whose exponents are no constants.
    Power(usize),
}

pub type Weight = Ratio<Letter>;

impl Weight {
    pub fn letter(letter: Letter) -> Weight {
        Polynomial::from(letter).into()
    }

    pub fn times_mark(&self, exponent: u32, budget: &Budget) -> Admitted<Weight> {
        Ok(self.times(&Weight::letter(Letter::Mark).power(exponent.into(), budget)?, budget)?)
    }

    pub fn has(&self, letter: Letter) -> bool {
        self.numerator.degree_in(letter) + self.denominator.degree_in(letter) > 0
    }

    pub fn with(&self, letter: Letter, image: &Polynomial<Letter>, budget: &Budget) -> Admitted<Weight> {
        let numerator = self.numerator.replace(letter, image, budget)?;
        Ok(Ratio { numerator, denominator: self.denominator.replace(letter, image, budget)? }.lowest_terms(budget)?)
    }

    pub fn at(&self, letter: Letter, value: i64, budget: &Budget) -> Admitted<Weight> {
        self.with(letter, &Polynomial::constant(value), budget)
    }

    /// Its value, where it has only fields and variables.
    pub fn value(&self, fields: &[i64], vars: &[i64], budget: &Budget) -> Admitted<Rational> {
        let numbers = Vec::from_iter(fields.iter().chain(vars).map(|&number| BigInt::from(number)));
        let of = |letter| match letter {
            Letter::Field(field) => &numbers[field],
            Letter::Var(var) => &numbers[fields.len() + var],
            Letter::Mark | Letter::Copy | Letter::Power(_) => unreachable!("a factor has none of these"),
        };
        let value = Rational::new(self.numerator.eval(of, budget)?, self.denominator.eval(of, budget)?);
        Ok(value.ok_or(Reason::DivisionByZero)?)
    }
}

pub fn of_expr(expr: &Expr, budget: &Budget) -> Admitted<Weight> {
    match expr {
        Expr::Const(value) => Ok(Weight::number(&(*value).into())),
        Expr::Field(field) => Ok(Weight::letter(Letter::Field(*field))),
        Expr::Var(var) => Ok(Weight::letter(Letter::Var(*var))),
        Expr::Neg(inner) => Ok(of_expr(inner, budget)?.negated()),
        // A quotient of machine words is rounded.
        Expr::Abs(_) | Expr::Binary(BinaryOp::Div, ..) => decline(Reason::WeightIsNoPolynomial),
        Expr::Binary(op, left, right) => binary(*op, of_expr(left, budget)?, of_expr(right, budget)?, budget),
    }
}

pub fn of_term(term: &Term, budget: &Budget) -> Admitted<Weight> {
    let (op, left, right) = match &term.kind {
        TermKind::Const(number) => return Ok(Weight::number(&number.clone().into())),
        TermKind::Value(value) => return of_expr(value, budget),
        TermKind::Neg(inner) => return Ok(of_term(inner, budget)?.negated()),
        TermKind::Binomial(top, bottom) => {
            let top = of_term(top, budget)?;
            let mut product = Weight::number(&1.into());
            for below in 0..small(&of_term(bottom, budget)?)? as i64 {
                let factor = top.clone().plus(Weight::number(&(-below).into()), budget)?;
                let factor = factor.times(&Weight::number(&Rational::fraction(1, below + 1)), budget)?;
                product = binary(BinaryOp::Mul, product, factor, budget)?;
            }
            return Ok(product);
        }
        TermKind::Add(left, right) => (BinaryOp::Add, left, right),
        TermKind::Sub(left, right) => (BinaryOp::Sub, left, right),
        TermKind::Mul(left, right) => (BinaryOp::Mul, left, right),
        TermKind::Div(left, right) => (BinaryOp::Div, left, right),
        TermKind::Power(left, right) => (BinaryOp::Pow, left, right),
        _ => return decline(Reason::WeightIsNoPolynomial),
    };
    binary(op, of_term(left, budget)?, of_term(right, budget)?, budget)
}

pub fn product(factors: impl IntoIterator<Item = Admitted<Weight>>, budget: &Budget) -> Admitted<Weight> {
    factors
        .into_iter()
        .try_fold(Weight::number(&1.into()), |product, next| binary(BinaryOp::Mul, product, next?, budget))
}

fn small(weight: &Weight) -> Admitted<u64> {
    let number = weight.as_constant().and_then(|number| u64::try_from(number.as_i64()?).ok());
    Ok(number.filter(|&number| number <= HIGHEST_DEGREE).ok_or(Reason::WeightIsNoPolynomial)?)
}

fn binary(op: BinaryOp, left: Weight, right: Weight, budget: &Budget) -> Admitted<Weight> {
    let inverse = right.as_constant().and_then(|divisor| Rational::from(1).over(&divisor));
    let result = match (op, inverse) {
        (BinaryOp::Add, _) => left.plus(right, budget)?,
        (BinaryOp::Sub, _) => left.plus(right.negated(), budget)?,
        (BinaryOp::Mul, _) => left.times(&right, budget)?,
        (BinaryOp::Div, Some(inverse)) => left.times(&Weight::number(&inverse), budget)?,
        (BinaryOp::Pow, _) => left.power(small(&right)?, budget)?,
        _ => return decline(Reason::WeightIsNoPolynomial),
    };
    if result.numerator.degree() > HIGHEST_DEGREE {
        return decline(Reason::WeightIsNoPolynomial);
    }
    Ok(result.lowest_terms(budget)?)
}
