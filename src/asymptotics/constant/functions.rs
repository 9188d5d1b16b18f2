//! Transcendental functions of exact forms, by the identities that undo them. Otherwise each gives a new atom.

use super::arithmetic::{logarithm_of_primes, primes_of};
use super::form::{Atom, Form, Monomial, Sum, half, joined};
use crate::algebra::expression::Function;
use crate::number::Rational;

impl Form {
    pub fn pi() -> Form {
        Form::atom(Atom::Pi, 1.into())
    }

    pub fn imaginary_unit() -> Form {
        Form::atom(Atom::Turn, half())
    }

    /// Its terms, each as its coefficient and the rest.
    fn terms(&self) -> impl Iterator<Item = (&Rational, Form)> {
        self.numerator.0.iter().map(|(monomial, coefficient)| {
            let numerator = Sum([(monomial.clone(), 1.into())].into());
            (coefficient, Form { numerator, denominator: self.denominator.clone() })
        })
    }

    /// The atom that it is, if it is one.
    fn as_atom(&self) -> Option<&Atom> {
        let (monomial, coefficient) = self.as_term()?;
        let (atom, exponent) = monomial.first_key_value()?;
        (monomial.len() == 1 && *coefficient == 1.into() && *exponent == 1.into()).then_some(atom)
    }

    pub fn exp(&self) -> Option<Form> {
        let mut product = self.imaginary_part()?.rotation()?;
        for (coefficient, term) in self.real_part()?.terms() {
            let factor = match term.as_atom() {
                Some(Atom::Call { function: Function::Log, argument, .. }) => argument.power(coefficient)?,
                // exp(W(c)) is c/W(c).
                Some(Atom::Call { function: Function::LambertW, argument, is_negative }) => {
                    let sign = Rational::from(if *is_negative { -1 } else { 1 });
                    argument.scaled(&sign).over(&term)?.power(&(coefficient * &sign))?
                }
                _ => Form::atom(Atom::Exp(term), coefficient.clone()),
            };
            product = product.times(&factor)?;
        }
        Some(product)
    }

    /// exp(i·x) of a real x.
    fn rotation(&self) -> Option<Form> {
        let of_pi = self.terms().find(|(_, term)| *term == Form::pi());
        let turn = of_pi.map_or_else(Rational::default, |(coefficient, _)| coefficient.clone());
        let rest = self.plus(&Form::pi().scaled(&-turn.clone()))?;
        if rest.is_zero() {
            return Some(Form::atom(Atom::Turn, turn));
        }
        let sign = Rational::from(rest.sign()? as i64);
        let [cosine, sine] =
            [Function::Cos, Function::Sin].map(|function| Form::signed_call(function, rest.scaled(&sign)));
        cosine?.plus(&sine?.scaled(&sign).times(&Form::imaginary_unit())?)?.times(&Form::atom(Atom::Turn, turn))
    }

    /// Of a real number.
    pub fn sin(&self) -> Option<Form> {
        self.numerator.is_real().then(|| self.rotation()?.imaginary_part())?
    }

    /// The principal value.
    pub fn log(&self) -> Option<Form> {
        let (modulus, turn) = (!self.is_zero()).then(|| self.polar())??;
        let angle = Form::pi().times(&Form::imaginary_unit())?.scaled(&turn);
        let Some((monomial, coefficient)) = modulus.as_term() else { return modulus.whole_log()?.plus(&angle) };
        let factors = joined(&primes_of(coefficient), monomial, 1).into_iter();
        let (primes, others): (Monomial, Monomial) = factors.partition(|(atom, _)| matches!(atom, Atom::Prime(_)));
        others.into_iter().try_fold(angle.plus(&logarithm_of_primes(&primes).into())?, |sum, (atom, exponent)| {
            let whole = Form::atom(atom.clone(), 1.into());
            let logarithm = match atom {
                Atom::Exp(argument) => argument,
                Atom::Call { function: Function::LambertW, argument, is_negative } => {
                    let sign = Rational::from(if is_negative { -1 } else { 1 });
                    argument.scaled(&sign).log()?.plus(&whole.scaled(&-sign))?
                }
                _ => whole.whole_log()?,
            };
            sum.plus(&logarithm.scaled(&exponent))
        })
    }

    /// The logarithm of a positive number as one atom, whose argument is greater than 1.
    fn whole_log(&self) -> Option<Form> {
        Some(match self.plus(&(-1).into())?.sign()?.is_gt() {
            true => Form::call(Function::Log, self.clone(), false),
            false => Form::call(Function::Log, self.inverse()?, false).negated(),
        })
    }

    /// The principal branch, at a real number from −1/e on. It is w if the number is w·exp(w) and w ≥ −1.
    pub fn lambert_w(&self) -> Option<Form> {
        let is_at_least = |form: &Form, least: &Form| {
            form.plus(&least.negated()).is_some_and(|gap| gap.is_zero() || gap.sign().is_some_and(|sign| sign.is_gt()))
        };
        if self.is_zero() {
            return Some(Form::default());
        } else if !self.numerator.is_real() || !is_at_least(self, &Form::from(-1).exp()?.negated()) {
            return None;
        }
        let mut candidates = Vec::new();
        let mut exponent = Form::default();
        for (atom, power) in &self.numerator.content().1 {
            let whole = Form::atom(atom.clone(), 1.into());
            match atom {
                Atom::Exp(argument) => exponent = exponent.plus(&argument.scaled(power))?,
                Atom::Call { function: Function::Log, .. } => candidates.extend([whole.negated(), whole]),
                _ => {}
            }
        }
        let fits =
            |w: &Form| w.exp().and_then(|power| power.times(w)).as_ref() == Some(self) && is_at_least(w, &(-1).into());
        candidates
            .into_iter()
            .chain([exponent])
            .find(fits)
            .or_else(|| Form::signed_call(Function::LambertW, self.clone()))
    }

    /// Of a real number in (0, 1].
    pub fn gamma(&self) -> Option<Form> {
        match self.as_rational() {
            Some(number) if number == 1.into() => Some(1.into()),
            Some(number) if number == half() => Some(Form::atom(Atom::Pi, half())),
            _ => self.numerator.is_real().then(|| Form::signed_call(Function::Gamma, self.clone()))?,
        }
    }

    fn signed_call(function: Function, argument: Form) -> Option<Form> {
        let sign = Form::call(function, argument.clone(), false).numerical_sign()?;
        Some(Form::call(function, argument, sign.is_lt()))
    }
}
