//! Checks a formula in x and a mark against rows that were counted without it.
//!
//! A polynomial equation is checked with the mark as a variable. Any other formula is expanded in x at several values of
//! the mark. Those lie on both sides of 1, where a square root may change its sign.

use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::bivariate::{Solved, has_inflation};
use crate::ir::{Class, Object};
use crate::number::Rational;
use crate::series::rows::{Row, Rows};
use crate::series::{Proper, SeriesSystem, shown};
use crate::shape::class::{Purpose, series_of_nodes};
use crate::symbolic::{self, SymbolicSystem};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::ToPrimitive;

/// Gives the row of `count … by` at an n.
pub type RowAt<'a> = &'a dyn Fn(i64, &Budget) -> Result<Vec<BigUint>>;

const MOST_ROWS: usize = 14;

/// The steps for counting one row.
const ROW_EFFORT: u64 = 1 << 27;

/// After the first few rows, the check stops at one of a higher degree in the mark.
const FEW_ROWS: usize = 6;
const MOST_DEGREE: usize = 36;

/// The mark takes a power of each of these fractions. A formula may have no value at a few of them.
const BASES: [[i64; 2]; 6] = [[2, 1], [1, 2], [3, 1], [1, 3], [19, 1], [1, 19]];
const MOST_POLES: usize = 2;

/// The first rows of an object.
pub struct Known<'a> {
    object: &'a Object,
    mark: usize,
    /// The first terms of the series.
    terms: Vec<Row>,
}

pub fn in_mark(row: &Row, mark: &Expression) -> Expression {
    Expression::sum(row.coefficients().iter().zip(0..).map(|(number, power)| mark.clone().power(power).scaled(number)))
}

/// A row may have a high degree and few terms, so each power is taken on its own.
fn at_value(row: &Row, value: &Rational, budget: &Budget) -> Result<Rational> {
    let mut sum = Rational::default();
    for (number, power) in row.coefficients().iter().zip(0..).filter(|(number, _)| !number.is_zero()) {
        let term = number * &value.power(power, budget)?.unwrap_or_default();
        budget.spend(term.bits().saturating_pow(2) / 64)?;
        sum = sum + &term;
    }
    Ok(sum)
}

/// An even d for which each root of the mark in an expression is rational, if the mark is a dth power.
fn root_degree(expression: &Expression) -> i64 {
    let own = match expression {
        Expression::Power(parts) if parts[0] == Expression::u() => {
            parts[1].as_number().and_then(|exponent| exponent.denominator().to_i64())
        }
        _ => None,
    };
    expression.parts().into_iter().map(root_degree).chain(own).fold(2, |all, degree| all.lcm(&degree))
}

impl<'a> Known<'a> {
    pub fn new(
        object: &'a Object,
        mark: usize,
        is_exponential: bool,
        row_at: RowAt,
        budget: &Budget,
    ) -> Result<Known<'a>> {
        let mut terms = Vec::new();
        let mut divisor = BigInt::from(1);
        for n in 0..MOST_ROWS {
            let Some(row) = budget.attempt(ROW_EFFORT, |trial| row_at(n as i64, trial))? else { break };
            if n >= FEW_ROWS && row.len() > MOST_DEGREE + 1 {
                break;
            }
            divisor *= if is_exponential { n.max(1) } else { 1 };
            terms.push(row.into_iter().filter_map(|count| Rational::new(count.into(), divisor.clone())).collect());
        }
        Ok(Known { object, mark, terms })
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    /// The terms to print: at least so many, and three that are not zero if those come soon.
    pub fn shown(&self, least: usize, series: Option<&Proper>, budget: &Budget) -> Result<Vec<Expression>> {
        let terms = match series.filter(|_| least > self.len()) {
            Some(proper) => Rows::new(proper, budget)?.first(proper.root, least)?,
            None => self.terms.clone(),
        };
        let totals = |count| terms.iter().take(count).map(|row| at_value(row, &1.into(), budget)).collect();
        let count = shown(least, totals)?.len();
        Ok(terms[..count].iter().map(|row| in_mark(row, &Expression::u())).collect())
    }

    pub fn agrees(&self, solved: &Solved, budget: &Budget) -> Result<bool> {
        if self.terms.is_empty() || !solved.has_root(&self.terms, budget)? {
            return Ok(false);
        }
        let Some(system) = &solved.system else { return Ok(true) };
        let claims = match self.object {
            Object::Class(class) if has_inflation(system) => self.equations_in_rows(class, system, budget)?,
            _ => vec![(system.clone(), self.terms.clone())],
        };
        let exponent = system.right_sides.iter().map(root_degree).fold(1, |all, degree| all.lcm(&degree));
        let mut poles = 0;
        for [above, below] in BASES {
            let value = Rational::fraction(above, below).power(exponent, budget)?.unwrap_or_default();
            for (system, terms) in &claims {
                let counted = terms.iter().map(|row| at_value(row, &value, budget)).collect::<Result<Vec<_>>>()?;
                match symbolic::terms(&symbolic::system_with_u(system, &value, budget)?, terms.len(), budget)? {
                    Some(own) if own != counted => return Ok(false),
                    Some(_) => {}
                    None => poles += 1,
                }
            }
        }
        Ok(poles <= MOST_POLES)
    }

    /// An unknown at xᵏ has the mark to the kth power, so equations that have one can't be iterated at one value of the
    /// mark. Each right side gets the first terms of the unknowns in their place, and must give those of its own unknown.
    fn equations_in_rows(
        &self,
        class: &Class,
        system: &SymbolicSystem,
        budget: &Budget,
    ) -> Result<Vec<(SymbolicSystem, Vec<Row>)>> {
        let mut series = SeriesSystem::new(class.span);
        let of_nodes = series_of_nodes(class, Purpose::Statistic(self.mark), &mut series, budget)?;
        let mut all = vec![self.terms.clone()];
        for name in &system.names[1..] {
            let equation = class.equations.iter().find(|equation| Some(&equation.name) == name.as_ref());
            let proper = Proper::new(&series, of_nodes[equation.expect("the class names each unknown").body], budget)?;
            all.push(Rows::new(&proper, budget)?.first(proper.root, self.len())?);
        }
        let in_rows = |part: &Expression| {
            let Expression::Unknown(nth, arguments) = part else { return None };
            let mark = arguments[0].replaced(&|inner| (*inner == Expression::x()).then(Expression::u));
            let term =
                |(row, n): (&Row, i64)| Expression::product([in_mark(row, &mark), arguments[0].clone().power(n)]);
            Some(Expression::sum(all[*nth].iter().zip(0..).map(term)))
        };
        let claim =
            |(side, terms): (&Expression, &Vec<Row>)| (SymbolicSystem::single(side.replaced(&in_rows)), terms.clone());
        Ok(system.right_sides.iter().zip(&all).map(claim).collect())
    }
}
