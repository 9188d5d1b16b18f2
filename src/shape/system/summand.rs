//! The series of a sum over natural numbers u₁, u₂, … of a product of factors, times x to a size.
//!
//! A factor that depends only on the size acts on the series term by term. The other factors must fall into
//! groups with no variable in common, and the series is then the product of those of the groups.

use crate::algebra::Dense;
use crate::algebra::graph::components;
use crate::budget::Budget;
use crate::ir::{Affine, Expr};
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::series::{Id, Marking, ONE, Op, Section, SeriesSystem};
use crate::shape::polyhedron::{content, divided, offset};
use crate::shape::{Admitted, Reason, decline};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

/// The largest coefficient or constant in the index of a factor.
const LARGEST: i128 = 1 << 21;
/// The most linear factors that factorials may leave.
pub const MOST_DEGREE: i64 = 500;

/// What a factor is, as a function of its index m.
#[derive(Clone)]
pub enum Factor<Child> {
    Term(Child),
    Ratio(Dense, Dense),
    /// The base is not zero.
    Power(Rational),
    Factorial,
    InverseFactorial,
    /// The mark to the power m, where m has no constant.
    Mark,
}

impl<Child> Factor<Child> {
    pub fn without_child<Other>(self) -> Option<Factor<Other>> {
        match self {
            Factor::Term(_) => None,
            Factor::Ratio(top, bottom) => Some(Factor::Ratio(top, bottom)),
            Factor::Power(base) => Some(Factor::Power(base)),
            Factor::Factorial => Some(Factor::Factorial),
            Factor::InverseFactorial => Some(Factor::InverseFactorial),
            Factor::Mark => Some(Factor::Mark),
        }
    }
}

pub type Factors<Child> = Vec<(Factor<Child>, Affine)>;

pub fn number<Child>(value: &Rational) -> (Factor<Child>, Affine) {
    let [top, bottom] = [value.numerator(), value.denominator()].map(|part| Dense::constant(part.clone()));
    (Factor::Ratio(top, bottom), Affine::default())
}

pub fn small(value: i128) -> Admitted<i64> {
    if value.abs() <= LARGEST { Ok(value as i64) } else { decline(Reason::LargeConstants) }
}

pub struct Summer<'a> {
    pub system: &'a mut SeriesSystem,
    /// The index from which the series built so far are right.
    pub settled: i64,
    pub budget: &'a Budget,
}

/// The factors that depend only on the size s.
struct Pointwise {
    series: Vec<Id>,
    top: Dense,
    bottom: Dense,
    base: Rational,
}

impl Summer<'_> {
    /// Every variable is in the size.
    pub fn series(&mut self, size: &Affine, factors: Factors<Id>) -> Admitted<Id> {
        let is_free = |leaf: &Expr| size.coefficients.get(leaf).is_none_or(|&weight| weight < 1);
        if factors.iter().map(|(_, form)| form).chain([size]).flat_map(|form| form.coefficients.keys()).any(is_free) {
            return decline(Reason::InfiniteSum);
        } else if size.coefficients.is_empty() {
            return decline(Reason::FirstDivisors);
        }
        let stride = content(size);
        let least = small(size.constant)?;
        let unit = divided(&offset(size, -size.constant), stride);
        for (factor, form) in &factors {
            if let (Factor::Ratio(_, bottom), Some(pace)) = (factor, form.multiple_of(&unit)) {
                let poles = bottom.composed(&Dense::linear(pace, form.constant)).past_roots(self.budget)?;
                self.settled = self.settled.max(small(stride * poles as i128)? + least);
            }
        }
        let mut parts = Vec::new();
        for factors in self.separated(&unit, factors)? {
            parts.push(self.group(&unit, factors, true)?);
        }
        let sum = self.system.add(Op::Sum(parts));
        let spaced = self.spaced(sum, small(stride)?);
        Ok(self.system.add(Op::Shift(spaced, least)))
    }

    fn spaced(&mut self, series: Id, stride: i64) -> Id {
        self.system.add(Op::Section(series, Section { step: 1, first: 0, stride }))
    }

    /// Multiplies out each polynomial in several variables, by Taylor's formula, unless it is one in the size.
    fn separated(&self, size: &Affine, factors: Factors<Id>) -> Admitted<Vec<Factors<Id>>> {
        let mut pending = vec![factors];
        let mut done = Vec::new();
        while let Some(mut factors) = pending.pop() {
            self.budget.spend(1000)?;
            let is_mixed = |(factor, form): &(Factor<Id>, Affine)| {
                matches!(factor, Factor::Ratio(_, bottom) if bottom.degree() == 0)
                    && form.coefficients.len() > 1
                    && form.multiple_of(size).is_none()
            };
            let Some((Factor::Ratio(mut top, mut bottom), mut rest)) =
                factors.iter().position(is_mixed).map(|at| factors.remove(at))
            else {
                done.push(factors);
                continue;
            };
            let first = Affine { constant: 0, coefficients: rest.coefficients.pop_first().into_iter().collect() };
            for order in 0..=top.degree() {
                let power = (Factor::Ratio(Dense::one().times_power(order), Dense::one()), first.clone());
                let derived = (Factor::Ratio(top.clone(), bottom.clone()), rest.clone());
                pending.push(factors.iter().cloned().chain([power, derived]).collect());
                (top, bottom) = (top.derivative(), bottom.scaled(&(order + 1).into()));
            }
        }
        Ok(done)
    }

    /// The size has no constant and no content. In the outermost group, a pole is among the first terms.
    ///
    /// A power of the mark is shared out among the variables. What all of them have in proportion dilates the series.
    fn group(&mut self, size: &Affine, factors: Factors<Id>, is_outermost: bool) -> Admitted<Id> {
        let (marks, mut factors): (Factors<Id>, Factors<Id>) =
            factors.into_iter().partition(|(factor, _)| matches!(factor, Factor::Mark));
        let of = |leaf: &Expr| marks.iter().map(|(_, form)| form.coefficient(leaf)).sum::<i128>();
        let slope = size.coefficients.iter().map(|(leaf, weight)| of(leaf) / weight).min().unwrap_or(0);
        let rests = size.coefficients.iter().map(|(leaf, weight)| (leaf.clone(), of(leaf) - slope * weight));
        let rests = Vec::from_iter(rests.filter(|(_, rest)| *rest != 0));
        // Where two variables share the size and only the mark tells them apart, its powers are a range.
        let is_range = size.coefficients.values().eq(&[1, 1])
            && factors.iter().all(|(_, form)| form.multiple_of(size).is_some())
            && factors.iter().any(|(factor, _)| matches!(factor, Factor::Term(_)));
        let series = match rests[..] {
            [(_, step)] if is_range => {
                let leaf = rests[0].0.clone();
                let single = |form: &Affine| {
                    let pace = form.multiple_of(size).filter(|&pace| pace != 0);
                    Affine {
                        constant: form.constant,
                        coefficients: pace.map(|pace| (leaf.clone(), pace)).into_iter().collect(),
                    }
                };
                let factors = factors.into_iter().map(|(factor, form)| (factor, single(&form))).collect();
                let series = self.unmarked_group(&single(size), factors, is_outermost)?;
                self.system.add(Op::Marked(series, Marking::Range(small(step)? as u32)))
            }
            _ => {
                let own = |rest| (Factor::Mark, Affine { constant: 0, coefficients: [rest].into() });
                factors.extend(rests.into_iter().map(own));
                self.unmarked_group(size, factors, is_outermost)?
            }
        };
        Ok(self.system.add(Op::Marked(series, Marking::dilation(small(slope)?))))
    }

    /// The same, where no power of the mark depends only on the size.
    fn unmarked_group(&mut self, size: &Affine, factors: Factors<Id>, is_outermost: bool) -> Admitted<Id> {
        let (own, inner): (Factors<Id>, Factors<Id>) =
            factors.into_iter().partition(|(_, form)| form.multiple_of(size).is_some());
        let Pointwise { mut series, top, bottom, base } = self.pointwise(size, own)?;
        if !is_outermost && bottom.past_roots(self.budget)? > 0 {
            return decline(Reason::DivisionByZeroInSum);
        }
        let is_polynomial = |(factor, form): &(Factor<Id>, Affine)| {
            matches!(factor, Factor::Ratio(_, bottom) if bottom.degree() == 0) && form.coefficients.len() == 1
        };
        let mut weights = None;
        match size.coefficients.len() {
            1 if series.is_empty() && bottom.degree() == 0 => return Ok(self.rational(&top, &bottom, &base)),
            1 => {}
            _ if !series.is_empty() && inner.iter().all(is_polynomial) => {
                weights = Some(self.quasi_polynomial(size, &inner)?)
            }
            _ => series.push(self.convolution(size, inner)?),
        }
        if series.is_empty() || base != 1.into() {
            series.push(self.rational(&Dense::one(), &Dense::one(), &base));
        }
        let mut product =
            series[1..].iter().fold(series[0], |product, &next| self.system.add(Op::Hadamard(product, next)));
        if let Some(weights) = weights {
            let step = weights.len() as i64;
            let class = |((top, bottom), first)| {
                let section = self.system.add(Op::Section(product, Section { step, first, stride: 1 }));
                let weighted = self.system.add(Op::Weighted(section, top, bottom));
                let spaced = self.spaced(weighted, step);
                self.system.add(Op::Shift(spaced, first))
            };
            let classes = weights.into_iter().zip(0..).map(class).collect();
            product = self.system.add(Op::Sum(classes));
        }
        Ok(self.system.add(Op::Weighted(product, top, bottom)))
    }

    fn convolution(&mut self, size: &Affine, factors: Factors<Id>) -> Admitted<Id> {
        let leaves: Vec<&Expr> = size.coefficients.keys().collect();
        let shares = |one: &Expr, other: &Expr| {
            factors.iter().any(|(_, form)| form.coefficients.contains_key(one) && form.coefficients.contains_key(other))
        };
        let linked = |one: &&Expr| (0..leaves.len()).filter(|&other| shares(one, leaves[other])).collect();
        let groups = components(&leaves.iter().map(linked).collect::<Vec<_>>(), 0..leaves.len());
        if groups.len() == 1 {
            return decline(Reason::NoConvolution);
        }
        let mut product = ONE;
        for group in groups {
            let coefficients = group.iter().map(|&at| (leaves[at].clone(), size.coefficients[leaves[at]])).collect();
            let part = Affine { constant: 0, coefficients };
            let is_own = |(_, form): &&(Factor<Id>, Affine)| {
                form.coefficients.keys().any(|leaf| part.coefficients.contains_key(leaf))
            };
            let series =
                self.group(&divided(&part, content(&part)), factors.iter().filter(is_own).cloned().collect(), false)?;
            let spaced = self.spaced(series, small(content(&part))?);
            product = self.system.add(Op::Product(product, spaced));
        }
        Ok(product)
    }

    /// The sum of polynomials over the points of a size, as a polynomial for each residue class of the size.
    /// By Ehrhart's theorem it has that form, so enough of its first values fix it.
    fn quasi_polynomial(&self, size: &Affine, factors: &Factors<Id>) -> Admitted<Vec<(Dense, Dense)>> {
        let period =
            small(size.coefficients.values().try_fold(1, |period, &next| small(period.lcm(&next)).map(i128::from))?)?
                as usize;
        let mut count = 0;
        let mut divisor = BigInt::one();
        let mut parts = Vec::new();
        for (leaf, &stride) in &size.coefficients {
            let mut polynomial = Dense::one();
            for (factor, form) in factors {
                if let (Factor::Ratio(top, bottom), Some(&pace)) = (factor, form.coefficients.get(leaf)) {
                    polynomial = &polynomial * &top.composed(&Dense::linear(pace, form.constant));
                    divisor *= bottom.leading();
                }
            }
            count += period * (polynomial.degree() + 1);
            parts.push((stride as usize, polynomial));
        }
        self.budget.spend((count * count * parts.len()) as u64 * 30)?;
        let product = parts.iter().fold(Dense::one(), |product, (stride, polynomial)| {
            let term =
                |s: usize| if s.is_multiple_of(*stride) { polynomial.at((s / stride) as i64) } else { BigInt::ZERO };
            (&product * &(0..count).map(term).collect()).coefficients().iter().take(count).cloned().collect()
        });
        let class = |first: usize| {
            let (top, bottom) =
                Dense::interpolating((first..count).step_by(period).map(|s| product.coefficient(s).clone()).collect());
            (top, Dense::constant(bottom * &divisor))
        };
        Ok((0..period).map(class).collect())
    }

    /// The series of `top`(s) · `base`^s over a constant, as partial sums of its differences. One recurrence would
    /// subtract, and a bound that drops its signs would then grow exponentially.
    fn rational(&mut self, top: &Dense, bottom: &Dense, base: &Rational) -> Id {
        let mut values = Vec::from_iter((0..=top.degree() as i64).map(|s| top.at(s)));
        let mut differences = Vec::new();
        while let Some(first) = values.first() {
            differences.push(first.clone());
            values = values.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        }
        let step = [Dense::constant(base.denominator().clone()), Dense::constant(-base.numerator())];
        let mut series = self.system.recurrent(&step, Vec::from_iter(differences.pop().map(Rational::from)));
        for first in differences.into_iter().rev() {
            let own = self.system.unknown();
            let sum = self.system.add(Op::Sum(vec![own, series]));
            let shifted = self.system.add(Op::Shift(sum, 1));
            let next = self.system.scaled(shifted, base);
            self.system.ops[own] = Op::Patch(next, [first.into()].into());
            series = own;
        }
        self.system.add(Op::Weighted(series, Dense::one(), bottom.clone()))
    }

    fn pointwise(&mut self, size: &Affine, factors: Factors<Id>) -> Admitted<Pointwise> {
        let mut whole = Pointwise { series: Vec::new(), top: Dense::one(), bottom: Dense::one(), base: 1.into() };
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let mut times =
            |top: &Dense, bottom: &Dense| (whole.top, whole.bottom) = (&whole.top * top, &whole.bottom * bottom);
        for (factor, form) in factors {
            let step = small(form.multiple_of(size).unwrap_or(0))?;
            let first = small(form.constant)?;
            match factor {
                Factor::Term(of) => {
                    whole.series.push(self.system.add(Op::Section(of, Section { step, first, stride: 1 })))
                }
                Factor::Ratio(top, bottom) => {
                    let index = Dense::linear(step, first);
                    times(&top.composed(&index), &bottom.composed(&index));
                }
                Factor::Power(base) => {
                    let scale = power(&base, first, self.budget)?;
                    times(&Dense::constant(scale.numerator().clone()), &Dense::constant(scale.denominator().clone()));
                    whole.base = &whole.base * &power(&base, step, self.budget)?;
                }
                Factor::Factorial | Factor::InverseFactorial if step == 0 => {
                    let value = Dense::constant(factorial(first as u64, self.budget)?);
                    let one = Dense::one();
                    if matches!(factor, Factor::Factorial) { times(&value, &one) } else { times(&one, &value) }
                }
                Factor::Mark => unreachable!("a group takes the mark out first"),
                Factor::Factorial => above.push((step, first)),
                Factor::InverseFactorial => below.push((step, first)),
            }
        }
        // A quotient of factorials at one pace is a rational function.
        above.retain(|&(step, first)| {
            let is_near =
                |&(other_step, other): &(i64, i64)| other_step == step && (other - first).abs() <= MOST_DEGREE;
            let Some((_, other)) = below.iter().position(is_near).map(|at| below.remove(at)) else { return true };
            times(&Dense::rising(step, other + 1..=first), &Dense::rising(step, first + 1..=other));
            false
        });
        if whole.bottom.is_zero() {
            return decline(Reason::DivisionByZero);
        } else if above.len() + below.len() > 0 {
            whole.series.push(self.hypergeometric(&above, &below)?);
        }
        Ok(whole)
    }

    /// The series of a quotient of factorials, each of step · s + first.
    fn hypergeometric(&mut self, above: &[(i64, i64)], below: &[(i64, i64)]) -> Admitted<Id> {
        if above.iter().chain(below).map(|(step, _)| step).sum::<i64>() > MOST_DEGREE {
            return decline(Reason::LargeConstants);
        }
        let start = above.iter().chain(below).map(|(step, first)| Integer::div_ceil(&-first, step)).fold(0, i64::max);
        let [top, bottom] = [above, below].map(|side| {
            side.iter().try_fold((Dense::one(), BigInt::one()), |(ratio, value), &(step, first)| {
                let ratio = &ratio * &Dense::rising(step, first - step + 1..=first);
                Admitted::Ok((ratio, value * factorial((step * start + first) as u64, self.budget)?))
            })
        });
        let (top, bottom) = (top?, bottom?);
        let initial: Vec<_> =
            std::iter::repeat_n(0.into(), start as usize).chain(Rational::new(top.1, bottom.1)).collect();
        Ok(self.system.recurrent(&[bottom.0, -&top.0], initial))
    }
}

fn power(base: &Rational, exponent: i64, budget: &Budget) -> Admitted<Rational> {
    base.power(exponent, budget)?.ok_or_else(|| Reason::DivisionByZero.into())
}
