//! The constant expressions in commands. They are exact, and not bound to 64 bits.

use super::formula::bad_function;
use super::report::{self, Report};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::MAX_CONSTANT_BITS;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

pub fn constant(written: &Expr, report: &mut Report) -> Option<BigInt> {
    evaluate(written, report, &mut None)
}

/// [`constant`], which also puts in `rounded` the first division that leaves a remainder.
pub fn evaluate(written: &Expr, report: &mut Report, rounded: &mut Option<Span>) -> Option<BigInt> {
    match (&written.kind, written.named_call()) {
        (ExprKind::Number(number), _) => Some(number.clone()),
        (ExprKind::Neg(inner), _) => evaluate(inner, report, rounded).map(|value| -value),
        (ExprKind::Binary(operator, left, right), _) => {
            let (left, right) = evaluate(left, report, rounded).zip(evaluate(right, report, rounded))?;
            if *operator == Operator::Div && !left.is_multiple_of(&right) {
                rounded.get_or_insert(written.span);
            }
            // Huge constants cost time as long guards do, so they draw on the same allowance.
            let value = apply(*operator, left, right, written.span).map_or_else(|error| report.refuse(error), Some)?;
            report.expand(value.bits() as usize / 16, written.span).map(|()| value)
        }
        (ExprKind::Broken, _) => report.already_reported(),
        (_, Some((name @ ("min" | "max" | "abs"), span, arguments))) => {
            if let Some(error) = bad_function(name, span, arguments.len(), written.span) {
                return report.refuse(error);
            }
            let values = super::formula::each(arguments, |argument| evaluate(argument, report, rounded))?.into_iter();
            match name {
                "min" => values.min(),
                "max" => values.max(),
                _ => values.map(|value| value.abs()).next(),
            }
        }
        _ => {
            let error = report::wrong_kind(written.span, "a constant", written.description());
            report.refuse(
                error.help("a command has no variables: give a number, or as an argument a range such as `0..9`"),
            )
        }
    }
}

/// A constant that must fit in 64 bits, because it is `what`.
pub fn small_constant(written: &Expr, what: &str, report: &mut Report) -> Option<i64> {
    constant(written, report)?.to_i64().or_else(|| {
        let error = Diagnostic::error(Code::BadConstant, format!("{what} must fit in 64 bits"));
        report.refuse(error.label(written.span, "this is beyond ±2^63"))
    })
}

pub fn apply(operator: Operator, left: BigInt, right: BigInt, span: Span) -> Result<BigInt, Diagnostic> {
    let fault = |message| Err(Diagnostic::error(Code::BadConstant, message).label(span, "in this constant"));
    let too_large = || {
        let message = format!("this constant has more than {MAX_CONSTANT_BITS} bits");
        Diagnostic::error(Code::SourceTooLarge, message).label(span, "past the limit on constants")
    };
    let value = match operator {
        Operator::Add => left + right,
        Operator::Sub => left - right,
        Operator::Mul => left * right,
        Operator::Div | Operator::Rem if right.is_zero() => return fault("division by zero"),
        Operator::Div => left.div_floor(&right),
        Operator::Rem => left.mod_floor(&right),
        Operator::Pow if right.is_negative() => return fault("an exponent is negative"),
        Operator::Pow if right.is_zero() => BigInt::one(),
        Operator::Pow if left.bits() <= 1 => left.pow(if right.is_even() { 2 } else { 1 }),
        Operator::Pow => {
            let fits = |exponent: &u32| (left.bits() - 1) * u64::from(*exponent) < MAX_CONSTANT_BITS;
            left.pow(right.to_u32().filter(fits).ok_or_else(too_large)?)
        }
    };
    if value.bits() > MAX_CONSTANT_BITS { Err(too_large()) } else { Ok(value) }
}
