//! The factors of a summand, each with its recurrence, and the ratios of their product at nearby points.

use crate::algebra::{Dense, Polynomial, factor};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Holonomic, Operator, Shift};
use crate::number::Rational;
use crate::series::definite::{Axis, DefiniteSum, Form, Function};

pub struct Factor<'a> {
    function: &'a Function,
    sequence: Option<&'a Holonomic>,
    pub index: Form,
    /// Of order 1 or more. For a power of a factorial, it is that of the factorial or of its reciprocal.
    root: Operator<Shift>,
    copies: usize,
    /// The recurrence holds among the values from this index on, and neither end of it has a zero coefficient there.
    /// `None` if that is so everywhere.
    pub regular: Option<i64>,
}

impl<'a> Factor<'a> {
    fn new(
        (function, index): &'a (Function, Form),
        sequences: &mut impl Iterator<Item = &'a Holonomic>,
        budget: &Budget,
    ) -> Result<Factor<'a>> {
        let with_ratio = |top: Dense, bottom: Dense| Operator::from_iter([bottom, -&top]);
        let (m, one) = (Dense::linear(1, 0), Dense::one());
        let (mut sequence, mut copies) = (None, 1);
        let (root, regular) = match function {
            Function::Factorial(exponent) => {
                copies = exponent.unsigned_abs() as usize;
                (if *exponent > 0 { with_ratio(m, one) } else { with_ratio(one, m) }, Some(0))
            }
            Function::Power(base) => {
                let [top, bottom] = [base.numerator(), base.denominator()].map(|part| Dense::constant(part.clone()));
                (with_ratio(top, bottom), None)
            }
            Function::Reciprocal(polynomial) => {
                let has_pole = !factor::integer_roots(polynomial, budget)?.is_empty();
                (with_ratio(polynomial.shifted(-1), polynomial.clone()), has_pole.then_some(0))
            }
            Function::Term(..) => {
                let own = *sequence.insert(sequences.next().expect("each term has a sequence"));
                let (recurrence, given) = (&own.recurrence, own.initial.len());
                match own.order() {
                    // The zeros after its last term have any ratio.
                    0 => (with_ratio(one.clone(), one), Some(given as i64)),
                    order => {
                        let from = given.max(recurrence.last().past_roots(budget)?);
                        (recurrence.clone(), Some((from - order) as i64))
                    }
                }
            }
        };
        Ok(Factor { function, sequence, index: *index, root, copies, regular })
    }

    pub fn order(&self) -> usize {
        self.root.order()
    }

    pub fn recurrence(&self, budget: &Budget) -> Result<Operator<Shift>> {
        if self.order() > 1 {
            return Ok(self.root.clone());
        }
        let power = |base: Dense| (0..self.copies).try_fold(Dense::one(), |power, _| power.times(&base, budget));
        Ok(Operator::from_iter([power(self.root[0].clone())?, -&power(-&self.root[1])?]))
    }

    /// The index must be natural if the factor is the term of a sequence.
    pub fn value(&self, index: i64, budget: &Budget) -> Result<Rational> {
        match self.sequence {
            Some(sequence) => Ok(sequence.terms(index as usize + 1, budget)?.swap_remove(index as usize)),
            None => Ok(self.function.at(index, budget)?.expect("only a term has no value of its own")),
        }
    }

    /// For order 1, h(m) / h(m - 1) is top(m) / bottom(m). These are the factors of the top, or else of the bottom, at
    /// the index plus each offset after `from`, up to `to`.
    fn steps(&self, is_top: bool, from: i64, to: i64, budget: &Budget) -> Result<Pieces> {
        let side = if is_top { -&self.root[1] } else { self.root[0].clone() };
        let mut pieces = Vec::new();
        for offset in (from + 1..=to).filter(|_| !side.is_one()) {
            pieces.extend(std::iter::repeat_n(self.index.plus(offset).within(&side, budget)?, self.copies));
        }
        Ok(pieces)
    }
}

/// Polynomials that stand for their product.
pub type Pieces = Vec<Polynomial<Axis>>;

pub fn product(pieces: &[Polynomial<Axis>], budget: &Budget) -> Result<Polynomial<Axis>> {
    pieces.iter().try_fold(Polynomial::constant(1), |product, piece| product.times(piece, budget))
}

/// P·H·s, where P is a polynomial, H is the product of the factors of order 1, and s is 1 or depends on k alone.
pub struct Summand<'a> {
    pub sum: &'a DefiniteSum,
    pub factors: Vec<Factor<'a>>,
}

/// A hypergeometric term B, of which H(n, k), H(n - 1, k), … are polynomial multiples.
pub struct Base {
    /// Those polynomials.
    pub multiples: Vec<Pieces>,
    /// B(n, k + 1) / B(n, k), as a numerator and a denominator.
    pub ratio: [Polynomial<Axis>; 2],
}

impl<'a> Summand<'a> {
    pub fn new(sum: &'a DefiniteSum, sequences: &'a [Holonomic], budget: &Budget) -> Result<Summand<'a>> {
        let sequences = &mut sequences.iter();
        let factors = sum.factors.iter().map(|factor| Factor::new(factor, sequences, budget)).collect::<Result<_>>()?;
        Ok(Summand { sum, factors })
    }

    /// The polynomials cᵢ(k) with Σ cᵢ(k)·s(k + i) = 0.
    pub fn sequence_recurrence(&self, budget: &Budget) -> Result<Vec<Polynomial<Axis>>> {
        let Some(own) = self.factors.iter().find(|factor| factor.order() > 1) else {
            return Ok(vec![Polynomial::constant(-1), Polynomial::constant(1)]);
        };
        let latest = own.index.plus(own.order() as i64);
        own.root.coefficients().iter().rev().map(|coefficient| latest.within(coefficient, budget)).collect()
    }

    /// For H(n - j, k) up to j = `order`. In B, each factor has the product of its tops up to the least of its indices
    /// there, over the product of its bottoms up to the greatest.
    pub fn base(&self, order: usize, budget: &Budget) -> Result<Base> {
        let mut multiples = vec![Pieces::new(); order + 1];
        let [mut above, mut below] = [Pieces::new(), Pieces::new()];
        for factor in self.factors.iter().filter(|factor| factor.order() == 1) {
            let Form { n: pace, k: step, .. } = factor.index;
            let farthest = -pace * order as i64;
            let (least, greatest) = (farthest.min(0), farthest.max(0));
            for (multiple, lag) in multiples.iter_mut().zip(0..) {
                multiple.extend(factor.steps(true, least, -pace * lag, budget)?);
                multiple.extend(factor.steps(false, -pace * lag, greatest, budget)?);
            }
            let [gained, lost] = if step > 0 { [&mut above, &mut below] } else { [&mut below, &mut above] };
            gained.extend(factor.steps(true, least + step.min(0), least + step.max(0), budget)?);
            lost.extend(factor.steps(false, greatest + step.min(0), greatest + step.max(0), budget)?);
        }
        // A common factor would only raise the order of the telescoper.
        for piece in &mut above {
            let common = piece.clone().primitive(budget)?.unsigned();
            for other in below.iter_mut().filter(|other| other.degree() == common.degree() && common.degree() > 0) {
                if let Some(rest) = other.clone().divided_by(&common, budget)? {
                    (*piece, *other) = (piece.clone().over(&common, budget)?, rest);
                    break;
                }
            }
        }
        Ok(Base { multiples, ratio: [product(&above, budget)?, product(&below, budget)?] })
    }
}
