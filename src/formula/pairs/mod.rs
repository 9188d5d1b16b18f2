//! The series in x and y of an object with two parameters.
//!
//! `shape::system::quadrant` reads its equations, and `symbolic::partial` solves them. A second parameter that only counts
//! something down may also be read as a mark. Each step is an identity. What is printed is checked against first counts
//! all the same.

mod check;
mod derivation;
mod diagonal;

pub use diagonal::as_difference_of_paths;

use super::bivariate::Second;
use super::{OVER_RATIONALS, Setting, bivariate, grammar_to_read, is_refusal, refusal};
use crate::algebra::expression::Expression;
use crate::answer::formula::{Bivariate, GeneratingFunction};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Object};
use crate::shape::Obstacle;
use crate::symbolic::partial::{self, Unsolved};
use derivation::{Derived, by_mark, derived};

/// The function, and the notes to print with it. Each transducer behind the object is known to compute.
pub fn generating_function(
    object: &Object,
    is_exponential: bool,
    setting: Setting,
) -> Result<(GeneratingFunction, Vec<String>)> {
    let derive = || {
        if object.ancestry().any(|origin| matches!(origin.conversion, Conversion::Stage(2..))) {
            return Err(refusal(object.span(), "idx can't show that the paper's stages keep its counts everywhere"));
        }
        let grammar = grammar_to_read(object, setting.budget)?;
        let function = simplest(object, &grammar, is_exponential, setting)?;
        let proof = "this is proved from the rules, and was also checked against the first counts";
        let divisions = grammar.divides().then(|| OVER_RATIONALS.into());
        Ok((
            function,
            [meaning(&grammar.parameters, is_exponential), proof.into()].into_iter().chain(divisions).collect(),
        ))
    };
    derive().map_err(|error| explained(error, object, is_exponential))
}

/// The note that says which series F is. Parameters that are called x or y get other names in it.
fn meaning(parameters: &[String], is_exponential: bool) -> String {
    let is_confusing = parameters.iter().any(|name| name == "x" || name == "y");
    let [n, k] = if is_confusing { ["n", "k"] } else { [0, 1].map(|nth| parameters[nth].as_str()) };
    let divisor = if is_exponential { format!(" / {n}!") } else { String::new() };
    format!("F is the sum of the count at ({n}, {k}) times x^{n} * y^{k}{divisor}")
}

fn explained(error: Diagnostic, object: &Object, is_exponential: bool) -> Diagnostic {
    if error.code != Some(Code::NotConvertible) {
        return error;
    }
    let name = object.name();
    let refusal = Diagnostic::error(Code::NotConvertible, format!("no series in x and y can be derived for `{name}`"));
    let other = if is_exponential { "gf" } else { "egf" };
    error
        .labels
        .iter()
        .fold(refusal, |refusal, label| refusal.label(label.span, &label.message))
        .note(
            "such a series is derived where the rules share two fields among their parts, or change them by constants",
        )
        .help(format!("try `{other} {name}`; or {}", super::how_to_fix_arguments(object)))
}

/// A closed form, from the quadrant or by way of a mark. Failing that, equations from the first way that gives any.
fn simplest(object: &Object, grammar: &Grammar, is_exponential: bool, setting: Setting) -> Result<GeneratingFunction> {
    let direct = match derived(object, grammar, is_exponential, setting).map_err(Obstacle::into_refusal) {
        Ok(Derived::Closed(solved, rows)) => {
            return bivariate::written(&solved, &rows, Second::Parameter, setting.budget);
        }
        Ok(Derived::Equations(equations)) => Ok(written(equations)),
        Err(error) => Err(error),
    };
    if direct.is_err() && !is_refusal(&direct) {
        return direct;
    }
    match by_mark(object, grammar, is_exponential, setting) {
        Ok(function) if direct.is_err() || function.closed().is_some() => Ok(function),
        Err(limit) if limit.is_limit() => Err(limit.into_refusal()),
        // An error of this way is not the object's: a row with infinitely many entries is an infinite count in it.
        _ => direct,
    }
}

/// If the start only calls a non-terminal, the unknown of that is F. Arguments are shown only if some are not x and y.
fn written(mut equations: Vec<Unsolved>) -> GeneratingFunction {
    let [own, value] = equations[0].balance.sides();
    if own == partial::unknown(0) && equations.get(1).is_some_and(|next| value == partial::unknown(next.nth)) {
        equations.remove(0);
    }
    let is_elsewhere =
        |part: &Expression| matches!(part, Expression::Unknown(nth, _) if *part != partial::unknown(*nth));
    let has_arguments = equations.iter().any(|equation| equation.balance.excess().has(&is_elsewhere));
    let renumbered = |part: &Expression| {
        let Expression::Unknown(nth, arguments) = part else { return None };
        let position = equations.iter().position(|equation| equation.nth == *nth)?;
        Some(Expression::Unknown(position, if has_arguments { arguments.clone() } else { Vec::new() }))
    };
    let shown = |side: &Expression| Second::Parameter.shown(&side.replaced(&renumbered));
    let mut sides = Vec::from_iter(equations.iter().map(|equation| equation.balance.sides()));
    for Unsolved { nth, rows, .. } in &equations[1..] {
        let rest = Expression::Named("O".into(), vec![Expression::x().power(rows.len() as i64)]);
        sides.push([partial::unknown(*nth), Expression::sum([partial::sum_of_rows(rows), rest])]);
    }
    GeneratingFunction::Bivariate(Box::new(Bivariate {
        variable: Second::Parameter.name().into(),
        coefficients: Vec::new(),
        equations: sides.iter().map(|sides| sides.each_ref().map(shown)).collect(),
        terms: equations[0].rows.iter().map(shown).collect(),
        closed: None,
    }))
}
