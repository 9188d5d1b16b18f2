//! Parts of a rule as other notations for grammars write them: `"0".."9"`, `[a-z]`, `[ Sign ]`, `{ Digit }`.
//!
//! Each gets one error, which shows how idx writes it. It is then hidden from the parser, since its braces
//! would end the block.

use super::alternatives::count_length;
use super::escape::quoted;
use super::lexer::Lexeme;
use super::lexer::Token::{self, *};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use std::ops::Range;

/// A bracket that is not closed within so many tokens is left to the parser.
const LONGEST_PART: usize = 200;

struct Tokens<'a> {
    lexemes: &'a [Lexeme],
    text: &'a str,
}

/// The tokens, with an invalid one in place of each such part.
pub fn reported(lexemes: &[Lexeme], text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    let tokens = Tokens { lexemes, text };
    let mut kept = Vec::with_capacity(lexemes.len());
    let mut found: Vec<Diagnostic> = Vec::new();
    let mut is_among_items = false;
    let mut square_depth = 0u32;
    let mut at = 0;
    while let Some(&lexeme) = lexemes.get(at) {
        if let Some(length) = count_length(&lexemes[at..]) {
            kept.extend(&lexemes[at..at + length]);
            at += length;
            continue;
        }
        if let Some((end, error)) = (is_among_items && square_depth == 0).then(|| tokens.foreign(at)).flatten() {
            found.push(error);
            kept.push(Lexeme { token: Invalid, ..lexeme });
            at = end + usize::from(tokens.token(end).is_some_and(|next| matches!(next, Star | Plus | Question)));
            continue;
        }
        match lexeme.token {
            Arrow => (is_among_items, square_depth) = (true, 0),
            Bar => is_among_items = true,
            Newline if matches!(tokens.before(at), Some(Arrow | Bar)) => {}
            Newline | For | If | Semicolon | OpenBrace | CloseBrace => is_among_items = false,
            OpenBracket => square_depth += 1,
            CloseBracket => square_depth = square_depth.saturating_sub(1),
            _ => {}
        }
        kept.push(lexeme);
        at += 1;
    }
    let hidden: Vec<Span> = found.iter().filter_map(Diagnostic::span).collect();
    let is_hidden = |place: Span| {
        hidden.get(hidden.partition_point(|span| span.end <= place.start)).is_some_and(|span| span.contains(place))
    };
    errors.retain(|error| !error.span().is_some_and(is_hidden));
    errors.append(&mut found);
    kept
}

impl Tokens<'_> {
    fn token(&self, at: usize) -> Option<Token> {
        self.lexemes.get(at).map(|lexeme| lexeme.token)
    }

    fn before(&self, at: usize) -> Option<Token> {
        self.token(at.checked_sub(1)?)
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.lexemes[range.start].span.to(self.lexemes[range.end - 1].span)
    }

    fn written(&self, range: Range<usize>) -> &str {
        &self.text[self.span(range).range()]
    }

    /// The position after the bracket that closes this one, on the same line.
    fn past_closer(&self, opener: usize) -> Option<usize> {
        let mut depth = 0;
        for at in opener..opener + LONGEST_PART {
            match self.token(at)? {
                OpenParen | OpenBracket | OpenBrace => depth += 1,
                CloseParen | CloseBracket | CloseBrace if depth == 1 => {
                    return Some(at + 1).filter(|_| at > opener + 1);
                }
                CloseParen | CloseBracket | CloseBrace => depth -= 1,
                Newline | Semicolon | Arrow | Assign => return None,
                _ => {}
            }
        }
        None
    }

    /// If a foreign part starts here: the position after it, and its error.
    fn foreign(&self, at: usize) -> Option<(usize, Diagnostic)> {
        let follows_name = self.before(at) == Some(Name);
        let end = match self.token(at)? {
            Text => self.range(at).map(|_| at + 3)?,
            OpenBracket if follows_name && self.token(at + 1) != Some(Text) => return None,
            OpenBrace if follows_name && self.written(at - 1..at) == "stack" => return None,
            OpenBracket | OpenBrace => self.past_closer(at)?,
            _ => return None,
        };
        let span = self.span(at..end);
        let error = |message: &str| Diagnostic::error(Code::Syntax, message).label(span, "not idx");
        let follows_directly = self.lexemes[at - 1].span.end == span.start;
        let has_text = (at..end).any(|inside| self.token(inside) == Some(Text));
        let follows_group = matches!(self.before(at), Some(CloseParen | CloseBrace | Star | Plus | Question));
        if self.token(at) == Some(OpenBracket) && follows_directly && follows_group && !has_text {
            let help = "give the index to each non-terminal in it, as in `(A[n - 1] | B[n - 1])*`";
            return Some((end, error("a group or a repetition takes no index").help(help)));
        }
        if let Some(class) = self.range(at).or_else(|| self.class(at..end)) {
            return Some((
                end,
                error("a range of characters goes in a pattern").fix(span, format!("regex({})", quoted(&class))),
            ));
        }
        let inside = self.written(at + 1..end - 1);
        let operand = if end - at == 3 { inside.to_string() } else { format!("({inside})") };
        let error = match self.token(at)? {
            OpenBrace if follows_directly && !has_text => error("a repetition is counted by written numbers")
                .note("they are as in `{4}`, `{1,4}` or `{1,}`")
                .help("to repeat by a field, write `Many if n == 0 -> ε; Many -> A Many[n - 1]`"),
            OpenBrace => error("a repeated part is followed by `*`").fix(span, operand + "*"),
            _ => error("an optional part is followed by `?`").fix(span, operand + "?"),
        };
        let bracket = self.written(at..at + 1);
        Some((end, error.note(format!("if `{bracket}` is a terminal, it goes in double quotes: `\"{bracket}\"`"))))
    }

    /// `"a".."z"` or `"a"-"z"` as a pattern.
    fn range(&self, at: usize) -> Option<String> {
        let character = |at: usize| {
            self.token(at).filter(|token| *token == Text)?;
            let [_, character, _] = self.written(at..at + 1).chars().collect::<Vec<_>>()[..] else { return None };
            Some(character)
        };
        let sign = self.token(at + 1).filter(|sign| matches!(sign, DotDot | Minus))?;
        let ends = [character(at)?, character(at + 2)?];
        let [first, last] = ends.map(|end| regex_syntax::escape(&end.to_string()));
        (sign == DotDot || ends[0] < ends[1]).then(|| format!("[{first}-{last}]"))
    }

    /// `[a-z0-9]`, or the `[abc]` of `[abc]+`, as a pattern. `[dec-octet]` is an optional name.
    fn class(&self, range: Range<usize>) -> Option<String> {
        let (written, has) =
            (self.written(range.clone()), |token| range.clone().any(|at| self.token(at) == Some(token)));
        let opens_with_range = written.chars().filter(|each| *each != '_').nth(2) == Some('-');
        let is_repeated = matches!(self.token(range.end), Some(Star | Plus));
        let is_class =
            written.starts_with('[') && !written.contains(' ') && !has(Text) && (opens_with_range || is_repeated);
        is_class.then(|| written.to_string())
    }
}
