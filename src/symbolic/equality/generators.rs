//! Power series that are each one operation on a polynomial in x and the others.
//!
//! Every generator is a true power series with a known constant term, and its definition is a true equation. The proofs
//! rest on nothing else. Whatever can't be written so, such as a division by x inside an equation, is [`outside`].

use super::element::{Element, Var};
use crate::algebra::Polynomial;
use crate::algebra::graph::post_order;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::{Rational, divisors};
use rustc_hash::FxHashMap;

/// A linear operator, under which the nth term comes from terms up to n / 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Spread {
    /// A(xᵏ), for k ≥ 2.
    Inflated(u32),
    /// The sum of A(xᵏ) / k over k ≥ 2.
    Multiset,
    /// The sum of φ(k) / k · A(xᵏ) over k ≥ 2.
    Necklace,
}

impl Spread {
    /// The factor of A(xᵏ), for k ≥ 2, as a numerator and a denominator.
    pub fn weight(self, copies: u64) -> (u64, u64) {
        match self {
            Spread::Inflated(power) => ((copies == u64::from(power)).into(), 1),
            Spread::Multiset => (1, copies),
            Spread::Necklace => (divisors::totient(copies), copies),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    /// An unknown whose equation is still being read.
    Open,
    /// Any series with its constant term, which stands for the unknown with this number.
    Free(usize),
    Equal,
    Inverse,
    Exp,
    Sin,
    Cos,
    /// From 0. Its operand is linear in the derivatives, and no other operand has any.
    Integral,
    /// exp Σ A(xᵏ) / k.
    Multiset,
    Spread(Spread),
}

pub struct Generator {
    pub operation: Operation,
    /// It does not divide by x.
    pub operand: Element,
    pub constant: Rational,
    /// Its derivative, once that has been solved for. It has no other derivatives in it than the independent ones.
    pub slope: Option<Element>,
}

pub struct Generators<'a> {
    pub all: Vec<Generator>,
    pub budget: &'a Budget,
    known: FxHashMap<(Operation, Element), usize>,
}

/// The failure of a route to a proof. It never reaches the user.
pub fn outside() -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "this route does not lead to a proof")
}

pub fn require(condition: bool) -> Result<()> {
    if condition { Ok(()) } else { Err(outside()) }
}

impl<'a> Generators<'a> {
    pub fn new(budget: &'a Budget) -> Generators<'a> {
        Generators { all: Vec::new(), budget, known: FxHashMap::default() }
    }

    pub fn open(&mut self, constant: Rational) -> usize {
        self.all.push(Generator { operation: Operation::Open, operand: 0.into(), constant, slope: None });
        self.all.len() - 1
    }

    pub fn define(&mut self, generator: usize, operation: Operation, operand: Element) -> Result<()> {
        let most_slopes = u64::from(operation == Operation::Integral);
        require(!operand.divides_by_x() && operand.degree_in(Var::is_slope) <= most_slopes)?;
        self.budget.spend(100 + 100 * operand.numerator().len() as u64)?;
        self.known.entry((operation, operand.clone())).or_insert(generator);
        self.all[generator].operation = operation;
        self.all[generator].operand = operand;
        Ok(())
    }

    /// The series of an operation. Equal operations give the same one.
    pub fn add(&mut self, operation: Operation, operand: Element) -> Result<Element> {
        match (operation, operand.as_number()) {
            (Operation::Inverse, Some(number)) => {
                return Ok((&Rational::from(1).over(&number).ok_or_else(outside)?).into());
            }
            (Operation::Equal | Operation::Spread(Spread::Inflated(_)), Some(_)) => return Ok(operand),
            (Operation::Exp | Operation::Cos | Operation::Multiset, _) if operand.is_zero() => return Ok(1.into()),
            _ if operand.is_zero() => return Ok(operand),
            _ => {}
        }
        let key = (operation, operand);
        if let Some(&known) = self.known.get(&key) {
            return Ok(Var::Series(known).into());
        }
        let new = self.open(0.into());
        self.define(new, operation, key.1)?;
        self.all[new].constant = self.constant_of(new)?;
        Ok(Var::Series(new).into())
    }

    /// The constant term of a polynomial without derivatives.
    pub fn at_zero(&self, polynomial: &Polynomial<Var>) -> Result<Rational> {
        let mut sum = Rational::default();
        for (monomial, coefficient) in polynomial.terms().filter(|(monomial, _)| monomial.exponent(Var::X) == 0) {
            self.budget.spend(200)?;
            let mut product = Rational::from(coefficient.clone());
            for (var, exponent) in monomial.powers() {
                let Var::Series(generator) = var else { return Err(outside()) };
                let power = self.all[generator].constant.power(exponent as i64, self.budget)?;
                product = &product * &power.ok_or_else(outside)?;
            }
            sum = sum + &product;
        }
        Ok(sum)
    }

    pub fn constant_term(&self, element: &Element) -> Result<Rational> {
        self.at_zero(element.numerator())?.over(&self.at_zero(element.denominator())?).ok_or_else(outside)
    }

    /// The constant term that the definition of a generator gives.
    fn constant_of(&self, generator: usize) -> Result<Rational> {
        let Generator { operation, operand, .. } = &self.all[generator];
        Ok(match operation {
            Operation::Equal | Operation::Spread(Spread::Inflated(_)) => self.constant_term(operand)?,
            Operation::Inverse => Rational::from(1).over(&self.constant_term(operand)?).ok_or_else(outside)?,
            Operation::Exp | Operation::Cos | Operation::Multiset => 1.into(),
            Operation::Free(_) => self.all[generator].constant.clone(),
            Operation::Open | Operation::Sin | Operation::Integral | Operation::Spread(_) => 0.into(),
        })
    }

    /// Checks the generators from `first` on, once all are defined: each constant term must be what the definition gives,
    /// and each operation must be defined for its operand.
    pub fn check(&self, first: usize) -> Result<()> {
        for generator in first..self.all.len() {
            require(self.all[generator].constant == self.constant_of(generator)?)?;
        }
        self.all[first..].iter().try_for_each(|Generator { operation, operand, .. }| match operation {
            Operation::Equal | Operation::Inverse | Operation::Integral | Operation::Spread(Spread::Inflated(_)) => {
                Ok(())
            }
            _ => require(self.constant_term(operand)?.is_zero()),
        })
    }

    /// For each generator, those in its operand.
    pub fn successors(&self) -> Vec<Vec<usize>> {
        self.all.iter().map(|generator| generator.operand.generators().collect()).collect()
    }

    /// The generators that an element is defined by.
    pub fn behind(&self, element: &Element) -> Vec<usize> {
        post_order(&self.successors(), element.generators())
    }

    /// A(xᵏ), which is written out if A is a rational function.
    pub fn inflated(&mut self, element: &Element, power: u32) -> Result<Element> {
        if power == 1 {
            return Ok(element.clone());
        }
        // A′(xᵏ) is not the derivative of A(xᵏ), so derivatives are solved for before x is replaced.
        let element = &self.resolved(element)?;
        require(!element.divides_by_x())?;
        let is_plain = |generator: usize| {
            let Generator { operation, operand, .. } = &self.all[generator];
            *operation == Operation::Inverse && operand.generators().next().is_none() && operand.as_number().is_none()
        };
        if !element.generators().all(is_plain) {
            return self.add(Operation::Spread(Spread::Inflated(power)), element.clone());
        }
        let inflated_x = Element::power_of_x(power.into());
        let mut images = FxHashMap::default();
        for generator in element.generators() {
            let operand = self.all[generator].operand.replaced(Var::X, &inflated_x, self.budget)?;
            images.extend(self.add(Operation::Inverse, operand)?.generators().map(|image| (generator, image)));
        }
        element.replaced(Var::X, &inflated_x, self.budget)?.renamed(|generator| images[&generator], self.budget)
    }
}
