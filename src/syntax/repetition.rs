//! Ranges, repetitions and groups in a rule, as other notations for grammars have them.
//!
//! idx has none. Each gets one error, which shows the pattern or the rules to write. It is then hidden from
//! the parser, since its braces would end the block and its `*` would join two lines.

use super::lexer::Lexeme;
use super::lexer::Token::{self, *};
use crate::diagnostic::{Code, Diagnostic};
use crate::render::text::quoted;
use crate::source::Span;
use rustc_hash::FxHashSet;
use std::ops::Range;

/// A group that is not closed within so many tokens is left to the parser.
const LONGEST_GROUP: usize = 200;

/// Something that is repeated, as positions among the tokens.
struct Repetition {
    whole: Range<usize>,
    /// Without its brackets.
    body: Range<usize>,
    /// `*`, `+`, `?` or `{…}`, or nothing for a mere group or range.
    operator: String,
}

struct Tokens<'a> {
    lexemes: &'a [Lexeme],
    text: &'a str,
    /// The names that start a rule, and so are no factors.
    heads: FxHashSet<&'a str>,
}

/// The tokens, with an invalid one in place of each such part.
pub fn reported(lexemes: Vec<Lexeme>, text: &str, errors: &mut Vec<Diagnostic>) -> Vec<Lexeme> {
    let written = |lexeme: &Lexeme| &text[lexeme.span.range()];
    let starts_rule = |three: &&[Lexeme]| {
        matches!((three[0].token, three[1].token, three[2].token), (Newline | Semicolon | OpenBrace, Name, Arrow | If))
    };
    let mut heads: FxHashSet<&str> = lexemes.windows(3).filter(starts_rule).map(|three| written(&three[1])).collect();
    for pair in lexemes.windows(2) {
        match (pair[0].token, pair[1].token) {
            (Name, Colon) => heads.remove(written(&pair[0])),
            (For, Name) => heads.remove(written(&pair[1])),
            _ => false,
        };
    }
    let tokens = Tokens { lexemes: &lexemes, text, heads };
    let (mut kept, mut at) = (Vec::with_capacity(lexemes.len()), 0);
    let (mut among_items, mut depth, mut hidden, mut found) = (false, 0u32, Vec::new(), Vec::new());
    let mut is_reported = false;
    while let Some(&lexeme) = lexemes.get(at) {
        if let Some(repetition) = (among_items && depth == 0).then(|| tokens.repetition(at)).flatten() {
            let is_first = !std::mem::replace(&mut is_reported, true);
            found.extend(is_first.then(|| tokens.error(&repetition)));
            hidden.push(tokens.span(&repetition.whole));
            kept.push(Lexeme { token: Invalid, ..lexeme });
            at = repetition.whole.end;
            continue;
        }
        match lexeme.token {
            Arrow => (among_items, depth, is_reported) = (true, 0, false),
            Bar => among_items = true,
            Newline if depth > 0 || matches!(tokens.before(at), Some(Arrow | Bar)) => {}
            Newline | For | If | Semicolon | OpenBrace | CloseBrace => among_items = false,
            OpenParen | OpenBracket => depth += 1,
            CloseParen | CloseBracket => depth = depth.saturating_sub(1),
            _ => {}
        }
        kept.push(lexeme);
        at += 1;
    }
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

    fn span(&self, range: &Range<usize>) -> Span {
        self.lexemes[range.start].span.to(self.lexemes[range.end - 1].span)
    }

    fn written(&self, range: Range<usize>) -> &str {
        &self.text[self.span(&range).range()]
    }

    fn is_head(&self, at: usize) -> bool {
        self.heads.contains(self.written(at..at + 1))
    }

    /// Whether no space comes before this token.
    fn is_glued(&self, at: usize) -> bool {
        self.lexemes.get(at).is_some_and(|lexeme| self.lexemes[at - 1].span.end == lexeme.span.start)
    }

    /// The position after the bracket that closes this one, on the same line.
    fn past_closer(&self, opener: usize) -> Option<usize> {
        let mut depth = 0;
        for at in opener..opener + LONGEST_GROUP {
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

    /// What starts at this item, if it is foreign.
    fn repetition(&self, at: usize) -> Option<Repetition> {
        let follows_name = self.before(at) == Some(Name);
        let (end, is_foreign, implied) = match (self.token(at)?, self.token(at + 1)) {
            (Text, Some(DotDot | Minus)) if self.token(at + 2) == Some(Text) && self.class(at).is_some() => {
                (at + 3, true, "")
            }
            (Name, Some(OpenBracket)) => (self.past_closer(at + 1)?, false, ""),
            (Text | Name, _) => (at + 1, false, ""),
            (OpenParen, _) if follows_name && (self.is_glued(at) || self.written(at - 1..at) == "regex") => {
                return None;
            }
            (OpenParen, _) => {
                let end = self.past_closer(at)?;
                let is_group = (at..end).any(|inside| matches!(self.token(inside), Some(Text | Bar | Eps)));
                let of_heads = (at + 1..end - 1).all(|inside| self.is_head(inside));
                (is_group || of_heads).then_some((end, is_group, ""))?
            }
            (OpenBracket, _) if follows_name => return None,
            (OpenBracket, _) => (self.past_closer(at)?, true, "?"),
            (OpenBrace, _) if !(follows_name && self.written(at - 1..at) == "stack") => {
                (self.past_closer(at)?, true, "*")
            }
            _ => return None,
        };
        let has_brackets = !matches!(self.token(at), Some(Text | Name));
        let is_class = self.token(at) == Some(OpenBracket) && (at..end).any(|inside| self.token(inside) == Some(Minus));
        let body = if has_brackets && !is_class { at + 1..end - 1 } else { at..end };
        match self.past_operator(at, end) {
            Some(after) => {
                Some(Repetition { whole: at..after, body, operator: self.written(end..after).replace(' ', "") })
            }
            None => is_foreign.then(|| Repetition {
                whole: at..end,
                body,
                operator: if is_class { "" } else { implied }.into(),
            }),
        }
    }

    /// `E + T` and `E*T` are terminals that lack their quotes, and `n * S` has a factor.
    fn past_operator(&self, operand: usize, at: usize) -> Option<usize> {
        let may_be_factor = self.token(operand) == Some(Name) && at == operand + 1 && !self.is_head(operand);
        let is_postfix = match self.token(at + 1) {
            None | Some(Bar | Semicolon | CloseBrace) => true,
            Some(Newline | Comment) => !may_be_factor,
            _ => !may_be_factor && self.is_glued(at) && !self.is_glued(at + 1),
        };
        match self.token(at)? {
            Star | Plus if is_postfix => Some(at + 1),
            Invalid if self.written(at..at + 1) == "?" => Some(at + 1),
            OpenBrace if matches!(self.token(at + 1), Some(Number | Comma)) => self.past_closer(at),
            _ => None,
        }
    }

    /// The terminal here as a part of a pattern, if it is one character.
    fn character(&self, at: usize) -> Option<String> {
        let [_, character, _] = self.written(at..at + 1).chars().collect::<Vec<_>>()[..] else { return None };
        Some(regex_syntax::escape(&character.to_string()))
    }

    fn class(&self, at: usize) -> Option<String> {
        let is_ordered = self.token(at + 1) == Some(DotDot) || self.written(at..at + 1) < self.written(at + 2..at + 3);
        is_ordered.then_some(format!("[{}-{}]", self.character(at)?, self.character(at + 2)?))
    }

    /// The tokens as a regular expression, if they have no non-terminal.
    fn regular(&self, range: Range<usize>) -> Option<String> {
        if self.token(range.start) == Some(OpenBracket) && range.clone().all(|at| self.token(at) != Some(Text)) {
            return Some(self.written(range).replace(' ', ""));
        }
        let (mut pattern, mut at) = (String::new(), range.start);
        while at < range.end {
            let is_class = at + 2 < range.end && matches!(self.token(at + 1), Some(DotDot | Minus));
            pattern += &match self.token(at)? {
                Text if is_class => self.class(at)?,
                Text => self.character(at)?,
                Bar | OpenParen | CloseParen | Star | Plus => self.written(at..at + 1).to_string(),
                Invalid if self.written(at..at + 1) == "?" => "?".to_string(),
                Eps => String::new(),
                _ => return None,
            };
            at += if is_class { 3 } else { 1 };
        }
        Some(pattern)
    }

    fn error(&self, Repetition { whole, body, operator }: &Repetition) -> Diagnostic {
        let (span, written) = (self.span(whole), self.written(body.clone()));
        let is_range = body.len() == 3 && matches!(self.token(body.start + 1), Some(DotDot | Minus));
        let is_single = body.len() == 1 || is_range || self.token(body.start) == Some(OpenBracket);
        let what = match operator.as_str() {
            "" if is_single && body.len() > 1 => "ranges",
            "" => "groups",
            "?" => "optional parts",
            _ => "repetition",
        };
        let error = Diagnostic::error(Code::Syntax, format!("a rule has no {what}")).label(span, "not idx");
        let quote = |at: usize| {
            format!("if `{0}` is a terminal, it goes in double quotes: `\"{0}\"`", self.written(at..at + 1))
        };
        let error = match (self.token(whole.start), self.token(whole.end - 1)) {
            (Some(Text | Name), Some(Star | Plus | Invalid)) => error.note(quote(whole.end - 1)),
            (_, Some(CloseParen | CloseBracket | CloseBrace)) if body.start > whole.start => {
                error.note(quote(whole.start))
            }
            _ => error,
        };
        if let Some(pattern) = self.regular(body.clone()) {
            let pattern = if is_single || operator.is_empty() { pattern } else { format!("({pattern})") };
            return error.fix(span, format!("regex({})", quoted(&(pattern + &operator.replace("{,", "{0,")))));
        }
        let has_choice = body.clone().any(|at| self.token(at) == Some(Bar));
        let (item, group) =
            if has_choice { ("Part", format!("; Part -> {written}")) } else { (written, String::new()) };
        let times = operator.trim_matches(['{', '}']).split(',').map(str::parse).collect::<Result<Vec<usize>, _>>();
        let copies = |times| if times == 0 { "ε".to_string() } else { vec![item; times].join(" ") };
        let (name, rules) = match (operator.as_str(), times.as_deref()) {
            ("", _) => ("Part", written.to_string()),
            ("?", _) => ("Maybe", format!("ε | {written}")),
            ("*", _) => ("Many", format!("ε | {item} Many{group}")),
            ("+", _) => ("Some", format!("{item} | {item} Some{group}")),
            (_, Ok(&[times @ ..=12])) if !has_choice => return error.fix(span, copies(times)),
            (_, Ok(&[times @ ..=12])) => ("Some", copies(times) + &group),
            (_, Ok(&[least, most @ ..=6])) if least <= most => {
                ("Some", (least..=most).map(copies).collect::<Vec<_>>().join(" | ") + &group)
            }
            _ => {
                let rules = format!("Some if n == 0 -> ε; Some -> {item} Some[n - 1]{group}");
                return error.help(format!("count the copies in a field, as with `over Nat` and `{rules}`"));
            }
        };
        error.help(format!("write `{name}` here, and add `{name} -> {rules}`"))
    }
}
