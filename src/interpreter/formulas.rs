//! The commands that give a formula.

use super::context::Job;
use crate::answer::Answer;
use crate::diagnostic::Result;
use crate::formula;
use crate::syntax::verb::Verb;

/// `gf` and `egf`.
pub fn generating_function<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (function, notes) =
        formula::generating_function(&job.object, job.command.verb == Verb::Egf, job.context.setting())?;
    job.context.remarks(notes);
    Ok(Answer::GeneratingFunction { object: job.about().object, function })
}
