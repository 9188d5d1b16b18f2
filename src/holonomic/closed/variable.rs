//! The index of a term, as it is written: n, the index of a sum, or the m of n = step · m + residue.

use crate::algebra::Dense;
use crate::algebra::expression::{Expression, Over};
use crate::number::Rational;
use num_bigint::BigInt;
use num_integer::Integer;

/// p(x / `scale`), as a numerator and a denominator.
pub fn stretched(polynomial: &Dense, scale: &Rational) -> (Dense, BigInt) {
    let powers = std::iter::successors(Some(Rational::from(1)), |power| power.over(scale));
    let coefficients = polynomial.coefficients().iter().zip(powers).map(|(own, power)| &power * &own.clone().into());
    Dense::cleared(&Vec::from_iter(coefficients))
}

#[derive(Clone, Copy)]
pub struct Variable {
    /// The number of sums and products that it lies in.
    depth: usize,
    pub step: i64,
    pub residue: i64,
}

impl Variable {
    pub const N: Variable = Variable::in_class(1, 0);

    pub const fn in_class(step: usize, residue: usize) -> Variable {
        Variable { depth: 0, step: step as i64, residue: residue as i64 }
    }

    /// The index of a product that runs up to this one.
    pub fn inner(self) -> Variable {
        Variable { depth: self.depth + 1, ..Variable::N }
    }

    /// With the index that is `origin` less.
    pub fn counted_from(self, origin: i64) -> Variable {
        Variable { residue: self.residue + self.step * origin, ..self }
    }

    /// The index of a sum that runs up to this one. If this one is counted from before 0, then so is that.
    pub fn of_sum(self) -> Variable {
        self.inner().counted_from(self.residue.div_euclid(self.step).min(0))
    }

    pub fn letter(self) -> Expression {
        match self.depth {
            0 => Expression::Index,
            1 => Expression::Letter('k', None),
            2 => Expression::Letter('j', None),
            depth => Expression::Letter('j', Some(depth - 1)),
        }
    }

    /// `slope` times the index, plus `offset`.
    pub fn linear(self, slope: i64, offset: i64) -> Expression {
        let common = slope.gcd(&self.step);
        let (slope, step) = (slope / common, self.step / common);
        let whole = Dense::linear(slope, offset * step - slope * self.residue);
        Expression::polynomial_in(&whole, &self.letter()).over(step.into())
    }

    /// A primitive polynomial at the index, as a number and a primitive polynomial in the letter.
    pub fn polynomial(self, polynomial: &Dense) -> (Rational, Dense) {
        let (whole, denominator) = stretched(polynomial, &self.step.into());
        let scale = Rational::new(whole.content(), denominator).expect("a denominator is not zero");
        (scale, whole.primitive().shifted(-self.residue))
    }

    /// A number to the power of the index.
    pub fn power(self, base: &Rational) -> Expression {
        let raised = |base: &Rational, exponent: Expression| {
            let [above, below] = [base.numerator(), base.denominator()]
                .map(|side| Expression::from(Rational::from(side.clone())).power(exponent.clone()));
            above.over(below)
        };
        match base.root(self.step as u32) {
            Some(root) => {
                let power = (self.residue..0).fold(raised(&root, self.letter()), |power, _| power.scaled(&root));
                (0..self.residue).fold(power, |power, _| power.over(root.clone().into()))
            }
            None => raised(base, self.linear(1, 0)),
        }
    }

    /// The product from 1 up to the index. The factor is written in the [inner](Variable::inner) one.
    pub fn product(self, factor: Expression) -> Expression {
        Over::ProductTo(1, self.linear(1, 0)).of(self.inner().letter(), factor)
    }
}
