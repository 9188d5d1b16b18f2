//! The derivatives of generators, as polynomials in the generators.
//!
//! Differentiating a definition gives an equation that is linear in the derivatives. Gauss's elimination solves these,
//! and the inverse of each pivot is one more generator. A pivot must have a constant term, so no equation is singular
//! at 0. The derivative of a spread or of a free series is left as a variable.

use super::element::{Element, Var};
use super::generators::{Generators, Operation, Spread, outside, require};
use crate::algebra::graph::components;
use crate::diagnostic::Result;
use indexmap::IndexSet;

impl Generators<'_> {
    /// Whether its derivative is left as a variable.
    pub fn is_independent(&self, generator: usize) -> bool {
        matches!(self.all[generator].operation, Operation::Spread(_) | Operation::Free(_))
    }

    /// The generators whose derivatives are in an element, and can be solved for.
    pub fn slopes_in(&self, element: &Element) -> IndexSet<usize> {
        let all = element.vars().filter(|var| var.is_slope()).filter_map(Var::generator);
        all.filter(|&generator| !self.is_independent(generator)).collect()
    }

    /// The derivative of a generator that is not independent, in terms of those of others.
    pub fn slope_equation(&mut self, generator: usize) -> Result<Element> {
        let budget = self.budget;
        let own = Element::from(Var::Series(generator));
        let mut operand = self.all[generator].operand.clone();
        let outer = match self.all[generator].operation {
            Operation::Open | Operation::Free(_) | Operation::Spread(_) => return Err(outside()),
            Operation::Integral => return Ok(operand),
            Operation::Equal => 1.into(),
            Operation::Inverse => own.power(2, budget)?.negated(),
            Operation::Exp => own,
            Operation::Sin => self.add(Operation::Cos, operand.clone())?,
            Operation::Cos => self.add(Operation::Sin, operand.clone())?.negated(),
            Operation::Multiset => {
                operand = self.add(Operation::Spread(Spread::Multiset), operand.clone())?.plus(operand, budget)?;
                own
            }
        };
        operand.derivative(budget)?.ok_or_else(outside)?.times(&outer, budget)
    }

    /// Solves equations `var = element`, which are linear in their variables.
    pub fn eliminate(&mut self, equations: &mut [(Var, Element)]) -> Result<()> {
        let budget = self.budget;
        for nth in 0..equations.len() {
            let (var, right) = equations[nth].clone();
            let pivot = Element::from(1).minus(right.coefficient(var, budget)?, budget)?;
            require(!self.constant_term(&pivot)?.is_zero())?;
            let solution =
                right.replaced(var, &0.into(), budget)?.times(&self.add(Operation::Inverse, pivot)?, budget)?;
            for (other, right) in equations.iter_mut() {
                *right = if *other == var { solution.clone() } else { right.replaced(var, &solution, budget)? };
            }
        }
        Ok(())
    }

    fn solve_slopes(&mut self, mut wanted: IndexSet<usize>) -> Result<()> {
        wanted.retain(|&generator| self.all[generator].slope.is_none());
        let mut equations = Vec::new();
        let mut successors = Vec::new();
        while let Some(&generator) = wanted.get_index(equations.len()) {
            let equation = self.slope_equation(generator)?;
            let needed = self.slopes_in(&equation).into_iter().filter(|&other| self.all[other].slope.is_none());
            successors.push(Vec::from_iter(needed.map(|other| wanted.insert_full(other).0)));
            equations.push(equation);
        }
        for members in components(&successors, 0..equations.len()) {
            let of = |&member: &usize| Ok((Var::Slope(wanted[member]), self.with_known_slopes(&equations[member])?));
            let mut system = members.iter().rev().map(of).collect::<Result<Vec<_>>>()?;
            self.eliminate(&mut system)?;
            for (&member, (_, slope)) in members.iter().rev().zip(system) {
                self.all[wanted[member]].slope = Some(slope);
            }
        }
        Ok(())
    }

    fn with_known_slopes(&self, element: &Element) -> Result<Element> {
        self.slopes_in(element).into_iter().try_fold(element.clone(), |element, generator| {
            match &self.all[generator].slope {
                Some(slope) => element.replaced(Var::Slope(generator), slope, self.budget),
                None => Ok(element),
            }
        })
    }

    /// The same series, with no derivatives in it but the independent ones.
    pub fn resolved(&mut self, element: &Element) -> Result<Element> {
        self.solve_slopes(self.slopes_in(element))?;
        self.with_known_slopes(element)
    }

    /// With no derivatives in it but the independent ones.
    pub fn derivative(&mut self, element: &Element) -> Result<Element> {
        let derivative = self.resolved(element)?.derivative(self.budget)?;
        self.resolved(&derivative.ok_or_else(outside)?)
    }

    /// The generators of an element, and all that their operands and their derivatives lead to.
    pub fn closure(&mut self, element: &Element) -> Result<Vec<usize>> {
        let mut found = IndexSet::<usize>::from_iter(element.generators());
        let mut done = 0;
        while let Some(&generator) = found.get_index(done) {
            found.extend(self.all[generator].operand.generators());
            found.extend(self.resolved(&Var::Slope(generator).into())?.generators());
            done += 1;
        }
        found.sort_unstable();
        Ok(found.into_iter().collect())
    }
}
