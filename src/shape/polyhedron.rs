//! Regions given by affine inequalities, and bounds on them by Fourier–Motzkin elimination.

use crate::budget::Budget;
use crate::ir::{Affine, Expr};
use crate::shape::{Admitted, Reason};
use num_integer::Integer;
use std::collections::BTreeMap;

/// What stands for the form whose bound is sought. The region's own variables are `Expr::Var`s.
const GOAL: Expr = Expr::Field(0);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    /// The region has no point.
    Empty,
    AtMost(i128),
    Unbounded,
}

/// `own` + `times` · `other`.
pub fn plus(own: &Affine, times: i128, other: &Affine) -> Admitted<Affine> {
    let is_small = |form: &Affine| form.coefficients.values().chain([&form.constant]).all(|part| part.abs() < 1 << 100);
    own.clone().plus(times, other.clone()).filter(is_small).ok_or_else(|| Reason::LargeConstants.into())
}

pub fn scaled(form: &Affine, times: i128) -> Admitted<Affine> {
    plus(&Affine::default(), times, form)
}

pub fn offset(form: &Affine, amount: i128) -> Affine {
    Affine { constant: form.constant + amount, ..form.clone() }
}

pub fn variable(var: usize) -> Affine {
    Affine { constant: 0, coefficients: [(Expr::Var(var), 1)].into() }
}

/// The greatest common divisor of its coefficients; 0 for a constant.
pub fn content(form: &Affine) -> i128 {
    form.coefficients.values().fold(0, |common, next| common.gcd(next))
}

/// With the constant rounded down. The divisor must divide each coefficient.
pub fn divided(form: &Affine, divisor: i128) -> Affine {
    let coefficients = form.coefficients.iter().map(|(leaf, value)| (leaf.clone(), value / divisor)).collect();
    Affine { constant: Integer::div_floor(&form.constant, &divisor), coefficients }
}

/// The form that is at least 0 at the same whole points, and has no content.
pub fn tightened(form: &Affine) -> Affine {
    divided(form, content(form).max(1))
}

/// The form that is at least 0 where this one is not.
pub fn opposite(form: &Affine) -> Admitted<Affine> {
    Ok(offset(&scaled(form, -1)?, -1))
}

/// A bound on a form at the whole points where each constraint is at least 0. It may not be met.
pub fn upper<'a>(constraints: impl IntoIterator<Item = &'a Affine>, form: &Affine, budget: &Budget) -> Admitted<Bound> {
    let mut goal = form.clone();
    goal.coefficients.insert(GOAL, -1);
    // Of parallel constraints only the tightest is kept.
    let mut region: BTreeMap<BTreeMap<Expr, i128>, i128> = BTreeMap::new();
    let add = |region: &mut BTreeMap<_, i128>, constraint: &Affine| {
        let Affine { constant, coefficients } = tightened(constraint);
        region.entry(coefficients).and_modify(|known| *known = constant.min(*known)).or_insert(constant);
        budget.spend(300)
    };
    constraints.into_iter().try_for_each(|constraint| add(&mut region, constraint))?;
    add(&mut region, &goal)?;
    while let Some(leaf) = region.keys().flat_map(BTreeMap::keys).filter(|leaf| **leaf != GOAL).max().cloned() {
        let involved = region.extract_if(.., |coefficients, _| coefficients.contains_key(&leaf));
        let involved = involved.map(|(coefficients, constant)| Affine { constant, coefficients });
        let (below, above): (Vec<_>, Vec<_>) = involved.partition(|form| form.coefficients[&leaf] > 0);
        for (low, high) in below.iter().flat_map(|low| above.iter().map(move |high| (low, high))) {
            add(&mut region, &plus(&scaled(low, -high.coefficients[&leaf])?, low.coefficients[&leaf], high)?)?;
        }
    }
    if region.get(&BTreeMap::new()).is_some_and(|&constant| constant < 0) {
        return Ok(Bound::Empty);
    }
    Ok(region.get(&[(GOAL, -1)].into()).map_or(Bound::Unbounded, |&most| Bound::AtMost(most)))
}

/// The least and the greatest value, where there is one. An empty region has 1 and 0.
pub fn range(constraints: &[Affine], form: &Affine, budget: &Budget) -> Admitted<[Option<i128>; 2]> {
    let value = |bound| if let Bound::AtMost(most) = bound { Some(most) } else { None };
    Ok(match (upper(constraints, &scaled(form, -1)?, budget)?, upper(constraints, form, budget)?) {
        (Bound::Empty, _) | (_, Bound::Empty) => [Some(1), Some(0)],
        (below, above) => [value(below).map(|most| -most), value(above)],
    })
}
