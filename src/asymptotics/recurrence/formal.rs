//! The shapes of a basis of formal solutions of a recurrence, after Birkhoff and Trjitzinsky.
//!
//! The degrees of the coefficients give n!^s and the roots. With those divided out, the recurrence is a
//! differential operator Σ Aₖ·Dᵏ. Its Newton polygon gives the terms of the exponent one by one, and then its
//! indicial polynomial gives the powers of n and the logarithms.
//!
//! All of that depends on which coefficients are zero and which roots are repeated, so it is computed exactly, in
//! a number field that grows by each new root. Each embedding of the last field gives a solution.

use super::algebraic::Embedding;
use super::operator::PuiseuxOperator;
use super::polygon::Edge;
use super::shape::Shape;
use crate::algebra::Dense;
use crate::algebra::factor::{Factor, factors};
use crate::algebra::number_field::{self, Adjoined, Element, NumberField};
use crate::algebra::roots::upper_hull;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::{Operator, Shift};
use crate::number::Rational;
use num_integer::Integer;
use std::rc::Rc;

/// A shape, and what the series that follows it needs.
#[derive(Clone)]
pub struct Solution {
    pub shape: Shape,
    pub edge: Rc<Edge>,
    /// Let the shape have n^λ. With its other factors divided out, the operator takes n^(λ + y) to
    /// n^(λ + y) · t^`valuation` · (Q(y) + O(t)), where Q is this polynomial.
    pub indicial: Vec<Element>,
    pub valuation: usize,
}

/// As many solutions as the order, for a recurrence in m, where n = `step` · m + `first`. Those of one edge are together.
pub fn basis(recurrence: &Operator<Shift>, step: usize, first: usize, budget: &Budget) -> Result<Vec<Solution>> {
    let mut solutions = Vec::new();
    for edge in Edge::all(recurrence, step, first).into_iter().map(Rc::new) {
        for factor in factors(&edge.characteristic, budget)?.into_iter().map(Rc::new) {
            let root = Element::generator(factor.polynomial.clone());
            let count = factor.multiplicity;
            // For a root of multiplicity k, no Newton polygon below depends on a term beyond n^-k.
            let operator =
                PuiseuxOperator::new(&edge, root.field().clone(), count + 1, budget)?.without_root(&root, budget)?;
            let partial = PartialShape { edge: edge.clone(), factor, root, exponent: Vec::new() };
            partial.complete(&operator, count, &mut solutions, budget)?;
        }
    }
    Ok(solutions)
}

/// The factors of a shape that have been found so far, in one number field.
struct PartialShape {
    edge: Rc<Edge>,
    factor: Rc<Factor>,
    root: Element,
    exponent: Vec<(Rational, Element)>,
}

impl PartialShape {
    fn carried(&self, into: &Adjoined, budget: &Budget) -> Result<PartialShape> {
        let exponent = self.exponent.iter().map(|(order, value)| Ok((order.clone(), into.carry(value, budget)?)));
        let edge = self.edge.clone();
        let factor = self.factor.clone();
        Ok(PartialShape {
            edge,
            factor,
            root: into.carry(&self.root, budget)?,
            exponent: exponent.collect::<Result<_>>()?,
        })
    }

    /// Adds the solutions that have these factors: `count` for each embedding. The operator has them divided out.
    fn complete(
        &self,
        operator: &PuiseuxOperator<NumberField>,
        count: usize,
        solutions: &mut Vec<Solution>,
        budget: &Budget,
    ) -> Result<()> {
        let derivatives = operator.differential(count + 1, budget)?;
        let ramification = operator.ramification as i64;
        let valuation = |order: usize| derivatives[order].iter().position(|each| !each.is_zero()).map(|at| at as i64);
        let corners = upper_hull((0..=count).filter_map(|order| Some((order as i64, -valuation(order)?))));
        let mut regular = *corners.last().expect("the multiplicity of a root is a corner");
        for ends in corners.windows(2).rev() {
            // On this edge D is of the size of t^(rise / run), which must be more than 1/n.
            let (rise, run) = (ends[1].1 - ends[0].1, ends[1].0 - ends[0].0);
            if rise >= run * ramification {
                break;
            }
            regular = ends[0];
            let on_edge = |k: i64| match (k * rise).div_rem(&run) {
                (lower, 0) => derivatives[(ends[0].0 + k) as usize][(-ends[0].1 - lower) as usize].clone(),
                _ => self.root.constant(&0.into()),
            };
            // If D is about c·n^(γ - 1), the solution has the factor exp(c/γ · n^γ). Here γ = top / bottom.
            let (top, bottom) = (run * ramification - rise, run * ramification);
            for multiple in number_field::roots(&Vec::from_iter((0..=run).map(on_edge)), budget)? {
                let term = (
                    Rational::fraction(top, bottom),
                    &multiple.root * &multiple.root.constant(&Rational::fraction(bottom, top)),
                );
                let rest = operator.map(multiple.root.field().clone(), |_, own| {
                    own.iter().map(|each| multiple.carry(each, budget)).collect()
                })?;
                let rest = rest.without_exponential(std::slice::from_ref(&term), budget)?;
                let mut longer = self.carried(&multiple, budget)?;
                longer.exponent.push(term);
                longer.complete(&rest, multiple.multiplicity(), solutions, budget)?;
            }
        }
        if regular.0 > 0 {
            let valuation = (regular.0 * ramification - regular.1) as usize;
            let diagonal = (0..=regular.0 as usize).map(|k| &derivatives[k][valuation - k * operator.ramification]);
            for power in number_field::roots(&indicial(&Vec::from_iter(diagonal)), budget)? {
                self.carried(&power, budget)?.finish(&power, valuation, solutions, budget)?;
            }
        }
        Ok(())
    }

    /// Adds the solutions with this power of n. One of multiplicity k has each power of log n below k.
    fn finish(&self, power: &Adjoined, valuation: usize, solutions: &mut Vec<Solution>, budget: &Budget) -> Result<()> {
        for embedding in Embedding::all(&self.root, budget)? {
            let number = |element: &Element| embedding.number(element.clone(), budget);
            let exponent = self.exponent.iter().map(|(order, value)| Ok((order.clone(), number(value)?)));
            let shape = Shape {
                factorial: self.edge.factorial.clone(),
                root: number(&self.root)?,
                factor: self.factor.clone(),
                exponent: exponent.collect::<Result<_>>()?,
                power: number(&power.root)?,
                logs: 0,
            };
            solutions.extend((0..power.multiplicity()).map(|logs| Solution {
                shape: Shape { logs, ..shape.clone() },
                edge: self.edge.clone(),
                indicial: power.taylor.clone(),
                valuation,
            }));
        }
        Ok(())
    }
}

/// Σ cₖ·λ·(λ - 1)···(λ - k + 1), in powers of λ.
fn indicial(diagonal: &[&Element]) -> Vec<Element> {
    let mut sums = vec![diagonal[0].constant(&0.into()); diagonal.len()];
    for (&own, order) in diagonal.iter().zip(0..) {
        for (power, value) in Dense::rising(1, 1 - order..=0).terms() {
            sums[power] = &sums[power] + &(own * &own.constant(&value.clone().into()));
        }
    }
    sums
}
