//! Solves an equation for an unknown by undoing, one after another, the functions that it stands in.
//!
//! A root is that of a form which is 1 at x = 0, so no branch is in doubt. What can't be undone so goes to the solver of
//! equations.

use super::calculus::{Calculus, coefficient, kernels_in};
use crate::algebra::expression::{Expression, Function};
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::equation::{Means, solved};
use crate::symbolic::evaluation::samples;
use crate::symbolic::kernels::{Form, Kernel, variable, whole};

impl Calculus<'_, '_> {
    /// The unknown, from a form that is zero. If that is a polynomial of a higher degree in it, the value may have it too.
    pub fn isolated(&mut self, zero: &Form, unknown: usize) -> Result<Option<Expression>> {
        let own = self.unknown(unknown)?;
        let mut zero = Form::from(zero.numerator.clone());
        loop {
            let varying = Vec::from_iter(kernels_in(&zero).into_iter().filter(|&kernel| self.varies(kernel, own)));
            let next = match varying[..] {
                [kernel] => match self.root(&zero, kernel)? {
                    Some(value) if kernel == own => return self.kernels.written(&value).map(Some),
                    Some(value) => self.undone(kernel, &value)?,
                    None => None,
                },
                _ => self.without_logarithms(&zero, &varying)?,
            };
            let Some(next) = next else { break };
            zero = next.numerator.into();
        }
        let right_side = Expression::unknown(unknown).minus(self.kernels.written(&zero)?);
        let value = solved(unknown, &right_side, Means::Any, (self.terms, &samples()[0]), self.kernels.budget)?;
        if value.is_some() || kernels_in(&zero).into_iter().any(|kernel| kernel != own && self.varies(kernel, own)) {
            return Ok(value);
        }
        // With this scale, the right side does not depend on the unknown to first order.
        let Some(scale) = self.origin(&coefficient(&zero, own, 1))?.filter(|scale| !scale.is_zero()) else {
            return Ok(None);
        };
        let step = self.kernels.quotient(&zero, &Form::number(&scale))?;
        self.kernels.written(&self.kernels.difference(&variable(own), &step)?).map(Some)
    }

    /// The value of a kernel t, from a polynomial a·(t + c)ⁿ + b that is zero.
    fn root(&mut self, zero: &Form, kernel: usize) -> Result<Option<Form>> {
        let kernels = &*self.kernels;
        let degree = zero.numerator.degree_in(kernel);
        let lead = coefficient(zero, kernel, degree);
        let offset = kernels
            .quotient(&coefficient(zero, kernel, degree - 1), &kernels.product(&lead, &whole(degree as i64))?)?;
        if degree == 1 {
            return Ok(Some(offset.negated()));
        }
        let base = kernels.sum(&variable(kernel), &offset)?;
        let power = kernels.difference(&kernels.power(&base, degree as i64)?, &kernels.quotient(zero, &lead)?)?;
        if kernels_in(&power).contains(&kernel) {
            return Ok(None);
        }
        let Some((start, power)) = self.origin(&base)?.zip(self.normalized(&power)?) else { return Ok(None) };
        let root = self.kernels.root(&power, &Rational::fraction(1, degree as i64))?;
        self.kernels.difference(&self.kernels.scaled(&root, &start)?, &offset).map(Some)
    }

    /// The argument of a kernel, less what it must be for the kernel to have this value.
    fn undone(&mut self, kernel: usize, value: &Form) -> Result<Option<Form>> {
        let entry = &self.kernels.entries[kernel];
        let (argument, inverse) = match (entry.kernel.clone(), entry.expression.clone()) {
            (Kernel::Exp(argument), _) => (argument, self.kernels.log(value)?),
            (Kernel::Log(argument), _) => (argument, self.kernels.exp(value)?),
            (Kernel::Root { base, degree }, _) => (base, self.kernels.power(value, degree as i64)?),
            (_, Expression::Call(Function::Atan, arguments)) => {
                (self.form(&arguments[0])?, self.form(&Function::Tan.of(self.kernels.written(value)?))?)
            }
            _ => return Ok(None),
        };
        self.kernels.difference(&argument, &inverse).map(Some)
    }

    /// From Σ nᵢ·log uᵢ + r = 0, with whole numbers nᵢ, follows Π uᵢ^nᵢ = exp(−r).
    fn without_logarithms(&mut self, zero: &Form, logarithms: &[usize]) -> Result<Option<Form>> {
        let Some(&first) = logarithms.first() else { return Ok(None) };
        let kernels = &*self.kernels;
        let unit = coefficient(zero, first, 1);
        let mut powers = Vec::new();
        for &kernel in logarithms {
            let Kernel::Log(argument) = &kernels.entries[kernel].kernel else { return Ok(None) };
            if zero.numerator.degree_in(kernel) > 1 {
                return Ok(None);
            }
            let Some(share) = kernels.quotient(&coefficient(zero, kernel, 1), &unit)?.as_constant() else {
                return Ok(None);
            };
            powers.push((kernel, argument, share));
        }
        let common = Rational::from(crate::algebra::Dense::cleared(powers.iter().map(|(.., share)| share)).1);
        let mut rest = kernels.scaled(&kernels.quotient(zero, &unit)?, &common)?;
        let mut product = whole(1);
        for (kernel, argument, share) in powers {
            let share = &share * &common;
            let Some(exponent) = share.as_i64() else { return Ok(None) };
            rest = kernels.difference(&rest, &kernels.product(&variable(kernel), &Form::number(&share))?)?;
            product = kernels.product(&product, &kernels.power(argument, exponent)?)?;
        }
        if logarithms.iter().any(|kernel| kernels_in(&rest).contains(kernel)) {
            return Ok(None);
        }
        let exponential = self.kernels.exp(&rest.negated())?;
        self.kernels.difference(&product, &exponential).map(Some)
    }
}
