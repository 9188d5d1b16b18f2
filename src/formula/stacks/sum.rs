//! The series of a loading as one sum, where the loading goes round a single cycle.
//!
//! If each argument is one term, a lap of the cycle changes the exponents of x, and of the other factors, by an affine
//! map. So each exponent is a sequence in the number k of laps, with a linear recurrence of bounded order. Twice that
//! many terms fix the recurrence, which is therefore proved.

use crate::algebra::expression::{Expression, Function};
use crate::algebra::graph::components;
use crate::algebra::linear::Echelon;
use crate::algebra::{Dense, Monomial};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::number::{Rational, Rationals};
use crate::shape::stacks::{Call, Loading, Series, Unknown};
use crate::source::Span;
use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::collections::BTreeMap;

/// Past these sizes, the equations are easier to read than a sum.
const MOST_SUMMANDS: usize = 12;
const MOST_VARIABLES: usize = 12;
const MOST_FUNCTIONS: usize = 64;
const HIGHEST_FACTOR: u64 = 1000;

/// The laps are taken this many at a time, at most.
const LONGEST_PERIOD: usize = 6;

/// The exponent of each base, by its position in [`Reader::bases`]. The first is x. `None` is the series 0.
type Product = Option<BTreeMap<usize, BigInt>>;

/// A product, times powers of the variables of a function.
#[derive(Clone)]
struct Term {
    factor: Product,
    powers: Vec<(usize, u64)>,
}

/// The terms of an equation that have the same variables and the same call.
struct Branch {
    term: Term,
    next: Option<(usize, Vec<Term>)>,
}

/// A product, times a function at some products.
#[derive(Clone)]
struct State {
    factor: Product,
    function: usize,
    arguments: Vec<Product>,
}

struct Reader<'a> {
    bases: IndexSet<Vec<BigInt>>,
    branches: BTreeMap<usize, Vec<Branch>>,
    /// For each function on a cycle, the branch that stays on it.
    onward: BTreeMap<usize, usize>,
    span: Span,
    budget: &'a Budget,
}

/// `None` if the loading has no such shape. Each length has finitely many trees.
pub fn closed(loading: &Loading, budget: &Budget) -> Result<Option<Expression>> {
    let Some(reader) = Reader::new(loading, budget) else { return Ok(None) };
    let root = State { factor: Some(BTreeMap::new()), function: loading.root, arguments: Vec::new() };
    let (mut ends, mut entries) = (Vec::new(), Vec::new());
    if reader.follow(&root, &mut ends, &mut entries).is_none() {
        return Ok(None);
    }
    let mut summands = Vec::new();
    for entry in entries.into_iter().filter(|entry| entry.factor.is_some()) {
        let Some(own) = reader.summands(entry, &mut ends)? else { return Ok(None) };
        summands.extend(own);
    }
    let mut ends = Vec::from_iter(ends.into_iter().flatten());
    ends.sort_by_key(|product| product.get(&0).cloned());
    let number = |exponent: BigInt| Expression::from(Rational::from(exponent));
    let ends = ends.into_iter().map(|end| reader.written(end.into_iter().map(|(base, power)| (base, number(power)))));
    let series = (!summands.is_empty()).then(|| Expression::Series(collected(summands).into()));
    Ok(Some(Expression::sum([collected(ends.collect())].into_iter().chain(series))))
}

/// The sum, with equal summands as one multiple.
fn collected(summands: Vec<Expression>) -> Expression {
    let is_first = |&(nth, summand): &(usize, &Expression)| !summands[..nth].contains(summand);
    let copies = |summand: &Expression| summands.iter().filter(|other| *other == summand).count() as i64;
    Expression::sum(
        summands.iter().enumerate().filter(is_first).map(|(_, each)| each.clone().scaled(&copies(each).into())),
    )
}

fn times(product: &Product, other: &Product, power: u64) -> Product {
    let mut product = product.clone()?;
    other.as_ref()?.iter().for_each(|(base, exponent)| *product.entry(*base).or_default() += exponent * power);
    Some(product)
}

impl Term {
    fn at(&self, arguments: &[Product]) -> Product {
        self.powers.iter().fold(self.factor.clone(), |product, &(at, power)| times(&product, &arguments[at], power))
    }
}

impl<'a> Reader<'a> {
    fn new(loading: &Loading, budget: &'a Budget) -> Option<Reader<'a>> {
        let (all, needed) = (&loading.poppers.functions, loading.functions());
        let (bases, span) = (IndexSet::from([vec![0.into(), 1.into()]]), all[loading.root].rule);
        let mut reader = Reader { bases, branches: BTreeMap::new(), onward: BTreeMap::new(), span, budget };
        let mut successors = vec![Vec::new(); all.len()];
        for &number in &needed {
            let variables = &all[number].variables;
            let branch = |(monomial, factor): (Monomial<Unknown>, Series)| {
                let Some((call @ Unknown::Call(position), 1)) = monomial.powers().last() else {
                    return Some(Branch { term: reader.term(&monomial, &factor, variables)?, next: None });
                };
                let Call { function, arguments } = loading.poppers.call(position);
                let arguments = arguments.iter().map(|each| reader.argument(each, variables)).collect::<Option<_>>()?;
                successors[number].push(*function);
                Some(Branch {
                    term: reader.term(&monomial.without(call), &factor, variables)?,
                    next: Some((*function, arguments)),
                })
            };
            let branches = by_variables(&all[number].value).into_iter().map(branch).collect::<Option<_>>()?;
            reader.branches.insert(number, branches);
        }
        for component in components(&successors, [loading.root]) {
            for &member in &component {
                let stays = |branch: &Branch| branch.next.as_ref().is_some_and(|(next, _)| component.contains(next));
                match Vec::from_iter((0..).zip(&reader.branches[&member]).filter(|(_, branch)| stays(branch)))[..] {
                    [] => {}
                    [(only, _)] => _ = reader.onward.insert(member, only),
                    _ => return None,
                }
            }
        }
        let is_small =
            needed.len() <= MOST_FUNCTIONS && needed.iter().all(|&each| all[each].variables.len() <= MOST_VARIABLES);
        is_small.then_some(reader)
    }

    fn argument(&mut self, series: &Series, variables: &[Unknown]) -> Option<Term> {
        match &Vec::from_iter(by_variables(series))[..] {
            [] => Some(Term { factor: None, powers: Vec::new() }),
            [(monomial, factor)] => self.term(monomial, factor, variables),
            _ => None,
        }
    }

    /// `factor` is a polynomial in x. It is split into a power of x, a number, and the rest. `None` if there is a call.
    fn term(&mut self, monomial: &Monomial<Unknown>, factor: &Series, variables: &[Unknown]) -> Option<Term> {
        let power = |(unknown, power)| Some((variables.iter().position(|known| *known == unknown)?, power));
        let lowest = factor.terms().next()?.0;
        let rest = Series::from_iter(factor.terms().map(|(own, copies)| (own.over(lowest), copies.clone())));
        let rest = (rest.degree() <= HIGHEST_FACTOR).then(|| rest.dense(self.budget).ok())??;
        let others = [vec![rest.content()], rest.primitive().into_coefficients()];
        let others = others
            .into_iter()
            .filter(|base| *base != [BigInt::one()])
            .map(|base| (self.bases.insert_full(base).0, 1.into()));
        let factor = Some(others.chain([(0, lowest.degree().into())]).collect());
        Some(Term { factor, powers: monomial.powers().map(power).collect::<Option<_>>()? })
    }

    /// The product at the end of a branch, or else the state that it leads to.
    fn take(&self, state: &State, branch: &Branch) -> std::result::Result<Product, State> {
        let factor = times(&state.factor, &branch.term.at(&state.arguments), 1);
        let Some((function, arguments)) = &branch.next else { return Ok(factor) };
        Err(State {
            factor,
            function: *function,
            arguments: arguments.iter().map(|each| each.at(&state.arguments)).collect(),
        })
    }

    /// Follows each branch but those that stay on a cycle, up to its end or to a cycle. `None` if they are too many.
    fn follow(&self, state: &State, ends: &mut Vec<Product>, entries: &mut Vec<State>) -> Option<()> {
        for (position, branch) in self.branches[&state.function].iter().enumerate() {
            match self.take(state, branch) {
                _ if self.onward.get(&state.function) == Some(&position) => {}
                Ok(product) => ends.push(product),
                Err(next) if self.onward.contains_key(&next.function) => entries.push(next),
                // A function with no term still counts, so that the walk is bounded.
                Err(next) if self.branches[&next.function].is_empty() => ends.push(None),
                Err(next) => self.follow(&next, ends, entries)?,
            }
            if ends.len() + entries.len() > MOST_SUMMANDS {
                return None;
            }
        }
        Some(())
    }

    /// Goes once round a cycle, and gives the product at each end on the way. `None` if it leads to another cycle.
    fn lap(&self, state: &mut State) -> Option<Vec<Product>> {
        let (first, mut ends, mut entries) = (state.function, Vec::new(), Vec::new());
        loop {
            self.follow(state, &mut ends, &mut entries).filter(|()| entries.is_empty())?;
            *state = self.take(state, &self.branches[&state.function][self.onward[&state.function]]).err()?;
            if state.function == first {
                return Some(ends);
            }
        }
    }

    /// The summands of a cycle, in k. The ends of its first laps, which may not fit those, are added to `ends`.
    fn summands(&self, mut state: State, ends: &mut Vec<Product>) -> Result<Option<Vec<Expression>>> {
        // The exponents of the arguments and of the factor, with a 1 for the constants.
        let order = state.arguments.len() + 2;
        let (mut laps, mut zeros) = (Vec::new(), Vec::new());
        while laps.len() < LONGEST_PERIOD * (3 * order + 2) {
            self.budget.spend(10_000)?;
            zeros.push(Vec::from_iter(state.arguments.iter().chain([&state.factor]).map(Option::is_none)));
            let Some(own) = self.lap(&mut state) else { return Ok(None) };
            laps.push(own);
        }
        // Which products are 0 after a lap depends only on which were before it. A longer period is tried only to make
        // the exponent of x rise, since GP ends a sum at the first few small terms.
        for period in 1..=LONGEST_PERIOD {
            for skipped in (0..=order * period).filter(|&skipped| zeros[skipped] == zeros[skipped + period]) {
                if let Some(summands) = self.fitted(&laps[skipped..], period, order)? {
                    ends.extend(laps[..skipped].concat());
                    return Ok(Some(summands));
                }
            }
        }
        Ok(None)
    }

    /// A summand for each end in `period` laps. `None` unless each exponent has one formula from the first lap on.
    fn fitted(&self, laps: &[Vec<Product>], period: usize, order: usize) -> Result<Option<Vec<Expression>>> {
        let mut summands = Vec::new();
        for (first, end) in (0..period).flat_map(|first| (0..laps[0].len()).map(move |end| (first, end))) {
            let products = laps[first..].iter().step_by(period).take(2 * order + 1).map(|lap| lap[end].as_ref());
            let Some(products) = products.collect::<Option<Vec<_>>>() else { continue };
            let mut factors = Vec::new();
            for base in 0..self.bases.len() {
                let terms =
                    Vec::from_iter(products.iter().map(|product| product.get(&base).cloned().unwrap_or_default()));
                let exponent = if base > 0 || terms.is_sorted() { self.exponent(&terms, order)? } else { None };
                let Some(exponent) = exponent else { return Ok(None) };
                factors.push((base, exponent));
            }
            summands.push(self.written(factors));
        }
        Ok(Some(summands))
    }

    /// The formula in k of a sequence that has a linear recurrence of at most this order, from 2 · order + 1 terms.
    /// `None` if its first term is apart from the rest.
    fn exponent(&self, terms: &[BigInt], order: usize) -> Result<Option<Expression>> {
        let (values, mut echelon) =
            (Vec::from_iter(terms.iter().cloned().map(Rational::from)), Echelon::new(&Rationals, self.budget));
        let mut windows = values.windows(order);
        let relation = loop {
            let window = windows.next().expect("more vectors than their length are dependent");
            match echelon.relation(window)? {
                Some(relation) => break relation,
                None => _ = echelon.insert(window)?,
            }
        };
        if relation.first().is_none_or(Rational::is_zero) {
            return Ok(relation.is_empty().then(|| 0.into()));
        }
        let (characteristic, _) = Dense::cleared(relation.iter().chain(&[1.into()]));
        let operator = characteristic.coefficients().iter().rev().cloned().map(Dense::constant).collect();
        let initial = &mut |count: usize| Ok(values[..count].to_vec());
        let form =
            Holonomic::new(&operator, relation.len(), initial, self.span, self.budget)?.closed_form(0, self.budget)?;
        // Roots would make an exponent inexact in GP.
        let form = form.ok().filter(|form| form.from == 0).and_then(|form| form.formula.rational_in('k'));
        Ok(Some(form.or_else(|| fibonacci(&characteristic, terms)).unwrap_or_else(|| {
            let steps = relation.iter().map(|coefficient| -coefficient.clone()).collect();
            Expression::Recurrent { steps, initial: values[..relation.len()].to_vec() }
        })))
    }

    /// The power of x comes last.
    fn written(&self, factors: impl IntoIterator<Item = (usize, Expression)>) -> Expression {
        let mut factors = Vec::from_iter(factors);
        factors.sort_by_key(|&(base, _)| (base == 0, self.bases[base].len()));
        let x = Expression::Letter('x', None);
        let term = |(power, copies): (i64, &BigInt)| x.clone().power(power).scaled(&copies.clone().into());
        let power = |(base, exponent): (usize, Expression)| {
            Expression::sum((0..).zip(&self.bases[base]).map(term)).power(exponent)
        };
        Expression::product(factors.into_iter().map(power))
    }
}

/// The polynomial in x that multiplies each product of variables and calls.
fn by_variables(series: &Series) -> BTreeMap<Monomial<Unknown>, Series> {
    let mut parts = BTreeMap::<_, Series>::new();
    for (monomial, copies) in series.terms() {
        let power = Monomial::of([(Unknown::X, monomial.exponent(Unknown::X))]);
        parts.entry(monomial.without(Unknown::X)).or_default().add_term(power, copies.clone());
    }
    parts
}

/// A sequence with Fibonacci's recurrence, perhaps after a constant is taken from it, in Fibonacci's numbers.
fn fibonacci(characteristic: &Dense, terms: &[BigInt]) -> Option<Expression> {
    let is = |coefficients: &[i64]| {
        characteristic.coefficients().iter().cloned().eq(coefficients.iter().map(|&each| each.into()))
    };
    if !is(&[-1, -1, 1]) && !is(&[1, 0, -2, 1]) {
        return None;
    }
    let constant = &terms[0] + &terms[1] - &terms[2];
    let number = |shift: i64, times: BigInt| {
        Function::Fibonacci.of(Expression::sum([Expression::Letter('k', None), shift.into()])).scaled(&times.into())
    };
    // Going back to a term that is 0 leaves one Fibonacci number.
    let first = [&terms[0] - &constant, &terms[1] - &constant];
    let earlier = std::iter::successors(Some(first.clone()), |[this, next]| Some([next - this, this.clone()]));
    let numbers = match (0..64).zip(earlier).find(|(_, [this, _])| this.is_zero()) {
        Some((shift, [_, times])) => vec![number(shift, times)],
        None => vec![number(1, first[0].clone()), number(0, &first[1] - &first[0])],
    };
    Some(Expression::sum(numbers.into_iter().chain([Rational::from(constant).into()])))
}
