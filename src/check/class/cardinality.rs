//! Bounds on the number of parts of a collection: `card >= 2`, `1 <= card <= 3`.

use crate::algebra::{Arrangement, Collection};
use crate::check::constant::constant;
use crate::check::report::Report;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::Comparison;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

/// A bound k takes k products of series, but k²/2 for an unlabelled set.
fn greatest_bound(arrangement: Arrangement) -> u32 {
    if matches!(arrangement, Arrangement::Multiset | Arrangement::PowerSet) { 100 } else { 1000 }
}

struct Bounds {
    least: BigInt,
    most: Option<BigInt>,
}

pub fn bounded(arrangement: Arrangement, written: &Expr, report: &mut Report) -> Option<Collection> {
    let mut bounds = Bounds { least: arrangement.fewest_parts().into(), most: None };
    bounds.narrow(written, report)?;
    let Bounds { least, most } = bounds;
    if most.as_ref().is_some_and(|most| *most < least) {
        let error = Diagnostic::error(Code::BadClass, "no number of parts is within these bounds");
        let label = if arrangement.fewest_parts() > 0 {
            "and a cycle has at least one part"
        } else {
            "a collection would have no objects"
        };
        return report.refuse(error.label(written.span, label));
    }
    let greatest = greatest_bound(arrangement);
    if *most.as_ref().unwrap_or(&least) > greatest.into() {
        let message = format!("here a bound on `card` is at most {greatest}");
        return report.refuse(Diagnostic::error(Code::SourceTooLarge, message).label(written.span, "past the limit"));
    }
    Some(Collection { arrangement, least: least.to_u32()?, most: most.and_then(|most| most.to_u32()) })
}

fn malformed(span: Span, label: &str) -> Diagnostic {
    Diagnostic::error(Code::BadClass, "expected bounds on `card`, the number of parts")
        .label(span, label)
        .help("bounds are as in `card >= 2`, `1 <= card <= 3` or `card == 2`")
}

impl Bounds {
    fn narrow(&mut self, written: &Expr, report: &mut Report) -> Option<()> {
        match &written.kind {
            ExprKind::And(conditions) => conditions.iter().try_for_each(|condition| self.narrow(condition, report)),
            ExprKind::Chain(first, rest) => {
                let lefts = std::iter::once(&**first).chain(rest.iter().map(|(_, side)| side));
                lefts
                    .zip(rest)
                    .try_for_each(|(left, (comparison, right))| self.compare(left, *comparison, right, report))
            }
            ExprKind::Broken => report.already_reported(),
            ExprKind::Number(parts) => report
                .refuse(malformed(written.span, "this is no comparison").fix(written.span, format!("card == {parts}"))),
            ExprKind::Or(_) => report.refuse(malformed(written.span, "for an `or`, add two collections with `+`")),
            _ => report
                .refuse(malformed(written.span, "this is no comparison; several kinds of parts are joined by `+`")),
        }
    }

    fn compare(&mut self, left: &Expr, comparison: Comparison, right: &Expr, report: &mut Report) -> Option<()> {
        use Comparison::*;
        let span = left.span.to(right.span);
        let (is_card_left, bound) = match (left.name(), right.name()) {
            (Some("card"), None) => (true, constant(right, report)?),
            (None, Some("card")) => (false, constant(left, report)?),
            _ => return report.refuse(malformed(span, "this does not compare `card` with a number")),
        };
        let (least, most) = match (comparison, is_card_left) {
            (Eq, _) => (Some(bound.clone()), Some(bound)),
            (Ge, true) | (Le, false) => (Some(bound), None),
            (Gt, true) | (Lt, false) => (Some(bound + 1), None),
            (Le, true) | (Ge, false) => (None, Some(bound)),
            (Lt, true) | (Gt, false) => (None, Some(bound - 1)),
            (Ne, _) => return report.refuse(malformed(span, "for `!=`, add two collections with `+`")),
        };
        if let Some(least) = least.filter(|least| *least > self.least) {
            self.least = least;
        }
        self.most = self.most.take().into_iter().chain(most).min();
        Some(())
    }
}
