//! Solves Σ Mᵥ·dv = 0 for an unknown that is 0 at 0, where each v is x or an unknown series.
//!
//! An integrating factor that depends on one variable makes the sum the differential of a potential, which is then
//! constant. That covers exact differentials, and linear, separable and Bernoulli's equations. The partial derivatives of the
//! potential are checked, so a wrong factor can only lose a result.

use super::calculus::{Calculus, coefficient, kernels_in};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Dense, Surd};
use crate::diagnostic::Result;
use crate::number::{Rational, integer};
use crate::symbolic::evaluation::terms_given;
use crate::symbolic::kernels::{Form, X, no_normal_form, whole};
use crate::symbolic::system::unknowns;
use crate::symbolic::tidy::shortest;
use num_traits::{Signed, Zero};
use std::collections::{BTreeMap, BTreeSet};

/// The coefficient of the differential of each variable. None is zero.
pub type Differential = BTreeMap<usize, Form>;

impl Calculus<'_, '_> {
    /// dI − g·dx, for the integral I of g. The integrand must be linear in the derivatives of unknowns.
    pub fn differential(&mut self, integral: usize, integrand: &Expression) -> Result<Differential> {
        let own = Function::Derivative.of(Expression::unknown(integral));
        let mut rest = self.form(&own.minus(self.separated(integrand)?))?;
        let mut differential = Differential::new();
        for kernel in kernels_in(&rest) {
            let expression = self.kernels.entries[kernel].expression.clone();
            if !expression.has(&|part| matches!(part, Expression::Call(Function::Derivative, _))) {
                continue;
            }
            let is_slope = |&nth: &usize| expression == Function::Derivative.of(Expression::unknown(nth));
            let nth = unknowns(&expression).into_iter().find(is_slope).ok_or_else(no_normal_form)?;
            let is_other_slope = |other: usize| {
                other != kernel
                    && matches!(self.kernels.entries[other].expression, Expression::Call(Function::Derivative, _))
            };
            let factor = coefficient(&rest, kernel, 1);
            if rest.numerator.degree_in(kernel) > 1
                || rest.denominator.degree_in(kernel) > 0
                || kernels_in(&factor).into_iter().any(is_other_slope)
            {
                return Err(no_normal_form());
            }
            differential.insert(self.unknown(nth)?, self.kernels.reduced(factor)?);
            rest = coefficient(&rest, kernel, 0);
        }
        differential.insert(X, self.kernels.reduced(rest)?);
        differential.retain(|_, factor| !factor.numerator.is_zero());
        Ok(differential)
    }

    /// With each exp(a + b) as exp(a)·exp(b), if a and b have different unknowns, or a alone is a rational function.
    /// Each exponent is 0 at 0.
    fn separated(&self, expression: &Expression) -> Result<Expression> {
        let expression = expression.try_map(|part| self.separated(part))?;
        let Expression::Call(Function::Exp, inner) = &expression else { return Ok(expression) };
        let Expression::Sum(terms) = &inner[0] else { return Ok(expression) };
        let mut groups: BTreeMap<(Vec<usize>, bool), Vec<Expression>> = BTreeMap::new();
        for term in terms {
            let Some(start) = terms_given(term, self.terms, 1, self.kernels.budget)? else { return Ok(expression) };
            let is_plain = unknowns(term).is_empty() && !term.has(&|part| matches!(part, Expression::Call(..)));
            groups.entry((unknowns(term), is_plain)).or_default().push(term.clone().minus(start[0].clone().into()));
        }
        Ok(Expression::product(groups.into_values().map(|group| Function::Exp.of(Expression::sum(group)))))
    }

    /// The unknown, in terms of x and the others.
    pub fn solved(&mut self, differential: &Differential, unknown: usize) -> Result<Option<Expression>> {
        let own = self.unknown(unknown)?;
        for factor in differential.values() {
            if self.variables(factor)?.iter().any(|var| !differential.contains_key(var)) {
                return Ok(None);
            }
        }
        if !differential.contains_key(&own) {
            return Ok(None);
        }
        let mut divisors = vec![whole(1)];
        divisors.extend((differential[&own] != whole(1)).then(|| differential[&own].clone()));
        divisors.extend(self.bernoulli(differential, own)?);
        for divisor in divisors {
            let divided = differential.iter().map(|(&var, factor)| Ok((var, self.kernels.quotient(factor, &divisor)?)));
            let differential = &divided.collect::<Result<Differential>>()?;
            for var in [own].into_iter().chain(differential.keys().copied().filter(|&var| var != own)) {
                let Some(exact) = self.made_exact(differential, var)? else { continue };
                if let Some(value) = self.by_riccati(&exact, own)? {
                    return Ok(Some(value));
                } else if let Some(potential) = self.potential(&exact)? {
                    return self.isolated(&potential, unknown);
                }
            }
        }
        Ok(None)
    }

    /// In Bernoulli's equation u′ = p·u + q·uᵐ, where u is the unknown plus a number, dividing by uᵐ leaves a linear one.
    fn bernoulli(&self, differential: &Differential, own: usize) -> Result<Option<Form>> {
        let Some(Form { numerator, .. }) = differential.get(&X) else { return Ok(None) };
        let factors = numerator.coprime_factors(self.kernels.budget)?.1.into_iter().map(|(factor, _)| factor);
        let base = factors.into_iter().find(|factor| factor.degree() == 1 && factor.vars().all(|kernel| kernel == own));
        base.map(|base| self.kernels.power(&base.into(), numerator.degree_in(own) as i64)).transpose()
    }

    /// The differential times a factor μ(`var`). For each other w, μ′ / μ must be (∂Mᵥ/∂w − ∂M_w/∂v) / M_w.
    fn made_exact(&mut self, differential: &Differential, var: usize) -> Result<Option<Differential>> {
        let mut rate: Option<Form> = None;
        for (&other, factor) in differential.iter().filter(|(other, _)| **other != var) {
            let [along, across] = [self.partial(&differential[&var], other)?, self.partial(factor, var)?];
            let found = self.kernels.quotient(&self.kernels.difference(&along, &across)?, factor)?;
            if !self.kernels.are_equal(rate.get_or_insert(found.clone()), &found)? {
                return Ok(None);
            }
        }
        let rate = rate.unwrap_or(whole(0));
        if !self.variables(&rate)?.is_subset(&BTreeSet::from([var])) {
            return Ok(None);
        }
        let Some(logarithm) = self.antiderivative(&rate, var)? else { return Ok(None) };
        let Some(logarithm) = self.anchored(&logarithm)? else { return Ok(None) };
        let factor = self.kernels.exp(&logarithm)?;
        let scaled = differential.iter().map(|(&var, own)| Ok((var, self.kernels.product(own, &factor)?)));
        scaled.collect::<Result<_>>().map(Some)
    }

    /// The function that has this differential, and is 0 at x = 0.
    fn potential(&mut self, differential: &Differential) -> Result<Option<Form>> {
        let mut potential = whole(0);
        for (&var, factor) in differential.iter().rev() {
            let known = self.partial(&potential, var)?;
            let Some(part) = self.antiderivative(&self.kernels.difference(factor, &known)?, var)? else {
                return Ok(None);
            };
            potential = self.kernels.sum(&potential, &part)?;
        }
        for var in &self.variables(&potential)? | &differential.keys().copied().collect() {
            let partial = self.partial(&potential, var)?;
            if !self.kernels.are_equal(&partial, differential.get(&var).unwrap_or(&whole(0)))? {
                return Ok(None);
            }
        }
        self.anchored(&potential)
    }

    /// Solves dI / (a + b·I + c·I²) = dA for constants a, b and c, unless the quadratic is a square.
    fn by_riccati(&mut self, exact: &Differential, own: usize) -> Result<Option<Expression>> {
        let Form { numerator: scale, denominator: quadratic } = &exact[&own];
        let varies = |kernel: usize| !self.kernels.is_parameter(kernel);
        if scale.vars().any(varies)
            || quadratic.degree_in(own) != 2
            || quadratic.vars().any(|at| at != own && varies(at))
        {
            return Ok(None);
        }
        let mut rest = exact.clone();
        rest.remove(&own);
        let Some(potential) = self.potential(&rest)? else { return Ok(None) };
        let time = self.kernels.quotient(&potential.negated(), &scale.clone().into())?;
        let value = match quadratic.vars().all(|kernel| kernel == own) {
            true => riccati(&quadratic.dense(self.kernels.budget)?, self.kernels.written(&time)?),
            false => self.riccati_with_parameter(&quadratic.clone().into(), own, &time)?,
        };
        let Some(value) = value else { return Ok(None) };
        // The normal form cancels what a quotient of exponentials has in common.
        let form = self.form(&value)?;
        Ok(Some(shortest(value, [self.kernels.written(&form)?])))
    }

    /// As [`riccati`]. The result is the same for both roots of the discriminant, so it holds whatever sign that has.
    fn riccati_with_parameter(&self, quadratic: &Form, own: usize, time: &Form) -> Result<Option<Expression>> {
        let kernels = &*self.kernels;
        let discriminant = quadratic.numerator.discriminant(own, kernels.budget)?;
        if discriminant.is_zero() {
            return Ok(None);
        }
        let is_negative = (-discriminant.clone()).is_natural();
        let [factor, radicand] =
            if is_negative { -discriminant } else { discriminant }.square_and_rest(kernels.budget)?;
        let surd = (!radicand.is_one()).then(|| kernels.written(&radicand.into())).transpose()?;
        let root = [kernels.written(&factor.into())?].into_iter().chain(surd.map(|surd| Function::Sqrt.of(surd)));
        let root = Expression::product(root);
        let phase = Expression::product([root.clone(), kernels.written(time)?]);
        let [a, b] = [0, 1].map(|power| kernels.written(&coefficient(quadratic, own, power)));
        Ok(Some(if is_negative { by_sine(a?, b?, root, phase) } else { by_exponential(a?, b?, root, phase) }))
    }
}

/// The I with dI / dt = a + b·I + c·I² that is 0 at t = 0.
fn riccati(quadratic: &Dense, time: Expression) -> Option<Expression> {
    let [a, b, c] = quadratic.coefficients() else { return None };
    let discriminant = b * b - 4u32 * a * c;
    let (factor, radicand) = integer::square_and_rest(Some(discriminant.abs()).filter(|size| !size.is_zero())?);
    let root = Expression::from(&Surd { plain: 0.into(), factor: factor.into(), radicand });
    let [a, b, c, discriminant] = [a, b, c, &discriminant].map(|number| Rational::from(number.clone()));
    let phase = Expression::product([root.clone(), time]);
    if !discriminant.is_negative() {
        return Some(by_exponential(a.into(), b.into(), root, phase));
    }
    // This is (root·tan(phase / 2 + φ) − b) / 2c, where tan φ = b / root.
    let half = phase.clone().over(2.into());
    let twice = Rational::from(1).over(&(&c * &2.into()))?;
    Some(if b.is_zero() {
        Expression::product([root, Function::Tan.of(half)]).scaled(&twice)
    } else if -discriminant == &b * &b {
        let secant = Expression::from(b.clone()).over(Function::Cos.of(phase.clone()));
        Expression::sum(
            [Expression::product([root, Function::Tan.of(phase)]), secant, (-b).into()].map(|term| term.scaled(&twice)),
        )
    } else {
        by_sine(a.into(), b.into(), root, phase)
    })
}

/// The solution of Riccati's equation, from a root of the discriminant, and that root times t.
fn by_exponential(a: Expression, b: Expression, root: Expression, phase: Expression) -> Expression {
    let growth = Function::Exp.of(phase);
    let [less, more] = [b.clone().negated(), b].map(|b| Expression::sum([root.clone(), b]));
    let below = Expression::sum([Expression::product([less, growth.clone()]), more]);
    Expression::product([a, growth.minus(1.into())]).scaled(&2.into()).over(below)
}

/// The same, from a root of minus the discriminant.
fn by_sine(a: Expression, b: Expression, root: Expression, phase: Expression) -> Expression {
    let half = phase.over(2.into());
    let sine = Function::Sin.of(half.clone());
    let below = Expression::product([root, Function::Cos.of(half)]).minus(Expression::product([b, sine.clone()]));
    Expression::product([a, sine]).scaled(&2.into()).over(below)
}
