//! The Taylor series of 1/Γ, which turns an expansion at a singularity into one of coefficients.
//!
//! Γ(z + 1) = z·Γ(z) moves the point to a b with its real part in (0, 1]. There log Γ(b + ε) is
//! log Γ(b) + ψ(b)·ε + Σ ζ(k, b)·(−ε)ᵏ/k, whose coefficients are exact at 1 and at 1/2.

use super::constant::Constant;
use crate::number::{Complex, Rational};

/// Further from 0 than this, the result is the whole plane.
const FURTHEST: i64 = 1 << 14;

/// The first coefficients of 1/Γ(a + ε).
pub fn reciprocal_series(a: &Constant, count: usize) -> Vec<Constant> {
    let Some(shift) = shift_to_strip(a) else { return vec![Constant::numerical(Complex::default().unknown()); count] };
    let point = a - &shift.into();
    // The derivative of the series is its product with the series of these.
    let slopes = (1..count as i64).map(|order| point.hurwitz_zeta(order).scaled(&(2 * (order % 2) - 1).into()));
    let slopes = Vec::from_iter(slopes);
    let mut series = vec![Constant::from(1)];
    for order in 1..count as i64 {
        let sum: Constant = slopes.iter().zip(series.iter().rev()).map(|(slope, earlier)| slope * earlier).sum();
        series.push(sum.scaled(&Rational::fraction(1, order)));
    }
    series.truncate(count);
    for offset in shift.min(0)..shift.max(0) {
        // Times or over root + ε.
        let root = &point + &offset.into();
        let mut before = Constant::default();
        for own in &mut series {
            let next = if shift < 0 { &(&*own * &root) + &before } else { &(&*own - &before) / &root };
            before = if shift < 0 { own.clone() } else { next.clone() };
            *own = next;
        }
    }
    let gamma = point.gamma_in_strip();
    series.iter().map(|coefficient| coefficient / &gamma).collect()
}

/// The whole number to subtract. A point that may be whole goes to 1, and so keeps clear of the pole at 0.
fn shift_to_strip(a: &Constant) -> Option<i64> {
    let real = a.disc().real_part();
    let nearest =
        (real.magnitude() <= i64::from(FURTHEST.ilog2())).then(|| i64::try_from(real.real().rounded()).ok())??;
    Some(if (&real - &nearest.into()).sign().is_some_and(|sign| sign.is_gt()) { nearest } else { nearest - 1 })
}
