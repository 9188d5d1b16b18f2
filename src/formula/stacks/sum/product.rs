//! Series that are one product of powers, perhaps times some geometric series, and the terms of equations that keep them so.

use crate::algebra::Monomial;
use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::number::Rational;
use crate::shape::stacks::{Loading, Series, Unknown};
use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::One;
use std::collections::BTreeMap;

/// Past these sizes, the equations are easier to read than a sum.
pub const MOST_RATIOS: usize = 4;
const HIGHEST_DEGREE: u64 = 1000;

/// A number to a constant power is multiplied out up to this exponent.
const HIGHEST_FOLDED: u32 = 64;

/// The exponent of each base, by its position in [`Terms::bases`].
pub type Powers = BTreeMap<usize, BigInt>;

/// The position of x among the bases.
pub const X: usize = 0;

/// The first powers, over 1 − r for each r of the others. The series 0 has none.
#[derive(Clone, Default)]
pub struct Product(pub Vec<Powers>);

impl Product {
    pub fn one() -> Product {
        Product(vec![Powers::new()])
    }

    /// `None` if it would have too many ratios.
    pub fn times(&self, other: &Product, power: u64) -> Option<Product> {
        let (Some(_), Some((numerator, ratios))) = (self.0.first(), other.0.split_first()) else {
            return Some(Product::default());
        };
        let mut product = self.0.clone();
        numerator.iter().for_each(|(base, exponent)| *product[0].entry(*base).or_default() += exponent * power);
        (0..power.min(MOST_RATIOS as u64 + 1)).for_each(|_| product.extend_from_slice(ratios));
        (product.len() <= 1 + MOST_RATIOS).then_some(Product(product))
    }
}

/// A product, times powers of the variables of a function, and of poppers that come back to themselves.
#[derive(Default)]
pub struct Term {
    factor: Product,
    powers: Vec<(usize, u64)>,
    geometric: Vec<(Geometric, u64)>,
}

/// A call of a popper with the equation F = `first` + `ratio` · F.
struct Geometric {
    first: Term,
    ratio: Term,
    arguments: Vec<Term>,
}

impl Term {
    /// `None` if it is no product with few ratios.
    pub fn at(&self, arguments: &[Product]) -> Option<Product> {
        let mut factors = self.powers.iter();
        let product =
            factors.try_fold(self.factor.clone(), |product, &(at, power)| product.times(&arguments[at], power))?;
        self.geometric
            .iter()
            .try_fold(product, |product, (series, power)| product.times(&series.at(arguments)?, *power))
    }
}

impl Geometric {
    fn at(&self, outer: &[Product]) -> Option<Product> {
        let arguments = self.arguments.iter().map(|argument| argument.at(outer)).collect::<Option<Vec<_>>>()?;
        let (Product(ratio), first) = (self.ratio.at(&arguments)?, self.first.at(&arguments)?);
        (ratio.len() <= 1).then(|| first.times(&Product([vec![Powers::new()], ratio].concat()), 1))?
    }
}

/// Reads the terms of a loading's equations, and writes products.
pub struct Terms<'l, 'a> {
    loading: &'l Loading<'a>,
    /// Each as its coefficients: x, a number, or a primitive polynomial with a constant term.
    pub bases: IndexSet<Vec<BigInt>>,
    /// The poppers that are being read, so that a cycle of several is seen.
    open: Vec<usize>,
    budget: &'l Budget,
}

impl<'l, 'a> Terms<'l, 'a> {
    pub fn new(loading: &'l Loading<'a>, budget: &'l Budget) -> Terms<'l, 'a> {
        Terms { loading, bases: IndexSet::from([vec![0.into(), 1.into()]]), open: Vec::new(), budget }
    }

    /// `None` unless the series is one term.
    pub fn single(&mut self, series: &Series, variables: &[Unknown]) -> Option<Term> {
        match &Vec::from_iter(by_variables(series))[..] {
            [] => Some(Term::default()),
            [(monomial, factor)] => self.term(monomial, factor, variables),
            _ => None,
        }
    }

    /// `factor` is a polynomial in x. It is split into a power of x, a number, and the rest.
    pub fn term(&mut self, monomial: &Monomial<Unknown>, factor: &Series, variables: &[Unknown]) -> Option<Term> {
        self.budget.spend(1000).ok()?;
        let lowest = factor.terms().next()?.0;
        let rest = Series::from_iter(factor.terms().map(|(own, copies)| (own.over(lowest), copies.clone())));
        let rest = (rest.degree() <= HIGHEST_DEGREE).then(|| rest.dense(self.budget).ok())??;
        let bases = [vec![rest.content()], rest.primitive().into_coefficients()].into_iter();
        let powers =
            bases.filter(|base| *base != [BigInt::one()]).map(|base| (self.bases.insert_full(base).0, 1.into()));
        let factor = Product(vec![powers.chain([(X, lowest.degree().into())]).collect()]);
        let mut term = Term { factor, ..Term::default() };
        for (unknown, power) in monomial.powers() {
            match unknown {
                Unknown::Call(call) => term.geometric.push((self.geometric(call, variables)?, power)),
                _ => term.powers.push((variables.iter().position(|known| *known == unknown)?, power)),
            }
        }
        Some(term)
    }

    fn geometric(&mut self, call: usize, variables: &[Unknown]) -> Option<Geometric> {
        let poppers = &self.loading.poppers;
        let (call, depth) = (poppers.call(call), self.open.len());
        if call.function >= self.loading.root || self.open.contains(&call.function) || depth > MOST_RATIOS {
            return None;
        }
        let arguments =
            call.arguments.iter().map(|argument| self.single(argument, variables)).collect::<Option<_>>()?;
        // In its own equation, a popper is called with its own variables.
        let function = &poppers.functions[call.function];
        let is_own =
            |unknown: &Unknown| matches!(unknown, Unknown::Call(own) if poppers.call(*own).function == call.function);
        let mut parts = function.value.by_powers_of(function.value.vars().find(is_own)?);
        let [first, ratio] = [0, 1].map(|power| parts.remove(&power).unwrap_or_default());
        self.open.push(call.function);
        let (first, ratio) = (self.single(&first, &function.variables)?, self.single(&ratio, &function.variables)?);
        self.open.pop();
        parts.is_empty().then_some(Geometric { first, ratio, arguments })
    }

    /// A [`Product`] that is not 0, from the exponent of each base in each of its parts.
    pub fn written(&self, parts: Vec<Vec<(usize, Expression)>>) -> Expression {
        let mut parts = parts.into_iter().map(|powers| self.written_powers(powers));
        let numerator = parts.next().unwrap_or(0.into());
        parts.fold(numerator, |whole, ratio| whole.over(Expression::sum([1.into(), ratio.scaled(&(-1).into())])))
    }

    /// The power of x comes last.
    fn written_powers(&self, mut powers: Vec<(usize, Expression)>) -> Expression {
        powers.sort_by_key(|&(base, _)| (base == X, self.bases[base].len()));
        let x = Expression::Letter('x', None);
        let term = |(power, copies): (i64, &BigInt)| x.clone().power(power).scaled(&copies.clone().into());
        let power = |(base, exponent): (usize, Expression)| {
            let small = exponent.as_number().and_then(Rational::as_integer).and_then(|whole| whole.try_into().ok());
            match (&self.bases[base][..], small) {
                ([number], Some(small @ ..=HIGHEST_FOLDED)) => Rational::from(number.pow(small)).into(),
                (coefficients, _) => Expression::sum((0..).zip(coefficients).map(term)).power(exponent),
            }
        };
        Expression::product(powers.into_iter().map(power))
    }
}

/// The polynomial in x that multiplies each product of variables and calls.
pub fn by_variables(series: &Series) -> BTreeMap<Monomial<Unknown>, Series> {
    let mut parts = BTreeMap::<_, Series>::new();
    for (monomial, copies) in series.terms() {
        let power = Monomial::of([(Unknown::X, monomial.exponent(Unknown::X))]);
        parts.entry(monomial.without(Unknown::X)).or_default().add_term(power, copies.clone());
    }
    parts
}
