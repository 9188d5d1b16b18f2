//! The document's declarations as a tree, and each token's colour.

use super::abilities::Kinds;
use super::analysis::Analysis;
use super::context::{self, Context, Wanted};
use super::names::{is_directive, noun, subscript};
use crate::check::{Occurrence, Role};
use crate::ir::Conversion;
use crate::source::Span;
use crate::syntax::lexer::Token;
use crate::syntax::tokens::Piece;
use crate::syntax::words::stack_word;
use crate::syntax::words::{CLASS_ATOMS, CONSTRUCTIONS, EQUATION_FUNCTIONS, FUNCTIONS};
use gen_lsp_types::{Position, SymbolKind};
use serde_json::{Value, json};

pub fn symbols(analysis: &Analysis, kinds: Kinds) -> Vec<Value> {
    let is_listed = |found: &&Occurrence| found.span == found.definition && found.role != Role::Variable;
    let mut declared = analysis.occurrences().iter().filter(is_listed).peekable();
    let symbol = |found: &Occurrence, whole: Span, children: Vec<Value>| {
        json!({
            "name": analysis.name(found.span) + subscript(&analysis.source().text, found.span, found.role),
            "detail": noun(found.role),
            "kind": symbol_kind(found.role, kinds),
            "range": analysis.range(whole),
            "selectionRange": analysis.range(found.span),
            "children": children,
        })
    };
    let mut symbols = Vec::new();
    for statement in context::statements(analysis.pieces()) {
        let whole = statement[0].span.to(statement[statement.len() - 1].span);
        let mut inside = std::iter::from_fn(|| declared.next_if(|found| found.span.end <= whole.end));
        if let Some(first) = inside.next() {
            let children = inside.map(|found| symbol(found, found.span, Vec::new())).collect();
            symbols.push(symbol(first, whole, children));
        }
    }
    symbols
}

/// A symbol must have a kind, so any that the editor knows will do as a last resort.
fn symbol_kind(role: Role, kinds: Kinds) -> SymbolKind {
    use SymbolKind::*;
    let wishes: &[SymbolKind] = match role {
        Role::Structure => &[Struct, Interface, Class],
        Role::Object(_) => &[Class],
        Role::NonTerminal | Role::State | Role::Sequence | Role::Equation => &[Function],
        Role::Field => &[Field, Variable],
        Role::Predicate | Role::Operation => &[Method, Function],
        Role::Symbol => &[EnumMember, Constant, Variable],
        Role::Parameter | Role::Variable => &[Variable],
    };
    kinds.choose(wishes).unwrap_or_else(|| kinds.first())
}

/// The same symbols in a list, each with the name of its declaration.
pub fn flat_symbols(analysis: &Analysis, kinds: Kinds) -> Vec<Value> {
    let flat = |symbol: &Value| {
        let location = json!({ "uri": analysis.uri, "range": symbol["range"] });
        json!({ "name": symbol["name"], "kind": symbol["kind"], "location": location })
    };
    let mut list = Vec::new();
    for declaration in symbols(analysis, kinds) {
        list.push(flat(&declaration));
        for child in declaration["children"].as_array().into_iter().flatten() {
            let mut symbol = flat(child);
            symbol["containerName"] = declaration["name"].clone();
            list.push(symbol);
        }
    }
    list
}

/// Standard token types, so that every theme has a colour for each.
pub const TOKEN_TYPES: [&str; 13] = [
    "keyword",
    "comment",
    "string",
    "number",
    "operator",
    "struct",
    "class",
    "function",
    "property",
    "method",
    "enumMember",
    "parameter",
    "variable",
];
pub const TOKEN_MODIFIERS: [&str; 2] = ["declaration", "defaultLibrary"];
const DECLARATION: u32 = 1;
const BUILT_IN: u32 = 2;

pub fn semantic_tokens(analysis: &Analysis) -> Value {
    let comments = analysis.pieces().iter().filter(|piece| piece.token == Token::Comment);
    let mut coloured: Vec<_> = comments.map(|piece| (piece.span, ("comment", 0))).collect();
    for statement in context::statements(analysis.pieces()) {
        let mut context = Context::new(&analysis.source().text, statement[0]);
        for (at, &piece) in statement.iter().enumerate() {
            let colour = colour(analysis, &statement[at..], context.advance(piece));
            coloured.extend(colour.map(|colour| (piece.span, colour)));
        }
    }
    coloured.sort_by_key(|(span, _)| *span);

    let (mut data, mut last) = (Vec::new(), Position::default());
    for (span, (kind, modifiers)) in coloured {
        let range = analysis.range(span);
        let Position { line, character } = range.start;
        let gap = if line == last.line { character - last.character } else { character };
        let kind = TOKEN_TYPES.iter().position(|known| *known == kind).expect("the legend has every kind") as u32;
        data.extend([line - last.line, gap, range.end.character - character, kind, modifiers]);
        last = range.start;
    }
    json!({ "data": data })
}

/// The type and the modifiers of the first token of `rest`.
fn colour(analysis: &Analysis, rest: &[Piece], wanted: Wanted) -> Option<(&'static str, u32)> {
    use Token::*;
    let Piece { token, span, .. } = rest[0];
    let kind = match token {
        Name => return name_colour(analysis, rest, wanted),
        Number => "number",
        Text => "string",
        OpenParen | OpenGroup | CloseParen | OpenBracket | CloseBracket | OpenBrace | CloseBrace => return None,
        Comma | Colon | Dot | Invalid => return None,
        _ if analysis.sources.text(span).starts_with(char::is_alphabetic) => "keyword",
        _ => "operator",
    };
    Some((kind, 0))
}

fn name_colour(analysis: &Analysis, rest: &[Piece], wanted: Wanted) -> Option<(&'static str, u32)> {
    let span = rest[0].span;
    if let Some(found) = analysis.occurrence_at(span.start).filter(|found| found.span == span) {
        let kind = match found.role {
            Role::Structure => "struct",
            Role::Object(_) => "class",
            Role::NonTerminal | Role::State | Role::Sequence | Role::Equation => "function",
            Role::Field => "property",
            Role::Predicate | Role::Operation => "method",
            Role::Symbol => "enumMember",
            Role::Parameter => "parameter",
            Role::Variable => "variable",
        };
        let is_built_in = analysis.uri_of(found.definition.file).is_none();
        let declares = if found.span == found.definition { DECLARATION } else { 0 };
        return Some((kind, if is_built_in { BUILT_IN } else { declares }));
    }
    let word = analysis.sources.text(span);
    match wanted {
        Wanted::Line if is_directive(rest) => Some(("keyword", 0)),
        Wanted::Keywords(words) if words.contains(&word) => Some(("keyword", 0)),
        Wanted::Option(_) => Some(("keyword", 0)),
        Wanted::Head { in_alternative: true } if word == "regex" => Some(("function", BUILT_IN)),
        Wanted::Head { in_alternative: true } if matches!(word, "label" | "least") => Some(("keyword", 0)),
        Wanted::Format(_) => Some(("enumMember", BUILT_IN)),
        Wanted::Symbol(..) if word == "_" => Some(("enumMember", BUILT_IN)),
        Wanted::Object if word == "infinite" => Some(("number", 0)),
        Wanted::Part if word == "least" => Some(("keyword", 0)),
        Wanted::Part if CONSTRUCTIONS.contains(&word) => Some(("function", BUILT_IN)),
        Wanted::Part if CLASS_ATOMS.contains(&word) || matches!(word, "eps" | "ε") => Some(("enumMember", BUILT_IN)),
        Wanted::Term if word == "n" => Some(("variable", 0)),
        Wanted::Object | Wanted::Statement if Conversion::from_word(word).is_some() => Some(("function", BUILT_IN)),
        Wanted::Guard | Wanted::Operation if word == "id" || stack_word(word).is_some() => Some(("method", BUILT_IN)),
        _ => (FUNCTIONS.contains(&word) || EQUATION_FUNCTIONS.contains(&word)).then_some(("function", BUILT_IN)),
    }
}
