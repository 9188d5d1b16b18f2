//! Sums of Euler products Π (1 − xᵏ)^(−e(k)), whose exponents e have a rational series, each times a rational function.
//!
//! The product of two has the sum of their exponents. If the exponents of two differ at finitely many k, one is the
//! other times a rational function, and their terms are joined. A sum in which no term is left is zero.

use super::element::{Element, Var, grouped};
use super::generators::{Generators, Operation, Spread, outside, require};
use crate::algebra::graph::{components, has_cycle};
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Integers;
use crate::series::inflated;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

fn quotient(above: Dense, below: Dense) -> Result<RationalFunction> {
    RationalFunction::new(above, below).ok_or_else(outside)
}

fn negated(function: &RationalFunction) -> Result<RationalFunction> {
    quotient(-function.numerator(), function.denominator().clone())
}

fn at_power(function: &RationalFunction, power: u32, budget: &Budget) -> Result<RationalFunction> {
    let [above, below] = [function.numerator(), function.denominator()];
    budget.spend((above.degree() + below.degree()) as u64 * u64::from(power) * 20)?;
    let of = |part: &Dense| Dense::from_iter(inflated(&Integers, part.coefficients(), power as usize));
    quotient(of(above), of(below))
}

/// `None` unless the function is a polynomial over the integers.
fn as_polynomial(function: &RationalFunction) -> Option<Dense> {
    function.numerator().over(function.denominator())
}

#[derive(Clone)]
struct Term {
    factor: RationalFunction,
    /// Σ e(k)·xᵏ.
    exponents: RationalFunction,
}

/// No factor is zero, and no two series of exponents differ by a polynomial over the integers.
#[derive(Clone, Default)]
struct Sum(Vec<Term>);

/// The Euler product with finitely many exponents.
fn finite_product(exponents: &Dense, budget: &Budget) -> Result<RationalFunction> {
    exponents.terms().try_fold(Dense::one().into(), |product: RationalFunction, (size, exponent)| {
        let factor = RationalFunction::from(&Dense::one() - &Dense::one().times_power(size));
        let power = factor.power(-i64::from(exponent.to_i32().ok_or_else(outside)?), budget)?;
        product.times(&power.ok_or_else(outside)?, budget)
    })
}

impl Sum {
    fn rational(factor: RationalFunction) -> Sum {
        Sum(Vec::from_iter(
            (!factor.numerator().is_zero()).then(|| Term { factor, exponents: Dense::default().into() }),
        ))
    }

    fn add(&mut self, term: Term, budget: &Budget) -> Result<()> {
        for (nth, known) in self.0.iter_mut().enumerate() {
            let gap = term.exponents.plus(&negated(&known.exponents)?, budget)?;
            let Some(gap) = as_polynomial(&gap) else { continue };
            known.factor = known.factor.plus(&term.factor.times(&finite_product(&gap, budget)?, budget)?, budget)?;
            if known.factor.numerator().is_zero() {
                self.0.remove(nth);
            }
            return Ok(());
        }
        self.0.push(term);
        Ok(())
    }

    fn times(&self, other: &Sum, budget: &Budget) -> Result<Sum> {
        let mut product = Sum::default();
        for (left, right) in self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right))) {
            let factor = left.factor.times(&right.factor, budget)?;
            product.add(Term { factor, exponents: left.exponents.plus(&right.exponents, budget)? }, budget)?;
        }
        Ok(product)
    }

    fn as_rational(&self, budget: &Budget) -> Result<RationalFunction> {
        match &self.0[..] {
            [] => Ok(Dense::default().into()),
            [Term { factor, exponents }] => {
                let exponents = as_polynomial(exponents).ok_or_else(outside)?;
                factor.times(&finite_product(&exponents, budget)?, budget)
            }
            _ => Err(outside()),
        }
    }
}

/// Fails unless an element is a sum of such products, and all its terms cancel.
pub fn show_zero(generators: &mut Generators, element: &Element) -> Result<()> {
    let budget = generators.budget;
    solve_linear_equations(generators, element)?;
    let mut values = FxHashMap::default();
    for generator in generators.behind(element) {
        let operand = value(&generators.all[generator].operand, &values, budget)?;
        let own = match (generators.all[generator].operation, &operand.0[..]) {
            (Operation::Equal, _) => operand,
            (Operation::Inverse, [Term { factor, exponents }]) => {
                let factor = quotient(factor.denominator().clone(), factor.numerator().clone())?;
                Sum(vec![Term { factor, exponents: negated(exponents)? }])
            }
            (Operation::Multiset, _) => {
                Sum(vec![Term { factor: Dense::one().into(), exponents: operand.as_rational(budget)? }])
            }
            (Operation::Spread(Spread::Inflated(power)), terms) => {
                let inflated = |Term { factor, exponents }: &Term| {
                    Ok(Term {
                        factor: at_power(factor, power, budget)?,
                        exponents: at_power(exponents, power, budget)?,
                    })
                };
                Sum(terms.iter().map(inflated).collect::<Result<_>>()?)
            }
            _ => return Err(outside()),
        };
        values.insert(generator, own);
    }
    require(value(element, &values, budget)?.0.is_empty())
}

/// Solves the recursive definitions behind an element. Fails unless they are linear.
fn solve_linear_equations(generators: &mut Generators, element: &Element) -> Result<()> {
    let successors = generators.successors();
    for members in components(&successors, element.generators()) {
        if !has_cycle(&successors, &members) {
            continue;
        }
        let is_member = |var: Var| var.generator().is_some_and(|generator| members.contains(&generator));
        let equation = |&member: &usize| {
            let generator = &generators.all[member];
            require(generator.operation == Operation::Equal && generator.operand.degree_in(is_member) == 1)?;
            Ok((Var::Series(member), generator.operand.clone()))
        };
        let mut equations = members.iter().map(equation).collect::<Result<Vec<_>>>()?;
        generators.eliminate(&mut equations)?;
        for (&member, (_, solution)) in members.iter().zip(equations) {
            generators.define(member, Operation::Equal, solution)?;
        }
    }
    Ok(())
}

fn value(element: &Element, values: &FxHashMap<usize, Sum>, budget: &Budget) -> Result<Sum> {
    let below = element.denominator().dense(budget)?;
    let mut sum = Sum::default();
    for (monomial, coefficient) in grouped(element.numerator(), |var| var != Var::X) {
        let mut product = Sum::rational(quotient(coefficient.dense(budget)?, below.clone())?);
        for (var, exponent) in monomial.powers() {
            let Var::Series(generator) = var else { return Err(outside()) };
            let factor = values.get(&generator).ok_or_else(outside)?;
            for _ in 0..exponent {
                budget.spend(100)?;
                product = product.times(factor, budget)?;
            }
        }
        product.0.into_iter().try_for_each(|term| sum.add(term, budget))?;
    }
    Ok(sum)
}
