//! The leading factors of a solution of a recurrence, and their order of size. All of it is exact.

use super::algebraic::{Algebraic, Measure};
use super::precision::settle;
use crate::algebra::factor::Factor;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use std::cmp::Ordering;
use std::rc::Rc;

/// A power of n, or a c in exp(c·n^γ), with more bits than this is far beyond the reach of any term.
const WIDEST_EXPONENT: i64 = 40;

/// n!^`factorial` · `root`^m · exp(Σ c·n^γ) · n^`power` · log(n)^`logs`, where n is at position m in its class.
#[derive(Clone)]
pub struct Shape {
    pub factorial: Rational,
    pub root: Algebraic,
    /// The minimal polynomial of the root, with its multiplicity in the characteristic one.
    pub factor: Rc<Factor>,
    /// Each γ, from the largest, with its c.
    pub exponent: Vec<(Rational, Algebraic)>,
    pub power: Algebraic,
    pub logs: usize,
}

/// One of the largest. Ties are costly to prove, so the search starts from the largest by floating point.
pub fn largest<'a>(shapes: impl Iterator<Item = &'a Shape> + Clone, budget: &Budget) -> Result<Option<&'a Shape>> {
    let roughly = |one: &&Shape, other: &&Shape| {
        one.factorial.cmp(&other.factorial).then(one.root.near.log2().total_cmp(&other.root.near.log2()))
    };
    let Some(likely) = shapes.clone().max_by(roughly) else { return Ok(None) };
    let larger = |best: &'a Shape, next: &'a Shape| Ok(if next.compare(best, budget)?.is_gt() { next } else { best });
    { shapes }.try_fold(likely, larger).map(Some)
}

impl Shape {
    /// By their absolute values for large n.
    pub fn compare(&self, other: &Shape, budget: &Budget) -> Result<Ordering> {
        if self.factorial != other.factorial {
            return Ok(self.factorial.cmp(&other.factorial));
        }
        let are_units = self.factor.period.is_some() && other.factor.period.is_some();
        if !are_units
            && let order @ (Ordering::Less | Ordering::Greater) =
                Measure::Norm.compare(&self.root, &other.root, budget)?
        {
            return Ok(order);
        }
        let mut orders: Vec<&Rational> = self.exponent.iter().chain(&other.exponent).map(|(order, _)| order).collect();
        orders.sort();
        orders.dedup();
        let exponents = orders.into_iter().rev().map(|order| [self, other].map(|shape| shape.multiple_of(order)));
        for [own, others] in exponents.chain([[self.power.clone(), other.power.clone()]]) {
            if let order @ (Ordering::Less | Ordering::Greater) = Measure::RealPart.compare(&own, &others, budget)? {
                return Ok(order);
            }
        }
        Ok(self.logs.cmp(&other.logs))
    }

    /// The least shape that is smaller than it by no more than this power of n. For 0 it is the shape itself.
    pub fn lowered(&self, reach: usize, budget: &Budget) -> Result<Shape> {
        match reach as i64 {
            0 => Ok(self.clone()),
            reach => Ok(Shape { power: self.power.plus(&(-reach).into(), budget)?, logs: 0, ..self.clone() }),
        }
    }

    /// The c of n^`order` in its exponent.
    fn multiple_of(&self, order: &Rational) -> Algebraic {
        let own = self.exponent.iter().find(|(own, _)| own == order);
        own.map_or_else(|| self.power.constant(&0.into()), |(_, value)| value.clone())
    }

    /// Each c, and the power of n.
    fn exponents(&self) -> impl Iterator<Item = &Algebraic> {
        self.exponent.iter().map(|(_, value)| value).chain([&self.power])
    }

    pub fn is_out_of_reach(&self, budget: &Budget) -> Result<bool> {
        for each in self.exponents() {
            let is_wide = |precision| {
                let disc = each.disc(precision, budget)?;
                Ok((disc.error() < 0 || disc.excludes_zero()).then(|| disc.magnitude() > WIDEST_EXPONENT))
            };
            if settle(is_wide)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The period of its argument as a complex number, in positions of its class, if it has one.
    pub fn period(&self, budget: &Budget) -> Result<Option<usize>> {
        for each in self.exponents() {
            if !each.is_real(budget)? {
                return Ok(None);
            }
        }
        self.factor.period.map_or_else(|| self.root.period(budget), |period| Ok(Some(period)))
    }
}
