//! Solves linear differential equations with constant coefficients.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Dense, Surd, factor, linear};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Rationals};
use num_traits::Signed;

/// The series with these first terms that the polynomial in d/dx makes zero. Its factors must be of degree 1 or 2.
pub fn with_constant_coefficients(
    characteristic: &Dense,
    terms: &[Rational],
    budget: &Budget,
) -> Result<Option<Expression>> {
    let order = characteristic.degree();
    if terms.len() < order {
        return Ok(None);
    }
    let mut basis = Vec::new();
    for factor in factor::factors(characteristic, budget)? {
        let rational = factor.root().map(|plain| Surd { plain, factor: 0.into(), radicand: 1.into() });
        let Some(root) = rational.or_else(|| Surd::root(&factor.polynomial)) else { return Ok(None) };
        // For the root r + w, the terms of exp(root·x) are a + w·b.
        let square = &(&root.factor * &root.factor) * &root.radicand.clone().into();
        let mut parts = [vec![Rational::from(1)], vec![Rational::from(0)]];
        for n in 1..order {
            let [a, b] = parts.each_ref().map(|part| &part[n - 1] * &Rational::fraction(1, n as i64));
            budget.spend(1000 + a.bits() + b.bits())?;
            parts[0].push(&a * &root.plain + &(&b * &square));
            parts[1].push(&b * &root.plain + &a);
        }
        let growth =
            if root.plain.is_zero() { 1.into() } else { Function::Exp.of(Expression::x().scaled(&root.plain)) };
        for power in 0..factor.multiplicity {
            for (wave, part) in waves(&root).into_iter().zip(&parts) {
                let function = Expression::product([Expression::x().power(power as i64), growth.clone(), wave]);
                basis.push((function, [&vec![0.into(); power], &part[..]].concat()));
            }
        }
    }
    let row = |n: usize| basis.iter().map(|(_, own)| &own[n]).chain([&terms[n]]).cloned().collect();
    let numbers = linear::solve(&Rationals, (0..order).map(row).collect(), budget)?;
    let scaled = |((function, _), number): (&(Expression, _), Rational)| function.clone().scaled(&number);
    Ok(numbers.map(|numbers| Expression::sum(basis.iter().zip(numbers).map(scaled))))
}

/// For the root r + w, these are cosh(w·x) and sinh(w·x) / w, as real functions. For w = 0 there is just the first.
fn waves(Surd { factor, radicand, .. }: &Surd) -> Vec<Expression> {
    if factor.is_zero() {
        return vec![1.into()];
    }
    let width = Expression::from(&Surd { plain: 0.into(), factor: factor.clone(), radicand: radicand.abs() });
    let phase = Expression::product([width.clone(), Expression::x()]);
    if radicand.is_negative() {
        return vec![Function::Cos.of(phase.clone()), Function::Sin.of(phase).over(width)];
    }
    let [rising, falling] = [phase.clone(), phase.negated()].map(|phase| Function::Exp.of(phase).over(2.into()));
    vec![Expression::sum([rising.clone(), falling.clone()]), rising.minus(falling).over(width)]
}
