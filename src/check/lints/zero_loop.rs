//! Cycles of rules that rely on `dec` to end, although it stays at zero.

use super::subject::{Clause, Subject};
use crate::algebra::graph::components;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{BinaryOp, Child, Comparison, Expr, Guard, Rule, Step};
use indexmap::IndexSet;
use std::collections::VecDeque;

/// Each field costs a pass over the rules.
const MOST_FIELDS: usize = 8;

/// From a rule's head to a child that keeps its index, where the field is zero.
struct Edge<'a> {
    clause: &'a Clause<'a>,
    rule: &'a Rule,
    target: usize,
    has_dec: bool,
}

impl Edge<'_> {
    fn source(&self) -> usize {
        self.clause.head.index()
    }
}

pub fn loops<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let steps = subject.system.rules.iter().flat_map(Rule::children).flat_map(|child| &child.operation.steps);
    let fields: IndexSet<usize> = steps.filter_map(floored_field).collect();
    fields.into_iter().take(MOST_FIELDS).flat_map(|field| loops_on(subject, field))
}

/// The field that a step such as `dec` lowers, but not below zero, while it changes nothing else.
fn floored_field(step: &Step) -> Option<usize> {
    let Step::Assign(values) = step else { return None };
    let [(field, value @ Expr::Binary(BinaryOp::Max, ..))] = values.as_slice() else { return None };
    let at_zero = value.substitute(&|leaf| (*leaf == Expr::Field(*field)).then_some(Expr::Const(0)));
    (at_zero == Expr::Const(0)).then_some(*field)
}

fn loops_on(subject: &Subject, field: usize) -> Vec<Diagnostic> {
    let is_zero = Guard::Compare(Comparison::Eq, Expr::Field(field), Expr::Const(0));
    let edges = edges(subject, field, &is_zero);
    let mut leaving = vec![Vec::new(); subject.system.heads.len()];
    edges.iter().for_each(|edge| leaving[edge.source()].push(edge));
    let successors: Vec<Vec<usize>> =
        leaving.iter().map(|edges: &Vec<&Edge>| edges.iter().map(|edge| edge.target).collect()).collect();
    let mut component = vec![0; leaving.len()];
    for (number, heads) in components(&successors, 0..leaving.len()).iter().enumerate() {
        heads.iter().for_each(|&head| component[head] = number);
    }

    let (mut solver, mut warnings) = (subject.solver(), Vec::new());
    let (mut is_searched, mut came_by) = (vec![false; leaving.len()], vec![None; leaving.len()]);
    for edge in edges.iter().filter(|edge| edge.has_dec && component[edge.source()] == component[edge.target]) {
        let home = component[edge.target];
        if std::mem::replace(&mut is_searched[home], true) {
            continue;
        }
        // The shortest way back has the fewest guards to satisfy.
        let mut queue = VecDeque::from([edge]);
        while let Some(next) = queue.pop_front() {
            if component[next.target] == home && came_by[next.target].is_none() {
                came_by[next.target] = Some(next);
                queue.extend(&leaving[next.target]);
            }
        }
        let earlier = |last: &&Edge| came_by[last.source()].filter(|_| last.target != edge.target);
        let cycle = std::iter::successors(came_by[edge.source()], earlier);
        let goals: Vec<_> = cycle.flat_map(|link| subject.applies(link.clause)).chain([(&is_zero, true)]).collect();
        if solver.witness(&goals).is_some() {
            warnings.push(warning(subject, edge, field));
        }
    }
    warnings
}

fn edges<'a>(subject: &'a Subject, field: usize, is_zero: &'a Guard) -> Vec<Edge<'a>> {
    let mut solver = subject.solver();
    let applies_at_zero = |clause: &&'a Clause| {
        let [has_atom, goes_on, holds] = subject.applies(clause);
        !solver.is_impossible(&[has_atom, goes_on, holds, (is_zero, true)])
    };
    let clauses: Vec<&Clause> = subject.clauses.iter().filter(applies_at_zero).collect();
    let mut has_rule = vec![false; subject.system.heads.len()];
    clauses.iter().for_each(|clause| has_rule[clause.head.index()] = true);
    // A sibling that moves, or has no rule there, may be what ends the loop.
    let stays = |child: &Child| {
        has_rule[child.head.index()] && child.operation.steps.iter().all(|step| floored_field(step) == Some(field))
    };
    let rules = clauses.into_iter().flat_map(|clause| clause.alternatives.iter().map(move |rule| (clause, rule)));
    let rules = rules.filter(|(_, rule)| {
        rule.loops.is_empty() && subject.system.weights(rule).is_empty() && rule.children().all(stays)
    });
    let edge = |clause, rule, child: &Child| Edge {
        clause,
        rule,
        target: child.head.index(),
        has_dec: !child.operation.is_id(),
    };
    rules.flat_map(|(clause, rule)| rule.children().map(move |child| edge(clause, rule, child))).collect()
}

fn warning(subject: &Subject, edge: &Edge, field: usize) -> Diagnostic {
    let (head, field) = (subject.system.head_name(edge.clause.head), &subject.system.structure.fields[field].name);
    let warning = Diagnostic::warning(Code::LoopAtZero, format!("`{head}` can loop for ever at {field} = 0"))
        .label(edge.rule.span, format!("this leaves `{field}` at 0, and leads back to `{head}`"));
    match subject.acceptance {
        Some(_) => warning.help(format!("guard the rule with `{field} > 0`, and say what happens at 0")),
        None => {
            warning.help(format!("guard the rule with `{field} > 0`, or write `{field} - 1`, which has no trees at 0"))
        }
    }
}
