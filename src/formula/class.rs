//! The generating function of a class.
//!
//! Its own series is exponential if it is labelled, and ordinary if it is not. That one always has equations. The other
//! is reached only through a linear recurrence.

use super::{Readings, closed, generating, is_refusal, refusal};
use crate::algebra::Collection;
use crate::answer::formula::GeneratingFunction;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Class;
use crate::ir::class::{Construction, Node};
use crate::series::algebraic::is_algebraic;
use crate::series::{Expansions, Proper};
use crate::shape::class::{Purpose, symbolic_system};
use crate::symbolic::CHECKED;

/// The steps for the polynomial of a context-free class, after which its equations are printed.
const CONTEXT_FREE_EFFORT: u64 = 1 << 31;

/// A larger bound on the number of parts is better read as a whole than part by part.
const SMALL_BOUND: u32 = 8;

pub fn generating_function(class: &Class, is_exponential: bool, budget: &Budget) -> Result<GeneratingFunction> {
    if is_exponential != class.is_labelled {
        let readings = readings(class, budget);
        let function = readings.and_then(|readings| generating::generating_function(&readings, is_exponential, budget));
        return match &function {
            Err(error) if is_refusal(&function) => Err(without_recurrence(class, error)),
            _ => function,
        };
    }
    let readings = Readings::of_class(class, Purpose::Terms, budget)?;
    let proper = &readings.reading.proper;
    if is_context_free(class, proper)
        && let Some(function) = budget.attempt(CONTEXT_FREE_EFFORT, |trial| generating::of_algebraic(proper, trial))?
    {
        return Ok(function);
    }
    let terms = Expansions::new(proper, budget).exact(proper.root, CHECKED)?;
    let function = closed::generating_function(&symbolic_system(class), &terms, class.span, budget)?;
    function.ok_or_else(|| refusal(class.span, "idx could not check its equations against its first counts"))
}

/// Whether its system is algebraic as it stands, and has only small bounds.
fn is_context_free(class: &Class, proper: &Proper) -> bool {
    is_algebraic(proper, proper.root) && !has_large_bound(class)
}

pub fn has_large_bound(class: &Class) -> bool {
    let has_large_bound = |node: &Node| match node.construction {
        Construction::Collection(Collection { least, most, .. }, _) => most.unwrap_or(least) > SMALL_BOUND,
        _ => false,
    };
    class.nodes.iter().any(has_large_bound)
}

/// The system from which a linear recurrence is sought: an algebraic one, if the class turns out to have that.
pub fn readings(class: &Class, budget: &Budget) -> Result<Readings> {
    let mut readings = Readings::of_class(class, Purpose::Terms, budget)?;
    let proper = &readings.reading.proper;
    if is_context_free(class, proper) {
        return Ok(readings);
    }
    let terms = Expansions::new(proper, budget).exact(proper.root, CHECKED)?;
    let Some(algebraic) = closed::algebraic_system(&symbolic_system(class), &terms, class.span, budget)? else {
        return Readings::of_class(class, Purpose::Formula, budget);
    };
    readings.reading.proper = algebraic;
    Ok(readings)
}

/// The refusal of whatever needs a linear recurrence, at the places of the error that showed there to be none at hand.
pub fn without_recurrence(class: &Class, error: &Diagnostic) -> Diagnostic {
    let name = &class.name;
    let (command, series) = if class.is_labelled { ("egf", "exponential") } else { ("gf", "ordinary") };
    let refusal = Diagnostic::error(Code::NotConvertible, format!("no linear recurrence can be derived for `{name}`"));
    let labels = error.labels.iter();
    labels
        .fold(refusal, |refusal, label| refusal.label(label.span, "idx finds none for the series of this"))
        .note(format!("of a class without one, idx derives only the {series} generating function"))
        .help(format!("`{command} {name}` gives that, in closed form or by its equations"))
}
