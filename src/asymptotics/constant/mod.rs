//! The constants of an expansion: each is a disc, with its exact form where identities give one.
//!
//! The two are computed side by side, and the form is never recognised from the digits. `form` is the normal form,
//! `arithmetic` and `functions` are its identities, and `special` has the same functions on discs.

mod arithmetic;
mod form;
mod functions;
mod special;
#[cfg(test)]
mod tests;
mod value;
mod written;
mod zeta;

pub use special::{PRECISION, bernoulli};
pub use zeta::hurwitz;

use crate::algebra::Surd;
use crate::algebra::expression::{Expression, Function};
use crate::number::{Complex, Field, Rational, Ring, Semiring};
use form::{Atom, Form, half};
use num_bigint::BigInt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const DIGITS: i64 = 15;

/// `==` compares two constants as they are stored. Whether their difference [vanishes](Constant::vanishes) says more.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    disc: Complex,
    form: Option<Arc<Form>>,
}

impl Constant {
    /// A form that is a fraction gives the disc, so an exact zero is a single point. So does any exact form whose disc
    /// has become wide.
    fn new(form: Option<Form>, disc: impl FnOnce() -> Complex) -> Constant {
        let fraction = form.as_ref().and_then(Form::as_rational);
        let disc = fraction.map_or_else(disc, |number| Complex::rational(&number, PRECISION));
        let is_wide = !disc.is_zero() && disc.accuracy() < PRECISION / 2;
        let finer = form.as_ref().filter(|form| is_wide && !form.has_symbol()).map(Form::value);
        let disc = finer.filter(|finer| finer.error() < disc.error()).unwrap_or(disc);
        Constant { disc, form: form.and_then(Form::if_modest).map(Arc::new) }
    }

    fn mapped(
        &self,
        exact: impl FnOnce(&Form) -> Option<Form>,
        numerical: impl FnOnce(&Complex) -> Complex,
    ) -> Constant {
        Constant::new(self.form.as_deref().and_then(exact), || numerical(&self.disc))
    }

    pub fn rational(number: &Rational) -> Constant {
        Constant::new(Some(number.clone().into()), Complex::default)
    }

    pub fn numerical(disc: Complex) -> Constant {
        Constant { disc: disc.with_precision(PRECISION), form: None }
    }

    /// A real number that is known only by its disc, but cancels from a quotient of its multiples.
    pub fn symbol(disc: Complex) -> Constant {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let size = Form::atom(Atom::Symbol(NEXT.fetch_add(1, Ordering::Relaxed)), 1.into());
        let form = disc.sign().map(|sign| size.scaled(&(sign as i64).into()));
        Constant::new(form, || disc.real_part().with_precision(PRECISION))
    }

    pub fn surd(Surd { plain, factor, radicand }: &Surd) -> Constant {
        &Constant::rational(plain) + &Constant::rational(&radicand.clone().into()).power(&half()).scaled(factor)
    }

    pub fn pi() -> Constant {
        Constant::new(Some(Form::pi()), || special::PI.clone())
    }

    pub fn euler() -> Constant {
        Constant::new(Some(Form::atom(Atom::Euler, 1.into())), || special::EULER.clone())
    }

    /// Riemann's, which is unknown at 1. It is a multiple of a Bernoulli number unless the order is odd and positive.
    pub fn zeta(order: i64) -> Constant {
        let over_index = |index: i64| &bernoulli(index as usize + 1)[index as usize] * &Rational::fraction(1, index);
        match order {
            ..0 => Constant::rational(&-over_index(1 - order)),
            0 => Constant::rational(&-half()),
            1 => Constant::numerical(Complex::default().unknown()),
            _ if order % 2 == 0 => {
                let start = &over_index(order) * &Rational::fraction(if order % 4 == 2 { 1 } else { -1 }, 2);
                let factor = (1..order).fold(start, |last, next| &last * &Rational::fraction(1, next));
                Constant::pi().scaled(&2.into()).power(&order.into()).scaled(&factor)
            }
            _ => Constant::new(Some(Form::call(Function::Zeta, order.into(), false)), || {
                special::hurwitz_zeta(order, &special::whole(1))
            }),
        }
    }

    /// Riemann's, at a fraction above 1.
    pub fn zeta_at(point: &Rational) -> Constant {
        let [value, _] = hurwitz(point, &1.into());
        Constant::new(Some(Form::call(Function::Zeta, point.clone().into(), false)), || value)
    }

    /// ζ′(−`order`), for a natural number. At an even one, the functional equation gives it.
    pub fn zeta_slope(order: i64) -> Constant {
        let turn = Constant::pi().scaled(&2.into());
        if order == 0 {
            return turn.log().scaled(&-half());
        } else if order % 2 == 0 {
            let factor = (1..=order).fold(Rational::fraction(1 - (order & 2), 2), |last, next| &last * &next.into());
            return &Constant::zeta(order + 1).scaled(&factor) / &turn.power(&order.into());
        }
        let [_, slope] = hurwitz(&(-order).into(), &1.into());
        let form = Form::call(Function::ZetaDerivative, (-order).into(), slope.real().is_negative());
        Constant::new(Some(form), || slope)
    }

    /// exp(2πi·k/`order`).
    pub fn root_of_unity(k: i64, order: i64) -> Constant {
        let turn = Rational::fraction(2 * k.rem_euclid(order), order);
        Constant::new(Some(Form::atom(Atom::Turn, turn.clone())), || special::turn(&turn))
    }

    pub fn scaled(&self, factor: &Rational) -> Constant {
        if factor.is_zero() {
            return Constant::default();
        }
        self.mapped(|form| Some(form.scaled(factor)), |disc| disc * &Complex::rational(factor, PRECISION))
    }

    /// The principal value, as for the other functions. A disc that meets the negative axis is taken to lie on it.
    pub fn power(&self, exponent: &Rational) -> Constant {
        if exponent.is_zero() {
            return 1.into();
        }
        self.mapped(|form| form.power(exponent), |disc| special::power(disc, exponent))
    }

    pub fn exp(&self) -> Constant {
        self.mapped(Form::exp, Complex::exp)
    }

    pub fn log(&self) -> Constant {
        self.mapped(Form::log, special::log)
    }

    pub fn sin(&self) -> Constant {
        self.mapped(Form::sin, special::sin)
    }

    pub fn lambert_w(&self) -> Constant {
        self.mapped(Form::lambert_w, special::lambert_w)
    }

    /// Γ, where the real part is in (0, 1] or nearly so.
    pub(super) fn gamma_in_strip(&self) -> Constant {
        self.mapped(Form::gamma, special::gamma)
    }

    /// Σ (a + k)^−`order` over k from 0 on, or −ψ(a) for order 1. The real part of a is not negative.
    pub(super) fn hurwitz_zeta(&self, order: i64) -> Constant {
        let two = Constant::from(2);
        match (self.as_rational().and_then(|number| (&number * &2.into()).as_i64()), order) {
            (Some(2), 1) => Constant::euler(),
            (Some(1), 1) => &Constant::euler() + &(&two * &two.log()),
            (Some(2), _) => Constant::zeta(order),
            (Some(1), _) => &(&two.power(&order.into()) - &1.into()) * &Constant::zeta(order),
            (_, 1) => Constant::numerical(-&special::digamma(&self.disc)),
            _ => Constant::numerical(special::hurwitz_zeta(order, &self.disc)),
        }
    }

    pub fn real_part(&self) -> Constant {
        self.mapped(Form::real_part, Complex::real_part)
    }

    pub fn disc(&self) -> &Complex {
        &self.disc
    }

    pub fn is_exact(&self) -> bool {
        self.form.as_ref().is_some_and(|form| !form.has_symbol())
    }

    /// Only if it is exact.
    pub fn as_rational(&self) -> Option<Rational> {
        self.form.as_ref()?.as_rational()
    }

    /// Whether its disc may hold 0.
    pub fn vanishes(&self) -> bool {
        !self.disc.excludes_zero()
    }

    fn is_exactly_zero(&self) -> bool {
        self.form.as_ref().is_some_and(|form| form.is_zero())
    }

    /// Exactly if that is known, and else in digits.
    pub fn written(&self) -> Expression {
        self.form.as_ref().filter(|_| self.is_exact()).map_or_else(|| self.digits(), |form| form.written())
    }

    /// The digits that are sure, to within one in the last place. A part that may be 0 is left out.
    pub fn digits(&self) -> Expression {
        let part = |part: Complex, unit: Expression| {
            let sure = ((part.accuracy() - 1) as f64 * std::f64::consts::LOG10_2) as i64;
            let size = Expression::Decimal(part.real().abs().decimal(sure.clamp(1, DIGITS) as usize));
            Expression::product([if part.real().is_negative() { -1 } else { 1 }.into(), size, unit])
        };
        let parts = [(self.disc.real_part(), 1.into()), (self.disc.imaginary_part(), Expression::ImaginaryUnit)];
        Expression::sum(parts.into_iter().filter(|(disc, _)| disc.excludes_zero()).map(|(disc, unit)| part(disc, unit)))
    }
}

/// Exactly zero.
impl Default for Constant {
    fn default() -> Constant {
        0.into()
    }
}

impl From<i64> for Constant {
    fn from(number: i64) -> Constant {
        Constant::rational(&number.into())
    }
}

impl Add for &Constant {
    type Output = Constant;

    fn add(self, other: &Constant) -> Constant {
        match (self.is_exactly_zero(), other.is_exactly_zero()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.mapped(|form| form.plus(other.form.as_ref()?), |disc| disc + &other.disc),
        }
    }
}

impl Neg for &Constant {
    type Output = Constant;

    fn neg(self) -> Constant {
        Constant { disc: -&self.disc, form: self.form.as_ref().map(|form| Arc::new(form.negated())) }
    }
}

impl Sub for &Constant {
    type Output = Constant;

    fn sub(self, other: &Constant) -> Constant {
        self + &-other
    }
}

impl Mul for &Constant {
    type Output = Constant;

    fn mul(self, other: &Constant) -> Constant {
        match (self.is_exactly_zero(), other.is_exactly_zero()) {
            (true, _) => self.clone(),
            (_, true) => other.clone(),
            _ => self.mapped(|form| form.times(other.form.as_ref()?), |disc| disc * &other.disc),
        }
    }
}

/// A quotient by a constant that vanishes is the whole plane.
impl Div for &Constant {
    type Output = Constant;

    fn div(self, divisor: &Constant) -> Constant {
        match divisor.vanishes() {
            true => Constant::numerical(Complex::default().unknown()),
            false if self.is_exactly_zero() => self.clone(),
            false => self.mapped(|form| form.over(divisor.form.as_ref()?), |disc| disc / &divisor.disc),
        }
    }
}

impl std::iter::Sum for Constant {
    fn sum<I: Iterator<Item = Constant>>(summands: I) -> Constant {
        summands.reduce(|sum, next| &sum + &next).unwrap_or_default()
    }
}

/// The constants as a field.
#[derive(Clone, Copy)]
pub struct Constants;

impl Semiring for Constants {
    type Value = Constant;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Constant {
        self.integer(&value.into())
    }

    fn add(&self, sum: &mut Constant, term: &Constant) {
        *sum = &*sum + term;
    }

    fn multiply(&self, left: &Constant, right: &Constant) -> Constant {
        left * right
    }

    /// Only the single point 0 is zero.
    fn is_zero(&self, value: &Constant) -> bool {
        value.disc.is_zero()
    }

    fn cost(&self, left: &Constant, right: &Constant) -> u64 {
        let size = |constant: &Constant| constant.form.as_ref().map_or(0, |form| form.size());
        Complex::cost(PRECISION) + 200 * size(left) * size(right)
    }
}

impl Ring for Constants {
    fn integer(&self, value: &BigInt) -> Constant {
        Constant::rational(&value.clone().into())
    }

    fn negate(&self, value: &Constant) -> Constant {
        -value
    }
}

impl Field for Constants {
    /// A divisor that only may be zero gives the whole plane.
    fn quotient(&self, dividend: &Constant, divisor: &Constant) -> Option<Constant> {
        (!divisor.disc.is_zero()).then(|| dividend / divisor)
    }

    fn rational(&self, value: &Rational) -> Option<Constant> {
        Some(Constant::rational(value))
    }

    fn pivot_merit(&self, value: &Constant) -> i64 {
        if value.vanishes() { i64::MIN } else { value.disc.magnitude() }
    }
}
