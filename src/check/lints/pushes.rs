//! Pushes that are written as in a textbook, where a stack may start empty and a push keeps the old top.

use super::subject::Subject;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Child, Expr, Guard, Index, Level, Rule, Step, Symbol, System};

pub fn misread(subject: &Subject) -> impl Iterator<Item = Diagnostic> {
    let system = subject.system;
    let mut tallest = vec![0; system.structure.height()];
    measure(&system.start.index, &mut tallest);
    // Inside a stack that is empty, all are.
    let empty = (0..tallest.len()).rfind(|&level| tallest[level] == 0);
    let flat = (0..tallest.len()).filter(|&level| tallest[level] <= 1 && subject.acceptance.is_none());
    let never_grows = flat.filter_map(|level| never_grows(system, level));
    empty
        .and_then(|level| nothing_to_push_on(system, level))
        .into_iter()
        .chain(never_grows)
        .collect::<Vec<_>>()
        .into_iter()
}

/// Raises each level's height to that of its tallest stack in an index.
fn measure(index: &Index<Expr>, tallest: &mut [usize]) {
    let Some((outermost, inner)) = tallest.split_last_mut() else { return };
    *outermost = index.atoms().len().max(*outermost);
    index.atoms().iter().for_each(|(_, index)| measure(index, inner));
}

fn steps(system: &System, level: Level) -> impl Iterator<Item = (&Rule, &Child, &Step)> {
    let children = system.rules.iter().flat_map(|rule| rule.children().map(move |child| (rule, child)));
    let all = children.flat_map(|(rule, child)| child.operation.steps.iter().map(move |step| (rule, child, step)));
    all.filter(move |(.., step)| step.level() == Some(level))
}

fn nothing_to_push_on(system: &System, level: Level) -> Option<Diagnostic> {
    let (rule, ..) = steps(system, level).find(|(.., step)| matches!(step, Step::Push(..)))?;
    let example = match (system.structure.height(), system.structure.fields.len()) {
        (1, 0) => format!(", as in `start {}[Z]`", system.head_name(system.start.head)),
        _ => String::new(),
    };
    let warning = Diagnostic::warning(Code::PushOnEmpty, "this push is never defined, since the stack starts empty")
        .label(rule.span, "a push replaces the top atom, and there is none");
    Some(warning.help(format!("give the stack a bottom symbol, and start with that{example}")))
}

/// A stack of one atom may be meant as a state. Not so if it is popped, or replaced in a loop with no guard.
fn never_grows(system: &System, level: Level) -> Option<Diagnostic> {
    if steps(system, level).any(|(.., step)| matches!(step, Step::Push(_, symbols) if symbols.len() > 1)) {
        return None;
    }
    let is_popped = steps(system, level).any(|(.., step)| matches!(step, Step::Pop(_)));
    let replacement = |(rule, child, step): (&Rule, &Child, &Step)| match step {
        Step::Push(_, symbols) if is_popped || (child.head == rule.head && rule.guard == Guard::TRUE) => {
            Some((rule.span, (*symbols.first()?)?))
        }
        _ => None,
    };
    let (span, symbol): (_, Symbol) = steps(system, level).find_map(replacement)?;
    let structure = &system.structure;
    let order = if structure.height() == 1 { String::new() } else { structure.order(level).to_string() };
    let symbol = &structure.stacks[level][symbol as usize];
    let warning = Diagnostic::warning(Code::NeverGrows, "this stack never grows")
        .label(span, format!("`push{order}({symbol})` replaces the top symbol"));
    Some(warning.help(format!("`push{order}({symbol}, _)` puts `{symbol}` above it")))
}
