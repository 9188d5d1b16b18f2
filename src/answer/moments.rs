//! The mean and the variance of a statistic.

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
