//! Sums of Euler products Π (1 − xᵏ)^(−e(k)), whose exponents e have a rational series, each times a rational function.
//!
//! The product of two has the sum of their exponents. If the exponents of two differ at finitely many k, one is the
//! other times a rational function, and their terms are joined. A sum in which no term is left is zero.

use super::element::{Element, Var, grouped};
use super::generators::{Generators, Operation, Spread, outside, require};
use crate::algebra::graph::components;
use crate::algebra::{Dense, Polynomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

/// A rational function in lowest terms.
#[derive(Clone)]
struct Fraction {
    above: Dense,
    below: Dense,
}

impl From<Dense> for Fraction {
    fn from(above: Dense) -> Fraction {
        Fraction { above, below: Dense::one() }
    }
}

impl Fraction {
    fn new(mut above: Dense, mut below: Dense, budget: &Budget) -> Result<Fraction> {
        require(!below.is_zero())?;
        Dense::cancel([&mut above, &mut below], budget)?;
        Ok(Fraction { above, below })
    }

    fn plus(&self, other: &Fraction, budget: &Budget) -> Result<Fraction> {
        let above = &self.above.times(&other.below, budget)? + &other.above.times(&self.below, budget)?;
        Fraction::new(above, self.below.times(&other.below, budget)?, budget)
    }

    fn times(&self, other: &Fraction, budget: &Budget) -> Result<Fraction> {
        Fraction::new(self.above.times(&other.above, budget)?, self.below.times(&other.below, budget)?, budget)
    }

    fn negated(&self) -> Fraction {
        Fraction { above: -&self.above, below: self.below.clone() }
    }

    fn inflated(&self, power: u32, budget: &Budget) -> Result<Fraction> {
        let of = |part: &Dense| {
            part.sparse(()).replace((), &Polynomial::from(()).power(power.into(), budget)?, budget)?.dense(budget)
        };
        Ok(Fraction { above: of(&self.above)?, below: of(&self.below)? })
    }
}

#[derive(Clone)]
struct Term {
    factor: Fraction,
    /// Σ e(k)·xᵏ.
    exponents: Fraction,
}

/// No factor is zero, and no two series of exponents differ by a polynomial over the integers.
#[derive(Clone, Default)]
struct Sum(Vec<Term>);

/// The Euler product with finitely many exponents.
fn finite_product(exponents: &Dense, budget: &Budget) -> Result<Fraction> {
    let mut product = Fraction::from(Dense::one());
    for (size, exponent) in exponents.terms() {
        let factor = &Dense::one() - &Dense::one().times_power(size);
        let side = if exponent.is_positive() { &mut product.below } else { &mut product.above };
        for _ in 0..exponent.magnitude().to_u64().ok_or_else(outside)? {
            *side = side.times(&factor, budget)?;
        }
    }
    Ok(product)
}

impl Sum {
    fn rational(factor: Fraction) -> Sum {
        Sum(Vec::from_iter((!factor.above.is_zero()).then(|| Term { factor, exponents: Dense::default().into() })))
    }

    fn add(&mut self, term: Term, budget: &Budget) -> Result<()> {
        for (nth, known) in self.0.iter_mut().enumerate() {
            let gap = term.exponents.plus(&known.exponents.negated(), budget)?;
            let Some(gap) = gap.above.over(&gap.below) else { continue };
            known.factor = known.factor.plus(&term.factor.times(&finite_product(&gap, budget)?, budget)?, budget)?;
            if known.factor.above.is_zero() {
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

    fn as_rational(&self, budget: &Budget) -> Result<Fraction> {
        match &self.0[..] {
            [] => Ok(Dense::default().into()),
            [Term { factor, exponents }] => {
                let exponents = exponents.above.over(&exponents.below).ok_or_else(outside)?;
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
                let factor = Fraction { above: factor.below.clone(), below: factor.above.clone() };
                Sum(vec![Term { factor, exponents: exponents.negated() }])
            }
            (Operation::Multiset, _) => {
                Sum(vec![Term { factor: Dense::one().into(), exponents: operand.as_rational(budget)? }])
            }
            (Operation::Spread(Spread::Inflated(power)), terms) => {
                let inflated = |Term { factor, exponents }: &Term| {
                    Ok(Term { factor: factor.inflated(power, budget)?, exponents: exponents.inflated(power, budget)? })
                };
                Sum(terms.iter().map(inflated).collect::<Result<_>>()?)
            }
            _ => return Err(outside()),
        };
        values.insert(generator, own);
    }
    require(value(element, &values, budget)?.0.is_empty())
}

/// Leaves no generator of an element that is defined by itself. Only linear equations can be solved so.
fn solve_linear_equations(generators: &mut Generators, element: &Element) -> Result<()> {
    let successors = generators.successors();
    for members in components(&successors, element.generators()) {
        if members.len() == 1 && !successors[members[0]].contains(&members[0]) {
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
        let mut product = Sum::rational(Fraction::new(coefficient.dense(budget)?, below.clone(), budget)?);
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
