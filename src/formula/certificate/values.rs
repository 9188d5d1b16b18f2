//! The series of two systems as polynomials in those that have names, and their equations in that form.

use crate::algebra::dependency::{Span, Vector};
use crate::algebra::{Dense, Monomial, Polynomial};
use crate::answer::certificate::Side;
use crate::answer::relations::{Name, Symbol, Value};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::number::Rational;
use crate::series::{Expansions, Id, Op};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Whether an operation is no polynomial in its operands, and is not already the whole of an equation.
pub fn needs_name(op: &Op, readers: &[&Op]) -> bool {
    match op {
        Op::Weighted(_, _, bottom) => bottom.degree() > 0 && !matches!(readers, [Op::Patch(..)]),
        _ => matches!(op, Op::Hadamard(..) | Op::Dirichlet(..) | Op::DefiniteSum(_)),
    }
}

pub fn in_x(polynomial: &Dense) -> Value {
    polynomial.sparse(Symbol::X).into()
}

/// The coefficient, a polynomial in x, of each monomial in the other symbols.
fn coefficients(polynomial: &Polynomial<Symbol>, budget: &Budget) -> Result<BTreeMap<Monomial<Symbol>, Dense>> {
    let parts = polynomial.coefficients_in(Symbol::X);
    parts.into_iter().map(|(monomial, part)| Ok((monomial, part.dense(budget)?))).collect()
}

fn reduced(value: Value, budget: &Budget) -> Result<Value> {
    let (mut above, mut below) = (coefficients(&value.numerator, budget)?, value.denominator.dense(budget)?);
    Dense::cancel(above.values_mut().chain([&mut below]), budget)?;
    let mut numerator = Polynomial::default();
    for (monomial, coefficient) in &above {
        numerator.add_multiple(&coefficient.sparse(Symbol::X), (monomial, &1.into()), budget)?;
    }
    let denominator = below.sparse(Symbol::X);
    let is_negative = denominator.terms().next().is_some_and(|(_, first)| *first < 0.into());
    Ok(if is_negative {
        Value { numerator: -numerator, denominator: -denominator }
    } else {
        Value { numerator, denominator }
    })
}

/// `sum` + `factor` · `value`, in lowest terms.
pub fn added(sum: Value, factor: &Value, value: &Value, budget: &Budget) -> Result<Value> {
    reduced(sum.plus(factor.times(value, budget)?, budget)?, budget)
}

pub fn difference(left: Value, right: Value, budget: &Budget) -> Result<Value> {
    reduced(left.plus(right.negated(), budget)?, budget)
}

/// x·d/dx of a polynomial.
pub fn pointed(polynomial: &Polynomial<Symbol>, budget: &Budget) -> Result<Polynomial<Symbol>> {
    budget.spend(400 * polynomial.len() as u64)?;
    let mut sum = Polynomial::default();
    for (monomial, coefficient) in polynomial.terms() {
        for (symbol, exponent) in monomial.powers() {
            let (image, factor) = match symbol {
                Symbol::Series { order, stride, name } => (Symbol::Series { order: order + 1, stride, name }, stride),
                _ => (symbol, 1),
            };
            sum.add_term(monomial.over(&symbol.into()).times(&image.into()), coefficient * exponent * factor);
        }
    }
    Ok(sum)
}

/// With this power of x in place of x.
pub fn inflated(value: &Value, power: usize) -> Value {
    let image = |(symbol, exponent): (Symbol, u64)| match symbol {
        Symbol::Series { order, stride, name } => (Symbol::Series { order, stride: stride * power, name }, exponent),
        _ => (symbol, exponent * power as u64),
    };
    let [numerator, denominator] = [&value.numerator, &value.denominator].map(|part| {
        part.terms()
            .map(|(monomial, coefficient)| (Monomial::of(monomial.powers().map(image)), coefficient.clone()))
            .collect()
    });
    Value { numerator, denominator }
}

/// With the nth term times a polynomial in n.
fn weighted(value: &Value, weight: &Dense, budget: &Budget) -> Result<Value> {
    weight.coefficients().iter().rev().try_fold(in_x(&Dense::default()), |sum, coefficient| {
        let Value { numerator: above, denominator: below } = &sum;
        let numerator =
            pointed(above, budget)?.times(below, budget)? - above.times(&pointed(below, budget)?, budget)?;
        let slope = Value { numerator, denominator: below.power(2, budget)? };
        added(slope, &Polynomial::constant(coefficient.clone()).into(), value, budget)
    })
}

/// A value, less the polynomial with these terms.
pub fn without_terms(value: Value, terms: &[Rational], budget: &Budget) -> Result<Value> {
    let (above, below) = Dense::cleared(terms);
    difference(value, Value { numerator: above.sparse(Symbol::X), denominator: Polynomial::constant(below) }, budget)
}

pub struct Values<'a> {
    pub sides: &'a [Side; 2],
    pub budget: &'a Budget,
    expansions: [Expansions<'a>; 2],
    /// The names that are rational functions.
    solved: FxHashMap<Name, Value>,
}

impl<'a> Values<'a> {
    pub fn new(sides: &'a [Side; 2], budget: &'a Budget) -> Values<'a> {
        let expansions = sides.each_ref().map(|side| Expansions::new(&side.proper, budget));
        Values { sides, budget, expansions, solved: FxHashMap::default() }
    }

    /// The names that are not known to be rational functions.
    pub fn unknowns(&self) -> Vec<Name> {
        let of_side = |side: usize| (0..self.sides[side].named.len()).map(move |position| Name { position, side });
        (0..2).flat_map(of_side).filter(|name| !self.solved.contains_key(name)).collect()
    }

    pub fn id(&self, name: Name) -> Id {
        self.sides[name.side].named[name.position]
    }

    pub fn terms(&mut self, side: usize, series: Id, count: usize) -> Result<Vec<Rational>> {
        self.expansions[side].exact(series, count)
    }

    pub fn of_name(&self, name: Name) -> Value {
        self.solved.get(&name).cloned().unwrap_or_else(|| Polynomial::from(Symbol::from(name)).into())
    }

    pub fn of_series(&mut self, side: usize, series: Id) -> Result<Value> {
        let own = &self.sides[side];
        match own.named.get_index_of(&series) {
            Some(position) => Ok(self.of_name(Name { position, side })),
            None => self.of_op(side, &own.proper.system.ops[series]),
        }
    }

    fn of_op(&mut self, side: usize, op: &Op) -> Result<Value> {
        let budget = self.budget;
        let value = match *op {
            Op::Polynomial(ref polynomial) => in_x(polynomial),
            Op::Sum(ref parts) => parts.iter().try_fold(in_x(&Dense::default()), |sum, &part| {
                added(sum, &in_x(&Dense::one()), &self.of_series(side, part)?, budget)
            })?,
            Op::Product(left, right) => self.of_series(side, left)?.times(&self.of_series(side, right)?, budget)?,
            Op::Shift(of, power) => {
                let dropped = self.terms(side, of, (-power).max(0) as usize)?;
                let [numerator, denominator] = [power, -power]
                    .map(|power| Polynomial::term(Monomial::of([(Symbol::X, power.max(0) as u64)]), 1.into()));
                let rest = without_terms(self.of_series(side, of)?, &dropped, budget)?;
                rest.times(&Value { numerator, denominator }, budget)?
            }
            Op::Weighted(of, ref top, ref bottom) => {
                let scale = Value { numerator: Polynomial::constant(1), denominator: bottom.sparse(Symbol::X) };
                weighted(&self.of_series(side, of)?, top, budget)?.times(&scale, budget)?
            }
            Op::Inflated(of, power) => inflated(&self.of_series(side, of)?, power),
            _ => unreachable!("any other operation has a name"),
        };
        reduced(value, budget)
    }

    /// What the equation of a name makes zero, unless that is no polynomial.
    pub fn residual(&mut self, name: Name) -> Result<Option<Value>> {
        let (side, series, budget) = (name.side, self.id(name), self.budget);
        let ops = &self.sides[side].proper.system.ops;
        let (given, op) = self.sides[side].equation(series);
        let one = Dense::one();
        // From the nth term on, for n = `count`, the name weighted by `bottom` is `other` weighted by `top`.
        let (other, right, top, bottom, count) = match op {
            Op::Hadamard(..) | Op::Dirichlet(..) | Op::DefiniteSum(_) => return Ok(None),
            Op::Weighted(of, ref top, ref bottom) if bottom.degree() > 0 => {
                (of, self.of_series(side, of)?, top, bottom, given.len().max(bottom.past_roots(budget)?))
            }
            _ => {
                let mut near = [series].into_iter().chain(ops[series].operands());
                let patched = near.find_map(|own| if let Op::Patch(of, _) = ops[own] { Some(of) } else { None });
                (patched.unwrap_or(series), self.of_op(side, &op)?, &one, &one, given.len())
            }
        };
        let pairs = self.terms(side, series, count)?.into_iter().zip(self.terms(side, other, count)?).zip(0..);
        let early = pairs.map(|((own, other), n)| &own * &bottom.at(n).into() - &(&other * &top.at(n).into()));
        let whole = difference(weighted(&self.of_name(name), bottom, budget)?, weighted(&right, top, budget)?, budget)?;
        without_terms(whole, &Vec::from_iter(early), budget).map(Some)
    }

    /// Solves each component whose equations are linear over the rational functions, and lists the solutions.
    pub fn solve(&mut self) -> Result<Vec<Vec<(Name, Value)>>> {
        let mut solutions = Vec::new();
        for (side, own) in self.sides.iter().enumerate() {
            for members in &own.proper.components {
                let positions = members.iter().filter_map(|series| own.named.get_index_of(series));
                let names = Vec::from_iter(positions.map(|position| Name { position, side }));
                if let Some(functions) = self.solution(&names)?.filter(|_| !names.is_empty()) {
                    let solution = Vec::from_iter(names.into_iter().zip(functions));
                    self.solved.extend(solution.iter().cloned());
                    solutions.push(solution);
                }
            }
        }
        Ok(solutions)
    }

    fn solution(&mut self, names: &[Name]) -> Result<Option<Vec<Value>>> {
        let budget = self.budget;
        let monomials = names.iter().map(|&name| Monomial::from(Symbol::from(name)));
        let monomials = Vec::from_iter(monomials.chain([Monomial::default()]));
        let mut columns = vec![Vector::zero(); monomials.len()];
        for &name in names {
            let Some(residual) = self.residual(name)? else { return Ok(None) };
            for (monomial, coefficient) in coefficients(&residual.numerator, budget)? {
                let Some(column) = monomials.iter().position(|own| *own == monomial) else { return Ok(None) };
                columns[column].entries.insert(name, coefficient);
            }
        }
        let mut span = Span::default();
        let first = columns.into_iter().find_map(|column| span.insert(column, budget).transpose()).transpose()?;
        let Some(mut above) = first.filter(|relation| relation.len() == monomials.len()) else { return Ok(None) };
        let denominator = above.remove(names.len()).sparse(Symbol::X);
        let function = |own: &Dense| reduced(Value { denominator: denominator.clone(), ..in_x(own) }, budget);
        above.iter().map(function).collect::<Result<_>>().map(Some)
    }
}
