//! Derivatives and substitutions in expressions with two variables.
//!
//! An *atom* is an unknown or a derivative of one. While the routines for one variable work, each atom is hidden as an
//! unknown series in x.

use crate::algebra::expression::{Expression, Function};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::symbolic::evaluation::terms_of;
use crate::symbolic::kernels::Kernels;
use crate::symbolic::parameter::{exponents, sorted_sum};
use crate::symbolic::simplify::{derivative, simplified};
use crate::symbolic::tidy::shortest;

/// The steps for one normal form.
pub const EFFORT: u64 = 1 << 26;

pub fn variables() -> [Expression; 2] {
    [Expression::x(), Expression::u()]
}

/// The nth unknown, at x and y.
pub fn unknown(nth: usize) -> Expression {
    Expression::Unknown(nth, variables().into())
}

/// A power of x times one of y.
pub fn monomial(exponents: [i64; 2]) -> Expression {
    let power = |(letter, exponent): (Expression, i64)| match exponent {
        0.. => letter.power(exponent),
        _ => Expression::from(1).over(letter.power(-exponent)),
    };
    Expression::product(variables().into_iter().zip(exponents).map(power))
}

/// With these in place of x and y. It has no derivative of an unknown.
pub fn at(expression: &Expression, arguments: &[Expression; 2]) -> Expression {
    let variables = variables();
    expression
        .replaced(&|part| variables.iter().position(|variable| variable == part).map(|axis| arguments[axis].clone()))
}

#[derive(Clone, PartialEq)]
pub struct Atom {
    pub nth: usize,
    pub arguments: [Expression; 2],
    /// How often it is differentiated in x, and in y.
    pub orders: [usize; 2],
}

impl Atom {
    pub fn new(nth: usize, orders: [usize; 2]) -> Atom {
        Atom { nth, arguments: variables(), orders }
    }

    pub fn of(expression: &Expression) -> Option<Atom> {
        match expression {
            Expression::Unknown(nth, arguments) => {
                Some(Atom { nth: *nth, arguments: arguments.clone().try_into().ok()?, orders: [0, 0] })
            }
            Expression::Call(Function::Derivative, parts) if let [inner, variable] = &parts[..] => {
                let mut atom = Atom::of(inner)?;
                atom.orders[usize::from(*variable == Expression::u())] += 1;
                Some(atom)
            }
            _ => None,
        }
    }

    /// Whether its arguments are x and y themselves.
    pub fn is_in_place(&self) -> bool {
        self.arguments == variables()
    }

    pub fn expression(&self) -> Expression {
        let all = variables().into_iter().zip(self.orders).flat_map(|(variable, order)| vec![variable; order]);
        let own = Expression::Unknown(self.nth, self.arguments.clone().into());
        all.fold(own, |inner, variable| Expression::Call(Function::Derivative, vec![inner, variable]))
    }
}

/// Each once.
pub fn atoms(expression: &Expression) -> Vec<Atom> {
    let mut found = Vec::new();
    let mut pending = vec![expression];
    while let Some(part) = pending.pop() {
        match Atom::of(part) {
            Some(atom) if found.contains(&atom) => {}
            Some(atom) => found.push(atom),
            None => pending.extend(part.parts().into_iter().rev()),
        }
    }
    found
}

/// With the nth unknown in x in place of the nth of its atoms.
pub fn hidden(expression: &Expression, atoms: &[Atom]) -> Expression {
    let position = |atom: Atom| atoms.iter().position(|known| *known == atom);
    expression.replaced(&|part| Atom::of(part).and_then(position).map(Expression::unknown))
}

fn swapped(expression: &Expression, axis: usize) -> Expression {
    expression.replaced(&|part| match part {
        Expression::Unknown(..) => Some(part.clone()),
        Expression::Letter('x', None) if axis == 1 => Some(Expression::u()),
        Expression::Letter('u', None) if axis == 1 => Some(Expression::x()),
        _ => None,
    })
}

/// The derivative in x for the axis 0, and in y for 1. `None` if it has an infinite product, or an unknown elsewhere.
pub fn partial(expression: &Expression, axis: usize) -> Option<Expression> {
    let atoms = Some(atoms(expression)).filter(|atoms| atoms.iter().all(Atom::is_in_place))?;
    let slope = swapped(&derivative(&swapped(&hidden(expression, &atoms), axis))?, axis);
    Some(slope.replaced(&|part| match part {
        Expression::Call(Function::Derivative, inner) if let Expression::Unknown(nth, _) = inner[0] => {
            let mut atom = atoms[nth].clone();
            atom.orders[axis] += 1;
            Some(atom.expression())
        }
        Expression::Unknown(nth, _) => Some(atoms[*nth].expression()),
        _ => None,
    }))
}

/// The shorter of its normal form and of the way that it was built.
pub fn plain(expression: &Expression, budget: &Budget) -> Result<Expression> {
    let atoms = atoms(expression);
    let built = simplified(&hidden(expression, &atoms), budget)?;
    let normal = Kernels::within(EFFORT, budget, |kernels| {
        let form = kernels.form(&built)?;
        kernels.written(&form)
    })?;
    let shown =
        |part: &Expression| if let Expression::Unknown(nth, _) = part { Some(atoms[*nth].expression()) } else { None };
    Ok(shortest(built, normal).replaced(&shown))
}

/// Each term with xⁿ·yᵏ, times a power of a·n + b·k. `None` if it has no [`partial`] derivative.
pub fn weighted(
    mut series: Expression,
    slopes: [i64; 2],
    exponent: u64,
    budget: &Budget,
) -> Result<Option<Expression>> {
    for _ in 0..exponent {
        let term = |axis: usize| {
            Some(Expression::product([slopes[axis].into(), variables()[axis].clone(), partial(&series, axis)?]))
        };
        let terms: Option<Vec<_>> = (0..2).filter(|&axis| slopes[axis] != 0).map(term).collect();
        let Some(terms) = terms else { return Ok(None) };
        series = plain(&Expression::sum(terms), budget)?;
    }
    Ok(Some(series))
}

/// A series in x, without its terms before this one.
pub fn from_term(series: &Expression, first: i64, budget: &Budget) -> Result<Option<Expression>> {
    let terms = if first > 0 { terms_of(series, first as usize, budget)? } else { Some(Vec::new()) };
    let start = |terms: Vec<_>| Expression::sum(terms.iter().zip(0..).map(|(term, n)| monomial([n, 0]).scaled(term)));
    Ok(terms.map(|terms| series.clone().minus(start(terms))))
}

/// With its value in place of each unknown that has one. `None` if that needs a derivative that [`partial`] lacks.
pub fn with_values<'a>(
    expression: &Expression,
    value: &impl Fn(usize) -> Option<&'a Expression>,
) -> Option<Expression> {
    let Some(atom) = Atom::of(expression) else {
        return expression.try_map(|part| with_values(part, value).ok_or(())).ok();
    };
    let Some(own) = value(atom.nth) else { return Some(expression.clone()) };
    if !atom.is_in_place() {
        return atoms(own).iter().all(|inner| inner.orders == [0, 0]).then(|| at(own, &atom.arguments));
    }
    let mut axes = (0..2).flat_map(|axis| std::iter::repeat_n(axis, atom.orders[axis]));
    axes.try_fold(own.clone(), |series, axis| partial(&series, axis))
}

/// The polynomial in x with these coefficients.
pub fn sum_of_rows(rows: &[Expression]) -> Expression {
    Expression::sum(rows.iter().zip(0..).map(|(row, n)| Expression::product([row.clone(), monomial([n, 0])])))
}

/// The same expression, with x before y in each product, and polynomials in the order of their total degrees.
pub fn graded(expression: &Expression) -> Expression {
    match expression.map(graded) {
        Expression::Product(number, mut above, mut below) => {
            let rank = |factor: &Expression| exponents(factor).map(|[_, of_y]| !of_y.is_zero()).ok_or(());
            above.sort_by_cached_key(rank);
            below.sort_by_cached_key(rank);
            Expression::Product(number, above, below)
        }
        Expression::Sum(terms) => sorted_sum(terms, |[of_x, of_y]| [of_x + &of_y, of_y]),
        other => other,
    }
}
