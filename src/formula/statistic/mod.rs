//! The generating function of an object in x and a mark.
//!
//! The readers of rules keep the mark, and the solver takes it as its parameter. The result is derived by identities,
//! and is printed only if it also has the first rows of `count … by`.

mod check;

pub use check::RowAt;

use super::bivariate::{self, Second, Solved};
use super::constructions::{self, found};
use super::{OVER_RATIONALS, Setting, as_sequence, class, explained, grammar_to_read, refusal, with_reader};
use crate::algebra::expression::Expression;
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::ir::{Class, Grammar, Object};
use crate::number::Rationals;
use crate::series::Proper;
use crate::shape::class::{Purpose, marked_system};
use crate::shape::system::{self, marks};
use crate::shape::{self, Admitted, Reason, is_refused, tried};
use crate::symbolic::SymbolicSystem;
use check::Known;
use std::sync::Arc;

/// The steps for solving the equations and checking the result.
const SOLVE_EFFORT: u64 = 1 << 31;

/// The equations of an object in which one mark is kept. It has at least one of the two kinds.
pub struct Marked {
    /// Its system of series. A product over the sizes of the parts has none.
    pub series: Option<Proper>,
    symbolic: Option<SymbolicSystem>,
    /// What the user should be told of how it was read.
    pub notes: Vec<String>,
}

impl Marked {
    /// The series of a(n), or of a(n) / n!, of a grammar or a class, with the mark at this position.
    pub fn new(object: &Object, mark: usize, is_exponential: bool, setting: Setting) -> Result<Marked> {
        if let Object::Class(class) = object {
            return Marked::of_class(class, mark, is_exponential, setting.budget);
        }
        let (object, _) = as_sequence(object, setting)?;
        let grammar = marks::with_one_mark(&*grammar_to_read(&object, setting.budget)?, mark);
        let read = |reader: system::Setting| {
            Marked::of_rules(grammar, is_exponential, system::Setting { keeps_marks: true, ..reader })
        };
        with_reader(setting, read).map_err(|obstacle| explained(obstacle.into_refusal(), &[&object], setting))
    }

    fn of_class(class: &Class, mark: usize, is_exponential: bool, budget: &Budget) -> Result<Marked> {
        if class.is_labelled != is_exponential {
            let series = if class.is_labelled { "exponential" } else { "ordinary" };
            return Err(refusal(class.span, format!("with a statistic, idx derives only the {series} series of this")));
        }
        let series = Some(system::read_class(class, Purpose::Statistic(mark), budget)?.proper);
        Ok(Marked { series, symbolic: Some(marked_system(class, Some(mark))), notes: Vec::new() })
    }

    /// The shapes with a second wide field come first, since the reader of systems is slow to refuse those.
    fn of_rules(grammar: Grammar, is_exponential: bool, reader: system::Setting) -> Admitted<Marked> {
        let notes = Vec::from_iter(grammar.divides().then(|| OVER_RATIONALS.to_string()));
        let object = Object::Grammar(Arc::new(grammar.clone()));
        let mut marked = Marked { series: None, symbolic: None, notes };
        match grammar.start_index(&[0]) {
            Err(_) => {}
            Ok(_) if is_exponential => marked.series = found(shape::symbolic::histories(&grammar, reader))?,
            Ok(_) => marked.symbolic = found(product(&grammar, reader))?.map(SymbolicSystem::single),
        }
        if marked.series.is_none() && marked.symbolic.is_none() {
            let reading = system::read(&object, is_exponential, reader);
            if is_refused(&reading) && !is_exponential {
                refuse_exponent_in_product(&grammar, reader)?;
            }
            marked.series = Some(reading?.proper);
        } else if grammar.is_weighted() {
            system::check_first_terms(&object, 0, reader.counter, reader.budget)?;
        }
        Ok(marked)
    }

    /// Its equations in the terms of the symbolic method, where the mark is `Expression::u()`.
    pub fn symbolic(&self, budget: &Budget) -> Result<SymbolicSystem> {
        match (&self.symbolic, &self.series) {
            (Some(system), _) => Ok(system.clone()),
            (None, Some(proper)) => constructions::translated(proper, budget)
                .map_err(|obstacle| obstacle.at(proper.system.spans[proper.root]).into_refusal()),
            (None, None) => unreachable!("it has one kind or the other"),
        }
    }
}

/// Blames an exponent that is not constant, if the rules without their mark are a product over the sizes of the parts.
fn refuse_exponent_in_product(grammar: &Grammar, reader: system::Setting) -> Admitted<()> {
    let Some(rule) = grammar.rules.iter().find(|rule| marks::constant_exponent(rule).is_none()) else { return Ok(()) };
    match found(shape::symbolic::product(grammar, system::Setting { keeps_marks: false, ..reader }))? {
        Some(_) => Err(Reason::ExponentInProduct.at(rule.span)),
        None => Ok(()),
    }
}

/// The product over the sizes of the parts, with the constant term that the rules give.
fn product(grammar: &Grammar, reader: system::Setting) -> Admitted<Expression> {
    let product = shape::symbolic::product(grammar, reader)?;
    let empty = marks::row_at(grammar, 0, reader.counter, reader.budget)?.image(&Rationals).into();
    Ok(Expression::sum([check::in_mark(&empty, &Expression::u()), (-1).into(), product]))
}

/// The series in the mark at this position, how many rows it was checked against, and the notes to print with it.
pub fn generating_function(
    (object, mark): (&Object, usize),
    variable: Second,
    is_exponential: bool,
    row_at: RowAt,
    setting: Setting,
) -> Result<(GeneratingFunction, usize, Vec<String>)> {
    let budget = setting.budget;
    let marked = Marked::new(object, mark, is_exponential, setting)?;
    let is_spelled_out = !matches!(object, Object::Class(own) if class::has_large_bound(own));
    let algebraic =
        marked.series.as_ref().filter(|_| is_spelled_out).map(|proper| bivariate::algebraic(proper, budget));
    let algebraic = algebraic.transpose()?.flatten();
    let system = if algebraic.is_none() { Some(marked.symbolic(budget)?) } else { None };
    let known = Known::new(object, mark, is_exponential, row_at, budget)?;
    let checked = |solved: Solved, budget: &Budget| Result::Ok(known.agrees(&solved, budget)?.then_some(solved));
    let solved = match (algebraic, system) {
        (Some(solved), _) => checked(solved, budget)?,
        (None, None) => None,
        // The equations stay if the solution can't be checked, as when it holds only for some values of the mark.
        (None, Some(system)) => {
            let solve = |trial: &Budget| checked(bivariate::solved(&system, trial)?, trial);
            match found(tried(budget, SOLVE_EFFORT, solve))?.flatten() {
                None => budget
                    .attempt(SOLVE_EFFORT, |trial| checked(bivariate::unsolved(&system, trial)?, trial))?
                    .flatten(),
                solved => solved,
            }
        }
    };
    let unchecked = || refusal(object.span(), "idx could not check its equations against its first rows");
    let solved = solved.ok_or_else(unchecked)?;
    let terms = known.shown(solved.telling, marked.series.as_ref(), budget)?;
    Ok((bivariate::written(&solved, &terms, variable, budget)?, known.len(), marked.notes))
}
