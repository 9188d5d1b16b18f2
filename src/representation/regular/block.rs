//! Division by a polynomial D, or by a multiple of it, with natural coefficients only.
//!
//! If 1 - D is natural, then U = I / D obeys U = I + (1 - D)·U. Otherwise Soittola's construction looks for a natural
//! number c with D = (1 - c·x)(1 - R) - r·x^k, where k is the degree of D, and R and r are natural. Then
//!
//! ```text
//! V = I + R·V + r·x^k·U        U = V + c·x·U
//! ```
//!
//! Any c will do that is far below the greatest characteristic root and far above the others. So if one positive root
//! is the greatest, there is a c once the roots are raised to a high enough power s. That puts x^s in place of x.

use super::super::series::{Equations, Summand};
use crate::algebra::Dense;
use crate::algebra::factor::{Factor, of_powers};
use crate::budget::Budget;
use crate::diagnostic::Result;
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::Signed;

/// Each c up to this is tried, and then each power of two.
const SMALL_RATIOS: u32 = 16;

/// Each stride up to this is tried, and then each is a quarter longer than the last.
const SHORT_STRIDES: usize = 24;

#[derive(Clone)]
pub struct Block {
    /// What it divides by.
    pub denominator: Dense,
    /// c·x, R and r·x^k, if 1 - D is not natural.
    soittola: Option<[Dense; 3]>,
}

/// Which c is taken where several will do.
#[derive(Clone, Copy)]
pub enum Ratio {
    Least,
    Greatest,
}

pub fn is_natural(polynomial: &Dense) -> bool {
    !polynomial.coefficients().iter().any(Signed::is_negative)
}

/// A characteristic polynomial from a denominator, or the other way.
pub fn reversed(polynomial: &Dense) -> Dense {
    polynomial.coefficients().iter().rev().cloned().collect()
}

/// The least D for which D(x^`stride`) is a multiple of the denominator that has these characteristic factors.
pub fn raised(factors: &[Factor], stride: usize, budget: &Budget) -> Result<Dense> {
    let mut multiplicities: IndexMap<Dense, usize> = IndexMap::new();
    for factor in factors {
        // Several roots of an irreducible polynomial may have one power.
        let powers = of_powers(&factor.polynomial, stride, budget)?;
        let irreducible = powers.over(&powers.gcd(&powers.derivative(), budget)?).expect("a common divisor divides");
        let most = multiplicities.entry(reversed(&irreducible)).or_default();
        *most = factor.multiplicity.max(*most);
    }
    let mut parts = multiplicities.iter().flat_map(|(factor, &times)| std::iter::repeat_n(factor, times));
    parts.try_fold(Dense::one(), |product, factor| product.times(factor, budget))
}

impl Block {
    /// For 1 - x^`period`.
    pub fn periodic(period: usize) -> Block {
        Block { denominator: &Dense::one() - &Dense::one().times_power(period), soittola: None }
    }

    /// The block with the shortest stride for these factors. A stride is 1, or `period` times at most `most`.
    pub fn find(
        factors: &[Factor],
        period: usize,
        most: usize,
        ratio: Ratio,
        budget: &Budget,
    ) -> Result<Option<Block>> {
        let multiples =
            std::iter::successors(Some(1), |&last| Some(last + if last < SHORT_STRIDES { 1 } else { last / 4 }));
        let strides = multiples.take_while(|&multiple| multiple <= most).map(|multiple| multiple * period);
        for stride in (period > 1).then_some(1).into_iter().chain(strides) {
            let denominator = raised(factors, stride, budget)?;
            let soittola = match is_natural(&(&Dense::one() - &denominator)) {
                true => None,
                false if let Some(parts) = soittola(&denominator, ratio, budget)? => Some(parts),
                false => continue,
            };
            let power = Dense::one().times_power(stride);
            let soittola = soittola.map(|parts| parts.map(|part| part.composed(&power)));
            return Ok(Some(Block { denominator: denominator.composed(&power), soittola }));
        }
        Ok(None)
    }

    /// Adds the unknowns that divide `input`, and gives the quotient. Each reads later ones only with a factor x.
    pub fn divide(&self, input: Summand, equations: &mut Equations) -> usize {
        let first = equations.next();
        let Some([ratio, inner, feedback]) = self.soittola.clone() else {
            return equations.add(vec![input, Summand::new(&Dense::one() - &self.denominator, [first])]);
        };
        equations.add(vec![input, Summand::new(inner, [first]), Summand::new(feedback, [first + 1])]);
        equations.add(vec![Summand::new(Dense::one(), [first]), Summand::new(ratio, [first + 1])])
    }
}

/// The coefficients of R, and then r, are those of -D / (1 - c·x) after the first.
fn soittola(denominator: &Dense, wanted: Ratio, budget: &Budget) -> Result<Option<[Dense; 3]>> {
    let (order, sum_of_roots) = (denominator.degree(), -denominator.coefficient(1));
    let doubled = std::iter::successors(Some(BigInt::from(2 * SMALL_RATIOS)), |last| Some(last * 2));
    let mut found = None;
    for ratio in (1..=SMALL_RATIOS).map(BigInt::from).chain(doubled).take_while(|ratio| *ratio <= sum_of_roots) {
        budget.spend(order as u64 * (50 + denominator.height() / 16))?;
        let step = |last: &mut BigInt, own: &BigInt| {
            *last = &ratio * &*last - own;
            Some(last.clone()).filter(|next| !next.is_negative())
        };
        let mut inner = Vec::from_iter(denominator.coefficients()[1..].iter().scan(BigInt::from(-1), step));
        if inner.len() == order {
            let feedback = Dense::from(inner.split_off(order - 1)).times_power(order);
            found = Some([Dense::linear(ratio, 0), Dense::from(inner).times_power(1), feedback]);
            if let Ratio::Least = wanted {
                break;
            }
        }
    }
    Ok(found)
}
