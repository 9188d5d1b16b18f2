//! `run` and `trace`: the literal run of a transducer.

use super::reply::Reply;
use crate::check::program::{Command, Format};
use crate::count::{self, Run};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Object, Rule, Transducer};
use crate::render::text;
use rustc_hash::FxHashMap;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

/// A trace is printed in blocks of this many lines, each with its columns aligned.
const BLOCK: usize = 200;
const WIDEST_ALIGNED: usize = 60;

/// At a prompt, a configuration shows this many atoms.
const ATOMS_AT_PROMPT: usize = 40;

fn start<'a>(object: &'a Object, command: &Command, reply: &Reply<'a>) -> Result<(&'a Transducer, Run<'a>)> {
    let Object::Transducer(transducer) = object else {
        return Err(Diagnostic::error(Code::WrongKind, format!("`{}` is not a transducer", object.name())));
    };
    count::check_hypotheses(object, &command.call.point(), reply.budget)?;
    Ok((transducer, Run::new(transducer, &command.call.point(), reply.budget)?))
}

pub fn run<'a>(object: &'a Object, command: &Command, reply: &mut Reply<'a>) -> Result<()> {
    let (_, mut run) = start(object, command, reply)?;
    // A run that fails has no word, so nothing is printed until it has ended.
    let mut letters: Vec<&str> = Vec::new();
    while let Some(rule) = run.step()? {
        letters.extend(rule.letters().map(|letter| &**letter));
    }
    if reply.format == Format::Json {
        let (object, arguments) = (&command.call.definition.name, command.call.point());
        return reply.json(json!({ "object": object, "arguments": arguments, "word": letters.concat(), "length": letters.len().to_string() }));
    }
    letters.iter().try_for_each(|letter| reply.write(letter))?;
    reply.line(if letters.is_empty() { "ε" } else { "" })
}

pub fn trace<'a>(object: &'a Object, command: &Command, reply: &mut Reply<'a>) -> Result<()> {
    let (transducer, mut run) = start(object, command, reply)?;
    if !matches!(reply.format, Format::Text | Format::Json) {
        return super::show::run_picture(transducer, run, command, reply);
    }
    let system = &transducer.system;
    let atoms = if reply.is_prompt() { ATOMS_AT_PROMPT } else { usize::MAX };
    let mut rule_texts: FxHashMap<*const Rule, String> = FxHashMap::default();
    let mut rows: Vec<(String, String)> = Vec::new();
    let mut left = command.options.limit.unwrap_or(u64::MAX);
    let outcome = loop {
        let Some(fewer) = left.checked_sub(1) else { break Ok(false) };
        left = fewer;
        let configuration = text::node(system, run.node.head, &run.memory(atoms));
        let step = reply.budget.spend(configuration.len() as u64).and_then(|()| run.step());
        let action = match &step {
            Ok(Some(rule)) => rule_texts.entry(*rule).or_insert_with(|| text::rule(system, rule)).clone(),
            Ok(None) => "accept".to_string(),
            Err(_) => String::new(),
        };
        rows.push((configuration, action));
        if !matches!(step, Ok(Some(_))) {
            break step.map(|_| true);
        }
        if rows.len() == BLOCK && reply.format == Format::Text {
            print_block(&std::mem::take(&mut rows), reply)?;
        }
    };
    if reply.format == Format::Text {
        print_block(&rows, reply)?;
    }
    let is_whole = outcome?;
    if !is_whole {
        reply.note(&Diagnostic::remark("the run goes on past the limit"));
    }
    if reply.format == Format::Json {
        let steps: Vec<_> =
            rows.iter().map(|(configuration, rule)| json!({ "configuration": configuration, "rule": rule })).collect();
        let (object, arguments) = (&command.call.definition.name, command.call.point());
        reply.json(json!({ "object": object, "arguments": arguments, "steps": steps, "cut": !is_whole }))?;
    }
    Ok(())
}

fn print_block(rows: &[(String, String)], reply: &mut Reply) -> Result<()> {
    let width = rows.iter().map(|(configuration, _)| configuration.width()).max().unwrap_or(0).min(WIDEST_ALIGNED);
    rows.iter().try_for_each(|(configuration, action)| {
        let padding = " ".repeat(width.saturating_sub(configuration.width()) + 3);
        reply.line(format!("{configuration}{padding}{action}").trim_end())
    })
}
