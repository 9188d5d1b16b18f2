//! A system written out as polynomial equations in its unknowns and their derivatives.

use super::refusal;
use super::value::{Value, in_x, reduced, without_common_power};
use crate::algebra::{Dense, Monomial, Polynomial, Ratio, RationalFunction};
use crate::answer::formula::{Equation, Symbol};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::{Expansions, Id, Op};
use rustc_hash::FxHashMap;

pub fn equations(expansions: &mut Expansions) -> Result<Vec<Equation>> {
    let (proper, budget) = (expansions.proper, expansions.budget);
    let (ops, (order, mut is_unknown)) = (&proper.system.ops, proper.system.order_and_cut(proper.root));
    // The operation of a series, past any patch of its first terms.
    let bare = |mut series: Id| loop {
        match ops[series] {
            Op::Sum(ref parts) if parts.len() == 1 => series = parts[0],
            Op::Patch(of, _) => series = of,
            _ => return series,
        }
    };
    // A quotient by a polynomial in n is no expression in its operand, so it becomes an unknown with an equation.
    let divides = |series: Id| matches!(&ops[series], Op::Weighted(_, _, bottom) if bottom.degree() > 0);
    let mut unknowns: Vec<Id> =
        order.iter().rev().copied().filter(|&series| is_unknown[series] || series == proper.root).collect();
    let (mut next, mut is_needed) = (0, vec![false; ops.len()]);
    // The series that the right side of an unknown's equation is made from.
    let source = |unknown: Id| if let Op::Weighted(of, ..) = ops[bare(unknown)] { of } else { bare(unknown) };
    is_unknown[proper.root] = true;
    while let Some(&unknown) = unknowns.get(next) {
        let mut pending = if source(unknown) == unknown { ops[unknown].operands() } else { vec![source(unknown)] };
        while let Some(series) = pending.pop() {
            if !is_unknown[series] && divides(bare(series)) {
                is_unknown[series] = true;
                unknowns.push(series);
            } else if !is_unknown[series] && !std::mem::replace(&mut is_needed[series], true) {
                pending.extend(ops[series].operands());
            }
        }
        next += 1;
    }
    let symbol = |(nth, &series): (usize, &Id)| (series, Polynomial::from(Symbol::Unknown { nth, order: 0 }).into());
    let mut writer = Writer { values: unknowns.iter().enumerate().map(symbol).collect(), expansions, budget };
    for &series in order.iter().filter(|&&series| is_needed[series] && !is_unknown[series]) {
        let value = writer.value(series)?;
        writer.values.insert(series, value);
    }
    let equation = |&unknown: &Id| {
        let (top, bottom) = match &ops[bare(unknown)] {
            Op::Weighted(_, top, bottom) => (top.clone(), bottom.clone()),
            _ => (Dense::one(), Dense::one()),
        };
        let inner =
            if source(unknown) == unknown { writer.value(unknown)? } else { writer.values[&source(unknown)].clone() };
        let count = proper.given_terms().max(bottom.past_roots(budget)?);
        let (own, other) = (writer.expansions.exact(unknown, count)?, writer.expansions.exact(source(unknown), count)?);
        // The polynomial by which the first terms differ from what the equation gives.
        let missing = own
            .iter()
            .zip(&other)
            .zip(0..)
            .map(|((own, other), n)| own * &bottom.at(n).into() - &(other * &top.at(n).into()));
        let right = writer
            .weighted(&inner, &top)?
            .plus(in_x(RationalFunction::polynomial(&Vec::from_iter(missing))), budget)?;
        let left = writer.weighted(&writer.values[&unknown], &bottom)?;
        let sides =
            [left.numerator.times(&right.denominator, budget)?, right.numerator.times(&left.denominator, budget)?];

        Ok(Equation { sides: without_common_power(sides), terms: writer.expansions.shown(unknown, count)? })
    };
    unknowns.iter().map(equation).collect()
}

struct Writer<'w, 'a> {
    values: FxHashMap<Id, Value>,
    expansions: &'w mut Expansions<'a>,
    budget: &'a Budget,
}

impl Writer<'_, '_> {
    fn value(&mut self, series: Id) -> Result<Value> {
        let system = &self.expansions.proper.system;
        let budget = self.budget;
        let value = match system.ops[series] {
            Op::Polynomial(ref polynomial) => polynomial.sparse(Symbol::X).into(),
            Op::Sum(ref parts) => parts.iter().try_fold(Value::from(Polynomial::default()), |sum, part| {
                sum.plus(self.values[part].clone(), budget)
            })?,
            Op::Product(left, right) => self.values[&left].times(&self.values[&right], budget)?,
            Op::Shift(of, power) => {
                let rest = self.values[&of].clone().plus(in_x(self.expansions.correction(series)?), budget)?;
                rest.times(&in_x(RationalFunction::monomial(power)), budget)?
            }
            Op::Weighted(of, ref top, ref bottom) => {
                let divisor = Ratio { numerator: Polynomial::constant(1), denominator: bottom.sparse(Symbol::X) };
                self.weighted(&self.values[&of], top)?.times(&divisor, budget)?
            }
            Op::Patch(of, _) => self.values[&of].clone().plus(in_x(self.expansions.correction(series)?), budget)?,
            Op::Dirichlet(..) => return Err(refusal(system.spans[series], "it sums over divisors")),
            Op::DefiniteSum(_) => return Err(refusal(system.spans[series], "this sum is no product of series")),
            Op::Inflated(..) => return Err(refusal(system.spans[series], "it takes a series at a power of x")),
            Op::Mark(_) | Op::Marked(..) => unreachable!("a formula sets each mark to 1"),
            Op::Hadamard(..) | Op::Section(..) => {
                return Err(refusal(
                    system.spans[series],
                    "it multiplies terms of one index, which no equation of series can say",
                ));
            }
        };
        reduced(value, budget)
    }

    /// The nth term times a polynomial in n: that polynomial in x·d/dx.
    fn weighted(&self, value: &Value, weight: &Dense) -> Result<Value> {
        let weight = weight.shifted(-(value.denominator.degree() as i64));
        let mut sum = Polynomial::default();
        for coefficient in weight.coefficients().iter().rev() {
            sum = self.euler(&sum)?;
            sum.add_multiple(&value.numerator, (&Monomial::of([]), coefficient), self.budget)?;
        }
        Ok(Ratio { numerator: sum, denominator: value.denominator.clone() })
    }

    /// x times the derivative.
    fn euler(&self, polynomial: &Polynomial<Symbol>) -> Result<Polynomial<Symbol>> {
        let mut sum = Polynomial::default();
        for (monomial, coefficient) in polynomial.terms() {
            self.budget.spend(200)?;
            for (symbol, exponent) in monomial.powers() {
                let derived = match symbol {
                    Symbol::X => monomial.clone(),
                    Symbol::Mark => unreachable!("a formula sets each mark to 1"),
                    Symbol::Unknown { nth, order } => monomial
                        .over(&symbol.into())
                        .times(&Monomial::of([(Symbol::X, 1), (Symbol::Unknown { nth, order: order + 1 }, 1)])),
                };
                sum.add_term(derived, coefficient * exponent);
            }
        }
        Ok(sum)
    }
}
