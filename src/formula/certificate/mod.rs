//! The algebra behind an equality that has been proved. It is derived again, this time with each step kept.

mod guess;
mod relations;
mod steps;
mod values;

use super::{Readings, Setting, unless_refused};
use crate::algebra::Dense;
use crate::answer::certificate::{Evidence, Side};
use crate::budget::Budget;
use crate::diagnostic::Result;
use crate::holonomic::Holonomic;
use crate::holonomic::lemmas::{Lemma, Reasoning, lemmas};
use crate::ir::Object;
use crate::prove;
use crate::series::{Expansions, Id, Op, Proper};
use crate::shape::Obstacle;
use crate::shape::class::Purpose;

/// The steps that the first attempt at each kind of evidence may take, and the most that an induction gets.
const FIRST_TURN: u64 = 1 << 26;
const INDUCTION_EFFORT: u64 = 1 << 30;

/// The two objects are equal from `from` on. `None` if idx has no evidence of their kind.
pub fn evidence(objects: [&Object; 2], from: i64, setting: Setting) -> Result<Option<Evidence>> {
    let budget = setting.budget;
    let by_series = |budget: &Budget| by_series(objects, from, Setting { budget, ..setting });
    // Linear recurrences make the plainer argument, but may take far longer than an induction.
    let quick = budget.attempt(FIRST_TURN, |trial| unless_refused(by_series(trial)))?;
    if let Some(Some(evidence)) = quick {
        return Ok(Some(evidence));
    }
    if let Some(induction) = unless_refused(budget.attempt(INDUCTION_EFFORT, |trial| prove::induction(objects, trial)))?
    {
        return Ok(Some(Evidence::Induction(induction)));
    }
    match relations::between(objects, from, setting)? {
        None if quick.is_none() => {
            unless_refused(budget.attempt(budget.remaining_steps() / 2, by_series).map(Option::flatten))
        }
        found => Ok(found),
    }
}

fn by_series(objects: [&Object; 2], from: i64, setting: Setting) -> Result<Option<Evidence>> {
    let budget = setting.budget;
    let [left, right] = objects.map(|object| of_counts(object, setting));
    let [left, right] = [left?, right?];
    let start = from.max(0) as usize;
    let side = |proper: Proper, lemmas| Side::new(proper, lemmas, budget);
    let derive = |proper: &Proper| lemmas(&mut Expansions::new(proper, budget), proper.root);
    if (left.root, &left.system.ops) == (right.root, &right.system.ops) {
        return Ok(Some(Evidence::SameEquations(side(left, Vec::new())?.into())));
    }
    let [mut first, mut second] = [derive(&left)?, derive(&right)?];
    if second.0.order() < first.0.order() {
        follow(&mut first, &second.0, left.root, start, budget)?;
    } else {
        follow(&mut second, &first.0, right.root, start, budget)?;
    }
    Ok(Some(Evidence::Recurrence([side(left, first.1)?, side(right, second.1)?].into())))
}

/// Adds the lemma that a sequence satisfies the recurrence of one that equals it from `start` on.
fn follow(
    (own, lemmas): &mut (Holonomic, Vec<(Id, Lemma)>),
    other: &Holonomic,
    root: Id,
    start: usize,
    budget: &Budget,
) -> Result<()> {
    if own.recurrence != other.recurrence {
        let initial = own.terms(other.initial.len().max(start + other.order()), budget)?.into();
        lemmas.push((root, Lemma::Recurrence(Holonomic { initial, ..other.clone() }, Reasoning::Linear)));
    }
    Ok(())
}

/// A class is read construction by construction. The equations of its closed form would hide a part of the proof.
fn readings(object: &Object, is_exponential: bool, purpose: Purpose, setting: Setting) -> Result<Readings> {
    match object {
        Object::Class(class) => Readings::of_class(class, purpose, setting.budget),
        _ => Readings::new(object, is_exponential, setting).map_err(Obstacle::into_refusal),
    }
}

/// The system whose root has the counts themselves for its terms.
fn of_counts(object: &Object, setting: Setting) -> Result<Proper> {
    let Readings { reading, is_exponential } = readings(object, false, Purpose::Formula, setting)?;
    if !is_exponential {
        return Ok(reading.proper);
    }
    let mut system = reading.proper.system;
    let factorials = system.recurrent(&[Dense::one(), Dense::linear(-1, 0)], vec![1.into()]);
    let root = system.add(Op::Hadamard(reading.proper.root, factorials));
    Proper::new(&system, root, setting.budget)
}
