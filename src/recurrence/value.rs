//! The value of a part of an equation: mostly an integer, perhaps borrowed, and now and then a fraction.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::{admit, words};
use crate::number::{Rational, div_rem, integer, multiply_signed, pay_for_product};
use num_bigint::BigInt;
use num_traits::Zero;
use std::borrow::Cow;

#[derive(Clone)]
pub enum Value<'a> {
    Whole(Cow<'a, BigInt>),
    /// Never a whole number.
    Fraction(Box<Rational>),
}

impl From<BigInt> for Value<'_> {
    fn from(whole: BigInt) -> Self {
        Value::Whole(Cow::Owned(whole))
    }
}

impl From<Rational> for Value<'_> {
    fn from(value: Rational) -> Self {
        value.into_integer().map_or_else(|fraction| Value::Fraction(fraction.into()), Value::from)
    }
}

impl<'a> From<&'a Rational> for Value<'a> {
    fn from(value: &'a Rational) -> Self {
        value
            .as_integer()
            .map_or_else(|| Value::Fraction(value.clone().into()), |whole| Value::Whole(Cow::Borrowed(whole)))
    }
}

impl<'a> Value<'a> {
    pub fn into_rational(self) -> Rational {
        match self {
            Value::Whole(whole) => whole.into_owned().into(),
            Value::Fraction(fraction) => *fraction,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Value::Whole(whole) if whole.is_zero())
    }

    pub fn negated(self) -> Value<'a> {
        match self {
            Value::Whole(whole) => (-whole.into_owned()).into(),
            Value::Fraction(fraction) => Value::Fraction((-*fraction).into()),
        }
    }

    #[inline]
    pub fn plus(self, other: Value<'a>, budget: &Budget) -> Result<Value<'a>> {
        match (self, other) {
            (Value::Whole(left), Value::Whole(right)) => {
                budget.spend(words(&left).max(words(&right)) / 16)?;
                Ok(match (left, right) {
                    (Cow::Owned(sum), other) | (other, Cow::Owned(sum)) => (sum + &*other).into(),
                    (left, right) => (&*left + &*right).into(),
                })
            }
            (left, right) => {
                fractions(left, right, budget).and_then(|(left, right)| left.plus(&right, budget)).map(Value::from)
            }
        }
    }

    #[inline]
    pub fn times(self, other: Value<'a>, budget: &Budget) -> Result<Value<'a>> {
        match (self, other) {
            (Value::Whole(left), Value::Whole(right)) => {
                admit((left.bits() + right.bits()) as f64, budget)?;
                pay_for_product(left.bits(), right.bits(), budget)?;
                Ok(multiply_signed(&left, &right).into())
            }
            (left, right) => {
                fractions(left, right, budget).and_then(|(left, right)| left.times(&right, budget)).map(Value::from)
            }
        }
    }

    /// `None` if the divisor is zero.
    pub fn over(self, divisor: Value<'a>, budget: &Budget) -> Result<Option<Value<'a>>> {
        if let (Value::Whole(dividend), Value::Whole(divisor), false) = (&self, &divisor, divisor.is_zero())
            && let (quotient, remainder) = div_rem(dividend, divisor, budget)?
            && remainder.is_zero()
        {
            return Ok(Some(quotient.into()));
        }
        let (dividend, divisor) = fractions(self, divisor, budget)?;
        divisor.reciprocal().map(|factor| dividend.times(&factor, budget).map(Value::from)).transpose()
    }

    pub fn power(self, exponent: u64, budget: &Budget) -> Result<Value<'a>> {
        match self {
            Value::Whole(base) => integer::power(&base, exponent, budget).map(Value::from),
            // No fraction has a power past 2^63 that can be held.
            Value::Fraction(base) => {
                let power = base.power(exponent.try_into().unwrap_or(i64::MAX), budget)?;
                Ok(power.expect("the exponent is not negative").into())
            }
        }
    }
}

/// Pays the fixed cost of an operation on fractions.
fn fractions(left: Value, right: Value, budget: &Budget) -> Result<(Rational, Rational)> {
    let (left, right) = (left.into_rational(), right.into_rational());
    budget.spend(200 + (left.bits() + right.bits()) / 64).map(|()| (left, right))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::laws::fraction;
    use crate::support::Rng;

    #[test]
    fn whole_and_fractional_values_compute_as_rationals() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        for _ in 0..200 {
            let [a, b] = [(); 2].map(|()| fraction(rng));
            let [x, y] = [&a, &b].map(|each| Value::from(each.clone()));
            assert_eq!(x.clone().plus(y.clone().negated(), budget).unwrap().into_rational(), a.clone() - &b);
            assert_eq!(x.clone().times(y.clone(), budget).unwrap().into_rational(), &a * &b);
            assert_eq!(x.clone().power(2, budget).unwrap().into_rational(), &a * &a);
            assert_eq!(x.over(y, budget).unwrap().map(Value::into_rational), a.over(&b));
        }
    }
}
