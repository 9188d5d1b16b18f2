//! Splits a sequence with constant coefficients into a part for each factor f of its characteristic polynomial.
//!
//! Write E for the step from a(n) to a(n + 1). If f has multiplicity m, its part is Σ nᵏ·uₖ(n) over k < m, where
//! f(E) annihilates each uₖ. The other factors annihilate the other parts, and f(E)ᵏ annihilates the summands below
//! the kth but not the kth. So the uₖ are found from the highest down, each by as many linear equations as the degree
//! of f, and each is subtracted from the terms before the next.

use crate::algebra::factor::Factor;
use crate::algebra::{Dense, linear};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Operator;
use crate::number::{Integers, Rational, Rationals, Ring, integer};
use num_bigint::BigInt;

pub struct Parts<'a> {
    pub characteristic: Dense,
    /// As many as the order, from the index `from` on.
    pub terms: &'a [Rational],
    pub from: usize,
    /// The index from which each uₖ is given. It is at most `from`.
    pub origin: usize,
    pub budget: &'a Budget,
}

impl Parts<'_> {
    /// The first terms of each uₖ, as many as the degree of the factor.
    pub fn of(&self, Factor { polynomial, multiplicity, .. }: &Factor) -> Result<Vec<Vec<Rational>>> {
        let budget = self.budget;
        let degree = polynomial.degree();
        let basis = (0..degree).map(|unit| self.unit_solution(polynomial, unit)).collect::<Result<Vec<_>>>()?;
        let mut rest = Fractions::new(self.terms);
        let mut annihilator = self.characteristic.clone();
        let mut solutions = vec![Vec::new(); *multiplicity];
        for power in (0..*multiplicity).rev() {
            annihilator = annihilator.over(polynomial).expect("a factor divides");
            let columns = basis.iter().map(|unit| self.times_power_of_n(&unit.numerators, power));
            let columns = columns.collect::<Result<Vec<_>>>()?;
            let equation = |offset: usize| {
                let sides = columns.iter().chain([&rest.numerators]);
                sides.map(|terms| applied(&annihilator, &terms[offset..], budget).map(Rational::from)).collect()
            };
            let equations = (0..degree).map(equation).collect::<Result<_>>()?;
            let weights =
                linear::solve(&Rationals, equations, budget)?.expect("the solutions of a recurrence are independent");
            // From here on the weights are whole, and over the denominator of what is left of the terms.
            let weights = Fractions::new(&weights);
            rest.expand(&weights.denominator, budget)?;
            for ((weight, column), unit) in weights.numerators.iter().zip(&columns).zip(&basis) {
                let initial = Rational::within(weight * &unit.denominator, rest.denominator.clone(), budget)?;
                solutions[power].push(initial.expect("a product of denominators is not zero"));
                if power > 0 {
                    Integers.add_multiple_within(&mut rest.numerators, &-weight, column, budget)?;
                }
            }
        }
        Ok(solutions)
    }

    /// The solution of a factor's recurrence whose first terms are a unit vector, at the indices of the terms.
    fn unit_solution(&self, factor: &Dense, unit: usize) -> Result<Fractions> {
        let initial = Vec::from_iter((0..factor.degree()).map(|at| Rational::from(i64::from(at == unit))));
        let skipped = self.from - self.origin;
        let terms = Operator::of_characteristic(factor).solution(&initial, skipped + self.terms.len(), self.budget)?;
        Ok(Fractions::new(&terms[skipped..]))
    }

    fn times_power_of_n(&self, terms: &[BigInt], power: usize) -> Result<Vec<BigInt>> {
        let product = |(term, n): (&BigInt, usize)| {
            Integers.product(term, &integer::power(&n.into(), power as u64, self.budget)?, self.budget)
        };
        if power == 0 { Ok(terms.to_vec()) } else { terms.iter().zip(self.from..).map(product).collect() }
    }
}

/// Over a common denominator, so that arithmetic on them takes no greatest common divisor.
struct Fractions {
    numerators: Vec<BigInt>,
    denominator: BigInt,
}

impl Fractions {
    fn new(values: &[Rational]) -> Fractions {
        let (numerators, denominator) = Dense::cleared(values);
        let mut numerators = numerators.into_coefficients();
        numerators.resize(values.len(), BigInt::ZERO);
        Fractions { numerators, denominator }
    }

    /// The same values, over a multiple of the denominator.
    fn expand(&mut self, factor: &BigInt, budget: &Budget) -> Result<()> {
        for part in self.numerators.iter_mut().chain([&mut self.denominator]) {
            *part = Integers.product(part, factor, budget)?;
        }
        Ok(())
    }
}

/// p(E) applied to the terms, at the first of them.
fn applied(polynomial: &Dense, terms: &[BigInt], budget: &Budget) -> Result<BigInt> {
    polynomial.terms().map(|(power, coefficient)| Integers.product(coefficient, &terms[power], budget)).sum()
}
