//! A combination of nested sums, as the formula that a person would write.

use super::hypergeometric::Product;
use super::nested::{Combination, NestedSum, lower_limit, partial_sums};
use super::term::{FieldPoly, Term, cofactor};
use super::variable::{Variable, stretched};
use crate::algebra::expression::{Expression, Over};
use crate::algebra::number_field::{Element, NumberField};
use crate::algebra::{PolyRing, Surd};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Rational, Semiring};

/// The index of a sum is moved by at most this to shorten its summand.
const MOST_MOVE: i64 = 3;

/// A way to write the numbers of a field: one of its embeddings.
type Number<'a> = &'a dyn Fn(&Element) -> Expression;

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
            written.push(sum.written(variable, from, (lower, offset), budget)?);
        }
        let mut terms =
            plain.iter().map(|each| each.written(variable, from, (0, 0), budget)).collect::<Result<Vec<_>>>()?;
        terms.sort_by_cached_key(|term| (term.as_number().is_some(), length(term)));
        written.extend(terms);
        written.sort_by_key(|each| matches!(each, Expression::Product(number, ..) if number.is_negative()));
        Ok(written)
    }
}

impl NestedSum {
    /// The sum of its conjugates. Its outermost sum runs from `lower` to the variable plus `offset`.
    fn written(
        &self,
        variable: Variable,
        from: usize,
        (lower, offset): (usize, i64),
        budget: &Budget,
    ) -> Result<Expression> {
        let head = self.head.factored(from, budget)?;
        let sums = |number: Number| written_sum(&self.summands, lower, (variable, offset), number, budget);
        let rational: Number = &|number| number.coordinate(0).into();
        let field = &self.head.kernel.field;
        if field.degree() == 1 {
            return Ok(Expression::product([head.written(variable, rational), sums(rational)?]));
        }
        // What all the conjugates share stands before their sum.
        let mut bases = vec![head.base.clone()];
        for summand in self.summands.iter().filter(|summand| !summand.kernel.is_rational()) {
            bases.push(summand.factored(summand.past_poles(budget)?, budget)?.base);
        }
        let are_shared = bases.len() == 1;
        let own = |number: Number| {
            Ok(Expression::product([
                head.algebraic(variable, number),
                if are_shared { 1.into() } else { sums(number)? },
            ]))
        };
        let shared = if are_shared { sums(rational)? } else { 1.into() };
        Ok(Expression::product([head.factorials.written(variable), conjugates(field, &bases, &own)?, shared]))
    }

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
    number: Number,
    budget: &Budget,
) -> Result<Expression> {
    let [term, inner @ ..] = summands else { return Ok(1.into()) };
    let index = upper.of_sum();
    let mut best = (0, term.factored(lower, budget)?.written(index, number));
    for by in (1..=MOST_MOVE).flat_map(|by| [-by, by]).filter(|_| term.kernel.split.is_empty()) {
        let Some(start) = lower.checked_add_signed(by as isize) else { continue };
        let moved = term.shifted(-by, budget)?.factored(start, budget)?.written(index, number);
        if length(&moved) + 1 < length(&best.1) {
            best = (by, moved);
        }
    }
    let (by, factor) = best;
    let inner = written_sum(inner, lower_limit(inner, budget)?, (index, -by), number, budget)?;
    let (scale, body) = Expression::product([factor, inner]).without_constant();
    let moved = by + index.residue;
    Ok(Over::SumTo(lower as i64 + moved, upper.linear(1, offset + moved)).of(index.letter(), body).scaled(&scale))
}

/// A term, with its rational factors apart from the others.
struct Factored {
    factorials: Product,
    /// It is 1 or irrational.
    base: Element,
    numerator: FieldPoly,
    split: Vec<(FieldPoly, i64)>,
}

impl Term {
    /// It is not zero, and has no pole from `from` on.
    fn factored(&self, from: usize, budget: &Budget) -> Result<Factored> {
        let kernel = &self.kernel;
        let rational = self.rational_factor(budget)?;
        let (scale, mut factorials) = Product::of_parts(&kernel.rising, [&rational, &self.denominator], from, budget)?;
        let scale = scale.over(&rational.leading().clone().into()).expect("a leading coefficient is not zero");
        let numerator = self.scaled(&kernel.base.constant(&scale)).numerator;
        let numerator = cofactor(&kernel.ring(), numerator, &kernel.embedded(&rational), budget)?;
        let mut base = &kernel.base * &kernel.base.constant(&factorials.base);
        factorials.base = base.as_rational().unwrap_or(1.into());
        if base.as_rational().is_some() {
            base = kernel.field.constant(1);
        }
        Ok(Factored { factorials, base, numerator, split: kernel.split.clone() })
    }
}

impl Factored {
    fn written(&self, variable: Variable, number: Number) -> Expression {
        Expression::product([self.factorials.written(variable), self.algebraic(variable, number)])
    }

    /// All but its factorials.
    fn algebraic(&self, variable: Variable, number: Number) -> Expression {
        let polynomial = |polynomial: &FieldPoly, variable: Variable| {
            let index = [-variable.residue, 1].map(|part| self.base.constant(&Rational::fraction(part, variable.step)));
            let constants = Vec::from_iter(polynomial.coefficients().iter().map(|each| vec![each.clone()].into()));
            let in_letter = PolyRing(PolyRing(self.base.field().clone())).value(&constants, &index.to_vec().into());
            Expression::in_powers(in_letter.coefficients().iter().map(number), &variable.letter())
        };
        let power = number(&self.base).power(variable.linear(1, 0));
        let start = Expression::product([polynomial(&self.numerator, variable), power]);
        self.split.iter().fold(start, |all, (factor, exponent)| {
            let product = variable.product(polynomial(factor, variable.inner())).power(exponent.abs());
            if *exponent > 0 { Expression::product([all, product]) } else { all.over(product) }
        })
    }
}

/// The sum of a formula over the embeddings of a field: with square roots, or else over the roots x of a polynomial.
/// If it can be, x is one of the bases.
fn conjugates(
    field: &NumberField,
    bases: &[Element],
    formula: &dyn Fn(Number) -> Result<Expression>,
) -> Result<Expression> {
    let theta = field.generator();
    if let Some(root) = Surd::root(theta.modulus()) {
        let at = |root: Surd| {
            formula(&|number| {
                let (plain, times) = (number.coordinate(0), number.coordinate(1));
                (&Surd { plain: plain + &(&times * &root.plain), factor: &times * &root.factor, ..root.clone() }).into()
            })
        };
        let [(scale, one), other] = [at(root.clone())?, at(root.conjugate())?].map(Expression::without_constant);
        let sign = other.0.over(&scale).expect("a term is not zero");
        return Ok(Expression::sum([one, other.1.scaled(&sign)]).scaled(&scale));
    }
    let multiple = bases.iter().find(|base| base.fraction().0.degree() == 1 && base.coordinate(0).is_zero());
    let scale = multiple.map_or(1.into(), |base| base.coordinate(1));
    let body = formula(&|number| {
        let (whole, denominator) = stretched(number.fraction().0, &scale);
        Expression::polynomial_in_x(&whole).over(Rational::from(denominator * number.fraction().1).into())
    })?;
    Ok(Expression::over_roots(&stretched(theta.modulus(), &scale).0.primitive(), body))
}
