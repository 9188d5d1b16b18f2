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
    Pi,
    /// Euler's γ.
    Euler,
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
    /// A sum or a product over an index, or another formula that binds a letter.
    Fold(Box<Fold>),
    /// An unknown series under the user's name for it, at these arguments.
    Named(String, Vec<Expression>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fold {
    pub over: Over,
    /// An `Expression::Letter`.
    pub index: Expression,
    pub body: Expression,
}

/// How a fold joins its terms. An endless one ends as it does in GP, at three negligible terms in a row.
#[derive(Clone, Debug, PartialEq)]
pub enum Over {
    /// From the first index to the last, or without end.
    Sum(i64, Option<i64>),
    Product(i64, Option<i64>),
    /// From the first index up to a formula, which is at least that index less 1.
    SumTo(i64, Expression),
    ProductTo(i64, Expression),
    /// The sum over the roots of this polynomial in the index, which is irreducible.
    Roots(Expression),
    /// The sum over the divisors of this number.
    Divisors(Expression),
    /// The sum of the coefficients of u^`least` to u^`most` in exp Σ uᵏ·(the kth term), where k runs from 1.
    CycleIndex {
        least: u32,
        most: u32,
        /// The letter that u is printed as.
        counter: char,
    },
    /// The body, where the index has this value.
    Value(Expression),
    /// The body as a function of the index.
    Function,
    /// The index between these two at which the body is 0.
    Root(Rational, Rational),
}

impl Over {
    pub fn of(self, index: Expression, body: Expression) -> Expression {
        Expression::Fold(Box::new(Fold { over: self, index, body }))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Factorial,
    Gamma,
    Binomial,
    Fibonacci,
    /// The branch of the inverse of w·exp(w) that is 0 at 0. With −1 as a second argument, the real branch below −1.
    LambertW,
    Sin,
    Cos,
    Tan,
    Atan,
    /// Of a series in x, from 0 to x.
    Integral,
    /// Of a series in x; or of one in two variables, in the variable that is its second argument.
    Derivative,
    /// Euler's φ.
    Totient,
    /// Riemann's ζ.
    Zeta,
    ZetaDerivative,
    /// The argument at n modulo their number. The others need have no value.
    ByResidue,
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

    /// The second variable of a generating function, such as a mark. It is constant for integrals and derivatives.
    pub fn u() -> Expression {
        Expression::Letter('u', None)
    }

    pub fn has_u(&self) -> bool {
        self.has(&|part| matches!(part, Expression::Letter('u', None)))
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

    /// The expressions that it is directly made of.
    pub fn parts(&self) -> Vec<&Expression> {
        match self {
            Expression::Sum(parts)
            | Expression::Call(_, parts)
            | Expression::Unknown(_, parts)
            | Expression::Named(_, parts) => parts.iter().collect(),
            Expression::Product(_, above, below) => above.iter().chain(below).collect(),
            Expression::Power(parts) => parts.iter().collect(),
            Expression::Series(part) | Expression::Collection(_, part) => vec![part],
            Expression::Fold(fold) => match &fold.over {
                Over::Divisors(number) | Over::Value(number) | Over::SumTo(_, number) | Over::ProductTo(_, number) => {
                    vec![number, &fold.body]
                }
                _ => vec![&fold.body],
            },
            _ => Vec::new(),
        }
    }

    /// Whether it, or any expression within it, passes the test.
    pub fn has(&self, test: &impl Fn(&Expression) -> bool) -> bool {
        test(self) || self.parts().into_iter().any(|part| part.has(test))
    }

    /// With the image of each of its [parts](Expression::parts) in place of that.
    pub fn try_map<E>(&self, mut image: impl FnMut(&Expression) -> Result<Expression, E>) -> Result<Expression, E> {
        let mut all = |parts: &[Expression]| parts.iter().map(&mut image).collect::<Result<Vec<_>, E>>();
        Ok(match self {
            Expression::Sum(parts) => Expression::sum(all(parts)?),
            Expression::Call(function, parts) => Expression::Call(*function, all(parts)?),
            Expression::Unknown(nth, parts) => Expression::Unknown(*nth, all(parts)?),
            Expression::Named(name, parts) => Expression::Named(name.clone(), all(parts)?),
            Expression::Product(number, above, below) => {
                Expression::product(all(above)?).scaled(number).over(Expression::product(all(below)?))
            }
            Expression::Power(parts) => image(&parts[0])?.power(image(&parts[1])?),
            Expression::Series(part) => Expression::Series(image(part)?.into()),
            Expression::Collection(collection, part) => Expression::Collection(*collection, image(part)?.into()),
            Expression::Fold(fold) => {
                let over = match &fold.over {
                    Over::Divisors(number) => Over::Divisors(image(number)?),
                    Over::Value(value) => Over::Value(image(value)?),
                    Over::SumTo(first, last) => Over::SumTo(*first, image(last)?),
                    Over::ProductTo(first, last) => Over::ProductTo(*first, image(last)?),
                    other => other.clone(),
                };
                over.of(fold.index.clone(), image(&fold.body)?)
            }
            leaf => leaf.clone(),
        })
    }

    pub fn map(&self, mut image: impl FnMut(&Expression) -> Expression) -> Expression {
        let Ok(mapped) = self.try_map(|part| Ok::<_, std::convert::Infallible>(image(part)));
        mapped
    }

    /// With each outermost expression within it that has an image replaced by that.
    pub fn replaced(&self, image: &impl Fn(&Expression) -> Option<Expression>) -> Expression {
        image(self).unwrap_or_else(|| self.map(|part| part.replaced(image)))
    }

    pub fn negated(self) -> Expression {
        self.scaled(&(-1).into())
    }

    pub fn minus(self, other: Expression) -> Expression {
        Expression::sum([self, other.negated()])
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
        Expression::polynomial_in(polynomial, &Expression::Index)
    }

    pub fn polynomial_in(polynomial: &Dense, letter: &Expression) -> Expression {
        let term = |(power, value): (usize, &BigInt)| letter.clone().power(power as i64).scaled(&value.clone().into());
        Expression::sum(polynomial.terms().rev().map(term))
    }

    /// With its content and its sign before it.
    pub fn polynomial_in_x(polynomial: &Dense) -> Expression {
        let content = polynomial.content() * polynomial.leading().signum();
        Expression::polynomial_in(&polynomial.primitive(), &Expression::x()).scaled(&content.into())
    }

    /// The polynomial with these coefficients, of which the constant comes first.
    pub fn in_powers(coefficients: impl Iterator<Item = Expression>, letter: &Expression) -> Expression {
        let term = |(value, power): (Expression, i64)| Expression::product([value, letter.clone().power(power)]);
        Expression::sum(Vec::from_iter(coefficients.zip(0..).map(term)).into_iter().rev())
    }

    /// The sum of a formula in x over the roots of an irreducible polynomial. Its constant factor stands before it.
    pub fn over_roots(polynomial: &Dense, body: Expression) -> Expression {
        let (number, body) = body.without_constant();
        Over::Roots(Expression::polynomial_in_x(polynomial)).of(Expression::x(), body).scaled(&number)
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

    /// Its constant factor, and the product of the others.
    pub fn without_constant(self) -> (Rational, Expression) {
        let (number, above, below) = self.into_parts();
        (number, Expression::product(above).over(Expression::product(below)))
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
