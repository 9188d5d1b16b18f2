//! Checks a formula in x and a mark against rows that were counted without it.
//!
//! A polynomial equation is checked as it is. Any other formula is expanded in x at more values of the mark than the
//! degree of the rows. Those lie on both sides of 1, where a root may change its sign.

use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::formula::bivariate::{Solved, has_inflation};
use crate::ir::{Class, Object};
use crate::number::Rational;
use crate::series::rows::{ROWS, Row, Rows};
use crate::series::{Proper, SeriesSystem, shown};
use crate::shape::class::{Purpose, series_of_nodes};
use crate::symbolic::{self, SymbolicSystem};
use num_bigint::{BigInt, BigUint};

/// Gives the row of `count … by` at an n.
pub type RowAt<'a> = &'a dyn Fn(i64, &Budget) -> Result<Vec<BigUint>>;

/// The rows stop at so many, at one that takes more steps than these, or past the first few at one of a higher degree.
const MOST_ROWS: usize = 14;
const ROW_EFFORT: u64 = 1 << 27;
const FEW_ROWS: usize = 6;
const MOST_DEGREE: usize = 36;

/// The fewest values of the mark that are tried, and at how many a formula may have no value.
const FEWEST_VALUES: usize = 8;
const MOST_POLES: usize = 3;

pub struct Known<'a> {
    object: &'a Object,
    mark: usize,
    /// The first terms of the series.
    terms: Vec<Row>,
}

pub fn in_mark(row: &Row, mark: &Expression) -> Expression {
    Expression::sum(row.coefficients().iter().zip(0..).map(|(number, power)| mark.clone().power(power).scaled(number)))
}

fn at_value(terms: &[Row], value: &Rational) -> Vec<Rational> {
    terms.iter().map(|row| ROWS.value(row.coefficients(), value)).collect()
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
        let count = shown(least, |count| Ok(at_value(&terms[..count.min(terms.len())], &1.into())))?.len();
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
        let degree = self.terms.iter().map(Row::degree).max().unwrap_or(0);
        let squares = (2..).flat_map(|root| [Rational::from(root * root), Rational::fraction(1, root * root)]);
        let mut poles = 0;
        for value in squares.take((degree.min(MOST_DEGREE) + 1 + MOST_POLES).max(FEWEST_VALUES)) {
            for (system, terms) in &claims {
                match symbolic::terms(&symbolic::system_with_u(system, &value, budget)?, terms.len(), budget)? {
                    Some(own) if own != at_value(terms, &value) => return Ok(false),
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
