//! The arguments of a call. A later one may use an earlier parameter, as in `T(0..5, 0..n)`.

use super::Checker;
use super::constant::small_constant;
use super::formula::each;
use crate::answer::Argument;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Expr;
use crate::syntax::ast::{self, ExprKind, Name};

/// Rows may be empty, and then no count pays for them.
const MOST_ROWS: u128 = 1 << 24;

/// The range of each argument over all the points, and if those do not fill that box, its ends.
pub type Arguments = (Vec<Argument>, Option<Vec<[Expr; 2]>>);

fn names_any(written: &ast::Expr, names: &[String]) -> bool {
    super::factors::any_part(written, &|part| part.name().is_some_and(|name| names.iter().any(|known| known == name)))
}

impl Checker<'_, '_> {
    pub(super) fn arguments(&mut self, written: &[ast::Expr], parameters: &[String]) -> Option<Arguments> {
        let (mut arguments, mut ends): (Vec<Argument>, Vec<[Expr; 2]>) = Default::default();
        each(written.iter().enumerate(), |(position, argument)| {
            let (low, high, is_range) = match &argument.kind {
                ExprKind::Range(low, high) => (&**low, Some(&**high), true),
                _ => (argument, None, false),
            };
            let mut end = |end| self.end(end, &parameters[..position], &arguments);
            let (low, high) = (end(low), high.map(end));
            let (low, high) = low.clone().zip(high.unwrap_or(low))?;
            let within = |end: &Expr| {
                end.bounds(&|leaf| {
                    if let Expr::Var(var) = *leaf { (arguments[var].low, arguments[var].high) } else { (0, 0) }
                })
            };
            let error = |message| Diagnostic::error(Code::BadConstant, message);
            let Some(((least, _), (_, most))) = within(&low).zip(within(&high)) else {
                let label = "it might overflow, divide by zero or have a negative exponent";
                return self.report.refuse(error("this argument may have no value").label(argument.span, label));
            };
            if least > most {
                let error = error("this range is empty").label(argument.span, "a range runs upward");
                let is_fixed = matches!((&low, &high), (Expr::Const(_), Expr::Const(_)));
                return self.report.refuse(if is_fixed {
                    error.fix(argument.span, format!("{most}..{least}"))
                } else {
                    error
                });
            }
            arguments.push(Argument { low: least, high: most, is_range });
            ends.push([low, high]);
            Some(())
        })?;
        let Some(last) = ends.iter().rposition(|pair| pair.iter().any(|end| !matches!(end, Expr::Const(_)))) else {
            return Some((arguments, None));
        };
        let lengths = arguments[..arguments.len() - 1].iter().filter(|outer| outer.is_range);
        if lengths.fold(1, |rows: u128, outer| rows.saturating_mul(u128::from(outer.high.abs_diff(outer.low)) + 1))
            > MOST_ROWS
        {
            let error = Diagnostic::error(Code::SourceTooLarge, format!("a triangle has at most {MOST_ROWS} rows"));
            return self.report.refuse(error.label(written[last].span, "this call has more"));
        }
        Some((arguments, Some(ends)))
    }

    /// One end of an argument, in which only the parameters with several values are left.
    fn end(&mut self, written: &ast::Expr, earlier: &[String], known: &[Argument]) -> Option<Expr> {
        if !names_any(written, earlier) {
            return small_constant(written, "an argument", &mut self.report).map(Expr::Const);
        } else if known.len() < earlier.len() {
            return self.report.already_reported();
        }
        let names = earlier.iter().map(|name| Name { text: name.clone(), span: written.span }).collect();
        let value = self.values_in(std::slice::from_ref(written), names)?.pop();
        Some(value?.substitute(&|leaf| match *leaf {
            Expr::Var(var) if known[var].low == known[var].high => Some(Expr::Const(known[var].low)),
            _ => None,
        }))
    }
}
