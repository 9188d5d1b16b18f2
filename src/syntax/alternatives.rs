//! Readies the alternatives of rules for the parser, which looks one token ahead: finds where their factors
//! end, and opens the terminals that have values in them.

use super::lexer::Token::{self, *};
use super::lexer::{Lexeme, lex_from};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub fn prepare(lexemes: &[Lexeme], text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    let mut out = Vec::with_capacity(lexemes.len());
    let (mut among_items, mut times) = (false, None);
    for (at, &lexeme) in lexemes.iter().enumerate() {
        let is_argument = at > 0 && lexemes[at - 1].token == OpenParen;
        match lexeme.token {
            Text if among_items && !is_argument => open_terminal(lexeme, text, &mut out, errors),
            Star if times == Some(at) => out.push(Lexeme { token: Times, ..lexeme }),
            _ => out.push(lexeme),
        }
        match lexeme.token {
            Arrow | Bar => {
                let rest = &lexemes[at + 1..];
                (among_items, times) = (true, last_star(rest.iter().map(|next| next.token)).map(|star| at + 1 + star));
                let opening = |_| Lexeme { token: Factors, span: Span { end: rest[0].span.start, ..rest[0].span } };
                out.extend(times.map(opening));
            }
            For | Break | End | CloseBrace => among_items = false,
            _ => {}
        }
    }
    out
}

/// In the tokens from the start of an alternative on, the `*` between its factors and its first item.
fn last_star(tokens: impl Iterator<Item = Token>) -> Option<usize> {
    let (mut tokens, mut depth, mut star) = (tokens.enumerate().peekable(), 0, None);
    tokens.peek().filter(|(_, first)| matches!(first, Name | Number | OpenParen | Minus))?;
    while let Some((at, token)) = tokens.next() {
        match token {
            OpenParen => depth += 1,
            CloseParen => depth -= 1,
            Star if depth == 0 && matches!(tokens.peek(), Some((_, Name | Text | Eps))) => star = Some(at),
            Name if depth == 0 && matches!(tokens.peek(), Some((_, Name | Number))) => break,
            Name | Number | Comma | Plus | Minus | Star | Slash | Percent | Caret => {}
            _ => break,
        }
    }
    star
}

/// Adds a terminal, with the tokens of each `\(…)` between its parts. One that is not closed stays text.
fn open_terminal(terminal: Lexeme, text: &str, out: &mut Vec<Lexeme>, errors: &mut Vec<Diagnostic>) {
    let (file, range) = (terminal.span.file, terminal.span.range());
    let (bytes, mut begun, mut at) = (&text.as_bytes()[..range.end], range.start, range.start);
    while at + 1 < range.end {
        let is_value = bytes[at..].starts_with(br"\(");
        at += if bytes[at] == b'\\' { 2 } else { 1 };
        if is_value {
            let Some(end) = closing(&bytes[at..]).map(|length| at + length) else { break };
            let token = if begun == range.start { TextOpen } else { TextMiddle };
            out.push(Lexeme { token, span: Span::new(file, begun, at) });
            out.extend(lex_from(at, &text[..end], file, errors));
            (begun, at) = (end, end);
        }
    }
    let token = if begun == range.start { Text } else { TextClose };
    out.push(Lexeme { token, span: Span::new(file, begun, range.end) });
}

/// Where the bracket that is open at the start closes.
fn closing(rest: &[u8]) -> Option<usize> {
    let mut depth = 1;
    rest.iter().position(|byte| {
        depth += i32::from(*byte == b'(') - i32::from(*byte == b')');
        depth == 0
    })
}
