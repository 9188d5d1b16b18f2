//! Guards that can't hold, and a transducer's rules that can't fire.

use super::subject::{Clause, Subject};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{self, ExprKind, Line};

pub fn impossible<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let mut solver = subject.solver();
    let live = subject.clauses.iter().filter(|clause| !clause.written_guard.is_some_and(is_switched_off));
    let dead = live.filter(move |clause| solver.is_impossible(&subject.applies(clause)));

    let mut solver = subject.solver();
    let written_accepts = subject.written.lines.iter().filter_map(|line| match line {
        Line::Directive { word, guard, .. } if word.text == "accept" => Some(guard.as_ref()),
        _ => None,
    });
    let accepts = subject.acceptance.iter().flat_map(|(accepts, _)| *accepts).zip(written_accepts);
    let dead_accepts = accepts.filter_map(move |(accept, written)| {
        written.filter(|written| !is_switched_off(written) && solver.is_impossible(&[(&accept.guard, true)]))
    });
    dead.map(|clause| why_dead(subject, clause)).chain(dead_accepts.map(never_holds))
}

/// Nobody writes `false` by mistake.
fn is_switched_off(guard: &ast::Expr) -> bool {
    match &guard.kind {
        ExprKind::And(parts) => parts.iter().any(is_switched_off),
        kind => matches!(kind, ExprKind::Truth(false)),
    }
}

fn never_holds(guard: &ast::Expr) -> Diagnostic {
    Diagnostic::warning(Code::NeverHolds, "this guard never holds").label(guard.span, "no index satisfies it")
}

fn why_dead(subject: &Subject, clause: &Clause) -> Diagnostic {
    let (mut solver, [has_atom, _, holds]) = (subject.solver(), subject.applies(clause));
    if let Some(guard) = clause.written_guard.filter(|_| solver.is_impossible(&[holds])) {
        return never_holds(guard);
    }
    let warning = Diagnostic::warning(Code::Unreachable, "this rule never fires");
    if solver.is_impossible(&[has_atom, holds]) {
        return warning
            .label(clause.span, "its guard holds only where the outermost stack is empty")
            .note("no rule of a transducer fires there; keep a symbol at the bottom, and test for that");
    }
    let state = subject.system.head_name(clause.head);
    warning.label(clause.span, format!("wherever it could, `{state}` accepts")).note("a run ends as soon as it accepts")
}
