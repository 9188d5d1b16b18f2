//! A system of equations whose right sides are formulas.

use crate::algebra::expression::Expression;

/// The nth right side defines `Expression::unknown(n)`, and the first unknown is the generating function.
///
/// A right side is made of `Expression::x()`, the unknowns, rational numbers, sums, products, powers, collections,
/// and the elementary functions, integrals and derivatives of series. Iterating the right sides from 0 converges,
/// term by term, to the series that are meant.
#[derive(Clone, Debug)]
pub struct SymbolicSystem {
    /// What the user calls each unknown, or `None` for one that idx has invented.
    pub names: Vec<Option<String>>,
    pub right_sides: Vec<Expression>,
}
