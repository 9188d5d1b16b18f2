//! Paths whose steps have weights that are linear in some counters, as a new element joins one of h blocks.
//!
//! Let each step take 1 from the length, add s to the counter h, and have the weight aₛ + bₛ·h. The exponential series
//! of the paths from h obey F′(h) = Σ (aₛ + bₛ·h)·F(h + s). So does A·Bʰ, if A′ = A·Σ aₛ·Bˢ and B′ = B·Σ bₛ·Bˢ. With
//! several counters each has its own B. If the paths and A·Bʰ agree at one length for all h, they agree at all greater ones.
//!
//! The tests are of differences, so the weights and the counts at one length are polynomials in the counters, on each of
//! a few regions. A box of values that is wider than their degrees and their thresholds therefore decides an identity.
//! Each weight and each count is a polynomial in the mark.

use super::conditions::{Window, flattened, holds, value};
use super::weights::{self, Letter, Weight};
use crate::algebra::Dense;
use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Expr, Grammar, Guard, Rule};
use crate::number::{Rational, Ring, Semiring};
use crate::series::rows::{ROWS, Row};
use crate::series::{Id, ONE, Op, Proper, SeriesSystem, Source, ZERO};
use crate::shape::expressions::{at_least, difference, fields_of, operands, start_fields, tidy};
use crate::shape::system::marks::constant_exponent;
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const MOST_COUNTERS: usize = 2;
const LONGEST_REACH: i64 = 8;

/// A head, and its fields with the length first.
type Node = (usize, Vec<i64>);

/// The weight of ending at a node, and of going on to each node that is one shorter.
type Choices = (Row, BTreeMap<Node, Row>);

/// For each change of the counters: a, and then b for each counter.
type Steps = BTreeMap<Vec<i64>, Vec<Row>>;

struct Reader<'a> {
    grammar: &'a Grammar,
    /// The field of the length.
    size: usize,
    weights: Vec<Weight>,
    counts: FxHashMap<Node, Row>,
    budget: &'a Budget,
}

pub fn series(grammar: &Grammar, size: usize, budget: &Budget) -> Admitted<Proper> {
    let counters = grammar.structure.fields.len() - 1;
    let mut start = start_fields(grammar).to_vec();
    start.remove(size);
    let constant = |field: &Expr| if let Expr::Const(value @ 0..=LONGEST_REACH) = *field { Some(value) } else { None };
    let start: Option<Vec<i64>> = start.iter().map(constant).collect();
    let start = start.filter(|_| (1..=MOST_COUNTERS).contains(&counters)).ok_or(Reason::NoLinearWeights)?;
    let weight =
        |rule: &Rule| weights::product(rule.factors.iter().map(|factor| weights::of_term(factor, budget)), budget);
    let weights = grammar.rules.iter().map(weight).collect::<Admitted<_>>()?;
    let mut reader = Reader { grammar, size, weights, counts: FxHashMap::default(), budget };
    let [settled, side] = reader.bounds()?;
    let at = |head: usize, length: i64, counters: &[i64]| (head, [&[length], counters].concat());
    let first_head = grammar.start.head.index();
    let first_steps = reader.choices(&at(first_head, settled + 1, &start))?;
    let (heads, steps) = reader.steps(&first_steps, settled + 1, side)?;

    let points = points(counters, side);
    let mut ideal = None;
    for bases in self::points(counters, 1) {
        let mut candidate =
            Ideal { steps: &steps, bases, scale: ROWS.constant(1), counts: FxHashMap::default(), budget };
        let mut pairs = Vec::new();
        for (&head, point) in heads.iter().flat_map(|head| points.iter().map(move |point| (head, point))) {
            pairs.push([reader.count(&at(head, settled, point))?, candidate.count(settled, point)?]);
        }
        let Some(scale) = pairs.iter().find_map(|[own, ideal]| ratio_of_leading_terms(own, ideal)) else { continue };
        if pairs.iter().all(|[own, ideal]| *own == ROWS.multiply(ideal, &scale)) {
            ideal = Some(Ideal { scale, ..candidate });
            break;
        }
    }
    let ideal = ideal.ok_or(Reason::NoLinearWeights)?;

    let mut system = SeriesSystem::new(grammar.span);
    let factors = ideal.series(&mut system);
    let mut sum = match heads.contains(&first_head) {
        true => monomial(&mut system, &factors, &[&[1], &start[..]].concat()),
        false => {
            let term = |((_, fields), weight): (&Node, &Row)| {
                let product = monomial(&mut system, &factors, &[&[1], &fields[1..]].concat());
                scaled(&mut system, product, weight)
            };
            let terms = first_steps.1.iter().map(term).collect();
            integral(&mut system, terms)
        }
    };
    let mut given = Vec::new();
    let mut factorial = Rational::from(1);
    for length in 0..=settled {
        factorial = &factorial * &length.max(1).into();
        let scale = Rational::from(1).over(&factorial).unwrap_or_default();
        given.push(ROWS.scaled(&reader.count(&at(first_head, length, &start))?, &scale));
    }
    let patched = system.patched(sum, &given);
    sum = system.add(patched);
    Ok(Proper::try_new(&system, sum, budget)?)
}

/// The points of a box, in which each coordinate goes from 0 to `side`.
fn points(dimension: usize, side: i64) -> Vec<Vec<i64>> {
    let longer = |points: Vec<Vec<i64>>, _| {
        points.iter().flat_map(|point| (0..=side).map(|last| [&point[..], &[last]].concat())).collect()
    };
    (0..dimension).fold(vec![Vec::new()], longer)
}

fn monomial(system: &mut SeriesSystem, factors: &[Id], exponents: &[i64]) -> Id {
    let all = factors.iter().zip(exponents).flat_map(|(&factor, &times)| std::iter::repeat_n(factor, times as usize));
    all.fold(ONE, |product, factor| system.add(Op::Product(product, factor)))
}

fn integral(system: &mut SeriesSystem, terms: Vec<Id>) -> Id {
    let sum = system.add(Op::Sum(terms));
    let shifted = system.add(Op::Shift(sum, 1));
    system.add(Op::Weighted(shifted, Dense::one(), Dense::linear(1, 0)))
}

fn scaled(system: &mut SeriesSystem, series: Id, weight: &Row) -> Id {
    let term = |(number, exponent): (&Rational, u32)| {
        let multiple = system.scaled(series, number);
        if multiple == ZERO { ZERO } else { system.times_mark(multiple, exponent) }
    };
    let terms = weight.coefficients().iter().zip(0..).map(term).collect();
    system.add(Op::Sum(terms))
}

fn monomial_in_mark(number: Rational, exponent: usize) -> Row {
    std::iter::repeat_n(0.into(), exponent).chain([number]).collect()
}

/// `None` if the divisor is zero.
fn ratio_of_leading_terms(dividend: &Row, divisor: &Row) -> Option<Row> {
    let number = dividend.coefficients().last().cloned().unwrap_or_default().over(divisor.coefficients().last()?)?;
    Some(monomial_in_mark(number, dividend.degree().saturating_sub(divisor.degree())))
}

fn linear_weight(weights: &[Row], point: &[i64]) -> Row {
    let add = |sum: Row, (weight, &value): (&Row, &i64)| ROWS.multiply_add(weight, &ROWS.integer(&value.into()), &sum);
    weights[1..].iter().zip(point).fold(weights[0].clone(), add)
}

/// The greatest constant in the change of a counter. Adds the tests on which the form of that change depends.
///
/// The box must be wide enough to show every step: `h - 40` has no tree below 40, and `h + h / 50` is `h` below 50.
fn reach_of_step(field: usize, moved: &Expr, tests: &mut Vec<Guard>) -> Admitted<i64> {
    let counter = Expr::Field(field);
    let least = operands(BinaryOp::Min, &tidy(moved));
    let values = Vec::from_iter(least.iter().flat_map(|each| operands(BinaryOp::Max, each)));
    let mut reach = 0;
    for (nth, own) in values.iter().enumerate() {
        let is_unscaled = |change: &Affine| change.coefficients.values().all(|scale| scale.abs() == 1);
        let change = Affine::of(&difference(own, &counter)).filter(is_unscaled).ok_or(Reason::UnboundedSteps)?;
        reach = reach.max(i64::try_from(change.constant.abs()).unwrap_or(i64::MAX));
        tests.extend(values[..nth].iter().chain([&counter]).map(|other| at_least(own, other)));
    }
    Ok(reach)
}

impl Reader<'_> {
    /// The length from which its tests are settled, and the side of a box that decides an identity at that length.
    fn bounds(&self) -> Admitted<[i64; 2]> {
        let length = Expr::Field(self.size);
        let width = self.grammar.structure.fields.len();
        let mut window = Window::NONE;
        let mut degree = 1;
        let mut silent = IndexSet::new();
        for (rule, weight) in self.grammar.rules.iter().zip(&self.weights) {
            let mut tests = vec![rule.guard.clone()];
            for (var, each) in rule.loops.iter().enumerate() {
                tests.extend([
                    at_least(&Expr::Var(var), &each.low),
                    at_least(&each.high, &Expr::Var(var)),
                    each.filter.clone(),
                ]);
            }
            for (field, moved) in rule.children().flat_map(|child| fields_of(child, width).into_iter().enumerate()) {
                if field != self.size {
                    let reach = reach_of_step(field, &moved, &mut tests)?;
                    window = window.with(Window { reach, period: 1 }).ok_or(Reason::NotUniform)?;
                    continue;
                }
                match Affine::of(&difference(&length, &moved)).filter(|form| form.coefficients.is_empty()) {
                    Some(Affine { constant: 0, .. }) => drop(silent.insert(rule.head)),
                    Some(Affine { constant: 1, .. }) => {}
                    _ => return decline(Reason::UnevenStep),
                }
            }
            for test in tests {
                for test in flattened(&test, &|_| false, &|_| None)?.tests() {
                    let own = Window::of(test, &|leaf| *leaf != length, &|_| false);
                    window = own.and_then(|own| window.with(own)).ok_or(Reason::NotUniform)?;
                }
            }
            if rule.children().nth(1).is_some() || weight.has(Letter::Field(self.size)) || window.reach > LONGEST_REACH
            {
                return decline(Reason::NoLinearWeights);
            }
            degree = degree.max(weight.numerator.degree() as i64 + rule.loops.len() as i64);
        }
        let rules_in_a_row = (window.reach + 1) * (silent.len() as i64 + 1);
        Ok([window.reach, (width as i64 - 1) * rules_in_a_row * (degree + 1) * (window.reach + 1)])
    }

    fn choices(&self, node: &Node) -> Admitted<Choices> {
        let mut choices = Choices::default();
        let mut pending = vec![(node.clone(), ROWS.constant(1), 0)];
        while let Some(((head, mut fields), scale, depth)) = pending.pop() {
            if depth > self.grammar.heads.len() {
                return decline(Reason::SilentCycle);
            }
            fields[..=self.size].rotate_left(1);
            let rules = self.grammar.rules.iter().zip(&self.weights).filter(|(rule, _)| rule.head.index() == head);
            for (rule, weight) in rules {
                for (vars, times) in self.alternatives(rule, &fields)? {
                    let number = &weight.value(&fields, &vars, self.budget)? * &times.into();
                    let exponent = constant_exponent(rule).ok_or(Reason::VaryingExponent)?;
                    self.budget.spend(100 * u64::from(exponent))?;
                    let weight = ROWS.multiply(&monomial_in_mark(number, exponent as usize), &scale);
                    let Some(child) = rule.children().next().filter(|_| !weight.is_zero()) else {
                        ROWS.add(&mut choices.0, &weight);
                        continue;
                    };
                    let moved = fields_of(child, fields.len());
                    let mut moved =
                        moved.iter().map(|each| value(each, &fields, &vars)).collect::<Admitted<Vec<_>>>()?;
                    let negative = || moved.iter().zip(&self.grammar.structure.fields).filter(|(value, _)| **value < 0);
                    if negative().any(|(_, field)| field.natural) {
                        continue;
                    } else if negative().next().is_some() {
                        return decline(Reason::StartsBelowZero);
                    }
                    moved[..=self.size].rotate_right(1);
                    if moved[0] == node.1[0] {
                        pending.push(((child.head.index(), moved), weight, depth + 1));
                    } else {
                        ROWS.add(choices.1.entry((child.head.index(), moved)).or_default(), &weight);
                    }
                }
            }
        }
        Ok(choices)
    }

    /// The values of the variables for which a rule applies, each with how often its other `for`s repeat it.
    fn alternatives(&self, rule: &Rule, fields: &[i64]) -> Admitted<Vec<(Vec<i64>, i64)>> {
        self.budget.spend(500)?;
        let mut all = Vec::from_iter(holds(&rule.guard, fields, &[])?.then_some((Vec::new(), 1i64)));
        for (var, each) in rule.loops.iter().enumerate() {
            for (vars, times) in std::mem::take(&mut all) {
                let low = value(&each.low, fields, &vars)?;
                let high = value(&each.high, fields, &vars)?;
                if rule.only_repeats(var) {
                    let times = times.checked_mul((high - low + 1).max(0)).ok_or(Reason::ManyRepeats)?;
                    all.push(([&vars[..], &[low]].concat(), times));
                    continue;
                }
                for own in low..=high {
                    self.budget.spend(500)?;
                    let vars = [&vars[..], &[own]].concat();
                    all.extend(holds(&each.filter, fields, &vars)?.then_some((vars, times)));
                }
            }
        }
        Ok(all)
    }

    /// The heads that come after the first step, and the steps that they all have at a settled length.
    fn steps(&self, (end, first): &Choices, length: i64, side: i64) -> Admitted<(IndexSet<usize>, Steps)> {
        let counters = self.grammar.structure.fields.len() - 1;
        let mut heads = IndexSet::<usize>::from_iter(first.keys().map(|(head, _)| *head));
        let mut steps = Steps::new();
        let mut next = 0;
        while let Some(&head) = heads.get_index(next) {
            let mut weights_at = |point: &[i64]| {
                let (own_end, children) = self.choices(&(head, [&[length], point].concat()))?;
                let mut weights = BTreeMap::<Vec<i64>, Row>::new();
                for ((head, fields), weight) in children {
                    heads.insert(head);
                    let sum =
                        weights.entry(fields[1..].iter().zip(point).map(|(new, old)| new - old).collect()).or_default();
                    ROWS.add(sum, &weight);
                }
                if end.is_zero() && own_end.is_zero() { Ok(weights) } else { decline(Reason::EndOfPath) }
            };
            for corner in (0..=counters).filter(|_| next == 0) {
                for (step, weight) in weights_at(&Vec::from_iter((1..=counters).map(|axis| i64::from(axis == corner))))?
                {
                    steps.entry(step).or_insert_with(|| vec![Row::default(); counters + 1])[corner] = weight;
                }
            }
            for weights in steps.values_mut().filter(|_| next == 0) {
                (1..=counters).for_each(|axis| weights[axis] = ROWS.difference(weights[axis].clone(), &weights[0]));
            }
            for point in points(counters, side) {
                let expected = steps.iter().map(|(step, weights)| (step.clone(), linear_weight(weights, &point)));
                if !weights_at(&point)?.into_iter().eq(expected.filter(|(_, weight)| !weight.is_zero())) {
                    return decline(Reason::NoLinearWeights);
                }
            }
            next += 1;
        }
        Ok((heads, steps))
    }

    /// The count of a node. It recurses on the length, which is at most the reach of the tests.
    fn count(&mut self, node: &Node) -> Admitted<Row> {
        if let Some(known) = self.counts.get(node) {
            return Ok(known.clone());
        }
        let (mut sum, children) = self.choices(node)?;
        for (child, weight) in children {
            sum = ROWS.multiply_add(&weight, &self.count(&child)?, &sum);
        }
        self.counts.insert(node.clone(), sum.clone());
        Ok(sum)
    }
}

/// The paths that have the same steps at every length.
struct Ideal<'a> {
    steps: &'a Steps,
    /// B(0) for each counter: 1 if a path may end at any value of it, and 0 if only at 0.
    bases: Vec<i64>,
    /// A(0).
    scale: Row,
    counts: FxHashMap<(i64, Vec<i64>), Row>,
    budget: &'a Budget,
}

impl Ideal<'_> {
    /// The count from a point, divided by the scale.
    fn count(&mut self, length: i64, point: &[i64]) -> Admitted<Row> {
        self.budget.spend(500)?;
        if length == 0 {
            return Ok(
                ROWS.constant(point.iter().zip(&self.bases).all(|(&value, &base)| value == 0 || base == 1).into())
            );
        } else if let Some(known) = self.counts.get(&(length, point.to_vec())) {
            return Ok(known.clone());
        }
        let mut sum = Row::default();
        for (step, weights) in self.steps {
            let moved = Vec::from_iter(point.iter().zip(step).map(|(value, change)| value + change));
            sum = ROWS.multiply_add(&linear_weight(weights, point), &self.count(length - 1, &moved)?, &sum);
        }
        self.counts.insert((length, point.to_vec()), sum.clone());
        Ok(sum)
    }

    /// A, and then each B. A weight is 0 where its step would make a counter negative, so no exponent is.
    fn series(&self, system: &mut SeriesSystem) -> Vec<Id> {
        let starts = Vec::from_iter(
            [self.scale.clone()].into_iter().chain(self.bases.iter().map(|&base| ROWS.integer(&base.into()))),
        );
        let factors = Vec::from_iter(starts.iter().map(|_| system.unknown()));
        for (nth, start) in starts.into_iter().enumerate() {
            let term = |(step, weights): (&Vec<i64>, &Vec<Row>)| {
                let mut exponents = [&[0], &step[..]].concat();
                exponents[nth] += 1;
                let product = monomial(system, &factors, &exponents);
                scaled(system, product, &weights[nth])
            };
            let terms = self.steps.iter().filter(|(_, weights)| !weights[nth].is_zero()).map(term).collect();
            let integral = integral(system, terms);
            system.ops[factors[nth]] = system.patched(integral, &[start]);
            system.sources.push(Source { series: factors[nth], name: None, power: 0 });
        }
        factors
    }
}
