//! Antiderivatives by undetermined coefficients, after Risch and Norman.
//!
//! The antiderivative of N / D is sought as P / D, for a polynomial P in the kernels, plus multiples of the logarithms of
//! the factors of D, and of arctangents where those are quadratic. Its derivative is linear in the coefficients. A
//! candidate that is missing can only lose a result. The coefficients may be quotients of polynomials in the parameter.

use super::calculus::{Calculus, kernels_in};
use crate::algebra::expression::{Expression, Function};
use crate::algebra::{Monomial, Polynomial, Surd, factor};
use crate::diagnostic::Result;
use crate::number::{Rational, integer};
use crate::symbolic::kernels::{Form, Kernel, X, no_normal_form, variable, whole};
use num_traits::Signed;
use std::collections::{BTreeMap, BTreeSet};

/// The most kernels, and the most monomials of P.
const MOST_KERNELS: usize = 12;
const MOST_MONOMIALS: u64 = 1500;

/// The highest power of the parameter in a coefficient.
const MOST_POWER: u64 = 6;

type Poly = Polynomial<usize>;

/// A derivation, as polynomials over a common denominator.
struct Derivation {
    of_kernels: BTreeMap<usize, Poly>,
    denominator: Poly,
}

/// A part of the antiderivative that is no rational function of the kernels.
enum Extra {
    Logarithm(Poly),
    /// The integral of one over this quadratic in one kernel.
    OverQuadratic(Poly),
}

/// Pairs of a derivative and the combination of candidates that has it, by the leading monomial of the first.
#[derive(Default)]
struct Rows(BTreeMap<Monomial<usize>, [Poly; 2]>);

impl Calculus<'_, '_> {
    /// An antiderivative in one variable, with the others held constant.
    pub fn antiderivative(&mut self, integrand: &Form, var: usize) -> Result<Option<Form>> {
        if !self.depends_on(integrand, var) {
            return self.kernels.product(integrand, &variable(var)).map(Some);
        }
        // A factor that is constant is taken out, since the coefficients are sought among the numbers.
        let budget = self.kernels.budget;
        let mut constant = whole(1);
        for (side, sign) in [(&integrand.numerator, 1), (&integrand.denominator, -1)] {
            for (factor, times) in side.coprime_factors(budget)?.1 {
                if !factor.vars().any(|kernel| self.varies(kernel, var)) {
                    constant =
                        self.kernels.product(&constant, &self.kernels.power(&factor.into(), sign * times as i64)?)?;
                }
            }
        }
        let found = self.by_candidates(&self.kernels.quotient(integrand, &constant)?, var)?;
        found.map(|found| self.kernels.product(&found, &constant)).transpose()
    }

    fn by_candidates(&mut self, integrand: &Form, var: usize) -> Result<Option<Form>> {
        let budget = self.kernels.budget;
        let Some(derivation) = self.derivation(integrand, var)? else { return Ok(None) };
        let factors = self.factors(integrand, &derivation)?;
        let times = |left: &Poly, right: &Poly| left.times(right, budget);
        let mut below = Poly::constant(1);
        let mut radical = Poly::constant(1);
        for (factor, &exponent) in &factors {
            below = times(&below, &factor.power(exponent, budget)?)?;
            radical = times(&radical, factor)?;
        }
        let multipliers = self.multipliers(integrand, &derivation);
        let sides = [&times(&integrand.numerator, &multipliers[multipliers.len() - 1])?, &below];
        let Some(monomials) = self.monomials(sides, &derivation, var) else { return Ok(None) };
        let derived = |polynomial: &Poly| {
            derivation.of_kernels.iter().try_fold(Poly::default(), |sum, (&kernel, slope)| {
                Result::Ok(sum + times(&polynomial.partial_derivative(kernel), slope)?)
            })
        };
        // Each derivative is multiplied by `below`, by `radical` and by the denominator of the derivation.
        let mut of_below = Poly::default();
        let mut extras = Vec::new();
        for (factor, &exponent) in &factors {
            let cofactor = radical.clone().over(factor, budget)?;
            let logarithmic = times(&derived(factor)?, &cofactor)?;
            if self.normalized(&factor.clone().into())?.is_some() {
                extras.push((Extra::Logarithm(factor.clone()), times(&logarithmic, &below)?));
            }
            if let [kernel] = Vec::from_iter(BTreeSet::from_iter(factor.vars()))[..]
                && factor.degree() == 2
            {
                let slope = times(&times(&derived(&kernel.into())?, &cofactor)?, &below)?;
                extras.push((Extra::OverQuadratic(factor.clone()), slope));
            }
            of_below = of_below + times(&logarithmic, &Poly::constant(exponent))?;
        }
        // The candidates are numbered after the kernels, and so is the integrand.
        let goal = self.kernels.entries.len();
        let mut rows = Rows::default();
        for monomial in monomials {
            let candidate = Poly::term(monomial, 1.into());
            let slope = times(&derived(&candidate)?, &radical)? - times(&candidate, &of_below)?;
            self.insert(&mut rows, slope.into(), candidate)?;
        }
        for (nth, (_, slope)) in extras.iter().enumerate() {
            for multiplier in &multipliers {
                self.insert(&mut rows, times(slope, multiplier)?.into(), times(&(goal + 1 + nth).into(), multiplier)?)?;
            }
        }
        let cleared = integrand.times(&times(&times(&below, &radical)?, &derivation.denominator)?.into(), budget)?;
        let mut relations = multipliers.iter().map(|multiplier| {
            self.insert(&mut rows, cleared.times(&multiplier.clone().into(), budget)?, times(&goal.into(), multiplier)?)
        });
        let Some(relation) = relations.find_map(Result::transpose).transpose()? else { return Ok(None) };
        let share = |marker: usize| relation.by_powers_of(marker).remove(&1).unwrap_or_default();
        let plain = relation.terms().filter(|(monomial, _)| monomial.powers().all(|(kernel, _)| kernel < goal));
        let plain = plain.map(|(monomial, value)| (monomial.clone(), value.clone())).collect();
        let mut sum = self.kernels.reduced(Form { numerator: plain, denominator: below })?;
        for (nth, (extra, _)) in extras.into_iter().enumerate().filter(|(nth, _)| !share(goal + 1 + nth).is_zero()) {
            let Some(part) = self.extra(extra)? else { return Ok(None) };
            sum = self.kernels.sum(&sum, &self.kernels.product(&part, &share(goal + 1 + nth).into())?)?;
        }
        self.kernels.quotient(&sum, &(-share(goal)).into()).map(Some)
    }

    /// 1, and the powers of the parameter that a coefficient may need.
    fn multipliers(&self, integrand: &Form, derivation: &Derivation) -> Vec<Poly> {
        let Some(parameter) = self.kernels.parameter() else { return vec![Poly::constant(1)] };
        let of_slopes = derivation.of_kernels.values().map(|slope| slope.degree_in(parameter)).max().unwrap_or(0);
        let of_integrand = integrand.numerator.degree_in(parameter) + integrand.denominator.degree_in(parameter);
        let most = MOST_POWER.min(of_integrand + of_slopes * (integrand.numerator.degree() + 1));
        (0..=most).map(|power| Poly::term(Monomial::of([(parameter, power)]), 1.into())).collect()
    }

    /// On the kernels of the integrand, and on all that their derivatives have.
    fn derivation(&mut self, integrand: &Form, var: usize) -> Result<Option<Derivation>> {
        let budget = self.kernels.budget;
        let mut pending = kernels_in(integrand);
        pending.insert(var);
        let mut slopes = BTreeMap::new();
        let mut denominator = Poly::constant(1);
        while let Some(kernel) = pending.pop_first() {
            if slopes.len() == MOST_KERNELS {
                return Ok(None);
            }
            let slope = self.partial_of_kernel(kernel, var)?;
            let missing = slope.denominator.clone().over(&denominator.gcd(&slope.denominator, budget)?, budget)?;
            denominator = denominator.times(&missing, budget)?;
            pending
                .extend(kernels_in(&slope).into_iter().filter(|other| *other != kernel && !slopes.contains_key(other)));
            slopes.insert(kernel, slope);
        }
        let cleared = |(kernel, slope): (usize, Form)| {
            Ok((kernel, slope.numerator.times(&denominator.clone().over(&slope.denominator, budget)?, budget)?))
        };
        Ok(Some(Derivation { of_kernels: slopes.into_iter().map(cleared).collect::<Result<_>>()?, denominator }))
    }

    /// The factors whose logarithms are candidates, each with its exponent in the denominator of the antiderivative.
    fn factors(&self, integrand: &Form, derivation: &Derivation) -> Result<indexmap::IndexMap<Poly, u64>> {
        let budget = self.kernels.budget;
        let mut factors = indexmap::IndexMap::new();
        for (whole, is_pole) in [(&integrand.denominator, true), (&derivation.denominator, false)] {
            for (coarse, times) in whole.coprime_factors(budget)?.1 {
                let finest = match Vec::from_iter(BTreeSet::from_iter(coarse.vars()))[..] {
                    [kernel] => Vec::from_iter(
                        factor::factors(&coarse.dense(budget)?, budget)?
                            .iter()
                            .map(|each| each.polynomial.sparse(kernel)),
                    ),
                    _ => self.split_quadratic(coarse)?,
                };
                for factor in finest {
                    factors.entry(factor.unsigned()).or_insert(if is_pole { times } else { 0 });
                }
            }
        }
        let has_pole = integrand.denominator.degree() > 0;
        for &kernel in derivation.of_kernels.keys() {
            match self.kernels.entries[kernel].kernel {
                // As in the integrals of 1 / cos(x) and of (1 − sqrt(1 − x)) / x.
                Kernel::Sin | Kernel::Cos(_) | Kernel::Root { degree: 2, .. } if has_pole => {
                    factors.entry(Poly::from(kernel) + Poly::constant(1)).or_insert(0);
                }
                // A power of x is one of W(x)·exp W(x), so the antiderivative may have that of x / W(x).
                Kernel::Lambert { .. } => {
                    let excess =
                        (integrand.numerator.degree_in(X) + 1).saturating_sub(integrand.denominator.degree_in(X));
                    *factors.entry(kernel.into()).or_insert(0) += excess;
                }
                _ => {}
            }
        }
        Ok(factors)
    }

    /// Two linear factors, if it is a quadratic in one kernel beside the parameter, and its discriminant is a square.
    fn split_quadratic(&self, whole: Poly) -> Result<Vec<Poly>> {
        let budget = self.kernels.budget;
        let others = BTreeSet::from_iter(whole.vars().filter(|&kernel| Some(kernel) != self.kernels.parameter()));
        let Some(&kernel) = others.first().filter(|&&kernel| others.len() == 1 && whole.degree_in(kernel) == 2) else {
            return Ok(vec![whole]);
        };
        let [square, rest] = whole.discriminant(kernel, budget)?.square_and_rest(budget)?;
        if !rest.is_one() {
            return Ok(vec![whole]);
        }
        let first = whole.gcd(&(whole.partial_derivative(kernel) + square), budget)?;
        Ok(vec![whole.over(&first, budget)?, first])
    }

    /// The monomials of P, from the least. `None` if they are too many.
    fn monomials(&self, sides: [&Poly; 2], derivation: &Derivation, var: usize) -> Option<BTreeSet<Monomial<usize>>> {
        let mut monomials = vec![Monomial::default()];
        for &kernel in derivation.of_kernels.keys() {
            let degree = sides[0].degree_in(kernel).max(sides[1].degree_in(kernel));
            let most = match self.kernels.entries[kernel].kernel {
                Kernel::Root { degree, .. } => degree - 1,
                Kernel::Sin => 1,
                Kernel::Exp(_) if kernel != var => degree,
                Kernel::Lambert { .. } => sides[0].degree_in(kernel) + sides[1].degree_in(kernel) + 1,
                _ => degree + 1 + derivation.denominator.degree_in(kernel),
            };
            if (most + 1).saturating_mul(monomials.len() as u64) > MOST_MONOMIALS {
                return None;
            }
            let powers = Vec::from_iter((0..=most).map(|power| Monomial::of([(kernel, power)])));
            monomials = monomials.iter().flat_map(|old| powers.iter().map(|power| old.times(power))).collect();
        }
        Some(monomials.into_iter().collect())
    }

    /// Keeps a candidate, unless some combination with it has the derivative 0. Then it gives that.
    fn insert(&self, rows: &mut Rows, slope: Form, candidate: Poly) -> Result<Option<Poly>> {
        let budget = self.kernels.budget;
        let Form { numerator, denominator } = self.kernels.reduced(slope)?;
        if denominator.degree() > 0 {
            return Err(no_normal_form());
        }
        let mut pair = [numerator, candidate.times(&denominator, budget)?];
        while let Some((monomial, own)) = pair[0].leading().map(|(monomial, own)| (monomial.clone(), own.clone())) {
            let Some(row) = rows.0.get(&monomial) else {
                rows.0.insert(monomial, pair);
                return Ok(None);
            };
            let (_, other) = row[0].leading().expect("a row is not zero");
            let common = integer::gcd(&own, other, budget)?;
            for (side, known) in pair.iter_mut().zip(row) {
                side.scale(&(other / &common), budget)?;
                side.add_multiple(known, (&Monomial::default(), &-(&own / &common)), budget)?;
            }
            let content = integer::gcd(&pair[0].content(budget)?, &pair[1].content(budget)?, budget)?;
            pair.iter_mut().for_each(|side| side.shrink(&content));
        }
        let [_, combination] = pair;
        Ok(Some(combination))
    }

    /// It is 0 at x = 0.
    fn extra(&mut self, extra: Extra) -> Result<Option<Form>> {
        let quadratic = match extra {
            Extra::Logarithm(factor) => {
                return self.normalized(&factor.into())?.map(|factor| self.kernels.log(&factor)).transpose();
            }
            Extra::OverQuadratic(quadratic) => quadratic,
        };
        let kernel = variable(quadratic.vars().next().expect("it has a kernel"));
        let dense = quadratic.dense(self.kernels.budget)?;
        let Some((Surd { plain, factor, radicand }, start)) = Surd::root(&dense).zip(self.origin(&kernel)?) else {
            return Ok(None);
        };
        // With u = t − plain, the quadratic is a·(u² − factor²·radicand). The addition formulas take off the value at 0.
        let square = &(&factor * &factor) * &radicand.clone().into();
        let width = Expression::from(&Surd { plain: 0.into(), factor, radicand: radicand.abs() });
        let step = self.kernels.written(&kernel)?.minus(start.clone().into());
        let offset = start - &plain;
        let below = Expression::sum([(&offset * &offset - &square).into(), step.clone().scaled(&offset)]);
        let above = Expression::product([width.clone(), step]);
        let integral = if radicand.is_negative() {
            let argument = self.form(&above.over(below))?;
            Function::Atan.of(self.kernels.written(&argument)?)
        } else {
            let argument = Expression::sum([below.clone(), above.clone()]).over(below.minus(above));
            Function::Log.of(argument).over(2.into())
        };
        self.form(&integral.over(width).over(Rational::from(dense.leading().clone()).into())).map(Some)
    }
}
