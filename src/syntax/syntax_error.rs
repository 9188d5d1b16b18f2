//! Puts a parser error into the user's words.

use super::lexer::{Lexeme, Token};
use super::words::{COMMANDS, DECLARATIONS, closest};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// `so_far` ends with the token that the parser could not use; `expected` names those that it could.
pub fn describe(so_far: &[Lexeme], expected: &[String], text: &str) -> Diagnostic {
    let (before, found) = (&so_far[..so_far.len() - 1], so_far[so_far.len() - 1]);
    let written = |lexeme: &Lexeme| &text[lexeme.span.range()];
    let starts_line =
        |lexeme: &Lexeme| matches!(lexeme.token, Token::End | Token::Break | Token::OpenBrace);
    let line_start = before.iter().rposition(starts_line).map_or(0, |at| at + 1);
    let line = &before[line_start..];
    let at_top = line_start == 0 || before[line_start - 1].token == Token::End;

    if let Some(first) = line.first().filter(|first| at_top && first.token == Token::Name)
        && let Some(word) = closest(written(first), DECLARATIONS.into_iter().chain(COMMANDS))
    {
        return Diagnostic::error(
            Code::Syntax,
            format!("no statement starts with `{}`", written(first)),
        )
        .label(first.span, "not a declaration or a command")
        .fix(first.span, word);
    }

    let at_end = matches!(found.token, Token::End | Token::Break) || written(&found).is_empty();
    let (what, place) = match before.last() {
        Some(last) if at_end => {
            ("the end of the line".to_string(), Span { start: last.span.end, ..last.span })
        }
        _ => (format!("`{}`", written(&found).chars().take(40).collect::<String>()), found.span),
    };
    let wanted = summarize(expected);
    let error = Diagnostic::error(Code::Syntax, format!("expected {wanted}, found {what}"))
        .label(place, format!("expected {wanted}"));
    let expects = |terminal: &str| expected.iter().any(|name| name.trim_matches('"') == terminal);
    let previous = line.last().map(|last| last.token);
    let after_arrow = line.iter().any(|lexeme| lexeme.token == Token::Arrow);
    use Token::*;
    match found.token {
        Arrow if at_top => error.help("a rule goes inside a declaration: `grammar G { S -> \"a\" }`"),
        Arrow if after_arrow => error.help("a line that ends in `->` or `|` goes on; the empty word is `eps`, and `;` separates rules"),
        Assign | Colon if expects("->") => error.fix(found.span, "->"),
        Eq if expects("=") => error.fix(found.span, "="),
        If if after_arrow && expects("|") => {
            error.help("a guard goes before the arrow: `A if n > 0 -> …`")
        }
        Number if after_arrow && expects("Text") => {
            error.help("a terminal goes in double quotes").fix(found.span, format!("\"{}\"", written(&found)))
        }
        Name if previous == Some(Number) && expects("*") => error.fix(found.span, format!(" * {}", written(&found))),
        Comma | CloseParen if expects(":") => error.help("give each field a type: `(n: nat, x: int)`"),
        _ if matches!(previous, Some(Arrow | Bar)) && !expects("Number") => error.help("the empty word is written `eps` or `ε`"),
        If | For | In | And | Or | Not | Then | True | False | Eps if expects("Word") => {
            error.help(format!("`{}` is reserved, and can't be a name", written(&found)))
        }
        _ => error,
    }
}

/// A few words for the set of tokens that could come next.
fn summarize(expected: &[String]) -> String {
    let names: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
    let has = |name: &str| names.contains(&name);
    if has("import") {
        return "a declaration or a command".into();
    }
    if has("Number") {
        return "a value".into();
    }
    if has("eps") && !has("|") {
        return "a terminal or a name".into();
    }
    // After a value any operator may follow. The closers and separators say more.
    let telling = ["->", "..", "in", ":", "over", "stack", "{", ",", ")", "]", "|"];
    let mut words: Vec<String> =
        telling.iter().filter(|word| has(word)).map(|word| format!("`{word}`")).collect();
    if has("=") && !has("<") {
        words.push(if has("==") { "`==`" } else { "`=`" }.into());
    }
    if has("End") || has("Break") {
        words.push("the end of the line".into());
    } else if has("}") {
        words.push("`}`".into());
    }
    if words.is_empty() || has("stack") {
        words.push(if has("Text") { "a quoted text" } else { "a name" }.into());
    }
    match words.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}
