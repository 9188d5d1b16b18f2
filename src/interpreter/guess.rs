//! `guess`: fetches the terms, and says how far to trust what fits them.

use super::context::Context;
use super::numbers;
use crate::answer::Answer;
use crate::check::program::Options;
use crate::check::{Definition, Guess, Source};
use crate::count::Fractions;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::files::{Files, Input};
use crate::guess;
use crate::ir::Object;
use crate::ir::terms::Terms;
use crate::source::Sources;
use crate::syntax::ast::Name;
use crate::syntax::verb::Verb;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub fn command(context: &Context, definition: &Definition, options: &Options) -> Result<()> {
    let object = &context.object(definition)?;
    context.deliver(Verb::Guess, options, || Ok(Answer::Object { name: &definition.name, object }))
}

/// The recurrence of a guess. It is made once, and kept.
pub fn recurrence(context: &Context, guess: &Guess, name: &str) -> Result<Object> {
    if let Some(object) = guess.result.get() {
        return Ok(object.clone());
    }
    let terms = terms(context, guess)?;
    let families = || super::library::matches(&terms, context.budget);
    match guess::guess(&terms, name, guess.span, context.budget) {
        Ok((recurrence, evidence)) => {
            context.remarks(evidence.into_iter().chain(families()?));
            let object = Object::Recurrence(Arc::new(recurrence));
            context.guesses.add_reported(&object);
            Ok(guess.result.get_or_init(|| object).clone())
        }
        Err(error) if error.code == Some(Code::NoGuess) => {
            Err(families()?.into_iter().fold(error.label(guess.span, "these terms"), Diagnostic::note))
        }
        Err(error) => Err(error),
    }
}

fn terms(context: &Context, guess: &Guess) -> Result<Terms> {
    let first = guess.from.unwrap_or(0);
    match &guess.source {
        Source::List(values) => Ok(Terms { first, values: values.clone() }),
        Source::File(path) => {
            let terms = read(context, path, guess.from).map_err(|error| error.or_label(path.span, "this file"))?;
            Ok(guess.read.get_or_init(|| terms).clone())
        }
        Source::Call(command) => {
            let mut counts = Vec::new();
            numbers::send(command, &context.subject(&command.call)?, context.budget, &mut Fractions(&mut counts))?;
            let finite = |(count, n)| match count {
                Some(value) => Ok(value),
                None => Err(Diagnostic::error(Code::InfinitelyMany, format!("the term at n = {n} is infinite"))
                    .label(command.call.span, "`guess` takes finite numbers")),
            };
            Ok(Terms { first, values: counts.into_iter().zip(first..).map(finite).collect::<Result<_>>()? })
        }
    }
}

/// A file of terms is looked for where `to` would write it, and then beside the program.
pub fn locate(path: &Name, sources: &Sources, files: &dyn Files) -> PathBuf {
    let own = PathBuf::from(&path.text);
    let folder = sources.file(path.span.file).path.as_deref().and_then(Path::parent);
    let beside = folder.map(|folder| folder.join(&own)).filter(|beside| !files.exists(&own) && files.exists(beside));
    beside.unwrap_or(own)
}

fn read(context: &Context, path: &Name, from: Option<i64>) -> Result<Terms> {
    let files = context.host.files();
    let found = locate(path, context.sources, files);
    context.host.depends_on(&found, Input::Terms);
    let text = files.read(&found).map_err(|cause| match cause.code {
        // The fault is the program's, not that of the way idx was called.
        Some(Code::Unreadable) => Diagnostic::error(Code::BadTerms, cause.message.clone())
            .help("a text in quotes is a path; a list of terms has no quotes"),
        _ => cause,
    })?;
    let (terms, remarks) = guess::file::terms(&text, &path.text, from)?;
    context.remarks(remarks);
    Ok(terms)
}
