//! The constant expressions in commands. They are exact, and not bound to 64 bits.

use super::formula::bad_function;
use super::report::{self, Report};
use crate::diagnostic::{Code, Diagnostic};
use crate::number::Rational;
use crate::source::Span;
use crate::syntax::MAX_CONSTANT_BITS;
use crate::syntax::ast::{Expr, ExprKind, Operator};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::ops::Neg;

pub fn constant(written: &Expr, report: &mut Report) -> Option<BigInt> {
    evaluate(written, report, &mut None)
}

/// [`constant`], which also puts in `rounded` the first division that leaves a remainder.
pub fn evaluate(written: &Expr, report: &mut Report, rounded: &mut Option<Span>) -> Option<BigInt> {
    computed(written, report, &mut |operator, left: BigInt, right: BigInt, span| {
        if operator == Operator::Div && !left.is_multiple_of(&right) {
            rounded.get_or_insert(span);
        }
        apply(operator, left, right, span)
    })
}

/// A constant in which `/` does not round.
pub fn fraction(written: &Expr, report: &mut Report) -> Option<Rational> {
    computed(written, report, &mut apply_exactly)
}

fn computed<T>(
    written: &Expr,
    report: &mut Report,
    apply: &mut dyn FnMut(Operator, T, T, Span) -> Result<T, Diagnostic>,
) -> Option<T>
where
    T: Clone + Ord + Neg<Output = T> + From<BigInt> + Into<Rational>,
{
    match (&written.kind, written.named_call()) {
        (ExprKind::Number(number), _) => Some(number.clone().into()),
        (ExprKind::Neg(inner), _) => computed(inner, report, apply).map(|value| -value),
        (ExprKind::Binary(operator, left, right), _) => {
            let (left, right) = computed(left, report, apply).zip(computed(right, report, apply))?;
            // Huge constants cost time as long guards do, so they draw on the same allowance.
            let value = apply(*operator, left, right, written.span).map_or_else(|error| report.refuse(error), Some)?;
            report.expand(value.clone().into().bits() as usize / 16, written.span).map(|()| value)
        }
        (ExprKind::Broken, _) => report.already_reported(),
        (_, Some((name @ ("min" | "max" | "abs"), span, arguments))) => {
            if let Some(error) = bad_function(name, span, arguments.len(), written.span) {
                return report.refuse(error);
            }
            let values = super::formula::each(arguments, |argument| computed(argument, report, apply))?.into_iter();
            match name {
                "min" => values.min(),
                "max" => values.max(),
                _ => values.map(|value| value.clone().max(-value)).next(),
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

/// As [`apply`], but a quotient or a negative power may be a fraction.
pub fn apply_exactly(operator: Operator, left: Rational, right: Rational, span: Span) -> Result<Rational, Diagnostic> {
    let fault = |message| Diagnostic::error(Code::BadConstant, message).label(span, "in this constant");
    let times = |left: &BigInt, right: &BigInt| apply(Operator::Mul, left.clone(), right.clone(), span);
    let (a, b, c, d) = (left.numerator(), left.denominator(), right.numerator(), right.denominator());
    let (above, below) = match operator {
        Operator::Add | Operator::Sub => (apply(operator, times(a, d)?, times(c, b)?, span)?, times(b, d)?),
        Operator::Mul => (times(a, c)?, times(b, d)?),
        Operator::Div => (times(a, d)?, times(b, c)?),
        Operator::Rem if b.is_one() && d.is_one() => (apply(operator, a.clone(), c.clone(), span)?, BigInt::one()),
        Operator::Rem => return Err(fault("`%` takes whole numbers")),
        Operator::Pow if d.is_one() => {
            let (above, below) = if c.is_negative() { (b, a) } else { (a, b) };
            (apply(operator, above.clone(), c.abs(), span)?, apply(operator, below.clone(), c.abs(), span)?)
        }
        Operator::Pow => return Err(fault("an exponent is a fraction")),
    };
    Rational::new(above, below).ok_or_else(|| fault("division by zero"))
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
