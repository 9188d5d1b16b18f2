//! What a name is: its declaration, its kind, its structure and its comment.

use super::analysis::Analysis;
use super::context;
use super::names::noun;
use crate::check::{Binding, Body, Definition, Occurrence, Role};
use crate::ir::Structure;
use crate::source::{SourceFile, Span};
use crate::syntax::lexer::Token;
use crate::syntax::tokens::{Piece, pieces};
use gen_lsp_types::Range;
use serde_json::{Value, json};
use std::sync::Arc;

/// The most lines of a declaration that are quoted, and the most bytes of each.
const MOST_LINES: usize = 8;
const WIDEST_LINE: usize = 200;

pub struct Hover {
    range: Range,
    is_markdown: bool,
    pub paragraphs: Vec<String>,
    /// The object, if it is a sequence whose first terms can be shown.
    pub sequence: Option<Arc<Definition>>,
}

impl Hover {
    pub fn into_value(self) -> Value {
        let kind = if self.is_markdown { "markdown" } else { "plaintext" };
        let contents = json!({ "kind": kind, "value": self.paragraphs.join("\n\n") });
        json!({ "contents": contents, "range": self.range })
    }
}

pub fn hover(analysis: &Analysis, offset: u32, is_markdown: bool) -> Option<Hover> {
    let found = analysis.occurrence_at(offset)?;
    let source = analysis.sources.file(found.definition.file);
    let pieces = pieces(&source.text, found.definition.file);
    let statements = context::statements(&pieces);
    let statement = statements.iter().rfind(|all| all[0].span <= found.definition)?;
    let object = match analysis.entry(&analysis.name(found.span)).map(|entry| &entry.binding) {
        Some(Binding::Object(object)) if matches!(found.role, Role::Object(_)) => Some(object),
        _ => None,
    };

    let quoted = quote(analysis, statement, found).join("\n");
    let mut paragraphs = vec![
        if is_markdown { format!("```idx\n{quoted}\n```") } else { quoted },
        summary(analysis, statement, found, object.map(|object| &**object)),
    ];
    // A name in the first line of a statement does not own that statement's comment.
    let is_top_level = matches!(found.role, Role::Structure | Role::Object(_));
    let line = source.line_of(found.definition.start);
    if is_top_level || (line != source.line_of(statement[0].span.start) && found.role != Role::Variable) {
        paragraphs.extend(comment(source, &pieces, line, is_markdown));
    }
    let sequence = object.filter(|object| object.parameters.len() == 1).cloned();
    Some(Hover { range: analysis.range(found.span), is_markdown, paragraphs, sequence })
}

/// The lines that declare a name: a head's rules, a member's definition, or else the header.
fn quote(analysis: &Analysis, statement: &[Piece], found: Occurrence) -> Vec<String> {
    let opens_block = |pair: &[Piece]| pair[1].token == Token::OpenBrace && pair[0].token != Token::Stack;
    let header_length = statement.windows(2).position(opens_block).map_or(statement.len(), |at| at + 1);
    let (header, block) = statement.split_at(header_length);
    let whole = |line: &[Piece]| line[0].span.to(line[line.len() - 1].span);
    let name = analysis.name(found.span);
    let is_head = matches!(found.role, Role::NonTerminal | Role::State | Role::Sequence);
    let block: Vec<Piece> = block.iter().copied().filter(|piece| piece.in_braces).collect();
    let lines = block.chunk_by(|_, next| !next.starts_line).filter(|line| {
        let has_rule = is_head && analysis.name(line[0].span) == name;
        has_rule || whole(line).contains(found.definition)
    });
    let mut spans: Vec<Span> = lines.map(whole).collect();
    if spans.is_empty() {
        spans.push(whole(header));
    }
    let rows = spans.iter().flat_map(|span| analysis.sources.text(*span).split(['\r', '\n']));
    let shorten = |row: &str| match row.len() > WIDEST_LINE {
        true => format!("{}…", &row[..row.floor_char_boundary(WIDEST_LINE)]),
        false => row.to_string(),
    };
    let mut rows: Vec<String> = rows.filter(|row| !row.is_empty()).take(MOST_LINES + 1).map(shorten).collect();
    if rows.len() > MOST_LINES {
        rows[MOST_LINES] = "…".into();
    }
    rows
}

/// As in "state of `Fact`, over `stack {X} of (n: nat)`".
fn summary(analysis: &Analysis, statement: &[Piece], found: Occurrence, object: Option<&Definition>) -> String {
    let shape = analysis.checked.blocks.around(found.definition);
    let structure = match object.map(|object| &*object.body) {
        Some(Body::Declared(object)) => object.system().map(|system| &*system.structure),
        _ => shape.map(|shape| &shape.structure),
    };
    let mut summary = noun(found.role).to_string();
    if found.role == Role::Symbol
        && let Some(shape) = shape
        && let Some(level) = shape.symbols.iter().position(|all| all.values().any(|span| *span == found.definition))
    {
        summary += &format!(" at order {}", shape.structure.order(level));
    }
    let owner = statement.get(1).filter(|name| name.span != found.definition);
    summary.extend(owner.map(|name| format!(" of `{}`", analysis.name(name.span))));
    let joiner = if found.role == Role::Structure { ":" } else { ", over" };
    summary.extend(structure.map(|structure| format!("{joiner} `{}`", spell_out(structure))));
    summary
}

fn spell_out(structure: &Structure) -> String {
    let stacks = structure.stacks.iter().rev().map(|all| format!("stack {{{}}}", all.join(", ")));
    let fields: Vec<String> = (structure.fields.iter())
        .map(|field| format!("{}: {}", field.name, if field.natural { "nat" } else { "int" }))
        .collect();
    let tuple = (!fields.is_empty() || structure.height() == 0).then(|| format!("({})", fields.join(", ")));
    stacks.chain(tuple).collect::<Vec<_>>().join(" of ")
}

/// The comments on the lines just above a line, and at its end.
fn comment(source: &SourceFile, pieces: &[Piece], line: usize, is_markdown: bool) -> Option<String> {
    let own = pieces.iter().find(|piece| piece.token == Token::Comment && source.line_of(piece.span.start) == line);
    let above = (0..line).rev().map(|line| source.line(line).trim_start());
    let mut comments: Vec<&str> = above.take_while(|row| row.starts_with('#') && !row.starts_with("#!")).collect();
    comments.reverse();
    comments.extend(own.map(|piece| &source.text[piece.span.range()]));
    // A comment is plain text: `a*b*c` must not turn italic.
    let mut text = String::new();
    for comment in comments {
        for character in comment.trim_start_matches('#').trim().chars().chain(['\n']) {
            text.extend((is_markdown && "*_<\\".contains(character)).then_some('\\'));
            text.push(character);
        }
    }
    Some(text.trim().to_string()).filter(|text| !text.is_empty())
}
