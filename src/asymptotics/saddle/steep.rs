//! The constructions with a finite radius to which Hayman's formula applies, by the way that they are made.
//!
//! Without recursion, each construction is entire, or grows without bound towards its radius: as a power of a logarithm,
//! as a power of the distance, or faster. The set of one that outgrows a single logarithm, and whose singular part has no
//! period, is admissible. So is the set of an admissible one, by Hayman's theorem, since what an unlabelled set adds to
//! its exponent is far smaller; and so are its sums and products with the rest, which have no negative coefficients.

use super::hayman::{Integrand, Parts, r};
use super::jets::jet;
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Arrangement, Collection};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::symbolic::{self, Solution, SymbolicSystem};
use num_integer::Integer;

/// Radii that are nearer than this share are taken to be the same.
const CLOSEST: f64 = 1e-11;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Growth {
    Entire,
    Logarithm(i64),
    Power,
    Admissible,
}

/// The sizes that are `first` plus a multiple of `step`.
#[derive(Clone, Copy, Default)]
struct Sizes {
    first: i64,
    step: i64,
}

impl Sizes {
    fn gcd(self) -> i64 {
        self.first.gcd(&self.step)
    }

    fn union(self, other: Sizes) -> Sizes {
        Sizes { first: self.first, step: self.step.gcd(&other.step).gcd(&(self.first - other.first)) }
    }

    fn sum(self, other: Sizes) -> Sizes {
        Sizes { first: self.first.saturating_add(other.first), step: self.step.gcd(&other.step) }
    }
}

#[derive(Clone, Copy)]
struct Kind {
    radius: f64,
    growth: Growth,
    sizes: Sizes,
    /// Those of the summands that grow fastest.
    singular: Sizes,
}

impl Kind {
    fn monomial(power: i64) -> Kind {
        let sizes = Sizes { first: power, step: 0 };
        Kind { radius: f64::INFINITY, growth: Growth::Entire, sizes, singular: sizes }
    }

    fn has_radius_of(self, other: Kind) -> bool {
        self.radius == other.radius || (self.radius / other.radius - 1.0).abs() < CLOSEST
    }

    /// The one that grows faster, and the other.
    fn ordered(self, other: Kind) -> [Kind; 2] {
        let is_first = if self.has_radius_of(other) { self.growth >= other.growth } else { self.radius < other.radius };
        if is_first { [self, other] } else { [other, self] }
    }

    fn plus(self, other: Kind) -> Kind {
        let [large, small] = self.ordered(other);
        let is_tie = large.has_radius_of(small) && large.growth == small.growth;
        let singular = if is_tie { large.singular.union(small.singular) } else { large.singular };
        Kind { sizes: large.sizes.union(small.sizes), singular, ..large }
    }

    fn times(self, other: Kind) -> Kind {
        let [large, small] = self.ordered(other);
        let growth = match (large.growth, small.growth) {
            (Growth::Logarithm(own), Growth::Logarithm(others)) if large.has_radius_of(small) => {
                Growth::Logarithm(own.saturating_add(others))
            }
            _ => large.growth,
        };
        let others = if large.has_radius_of(small) { small.singular } else { small.sizes };
        Kind { growth, sizes: large.sizes.sum(small.sizes), singular: large.singular.sum(others), ..large }
    }

    fn power(self, exponent: u64) -> Kind {
        match exponent {
            0 => Kind::monomial(0),
            _ => {
                let half = self.power(exponent / 2);
                if exponent.is_even() { half.times(half) } else { half.times(half).times(self) }
            }
        }
    }
}

/// `None` if it is no construction, or is the set of one that has a period.
fn kind(expression: &Expression, budget: &Budget) -> Result<Option<Kind>> {
    budget.spend(100)?;
    let all = |parts: &[Expression]| parts.iter().map(|part| kind(part, budget)).collect::<Result<Option<Vec<_>>>>();
    Ok(match expression {
        Expression::Letter('x', None) => Some(Kind::monomial(1)),
        Expression::Sum(parts) => all(parts)?.and_then(|kinds| kinds.into_iter().reduce(Kind::plus)),
        Expression::Product(number, above, below) if *number > 0.into() && below.is_empty() => {
            all(above)?.map(|kinds| kinds.into_iter().fold(Kind::monomial(0), Kind::times))
        }
        Expression::Power(parts) if let Some(exponent @ 0..) = parts[1].as_number().and_then(Rational::as_i64) => {
            kind(&parts[0], budget)?.map(|base| base.power(exponent as u64))
        }
        Expression::Collection(collection, part) => match kind(part, budget)? {
            Some(own) => collected(*collection, part, own, budget)?,
            None => None,
        },
        _ => None,
    })
}

fn collected(collection: Collection, part: &Expression, own: Kind, budget: &Budget) -> Result<Option<Kind>> {
    if let Some(most) = collection.most {
        let largest = own.power(most.into());
        return Ok(Some(if collection.least < most { largest.plus(own.power(u64::from(most) - 1)) } else { largest }));
    }
    let (radius, growth) = match (collection.arrangement, own.growth) {
        (Arrangement::Sequence, _) => (where_one(part, own.radius, budget)?, Growth::Power),
        (Arrangement::Cycle, _) => (where_one(part, own.radius, budget)?, Growth::Logarithm(1)),
        (Arrangement::Necklace, _) => match where_one(part, own.radius, budget)? {
            radius if radius > 1.0 - CLOSEST => (1.0, Growth::Power),
            radius => (radius, Growth::Logarithm(1)),
        },
        (Arrangement::Multiset, Growth::Entire) => (1.0, Growth::Power),
        (_, Growth::Entire) => (own.radius, Growth::Entire),
        (_, Growth::Logarithm(1)) => (own.radius, Growth::Power),
        _ if own.singular.gcd() == 1 => (own.radius, Growth::Admissible),
        _ => return Ok(None),
    };
    let sizes = Sizes { first: 0, step: own.sizes.gcd() };
    Ok((!radius.is_nan()).then_some(Kind { radius, growth, sizes, singular: sizes }))
}

/// The point within its radius at which a construction is 1, by bisection.
fn where_one(part: &Expression, radius: f64, budget: &Budget) -> Result<f64> {
    let part = symbolic::spelled(part, budget)?;
    let mut interval = [0.0, radius];
    while interval[0] < interval[1] * (1.0 - 2.0 * f64::EPSILON) {
        let middle = if interval[1].is_finite() { (interval[0] + interval[1]) / 2.0 } else { 2.0 * interval[0] + 1.0 };
        let value = jet(&part, middle, 1, budget)?[0];
        if value.is_nan() {
            return Ok(value);
        }
        interval[usize::from(value >= 1.0)] = middle;
    }
    Ok(interval[1])
}

/// An admissible construction without the summands that are not, which are smaller by more than any power of n.
fn pruned(expression: &Expression, whole: Kind, budget: &Budget) -> Result<Option<Expression>> {
    if !kind(expression, budget)?.is_some_and(|own| own.growth == Growth::Admissible && own.has_radius_of(whole)) {
        return Ok(None);
    }
    Ok(Some(match expression {
        Expression::Sum(_) => {
            expression.try_map(|part| Result::Ok(pruned(part, whole, budget)?.unwrap_or(0.into())))?
        }
        Expression::Collection(collection, part) if collection.most.is_none() => {
            Expression::Collection(Collection::any(collection.arrangement), part.clone())
        }
        Expression::Collection(..) => expression.clone(),
        _ => expression.try_map(|part| Result::Ok(pruned(part, whole, budget)?.unwrap_or_else(|| part.clone())))?,
    }))
}

/// Adds the part of each sequence or cycle that is singular at the radius of the whole.
fn singular_parts<'a>(
    expression: &'a Expression,
    whole: Kind,
    parts: &mut Vec<&'a Expression>,
    budget: &Budget,
) -> Result<()> {
    if let Expression::Collection(Collection { arrangement, most: None, .. }, part) = expression
        && matches!(arrangement, Arrangement::Sequence | Arrangement::Cycle | Arrangement::Necklace)
        && kind(expression, budget)?.is_some_and(|own| own.has_radius_of(whole))
    {
        parts.push(part);
    }
    expression.parts().into_iter().try_for_each(|part| singular_parts(part, whole, parts, budget))
}

fn logarithm(expression: &Expression) -> Expression {
    match expression {
        Expression::Call(Function::Exp, parts) => parts[0].clone(),
        Expression::Product(number, above, below) => {
            let is_exponential = |factor: &&Expression| matches!(factor, Expression::Call(Function::Exp, _));
            let (exponentials, others): (Vec<_>, Vec<_>) = above.iter().partition(is_exponential);
            let rest = Expression::product(others.into_iter().cloned())
                .scaled(number)
                .over(Expression::product(below.clone()));
            Expression::sum(
                (rest != 1.into())
                    .then(|| Function::Log.of(rest))
                    .into_iter()
                    .chain(exponentials.into_iter().map(logarithm)),
            )
        }
        _ => Function::Log.of(expression.clone()),
    }
}

/// `None` unless the construction is admissible, with a finite radius.
pub fn integrand(construction: &Expression, budget: &Budget) -> Result<Option<Integrand>> {
    let Some(whole) = kind(construction, budget)? else { return Ok(None) };
    // Two sequences or cycles whose radii are only nearly the same would give another kind of singularity.
    let mut parts = Vec::new();
    singular_parts(construction, whole, &mut parts, budget)?;
    let is_power = |part: &&Expression| matches!(part, Expression::Power(of) if of[0] == Expression::x());
    let is_at_one = |part: &&Expression| is_power(part) || **part == Expression::x();
    if parts.iter().any(|part| *part != parts[0]) && !parts.iter().all(is_at_one) {
        return Ok(None);
    }
    let Some(pruned) = pruned(construction, whole, budget)? else { return Ok(None) };
    let Solution::Closed(closed) = symbolic::solve(&SymbolicSystem::single(pruned), budget)? else { return Ok(None) };
    let exponent = logarithm(&symbolic::spelled(&closed, budget)?);
    Ok(Some(Integrand { shift: 0, amplitude: 1.into(), exponent, radius: whole.radius }))
}

/// In terms of the derivatives of a function g, which GP finds numerically. `None` if no interval is found for the saddle.
pub fn parts(integrand: &Integrand, orders: usize, budget: &Budget) -> Result<Option<Parts>> {
    let Some(end) = integrand.upper_end(budget)? else { return Ok(None) };
    let start = Rational::fraction(1, 10_i64.pow((2.0 - integrand.radius.log10()).clamp(0.0, 18.0).round() as u32));
    let derivative = |order: usize| Expression::Named(format!("g{}", "'".repeat(order)), vec![r()]);
    let term = |order: usize| Expression::product([r().power(order as i64), derivative(order)]);
    // θʲ is Σ S(j, i)·xⁱ·(d/dx)ⁱ, with Stirling's numbers of the second kind.
    let mut stirling = vec![Rational::from(0), 1.into()];
    let mut cumulant = || {
        stirling.push(0.into());
        for order in (1..stirling.len()).rev() {
            stirling[order] = &stirling[order] * &(order as i64).into() + &stirling[order - 1];
        }
        Expression::sum(stirling.iter().enumerate().map(|(order, number)| term(order).scaled(number)))
    };
    let function = Over::Function.of(Expression::x(), integrand.exponent.clone());
    let saddle = Over::Root(start, end).of(r(), term(1).minus(Expression::Index));
    Ok(Some(Parts {
        exponent: derivative(0),
        cumulants: (1..2 * orders).map(|_| cumulant()).collect(),
        amplitudes: (1..2 * orders).map(|nth| i64::from(nth == 1).into()).collect(),
        letters: vec![(Expression::Letter('g', None), function), (r(), saddle)],
    }))
}
