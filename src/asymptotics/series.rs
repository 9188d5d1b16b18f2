//! Power series in floating point, cut to a fixed length. A coefficient that cancels is exactly zero.

use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Real};

pub type Series = Vec<Complex>;

/// The sum of each of `left` times the one as far from the end of `right`.
fn convolution(left: &[Complex], right: &[Complex], budget: &Budget) -> Result<Complex> {
    let pairs = left.iter().zip(right.iter().rev()).filter(|(one, other)| !one.is_zero() && !other.is_zero());
    budget.spend(10 * right.len() as u64 + Complex::COST * pairs.clone().count() as u64)?;
    Ok(Complex::net(pairs.map(|(one, other)| one * other)))
}

pub fn product(left: &[Complex], right: &[Complex], budget: &Budget) -> Result<Series> {
    (0..right.len()).map(|power| convolution(left, &right[..=power], budget)).collect()
}

/// Of a series without a constant term, from E′ = S′·E.
pub fn exp(series: &[Complex], budget: &Budget) -> Result<Series> {
    let (slope, mut result) = (crate::algebra::roots::derivative(series), vec![Complex::from(1)]);
    for power in 1..series.len() as i64 {
        result.push(convolution(&slope, &result, budget)?.scaled(&(&Real::from(1) / &power.into())));
    }
    Ok(result)
}

/// With t^`by` in place of t.
pub fn spread(series: &[Complex], by: usize) -> Series {
    let padded = |each: &Complex| std::iter::once(each.clone()).chain(std::iter::repeat_n(Complex::default(), by - 1));
    series.iter().flat_map(padded).collect()
}
