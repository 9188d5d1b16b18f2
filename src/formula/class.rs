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
use crate::ir::class::Construction;
use crate::series::Expansions;
use crate::series::algebraic::is_algebraic;
use crate::shape::class::{Purpose, symbolic_system};
use crate::symbolic::CHECKED;

pub fn generating_function(class: &Class, is_exponential: bool, budget: &Budget) -> Result<GeneratingFunction> {
    if is_exponential != class.is_labelled {
        let readings = Readings::of_class(class, Purpose::Formula, budget);
        let function = readings.and_then(|readings| generating::generating_function(&readings, is_exponential, budget));
        return match &function {
            Err(error) if is_refusal(&function) => Err(without_recurrence(class, error)),
            _ => function,
        };
    }
    let readings = Readings::of_class(class, Purpose::Terms, budget)?;
    let proper = &readings.reading.proper;
    // A bound on the number of parts is better read as a whole than part by part.
    let is_bounded = |construction: &Construction| {
        matches!(
            construction,
            Construction::Collection(Collection { least: 2.., .. } | Collection { most: Some(_), .. }, _)
        )
    };
    if is_algebraic(proper, proper.root) && !class.nodes.iter().any(|node| is_bounded(&node.construction)) {
        return generating::of_algebraic(proper, budget);
    }
    let terms = Expansions::new(proper, budget).exact(proper.root, CHECKED)?;
    let function = closed::generating_function(&symbolic_system(class), &terms, class.span, budget)?;
    function.ok_or_else(|| refusal(class.span, "idx could not check its equations against its first counts"))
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
