//! Functions of discs, on their principal branches. Each result holds the true value.
//!
//! Γ, ψ and ζ come from the formula of Euler and Maclaurin, after a shift to the right. Its remainder is no larger than
//! its last term would be at the real part of the argument.

use crate::lazy::Lazy;
use crate::number::{Complex, Rational, Real};
use num_bigint::BigInt;

/// In bits.
pub const PRECISION: i64 = 256;

/// With these, the remainder is far below the precision.
const SHIFT: i64 = 48;
const CORRECTIONS: usize = 48;
const NEWTON_STEPS: usize = 40;

pub static PI: Lazy<Complex> =
    Lazy::new(|| whole(-1).with_precision(PRECISION + 64).ln().imaginary_part().with_precision(PRECISION));
pub static EULER: Lazy<Complex> = Lazy::new(|| -&digamma(&whole(1)));

/// B₂ₖ/(2k)!, from k = 1 on.
static WEIGHTS: Lazy<Vec<Complex>> = Lazy::new(|| {
    let mut factorial = BigInt::from(1);
    let weight = |(index, number): (usize, &Rational)| {
        factorial *= index * (index - 1);
        Complex::rational(number, PRECISION).over_integer(&factorial)
    };
    bernoulli(2 * CORRECTIONS + 1).iter().enumerate().skip(2).step_by(2).map(weight).collect()
});

/// Bernoulli's numbers from B₀ on, with B₁ = −1/2. They come from the tangent numbers, which are whole.
pub fn bernoulli(count: usize) -> Vec<Rational> {
    let mut tangents = vec![BigInt::from(1)];
    for k in 1..count / 2 {
        tangents.push(&tangents[k - 1] * k);
    }
    for k in 1..tangents.len() {
        for j in k..tangents.len() {
            tangents[j] = &tangents[j - 1] * (j - k) + &tangents[j] * (j - k + 2);
        }
    }
    let number = |index: usize| match index {
        0 => 1.into(),
        1 => Rational::fraction(-1, 2),
        _ if index % 2 == 1 => 0.into(),
        _ => {
            let power = BigInt::from(1) << index;
            let top = &tangents[index / 2 - 1] * index * if index % 4 == 2 { 1 } else { -1 };
            Rational::new(top, (&power - 1) * power).expect("the index is not 0")
        }
    };
    (0..count).map(number).collect()
}

pub fn whole(value: i64) -> Complex {
    Complex::integer(&value.into(), PRECISION)
}

pub fn imaginary_unit() -> Complex {
    Complex::new(Real::default(), BigInt::from(1).into(), PRECISION)
}

/// exp(iπ·`fraction`).
pub fn turn(fraction: &Rational) -> Complex {
    match (fraction * &2.into()).as_i64() {
        Some(quarters) => imaginary_unit().power(quarters.rem_euclid(4)),
        None => (&(&*PI * &imaginary_unit()) * &Complex::rational(fraction, PRECISION)).exp(),
    }
}

/// A disc that meets the negative axis is taken to lie on it.
pub fn log(z: &Complex) -> Complex {
    match z.real().is_negative() && !z.imaginary_part().excludes_zero() {
        true => &(-z).ln() + &(&*PI * &imaginary_unit()),
        false => z.ln(),
    }
}

pub fn power(z: &Complex, exponent: &Rational) -> Complex {
    match exponent.as_i64() {
        Some(whole) => z.power(whole),
        None if z.excludes_zero() || exponent.is_negative() => {
            (&log(z) * &Complex::rational(exponent, PRECISION)).exp()
        }
        None if z.is_zero() => z.clone(),
        None => {
            let bits =
                (exponent * &z.magnitude().into()).floor().try_into().ok().filter(|bits: &i64| bits.abs() < 1 << 40);
            bits.map_or_else(|| whole(0).unknown(), |bits| whole(0).widened(&whole(2).doubled(bits)))
        }
    }
}

pub fn cos(z: &Complex) -> Complex {
    let rotation = (z * &imaginary_unit()).exp();
    (&rotation + &rotation.power(-1)).doubled(-1)
}

pub fn sin(z: &Complex) -> Complex {
    cos(&(z - &PI.doubled(-1)))
}

/// By Newton's method. Where the slope hardly changes over twice the last step, the root is within that distance.
pub fn lambert_w(z: &Complex) -> Complex {
    let one = whole(1);
    let from_branch = (&(z * &one.exp()) + &one).doubled(1);
    let root = power(&from_branch, &Rational::fraction(1, 2));
    let start = match z.log2() {
        _ if !from_branch.excludes_zero() => return (-&one).widened(&root.doubled(1)),
        _ if from_branch.log2() < 1.0 => &(&root - &one) - &(&root * &root).over_integer(&6.into()),
        ..1.5 if !z.real().is_negative() => log(&(z + &one)),
        _ => &log(z) - &log(&log(z)),
    };
    let mut w = start.centre();
    for _ in 0..NEWTON_STEPS {
        let slope = &w + &one;
        let step = &(&w - &(z * &(-&w).exp())) / &slope;
        if !step.excludes_zero() {
            let is_straight = step.magnitude() < -8 && (&step / &slope).magnitude() < -8;
            return if is_straight { w.widened(&step.doubled(1)) } else { w.unknown() };
        }
        w = (&w - &step).centre();
    }
    w.unknown()
}

/// Σ B₂ₖ/(2k)! · s(s + 1)…(s + 2k − 2) / z^(s + 2k − 1) for the order s. For order 0 the factor s is left out, which
/// gives Stirling's series.
fn corrections(order: i64, z: &Complex) -> Complex {
    let terms = |z: &Complex| {
        let step = z.power(-2);
        let mut factor = &z.power(-order - 1) * &order.max(1).into();
        let mut terms = Vec::new();
        for (k, weight) in (1..).zip(WEIGHTS.iter()) {
            terms.push(weight * &factor);
            factor = &(&factor * &step) * &((order + 2 * k - 1) * (order + 2 * k)).into();
        }
        terms
    };
    let remainder = terms(&z.real_part()).pop().unwrap_or_default();
    terms(z).into_iter().sum::<Complex>().widened(&remainder)
}

fn shifts(z: &Complex) -> impl Iterator<Item = Complex> {
    (0..SHIFT).map(move |shift| z + &shift.into())
}

/// The real part of z is not negative, here and below.
pub fn gamma(z: &Complex) -> Complex {
    let far = z + &whole(SHIFT);
    let stirling = &(&(&far - &whole(1).doubled(-1)) * &far.ln()) - &far;
    let logarithm = &(&stirling + &PI.doubled(1).ln().doubled(-1)) + &corrections(0, &far);
    &logarithm.exp() / &shifts(z).fold(whole(1), |product, factor| &product * &factor)
}

pub fn digamma(z: &Complex) -> Complex {
    &(z + &whole(SHIFT)).ln() - &sum_without_integral(1, z)
}

/// Σ (z + k)^−`order` over k from 0 on. The order is at least 2.
pub fn hurwitz_zeta(order: i64, z: &Complex) -> Complex {
    let integral = (z + &whole(SHIFT)).power(1 - order).over_integer(&(order - 1).into());
    &integral + &sum_without_integral(order, z)
}

fn sum_without_integral(order: i64, z: &Complex) -> Complex {
    let far = z + &whole(SHIFT);
    shifts(z).map(|point| point.power(-order)).chain([far.power(-order).doubled(-1), corrections(order, &far)]).sum()
}
