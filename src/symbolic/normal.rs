//! The normal form of an expression. A function gets a new kernel only for what the earlier kernels cannot say.
//!
//! Each rule holds for small x > 0, and a positive parameter. An exponential or an angle is a rational combination of the earlier ones if it can
//! be. exp(c·log u) is a power of u, and exp(W(z)) is z / W(z). A logarithm or a root is shared out only among factors
//! that are known to be positive.

use super::collections::opened;
use super::evaluation::constant;
use super::kernels::{Form, Kernel, Kernels, X, no_normal_form, variable, whole};
use super::tidy;
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Polynomial, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;

/// The steps for factoring a polynomial under a logarithm or a root. One that needs more stays whole.
const FACTOR_EFFORT: u64 = 1 << 23;

impl Kernels<'_> {
    pub fn form(&mut self, expression: &Expression) -> Result<Form> {
        self.budget.spend(500)?;
        if let Some(value) = constant(expression, self.budget)? {
            return Ok(Form::number(&value));
        }
        match expression {
            Expression::Sum(parts) => parts.iter().try_fold(whole(0), |sum, part| {
                let part = self.form(part)?;
                self.sum(&sum, &part)
            }),
            Expression::Product(value, above, below) => {
                let mut product = Form::number(value);
                for (nth, factor) in above.iter().chain(below).enumerate() {
                    let factor = self.form(factor)?;
                    product = if nth < above.len() {
                        self.product(&product, &factor)
                    } else {
                        self.quotient(&product, &factor)
                    }?;
                }
                Ok(product)
            }
            Expression::Power(parts) => {
                let base = self.form(&parts[0])?;
                let exponent = self.form(&parts[1])?;
                if let Some(exponent) = exponent.as_constant() {
                    return self.root(&base, &exponent);
                }
                let logarithm = self.log(&base)?;
                self.exp(&self.product(&exponent, &logarithm)?)
            }
            Expression::Call(
                function @ (Function::Exp
                | Function::Log
                | Function::Sqrt
                | Function::LambertW
                | Function::Sin
                | Function::Cos
                | Function::Tan),
                arguments,
            ) => {
                let argument = self.form(&arguments[0])?;
                match function {
                    Function::Exp => self.exp(&argument),
                    Function::Log => self.log(&argument),
                    Function::Sqrt => self.root(&argument, &Rational::fraction(1, 2)),
                    Function::LambertW => self.lambert(argument, expression),
                    Function::Cos => self.wave(&argument).map(|[cos, _]| cos),
                    Function::Sin => self.wave(&argument).map(|[_, sin]| sin),
                    _ => self.wave(&argument).and_then(|[cos, sin]| self.quotient(&sin, &cos)),
                }
            }
            Expression::Collection(collection, part) if let Some(open) = opened(*collection, part) => self.form(&open),
            _ => match self.entries.iter().position(|entry| entry.expression == *expression) {
                Some(known) => Ok(variable(known)),
                None => self.add(Kernel::Other, expression.clone()),
            },
        }
    }

    /// The first kernel whose form, as `key` gives it, is this one.
    fn find(&self, form: &Form, key: impl Fn(&Kernel) -> Option<&Form>) -> Result<Option<usize>> {
        for (nth, entry) in self.entries.iter().enumerate() {
            if let Some(known) = key(&entry.kernel)
                && self.are_equal(known, form)?
            {
                return Ok(Some(nth));
            }
        }
        Ok(None)
    }

    /// The whole multiples of the arguments of some kernels that add up to this argument. `None` if it needs a new one.
    fn multiples(
        &mut self,
        argument: &Form,
        key: impl Fn(&Kernel) -> Option<&Form>,
    ) -> Result<Option<Vec<(usize, i64)>>> {
        let known = self.entries.iter().enumerate().filter_map(|(nth, entry)| Some((nth, key(&entry.kernel)?)));
        let (kernels, basis): (Vec<usize>, Vec<&Form>) = known.unzip();
        let Some(combination) = self.combination(&basis, argument)? else { return Ok(None) };
        let multiple = |(kernel, times): (usize, Rational)| match times.as_i64() {
            Some(times) => Ok((kernel, times)),
            None if times.as_integer().is_some() => Err(no_normal_form()),
            None => Err(self.refine(kernel, times.denominator())),
        };
        kernels.into_iter().zip(combination).map(multiple).collect::<Result<_>>().map(Some)
    }

    /// The number c for which `form` − c·`kernel` has fewer terms with that kernel, if there is one.
    fn share(&self, form: &Form, kernel: usize) -> Result<Option<(Rational, Form)>> {
        let (lead, below) = form.denominator.leading().expect("a denominator is not zero");
        let wanted = lead.times(&kernel.into());
        let Some((_, above)) = form.numerator.terms().find(|(monomial, _)| **monomial == wanted) else {
            return Ok(None);
        };
        let share = Rational::new(above.clone(), below.clone()).expect("no coefficient is zero");
        let rest = self.difference(form, &self.scaled(&variable(kernel), &share)?)?;
        let count = |form: &Form| form.numerator.vars().filter(|&other| other == kernel).count();
        Ok((count(&rest) < count(form)).then_some((share, rest)))
    }

    pub fn exp(&mut self, argument: &Form) -> Result<Form> {
        let mut rest = argument.clone();
        let mut product = whole(1);
        for kernel in (0..self.entries.len()).rev() {
            let exponential = match &self.entries[kernel].kernel {
                Kernel::Log(argument) => argument.clone(),
                Kernel::Lambert { argument, .. } if self.entries[kernel].origin == Some(0.into()) => {
                    self.quotient(argument, &variable(kernel))?
                }
                _ => continue,
            };
            if let Some((share, without)) = self.share(&rest, kernel)? {
                let power = self.root(&exponential, &share)?;
                product = self.product(&product, &power)?;
                rest = without;
            }
        }
        let known =
            self.multiples(&rest, |kernel| if let Kernel::Exp(argument) = kernel { Some(argument) } else { None })?;
        let multiples = match known {
            Some(multiples) => multiples,
            None => {
                let is_negative = rest.numerator.terms().all(|(_, value)| *value < 0.into());
                let times = self.next_fineness() * if is_negative { -1 } else { 1 };
                let argument = self.scaled(&rest, &Rational::fraction(1, times))?;
                let expression = Function::Exp.of(self.written(&argument)?);
                self.add(Kernel::Exp(argument), expression)?;
                vec![(self.entries.len() - 1, times)]
            }
        };
        multiples.into_iter().try_fold(product, |product, (kernel, times)| {
            self.product(&product, &self.power(&variable(kernel), times)?)
        })
    }

    /// Powers of positive forms, and what is left of `form` without those. Each is a single exponential or root, the
    /// parameter, or 1 at x = 0.
    fn positive_factors(&self, form: &Form) -> Result<(Vec<(Form, i64)>, Form)> {
        let mut factors = Vec::new();
        for (side, sign) in [(&form.numerator, 1), (&form.denominator, -1)] {
            for (coarse, times) in side.coprime_factors(self.budget)?.1 {
                let first = coarse.vars().next().expect("a factor is not constant");
                let is_univariate = coarse.len() > 1 && coarse.vars().all(|kernel| kernel == first);
                let irreducible = |trial: &Budget| factor::factors(&coarse.dense(trial)?, trial);
                let found = if is_univariate { self.budget.attempt(FACTOR_EFFORT, irreducible)? } else { None };
                let finest = match found {
                    Some(found) => found.iter().map(|factor| factor.polynomial.sparse(first)).collect(),
                    None => vec![coarse],
                };
                factors.extend(finest.into_iter().map(|factor| (factor, sign * times as i64)));
            }
        }
        let mut positive = Vec::new();
        let mut rest = form.clone();
        for (factor, times) in factors {
            let scale = match self.single(&factor) {
                Some(Kernel::Exp(_) | Kernel::Root { .. }) => Some(1.into()),
                _ if self.parameter().is_some_and(|kernel| factor == kernel.into()) => Some(1.into()),
                _ => self.origin(&factor)?.and_then(|origin| Rational::from(1).over(&origin)),
            };
            if let Some(scale) = scale {
                let factor = self.scaled(&factor.into(), &scale)?;
                let power = factor.power(times.unsigned_abs(), self.budget)?;
                let inverse = Form { numerator: power.denominator.clone(), denominator: power.numerator.clone() };
                rest = rest.times(if times < 0 { &power } else { &inverse }, self.budget)?.cancelled(self.budget)?;
                positive.push((factor, times));
            }
        }
        Ok((positive, self.reduced(rest)?))
    }

    /// The kernel that a polynomial is.
    fn single(&self, polynomial: &Polynomial<usize>) -> Option<&Kernel> {
        let kernel = polynomial.vars().next().filter(|&kernel| *polynomial == kernel.into())?;
        Some(&self.entries[kernel].kernel)
    }

    pub fn log(&mut self, argument: &Form) -> Result<Form> {
        if argument.numerator.is_zero() {
            return Err(no_normal_form());
        }
        let mut sum = whole(0);
        let mut argument = argument.clone();
        // W(z) = z·exp(−W(z)).
        for kernel in (0..self.entries.len()).rev() {
            if let Kernel::Lambert { argument: inner, .. } = &self.entries[kernel].kernel
                && self.entries[kernel].origin == Some(0.into())
            {
                let [above, below] = [&argument.numerator, &argument.denominator]
                    .map(|side| side.common_monomial().exponent(kernel) as i64);
                argument =
                    self.product(&argument, &self.power(&self.quotient(inner, &variable(kernel))?, above - below)?)?;
                sum = self.sum(&sum, &self.scaled(&variable(kernel), &(below - above).into())?)?;
            }
        }
        let (factors, rest) = self.positive_factors(&argument)?;
        for (factor, times) in factors.into_iter().chain((rest != whole(1)).then_some((rest, 1))) {
            let logarithm = match factor.as_polynomial().and_then(|factor| self.single(factor)).cloned() {
                Some(Kernel::Exp(argument)) => argument,
                Some(Kernel::Root { base, degree }) => {
                    let logarithm = self.log(&base)?;
                    self.scaled(&logarithm, &Rational::fraction(1, degree as i64))?
                }
                _ => match self.find(&factor, |kernel| if let Kernel::Log(of) = kernel { Some(of) } else { None })? {
                    Some(known) => variable(known),
                    None => {
                        let expression = Function::Log.of(self.written(&factor)?);
                        self.add(Kernel::Log(factor), expression)?
                    }
                },
            };
            sum = self.sum(&sum, &self.scaled(&logarithm, &times.into())?)?;
        }
        Ok(sum)
    }

    /// A rational power.
    pub fn root(&mut self, base: &Form, exponent: &Rational) -> Result<Form> {
        if let Some(exponent) = exponent.as_i64() {
            return self.power(base, exponent);
        } else if base.numerator.is_zero() {
            return if exponent.is_negative() { Err(no_normal_form()) } else { Ok(whole(0)) };
        }
        let (mut factors, mut rest) = self.positive_factors(base)?;
        let [above, below] = [&rest.numerator, &rest.denominator].map(|side| side.common_monomial().exponent(X) as i64);
        if (exponent * &(above - below).into()).as_integer().is_some() {
            rest = self.product(&rest, &self.power(&variable(X), below - above)?)?;
            factors.push((variable(X), above - below));
        }
        let mut product = whole(1);
        for (factor, times) in factors.into_iter().chain([(rest, 1)]) {
            let exponent = exponent * &times.into();
            let power = match factor.as_polynomial().and_then(|factor| self.single(factor)).cloned() {
                Some(Kernel::Exp(argument)) => self.exp(&self.scaled(&argument, &exponent)?)?,
                Some(Kernel::Root { base, degree }) => {
                    self.root(&base, &(&exponent * &Rational::fraction(1, degree as i64)))?
                }
                _ => self.radical(factor, &exponent)?,
            };
            product = self.product(&product, &power)?;
        }
        Ok(product)
    }

    /// A rational power of a form that is not split further.
    fn radical(&mut self, base: Form, exponent: &Rational) -> Result<Form> {
        let top = i64::from(i32::try_from(exponent.numerator()).map_err(|_| no_normal_form())?);
        let bottom = u16::try_from(exponent.denominator()).map_err(|_| no_normal_form())?;
        if bottom == 1 {
            return self.power(&base, top);
        } else if let Some(root) = base.as_constant().and_then(|base| base.root(bottom.into())) {
            return self.power(&Form::number(&root), top);
        }
        let bottom = i64::from(bottom);
        match self.find(&base, |kernel| if let Kernel::Root { base, .. } = kernel { Some(base) } else { None })? {
            Some(known) => {
                let Kernel::Root { degree, .. } = self.entries[known].kernel else { unreachable!("a root was sought") };
                let times = exponent * &(degree as i64).into();
                let whole = times.as_i64().ok_or_else(|| self.refine(known, times.denominator()))?;
                self.power(&variable(known), whole)
            }
            None => {
                let fineness = self.next_fineness();
                let expression = tidy::product([(self.written(&base)?, Rational::fraction(1, bottom * fineness))]);
                let root = self.add(Kernel::Root { base, degree: (bottom * fineness) as u64 }, expression)?;
                self.power(&root, top * fineness)
            }
        }
    }

    /// The kernel keeps the spelling of `call`, since the evaluator reads the exponential in its argument.
    fn lambert(&mut self, argument: Form, call: &Expression) -> Result<Form> {
        let is_lower = call.parts().len() > 1;
        if argument.numerator.is_zero() {
            return if is_lower { Err(no_normal_form()) } else { Ok(whole(0)) };
        }
        let known = self.find(&argument, |kernel| match kernel {
            Kernel::Lambert { argument, is_lower: branch } if *branch == is_lower => Some(argument),
            _ => None,
        })?;
        known
            .map_or_else(|| self.add(Kernel::Lambert { argument, is_lower }, call.clone()), |known| Ok(variable(known)))
    }

    /// The cosine and the sine, by de Moivre's formula.
    fn wave(&mut self, angle: &Form) -> Result<[Form; 2]> {
        let known = self.multiples(angle, |kernel| if let Kernel::Cos(angle) = kernel { Some(angle) } else { None })?;
        let multiples = match known {
            Some(multiples) => multiples,
            None => {
                let times = self.next_fineness();
                let angle = self.scaled(angle, &Rational::fraction(1, times))?;
                let written = self.written(&angle)?;
                self.add(Kernel::Cos(angle), Function::Cos.of(written.clone()))?;
                self.add(Kernel::Sin, Function::Sin.of(written))?;
                vec![(self.entries.len() - 2, times)]
            }
        };
        let [mut cos, mut sin] = [whole(1), whole(0)];
        for (kernel, times) in multiples {
            let step_cos = variable(kernel);
            let step_sin = self.scaled(&variable(kernel + 1), &times.signum().into())?;
            for _ in 0..times.unsigned_abs() {
                [cos, sin] = [
                    self.difference(&self.product(&cos, &step_cos)?, &self.product(&sin, &step_sin)?)?,
                    self.sum(&self.product(&sin, &step_cos)?, &self.product(&cos, &step_sin)?)?,
                ];
            }
        }
        Ok([cos, sin])
    }
}
