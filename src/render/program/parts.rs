//! What the writers of grammars and of recurrences add to.

use super::dialect::{Dialect, Runtime};
use super::identifiers::Identifiers;
use crate::ir::{BinaryOp, Expr};
use crate::notation::phrase::{Phrase, Precedence};
use std::collections::BTreeSet;

/// A program so far.
pub struct Program {
    pub dialect: Dialect,
    pub identifiers: Identifiers,
    /// The main function's parameters.
    pub parameters: Vec<String>,
    /// The functions of the sequences whose terms may be fractions.
    pub rational: Vec<String>,
    /// The definitions that come after the main function.
    pub definitions: Vec<String>,
    pub runtime: BTreeSet<Runtime>,
}

impl Program {
    /// A call of a function of the runtime.
    pub fn call(&mut self, part: Runtime, function: &str, arguments: impl IntoIterator<Item = Phrase>) -> Phrase {
        self.runtime.insert(part);
        Phrase::call(&self.dialect.internal(function), arguments)
    }

    /// `fields` and `variables` are the identifiers of those in it.
    pub fn expr(&mut self, expr: &Expr, fields: &[String], variables: &[String]) -> Phrase {
        let (op, left, right) = match expr {
            Expr::Const(value) => return Phrase::number(value),
            Expr::Field(field) => return Phrase::atom(&fields[*field]),
            Expr::Var(var) => return Phrase::atom(&variables[*var]),
            Expr::Neg(inner) => return self.expr(inner, fields, variables).negative(),
            Expr::Abs(inner) => return Phrase::call("abs", [self.expr(inner, fields, variables)]),
            Expr::Binary(op, left, right) => (*op, left, right),
        };
        let is_positive = matches!(**right, Expr::Const(1..));
        let (left, right) = (self.expr(left, fields, variables), self.expr(right, fields, variables));
        // GP's `\` and `%` round as ours do only where the divisor is positive.
        match (op, self.dialect) {
            (BinaryOp::Pow, _) if !is_positive => self.call(Runtime::Power, "power", [left, right]),
            (BinaryOp::Gcd, Dialect::Python) => self.call(Runtime::Divisors, "whole_gcd", [left, right]),
            (BinaryOp::Pow, Dialect::Python) => left.power("**", right),
            (BinaryOp::Div, Dialect::Python) => left.infix("//", Precedence::Product, right),
            (BinaryOp::Div, Dialect::Gp) if is_positive => left.infix("\\", Precedence::Product, right),
            (BinaryOp::Div, Dialect::Gp) => Phrase::call("floor", [left.binary(op, right)]),
            (BinaryOp::Rem, Dialect::Gp) if !is_positive => self.call(Runtime::Remainder, "remainder", [left, right]),
            _ => left.binary(op, right),
        }
    }
}
