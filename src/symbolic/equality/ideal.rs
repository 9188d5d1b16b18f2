//! Shows that a polynomial in generators is zero, by an ideal that is closed under differentiation.
//!
//! Some polynomials are claimed to be zero: the goal, some that are guessed, and what their derivatives call for. Each
//! has no constant term, and its derivative is in the ideal of the claims and the definitions. So if xⁿ divides all the
//! claims, it divides their derivatives, and xⁿ⁺¹ divides the claims. By Hilbert's basis theorem their list ends.
//!
//! The spread of a claim is divisible by x²ⁿ, so it and its derivative may be in the ideal too.

use super::element::{Element, Var, grouped};
use super::generators::{Generators, Operation, Spread, require};
use super::guess::Terms;
use crate::algebra::groebner::Ideal;
use crate::algebra::{Dense, Polynomial};
use crate::diagnostic::Result;
use std::collections::{BTreeMap, VecDeque};

/// The operands of spreads may differ by a polynomial of this degree, and by a factor of up to this power of x.
const MOST_DEGREE: u64 = 6;
const MOST_SHIFT: u64 = 2;

/// Fails unless the goal is zero. Relations up to `degree` are guessed first.
pub fn show_zero(generators: &mut Generators, goal: &Element, degree: u64) -> Result<()> {
    let budget = generators.budget;
    let mut ideal = Ideal::default();
    let live = generators.closure(goal)?;
    let mut terms = Terms::new(generators, &live)?;
    require(terms.seems_zero(goal)?)?;
    let mut claims = terms.polynomial_relations(degree)?;
    let mut linear = Vec::new();
    for (spread, pairs) in spreads(generators, &live)? {
        let operands = Vec::from_iter(pairs.iter().map(|(operand, _)| operand.clone()));
        linear.push((spread, terms.linear_relations(&operands)?, pairs));
    }
    let mut mentioned = live;
    for (spread, relations, pairs) in linear {
        for coefficients in relations {
            let [claim, image] = combination(generators, spread, &coefficients, &pairs)?;
            claims.push(claim.numerator().clone());
            let derivative = generators.derivative(&image)?;
            mentioned.extend(derivative.generators());
            ideal.add(derivative.numerator().clone(), budget)?;
            ideal.add(image.numerator().clone(), budget)?;
        }
    }
    claims.push(goal.numerator().clone());
    claims.iter().try_for_each(|claim| ideal.add(claim.clone(), budget))?;
    let mut pending = VecDeque::from(claims);
    let mut is_defined = Vec::new();
    while let Some(claim) = pending.pop_front() {
        require(generators.at_zero(&claim)?.is_zero())?;
        let derivative = generators.derivative(&claim.into())?;
        mentioned.extend(derivative.generators());
        is_defined.resize(generators.all.len(), false);
        for generator in mentioned.drain(..).filter(|&generator| !std::mem::replace(&mut is_defined[generator], true)) {
            ideal.add(definition(generators, generator)?.numerator().clone(), budget)?;
        }
        // A claim can't hold an independent derivative, which has no known derivative itself. Its coefficients are claimed.
        let remainder = ideal.remainder(derivative.numerator().clone(), budget)?;
        for part in grouped(&remainder, Var::is_slope).into_values() {
            ideal.add(part.clone(), budget)?;
            pending.push_back(part);
        }
    }
    Ok(())
}

/// A polynomial that the definition of a generator makes zero.
fn definition(generators: &Generators, generator: usize) -> Result<Element> {
    let budget = generators.budget;
    let own = Element::from(Var::Series(generator));
    let operand = &generators.all[generator].operand;
    match generators.all[generator].operation {
        Operation::Equal => own.minus(operand.clone(), budget),
        Operation::Inverse => own.times(operand, budget)?.minus(1.into(), budget),
        _ => Ok(Polynomial::default().into()),
    }
}

/// A series and its spread, or `None` for that of a power of x.
type Pair = (Element, Option<Element>);

/// For each spread that is used, series whose image under it is known.
fn spreads(generators: &Generators, live: &[usize]) -> Result<BTreeMap<Spread, Vec<Pair>>> {
    let budget = generators.budget;
    let mut tables: BTreeMap<Spread, Vec<Pair>> = BTreeMap::new();
    for &generator in live {
        let Operation::Spread(spread) = generators.all[generator].operation else { continue };
        let (powers, shifts, stretch) = match spread {
            Spread::Inflated(power) => (0..MOST_DEGREE + 1, MOST_SHIFT, power.into()),
            Spread::Multiset => (1..MOST_DEGREE + 1, 0, 0),
            Spread::Necklace => (0..0, 0, 0),
        };
        let table =
            tables.entry(spread).or_insert_with(|| powers.map(|power| (Element::power_of_x(power), None)).collect());
        for shift in 0..=shifts {
            let operand = generators.all[generator].operand.times(&Element::power_of_x(shift), budget)?;
            let image = Element::power_of_x(shift * stretch).times(&Var::Series(generator).into(), budget)?;
            table.push((operand, Some(image)));
        }
    }
    Ok(tables)
}

/// A combination of the operands, and its spread.
fn combination(generators: &mut Generators, spread: Spread, weights: &Dense, pairs: &[Pair]) -> Result<[Element; 2]> {
    let budget = generators.budget;
    let mut sums = [Element::from(0), Element::from(0)];
    for (nth, weight) in weights.terms() {
        let (operand, image) = pairs[nth].clone();
        let image = match (image, spread) {
            (Some(image), _) => image,
            (None, Spread::Inflated(power)) => generators.inflated(&operand, power)?,
            // For A = xʲ, the sum of A(xᵏ) / k from k = 1 on is log 1 / (1 − A).
            (None, _) => {
                let inverse = generators.add(Operation::Inverse, Element::from(1).minus(operand.clone(), budget)?)?;
                let integrand = generators.derivative(&operand)?.times(&inverse, budget)?;
                generators.add(Operation::Integral, integrand)?.minus(operand.clone(), budget)?
            }
        };
        for (sum, part) in sums.iter_mut().zip([operand, image]) {
            *sum = part.times(&Polynomial::constant(weight.clone()).into(), budget)?.plus(sum.clone(), budget)?;
        }
    }
    Ok(sums)
}
