//! What is known at a place in an equation: its index, the loops around it, and what follows from those.

use super::super::natural::{INDEX, index_from, index_is};
use super::super::refusal::obstacle;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Result};
use crate::ir::recurrence::{Sequence, Term, TermKind};
use crate::ir::{BinaryOp, Comparison, Expr, Field, Guard, Loop};
use crate::recurrence::coefficient::{differences, whole_degree};
use crate::shape::expressions::{at_least, tidy};
use crate::shape::premises::{Premises, membership};
use crate::shape::{Admitted, Obstacle};
use num_traits::{Signed, ToPrimitive};

/// A binomial coefficient with at most this below is a polynomial that fits in an exponent or a factorial.
const MOST_DEGREE: i64 = 4;

/// Expressions here read the lifted index of the term that is being defined, where the equation has its own n.
#[derive(Clone)]
pub struct Scope<'a> {
    /// The lifted index at which the equation is first used.
    pub first_use: i64,
    /// What is added to the equation's n to give the lifted index.
    pub offset: i64,
    /// What is added to an index to make it a natural number.
    pub lift: i64,
    /// The number of loops around the place.
    pub depth: usize,
    /// The first is the test that the equation is used.
    pub facts: Vec<Guard>,
    budget: &'a Budget,
}

impl<'a> Scope<'a> {
    /// For the general equation of a sequence whose terms are needed from `needed` on.
    pub fn new(sequence: &Sequence, shift: i64, needed: i64, lift: i64, budget: &'a Budget) -> Scope<'a> {
        let first_use = sequence.first_gap(needed);
        let not_given = sequence.initial.range(first_use..).map(|(index, _)| index_is(Comparison::Ne, index + lift));
        let is_used = Guard::all([index_from(first_use + lift)].into_iter().chain(not_given));
        Scope { first_use: first_use + lift, offset: lift + shift, lift, depth: 0, facts: vec![is_used], budget }
    }

    /// An expression of the equation.
    pub fn lifted(&self, expr: &Expr) -> Expr {
        tidy(&expr.substitute(&|leaf| (*leaf == INDEX).then(|| INDEX.plus(-self.offset))))
    }

    /// A loop of the equation, and the scope inside it.
    pub fn inside(&self, written: &Loop) -> (Loop, Scope<'a>) {
        let each = written.map_exprs(&|expr| self.lifted(expr));
        let inner = Scope { depth: self.depth + 1, ..self.assuming(membership(&each, self.depth)) };
        (each, inner)
    }

    pub fn assuming(&self, fact: Guard) -> Scope<'a> {
        let mut scope = self.clone();
        scope.facts.push(fact);
        scope
    }

    /// The sequence and the lifted index of a term of a sequence.
    pub fn read(&self, term: &Term) -> Option<(usize, Expr)> {
        match &term.kind {
            TermKind::Earlier { sequence, offset } => Some((*sequence, INDEX.plus(offset + self.lift - self.offset))),
            TermKind::At { sequence, index } => Some((*sequence, self.lifted(&index.clone().plus(self.lift)))),
            _ => None,
        }
    }

    fn ask<T>(&self, question: impl FnOnce(&Premises) -> Admitted<T>) -> Result<T> {
        let types = [Field { name: String::new(), natural: true, meaning: None }];
        let premises = self.facts.iter().fold(Premises::new(&types, self.depth, self.budget), Premises::and);
        question(&premises).map_err(Obstacle::into_refusal)
    }

    pub fn implies(&self, claim: &Guard) -> Result<bool> {
        self.ask(|premises| premises.imply(claim))
    }

    pub fn implies_natural(&self, expr: &Expr) -> Result<bool> {
        self.ask(|premises| premises.imply_natural(expr))
    }

    /// It is `i128::MAX` at a place that is never reached.
    pub fn lower_bound(&self, expr: &Expr) -> Result<Option<i128>> {
        self.ask(|premises| premises.lower_bound(expr))
    }

    /// The premises can't divide by a variable, as an index such as `n / d` does. So that index is replaced by a
    /// variable of its own, with the bounds that a quotient of positive numbers has.
    pub fn without_quotient(&self, index: Expr) -> Result<(Expr, Scope<'a>)> {
        let (Expr::Binary(BinaryOp::Div, dividend, divisor), quotient) = (&index, Expr::Var(self.depth)) else {
            return Ok((index, self.clone()));
        };
        let [zero, one, two] = [0, 1, 2].map(Expr::Const);
        let is_positive = Guard::all([at_least(dividend, &one), at_least(divisor, &one)]);
        if matches!(**divisor, Expr::Const(_)) || !self.implies(&is_positive)? {
            return Ok((index, self.clone()));
        }
        let least = if self.implies(&at_least(dividend, divisor))? { one } else { zero };
        let most = (**dividend).clone().plus(-i64::from(self.implies(&at_least(divisor, &two))?));
        let bounds = Guard::all([at_least(&quotient, &least), at_least(&most, &quotient)]);
        Ok((quotient, Scope { depth: self.depth + 1, ..self.assuming(bounds) }))
    }

    /// A term that reads only n and the loops' variables, as an expression with its value.
    pub fn word(&self, term: &Term) -> Option<Expr> {
        let binary = |op, left, right| Some(Expr::binary(op, self.word(left)?, self.word(right)?));
        let word = match &term.kind {
            TermKind::Const(value) => Expr::Const(value.to_i64()?),
            TermKind::Index => self.lifted(&INDEX),
            TermKind::Value(value) => self.lifted(value),
            TermKind::Neg(inner) => Expr::Neg(self.word(inner)?.into()),
            TermKind::Add(left, right) => binary(BinaryOp::Add, left, right)?,
            TermKind::Sub(left, right) => binary(BinaryOp::Sub, left, right)?,
            TermKind::Mul(left, right) => binary(BinaryOp::Mul, left, right)?,
            // A quotient that is always whole loses nothing by rounding down.
            TermKind::Div(left, right) => whole_degree(term).and(binary(BinaryOp::Div, left, right))?,
            TermKind::Pow(base, exponent) => {
                Expr::binary(BinaryOp::Pow, self.word(base)?, Expr::Const(exponent.to_i64()?))
            }
            TermKind::Binomial(top, bottom) => {
                let (top, Expr::Const(degree @ 1..=MOST_DEGREE)) = (self.word(top)?, self.word(bottom)?) else {
                    return None;
                };
                let factors = (0..degree).map(|step| tidy(&top.clone().plus(-step)));
                let falling = factors.reduce(|product, factor| Expr::binary(BinaryOp::Mul, product, factor))?;
                Expr::binary(BinaryOp::Div, falling, Expr::Const((1..=degree).product()))
            }
            _ => return None,
        };
        Some(tidy(&word))
    }

    /// The same, if it is shown never to be negative here.
    pub fn natural_word(&self, term: &Term) -> Result<Option<Expr>> {
        if let TermKind::Power(base, exponent) = &term.kind {
            let operands = self.natural_word(base)?.zip(self.natural_word(exponent)?);
            return Ok(operands.map(|(base, exponent)| Expr::binary(BinaryOp::Pow, base, exponent)));
        }
        let Some(word) = self.word(term) else { return Ok(None) };
        // By Newton's formula, a polynomial with no negative difference at one point has no negative value after it.
        let has_natural_differences = whole_degree(term).is_some_and(|degree| {
            !differences(term, degree, &(self.first_use - self.offset).into()).iter().any(Signed::is_negative)
        });
        let is_natural = match &term.kind {
            _ if has_natural_differences => true,
            TermKind::Binomial(top, _) => self.natural_word(top)?.is_some(),
            _ => self.implies_natural(&word)?,
        };
        Ok(is_natural.then_some(word))
    }

    pub fn required_natural_word(&self, term: &Term) -> Result<Expr> {
        self.natural_word(term)?.ok_or_else(|| may_be_negative(term))
    }

    /// What holds wherever a factor of a product is not 0, if that is easy to see.
    pub fn support(&self, factor: &Term) -> Result<Guard> {
        if let TermKind::Binomial(top, bottom) = &factor.kind {
            let Some((top, bottom)) = self.natural_word(top)?.zip(self.word(bottom)) else { return Ok(Guard::TRUE) };
            return Ok(Guard::all([at_least(&bottom, &Expr::Const(0)), at_least(&top, &bottom)]));
        }
        Ok(self.natural_word(factor)?.map_or(Guard::TRUE, |word| at_least(&word, &Expr::Const(1))))
    }
}

pub fn may_be_negative(part: &Term) -> Diagnostic {
    obstacle(part.span, "it is not shown that this is a natural number in n and the `for` variables")
}
