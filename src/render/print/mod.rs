//! An [`Answer`] in the format that was asked for. Text is passed on as it comes.

mod counts;
mod formulas;
mod moments;
mod pairs;
mod room;
mod tabular;
mod trace;
mod trees;
mod value;
mod writer;

pub use writer::Style;

use super::picture::{self, Medium};
use super::{certificate, json, latex};
use crate::answer::{Answer, Format};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use crate::notation::formula::{self, Notation};
use crate::notation::{self, expression};
use serde_json::{Value, json};
use writer::Writer;

/// What stands in place of the digits of an infinite count.
const INFINITE: &str = "infinite";

pub fn print(answer: Answer, style: Style, output: &mut dyn FnMut(&str) -> Result<()>) -> Result<()> {
    match style.format {
        _ if !style.json => write(answer, &mut Writer { style, output }),
        Format::Text | Format::Json => {
            write(answer, &mut Writer { style: Style { format: Format::Json, ..style }, output })
        }
        format => {
            let mut text = String::new();
            let hold = &mut |more: &str| style.budget.reserve(more.len()).map(|()| text.push_str(more));
            write(answer, &mut Writer { style, output: hold })?;
            Writer { style, output }.json(json!({ "format": format.word(), "text": text }))
        }
    }
}

fn write(answer: Answer, out: &mut Writer) -> Result<()> {
    room::reserve(&answer, out.style.budget)?;
    let is_json = out.style.format == Format::Json;
    match answer {
        Answer::Counts(table, terms) => counts::write(&table, terms, out),
        Answer::Moments(table) => moments::table(&table, out),
        Answer::Value { expression, modulus, value } => value::write(expression, modulus, &value, out),
        Answer::Trees(about, listing, derivations) => trees::write(about, listing, derivations, out),
        Answer::Trace(about, moves) if is_json => trace::json(about, moves, out),
        Answer::Trace(_, moves) => trace::text(moves, out),
        Answer::Pairs(about, sides, pairs) if is_json => pairs::json(about, &sides, pairs, out),
        Answer::Pairs(_, sides, pairs) => pairs::text(&sides, pairs, out),
        Answer::Word(about, letters) if is_json => {
            out.json_about(about, json!({ "word": letters.concat(), "length": letters.len().to_string() }))
        }
        Answer::Word(_, letters) => {
            letters.iter().try_for_each(|letter| out.write(letter))?;
            out.line(if letters.is_empty() { "ε" } else { "" })
        }
        Answer::Truth(about, holds) if is_json => out.json_about(about, json!({ out.style.command: holds })),
        Answer::Truth(_, holds) => out.line(&holds.to_string()),
        Answer::Verdict { object, counterexample, is_least, reason, .. } if is_json => out.json(json!({
            "object": object,
            out.style.command: counterexample.is_none(),
            "arguments": counterexample,
            "least": is_least,
            "reason": reason,
        })),
        Answer::Verdict { sentence, .. } => out.line(&sentence),
        Answer::Plan { object, lines } if is_json => out.json(json!({ "object": object, "plan": lines })),
        Answer::Plan { lines, .. } => lines.iter().try_for_each(|line| out.line(line)),
        Answer::Object { name, object } => declaration(object, name, out),
        Answer::Structure { name, structure } if is_json => out.json(json::structure_declaration(structure, name)),
        Answer::Structure { name, structure } => out.write(&notation::structure(structure, name)),
        Answer::Proof { from, argument } if is_json => {
            out.json(json!({ "equal": true, "from": from, "argument": argument }))
        }
        Answer::Proof { from: ..=0, .. } => out.line("equal for all n"),
        Answer::Proof { from, .. } => out.line(&format!("equal for all n >= {from}")),
        Answer::Certificate(certificate) => {
            out.write(&certificate::write(&certificate, out.style.format, out.style.is_guessed)?)
        }
        Answer::EqualOnStacks { argument } if is_json => {
            out.json(json!({ "equal": true, "stacks": "all", "argument": argument }))
        }
        Answer::EqualOnStacks { .. } => out.line("equal for all stacks"),
        Answer::SameWords { upto } if is_json => out.json(json!({ "equal": true, "upto": upto })),
        Answer::SameWords { upto: Some(upto) } => out.line(&format!("the same words up to length {upto}")),
        Answer::SameWords { upto: None } => out.line("the same words"),
        Answer::GeneratingFunction { object, function } => display(
            out,
            Standing::Proved,
            || formulas::generating_function(object, &function),
            |notation| notation.display(&formula::shown(&function, notation)),
        ),
        Answer::ClosedForm { object, form } => display(
            out,
            Standing::Proved,
            || formulas::closed_form(object, &form),
            |notation| expression::closed_form(&form, notation),
        ),
        Answer::Asymptotics { object, classes, constants, is_proved } => display(
            out,
            if is_proved { Standing::Proved } else { Standing::Numerical },
            || formulas::asymptotics(object, &classes, &constants),
            |notation| expression::asymptotics(&classes, notation),
        ),
        Answer::LimitMoments(limit) => display(
            out,
            Standing::Numerical,
            || moments::limit_fields(&limit),
            |notation| moments::limit_lines(&limit, notation),
        ),
        Answer::Document(text) => out.write(&text),
        Answer::Holds if is_json => out.json(json!({ "holds": true })),
        Answer::File { path, format } if is_json => out.json(json!({ "format": format.word(), "path": path })),
        Answer::Holds | Answer::File { .. } => Ok(()),
    }
}

/// How a formula follows from its object.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Proved,
    Numerical,
}

/// LaTeX and JSON travel without the notes, so they say themselves how far the formula can be trusted.
fn display(
    out: &mut Writer,
    standing: Standing,
    fields: impl FnOnce() -> Value,
    written: impl FnOnce(Notation) -> String,
) -> Result<()> {
    let (is_guessed, is_numerical) = (out.style.is_guessed, standing == Standing::Numerical);
    match out.style.format {
        Format::Json => {
            let mut fields = fields();
            fields["standing"] = match (is_guessed, standing) {
                (true, _) => "guessed",
                (_, Standing::Proved) => "proved",
                (_, Standing::Numerical) => "numerical",
            }
            .into();
            out.json(fields)
        }
        Format::Latex => {
            let comments = [
                (is_guessed, "% This rests on a guess. It is not proved."),
                (is_numerical, "% The constant is numerical: it is estimated from exact terms, and not proved."),
                (!is_guessed && !is_numerical, "% This is proved."),
            ];
            comments.iter().filter(|(applies, _)| *applies).try_for_each(|(_, comment)| out.line(comment))?;
            out.write(&written(Notation::Latex))
        }
        _ => out.write(&written(Notation::Text)),
    }
}

fn declaration(object: &Object, name: &str, out: &mut Writer) -> Result<()> {
    let Style { format, budget, .. } = out.style;
    let identifier = &notation::identifier(name);
    match (format, Medium::of(format), object) {
        (Format::Json, ..) => out.json(json::declaration(object, identifier)),
        (Format::Latex, ..) => out.write(&latex::declaration(object, identifier)),
        (_, None, _) => out.write(&notation::declaration(object, identifier)),
        (_, Some(medium), Object::Grammar(grammar)) => out.write(&picture::system(grammar, None, medium, budget)?),
        (_, Some(medium), Object::Transducer(machine)) => {
            out.write(&picture::system(&machine.system, Some(&machine.accepts), medium, budget)?)
        }
        (_, Some(medium), Object::Class(class)) => out.write(&picture::class(class, medium, budget)?),
        (_, Some(_), Object::Recurrence(_)) => {
            let format = format.word();
            Err(Diagnostic::error(Code::NotExportable, "a recurrence has no diagram").help(format!(
                "`count {} as {format}` plots it, and `grammar({name})` may have a diagram",
                object.first_terms(name, 20)
            )))
        }
    }
}
