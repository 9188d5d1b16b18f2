//! Turns a second parameter that only counts something down into a mark, whatever the other fields do.
//!
//! Let each rule share the field d among its children in every way, after taking some δ ≥ 0 off it, and let a tree end only
//! where d is some E ≥ 0. Then a tree of the rules without d belongs to one value of d: the sum of its δs and its Es, which
//! become the exponents of the mark. No tree has a negative d, so a test of d may go if it holds wherever no child's d is
//! negative. A field that stays as it is, and that another must reach in the end, is first replaced by their difference.

use crate::budget::Budget;
use crate::ir::{Affine, BinaryOp, Child, Comparison, Expr, Field, Grammar, Guard, Loop, Mark, Rule};
use crate::shape::Admitted;
use crate::shape::expressions::{
    at_fields, at_least, child_at, comparison, difference, extreme, fields_of, operands, start_fields, substituted,
    sum, survival, tidy, with_fields, written,
};
use crate::shape::passes::unread_fields;
use crate::shape::premises::{Premises, membership};

/// The grammar with the first parameter alone, and one mark whose exponent is the second. The source has no marks.
pub fn as_mark(source: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    let mut start = start_fields(source).to_vec();
    let [field] = Vec::from_iter((0..start.len()).filter(|&field| start[field].reads_var(1)))[..] else {
        return Ok(None);
    };
    let countdown =
        Countdown { field, heads: heads_that_count(source, field), types: &source.structure.fields, budget };
    let goal = source.rules.iter().find_map(|rule| countdown.goal(rule));
    let Some(goal) = goal.filter(|_| countdown.heads[source.start.head.index()]) else { return Ok(None) };
    let stays = |rule: &Rule| countdown.shares(rule).iter().all(|share| *share == Expr::Field(field));
    let starts_well = tidy(&start[field]) == Expr::Var(1) && at_fields(&goal, &start) == Expr::Const(0);
    if !starts_well || source.is_labelled && field == 0 || goal != Expr::Const(0) && !source.rules.iter().all(stays) {
        return Ok(None);
    }
    let mut rules = Vec::new();
    for rule in &source.rules {
        let marked = match countdown.heads[rule.head.index()] {
            true => countdown.marked(countdown.measured_from(&goal, rule))?,
            false => Some(rule.clone()),
        };
        let Some(rule) = marked else { return Ok(None) };
        rules.push(with_field_unchanged(rule, field, start.len()));
    }
    start[field] = Expr::Const(0);
    let mut grammar = with_fields(source, source.structure.fields.clone(), start, rules);
    grammar.marks = vec![Mark { name: grammar.parameters.remove(1), span: source.span }];
    unread_fields::rewrite(&grammar, budget)
}

/// The rule, where each child gets the field as it is.
fn with_field_unchanged(mut rule: Rule, field: usize, width: usize) -> Rule {
    for child in rule.children_mut() {
        let mut fields = fields_of(child, width);
        fields[field] = Expr::Field(field);
        *child = child_at(child.head, fields);
    }
    rule
}

/// Whether a child gets the field as it is, or a natural number. Neither can rule the child out.
fn is_idle(child: &Child, field: usize, width: usize) -> bool {
    let value = &fields_of(child, width)[field];
    matches!(value, Expr::Const(0..)) || *value == Expr::Field(field)
}

/// Whether a rule reads a leaf that passes the test, apart from its children's values of one field.
fn reads(rule: &Rule, (field, width): (usize, usize), test: &impl Fn(&Expr) -> bool) -> bool {
    let rest = with_field_unchanged(rule.clone(), field, width);
    rest.any_leaf(test) || rest.guard.any_expr(&|side| side.any_leaf(test))
}

/// For each head, whether its trees may depend on the field.
fn heads_that_count(grammar: &Grammar, field: usize) -> Vec<bool> {
    let width = grammar.structure.fields.len();
    let mut heads = vec![false; grammar.heads.len()];
    let counts = |rule: &Rule, heads: &[bool]| {
        reads(rule, (field, width), &|leaf| *leaf == Expr::Field(field))
            || rule.children().any(|child| heads[child.head.index()] || !is_idle(child, field, width))
    };
    while let Some(rule) = grammar.rules.iter().find(|rule| !heads[rule.head.index()] && counts(rule, &heads)) {
        heads[rule.head.index()] = true;
    }
    heads
}

struct Countdown<'a> {
    field: usize,
    /// For each head, whether it *counts*: whether its trees may depend on the field.
    heads: Vec<bool>,
    types: &'a [Field],
    budget: &'a Budget,
}

impl Countdown<'_> {
    /// The values of the field at the children that count.
    fn shares(&self, rule: &Rule) -> Vec<Expr> {
        let children = rule.children().filter(|child| self.heads[child.head.index()]);
        children.map(|child| fields_of(child, self.types.len()).swap_remove(self.field)).collect()
    }

    /// The value that the guard asks the field to have, in a rule that has no child that counts.
    fn end(&self, rule: &Rule) -> Option<Affine> {
        let solved = |test: &Guard| {
            let (Comparison::Eq, left, right) = comparison(test)? else { return None };
            let mut rest = Affine::of(&difference(left, right))?;
            let sign = rest.coefficients.remove(&Expr::Field(self.field)).filter(|sign| sign.abs() == 1)?;
            Affine::default().plus(-sign, rest)
        };
        rule.guard.conjuncts().iter().find_map(solved).filter(|_| self.shares(rule).is_empty())
    }

    /// The part of that value which other fields make up.
    fn goal(&self, rule: &Rule) -> Option<Expr> {
        let mut goal = Affine { constant: 0, ..self.end(rule)? };
        goal.coefficients.retain(|leaf, _| matches!(leaf, Expr::Field(_)));
        written(goal)
    }

    /// The rule in which the field holds what is still missing to the goal.
    fn measured_from(&self, goal: &Expr, rule: &Rule) -> Rule {
        let own = Expr::Field(self.field);
        let mut rule = substituted(rule, self.types.len(), &|leaf| (*leaf == own).then(|| sum(&own, goal)));
        for child in rule.children_mut().filter(|child| self.heads[child.head.index()]) {
            let mut fields = fields_of(child, self.types.len());
            fields[self.field] = difference(&fields[self.field], &at_fields(goal, &fields));
            *child = child_at(child.head, fields);
        }
        rule
    }

    /// The rule with a mark, and without the tests of the field and the `for`s that share it. `None` if it has other uses.
    fn marked(&self, mut rule: Rule) -> Admitted<Option<Rule>> {
        let own = Expr::Field(self.field);
        let width = self.types.len();
        let shares = self.shares(&rule);
        if !rule.children().all(|child| self.heads[child.head.index()] || is_idle(child, self.field, width)) {
            return Ok(None);
        }
        let exponent = match self.end(&rule).and_then(written) {
            Some(end) => {
                rule = substituted(&rule, width, &|leaf| (*leaf == own).then(|| end.clone()));
                end
            }
            None => shares.iter().fold(own.clone(), |rest, share| difference(&rest, share)),
        };
        // All children but one have a variable for their share.
        let variable =
            |share: &Expr| if let (Some(&Expr::Var(var)), _) = share.split_offset() { Some(var) } else { None };
        let mut splits = Vec::from_iter(shares.iter().filter_map(variable));
        splits.sort_unstable();
        splits.dedup();
        let is_gone = |leaf: &Expr| *leaf == own || matches!(leaf, Expr::Var(var) if splits.contains(var));
        if splits.len() != shares.len().saturating_sub(1) || exponent.any_leaf(&is_gone) {
            return Ok(None);
        }
        let mut claims = without_tests(&mut rule, &is_gone);
        claims.push(at_least(&exponent, &Expr::Const(0)));
        // The premises leave the field free, since its type is that of the old one.
        let mut types = self.types.to_vec();
        types[self.field].natural = false;
        let mut premises = Premises::new(&types, rule.loops.len(), self.budget).and(&rule.guard);
        for (var, each) in rule.loops.iter().enumerate().filter(|(var, _)| !splits.contains(var)) {
            premises = premises.and(&membership(each, var));
        }
        let premises = premises.and(&Guard::all(shares.iter().map(|share| at_least(share, &Expr::Const(0)))));
        let premises =
            rule.children().fold(premises, |premises, child| premises.and(&survival(child, &types, |_| true)));
        if !premises.imply(&Guard::all(claims))? || reads(&rule, (self.field, width), &is_gone) {
            return Ok(None);
        }
        rule.marks = Vec::from_iter((exponent != Expr::Const(0)).then_some((0, exponent)));
        let below = |var: usize| splits.iter().filter(|&&split| split < var).count();
        rule =
            rule.substitute(&|leaf| if let Expr::Var(var) = *leaf { Some(Expr::Var(var - below(var))) } else { None });
        for &split in splits.iter().rev() {
            rule.loops.remove(split);
        }
        Ok(Some(rule))
    }
}

/// Takes out each test and each end of a range that reads a removed field or variable, and gives them back as tests.
fn without_tests(rule: &mut Rule, is_gone: &impl Fn(&Expr) -> bool) -> Vec<Guard> {
    let mut taken = Vec::new();
    for (var, each) in rule.loops.iter_mut().enumerate() {
        let own = Expr::Var(var);
        if is_gone(&own) {
            taken.push(membership(each, var));
            *each = Loop { low: Expr::Const(0), high: Expr::Const(0), filter: Guard::TRUE, ..each.clone() };
        }
        let (gone, kept): (Vec<_>, Vec<_>) =
            operands(BinaryOp::Min, &each.high).into_iter().partition(|end| end.any_leaf(is_gone));
        if !kept.is_empty() {
            taken.extend(gone.iter().map(|end| at_least(end, &own)));
            each.high = extreme(BinaryOp::Min, kept);
        }
    }
    for guard in rule.loops.iter_mut().map(|each| &mut each.filter).chain([&mut rule.guard]) {
        let (gone, kept): (Vec<_>, Vec<_>) =
            guard.conjuncts().iter().cloned().partition(|test| test.any_expr(&|side| side.any_leaf(is_gone)));
        taken.extend(gone);
        *guard = Guard::all(kept);
    }
    taken
}
