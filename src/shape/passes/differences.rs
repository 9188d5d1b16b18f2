//! Replaces fields that are read only through their differences by those differences, which are one field fewer.
//!
//! `S -> S[j + 1, last] for j in next..last` can't tell when `next` and `last` move together. In general, let a
//! translation of the fields leave each test, factor, mark and letter unchanged, and move each range and each child
//! with it. Then nodes that differ by that translation have the same trees. So each call may go to the one among them
//! that has 0 in a chosen field, and that field is then a constant. This also turns a field that rises to a bound into
//! its distance from the bound.
//!
//! A `nat` field that moves is no obstacle if no rule can make it negative, since its type then tests nothing.

use super::constant_fields;
use crate::budget::Budget;
use crate::ir::{Affine, Expr, Grammar, Guard, HeadId};
use crate::shape::drift::Drifts;
use crate::shape::expressions::{
    child_at, difference, fields_of, is_pinned, multiple, require, start_fields, survival, with_fields,
};
use crate::shape::premises::Premises;
use crate::shape::useful::recursive_part;
use crate::shape::{Admitted, Keeps, Pass};

pub const PASS: Pass = Pass { name: "differences of fields", keeps: Keeps::ALL, rewrite };

fn rewrite(grammar: &Grammar, budget: &Budget) -> Admitted<Option<Grammar>> {
    if grammar.structure.fields.len() < 2 {
        return Ok(None);
    }
    // The heads before any cycle only set out, so they need not have the symmetry.
    let mut head_sets = vec![grammar.reachable_from(grammar.start.head), recursive_part(grammar)];
    head_sets.dedup();
    for heads in head_sets {
        for translation in translations(grammar, &heads, budget)? {
            // A bound that never changes is the best field to lose: the others then keep their steps.
            let mut pivots = Vec::from_iter((0..translation.len()).filter(|&field| translation[field].abs() == 1));
            pivots.sort_by_key(|&field| changes(grammar, field));
            for pivot in pivots {
                let moved = with_zero_at(pivot, grammar, &heads, &translation);
                if let Some(fewer) = constant_fields::rewrite(&moved, budget)? {
                    return Ok(Some(fewer));
                }
            }
        }
    }
    Ok(None)
}

fn changes(grammar: &Grammar, field: usize) -> bool {
    let mut children = grammar.rules.iter().flat_map(|rule| rule.children());
    children.any(|child| fields_of(child, grammar.structure.fields.len())[field] != Expr::Field(field))
}

/// A basis of the translations that the rules of these heads can't tell.
fn translations(grammar: &Grammar, heads: &[bool], budget: &Budget) -> Admitted<Vec<Vec<i64>>> {
    let types = &grammar.structure.fields;
    let rules = || grammar.rules.iter().filter(|rule| heads[rule.head.index()]);
    let mut drifts = Drifts::default();
    drifts.equations.extend((0..types.len()).filter(|&field| is_pinned(grammar, field)).map(Affine::field));
    for rule in rules() {
        budget.spend(1000)?;
        drifts.vars.clear();
        drifts.fix_guard(&rule.guard)?;
        rule.loops.iter().try_for_each(|each| drifts.enter(each))?;
        drifts.fix_output(rule)?;
        for (field, value) in rule.children().flat_map(|child| fields_of(child, types.len()).into_iter().enumerate()) {
            drifts.require(&value, &Affine::field(field))?;
        }
    }
    drifts.equations.extend(drifts.congruences.drain(..).map(|(drift, _)| drift));
    let unknowns = Vec::from_iter((0..types.len()).map(Expr::Field));
    let candidates = drifts.solutions(&unknowns, budget)?;
    for field in
        (0..types.len()).filter(|&field| types[field].natural && candidates.iter().any(|moves| moves[field] != 0))
    {
        for rule in rules() {
            let survives = Guard::all(rule.children().map(|child| survival(child, types, |own| own == field)));
            if !Premises::inside(rule, types, budget).imply(&survives)? {
                drifts.equations.push(Affine::field(field));
                break;
            }
        }
    }
    drifts.solutions(&unknowns, budget)
}

/// The grammar in which each call of these heads is translated until its field `pivot` is 0.
fn with_zero_at(pivot: usize, grammar: &Grammar, heads: &[bool], translation: &[i64]) -> Grammar {
    let translated = |head: HeadId, fields: Vec<Expr>| {
        if !heads[head.index()] {
            return fields;
        }
        let moved =
            |(value, step): (&Expr, &i64)| difference(value, &multiple(step * translation[pivot], &fields[pivot]));
        fields.iter().zip(translation).map(moved).collect()
    };
    let mut types = grammar.structure.fields.clone();
    let mut rules = grammar.rules.clone();
    for rule in &mut rules {
        if !heads[rule.head.index()] {
            let tests = rule.children().map(|child| survival(child, &types, |field| translation[field] != 0));
            let survives = Guard::all(tests);
            require(rule, survives);
        }
        for child in rule.children_mut() {
            *child = child_at(child.head, translated(child.head, fields_of(child, types.len())));
        }
    }
    types.iter_mut().zip(translation).for_each(|(field, step)| field.natural &= *step == 0);
    with_fields(grammar, types, translated(grammar.start.head, start_fields(grammar).to_vec()), rules)
}
