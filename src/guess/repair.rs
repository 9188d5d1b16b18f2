//! Finds the one term that is wrong, missing or extra, where the others fit a recurrence.
//!
//! Such a term is called a slip. A rule is fitted with some of the terms left out. One term is then mended where the
//! rule first fails, and the rule must give all the later terms exactly. The repair is believed if it compresses the
//! list: the predicted terms must hold more bits than it takes to write down the rule and the position of the slip.

use super::rule::{Candidate, Fit, Rule};
use super::{Search, Terms, WINDOWS, linear, search};
use crate::budget::Budget;
use crate::diagnostic::{Code, Result};
use crate::notation::shortened_number;
use crate::number::Rational;
use crate::source::Span;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

/// The steps that a repair may always take. It may also take as many as were spent before it.
const LEAST_EFFORT: u64 = 1 << 26;
/// The terms are left out in about this many runs, in turn.
const RUNS: usize = 16;
/// A few irregular first terms may also break the rule, so it is mended at its first few breaks in turn.
const MOST_BREAKS: usize = 4;
/// An equation needs about this many coefficients to fit the terms in spite of a slip.
const LONG_EQUATION: usize = 7;
/// The evidence that a repair needs. Random terms save b bits with a chance of about 2^-b.
const FEWEST_BITS_SAVED: f64 = 7.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Edit {
    Replace,
    Insert,
    Remove,
}

const EDITS: [Edit; 3] = [Edit::Replace, Edit::Insert, Edit::Remove];

impl Edit {
    fn apply(self, values: &[Rational], at: usize, term: &Rational) -> Vec<Rational> {
        let new = if self == Edit::Remove { &[] } else { std::slice::from_ref(term) };
        [&values[..at], new, &values[at + usize::from(self != Edit::Insert)..]].concat()
    }
}

struct Repair {
    edit: Edit,
    at: usize,
    /// What the rule gives there.
    term: Rational,
    /// The size of the equation that fits the mended terms.
    size: usize,
    bits_saved: f64,
}

/// For terms that fit no rule: a sentence on the slip, if mending one term makes them fit.
pub fn of_failure(terms: &Terms, span: Span, budget: &Budget) -> Result<Option<String>> {
    let found = with_bounded_effort(budget, |trial| {
        let Some(whole) = Search::new(&terms.values, WINDOWS[0], span, trial) else { return Ok(None) };
        by_linear_rules(&whole)?.map_or_else(|| by_parts(&whole), |repair| Ok(Some(repair)))
    })?;
    Ok(found.map(|repair| repair.sentence(terms, "a recurrence")))
}

/// The same for terms that do fit a rule. A slip may have passed for an initial value, or have made the rule longer.
pub fn of_success(fit: &Fit, terms: &Terms, span: Span, budget: &Budget) -> Result<Option<String>> {
    let found = with_bounded_effort(budget, |trial| {
        let Some(whole) = Search::new(&terms.values, WINDOWS[0], span, trial) else { return Ok(None) };
        let is_irregular = fit.initial.len() > whole.valuation + fit.rule.order().max(1);
        match if is_irregular { best_repair(&Candidate::of(fit), 0, &whole)? } else { None } {
            None if fit.unknowns >= LONG_EQUATION => by_linear_rules(&whole),
            repair => Ok(repair),
        }
    })?;
    Ok(found.filter(|repair| repair.size < fit.size()).map(|repair| repair.sentence(terms, "a simpler recurrence")))
}

/// A remark must not cost the user the answer, so it is given up at a limit.
fn with_bounded_effort(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> Result<Option<Repair>>,
) -> Result<Option<Repair>> {
    match work(&budget.trial(budget.steps().max(LEAST_EFFORT))) {
        Err(error) if error.is_limit() && error.code != Some(Code::Interrupted) => Ok(None),
        outcome => outcome,
    }
}

/// Fits linear rules to the equations on both sides of a run of suspects.
fn by_linear_rules(whole: &Search) -> Result<Option<Repair>> {
    let searched = &whole.values[..whole.end];
    let length = 1 + (whole.end - whole.valuation) / RUNS;
    for start in (whole.valuation + 1..whole.end).step_by(length) {
        for edit in EDITS {
            // The terms after the run get their true positions, wherever in it the slip is.
            let values = &edit.apply(searched, start, &Rational::default());
            let moved = Search { values, end: values.len(), ..*whole };
            for candidate in linear::without(start..start + length, &moved)? {
                if let Some(repair) = best_repair(&candidate, 0, whole)? {
                    return Ok(Some(repair));
                }
            }
        }
    }
    Ok(None)
}

/// Fits rules of every class to a part of the terms. One half or the other is free of the slip.
fn by_parts(whole: &Search) -> Result<Option<Repair>> {
    let zeros = whole.valuation;
    let end = whole.values.len();
    let [quarter, half, most] = [1, 2, 3].map(|quarters| zeros + quarters * (end - zeros) / 4);
    for part in [0..half, half..end, 0..most, quarter..end, 0..end - 1] {
        if let Ok(fit) = search(&whole.values[part.clone()], whole.span, whole.budget)?
            && let Some(repair) = best_repair(&Candidate::of(&fit), part.start, whole)?
        {
            return Ok(Some(repair));
        }
    }
    Ok(None)
}

/// The candidate counts positions from `offset`, or from one more or less if the slip comes before that.
fn best_repair(candidate: &Candidate, offset: usize, whole: &Search) -> Result<Option<Repair>> {
    let mut best = None::<Repair>;
    let slips: &[i64] = if candidate.rule.degree() == 0 { &[0] } else { &[0, 1, -1] };
    for slip in slips {
        let rule = candidate.rule.shifted(-(offset as i64 + slip));
        for (at, term) in breaks(&rule, whole)? {
            for edit in EDITS {
                let values = &edit.apply(whole.values, at, &term);
                let mended = Search { values, end: values.len(), ..*whole };
                let Some(fit) = rule.clone().confirmed(candidate.unknowns, String::new(), &mended)? else { continue };
                let initial = fit.initial.len();
                let bits_saved = bits_saved(&fit, values, (edit != Edit::Remove).then_some(at));
                // To remove an initial value explains nothing.
                if at >= initial + usize::from(edit == Edit::Remove)
                    && bits_saved > best.as_ref().map_or(FEWEST_BITS_SAVED, |best| best.bits_saved + 1.0)
                {
                    best = Some(Repair { edit, at, term: term.clone(), size: fit.size(), bits_saved });
                }
            }
        }
    }
    Ok(best)
}

/// The first positions at which a rule stops giving the terms, with what it gives there.
fn breaks(rule: &Rule, whole: &Search) -> Result<Vec<(usize, Rational)>> {
    let mut found = Vec::new();
    let mut held = true;
    for at in rule.order().max(whole.valuation + 1)..whole.values.len() {
        let next = rule.next(&whole.values[..at], whole.is_rational, whole.budget)?;
        let holds = next.as_ref().is_none_or(|next| *next == whole.values[at]);
        found.extend(next.filter(|_| held && !holds).map(|next| (at, next)));
        held = holds;
        if found.len() == MOST_BREAKS {
            break;
        }
    }
    Ok(found)
}

/// The bits in the given terms that the rule predicts, less those in the rule and in the place of the slip.
/// A term counts only for its distance from the nearest of 0, the term before, and the line through the two before.
fn bits_saved(fit: &Fit, values: &[Rational], mended: Option<usize>) -> f64 {
    let surprise = |at: usize| {
        let [term, last, second] = [0, 1, 2].map(|lag| &values[at.saturating_sub(lag)]);
        let rise = term.clone() - last;
        let size = |value: &Rational| bits(value.numerator()) + (value.denominator().bits() - 1) as f64;
        [term, &rise, &(rise.clone() - last + second)].into_iter().map(size).fold(f64::INFINITY, f64::min)
    };
    let given = (fit.initial.len()..values.len()).filter(|&at| Some(at) != mended && !values[at].is_zero());
    let polynomials =
        fit.rule.parts.iter().map(|(each, _)| each).chain((!fit.rule.divisor.is_one()).then_some(&fit.rule.divisor));
    let rule: f64 = polynomials.flat_map(|each| each.coefficients()).map(bits).sum();
    given.map(surprise).sum::<f64>() - rule - (values.len() as f64).log2()
}

/// What it takes to pick a number among those of its size or less, and at least one bit.
fn bits(value: &BigInt) -> f64 {
    value.abs().to_u32().map_or(value.bits() as f64, |size| (2.0 * f64::from(size) + 1.0).log2().max(1.0))
}

impl Repair {
    fn sentence(&self, terms: &Terms, rule: &str) -> String {
        let n = terms.first + self.at as i64;
        let given = shortened_number(&terms.values[self.at]);
        let term = shortened_number(&self.term);
        match self.edit {
            Edit::Replace if self.at + 1 == terms.values.len() => {
                format!("all but the last term fit {rule} that would give {term}, not {given}")
            }
            Edit::Replace => format!("all but the term at n = {n} fit {rule} that would give {term}, not {given}"),
            Edit::Insert => {
                format!("a term may be missing: all fit {rule} that would give {term} at n = {n}, before {given}")
            }
            Edit::Remove => format!("a term may be extra: all fit {rule} if the {given} at n = {n} is left out"),
        }
    }
}
