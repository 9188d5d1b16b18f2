//! Why a grammar with stacks has no formula: for each class that has one, the rule that is in the way.

use super::loading;
use crate::convert::flat::CLASS;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::Setting;
use crate::ir::Grammar;
use crate::shape::stacks::{as_counter, is_plain_stack};
use crate::shape::{Obstacle, Unable};

/// The lengths up to which an infinite count is looked for, each time within these steps.
const LOOKS: [u32; 10] = [0, 1, 2, 3, 5, 8, 12, 20, 50, 200];
const LOOK_EFFORT: u64 = 1 << 23;

/// The error for a grammar whose stacks are not all removed, because of this obstacle.
pub fn refusal(source: &Grammar, obstacle: Obstacle, setting: Setting) -> Diagnostic {
    obstacle.into_error(|unable| worded(source, unable, setting).unwrap_or_else(|limit| limit))
}

fn worded(source: &Grammar, unable: Unable, setting: Setting) -> Result<Diagnostic> {
    let (name, is_by_length) = (&source.name, source.parameters.is_empty());
    let loading = (is_by_length && is_plain_stack(source)).then(|| loading(source, setting));
    let is_finite = matches!(loading, Some(Ok(_)));
    if is_by_length
        && !is_finite
        && let Some(infinite) = infinite_length(source, setting)?
    {
        return Ok(infinite);
    }
    let place = |unable: &Unable| unable.rule.unwrap_or(source.span);
    let mut error = Diagnostic::error(Code::NotConvertible, format!("no formula can be derived for `{name}`"))
        .label(place(&unable), format!("the stack can't be removed: {}", unable.reason));
    let terms = match is_by_length {
        true => format!("lengths {name} upto 40"),
        false => format!("count {name}(0..40)"),
    };
    let help = format!("`{terms}` gives its first terms, and `guess` may find a formula that fits them");
    let Some(loading) = loading else { return Ok(error.note(CLASS).help(help)) };
    match as_counter(source, setting.budget) {
        Ok(_) => error = error.note("the stack is a counter, but idx has no formula for a `nat` field that several children share by length either"),
        Err(Obstacle::Unable(unable)) => error = error.label(place(&unable), format!("not a counter: {}", unable.reason)),
        Err(Obstacle::Error(limit)) => return Err(limit),
    }
    match loading {
        Ok(_) => Ok(error
            .note("the stack is loaded and then only popped, but idx takes no recurrence from the equations of that")
            .help(format!("`gf {name}` gives a closed sum or a functional equation"))),
        Err(Obstacle::Unable(unable)) => {
            let label = format!("no functional equation: {}", unable.reason);
            Ok(error.label(place(&unable), label).help(help))
        }
        Err(Obstacle::Error(limit)) => Err(limit),
    }
}

/// The error that names the first length with infinitely many trees, if a short search finds one.
pub fn infinite_length(source: &Grammar, setting: Setting) -> Result<Option<Diagnostic>> {
    let Some(by_length) = setting.by_length else { return Ok(None) };
    for upto in LOOKS {
        let mut counts = Vec::new();
        let outcome =
            setting.budget.attempt(LOOK_EFFORT, |trial| by_length(source, &(0..=upto), None, trial, &mut counts));
        if let Some(length) = counts.iter().position(Option::is_none) {
            let name = &source.name;
            let error = Diagnostic::error(
                Code::InfinitelyMany,
                format!("`{name}` has infinitely many trees of length {length}"),
            );
            return Ok(Some(error.help(format!("`count {name} length {length}` shows why"))));
        }
        match outcome {
            Ok(Some(())) => {}
            Err(limit) if limit.is_limit() => return Err(limit),
            _ => break,
        }
    }
    Ok(None)
}
