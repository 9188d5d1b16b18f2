//! Checks a formula in x and y against a table of first counts, with a large multiple of x in place of y.

use crate::algebra::expression::Expression;
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Setting;
use crate::ir::Object;
use crate::number::Rational;
use crate::number::factorials::factorial;
use crate::recurrence::memo::whole_counts;
use crate::shape::system::quadrant::Pair;
use crate::symbolic::partial::{self, Unsolved};
use crate::symbolic::terms_of;
use num_bigint::BigInt;

/// The table has the counts whose arguments add up to less than this. Derivatives lose some of its diagonals.
const SIDE: i64 = 16;
const LOST: i64 = 4;

/// So large that no two entries of a diagonal are likely to make up for each other.
const MULTIPLE: i64 = 1_000_003;

/// The count of an object, or 0 where it can't start.
pub fn count(object: &Object, point: [i64; 2], setting: Setting) -> Result<BigInt> {
    let mut counts = Vec::new();
    match whole_counts(setting.counter, object, &point.map(|value| value..=value), None, setting.budget, &mut counts) {
        Err(error) if error.code == Some(Code::NegativeStart) => return Ok(0.into()),
        outcome => outcome?,
    }
    counts.pop().flatten().ok_or_else(|| {
        let call = format!("{}({}, {})", object.name(), point[0], point[1]);
        Diagnostic::error(Code::InfinitelyMany, format!("`{call}` has infinitely many trees"))
            .help(format!("`count {call}` shows the cycle"))
    })
}

/// The polynomial of the first counts. `paces` says what one step of each argument adds to the exponents of x and y.
pub fn table(object: &Object, paces: [[i64; 2]; 2], is_exponential: bool, setting: Setting) -> Result<Expression> {
    let mut terms = Vec::new();
    for point in (0..SIDE).flat_map(|first| (0..SIDE - first).map(move |second| [first, second])) {
        let sizes = [0, 1].map(|nth| point[0] * paces[0][nth] + point[1] * paces[1][nth]);
        let divisor = factorial(if is_exponential { sizes[0] as u64 } else { 0 }, setting.budget)?;
        let term = Rational::new(count(object, point, setting)?, divisor).unwrap_or_default();
        terms.push(partial::monomial(sizes).scaled(&term));
    }
    Ok(Expression::sum(terms))
}

/// Whether its terms of a total degree below `degree` are 0.
fn vanishes(series: &Expression, degree: i64, budget: &Budget) -> Result<bool> {
    let along = partial::at(series, &[Expression::x(), Expression::x().scaled(&MULTIPLE.into())]);
    Ok(terms_of(&along, degree as usize, budget)?.is_some_and(|terms| terms.iter().all(Rational::is_zero)))
}

pub fn starts_with(closed: &Expression, table: &Expression, budget: &Budget) -> Result<bool> {
    vanishes(&closed.clone().minus(table.clone()), SIDE, budget)
}

/// Whether the tables of the unknowns obey their equations. `first` is that of the first unknown.
pub fn hold(
    equations: &[Unsolved],
    pair: &Pair,
    first: &Expression,
    is_exponential: bool,
    setting: Setting,
) -> Result<bool> {
    let later = pair.members.iter().map(|member| table(member, pair.paces, is_exponential, setting));
    let tables = [Ok(first.clone())].into_iter().chain(later).collect::<Result<Vec<_>>>()?;
    for equation in equations {
        let excess = partial::with_values(&equation.balance.excess(), &|nth| tables.get(nth));
        if !excess.map_or(Ok(false), |excess| vanishes(&excess, SIDE - LOST, setting.budget))? {
            return Ok(false);
        }
    }
    Ok(true)
}
