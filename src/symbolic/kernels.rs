//! The field of rational functions in x and in kernels, such as exp(x), log(1 − x) and sqrt(1 − 4x).
//!
//! A root and a sine are algebraic over the earlier kernels, and their powers are kept below their degrees. A form
//! whose numerator is zero is zero as a function. The converse needs kernels with no other relations.

use super::evaluation::origin;
use crate::algebra::expression::Expression;
use crate::algebra::linear::Echelon;
use crate::algebra::{Monomial, Polynomial, Ratio};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::number::{Rational, Rationals};
use num_bigint::BigInt;
use std::collections::{BTreeMap, BTreeSet};

/// A rational function of the kernels, which are numbered, in lowest terms.
pub type Form = Ratio<usize>;

/// The number of the kernel x.
pub const X: usize = 0;

#[derive(Clone, Debug)]
pub enum Kernel {
    Exp(Form),
    Log(Form),
    Lambert {
        argument: Form,
        is_lower: bool,
    },
    Root {
        base: Form,
        degree: u64,
    },
    /// The next kernel is the sine of the same angle.
    Cos(Form),
    Sin,
    /// x, an unknown, or anything else of which no identity is known.
    Other,
}

pub struct Entry {
    pub kernel: Kernel,
    pub expression: Expression,
    /// Its value at x = 0, if that is known and rational.
    pub origin: Option<Rational>,
}

pub struct Kernels<'a> {
    pub entries: Vec<Entry>,
    pub budget: &'a Budget,
    /// For some kernels, the number by which to divide the argument or the exponent that they are made for.
    fineness: BTreeMap<usize, u64>,
    is_too_coarse: bool,
}

pub fn whole(value: i64) -> Form {
    Polynomial::constant(value).into()
}

pub fn variable(kernel: usize) -> Form {
    Polynomial::from(kernel).into()
}

/// The error by which the work on a normal form is given up. [`Kernels::within`] turns it into `None`.
pub fn no_normal_form() -> Diagnostic {
    Diagnostic::error(Code::NotConvertible, "an expression has no normal form")
}

impl<'a> Kernels<'a> {
    /// What `work` makes of a fresh set of kernels, unless it takes more than `effort` steps or divides by zero.
    ///
    /// If exp(x/2) turns up after exp(x) was made a kernel, the work starts again, and exp(x) is then a square.
    pub fn within<T>(effort: u64, budget: &Budget, work: impl Fn(&mut Kernels) -> Result<T>) -> Result<Option<T>> {
        let attempt = |budget: &Budget| {
            let mut kernels = Kernels { entries: Vec::new(), budget, fineness: BTreeMap::new(), is_too_coarse: false };
            loop {
                budget.spend(1000)?;
                kernels.entries =
                    vec![Entry { kernel: Kernel::Other, expression: Expression::x(), origin: Some(0.into()) }];
                match work(&mut kernels) {
                    _ if std::mem::take(&mut kernels.is_too_coarse) => {}
                    Err(error) if error.code == Some(Code::NotConvertible) => return Ok(None),
                    outcome => return outcome.map(Some),
                }
            }
        };
        Ok(budget.attempt(effort, attempt)?.flatten())
    }

    /// Gives up this round of the work. In the next one, the kernel is a power with this exponent.
    pub fn refine(&mut self, kernel: usize, by: &BigInt) -> Diagnostic {
        let known = self.fineness.get(&kernel).copied().unwrap_or(1);
        if let Ok(finer) = u32::try_from(by * known) {
            self.fineness.split_off(&kernel);
            self.fineness.insert(kernel, finer.into());
            self.is_too_coarse = true;
        }
        no_normal_form()
    }

    pub fn next_fineness(&self) -> i64 {
        self.fineness.get(&self.entries.len()).map_or(1, |&fineness| fineness as i64)
    }

    pub fn add(&mut self, kernel: Kernel, expression: Expression) -> Result<Form> {
        let origin = origin(&expression, &[], self.budget)?;
        self.entries.push(Entry { kernel, expression, origin });
        Ok(variable(self.entries.len() - 1))
    }

    /// Whether a kernel is the parameter, or a function of that alone.
    pub fn is_parameter(&self, kernel: usize) -> bool {
        let expression = &self.entries[kernel].expression;
        expression.has_u() && !expression.has(&|part| *part == Expression::x())
    }

    /// The kernel of the parameter, if it has one yet.
    pub fn parameter(&self) -> Option<usize> {
        self.entries.iter().position(|entry| entry.expression == Expression::u())
    }

    /// The value at x = 0, if it is known.
    pub fn origin(&self, polynomial: &Polynomial<usize>) -> Result<Option<Rational>> {
        let mut sum = Rational::default();
        for (monomial, coefficient) in polynomial.terms() {
            let mut product = Rational::from(coefficient.clone());
            let vanishes = monomial.powers().any(|(kernel, _)| self.entries[kernel].origin == Some(0.into()));
            for (kernel, exponent) in monomial.powers().filter(|&(kernel, _)| !vanishes || !self.is_parameter(kernel)) {
                let Some(origin) = &self.entries[kernel].origin else { return Ok(None) };
                product = &product * &origin.power(exponent as i64, self.budget)?.unwrap_or_default();
            }
            sum = sum + &product;
        }
        Ok(Some(sum))
    }

    pub fn sum(&self, left: &Form, right: &Form) -> Result<Form> {
        self.reduced(left.clone().plus(right.clone(), self.budget)?)
    }

    pub fn difference(&self, left: &Form, right: &Form) -> Result<Form> {
        self.sum(left, &right.clone().negated())
    }

    pub fn product(&self, left: &Form, right: &Form) -> Result<Form> {
        self.reduced(left.times(right, self.budget)?)
    }

    pub fn scaled(&self, form: &Form, factor: &Rational) -> Result<Form> {
        self.product(form, &Form::number(factor))
    }

    pub fn quotient(&self, top: &Form, bottom: &Form) -> Result<Form> {
        self.product(top, &Ratio { numerator: bottom.denominator.clone(), denominator: bottom.numerator.clone() })
    }

    pub fn power(&self, base: &Form, exponent: i64) -> Result<Form> {
        let power = base.power(exponent.unsigned_abs(), self.budget)?;
        if exponent < 0 { self.quotient(&whole(1), &power) } else { self.reduced(power) }
    }

    pub fn are_equal(&self, left: &Form, right: &Form) -> Result<bool> {
        Ok(left == right || self.difference(left, right)?.numerator.is_zero())
    }

    /// The degree of an algebraic kernel, and its power of that degree.
    fn relation(&self, kernel: usize) -> Option<(u64, Form)> {
        match &self.entries[kernel].kernel {
            Kernel::Root { base, degree } => Some((*degree, base.clone())),
            Kernel::Sin => {
                let square = Polynomial::term(Monomial::of([(kernel - 1, 2)]), 1.into());
                Some((2, (Polynomial::constant(1) - square).into()))
            }
            _ => None,
        }
    }

    /// With each algebraic kernel below its degree, no root as a factor of the denominator, and no common factor.
    pub fn reduced(&self, mut form: Form) -> Result<Form> {
        let budget = self.budget;
        for kernel in (0..self.entries.len()).rev() {
            let Some((degree, value)) = self.relation(kernel) else { continue };
            let below = form.denominator.common_monomial().exponent(kernel) % degree;
            if below > 0 && matches!(self.entries[kernel].kernel, Kernel::Root { .. }) {
                let rest = Polynomial::term(Monomial::of([(kernel, degree - below)]), 1.into());
                form = form.times(&Ratio { numerator: rest.clone(), denominator: rest }, budget)?;
            }
            let most = form.numerator.degree_in(kernel).max(form.denominator.degree_in(kernel)) / degree;
            let lowered = |polynomial: &Polynomial<usize>| {
                let mut sum = Polynomial::default();
                for (power, part) in polynomial.by_powers_of(kernel) {
                    let factor = value.numerator.power(power / degree, budget)?;
                    let factor = factor.times(&value.denominator.power(most - power / degree, budget)?, budget)?;
                    let rest = Monomial::of([(kernel, power % degree)]);
                    sum.add_multiple(&part.times(&factor, budget)?, (&rest, &1.into()), budget)?;
                }
                Result::Ok(sum)
            };
            if most > 0 {
                form = Ratio { numerator: lowered(&form.numerator)?, denominator: lowered(&form.denominator)? };
            }
        }
        if form.denominator.is_zero() { Err(no_normal_form()) } else { form.cancelled(budget) }
    }

    /// The rational numbers by which the independent forms of `basis` combine to `target`, if there are any.
    pub fn combination(&self, basis: &[&Form], target: &Form) -> Result<Option<Vec<Rational>>> {
        let budget = self.budget;
        let forms = || basis.iter().copied().chain([target]);
        let mut common = Polynomial::constant(1);
        for form in forms() {
            let missing = form.denominator.clone().over(&common.gcd(&form.denominator, budget)?, budget)?;
            common = common.times(&missing, budget)?;
        }
        let cleared = |form: &Form| {
            let numerator = form.numerator.times(&common.clone().over(&form.denominator, budget)?, budget)?;
            Ok(BTreeMap::from_iter(numerator.terms().map(|(monomial, value)| (monomial.clone(), value.clone()))))
        };
        let cleared = forms().map(cleared).collect::<Result<Vec<_>>>()?;
        let monomials = BTreeSet::from_iter(cleared.iter().flat_map(BTreeMap::keys));
        let vector = |nth: usize| {
            Vec::from_iter(
                monomials.iter().map(|&at| Rational::from(cleared[nth].get(at).cloned().unwrap_or_default())),
            )
        };
        let mut echelon = Echelon::new(&Rationals, budget);
        for nth in 0..basis.len() {
            if !echelon.insert(&vector(nth))? {
                return Ok(None);
            }
        }
        Ok(echelon.relation(&vector(basis.len()))?.map(|relation| relation.into_iter().map(|each| -each).collect()))
    }
}
