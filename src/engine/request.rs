//! What a count is asked with, and where its values go.

use super::Points;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::Expr;
use crate::number::Rational;
use num_bigint::{BigInt, BigUint};
use std::ops::RangeInclusive;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Count {
    /// Only a recurrence has negative terms.
    Finite(BigInt),
    Infinite,
}

impl Count {
    pub fn finite(self) -> Option<BigInt> {
        if let Count::Finite(value) = self { Some(value) } else { None }
    }

    pub fn bits(&self) -> u64 {
        match self {
            Count::Finite(value) => value.bits(),
            Count::Infinite => 0,
        }
    }

    pub fn text(&self) -> String {
        match self {
            Count::Finite(value) => crate::number::decimal(value),
            Count::Infinite => "infinite".to_string(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// One for each parameter. None is empty.
    pub ranges: &'a [RangeInclusive<i64>],
    /// If only some points of that box are wanted: the ends of each argument, in terms of the earlier ones.
    pub triangle: Option<&'a [[Expr; 2]]>,
    pub modulus: Option<&'a BigUint>,
    pub budget: &'a Budget,
}

impl<'a> Request<'a> {
    pub fn points(&self) -> Points<'a> {
        Points::new(self.ranges, self.triangle)
    }
}

/// Takes the counts of a request, in the order of its [`Points`].
pub trait Sink {
    fn value(&mut self, value: Count) -> Result<()>;

    /// Takes a term of a rational recurrence. Unless it knows better, it refuses one that is not whole.
    fn term(&mut self, term: Rational) -> Result<()> {
        self.value(Count::Finite(term.whole()?))
    }

    /// Takes a remark on the counts, such as why one is infinite.
    fn note(&mut self, _note: Diagnostic) {}

    /// Itself, if it only prints, so that a count may come as its digits.
    fn digit_sink(&mut self) -> Option<&mut dyn DigitSink> {
        None
    }
}

pub trait DigitSink {
    fn digits(&mut self, digits: String) -> Result<()>;
}

/// Counts that may be fractions. `None` is infinite.
pub struct Fractions<'a>(pub &'a mut Vec<Option<Rational>>);

impl Sink for Fractions<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.0.push(value.finite().map(Rational::from));
        Ok(())
    }

    fn term(&mut self, term: Rational) -> Result<()> {
        self.0.push(Some(term));
        Ok(())
    }
}

impl Sink for Vec<Count> {
    fn value(&mut self, value: Count) -> Result<()> {
        self.push(value);
        Ok(())
    }
}
