//! Writes the solution of a symbolic system as a polynomial in generators.

use super::element::{Element, Var};
use super::generators::{Generators, Operation, outside, require};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::{components, has_cycle};
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::system::{SymbolicSystem, unknowns};
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// A factor with more terms than this becomes a generator, so that products stay short.
const MOST_TERMS: usize = 8;

/// A sum is multiplied out up to this power.
const MOST_EXPANDED: u64 = 3;

/// A system, and some first terms of each unknown that the first leads to.
pub struct Expanded<'a> {
    pub system: &'a SymbolicSystem,
    pub terms: Vec<Vec<Rational>>,
}

/// What is known besides the equations.
#[derive(Default)]
pub struct Given {
    /// The series of some unknowns, whatever their equations say.
    pub values: BTreeMap<usize, Element>,
    /// Pairs of equal series. The second is put in place of the first, which undoes the unfolding of an equation.
    pub folds: Vec<[Element; 2]>,
}

pub struct Reader<'a, 'b> {
    pub generators: &'a mut Generators<'b>,
    /// The series of each unknown that has been met.
    values: Vec<Element>,
    terms: &'a [Vec<Rational>],
    folds: &'a [[Element; 2]],
}

/// The series of an expression in the unknowns. The folds apply to its parts, and not to the whole.
pub fn read(
    expression: &Expression,
    Expanded { system, terms }: &Expanded,
    given: &Given,
    generators: &mut Generators,
) -> Result<Element> {
    let mut successors = system.successors();
    let mut reader = Reader { generators, values: vec![0.into(); successors.len()], terms, folds: &given.folds };
    for (&unknown, value) in &given.values {
        successors[unknown].clear();
        reader.values[unknown] = value.clone();
    }
    for members in components(&successors, unknowns(expression)) {
        let is_recursive = has_cycle(&successors, &members);
        if !given.values.contains_key(&members[0]) {
            reader.component(system, &members, is_recursive)?;
        }
    }
    let first = reader.generators.all.len();
    let series = reader.operation(expression)?;
    let series = reader.generators.resolved(&series)?;
    reader.generators.check(first).map(|()| series)
}

impl Reader<'_, '_> {
    fn component(&mut self, system: &SymbolicSystem, members: &[usize], is_recursive: bool) -> Result<()> {
        let first = self.generators.all.len();
        if is_recursive {
            for &member in members {
                self.values[member] = Var::Series(self.generators.open(self.terms[member][0].clone())).into();
            }
            let rights = members.iter().map(|&member| self.plain(&system.right_sides[member]));
            for (nth, right) in rights.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
                self.generators.define(first + nth, Operation::Equal, right)?;
            }
        } else {
            self.values[members[0]] = self.expression(&system.right_sides[members[0]])?;
        }
        self.generators.check(first)?;
        if is_recursive { self.unfold(first, members) } else { Ok(()) }
    }

    /// Puts its right side in place of each unknown that is only another name, or whose every cycle passes through some
    /// operation. Then it matters less which series the user has named.
    fn unfold(&mut self, first: usize, members: &[usize]) -> Result<()> {
        let generators = &mut *self.generators;
        let budget = generators.budget;
        let named = |generator: usize| match generators.all[generator].operation {
            Operation::Equal => Vec::from_iter(
                generators.all[generator].operand.generators().filter_map(|other| other.checked_sub(first)),
            ),
            _ => Vec::new(),
        };
        let successors = Vec::from_iter((first..generators.all.len()).map(named));
        for cycle in components(&successors, 0..members.len()) {
            for &nth in cycle.iter().filter(|&&nth| nth < members.len()) {
                let unknown = first + nth;
                let right = generators.all[unknown].operand.clone();
                let terms = right.numerator().len();
                let users = &generators.all[first..];
                let degree = users.iter().map(|user| user.operand.numerator().degree_in(Var::Series(unknown))).max();
                let is_short = terms == 1 || terms <= MOST_TERMS && degree <= Some(MOST_EXPANDED);
                let is_name = terms == 1 && right.numerator().degree() == 1;
                if right.generators().any(|other| other == unknown) || !(is_name || is_short && cycle.len() == 1) {
                    continue;
                }
                let slope = right.derivative(budget)?.ok_or_else(outside)?;
                let unfolded = |element: &Element| {
                    element.replaced(Var::Series(unknown), &right, budget)?.replaced(
                        Var::Slope(unknown),
                        &slope,
                        budget,
                    )
                };
                for user in first..generators.all.len() {
                    let operand = unfolded(&generators.all[user].operand)?;
                    generators.define(user, generators.all[user].operation, operand)?;
                }
                for &member in members {
                    self.values[member] = unfolded(&self.values[member])?;
                }
            }
        }
        Ok(())
    }

    /// With the derivatives solved for.
    fn plain(&mut self, expression: &Expression) -> Result<Element> {
        let element = self.expression(expression)?;
        self.generators.resolved(&element)
    }

    fn expression(&mut self, expression: &Expression) -> Result<Element> {
        let element = self.operation(expression)?;
        self.folds.iter().try_fold(element, |element, fold| element.folded(fold, self.generators.budget))
    }

    fn operation(&mut self, expression: &Expression) -> Result<Element> {
        let budget = self.generators.budget;
        budget.spend(100)?;
        match expression {
            _ if *expression == Expression::x() => Ok(Var::X.into()),
            Expression::Unknown(nth, arguments) => {
                let [argument] = &arguments[..] else { return Err(outside()) };
                let argument = self.expression(argument)?;
                let power = u32::try_from(argument.numerator().degree()).map_err(|_| outside())?;
                require(power > 0 && argument == Element::power_of_x(power.into()))?;
                self.generators.inflated(&self.values[*nth], power)
            }
            Expression::Sum(parts) => {
                parts.iter().try_fold(0.into(), |sum: Element, part| sum.plus(self.expression(part)?, budget))
            }
            Expression::Product(number, above, below) => {
                let mut product = Element::from(number);
                for factor in above {
                    let factor = self.expression(factor)?;
                    product = self.product(product, factor)?;
                }
                for divisor in below {
                    let divisor = self.plain(divisor)?;
                    let inverse = self.inverse(&divisor)?;
                    product = self.product(product, inverse)?;
                }
                Ok(product)
            }
            Expression::Power(parts) => {
                let base = self.plain(&parts[0])?;
                self.raised(base, parts[1].as_number().ok_or_else(outside)?)
            }
            Expression::Collection(collection, part) => {
                let part = self.plain(part)?;
                self.collected(*collection, part)
            }
            Expression::Call(function, arguments) if arguments.len() == 1 => self.call(*function, &arguments[0]),
            _ => Err(outside()),
        }
    }

    fn call(&mut self, function: Function, argument: &Expression) -> Result<Element> {
        let budget = self.generators.budget;
        if function == Function::Integral {
            let mut integrand = self.expression(argument)?;
            if integrand.degree_in(Var::is_slope) > 1 {
                integrand = self.generators.resolved(&integrand)?;
            }
            return self.integral(integrand);
        }
        let argument = self.plain(argument)?;
        match function {
            Function::Derivative => argument.derivative(budget)?.ok_or_else(outside),
            Function::Sqrt => self.raised(argument, &Rational::new(1.into(), 2.into()).ok_or_else(outside)?),
            Function::Exp => self.generators.add(Operation::Exp, argument),
            Function::Log => self.logarithm(argument),
            Function::Sin => self.generators.add(Operation::Sin, argument),
            Function::Cos => self.generators.add(Operation::Cos, argument),
            Function::Tan => {
                let cosine = self.generators.add(Operation::Cos, argument.clone())?;
                self.generators.add(Operation::Sin, argument)?.times(&self.inverse(&cosine)?, budget)
            }
            Function::Atan => {
                let below = argument.power(2, budget)?.plus(1.into(), budget)?;
                let slope = argument.derivative(budget)?.ok_or_else(outside)?.times(&self.inverse(&below)?, budget)?;
                self.require_no_constant(&argument)?;
                self.generators.add(Operation::Integral, slope)
            }
            // W = A·exp(−W). Its constant term is 0, like that of A.
            Function::LambertW => {
                let own = self.generators.open(0.into());
                let factor = self.generators.add(Operation::Exp, Element::from(Var::Series(own)).negated())?;
                self.generators.define(own, Operation::Equal, argument.times(&factor, budget)?)?;
                self.require_no_constant(&argument)?;
                Ok(Var::Series(own).into())
            }
            _ => Err(outside()),
        }
    }

    fn integral(&mut self, integrand: Element) -> Result<Element> {
        let budget = self.generators.budget;
        if integrand.generators().next().is_some() || integrand.divides_by_x() {
            return self.generators.add(Operation::Integral, integrand);
        }
        let mut sum = Element::from(0);
        for (monomial, coefficient) in integrand.numerator().terms() {
            let power = monomial.degree() + 1;
            let below = integrand.denominator().as_constant().ok_or_else(outside)? * power;
            let factor = Rational::new(coefficient.clone(), below).ok_or_else(outside)?;
            sum = sum.plus(Element::power_of_x(power).times(&(&factor).into(), budget)?, budget)?;
        }
        Ok(sum)
    }

    fn require_no_constant(&self, element: &Element) -> Result<()> {
        require(self.generators.constant_term(element)?.is_zero())
    }

    pub fn inverse(&mut self, element: &Element) -> Result<Element> {
        let (unit, factor) = element.cleared(self.generators.budget)?;
        self.generators.add(Operation::Inverse, unit)?.times(&factor, self.generators.budget)
    }

    /// Of a series whose constant term is 1.
    pub fn logarithm(&mut self, element: Element) -> Result<Element> {
        let budget = self.generators.budget;
        let integrand = element.derivative(budget)?.ok_or_else(outside)?.times(&self.inverse(&element)?, budget)?;
        self.require_no_constant(&element.minus(1.into(), budget)?)?;
        self.generators.add(Operation::Integral, integrand)
    }

    fn raised(&mut self, base: Element, exponent: &Rational) -> Result<Element> {
        let Some(whole) = exponent.as_integer() else {
            let logarithm = self.logarithm(base)?.times(&exponent.into(), self.generators.budget)?;
            return self.generators.add(Operation::Exp, logarithm);
        };
        let whole = whole.to_i32().ok_or_else(outside)?;
        let base = if whole < 0 { self.inverse(&base)? } else { base };
        self.power(base, whole.unsigned_abs().into())
    }

    pub fn power(&mut self, base: Element, exponent: u64) -> Result<Element> {
        self.short(base, exponent)?.power(exponent, self.generators.budget)
    }

    pub fn product(&mut self, left: Element, right: Element) -> Result<Element> {
        if left.numerator().len().min(right.numerator().len()) <= 1 {
            return left.times(&right, self.generators.budget);
        }
        self.short(left, 1)?.times(&self.short(right, 1)?, self.generators.budget)
    }

    /// The same series, as a generator if this power of it would be long.
    pub fn short(&mut self, element: Element, exponent: u64) -> Result<Element> {
        let most = if exponent <= MOST_EXPANDED { MOST_TERMS } else { 1 };
        let must_stay = element.divides_by_x() || element.vars().any(Var::is_slope);
        if element.numerator().len() <= most || element.generators().next().is_none() || must_stay {
            return Ok(element);
        }
        self.generators.add(Operation::Equal, element)
    }
}
