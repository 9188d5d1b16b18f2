//! Partial derivatives of normal forms, in x and in unknown series, which are taken as independent variables.

use crate::algebra::Polynomial;
use crate::algebra::expression::{Expression, Function};
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::evaluation::origin;
use crate::symbolic::kernels::{Form, Kernel, Kernels, X, no_normal_form, variable, whole};
use crate::symbolic::simplify::derivative;
use crate::symbolic::system::{mentions, unknowns};
use std::collections::BTreeSet;

pub struct Calculus<'k, 'a> {
    pub kernels: &'k mut Kernels<'a>,
    /// The first terms of each unknown.
    pub terms: &'k [Vec<Rational>],
}

pub fn kernels_in(form: &Form) -> BTreeSet<usize> {
    form.numerator.vars().chain(form.denominator.vars()).collect()
}

/// The coefficient of a power of a kernel in the numerator, over the denominator.
pub fn coefficient(form: &Form, kernel: usize, power: u64) -> Form {
    let numerator = form.numerator.by_powers_of(kernel).remove(&power).unwrap_or_default();
    Form { numerator, denominator: form.denominator.clone() }
}

impl Calculus<'_, '_> {
    /// The normal form. Its kernels learn their values at 0 from the first terms of the unknowns.
    pub fn form(&mut self, expression: &Expression) -> Result<Form> {
        let known = self.kernels.entries.len();
        let form = self.kernels.form(expression)?;
        for entry in self.kernels.entries[known..].iter_mut().filter(|entry| entry.origin.is_none()) {
            entry.origin = origin(&entry.expression, self.terms, self.kernels.budget)?;
        }
        Ok(form)
    }

    /// The kernel of an unknown.
    pub fn unknown(&mut self, nth: usize) -> Result<usize> {
        self.form(&Expression::unknown(nth))?.numerator.vars().next().ok_or_else(no_normal_form)
    }

    /// The value at x = 0, if it is rational.
    pub fn origin(&self, form: &Form) -> Result<Option<Rational>> {
        origin(&self.kernels.written(form)?, self.terms, self.kernels.budget)
    }

    /// The value at x = 0, if it is rational or a rational function of the parameter.
    fn start(&self, form: &Form) -> Result<Option<Form>> {
        if let Some(origin) = self.origin(form)? {
            return Ok(Some(Form::number(&origin)));
        }
        let Some(parameter) = self.kernels.parameter() else { return Ok(None) };
        let mut sides = Vec::new();
        for side in [&form.numerator, &form.denominator] {
            let mut sum = whole(0);
            for (power, rest) in side.by_powers_of(parameter) {
                let Some(origin) = self.origin(&rest.into())? else { return Ok(None) };
                let power = self.kernels.power(&variable(parameter), power as i64)?;
                sum = self.kernels.sum(&sum, &self.kernels.scaled(&power, &origin)?)?;
            }
            sides.push(sum);
        }
        (!sides[1].numerator.is_zero()).then(|| self.kernels.quotient(&sides[0], &sides[1])).transpose()
    }

    /// The form over its value at 0. `None` if that is 0 or is not known.
    pub fn normalized(&self, form: &Form) -> Result<Option<Form>> {
        let start = self.start(form)?.filter(|start| !start.numerator.is_zero());
        start.map(|start| self.kernels.quotient(form, &start)).transpose()
    }

    /// Whether a kernel changes with a variable, which is x or the kernel of an unknown.
    pub fn varies(&self, kernel: usize, var: usize) -> bool {
        let expression = &self.kernels.entries[kernel].expression;
        match self.kernels.entries[var].expression {
            Expression::Unknown(nth, _) => mentions(expression, nth),
            _ => has_free_x(expression),
        }
    }

    pub fn depends_on(&self, form: &Form, var: usize) -> bool {
        kernels_in(form).into_iter().any(|kernel| self.varies(kernel, var))
    }

    /// x and the kernels of the unknowns that a form changes with.
    pub fn variables(&mut self, form: &Form) -> Result<BTreeSet<usize>> {
        let all = Vec::from_iter(
            kernels_in(form).into_iter().flat_map(|kernel| unknowns(&self.kernels.entries[kernel].expression)),
        );
        let x = self.depends_on(form, X).then_some(Ok(X));
        all.into_iter().map(|nth| self.unknown(nth)).chain(x).collect()
    }

    pub fn partial_of_kernel(&mut self, kernel: usize, var: usize) -> Result<Form> {
        if kernel == var || !self.varies(kernel, var) {
            return Ok(whole((kernel == var).into()));
        }
        let own = variable(kernel);
        let kernels = &*self.kernels;
        let (inner, outer) = match kernels.entries[kernel].kernel.clone() {
            Kernel::Exp(argument) => (argument, own),
            Kernel::Log(argument) => (argument.clone(), kernels.power(&argument, -1)?),
            Kernel::Lambert { argument, .. } => {
                let below = kernels.product(&argument, &kernels.sum(&own, &whole(1))?)?;
                (argument, kernels.quotient(&own, &below)?)
            }
            Kernel::Root { base, degree } => {
                let below = kernels.product(&base, &whole(degree as i64))?;
                (base, kernels.quotient(&own, &below)?)
            }
            Kernel::Cos(angle) => (angle, variable(kernel + 1).negated()),
            Kernel::Sin => match &kernels.entries[kernel - 1].kernel {
                Kernel::Cos(angle) => (angle.clone(), variable(kernel - 1)),
                _ => unreachable!("a sine follows its cosine"),
            },
            Kernel::Other => match kernels.entries[kernel].expression.clone() {
                Expression::Call(Function::Atan, arguments) => {
                    let below = Expression::sum([1.into(), arguments[0].clone().power(2)]);
                    (self.form(&arguments[0])?, self.form(&below.power(-1))?)
                }
                other if unknowns(&other).is_empty() => {
                    return self.form(&derivative(&other).ok_or_else(no_normal_form)?);
                }
                _ => return Err(no_normal_form()),
            },
        };
        let inner = self.partial(&inner, var)?;
        self.kernels.product(&inner, &outer)
    }

    fn partial_of_polynomial(&mut self, polynomial: &Polynomial<usize>, var: usize) -> Result<Form> {
        BTreeSet::from_iter(polynomial.vars()).into_iter().try_fold(whole(0), |sum, kernel| {
            let inner = self.partial_of_kernel(kernel, var)?;
            self.kernels.sum(&sum, &self.kernels.product(&polynomial.partial_derivative(kernel).into(), &inner)?)
        })
    }

    pub fn partial(&mut self, form: &Form, var: usize) -> Result<Form> {
        let above = self.partial_of_polynomial(&form.numerator, var)?;
        let below = self.partial_of_polynomial(&form.denominator, var)?;
        let kernels = &*self.kernels;
        kernels
            .quotient(&kernels.difference(&above, &kernels.product(form, &below)?)?, &form.denominator.clone().into())
    }

    /// The form less its value at 0.
    pub fn anchored(&self, form: &Form) -> Result<Option<Form>> {
        self.start(form)?.map(|start| self.kernels.difference(form, &start)).transpose()
    }
}

/// Whether it has x elsewhere than as the whole argument of an unknown. An integral always changes with x.
fn has_free_x(expression: &Expression) -> bool {
    match expression {
        Expression::Unknown(nth, _) => *expression != Expression::unknown(*nth),
        Expression::Call(Function::Integral | Function::Derivative, _) => true,
        Expression::Collection(..) | Expression::Fold(_) if expression.has(&|part| *part == Expression::x()) => true,
        _ => *expression == Expression::x() || expression.parts().into_iter().any(has_free_x),
    }
}
