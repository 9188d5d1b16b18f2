//! Splits a product that is summed over some variables into cases, each an orthant or a [cone](super::cone).

use super::cone::{Cone, K, Telescoped};
use super::equations::Summand;
use super::products::{Child, Product};
use super::summand::{Factor, Factors, small};
use crate::algebra::{Dense, factor};
use crate::budget::Budget;
use crate::ir::Affine;
use crate::shape::cases::{Outcome, View, each_case, refuse};
use crate::shape::polyhedron::{content, divided, offset, scaled};
use crate::shape::{Admitted, Obstacle, Reason};
use crate::source::Span;
use num_traits::ToPrimitive;
use std::cell::Cell;

/// The factors of the product in a case, unless it is zero there.
type Read<'a> = &'a dyn Fn(&View) -> Outcome<Option<Factors<Child>>>;

/// A product that is summed over some variables, in a rule or an equation.
pub struct Summation<'a> {
    pub product: &'a Product,
    /// The number of each of those variables among the product's own.
    pub summed: &'a [usize],
    pub read: Read<'a>,
    pub span: Span,
}

impl Summation<'_> {
    /// It raises `settled` to the index from which they hold.
    pub fn summands(&self, telescoped: Telescoped, settled: &Cell<i64>, budget: &Budget) -> Admitted<Vec<Summand>> {
        let is_tried = match (telescoped, self.summed) {
            (Telescoped::Costly, &[var]) => self.product.repeats_factorial_of(var),
            (Telescoped::All, [_]) => true,
            _ => false,
        };
        if is_tried {
            let trial = settled.clone();
            let read = |view: &View| {
                (self.read)(&view.sparing_residues())?.map_or(Ok(None), |factors| self.cone(view, factors))
            };
            let is_wanted = |summands: &[Summand]| {
                let mut cones = summands.iter().filter_map(Summand::as_cone);
                match telescoped {
                    Telescoped::Costly => cones.all(Cone::is_explicit),
                    _ => cones.clone().all(Cone::is_explicit) || !cones.all(Cone::is_convolution),
                }
            };
            match each_case(2, Some(&trial), budget, read) {
                Ok(summands) if is_wanted(&summands) => {
                    settled.set(trial.get());
                    return Ok(summands);
                }
                Err(obstacle) if telescoped == Telescoped::All || obstacle.is_limit() => {
                    return Err(obstacle.at(self.span));
                }
                _ => {}
            }
        }
        let read = |view: &View| (self.read)(view)?.map_or(Ok(None), |factors| Summand::new(view, factors, self.span));
        each_case(1 + self.summed.len(), Some(settled), budget, read).map_err(|obstacle| obstacle.at(self.span))
    }

    /// A case with few values of k for each n is no cone, and falls into lines.
    fn cone(&self, view: &View, read: Factors<Child>) -> Outcome<Option<Summand>> {
        let Some(edges) = view.edges()? else { return Summand::new(view, read, self.span) };
        let mut factors = Vec::new();
        for (factor, index) in read {
            match factor {
                Factor::Ratio(top, bottom) if bottom.degree() > 0 => {
                    let (bottom, clear) = clear_of_roots(view, &bottom, &index)?;
                    factors.extend([
                        (Factor::Ratio(top, Dense::one()), index),
                        (Factor::Ratio(Dense::one(), bottom), clear),
                    ]);
                }
                Factor::Term(_) if index.coefficient(&K) != 0 => {
                    view.make_divisible(&index, index.coefficient(&K))?;
                    factors.push((factor, index));
                }
                _ => factors.push((factor, index)),
            }
        }
        let span_of = |(factor, _): &(Factor<Child>, Affine)| match factor {
            Factor::Term(child) => self.product.span_of(child).unwrap_or(self.span),
            _ => self.span,
        };
        let spans = factors.iter().map(span_of).collect();
        Ok(Some(Summand::Cone(Cone { size: view.case.values[0].clone(), edges, factors, spans, span: self.span })))
    }
}

/// A divisor at an index, as a polynomial at another index that is natural and past its integer roots, if it has any.
fn clear_of_roots(view: &View, divisor: &Dense, index: &Affine) -> Outcome<(Dense, Affine)> {
    let step = content(index);
    let unit = divided(&offset(index, -index.constant), step.max(1));
    let divisor = divisor.composed(&Dense::linear(step, index.constant));
    if divisor.is_zero() {
        return refuse(Reason::DivisionByZero);
    }
    let roots = factor::integer_roots(&divisor, view.budget).map_err(Obstacle::from)?;
    let (Some(least), Some(greatest)) = (roots.iter().min(), roots.iter().max()) else { return Ok((divisor, unit)) };
    for (sign, first) in [(1, greatest + 1u8), (-1, least - 1u8)] {
        let first = small(first.to_i128().unwrap_or(i128::MAX))?;
        let distance = scaled(&offset(&unit, (-first).into()), sign)?;
        if view.is_natural(&distance)? {
            return Ok((divisor.composed(&Dense::linear(sign, first)), distance));
        }
    }
    view.constant(&unit)?;
    refuse(Reason::DivisionByZeroInSum)
}
