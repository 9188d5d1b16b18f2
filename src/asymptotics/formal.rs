//! A basis of formal solutions of a recurrence, after Birkhoff and Trjitzinsky.
//!
//! The degrees of the coefficients give n!^s and the roots. With those divided out, a(n - L) is exp(-L·D)·a(n),
//! where D is d/dn, so the recurrence is a differential operator Σ Aₖ·Dᵏ. Its Newton polygon gives the terms
//! of the exponent one by one, and Frobenius's method gives the powers of n, the logarithms and the series.

use super::Class;
use super::series::{self, Series};
use super::shape::{Shape, of_roots, too_close};
use crate::algebra::Dense;
use crate::algebra::roots::{self, upper_hull};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::{Complex, Rational, Real};
use num_bigint::BigInt;
use num_integer::Integer;

/// The shape without its logarithms, times a series in t = n^(-1 / `ramification`).
pub struct Solution {
    pub shape: Shape,
    pub ramification: usize,
    /// Each coefficient is a list of the multiples of log(n)^k / k!.
    pub series: Vec<Vec<Complex>>,
}

/// Σ cⱼ·a(n - Lⱼ), where each cⱼ is a series in t = n^(-1 / `ramification`).
#[derive(Clone)]
struct Operator {
    ramification: usize,
    terms: Vec<(i64, Series)>,
}

fn fraction(top: i64, bottom: i64) -> Rational {
    Rational::new(top.into(), bottom.into()).unwrap_or_default()
}

/// As many solutions as the order, each with its series up to n^-`depth`.
pub fn basis(class: &Class, depth: usize, budget: &Budget) -> Result<Vec<Solution>> {
    let (step, degree) = (class.step as i64, class.sequence.degree());
    let in_index = |each: &Dense| {
        let cleared = |(power, value): (usize, &BigInt)| value * BigInt::from(step).pow((degree - power) as u32);
        each.coefficients().iter().enumerate().map(cleared).collect::<Dense>().shifted(-(class.first as i64))
    };
    let coefficients: Vec<Dense> = class.sequence.coefficients.iter().map(in_index).collect();
    let present = || coefficients.iter().zip(0i64..).filter(|(each, _)| !each.is_zero());
    let mut solutions = Vec::new();
    for edge in upper_hull(present().map(|(each, lag)| (lag, each.degree() as i64))).windows(2) {
        let (rise, run) = (edge[1].1 - edge[0].1, edge[1].0 - edge[0].0);
        let (factorial, ramification) = (fraction(rise, run * step), run / run.gcd(&rise));
        // The power of t by which a coefficient lies under the edge.
        let gap = |each: &Dense, lag: i64| {
            ((edge[0].1 - each.degree() as i64) * ramification + (lag - edge[0].0) * rise * ramification / run) as usize
        };
        let on_edge = present().filter(|&(each, lag)| gap(each, lag) == 0);
        let characteristic = on_edge.fold(Dense::default(), |sum, (each, lag)| {
            &sum + &Dense::constant(each.leading().clone()).raised((edge[1].0 - lag) as usize)
        });
        let shapes = of_roots(&characteristic, &factorial, budget)?;
        let length = depth + 1 + shapes.iter().map(|shape| shape.factor.multiplicity).max().unwrap_or(0);
        let mut operator = Operator { ramification: ramification as usize, terms: Vec::new() };
        for (each, lag) in present() {
            let descending: Series = roots::floating(each).into_iter().rev().collect();
            let own = series::product(&descending, &factorial_ratio(lag * step, &factorial, length, budget)?, budget)?;
            let own = [vec![Complex::default(); gap(each, lag)], series::spread(&own, operator.ramification)].concat();
            operator.terms.push((lag * step, own[..length * operator.ramification].to_vec()));
        }
        for shape in shapes {
            let mut own = operator.clone();
            for (lag, series) in &mut own.terms {
                let factor = shape.root.power(-*lag / step);
                series.iter_mut().for_each(|each| *each = &*each * &factor);
            }
            own.solve(&shape, shape.factor.multiplicity, depth, &mut solutions, budget)?;
        }
    }
    if solutions.len() == class.sequence.order() { Ok(solutions) } else { Err(too_close()) }
}

/// (n^L · (n - L)! / n!)^s in powers of 1/n, where L is the lag.
fn factorial_ratio(lag: i64, exponent: &Rational, length: usize, budget: &Budget) -> Result<Series> {
    budget.spend(300 * lag as u64 * length as u64)?;
    let logarithm = |power: usize| {
        let sum: BigInt = (1..lag).map(|each| BigInt::from(each).pow(power as u32)).sum();
        Complex::from(&(exponent * &Rational::new(sum, power.into()).unwrap_or_default()))
    };
    series::exp(&(0..length).map(logarithm).collect::<Series>(), budget)
}

impl Operator {
    fn length(&self) -> usize {
        self.terms[0].1.len()
    }

    /// The coefficients Aₖ of the first `count` powers of D.
    fn differential(&self, count: usize, budget: &Budget) -> Result<Vec<Series>> {
        let (mut weights, mut coefficients) = (vec![Real::from(1); self.terms.len()], Vec::new());
        for order in 1..=count as i64 {
            budget.spend(Complex::COST * (self.length() * weights.len()) as u64)?;
            let at = |power: usize| {
                Complex::net(self.terms.iter().zip(&weights).map(|((_, own), weight)| own[power].scaled(weight)))
            };
            coefficients.push((0..self.length()).map(at).collect());
            weights
                .iter_mut()
                .zip(&self.terms)
                .for_each(|(weight, (lag, _))| *weight = &(&*weight * &(-lag).into()) / &order.into());
        }
        Ok(coefficients)
    }

    /// Adds the `count` solutions that start with a shape, which has been divided out.
    fn solve(
        &self,
        shape: &Shape,
        count: usize,
        depth: usize,
        solutions: &mut Vec<Solution>,
        budget: &Budget,
    ) -> Result<()> {
        let (lowest, ramification) = (self.differential(count + 1, budget)?, self.ramification as i64);
        let valuation = |order: usize| lowest[order].iter().position(|each| !each.is_zero()).map(|at| at as i64);
        let corners = upper_hull((0..=count).filter_map(|order| Some((order as i64, -valuation(order)?))));
        let mut regular = *corners.last().ok_or_else(too_close)?;
        for edge in corners.windows(2).rev() {
            // On this edge D is of the size of t^(rise / run), which must be more than 1/n.
            let (rise, run) = (edge[1].1 - edge[0].1, edge[1].0 - edge[0].0);
            if rise >= run * ramification {
                break;
            } else if rise <= 0 {
                return Err(too_close());
            }
            regular = edge[0];
            let on_edge = |k: i64| match (k * rise).div_rem(&run) {
                (lower, 0) => lowest[(edge[0].0 + k) as usize][(-edge[0].1 - lower) as usize].clone(),
                _ => Complex::default(),
            };
            let (finer, order) = (run / run.gcd(&rise), fraction(run * ramification - rise, run * ramification));
            let polynomial: Vec<Complex> = (0..=run).map(on_edge).collect();
            for (root, count) in roots::with_multiplicities(&polynomial, budget)?.ok_or_else(too_close)? {
                let (factor, mut shape) = (&root / &(&order).into(), shape.clone());
                let rest =
                    self.without_exponential(&factor, &order, finer as usize, (rise * finer / run) as usize, budget)?;
                shape.exponent.push((order.clone(), factor));
                rest.solve(&shape, count, depth, solutions, budget)?;
            }
        }
        if regular.0 > 0 {
            let (count, valuation) = (regular.0 as usize, (regular.0 * ramification - regular.1) as usize);
            let differential = self.differential(self.length() / self.ramification, budget)?;
            let frobenius = Frobenius::new(differential, self.ramification, valuation, count, budget)?;
            for (power, multiplicity) in &frobenius.exponents {
                for logs in 0..*multiplicity {
                    let shape = Shape { power: power.clone(), logs, ..shape.clone() };
                    let series = frobenius.series(&shape, depth * self.ramification, budget)?;
                    solutions.push(Solution { shape, ramification: self.ramification, series });
                }
            }
        }
        Ok(())
    }

    /// With exp(`factor` · n^`order`) divided out. In the new t, which is `finer`, n^(order - 1) is t^`start`.
    fn without_exponential(
        &self,
        factor: &Complex,
        order: &Rational,
        finer: usize,
        start: usize,
        budget: &Budget,
    ) -> Result<Operator> {
        let (ramification, mut terms) = (self.ramification * finer, Vec::new());
        for (lag, own) in &self.terms {
            // The binomial series of factor · ((n - lag)^order - n^order).
            let (mut change, mut term) = (vec![Complex::default(); own.len() * finer], factor.clone());
            for (slot, k) in change.iter_mut().skip(start).step_by(ramification).zip(0..) {
                term = term.scaled(&(&(&(order.clone() - &k.into()) * &fraction(-lag, k + 1))).into());
                slot.clone_from(&term);
            }
            terms.push((*lag, series::product(&series::spread(own, finer), &series::exp(&change, budget)?, budget)?));
        }
        Ok(Operator { ramification, terms })
    }
}

/// The solutions of Σ Aₖ·Dᵏ that have no exponential factor.
struct Frobenius {
    differential: Vec<Series>,
    ramification: usize,
    /// The operator turns n^λ into n^λ times this power of t times the indicial polynomial at λ, and less.
    valuation: usize,
    indicial: Vec<Complex>,
    /// Its roots, with their multiplicities.
    exponents: Vec<(Complex, usize)>,
}

impl Frobenius {
    fn new(
        differential: Vec<Series>,
        ramification: usize,
        valuation: usize,
        count: usize,
        budget: &Budget,
    ) -> Result<Frobenius> {
        let falling: Vec<Dense> = (0..=count as i64).map(|order| Dense::rising(1, 1 - order..=0)).collect();
        let coefficient = |power: usize| {
            let part =
                |k: usize| differential[k][valuation - k * ramification].scaled(&falling[k].coefficient(power).into());
            Complex::net((0..=count).map(part))
        };
        let indicial: Vec<Complex> = (0..=count).map(coefficient).collect();
        let exponents = roots::with_multiplicities(&indicial, budget)?.ok_or_else(too_close)?;
        Ok(Frobenius { differential, ramification, valuation, indicial, exponents })
    }

    /// Each coefficient in turn cancels what the operator has left of the earlier ones.
    fn series(&self, shape: &Shape, length: usize, budget: &Budget) -> Result<Vec<Vec<Complex>>> {
        let (mut left, mut series) = (vec![Vec::new(); length], Vec::new());
        for at in 0..length {
            let power = Complex::net([shape.power.clone(), (&fraction(-(at as i64), self.ramification as i64)).into()]);
            let mut part = self.cancelling(&power, &left[at]);
            if at == 0 {
                part = vec![Complex::default(); shape.logs];
                part.push((&(1..=shape.logs).map(BigInt::from).product::<BigInt>()).into());
            }
            series.push(part.clone());
            for (order, coefficient) in self.differential.iter().enumerate() {
                let landings = (at + order * self.ramification..).zip(coefficient).filter(|(_, each)| !each.is_zero());
                let landings = landings.filter_map(|(place, each)| Some((place.checked_sub(self.valuation)?, each)));
                for (place, factor) in landings.filter(|(place, _)| (at + 1..length).contains(place)) {
                    budget.spend(Complex::COST * part.len() as u64)?;
                    let sum: &mut Vec<Complex> = &mut left[place];
                    sum.resize(sum.len().max(part.len()), Complex::default());
                    sum.iter_mut().zip(&part).for_each(|(own, more)| *own = &*own + &(factor * more));
                }
                // D·(n^λ·P(log n)) is n^(λ - 1)·(λ·P + P′).
                let lowered = &power - &(order as i64).into();
                for logs in 0..part.len() {
                    part[logs] = &(&part[logs] * &lowered) + &part.get(logs + 1).cloned().unwrap_or_default();
                }
            }
        }
        Ok(series)
    }

    /// The P with Q(λ + d/d log n)·P = -`left`, where Q is the indicial polynomial. At a root, P has more logarithms.
    fn cancelling(&self, power: &Complex, left: &[Complex]) -> Vec<Complex> {
        if left.iter().all(Complex::is_zero) {
            return Vec::new();
        }
        let extra = self.exponents.iter().find(|(root, _)| root.is_near(power)).map_or(0, |root| root.1);
        let (mut taylor, mut rest) = (Vec::new(), self.indicial.clone());
        for order in 1..=self.indicial.len() as i64 {
            taylor.push(roots::value(&rest, power));
            rest = roots::derivative(&rest).iter().map(|each| each / &order.into()).collect();
        }
        let mut part = vec![Complex::default(); left.len() + extra];
        for logs in (0..left.len()).rev() {
            let higher = taylor.iter().zip(&part[logs..]).skip(extra + 1).map(|(one, other)| one * other);
            part[logs + extra] = &-&Complex::net(higher.chain([left[logs].clone()])) / &taylor[extra];
        }
        part
    }
}
