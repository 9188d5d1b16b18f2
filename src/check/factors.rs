//! The factors that open an alternative.

use super::formula::{Formulas, each};
use super::report::{self, Role};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Expr;
use crate::ir::recurrence::{Term, TermKind};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, Name, Operator};
use crate::syntax::words::FACTOR_FUNCTIONS;
use num_integer::Integer;
use num_traits::ToPrimitive;

#[derive(Default)]
pub struct Factors {
    pub numbers: Vec<Term>,
    pub marks: Vec<(usize, Expr)>,
}

/// The operands of a product, but not those of one in brackets.
pub fn split(mut product: &ast::Expr) -> Vec<&ast::Expr> {
    let mut factors = Vec::new();
    while let (ExprKind::Binary(Operator::Mul, left, right), false) = (&product.kind, is_bracketed(product)) {
        factors.push(&**right);
        product = left;
    }
    factors.push(product);
    factors.reverse();
    factors
}

/// The operands of a chain of `*` and `/`: those that multiply, and those that divide.
fn above_and_below(mut chain: &ast::Expr) -> [Vec<&ast::Expr>; 2] {
    let mut sides = [Vec::new(), Vec::new()];
    while let ExprKind::Binary(operator @ (Operator::Mul | Operator::Div), left, right) = &chain.kind {
        sides[usize::from(*operator == Operator::Div)].insert(0, &**right);
        chain = left;
        if is_bracketed(chain) {
            break;
        }
    }
    sides[0].insert(0, chain);
    sides
}

/// Whether it is a chain of `*` and `/` that must be taken as a whole, since its divisions are exact.
fn is_exact_quotient(chain: &ast::Expr) -> bool {
    !above_and_below(chain)[1].is_empty() && any_part(chain, &needs_term)
}

fn is_bracketed(written: &ast::Expr) -> bool {
    matches!(&written.kind, ExprKind::Binary(_, left, _) if left.span.start != written.span.start)
}

/// Whether `test` holds of some part of a value.
pub fn any_part(written: &ast::Expr, test: &impl Fn(&ast::Expr) -> bool) -> bool {
    test(written)
        || match &written.kind {
            ExprKind::Neg(inner) => any_part(inner, test),
            ExprKind::Binary(_, left, right) => any_part(left, test) || any_part(right, test),
            ExprKind::Call(_, arguments) => arguments.iter().any(|argument| any_part(argument, test)),
            _ => false,
        }
}

/// Whether an [`Expr`] has no way to say it.
fn needs_term(part: &ast::Expr) -> bool {
    matches!(&part.kind, ExprKind::Number(number) if number.to_i64().is_none())
        || part.named_call().is_some_and(|(name, ..)| FACTOR_FUNCTIONS.contains(&name))
}

impl Formulas<'_> {
    pub fn factors(&mut self, product: &ast::Expr, marks: &[Name]) -> Option<Factors> {
        if matches!(product.kind, ExprKind::Binary(Operator::Add | Operator::Sub, ..)) && !is_bracketed(product) {
            let error = Diagnostic::error(Code::Syntax, "a factor that is a sum goes in brackets");
            return self.report.refuse(error.label(product.span, "a sum").help("write it as in `(n - 1) * S[n - 2]`"));
        }
        let mark = |written: &ast::Expr| marks.iter().position(|mark| written.name() == Some(&mark.text));
        let mut factors = Factors::default();
        let is_mark = |factor: &&ast::Expr| match &factor.kind {
            ExprKind::Binary(Operator::Pow, base, _) => mark(base).is_some(),
            _ => mark(factor).is_some(),
        };
        let mut apart = split(product);
        if is_exact_quotient(product) {
            let [mut above, below] = above_and_below(product);
            apart = above.extract_if(.., |factor| is_mark(factor)).collect();
            factors.numbers.push(self.quotient([above, below], product.span)?);
        } else if let ExprKind::Binary(Operator::Div, top, bottom) = &apart[0].kind
            && let (ExprKind::Number(top), ExprKind::Number(bottom)) = (&top.kind, &bottom.kind)
            && !top.is_multiple_of(bottom)
        {
            let error = Diagnostic::error(Code::InexactDivision, "a factor is not a whole number");
            let help = "to count each pair once, order it: by `least`, or by a `for` over half the range";
            return self.report.refuse(error.label(apart[0].span, "a fraction of an alternative").help(help));
        }
        each(apart, |factor| {
            let (base, exponent) = match &factor.kind {
                ExprKind::Binary(Operator::Pow, base, exponent) => (&**base, Some(&**exponent)),
                _ => (factor, None),
            };
            if let Some(mark) = mark(base) {
                self.report.occurs(base.span, marks[mark].span, Role::Variable);
                factors.marks.push((mark, exponent.map_or(Some(Expr::Const(1)), |exponent| self.value(exponent))?));
            } else if any_part(factor, &|part| mark(part).is_some()) {
                let error = report::wrong_kind(factor.span, "a number or a power of a mark", "arithmetic on a mark");
                return self.report.refuse(error.help("a mark is a factor of its own, as in `2 * area^(h + 1) * …`"));
            } else {
                factors.numbers.push(self.factor(factor)?);
            }
            Some(())
        })?;
        Some(factors)
    }

    fn quotient(&mut self, sides: [Vec<&ast::Expr>; 2], span: Span) -> Option<Term> {
        let [above, below] = sides.map(|side| {
            let times = |left: Term, right: Term| Term { kind: TermKind::Mul(left.into(), right.into()), span };
            let product = each(side, |factor| self.factor(factor))?.into_iter().reduce(times);
            Some(Box::new(product.unwrap_or(Term { kind: TermKind::Const(1.into()), span })))
        });
        Some(Term { kind: TermKind::Div(above?, below?), span })
    }

    fn factor(&mut self, written: &ast::Expr) -> Option<Term> {
        if is_exact_quotient(written) {
            return self.quotient(above_and_below(written), written.span);
        }
        let is_power = matches!(&written.kind, ExprKind::Binary(Operator::Pow, _, exponent) if !matches!(exponent.kind, ExprKind::Number(_)));
        let mut pair = |left, right| self.factor(left).map(Box::new).zip(self.factor(right).map(Box::new));
        let kind = match (&written.kind, written.named_call()) {
            _ if !is_power && !any_part(written, &needs_term) => TermKind::Value(self.value(written)?),
            (ExprKind::Number(number), _) => TermKind::Const(number.clone()),
            (ExprKind::Neg(inner), _) => TermKind::Neg(self.factor(inner)?.into()),
            (ExprKind::Binary(operator, left, right), _) if *operator != Operator::Rem => {
                let (left, right) = pair(left, right)?;
                match operator {
                    Operator::Add => TermKind::Add(left, right),
                    Operator::Sub => TermKind::Sub(left, right),
                    Operator::Mul => TermKind::Mul(left, right),
                    _ => TermKind::Power(left, right),
                }
            }
            (_, Some(("factorial", _, [only]))) => TermKind::Factorial(self.factor(only)?.into()),
            (_, Some(("binomial", _, [top, bottom]))) => {
                pair(top, bottom).map(|(top, bottom)| TermKind::Binomial(top, bottom))?
            }
            (_, Some((name @ ("factorial" | "binomial"), _, arguments))) => {
                let wanted = if name == "factorial" { "one argument" } else { "two arguments" };
                let error = Diagnostic::error(Code::WrongArgumentCount, format!("`{name}` takes {wanted}"));
                return self.report.refuse(error.label(written.span, format!("it has {}", arguments.len())));
            }
            _ => {
                let message = "a factorial, a binomial or a number past 64 bits can't stand here";
                let error = Diagnostic::error(Code::WrongKind, message).label(written.span, "this has one inside");
                return self.report.refuse(error.help("they combine by `+`, `-`, `*`, `/` and `^`"));
            }
        };
        Some(Term { kind, span: written.span })
    }
}
