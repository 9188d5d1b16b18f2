//! Refines a singularity, and the values of the unknowns there, to many digits.
//!
//! Each iteration is Newton's with the Jacobian in double precision, so it gains some dozens of bits. The radii of the
//! results are estimates with a wide margin, and are not proved.

use super::arithmetic::{Values, degenerate};
use super::circuit::{Block, Id, Step};
use super::doubles::{Double, Doubles};
use super::search::{Bracket, NEAR, Rough};
use crate::asymptotics::constant::{Constant, PRECISION};
use crate::diagnostic::Result;
use crate::number::Complex;

pub type Precise<'a> = Values<'a, Constant>;

/// The bits of a singularity, and of an unknown at a branch point, that are trusted.
pub const TRUSTED_BITS: i64 = 150;

/// Derivatives are central differences over a step that is so many bits below the unknown.
const STEP_BITS: i64 = 82;

const MOST_ITERATIONS: usize = 120;
const MOST_NEWTON_STEPS: usize = 12;

fn point(disc: &Complex) -> Constant {
    Constant::numerical(disc.clone().centre())
}

/// With a radius of so many bits less than its size.
fn trusted(disc: &Complex) -> Constant {
    Constant::numerical(disc.clone().centre().widened(&disc.doubled(-TRUSTED_BITS)))
}

/// Gives the unknowns of a block their rough values.
pub fn start(precise: &mut Precise, rough: &Rough, block: &Block) {
    block.cut.iter().for_each(|&unknown| precise.of[unknown] = point(&rough.of[unknown].point(PRECISION)));
}

/// Solves for some unknowns of a block, whose equations are not singular, from values that are near.
pub struct Refiner<'a> {
    block: &'a Block,
    free: &'a [Id],
    matrix: super::arithmetic::Linear<'a, Doubles>,
}

impl<'a> Refiner<'a> {
    pub fn new(rough: &Rough<'a>, block: &'a Block, free: &'a [Id]) -> Result<Refiner<'a>> {
        Ok(Refiner { block, free, matrix: rough.linearized(&Doubles, block, free)? })
    }

    pub fn settle(&self, precise: &mut Precise) -> Result<()> {
        self.free.iter().for_each(|&unknown| precise.of[unknown] = point(precise.of[unknown].disc()));
        for _ in 0..MOST_ITERATIONS {
            precise.compute_inner(self.block)?;
            let residuals = self.free.iter().map(|&unknown| precise.residual(unknown)).collect::<Result<Vec<_>>>()?;
            let largest = residuals.iter().map(|residual| residual.disc().magnitude()).max().unwrap_or(0).max(-4000);
            let scaled = residuals.iter().map(|residual| residual.disc().doubled(-largest));
            if residuals.iter().all(Constant::vanishes) {
                let bounds = scaled.map(|residual| (residual.magnitude() as f64).exp2().into());
                for (&unknown, error) in self.free.iter().zip(self.matrix.solve(bounds)?) {
                    let error = error.point(PRECISION).doubled(largest + 4);
                    precise.of[unknown] = Constant::numerical(precise.of[unknown].disc().clone().widened(&error));
                }
                return precise.compute_inner(self.block);
            }
            for (&unknown, step) in self.free.iter().zip(self.matrix.solve(scaled.map(|each| Double::from(&each)))?) {
                precise.of[unknown] = point(&(precise.of[unknown].disc() + &step.point(PRECISION).doubled(largest)));
            }
        }
        Err(degenerate())
    }

    /// The residual of the first unknown at this value, when the others are solved for. They must be the free ones.
    fn reduced(&self, precise: &mut Precise, first: &Complex) -> Result<Complex> {
        precise.of[self.block.cut[0]] = Constant::numerical(first.clone());
        self.settle(precise)?;
        Ok(precise.residual(self.block.cut[0])?.disc().clone())
    }

    /// The reduced residual and its first two derivatives.
    fn taylor(&self, precise: &mut Precise, first: &Complex, step: &Complex) -> Result<[Complex; 3]> {
        let above = self.reduced(precise, &(first + step).centre())?;
        let below = self.reduced(precise, &(first - step).centre())?;
        let middle = self.reduced(precise, first)?;
        let bend = &(&(&above + &below) - &middle.doubled(1)) / &(step * step);
        Ok([middle, &(&above - &below) / &step.doubled(1), bend])
    }

    /// Moves the first unknown to where the reduced residual is stationary, and gives that residual. It is 0 at a branch
    /// point. `None` if no such place is near.
    pub fn stationary(&self, precise: &mut Precise) -> Result<Option<Complex>> {
        // The radii of the inputs would drown the second differences.
        let inputs = Vec::from_iter(self.block.inputs.iter().map(|&input| (input, precise.of[input].clone())));
        inputs.iter().for_each(|(input, value)| precise.of[*input] = point(value.disc()));
        let first = self.stationary_point(precise)?;
        inputs.into_iter().for_each(|(input, value)| precise.of[input] = value);
        let Some(first) = first else { return Ok(None) };
        let residual = self.reduced(precise, &first)?;
        self.reduced(precise, trusted(&first).disc())?;
        Ok(Some(residual))
    }

    fn stationary_point(&self, precise: &mut Precise) -> Result<Option<Complex>> {
        let mut first = precise.of[self.block.cut[0]].disc().clone().centre();
        for _ in 0..MOST_NEWTON_STEPS {
            let [_, slope, bend] = self.taylor(precise, &first, &first.doubled(-STEP_BITS))?;
            let change = (&slope.centre() / &bend.centre()).centre();
            if change.magnitude() >= first.magnitude() {
                break;
            }
            first = (&first - &change).centre();
            // Newton's method doubles the digits.
            if change.magnitude() < first.magnitude() - TRUSTED_BITS / 2 - 10 {
                return Ok(Some(first));
            }
        }
        Ok(None)
    }
}

/// A function of x with a simple zero at the singularity. The steps before its cause are analytic there.
fn gap<'a>(precise: &mut Precise, rough: &Rough<'a>, refiners: &[Option<Refiner>], cause: usize) -> Result<Complex> {
    let circuit = precise.circuit;
    for (step, refiner) in circuit.steps[..cause].iter().zip(refiners) {
        match (step, refiner) {
            (Step::Node(node), _) => precise.compute(*node)?,
            (_, refiner) => refiner.iter().try_for_each(|refiner| refiner.settle(precise))?,
        }
    }
    let block = match &circuit.steps[cause] {
        Step::Node(node) => return Ok(precise.of[circuit.guard(*node).ok_or_else(degenerate)?].disc().clone()),
        Step::Block(block) => block,
    };
    let refiner = Refiner::new(rough, block, &block.cut[1..])?;
    if block.is_linear {
        let [at_zero, at_one] =
            [0, 1].map(|first| refiner.reduced(precise, &Complex::from(first).with_precision(PRECISION)));
        return Ok(&at_one? - &at_zero?);
    }
    refiner.stationary(precise)?.ok_or_else(degenerate)
}

/// The singularity, by the secant method. `rough` has the values just inside it.
pub fn radius(rough: &Rough, bracket: &Bracket) -> Result<Constant> {
    let circuit = rough.circuit;
    let mut precise = Precise::new(circuit, 0.into(), rough.budget);
    let mut refiners = Vec::new();
    for step in &circuit.steps[..=bracket.cause] {
        let block = if let Step::Block(block) = step { Some(block) } else { None };
        block.inspect(|block| start(&mut precise, rough, block));
        refiners.push(block.map(|block| Refiner::new(rough, block, &block.cut)).transpose()?);
    }
    let mut at = |x: Complex| {
        precise.x = point(&x);
        gap(&mut precise, rough, &refiners, bracket.cause).map(|gap| (x.centre(), gap.centre()))
    };
    let mut older = at(Double::from(bracket.x * (1.0 - NEAR / 256.0)).point(PRECISION))?;
    let mut newer = at(Double::from(bracket.x).point(PRECISION))?;
    for _ in 0..MOST_NEWTON_STEPS {
        let change = (&(&newer.1 * &(&newer.0 - &older.0)) / &(&newer.1 - &older.1)).real_part().centre();
        let x = (&newer.0 - &change).centre();
        if change.magnitude() > x.magnitude() - 20 {
            break;
        }
        // The next change would be about this one times the last, which is at least as small as the bracket.
        let last = (&newer.0 - &older.0).magnitude();
        if change.magnitude() + last < 2 * x.magnitude() - TRUSTED_BITS - 30 {
            return Ok(trusted(&x));
        }
        older = std::mem::replace(&mut newer, at(x)?);
    }
    Err(degenerate())
}
