//! Steps that move the counter by no bounded amount, as those of succession rules do.
//!
//! A step to one fixed height stays as it is. A step to each height between its own and a fixed one, as in
//! (k) → (2)(3)…(k + 1), becomes a step to the near end of that range, and a run of unit steps that take no length.
//! The run may stop at any height of the range. These are the Łukasiewicz paths of the kernel method.

use super::summand::small;
use crate::budget::Budget;
use crate::ir::{Affine, Expr};
use crate::shape::Reason;
use crate::shape::cases::{Outcome, View, refuse};
use crate::shape::polyhedron::{plus, range, scaled, tightened};

/// Where a step takes the counter.
#[derive(Clone, Copy)]
pub enum Move {
    By(i64),
    To(i64),
    /// By so much, and then along a run.
    Along(i64, Run),
}

/// It goes up or down as far as `last`, and may stop at each height of a phase.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Run {
    pub direction: i64,
    last: i64,
    pub period: i64,
    pub phase: i64,
}

/// Whether a form reads a `for` variable. The first two variables are the length and the counter.
pub fn reads_loop(form: &Affine) -> bool {
    form.coefficients.keys().any(|leaf| !matches!(leaf, Expr::Var(0 | 1)))
}

/// The move from the height `from` to the height `to`, where their difference is not bounded.
pub fn jump(view: &View, from: &Affine, to: &Affine, budget: &Budget) -> Outcome<Move> {
    if let Some(height) = view.constant(to)? {
        return Ok(Move::To(small(height.into())?));
    }
    // Each height of the range must stand for one value of the `for` variables.
    let Some((leaf, pace)) = to.coefficients.iter().rfind(|(leaf, _)| !matches!(leaf, Expr::Var(0 | 1))) else {
        return refuse(Reason::UnboundedSteps);
    };
    let is_known = |other: &Expr| other == leaf || matches!(other, Expr::Var(0 | 1));
    if !view.case.values.iter().flat_map(|value| value.coefficients.keys()).all(is_known) {
        return refuse(Reason::UnboundedSteps);
    }
    view.make_divisible(to, *pace)?;
    let rise = plus(to, -1, from)?;
    let mut directions = Vec::new();
    for form in [to, &rise] {
        directions.extend([tightened(form).coefficients, tightened(&scaled(form, -1)?).coefficients]);
    }
    let constraints = &view.case.constraints;
    let is_an_end = |form: &Affine| directions.contains(&tightened(form).coefficients);
    if to.coefficient(&Expr::Var(0)) != 0 || !constraints.iter().filter(|form| reads_loop(form)).all(is_an_end) {
        return refuse(Reason::UnboundedSteps);
    }
    let (near, direction, last) = match (range(constraints, &rise, budget)?, range(constraints, to, budget)?) {
        ([None, Some(near)], [Some(last), None]) => (near, -1, last),
        ([Some(near), None], [None, Some(last)]) => (near, 1, last),
        _ => return refuse(Reason::UnboundedSteps),
    };
    let run = Run { direction, last: small(last)?, period: small(pace.abs())?, phase: small(to.constant % pace)? };
    Ok(Move::Along(small(near)?, run))
}

impl Run {
    /// The least and the greatest of the heights that lie at least so far before its end.
    pub fn before_end(&self, distance: i64) -> [Option<i64>; 2] {
        let limit = Some(self.last - self.direction * distance);
        if self.direction < 0 { [limit, None] } else { [None, limit] }
    }
}
