//! `computing` and `finite`: the theorems' hypotheses, as questions.

use super::context::Job;
use crate::answer::Answer;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hypotheses::{self, Verdict, assignment};
use crate::ir::{Kind, Object, System};

pub fn computing<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let Object::Transducer(transducer) = &job.object else { return Err(wrong_kind(job, Kind::Transducer)) };
    let verdict = hypotheses::computing(transducer, job.context.setting())?;
    Ok(answer(job, &transducer.system, verdict, ["computes", "does not compute"]))
}

pub fn finite<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let Object::Grammar(grammar) = &job.object else { return Err(wrong_kind(job, Kind::Grammar)) };
    let verdict = hypotheses::finite(grammar, job.context.setting())?;
    Ok(answer(job, grammar, verdict, ["has finitely many words", "has infinitely many words"]))
}

fn wrong_kind(job: &Job, wanted: Kind) -> Diagnostic {
    let (name, own, wanted) = (job.about().object, job.object.kind().word(), wanted.word());
    let converts = if job.object.kind() == Kind::Class { "may convert" } else { "converts" };
    Diagnostic::error(Code::WrongKind, format!("`{}` takes a {wanted}", job.command.verb.word()))
        .label(job.command.call.span, format!("this is a {own}"))
        .help(format!("`{wanted}({name})` {converts} it"))
}

fn answer<'a>(job: &'a Job, system: &System, verdict: Verdict, [holds, fails]: [&str; 2]) -> Answer<'a> {
    let (object, Verdict { counterexample, is_least, mut reason }) = (job.about().object, verdict);
    let sentence = match &counterexample {
        None if system.parameters.is_empty() => format!("{object} {holds}"),
        None => format!("{object} {holds} for all {}", system.parameters.join(", ")),
        Some(arguments) if arguments.is_empty() => format!("{object} {fails}"),
        Some(arguments) if is_least => format!("{object} {fails} at {}", assignment(system, arguments)),
        Some(arguments) => format!("{object} {fails} at {}, and perhaps earlier", assignment(system, arguments)),
    };
    if counterexample.is_none() && hypotheses::has_other_domain(system) {
        reason = reason.note("this is about the arguments that are not negative, and at which it can start");
    }
    job.context.note(&reason);
    Answer::Verdict { object, counterexample, is_least, sentence, reason: reason.message.clone() }
}
