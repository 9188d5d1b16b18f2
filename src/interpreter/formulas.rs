//! The commands that give a formula.

use super::context::Job;
use crate::answer::Answer;
use crate::asymptotics;
use crate::diagnostic::{Code, Diagnostic, Result, listing};
use crate::formula::{self, ProvedRecurrence};
use crate::holonomic::{NoClosedForm, RuledOut};
use crate::hypotheses;
use crate::ir::Object;
use crate::syntax::verb::Verb;

/// `gf` and `egf`.
pub fn generating_function<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let (is_exponential, setting) = (job.command.verb == Verb::Egf, job.context.setting());
    let (function, notes) = if job.object.parameters().len() == 2 {
        establish_computing(job)?;
        formula::pairs::generating_function(&job.object, is_exponential, setting)?
    } else {
        formula::generating_function(&job.object, is_exponential, setting)?
    };
    job.context.remarks(notes);
    note_marks(job);
    Ok(Answer::GeneratingFunction { object: job.about().object, function })
}

/// Shows that each transducer behind an object with two parameters computes at all arguments.
fn establish_computing(job: &Job) -> Result<()> {
    for link in job.object.ancestry().map(|origin| &origin.source).chain([&job.object]) {
        let Object::Transducer(transducer) = link else { continue };
        let name = link.name();
        if let Some(arguments) = hypotheses::computing(transducer, job.context.setting())?.counterexample {
            let place = hypotheses::assignment(&transducer.system, &arguments);
            return Err(Diagnostic::error(Code::HypothesisFails, format!("`{name}` does not compute at {place}"))
                .label(link.span(), "it has no count there")
                .help(format!("`computing {name}` says why")));
        }
        job.context.remarks([format!("`{name}` was first proved to be a computing transducer for all arguments")]);
    }
    Ok(())
}

/// Whoever declares a mark may expect it as a second variable.
fn note_marks(job: &Job) {
    let marks @ [first, ..] = job.object.marks() else { return };
    let (names, object) = (listing(marks.iter().map(|mark| &mark.name), "and"), job.about().object);
    let subject = if marks.len() == 1 { format!("the mark {names} is") } else { format!("the marks {names} are") };
    let command = job.command.verb.word();
    let remark = Diagnostic::remark(format!(
        "{subject} set to 1, so this counts all the {}",
        if job.object.kind() == crate::ir::Kind::Class { "objects" } else { "trees" }
    ));
    let fixed = if let [free, _] = &job.object.parameters()[..] { format!("({free}, 3)") } else { String::new() };
    job.context
        .note(&remark.help(format!("`{command} {object}{fixed} by {}` keeps it as a second variable", first.name)));
}

/// `formula`.
pub fn closed_form<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let proved = linear(job)?;
    let form = proved.sequence.closed_form(proved.first, job.context.budget)?;
    let form = form.map_err(|known| no_closed_form(object, known, job.context.guesses.any()))?;
    let standing =
        if job.context.guesses.any() { "this follows from the guessed recurrence" } else { "this is proved" };
    job.context.remarks([format!("{standing} for all n >= {}", form.from)]);
    Ok(Answer::ClosedForm { object, form })
}

fn no_closed_form(name: &str, known: NoClosedForm, is_guessed: bool) -> Diagnostic {
    let standing = if is_guessed { "it follows from the guessed recurrence" } else { "it is proved" };
    let theorem = format!(
        "{standing} that `{name}` is not a sum of hypergeometric terms over the complex numbers, from any n on"
    );
    let error = Diagnostic::error(Code::NoFormula, format!("no closed form is found for `{name}`"));
    let stopped = if known.terms_gave_up { "ran out of steps" } else { "was not complete" };
    let error = match known.ruled_out {
        RuledOut::Nowhere => error.note(format!("the search {stopped}, so there may still be one")),
        RuledOut::AsAWhole => error
            .note(theorem)
            .note(format!("the search in residue classes {stopped}, so there may still be a form for each")),
        RuledOut::InAnyClasses => {
            error.note(theorem).note("nor is there a modulus for which it is such a sum in each residue class")
        }
    };
    let nested = if known.nested_gave_up {
        "the search for a nested sum gave up for lack of steps"
    } else {
        "no nested sum is found either"
    };
    let mut error =
        error.note(format!("{nested}; a sum whose summand depends on n, such as a binomial sum, is not looked for"));
    if known.nested_gave_up || known.terms_gave_up && known.ruled_out != RuledOut::InAnyClasses {
        error = error.note("a higher `--max-steps` lets the search go further");
    }
    error.help(format!("`gf {name}` gives its generating function, and `asymptotics {name}` its growth"))
}

pub fn asymptotics<'a>(job: &'a Job) -> Result<Answer<'a>> {
    let object = job.about().object;
    let terms = job.command.options.terms.unwrap_or(1);
    let found = asymptotics::asymptotics(&job.object, object, terms, job.context.setting())?;
    job.context.remarks(found.notes);
    Ok(Answer::Asymptotics { object, classes: found.classes, constants: found.constants, is_proved: found.is_proved })
}

fn linear(job: &Job) -> Result<ProvedRecurrence> {
    let setting = job.context.setting();
    let mut linear = match formula::linear(&job.object, setting) {
        refused if formula::is_refusal(&refused) => {
            formula::linear_by_closed_form(&job.object, setting)?.map_or(refused, Ok)?
        }
        linear => linear?,
    };
    job.context.remarks(std::mem::take(&mut linear.notes));
    Ok(linear)
}
