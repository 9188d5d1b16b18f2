//! Generating functions in x and a second variable, which is `Expression::u()` until it gets its name.
//!
//! Each step is an identity, so a [`Solved`] is proved. Its caller checks it against counts all the same.

use super::closed::named;
use crate::algebra::expression::{Expression, Function, Over};
use crate::algebra::{Polynomial, Ratio};
use crate::answer::formula::{Bivariate, GeneratingFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::series::Proper;
use crate::series::bivariate::{MARK, ROOT, X, is_algebraic, minimal_polynomial};
use crate::series::rows::{self, Row, Rows};
use crate::symbolic::parameter::{arranged, as_quotient, polynomial};
use crate::symbolic::{self, Solution, SymbolicSystem, partial};
use num_traits::Signed;

type Sparse = Polynomial<usize>;

/// The steps for the polynomial of an algebraic system, after which its equations are solved as any others are.
const ALGEBRAIC_EFFORT: u64 = 1 << 30;

/// A closed form that is rational is multiplied out only up to so many terms.
const MOST_TERMS: usize = 90;

/// What the second variable stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Second<'a> {
    /// A statistic, under this name. It is written as a coefficient of the series in x.
    Mark(&'a str),
    /// The second parameter of an object. It is y, and is written on a par with x.
    Parameter,
}

impl Second<'_> {
    pub fn name(&self) -> &str {
        match self {
            Second::Mark(name) => name,
            Second::Parameter => "y",
        }
    }

    /// The formula as it is printed.
    pub fn shown(&self, formula: &Expression) -> Expression {
        match self {
            Second::Mark(_) => self.named(formula),
            Second::Parameter => self.named(&partial::graded(formula)),
        }
    }

    /// With its name in place of `Expression::u()`. A cycle index that binds the same letter gets another.
    fn named(&self, formula: &Expression) -> Expression {
        if *formula == Expression::u() {
            return Expression::Named(self.name().into(), Vec::new());
        }
        let mut own = formula.map(|part| self.named(part));
        if let Expression::Fold(fold) = &mut own
            && let Over::CycleIndex { counter, .. } = &mut fold.over
            && self.name() == "u"
        {
            *counter = 't';
        }
        own
    }
}

pub struct Solved {
    /// The irreducible polynomial in [`X`] and [`MARK`] whose [`ROOT`] is F, if that is known.
    pub polynomial: Option<Sparse>,
    /// Without collections. `None` if F is only known as a root. A closed form is one equation without an unknown.
    pub system: Option<SymbolicSystem>,
    /// So many first terms tell F from the other roots.
    pub telling: usize,
    is_closed: bool,
}

impl Solved {
    pub fn closed(&self) -> Option<&Expression> {
        self.system.as_ref().filter(|_| self.is_closed).map(|system| &system.right_sides[0])
    }

    /// Whether its polynomial, if it has one, vanishes at a series with these first terms.
    pub fn has_root(&self, terms: &[Row], budget: &Budget) -> Result<bool> {
        self.polynomial.as_ref().map_or(Ok(true), |own| Ok(at_series(own, terms, budget)?.numerator.is_zero()))
    }

    fn algebraic(polynomial: Sparse, closed: Option<Expression>, telling: usize) -> Solved {
        let is_closed = closed.is_some();
        Solved { polynomial: Some(polynomial), system: closed.map(SymbolicSystem::single), telling, is_closed }
    }

    /// F is the root of a polynomial of degree 1.
    fn rational(linear: Sparse) -> Solved {
        let linear = with_positive_start(linear);
        let [constant, factor] = coefficients(&linear);
        Solved::algebraic(linear, Some(polynomial(&-constant).over(polynomial(&factor))), 0)
    }
}

/// The root of a system of series with a mark, if that is algebraic and a bounded search finds its polynomial.
pub fn algebraic(proper: &Proper, budget: &Budget) -> Result<Option<Solved>> {
    if !is_algebraic(proper) {
        return Ok(None);
    }
    let work = |budget: &Budget| {
        let Some(own) = minimal_polynomial(proper, budget)?.map(with_positive_start) else { return Ok(None) };
        if own.degree_in(ROOT) == 1 {
            return Ok(Some(Solved::rational(own)));
        }
        // By Hensel's lemma, the terms up to the valuation of ∂P/∂F leave one root of P.
        let mut rows = Rows::new(proper, budget)?;
        let mut count = 0;
        let separant = loop {
            count += 1;
            let value = at_series(&own.partial_derivative(ROOT), &rows.first(proper.root, count)?, budget)?;
            if !value.numerator.is_zero() {
                break value;
            }
        };
        let closed = (own.degree_in(ROOT) == 2).then(|| radical(&own, separant, budget)).transpose()?;
        Ok(Some(Solved::algebraic(own, closed, count)))
    };
    Ok(budget.attempt(ALGEBRAIC_EFFORT, work)?.flatten())
}

/// The closed form of the first unknown, or the equations that solving leaves.
pub fn solved(system: &SymbolicSystem, budget: &Budget) -> Result<Solved> {
    match symbolic::solve(system, budget)? {
        Solution::Closed(closed) => explicit(closed, budget),
        Solution::Equations(system) => unsolved(&system, budget),
    }
}

/// F is this expression, which has no unknown.
pub fn explicit(closed: Expression, budget: &Budget) -> Result<Solved> {
    let is_short = |own: &Ratio<usize>| own.numerator.len() + own.denominator.len() <= MOST_TERMS;
    match as_quotient(&closed, budget)?.filter(is_short) {
        Some(own) => Ok(Solved::rational(own.denominator.times(&ROOT.into(), budget)? - own.numerator)),
        None => Ok(Solved { is_closed: true, ..unsolved(&SymbolicSystem::single(closed), budget)? }),
    }
}

/// The equations as they are.
pub fn unsolved(system: &SymbolicSystem, budget: &Budget) -> Result<Solved> {
    let spelled = |side: &Expression| Ok(arranged(&symbolic::spelled(side, budget)?));
    let right_sides = system.right_sides.iter().map(spelled).collect::<Result<_>>()?;
    let system = Some(SymbolicSystem { names: system.names.clone(), right_sides });
    Ok(Solved { polynomial: None, system, telling: 0, is_closed: false })
}

fn coefficients<const COUNT: usize>(own: &Sparse) -> [Sparse; COUNT] {
    let mut all = own.by_powers_of(ROOT);
    std::array::from_fn(|power| all.remove(&(power as u64)).unwrap_or_default())
}

/// The coefficient of the lowest power of a variable.
fn lowest(own: &Sparse, variable: usize) -> Sparse {
    own.by_powers_of(variable).pop_first().unwrap_or_default().1
}

fn starts_negative(own: &Sparse) -> bool {
    lowest(&lowest(own, X), MARK).as_constant().is_some_and(|start| start.is_negative())
}

fn with_positive_start(own: Sparse) -> Sparse {
    let (_, highest) = own.by_powers_of(ROOT).pop_last().unwrap_or_default();
    if starts_negative(&highest) { -own } else { own }
}

/// With a series in place of the root, as far as its first terms tell.
fn at_series(own: &Sparse, terms: &[Row], budget: &Budget) -> Result<Ratio<usize>> {
    let series = rows::polynomial(terms, [X, MARK]);
    let mut coefficients = own.by_powers_of(ROOT);
    let mut value = Ratio::from(Sparse::default());
    for degree in (0..=own.degree_in(ROOT)).rev() {
        value = value.times(&series, budget)?.plus(coefficients.remove(&degree).unwrap_or_default().into(), budget)?;
        let known = value.numerator.terms().filter(|(monomial, _)| monomial.exponent(X) < terms.len() as u64);
        value.numerator = known.map(|(monomial, number)| (monomial.clone(), number.clone())).collect();
    }
    Ok(value)
}

/// The root of c + b·F + a·F² for which b + 2·a·F, a square root of the discriminant s²·r, starts as `separant` does.
///
/// Let g be the first coefficient of √r in x. If g has the second variable, √r is written as g·sqrt(r / g²), which holds
/// whatever the sign of g.
fn radical(quadratic: &Sparse, separant: Ratio<usize>, budget: &Budget) -> Result<Expression> {
    let [_, b, a] = coefficients(quadratic);
    let twice = a.clone() + a;
    let [square, radicand] = quadratic.discriminant(ROOT, budget)?.square_and_rest(budget)?;
    let below = lowest(&square, X).times(&separant.denominator, budget)?;
    let mut start = lowest(&separant.numerator, X).over(&below, budget)?;
    let mut radicand = polynomial(&radicand);
    match start.as_constant() {
        Some(number) => start = Sparse::constant(number.signum()),
        None => radicand = radicand.over(polynomial(&start.power(2, budget)?)),
    }
    let factor = square.times(&start, budget)?;
    let mut common = twice.gcd(&b, budget)?.gcd(&factor, budget)?;
    common = if starts_negative(&common) { -common } else { common };
    let [plain, factor, below] = [-b, factor, twice].map(|part| part.over(&common, budget));
    let factor = factor?;
    let sign = if starts_negative(&factor) { -1 } else { 1 };
    let factor = polynomial(&factor.times(&Sparse::constant(sign), budget)?);
    let root = Expression::product([factor, Function::Sqrt.of(radicand)]).scaled(&i64::from(sign).into());
    Ok(Expression::sum([polynomial(&plain?), root]).over(polynomial(&below?)))
}

/// The answer. `terms` are the first coefficients of the powers of x.
pub fn written(solved: &Solved, terms: &[Expression], variable: Second, budget: &Budget) -> Result<GeneratingFunction> {
    let own = || Expression::Unknown(0, Vec::new());
    let by_powers = solved.polynomial.as_ref().map(|own| own.by_powers_of(ROOT)).unwrap_or_default();
    let equations = match (solved.closed(), &solved.system) {
        (Some(closed), _) => vec![[own(), closed.clone()]],
        (None, Some(system)) => equations(system, variable, budget)?,
        (None, None) => {
            let term = |(&power, factor): (&u64, &Sparse)| match starts_negative(factor) && power > 0 {
                true => Expression::product([polynomial(&-factor.clone()), own().power(power as i64)]).negated(),
                false => Expression::product([polynomial(factor), own().power(power as i64)]),
            };
            vec![[Expression::sum(by_powers.iter().rev().map(term)), 0.into()]]
        }
    };
    let renamed = |each: &Expression| variable.shown(each);
    let in_x = |power: u64| {
        let factor = by_powers.get(&power).cloned().unwrap_or_default();
        let parts = factor.by_powers_of(X);
        let part = |power: u64| parts.get(&power).map_or(0.into(), |part| renamed(&polynomial(part)));
        (0..=factor.degree_in(X)).map(part).collect()
    };
    Ok(GeneratingFunction::Bivariate(Box::new(Bivariate {
        variable: variable.name().into(),
        coefficients: by_powers.keys().last().map_or(Vec::new(), |&degree| (0..=degree).map(in_x).collect()),
        equations: equations.iter().map(|sides| sides.each_ref().map(renamed)).collect(),
        terms: terms.iter().map(renamed).collect(),
        closed: solved.closed().map(renamed),
    })))
}

/// Whether an unknown is taken at a power of x, and so at that power of the parameter.
pub fn has_inflation(system: &SymbolicSystem) -> bool {
    let is_inflated =
        |part: &Expression| matches!(part, Expression::Unknown(_, at) if matches!(at[0], Expression::Power(_)));
    system.right_sides.iter().any(|side| side.has(&is_inflated))
}

/// If some unknown is taken elsewhere than at x, each shows its arguments. A mark is one of those only if it changes.
fn equations(system: &SymbolicSystem, variable: Second, budget: &Budget) -> Result<Vec<[Expression; 2]>> {
    let differential = match &system.right_sides[..] {
        [only] => symbolic::as_differential(only, budget)?.map(|sides| sides.each_ref().map(arranged)),
        _ => None,
    };
    let is_inflated = has_inflation(system);
    let mut system = system.clone();
    system.names.iter_mut().for_each(|name| drop(name.take_if(|name| name == variable.name())));
    let equations = named(&system, differential);
    let has_argument =
        |part: &Expression| matches!(part, Expression::Unknown(_, at) | Expression::Named(_, at) if !at.is_empty());
    if !equations.iter().any(|[_, right]| right.has(&has_argument)) {
        return Ok(equations);
    }
    let arguments = |given: &[Expression]| {
        let first = given.first().cloned().unwrap_or(Expression::x());
        let second = match is_inflated {
            true => Some(first.replaced(&|part| (*part == Expression::x()).then(Expression::u))),
            false => (variable == Second::Parameter).then(Expression::u),
        };
        Vec::from_iter([first].into_iter().chain(second))
    };
    let completed = |part: &Expression| match part {
        Expression::Unknown(nth, given) => Some(Expression::Unknown(*nth, arguments(given))),
        Expression::Named(name, given) => Some(Expression::Named(name.clone(), arguments(given))),
        _ => None,
    };
    Ok(equations.into_iter().map(|sides| sides.map(|side| side.replaced(&completed))).collect())
}
