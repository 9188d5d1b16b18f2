//! A combination of nested sums, as the formula that a person would write.

use super::hypergeometric::Product;
use super::nested::{Combination, NestedSum, lower_limit, partial_sums};
use super::term::{FieldPoly, Term, cofactor};
use super::variable::{Variable, stretched};
use crate::algebra::expression::{Expression, Over};
use crate::algebra::number_field::Element;
use crate::algebra::{PolyRing, Surd};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Semiring};

/// The index of a sum is moved by at most this to shorten its summand.
const MOST_MOVE: i64 = 3;

/// How long a formula is to read. What lies in a sum counts more.
pub fn length(formula: &Expression) -> usize {
    let parts: usize = formula.parts().into_iter().map(length).sum();
    match formula {
        Expression::Fold(fold) => parts + 3 * length(&fold.body),
        Expression::Product(number, ..) => parts + 1 + number.bits() as usize / 8,
        _ => parts + 1,
    }
}

impl Combination {
    /// Its summands, which have its values from `from` on.
    pub fn written(&self, variable: Variable, from: usize, budget: &Budget) -> Result<Vec<Expression>> {
        let (mut plain, sums): (Vec<_>, Vec<_>) = self.0.iter().partition(|each| each.summands.is_empty());
        let mut written = Vec::new();
        for sum in sums {
            let mut lower = lower_limit(&sum.summands, budget)?;
            if let Some(at) = plain.iter().position(|each| each.head.kernel == sum.head.kernel)
                && let Some(later) = sum.limit_that_absorbs(&plain[at].head, from, budget)?
            {
                plain.remove(at);
                lower = later;
            }
            let mut offset = 0;
            for (end, term) in sum.end_terms(from >= lower, budget)? {
                if let Some(at) = plain.iter().position(|each| offset == 0 && each.head == term) {
                    plain.remove(at);
                    offset = end;
                }
            }
            let inner = written_sum(&sum.summands, lower, (variable, offset), budget)?;
            written.push(Expression::product([sum.head.written(variable, from, budget)?, inner]));
        }
        let mut terms =
            plain.iter().map(|each| each.head.written(variable, from, budget)).collect::<Result<Vec<_>>>()?;
        terms.sort_by_cached_key(|term| (term.as_number().is_some(), length(term)));
        written.extend(terms);
        written.sort_by_key(|each| matches!(each, Expression::Product(number, ..) if number.is_negative()));
        Ok(written)
    }
}

impl NestedSum {
    /// For a single sum, what it gains if its upper limit is moved by 1, or by -1 if it `has_last` summand.
    fn end_terms(&self, has_last: bool, budget: &Budget) -> Result<Vec<(i64, Term)>> {
        let mut ends = Vec::new();
        if let [summand] = &self.summands[..]
            && summand.kernel.split.is_empty()
        {
            ends.push((1, summand.shifted(1, budget)?.times(&self.head, budget)?));
            if has_last {
                ends.push((-1, summand.times(&self.head, budget)?.negated()));
            }
        }
        Ok(ends)
    }

    /// A lower limit, at most `from` + 1, that leaves out of the sum just what this term takes away.
    fn limit_that_absorbs(&self, term: &Term, from: usize, budget: &Budget) -> Result<Option<usize>> {
        for (last, sum) in partial_sums(&self.summands, from + 1, budget)?.iter().enumerate() {
            if sum.as_ref().is_some_and(|sum| self.head.scaled(sum).negated() == *term) {
                return Ok(Some(last + 1));
            }
        }
        Ok(None)
    }
}

/// The nested sum from `lower` up to a variable plus an offset. Its constant factor stands before it.
fn written_sum(
    summands: &[Term],
    lower: usize,
    (upper, offset): (Variable, i64),
    budget: &Budget,
) -> Result<Expression> {
    let [term, inner @ ..] = summands else { return Ok(1.into()) };
    let index = upper.inner();
    let mut best = (0, term.written(index, lower, budget)?);
    for by in (1..=MOST_MOVE).flat_map(|by| [-by, by]).filter(|_| term.kernel.split.is_empty()) {
        let Some(start) = lower.checked_add_signed(by as isize) else { continue };
        let moved = term.shifted(-by, budget)?.written(index, start, budget)?;
        if length(&moved) + 1 < length(&best.1) {
            best = (by, moved);
        }
    }
    let (by, factor) = best;
    let inner = written_sum(inner, lower_limit(inner, budget)?, (index, -by), budget)?;
    let (number, body) = Expression::product([factor, inner]).without_constant();
    Ok(Over::SumTo(lower as i64 + by, upper.linear(1, offset + by)).of(index.letter(), body).scaled(&number))
}

impl Term {
    /// It is not zero, and has no pole from `from` on.
    fn written(&self, variable: Variable, from: usize, budget: &Budget) -> Result<Expression> {
        let (kernel, ring) = (&self.kernel, self.kernel.ring());
        let rational = self.rational_factor(budget)?;
        let (scale, mut product) = Product::of_parts(&kernel.rising, [&rational, &self.denominator], from, budget)?;
        let scale = scale.over(&rational.leading().clone().into()).expect("a leading coefficient is not zero");
        let numerator = cofactor(&ring, self.scaled(&scale).numerator, &kernel.embedded(&rational), budget)?;
        let base = &kernel.base * &kernel.base.constant(&product.base);
        product.base = base.as_rational().unwrap_or(1.into());
        let factorials = product.written(variable);
        if kernel.is_rational() {
            return Ok(factorials.scaled(&numerator.coefficients()[0].coordinate(0)));
        }
        // The coefficients of the numerator in the letter.
        let index = [-variable.residue, 1].map(|part| base.constant(&Rational::fraction(part, variable.step)));
        let constants = Vec::from_iter(numerator.coefficients().iter().map(|each| FieldPoly::from(vec![each.clone()])));
        budget.spend(ring.cost(&numerator, &numerator))?;
        let numerator = PolyRing(ring).value(&constants, &index.to_vec().into());
        let conjugate = |number: &dyn Fn(&Element) -> Expression| {
            let polynomial = |polynomial: &FieldPoly, variable: Variable| {
                Expression::in_powers(polynomial.coefficients().iter().map(number), &variable.letter())
            };
            let power = base.as_rational().map_or_else(|| number(&base).power(variable.linear(1, 0)), |_| 1.into());
            let start = Expression::product([polynomial(&numerator, variable), power]);
            kernel.split.iter().fold(start, |all, (factor, exponent)| {
                let product = variable.product(polynomial(factor, variable.inner())).power(exponent.abs());
                if *exponent > 0 { Expression::product([all, product]) } else { all.over(product) }
            })
        };
        Ok(Expression::product([factorials, conjugates(&base, &conjugate)]))
    }
}

/// A formula, given the way to write the numbers of a field.
type Conjugate<'a> = &'a dyn Fn(&dyn Fn(&Element) -> Expression) -> Expression;

/// The sum of a formula over the embeddings of the field of `base`: with square roots, or else over the roots x of a
/// polynomial. If it can be, x is the base.
fn conjugates(base: &Element, formula: Conjugate) -> Expression {
    if let Some(root) = Surd::root(base.modulus()) {
        let at = |root: Surd| {
            formula(&|number| {
                let (plain, times) = (number.coordinate(0), number.coordinate(1));
                (&Surd { plain: plain + &(&times * &root.plain), factor: &times * &root.factor, ..root.clone() }).into()
            })
        };
        let [(number, one), other] = [at(root.clone()), at(root.conjugate())].map(Expression::without_constant);
        let sign = other.0.over(&number).expect("a term is not zero");
        return Expression::sum([one, other.1.scaled(&sign)]).scaled(&number);
    }
    let is_multiple = base.fraction().0.degree() == 1 && base.coordinate(0).is_zero();
    let scale = if is_multiple { base.coordinate(1) } else { 1.into() };
    let body = formula(&|number| {
        let (whole, denominator) = stretched(number.fraction().0, &scale);
        Expression::polynomial_in_x(&whole).over(Rational::from(denominator * number.fraction().1).into())
    });
    Expression::over_roots(&stretched(base.modulus(), &scale).0.primitive(), body)
}
