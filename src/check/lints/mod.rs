//! Warnings about a declaration that has no errors.
//!
//! A warning is given only when what it says is certain. Each search has a fixed allowance, so the
//! cost is linear in the declaration, and a hard case passes in silence.

mod guards;
mod overlap;
mod solver;
mod unused;
mod zero_loop;

use super::report::Report;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Guard, HeadId, Object, Rule, System};
use crate::source::Span;
use crate::syntax::ast::{self, Line};

pub fn check(written: &ast::System, object: &Object, report: &mut Report) {
    let Some(system) = object.system() else { return };
    let subject = Subject::new(written, system, object);
    report.warn(unused::heads(&subject));
    report.warn(unused::parameters(&subject).chain(unused::fields(&subject)).chain(unused::symbols(&subject)));
    report.warn(never_accepts(object).into_iter().chain(never_ends(object)));
    report.warn(guards::impossible(&subject));
    report.warn(zero_loop::loops(&subject));
    report.warn(overlap::overlaps(&subject));
}

/// A declaration, as it is written and as it was understood.
struct Subject<'a> {
    written: &'a ast::System,
    system: &'a System,
    clauses: Vec<Clause<'a>>,
    /// For a transducer, its `accept` lines and where each state accepts.
    acceptance: Option<(&'a [crate::ir::Accept], Vec<Guard>)>,
    /// Where a transducer's outermost stack is empty.
    exhausted: Guard,
}

/// A rule as it is written: one head and guard, and one or more alternatives.
struct Clause<'a> {
    head: HeadId,
    guard: &'a Guard,
    written_guard: Option<&'a ast::Expr>,
    alternatives: &'a [Rule],
    span: Span,
}

impl<'a> Subject<'a> {
    fn new(written: &'a ast::System, system: &'a System, object: &'a Object) -> Subject<'a> {
        let mut rules = system.rules.as_slice();
        let clause = |line: &'a Line| {
            let Line::Rule { head, guard, alternatives } = line else { return None };
            let alternatives = rules.split_off(..alternatives.len())?;
            let (first, span) = (alternatives.first()?, head.span.to(alternatives.last()?.span));
            Some(Clause { head: first.head, guard: &first.guard, written_guard: guard.as_ref(), alternatives, span })
        };
        let clauses = written.lines.iter().filter_map(clause).collect();
        let acceptance = match object {
            Object::Transducer(transducer) => Some((transducer.accepts.as_slice(), transducer.acceptance())),
            _ => None,
        };
        let outermost = system.structure.height().checked_sub(1).filter(|_| acceptance.is_some());
        Subject { written, system, clauses, acceptance, exhausted: outermost.map_or(Guard::FALSE, Guard::Empty) }
    }

    fn accepting(&self, head: HeadId) -> &Guard {
        self.acceptance.as_ref().map_or(&Guard::FALSE, |(_, guards)| &guards[head.index()])
    }

    /// All that must be so for a rule to apply: in a transducer, that includes that the run has not ended.
    fn applies<'s>(&'s self, clause: &Clause<'s>) -> [solver::Goal<'s>; 3] {
        [(&self.exhausted, false), (self.accepting(clause.head), false), (clause.guard, true)]
    }

    fn solver(&self) -> solver::Solver<'_> {
        solver::Solver::new(&self.system.structure)
    }
}

fn never_accepts(object: &Object) -> Option<Diagnostic> {
    let Object::Transducer(transducer) = object else { return None };
    let system = &transducer.system;
    (transducer.accepts.is_empty() && system.structure.height() == 0).then(|| {
        Diagnostic::warning(Code::NeverAccepts, format!("`{}` can never accept", system.name))
            .label(system.span, "it has no `accept`, and no stack to empty")
            .help(format!("say where the run ends, as in `accept {} if …`", system.head_name(system.start.head)))
    })
}

/// Over Unit such a grammar is a textbook's empty language. Over a tuple it has lost its base case.
fn never_ends(object: &Object) -> Option<Diagnostic> {
    let Object::Grammar(grammar) = object else { return None };
    let always_goes_on = grammar.rules.iter().all(|rule| rule.children().next().is_some());
    (always_goes_on && grammar.structure.height() == 0 && !grammar.structure.fields.is_empty()).then(|| {
        let (head, field) = (grammar.head_name(grammar.start.head), &grammar.structure.fields[0].name);
        Diagnostic::warning(Code::NoBaseCase, format!("`{}` has no trees", grammar.name))
            .label(grammar.span, "each of its alternatives has a non-terminal")
            .help(format!("add a base case, such as `{head} if {field} == 0 -> ε`"))
    })
}
