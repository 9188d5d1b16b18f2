//! A formula in n or in x, as data. Its constructors leave out what a person would not write.

use crate::algebra::{Collection, Dense, Surd};
use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed};

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    Index,
    /// A number that is not exact, as in `-1.25e40`.
    Decimal(String),
    ImaginaryUnit,
    Sum(Vec<Expression>),
    /// A number times some factors, over others.
    Product(Rational, Vec<Expression>, Vec<Expression>),
    Power(Box<[Expression; 2]>),
    Call(Function, Vec<Expression>),
    /// The entry at n modulo their number.
    Periodic(Vec<Rational>),
    /// Any other variable, perhaps with a number.
    Letter(char, Option<usize>),
    /// The nth unknown series of some equations, at these arguments.
    Unknown(usize, Vec<Expression>),
    /// The sum over all k from 0 on.
    Series(Box<Expression>),
    /// The series of the collections of the objects that this series in x counts.
    Collection(Collection, Box<Expression>),
    /// The kth term of a sequence, in which each term is the sum of the ones before it times the steps, earliest first.
    Recurrent {
        steps: Vec<Rational>,
        initial: Vec<Rational>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Factorial,
    Gamma,
    Binomial,
    Fibonacci,
    /// The branch of the inverse of w·exp(w) that is 0 at 0.
    LambertW,
    Sin,
    Cos,
    Tan,
    /// Of a series in x, from 0 to x.
    Integral,
    /// Of a series in x.
    Derivative,
}

/// a(n), from an index on.
#[derive(Clone)]
pub struct ClosedForm {
    pub formula: Expression,
    pub from: i64,
    /// Whether the sequence has earlier terms.
    pub is_late: bool,
}

/// What a(n) is like for large n in one residue class.
#[derive(Clone, Debug, PartialEq)]
pub enum Leading {
    /// It is 0 for all large n: from the start, or else from this index on.
    Zero(Option<i64>),
    /// It is asymptotic to the product of these.
    Term(Vec<Expression>),
}

impl From<Rational> for Expression {
    fn from(number: Rational) -> Expression {
        Expression::Product(number, Vec::new(), Vec::new())
    }
}

impl From<i64> for Expression {
    fn from(number: i64) -> Expression {
        Rational::from(number).into()
    }
}

impl From<&Surd> for Expression {
    fn from(Surd { plain, factor, radicand }: &Surd) -> Expression {
        let real = (!radicand.abs().is_one()).then(|| Function::Sqrt.of(Rational::from(radicand.abs()).into()));
        let root = real.into_iter().chain(radicand.is_negative().then_some(Expression::ImaginaryUnit));
        if plain.is_zero() || factor.is_zero() {
            return Expression::sum([plain.clone().into(), Expression::product(root).scaled(factor)]);
        }
        let common = plain.denominator().lcm(factor.denominator());
        let [plain, factor] = [plain, factor].map(|part| part * &common.clone().into());
        Expression::sum([plain.into(), Expression::product(root).scaled(&factor)]).over(Rational::from(common).into())
    }
}

impl Function {
    pub fn of(self, argument: Expression) -> Expression {
        Expression::Call(self, vec![argument])
    }
}

impl Expression {
    /// The variable of a generating function.
    pub fn x() -> Expression {
        Expression::Letter('x', None)
    }

    /// The nth unknown series, at x.
    pub fn unknown(nth: usize) -> Expression {
        Expression::Unknown(nth, vec![Expression::x()])
    }

    pub fn as_number(&self) -> Option<&Rational> {
        match self {
            Expression::Product(number, above, below) if above.is_empty() && below.is_empty() => Some(number),
            _ => None,
        }
    }

    /// The same with a letter for n, if it is made by sums, products and powers alone.
    pub fn rational_in(&self, letter: char) -> Option<Expression> {
        let all = |parts: &[Expression]| parts.iter().map(|part| part.rational_in(letter)).collect::<Option<Vec<_>>>();
        Some(match self {
            Expression::Index => Expression::Letter(letter, None),
            Expression::Sum(parts) => Expression::Sum(all(parts)?),
            Expression::Product(number, above, below) => Expression::Product(number.clone(), all(above)?, all(below)?),
            Expression::Power(parts) => Expression::Power(all(&parts[..])?.try_into().ok()?),
            _ => return None,
        })
    }

    /// From the highest power.
    pub fn polynomial(polynomial: &Dense) -> Expression {
        let term =
            |(power, value): (usize, &BigInt)| Expression::Index.power(power as i64).scaled(&value.clone().into());
        Expression::sum(polynomial.terms().rev().map(term))
    }

    pub fn sum(summands: impl IntoIterator<Item = Expression>) -> Expression {
        let flat =
            summands.into_iter().flat_map(|each| if let Expression::Sum(inner) = each { inner } else { vec![each] });
        let mut summands: Vec<Expression> =
            flat.filter(|each| !each.as_number().is_some_and(Rational::is_zero)).collect();
        if summands.len() > 1 { Expression::Sum(summands) } else { summands.pop().unwrap_or(0.into()) }
    }

    pub fn product(factors: impl IntoIterator<Item = Expression>) -> Expression {
        let (mut number, mut above, mut below) = (Rational::from(1), Vec::new(), Vec::new());
        for (own, top, bottom) in factors.into_iter().map(Expression::into_parts) {
            number = &number * &own;
            above.extend(top);
            below.extend(bottom);
        }
        match above.len() {
            _ if number.is_zero() => number.into(),
            1 if below.is_empty() && number == 1.into() => above.remove(0),
            _ => Expression::Product(number, above, below),
        }
    }

    fn into_parts(self) -> (Rational, Vec<Expression>, Vec<Expression>) {
        match self {
            Expression::Product(number, above, below) => (number, above, below),
            other => (1.into(), vec![other], Vec::new()),
        }
    }

    pub fn scaled(self, number: &Rational) -> Expression {
        Expression::product([number.clone().into(), self])
    }

    /// A divisor that is zero stays below the line as it is.
    pub fn over(self, divisor: Expression) -> Expression {
        let (number, above, below) = divisor.into_parts();
        let reciprocal = match Rational::from(1).over(&number) {
            Some(inverse) => Expression::Product(inverse, below, above),
            None => Expression::Product(1.into(), Vec::new(), vec![number.into()]),
        };
        Expression::product([self, reciprocal])
    }

    pub fn power(self, exponent: impl Into<Expression>) -> Expression {
        match exponent.into() {
            exponent if exponent == 0.into() => 1.into(),
            exponent if exponent == 1.into() || self == 1.into() => self,
            exponent => Expression::Power(Box::new([self, exponent])),
        }
    }
}
