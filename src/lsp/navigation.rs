//! From a name to its declaration and its uses, and renaming them all.

use super::analysis::Analysis;
use super::search;
use super::transport::{Refusal, Reply};
use super::workspace::Workspace;
use crate::check::{Binding, Body, Occurrence, Role};
use crate::source::{FileId, Span};
use crate::syntax::lexer::{self, Token};
use crate::syntax::words::normal_name;
use gen_lsp_types::TextEdit;
use lsp_server::ErrorCode;
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

pub fn definition(analysis: &Analysis, offset: u32) -> Option<Value> {
    let cursor = Span { file: analysis.file, start: offset, end: offset };
    let import = analysis.checked.imported.iter().find(|(path, _)| path.contains(cursor));
    match import {
        Some(&(_, file)) => analysis.location(Span::new(file, 0, 0)),
        None => analysis.location(analysis.occurrence_at(offset)?.definition),
    }
}

/// A declaration, told in a way that holds across analyses: its file, and its offset there.
#[derive(PartialEq, Eq)]
struct Identity<'a>(&'a str, u32);

fn identity(analysis: &Analysis, definition: Span) -> Identity<'_> {
    let built_in = &analysis.sources.file(definition.file).name;
    Identity(analysis.uri_of(definition.file).unwrap_or(built_in), definition.start)
}

fn uses<'a>(analysis: &'a Analysis, of: &'a Identity) -> impl Iterator<Item = &'a Occurrence> {
    let all = analysis.occurrences().iter();
    all.filter(move |found| found.definition.start == of.1 && identity(analysis, found.definition) == *of)
}

/// The programs that can see a name, or would be affected by giving it another.
fn affected(workspace: &Workspace, analysis: &Analysis, target: Occurrence, other: &str) -> Vec<Analysis> {
    match target.role {
        Role::Variable | Role::Parameter | Role::Sequence | Role::Equation => {
            vec![Analysis::new(&analysis.uri, analysis.source().text.clone(), workspace)]
        }
        _ => search::mentioning(workspace, &[&analysis.name(target.span), other], analysis),
    }
}

pub fn references(workspace: &Workspace, analysis: &Analysis, offset: u32, with_declaration: bool) -> Option<Value> {
    let target = analysis.occurrence_at(offset)?;
    let wanted = identity(analysis, target.definition);
    let mut locations = Vec::new();
    for program in affected(workspace, analysis, target, &analysis.name(target.span)) {
        let kept = uses(&program, &wanted).filter(|found| with_declaration || found.span != found.definition);
        locations.extend(kept.filter_map(|found| program.location(found.span)));
    }
    Some(locations.into())
}

pub fn highlights(analysis: &Analysis, offset: u32) -> Option<Value> {
    let wanted = identity(analysis, analysis.occurrence_at(offset)?.definition);
    Some(uses(analysis, &wanted).map(|found| json!({ "range": analysis.range(found.span) })).collect())
}

fn refuse<T>(reason: String) -> Result<T, Refusal> {
    Err(Refusal(ErrorCode::RequestFailed, reason))
}

/// The name at the cursor, if it is the user's to rename.
pub fn renamable(analysis: &Analysis, offset: u32) -> Result<Occurrence, Refusal> {
    match analysis.occurrence_at(offset) {
        Some(target) if analysis.uri_of(target.definition.file).is_some() => Ok(target),
        Some(target) => refuse(format!("`{}` is built in", analysis.name(target.span))),
        None => refuse("there is no declared name here".into()),
    }
}

/// The edits are tried on a copy first, and refused if they would change what a program means.
pub fn rename(workspace: &Workspace, analysis: &Analysis, offset: u32, new: &str) -> Reply {
    let target = renamable(analysis, offset)?;
    let lexemes = lexer::lex(new, FileId::default(), &mut Vec::new());
    if !matches!(&lexemes[..], [only] if only.token == Token::Name && only.span.range() == (0..new.len())) {
        return refuse(format!("`{new}` can't be a name"));
    }
    let wanted = identity(analysis, target.definition);
    let programs = affected(workspace, analysis, target, &normal_name(new));
    let (mut renamed, mut changes) = (workspace.clone(), Map::new());
    for program in &programs {
        let spans: Vec<Span> = uses(program, &wanted).map(|found| found.span).collect();
        if !spans.is_empty() {
            renamed.set(&program.uri, &replace(&program.source().text, &spans, new));
            let edits = spans.iter().map(|&span| TextEdit::new(program.range(span), new.into()));
            changes.insert(program.uri.clone(), json!(edits.collect::<Vec<_>>()));
        }
    }
    for before in &programs {
        let Some(text) = renamed.text(&before.uri) else {
            return refuse(format!("can't rename to `{new}`: {} can't be read", before.source().name));
        };
        let after = Analysis::new(&before.uri, text, &renamed);
        if let Some(harm) = harm(before, &after) {
            return refuse(format!("can't rename to `{new}`: in {}, {harm}", before.source().name));
        }
    }
    Ok(json!({ "changes": changes }))
}

/// `spans` are in order.
fn replace(text: &str, spans: &[Span], new: &str) -> String {
    let (mut out, mut done) = (String::new(), 0);
    for span in spans {
        out.extend([&text[done..span.start as usize], new]);
        done = span.end as usize;
    }
    out + &text[done..]
}

fn harm(before: &Analysis, after: &Analysis) -> Option<String> {
    let errors = |analysis: &Analysis| -> Vec<String> {
        let errors = analysis.checked.diagnostics.iter().filter(|found| found.is_error());
        errors.map(|error| error.message.clone()).collect()
    };
    let (old, new) = (errors(before), errors(after));
    if new.len() > old.len() {
        return new.iter().find(|message| !old.contains(message)).or(new.first()).cloned();
    }
    // A rename that mends an error gives a meaning to a name that had none.
    let is_captured = new.len() == old.len() && bindings(before) != bindings(after);
    if new.len() == old.len() && !is_captured && mark_counts(before) != mark_counts(after) {
        return Some("marks of one name are one mark, in a class and the classes that it uses".into());
    }
    is_captured.then(|| "that name already means something else".into())
}

fn mark_counts(analysis: &Analysis) -> Vec<usize> {
    let marks = |binding: &Binding| match binding {
        Binding::Object(definition) if let Body::Declared(object) = &*definition.body => object.marks().len(),
        _ => 0,
    };
    analysis.entries().map(|(_, entry)| marks(&entry.binding)).filter(|&marks| marks > 0).collect()
}

/// For each occurrence, the position of the first that refers to the same thing.
fn bindings(analysis: &Analysis) -> Vec<usize> {
    let mut first = FxHashMap::default();
    let all = analysis.occurrences().iter().enumerate();
    all.map(|(at, found)| *first.entry(found.definition).or_insert(at)).collect()
}
