//! The disc of an exact form, which proves its sign.

use super::form::{Atom, Form, Sum};
use super::special::{self, PRECISION};
use super::zeta::hurwitz;
use crate::algebra::expression::Function;
use crate::number::{Complex, Rational};
use std::cmp::Ordering;

impl Form {
    pub fn value(&self) -> Complex {
        self.denominator.iter().fold(self.numerator.value(), |value, (sum, &times)| &value / &sum.value().power(times))
    }

    /// That of a real form, if it is proved. It is never `Equal`.
    pub fn sign(&self) -> Option<Ordering> {
        let mut signs = self.numerator.0.values().map(|coefficient| coefficient.cmp(&0.into()));
        let first = signs.next()?;
        if signs.all(|sign| sign == first) { Some(first) } else { self.numerical_sign() }
    }

    /// The same, without taking the atoms to be positive.
    pub fn numerical_sign(&self) -> Option<Ordering> {
        self.numerator.value().sign()
    }

    /// About its argument over π, in twelfths, and above −1.
    pub fn nearest_turn(&self) -> Rational {
        let twelfths = (self.numerator.value().argument() * 12.0 / std::f64::consts::PI).round() as i64;
        Rational::fraction(if twelfths == -12 { 12 } else { twelfths }, 12)
    }
}

impl Sum {
    fn value(&self) -> Complex {
        let terms = self.0.iter().map(|(monomial, coefficient)| {
            let coefficient = Complex::rational(coefficient, PRECISION);
            monomial.iter().fold(coefficient, |product, (atom, exponent)| &product * &atom.power(exponent))
        });
        terms.sum()
    }
}

impl Atom {
    fn power(&self, exponent: &Rational) -> Complex {
        let base = match self {
            Atom::Prime(prime) => Complex::integer(prime, PRECISION),
            Atom::Turn => return special::turn(exponent),
            Atom::Root(sum) => sum.value(),
            Atom::Pi => special::PI.clone(),
            Atom::Symbol(_) => special::whole(1).unknown(),
            Atom::Euler => special::EULER.clone(),
            Atom::Exp(argument) => return (&argument.value() * &Complex::rational(exponent, PRECISION)).exp(),
            Atom::Call { function, argument, is_negative } => {
                let point = argument.value();
                let value = match (function, argument.as_rational().and_then(|order| order.as_i64())) {
                    (Function::Zeta, Some(order)) => special::hurwitz_zeta(order, &special::whole(1)),
                    (Function::Zeta | Function::ZetaDerivative, _) if let Some(point) = argument.as_rational() => {
                        let [value, slope] = hurwitz(&point, &1.into());
                        if *function == Function::Zeta { value } else { slope }
                    }
                    (Function::Log, _) => special::log(&point),
                    (Function::Sin, _) => special::sin(&point),
                    (Function::Cos, _) => special::cos(&point),
                    (Function::Gamma, _) => special::gamma(&point),
                    (Function::LambertW, _) => special::lambert_w(&point),
                    _ => point.unknown(),
                };
                if *is_negative { -&value } else { value }
            }
        };
        special::power(&base, exponent)
    }
}
