//! Sums over one variable, and the signs that a polynomial in one variable takes on the integers.

use super::{DENSE, Dense, Polynomial, Ratio, Variable};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::cost::{product_cost, words};
use num_bigint::{BigInt, Sign};
use num_traits::One;

/// The sum of `summand` for `var` from `low` to `high`, where `high` is at least `low` - 1.
pub fn sum<V: Variable>(
    summand: &Polynomial<V>,
    var: V,
    low: &Polynomial<V>,
    high: &Polynomial<V>,
    budget: &Budget,
) -> Result<Ratio<V>> {
    // Newton's formula: the sum is that of Δʲ(low) · C(length, j + 1) over all j.
    let length = high.clone() - low.clone() + Polynomial::constant(1);
    let next = Polynomial::from(var) + Polynomial::constant(1);
    let (mut difference, mut falling) = (summand.clone(), length.clone());
    let mut total = Polynomial::default();
    let mut factorial = BigInt::one();
    for j in 1u64.. {
        if difference.is_zero() {
            break;
        }
        factorial *= j;
        total.scale(&j.into(), budget)?;
        total = total + difference.replace(var, low, budget)?.times(&falling, budget)?;
        falling = falling.times(&(length.clone() - Polynomial::constant(j)), budget)?;
        difference = difference.replace(var, &next, budget)? - difference;
    }
    Ratio { numerator: total, denominator: Polynomial::constant(factorial) }.lowest_terms(budget)
}

/// [`Dense::signs`], for a sparse polynomial in one variable.
pub fn signs<V: Variable>(polynomial: &Polynomial<V>, from: i64, budget: &Budget) -> Result<Vec<(BigInt, Sign)>> {
    // The degree may be too large for a list of coefficients.
    if let Some((least, constant)) = polynomial.terms().next()
        && from >= 0
        && least.degree() == 0
        && polynomial.terms().all(|(_, each)| each.sign() == constant.sign())
    {
        return Ok(vec![(from.into(), constant.sign())]);
    }
    polynomial.dense(budget)?.signs(from, budget)
}

impl Dense {
    /// Its sign at `from`, and at each later integer where that changes.
    pub fn signs(&self, from: i64, budget: &Budget) -> Result<Vec<(BigInt, Sign)>> {
        let moved = translated(self, from, budget)?;
        let bound = root_bound(&moved);
        // A polynomial is monotone wherever its difference keeps one sign, and bisection does the rest.
        let mut differences = vec![moved];
        while let Some(last) = differences.last().filter(|last| !keeps_sign(last)) {
            differences.push(&translated(last, 1, budget)? - last);
        }
        let mut changes = Vec::new();
        for difference in differences.iter().rev() {
            let sign_at = |at: &BigInt| {
                let longest = (difference.height() + at.bits() * difference.degree() as u64) / 64 + 1;
                budget.spend((difference.degree() as u64 + 1) * (60 + product_cost(longest, words(at))))?;
                Ok(DENSE.value(difference.coefficients(), at).sign())
            };
            let piece_ends: Vec<BigInt> = changes.drain(..).skip(1).map(|(at, _)| at).chain([bound.clone()]).collect();
            let mut low = BigInt::ZERO;
            let mut sign = sign_at(&low)?;
            changes.push((low.clone(), sign));
            for end in piece_ends {
                while sign_at(&end)? != sign {
                    low = first_where(low, end.clone(), |at| Ok(sign_at(at)? != sign))?;
                    sign = sign_at(&low)?;
                    changes.push((low.clone(), sign));
                }
                low = end;
            }
        }
        Ok(changes.into_iter().map(|(at, sign)| (at + from, sign)).collect())
    }
}

/// p(x + `by`).
fn translated(polynomial: &Dense, by: i64, budget: &Budget) -> Result<Dense> {
    match by {
        0 => Ok(polynomial.clone()),
        _ => DENSE.taylor(polynomial.coefficients().to_vec(), &by.into(), budget).map(Dense::from),
    }
}

/// Whether its coefficients show that it has one sign on all the natural numbers.
fn keeps_sign(polynomial: &Dense) -> bool {
    polynomial.terms().all(|(_, each)| each.sign() == polynomial.coefficient(0).sign())
}

/// A number above every real root: twice the largest |aᵢ / a_d|^(1 / (d - i)), rounded up.
fn root_bound(polynomial: &Dense) -> BigInt {
    let bits = polynomial.terms().rev().skip(1).map(|(power, coefficient)| {
        let excess = (coefficient.bits() + 1).saturating_sub(polynomial.leading().bits());
        excess.div_ceil((polynomial.degree() - power) as u64)
    });
    BigInt::from(4) << bits.max().unwrap_or(0)
}

/// Bisects for the first integer where `test` holds, given that it does at `high` and not at `low`.
fn first_where(mut low: BigInt, mut high: BigInt, test: impl Fn(&BigInt) -> Result<bool>) -> Result<BigInt> {
    while !(&high - &low).is_one() {
        let middle: BigInt = (&low + &high) / 2;
        let end = if test(&middle)? { &mut high } else { &mut low };
        *end = middle;
    }
    Ok(high)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(polynomial: &Polynomial<char>, at: i64) -> BigInt {
        let at = BigInt::from(at);
        polynomial.eval(|_| &at, &Budget::default()).unwrap()
    }

    /// Products of three linear factors, some with roots between integers, each moved up or down a little.
    fn cubics() -> impl Iterator<Item = Polynomial<char>> {
        (0..300i64).map(|seed| {
            let factors = [(1, seed % 7 * 3), (2, seed % 11 * 5 - 9), (seed % 3 - 1, seed % 5)];
            let product = factors.iter().fold(Polynomial::constant(1), |product, &(slope, root)| {
                let factor = Polynomial::term('n'.into(), slope.into()) - Polynomial::constant(root);
                product.times(&factor, &Budget::default()).unwrap()
            });
            product + Polynomial::constant(seed % 4 / 3 * 7)
        })
    }

    #[test]
    fn signs_match_a_scan() {
        for polynomial in cubics() {
            let mut scanned: Vec<_> = (-3..60).map(|at| (BigInt::from(at), value(&polynomial, at).sign())).collect();
            scanned.dedup_by_key(|(_, sign)| *sign);
            assert_eq!(signs(&polynomial, -3, &Budget::default()).unwrap(), scanned, "{polynomial:?}");
        }
    }

    #[test]
    fn sums_match_a_loop() {
        for polynomial in cubics().take(40) {
            let summand = polynomial.rename(|_| 'k');
            let (low, high) = (Polynomial::constant(2), Polynomial::from('n') + Polynomial::constant(1));
            let total = sum(&summand, 'k', &low, &high, &Budget::default()).unwrap();
            for n in 0..8 {
                let expected: BigInt = (2..=n + 1).map(|k| value(&polynomial, k)).sum();
                assert_eq!(value(&total.numerator, n), expected * value(&total.denominator, n));
            }
        }
    }
}
