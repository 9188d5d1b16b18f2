//! Tests that always hold at a place, by Houdini's method (Flanagan and Leino).
//!
//! Each place that is reached begins with all of some candidates, and loses those that a clause does not prove from
//! what its premises still have. What is left holds by induction on the clauses.

use super::arithmetic::{Arithmetic, at_values};
use crate::diagnostic::Result;
use crate::ir::{Affine, BinaryOp, Comparison, Expr, Grammar, Guard, Step};
use indexmap::IndexSet;

/// Each test is a bit.
type Tests = u64;

/// Remainders are tried for the moduli up to this.
const LARGEST_MODULUS: i128 = 6;

/// Where the guard holds and each premise is reached with its values, the place is reached with these.
pub struct Clause {
    /// A premise without values may have any.
    pub premises: Vec<(usize, Option<Vec<Expr>>)>,
    pub guard: Guard,
    pub place: usize,
    pub values: Vec<Expr>,
}

pub struct Invariants {
    tests: Vec<Guard>,
    /// `None` at a place that is never reached.
    holding: Vec<Option<Tests>>,
}

impl Invariants {
    pub fn new(
        places: usize,
        clauses: &[Clause],
        mut tests: Vec<Guard>,
        arithmetic: &Arithmetic,
    ) -> Result<Invariants> {
        tests.truncate(Tests::BITS as usize);
        let mut invariants = Invariants { tests, holding: vec![None; places] };
        let mut readers = vec![Vec::new(); places];
        for (nth, clause) in clauses.iter().enumerate() {
            clause.premises.iter().for_each(|(place, _)| readers[*place].push(nth));
        }
        let mut pending = std::collections::BTreeSet::from_iter(0..clauses.len());
        while let Some(clause) = pending.pop_first().map(|nth| &clauses[nth]) {
            arithmetic.budget.spend(50)?;
            let (before, premise) = (invariants.holding[clause.place], invariants.premise(clause));
            if before == Some(0) || !arithmetic.may_hold(&premise)? {
                continue;
            }
            let mut kept = 0;
            for (nth, test) in invariants.among(before.unwrap_or(Tests::MAX)) {
                kept |= Tests::from(arithmetic.implies(&premise, &test.substitute(&at_values(&clause.values)))?) << nth;
            }
            if before != Some(kept) {
                invariants.holding[clause.place] = Some(kept);
                pending.extend(&readers[clause.place]);
            }
        }
        Ok(invariants)
    }

    fn among(&self, chosen: Tests) -> impl Iterator<Item = (usize, &Guard)> {
        self.tests.iter().enumerate().filter(move |(nth, _)| chosen >> nth & 1 == 1)
    }

    pub fn is_reached(&self, place: usize) -> bool {
        self.holding[place].is_some()
    }

    pub fn at(&self, place: usize) -> Guard {
        self.holding[place].map_or(Guard::FALSE, |tests| Guard::all(self.among(tests).map(|(_, test)| test.clone())))
    }

    /// All that is known where a clause applies.
    pub fn premise(&self, clause: &Clause) -> Guard {
        if !clause.premises.iter().all(|(place, _)| self.is_reached(*place)) {
            return Guard::FALSE;
        }
        let known = |(place, values): &(usize, Option<Vec<Expr>>)| {
            values.as_ref().map(|values| self.at(*place).substitute(&at_values(values)))
        };
        Guard::all(clause.premises.iter().filter_map(known).chain([clause.guard.clone()]))
    }
}

/// Tests that the rules and the start suggest, the likeliest first.
pub fn candidates(grammar: &Grammar) -> Vec<Guard> {
    use Comparison::*;
    let types = &grammar.structure.fields;
    let fields = || (0..types.len()).map(Expr::Field);
    let is_about_fields = |expr: &Expr| !expr.any_leaf(&|leaf| matches!(leaf, Expr::Var(_)));
    let mut tests = IndexSet::new();
    let mut suggest = |comparisons: &[Comparison], left: &Expr, right: &Expr| {
        if is_about_fields(left) && is_about_fields(right) && (left.reads_field() || right.reads_field()) {
            tests.extend(comparisons.iter().map(|&comparison| Guard::Compare(comparison, left.clone(), right.clone())));
        }
    };
    for (field, kind) in fields().zip(types) {
        suggest(if kind.natural { &[Gt] } else { &[Gt, Ge] }, &field, &Expr::Const(0));
    }
    let written = || grammar.rules.iter().flat_map(|rule| rule.guard.tests());
    for test in written() {
        let Guard::Compare(comparison, left, right) = test else { continue };
        suggest(&[*comparison, comparison.negated()], left, right);
    }
    grammar.start.index.map(|values| {
        for (field, value) in fields().zip(values).filter(|(_, value)| matches!(value, Expr::Const(_))) {
            suggest(&[Ge, Le], &field, value);
        }
        Vec::<()>::new()
    });
    let mut strides = IndexSet::new();
    let steps = grammar.rules.iter().flat_map(|rule| rule.children()).flat_map(|child| &child.operation.steps);
    for (field, value) in steps.flat_map(|step| if let Step::Assign(values) = step { &values[..] } else { &[] }) {
        match (value, Affine::of(value)) {
            (Expr::Const(_), _) => suggest(&[Ge], &Expr::Field(*field), value),
            (_, Some(form)) => {
                suggest(if types[*field].natural { &[Ge] } else { &[] }, value, &Expr::Const(0));
                strides.extend(
                    (2..=LARGEST_MODULUS).contains(&form.constant.abs()).then(|| (*field, form.constant.abs())),
                );
            }
            _ => {}
        }
    }
    for test in written() {
        let Guard::Compare(comparison, left, right) = test else { continue };
        suggest(if matches!(comparison, Eq | Ne) { &[Le, Ge, Lt, Gt] } else { &[Le, Ge] }, left, right);
    }
    for (field, stride) in strides {
        let remainder = Expr::binary(BinaryOp::Rem, Expr::Field(field), Expr::Const(stride as i64));
        (0..stride as i64).for_each(|value| suggest(&[Eq], &remainder, &Expr::Const(value)));
    }
    for (nth, field) in fields().enumerate().take(Tests::BITS as usize) {
        fields().take(nth).for_each(|other| suggest(&[Le, Ge], &other, &field));
    }
    let is_new = |test: &Guard| match test {
        Guard::Compare(Ge | Lt | Ne, Expr::Field(field), Expr::Const(0)) => !types[*field].natural,
        _ => true,
    };
    tests.into_iter().filter(is_new).collect()
}
