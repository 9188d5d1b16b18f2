//! Makes the ends of each `for` say which values it takes, in as few words as they can.
//!
//! A filter such as `k < m` becomes part of an end, and one that does not read the variable moves outward. An operand
//! of a `min` or a `max` in an end goes if the alternatives that have trees are the same without it. So the trees are
//! the same, node for node. A `for` with constant ends is left alone, since readers spell out its values.

use crate::budget::Budget;
use crate::ir::{BinaryOp, Expr, Field, Grammar, Guard, Loop, Rule};
use crate::shape::expressions::{extreme, is_total, margins, operands, root, tidy};
use crate::shape::premises::{Premises, membership};
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "filters as ends of ranges", keeps: Keeps::ALL, rewrite };

fn rewrite(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let mut grammar = source.clone();
    let mut has_changed = false;
    for rule in &mut grammar.rules {
        for var in (0..rule.loops.len()).rev() {
            if !matches!(rule.loops[var], Loop { low: Expr::Const(_), high: Expr::Const(_), .. }) {
                has_changed |= absorb_filter(rule, var);
                has_changed |= drop_implied_tests(rule, var, &source.structure.fields, budget)?;
                while let Some(shorter) = with_shorter_end(rule, var, &source.structure.fields, budget)? {
                    *rule = shorter;
                    has_changed = true;
                }
            }
        }
    }
    Ok(has_changed.then_some(grammar))
}

/// Gives whether the filter got shorter.
fn absorb_filter(rule: &mut Rule, var: usize) -> bool {
    let filter = std::mem::replace(&mut rule.loops[var].filter, Guard::TRUE);
    let mut kept = Vec::new();
    for test in filter.conjuncts() {
        if !test.any_expr(&|side| side.reads_var(var) || !is_total(side)) {
            let outer = var.checked_sub(1).map_or(&mut rule.guard, |outer| &mut rule.loops[outer].filter);
            *outer = Guard::all([outer.clone(), test.clone()]);
        } else if let Some(ends) =
            margins(test).and_then(|all| all.iter().map(|margin| as_end(margin, var)).collect::<Option<Vec<_>>>())
        {
            for (op, end) in ends {
                let Loop { low, high, .. } = &mut rule.loops[var];
                let own = if op == BinaryOp::Min { high } else { low };
                *own = extreme(op, [tidy(own), end]);
            }
        } else {
            kept.push(test.clone());
        }
    }
    let is_shorter = kept.len() < filter.conjuncts().len();
    rule.loops[var].filter = Guard::all(kept);
    is_shorter
}

/// Drops the tests of a filter that every value of the range passes. Gives whether there was one.
fn drop_implied_tests(rule: &mut Rule, var: usize, types: &[Field], budget: &Budget) -> Admitted<bool> {
    let filter = std::mem::replace(&mut rule.loops[var].filter, Guard::TRUE);
    let premises = Premises::inside(&Rule { loops: rule.loops[..=var].to_vec(), ..rule.clone() }, types, budget);
    let mut kept = Vec::new();
    for test in filter.conjuncts() {
        kept.extend((!premises.imply(test)?).then(|| test.clone()));
    }
    let is_shorter = kept.len() < filter.conjuncts().len();
    rule.loops[var].filter = Guard::all(kept);
    Ok(is_shorter)
}

/// `margin >= 0` as an upper end of the variable, to be joined by `min`, or as a lower one, to be joined by `max`.
fn as_end(margin: &Expr, var: usize) -> Option<(BinaryOp, Expr)> {
    let (value, sign) = root(margin, var)?;
    Some((if sign < 0 { BinaryOp::Min } else { BinaryOp::Max }, value))
}

fn with_shorter_end(rule: &Rule, var: usize, types: &[Field], budget: &Budget) -> Admitted<Option<Rule>> {
    for is_upper in [false, true] {
        let end = if is_upper { &rule.loops[var].high } else { &rule.loops[var].low };
        let Expr::Binary(op @ (BinaryOp::Min | BinaryOp::Max), ..) = *end else { continue };
        let parts = operands(op, end);
        for dropped in (0..parts.len()).filter(|&nth| is_total(&parts[nth])) {
            let mut shorter = rule.clone();
            let Loop { low, high, .. } = &mut shorter.loops[var];
            *(if is_upper { high } else { low }) = extreme(op, [&parts[..dropped], &parts[dropped + 1..]].concat());
            // Values may be lost if they lead to dead ends. None may be gained, since each would cost time.
            let may_widen = is_upper == (op == BinaryOp::Min);
            let is_same = if may_widen {
                let up_to_here = Rule { loops: shorter.loops[..=var].to_vec(), ..shorter.clone() };
                Premises::inside(&up_to_here, types, budget).imply(&membership(&rule.loops[var], var))?
            } else {
                Premises::inside(rule, types, budget)
                    .and_survival(rule, |_| true)
                    .imply(&membership(&shorter.loops[var], var))?
            };
            if is_same {
                return Ok(Some(shorter));
            }
        }
    }
    Ok(None)
}
