//! Truncated power series over any ring. A series is the list of its first terms, from the constant.

use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Rationals, Ring};
use num_bigint::BigInt;

/// As [`Ring::convolution_within`]. A square has each product twice, but for the middle one.
pub(super) fn convolution<R: Ring>(
    ring: &R,
    left: &[R::Value],
    right: &[R::Value],
    budget: &Budget,
) -> Result<R::Value> {
    if !std::ptr::eq(left, right) {
        return ring.convolution_within(left, right, budget);
    }
    let (low, rest) = left.split_at(left.len() / 2);
    let (middle, high) = rest.split_at(left.len() % 2);
    let half = ring.convolution_within(low, high, budget)?;
    let mut sum = ring.convolution_within(middle, middle, budget)?;
    ring.add(&mut sum, &half);
    ring.add(&mut sum, &half);
    Ok(sum)
}

/// As many terms of the product as `left` has. `right` may be a polynomial, and so shorter.
pub fn product<R: Ring>(ring: &R, left: &[R::Value], right: &[R::Value], budget: &Budget) -> Result<Vec<R::Value>> {
    let term = |n: usize| {
        let reach = right.len().min(n + 1);
        convolution(ring, &left[n + 1 - reach..=n], &right[..reach], budget)
    };
    (0..left.len()).map(term).collect()
}

/// The series of a rational function whose denominator has the constant term 1, so that the terms are whole.
pub fn first_terms(function: &RationalFunction, count: usize, budget: &Budget) -> Result<Vec<BigInt>> {
    debug_assert_eq!(*function.denominator().coefficient(0), 1.into());
    let mut terms: Vec<BigInt> = Vec::new();
    for n in 0..count {
        let earlier = function.denominator().terms().skip(1).take_while(|(lag, _)| *lag <= n);
        let known: BigInt = earlier.map(|(lag, scale)| scale * &terms[n - lag]).sum();
        budget.spend(function.denominator().degree() as u64 * (20 + known.bits() / 64))?;
        terms.push(function.numerator().coefficient(n) - known);
    }
    Ok(terms)
}

/// Its powers, from the 0th to this degree.
pub fn powers<R: Ring>(ring: &R, series: &[R::Value], degree: usize, budget: &Budget) -> Result<Vec<Vec<R::Value>>> {
    let one = (0..series.len()).map(|n| ring.constant((n == 0).into())).collect();
    let mut powers = vec![one, series.to_vec()];
    for last in 1..degree {
        powers.push(product(ring, &powers[last], series, budget)?);
    }
    powers.truncate(degree + 1);
    Ok(powers)
}

/// P(x, F) for a series F, to as many terms as that has. P is given by the coefficient of each power of F.
pub fn substituted_in<R: Ring>(
    ring: &R,
    equation: &[Dense],
    series: &[R::Value],
    budget: &Budget,
) -> Result<Vec<R::Value>> {
    let mut sum = vec![ring.constant(0); series.len()];
    for polynomial in equation.iter().rev() {
        sum = product(ring, &sum, series, budget)?;
        sum.iter_mut().zip(polynomial.coefficients()).for_each(|(term, more)| ring.add(term, &ring.integer(more)));
    }
    Ok(sum)
}

/// [`substituted_in`] the rationals.
pub fn substituted(equation: &[Dense], series: &[Rational], budget: &Budget) -> Result<Vec<Rational>> {
    substituted_in(&Rationals, equation, series, budget)
}

/// The exponential E of a series S, from E′ = S′·E. The constant term of S is taken as 0, and the field has
/// characteristic 0.
pub fn exp<F: Field>(field: &F, series: &[F::Value], budget: &Budget) -> Result<Vec<F::Value>> {
    let times_power = |(each, power)| field.product(each, &field.constant(power), budget);
    let derivative: Vec<F::Value> = series.iter().zip(0..).skip(1).map(times_power).collect::<Result<_>>()?;
    let mut result = vec![field.constant(1)];
    for power in 1..series.len() {
        let sum = field.convolution_within(&derivative[..power], &result, budget)?;
        let inverse = Rational::new(1.into(), power.into()).and_then(|inverse| field.rational(&inverse));
        result.push(field.product(&sum, &inverse.expect("the characteristic is 0"), budget)?);
    }
    result.truncate(series.len());
    Ok(result)
}

/// With x^`power` in place of x.
pub fn inflated<R: Ring>(ring: &R, series: &[R::Value], power: usize) -> Vec<R::Value> {
    let padded =
        |each: &R::Value| std::iter::once(each.clone()).chain(std::iter::repeat_n(ring.constant(0), power - 1));
    series.iter().flat_map(padded).collect()
}

/// The terms to print: at least so many, and three that are not zero if those come soon. `first` gives so many
/// terms as it is asked for, or else all that are known.
pub fn shown(least: usize, mut first: impl FnMut(usize) -> Result<Vec<Rational>>) -> Result<Vec<Rational>> {
    const SOON: usize = 24;
    let mut terms = first(least.max(3))?;
    let fewest = terms.len();
    for count in fewest + 1..=fewest + SOON {
        if terms.iter().filter(|term| !term.is_zero()).count() >= 3 {
            break;
        }
        terms = first(count)?;
    }
    while terms.len() > fewest && terms.pop_if(|last| last.is_zero()).is_some() {}
    Ok(terms)
}

/// The lowest power that occurs.
pub fn valuation(terms: &[Rational]) -> Option<usize> {
    terms.iter().position(|term| !term.is_zero())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::PolyRing;
    use crate::number::laws::fraction;
    use crate::number::{Complex, Discs, Integers, Semiring};
    use crate::support::Rng;

    fn random(rng: &mut Rng, length: usize) -> Vec<Rational> {
        (0..length).map(|_| fraction(rng)).collect()
    }

    #[test]
    fn products_and_substitutions_start_as_those_of_polynomials() {
        let rng = &mut Rng::new(1);
        let budget = &Budget::default();
        let ring = PolyRing(Rationals);
        for length in (0..40).map(|round| round % 8) {
            let cut = |whole: crate::algebra::Poly<Rational>| {
                Vec::from_iter(whole.into_coefficients().into_iter().chain(std::iter::repeat(0.into())).take(length))
            };
            let series = random(rng, length);
            let other_length = rng.below(10);
            for other in [&random(rng, other_length), &series] {
                let whole = ring.multiply(&series.clone().into(), &other.clone().into());
                assert_eq!(product(&Rationals, &series, other, budget).unwrap(), cut(whole));
            }
            let equation = [(); 4].map(|()| Dense::linear(rng.range(-5, 5), rng.range(-5, 5)));
            let whole = PolyRing(ring)
                .value(&equation.each_ref().map(|each| each.image(&Rationals).into()), &series.clone().into());
            assert_eq!(substituted(&equation, &series, budget).unwrap(), cut(whole));
            let cube = [0, 0, 0, 1].map(Dense::constant);
            assert_eq!(
                powers(&Rationals, &series, 3, budget).unwrap()[3],
                substituted(&cube, &series, budget).unwrap()
            );
        }
    }

    #[test]
    fn the_series_of_a_rational_function_times_its_denominator_is_its_numerator() {
        let rng = &mut Rng::new(3);
        let budget = &Budget::default();
        for length in (0..40).map(|round| round % 10) {
            let [numerator, rest] = [6, 4].map(|size| Dense::from_iter((0..size).map(|_| rng.range(-2, 2).into())));
            let denominator = &Dense::one() - &rest.times_power(1);
            let function = RationalFunction::new(numerator.clone(), denominator.clone()).unwrap();
            let terms = first_terms(&function, length, budget).unwrap();
            let start = Vec::from_iter((0..length).map(|n| numerator.coefficient(n).clone()));
            assert_eq!(product(&Integers, &terms, denominator.coefficients(), budget).unwrap(), start);
        }
    }

    #[test]
    fn the_exponential_turns_sums_into_products() {
        let rng = &mut Rng::new(2);
        let budget = &Budget::default();
        let exact = |series: &[Rational]| exp(&Rationals, series, budget).unwrap();
        let factorials = [1, 1, 2, 6, 24].map(|factorial| Rational::new(1.into(), factorial.into()).unwrap());
        assert_eq!(exact(&[0, 1, 0, 0, 0].map(Rational::from)), factorials);
        for length in 0..9 {
            let [left, right] = [(); 2].map(|()| random(rng, length));
            let sum = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| left.clone() + right));
            assert_eq!(product(&Rationals, &exact(&left), &exact(&right), budget).unwrap(), exact(&sum));
            assert_eq!(exact(&inflated(&Rationals, &left, 3)), inflated(&Rationals, &exact(&left), 3));
            let discs = Vec::from_iter(left.iter().map(|each| Complex::rational(each, 200)));
            for (disc, term) in exp(&Discs { precision: 200 }, &discs, budget).unwrap().iter().zip(exact(&left)) {
                assert!(disc.error() < -140 && !disc.is_apart_from(&Complex::rational(&term, 400)));
            }
        }
    }
}
