//! One equation for one unknown T. Any other unknown is a parameter.
//!
//! The equation is a polynomial in T and in kernels. Without a kernel that has T, it is solved if its degree is 1 or 2.
//! One such kernel is an exponential or a logarithm, and so gives a second polynomial in T, some U
//! and exp(U). If either is linear in T then T goes, and what is left may be (U − a)ⁿ = c·exp(m·U), for n = ±1.
//! Each candidate solves the equation exactly. The Jacobian of a system is nilpotent at 0, so only one solution has
//! the right constant term, and the first terms of T pick that one.

use super::evaluation::{terms_given, with_u};
use super::kernels::{Form, Kernel, Kernels, X, variable, whole};
use super::simplify::simplified;
use super::system::{mentions, unknowns};
use super::tidy;
use crate::algebra::Polynomial;
use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use std::collections::BTreeSet;

const EFFORT: u64 = 1 << 25;

/// A value that divides another unknown by a power of x is known to fewer terms than that unknown is.
const SURE_TERMS: usize = 4;

/// The highest power of x by which the usual formula for a quadratic may divide. As many terms cancel in its numerator,
/// and each costs two digits at x = 0.01.
const MOST_CANCELLED: u64 = 8;

/// How an equation may be solved.
#[derive(Clone, Copy, PartialEq)]
pub enum Means {
    /// Only if it is linear.
    Division,
    Any,
    /// By any means, but a root is written so that nothing that vanishes at 0 is divided by. A sum over its values at
    /// xᵏ then keeps its precision.
    Steady,
}

/// `terms` has the first terms of each unknown, where the parameter is `sample`.
pub fn solved(
    unknown: usize,
    right_side: &Expression,
    means: Means,
    (terms, sample): (&[Vec<Rational>], &Rational),
    budget: &Budget,
) -> Result<Option<Expression>> {
    let candidates = Kernels::within(EFFORT, budget, |kernels| {
        let own = kernels.form(&Expression::unknown(unknown))?;
        let right = kernels.form(&separated(right_side, unknown))?;
        let equation = kernels.difference(&own, &right)?.numerator;
        let mut solver = Solver { kernels, unknown, means };
        let mut candidates = Vec::new();
        for (factor, _) in equation.coprime_factors(solver.kernels.budget)?.1 {
            candidates.extend(solver.roots(&factor)?);
        }
        Ok(candidates)
    })?;
    let count = if unknowns(right_side) == [unknown] { terms[unknown].len() } else { SURE_TERMS };
    let fits = |value: &Expression| {
        let first = terms_given(&with_u(value, sample, budget)?, terms, count, budget)?;
        Result::Ok(first.is_some_and(|first| terms[unknown].starts_with(&first)))
    };
    for candidate in candidates.into_iter().flatten() {
        if fits(&candidate)? {
            let simpler = simplified(&candidate, budget)?;
            return Ok(Some(if fits(&simpler)? { simpler } else { candidate }));
        }
    }
    Ok(None)
}

/// With exp(x)·exp(T) in place of exp(x + T), so that as few kernels as can be have the unknown.
fn separated(expression: &Expression, unknown: usize) -> Expression {
    let expression = expression.map(|part| separated(part, unknown));
    match &expression {
        Expression::Call(Function::Exp, inner) if let Expression::Sum(terms) = &inner[0] => {
            let (with, without): (Vec<_>, Vec<_>) = terms.iter().cloned().partition(|term| mentions(term, unknown));
            Expression::product([without, with].map(|terms| Function::Exp.of(Expression::sum(terms))))
        }
        _ => expression,
    }
}

struct Solver<'k, 'a> {
    kernels: &'k mut Kernels<'a>,
    unknown: usize,
    means: Means,
}

/// The kernel of the unknown, which is the first after x.
const OWN: usize = 1;

fn coefficient(polynomial: &Polynomial<usize>, kernel: usize, power: u64) -> Form {
    polynomial.by_powers_of(kernel).remove(&power).unwrap_or_default().into()
}

impl Solver<'_, '_> {
    /// The kernels other than the unknown itself that have it.
    fn dependent<'p>(&self, polynomials: impl IntoIterator<Item = &'p Polynomial<usize>>) -> Vec<usize> {
        let kernels = BTreeSet::from_iter(polynomials.into_iter().flat_map(Polynomial::vars));
        let has_unknown =
            |&kernel: &usize| kernel != OWN && mentions(&self.kernels.entries[kernel].expression, self.unknown);
        kernels.into_iter().filter(has_unknown).collect()
    }

    /// The root of a polynomial that is linear in this kernel.
    fn linear_root(&self, polynomial: &Polynomial<usize>, kernel: usize) -> Result<Form> {
        self.kernels.quotient(&coefficient(polynomial, kernel, 0).negated(), &coefficient(polynomial, kernel, 1))
    }

    fn roots(&mut self, equation: &Polynomial<usize>) -> Result<Vec<Expression>> {
        match (&self.dependent([equation])[..], equation.degree_in(OWN)) {
            ([], 1) => Ok(vec![self.kernels.written(&self.linear_root(equation, OWN)?)?]),
            _ if self.means == Means::Division => Ok(Vec::new()),
            ([], 2) => self.quadratic(equation),
            (&[kernel], _) => self.transcendental(equation, kernel),
            _ => Ok(Vec::new()),
        }
    }

    fn quadratic(&mut self, equation: &Polynomial<usize>) -> Result<Vec<Expression>> {
        let kernels = &mut *self.kernels;
        let [c, b, a] = [0, 1, 2].map(|power| coefficient(equation, OWN, power));
        let product = kernels.scaled(&kernels.product(&a, &c)?, &4.into())?;
        let discriminant = kernels.difference(&kernels.product(&b, &b)?, &product)?;
        // A root of the whole discriminant reads better than the roots of its factors, but hides a square.
        let split = kernels.root(&discriminant, &Rational::fraction(1, 2))?;
        let whole_root = kernels.add(Kernel::Other, Function::Sqrt.of(kernels.written(&discriminant)?))?;
        let is_steady = a.numerator.common_monomial().exponent(X) > MOST_CANCELLED
            || self.means == Means::Steady && kernels.origin(&a.numerator)?.is_none_or(|origin| origin.is_zero());
        let value = |root: &Form, sign: i64| {
            let sum = kernels.difference(&kernels.scaled(root, &sign.into())?, &b)?;
            kernels.written(&match is_steady && !sum.numerator.is_zero() {
                true => kernels.quotient(&kernels.scaled(&c, &2.into())?, &sum)?,
                false => kernels.quotient(&sum, &kernels.scaled(&a, &2.into())?)?,
            })
        };
        [1, -1].into_iter().map(|sign| Ok(tidy::shortest(value(&split, sign)?, [value(&whole_root, sign)?]))).collect()
    }

    fn transcendental(&mut self, equation: &Polynomial<usize>, kernel: usize) -> Result<Vec<Expression>> {
        let budget = self.kernels.budget;
        let letters = ['U', 'E'].map(|letter| Expression::Letter(letter, None));
        let first = self.kernels.entries.len();
        let [exponent, exponential] = [first, first + 1];
        for letter in &letters {
            self.kernels.add(Kernel::Other, letter.clone())?;
        }
        // What the kernel is, and what its argument is.
        let (role, argument, equal) = match &self.kernels.entries[kernel].kernel {
            Kernel::Exp(argument) => (exponential, argument, variable(exponent)),
            Kernel::Log(argument) => (exponent, argument, variable(exponential)),
            _ => return Ok(Vec::new()),
        };
        let equation = equation.rename(|other| if other == kernel { role } else { other });
        let definition = self.kernels.difference(argument, &equal)?.numerator;
        if !self.dependent([&definition]).is_empty() {
            return Ok(Vec::new());
        }
        let mut candidates = Vec::new();
        for (linear, other) in [(&definition, &equation), (&equation, &definition)] {
            if linear.degree_in(OWN) != 1 {
                continue;
            }
            let value = self.linear_root(linear, OWN)?;
            let relation = self.kernels.reduced(value.cleared_in(other.clone(), OWN, budget)?.into())?.numerator;
            let value = self.kernels.written(&value)?;
            for (factor, _) in relation.coprime_factors(budget)?.1 {
                for images in self.exponents(&factor, exponent, exponential)? {
                    let image =
                        |part: &Expression| Some(images[letters.iter().position(|letter| letter == part)?].clone());
                    candidates.push(value.replaced(&image));
                }
            }
        }
        Ok(candidates)
    }

    /// The values of U and of exp(U) that solve p(U) + q(U)·exp(U)ᵐ = 0, where one of p and q is linear and the other constant.
    fn exponents(
        &mut self,
        relation: &Polynomial<usize>,
        exponent: usize,
        exponential: usize,
    ) -> Result<Vec<[Expression; 2]>> {
        let parts = Vec::from_iter(relation.by_powers_of(exponential));
        let [(0, plain), (power, multiplied)] = &parts[..] else { return Ok(Vec::new()) };
        let (linear, constant, rate) = match [plain, multiplied].map(|part| part.degree_in(exponent)) {
            [1, 0] => (plain, multiplied, *power as i64),
            [0, 1] => (multiplied, plain, -(*power as i64)),
            _ => return Ok(Vec::new()),
        };
        // U = a + c·exp(m·U) has U = a − W(−m·c·exp(m·a)) / m, and exp(m·U) = −W / (m·c).
        let kernels = &*self.kernels;
        let offset = self.linear_root(linear, exponent)?;
        let scale = kernels.quotient(&constant.clone().into(), &coefficient(linear, exponent, 1))?;
        let scale = kernels.written(&kernels.product(&scale, &whole(rate))?)?;
        let shift = kernels.written(&kernels.product(&offset, &whole(rate))?)?;
        let argument = tidy::product([(scale.clone(), 1.into()), (Function::Exp.of(shift), 1.into())]);
        let offset = kernels.written(&offset)?;
        let values = |arguments: Vec<Expression>| {
            let lambert = Expression::Call(Function::LambertW, arguments);
            let base = lambert.clone().over(scale.clone());
            let power = if rate.abs() == 1 { base.power(rate) } else { base.power(Rational::fraction(1, rate)) };
            [offset.clone().minus(lambert.over(rate.into())), power]
        };
        Ok(vec![values(vec![argument.clone()]), values(vec![argument, (-1).into()])])
    }
}
