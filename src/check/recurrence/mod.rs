//! The declarations of recurrences.
//!
//! Missing terms, cycles and inexact divisions depend on the index, so they are found when counting.

mod right_side;

use super::constant::{apply, apply_exactly};
use super::report::{self, Report, Role};
use super::{Checker, Shape};
use crate::diagnostic::{Code, Diagnostic, plural};
use crate::ir::Recurrence;
use crate::ir::recurrence::{self as ir, MOST_INDEX, Sequence, Standing};
use crate::number::Rational;
use crate::recurrence::FRACTIONS;
use crate::source::Span;
use crate::syntax::ast::{Equation, Expr, ExprKind, Name, Operator};
use indexmap::IndexMap;
use num_bigint::BigInt;

/// An equation is `None` if it has a syntax error.
pub(super) fn check(
    name: &Name,
    is_rational: bool,
    equations: &[Option<Equation>],
    checker: &mut Checker,
) -> Option<Recurrence> {
    if equations.is_empty() {
        let error = bad("a recurrence needs an equation", name.span, "this block is empty");
        return checker.report.refuse(error.help("write equations such as `u(0) = 1` and `u(n) = 2 * u(n - 1)`"));
    }
    if let Some(error) = several_indices(equations, checker) {
        return checker.report.refuse(error);
    }
    let mut block = Block {
        is_rational,
        sequences: IndexMap::new(),
        complete: true,
        shape: Shape::default(),
        variables: Vec::new(),
        checker,
    };
    let headed: Vec<_> = equations.iter().map(|equation| block.left_side(equation.as_ref()?)).collect();
    block.complete = headed.iter().all(Option::is_some);
    let mut sound = block.complete;
    // Initial values come first, since a general equation may name one.
    let (initial, general): (Vec<_>, Vec<_>) =
        headed.into_iter().flatten().partition(|head| head.index.variable.is_none());
    for head in initial {
        sound &= block.initial_value(&head).is_some();
    }
    block.complete = sound;
    for head in general {
        sound &= block.general_equation(&head).is_some();
    }
    if !sound {
        return checker.report.already_reported();
    }
    let sequences = block.sequences.into_values().collect();
    let recurrence = Recurrence {
        name: name.text.clone(),
        span: name.span,
        sequences,
        origin: None,
        standing: Standing::Stated,
        is_rational,
    };
    warn_of_unused(&recurrence, &mut checker.report);
    Some(recurrence)
}

/// One error for a whole triangle, at the equation from which its grammar is best read.
fn several_indices(equations: &[Option<Equation>], checker: &Checker) -> Option<Diagnostic> {
    let indexed = equations.iter().flatten().filter_map(|equation| Some((equation, equation.left.named_call()?.2)));
    let variables = |indices: &[Expr]| indices.iter().filter(|index| !is_constant(index)).count();
    let (Equation { left, right }, indices) =
        indexed.filter(|(_, indices)| indices.len() > 1).max_by_key(|(_, indices)| variables(indices))?;
    let error = Diagnostic::error(Code::WrongArgumentCount, "a sequence has one index");
    let help = crate::syntax::foreign::as_grammar(checker.imports.world.sources.text(left.span.to(right.span)));
    Some(error.label(left.span, format!("this has {}", plural(indices.len(), "argument"))).help(help))
}

fn warn_of_unused(recurrence: &Recurrence, report: &mut Report) {
    let reached = recurrence.reached();
    let value = &recurrence.sequences[0].name;
    for (position, sequence) in recurrence.sequences.iter().enumerate() {
        if !reached[position] {
            report.add(
                Diagnostic::warning(Code::Unreachable, format!("the sequence `{}` is never used", sequence.name))
                    .label(sequence.span, format!("`{value}` does not depend on it"))
                    .note("the first sequence of a block is its value"),
            );
        }
    }
}

fn bad(message: impl Into<String>, span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::BadEquation, message).label(span, label)
}

/// A constant, or a variable plus a constant.
#[derive(Clone, Copy)]
struct Index<'a> {
    variable: Option<(&'a str, Span)>,
    offset: i64,
}

/// What a constant is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    InitialValue,
    IndexOrExponent,
}

/// An equation whose left side has been read.
struct Head<'a> {
    equation: &'a Equation,
    sequence: usize,
    index: Index<'a>,
}

struct Block<'a, 'c, 'w> {
    is_rational: bool,
    sequences: IndexMap<String, Sequence>,
    /// Whether all that was declared so far is known, so that an unknown name is the user's slip.
    complete: bool,
    /// The equation's variable, as the one field of a structure.
    shape: Shape,
    /// Those of the sums and products around the term in hand.
    variables: Vec<Name>,
    checker: &'a mut Checker<'c, 'w>,
}

impl Block<'_, '_, '_> {
    fn left_side<'e>(&mut self, equation: &'e Equation) -> Option<Head<'e>> {
        let left = &equation.left;
        let Some((name, span, arguments)) = left.named_call() else {
            let error = bad(
                "the left side of an equation must be one term",
                left.span,
                "expected `u(0)`, `u(n)` or `u(n + 1)`",
            );
            return match left.kind {
                ExprKind::Broken => self.checker.report.already_reported(),
                ExprKind::Binary(..) => {
                    self.checker.report.refuse(error.help("solve for the latest term; `/` may divide by its factor"))
                }
                _ => self.checker.report.refuse(error),
            };
        };
        self.sequences.entry(name.into()).or_insert_with(|| Sequence::new(name.into(), span));
        let (sequence, index) = self.term_of(name, span, arguments, left.span)?;
        if let Some((_, variable)) = index.variable {
            self.checker.report.occurs(variable, variable, Role::Variable);
        }
        Some(Head { equation, sequence, index })
    }

    fn initial_value(&mut self, head: &Head) -> Option<()> {
        let Equation { left, right } = head.equation;
        let (value, index) = (self.number(right, Use::InitialValue)?, head.index.offset);
        let sequence = &mut self.sequences[head.sequence];
        if let Some(first) = sequence.initial_spans.insert(index, left.span.to(right.span)) {
            return self.checker.report.refuse(report::duplicate(
                &format!("{}({index})", sequence.name),
                left.span,
                first,
            ));
        }
        sequence.initial.insert(index, value);
        Some(())
    }

    fn general_equation(&mut self, head: &Head) -> Option<()> {
        let Equation { left, right } = head.equation;
        let value = self.right_side(right, head)?;
        let sequence = &mut self.sequences[head.sequence];
        let equation = ir::Equation { shift: head.index.offset, value, span: left.span.to(right.span) };
        let Some(first) = sequence.general.replace(equation) else { return Some(()) };
        let error = Diagnostic::error(Code::Duplicate, format!("`{}` has two general equations", sequence.name));
        self.checker.report.refuse(error.label(left.span, "the second").label(first.span, "the first"))
    }

    /// The sequence and the index in `name(arguments)`.
    fn term_of<'e>(&mut self, name: &str, at: Span, arguments: &'e [Expr], whole: Span) -> Option<(usize, Index<'e>)> {
        let Some((position, _, sequence)) = self.sequences.get_full(name) else {
            return self.unknown(name, at);
        };
        self.checker.report.occurs(at, sequence.span, Role::Sequence);
        let [argument] = arguments else {
            let error = Diagnostic::error(Code::WrongArgumentCount, "a sequence has one index");
            return self.checker.report.refuse(
                error
                    .label(whole, format!("this has {}", plural(arguments.len(), "argument")))
                    .help("a grammar can have several, as in `over (n: nat, k: nat)`"),
            );
        };
        Some((position, self.index(argument)?))
    }

    fn index<'e>(&mut self, written: &'e Expr) -> Option<Index<'e>> {
        let (variable, offset) = match &written.kind {
            _ if is_constant(written) => (None, self.constant(written)?),
            ExprKind::Name(name) => (Some((name.as_str(), written.span)), BigInt::ZERO),
            ExprKind::Binary(operator @ (Operator::Add | Operator::Sub), left, right) if is_constant(right) => {
                let (index, step) = self.index(left).zip(self.constant(right))?;
                (index.variable, if *operator == Operator::Add { index.offset + step } else { index.offset - step })
            }
            ExprKind::Binary(Operator::Add, left, right) if is_constant(left) => {
                let (step, index) = self.constant(left).zip(self.index(right))?;
                (index.variable, index.offset + step)
            }
            _ => {
                let error =
                    bad("an index must be a constant, or n plus or minus a constant", written.span, "this is neither");
                return self.checker.report.refuse(error.help("a grammar can take any step, as in `U[n / 2]`"));
            }
        };
        match i64::try_from(offset) {
            Ok(offset) if (-MOST_INDEX..=MOST_INDEX).contains(&offset) => Some(Index { variable, offset }),
            _ => self.refuse_constant("this index is too large", written.span, "it is beyond ±10^18"),
        }
    }

    /// An exponent or a step.
    fn constant(&mut self, written: &Expr) -> Option<BigInt> {
        self.number(written, Use::IndexOrExponent)?
            .into_integer()
            .ok()
            .or_else(|| self.inexact(written.span, Use::IndexOrExponent))
    }

    fn inexact<T>(&mut self, span: Span, purpose: Use) -> Option<T> {
        let error = Diagnostic::error(Code::InexactDivision, "this division is not exact");
        self.checker.report.refuse(match purpose {
            Use::InitialValue => error.label(span, "`/` in an initial value must leave no remainder").help(FRACTIONS),
            Use::IndexOrExponent => error.label(span, "`/` in an index or an exponent must leave no remainder"),
        })
    }

    /// A constant. It may name initial values that stand before it.
    fn number(&mut self, written: &Expr, purpose: Use) -> Option<Rational> {
        let span = written.span;
        match (&written.kind, written.named_call()) {
            (ExprKind::Number(number), _) => Some(number.clone().into()),
            (ExprKind::Neg(inner), _) => self.number(inner, purpose).map(|value| -value),
            (ExprKind::Binary(operator, left, right), _) => {
                let (left, right) = self.number(left, purpose).zip(self.number(right, purpose))?;
                let allows_fractions = self.is_rational && purpose == Use::InitialValue;
                let value = match left.as_integer().zip(right.as_integer()) {
                    Some((left, right)) if !allows_fractions && *operator != Operator::Div => {
                        apply(*operator, left.clone(), right.clone(), span).map(Rational::from)
                    }
                    _ => apply_exactly(*operator, left, right, span),
                };
                let value = value.map_or_else(|error| self.checker.report.refuse(error), Some)?;
                if !allows_fractions && value.as_integer().is_none() {
                    return self.inexact(span, purpose);
                }
                self.checker.report.expand(value.bits() as usize / 16, span).map(|()| value)
            }
            (_, Some((name, ..))) if !self.sequences.contains_key(name) && self.is_callable(name) => {
                let error = Diagnostic::error(Code::BadConstant, "an initial value must be a constant");
                self.checker.report.refuse(error.label(span, "this is a call").help("write its value out"))
            }
            (_, Some((name, at, arguments))) => match self.term_of(name, at, arguments, span)? {
                (sequence, Index { variable: None, offset }) => self.given(sequence, offset, span),
                _ => self.refuse_constant("an initial value must be a constant", span, "this depends on a variable"),
            },
            (ExprKind::Name(_), _) => {
                self.refuse_constant("an initial value must be a constant", span, "this is a name")
            }
            _ => self.foreign(written),
        }
    }

    /// A term with a constant index, which must be an initial value.
    fn given(&mut self, sequence: usize, index: i64, span: Span) -> Option<Rational> {
        let sequence = &self.sequences[sequence];
        let Some(value) = sequence.initial.get(&index) else {
            let label = format!("`{}({index})` has not been given yet", sequence.name);
            let error = bad("a term with a constant index must be an initial value", span, label);
            return if self.complete {
                self.checker.report.refuse(error)
            } else {
                self.checker.report.already_reported()
            };
        };
        self.checker.report.expand(value.bits() as usize / 16, span).map(|()| value.clone())
    }

    fn unknown<T>(&mut self, name: &str, span: Span) -> Option<T> {
        if !self.complete {
            return self.checker.report.already_reported();
        }
        let known = self.sequences.keys().map(String::as_str);
        self.checker.report.refuse(report::unknown(name, span, "a sequence of this block", known))
    }

    /// Refuses what has no place in an equation.
    fn foreign<T>(&mut self, written: &Expr) -> Option<T> {
        let error = report::wrong_kind(written.span, "a number or a term", written.description());
        match &written.kind {
            ExprKind::Broken => self.checker.report.already_reported(),
            ExprKind::Each(..) => self.checker.report.refuse(error.help("a `for` stands in `sum(…)` or `product(…)`")),
            _ => self.checker.report.refuse(error),
        }
    }

    fn refuse_constant<T>(&mut self, message: &str, span: Span, label: &str) -> Option<T> {
        self.checker.report.refuse(Diagnostic::error(Code::BadConstant, message).label(span, label))
    }
}

/// Whether it is made of numbers alone.
fn is_constant(written: &Expr) -> bool {
    match &written.kind {
        ExprKind::Number(_) | ExprKind::Broken => true,
        ExprKind::Neg(inner) => is_constant(inner),
        ExprKind::Binary(_, left, right) => is_constant(left) && is_constant(right),
        _ => false,
    }
}
