//! `show`, and the pictures of counts and runs.

use super::Context;
use super::numbers::Table;
use super::reply::Reply;
use crate::check::Shape;
use crate::check::program::{Command, Format, Options};
use crate::convert;
use crate::count::Run;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Index, Kind, Object, Step, Transducer};
use crate::render::picture::{self, Medium, Moment, Series};
use crate::render::program::{self, Dialect, Export};
use crate::render::{json, latex, text};

/// What a picture of a run holds for each step while it is drawn.
const BYTES_PER_MOMENT: usize = 150;

/// How a picture is written, if the format is one for pictures.
pub fn medium(format: Format) -> Option<Medium> {
    match format {
        Format::Svg => Some(Medium::Svg),
        Format::Dot => Some(Medium::Dot),
        Format::Tikz => Some(Medium::Tikz),
        _ => None,
    }
}

fn refusal(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error(Code::NotExportable, message)
}

pub fn show(object: &Object, command: &Command, reply: &mut Reply) -> Result<()> {
    let name = &command.call.definition.identifier();
    if let Some(medium) = medium(reply.format) {
        return reply.write(&match object {
            Object::Grammar(grammar) => picture::system(grammar, None, medium, reply.budget)?,
            Object::Transducer(machine) => {
                picture::system(&machine.system, Some(&machine.accepts), medium, reply.budget)?
            }
            Object::Recurrence(_) => {
                let (shown, format) = (&command.call.definition.name, reply.format.word());
                return Err(refusal("a recurrence has no diagram").help(format!(
                    "`count {shown}(1..20) as {format}` plots it, and `grammar({shown})` has a diagram"
                )));
            }
        });
    }
    match reply.format {
        Format::Json => reply.json(json::declaration(object, name)),
        Format::Latex => reply.write(&latex::declaration(object, name)),
        Format::Python => export(object, name, Dialect::Python, reply),
        Format::Gp => export(object, name, Dialect::Gp, reply),
        _ => reply.write(&text::declaration(object, name)),
    }
}

/// Writes a program. It checks, as `count` does, that each transducer behind the count computes.
fn export(object: &Object, name: &str, dialect: Dialect, reply: &mut Reply) -> Result<()> {
    if let Some(stage) = object.ancestry().find(|origin| matches!(origin.conversion, Conversion::Stage(2..))) {
        let source = stage.source.name();
        return Err(refusal(format!("`{}` can't be exported as a program", object.name()))
            .note(format!(
                "`{}` needs every configuration to end, which the program could not check",
                stage.conversion.word()
            ))
            .help(format!("export `{source}` or `grammar({source})`")));
    }
    let mut runs = Vec::new();
    for source in object.ancestry().map(|origin| &origin.source).chain([object]) {
        if let Object::Transducer(transducer) = source {
            runs.push((
                source.name(),
                convert::transducer_grammar(transducer, convert::Purpose::Acceptance, reply.budget)?,
            ));
        }
    }
    let counted = match object {
        Object::Transducer(_) => &convert::convert(Conversion::To(Kind::Grammar), object, reply.budget)?,
        _ => object,
    };
    let (source, function) = program::program(&Export { name, object, counted, runs }, dialect)?;
    if function != name {
        let language = reply.format.word();
        reply.note(&Diagnostic::remark(format!(
            "`{name}` can't name a function in {language}, so it is called `{function}`"
        )));
    }
    reply.write(&source)
}

pub fn structure(context: &mut Context, name: &str, shape: &Shape, options: &Options) -> Result<()> {
    let mut reply = Reply::open(context, "show", options)?;
    match reply.format {
        Format::Json => reply.json(json::structure_declaration(&shape.structure, name))?,
        _ => reply.write(&text::structure(&shape.structure, name))?,
    }
    reply.finish()
}

/// Each term is its arguments and its digits, or `infinite`.
/// The last range runs along the axis; each value of the others gives a curve.
pub fn plot(table: &Table, terms: &[(Vec<i64>, String)], reply: &mut Reply) -> Result<()> {
    let ranges: Vec<usize> = (0..table.arguments.len()).filter(|&at| table.arguments[at].is_range).collect();
    let (Some((&axis, others)), Some(medium)) = (ranges.split_last(), medium(reply.format)) else {
        return Err(refusal("a plot needs a range").help("give an argument as `0..20`"));
    };
    let curves = terms.chunk_by(|(first, _), (second, _)| first[..axis] == second[..axis]).map(|curve| {
        let settings: Vec<String> =
            others.iter().map(|&at| format!("{} = {}", table.parameters[at], curve[0].0[at])).collect();
        let values = curve.iter().map(|(_, digits)| Some(digits.as_str()).filter(|&digits| digits != "infinite"));
        Series { name: settings.join(", "), values: values.collect() }
    });
    let arguments = table.arguments.iter().zip(table.parameters);
    let arguments: Vec<String> =
        arguments.map(|(given, name)| if given.is_range { name.clone() } else { given.low.to_string() }).collect();
    let modulus = table.modulus.map(|modulus| format!(" mod {}", super::reply::shortened(&modulus.to_string(), 0)));
    let title = format!("{}({}){}", table.name, arguments.join(", "), modulus.unwrap_or_default());
    let (parameter, first) = (&table.parameters[axis], table.arguments[axis].low);
    reply.write(&picture::plot(&title, parameter, first, &curves.collect::<Vec<_>>(), medium))
}

pub fn run_picture(transducer: &Transducer, mut run: Run, command: &Command, reply: &mut Reply) -> Result<()> {
    let outermost = transducer.system.structure.height().checked_sub(1);
    let measure = |memory: Index| match memory {
        Index::Tuple(fields) => fields.first().copied().unwrap_or(0),
        Index::Stack(atoms) => atoms.len() as i64,
    };
    let growth = |step: &Step| match step {
        Step::Push(level, symbols) if Some(*level) == outermost => symbols.len() as i64 - 1,
        Step::Pop(level) if Some(*level) == outermost => -1,
        _ => 0,
    };
    let (mut moments, mut height) = (Vec::new(), measure(run.memory(usize::MAX)));
    loop {
        if Some(moments.len() as u64) == command.options.limit {
            reply.note(&Diagnostic::remark("the run goes on past the limit"));
            break;
        }
        let (state, rule) = (run.node.head, run.step()?);
        moments.push(Moment { state, height, rule });
        reply
            .budget
            .reserve(BYTES_PER_MOMENT * moments.len())
            .map_err(|error| error.note("`limit` draws the start of a run"))?;
        let Some(rule) = rule else { break };
        // Following the steps saves measuring a tall stack again and again.
        height = match outermost {
            Some(_) => height + rule.children().flat_map(|child| &child.operation.steps).map(growth).sum::<i64>(),
            None => measure(run.memory(0)),
        };
    }
    let call = crate::count::call_text(&command.call.definition.name, &command.call.point());
    reply.write(&picture::run(&transducer.system, &call, &moments, medium(reply.format).unwrap_or(Medium::Svg)))
}
