//! Dense polynomials in one variable, over any ring.
//!
//! A [`Poly`] is only its coefficients. The arithmetic is done by a [`PolyRing`], which is itself a ring, so
//! polynomials in two variables are a `Poly<Poly<_>>`.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Ring, Semiring};
use num_bigint::BigInt;

/// The constant comes first, and the last coefficient is not zero. `T::default()` must be the zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Poly<T>(Vec<T>);

impl<T: Default + PartialEq> From<Vec<T>> for Poly<T> {
    fn from(mut coefficients: Vec<T>) -> Poly<T> {
        let zero = T::default();
        while coefficients.pop_if(|last| *last == zero).is_some() {}
        Poly(coefficients)
    }
}

impl<T: Default + PartialEq> FromIterator<T> for Poly<T> {
    fn from_iter<I: IntoIterator<Item = T>>(coefficients: I) -> Poly<T> {
        Vec::from_iter(coefficients).into()
    }
}

impl<T> Poly<T> {
    pub fn coefficients(&self) -> &[T] {
        &self.0
    }

    pub fn into_coefficients(self) -> Vec<T> {
        self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// That of zero is 0.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }
}

/// A polynomial whose leading coefficient is 1. Only these are divisors, so no division can fail.
#[derive(Clone, Debug, PartialEq)]
pub struct Monic<T>(Poly<T>);

impl<T> std::ops::Deref for Monic<T> {
    type Target = Poly<T>;

    fn deref(&self) -> &Poly<T> {
        &self.0
    }
}

/// An element of `PolyRing<R>`.
type Over<R> = Poly<<R as Semiring>::Value>;

/// The polynomials over a ring.
#[derive(Clone, Copy)]
pub struct PolyRing<R>(pub R);

impl<R: Ring> Semiring for PolyRing<R> {
    type Value = Poly<R::Value>;

    const IS_BOUNDED: bool = false;

    fn constant(&self, value: u128) -> Self::Value {
        vec![self.0.constant(value)].into()
    }

    fn is_zero(&self, value: &Self::Value) -> bool {
        value.is_zero()
    }

    fn add(&self, sum: &mut Self::Value, term: &Self::Value) {
        let mut own = std::mem::take(&mut sum.0);
        own.iter_mut().zip(&term.0).for_each(|(own, more)| self.0.add(own, more));
        own.extend_from_slice(&term.0[own.len().min(term.0.len())..]);
        *sum = own.into();
    }

    fn multiply(&self, left: &Self::Value, right: &Self::Value) -> Self::Value {
        let (sparser, other) =
            if self.weight_of(left) <= self.weight_of(right) { (left, right) } else { (right, left) };
        let mut product = vec![self.0.constant(0); left.0.len() + right.0.len()];
        for (power, factor) in sparser.0.iter().enumerate() {
            self.0.add_multiple(&mut product[power..], factor, &other.0);
        }
        product.into()
    }

    /// It also stands for the work in an exact quotient.
    fn cost(&self, left: &Self::Value, right: &Self::Value) -> u64 {
        let [widest_left, widest_right] = [left, right].map(|side| side.0.iter().max_by_key(|each| self.0.bits(each)));
        let each = widest_left.zip(widest_right).map_or(0, |(left, right)| self.0.cost(left, right));
        (self.weight_of(left) * self.weight_of(right)).saturating_mul(each)
    }
}

impl<R: Ring> Ring for PolyRing<R> {
    fn integer(&self, value: &BigInt) -> Self::Value {
        vec![self.0.integer(value)].into()
    }

    fn negate(&self, value: &Self::Value) -> Self::Value {
        Poly(value.0.iter().map(|each| self.0.negate(each)).collect())
    }

    fn difference(&self, left: Self::Value, right: &Self::Value) -> Self::Value {
        let mut own = left.0;
        own.resize(own.len().max(right.0.len()), self.0.constant(0));
        own.iter_mut().zip(&right.0).for_each(|(own, less)| *own = self.0.difference(std::mem::take(own), less));
        own.into()
    }
}

impl<R: Ring> PolyRing<R> {
    /// The number of coefficients that are not zero: its Hamming weight.
    fn weight_of(&self, polynomial: &Over<R>) -> u64 {
        polynomial.0.iter().filter(|each| !self.0.is_zero(each)).count() as u64
    }

    /// The variable itself.
    pub fn variable(&self) -> Over<R> {
        vec![self.0.constant(0), self.0.constant(1)].into()
    }

    pub fn scaled(&self, polynomial: &Over<R>, factor: &R::Value) -> Over<R> {
        polynomial.0.iter().map(|each| self.0.multiply(each, factor)).collect()
    }

    pub fn derivative(&self, coefficients: &[R::Value]) -> Over<R> {
        coefficients
            .iter()
            .zip(0..)
            .skip(1)
            .map(|(each, power)| self.0.multiply(each, &self.0.constant(power)))
            .collect()
    }

    /// The value at a point, by Horner's rule.
    #[inline]
    pub fn value(&self, coefficients: &[R::Value], point: &R::Value) -> R::Value {
        coefficients.iter().rev().fold(self.0.constant(0), |sum, next| self.0.multiply_add(&sum, point, next))
    }

    /// Divides by x - `point` in place. The remainder comes first, and then the quotient.
    pub(super) fn deflate(&self, coefficients: &mut [R::Value], point: &R::Value) {
        for power in (1..coefficients.len()).rev() {
            let carry = self.0.multiply(&coefficients[power], point);
            self.0.add(&mut coefficients[power - 1], &carry);
        }
    }

    /// The coefficients of the polynomial at `point` + y, in powers of y.
    pub fn taylor(&self, mut coefficients: Vec<R::Value>, point: &R::Value, budget: &Budget) -> Result<Vec<R::Value>> {
        for done in 0..coefficients.len() {
            budget.spend(coefficients[done + 1..].iter().map(|each| self.0.cost(each, point)).sum())?;
            self.deflate(&mut coefficients[done..], point);
        }
        Ok(coefficients)
    }

    /// The quotient and the remainder.
    pub fn div_rem(&self, dividend: Over<R>, divisor: &Monic<R::Value>, budget: &Budget) -> Result<(Over<R>, Over<R>)> {
        let degree = divisor.degree();
        let mut rest = dividend.0;
        // Each coefficient of the quotient stays where the term that it cancels was.
        for top in (degree..rest.len()).rev() {
            let factor = self.0.negate(&rest[top]);
            self.0.add_multiple_within(
                &mut rest[top - degree..top],
                &factor,
                &divisor.coefficients()[..degree],
                budget,
            )?;
        }
        let quotient = rest.split_off(degree.min(rest.len()));
        Ok((Poly(quotient), rest.into()))
    }

    /// The quotient by a factor.
    pub fn cofactor(
        &self,
        whole: &Monic<R::Value>,
        factor: &Monic<R::Value>,
        budget: &Budget,
    ) -> Result<Monic<R::Value>> {
        let (quotient, remainder) = self.div_rem(whole.0.clone(), factor, budget)?;
        assert!(remainder.is_zero(), "a factor leaves no remainder");
        Ok(Monic(quotient))
    }
}

impl<F: Field> PolyRing<F> {
    /// Divided by its leading coefficient. `None` for zero.
    pub fn monic(&self, polynomial: &Over<F>, budget: &Budget) -> Result<Option<Monic<F::Value>>> {
        Ok(self.normalized(polynomial, budget)?.map(|(monic, _)| monic))
    }

    /// As `monic`, with the inverse of the leading coefficient.
    #[expect(clippy::type_complexity, reason = "a pair")]
    fn normalized(&self, polynomial: &Over<F>, budget: &Budget) -> Result<Option<(Monic<F::Value>, F::Value)>> {
        let Some(leading) = polynomial.0.last() else { return Ok(None) };
        let inverse = self.0.reciprocal(leading, budget)?.expect("in a field only zero has no inverse");
        let mut scaled = vec![self.0.constant(0); polynomial.0.len()];
        self.0.add_multiple_within(&mut scaled, &inverse, &polynomial.0, budget)?;
        Ok(Some((Monic(Poly(scaled)), inverse)))
    }

    /// The greatest common divisor, by Euclid's algorithm.
    pub fn gcd(&self, mut left: Monic<F::Value>, mut right: Over<F>, budget: &Budget) -> Result<Monic<F::Value>> {
        while let Some(divisor) = self.monic(&right, budget)? {
            right = self.div_rem(left.0, &divisor, budget)?.1;
            left = divisor;
        }
        Ok(left)
    }

    /// The inverse of `value` modulo a polynomial, by the extended algorithm. `None` if they share a factor.
    pub fn inverse_modulo(
        &self,
        value: Over<F>,
        modulus: &Monic<F::Value>,
        budget: &Budget,
    ) -> Result<Option<Over<F>>> {
        // Each remainder is congruent to `value` times the factor beside it.
        let mut before = modulus.clone();
        let mut factor_before = Poly::default();
        let mut now = self.div_rem(value, modulus, budget)?.1;
        let mut factor = self.constant(1);
        while let Some((divisor, scale)) = self.normalized(&now, budget)? {
            let (quotient, remainder) = self.div_rem(before.0, &divisor, budget)?;
            let scaled = self.scaled(&factor, &scale);
            factor = self.difference(factor_before, &self.product(&quotient, &scaled, budget)?);
            (before, factor_before) = (divisor, scaled);
            now = remainder;
        }
        Ok((before.degree() == 0).then_some(factor_before))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::laws::{check_ring, fraction};
    use crate::number::{Integers, Rationals, Residues};
    use crate::support::Rng;

    fn random<T: Default + PartialEq>(rng: &mut Rng, value: impl Fn(&mut Rng) -> T) -> Poly<T> {
        (0..rng.below(6)).map(|_| if rng.chance(30) { T::default() } else { value(rng) }).collect()
    }

    #[test]
    fn polynomials_in_one_and_two_variables_are_rings() {
        let whole = |rng: &mut Rng| random(rng, |rng| BigInt::from(rng.range(-9, 9)));
        check_ring(&PolyRing(Integers), whole);
        check_ring(&PolyRing(PolyRing(Integers)), |rng| random(rng, whole));
        // Modulo 12 leading coefficients can cancel in a product.
        check_ring(&PolyRing(Residues::new(&12u8.into()).unwrap()), |rng| random(rng, |rng| rng.below(12) as u64));
    }

    #[test]
    fn values_derivatives_and_shifts_agree() {
        let rng = &mut Rng::new(1);
        let ring = PolyRing(Rationals);
        for _ in 0..100 {
            let [left, right] = [(); 2].map(|()| random(rng, fraction));
            let [point, step] = [(); 2].map(|()| fraction(rng));
            let at = |polynomial: &Poly<_>| ring.value(&polynomial.0, &point);
            assert_eq!(at(&ring.multiply(&left, &right)), &at(&left) * &at(&right));
            let taylor = ring.taylor(left.0.clone(), &point, &Budget::default()).unwrap();
            assert_eq!(ring.value(&taylor, &step), ring.value(&left.0, &(step.clone() + &point)));
            assert_eq!(taylor.get(1).cloned().unwrap_or_default(), at(&ring.derivative(&left.0)));
        }
    }

    fn check_division<F: Field<Value: std::fmt::Debug>>(ring: PolyRing<F>, value: impl Fn(&mut Rng) -> F::Value) {
        let rng = &mut Rng::new(2);
        let budget = &Budget::default();
        assert_eq!(ring.monic(&Poly::default(), budget).unwrap(), None);
        let remainder =
            |dividend: &Poly<_>, divisor: &Monic<_>| ring.div_rem(dividend.clone(), divisor, budget).unwrap().1;
        for _ in 0..100 {
            let [dividend, divisor, planted] = [(); 3].map(|()| random(rng, &value));
            let Some(divisor) = ring.monic(&divisor, budget).unwrap() else { continue };
            let (quotient, rest) = ring.div_rem(dividend.clone(), &divisor, budget).unwrap();
            assert!(rest.0.len() <= divisor.degree());
            assert_eq!(ring.multiply_add(&quotient, &divisor, &rest), dividend);

            let common = ring.gcd(divisor.clone(), dividend.clone(), budget).unwrap();
            assert!(remainder(&dividend, &common).is_zero() && remainder(&divisor, &common).is_zero());
            let inverse = ring.inverse_modulo(dividend.clone(), &divisor, budget).unwrap();
            assert_eq!(inverse.is_some(), common.degree() == 0);
            if let Some(inverse) = inverse {
                assert_eq!(
                    remainder(&ring.multiply(&inverse, &dividend), &divisor),
                    remainder(&ring.constant(1), &divisor)
                );
            }

            let Some(planted) = ring.monic(&planted, budget).unwrap() else { continue };
            let multiple = Monic(ring.multiply(&divisor, &planted));
            assert_eq!(ring.cofactor(&multiple, &planted, budget).unwrap(), divisor);
            let larger = ring.gcd(multiple, ring.multiply(&dividend, &planted), budget).unwrap();
            assert_eq!(*larger, ring.multiply(&common, &planted));
        }
    }

    #[test]
    fn division_and_euclids_algorithm_keep_their_laws() {
        check_division(PolyRing(Rationals), fraction);
        check_division(PolyRing(Residues::new(&5u8.into()).unwrap()), |rng| rng.below(5) as u64);
    }
}
