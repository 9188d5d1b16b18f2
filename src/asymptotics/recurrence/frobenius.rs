//! The series that follows the shape of a formal solution, by Frobenius's method, in discs or in a number field.
//!
//! The only question that the method asks is where a power of n is a root of the indicial polynomial, and that is
//! answered exactly.

use super::formal::Solution;
use super::operator::{PuiseuxOperator, embedded};
use crate::algebra::PolyRing;
use crate::algebra::number_field::Element;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Field, Rational};
use num_bigint::BigInt;

/// A series in t = n^(-1 / `ramification`).
pub struct Series<T> {
    pub ramification: usize,
    /// Each coefficient is a list of the multiples of log(n)^k / k!.
    pub terms: Vec<Vec<T>>,
}

/// A number of the solution's field, in the field of the series.
type Image<'a, T> = &'a dyn Fn(&Element) -> Result<T>;

impl<T: Clone> Series<T> {
    /// Up to n^-`depth`. Each coefficient in turn is chosen to cancel the operator's image of the earlier ones.
    pub fn new<F: Field<Value = T> + Clone>(
        solution: &Solution,
        of_edge: &PuiseuxOperator<F>,
        image: Image<T>,
        depth: usize,
        budget: &Budget,
    ) -> Result<Series<T>> {
        let shape = &solution.shape;
        let field = &of_edge.field;
        let exponent = shape.exponent.iter().map(|(order, factor)| Ok((order.clone(), image(&factor.element)?)));
        let exponent = exponent.collect::<Result<Vec<_>>>()?;
        let operator =
            of_edge.without_root(&image(&shape.root.element)?, budget)?.without_exponential(&exponent, budget)?;
        let differential = operator.differential(depth + solution.indicial.len(), budget)?;
        let ramification = operator.ramification;
        let length = depth * ramification;
        let power = image(&shape.power.element)?;
        let mut terms = Vec::new();
        let mut left = vec![Vec::new(); length];
        for at in 0..length {
            let lowering = Rational::fraction(-(at as i64), ramification as i64);
            let mut part = cancelling(solution, field, image, &lowering, &left[at], budget)?;
            if at == 0 {
                part = vec![field.constant(0); shape.logs];
                part.push(field.integer(&(1..=shape.logs).map(BigInt::from).product()));
            }
            terms.push(part.clone());
            for (order, coefficient) in differential.iter().enumerate().take_while(|_| !terms[at].is_empty()) {
                let landings = (at + order * ramification..).zip(coefficient).filter(|(_, each)| !field.is_zero(each));
                let landings =
                    landings.filter_map(|(place, each)| Some((place.checked_sub(solution.valuation)?, each)));
                for (place, factor) in landings.filter(|(place, _)| (at + 1..length).contains(place)) {
                    let sum: &mut Vec<T> = &mut left[place];
                    sum.resize(sum.len().max(part.len()), field.constant(0));
                    for (own, more) in sum.iter_mut().zip(&part) {
                        field.add(own, &field.product(factor, more, budget)?);
                    }
                }
                // D·(n^λ·P(log n)) is n^(λ - 1)·(λ·P + P′).
                let mut lowered = embedded(field, &(lowering.clone() - &(order as i64).into()));
                field.add(&mut lowered, &power);
                for logs in 0..part.len() {
                    part[logs] =
                        field.multiply_add(&part[logs], &lowered, part.get(logs + 1).unwrap_or(&field.constant(0)));
                }
            }
        }
        Ok(Series { ramification, terms })
    }
}

/// The P with Q(`lowering` + d/d log n)·P = -`left`, where Q is the indicial polynomial. At a root of Q, P has
/// more logarithms.
fn cancelling<F: Field>(
    solution: &Solution,
    field: &F,
    image: Image<F::Value>,
    lowering: &Rational,
    left: &[F::Value],
    budget: &Budget,
) -> Result<Vec<F::Value>> {
    if left.iter().all(|each| field.is_zero(each)) {
        return Ok(Vec::new());
    }
    let point = solution.indicial[0].constant(lowering);
    let exact = PolyRing(point.field().clone()).taylor(solution.indicial.clone(), &point, budget)?;
    let extra = exact.iter().take_while(|each| each.is_zero()).count();
    let taylor = exact.iter().map(image).collect::<Result<Vec<_>>>()?;
    let mut part = vec![field.constant(0); left.len() + extra];
    for logs in (0..left.len()).rev() {
        let higher = taylor.iter().zip(&part[logs..]).skip(extra + 1);
        let sum = higher.fold(left[logs].clone(), |sum, (one, other)| field.multiply_add(one, other, &sum));
        part[logs + extra] = field.quotient(&field.negate(&sum), &taylor[extra]).expect("the divisor is not 0");
    }
    Ok(part)
}
