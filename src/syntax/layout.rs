//! Settles what the parser can't see: which line ends end something, which names are keywords in
//! their place, and which brackets are never closed.

use super::alternatives::{self, Assumption, Settled};
use super::lexer::{Lexeme, MAX_BRACKET_DEPTH, Token};
use super::verb::Verb;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

pub struct LaidOut {
    pub lexemes: Vec<Lexeme>,
    pub unfinished: bool,
    pub assumptions: Vec<Assumption>,
}

pub fn lay_out(lexemes: &[Lexeme], text: &str, fields: Option<&[String]>, errors: &mut Vec<Diagnostic>) -> LaidOut {
    let lexemes: Vec<Lexeme> = lexemes.iter().filter(|lexeme| lexeme.token != Token::Comment).copied().collect();
    let lexemes = super::notations::reported(&lexemes, text, errors);
    let Settled { lexemes, assumptions } = alternatives::settle(&lexemes, text, fields, errors);
    let Some(brackets) = match_brackets(&lexemes, text, errors) else {
        return LaidOut { lexemes: Vec::new(), unfinished: false, assumptions };
    };
    let mut lines = Lines { out: Vec::with_capacity(lexemes.len()), open_brace: None, statement: 0 };
    let mut depth = 0;
    for (at, &lexeme) in lexemes.iter().enumerate() {
        let next = || lexemes[at + 1..].iter().map(|later| later.token).find(|&later| later != Token::Newline);
        match lexeme.token {
            Token::Newline if depth > 0 || at == 0 || lexemes[at - 1].token == Token::Newline => {}
            Token::Newline if lines.continues() || matches!(next(), Some(Token::Bar | Token::OpenBrace)) => {}
            Token::Newline
                if lines.is_in_class() && matches!(next(), Some(Token::Plus | Token::Star | Token::Assign)) => {}
            Token::Newline | Token::Semicolon => lines.separate(lexeme.span),
            // As in combstruct, a comma ends an equation of a class, and `card = 2` compares.
            Token::Comma if depth == 0 && lines.is_in_class() => lines.separate(lexeme.span),
            Token::Assign if depth > 0 && lines.is_in_class() => lines.out.push(Lexeme { token: Token::Eq, ..lexeme }),
            // In a class it is a name like `Epsilon`, which an equation may also have.
            Token::Eps if lines.is_in_class() => lines.out.push(Lexeme { token: Token::Name, ..lexeme }),
            Token::Name if lines.is_in_class() && is_least(&lexemes[at..], text) => {
                lines.out.push(Lexeme { token: Token::Least, ..lexeme });
            }
            Token::Name => lines.push_name(lexeme, text, next()),
            // In `from std.paths import *` it is no operator, which would take in the next line.
            Token::Star if lines.is_foreign_import(text) => lines.out.push(Lexeme { token: Token::Invalid, ..lexeme }),
            Token::OpenBrace => lines.open(lexeme, text, errors),
            Token::CloseBrace => lines.close(lexeme.span),
            // A quote that is never closed takes the rest of its line, and with it the block's brace.
            Token::Invalid if lines.open_brace.is_some() && text[lexeme.span.range()].trim_end().ends_with(" }") => {
                lines.out.push(lexeme);
                lines.close(Span { start: lexeme.span.end, ..lexeme.span });
            }
            _ => {
                depth += brackets.depth_change[at];
                lines.out.push(lexeme);
            }
        }
    }
    let unfinished = brackets.open_at_end || lines.open_brace.is_some() || lines.continues();
    if let Some(last) = lines.out.last().map(|last| Span { start: last.span.end, ..last.span }) {
        if let Some(brace) = lines.open_brace {
            errors.push(never_closed(brace, "{", "}"));
            lines.close(last);
        }
        lines.separate(last);
    }
    LaidOut { lexemes: lines.out, unfinished, assumptions }
}

/// Whether these tokens start with `least` before a factor.
fn is_least(lexemes: &[Lexeme], text: &str) -> bool {
    let starts_factor =
        |next: &Lexeme| matches!(next.token, Token::Name | Token::Text | Token::Number | Token::Eps | Token::OpenParen);
    &text[lexemes[0].span.range()] == "least" && lexemes.get(1).is_some_and(starts_factor)
}

struct Brackets {
    /// 1 at a round or square bracket that is closed, -1 where it is, 0 elsewhere.
    depth_change: Vec<i32>,
    open_at_end: bool,
}

/// Pairs round and square brackets, so that one left open does not swallow the lines after it.
fn match_brackets(lexemes: &[Lexeme], text: &str, errors: &mut Vec<Diagnostic>) -> Option<Brackets> {
    let mut depth_change = vec![0; lexemes.len()];
    let mut open: Vec<usize> = Vec::new();
    let closer = |at: usize| if lexemes[at].token == Token::OpenBracket { "]" } else { ")" };
    let unclosed = |at: usize| never_closed(lexemes[at].span, &text[lexemes[at].span.range()], closer(at));
    for (at, lexeme) in lexemes.iter().enumerate() {
        match lexeme.token {
            Token::OpenParen | Token::OpenGroup | Token::OpenBracket if open.len() == MAX_BRACKET_DEPTH => {
                let message = format!("brackets are nested more than {MAX_BRACKET_DEPTH} deep");
                errors.push(Diagnostic::error(Code::SourceTooLarge, message).label(lexeme.span, "past the limit"));
                return None;
            }
            Token::OpenParen | Token::OpenGroup | Token::OpenBracket => open.push(at),
            Token::CloseParen | Token::CloseBracket => {
                if let Some(pair) = open.iter().rposition(|&opener| closer(opener) == &text[lexeme.span.range()]) {
                    errors.extend(open.drain(pair + 1..).map(unclosed));
                    (depth_change[open[pair]], depth_change[at]) = (1, -1);
                    open.pop();
                }
            }
            Token::OpenBrace | Token::CloseBrace | Token::Arrow | Token::Semicolon => {
                errors.extend(open.drain(..).map(unclosed));
            }
            _ => {}
        }
    }
    let open_at_end = !open.is_empty();
    errors.extend(open.into_iter().map(unclosed));
    Some(Brackets { depth_change, open_at_end })
}

fn never_closed(span: Span, opener: &str, closer: &str) -> Diagnostic {
    Diagnostic::error(Code::Unclosed, format!("this `{opener}` is never closed"))
        .label(span, format!("it needs a `{closer}`"))
}

struct Lines {
    out: Vec<Lexeme>,
    /// Braces never nest.
    open_brace: Option<Span>,
    /// Where the current statement starts in `out`.
    statement: usize,
}

impl Lines {
    fn last(&self) -> Option<Token> {
        self.out.last().map(|last| last.token)
    }

    /// Whether the line so far ends in something that needs more after it.
    fn continues(&self) -> bool {
        use Token::*;
        self.last().is_some_and(|last| {
            matches!(last, Arrow | Bar | Comma | Assign | DotDot | And | Or | Not | Then | If | For | In | Over | Of)
                || matches!(last, Eq | Ne | Lt | Le | Gt | Ge | Plus | Minus | Star | Times | Slash | Percent | Caret)
        })
    }

    /// Whether the braces of a class are open.
    fn is_in_class(&self) -> bool {
        self.open_brace.is_some() && self.out[self.statement..].iter().take(2).any(|word| word.token == Token::Class)
    }

    fn is_foreign_import(&self, text: &str) -> bool {
        let word = |lexeme: Option<&Lexeme>| lexeme.map_or("", |lexeme| &text[lexeme.span.range()]);
        matches!((word(self.out.get(self.statement)), word(self.out.last())), ("import", _) | ("from", "import"))
    }

    fn separate(&mut self, span: Span) {
        if matches!(self.last(), None | Some(Token::End | Token::Break | Token::OpenBrace)) {
            return;
        }
        if self.open_brace.is_some() {
            self.out.push(Lexeme { token: Token::Break, span });
        } else {
            self.out.push(Lexeme { token: Token::End, span });
            self.statement = self.out.len();
        }
    }

    /// A brace inside braces means that the block before was left open: it ends before this line.
    fn open(&mut self, brace: Lexeme, text: &str, errors: &mut Vec<Diagnostic>) {
        if let Some(earlier) = self.open_brace {
            errors.push(never_closed(earlier, "{", "}"));
            let before_line =
                self.out.iter().rposition(|lexeme| matches!(lexeme.token, Token::Break | Token::OpenBrace));
            let line = self.out.split_off(before_line.map_or(0, |at| at + 1));
            let gap = self.out.last().map_or(earlier, |last| Span { start: last.span.end, ..last.span });
            self.close(gap);
            self.separate(gap);
            for (at, &lexeme) in line.iter().enumerate() {
                match lexeme.token {
                    Token::Name => self.push_name(lexeme, text, line.get(at + 1).map(|next| next.token)),
                    _ => self.out.push(lexeme),
                }
            }
        }
        self.open_brace = Some(brace.span);
        self.out.push(brace);
    }

    fn close(&mut self, span: Span) {
        if self.last() == Some(Token::Break) {
            self.out.pop();
        }
        self.open_brace = None;
        self.out.push(Lexeme { token: Token::CloseBrace, span });
    }

    fn push_name(&mut self, name: Lexeme, text: &str, next: Option<Token>) {
        let rest = text[name.span.end as usize..].trim_start_matches([' ', '\t']);
        let token =
            if self.open_brace.is_some() { Token::Name } else { self.keyword(&text[name.span.range()], next, rest) };
        self.out.push(Lexeme { token, ..name });
    }

    /// What a word outside braces is, given the statement so far and the text after the word.
    fn keyword(&self, word: &str, next: Option<Token>, rest: &str) -> Token {
        let ends_line = rest.starts_with(['\n', '\r', '#']);
        let so_far = match &self.out[self.statement..] {
            [first, rest @ ..] if matches!(first.token, Token::Labelled | Token::Rational) => rest,
            all => all,
        };
        let Some(first) = so_far.first().map(|first| first.token) else {
            let is_conversion = next == Some(Token::OpenParen);
            let may_be_call = is_conversion || next == Some(Token::Dot);
            let operators = [Token::Plus, Token::Minus, Token::Star, Token::Slash, Token::Percent, Token::Caret];
            let may_be_operand = may_be_call || next.is_some_and(|next| operators.contains(&next));
            return match word {
                "structure" => Token::Structure,
                "labelled" | "labeled" if next == Some(Token::Name) => Token::Labelled,
                "rational" if rest.split([' ', '\t', '\r', '\n', '{']).next() == Some("recurrence") => Token::Rational,
                "grammar" if !is_conversion => Token::Grammar,
                "transducer" if !is_conversion => Token::Transducer,
                "recurrence" if !is_conversion => Token::Recurrence,
                "class" if next == Some(Token::Name) => Token::Class,
                "let" => Token::Let,
                "import" => Token::Import,
                "assert" => Token::Assert,
                "prove" => Token::Prove,
                "guess" if !may_be_call => Token::Guess,
                "compare" if !may_be_call => Token::Compare,
                _ if Verb::from_word(word).is_some_and(|verb| verb.is_reserved() || !may_be_operand) => Token::Command,
                _ => Token::Name,
            };
        };
        let in_header = matches!(first, Token::Structure | Token::Grammar | Token::Transducer);
        let after_name = so_far.len() > 1 && matches!(self.last(), Some(Token::Name | Token::CloseParen));
        let ends_there = matches!(next, None | Some(Token::Semicolon | Token::OpenParen | Token::Dot)) || ends_line;
        match (word, self.last()) {
            ("guess", Some(Token::Assign)) if first == Token::Let && !ends_there => Token::Guess,
            ("count" | "runs" | "lengths", Some(Token::Guess)) => Token::Measure,
            ("runs" | "lengths", Some(Token::Assert | Token::Eq | Token::Assign)) if first == Token::Assert => {
                Token::Measure
            }
            (
                "distinct" | "fast",
                Some(Token::Name | Token::Number | Token::Text | Token::CloseParen | Token::CloseBracket | Token::Flag),
            ) if !in_header => Token::Flag,
            ("over", _) if in_header && after_name => Token::Over,
            ("of", Some(Token::CloseBrace)) if in_header => Token::Of,
            ("stack", Some(Token::Over | Token::Of | Token::Assign)) if in_header => Token::Stack,
            _ => Token::Name,
        }
    }
}
