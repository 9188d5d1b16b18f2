//! The ways in which a run fails to compute, in words.

use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{HeadId, Rule, Transducer};

pub fn two_rules(transducer: &Transducer, at: &str, first: &Rule, second: &Rule) -> Diagnostic {
    let message = format!("two rules of `{}` apply at `{at}`", transducer.system.name);
    let error = Diagnostic::error(Code::Nondeterministic, message);
    let error = if std::ptr::eq(first, second) {
        error.label(first.span, "this applies for two values of its `for`")
    } else {
        error.label(first.span, "this applies").label(second.span, "and so does this")
    };
    error.help("make the guards exclude each other, or use `runs` to count the accepting runs")
}

pub fn alternation(transducer: &Transducer, at: &str, rule: &Rule) -> Diagnostic {
    Diagnostic::error(Code::Nondeterministic, format!("`{}` moves to several states at `{at}`", transducer.system.name))
        .label(rule.span, "a computing transducer moves to one")
        .help("`runs` counts the accepting run trees of any transducer")
}

fn stuck(transducer: &Transducer, at: &str) -> Diagnostic {
    Diagnostic::error(Code::Stuck, format!("`{}` is stuck at `{at}`", transducer.system.name))
}

pub fn no_rule(transducer: &Transducer, at: &str, state: HeadId, memory_is_empty: bool) -> Diagnostic {
    let system = &transducer.system;
    let (name, span) = system.heads.get(state.index()).map_or(("", system.span), |head| (&head.name, head.span));
    if memory_is_empty {
        return stuck(transducer, at)
            .label(span, format!("the memory is empty, and `{name}` does not accept"))
            .help(format!("no rule fires on an empty outermost stack; to end here, add `accept {name}` with a guard"));
    }
    let rules = system.rules.iter().filter(|rule| rule.head == state).take(4);
    let error = rules.fold(stuck(transducer, at), |error, rule| error.label(rule.span, "this does not apply"));
    error
        .or_label(span, format!("`{name}` has no rule"))
        .note(format!("no rule applies, and `{name}` does not accept here"))
}

pub fn undefined(transducer: &Transducer, at: &str, rule: &Rule) -> Diagnostic {
    stuck(transducer, at)
        .label(rule.span, "this applies, but its operation is undefined")
        .note("an operation is undefined where it has no atom to act on, or would make a `nat` field negative")
}

/// `rules` are those of the loop, and `chain` its configurations.
pub fn livelock<'a>(
    transducer: &Transducer,
    how: &str,
    chain: &str,
    rules: impl Iterator<Item = &'a Rule>,
) -> Diagnostic {
    let error =
        Diagnostic::error(Code::Livelock, format!("`{}` never ends: it is in a livelock", transducer.system.name));
    let spans: indexmap::IndexSet<_> = rules.map(|rule| rule.span).collect();
    let error = spans.into_iter().take(6).fold(error, |error, span| error.label(span, "part of the loop"));
    error.note(format!("{how}:\n{chain}"))
}

/// The place to blame for a fault in a state's acceptance.
pub fn accept_span(transducer: &Transducer, state: HeadId) -> crate::source::Span {
    let faulty = transducer.accepts.iter().find(|accept| accept.state == state && accept.guard.can_fault(&[]));
    faulty.map_or(transducer.system.span, |accept| accept.span)
}
