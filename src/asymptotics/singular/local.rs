//! What a function is like near a point z, in t = 1 − x/z.

use super::arithmetic::Analytic;
use crate::asymptotics::constant::Constant;
use crate::asymptotics::refusal::not_covered;
use crate::asymptotics::scale::{Scale, Term};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::number::{Complex, Rational};

/// exp(`exponent`) · `scale`.
#[derive(Clone)]
pub struct Local {
    /// A finite sum of negative powers of t. It is 0 unless the singularity is essential.
    pub exponent: Scale,
    pub scale: Scale,
}

impl From<Scale> for Local {
    fn from(scale: Scale) -> Local {
        Local { exponent: Scale::default(), scale }
    }
}

pub fn outside_the_scale() -> Diagnostic {
    not_covered("its singularity is not made of powers, logarithms and the exponential of a pole")
}

impl Local {
    pub fn is_essential(&self) -> bool {
        !self.exponent.terms().is_empty()
    }

    /// Its scale, unless the singularity is essential.
    pub fn moderate(&self) -> Result<&Scale> {
        if self.is_essential() { Err(outside_the_scale()) } else { Ok(&self.scale) }
    }

    /// Its limit at z, if that is finite.
    pub fn limit(&self) -> Option<Constant> {
        let is_infinite = |term: &Term| term.power.is_negative() || term.power.is_zero() && term.logs != 0;
        let is_finite =
            !self.is_essential() && self.scale.shift.is_none() && !self.scale.terms().iter().any(is_infinite);
        is_finite.then(|| self.scale.coefficient(&0.into()))
    }
}

impl Analytic for Local {
    fn number(number: &Rational) -> Local {
        Scale::from(Constant::rational(number)).into()
    }

    fn inexact(&self) -> Local {
        Local { exponent: self.exponent.map(Constant::inexact), scale: self.scale.map(Constant::inexact) }
    }

    /// Of two exponentials of different orders, the smaller is below every term of the larger.
    fn plus(&self, other: &Local, budget: &Budget) -> Result<Local> {
        budget.spend(2 * Complex::cost(0) * (self.scale.terms().len() + other.scale.terms().len()) as u64)?;
        match self.exponent.minus(&other.exponent).terms().first().map(|term| term.coefficient.disc().sign()) {
            None => Ok(Local { exponent: self.exponent.clone(), scale: self.scale.plus(&other.scale) }),
            Some(Some(order)) => Ok(if order.is_gt() { self } else { other }.clone()),
            Some(None) => Err(outside_the_scale()),
        }
    }

    fn times(&self, other: &Local, budget: &Budget) -> Result<Local> {
        Ok(Local { exponent: self.exponent.plus(&other.exponent), scale: self.scale.times(&other.scale, budget)? })
    }

    fn power(&self, exponent: &Rational, budget: &Budget) -> Result<Local> {
        let scale = self.scale.power(exponent, budget)?.ok_or_else(outside_the_scale)?;
        Ok(Local { exponent: self.exponent.scaled(&Constant::rational(exponent)), scale })
    }

    fn exp(&self, budget: &Budget) -> Result<Local> {
        let (exponent, rest) = self.moderate()?.split(|term| term.power.is_negative());
        Ok(Local { exponent, scale: rest.exp(budget)?.ok_or_else(outside_the_scale)? })
    }

    fn log(&self, budget: &Budget) -> Result<Local> {
        Ok(self.scale.log(budget)?.ok_or_else(outside_the_scale)?.plus(&self.exponent).into())
    }
}
