//! Expands the series of a circuit at a singularity, one step after another.
//!
//! The unknowns of a block are found term by term: the first term of their residuals gives their next one. At a pole or
//! a branch point the Jacobian is singular. There the first unknown is held while the others are solved for, which leaves
//! one equation r(y) = 0. If that is linear, y is a quotient. Otherwise r has a double zero τ, and y − τ starts as a
//! square root.

use super::arithmetic::{Linear, Values, degenerate};
use super::circuit::{Block, Id, Step};
use super::doubles::{Double, Doubles};
use super::local::{Local, outside_the_scale};
use super::precise::{self, Precise, Refiner};
use super::search::{Rough, clearance};
use crate::asymptotics::constant::{Constant, Constants};
use crate::asymptotics::scale::{Scale, Term};
use crate::diagnostic::Result;
use crate::number::{Field, Rational, Ring};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

/// A block with less clearance than this near the point may have a branch point there.
const SMALL_CLEARANCE: f64 = 0.1;

/// The expansion of the root at a point, from x to so many powers of t. `rough` has the values just inside the point, and
/// `exact` some values at it.
pub fn expanded(point: &Constant, depth: i64, rough: &Rough, exact: &FxHashMap<Id, Constant>) -> Result<Local> {
    let (circuit, budget) = (rough.circuit, rough.budget);
    let depth = Rational::from(depth);
    let x = Scale::from(point.clone()).plus(&Scale::monomial(-point, 1.into())).cut(&depth);
    let local = Values::new(circuit, x.into(), budget);
    let mut expander = Expander { local, precise: Precise::new(circuit, point.clone(), budget), rough, exact, depth };
    for step in &circuit.steps {
        match step {
            Step::Node(node) => {
                circuit.guard(*node).map_or(Ok(()), |guard| expander.not_passed(&expander.local.of[guard].scale))?;
                expander.local.compute(*node)?;
            }
            Step::Block(block) => expander.block(block, clearance(rough, step)?)?,
        }
    }
    Ok(expander.local.of.swap_remove(circuit.root))
}

struct Expander<'a> {
    local: Values<'a, Local>,
    /// The limits of the nodes of the block at hand, and of its inputs.
    precise: Precise<'a>,
    rough: &'a Rough<'a>,
    exact: &'a FxHashMap<Id, Constant>,
    depth: Rational,
}

/// Unknowns whose equations are not singular, with the terms that have been found of each.
struct Regular<'a> {
    block: &'a Block,
    free: &'a [Id],
    matrix: Linear<'a, Constants>,
    found: Vec<Scale>,
}

fn rank(term: &Term) -> (Rational, Reverse<i64>) {
    (term.power.clone(), Reverse(term.logs))
}

impl<'a> Regular<'a> {
    /// Finds their terms below the power `reach`, and computes the inner nodes.
    fn settle(&mut self, local: &mut Values<Local>, reach: &Rational) -> Result<()> {
        let mut last = None;
        loop {
            for (&unknown, found) in self.free.iter().zip(&self.found) {
                local.of[unknown] = found.clone().cut(reach).into();
            }
            local.compute_inner(self.block)?;
            // A copy at a high power of x is below the rounding errors, so no correction removes its residual.
            let is_noise =
                |term: &Term| Some(rank(term)) <= last && term.coefficient.disc().magnitude() < -precise::TRUSTED_BITS;
            let residual = |&unknown: &Id| match local.residual(unknown)?.moderate()? {
                residual if residual.shift.is_none() => Ok(residual.split(is_noise).1),
                _ => Err(outside_the_scale()),
            };
            let residuals = self.free.iter().map(residual).collect::<Result<Vec<_>>>()?;
            let known = residuals.iter().filter_map(Scale::known).min().unwrap_or(reach);
            let firsts = residuals.iter().filter_map(|residual| residual.terms().first());
            let Some(first) = firsts.filter(|term| term.power < *known).min_by_key(|term| rank(term)) else {
                if known < reach {
                    self.free.iter().for_each(|&own| local.of[own] = local.of[own].scale.clone().cut(known).into());
                    local.compute_inner(self.block)?;
                }
                return Ok(());
            };
            if last.replace(rank(first)) >= Some(rank(first)) {
                return Err(degenerate());
            }
            let coefficient = |residual: &Scale| match residual.terms().first() {
                Some(own) if rank(own) == rank(first) => own.coefficient.clone(),
                _ => 0.into(),
            };
            for (found, coefficient) in self.found.iter_mut().zip(self.matrix.solve(residuals.iter().map(coefficient))?)
            {
                *found = found.plus(&Scale::new([Term { coefficient, ..first.clone() }], None));
            }
        }
    }

    /// Drops the terms from this power on.
    fn forget(&mut self, from: &Rational) {
        self.found.iter_mut().for_each(|found| *found = found.split(|term| term.power < *from).0);
    }

    /// The residual of the block's first unknown at this value, when the others are solved for.
    fn reduced(&mut self, local: &mut Values<Local>, first: &Scale, reach: &Rational) -> Result<Scale> {
        local.of[self.block.cut[0]] = first.clone().cut(reach).into();
        self.settle(local, reach)?;
        Ok(local.residual(self.block.cut[0])?.moderate()?.clone())
    }
}

impl<'a> Expander<'a> {
    /// A clearance that is negative on the positive axis has passed a singularity that is a little nearer.
    fn not_passed(&self, clearance: &Scale) -> Result<()> {
        let is_on_axis = self.rough.x.imaginary == 0.0 && self.rough.x.real > 0.0;
        let is_negative = clearance.terms().first().is_some_and(|first| first.coefficient.disc().real().is_negative());
        if is_on_axis && is_negative { Err(degenerate()) } else { Ok(()) }
    }

    fn block(&mut self, block: &'a Block, clearance: f64) -> Result<()> {
        for &input in &block.inputs {
            // A linear block may add an input that is infinite. Its Jacobian does not read that.
            let limit = self.local.of[input].limit().or_else(|| block.is_linear.then(|| 0.into()));
            self.precise.of[input] = limit.ok_or_else(outside_the_scale)?;
        }
        if block.is_linear {
            return self.linear(block);
        }
        if self.has_branch_point(block, clearance)? {
            return self.branch_point(block);
        }
        let depth = self.depth.clone();
        self.regular(block, &block.cut)?.settle(&mut self.local, &depth)
    }

    /// Some unknowns of a block, which start from their limits.
    fn regular(&mut self, block: &'a Block, free: &'a [Id]) -> Result<Regular<'a>> {
        self.precise.compute_inner(block)?;
        let found = free.iter().map(|&unknown| self.precise.of[unknown].clone().into()).collect();
        Ok(Regular { block, free, matrix: self.precise.exactly_linearized(block, free)?, found })
    }

    /// Finds the limits of the unknowns, and says whether the block is singular.
    fn has_branch_point(&mut self, block: &'a Block, clearance: f64) -> Result<bool> {
        let first = block.cut[0];
        if let Some(argument) = self.precise.circuit.lambert(block).map(|argument| &self.precise.of[argument])
            && argument.is_exact()
        {
            let is_singular = (argument + &Constant::from(-1).exp()).vanishes();
            let own = || if is_singular { (-1).into() } else { argument.lambert_w() };
            self.precise.of[first] = self.exact.get(&first).cloned().unwrap_or_else(own);
            return Ok(is_singular);
        }
        precise::start(&mut self.precise, self.rough, block);
        if clearance < SMALL_CLEARANCE {
            let least = Refiner::new(self.rough, block, &block.cut[1..])?.stationary(&mut self.precise)?;
            if least.is_some_and(|residual| !residual.excludes_zero()) {
                return Ok(true);
            }
            precise::start(&mut self.precise, self.rough, block);
        }
        Refiner::new(self.rough, block, &block.cut)?.settle(&mut self.precise)?;
        Ok(false)
    }

    fn linear(&mut self, block: &'a Block) -> Result<()> {
        block.cut.iter().for_each(|&unknown| self.precise.of[unknown] = 0.into());
        let mut others = self.regular(block, &block.cut[1..])?;
        let (local, depth) = (&mut self.local, &self.depth);
        let mut reduced = |first: &Scale| {
            others.found.fill(Scale::default());
            others.reduced(local, first, depth)
        };
        let at_zero = reduced(&Scale::default())?;
        let fall = at_zero.minus(&reduced(&Constant::from(1).into())?);
        let inverse = fall.power(&(-1).into(), self.rough.budget)?.ok_or_else(degenerate)?;
        reduced(&at_zero.times(&inverse, self.rough.budget)?)?;
        self.not_passed(&fall)
    }

    /// The coefficient of w² in r(τ + w), at the point itself.
    fn bend(&mut self, others: &mut Regular) -> Result<Constant> {
        let block = others.block;
        let limit = |input: Id| Local::from(Scale::from(self.precise.of[input].clone()));
        let inputs =
            Vec::from_iter(block.inputs.iter().map(|&own| std::mem::replace(&mut self.local.of[own], limit(own))));
        let first = Scale::series(vec![self.precise.of[block.cut[0]].clone(), 1.into(), 0.into()]);
        let residual = others.reduced(&mut self.local, &first, &3.into())?;
        block.inputs.iter().zip(inputs).for_each(|(&input, value)| self.local.of[input] = value);
        others.found.iter_mut().for_each(|found| *found = found.coefficient(&0.into()).into());
        match residual.terms().first() {
            Some(term) if term.power == 2.into() => Ok(term.coefficient.clone()),
            _ => Err(degenerate()),
        }
    }

    fn branch_point(&mut self, block: &'a Block) -> Result<()> {
        let mut others = self.regular(block, &block.cut[1..])?;
        let bend = self.bend(&mut others)?;
        let limit = self.precise.of[block.cut[0]].clone();
        // An input changes at least as fast as t does.
        let pushed = others.reduced(&mut self.local, &limit.clone().into(), &Rational::fraction(9, 8))?;
        let push =
            pushed.terms().first().filter(|term| term.logs == 0 && term.power > 0.into()).ok_or_else(degenerate)?;
        let half = &push.power * &Rational::fraction(1, 2);
        let root = (-&(&push.coefficient / &bend)).power(&Rational::fraction(1, 2));
        // The sign is the one that the series has just inside the point.
        let inside = Doubles.difference(self.rough.of[block.cut[0]], &Double::from(limit.disc()));
        let is_right = Doubles.quotient(&inside, &root.disc().into()).is_some_and(|ratio| ratio.real > 0.0);
        let root = if is_right { root } else { -&root };
        let slope = (&bend * &root).scaled(&(-2).into());
        let mut first = Scale::from(limit).plus(&Scale::monomial(root, half.clone()));
        others.forget(&half);
        // Few terms are worked with at first, since each product costs the square of their number.
        let mut reach = push.power.clone() + &half;
        let mut last = rank(push);
        loop {
            let residual = others.reduced(&mut self.local, &first, &reach)?;
            let known = residual.known().unwrap_or(&reach).clone();
            match residual.terms().first() {
                Some(term) if rank(term) <= last => return Err(degenerate()),
                Some(term) => {
                    let power = term.power.clone() - &half;
                    others.forget(&power);
                    let coefficient = &term.coefficient / &slope;
                    first = first.plus(&Scale::new([Term { coefficient, power, logs: term.logs }], None));
                    last = rank(term);
                }
                None if known < reach || reach >= self.depth => {
                    return others.reduced(&mut self.local, &first, &(known - &half)).map(drop);
                }
                None => reach = reach + &half,
            }
        }
    }
}
