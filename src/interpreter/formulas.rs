//! The commands that give a formula.

use super::context::Job;
use crate::answer::Answer;
use crate::diagnostic::{Diagnostic, Result, listing};
use crate::formula::{self, ProvedRecurrence};
use crate::syntax::verb::Verb;
use crate::{asymptotics, closed};

/// `gf` and `egf`.
pub fn generating_function<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (function, notes) =
        formula::generating_function(&job.object, job.command.verb == Verb::Egf, job.context.setting())?;
    job.context.remarks(notes);
    note_marks(job);
    Ok(Answer::GeneratingFunction { object: job.about().object, function })
}

/// Whoever declares a mark may expect it as a second variable.
fn note_marks(job: &Job) {
    let Some(marks @ [first, ..]) = job.object.system().map(|system| &system.marks[..]) else { return };
    let (names, object) = (listing(marks.iter().map(|mark| &mark.name), "and"), job.about().object);
    let subject = if marks.len() == 1 { format!("the mark {names} is") } else { format!("the marks {names} are") };
    let counting = if job.object.parameters().is_empty() {
        format!("lengths {object} upto 5")
    } else {
        format!("count {object}(0..5)")
    };
    let remark = Diagnostic::remark(format!("{subject} set to 1, so this counts all the trees"));
    job.context.note(&remark.help(format!("`{counting} by {}` splits the counts", first.name)));
}

/// `formula`.
pub fn closed_form<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let proved = linear(job)?;
    let form = closed::closed_form(&proved.sequence, proved.first, object, job.context.budget)?;
    let standing =
        if job.context.guesses.any() { "this follows from the guessed recurrence" } else { "this is proved" };
    job.context.remarks([format!("{standing} for all n >= {}", form.from)]);
    Ok(Answer::ClosedForm { object, form })
}

pub fn asymptotics<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let proved = linear(job)?;
    let (classes, notes) = asymptotics::leading_terms(&proved.sequence, proved.first, object, job.context.budget)?;
    job.context.remarks(notes);
    Ok(Answer::Asymptotics { object, classes })
}

fn linear(job: &Job) -> Result<ProvedRecurrence> {
    let mut linear = formula::linear(&job.object, job.context.setting())?;
    job.context.remarks(std::mem::take(&mut linear.notes));
    Ok(linear)
}
