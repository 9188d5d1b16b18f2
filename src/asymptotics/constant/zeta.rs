//! Hurwitz's ζ(z, a) = Σ (a + k)^−z and its derivative in z, at rational points, by Euler and Maclaurin's formula.

use super::special::{PRECISION, bernoulli};
use crate::number::{Complex, Rational};

/// The terms that are added, and the corrections to the integral of the rest. They give about 170 bits.
const ADDED: i64 = 24;
const CORRECTIONS: i64 = 32;

/// The value and the derivative. `z` is not 1, and `a` is positive.
pub fn hurwitz(z: &Rational, a: &Rational) -> [Complex; 2] {
    let disc = |value: &Rational| Complex::rational(value, PRECISION);
    let end = disc(&(a.clone() + &ADDED.into()));
    // The rest is a factor times end^−z. Each pair is a function of z, and its derivative.
    let pole = disc(&(z.clone() - &1.into()));
    let integral = &end / &pole;
    let mut rest = [&integral + &disc(&Rational::fraction(1, 2)), -&(&integral / &pole)];
    let mut rising = [&disc(z) / &end, &disc(&1.into()) / &end];
    let corrections = CORRECTIONS + z.as_i64().map_or(0, |z| z.abs() / 2);
    let numbers = bernoulli(2 * corrections as usize + 1);
    let mut last = Complex::default();
    for k in 1..2 * corrections {
        if k % 2 == 1 {
            let terms =
                rising.each_ref().map(|part| part * &disc(&numbers[k as usize + 1]).over_integer(&(k + 1).into()));
            rest = [&rest[0] + &terms[0], &rest[1] + &terms[1]];
            last = &terms[0].abs() + &terms[1].abs();
        }
        let factor = disc(&(z.clone() + &k.into()));
        let next = [&rising[0] * &factor, &(&rising[1] * &factor) + &rising[0]];
        rising = next.map(|part| (&part / &end).over_integer(&(k + 1).into()));
    }
    let term = |base: &Complex, [factor, slope]: [Complex; 2]| {
        let log = base.ln();
        let power = z.as_i64().map_or_else(|| (-&(&log * &disc(z))).exp(), |z| base.power(-z));
        [&factor * &power, &(&slope - &(&factor * &log)) * &power]
    };
    // The remainder is about the next correction, which is less than the last.
    let rest = term(&end, rest.map(|part| part.widened(&last.doubled(8))));
    let added = (0..ADDED).map(|k| term(&disc(&(a.clone() + &k.into())), [1.into(), Complex::default()]));
    added.fold(rest, |sum, term| [&sum[0] + &term[0], &sum[1] + &term[1]])
}
