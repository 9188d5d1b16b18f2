//! `plain(G)`: the same counts from rules without factors, labels, marks or values in letters.
//!
//! Whatever reads rules and knows nothing of those gets this form. A polynomial factor becomes a `for` that
//! only repeats, and any other a child with that many trees. The ways to share labels are factors too. Where
//! a factor might be negative, or sizes might not add up, one more rule leads to an error there.

mod helpers;
pub mod sign;

use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::engine::weights::exactly;
use crate::ir::recurrence::{Term, TermKind};
use crate::ir::{BinaryOp, Comparison, Expr, FactorPart, Grammar, Guard, Item, Rule, SIZE, System};
pub use helpers::failing;
use helpers::{Helper, Helpers, copies};
use num_traits::{Signed, ToPrimitive};
use sign::Facts;
use std::borrow::Cow;

/// A power or a binomial coefficient is multiplied out up to this degree.
const MOST_DEGREE: i64 = 4;

/// The same system with a blank for each value and each label in a letter.
pub fn with_fixed_letters(system: &System) -> System {
    let mut system = system.clone();
    for item in system.rules.iter_mut().flat_map(|rule| &mut rule.items) {
        if let Some(letter) = item.letter() {
            *item = Item::Letter(letter.clone());
        }
    }
    system
}

/// It keeps the number of trees of each length, and the words too if the letters are fixed.
pub fn expand<'a>(grammar: &'a Grammar, budget: &Budget) -> Result<Cow<'a, Grammar>> {
    Ok(if grammar.is_plain() { Cow::Borrowed(grammar) } else { Cow::Owned(expansion(grammar, budget)?.grammar) })
}

/// The same, unless it needs Pascal's triangle, which a search multiplies by faster.
pub fn expand_for_speed<'a>(grammar: &'a Grammar, budget: &Budget) -> Result<Option<Cow<'a, Grammar>>> {
    if grammar.is_plain() {
        return Ok(Some(Cow::Borrowed(grammar)));
    }
    match expansion(grammar, budget) {
        Ok(helpers) => Ok((!helpers.uses(Helper::Binomial)).then_some(Cow::Owned(helpers.grammar))),
        Err(error) if error.code == Some(Code::NotConvertible) => Ok(None),
        Err(limit) => Err(limit),
    }
}

fn expansion(source: &Grammar, budget: &Budget) -> Result<Helpers> {
    let mut grammar = Grammar { is_labelled: false, marks: Vec::new(), ..with_fixed_letters(source) };
    let fixed = std::mem::take(&mut grammar.rules);
    let mut helpers = Helpers::new(grammar);
    for (rule, fixed) in source.rules.iter().zip(fixed) {
        budget.spend(100)?;
        let bare = Rule::new(rule.head, fixed.guard, fixed.items, fixed.loops, rule.span);
        let facts = Facts::new(rule, &source.structure.fields);
        let mut weigher = Weigher {
            helpers: &mut helpers,
            facts,
            budget,
            counts: Vec::new(),
            children: Vec::new(),
            faults: Vec::new(),
        };
        rule.factors.iter().try_for_each(|factor| weigher.factor(factor))?;
        let is_nonzero = |count: &Expr| Guard::compare(Comparison::Ne, count.clone(), Expr::Const(0));
        let has_least = rule.least.map(|least| is_nonzero(&rule.sizes()[least]));
        let has_copy = Guard::all(weigher.counts.iter().map(is_nonzero).chain(has_least));
        let is_negative = Guard::any(weigher.faults.drain(..));
        // Where the sizes add up, no coefficient of theirs is negative.
        source.weights(rule)[rule.factors.len()..].iter().try_for_each(|share| weigher.factor(share))?;

        let Weigher { counts, children, .. } = weigher;
        let mut weighted = bare.clone();
        weighted.loops.extend(counts.into_iter().filter(|count| *count != Expr::Const(1)).map(copies));
        weighted.items.splice(..0, children);
        helpers.grammar.rules.push(weighted);
        for (name, is_wrong) in [("NegativeFactor", is_negative), ("WrongSizes", is_missized(source, rule))] {
            if is_wrong != Guard::FALSE {
                let mut trap = bare.clone();
                let test = trap.loops.last_mut().map_or(&mut trap.guard, |last| &mut last.filter);
                *test = Guard::all([test.clone(), is_wrong, has_copy.clone()]);
                trap.items.push(helpers.child(Helper::Failure(name, rule.span), Vec::new(), rule.span));
                helpers.grammar.rules.push(trap);
            }
        }
    }
    helpers.grammar.rules.append(&mut helpers.rules);
    Ok(helpers)
}

fn is_missized(grammar: &Grammar, rule: &Rule) -> Guard {
    if !grammar.is_labelled || rule.surplus() == Some(0) {
        return Guard::FALSE;
    }
    Guard::compare(Comparison::Ne, rule.held(), SIZE)
}

/// Takes the factors of one rule apart.
struct Weigher<'a> {
    helpers: &'a mut Helpers,
    facts: Facts<'a>,
    budget: &'a Budget,
    /// The lengths of `for`s, and the children, that make the copies.
    counts: Vec<Expr>,
    children: Vec<Item>,
    /// Where one of these holds, they would make the wrong number.
    faults: Vec<Guard>,
}

impl Weigher<'_> {
    fn factor(&mut self, term: &Term) -> Result<()> {
        let reads = |test: fn(&Expr) -> bool| term.exprs().any(|value| value.any_leaf(&test));
        if !reads(|leaf| !matches!(leaf, Expr::Const(_)))
            && let Ok(number) = exactly(term, &[], &[], self.budget)
        {
            match number.to_i64() {
                _ if number.is_negative() => self.count(Expr::Const(-1)),
                Some(small) => self.count(Expr::Const(small)),
                None => self.children.push(self.helpers.constant(number.magnitude(), term.span)),
            }
            return Ok(());
        }
        // Over a stack, only a factor that reads a field is sure of an atom to hold a helper's operands.
        let has_room = self.helpers.grammar.structure.height() == 0 || reads(|leaf| matches!(leaf, Expr::Field(_)));
        let operands: Option<Vec<Expr>> = term.operands().map(machine_word).collect();
        match (&term.kind, operands.as_deref(), machine_word(term)) {
            (TermKind::Power(..), Some([base, exponent]), _) if has_room => {
                let fixed = if let Expr::Const(base) = base { Some(*base) } else { None };
                [base, exponent].into_iter().for_each(|operand| self.must_be_natural(operand));
                let operands = [exponent.clone()].into_iter().chain(fixed.is_none().then(|| base.clone()));
                self.child(Helper::Power(fixed), operands.collect(), term);
            }
            (_, _, Some(count)) => self.count(count),
            (TermKind::Factorial(_), Some([size]), _) if has_room => {
                self.must_be_natural(size);
                self.child(Helper::Factorial, vec![size.clone()], term);
            }
            (TermKind::Binomial(..), Some([top, bottom]), _) if has_room => {
                let mut top = top.clone();
                if !self.facts.is_natural(&top) {
                    let is = |comparison, value: &Expr| Guard::compare(comparison, value.clone(), Expr::Const(0));
                    self.faults.push(Guard::all([is(Comparison::Lt, &top), is(Comparison::Gt, bottom)]));
                    top = Expr::binary(BinaryOp::Max, top, Expr::Const(0));
                }
                self.child(Helper::Binomial, vec![top, bottom.clone()], term);
            }
            (TermKind::Mul(left, right), ..) => self.factor(left).and_then(|()| self.factor(right))?,
            _ => {
                let message = format!("a factor of `{}` has no form in plain rules", self.helpers.grammar.name);
                return Err(Diagnostic::error(Code::NotConvertible, message)
                    .label(term.span, "no product of powers, factorials and binomials of the index")
                    .help("write a sum as several alternatives, and a quotient as a product of binomials"));
            }
        }
        Ok(())
    }

    /// A product is taken apart where that is safe, since a table wants each length to be affine.
    fn count(&mut self, count: Expr) {
        match &count {
            Expr::Binary(BinaryOp::Mul, left, right) if self.facts.is_natural(left) && self.facts.is_natural(right) => {
                [left, right].into_iter().for_each(|side| self.count((**side).clone()));
            }
            Expr::Binary(BinaryOp::Pow, base, exponent)
                if let Expr::Const(degree @ 1..=MOST_DEGREE) = **exponent
                    && self.facts.is_natural(base) =>
            {
                self.counts.extend((0..degree).map(|_| (**base).clone()));
            }
            _ => {
                self.must_be_natural(&count);
                self.counts.push(count);
            }
        }
    }

    fn must_be_natural(&mut self, value: &Expr) {
        if !self.facts.is_natural(value) {
            self.faults.push(Guard::compare(Comparison::Lt, value.clone(), Expr::Const(0)));
        }
    }

    fn child(&mut self, helper: Helper, operands: Vec<Expr>, term: &Term) {
        self.children.push(self.helpers.child(helper, operands, term.span));
    }
}

/// An expression that has the factor's value wherever it does not overflow.
fn machine_word(term: &Term) -> Option<Expr> {
    term.fold_factor(&mut |part: FactorPart<Option<Expr>>| match part {
        FactorPart::Value(value) => Some(value.clone()),
        FactorPart::Neg(inner) => Some(Expr::Neg(inner?.into())),
        FactorPart::Binary(op, left, right) if op != BinaryOp::Div => Some(Expr::binary(op, left?, right?)),
        FactorPart::Binomial(Some(top), Some(Expr::Const(degree @ 1..=MOST_DEGREE)))
            if degree == 1 || top.size() < 100 =>
        {
            let falling = (1..degree)
                .fold(top.clone(), |so_far, step| Expr::binary(BinaryOp::Mul, so_far, top.clone().plus(-step)));
            Some(if degree == 1 {
                top
            } else {
                Expr::binary(BinaryOp::Div, falling, Expr::Const((1..=degree).product()))
            })
        }
        _ => None,
    })
}
