//! Heads, parameters, fields and stack symbols that play no part.

use super::subject::Subject;
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Expr, Guard, Index, Rule, SIZE, Step};
use crate::syntax::ast::{Base, Name};
use rustc_hash::FxHashSet;

pub fn heads<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let system = subject.system;
    let noun = if subject.acceptance.is_some() { "state" } else { "non-terminal" };
    let start = system.head_name(system.start.head);
    let unreached = system
        .heads
        .iter()
        .zip(system.reachable_from(system.start.head))
        .filter(|(head, reached)| !reached && head.meaning.is_none());
    unreached.map(move |(head, _)| {
        let warning = Diagnostic::warning(Code::Unreachable, format!("the {noun} `{}` is never reached", head.name))
            .label(head.span, format!("no rules lead here from `{start}`"));
        match system.start.span == system.span {
            true => warning.note(format!("there is no `start`, so `{start}` is first")),
            false => warning,
        }
    })
}

/// The names whose leaves are in none of `exprs`. A leading `_` says that this is meant.
fn unread_names<'a, 'e>(
    names: impl Iterator<Item = &'a Name>,
    leaf: fn(usize) -> Expr,
    exprs: impl Iterator<Item = &'e Expr>,
) -> Vec<&'a Name> {
    let mut read = FxHashSet::default();
    exprs.for_each(|expr| expr.for_each_leaf(&mut |leaf| read.extend([leaf.clone()])));
    let is_unread = |(at, name): &(usize, &Name)| !read.contains(&leaf(*at)) && !name.text.starts_with('_');
    names.enumerate().filter(is_unread).map(|(_, name)| name).collect()
}

fn unread(name: &Name, noun: &str, label: &str) -> Diagnostic {
    Diagnostic::warning(Code::Unused, format!("the {noun} `{}` is never used", name.text))
        .label(name.span, label)
        .help(format!("if that is meant, call it `_{}`", name.text))
}

pub fn parameters<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let mut values = Vec::new();
    subject.system.start.index.map(|tuple| {
        values.extend_from_slice(tuple);
        Vec::<()>::new()
    });
    let names = unread_names(subject.written.parameters.iter().flatten(), Expr::Var, values.iter());
    names.into_iter().map(|name| unread(name, "parameter", "the start index does not depend on it"))
}

/// Only those of a structure that is written in place: a named one may serve other declarations too.
pub fn fields<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let base = subject.written.structure.as_ref().and_then(|structure| structure.base.as_ref());
    let fields = if let Some(Base::Tuple(fields)) = base { fields.as_slice() } else { &[] };
    let rules = &subject.system.rules;
    let loops = rules.iter().flat_map(|rule| &rule.loops);
    let accepts = subject.acceptance.iter().flat_map(|(accepts, _)| *accepts).map(|accept| &accept.guard);
    let guards = subject.clauses.iter().map(|clause| clause.guard).chain(loops.clone().map(|each| &each.filter));
    let values = rules.iter().flat_map(Rule::exprs).chain(subject.system.is_labelled.then_some(&SIZE));
    let exprs = guards
        .chain(accepts)
        .flat_map(Guard::exprs)
        .chain(values)
        .chain(loops.flat_map(|each| [&each.low, &each.high]));
    let names = if fields.is_empty() {
        Vec::new()
    } else {
        unread_names(fields.iter().map(|(name, _)| name), Expr::Field, exprs)
    };
    names.into_iter().map(|name| unread(name, "field", "no rule reads it"))
}

/// Likewise, only those of the stacks that are written in place.
pub fn symbols<'a>(subject: &'a Subject) -> impl Iterator<Item = Diagnostic> + 'a {
    let system = subject.system;
    let mut placed: Vec<Vec<bool>> =
        system.structure.stacks.iter().map(|alphabet| vec![false; alphabet.len()]).collect();
    mark_atoms(&system.start.index, &mut placed);
    for step in system.rules.iter().flat_map(Rule::children).flat_map(|child| &child.operation.steps) {
        if let Step::Push(level, symbols) = step {
            symbols.iter().flatten().for_each(|&symbol| placed[*level][symbol as usize] = true);
        }
    }
    let alphabets = subject.written.structure.iter().flat_map(|structure| &structure.stacks);
    let symbols = alphabets.zip(placed.into_iter().rev()).flat_map(|(alphabet, placed)| alphabet.iter().zip(placed));
    symbols.filter(|(_, is_placed)| !is_placed).map(|(name, _)| {
        Diagnostic::warning(Code::Unused, format!("the symbol `{}` is never on the stack", name.text))
            .label(name.span, "it is not in the start index, and no rule pushes it")
    })
}

fn mark_atoms(index: &Index<Expr>, placed: &mut [Vec<bool>]) {
    let Some((outermost, inner)) = placed.split_last_mut() else { return };
    for (symbol, index) in index.atoms() {
        outermost[*symbol as usize] = true;
        mark_atoms(index, inner);
    }
}
