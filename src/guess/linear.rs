//! Linear recurrences, with constant coefficients or with polynomials in n.

use super::rule::{Candidate, FEWEST_SPARE, Fit, Rule};
use super::{Outcome, Search, abridged};
use crate::algebra::approximant::{Action, shortest};
use crate::diagnostic::Result;
use crate::holonomic::{Ansatz, Operator};
use std::ops::Range;

/// Every order up to this is tried. Past it some are skipped, since a search at one order also finds lower ones.
const EVERY_ORDER: usize = 12;
/// The highest order that is fitted around terms that are left out.
const MOST_ORDER_AROUND: usize = 6;

/// The denominator of a Padé approximant.
pub(super) fn constant(search: &Search) -> Result<Outcome> {
    let residues = search.residues(0)?;
    let mut best = None;
    let mut ruled_out = None;
    for start in search.skips().into_iter().map(|skip| search.valuation + skip).filter(|&start| start < search.end) {
        let columns = |residues: &[u64], count: usize| {
            vec![residues[start..][..count].to_vec(), (0..count).map(|power| u64::from(power == 0)).collect()]
        };
        let count = search.end - start;
        let approximant = shortest(columns(&residues, count), Action::Series, search.budget)?;
        if start == search.valuation && approximant.degree() > 1 {
            ruled_out = Some(format!("constant coefficients up to order {}", approximant.degree() - 1));
        }
        if approximant.unknowns() + FEWEST_SPARE > count + 1 {
            continue;
        }
        let lifted = approximant.lifted(|nth, count| Ok(columns(&search.residues(nth)?, count)), search.budget)?;
        let Some(relation) = lifted.filter(|relation| !relation[0].is_zero()) else { continue };
        let Some(rule) = Rule::linear(Operator::of_denominator(&relation[0]), search.budget)? else { continue };
        let order = rule.order();
        let class = format!("a recurrence of order {order} with constant coefficients");
        keep_simpler(&mut best, rule.confirmed(order.div_ceil(search.gap(start)), class, search)?);
    }
    Ok(best.map_or(Outcome::RuledOut(ruled_out), Outcome::Found))
}

pub(super) fn holonomic(search: &Search) -> Result<Outcome> {
    let residues = search.residues(0)?;
    let mut best = None::<Fit>;
    let mut ruled_out = Vec::new();
    let count = search.end - search.valuation;
    let mut gaps = vec![1, 2, search.gap(search.valuation + count / 4).max(2)];
    gaps.dedup();
    let orders = std::iter::successors(Some(1), |&order| Some(order + if order < EVERY_ORDER { 1 } else { order / 2 }));
    for order in orders.take_while(|order| 2 * order + FEWEST_SPARE < count) {
        if best.as_ref().is_some_and(|best| best.size() <= 2 * order + 2) {
            break;
        }
        for &gap in gaps.iter().filter(|&&gap| gap == 1 || order <= EVERY_ORDER) {
            let regular = (gap * order).max(search.valuation + 1);
            // The recurrence of a differential equation holds from the start, with zeros before it.
            let mut starts = vec![search.valuation + 1];
            starts.extend(search.skips().into_iter().map(|skip| regular + skip));
            starts.dedup();
            for start in starts.into_iter().filter(|&start| start < search.end) {
                let (degree, candidate) = fit(&Ansatz::new(order, gap, start), &residues, search)?;
                if gap == 1 && start == regular && degree > 1 {
                    ruled_out.push(format!("order {order} up to degree {}", degree - 1));
                }
                let Some(Candidate { rule, unknowns }) = candidate else { continue };
                let class =
                    format!("a recurrence of order {} with coefficients of degree {}", rule.order(), rule.degree());
                keep_simpler(&mut best, rule.confirmed(unknowns, class, search)?);
            }
        }
    }
    let ruled_out = abridged(ruled_out).map(|sizes| format!("polynomial coefficients of {sizes}"));
    Ok(best.map_or(Outcome::RuledOut(ruled_out), Outcome::Found))
}

/// The recurrences that hold wherever they read none of the suspects.
pub(super) fn without(suspects: Range<usize>, search: &Search) -> Result<Vec<Candidate>> {
    let residues = search.residues(0)?;
    let mut found = Vec::new();
    for order in (1..=MOST_ORDER_AROUND).take_while(|order| search.valuation + 3 * order + FEWEST_SPARE < search.end) {
        let ansatz =
            Ansatz { order, gap: 1, start: search.valuation + order, exempt: suspects.start..suspects.end + order };
        found.extend(fit(&ansatz, &residues, search)?.1.filter(|candidate| candidate.rule.order() == order));
    }
    Ok(found)
}

/// The least degree of any relation of this form, and that relation if it holds with equations to spare.
fn fit(ansatz: &Ansatz, residues: &[u64], search: &Search) -> Result<(usize, Option<Candidate>)> {
    let relation = ansatz.shortest(residues, search.budget)?;
    if relation.unknowns() + FEWEST_SPARE > ansatz.equations(residues) {
        return Ok((relation.degree(), None));
    }
    let lifted = ansatz.lift(&relation, &mut |nth, _| search.residues(nth), search.budget)?;
    let rule = lifted.map(|recurrence| Rule::linear(recurrence, search.budget)).transpose()?.flatten();
    let candidate = |rule: Rule| {
        let unknowns = relation.unknowns().min((rule.order() / ansatz.gap + 1) * (rule.degree() + 1) - 1);
        Candidate { rule, unknowns }
    };
    Ok((relation.degree(), rule.map(candidate)))
}

fn keep_simpler(best: &mut Option<Fit>, other: Option<Fit>) {
    *best = best.take().into_iter().chain(other).min_by_key(Fit::size);
}
