//! Changes of coordinates that keep a grammar's counts, and bring its parameter into one field that falls.
//!
//! People also count up to a bound, and walk across a grid from (m, m). These become a length and a counter.

mod bound;
mod skew;

use crate::ir::recurrence::Term;
use crate::ir::{Affine, BinaryOp, Expr, Grammar, Index, Rule, Step};
use bound::counted_down;
use skew::skewed;

/// `None` if no change applies. The result serves only for counting: its letters and marks may read the old fields.
pub fn with_falling_field(grammar: &Grammar) -> Option<Grammar> {
    if grammar.is_labelled || grammar.rules.iter().any(|rule| rule.guard.has_oracle()) {
        return None;
    }
    let falling = counted_down(grammar);
    skewed(falling.as_ref().unwrap_or(grammar)).or(falling)
}

/// Each field that the parameter goes into, with the multiple of it that the field gets.
type Paces = Vec<(usize, i128)>;

/// The first value of each field. No `nat` may start below 0.
fn start(grammar: &Grammar) -> Option<(Vec<Affine>, Paces)> {
    let Index::Tuple(values) = &grammar.start.index else { return None };
    let forms: Vec<Affine> = values.iter().map(Affine::of).collect::<Option<_>>()?;
    let paces = forms.iter().map(|form| form.coefficient(&Expr::Var(0))).enumerate().filter(|(_, pace)| *pace != 0);
    let paces = Vec::from_iter(paces);
    let is_natural = forms.iter().zip(&grammar.structure.fields).all(|(form, own)| !own.natural || form.constant >= 0);
    (is_natural && paces.iter().all(|(_, pace)| *pace > 0)).then_some((forms, paces))
}

fn assignments(rule: &Rule) -> impl Iterator<Item = &(usize, Expr)> {
    let steps = rule.children().flat_map(|child| &child.operation.steps);
    steps.flat_map(|step| if let Step::Assign(values) = step { &values[..] } else { &[] })
}

fn difference(left: &Expr, right: &Expr) -> Expr {
    Expr::binary(BinaryOp::Sub, left.clone(), right.clone())
}

fn loop_bounds(rule: &Rule) -> impl Iterator<Item = &Expr> {
    rule.loops.iter().flat_map(|each| [&each.low, &each.high])
}

fn weights_read(rule: &Rule, is_changed: impl Fn(usize) -> bool) -> bool {
    let mut exprs = rule.factors.iter().flat_map(Term::exprs);
    exprs.any(|expr| expr.any_leaf(&|leaf| matches!(leaf, Expr::Field(field) if is_changed(*field))))
}
