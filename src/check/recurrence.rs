//! The declarations of recurrences.
//!
//! Missing terms, cycles and inexact divisions depend on the index, so they are found when counting.

use super::constant::apply;
use super::report::{self, Report, Role};
use crate::diagnostic::{Code, Diagnostic, plural};
use crate::ir::Recurrence;
use crate::ir::recurrence::{self as ir, MOST_INDEX, Sequence, Term, TermKind};
use crate::recurrence::terms::Plan;
use crate::source::Span;
use crate::syntax::ast::{Equation, Expr, ExprKind, Name, Operator};
use indexmap::IndexMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

/// An equation is `None` if it has a syntax error.
pub fn check(name: &Name, equations: &[Option<Equation>], report: &mut Report) -> Option<Recurrence> {
    if equations.is_empty() {
        let error = bad("a recurrence needs an equation", name.span, "this block is empty");
        return report.refuse(error.help("write equations such as `u(0) = 1` and `u(n) = 2 * u(n - 1)`"));
    }
    let mut block = Block { sequences: IndexMap::new(), complete: true, report };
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
        return report.already_reported();
    }
    let sequences = block.sequences.into_values().collect();
    let recurrence = Recurrence { name: name.text.clone(), span: name.span, sequences, origin: None };
    warn_of_unused(&recurrence, report);
    Some(recurrence)
}

fn warn_of_unused(recurrence: &Recurrence, report: &mut Report) {
    let used = Plan::new(recurrence).used;
    let value = &recurrence.sequences[0].name;
    for (position, sequence) in recurrence.sequences.iter().enumerate() {
        if used.binary_search(&position).is_err() {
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

/// An equation whose left side has been read.
struct Head<'a> {
    equation: &'a Equation,
    sequence: usize,
    index: Index<'a>,
}

struct Block<'a> {
    sequences: IndexMap<String, Sequence>,
    /// Whether all that was declared so far is known, so that an unknown name is the user's slip.
    complete: bool,
    report: &'a mut Report,
}

impl Block<'_> {
    fn left_side<'e>(&mut self, equation: &'e Equation) -> Option<Head<'e>> {
        let left = &equation.left;
        let Some((name, span, arguments)) = left.named_call() else {
            let error = bad(
                "the left side of an equation must be one term",
                left.span,
                "expected `u(0)`, `u(n)` or `u(n + 1)`",
            );
            return match left.kind {
                ExprKind::Broken => self.report.already_reported(),
                ExprKind::Binary(..) => {
                    self.report.refuse(error.help("solve for the latest term; `/` may divide by its factor"))
                }
                _ => self.report.refuse(error),
            };
        };
        self.sequences.entry(name.into()).or_insert_with(|| Sequence::new(name.into(), span));
        let (sequence, index) = self.term_of(name, span, arguments, left.span)?;
        if let Some((_, variable)) = index.variable {
            self.report.occurs(variable, variable, Role::Variable);
        }
        Some(Head { equation, sequence, index })
    }

    fn initial_value(&mut self, head: &Head) -> Option<()> {
        let Equation { left, right } = head.equation;
        let (value, index) = (self.constant(right)?, head.index.offset);
        let sequence = &mut self.sequences[head.sequence];
        if let Some(first) = sequence.initial_spans.insert(index, left.span.to(right.span)) {
            return self.report.refuse(report::duplicate(&format!("{}({index})", sequence.name), left.span, first));
        }
        sequence.initial.insert(index, value);
        Some(())
    }

    fn general_equation(&mut self, head: &Head) -> Option<()> {
        let Equation { left, right } = head.equation;
        let value = self.term(right, head)?;
        let sequence = &mut self.sequences[head.sequence];
        let equation = ir::Equation { shift: head.index.offset, value, span: left.span.to(right.span) };
        let Some(first) = sequence.general.replace(equation) else { return Some(()) };
        let error = Diagnostic::error(Code::Duplicate, format!("`{}` has two general equations", sequence.name));
        self.report.refuse(error.label(left.span, "the second").label(first.span, "the first"))
    }

    /// The sequence and the index in `name(arguments)`.
    fn term_of<'e>(&mut self, name: &str, at: Span, arguments: &'e [Expr], whole: Span) -> Option<(usize, Index<'e>)> {
        let Some((position, _, sequence)) = self.sequences.get_full(name) else {
            return self.unknown(name, at);
        };
        self.report.occurs(at, sequence.span, Role::Sequence);
        let [argument] = arguments else {
            let error = Diagnostic::error(Code::WrongArgumentCount, "a sequence has one index");
            return self.report.refuse(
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
                return self.report.refuse(error.help("a grammar can take any step, as in `U[n / 2]`"));
            }
        };
        match i64::try_from(offset) {
            Ok(offset) if (-MOST_INDEX..=MOST_INDEX).contains(&offset) => Some(Index { variable, offset }),
            _ => self.refuse_constant("this index is too large", written.span, "it is beyond ±10^18"),
        }
    }

    /// An initial value, an exponent or a step. It may name initial values that stand before it.
    fn constant(&mut self, written: &Expr) -> Option<BigInt> {
        let span = written.span;
        match (&written.kind, written.named_call()) {
            (ExprKind::Number(number), _) => Some(number.clone()),
            (ExprKind::Neg(inner), _) => self.constant(inner).map(|value| -value),
            (ExprKind::Binary(operator, left, right), _) if *operator != Operator::Rem => {
                let (left, right) = self.constant(left).zip(self.constant(right))?;
                if *operator == Operator::Div && !right.is_zero() && !left.is_multiple_of(&right) {
                    let error = Diagnostic::error(Code::InexactDivision, "this division is not exact");
                    return self.report.refuse(error.label(span, "`/` in a recurrence must leave no remainder"));
                }
                let value = apply(*operator, left, right, span).map_or_else(|error| self.report.refuse(error), Some)?;
                self.report.expand(value.bits() as usize / 16, span).map(|()| value)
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
    fn given(&mut self, sequence: usize, index: i64, span: Span) -> Option<BigInt> {
        let sequence = &self.sequences[sequence];
        let Some(value) = sequence.initial.get(&index) else {
            let label = format!("`{}({index})` has not been given yet", sequence.name);
            let error = bad("a term with a constant index must be an initial value", span, label);
            return if self.complete { self.report.refuse(error) } else { self.report.already_reported() };
        };
        self.report.expand(value.bits() as usize / 16, span).map(|()| value.clone())
    }

    fn term(&mut self, written: &Expr, head: &Head) -> Option<Term> {
        let kind = match (&written.kind, written.named_call()) {
            (ExprKind::Number(number), _) => TermKind::Const(number.clone()),
            (ExprKind::Name(name), _) => self.variable(name, written.span, head).map(|()| TermKind::Index)?,
            (ExprKind::Neg(inner), _) => TermKind::Neg(self.term(inner, head)?.into()),
            (ExprKind::Binary(operator, left, right), _) => {
                let join = match operator {
                    Operator::Add => TermKind::Add,
                    Operator::Sub => TermKind::Sub,
                    Operator::Mul => TermKind::Mul,
                    Operator::Div => TermKind::Div,
                    Operator::Rem => return self.foreign(written),
                    Operator::Pow => {
                        let (base, exponent) = self.term(left, head).zip(self.exponent(right))?;
                        return Some(Term { kind: TermKind::Pow(base.into(), exponent), span: written.span });
                    }
                };
                let (left, right) = self.term(left, head).zip(self.term(right, head))?;
                join(left.into(), right.into())
            }
            (_, Some((name, at, arguments))) => self.read(name, at, arguments, written.span, head)?,
            _ => return self.foreign(written),
        };
        Some(Term { kind, span: written.span })
    }

    fn read(&mut self, name: &str, at: Span, arguments: &[Expr], whole: Span, head: &Head) -> Option<TermKind> {
        if head.index.variable.is_some_and(|(variable, _)| variable == name) && !self.sequences.contains_key(name) {
            let error = bad(format!("`{name}` is not a sequence"), at, "this is the equation's variable");
            return self.report.refuse(error.help("a product needs a `*`").fix(at, format!("{name} * ")));
        }
        let (sequence, Index { variable, offset }) = self.term_of(name, at, arguments, whole)?;
        let Some((variable, span)) = variable else {
            return self.given(sequence, offset, whole).map(TermKind::Const);
        };
        self.variable(variable, span, head)?;
        if offset > head.index.offset {
            let error = bad("an equation can't use a later term", whole, "this comes after the term being defined");
            return self.report.refuse(
                error.label(head.equation.left.span, "the term being defined").help("put the latest term on the left"),
            );
        }
        Some(TermKind::Earlier { sequence, offset })
    }

    /// Checks that a bare name is the equation's variable.
    fn variable(&mut self, name: &str, span: Span, head: &Head) -> Option<()> {
        let (variable, definition) = head.index.variable?;
        if name == variable {
            self.report.occurs(span, definition, Role::Variable);
            return Some(());
        }
        self.report.refuse(if self.sequences.contains_key(name) {
            let error = bad(format!("the sequence `{name}` needs an index"), span, "which of its terms?");
            error.help(format!("write `{name}({variable} - 1)` for the one before `{name}({variable})`"))
        } else {
            report::unknown(name, span, &format!("the variable `{variable}`"), [variable])
        })
    }

    fn exponent(&mut self, written: &Expr) -> Option<u64> {
        if !is_constant(written) {
            let error = bad("an exponent must be a constant", written.span, "this one varies");
            return self.report.refuse(error.help("give the power a sequence: `p(0) = 1; p(n) = 2 * p(n - 1)` is 2^n"));
        }
        u64::try_from(self.constant(written)?).ok().or_else(|| {
            self.refuse_constant("this exponent is out of range", written.span, "it must be from 0 to 2^64 - 1")
        })
    }

    fn unknown<T>(&mut self, name: &str, span: Span) -> Option<T> {
        if !self.complete {
            return self.report.already_reported();
        }
        let error = report::unknown(name, span, "a sequence of this block", self.sequences.keys().map(String::as_str));
        self.report.refuse(error.note("an equation has no functions, and sees no other block"))
    }

    /// Refuses what has no place in an equation.
    fn foreign<T>(&mut self, written: &Expr) -> Option<T> {
        let error = match &written.kind {
            ExprKind::Broken => return self.report.already_reported(),
            ExprKind::Binary(Operator::Rem, ..) => {
                bad("a recurrence has no `%`", written.span, "this takes a remainder")
                    .help("`count … mod m` gives residues, and `p(0) = 0; p(n) = 1 - p(n - 1)` is the parity of n")
            }
            _ => report::wrong_kind(written.span, "a number or a term", written.description()),
        };
        self.report.refuse(error)
    }

    fn refuse_constant<T>(&mut self, message: &str, span: Span, label: &str) -> Option<T> {
        self.report.refuse(Diagnostic::error(Code::BadConstant, message).label(span, label))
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
