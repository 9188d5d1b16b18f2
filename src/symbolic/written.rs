//! A normal form as an expression again: the shortest of a few ways to write it.

use super::kernels::{Form, Kernels, X};
use super::tidy::{self, shortest};
use crate::algebra::expression::Expression;
use crate::algebra::{Monomial, Polynomial};
use crate::diagnostic::Result;
use crate::number::Rational;
use num_bigint::BigInt;
use std::collections::BTreeMap;

type Powers = Vec<(Polynomial<usize>, i64)>;

impl Kernels<'_> {
    pub fn written(&self, form: &Form) -> Result<Expression> {
        if form.numerator.is_zero() {
            return Ok(0.into());
        }
        let [above, below] = [self.factorings(&form.numerator, 1)?, self.factorings(&form.denominator, -1)?];
        let mut best = None;
        for ((top, upper), (bottom, lower)) in
            above.iter().flat_map(|top| below.iter().map(move |bottom| (top, bottom)))
        {
            let number = Rational::new(top.clone(), bottom.clone()).expect("a denominator is not zero");
            let quotient = self.signed(number, [&upper[..], lower].concat())?;
            best = Some(match best {
                Some(best) => shortest(best, [quotient]),
                None => quotient,
            });
        }
        let spread = form.denominator.leading().filter(|_| form.denominator.len() == 1).map(|(monomial, value)| {
            let divisor = self.term(monomial, value);
            let over =
                |(own, value)| tidy::product([(self.term(own, value), 1.into()), (divisor.clone(), (-1).into())]);
            tidy::sum(form.numerator.terms().map(over))
        });
        Ok(shortest(best.expect("each side has a factoring"), spread))
    }

    /// The polynomial in factors, and with only its monomial taken out. Each exponent is multiplied by `sign`.
    fn factorings(&self, polynomial: &Polynomial<usize>, sign: i64) -> Result<Vec<(BigInt, Powers)>> {
        let (number, factors) = polynomial.coprime_factors(self.budget)?;
        let factors = Vec::from_iter(factors.into_iter().map(|(factor, times)| (factor, sign * times as i64)));
        let mut factorings = vec![(number.clone(), factors.clone())];
        if factors.iter().filter(|(factor, _)| factor.len() > 1).map(|(_, times)| times.abs()).sum::<i64>() > 1 {
            let rest = polynomial
                .clone()
                .over(&Polynomial::term(polynomial.common_monomial(), number.clone()), self.budget)?;
            let monomials = factors.into_iter().filter(|(factor, _)| factor.len() == 1);
            factorings.push((number, monomials.chain([(rest, sign)]).collect()));
        }
        Ok(factorings)
    }

    /// Each sum is made positive at x = 0. One that stands alone, or whose sign is not known, takes the sign of the number.
    fn signed(&self, mut number: Rational, mut powers: Powers) -> Result<Expression> {
        let is_alone = powers.len() == 1;
        let mut undecided = None;
        for (nth, (factor, exponent)) in powers.iter_mut().enumerate().filter(|(_, (factor, _))| factor.len() > 1) {
            let origin = self.origin(factor)?.filter(|origin| !origin.is_zero());
            let is_known = factor.vars().all(|kernel| self.entries[kernel].origin.is_some());
            let constant = factor.terms().next().filter(|(monomial, _)| monomial.degree() == 0 && !is_known);
            let start = origin.or(constant.map(|(_, value)| value.clone().into()));
            if start.as_ref().is_some_and(Rational::is_negative) {
                *factor = -std::mem::take(factor);
                number = if *exponent % 2 == 0 { number } else { -number };
            }
            if start.is_none() && *exponent % 2 != 0 || is_alone && *exponent == 1 {
                undecided = undecided.or(Some(nth));
            }
        }
        if let Some(nth) = undecided.filter(|_| number.is_negative()) {
            powers[nth].0 = -std::mem::take(&mut powers[nth].0);
            number = -number;
        }
        let powers = powers.iter().map(|(factor, exponent)| (self.polynomial(factor), Rational::from(*exponent)));
        Ok(tidy::tidied(tidy::product(powers).scaled(&number)))
    }

    fn term(&self, monomial: &Monomial<usize>, value: &BigInt) -> Expression {
        let power =
            |(kernel, exponent): (usize, u64)| (self.entries[kernel].expression.clone(), (exponent as i64).into());
        tidy::product(monomial.powers().map(power)).scaled(&value.clone().into())
    }

    /// Multiplied out, or with a polynomial in x before each product of the other kernels.
    fn polynomial(&self, polynomial: &Polynomial<usize>) -> Expression {
        let mut groups: BTreeMap<Monomial<usize>, Vec<Expression>> = BTreeMap::new();
        for (monomial, value) in polynomial.terms() {
            let in_x = self.term(&Monomial::of([(X, monomial.exponent(X))]), value);
            groups.entry(monomial.without(X)).or_default().push(in_x);
        }
        let group = |(monomial, terms): (Monomial<usize>, Vec<Expression>)| {
            let sign = Rational::from(if tidy::split(terms[0].clone()).0.is_negative() { -1 } else { 1 });
            let in_x = tidy::sum(terms.into_iter().map(|term| term.scaled(&sign)));
            tidy::product([(in_x, 1.into()), (self.term(&monomial, &1.into()), 1.into())]).scaled(&sign)
        };
        let expanded = tidy::sum(polynomial.terms().map(|(monomial, value)| self.term(monomial, value)));
        shortest(expanded, [tidy::sum(groups.into_iter().map(group))])
    }
}
