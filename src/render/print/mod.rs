//! An [`Answer`] in the format that was asked for. Text is passed on as it comes.

mod counts;
mod tabular;
mod trace;
mod trees;
mod value;
mod writer;

pub use writer::{Style, shortened};

use super::formula::{self, Notation};
use super::picture::{self, Medium};
use super::{expression, json, latex, text};
use crate::answer::{Answer, Format};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::Object;
use serde_json::json;
use writer::Writer;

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
    let is_json = out.style.format == Format::Json;
    match answer {
        Answer::Counts(table, terms) => counts::write(&table, terms, out),
        Answer::Value { expression, modulus, value } => value::write(expression, modulus, &value, out),
        Answer::Trees(about, listing, derivations) => trees::write(about, listing, derivations, out),
        Answer::Trace(about, moves) if is_json => trace::json(about, moves, out),
        Answer::Trace(_, moves) => trace::text(moves, out),
        Answer::Word(about, letters) if is_json => {
            out.json_about(about, json!({ "word": letters.concat(), "length": letters.len().to_string() }))
        }
        Answer::Word(_, letters) => {
            letters.iter().try_for_each(|letter| out.write(letter))?;
            out.line(if letters.is_empty() { "ε" } else { "" })
        }
        Answer::Truth(about, holds) if is_json => out.json_about(about, json!({ out.style.command: holds })),
        Answer::Truth(_, holds) => out.line(&holds.to_string()),
        Answer::Plan { object, lines } if is_json => out.json(json!({ "object": object, "plan": lines })),
        Answer::Plan { lines, .. } => lines.iter().try_for_each(|line| out.line(line)),
        Answer::Object { name, object } => declaration(object, name, out),
        Answer::Structure { name, structure } if is_json => out.json(json::structure_declaration(structure, name)),
        Answer::Structure { name, structure } => out.write(&text::structure(structure, name)),
        Answer::Proof { from, argument } if is_json => {
            out.json(json!({ "equal": true, "from": from, "argument": argument }))
        }
        Answer::Proof { from: ..=0, .. } => out.line("equal for all n"),
        Answer::Proof { from, .. } => out.line(&format!("equal for all n >= {from}")),
        Answer::SameWords { upto } if is_json => out.json(json!({ "equal": true, "upto": upto })),
        Answer::SameWords { upto: Some(upto) } => out.line(&format!("the same words up to length {upto}")),
        Answer::SameWords { upto: None } => out.line("the same words"),
        Answer::GeneratingFunction { object, function } if is_json => out.json(formula::json(object, &function)),
        Answer::GeneratingFunction { function, .. } => {
            display(out, |notation| notation.display(&formula::equations(&function, notation)))
        }
        Answer::ClosedForm { object, form } if is_json => out.json(expression::closed_form_json(object, &form)),
        Answer::ClosedForm { form, .. } => display(out, |notation| expression::closed_form(&form, notation)),
        Answer::Asymptotics { object, classes } if is_json => out.json(expression::asymptotics_json(object, &classes)),
        Answer::Asymptotics { classes, .. } => display(out, |notation| expression::asymptotics(&classes, notation)),
        Answer::Document(text) => out.write(&text),
        Answer::Holds if is_json => out.json(json!({ "holds": true })),
        Answer::File { path, format } if is_json => out.json(json!({ "format": format.word(), "path": path })),
        Answer::Holds | Answer::File { .. } => Ok(()),
    }
}

/// LaTeX travels without the notes, so it says in a comment that it rests on a guess.
fn display(out: &mut Writer, written: impl FnOnce(Notation) -> String) -> Result<()> {
    let notation = if out.style.format == Format::Latex { Notation::Latex } else { Notation::Text };
    if notation == Notation::Latex && out.style.is_guessed {
        out.line("% This rests on a guess. It is not proved.")?;
    }
    out.write(&written(notation))
}

fn declaration(object: &Object, name: &str, out: &mut Writer) -> Result<()> {
    let Style { format, budget, .. } = out.style;
    let identifier = &text::identifier(name);
    match (format, Medium::of(format), object) {
        (Format::Json, ..) => out.json(json::declaration(object, identifier)),
        (Format::Latex, ..) => out.write(&latex::declaration(object, identifier)),
        (_, None, _) => out.write(&text::declaration(object, identifier)),
        (_, Some(medium), Object::Grammar(grammar)) => out.write(&picture::system(grammar, None, medium, budget)?),
        (_, Some(medium), Object::Transducer(machine)) => {
            out.write(&picture::system(&machine.system, Some(&machine.accepts), medium, budget)?)
        }
        (_, Some(_), Object::Recurrence(_)) => {
            let format = format.word();
            Err(Diagnostic::error(Code::NotExportable, "a recurrence has no diagram")
                .help(format!("`count {name}(1..20) as {format}` plots it, and `grammar({name})` has a diagram")))
        }
    }
}
