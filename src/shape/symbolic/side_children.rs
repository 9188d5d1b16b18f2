//! Replaces a child that only spells out a part by its number of trees, where that is a polynomial in its size.
//!
//! Such a child has constants in its other fields, so its counts are a sequence. If the series of that is rational with
//! its only pole at 1, its terms are a polynomial from the degree of its polynomial part on. They must be 0 before.

use crate::algebra::Dense;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{Child, Expr, Grammar, Guard, Index, Item, Object};
use crate::series::{Expansions, rational_function, valuation};
use crate::shape::expressions::{at_least, fields_of, require, survival};
use crate::shape::system::{self, Setting};
use crate::shape::useful::drop_useless_rules;
use crate::shape::{Admitted, Reason, decline};
use crate::source::Span;

/// A grammar with the same counts and one child at most in each rule. This field holds the size.
pub fn without_side_children(source: &Grammar, size: usize, setting: Setting) -> Admitted<Grammar> {
    let mut grammar = source.clone();
    for rule in grammar.rules.iter_mut().filter(|rule| rule.children().nth(1).is_some()) {
        let head = rule.head;
        for item in std::mem::take(&mut rule.items) {
            let side = if let Item::Child(child) = &item { sequence(source, child, size) } else { None };
            let Some((child, side, index)) =
                side.filter(|(child, ..)| !source.reachable_from(child.head)[head.index()])
            else {
                rule.items.push(item);
                continue;
            };
            let (least, factor) = count(side, &index, rule.span, setting)?;
            let alive = survival(child, &source.structure.fields, |_| true);
            require(rule, Guard::all([alive, at_least(&index, &Expr::Const(least))]));
            rule.factors.push(factor);
        }
    }
    drop_useless_rules(&mut grammar);
    if grammar.rules.iter().any(|rule| rule.children().nth(1).is_some()) {
        return decline(Reason::NoProduct);
    }
    Ok(grammar)
}

/// The child, the grammar that starts as it does, and its size, if its other fields are constants.
fn sequence<'a>(source: &Grammar, child: &'a Child, size: usize) -> Option<(&'a Child, Grammar, Expr)> {
    let mut fields = fields_of(child, source.structure.fields.len());
    let index = std::mem::replace(&mut fields[size], Expr::Const(0));
    if !source.structure.fields[size].natural || !fields.iter().all(|field| matches!(field, Expr::Const(0..))) {
        return None;
    }
    fields[size] = Expr::Var(0);
    let mut side = Grammar { origin: None, ..source.clone() };
    side.start.head = child.head;
    side.start.index = Index::Tuple(fields);
    drop_useless_rules(&mut side);
    Some((child, side, index))
}

/// The least size that has a tree, and the count from there on.
fn count(side: Grammar, index: &Expr, span: Span, setting: Setting) -> Admitted<(i64, Term)> {
    let budget = setting.budget;
    if side.rules.iter().any(|rule| !rule.marks.is_empty()) {
        return decline(Reason::WeightIsNoPolynomial);
    }
    let setting = Setting { keeps_marks: false, ..setting };
    let proper = system::read(&Object::Grammar(side.into()), false, setting)?.proper;
    let mut expansions = Expansions::new(&proper, budget);
    let function = rational_function(&mut expansions, proper.root, budget)?.ok_or(Reason::WeightIsNoPolynomial)?;
    let order = function.denominator().degree();
    let pole = (0..order).fold(Dense::one(), |product, _| &product * &Dense::linear(-1, 1));
    let terms = expansions.exact(proper.root, function.numerator().degree() + order + 1)?;
    let least = valuation(&terms).filter(|&least| least + order > function.numerator().degree());
    let Some(least) = least.filter(|_| pole.scaled(function.denominator().coefficient(0)) == *function.denominator())
    else {
        return decline(Reason::WeightIsNoPolynomial);
    };
    let values = terms[least..least + order].iter().map(|term| term.numerator().clone());
    let (polynomial, divisor) = Dense::interpolating(values.collect());
    let term = |kind| Box::new(Term { kind, span });
    let horner = polynomial.coefficients().iter().rev().fold(term(TermKind::Const(0.into())), |sum, number| {
        let past = term(TermKind::Value(index.clone().plus(-(least as i64))));
        term(TermKind::Add(term(TermKind::Mul(sum, past)), term(TermKind::Const(number.clone()))))
    });
    Ok((least as i64, *term(TermKind::Div(horner, term(TermKind::Const(divisor))))))
}
