//! The series in x and y of an object with two parameters.
//!
//! `shape::system::quadrant` reads its equations, and `symbolic::partial` solves them. Each step is an identity. What is
//! printed is checked against a table of first counts all the same, with a large multiple of x in place of y.

use super::constructions::{found, symbolic_system};
use super::{OVER_RATIONALS, Setting, bivariate, grammar_to_read, refusal};
use crate::algebra::expression::Expression;
use crate::answer::formula::{Bivariate, GeneratingFunction};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Grammar, Object};
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::shape::system::quadrant::{self, Pair};
use crate::shape::{Admitted, Obstacle, Reason, tried};
use crate::symbolic::partial::{self, Balance, PartialSolution};
use crate::symbolic::{self, Solution, SymbolicSystem};

/// The table has the counts whose arguments add up to less than this. Derivatives lose some of its diagonals.
const SIDE: i64 = 16;
const LOST: i64 = 4;

/// y is this multiple of x in a check, so that no two entries of the table are likely to make up for each other.
const MULTIPLE: i64 = 1_000_003;

/// The steps for reading, solving and checking one spelling.
const EFFORT: u64 = 1 << 31;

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
        let table = table(object, [[1, 0], [0, 1]], is_exponential, setting)?;
        let function = in_any_spelling(&grammar, &table, is_exponential, setting).map_err(Obstacle::into_refusal)?;
        let [n, k] = [0, 1].map(|nth| &grammar.parameters[nth]);
        let divisor = if is_exponential { format!(" / {n}!") } else { String::new() };
        let meaning = format!(
            "x goes with the parameter `{n}`, and y with `{k}`: F is the sum of each count times x^{n} * y^{k}{divisor}"
        );
        Ok((function, [meaning].into_iter().chain(grammar.divides().then(|| OVER_RATIONALS.into())).collect()))
    };
    derive().map_err(|error| explained(error, object, is_exponential))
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

/// The first closed form that a spelling gives, or else the first equations.
fn in_any_spelling(
    source: &Grammar,
    table: &Expression,
    is_exponential: bool,
    setting: Setting,
) -> Admitted<GeneratingFunction> {
    let mut equations = None;
    let mut obstacles = Vec::new();
    for grammar in quadrant::spellings(source, setting.budget)? {
        let derive = |budget: &Budget| derived(&grammar, table, is_exponential, Setting { budget, ..setting });
        match tried(setting.budget, EFFORT, derive) {
            Ok(function) if function.closed().is_some() => return Ok(function),
            Ok(function) => equations = equations.or(Some(function)),
            Err(limit) if limit.is_limit() => return Err(limit),
            Err(obstacle) => obstacles.push(obstacle),
        }
    }
    // The passes may have brought the parameters into two fields.
    obstacles.sort_by_key(|obstacle| obstacle.reason() == Some(&Reason::PairPlacement));
    equations.ok_or_else(|| obstacles.remove(0).at(source.span))
}

fn derived(
    grammar: &Grammar,
    table: &Expression,
    is_exponential: bool,
    setting: Setting,
) -> Admitted<GeneratingFunction> {
    let budget = setting.budget;
    let closed_form = |line: &Object, is_exponential| {
        let system = found(symbolic_system(line, is_exponential, setting).map_err(Obstacle::from))?.flatten();
        Ok(match system.map(|system| symbolic::solve(&system, budget)).transpose()? {
            Some(Solution::Closed(closed)) => Some(symbolic::spelled(&closed, budget)?),
            _ => None,
        })
    };
    let pair = quadrant::read(grammar, is_exponential, (&closed_form, setting.counter), budget)?;
    let unchecked =
        || Obstacle::from(refusal(grammar.span, "idx could not check its equations against its first counts"));
    match partial::solve(&pair.equations, budget)?.ok_or(Reason::TooLong)? {
        PartialSolution::Closed(closed) => {
            let mut solved = bivariate::solved(&SymbolicSystem::single(closed), budget)?;
            solved
                .system
                .iter_mut()
                .flat_map(|system| &mut system.right_sides)
                .for_each(|side| *side = partial::graded(side));
            let excess = solved.closed().ok_or_else(unchecked)?.clone().minus(table.clone());
            if !vanishes(&excess, SIDE, budget)? {
                return Err(unchecked());
            }
            Ok(bivariate::written(&solved, &pair.equations[0].rows, "y", budget)?)
        }
        PartialSolution::Equations(equations) => match hold(&equations, &pair, table, is_exponential, setting)? {
            true => Ok(written(equations)),
            false => Err(unchecked()),
        },
    }
}

/// The polynomial of the first counts. `paces` says what one step of each argument adds to the exponents of x and y.
fn table(object: &Object, paces: [[i64; 2]; 2], is_exponential: bool, setting: Setting) -> Result<Expression> {
    let mut terms = Vec::new();
    for point in (0..SIDE).flat_map(|first| (0..SIDE - first).map(move |second| [first, second])) {
        let mut counts = Vec::new();
        match (setting.counter)(object, &point.map(|value| value..=value), None, setting.budget, &mut counts) {
            Err(error) if error.code == Some(Code::NegativeStart) => continue,
            outcome => outcome?,
        }
        let Some(count) = counts.pop().flatten() else {
            let call = format!("{}({}, {})", object.name(), point[0], point[1]);
            let error = Diagnostic::error(Code::InfinitelyMany, format!("`{call}` has infinitely many trees"));
            return Err(error.help(format!("`count {call}` shows the cycle")));
        };
        let sizes = [0, 1].map(|nth| point[0] * paces[0][nth] + point[1] * paces[1][nth]);
        let divisor = factorial(if is_exponential { sizes[0] as u64 } else { 0 }, setting.budget)?;
        terms.push(partial::monomial(sizes).scaled(&Rational::from(count).over(&divisor.into()).unwrap_or_default()));
    }
    Ok(Expression::sum(terms))
}

/// Whether its terms of a total degree below `degree` are 0.
fn vanishes(series: &Expression, degree: i64, budget: &Budget) -> Result<bool> {
    let along = partial::at(series, &[Expression::x(), Expression::x().scaled(&MULTIPLE.into())]);
    Ok(symbolic::terms_of(&along, degree as usize, budget)?.is_some_and(|terms| terms.iter().all(Rational::is_zero)))
}

type Equations = Vec<(usize, Balance, Vec<Expression>)>;

/// Whether the tables of the unknowns obey their equations, and start with their first rows.
fn hold(
    equations: &Equations,
    pair: &Pair,
    first: &Expression,
    is_exponential: bool,
    setting: Setting,
) -> Result<bool> {
    let later = pair.members.iter().map(|member| table(member, pair.paces, is_exponential, setting));
    let tables = [Ok(first.clone())].into_iter().chain(later).collect::<Result<Vec<_>>>()?;
    for (_, balance, _) in equations {
        let excess = partial::with_values(&balance.excess(), &|nth| tables.get(nth));
        if !excess.map_or(Ok(false), |excess| vanishes(&excess, SIDE - LOST, setting.budget))? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The first unknown is F, unless it is just the second. Arguments are shown only if some are not x and y.
fn written(mut equations: Equations) -> GeneratingFunction {
    let [own, value] = equations[0].1.sides();
    if own == partial::unknown(0) && equations.get(1).is_some_and(|(nth, ..)| value == partial::unknown(*nth)) {
        equations.remove(0);
    }
    let is_elsewhere =
        |part: &Expression| matches!(part, Expression::Unknown(nth, _) if *part != partial::unknown(*nth));
    let has_arguments = equations.iter().any(|(_, balance, _)| balance.excess().has(&is_elsewhere));
    let renumbered = |part: &Expression| {
        let Expression::Unknown(nth, arguments) = part else { return None };
        let position = equations.iter().position(|(own, ..)| own == nth)?;
        Some(Expression::Unknown(position, if has_arguments { arguments.clone() } else { Vec::new() }))
    };
    let y = |part: &Expression| (*part == Expression::u()).then(|| Expression::Named("y".into(), Vec::new()));
    let shown = |side: &Expression| partial::graded(side).replaced(&renumbered).replaced(&y);
    let mut sides = Vec::from_iter(equations.iter().map(|(_, balance, _)| balance.sides()));
    for (nth, _, rows) in &equations[1..] {
        let rest = Expression::Named("O".into(), vec![Expression::x().power(rows.len() as i64)]);
        sides.push([partial::unknown(*nth), Expression::sum([partial::sum_of_rows(rows), rest])]);
    }
    GeneratingFunction::Bivariate(Box::new(Bivariate {
        variable: "y".into(),
        coefficients: Vec::new(),
        equations: sides.iter().map(|sides| sides.each_ref().map(shown)).collect(),
        terms: equations[0].2.iter().map(shown).collect(),
        closed: None,
    }))
}
