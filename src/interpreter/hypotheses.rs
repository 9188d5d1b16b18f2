//! `computing` and `finite`: the theorems' hypotheses, as questions.

use super::context::Job;
use crate::answer::Answer;
use crate::diagnostic::{Code, Diagnostic, Result};

pub fn computing<'a>(job: &'a Job) -> Result<Answer<'a>> {
    Err(Diagnostic::error(Code::NotConvertible, format!("idx can't tell whether `{}` computes", job.about().object)))
}

pub fn finite<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let message = format!("idx can't tell whether `{}` has finitely many words", job.about().object);
    Err(Diagnostic::error(Code::NotConvertible, message))
}
