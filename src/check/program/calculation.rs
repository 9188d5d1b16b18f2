//! Checked arithmetic on counts.

use super::Command;
use crate::number::divisors::DivisorFunction;
use crate::source::Span;
use crate::syntax::ast::Operator;
use num_bigint::BigInt;

#[derive(Clone, Debug)]
pub struct Calculation {
    pub kind: Step,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Step {
    Number(BigInt),
    /// A `count` or a `runs` of one point.
    Count(Box<Command>),
    Neg(Box<Calculation>),
    Binary(Operator, Box<[Calculation; 2]>),
    Function(Function, Vec<Calculation>),
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    Min,
    Max,
    Abs,
    Factorial,
    Binomial,
    OfDivisors(DivisorFunction),
}

impl Calculation {
    pub fn counts(&self) -> Vec<&Command> {
        match &self.kind {
            Step::Number(_) => Vec::new(),
            Step::Count(command) => vec![command],
            Step::Neg(inner) => inner.counts(),
            Step::Binary(_, operands) => operands.iter().flat_map(Calculation::counts).collect(),
            Step::Function(_, operands) => operands.iter().flat_map(Calculation::counts).collect(),
        }
    }
}
