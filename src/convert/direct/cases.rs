//! What a control does on one atom, as guarded cases that lead to pieces of memory.

use super::memory::{Memory, Piece};
use super::purpose::Purpose;
use crate::convert::steps::{Cases, Control, Effect, Move, State, Steps};
use crate::ir::{Guard, Structure, Symbol};
use crate::shape::passes::simplify::guards;
use crate::source::Span;
use std::rc::Rc;

/// More guards than this are not compared in pairs.
const MOST_COMPARED: usize = 24;

#[derive(Clone, Copy)]
pub enum Next {
    /// Pops the cell.
    Return(State),
    /// Pops the atom.
    Enter(Control),
    Run(Control, Piece),
}

/// When a rule of the grammar applies.
pub struct Condition {
    pub guard: Guard,
    /// Guards of which exactly one must hold, where that is in doubt and has to be shown.
    pub group: Option<Rc<[Guard]>>,
    /// Which of those it has.
    pub position: usize,
    pub span: Span,
}

impl Condition {
    pub fn new(guard: Guard, span: Span) -> Condition {
        Condition { guard, group: None, position: 0, span }
    }

    /// Holds where this rule applies and no other does.
    pub fn alone(&self) -> Guard {
        let others =
            self.group.iter().flat_map(|group| group.iter().enumerate()).filter(|(at, _)| *at != self.position);
        Guard::all([self.guard.clone()].into_iter().chain(others.map(|(_, other)| other.clone().negated())))
    }
}

pub struct Case {
    pub condition: Condition,
    /// The position of the user's rule; `None` for accepting and halting.
    pub rule: Option<usize>,
    pub letters: usize,
    pub next: Next,
}

pub fn cases(
    steps: &Steps,
    memory: &mut Memory,
    purpose: Purpose,
    control: Control,
    atom: Option<Symbol>,
) -> Vec<Case> {
    let Cases { accept, moves } = steps.choice(control, atom);
    let accept = memory.translated(accept);
    let guards: Rc<[Guard]> = moves.iter().map(|each| memory.translated(each.guard.clone())).collect();
    let in_doubt = purpose == Purpose::Acceptance && !are_exclusive(&guards, &memory.structure);
    let system = &steps.transducer.system;
    let mut cases = Vec::new();
    if accept != Guard::FALSE {
        let span = system.heads[control.state as usize].span;
        let condition = Condition::new(accept.clone(), span);
        cases.push(Case { condition, rule: None, letters: 0, next: Next::Return(steps.halt()) });
    }
    for (position, (each, guard)) in moves.iter().zip(guards.iter()).enumerate() {
        let condition = Condition {
            guard: Guard::all([accept.clone().negated(), guard.clone()]),
            group: in_doubt.then(|| guards.clone()),
            position,
            span: each.rule.map_or(system.span, |rule| system.rules[rule].span),
        };
        cases.extend(next(memory, each, control.cell, atom).map(|next| Case {
            condition,
            rule: each.rule,
            letters: each.letters,
            next,
        }));
    }
    cases
}

/// Where the move leads, or `None` if it is undefined.
fn next(memory: &mut Memory, step: &Move, cell: Symbol, atom: Option<Symbol>) -> Option<Next> {
    let control = Control { state: step.target, cell };
    Some(match &step.action {
        Effect::PopCell => Next::Return(step.target),
        Effect::PushCells(cells) => Next::Run(Control { cell: cells[0], ..control }, memory.copies(atom, &cells[1..])),
        Effect::Inner(operation) if atom.is_some() || operation.is_id() => {
            Next::Run(control, memory.changed(atom, operation))
        }
        Effect::PushAtoms(symbols) if atom.is_some() => Next::Run(control, memory.word(symbols)?),
        Effect::PopAtom if atom.is_some() => Next::Enter(control),
        _ => return None,
    })
}

/// True only if, wherever one of the guards holds, the others are false and do not fault.
fn are_exclusive(guards: &[Guard], structure: &Structure) -> bool {
    // A guard and its negation evaluate the same things, so one faults only where the other does.
    let rules_out = |first: &Guard, second: &Guard| {
        if second.can_fault(&structure.fields) {
            first.clone().negated() == *second
        } else {
            guards::are_disjoint(first, second, structure)
        }
    };
    let rules_out_others = |(position, first): (usize, &Guard)| {
        guards[..position].iter().chain(&guards[position + 1..]).all(|second| rules_out(first, second))
    };
    guards.len() <= MOST_COMPARED && guards.iter().enumerate().all(rules_out_others)
}
