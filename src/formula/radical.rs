//! The closed form of a root of a quadratic polynomial.

use crate::algebra::Dense;
use crate::answer::formula::Radical;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, integer};
use crate::series::{substituted, valuation};
use num_traits::Signed;

/// The root of c + b·F + a·F² that starts with these terms, which must tell the two apart.
pub fn radical([c, b, a]: &[Dense; 3], terms: &[Rational], budget: &Budget) -> Result<Option<Radical>> {
    let mut denominator = a.scaled(&2.into());
    let discriminant = &b.times(b, budget)? - &a.times(c, budget)?.scaled(&4.into());
    let (mut factor, radicand) = square_and_rest(discriminant, budget)?;
    // 2·a·F + b is the factor times the root.
    let root = substituted(&[b.clone(), denominator.clone()], terms, budget)?;
    let Some(lowest) = valuation(&root) else { return Ok(None) };
    factor = factor.scaled(&(root[lowest].numerator().signum() * factor.coefficient(lowest).signum()));
    let mut plain = -b;
    Dense::cancel([&mut plain, &mut factor, &mut denominator], budget)?;
    Ok(Some(Radical { plain, factor, radicand, denominator }))
}

/// s and r, where a polynomial that is not zero is s²·r and r has no repeated root. The gcd with the derivative
/// has each root once less.
fn square_and_rest(mut rest: Dense, budget: &Budget) -> Result<(Dense, Dense)> {
    let mut square = Dense::one();
    loop {
        let repeated = rest.gcd(&rest.derivative(), budget)?.primitive();
        let once = repeated.over(&repeated.gcd(&repeated.derivative(), budget)?.primitive()).expect("a gcd divides");
        match rest.over(&once.times(&once, budget)?).filter(|_| once.degree() > 0) {
            Some(smaller) => (square, rest) = (square.times(&once, budget)?, smaller),
            None => break,
        }
    }
    let (root, _) = integer::square_and_rest(rest.content());
    Ok((square.scaled(&root), rest.coefficients().iter().map(|coefficient| coefficient / root.pow(2)).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::Rng;

    #[test]
    fn a_planted_square_comes_out() {
        let rng = &mut Rng::new(1);
        for _ in 0..40 {
            let [mut square, mut rest] = [Dense::constant(rng.range(1, 9)), Dense::constant(-6)];
            for root in 0..4 {
                let multiplicity = rng.below(5);
                square = &square * &Dense::rising(2, vec![2 * root + 1; multiplicity / 2]);
                rest = &rest * &Dense::rising(2, vec![2 * root + 1; multiplicity % 2]);
            }
            assert_eq!(square_and_rest(&(&square * &square) * &rest, &Budget::default()).unwrap(), (square, rest));
        }
    }
}
