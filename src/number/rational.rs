//! Fractions in lowest terms. A whole one costs no more than its integer.

use super::{euclid, multiply_signed, pay_for_product};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::borrow::Cow;
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rational {
    numerator: BigInt,
    /// Positive.
    denominator: BigInt,
}

/// One division first, which is all the work if one number is short.
pub fn gcd(left: &BigInt, right: &BigInt) -> BigInt {
    let (small, large) = if left.bits() < right.bits() { (left, right) } else { (right, left) };
    if small.is_zero() { large.abs() } else { super::huge::lehmer_gcd(small, &(large % small)) }
}

fn without_factor<'a>(number: &'a BigInt, factor: &BigInt, budget: &Budget) -> Result<Cow<'a, BigInt>> {
    Ok(if factor.is_one() { Cow::Borrowed(number) } else { Cow::Owned(super::div_rem(number, factor, budget)?.0) })
}

fn paid_product(left: &BigInt, right: &BigInt, budget: &Budget) -> Result<BigInt> {
    super::cost::admit((left.bits() + right.bits()) as f64, budget)?;
    pay_for_product(left.bits(), right.bits(), budget).map(|()| multiply_signed(left, right))
}

impl Rational {
    /// `None` if the denominator is zero.
    pub fn new(numerator: BigInt, denominator: BigInt) -> Option<Rational> {
        (!denominator.is_zero()).then(|| Rational::reduced(numerator, denominator))
    }

    /// As `new`, for numbers so large that reducing them must be paid for.
    pub fn within(numerator: BigInt, denominator: BigInt, budget: &Budget) -> Result<Option<Rational>> {
        if denominator.is_zero() {
            return Ok(None);
        }
        let common = super::integer::gcd(&numerator, &denominator, budget)? * denominator.signum();
        let divided = |part| super::div_rem(part, &common, budget).map(|(quotient, _)| quotient);
        Ok(Some(Rational { numerator: divided(&numerator)?, denominator: divided(&denominator)? }))
    }

    /// The sum, paid for as counting does. Only a factor that the denominators share can cancel, so it is quick to
    /// add a short fraction to a long one.
    pub fn plus(&self, other: &Rational, budget: &Budget) -> Result<Rational> {
        let shared = euclid::gcd(&self.denominator, &other.denominator, budget)?;
        let own_rest = without_factor(&self.denominator, &shared, budget)?;
        let other_rest = without_factor(&other.denominator, &shared, budget)?;
        let sum =
            paid_product(&self.numerator, &other_rest, budget)? + paid_product(&other.numerator, &own_rest, budget)?;
        let common = euclid::gcd(&sum, &shared, budget)?;
        let numerator = if common.is_one() { sum } else { super::div_rem(&sum, &common, budget)?.0 };
        let denominator = paid_product(&own_rest, &*without_factor(&other.denominator, &common, budget)?, budget)?;
        Ok(Rational { numerator, denominator })
    }

    /// The product, paid for as counting does. It cancels before it multiplies.
    pub fn times(&self, other: &Rational, budget: &Budget) -> Result<Rational> {
        let first = euclid::gcd(&self.numerator, &other.denominator, budget)?;
        let second = euclid::gcd(&other.numerator, &self.denominator, budget)?;
        let product = |with_first, with_second| {
            paid_product(
                &*without_factor(with_first, &first, budget)?,
                &*without_factor(with_second, &second, budget)?,
                budget,
            )
        };
        let numerator = product(&self.numerator, &other.numerator)?;
        Ok(Rational { numerator, denominator: product(&other.denominator, &self.denominator)? })
    }

    /// `None` for zero.
    pub fn reciprocal(self) -> Option<Rational> {
        let sign = Some(self.numerator.signum()).filter(|sign| !sign.is_zero())?;
        Some(Rational { numerator: self.denominator * &sign, denominator: self.numerator * sign })
    }

    /// The least natural number that it is congruent to; `None` if its denominator shares a factor with the modulus.
    pub fn residue(&self, modulus: &BigInt) -> Option<BigInt> {
        let numerator = self.numerator.mod_floor(modulus);
        if self.denominator.is_one() {
            return Some(numerator);
        }
        Some(numerator * self.denominator.modinv(modulus)? % modulus)
    }

    /// The number in full, or its size if it would drown a message.
    pub fn brief(&self) -> String {
        let [above, below] = [&self.numerator, &self.denominator].map(super::integer::brief);
        if self.denominator.is_one() { above } else { format!("{above} / {below}") }
    }

    /// `None` for a negative power of zero.
    pub fn power(&self, exponent: i64, budget: &Budget) -> Result<Option<Rational>> {
        let power = |part| super::integer::power(part, exponent.unsigned_abs(), budget);
        let (top, bottom) = (power(&self.numerator)?, power(&self.denominator)?);
        let (top, bottom) = if exponent < 0 { (bottom, top) } else { (top, bottom) };
        Ok((!bottom.is_zero()).then(|| Rational { numerator: top * bottom.signum(), denominator: bottom.abs() }))
    }

    /// Its root of this degree, if it is not negative and that is rational.
    pub fn root(&self, degree: u32) -> Option<Rational> {
        let exact = |part: &BigInt| Some(part.nth_root(degree)).filter(|root| root.pow(degree) == *part);
        if self.numerator.is_negative() {
            return None;
        }
        Some(Rational { numerator: exact(&self.numerator)?, denominator: exact(&self.denominator)? })
    }

    /// The quotient of two small numbers, of which the second is not zero.
    pub fn fraction(numerator: i64, denominator: i64) -> Rational {
        Rational::reduced(numerator.into(), denominator.into())
    }

    /// If it is whole and small enough.
    pub fn as_i64(&self) -> Option<i64> {
        self.as_integer().and_then(|whole| whole.try_into().ok())
    }

    /// Nearly, in double precision.
    pub fn to_f64(&self) -> f64 {
        let excess = self.numerator().bits().max(self.denominator().bits()).saturating_sub(1000);
        let part = |part: &BigInt| num_traits::ToPrimitive::to_f64(&(part >> excess)).unwrap_or(f64::NAN);
        part(self.numerator()) / part(self.denominator())
    }

    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub fn floor(&self) -> BigInt {
        self.numerator.div_floor(&self.denominator)
    }

    fn reduced(numerator: BigInt, denominator: BigInt) -> Rational {
        if denominator.is_one() {
            return numerator.into();
        }
        let (quotient, remainder) = numerator.div_rem(&denominator);
        if remainder.is_zero() {
            return quotient.into();
        }
        let common = gcd(&remainder, &denominator) * denominator.signum();
        Rational { numerator: numerator / &common, denominator: denominator / common }
    }

    pub fn numerator(&self) -> &BigInt {
        &self.numerator
    }

    pub fn denominator(&self) -> &BigInt {
        &self.denominator
    }

    pub fn as_integer(&self) -> Option<&BigInt> {
        self.denominator.is_one().then_some(&self.numerator)
    }

    /// The integer that it is, or else itself.
    pub fn into_integer(self) -> std::result::Result<BigInt, Rational> {
        if self.denominator.is_one() { Ok(self.numerator) } else { Err(self) }
    }

    /// For work that needs whole numbers. A fraction is an error.
    pub fn whole(self) -> Result<BigInt> {
        self.into_integer().map_err(|fraction| {
            let message = format!("a whole number is needed here, but a term is {}", fraction.brief());
            Diagnostic::error(Code::InexactDivision, message)
        })
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// `None` if the divisor is zero.
    pub fn over(&self, divisor: &Rational) -> Option<Rational> {
        let numerator = multiply_signed(&self.numerator, &divisor.denominator);
        Rational::new(numerator, multiply_signed(&self.denominator, &divisor.numerator))
    }

    pub fn bits(&self) -> u64 {
        self.numerator.bits() + self.denominator.bits() - 1
    }
}

impl Default for Rational {
    fn default() -> Rational {
        BigInt::ZERO.into()
    }
}

impl From<BigInt> for Rational {
    fn from(numerator: BigInt) -> Rational {
        Rational { numerator, denominator: BigInt::one() }
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Rational {
        BigInt::from(value).into()
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Rational) -> std::cmp::Ordering {
        (&self.numerator * &other.denominator).cmp(&(&other.numerator * &self.denominator))
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Rational) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Add<&Rational> for Rational {
    type Output = Rational;

    fn add(self, other: &Rational) -> Rational {
        if self.denominator == other.denominator {
            return Rational::reduced(self.numerator + &other.numerator, self.denominator);
        }
        let numerator = self.numerator * &other.denominator + &other.numerator * &self.denominator;
        Rational::reduced(numerator, self.denominator * &other.denominator)
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational { numerator: -self.numerator, ..self }
    }
}

impl Sub<&Rational> for Rational {
    type Output = Rational;

    fn sub(self, other: &Rational) -> Rational {
        -(-self + other)
    }
}

impl Mul for &Rational {
    type Output = Rational;

    fn mul(self, other: &Rational) -> Rational {
        let numerator = multiply_signed(&self.numerator, &other.numerator);
        match self.denominator.is_one() && other.denominator.is_one() {
            true => numerator.into(),
            false => Rational::reduced(numerator, multiply_signed(&self.denominator, &other.denominator)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::{Field, Rationals, Residues, Ring};

    #[test]
    fn fractions_agree_with_their_residues() {
        let field = Residues::FIELD;
        let pairs = (-6..7).flat_map(|top| [-4, -1, 1, 6, 9].map(|bottom| (top, bottom)));
        let values: Vec<Rational> =
            pairs.filter_map(|(top, bottom)| Rational::new(top.into(), bottom.into())).collect();
        let image = |value: &Rational| field.rational(value).unwrap();
        for (left, right) in values.iter().flat_map(|left| values.iter().map(move |right| (left, right))) {
            let sum = left.clone() + right;
            assert!(sum.denominator.is_positive() && sum.numerator.gcd(&sum.denominator).is_one());
            assert_eq!(image(&sum), field.sum(image(left), image(right)));
            assert_eq!(left.plus(right, &Budget::default()).unwrap(), sum);
            assert_eq!(left.times(right, &Budget::default()).unwrap(), left * right);
            assert_eq!(right.clone().reciprocal(), Rational::from(1).over(right));
            assert_eq!(left.residue(&field.modulus().into()), Some(image(left).into()));
            assert_eq!(sum - right, *left);
            assert_eq!(left.over(right).as_ref().map(image), field.quotient(&image(left), &image(right)));
        }
        let images: Vec<u64> = values.iter().map(image).collect();
        let long = [&images[..]; 9].concat();
        let exact = Rationals.convolution(&[&values[..]; 9].concat(), &[&values[..]; 9].concat());
        assert_eq!(field.convolution(&long, &long), image(&exact));
    }
}
