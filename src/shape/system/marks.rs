//! What the readers need of a mark: its exponent in a rule, and counts as polynomials in it.

use crate::algebra::Dense;
use crate::budget::Budget;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Affine, Expr, Grammar, Object, Rule, StandIn};
use crate::number::Rational;
use crate::recurrence::memo::Counter;
use crate::shape::cases::{Outcome, Scope, View, refuse};
use crate::shape::polyhedron::plus;
use crate::shape::{Admitted, Reason};
use num_bigint::BigInt;
use std::sync::Arc;

/// The same rules, with no other mark than the one at this position. A non-terminal that a conversion has made gets a
/// stand-in, so that its unknown is printed as F1 or F2 and not by that name.
pub fn with_one_mark(source: &Grammar, kept: usize) -> Grammar {
    let mut grammar = source.clone();
    grammar.rules.iter_mut().for_each(|rule| rule.marks.retain(|(mark, _)| *mark == kept));
    for head in grammar.heads.iter_mut().filter(|head| head.meaning.is_some()) {
        head.stand_in.get_or_insert(StandIn::Part(head.name.as_str().into()));
    }
    grammar
}

/// The sum of the exponents of a rule's marks, in a case.
pub fn exponent(rule: &Rule, view: &View, scope: &Scope) -> Outcome<Affine> {
    let mut sum = Affine::default();
    for (_, exponent) in &rule.marks {
        let own = view.affine(exponent, scope)?;
        if !view.is_natural(&own)? {
            return refuse(Reason::NegativeExponent);
        }
        sum = plus(&sum, 1, &own)?;
    }
    Ok(sum)
}

/// The sum of the exponents of a rule's marks, if it is a small constant.
pub fn constant_exponent(rule: &Rule) -> Option<u32> {
    rule.marks.iter().try_fold(0u32, |sum, (_, exponent)| {
        let form = Affine::of(exponent).filter(|form| form.coefficients.is_empty())?;
        sum.checked_add(u16::try_from(form.constant).ok()?.into())
    })
}

/// The counts that `count` gives of a grammar, as polynomials in its marks.
///
/// No coefficient exceeds its count. So the mark is replaced by a base above twice the greatest count, and the
/// coefficients are read off as digits.
pub fn rows(
    grammar: &Grammar,
    count: impl Fn(&Grammar) -> Admitted<Vec<Rational>>,
    budget: &Budget,
) -> Admitted<Vec<Dense>> {
    let count = |grammar: &Grammar| -> Admitted<Vec<BigInt>> {
        count(grammar)?.into_iter().map(|count| Ok(count.whole()?)).collect()
    };
    let base: BigInt = count(grammar)?.into_iter().max().unwrap_or_default() * 2 + 3;
    let mut weighted = grammar.clone();
    for rule in &mut weighted.rules {
        let span = rule.span;
        let term = |kind| Box::new(Term { kind, span });
        let power = |(_, exponent): (usize, Expr)| {
            *term(TermKind::Power(term(TermKind::Const(base.clone())), term(TermKind::Value(exponent))))
        };
        rule.factors.extend(std::mem::take(&mut rule.marks).into_iter().map(power));
    }
    count(&weighted)?.into_iter().map(|value| Ok(Dense::with_value(value, &base, budget)?)).collect()
}

/// The count of a grammar with one parameter at n, as a polynomial in its marks.
pub fn row_at(grammar: &Grammar, n: i64, counter: Counter, budget: &Budget) -> Admitted<Dense> {
    let count = |grammar: &Grammar| {
        let mut counts = Vec::new();
        counter(&Object::Grammar(Arc::new(grammar.clone())), &[n..=n], None, budget, &mut counts)?;
        counts.into_iter().collect::<Option<_>>().ok_or_else(|| Reason::InfiniteSum.at(grammar.span))
    };
    Ok(rows(grammar, count, budget)?.swap_remove(0))
}
