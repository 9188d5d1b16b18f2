//! The equations of a grammar with two parameters, for its series in x and y.
//!
//! Each non-terminal, at each value of the fields that take few, has a series over the quadrant of the two wide fields. Its
//! rules are cut into [`pieces`], and each piece is one of the [`sums`] that have a formula. An exponential series is
//! differentiated in x until its factorials cancel. The equations are identities once every count is finite, and that
//! holds if the exponents of x and y fall on each cycle of calls, in one of their two lexicographic orders.

mod countdown;
mod pieces;
mod sums;
mod weight;

pub use sums::ClosedForm;

use super::equations::Member;
use crate::algebra::graph::{components, has_cycle};
use crate::budget::Budget;
use crate::ir::{Affine, Expr, Grammar, Object};
use crate::recurrence::memo::Counter;
use crate::shape::passes::{prefix_sums, wedge};
use crate::shape::polyhedron::plus;
use crate::shape::{Admitted, Keeps, Reason, Spelling, decline};
use crate::source::Span;
use crate::symbolic::partial::{self, PartialEquation};
use indexmap::IndexSet;
use pieces::{Piece, Quadrant};
use std::cmp::Ordering;
use std::sync::Arc;
use sums::Summer;

const MOST_MEMBERS: usize = 24;

/// The most derivatives in x that are taken of an exponential series.
const HIGHEST_ORDER: usize = 4;

pub struct Pair {
    /// The first is for the grammar itself.
    pub equations: Vec<PartialEquation>,
    /// For each later unknown, the grammar whose two parameters are its wide fields.
    pub members: Vec<Object>,
    /// What one step of each wide field adds to the exponents of x and y.
    pub paces: [[i64; 2]; 2],
}

/// The spellings to try: as written and in normal form, then in the coordinates of a wedge, then with running sums.
pub fn spellings(source: &Grammar, budget: &Budget) -> Admitted<Vec<Arc<Grammar>>> {
    let written = Spelling::new(source, Keeps::COUNTS).ok_or_else(|| Reason::Stack.at(source.span))?;
    let normal = Some(written.clone().normal_form(budget)?).filter(Spelling::is_rewritten);
    let mut all = Vec::from_iter([written].into_iter().chain(normal));
    for pass in [wedge::PASS, prefix_sums::FOR_ROWS] {
        for nth in 0..all.len() {
            let rewritten = all[nth].after(pass, budget)?;
            all.extend(rewritten);
        }
    }
    Ok(all.into_iter().map(|spelling| spelling.grammar).collect())
}

/// The grammar with its first parameter alone, and a mark for the second, if that only counts something down.
pub fn with_mark(source: &Grammar, budget: &Budget) -> Admitted<Grammar> {
    let written = Spelling::new(source, Keeps::COUNTS).ok_or(Reason::Stack)?;
    let marked = match countdown::as_mark(&written.grammar, budget)? {
        None => countdown::as_mark(&written.normal_form(budget)?.grammar, budget)?,
        marked => marked,
    };
    Ok(marked.ok_or(Reason::PairPlacement)?)
}

/// A call of one unknown by another, with what it takes off the exponents of x and y.
struct Call {
    ends: [usize; 2],
    fall: [Affine; 2],
    span: Span,
}

pub fn read(
    grammar: &Grammar,
    is_exponential: bool,
    (closed_form, counter): (ClosedForm, Counter),
    budget: &Budget,
) -> Admitted<Pair> {
    let quadrant = &Quadrant::new(grammar, budget)?;
    let members = IndexSet::new();
    let mut summer = Summer { quadrant, members, lines: Default::default(), is_exponential, closed_form, counter };
    let mut equations = vec![equation(&mut summer, None)?.0];
    let mut calls = Vec::new();
    while let Some(member) = summer.members.get_index(equations.len() - 1).cloned() {
        if equations.len() > MOST_MEMBERS {
            return Err(Reason::ThirdWideField.at(grammar.heads[member.0].span));
        }
        let (own, pieces) = equation(&mut summer, Some(&member))?;
        for piece in pieces {
            // The reader of a line has shown that its counts are finite.
            let is_wide = |index: &[Affine; 2]| index.iter().all(|form| !form.coefficients.is_empty());
            for (child, index) in piece.children.iter().filter(|(_, index)| is_wide(index)) {
                let [n, k] = quadrant.sizes(index)?;
                let fall = [plus(&piece.sizes[0], -1, &n)?, plus(&piece.sizes[1], -1, &k)?];
                let callee = summer.members.get_index_of(child);
                calls.extend(callee.map(|callee| Call { ends: [equations.len() - 1, callee], fall, span: piece.span }));
            }
        }
        equations.push(own);
    }
    let count = summer.members.len();
    if let (Some(span), Some(_)) = (endless_call(&calls, count, 0), endless_call(&calls, count, 1)) {
        return Err(Reason::NoMeasure.at(span));
    }
    let members = summer.members.iter().map(|member| quadrant.started_at(member, [0, 1].map(Expr::Var), 2)).collect();
    Ok(Pair { equations, members, paces: quadrant.paces })
}

/// The equation of least order for a member, or else for the start, and the pieces that it is made of.
fn equation(summer: &mut Summer, member: Option<&Member>) -> Admitted<(PartialEquation, Vec<Piece>)> {
    let quadrant = summer.quadrant;
    let known = summer.members.len();
    let mut outcome = decline(Reason::NoPairEquation);
    for order in 0..=if summer.is_exponential { HIGHEST_ORDER } else { 0 } {
        let pieces = match member {
            Some(member) => quadrant.of_rules(member, order)?,
            None => quadrant.of_counts(None, order, false)?,
        };
        match summer.series(&pieces, order) {
            Err(obstacle) if obstacle.reason() == Some(&Reason::NoPairEquation) => outcome = Err(obstacle),
            right => {
                let right = right?;
                let mut rows = Vec::new();
                for nth in 0..order.max(1) {
                    let row = summer.series(&quadrant.of_counts(member, nth, true)?, 0)?;
                    rows.push(partial::plain(&row.over(partial::monomial([nth as i64, 0])), quadrant.budget)?);
                }
                return Ok((PartialEquation { order, right, rows }, pieces));
            }
        }
        summer.members.truncate(known);
    }
    outcome
}

/// A call on a cycle that may not lower the exponents, in the order that looks at one of them first.
fn endless_call(calls: &[Call], members: usize, first: usize) -> Option<Span> {
    let on_cycles = |is_kept: &dyn Fn(&Call) -> bool| {
        let mut successors = vec![Vec::new(); members];
        calls.iter().filter(|call| is_kept(call)).for_each(|call| successors[call.ends[0]].push(call.ends[1]));
        let mut cycles = components(&successors, 0..members);
        cycles.retain(|component| has_cycle(&successors, component));
        let is_on_cycle = |call: &&Call| cycles.iter().any(|cycle| call.ends.iter().all(|end| cycle.contains(end)));
        Vec::from_iter(calls.iter().filter(|call| is_kept(call)).filter(is_on_cycle))
    };
    let rising = on_cycles(&|_| true).into_iter().find(|call| least_fall(call, first) == Ordering::Less);
    rising
        .or_else(|| on_cycles(&|call| least_fall(call, first) == Ordering::Equal).first().copied())
        .map(|call| call.span)
}

/// How the least fall of a call compares with none.
fn least_fall(call: &Call, first: usize) -> Ordering {
    let major = &call.fall[first];
    let mut minor = call.fall[1 - first].clone();
    // Where the first exponent stays, each of its variables is 0.
    minor.coefficients.retain(|leaf, _| major.coefficient(leaf) == 0);
    let sign = |form: &Affine| match form.coefficients.values().any(|times| *times < 0) {
        true => Ordering::Less,
        false => form.constant.cmp(&0),
    };
    sign(major).then(sign(&minor))
}
