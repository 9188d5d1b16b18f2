//! Decides whether two objects with linear recurrences count the same for every n.
//!
//! If the second satisfies the recurrence of the first, they are equal once they agree on its initial
//! terms. If it does not, they differ no later than where it fails to.

use super::{Readings, Setting, identity};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::number::Rational;
use crate::prove::{self, Named, Proof, difference};
use crate::series::Expansions;
use crate::shape::{self, Obstacle};

/// How many terms past those given outright are compared before any recurrence is sought.
const FIRST_TERMS: usize = 24;

/// The steps that the first attempt at the recurrences may take.
const FIRST_TURN: u64 = 1 << 23;

/// Shows that the conversions behind an object keep the count for all n, and says what it showed.
pub fn establish_hypotheses(object: &Object, setting: Setting) -> Result<Vec<String>> {
    prove::establish_hypotheses(object, 0, setting.budget, &|sides| compare(sides, setting))
}

/// A proof; or as an error, the first difference or why there is no recurrence. Polynomial recurrences
/// are tried first, since they need not be linear, and symbolic equations last.
pub fn prove(sides: [Named; 2], setting: Setting) -> Result<Proof> {
    let has_class = sides.iter().any(|(_, object)| matches!(object, Object::Class(_)));
    if !has_class {
        let by_recurrences = prove::prove(sides, setting.budget, &|sides| compare(sides, setting));
        if !super::is_refusal(&by_recurrences) {
            return by_recurrences;
        }
    }
    let notes = [establish_hypotheses(sides[0].1, setting)?, establish_hypotheses(sides[1].1, setting)?].concat();
    let proof = if has_class {
        identity::with_class(sides, setting, &|budget| compare(sides, Setting { budget, ..setting }))?
    } else {
        let mut outcome = compare(sides, setting);
        if super::is_refusal(&outcome) {
            outcome = by_normal_forms(sides, setting)?.unwrap_or(outcome);
        }
        if super::is_refusal(&outcome) {
            outcome = identity::of_rules(sides, setting)?.map_or(outcome, Ok);
        }
        outcome?
    };
    Ok(Proof {
        remark: indexmap::IndexSet::<String>::from_iter(notes).into_iter().fold(proof.remark, Diagnostic::note),
        ..proof
    })
}

/// The verdict of polynomial recurrences on the normal forms, if a side has one and they are not refused too.
fn by_normal_forms(sides: [Named; 2], setting: Setting) -> Result<Option<Result<Proof>>> {
    let normal = [shape::respelt(sides[0].1, setting.budget)?, shape::respelt(sides[1].1, setting.budget)?];
    if normal.iter().all(Option::is_none) {
        return Ok(None);
    }
    let sides = [0, 1].map(|side| (sides[side].0, normal[side].as_ref().unwrap_or(sides[side].1)));
    let verdict = prove::prove(sides, setting.budget, &|sides| compare(sides, setting));
    let is_verdict = verdict.as_ref().err().is_none_or(|error| error.is_limit() || error.code == Some(Code::NotEqual));
    Ok(is_verdict.then_some(verdict))
}

/// The same, taking the objects' own rules at their word.
fn compare(sides: [Named; 2], setting: Setting) -> Result<Proof> {
    let (budget, names) = (setting.budget, sides.map(|(name, _)| name));
    let read = |(_, object): Named| Readings::new(object, false, setting).map_err(Obstacle::into_refusal);
    let both = [read(sides[0])?, read(sides[1])?];
    let [left, right] = both.each_ref().map(|side| &side.reading);
    let from = left.first.max(right.first);
    if let Some(n) =
        (from..0).find(|n| left.early[(n - left.first) as usize] != right.early[(n - right.first) as usize])
    {
        return Err(difference(names, n, [left, right].map(|side| &side.early[(n - side.first) as usize])));
    }
    let start = from.max(0) as usize;
    let check = |terms: [Vec<Rational>; 2]| match (start..terms[0].len()).find(|&n| terms[0][n] != terms[1][n]) {
        None => Ok(()),
        Some(n) if (0..2).any(|side| !sides[side].1.is_rational() && terms[side][n].as_integer().is_none()) => {
            Err(Diagnostic::error(Code::InexactDivision, format!("a term at n = {n} is not a whole number")))
        }
        Some(n) => Err(difference(names, n as i64, [&terms[0][n], &terms[1][n]])),
    };
    let proof = |argument: String| {
        let remark = Diagnostic::remark(argument);
        Ok(Proof {
            from,
            remark: if left.divides || right.divides { remark.note(super::OVER_RATIONALS) } else { remark },
        })
    };
    if both[0].is_exponential == both[1].is_exponential
        && (left.proper.root, &left.proper.system.ops) == (right.proper.root, &right.proper.system.ops)
    {
        return proof("their generating functions satisfy the same equations, which have one solution".into());
    }
    // The search for a difference takes turns with that for the recurrences, which may take far longer.
    let (mut count, mut steps) = (left.proper.given_terms().max(right.proper.given_terms()) + FIRST_TERMS, FIRST_TURN);
    let sequences = loop {
        let first = |side: &Readings, trial: &_| {
            Ok(side.as_counts(Expansions::new(&side.reading.proper, trial).exact(side.reading.proper.root, count)?))
        };
        if let Some(terms) =
            budget.attempt(4 * steps, |trial| Ok([first(&both[0], trial)?, first(&both[1], trial)?]))?
        {
            check(terms)?;
            count *= 2;
        }
        if let Some(sequences) = budget.attempt(steps, |trial| Ok([both[0].counts(trial)?, both[1].counts(trial)?]))? {
            break sequences;
        }
        steps = steps.saturating_mul(4).min(u64::MAX / 4);
    };
    let shorter = usize::from(sequences[1].order() < sequences[0].order());
    let (one, other) = (&sequences[shorter], &sequences[1 - shorter]);
    let given = one.initial.len().max(start + one.order());
    let count = other.first_failure(&one.recurrence, given, budget)?.map_or(given, |failure| failure + 1);
    check([sequences[0].terms(count, budget)?, sequences[1].terms(count, budget)?])?;
    proof(format!(
        "from n = {given} on both satisfy one linear recurrence of order {}, and they agree before that",
        one.order()
    ))
}
