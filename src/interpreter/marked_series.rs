//! `gf` and `egf` with `by`.

use super::context::Job;
use super::numbers::subject_at;
use super::pointing;
use super::statistics::warn_of_letters;
use crate::answer::Answer;
use crate::budget::Budget;
use crate::check::program::By;
use crate::count::{self, Request};
use crate::diagnostic::{Code, Diagnostic, Result, plural};
use crate::formula::bivariate::Second;
use crate::formula::{self, statistic};
use crate::ir::Object;
use crate::notation;
use crate::objects::class::by_text;
use crate::objects::{Among, Row, Statistic};
use crate::render::program::is_gp_name;
use crate::syntax::verb::Verb;

pub fn generating_function<'a>(job: &'a Job, by: &By) -> Result<Answer<'a>> {
    let (object, name) = (&job.object, job.about().object);
    let setting = job.context.setting();
    let is_exponential = job.command.verb == Verb::Egf;
    warn_of_letters(job.context, object, by);
    let selector = &by.selector();
    let (statistic, written) = (pointing::statistic(object, selector)?, notation::selector(selector));
    let variable = if matches!(by, By::Mark(_)) && is_free(&written) { written.as_str() } else { "u" };
    let counting = match object.parameters().len() {
        0 => format!("lengths {name} upto 5 by {written}"),
        _ => format!("count {name}(0..5) by {written}"),
    };
    let mut notes = formula::establish_hypotheses(object, setting)?;
    let (marked, mark) = pointing::marked(object, selector, setting.budget)?;
    let row_at = |n: i64, budget: &Budget| row(object, statistic, n, budget);
    let outcome =
        statistic::generating_function((&marked, mark), Second::Mark(variable), is_exponential, &row_at, setting);
    let (function, rows, remarks) = outcome.map_err(|error| explained(error, job, &written, &counting))?;
    notes.extend(remarks);
    notes.extend(object.parameters().is_empty().then(|| format!("`{name}` has no parameter, so x marks each letter")));
    notes.extend((variable != written).then(|| match by {
        By::Mark(_) => format!("u stands for the mark `{written}`, whose name would mean something else in a formula"),
        By::Text(_) => format!("u marks each occurrence of {written}"),
    }));
    notes
        .push(format!("this is proved from the rules, and was also checked against the first {}", plural(rows, "row")));
    job.context.remarks(notes);
    Ok(Answer::GeneratingFunction { object: name, function })
}

/// Whether GP takes it as a variable, and it is no variable, index or unknown of a formula.
fn is_free(name: &str) -> bool {
    let is_numbered =
        |letter: char| name.strip_prefix(letter).is_some_and(|rest| rest.chars().all(|each| each.is_ascii_digit()));
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|each| each.is_ascii_alphanumeric() || each == '_')
        && !matches!(name, "x" | "j" | "m" | "W")
        && !is_numbered('k')
        && !is_numbered('F')
        && !is_gp_name(name)
}

/// That of `count … by` at n, or of `lengths … by` if there is no parameter. Before the first index it is 0.
fn row(object: &Object, statistic: Statistic, n: i64, budget: &Budget) -> Result<Row> {
    let request = Request { ranges: &[n..=n], triangle: None, modulus: None, budget };
    let rows = match (object, statistic) {
        (Object::Class(class), Statistic::Mark(mark)) => count::class::by_mark(class, mark, &request),
        (Object::Class(class), Statistic::Text(text)) => by_text(class, text, &request),
        _ if object.parameters().is_empty() => {
            subject_at(object, &[], budget)?.split(statistic, &Among::These(n as u32..=n as u32), None)
        }
        _ => subject_at(object, &[n], budget).and_then(|subject| subject.split(statistic, &Among::All, None)),
    };
    match rows {
        Err(error) if error.code == Some(Code::NegativeStart) => Ok(Vec::new()),
        rows => Ok(rows?.swap_remove(0)),
    }
}

/// A refusal names the statistic, keeps its places, and says what else to try.
fn explained(error: Diagnostic, job: &Job, statistic: &str, counting: &str) -> Diagnostic {
    if error.code != Some(Code::NotConvertible) || job.object.parameters().len() > 1 {
        return error;
    }
    let name = job.about().object;
    let refusal =
        Diagnostic::error(Code::NotConvertible, format!("no formula can be derived for `{name}` by {statistic}"));
    let refusal = error.labels.iter().fold(refusal, |refusal, label| refusal.label(label.span, &label.message));
    let is_labelled = match &job.object {
        Object::Class(class) => class.is_labelled,
        object => object.system().is_some_and(|system| system.is_labelled),
    };
    match (is_labelled, job.command.verb) {
        (true, Verb::Gf) => refusal.help(format!("`egf {name} by {statistic}` may give the exponential series")),
        (false, Verb::Egf) => refusal.help(format!("`gf {name} by {statistic}` may give the ordinary series")),
        _ => refusal.help(format!("`{counting}` gives the first rows")),
    }
}
