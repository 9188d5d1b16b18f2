//! The mean and the variance of a statistic.

use crate::algebra::expression::Expression;
use crate::number::Rational;

/// Their exact values at each point of a call.
pub struct MomentsTable {
    pub name: String,
    /// A mark, or a text in quotes.
    pub statistic: String,
    pub parameters: Vec<String>,
    pub has_range: bool,
    pub rows: Vec<Moments>,
}

pub struct Moments {
    pub arguments: Vec<i64>,
    /// The mean and the variance, if there is an object.
    pub values: Option<[Rational; 2]>,
}

/// Their expansions for large n.
#[derive(Clone)]
pub struct LimitMoments {
    pub name: String,
    /// A mark, or a text in quotes.
    pub statistic: String,
    /// For each residue of n in turn, the mean and the variance, if there are objects.
    pub classes: Vec<Option<[Expression; 2]>>,
    /// The theorem that makes the limit law Gaussian, if its conditions have been checked.
    pub theorem: Option<&'static str>,
}
