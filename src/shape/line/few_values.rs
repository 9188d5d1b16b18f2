//! Brings a grammar over a tuple down to one field that falls.
//!
//! The other fields must take few values, whatever that one does: a flag, the last letter, a bound
//! that never changes. Each combination of them that is reached becomes a non-terminal.

use super::Wanted;
use super::mirror::mirror;
use crate::budget::{Budget, Shortcut};
use crate::engine::Request;
use crate::ir::{
    Affine, Child, Expr, Field, Grammar, Guard, Head, HeadId, Index, Item, Loop, Operation, Rule, Start, Step,
    Structure,
};
use crate::shape::passes::plain;
use crate::shape::{Admitted, Obstacle, Reason, decline};
use indexmap::IndexSet;
use std::sync::Arc;

/// How many non-terminals each of the grammar's own may become.
const MOST_COMBINATIONS: usize = 64;

/// The most alternatives that one rule's loops are spelt out into.
const MOST_UNROLLED: usize = 256;

/// Below this many steps for each combination, the field is no longer than the others are wide.
const LEAST_LENGTH: u64 = 20;

/// A grammar whose one parameter is its one field, and the values of that which the request wants.
pub fn along_one_field(grammar: &Grammar, request: &Request) -> Admitted<(Grammar, Wanted)> {
    assert!(grammar.is_plain(), "a fast path is given the expansion");
    if request.triangle.is_some() {
        return decline(Reason::RangeAcrossFields);
    }
    let ends = |end: fn(&std::ops::RangeInclusive<i64>) -> &i64| {
        request.ranges.iter().map(|range| *end(range)).collect::<Vec<i64>>()
    };
    let [low, high] = [ends(|range| range.start()), ends(|range| range.end())];
    let ranged: Vec<usize> = (0..low.len()).filter(|&at| low[at] != high[at]).collect();
    let (Index::Tuple(start), Ok(Index::Tuple(first)), Ok(Index::Tuple(last))) =
        (&grammar.start.index, grammar.start_index(&low), grammar.start_index(&high))
    else {
        return decline(Reason::NoStart);
    };
    let moving: Vec<usize> =
        (0..start.len()).filter(|&field| ranged.iter().any(|&var| start[field].reads_var(var))).collect();
    let candidates: Vec<usize> = match (ranged.as_slice(), moving.as_slice()) {
        (_, []) if ranged.is_empty() => (0..start.len()).collect(),
        (&[var], &[field]) if is_affine(&start[field], var, &low) && first[field] < last[field] => vec![field],
        _ => return decline(Reason::RangeAcrossFields),
    };
    let mut obstacle = Obstacle::from(Reason::NoFields);
    for field in candidates {
        let steps = ranged.first().map_or(0, |&var| high[var].abs_diff(low[var]));
        let step = last[field].abs_diff(first[field]).checked_div(steps).unwrap_or(1).min(i64::MAX as u64) as i64;
        let wanted = Wanted { first: first[field], step, last: last[field] };
        match Narrowing::along(grammar, field, &first, wanted, request.budget) {
            Err(error) if !error.is_limit() => obstacle = error,
            outcome => return outcome,
        }
    }
    Err(obstacle)
}

/// A rule with a child that has no tree whatever the guards say.
fn with_barren_child(grammar: &Grammar) -> Option<&Rule> {
    let rules = grammar.rules_by_head();
    // A first child without any rule is as good as a dead end.
    let is_hopeless = |rule: &Rule| rule.children().next().is_some_and(|first| rules[first.head.index()].is_empty());
    let barren = grammar.rules.iter().zip(grammar.productive_rules()).filter(|(_, is_productive)| !is_productive);
    barren.map(|(rule, _)| rule).find(|rule| !is_hopeless(rule))
}

/// In one parameter, while the others have these values.
fn is_affine(expr: &Expr, var: usize, arguments: &[i64]) -> bool {
    let fixed = |leaf: &Expr| match *leaf {
        Expr::Var(other) if other != var => Some(Expr::Const(arguments[other])),
        _ => None,
    };
    Affine::of(&expr.substitute(&fixed)).is_some()
}

struct Narrowing<'a> {
    grammar: &'a Grammar,
    field: usize,
    /// Each head with the values of the other fields. The kept field's place holds 0.
    heads: IndexSet<(HeadId, Vec<i64>)>,
    rules: Vec<Rule>,
    budget: &'a Budget,
}

impl Narrowing<'_> {
    fn along(
        grammar: &Grammar,
        field: usize,
        root: &[i64],
        wanted: Wanted,
        budget: &Budget,
    ) -> Admitted<(Grammar, Wanted)> {
        let mut narrowing = Narrowing { grammar, field, heads: IndexSet::new(), rules: Vec::new(), budget };
        let mut others = root.to_vec();
        others[field] = 0;
        narrowing.heads.insert((grammar.start.head, others));
        let by_head = grammar.rules_by_head();
        let mut done = 0;
        while let Some((head, values)) = narrowing.heads.get_index(done).cloned() {
            if done >= MOST_COMBINATIONS * grammar.heads.len() {
                return narrowing.too_wide();
            }
            let fields: Vec<Expr> = (0..values.len())
                .map(|at| if at == field { Expr::Field(0) } else { Expr::Const(values[at]) })
                .collect();
            by_head[head.index()]
                .iter()
                .try_for_each(|&rule| narrowing.rule(HeadId(done as u32), &grammar.rules[rule], &fields))?;
            done += 1;
        }
        let combinations = narrowing.heads.iter().map(|(_, values)| values).collect::<IndexSet<_>>().len() as u64;
        let mut narrowed = narrowing.grammar();
        let wanted = mirror(&mut narrowed, wanted).unwrap_or(wanted);
        if combinations > 1
            && wanted.last.unsigned_abs() < LEAST_LENGTH * combinations
            && !budget.forces(Shortcut::Line)
        {
            return narrowing.too_wide();
        }
        if wanted.first < 0 {
            return decline(Reason::StartsBelowZero);
        }
        // A recurrence would leave such a rule out, and with it any fault or endless search in its other children.
        if let Some(rule) = with_barren_child(&narrowed) {
            return Err(Reason::BarrenRule.at(rule.span));
        }
        match narrowed.rules.iter().find(|rule| may_overflow(rule, &narrowed.structure.fields[0], wanted.last)) {
            Some(rule) => Err(Reason::MayFail.at(rule.span)),
            None => Ok((narrowed, wanted)),
        }
    }

    fn too_wide<T>(&self) -> Admitted<T> {
        decline(Reason::SeveralWideFields)
    }

    fn grammar(&mut self) -> Grammar {
        let source = self.grammar;
        let head = |(position, (head, _)): (usize, &(HeadId, _))| {
            let name = source.head_name(*head);
            let name =
                if self.heads.len() > source.heads.len() { format!("{name}_{position}") } else { name.to_string() };
            Head { name, meaning: None, stand_in: None, span: source.heads[head.index()].span }
        };
        Grammar {
            name: source.name.clone(),
            span: source.span,
            parameters: vec!["n".to_string()],
            structure: Arc::new(Structure {
                fields: vec![source.structure.fields[self.field].clone()],
                ..Structure::default()
            }),
            heads: self.heads.iter().enumerate().map(head).collect(),
            rules: std::mem::take(&mut self.rules),
            start: Start { head: HeadId(0), index: Index::Tuple(vec![Expr::Var(0)]), span: source.start.span },
            is_labelled: false,
            marks: Vec::new(),
            origin: None,
        }
    }

    /// Adds the rule as it is at these fields, with each short loop of fixed length spelt out.
    fn rule(&mut self, head: HeadId, rule: &Rule, fields: &[Expr]) -> Admitted<()> {
        let guard = rule.guard.substitute(&|leaf| put(leaf, fields, &[]));
        let mut pending: Vec<(Guard, Vec<Expr>, Vec<Loop>)> = vec![(guard, Vec::new(), Vec::new())];
        let mut copies = 1;
        let kept = &self.grammar.structure.fields[self.field..=self.field];
        while let Some((guard, mut vars, mut loops)) = pending.pop() {
            self.budget.spend(10 + rule.items.len() as u64)?;
            if guard == Guard::FALSE {
                continue;
            }
            let Some(each) = rule.loops.get(vars.len()) else {
                let items = rule.children().map(|child| self.child(child, fields, &vars));
                let items = items.map_while(Result::transpose).collect::<Admitted<Vec<Item>>>();
                match items.map_err(|obstacle| obstacle.at(rule.span))? {
                    items if items.len() == rule.children().count() => {
                        self.rules.push(Rule::new(head, guard, items, loops, rule.span))
                    }
                    items if items.is_empty() && loops.is_empty() && !guard.can_fault(kept) => {}
                    _ => return Err(Reason::BarrenRule.at(rule.span)),
                }
                continue;
            };
            let [low, high] = [&each.low, &each.high].map(|bound| bound.substitute(&|leaf| put(leaf, fields, &vars)));
            let filter = |vars: &[Expr]| each.filter.substitute(&|leaf| put(leaf, fields, vars));
            match (&low, &high) {
                (&Expr::Const(low), &Expr::Const(high))
                    if loops.is_empty()
                        && !rule.only_repeats(vars.len())
                        && high.saturating_sub(low) < (MOST_UNROLLED - copies) as i64 =>
                {
                    copies += (low..=high).count().saturating_sub(1);
                    pending.extend((low..=high).map(|value| {
                        let vars = [vars.as_slice(), &[Expr::Const(value)]].concat();
                        (Guard::all([guard.clone(), filter(&vars)]), vars, Vec::new())
                    }));
                }
                _ => {
                    vars.push(Expr::Var(loops.len()));
                    loops.push(Loop { name: each.name.clone(), low, high, filter: filter(&vars) });
                    pending.push((guard, vars, loops));
                }
            }
        }
        Ok(())
    }

    /// `None` at a dead end.
    fn child(&mut self, child: &Child, fields: &[Expr], vars: &[Expr]) -> Admitted<Option<Item>> {
        let mut fields = fields.to_vec();
        let mut steps = Vec::new();
        for step in &child.operation.steps {
            let Step::Assign(values) = step else { return decline(Reason::Stack) };
            let values: Vec<_> = values
                .iter()
                .map(|(field, value)| (*field, folded(value.substitute(&|leaf| put(leaf, &fields, vars)))))
                .collect();
            let mut is_dead = false;
            for (field, value) in values {
                match value {
                    _ if field == self.field => steps.push(Step::Assign(vec![(0, value)])),
                    Expr::Const(constant) => {
                        is_dead |= constant < 0 && self.grammar.structure.fields[field].natural;
                        fields[field] = value;
                    }
                    _ => return self.too_wide(),
                }
            }
            if is_dead {
                return Ok(None);
            }
        }
        let others = fields.iter().map(|value| if let Expr::Const(value) = value { *value } else { 0 }).collect();
        let head = HeadId(self.heads.insert_full((child.head, others)).0 as u32);
        Ok(Some(Item::Child(Child { head, operation: Operation { steps } })))
    }
}

/// The number that an expression without fields or variables has for its value, if it has one.
fn folded(expr: Expr) -> Expr {
    let is_closed = !expr.any_leaf(&|leaf| !matches!(leaf, Expr::Const(_)));
    is_closed.then(|| expr.eval(&[], &[]).ok()).flatten().map_or(expr, Expr::Const)
}

/// The value of a field or a variable.
fn put(leaf: &Expr, fields: &[Expr], vars: &[Expr]) -> Option<Expr> {
    match leaf {
        Expr::Field(field) => Some(fields[*field].clone()),
        Expr::Var(var) => Some(vars[*var].clone()),
        _ => None,
    }
}

/// A recurrence has no 64-bit fields, so it would not see an overflow on the way down from `top`.
fn may_overflow(rule: &Rule, field: &Field, top: i64) -> bool {
    let start = (if field.natural { 0 } else { -(1 << 22) }, top);
    let within = |expr: &Expr, field: (i64, i64), vars: &[(i64, i64)]| {
        expr.bounds(&|leaf| if let Expr::Var(var) = leaf { vars[*var] } else { field })
    };
    let is_safe = || {
        let mut vars = Vec::new();
        for each in &rule.loops {
            let (low, high) = (within(&each.low, start, &vars)?.0, within(&each.high, start, &vars)?.1);
            vars.push((low.min(high), high));
        }
        let mut guards = std::iter::once(&rule.guard).chain(rule.loops.iter().map(|each| &each.filter));
        let guards_are_safe = guards.all(|guard| !guard.any_expr(&|side| within(side, start, &vars).is_none()));
        let moved = |child: &Child| child.operation.exprs().try_fold(start, |field, value| within(value, field, &vars));
        Some(guards_are_safe && rule.children().all(|child| moved(child).is_some()))
    };
    // The rule that `plain` adds for an error is meant to fail, and the recurrence reports that where it is reached.
    rule.guard != plain::failing() && is_safe() != Some(true)
}
