//! The commands that give a formula.

use super::context::Job;
use crate::answer::Answer;
use crate::diagnostic::Result;
use crate::formula::{self, Linear};
use crate::syntax::verb::Verb;
use crate::{asymptotics, closed};

/// `gf` and `egf`.
pub fn generating_function<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (function, notes) =
        formula::generating_function(&job.object, job.command.verb == Verb::Egf, job.context.setting())?;
    job.context.remarks(notes);
    Ok(Answer::GeneratingFunction { object: job.about().object, function })
}

/// `formula`.
pub fn closed_form<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let form = closed::closed_form(&linear(job)?, object, job.context.budget)?;
    let standing =
        if job.context.guesses.any() { "this follows from the guessed recurrence" } else { "this is proved" };
    job.context.remarks([format!("{standing} for all n >= {}", form.from)]);
    Ok(Answer::ClosedForm { object, form })
}

pub fn asymptotics<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let (classes, notes) = asymptotics::leading_terms(&linear(job)?, object, job.context.budget)?;
    job.context.remarks(notes);
    Ok(Answer::Asymptotics { object, classes })
}

fn linear(job: &Job) -> Result<Linear> {
    let mut linear = formula::linear(&job.object, job.context.setting())?;
    job.context.remarks(std::mem::take(&mut linear.notes));
    Ok(linear)
}
