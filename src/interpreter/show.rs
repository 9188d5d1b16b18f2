//! `show`.

use super::context::Job;
use crate::answer::{Answer, Format};
use crate::budget::Budget;
use crate::convert;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Kind, Object};
use crate::notation;
use crate::render::program::{self, Dialect, Export};

pub fn show<'a>(job: &'a Job) -> Result<Answer<'a>> {
    match job.command.options.format {
        Format::Python => export(job, Dialect::Python).map(Answer::Document),
        Format::Gp => export(job, Dialect::Gp).map(Answer::Document),
        _ => Ok(Answer::Object { name: &job.command.call.definition.name, object: &job.object }),
    }
}

/// The object as a program. It checks, as `count` does, that each transducer behind the count computes.
fn export(job: &Job, dialect: Dialect) -> Result<String> {
    let (object, budget) = (&job.object, job.context.budget);
    let name = &notation::identifier(&job.command.call.definition.name);
    let mut export = prepared(name, object, budget)?;
    if let Object::Recurrence(recurrence) = object {
        let callees = recurrence
            .callees()
            .into_iter()
            .map(|(name, callee)| prepared(&notation::identifier(name), callee, budget));
        export.callees = callees.collect::<Result<_>>()?;
    }
    let (source, function) = program::program(&export, dialect)?;
    if function != *name {
        let language = job.command.options.format.word();
        job.context.note(&Diagnostic::remark(format!(
            "`{name}` can't name a function in {language}, so it is called `{function}`"
        )));
    }
    Ok(source)
}

fn prepared<'a>(name: &str, object: &'a Object, budget: &Budget) -> Result<Export<'a>> {
    if let Some(stage) = object.ancestry().find(|origin| matches!(origin.conversion, Conversion::Stage(2..))) {
        let source = stage.source.name();
        return Err(Diagnostic::error(
            Code::NotExportable,
            format!("`{}` can't be exported as a program", object.name()),
        )
        .note(format!(
            "`{}` needs every configuration to end, which the program could not check",
            stage.conversion.word()
        ))
        .help(format!("export `{source}` or `grammar({source})`")));
    }
    if let Object::Class(class) = object
        && let Some(span) = class.pointed_symmetry()
    {
        let error = Diagnostic::error(Code::NotExportable, format!("`{}` can't be exported as a program", class.name));
        return Err(error.label(span, "the programs have no function that points an unlabelled set or cycle"));
    }
    let mut runs = Vec::new();
    for source in object.ancestry().map(|origin| &origin.source).chain([object]) {
        if let Object::Transducer(transducer) = source {
            runs.push((source.name(), convert::transducer_grammar(transducer, convert::Purpose::Acceptance, budget)?));
        }
    }
    let counted = match object {
        Object::Transducer(_) => convert::convert(Conversion::To(Kind::Grammar), object, budget)?,
        _ => object.clone(),
    };
    Ok(Export { name: name.to_string(), object, counted, runs, callees: Vec::new() })
}
