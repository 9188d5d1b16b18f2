//! The rational function of a series whose equations are linear, by solving them exactly.
//!
//! The cut is a set of series that meets every cycle of the equations. The series are taken in order, each as a linear
//! form in those of the cut, and one of those is eliminated when its own equation is reached. Each cycle gains a
//! factor x, so the coefficient that this divides by is 1 + O(x).

use super::{Expansions, Id, Op};
use crate::algebra::dependency::Vector;
use crate::algebra::{Dense, RationalFunction};
use crate::budget::Budget;
use crate::diagnostic::Result;
use rustc_hash::FxHashMap;

/// The constant term has the key `None`.
type Form = Vector<Option<Id>>;

fn constant(value: &RationalFunction) -> Form {
    let entries = (!value.numerator().is_zero()).then(|| (None, value.numerator().clone()));
    Vector { entries: entries.into_iter().collect(), denominator: value.denominator().clone() }
}

fn as_constant(form: &Form) -> Option<RationalFunction> {
    let numerator = form.entries.get(&None).cloned().unwrap_or_default();
    RationalFunction::new(numerator, form.denominator.clone()).filter(|_| form.entries.keys().all(Option::is_none))
}

fn scaled(form: &Form, factor: &RationalFunction, budget: &Budget) -> Result<Form> {
    let mut product = Vector::zero();
    product.add(form, factor.numerator(), factor.denominator(), budget).map(|()| product)
}

/// Replaces the unknowns that have been solved for. A solution only has unknowns that were solved later, or not yet.
fn resolved(mut form: Form, solved: &FxHashMap<Id, Form>, budget: &Budget) -> Result<Form> {
    while let Some(&unknown) = form.entries.keys().flatten().find(|unknown| solved.contains_key(unknown)) {
        let coefficient = form.entries.remove(&Some(unknown)).expect("it has that key");
        form.add(&solved[&unknown], &coefficient, &form.denominator.clone(), budget)?;
        form.cancel(budget)?;
    }
    Ok(form)
}

/// In lowest terms. `None` unless the equations are linear over the rational functions.
/// The degrees on the way may be far higher than those of the result.
pub fn rational_function(expansions: &mut Expansions, root: Id, budget: &Budget) -> Result<Option<RationalFunction>> {
    let system = &expansions.proper.system;
    let (order, is_cut) = system.order_and_cut(root);
    let unknowns = order.iter().filter(|&&series| is_cut[series]);
    let mut forms: FxHashMap<Id, Form> = unknowns.map(|&unknown| (unknown, Vector::unit(Some(unknown)))).collect();
    let mut solved = FxHashMap::default();
    let one = Dense::one();
    for series in order {
        budget.spend(500)?;
        let operand = |of: Id| resolved(forms[&of].clone(), &solved, budget);
        let mut form = constant(&expansions.correction(series)?);
        match system.ops[series] {
            Op::Product(left, right) => {
                let [left, right] = [operand(left)?, operand(right)?];
                form = match (as_constant(&left), as_constant(&right)) {
                    (Some(factor), _) => scaled(&right, &factor, budget)?,
                    (_, Some(factor)) => scaled(&left, &factor, budget)?,
                    _ => return Ok(None),
                };
            }
            ref op => {
                let Some(factor) = op.multiplier() else { return Ok(None) };
                op.operands().into_iter().try_for_each(|of| form.add(&operand(of)?, &one, &one, budget))?;
                form = scaled(&form, &factor, budget)?;
            }
        }
        if is_cut[series] {
            // From u = (c·u + rest) / d follows u = rest / (d - c).
            form.denominator = &form.denominator - &form.entries.remove(&Some(series)).unwrap_or_default();
            assert!(!form.denominator.is_zero(), "a proper system has one solution");
        }
        form.cancel(budget)?;
        if is_cut[series] {
            solved.insert(series, form)
        } else {
            forms.insert(series, form)
        };
    }
    Ok(as_constant(&resolved(forms[&root].clone(), &solved, budget)?))
}
