//! The exact mean and variance of a statistic, without its row: `count … by … with moments`.
//! And the same for large n: `asymptotics … by …`.
//!
//! They are quotients of three counts: of the objects, of those pointed once, and of those pointed twice. Each takes
//! whatever fast path it has. Where pointing is refused or a count fails, the rows give the moments or word the error.

use super::context::Job;
use super::statistics::{Totals, mean_and_variance};
use super::{numbers, pointing, statistics};
use crate::answer::moments::{LimitMoments, Moments, MomentsTable};
use crate::answer::{Answer, Each};
use crate::asymptotics::statistic::{self, Found, Statistic};
use crate::budget::{Budget, Shortcut};
use crate::check::program::{By, Command};
use crate::count::{Count, Points};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::notation;
use crate::syntax::verb::Verb;

/// The object, and those whose counts are the totals of the statistic and of its square.
fn pointed_objects(object: &Object, by: &By, budget: &Budget) -> Result<[Object; 3]> {
    let once = pointing::pointed(object, &by.selector(), budget)?;
    let twice = pointing::pointed(&once, &by.selector(), budget)?;
    Ok([object.clone(), once, twice])
}

pub fn moments<'a>(job: &'a Job, by: &'a By) -> Result<Answer<'a>> {
    let Command { verb, call, .. } = job.command;
    let budget = job.context.budget;
    statistics::warn_of_letters(job.context, &job.object, by);
    let mut rows = Vec::new();
    let mut add = |(arguments, totals): (Vec<i64>, Totals)| {
        rows.push(Moments { arguments, values: mean_and_variance(&totals, budget)? });
        Ok(())
    };
    if !by_pointing(job, by, &mut add)? {
        statistics::rows(job.command, by, &job.object, budget, &mut |(at, row)| add((at, statistics::totals(&row))))?;
    }
    note_decimals(job, &rows);
    let (name, parameters, has_range) = match verb {
        Verb::Lengths => (job.call_text(), vec!["length".to_string()], true),
        _ => (call.definition.name.clone(), job.object.parameters(), call.arguments.iter().any(|own| own.is_range)),
    };
    let statistic = notation::selector(&by.selector());
    Ok(Answer::Moments(MomentsTable { name, statistic, parameters, has_range, rows }))
}

/// Gives nothing, and false, if the rows are needed.
fn by_pointing(job: &Job, by: &By, each: Each<(Vec<i64>, Totals)>) -> Result<bool> {
    let (command, budget) = (job.command, job.context.budget);
    let counts = |object: &Object| {
        let mut counts: Vec<Count> = Vec::new();
        numbers::send(command, object, budget, &mut counts)?;
        Ok(counts.into_iter().map(Count::finite).collect::<Option<Vec<_>>>())
    };
    let totals = || -> Result<Option<Vec<Totals>>> {
        let [count, once, twice] = &pointed_objects(&job.object, by, budget)?;
        let (Some(count), Some(once), Some(twice)) = (counts(count)?, counts(once)?, counts(twice)?) else {
            return Ok(None);
        };
        Ok(Some(count.into_iter().zip(once).zip(twice).map(|((count, once), twice)| [count, once, twice]).collect()))
    };
    let totals = match budget.takes(Shortcut::Pointing, true).then(totals) {
        Some(Ok(Some(totals))) => totals,
        Some(Err(error)) if error.is_limit() || error.code == Some(Code::TooLarge) => return Err(error),
        _ => return Ok(false),
    };
    let ranges = command.call.ranges();
    let mut points = Points::new(&ranges, command.call.triangle.as_deref());
    for (length, totals) in (0..).zip(totals) {
        let arguments = if command.verb == Verb::Lengths { Some(vec![length]) } else { points.next() };
        each((arguments.expect("there is one count for each point"), totals))?;
    }
    Ok(true)
}

/// The size of the last fractions, which may have thousands of digits.
fn note_decimals(job: &Job, rows: &[Moments]) {
    if let Some(Moments { arguments, values: Some(values) }) = rows.last()
        && values.iter().any(|value| value.as_integer().is_none())
    {
        let [mean, variance] = values.each_ref().map(statistics::decimals);
        let name = statistics::row_name(job.command, arguments);
        job.context.note(&Diagnostic::remark(format!("`{name}` has mean about {mean} and variance about {variance}")));
    }
}

/// `asymptotics X by STATISTIC`.
pub fn limit<'a>(job: &'a Job, by: &By) -> Result<Answer<'a>> {
    let (name, setting) = (job.about().object, job.context.setting());
    let statistic = notation::selector(&by.selector());
    statistics::warn_of_letters(job.context, &job.object, by);
    let terms = job.command.options.terms.unwrap_or(1);
    let objects = pointed_objects(&job.object, by, setting.budget)?;
    let (marked, mark) = pointing::marked(&job.object, &by.selector(), setting.budget)?;
    let found = statistic::moments(&objects, Statistic { object: &marked, mark }, terms, setting).map_err(|error| {
        if error.code != Some(Code::NoFormula) {
            return error;
        }
        let call = if job.object.parameters().is_empty() { format!("{name} length 30") } else { format!("{name}(30)") };
        let message = format!(
            "idx can't find the mean and the variance of {statistic} in `{name}` for large n: {}",
            error.message
        );
        let refusal = error.notes.iter().fold(Diagnostic::error(Code::NoFormula, message), |own, note| own.note(note));
        refusal.help(format!("`count {call} by {statistic} with moments` gives their exact values"))
    });
    let Found { classes, theorem, notes } = found?;
    job.context.remarks(notes);
    Ok(Answer::LimitMoments(LimitMoments { name: name.to_string(), statistic, classes, theorem }))
}
